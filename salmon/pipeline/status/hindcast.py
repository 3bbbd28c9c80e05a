"""`salmon analyze hindcast`: how well a model would have forecast the years since."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status import criteria, metrics
from salmon.analyses.status.level import LevelFit, Levels, LogSum
from salmon.analyses.status.scores import (
    FEWEST_ORIGINS,
    NAIVE_YEARS,
    calibration,
    crps,
    naive_draws,
    score_events,
    score_forecasts,
)
from salmon.errors import MissingDataError
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import OfPopulation, lower_limit, upper_limit
from salmon.pipeline.options import require_between
from salmon.pipeline.reconstruction.broods import SPAWNER_REMEDY
from salmon.pipeline.status.combined_spawners import combine
from salmon.pipeline.status.counts import JOINT_FIT_KEPT, Counts, held, population_counts
from salmon.pipeline.status.observed import Spawners, all_series
from salmon.pipeline.status.risk import (
    FEWEST_RISK_COUNTS,
    Model,
    ModelOption,
    is_summed,
    sum_of_draws,
    walk_futures,
    walk_series,
    well_counted,
)
from salmon.pipeline.status.targets import comparable_target
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.wording import listed

Event = Literal["low count", "under threshold", "quasi-extinction"]

COUNT_HORIZONS = np.array([1, 5, 10])
LOSS_HORIZONS = np.array([10, 25])
_DRAWS = 1000
_QUANTILES = (0.5, 0.025, 0.975, 0.1, 0.9)
_HORIZON = column("Years ahead", "Years from the origin to the year forecast.", unit="years")
_RMSE = column("RMSE", "Root mean square of ln(forecast / count).")
_NAIVE_RMSE = column("Naive RMSE", "Root mean square of ln(naive forecast / count).")
_CRPS = column(
    "CRPS",
    "Continuous ranked probability score of the log count, which judges the whole interval. Lower "
    "is better.",
)
_NAIVE_CRPS = column(
    "Naive CRPS", "The CRPS of the naive forecast, given the spread of its own past errors."
)
_MEAN_CHANCE = column("Mean chance", "Mean forecast chance of the event.", unit="probability")
_SHARE_HAPPENED = column("Happened", "Share of cases in which it happened.", unit="fraction")
_TOTAL_N = column(
    "Totals", "Forecasts of the populations' total that were scored.", unit="forecasts"
)
_TOTAL_RMSE = column("RMSE of total", "The RMSE of the total of the populations counted that year.")
_TOTAL_NAIVE_RMSE = column("Naive RMSE of total", "The same for the sum of the naive forecasts.")
_TOTAL_COVERAGE = column(
    "Totals in 80% interval", "Share of those totals inside the 80% interval.", unit="fraction"
)
ENOUGH_REFITS = FEWEST_ORIGINS


class Skill(Row, table="skill"):
    """How the model did on this ESU's past, beside "the same as the last five years"."""

    horizon: Field[int] = _HORIZON
    n: Field[int] = column("Forecasts", "Forecasts scored.", unit="forecasts")
    rmse: Field[float] = _RMSE
    naive_rmse: Field[float] = _NAIVE_RMSE
    total_n: Field[int] = _TOTAL_N
    total_rmse: Field[float | None] = _TOTAL_RMSE
    total_naive_rmse: Field[float | None] = _TOTAL_NAIVE_RMSE
    total_coverage_80: Field[float | None] = _TOTAL_COVERAGE


class _Scored(Row):
    horizon: Field[int] = _HORIZON
    n: Field[int] = column("Forecasts", "Forecasts scored.", unit="forecasts")
    origins: Field[int] = column("Refits", "Refits scored.", unit="refits")
    first_origin: Field[int] = column("First origin", "Last year of data in the earliest refit.")
    last_origin: Field[int] = column("Last origin", "Last year of data in the latest refit.")


