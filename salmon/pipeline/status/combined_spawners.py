"""`salmon analyze combined-spawners`: one series for each population, from all that is held.

`combine` is also what `viability` and `forecast` rest on.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.least_squares import fit_linear
from salmon.analyses.status.criteria import ABUNDANCE_YEARS
from salmon.analyses.status.level import Levels, Record
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import FROM_TOTALS, OfPopulation, lower_limit, upper_limit
from salmon.pipeline.status.counts import JOINT_FIT_KEPT, for_selected, matching_parts
from salmon.pipeline.status.observed import SURVEY, Observed, Spawners, all_series, left_over
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.wording import listed, year_ranges

Source = Literal["counted", "other series", "modelled"]
Origin = Literal["natural", "total"]

ORIGIN = column(
    "Origin",
    "natural, or total where origin is too seldom known, so that hatchery fish are included.",
)
_DRAWS = 2000
Z_95 = 1.959964
_SHARE_COUNTED = 1 / 3
# A scale drifts if its trend is significant and moves it by half over the years in common.
_FEWEST_FOR_DRIFT, _DRIFT_P, _NOTABLE_DRIFT = 5, 0.05, 1.5


class CombinedSpawners(OfPopulation, table="spawners"):
    """Each population's spawners in every year, on the scale of its reference series."""

    year: Field[int] = columns.YEAR
    natural_spawners: Field[float] = column(
        "Spawners", "Natural-origin spawners, unless origin says total.", unit="fish"
    )
    lower: Field[float] = lower_limit("the spawners, allowing for counting error", unit="fish")
    upper: Field[float] = upper_limit("the spawners, allowing for counting error", unit="fish")
    basis: Field[Source] = column(
        "Basis",
        "counted (the count itself), other series (calibrated from another series of this "
        "population) or modelled (from other years and other populations alone).",
    )
    series: Field[str | None] = column(
        "Series", "The series that was counted that year; null if the value is modelled."
    )
    origin: Field[Origin] = ORIGIN


class Scale(OfPopulation, table="scales"):
    """How each other series of a population compares with its reference series."""

    series: Field[str] = column("Series", "The series that is compared.")
    ratio: Field[float] = column("Ratio", "Its typical count over that of the reference series.")
    lower: Field[float] = lower_limit("the ratio")
    upper: Field[float] = upper_limit("the ratio")
    overlap_years: Field[int] = column(
        "Years in common", "Years that both series counted.", unit="years"
    )
    reference: Field[str] = column("Reference", "The series whose scale the results are on.")
    drifts: Field[bool | None] = column(
        "Drifts", "Whether the ratio changes over the years; null if too few can show it."
    )
    reason: Field[str | None] = column("Reason", "Why the ratio needs care.")


class CombinedTotal(Row, table="esu"):
    """Spawners summed over the same populations in every year: those counted in the last ten."""

    year: Field[int] = columns.YEAR
    natural_spawners: Field[float] = column(
        "Spawners", "The sum of the populations' values, whatever their basis.", unit="fish"
    )
    lower: Field[float] = lower_limit("the sum", unit="fish")
    upper: Field[float] = upper_limit("the sum", unit="fish")
    populations: Field[int] = column("Populations", "Populations in the sum.", unit="populations")
    counted: Field[int] = column(
        "Counted", "Those of them that any series counted that year.", unit="populations"
    )
    origin: Field[Origin] = ORIGIN
    modelled_share: Field[float] = column(
        "Modeled",
        "Share of the fish that are of populations with no count that year.",
        unit="fraction",
    )
    rescaled_share: Field[float] = column(
        "Rescaled",
        "Share of the fish that are from another series, or from a total and a nearby wild share.",
        unit="fraction",
    )


class DiscountedCount(OfPopulation, table="discounted"):
    """Counts so far from all the others that the model sets them aside."""

    series: Field[str] = columns.SERIES
    year: Field[int] = columns.YEAR
    count: Field[float] = column("Count", "The count as it is held.", unit="fish")
    expected: Field[float] = column(
        "Expected", "What the other years and populations predict of it.", unit="fish"
    )


