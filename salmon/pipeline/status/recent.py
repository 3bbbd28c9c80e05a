"""The ESU's one window of ten years, and what the combined series say of it.

Each figure for several populations is over the same ones in every year, with joint limits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from salmon.analyses.arrays import Flags, Floats
from salmon.analyses.status import criteria, metrics
from salmon.pipeline.status.combined_spawners import Combined, limits_around
from salmon.pipeline.status.smoothed import (
    FEWEST_TREND_YEARS,
    TREND_YEARS,
    LatestSlope,
    direction_of,
)

YEARS_FOR_A_VERDICT = 5
CHANGE_YEARS, DECADE = 5, 10
_SHARE_COUNTED = 1 / 3


class Estimate(NamedTuple):
    value: float | None = None
    lower: float | None = None
    upper: float | None = None


class Recent:
    """The window ends in the latest year in which a third of the populations were counted.

    Populations are named by their rows in `combined`.
    """

    def __init__(self, combined: Combined) -> None:
        self.combined = combined
        share = combined.is_counted.mean(axis=0)
        # Scattered series may never reach a third, and then the best counted year has to do.
        self.last_year = int(combined.years[share >= min(_SHARE_COUNTED, share.max()) - 1e-9][-1])
        self.first_year = self.last_year - criteria.ABUNDANCE_YEARS + 1
        self.window = combined.span(self.first_year, self.last_year)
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

    def shares_of_uncertainty(self, rows: Sequence[int]) -> Floats:
        """Each population's covariance with the summed abundance, over that sum's variance."""
        draws = self._mean_errors[:, rows] * self._means[rows]
        departures = draws - draws.mean(axis=0)
        with_sum = departures.sum(axis=1) @ departures
        return np.asarray(with_sum / (with_sum.sum() or np.nan))

    def change(self, rows: Sequence[int], years: int, since: int | None = None) -> Estimate:
        """Of the total's geometric mean over the last so many years, from as many earlier ones.

        Those ended `since` years before, or else come just before. Each span needs a count.
        """
        length = years + (since or years)
        span = self.combined.span(self.last_year - length + 1, self.last_year)
        counted = self._any_counted(rows)[span]
        if counted.size < length or not (counted[:years].any() and counted[-years:].any()):
            return Estimate()
        total, draws = self.combined.sums(rows, span)
        if not total[:years].any():
            return Estimate()

        def relative(fish: Floats) -> Floats:
            before, after = fish[..., :years], fish[..., -years:]
            now, then = (metrics.geometric_means_with_zeros(each, 1) for each in (after, before))
            return np.asarray(now / then - 1)

        return _estimate(relative(total), relative(draws))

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
