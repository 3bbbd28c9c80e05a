"""What the results say of one population, for its profile and for its own sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from salmon.pipeline import Study
from salmon.pipeline.columns import FROM_TOTALS, OfPopulation
from salmon.pipeline.status.combined_spawners import CombinedSpawners, DiscountedCount, Scale
from salmon.pipeline.status.observed import SURVEY
from salmon.pipeline.status.population_facts import (
    AgeShare,
    HeldCount,
    ReddCount,
    Replacement,
    SeriesSource,
)
from salmon.pipeline.status.recent import CHANGE_YEARS, DECADE, YEARS_FOR_A_VERDICT
from salmon.pipeline.status.viability import Viability
from salmon.pipeline.tables import Rows
from salmon.registry import Population
from salmon.reports import formats as fmt
from salmon.reports.blocks import profile_anchor
from salmon.reports.chapters.status.phrases import agency_name, series_name
from salmon.reports.publishers import source_of

P = TypeVar("P", bound=OfPopulation)

# Two series that differ by more than this factor can hardly both be counting the same fish.
_DOUBTFUL_RATIO = 2
# Agencies report a year or two apart, so a series that ends this much earlier is still current.
_CURRENT_WITHIN = 2


@dataclass(frozen=True)
class Credit:
    """A series in words. `publishers` are those of the years for which no agency is named."""

    series: str
    years: str
    agencies: Sequence[str]
    publishers: Sequence[str]
    has_unnamed_source: bool


@dataclass(frozen=True)
class Filed:
    """A series' own figure, and ours for the same year."""

    count: HeldCount
    ours: float | None

    @property
    def method(self) -> str:
        """A rival's series is named for its agency, which is given apart."""
        series = self.count.series
        return series_name(series.partition("-from-")[0] if self.count.agency else series)

    @property
    def agency(self) -> str | None:
        return self.count.agency and agency_name(self.count.agency)

    @property
    def differs(self) -> bool:
        return self.ours is not None and abs(self.ours - (self.count.natural_spawners or 0)) >= 1

    @property
    def has_caveat(self) -> bool:
        return bool(self.count.draft or self.count.expanded_from or self.count.natural_upper)

    @property
    def unexpanded(self) -> float:
        return (self.count.natural_spawners or 0) * (self.count.expanded_from or 1)


@dataclass(frozen=True)
class Rescaling:
    """`years` are those of the window, or later, that were rescaled from this series."""

    series: str
    scale: Scale
    years: Sequence[int]

    @property
    def is_far_apart(self) -> bool:
        return not 1 / _DOUBTFUL_RATIO <= self.scale.ratio <= _DOUBTFUL_RATIO

    @property
    def is_doubtful(self) -> bool:
        return self.is_far_apart or bool(self.scale.drifts) or not self.scale.overlap_years