class ModelParameter(Row, table="parameters"):
    """The level model's fitted parameters. The methods page defines each."""

    parameter: Field[str] = column("Parameter", "Its name.")
    series: Field[str | None] = column("Series", "The series, for a parameter of counting error.")
    value: Field[float] = column("Value", "Its value at the mode of the posterior.")


TABLES = (CombinedSpawners, Scale, CombinedTotal, DiscountedCount, ModelParameter)


@dataclass(frozen=True)
class Combined:
    """The arrays are population x year. `errors`, of the logs, is population x joint draw x year.

    `source` holds the number of the series that was counted, or -1. `estimates` are the model's
    own, before counts take their place and the bounds `least` and `most` are applied.
    """

    observed: Observed
    levels: Levels
    years: Integers
    values: Floats
    source: Integers
    errors: NDArray[np.float32]
    estimates: Floats
    least: Floats
    most: Floats

    @property
    def is_counted(self) -> Flags:
        """In any series."""
        return self.source >= 0

    @property
    def is_rescaled(self) -> Flags:
        references = np.array([[record.reference] for record in self.observed.records])
        return np.asarray(self.is_counted & (self.source != references))

    @cached_property
    def window_last_year(self) -> int:
        """The latest year in which a third of the populations were counted."""
        share = self.is_counted.mean(axis=0)
        # Scattered series may never reach a third, and then the best counted year has to do.
        return int(self.years[share >= min(_SHARE_COUNTED, share.max()) - 1e-9][-1])

    @property
    def window(self) -> slice:
        return self.span(self.window_last_year - ABUNDANCE_YEARS + 1, self.window_last_year)

    @property
    def is_current(self) -> Flags:
        """For each population, whether it was counted in the window."""
        return np.asarray(self.is_counted[:, self.window].any(axis=1))

    @cached_property
    def in_total(self) -> Integers:
        """Those counted in the window. Hatchery fish are never added to natural-origin ones."""
        natural = self.observed.is_natural & self.is_current
        return np.flatnonzero(natural if natural.any() else self.is_current)

    @property
    def total_origin(self) -> Origin:
        return "natural" if self.observed.is_natural[self.in_total].all() else "total"

    def discounted(self, row: int) -> Flags:
        """For each count of the population's record."""
        return self.levels.fit.discounted[row][: self.observed.records[row].year.size]

    def expected(self, row: int) -> Floats:
        """For each count of the population's record, from all the others."""
        record = self.observed.records[row]
        factors = self.observed.step_factors(row, record.year, record.scale)
        return self.levels.fit.expected[row][: factors.size] / factors

    def span(self, first: int, last: int) -> slice:
        """Those of these years that are held."""
        return slice(max(first - self.years[0], 0), max(last - self.years[0] + 1, 0))

    def sums(self, rows: Sequence[int] | Integers, span: slice) -> tuple[Floats, Floats]:
        """The yearly sums over these populations, and joint draws of them."""
        values = self.values[rows, span]
        draws = np.zeros((_DRAWS, values.shape[1]))
        # One population at a time stays in the processor's cache.
        for row, fish in zip(rows, values, strict=True):
            draws += fish * np.exp(self.errors[row, :, span])
        return values.sum(axis=0), draws

    def reference_of(self, row: int) -> str:
        return self.observed.series[self.observed.records[row].reference]


def combine(study: Study, spawners: Spawners = "natural") -> Combined:
    return study.remember(("combined", spawners), lambda: _combine(study, spawners))


def limits_around(estimate: Floats | float, draws: Floats) -> tuple[Floats, Floats]:
    """95% limits from draws along the first axis, widened if need be to hold the estimate.

    A sum of uncertain values tends to exceed the sum of their medians.
    """
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    return np.minimum(lower, estimate), np.maximum(upper, estimate)


def run(study: Study) -> Result:
    combined = combine(study)
    return Result.of(
        TABLES,
        [
            study.narrowed_rows(_spawners(combined)),
            study.narrowed_rows(_scales(combined)),
            _totals(combined),
            study.narrowed_rows(_discounted(combined)),
            *_parameters(combined),
        ],
        for_selected(study, [*combination_notes(study, combined), *_basis_notes(study, combined)]),
    )


