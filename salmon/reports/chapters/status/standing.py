"""The results that every section of Part I draws on, and the tests that choose its wording."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from salmon.pipeline import Study
from salmon.pipeline.status.combined_spawners import CombinedSpawners, CombinedTotal
from salmon.pipeline.status.recent import CHANGE_YEARS, DECADE
from salmon.pipeline.status.viability import STALE_YEARS, EsuViability, GroupViability, Viability
from salmon.pipeline.tables import Row, Rows
from salmon.reports import formats as fmt
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.charts import GOAL, PALE
from salmon.reports.charts.maps import Grade

# A population's share of its threshold, in the same classes on the map and in the scorecard.
GRADES = (
    Grade("under a tenth", GOAL),
    Grade("a tenth to a half", 1),
    Grade("over a half", PALE),
    Grade("reached", 0),
    Grade("cannot be judged", None),
)
LOWEST, MEETING, UNJUDGED = 0, 3, 4
# With this share of hatchery fish, changes in the few others say little.
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Change:
    """`way` is up or down only if the whole interval says so. The other figures are signed."""

    way: Literal["up", "down", "unclear"]
    value: float
    lower: float
    upper: float

    @property
    def size(self) -> str:
        """Without its sign, as "59%"."""
        return fmt.rough_percent(abs(self.value))


def change_of(row: Row, field: str) -> Change | None:
    value, lower, upper = (getattr(row, f"{field}{end}") for end in ("", "_lower", "_upper"))
    if None in (value, lower, upper):
        return None
    return Change("up" if lower > 0 else "down" if upper < 0 else "unclear", value, lower, upper)


def grade_of(row: Viability) -> int:
    if row.meets_threshold is None or row.share_of_threshold is None:
        return UNJUDGED
    return MEETING if row.meets_threshold else grade_below(row.share_of_threshold)


def grade_below(share: float) -> int:
    """By the share as it is printed, so that "10%" is never under a tenth."""
    return (round(share, 2) >= 0.1) + (round(share, 2) > 0.5)


def brief_names(study: Study, populations: Iterable[str], room: int) -> dict[str, str]:
    """Without "River" and "Mainstem", unless two would then be alike."""
    full = {population: study.name_of(population) for population in populations}
    brief = {key: re.sub(r" (Rivers?|Mainstem)\b", "", name) for key, name in full.items()}
    uses = Counter(brief.values())
    return {
        key: short_name(name if uses[name] == 1 else full[key], room) for key, name in brief.items()
    }


def is_old(study: Study, last_year: int) -> bool:
    """Whether counts that end in this year were already out of date when they were loaded."""
    return study.year_loaded - last_year > STALE_YEARS


@dataclass(frozen=True)
class Years:
    """Spans as they are printed: the window, its last five years, and two earlier fives."""

    last: int
    window: str
    recent: str
    previous: str
    decade_before: str


@dataclass(frozen=True)
class Standing:
    """`yearly` holds every population's value in every year, and `totals` their sums."""

    whole: EsuViability
    populations: Rows[Viability]
    groups: Rows[GroupViability]
    yearly: Rows[CombinedSpawners]
    totals: Rows[CombinedTotal]
    years: Years
    old: bool

    @property
    def window(self) -> Rows[CombinedSpawners]:
        first, last = self.whole.window_first_year, self.whole.window_last_year
        return self.yearly.where(CombinedSpawners.year.col.is_between(first, last))

    @property
    def is_natural(self) -> bool:
        return self.totals[0].origin == "natural"

    @property
    def in_total(self) -> Rows[Viability]:
        return self.populations.where(Viability.in_total.col)

    @property
    def latest_total(self) -> CombinedTotal:
        return self.totals.where(CombinedTotal.year.col == self.years.last)[0]

    @property
    def judged(self) -> Rows[Viability]:
        """From the nearest to its minimum to the farthest."""
        rows = self.populations.having(Viability.meets_threshold)
        return rows.sorted_by(Viability.share_of_threshold, descending=True)

    @property
    def rests_on_hatchery(self) -> bool:
        """Whether the ESU is one population, well counted, and nearly all of hatchery origin."""
        only = self.populations[0]
        return (
            self.whole.populations + self.whole.without_counts == 1
            and (only.hatchery_share or 0) >= _NEARLY_ALL
            and None not in (only.abundance, only.counted_abundance, only.total_abundance)
            and abs((only.counted_last_year or 0) - self.years.last) < STALE_YEARS
        )

    def rests_on_one(self, year: int) -> bool:
        """Whether that year's total would let a single population speak for several."""
        counted = self.totals.where(CombinedTotal.year.col == year).values(CombinedTotal.counted)
        return self.whole.in_total > 1 and sum(counted) < 2

    def change(self, field: str, since: int) -> Change | None:
        """The ESU's change, unless either of the spans compared rests on one population."""
        ends = (self.years.last, self.years.last - since)
        thin = (all(map(self.rests_on_one, range(end - CHANGE_YEARS + 1, end + 1))) for end in ends)
        return None if any(thin) else change_of(self.whole, field)


def standing(study: Study) -> Standing:
    return study.remember("standing", lambda: _standing(study))


def _standing(study: Study) -> Standing:
    viability, combined = study.run("viability"), study.run("combined-spawners")
    whole, totals = viability.rows(EsuViability)[0], combined.rows(CombinedTotal)
    last = whole.window_last_year
    fives = (
        fmt.span(last - ago - CHANGE_YEARS + 1, last - ago) for ago in (0, CHANGE_YEARS, DECADE)
    )
    return Standing(
        whole,
        viability.rows(Viability),
        viability.rows(GroupViability),
        combined.rows(CombinedSpawners),
        totals,
        Years(last, fmt.span(max(whole.window_first_year, totals[0].year), last), *fives),
        is_old(study, last),
    )
