"""Part I: the run at the dam, its survival, harvest, the ocean and next year's run."""

import re
from dataclasses import dataclass
from typing import TypeVar

from salmon.errors import MissingDataError
from salmon.pipeline import Study
from salmon.pipeline.status.run_forecast import RunForecast, RunScore
from salmon.pipeline.status.run_status import (
    HarvestStatus,
    HarvestYear,
    OceanYear,
    RunStatus,
    RunYear,
    SarOfPart,
    SarStatus,
    SarSummary,
    SarYear,
)
from salmon.pipeline.status.seasons import built_after, counting_place, dam_name, run_name
from salmon.pipeline.tables import Row, Rows
from salmon.registry.dams import find_dam
from salmon.reports import formats as fmt
from salmon.reports.chapter import Chapter, Part, Section
from salmon.reports.chapters.status.count_charts import run_chart, shows_hatchery_fish
from salmon.reports.chapters.status.standing import is_old
from salmon.reports.charts import (
    FAINT,
    PAGE_WIDTH,
    TARGET,
    Axis,
    Bars,
    Chart,
    Mark,
    Panel,
    Span,
    Tiles,
)
from salmon.reports.noted import Noted
from salmon.reports.publishers import source_of

R = TypeVar("R", bound=Row)

_YEARS = Axis(years=True, name="Year")
_SMOLT_YEAR = "Year the smolts went to sea"
_OCEAN_STYLES = {"good": 0, "fair": FAINT, "poor": 1}
_OCEAN_YEARS = 25
# The widths of the charts of survival and of harvest, when they stand side by side.
_LEFT, _RIGHT = 277, 213
_HEIGHT = 120
# A group's name repeats the kind of fish, as in "Yakima River Wild Steelhead".
_KIND_OF_FISH = re.compile(r" Wild .*")


def rows_of(study: Study, analysis: str, table: type[R]) -> Rows[R]:
    """No rows if the analysis lacks data."""
    try:
        return study.run(analysis).rows(table)
    except MissingDataError:
        return Rows(table)


@dataclass(frozen=True)
class Run:
    """`wild` is None if only the total is known. `place` is empty if older dams gave the mean."""

    chart: Chart
    dam: str
    place: str
    has_older_dams: bool
    first: RunYear
    last: RunYear
    peak: RunYear
    wild: RunStatus | None
    has_hatchery_fish: bool
    old: bool
    source: str


@dataclass(frozen=True)
class Survival:
    """`series` has the whole run, or else single rivers. `ends` are a lone reach's two dams."""

    chart: Chart
    series: list[SarSummary]
    rivers: list[str]
    is_whole_run: bool
    ends: list[str | None]
    caveats: int
    old: bool
    sources: list[str]


@dataclass(frozen=True)
class Harvest:
    chart: Chart
    recent: HarvestStatus
    last: HarvestYear
    source: str


@dataclass(frozen=True)
class Ocean:
    chart: Chart
    years: Rows[OceanYear]


@dataclass(frozen=True)
class NextRun:
    fish: str
    dam: str
    forecast: RunForecast
    score: RunScore


@dataclass(frozen=True)
class RunAndSurvival:
    """`newest_year` is that of the ESU's newest count of any kind."""

    run: Run | None
    survival: Survival | None
    harvest: Harvest | None
    ocean: Ocean | None
    next_runs: list[NextRun]
    newest_year: int
    side_by_side: bool
    notes: Noted


def _run_and_survival(study: Study) -> RunAndSurvival:
    result = study.run("run-status")
    counts, returns, rates = result.rows(RunYear), result.rows(SarYear), result.rows(HarvestYear)
    summaries: list[SarSummary] = [*result.rows(SarStatus), *result.rows(SarOfPart)]
    side_by_side = len(summaries) == 1 and bool(rates)
    left, right = (_LEFT, _RIGHT) if side_by_side else (PAGE_WIDTH, PAGE_WIDTH)
    forecasts = rows_of(study, "run-forecast", RunForecast)
    scores = rows_of(study, "run-forecast", RunScore)
    years = [*study.view("spawner_series")["year"], *study.view("run_count_series")["year"]]
    return RunAndSurvival(
        run=_run(study, counts, result.rows(RunStatus).first()) if counts else None,
        survival=_survival(study, returns, summaries, left) if returns else None,
        harvest=_harvest(rates, result.rows(HarvestStatus)[0], right) if rates else None,
        ocean=_ocean(ocean[-_OCEAN_YEARS:]) if (ocean := result.rows(OceanYear)) else None,
        next_runs=[
            NextRun(run_name(study, forecast.run), dam_name(forecast.dam), forecast, score)
            for forecast, score in zip(forecasts, scores, strict=True)
        ],
        newest_year=max(years, default=0),
        side_by_side=side_by_side,
        notes=Noted(study, result.notes),
    )