def _combine(study: Study, spawners: Spawners) -> Combined:
    held = all_series(study)
    observed = held.observed(spawners)
    fit = observed.fit()
    first, last = fit.first_year, fit.last_year
    levels, years = Levels(fit, last), np.arange(first, last + 1)
    means = levels.means(first, last)
    estimates, least, most = np.exp(means), np.zeros_like(means), np.full_like(means, np.inf)
    for row, (record, bounds) in enumerate(zip(observed.records, observed.bounds, strict=True)):
        scales = np.full(years.size, record.reference)
        scales[record.year - first] = record.scale
        scales[record.year[record.scale == record.reference] - first] = record.reference
        estimates[row] /= observed.step_factors(row, years, scales)
        for side, limits in ((1, least), (-1, most)):
            is_firm = (bounds.sides == side) & (bounds.scale == record.reference)
            limits[row, bounds.year[is_firm] - first] = bounds.count[is_firm]
    # Natural-origin spawners cannot outnumber all the spawners that were counted.
    totals = held.counts.window(held.counts.total[observed.reference_rows], first, last)
    most = np.fmin(most, np.where(totals > 0, totals, np.nan))
    least = np.minimum(least, most)
    values, source = estimates.clip(least, most), np.full(means.shape, -1)
    for row, record in enumerate(observed.records):
        discounted = fit.discounted[row][: record.year.size]
        for series in np.unique(record.series[~discounted])[::-1]:
            source[row, record.year[(record.series == series) & ~discounted] - first] = series
        on_scale = (record.scale == record.reference) & ~discounted
        counted = on_scale & (record.series == record.reference)
        source[row, record.year[counted] - first] = record.reference
        # A total times a nearby fraction wild stands too, where nothing better was counted.
        stands = on_scale & (record.series == source[row, record.year - first])
        values[row, record.year[stands] - first] = record.count[stands]
    _fit_within_groups(observed, years, values, source < 0, least)
    # Each population's draws lie together, since they are read a population at a time.
    errors = np.empty((len(means), _DRAWS, years.size), np.float32)
    for row, draws in enumerate(levels.draws(first, last, _DRAWS, study.rng("combined"))):
        np.subtract(draws, means[row].astype(np.float32), out=errors[row])
    return Combined(observed, levels, years, values, source, errors, estimates, least, most)


def _fit_within_groups(
    observed: Observed, years: Integers, values: Floats, is_modelled: Flags, least: Floats
) -> None:
    """The members that nobody counted share what their group's count leaves over, at most."""
    places = years - observed.years[0]
    for group in observed.relatives.groups:
        rows = np.isin(observed.populations, group.covers) & observed.is_natural
        left = left_over(observed, group, natural=True)[places]
        modelled = (values * is_modelled)[rows].sum(axis=0)
        is_over = (left > 0) & (modelled > left)
        shrunk = values * np.divide(left, modelled, out=np.ones_like(left), where=is_over)
        np.copyto(values, np.maximum(shrunk, least), where=is_modelled & rows[:, None] & is_over)


def _spawners(combined: Combined) -> Rows[CombinedSpawners]:
    observed, values = combined.observed, combined.values
    spread = np.exp(Z_95 * combined.levels.sds(combined.years[0], combined.years[-1]))
    is_count = combined.is_counted & ~combined.is_rescaled
    return Rows.of_arrays(
        CombinedSpawners,
        population=np.array(observed.populations)[:, None],
        year=combined.years,
        natural_spawners=values,
        lower=np.maximum(values / spread, np.minimum(combined.least, values)),
        upper=np.minimum(
            np.maximum(values, 1) * spread, np.where(combined.is_counted, np.inf, combined.most)
        ),
        basis=np.select(
            [is_count, combined.is_counted],
            ["counted", "other series"],
            "modelled",
        ),
        series=np.array([*observed.series, None])[combined.source],
        origin=np.where(observed.is_natural, "natural", "total")[:, None],
    )