class Score(_Scored, table="scores"):
    """Coverage and error of the forecasts of counts, by years ahead."""

    coverage: Field[float] = column(
        "In 95% interval", "Share of counts inside the 95% interval.", unit="fraction"
    )
    coverage_80: Field[float] = column(
        "In 80% interval", "Share of counts inside the 80% interval.", unit="fraction"
    )
    below_interval: Field[float] = column(
        "Under 95% interval", "Share of counts under the 95% interval.", unit="fraction"
    )
    interval_factor: Field[float | None] = column(
        "95% interval", "Median factor from the middle of the 95% interval to either limit."
    )
    bias: Field[float] = column("Bias", "Mean of ln(forecast / count); above zero is optimistic.")
    rmse: Field[float] = _RMSE
    naive_rmse: Field[float] = _NAIVE_RMSE
    error_factor: Field[float] = column(
        "Typical miss", "Median factor by which the forecast missed."
    )
    naive_error_factor: Field[float] = column(
        "Naive miss", "Median factor by which the naive forecast missed."
    )
    skill: Field[float | None] = column(
        "Skill", "1 - mean squared error over the naive forecast's; below zero is worse than naive."
    )
    verdict: Field[str] = column(
        "Intervals", "The intervals are too narrow, too wide, about right or barely tested."
    )
    brier: Field[float] = column(
        "Brier score", "Mean squared error of the chance of a low count. Lower is better."
    )
    naive_brier: Field[float] = column(
        "Naive Brier", "The Brier score of a forecast that the last five years will repeat."
    )
    crps: Field[float] = _CRPS
    naive_crps: Field[float] = _NAIVE_CRPS
    total_n: Field[int] = _TOTAL_N
    total_rmse: Field[float | None] = _TOTAL_RMSE
    total_naive_rmse: Field[float | None] = _TOTAL_NAIVE_RMSE
    total_coverage_80: Field[float | None] = _TOTAL_COVERAGE


class _OfEvent(Row):
    event: Field[Event] = column(
        "Event", "low count, under threshold (the recovery threshold) or quasi-extinction."
    )


class EventScore(_OfEvent, _Scored, table="event_scores"):
    """Brier scores of forecast chances, by event and years ahead."""

    mean_chance: Field[float] = _MEAN_CHANCE
    share_happened: Field[float] = _SHARE_HAPPENED
    brier: Field[float] = column(
        "Brier score", "Mean squared error of the chance. Lower is better."
    )
    naive_brier: Field[float] = column(
        "Naive Brier", "The Brier score of a forecast that the last five years will repeat."
    )
    constant_brier: Field[float] = column(
        "Constant Brier",
        "The Brier score of a constant chance equal to share_happened, known in hindsight.",
    )


class Calibration(_OfEvent, table="calibration"):
    """How often each event happened, among the cases that were given a like chance."""

    horizon: Field[int] = _HORIZON
    chance_from: Field[float] = column(
        "Chance from", "Least chance in the class.", unit="probability"
    )
    chance_to: Field[float] = column(
        "Chance to", "The chance at which the next class begins.", unit="probability"
    )
    n: Field[int] = column("Cases", "Cases in the class, which overlap.", unit="forecasts")
    mean_chance: Field[float] = _MEAN_CHANCE
    share_happened: Field[float] = _SHARE_HAPPENED


class _FromOrigin(OfPopulation):
    origin: Field[int] = column("Origin", "Last year of data in the refit.")
    horizon: Field[int] = _HORIZON


class PastForecast(_FromOrigin, table="forecasts"):
    """Each forecast beside the count that followed."""

    year: Field[int] = column("Year", "The spawning year forecast.")
    observed: Field[float] = column(
        "Counted", "Spawners counted in the forecast year.", unit="fish"
    )
    naive: Field[float] = column(
        "Naive forecast", "Geometric mean of the five years up to the origin.", unit="fish"
    )
    median: Field[float] = column("Forecast", "Median forecast of the count.", unit="fish")
    lower: Field[float] = lower_limit("the count", unit="fish")
    upper: Field[float | None] = upper_limit("the count", unit="fish")
    lower_80: Field[float] = column("Lower 80% limit", "Lower 80% limit of the count.", unit="fish")
    upper_80: Field[float | None] = column(
        "Upper 80% limit", "Upper 80% limit of the count.", unit="fish"
    )
    crps: Field[float] = _CRPS
    naive_crps: Field[float] = _NAIVE_CRPS


class _PastChance(_FromOrigin, _OfEvent):
    """The forecast chance of an event, beside what followed."""

    chance: Field[float] = column("Chance", "Forecast chance of the event.")
    naive_chance: Field[float] = column("Naive chance", "How often it held in the last five years.")
    happened: Field[float] = column("Happened", "1 if it happened, and 0 if it did not.")


TABLES = (Score, EventScore, PastForecast, Calibration)
F = TypeVar("F", bound=_FromOrigin)


