"""The ESU's one window of ten years, and what the combined series say of it.

Each figure for several populations is over the same ones in every year, with joint limits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from salmon.analyses.arrays import Flags, Floats
from salmon.analyses.status import criteria, metrics
from salmon.pipeline.status.combined_spawners import Z_95, Combined, limits_around
from salmon.pipeline.status.smoothed import (
    FEWEST_TREND_YEARS,
    TREND_YEARS,
    LatestSlope,
    direction_of,
)

YEARS_FOR_A_VERDICT = 5
CHANGE_YEARS, DECADE = 5, 10


class Estimate(NamedTuple):
    value: float | None = None
    lower: float | None = None
    upper: float | None = None


class Pair(NamedTuple):
    """One series' counts in the window's last two years."""

    series: int
    before: float
    after: float


class Recent:
    """The window ends in the latest year in which a third of the populations were counted.

    Populations are named by their rows in `combined`.
    """

    def __init__(self, combined: Combined) -> None:
        self.combined = combined
        self.last_year, self.window = combined.window_last_year, combined.window
        self.first_year = self.last_year - criteria.ABUNDANCE_YEARS + 1
        self.years_counted = combined.is_counted[:, self.window].sum(axis=1)
        self._means = metrics.geometric_means_with_zeros(combined.values[:, self.window], 1)
        self._mean_errors = np.exp(combined.errors[..., self.window].mean(axis=-1)).T

    def abundance(self, rows: Sequence[int]) -> Estimate:
        """The sum of the populations' geometric means over the window."""
        return (
            _estimate(self._means[rows].sum(), self._abundance_draws(rows)) if rows else Estimate()
        )

    def chance_of_reaching(self, row: int, threshold: int) -> float:
        return float((self._abundance_draws([row]) >= threshold).mean())

    def latest_total(self, rows: Sequence[int]) -> Estimate:
        if not rows:
            return Estimate()
        total, draws = self.combined.sums(rows, self.combined.span(self.last_year, self.last_year))
        return _estimate(total[0], draws[:, 0])

    def mean_total(self, rows: Sequence[int]) -> float | None:
        """The arithmetic mean of the yearly totals, which exceeds `abundance`."""
        return float(self.combined.values[rows, self.window].sum(axis=0).mean()) if rows else None

    def modelled_share(self, rows: Sequence[int]) -> float | None:
        fish = self.combined.values[rows, self.window]
        modelled = fish[~self.combined.is_counted[rows, self.window]].sum()
        return float(modelled / (fish.sum() or 1)) if rows else None

    def shares_of_uncertainty(self, rows: Sequence[int]) -> Floats:
        """Each population's covariance with the summed abundance, over that sum's variance."""
        draws = self._mean_errors[:, rows] * self._means[rows]
        departures = draws - draws.mean(axis=0)
        with_sum = departures.sum(axis=1) @ departures
        return np.asarray(with_sum / (with_sum.sum() or np.nan))

    def change(self, rows: Sequence[int], years: int, since: int | None = None) -> Estimate:
        """Of the total's geometric mean over the last so many years, from as many earlier ones.

        Those ended `since` years before, or else come just before. A population is left out
        unless it has a count in each span, and takes two to have a change of its own.
        """
        length = years + (since or years)
        span = self.combined.span(self.last_year - length + 1, self.last_year)
        counted = self.combined.is_counted[:, span]
        fewest = np.minimum(counted[:, :years].sum(axis=1), counted[:, -years:].sum(axis=1))
        rows = [row for row in rows if fewest[row] >= (1 if rows[1:] else min(2, years))]
        if counted.shape[1] < length or not rows:
            return Estimate()
        total, draws = self.combined.sums(rows, span)
        if not total[:years].any():
            return Estimate()

        def relative(fish: Floats) -> Floats:
            before, after = fish[..., :years], fish[..., -years:]
            now, then = (metrics.geometric_means_with_zeros(each, 1) for each in (after, before))
            return np.asarray(now / then - 1)

        return _estimate(relative(total), relative(draws))

    def counts_by_series(self, row: int) -> dict[int, Floats]:
        """Each series' own counts along the years, the reference first and then the longest."""
        combined, found = self.combined, {}
        record, from_totals = combined.observed.records[row], len(combined.observed.series) - 1
        usable = ~combined.discounted(row) & (record.series != from_totals)
        numbers, sizes = np.unique(record.series[usable], return_counts=True)
        for _, _, series in sorted(
            zip(numbers != record.reference, -sizes, numbers.tolist(), strict=True)
        ):
            own = usable & (record.series == series)
            found[series] = np.full(combined.years.size, np.nan)
            found[series][record.year[own] - combined.years[0]] = record.count[own]
        return found

    def pairs(self, row: int) -> list[Pair]:
        span = self.combined.span(self.last_year - 1, self.last_year)
        two = {series: counts[span] for series, counts in self.counts_by_series(row).items()}
        return [Pair(series, *each) for series, each in two.items() if (each >= 0).sum() == 2]

    def yearly_change(self, rows: Sequence[int]) -> Estimate:
        """Among those that one series counted in both years, from those counts alone.

        The limits allow for counting error, and take in what any other series gives.
        """
        pairs = [found for row in rows if (found := self.pairs(row))]
        series = np.array([each[0].series for each in pairs], int)
        before, after = np.array([each[0][1:] for each in pairs]).reshape(-1, 2).T
        if not before.any():
            return Estimate()
        variance = sum(
            (fish / fish.sum()) ** 2
            @ self.combined.levels.fit.parameters.error_variance(series, fish)
            for fish in (before.clip(1), after.clip(1))
        )
        spread, ratio = np.exp(Z_95 * np.sqrt(variance)), after.sum() / before.sum()
        rivals = np.array([each[-1][1:] for each in pairs]).sum(axis=0)
        other = rivals[1] / max(rivals[0], 1)
        upper = max(after.sum(), 1) / before.sum() * spread
        return Estimate(ratio - 1, min(ratio / spread, other) - 1, max(upper, other) - 1)

    def trend(self, rows: Sequence[int]) -> LatestSlope:
        """In the populations' mean log spawners, over up to 16 years to the end of the window.

        It spans ten years from the first count, and needs five counts, with one near each end.
        """
        combined, last = self.combined, self.last_year
        counted = self._any_counted(rows)
        for first in range(last - TREND_YEARS + 1, last - FEWEST_TREND_YEARS + 2):
            span = combined.span(first, last)
            within = counted[span]
            at_ends = within[: metrics.END_YEARS].any() and within[-metrics.END_YEARS :].any()
            has_begun = counted[combined.years <= first].any()
            if has_begun and at_ends and within.sum() >= YEARS_FOR_A_VERDICT:
                return self._trend(rows, first, span)
        return LatestSlope()

    def _trend(self, rows: Sequence[int], first: int, span: slice) -> LatestSlope:
        logs = metrics.log_with_zeros(self.combined.values[rows, span]).mean(axis=0)
        covariance = np.cov(self.combined.errors[rows, :, span].mean(axis=0).T)
        time = np.arange(float(logs.size))
        weights = time - time.mean()
        by_chance = self.combined.levels.fit.parameters.variance_by_chance(weights, len(rows))
        # `trend` takes the variance of a random walk, so give it the one that matches.
        as_walk = by_chance / (weights @ np.minimum.outer(time, time) @ weights)
        trend = metrics.trend(logs, logs, covariance, as_walk)
        if trend is None:
            return LatestSlope()
        return LatestSlope(
            first_year=first, last_year=self.last_year, direction=direction_of(trend), **vars(trend)
        )

    def _any_counted(self, rows: Sequence[int]) -> Flags:
        return np.asarray(self.combined.is_counted[list(rows)].any(axis=0))

    def _abundance_draws(self, rows: Sequence[int]) -> Floats:
        return np.asarray(self._mean_errors[:, rows] @ self._means[rows])


def _estimate(value: Floats | float, draws: Floats) -> Estimate:
    return Estimate(float(value), *map(float, limits_around(value, draws)))
