"""NOAA's trend model: its fit, states and slopes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from salmon.analyses.arrays import Floats
from salmon.analyses.status import metrics
from salmon.analyses.status.fitting import WalkFit, fit_walks
from salmon.analyses.status.posterior import typical_variances
from salmon.analyses.status.smoothing import Estimates, fitted_lines, smooth, smooth_fractions
from salmon.analyses.status.walks import FEWEST_COUNTS, Variances, Walks
from salmon.pipeline.analysis import Note
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.status.counts import Counts, common_last_year, held, without_zeros
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, column
from salmon.wording import listed, year_ranges

Basis = Literal["natural", "total"]
Direction = Literal["rising", "falling", "uncertain"]

TREND_YEARS = 16
FEWEST_TREND_YEARS = 10
LOG_RATE = "log spawners per year"
DIRECTION = column(
    "Direction", "rising, falling or uncertain, by the interval that allows for smoothing."
)
UNDERLYING_LOWER, UNDERLYING_UPPER = (
    column(
        f"Underlying {side} limit",
        f"{side.capitalize()} 95% limit of the drift, allowing for chance runs of years.",
        unit=LOG_RATE,
    )
    for side in ("lower", "upper")
)
BASIS = column("Spawners", "natural, or total where too few years have a fraction wild.")
NATURAL_ORIGIN_ONLY = column(
    "Natural origin only", "Whether the series leaves out hatchery spawners."
)
# A total is not inferred from natural-origin spawners that are a smaller share of it than this.
_LEAST_FRACTION = 0.05
_EXTREMES = {
    "no observation error": "finds no counting error, so the smoothed values are the counts",
    "no process error": "finds no real ups and downs, so each smoothed total is a straight line",
    "a correlation of 1 among populations": "has all populations moving exactly in step",
    "the most negative correlation possible": "has the populations' ups and downs canceling out",
}


@dataclass(frozen=True)
class Smoothed:
    """One fit. `marss_states` takes its parameters as known, as NOAA does.

    `states` serves the intervals that do not: it has uncertain starts and drifts, and the
    `typical` variances, which never lie on a boundary.
    """

    counts: Counts
    fit: WalkFit
    lines: Estimates
    typical: Variances
    states: Estimates
    marss_states: Estimates
    fraction: Floats

    @property
    def total(self) -> Floats:
        return np.where(self.counts.lacks_totals[:, None], np.nan, np.exp(self.marss_states.means))

    @property
    def wild_share(self) -> Floats:
        """The share of the fitted series that is of natural origin."""
        return np.where(self.counts.lacks_totals[:, None], 1, self.fraction)

    @property
    def wild(self) -> Floats:
        return np.exp(self.marss_states.means) * self.wild_share

    @property
    def raw_total(self) -> Floats:
        return without_zeros(self.counts.total)

    @property
    def raw_wild(self) -> Floats:
        """Years without spawners are dropped; a zero among hatchery fish stays, as in NWCTrends."""
        counts = self.counts
        return np.where(counts.total > 0, counts.natural, without_zeros(counts.natural))


def fitted_series(counts: Counts) -> Floats:
    """Total spawners, zeros included. Natural-origin spawners stand in where totals are lacking."""
    share = smooth_fractions(counts.fraction)
    inferred = counts.natural / np.where(share >= _LEAST_FRACTION, share, np.nan)
    totals = np.where(np.isnan(counts.total), inferred, counts.total)
    return np.where(counts.lacks_totals[:, None], counts.natural, totals)


def smooth_counts(counts: Counts, *, as_noaa: bool = True) -> Smoothed | None:
    """One fit of those series that have five counts above zero; None if none has.

    A series with no NOAA figure to match is smoothed at the typical variances instead of at a
    maximum on a boundary, which is a straight line or the counts themselves.
    """
    series = fitted_series(counts)
    rows = np.flatnonzero(held(without_zeros(series)) >= FEWEST_COUNTS)
    if not rows.size:
        return None
    first, last = counts.span(without_zeros(series[rows]))[0], counts.span(series[rows])[1]
    walks = Walks(np.log(without_zeros(counts.window(series[rows], first, last))))
    counts = counts.only(rows).between(first, last)
    fit, typical = fit_walks(walks), typical_variances(walks)
    variances = typical if fit.boundaries and not as_noaa else fit.variances
    lines = fitted_lines(walks, variances)
    return Smoothed(
        counts,
        fit,
        lines,
        typical,
        smooth(walks, typical),
        smooth(walks, variances, lines.means),
        smooth_fractions(counts.fraction),
    )


def smoothed_once(study: Study, counts: Counts) -> Smoothed | None:
    """`smooth_counts`, shared among the study's analyses."""
    pooled = study.populations[counts.populations[0]].kind == "population"
    # The walks take a group's counts of a combined population, and NOAA's tables do not.
    fish = round(np.nansum(counts.total) + np.nansum(counts.natural))
    return study.remember(
        ("smoothed", fish, *counts.populations), lambda: smooth_counts(counts, as_noaa=pooled)
    )