@dataclass(frozen=True)
class _Cases:
    """The populations that are scored at one origin, with their counts up to it and after it."""

    origin: int
    rows: Integers
    populations: Sequence[str]
    past: Floats
    later: Floats
    in_total: Flags

    @property
    def recent(self) -> Floats:
        return self.past[:, -NAIVE_YEARS:]

    @property
    def naive_logs(self) -> Floats:
        return metrics.row_means(metrics.log_with_zeros(self.recent), metrics.FEWEST_IN_BAND)

    @property
    def observed_logs(self) -> Floats:
        """Population x horizon, as is `summed`."""
        return metrics.log_with_zeros(self.later[:, COUNT_HORIZONS - 1])

    @property
    def summed(self) -> Flags:
        """Those in the total that can be scored, if they are at least half of it."""
        scored = self.in_total[:, None] & ~np.isnan(self.observed_logs + self.naive_logs[:, None])
        return np.asarray(scored & (2 * scored.sum(axis=0) >= self.in_total.sum()))


@dataclass(frozen=True)
class _Futures:
    """Of the cases. Log counts are population x horizon x draw, and losses population x draw."""

    log_counts: NDArray[np.floating]
    years_to_loss: Floats
    total: LogSum
    log_medians: Floats | None = None


@dataclass(frozen=True)
class _Trials:
    """Every array has a row for each population at each origin.

    `quantiles` has a column for each of COUNT_HORIZONS, and a layer for each of _QUANTILES.
    """

    population: NDArray[np.str_]
    origin: Integers
    threshold: Floats
    recent: Floats
    later: Floats
    quantiles: Floats
    crps: Floats
    naive_crps: Floats
    chance_low: Floats
    chance_under_threshold: Floats
    chance_lost: Floats

    @classmethod
    def joined(cls, parts: Sequence["_Trials"]) -> "_Trials":
        return cls(
            **{
                f.name: np.concatenate([getattr(part, f.name) for part in parts])
                for f in fields(cls)
            }
        )


def run(
    study: Study,
    *,
    every: Annotated[int, "Years between refits, counting back from the latest."] = 1,
    spawners: Annotated[Spawners, "Forecast natural-origin spawners, or all spawners."] = "natural",
    quasi_extinction: Annotated[
        int, "Spawners at or under which a count is low."
    ] = criteria.QUASI_EXTINCTION,
    draws: Annotated[int, "Simulated futures from each refit."] = _DRAWS,
    model: ModelOption = "level",
) -> Result:
    require_between("every", every, 1, 100)
    require_between("quasi-extinction", quasi_extinction, 1, 1_000_000)
    require_between("draws", draws, 100, 100_000)
    simulate = _level_futures if model == "level" else _walk_futures
    refits, totals = [], []
    for cases, futures in simulate(study, every, spawners, quasi_extinction, draws):
        refits.append(_trials(study, cases, futures, quasi_extinction))
        totals.append(_total_errors(cases, futures.total))
    if not refits:
        raise _nothing_to_score()
    trials = _Trials.joined(refits)
    forecasts = _scorable(
        study, _forecasts(trials).having(PastForecast.observed, PastForecast.naive)
    )
    chances = Rows(_PastChance, _chances(trials, quasi_extinction))
    chances = _scorable(study, chances.having(_PastChance.happened, _PastChance.naive_chance))
    event_scores = Rows(EventScore, score_events(chances.frame))
    low_counts = event_scores.where(EventScore.event.col == "low count").frame.select(
        EventScore.horizon, EventScore.brier, EventScore.naive_brier
    )
    ranked = forecasts.frame.group_by(PastForecast.horizon).agg(
        PastForecast.crps.col.mean(), PastForecast.naive_crps.col.mean()
    )
    by_total = pl.DataFrame({"horizon": COUNT_HORIZONS, **_total_scores(totals)})
    scores = Rows(
        Score,
        score_forecasts(forecasts.frame)
        .join(low_counts, on=Score.horizon, maintain_order="left")
        .join(ranked, on=Score.horizon, maintain_order="left")
        .join(by_total.fill_nan(None), on=Score.horizon, maintain_order="left"),
    )
    classes = Rows(Calibration, calibration(chances.frame))
    return Result.of(TABLES, [scores, event_scores, forecasts, classes], _notes(study, scores))


def past_skill(study: Study, model: Model, spawners: Spawners) -> Rows[Skill]:
    """The hindcast's errors for the whole ESU. The level model's need no simulation."""
    return study.remember(("skill", model, spawners), lambda: _skill(study, model, spawners))


