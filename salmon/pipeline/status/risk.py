"""The simulated futures behind `forecast` and the risk figures of `viability`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status.criteria import years_to_quasi_extinction
from salmon.analyses.status.level import Levels, LogSum
from salmon.analyses.status.metrics import log_with_zeros
from salmon.analyses.status.projection import Futures, draw_futures
from salmon.analyses.status.walks import FEWEST_COUNTS, Walks
from salmon.pipeline.analysis import Note
from salmon.pipeline.options import require_between
from salmon.pipeline.status.combined_spawners import combine
from salmon.pipeline.status.counts import Counts, held, population_counts
from salmon.pipeline.status.observed import Spawners
from salmon.pipeline.study import Study
from salmon.pipeline.tables import column

Model = Literal["level", "walk"]
ModelOption = Annotated[
    Model,
    "level fits all series together; walk is a random walk with drift on the series in use.",
]

FEWEST_RISK_COUNTS = 10
MOST_YEARS_SINCE_COUNT = 10
FORECAST_YEARS = 10
LONGEST_HORIZON = 100
DRAWS = 2000
RISK_10, RISK_25 = (
    column(
        f"Risk in {years} years",
        f"Simulated chance of quasi-extinction within {years} years.",
        unit="probability",
    )
    for years in (10, 25)
)


@dataclass(frozen=True)
class Outlook:
    """Futures from the end of `year`. `log_counts` is draw x population x year ahead.

    `years_to_loss` holds each draw's year of quasi-extinction, for the populations whose counts
    can support a risk. `total` is of the populations `summed`, as the yearly totals are.
    """

    populations: Sequence[str]
    is_natural: Flags
    year: int
    log_medians: Floats
    log_counts: NDArray[np.floating]
    years_to_loss: Mapping[str, Floats]
    summed: Integers
    total: LogSum

    def risk(self, population: str, years: int) -> float | None:
        losses = self.years_to_loss.get(population)
        return None if losses is None else float((losses <= years).mean())


def outlook(
    study: Study, model: Model, spawners: Spawners, limit: int, draws: int
) -> Outlook | None:
    """One simulation for every analysis that asks for it, so that their figures agree."""
    require_between("quasi-extinction", limit, 1, 1_000_000)
    require_between("draws", draws, 100, 100_000)
    simulate = _by_level if model == "level" else _by_walk
    return study.remember(
        ("outlook", model, spawners, limit, draws), lambda: simulate(study, spawners, limit, draws)
    )


def why_no_risk(model: Model) -> str:
    fewest = FEWEST_COUNTS if model == "level" else FEWEST_RISK_COUNTS
    return (
        f"No risk figure: it takes {fewest} counts, with one in the ESU's last "
        f"{MOST_YEARS_SINCE_COUNT} years."
    )


def model_notes(model: Model) -> Iterator[Note]:
    if model == "walk":
        yield Note(
            "assumed",
            "Risk assumes that each population's past drift and variability go on, with no density "
            "dependence and no change in hatchery support.",
            key="walk_assumptions",
        )
        return
    yield Note(
        "assumed",
        "Forecasts and risks assume that good and bad years come and go as they have before, with "
        "no change in climate, management or hatchery support.",
        key="outlook_assumptions",
    )
    yield Note(
        "caution",
        "Small risks have been understated in the past, so read any below 10% as 'under 10%'. No "
        "record is long enough to test a risk over 100 years.",
        key="small_risks_understated",
    )


def _by_level(study: Study, spawners: Spawners, limit: int, draws: int) -> Outlook:
    combined = combine(study, spawners)
    observed, year = combined.observed, int(combined.years[-1])
    levels = Levels(combined.levels.fit, year + LONGEST_HORIZON)
    counted = combined.is_counted
    supported = (counted.sum(axis=1) >= FEWEST_COUNTS) & (
        counted[:, -MOST_YEARS_SINCE_COUNT:].any(axis=1)
    )
    soon, years_to_loss = [], {}
    futures = levels.draws_of_counts(LONGEST_HORIZON, draws, study.rng("outlook"))
    for population, has_risk, paths in zip(observed.populations, supported, futures, strict=True):
        soon.append(paths[:, :FORECAST_YEARS].copy())
        if has_risk:
            years_to_loss[population] = years_to_quasi_extinction(paths.T.copy(), limit)
    medians = np.maximum(levels.means(year + 1, year + FORECAST_YEARS), 0)
    rows = combined.in_total if spawners == "natural" else np.flatnonzero(combined.is_current)
    years = year + 1 + np.arange(FORECAST_YEARS)
    total = levels.sum_of_counts(rows.tolist(), years, np.ones((rows.size, years.size), bool))
    return Outlook(
        observed.populations,
        observed.is_natural,
        year,
        medians,
        np.stack(soon, 1),
        years_to_loss,
        rows,
        total,
    )


def _by_walk(study: Study, spawners: Spawners, limit: int, draws: int) -> Outlook | None:
    counts = population_counts(study)
    series, is_natural = walk_series(counts, spawners)
    rows, year = well_counted(counts, series)
    if not rows.size:
        return None
    rng, counting = study.rng("viability"), study.rng("forecast")
    futures = walk_futures(counts, series[rows], draws, rng)
    years = futures.years(LONGEST_HORIZON, rng)
    soon = list(islice(years, FORECAST_YEARS))
    losses = years_to_quasi_extinction(chain(soon, years), limit)
    log_counts = np.stack([futures.as_counted(each, counting) for each in soon], -1).clip(0)
    names = [counts.populations[row] for row in rows]
    years_to_loss = dict(zip(names, losses.T, strict=True))
    summed = is_summed(is_natural[rows], spawners)
    return Outlook(
        names,
        is_natural[rows],
        year,
        np.median(log_counts, axis=0),
        log_counts,
        years_to_loss,
        np.flatnonzero(summed),
        sum_of_draws(log_counts, summed[:, None]),
    )


def is_summed(is_natural: Flags, spawners: Spawners) -> Flags:
    """Populations that have only totals are left out of a sum of natural-origin spawners."""
    return is_natural | (spawners == "total" or not is_natural.any())


def sum_of_draws(log_counts: NDArray[np.floating], summed: Flags) -> LogSum:
    """As `Levels.sum_of_counts`, from draw x population x year."""
    fish = np.exp(np.median(log_counts, axis=0).clip(0)) * summed
    shares = fish / fish.sum(axis=0).clip(1)
    return LogSum(fish.sum(axis=0), (log_counts * shares).sum(axis=1).std(axis=0))


def walk_series(counts: Counts, spawners: Spawners) -> tuple[Floats, Flags]:
    """The counts to project, and for each population whether they are of natural origin."""
    natural = counts.on_natural if spawners == "natural" else counts.natural_only
    return np.where(natural[:, None], counts.natural, counts.total), natural


def well_counted(counts: Counts, series: Floats) -> tuple[Integers, int]:
    """The rows with ten counts, of which one is recent, and the last year that they reach."""
    rows = np.flatnonzero(held(series) >= FEWEST_RISK_COUNTS)
    if not rows.size:
        return rows, 0
    last = counts.span(series[rows])[1]
    return rows[held(counts.window(series[rows], last - MOST_YEARS_SINCE_COUNT, last)) > 0], last


def walk_futures(counts: Counts, series: Floats, draws: int, rng: np.random.Generator) -> Futures:
    """Zeros count as one fish."""
    walks = Walks(log_with_zeros(counts.window(series, *counts.span(series))))
    return draw_futures(walks, draws, rng)