def fit_notes(smoothed: Smoothed, owner: str | None = None) -> list[Note]:
    """`owner` names a series that was fitted apart."""
    notes = []
    if not smoothed.fit.converged:
        message = (
            "The trend fit did not converge: the model matches the counts exactly, as it does "
            "copied or constant values. Its intervals cannot be trusted."
        )
        notes.append(Note("failed", message, owner, key="trend_fit_failed"))
    elif (boundaries := smoothed.fit.boundaries) and owner:
        message = (
            "A fit to this series alone cannot tell real change from counting error, so the "
            "smoothing averages over all the mixes of the two that fit the counts."
        )
        notes.append(Note("boundary", message, owner, key="lone_trend_fit_on_boundary"))
    elif boundaries:
        message = (
            "The best fit of NOAA's model is an extreme one, which "
            f"{listed(_EXTREMES[name] for name in boundaries)}. NOAA's own limits (the columns "
            "lower and upper) are then too narrow. The wider limits, which decide whether a trend "
            "is clear, are worked out in another way and are not affected."
        )
        facts = {"boundaries": list(boundaries)}
        notes.append(Note("boundary", message, key="trend_fit_on_boundary", facts=facts))
    counts = smoothed.counts
    inferred = np.isnan(counts.total) & ~np.isnan(fitted_series(counts))
    for row in map(int, np.flatnonzero(inferred.any(axis=1) & ~counts.lacks_totals)):
        years = year_ranges(counts.years[inferred[row]].tolist())
        message = (
            f"No total in {years}; the trend fit takes natural-origin spawners over the smoothed "
            "fraction wild."
        )
        notes.append(
            Note("imputed", message, counts.populations[row], years, key="trend_total_inferred")
        )
    return notes


class Slope(Row):
    """A trend in smoothed log spawners, with the three intervals of `metrics.Trend`."""

    slope: Field[float | None] = column("Trend", "Yearly change in log spawners.", unit=LOG_RATE)
    lower: Field[float | None] = column(
        "Lower limit",
        "NWCTrends' lower 95% limit, which takes smoothed values for counts.",
        unit=LOG_RATE,
    )
    upper: Field[float | None] = column(
        "Upper limit",
        "NWCTrends' upper 95% limit, which takes smoothed values for counts.",
        unit=LOG_RATE,
    )
    adjusted_lower: Field[float | None] = column(
        "Adjusted lower limit",
        "Lower 95% limit of the slope, allowing for the smoothing.",
        unit=LOG_RATE,
    )
    adjusted_upper: Field[float | None] = column(
        "Adjusted upper limit",
        "Upper 95% limit of the slope, allowing for the smoothing.",
        unit=LOG_RATE,
    )
    underlying_lower: Field[float | None] = UNDERLYING_LOWER
    underlying_upper: Field[float | None] = UNDERLYING_UPPER
    direction: Field[Direction | None] = DIRECTION
    zeros: Field[int | None] = column(
        "Zeros", "Counts of zero in these years, which the fit drops.", unit="years"
    )
    reason: Field[str | None] = column("Reason", "Why there is no trend.")


class _TrendYears(Row):
    first_year: Field[int | None] = column("First year", "First year of the trend.")
    last_year: Field[int | None] = column("Last year", "Last year of the trend.")