def fit_then_skill(study: Study) -> Iterator[dict[Hashable, Any]]:
    """The default fit and then its skill, each for a study in another process to `learn`."""
    with suppress(MissingDataError):
        combine(study)
    yield study.remembered([("combined", "natural")])
    with suppress(MissingDataError):
        past_skill(study, "level", "natural")
    yield study.remembered([("skill", "level", "natural")])


def _skill(study: Study, model: Model, spawners: Spawners) -> Rows[Skill]:
    errors, totals = [], []
    if model == "walk":
        for cases, futures in _walk_futures(study, 1, spawners, criteria.QUASI_EXTINCTION, _DRAWS):
            errors.append(_errors(cases, _quantiles(np.sort(futures.log_counts))[..., 0]))
            totals.append(_total_errors(cases, futures.total))
    else:
        for cases, fit in _level_refits(study, 1, spawners):
            levels = Levels(fit, cases.origin + COUNT_HORIZONS[-1])
            errors.append(_errors(cases, _level_medians(cases, levels)))
            totals.append(_total_errors(cases, _level_total(cases, levels)))
    if not errors:
        raise _nothing_to_score()
    own, naive = np.concatenate(errors, axis=1)
    scored = ~np.isnan(own + naive)
    rmse, naive_rmse = (
        np.sqrt(metrics.row_means(np.where(scored, error**2, np.nan).T)) for error in (own, naive)
    )
    skill = Rows.of_arrays(
        Skill,
        horizon=COUNT_HORIZONS,
        n=scored.sum(axis=0),
        rmse=rmse,
        naive_rmse=naive_rmse,
        **_total_scores(totals),
    )
    return skill.having(Skill.rmse)


def skill_notes(skill: Rows[Skill]) -> Iterator[Note]:
    if lost := skill.where(Skill.rmse.col > Skill.naive_rmse.col):
        horizons = lost.values(Skill.horizon)
        ahead = f"{listed(map(str, horizons))} year{'' if horizons == [1] else 's'} ahead"
        errors = listed(f"{row.rmse:.2f} against {row.naive_rmse:.2f}" for row in lost)
        yield Note(
            "caution",
            f"On this ESU's past, the model did worse {ahead} than the naive forecast, which is "
            f"the mean of the last five years. Its RMSE, in logs, was {errors}.",
            key="outlook_lost_to_naive",
            facts={"horizons": horizons},
        )


def _errors(cases: _Cases, log_medians: Floats) -> Floats:
    """The model's and then the naive forecast's, each population x horizon."""
    observed = cases.observed_logs
    return np.array([log_medians.clip(0) - observed, cases.naive_logs[:, None] - observed])


def _total_errors(cases: _Cases, total: LogSum) -> Floats:
    """By horizon: the model's error, the naive one's, and whether the 80% limits held."""
    summed = cases.summed
    observed, naive = (
        np.where(summed.any(axis=0), np.where(summed, np.exp(logs), 0).sum(axis=0), np.nan)
        for logs in (cases.observed_logs, cases.naive_logs[:, None])
    )
    inside = (total.quantile(0.1) <= observed) & (observed <= total.quantile(0.9))
    errors = np.log(np.array([total.fish.clip(1), naive]) / observed)
    return np.vstack([errors, np.where(np.isnan(observed), np.nan, inside)])


def _total_scores(errors: Sequence[Floats]) -> dict[str, Any]:
    own, naive, inside = np.stack(errors, axis=-1)
    return {
        "total_n": held(own),
        "total_rmse": np.sqrt(metrics.row_means(own**2)),
        "total_naive_rmse": np.sqrt(metrics.row_means(naive**2)),
        "total_coverage_80": metrics.row_means(inside),
    }


def _origins(counts: Counts, every: int) -> list[int]:
    first, last = counts.span(np.fmax(counts.total, counts.natural))
    return list(range(last - 1, first + FEWEST_RISK_COUNTS - 2, -every))[::-1]


def _cases(
    counts: Counts,
    origin: int,
    sources: Integers,
    known: Floats,
    is_natural: Flags,
    spawners: Spawners,
) -> _Cases | None:
    """`known` holds the counts up to the origin of the rows `sources` of `counts`."""
    rows, last = well_counted(counts.between(int(counts.years[0]), origin), known)
    if last < origin:
        return None
    outcomes = np.where(is_natural[:, None], counts.natural[sources], counts.total[sources])
    later = counts.window(outcomes[rows], origin + 1, origin + LOSS_HORIZONS[-1])
    names = [counts.populations[sources[row]] for row in rows]
    return _Cases(origin, rows, names, known[rows], later, is_summed(is_natural[rows], spawners))


