"""Part II: half a page for each population. An ESU's only population stands in Part I."""

from collections.abc import Sequence
from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.viability import Viability
from salmon.reports.chapter import Chapter, Part, Section
from salmon.reports.chapters.status.population import Portrait, portraits
from salmon.reports.chapters.status.population_charts import (
    brood_chart,
    origin_chart,
    spawner_chart,
)
from salmon.reports.chapters.status.standing import standing
from salmon.reports.charts import Chart

_WIDTH = 302
# Two profiles fill a page. The first two share theirs with the Part's opening.
_HEIGHT, _HEIGHT_UNDER_THE_OPENING, _ON_A_PAGE = 218, 170, 2


@dataclass(frozen=True)
class Profiles:
    profiles: Sequence[tuple[Portrait, Chart]]
    judged: Sequence[Viability]
    well_counted: Sequence[Viability]
    uncounted: Sequence[str]
    goal_sources: Sequence[str]
    role_sources: Sequence[str]


@dataclass(frozen=True)
class OnlyPopulation:
    p: Portrait
    origins: Chart | None
    broods: Chart | None
    spawners: Chart
    uncounted: Sequence[str]
    goal_sources: Sequence[str]
    role_sources: Sequence[str]


def _profiles(study: Study) -> Profiles | None:
    every = portraits(study)
    if len(every) < 2:
        return None
    heights = [_HEIGHT_UNDER_THE_OPENING] * _ON_A_PAGE + [_HEIGHT] * len(every)
    rows = study.run("viability").rows(Viability)
    return Profiles(
        [
            (one, spawner_chart(one, _WIDTH, tall))
            for one, tall in zip(every, heights, strict=False)
        ],
        rows.having(Viability.meets_threshold).sorted_by(Viability.share_of_threshold),
        [one.assessed for one in every if one.is_natural and not one.has_few_counts],
        _uncounted(study),
        *sources_of_goals_and_roles(every),
    )


def _only_population(study: Study) -> OnlyPopulation | None:
    every = portraits(study)
    if len(every) != 1:
        return None
    size = _WIDTH, _HEIGHT_UNDER_THE_OPENING
    # Page one then has the chart of origins, on which the few wild fish can hardly be seen.
    is_shown = standing(study).rests_on_hatchery
    return OnlyPopulation(
        every[0],
        None if is_shown else origin_chart(every[0], *size),
        None if is_shown else brood_chart(every[0], *size),
        spawner_chart(every[0], *size),
        _uncounted(study),
        *sources_of_goals_and_roles(every),
    )


def sources_of_goals_and_roles(every: Sequence[Portrait]) -> tuple[list[str], list[str]]:
    goals = (one.entry.goals.source for one in every if one.entry.goals)
    roles = (one.entry.role_source for one in every if one.entry.role)
    return sorted(set(filter(None, goals))), sorted(set(filter(None, roles)))


def _uncounted(study: Study) -> list[str]:
    covered = coverage(study)
    return [study.name_of(key) for key in covered.absent if key not in covered.duplicates]


CHAPTER = Chapter(
    "status/populations_chapter", 0, [Section("status/populations", _profiles)], Part.POPULATIONS
)
ONLY_POPULATION = Chapter(
    "status/populations_chapter",
    2,
    [Section("status/only_population", _only_population)],
    Part.STATUS,
)
