"""What could make a population's abundance other than it seems: its counts' making, and rivals."""

from dataclasses import dataclass

import numpy as np

from salmon.analyses.arrays import Floats
from salmon.analyses.status import metrics
from salmon.pipeline.status.counts import population_series
from salmon.pipeline.status.recent import YEARS_FOR_A_VERDICT, Recent
from salmon.pipeline.study import Study

UNEXPANDED = "unexpanded"


@dataclass(frozen=True)
class Quality:
    """Of the counts that the window's figures rest on. `fractions` has one for each year."""

    draft_years: int
    fractions: Floats

    @property
    def expanded_from(self) -> float | None:
        expanded = self.fractions[self.fractions < 1]
        is_usual = 2 * expanded.size > np.count_nonzero(~np.isnan(self.fractions))
        return float(np.median(expanded)) if is_usual else None


def count_quality(study: Study, recent: Recent, population: str) -> Quality:
    def read() -> dict[tuple[str, str, int], tuple[bool | None, float | None]]:
        names = "population", "series", "year", "draft", "expanded_from"
        return {row[:3]: row[3:] for row in population_series(study).select(names).rows()}

    marks, combined = study.remember("quality of counts", read), recent.combined
    observed, years = combined.observed, combined.years[recent.window]
    place = observed.populations.index(population)
    record, drafts, fractions = observed.records[place], 0, np.full(years.size, np.nan)
    for at, (year, source) in enumerate(
        zip(years, combined.source[place, recent.window], strict=True)
    ):
        if source >= 0:
            scale = record.scale[(record.year == year) & (record.series == source)][0]
            is_draft, fraction = marks[population, observed.series[scale], year]
            drafts, fractions[at] = drafts + bool(is_draft), fraction or 1
    return Quality(drafts, fractions)


def rival_means(
    recent: Recent, population: str, quality: Quality
) -> dict[str, tuple[float, float]]:
    """The window's mean by each series that could give a verdict alone, and before expansion.

    Beside each is our own mean of the same years.
    """
    combined = recent.combined
    place = combined.observed.populations.index(population)
    rivals = {
        combined.observed.series[series]: counts[recent.window]
        for series, counts in recent.counts_by_series(place).items()
    }
    if quality.expanded_from:
        rivals[UNEXPANDED] = combined.values[place, recent.window] * quality.fractions
    ours = combined.values[place, recent.window]
    means = {
        series: metrics.geometric_means_with_zeros(
            np.array([counts, np.where(np.isnan(counts), np.nan, ours)]), YEARS_FOR_A_VERDICT
        )
        for series, counts in rivals.items()
    }
    return {series: tuple(pair) for series, pair in means.items() if not np.isnan(pair).any()}