def _walk_futures(
    study: Study, every: int, spawners: Spawners, limit: int, draws: int
) -> Iterator[tuple[_Cases, _Futures]]:
    counts = population_counts(study)
    for origin in _origins(counts, every):
        known = counts.between(int(counts.years[0]), origin)
        series, is_natural = walk_series(known, spawners)
        if cases := _cases(counts, origin, np.arange(len(series)), series, is_natural, spawners):
            rng = study.rng("hindcast", str(origin))
            futures = walk_futures(known, cases.past, draws, rng)
            paths = list(futures.years(LOSS_HORIZONS[-1], rng))
            counted = [futures.as_counted(paths[ahead - 1], rng).T for ahead in COUNT_HORIZONS]
            losses = criteria.years_to_quasi_extinction(paths, limit).T
            log_counts = np.stack(counted, axis=1)
            total = sum_of_draws(np.moveaxis(log_counts, -1, 0), cases.summed)
            yield cases, _Futures(log_counts, losses, total)


def _level_refits(study: Study, every: int, spawners: Spawners) -> list[tuple[_Cases, LevelFit]]:
    """Each fit starts from the one before, so nothing that it sees comes from a later year."""

    def refit() -> Iterator[tuple[_Cases, LevelFit]]:
        held_series, fit, series = all_series(study), None, None
        counts = held_series.counts
        for origin in _origins(counts, every):
            seen = held_series.observed(spawners, origin)
            if cases := _cases(
                counts, origin, seen.reference_rows, seen.counted, seen.is_natural, spawners
            ):
                fit, series = seen.fit(start=fit if seen.series == series else None), seen.series
                yield cases, fit

    return study.remember(("level refits", every, spawners), lambda: list(refit()))


def _level_medians(cases: _Cases, levels: Levels) -> Floats:
    means = levels.means(cases.origin + 1, cases.origin + COUNT_HORIZONS[-1])
    return np.asarray(means[cases.rows][:, COUNT_HORIZONS - 1].clip(0))


def _level_total(cases: _Cases, levels: Levels) -> LogSum:
    return levels.sum_of_counts(cases.rows.tolist(), cases.origin + COUNT_HORIZONS, cases.summed)


def _level_futures(
    study: Study, every: int, spawners: Spawners, limit: int, draws: int
) -> Iterator[tuple[_Cases, _Futures]]:
    for cases, fit in _level_refits(study, every, spawners):
        years, rng = int(LOSS_HORIZONS[-1]), study.rng("hindcast", str(cases.origin))
        levels = Levels(fit, cases.origin + years)
        drawn = list(levels.draws_of_counts(years, draws, rng))
        paths = np.stack([drawn[row].T for row in cases.rows], axis=1)
        losses = criteria.years_to_quasi_extinction(paths, limit)
        log_counts = paths[COUNT_HORIZONS - 1].swapaxes(0, 1).astype(float)
        yield (
            cases,
            _Futures(
                log_counts, losses, _level_total(cases, levels), _level_medians(cases, levels)
            ),
        )


def _quantiles(ordered: NDArray[np.floating]) -> Floats:
    return np.asarray(ordered[..., [int(share * ordered.shape[-1]) for share in _QUANTILES]])


def _trials(study: Study, cases: _Cases, futures: _Futures, limit: int) -> _Trials:
    ordered = np.sort(futures.log_counts, axis=-1)
    quantiles = _quantiles(ordered)
    if futures.log_medians is not None:
        quantiles[..., 0] = futures.log_medians
    names = cases.populations
    thresholds = np.array([[comparable_target(study, name) or np.nan] for name in names], float)
    observed = cases.observed_logs
    return _Trials(
        population=np.array(names)[:, None],
        origin=np.full((len(names), 1), cases.origin),
        threshold=thresholds,
        recent=cases.recent,
        later=cases.later,
        quantiles=np.exp(quantiles),
        crps=crps(ordered.clip(0), observed),
        naive_crps=crps(naive_draws(metrics.log_with_zeros(cases.past), COUNT_HORIZONS), observed),
        chance_low=(ordered <= np.log(limit)).mean(axis=-1),
        chance_under_threshold=(ordered <= np.log(_just_under(thresholds))[..., None]).mean(
            axis=-1
        ),
        chance_lost=(futures.years_to_loss[:, None, :] <= LOSS_HORIZONS[:, None]).mean(axis=-1),
    )