@dataclass(frozen=True)
class Portrait:
    """A population's own rows of each result. `values` start at its first count or the window."""

    entry: Population
    assessed: Viability
    values: Rows[CombinedSpawners]
    scales: Rows[Scale]
    set_aside: Rows[DiscountedCount]
    counts: Rows[HeldCount]
    sources: Rows[SeriesSource]
    ages: Rows[AgeShare]
    redds: Rows[ReddCount]
    broods: Rows[Replacement]

    @property
    def anchor(self) -> str:
        return profile_anchor(self.entry.id)

    @property
    def is_natural(self) -> bool:
        return self.assessed.basis == "natural"

    @property
    def has_few_counts(self) -> bool:
        return self.assessed.years_counted < YEARS_FOR_A_VERDICT

    @property
    def reference(self) -> str:
        return series_name(self.assessed.series)

    @property
    def has_survey_scale(self) -> bool:
        return self.assessed.series.startswith(SURVEY)

    @property
    def window(self) -> Rows[CombinedSpawners]:
        first, last = self.assessed.window_first_year, self.assessed.window_last_year
        return self.values.where(CombinedSpawners.year.col.is_between(first, last))

    @property
    def found_none(self) -> bool:
        """Every count of the window is zero, although the mean takes each as one fish."""
        return self.is_natural and 0 < self.assessed.years_counted == self.assessed.abundance_zeros

    @property
    def years(self) -> str:
        """Of the mean. A short record holds fewer than ten."""
        return _span(self.window.values(CombinedSpawners.year))

    @property
    def last_five(self) -> str:
        return self._five_years(0)

    @property
    def five_earlier(self) -> str:
        return self._five_years(CHANGE_YEARS)

    @property
    def ten_earlier(self) -> str:
        return self._five_years(DECADE)

    @property
    def latest(self) -> CombinedSpawners:
        """The latest year that any series counted."""
        return self._observed[-1]

    @property
    def as_filed(self) -> list[Filed]:
        """The last figures of up to two current series, unless they only repeat ours."""
        ours = {row.year: row.natural_spawners for row in self.values}
        recent = self.counts.having(HeldCount.natural_spawners).where(
            HeldCount.year.col.is_between(self.latest.year - _CURRENT_WITHIN, self.latest.year)
        )
        ends = [rows[-1] for rows in recent.grouped_by(HeldCount.series).values()]
        ends.sort(key=lambda count: (-count.year, count.series != self.latest.series))
        distinct: dict[tuple[int, int], Filed] = {}
        for count in ends:
            filed = Filed(count, ours.get(count.year))
            distinct.setdefault((count.year, round(count.natural_spawners or 0)), filed)
        shown = list(distinct.values())[:2]
        return shown if any(one.differs or one.has_caveat for one in shown) else []

    @property
    def highest(self) -> CombinedSpawners:
        return self._observed.sorted_by(CombinedSpawners.natural_spawners)[-1]

    @property
    def comparable(self) -> int | None:
        """The threshold, if it is of the same fish as the counts. Those are of natural origin."""
        is_alike = self.is_natural and not self.assessed.threshold_mismatch
        return self.assessed.threshold if is_alike else None

    @property
    def last_at_minimum(self) -> int | None:
        if not self.comparable:
            return None
        enough = CombinedSpawners.natural_spawners.col >= self.comparable
        return max(self._observed.where(enough).values(CombinedSpawners.year), default=None)

    @property
    def years_from_totals(self) -> list[int]:
        rows = self.values.where(CombinedSpawners.series.col == FROM_TOTALS)
        return rows.values(CombinedSpawners.year)

    @property
    def has_later_totals(self) -> bool:
        """Whether counts that cannot give natural-origin spawners go on after the latest year."""
        later = self.counts.where(HeldCount.year.col > self.latest.year)
        return self.is_natural and bool(later) and not later.known(HeldCount.natural_spawners)

    @property
    def recent_redds(self) -> Rows[ReddCount]:
        return self.redds.where(ReddCount.year.col >= self.assessed.window_first_year)

    @property
    def rescalings(self) -> list[Rescaling]:
        recent = self.values.where(CombinedSpawners.year.col >= self.assessed.window_first_year)
        return [
            Rescaling(
                series_name(scale.series),
                scale,
                [row.year for row in recent if row.series == scale.series],
            )
            for scale in self.scales
        ]

    @property
    def doubts(self) -> list[Rescaling]:
        return [one for one in self.rescalings if one.is_doubtful and one.years]

    @property
    def by_origin(self) -> Rows[HeldCount]:
        """The years in which the series in use tells hatchery fish from the others."""
        return self.counts.where(HeldCount.in_use.col).having(HeldCount.hatchery_spawners)

    @property
    def counted_years(self) -> str:
        """Of the mean of all spawners."""
        return self._last_decade(self.counts.where(HeldCount.in_use.col))

    @property
    def hatchery_years(self) -> str:
        return self._last_decade(self.by_origin.where(HeldCount.total_spawners.col > 0))

    @property
    def commonest_ages(self) -> list[AgeShare]:
        return list(self.ages.sorted_by(AgeShare.share, descending=True)[:2])

    @property
    def redd_publishers(self) -> list[str]:
        return list(dict.fromkeys(map(source_of, self.redds.known(ReddCount.citation))))

    @property
    def credits(self) -> list[Credit]:
        """The reference series comes first."""
        sources = self.sources.sorted_by(SeriesSource.series.col != self.assessed.series)
        return [_credit(rows) for rows in sources.grouped_by(SeriesSource.series).values()]

    @property
    def _observed(self) -> Rows[CombinedSpawners]:
        return self.values.having(CombinedSpawners.series) or self.values

    def _last_decade(self, counts: Rows[HeldCount]) -> str:
        """The span of these counts within the ten years to the end of the series in use."""
        last = self.assessed.counted_last_year or self.assessed.last_year
        first = last - DECADE + 1
        within = counts.where(HeldCount.year.col.is_between(first, last))
        return _span(within.values(HeldCount.year) or [first, last])

    def _five_years(self, earlier: int) -> str:
        last = self.assessed.window_last_year - earlier
        return fmt.span(last - CHANGE_YEARS + 1, last)


def portraits(study: Study) -> list[Portrait]:
    """Of every assessed population, by major group."""
    assessed = study.run("viability").rows(Viability)
    combined, facts = study.run("combined-spawners"), study.run("population-facts")

    def portrait(row: Viability) -> Portrait:
        def own(rows: Rows[P]) -> Rows[P]:
            return rows.where(OfPopulation.population.col == row.population)

        since = CombinedSpawners.year.col >= min(row.first_year, row.window_first_year)
        return Portrait(
            entry=study.populations[row.population],
            assessed=row,
            values=own(combined.rows(CombinedSpawners)).where(since),
            scales=own(combined.rows(Scale)),
            set_aside=own(combined.rows(DiscountedCount)),
            counts=own(facts.rows(HeldCount)),
            sources=own(facts.rows(SeriesSource)),
            ages=own(facts.rows(AgeShare)),
            redds=own(facts.rows(ReddCount)),
            broods=own(facts.rows(Replacement)),
        )

    groups = assessed.grouped_by(Viability.mpg).values()
    return study.remember("portraits", lambda: [portrait(row) for rows in groups for row in rows])


def _span(years: Sequence[int]) -> str:
    return fmt.span(min(years), max(years))


def _credit(sources: Rows[SeriesSource]) -> Credit:
    unattributed = sources.where(SeriesSource.agency.col.is_null())
    return Credit(
        series=series_name(sources[0].series),
        years=_span(
            sources.values(SeriesSource.first_year) + sources.values(SeriesSource.last_year)
        ),
        agencies=list(dict.fromkeys(map(agency_name, sources.known(SeriesSource.agency)))),
        publishers=list(dict.fromkeys(map(source_of, unattributed.known(SeriesSource.citation)))),
        has_unnamed_source=None in unattributed.values(SeriesSource.citation),
    )