def _totals(combined: Combined) -> Rows[CombinedTotal]:
    rows = combined.in_total
    total, draws = combined.sums(rows, slice(None))
    lower, upper = limits_around(total, draws)
    modelled, rescaled = (
        (combined.values * flags)[rows].sum(axis=0) / np.where(total > 0, total, 1)
        for flags in (~combined.is_counted, combined.is_rescaled)
    )
    return Rows.of_arrays(
        CombinedTotal,
        year=combined.years,
        natural_spawners=total,
        lower=lower,
        upper=upper,
        populations=rows.size,
        counted=combined.is_counted[rows].sum(axis=0),
        origin=combined.total_origin,
        modelled_share=modelled,
        rescaled_share=rescaled,
    )


def _scales(combined: Combined) -> Rows[Scale]:
    return Rows(Scale, (scale for scale, _ in _scales_and_doubts(combined)))


def _scales_and_doubts(combined: Combined) -> Iterator[tuple[Scale, Note | None]]:
    observed = combined.observed
    for row, record in enumerate(observed.records):
        population, reference = observed.populations[row], combined.reference_of(row)
        for series in map(int, np.setdiff1d(record.scale, record.reference)):
            name = observed.series[series]
            mean, sd = combined.levels.log_ratio(row, series)
            years, log_ratios = _in_common(record, series, ~combined.discounted(row))
            drift = _drift(years, log_ratios)
            doubt = None
            if not years.size:
                reason = (
                    f"The {name} series shares no year with the {reference} series, so its scale "
                    "rests on other populations and on the years to either side."
                )
                doubt = Note("caution", reason, population, key="scale_without_overlap")
            elif drift:
                reason = (
                    f"The {name} series drifts against the {reference} series: their ratio "
                    f"{'rose' if drift > 1 else 'fell'} by a factor of {max(drift, 1 / drift):.1f} "
                    f"from {years[0]} to {years[-1]}. One ratio is used for all years."
                )
                facts = {"factor": drift, "first_year": int(years[0]), "last_year": int(years[-1])}
                doubt = Note("caution", reason, population, key="scale_drifts", facts=facts)
            scale = Scale(
                population=population,
                series=name,
                ratio=math.exp(mean),
                lower=math.exp(mean - Z_95 * sd),
                upper=math.exp(mean + Z_95 * sd),
                overlap_years=years.size,
                reference=reference,
                drifts=bool(drift) if years.size >= _FEWEST_FOR_DRIFT else None,
                reason=doubt.message if doubt else None,
            )
            yield scale, doubt


def _in_common(record: Record, series: int, usable: Flags) -> tuple[Integers, Floats]:
    """The years that a series shares with the reference, and the log of their ratio in each."""
    own, reference = (usable & (record.series == each) for each in (series, record.reference))
    years, at_own, at_reference = np.intersect1d(
        record.year[own], record.year[reference], return_indices=True
    )
    logs = np.log(np.maximum(record.count, 1))
    return years, logs[own][at_own] - logs[reference][at_reference]


def _drift(years: Integers, log_ratios: Floats) -> float | None:
    """The factor by which the ratio changed over these years, if that is clear and large."""
    line = fit_linear(log_ratios, years - years[0]) if years.size >= _FEWEST_FOR_DRIFT else None
    if line is None or not line.p_values[1] < _DRIFT_P:
        return None
    change = float(line.coefficients[1] * (years[-1] - years[0]))
    return math.exp(change) if abs(change) > math.log(_NOTABLE_DRIFT) else None


def _discounted(combined: Combined) -> Rows[DiscountedCount]:
    observed = combined.observed
    return Rows(
        DiscountedCount,
        (
            DiscountedCount(
                population=observed.populations[row],
                series=observed.series[record.scale[at]],
                year=record.year[at],
                count=record.count[at],
                expected=combined.expected(row)[at],
            )
            for row, record in enumerate(observed.records)
            for at in np.flatnonzero(combined.discounted(row))
        ),
    )


def _parameters(combined: Combined) -> Iterator[ModelParameter]:
    used = np.unique(np.concatenate([record.series for record in combined.observed.records]))
    for name, value in vars(combined.levels.fit.parameters).items():
        if isinstance(value, tuple):
            for series in used:
                label = combined.observed.series[series]
                yield ModelParameter(parameter=name, series=label, value=value[series])
        else:
            yield ModelParameter(parameter=name, value=value)