def _forecasts(trials: _Trials) -> Rows[PastForecast]:
    median, lower, upper, lower_80, upper_80 = np.moveaxis(trials.quantiles, -1, 0)
    return Rows.of_arrays(
        PastForecast,
        population=trials.population,
        origin=trials.origin,
        horizon=COUNT_HORIZONS,
        year=trials.origin + COUNT_HORIZONS,
        observed=trials.later[:, COUNT_HORIZONS - 1],
        naive=metrics.geometric_means_with_zeros(trials.recent)[:, None],
        median=median,
        lower=lower,
        upper=upper,
        lower_80=lower_80,
        upper_80=upper_80,
        crps=trials.crps,
        naive_crps=trials.naive_crps,
    )


def _chances(trials: _Trials, limit: int) -> Iterator[Rows[_PastChance]]:
    def table(event: Event, horizons: Integers, **figures: Floats) -> Rows[_PastChance]:
        return Rows.of_arrays(
            _PastChance,
            population=trials.population,
            origin=trials.origin,
            horizon=horizons,
            event=event,
            **figures,
        )

    def of_one_count(event: Event, level: Floats, chance: Floats) -> Rows[_PastChance]:
        recently = metrics.row_means(_at_or_under(trials.recent, level), metrics.FEWEST_IN_BAND)
        happened = _at_or_under(trials.later[:, COUNT_HORIZONS - 1], level)
        return table(
            event, COUNT_HORIZONS, chance=chance, naive_chance=recently[:, None], happened=happened
        )

    def lost(years: Floats) -> Floats:
        return np.asarray(
            criteria.low_runs(years, limit).max(axis=1) >= criteria.YEARS_RUNNING, float
        )

    yield of_one_count("low count", np.array([[limit]]), trials.chance_low)
    yield of_one_count(
        "under threshold", _just_under(trials.threshold), trials.chance_under_threshold
    )
    # A stretch with a gap could hide a run, so only those counted throughout are scored.
    outcomes = [
        np.where(held(trials.later[:, :years]) == years, lost(trials.later[:, :years]), np.nan)
        for years in LOSS_HORIZONS
    ]
    yield table(
        "quasi-extinction",
        LOSS_HORIZONS,
        chance=trials.chance_lost,
        naive_chance=lost(trials.recent)[:, None],
        happened=np.column_stack(outcomes),
    )


def _just_under(thresholds: Floats) -> Floats:
    """Under a threshold is at or under the number just below it."""
    return np.nextafter(thresholds, 0)


def _at_or_under(counts: Floats, level: Floats) -> Floats:
    return np.where(np.isnan(counts + level), np.nan, counts <= level)


def _scorable(study: Study, rows: Rows[F]) -> Rows[F]:
    if not (rows := study.narrowed_rows(rows)):
        raise _nothing_to_score()
    ordered = study.in_registry_order(rows.frame, _FromOrigin.origin, _FromOrigin.horizon)
    return Rows.trusting(rows.row, ordered)


def _nothing_to_score() -> MissingDataError:
    lacks = f"a population with {FEWEST_RISK_COUNTS} counts to fit and later counts to score"
    return MissingDataError(lacks, SPAWNER_REMEDY)


def _notes(study: Study, scores: Rows[Score]) -> Iterator[Note]:
    yield from skill_notes(Rows(Skill, scores.frame))
    yield Note(
        "caution",
        "Populations rise and fall together and forecasts overlap, so the scores rest on far "
        "fewer independent trials than there are forecasts.",
        key="hindcast_trials_overlap",
    )
    yield Note(
        "caution",
        "Each refit sees only earlier years, but in their present edition and series: revisions "
        "that agencies made later cannot be taken out.",
        key="hindcast_sees_revisions",
    )
    for row in scores.where(Score.verdict.col.str.starts_with("too")):
        yield Note(
            "caution",
            f"The intervals for {row.horizon}-year forecasts are {row.verdict}: the 95% ones "
            f"held {row.coverage:.0%} of the counts, and the 80% ones {row.coverage_80:.0%}.",
            key="hindcast_limits_off",
        )
    if study.selected:
        yield Note("caution", JOINT_FIT_KEPT, key="")


ANALYSIS = Analysis.of(
    "Refit the forecast model to each past year, and score its forecasts.", run, TABLES
)