def _run(study: Study, counts: Rows[RunYear], wild: RunStatus | None) -> Run:
    measure = RunYear.wild_adults if wild else RunYear.total_adults
    known = counts.having(measure)
    is_elsewhere = wild and built_after(study.esu.dam, wild.recent_first_year)
    return Run(
        chart=run_chart(study, counts, wild),
        dam=dam_name(study.esu.dam) if study.esu.dam and not is_elsewhere else "",
        place=counting_place(study.esu.dam) if study.esu.dam and not is_elsewhere else "",
        has_older_dams=bool(built_after(study.esu.dam, counts[0].year)),
        first=known[0],
        last=known[-1],
        peak=known.sorted_by(measure)[-1],
        wild=wild,
        has_hatchery_fish=shows_hatchery_fish(counts),
        old=is_old(study, known[-1].year),
        source=source_of(known[-1].citation),
    )


def _survival(
    study: Study, returns: Rows[SarYear], summaries: list[SarSummary], width: float
) -> Survival:
    goal, years = study.esu.sar_goal, returns.values(SarYear.smolt_year)
    rivers = [_KIND_OF_FISH.sub("", study.name_of(one.population)) for one in summaries]
    across = Axis(years=True, limits=(min(years) - 0.8, max(years) + 0.8), name=_SMOLT_YEAR)
    tallest = max(*returns.values(SarYear.sar), (goal.high or goal.low) if goal else 0, 0.001)
    panels: list[Panel] = []
    for summary, river in zip(summaries, rivers, strict=True):
        own = returns.where(SarYear.population.col == summary.population)
        marks: list[Mark] = [
            Bars(
                own.values(SarYear.smolt_year),
                own.values(SarYear.sar),
                name="Smolt-to-adult return",
            )
        ]
        if goal and summary.goal_low:
            ends = fmt.extent(*(f"{100 * end:g}%" for end in (goal.low, goal.high or goal.low)))
            # A small panel or tall bars leave no room for words, so they go to the legend.
            is_full = len(summaries) > 1 or max(own.values(SarYear.sar)) > 0.85 * (goal.high or 1)
            label, text = (f"Goal: {ends}", "") if is_full else ("", f"Goal: {ends}")
            marks.insert(0, Span(goal.low, goal.high or 1, label, TARGET, "y", text))
        up = Axis(
            percent=True, limits=(0, 1.04 * tallest), name="Share of smolts that returned as adults"
        )
        panels.append(Panel(marks, across, up, river * (len(summaries) > 1)))
    first = summaries[0]
    dams = [find_dam(end) for end in first.reach.split("-")]
    is_alike = len({one.reach for one in summaries}) == 1 and len(dams) == 2
    return Survival(
        chart=Chart(panels, columns=len(panels), panel_height=_HEIGHT, width=width),
        series=summaries,
        rivers=rivers,
        is_whole_run=isinstance(first, SarStatus),
        ends=[dam.name if dam else None for dam in dams] if is_alike else [],
        caveats=len(returns.known(SarYear.caveat)),
        old=is_old(study, max(years) + 2),
        sources=list(dict.fromkeys(map(source_of, returns.known(SarYear.citation)))),
    )


def _harvest(rates: Rows[HarvestYear], recent: HarvestStatus, width: float) -> Harvest:
    bars = Bars(rates.values(HarvestYear.year), rates.values(HarvestYear.rate), name="Harvest rate")
    panel = Panel(
        [bars], _YEARS, Axis(percent=True, zero=True, name="Share of the wild fish caught")
    )
    chart = Chart([panel], panel_height=_HEIGHT, width=width)
    return Harvest(chart, recent, rates[-1], source_of(recent.citation))


def _ocean(years: Rows[OceanYear]) -> Ocean:
    grades = [str(grade) for grade in years.values(OceanYear.grade)]
    held = years.values(OceanYear.smolt_year)
    tiles = Tiles(held, grades, [_OCEAN_STYLES[grade] for grade in grades], name="Ocean for smolts")
    across = Axis(years=True, limits=(held[0] - 0.5, held[-1] + 0.5), name=_SMOLT_YEAR)
    return Ocean(Chart([Panel([tiles], across)], panel_height=36), years)


CHAPTER = Chapter(
    "status/run_chapter", 3, [Section("status/run_and_survival", _run_and_survival)], Part.STATUS
)