class LatestSlope(_TrendYears, Slope):
    """A trend whose years the counts decide."""


class _OnBasis(OfPopulation):
    basis: Field[Basis] = BASIS


class LatestTrend(_OnBasis, LatestSlope, table="latest_trends"):
    """Each series' slope up to its own last count."""


class Slopes:
    """Trends in the wild or the total spawners of one fit."""

    def __init__(self, smoothed: Smoothed, *, wild: bool) -> None:
        self.smoothed, self.counts = smoothed, smoothed.counts
        self.all_counts = self.counts.natural if wild else self.counts.total
        self.raw = smoothed.raw_wild if wild else smoothed.raw_total
        self.log_states = np.log(without_zeros(smoothed.wild if wild else smoothed.total))
        self.shift = smoothed.states.means - smoothed.marss_states.means

    def over(self, rows: Sequence[int], first: int, last: int) -> Slope:
        """The trend in the mean log spawners of those `rows` that have counts at both ends."""
        if first < self.counts.years[0] or last > self.counts.years[-1]:
            return Slope(reason="The counts do not span these years.")
        span = self._span(first, last)
        if not (rows := self._counted_at_both_ends(rows, span)):
            return Slope(reason="The first or last five years lack two counts above zero.")
        rows = self._above_zero(rows, span)
        variances = self.smoothed.typical
        trend = rows and metrics.trend(
            self.log_states[rows, span].mean(axis=0),
            (self.log_states[rows, span] + self.shift[rows, span]).mean(axis=0),
            self.smoothed.states.covariance_of_mean(rows, span),
            variances.shared + variances.own / len(rows),
        )
        if not trend:
            return Slope(reason="No smoothed spawners are above zero.")
        dropped = (self.all_counts[rows, span] == 0) & np.isnan(self.raw[rows, span])
        return Slope(**vars(trend), direction=direction_of(trend), zeros=int(dropped.sum()))

    def latest(self, rows: Sequence[int], length: int = TREND_YEARS) -> LatestSlope:
        """Up to the latest year that half of `rows` reach. A short series gives what it has."""
        rows = [row for row in rows if not np.isnan(self.raw[row]).all()]
        if not rows:
            return LatestSlope(reason="There are no counts above zero.")
        last = common_last_year([self.counts.span(self.all_counts[row])[1] for row in rows])
        first = max(last - length + 1, self.counts.span(self.raw[rows])[0])
        found = LatestSlope(reason="The counts span fewer than ten years.")
        for start in range(first, last - min(length, FEWEST_TREND_YEARS) + 2):
            slope = self.over(rows, start, last)
            found = LatestSlope(first_year=start, last_year=last, **vars(slope))
            if found.slope is not None:
                break
        return found

    def _span(self, first: int, last: int) -> slice:
        return slice(first - self.counts.years[0], last - self.counts.years[0] + 1)

    def _counted_at_both_ends(self, rows: Sequence[int], span: slice) -> list[int]:
        return [row for row in rows if metrics.has_counts_at_both_ends(self.raw[row, span])]

    def _above_zero(self, rows: Sequence[int], span: slice) -> list[int]:
        return [row for row in rows if np.isfinite(self.log_states[row, span]).all()]


def latest_trends(smoothed: Smoothed, length: int = TREND_YEARS) -> list[LatestTrend]:
    """Each series up to its own last count: of wild spawners, or else of the total."""
    slopes = {wild: Slopes(smoothed, wild=wild) for wild in (True, False)}
    counts = smoothed.counts
    return [
        LatestTrend(
            population=population,
            basis="natural" if wild else "total",
            **vars(slopes[wild].latest([row], length)),
        )
        for row, (population, wild) in enumerate(
            zip(counts.populations, counts.on_natural.tolist(), strict=True)
        )
    ]


def direction_of(trend: metrics.Trend) -> Direction:
    # Rounded, so that arithmetic noise gives a constant series no direction.
    lower, upper = round(trend.adjusted_lower, 9), round(trend.adjusted_upper, 9)
    return "rising" if lower > 0 else "falling" if upper < 0 else "uncertain"