def combination_notes(study: Study, combined: Combined) -> Iterator[Note]:
    """What a reader of any figure that rests on the combined series must know."""
    observed, held = combined.observed, all_series(study)
    if not combined.levels.fit.converged:
        message = "The fit of the combined series did not converge. Treat it with care."
        yield Note("failed", message, key="combined_fit_failed")
    for population, series in held.excluded:
        message = f"The {series} series is excluded by your settings."
        yield Note("omitted", message, population, key="series_excluded", facts={"series": series})
    for population, counts in _discounted(combined).grouped_by(DiscountedCount.population).items():
        named = listed(
            f"{count.count:,.0f} in {count.year} ({count.series} series, where about "
            f"{float(f'{count.expected:.2g}'):,.0f} were expected)"
            for count in counts
        )
        message = f"The model discounts the count of {named}. Check it against its source."
        yield Note("omitted", message, population, key="count_discounted")
    yield from (doubt for _, doubt in _scales_and_doubts(combined) if doubt)
    yield from _step_notes(observed)
    for part, population in matching_parts(study).items():
        message = (
            f"The counts of {part} nearly match the whole's, so they stand for it in its other "
            "years. Both may miss fish that spawn elsewhere."
        )
        yield Note("assumed", message, population, key="part_for_whole")
    used = {
        (population, observed.series[series])
        for population, record in zip(observed.populations, observed.records, strict=True)
        for series in np.unique(record.series)
    }
    for pair in zip(held.counts.populations, held.counts.series, strict=True):
        if pair not in used:
            message = (
                f"The {pair[1]} series is left out of the counts, as it counts fish of another "
                "origin. A total in it is still an upper bound."
            )
            yield Note(
                "omitted", message, pair[0], key="series_of_other_origin", facts={"series": pair[1]}
            )


def _step_notes(observed: Observed) -> Iterator[Note]:
    for population, steps in zip(observed.populations, observed.steps, strict=True):
        for series, step in steps.items():
            year, times = int(observed.years[step.place]), max(step.factor, 1 / step.factor)
            message = (
                f"The {observed.series[series]} series {'rose' if step.factor > 1 else 'fell'} "
                f"about {times:.0f}-fold in {year} and stayed there, far more than the others did. "
                "The method or the river may have changed. Other populations are not given the "
                "step."
            )
            facts = {"year": year, "factor": step.factor}
            yield Note("caution", message, population, key="lasting_step", facts=facts)


def _basis_notes(study: Study, combined: Combined) -> Iterator[Note]:
    observed = combined.observed
    yield Note(
        "imputed",
        "A modeled value comes from the population's other years and from the good and bad years "
        "that populations share. Before a population's first count, it assumes that the population "
        "was there.",
        key="modelled_from_other_years",
    )
    for row, population in enumerate(observed.populations):
        if not observed.is_natural[row]:
            message = "Too few years have a fraction wild, so the values count hatchery fish too."
            yield Note("caution", message, population, key="origin_seldom_known")
        if (reference := combined.reference_of(row)) != SURVEY:
            message = f"The values are on the scale of the {reference} series, not of a survey."
            yield Note("assumed", message, population, key="reference_not_survey")
        if parts := study.populations[population].counted_by:
            message = f"By your settings, {listed(parts)} can stand for the whole population."
            yield Note("assumed", message, population, key="part_taken_for_whole")
        from_totals = combined.source[row] == observed.series.index(FROM_TOTALS)
        if years := year_ranges(combined.years[from_totals].tolist()):
            message = f"The totals of {years} have no fraction wild; that of nearby years is used."
            yield Note("borrowed", message, population, years, key="fraction_wild_of_nearby_years")
    if study.selected:
        yield Note("caution", f"{JOINT_FIT_KEPT} The table esu still covers them all.", key="")


ANALYSIS = Analysis.of(
    "One series of spawners for each population, from all of the series held.", run, TABLES
)
