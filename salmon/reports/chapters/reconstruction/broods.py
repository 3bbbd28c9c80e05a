"""The sections on what each year's spawners produced, and on what had to be assumed."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.analysis import NoteRow
from salmon.pipeline.reconstruction.brood_table import BroodSummary
from salmon.pipeline.reconstruction.broods import SPAWNER_REMEDY, Brood
from salmon.pipeline.reconstruction.overlap import SourceChange
from salmon.pipeline.status.abundance import AT_A_DAM
from salmon.pipeline.tables import Field, Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.chapters.status.series import name_column
from salmon.reports.charts import GOAL, Axis, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.noted import Noted, printed_name

# A longer table by population goes to the data files.
MOST_TABLE_ROWS = 12
# A median of fewer broods than this is tabled, but is not quoted or charted.
FEWEST_BROODS = 5
HAS_RATIO = Brood.recruits_spawning.col.is_not_null() & (Brood.spawners.col > 0)
_BROODS = Axis("Brood year", years=True)
_MEDIAN = BroodSummary.median_per_spawner_grounds
_AT_MOUTH = BroodSummary.median_per_spawner_mouth
_HATCHERY = BroodSummary.median_hatchery_share
_two_places = partial(fmt.number, decimals=2)


@dataclass(frozen=True)
class Replacement:
    judged: Rows[BroodSummary]
    replacing: int
    brood_counts: list[int]
    too_short: int
    without_recruits: list[str]
    mostly_hatchery: list[str]
    years_of_lowest: list[int]
    are_populations: bool
    medians: Listing
    chart: Chart | None
    fewest: int = FEWEST_BROODS


@dataclass(frozen=True)
class WholeRun:
    compared: int
    replacing: int
    first_brood: int
    last: Brood
    summary: BroodSummary
    early_wild_only: bool
    has_smolts: bool
    at_dam: bool
    chart: Chart
    notes: Noted


@dataclass(frozen=True)
class Assumptions:
    complete: int
    ages_borrowed: int
    broods: Listing
    by_population: Listing
    notes: Noted


def brood_table_if_any(study: Study) -> Result | None:
    """For all but the chapter's first section, so that a lack of spawners is reported once."""
    try:
        return study.run("brood-table")
    except MissingDataError:
        return None


def _replacement(study: Study) -> Replacement | None:
    result = study.run("brood-table")
    summary = result.rows(BroodSummary)
    others = summary.where(BroodSummary.population.col != AGGREGATE)
    if not others and summary.known(BroodSummary.last_complete_brood):
        return None
    known = others.having(_MEDIAN)
    if not known:
        raise MissingDataError(
            "a population's spawners, with their ages and hatchery share, for enough years in a "
            "row to follow a brood until all of its fish have returned",
            SPAWNER_REMEDY,
        )
    names = [name for name, one in study.populations.items() if one.kind == "population"]
    populations = known.where(BroodSummary.population.col.is_in(names))
    compared = result.rows(Brood).where(HAS_RATIO)
    broods = Counter(compared.values(Brood.population))
    long_enough = [name for name, count in broods.items() if count >= FEWEST_BROODS]
    ranked = (populations or known).sorted_by(_MEDIAN, descending=True)
    lasting = ranked.where(BroodSummary.population.col.is_in(long_enough))
    # Some sources write a natural-origin share of zero for years in which origin was not known.
    judged = lasting.where(_MEDIAN.col > 0)
    lowest = judged.values(BroodSummary.population)[-1:]
    tabled = summary.where(pl.coalesce(_MEDIAN, _AT_MOUTH).is_not_null())
    figures: list[tuple[Field[float | None], Callable[[float | None], str]]] = [
        (_MEDIAN, _two_places),
        (_AT_MOUTH, _two_places),
        (_HATCHERY, fmt.percent),
        (BroodSummary.share_replacing, fmt.percent),
    ]
    medians = Listing(
        tabled,
        [
            name_column(study),
            Column("Broods compared", lambda row: fmt.number(broods[row.population])),
            Column("Latest brood", lambda row: fmt.year(row.last_complete_brood)),
            *(field_column(field, form) for field, form in figures if tabled.known(field)),
        ],
    )
    return Replacement(
        judged=judged,
        replacing=len(judged.where(_MEDIAN.col >= 1)),
        brood_counts=sorted(broods[row.population] for row in judged),
        too_short=len(ranked) - len(lasting),
        without_recruits=lasting.where(_MEDIAN.col == 0).values(BroodSummary.population),
        mostly_hatchery=judged.where(_HATCHERY.col > 0.5).values(BroodSummary.population),
        years_of_lowest=compared.where(Brood.population.col.is_in(lowest)).values(Brood.brood_year),
        are_populations=bool(populations),
        medians=medians,
        chart=_medians_chart(study, judged) if judged and len(medians) > MOST_TABLE_ROWS else None,
    )


def _medians_chart(study: Study, judged: Rows[BroodSummary]) -> Chart:
    height = ceil(len(judged) / 2) if len(judged) > MOST_TABLE_ROWS else len(judged)
    scale = Axis("Median recruits per spawner", limits=(0, 1.1 * max(1, *judged.known(_MEDIAN))))
    panels = []
    for start in range(0, len(judged), height):
        rows = judged[start : start + height]
        names = [short_name(printed_name(study, row.population)) for row in rows]
        marks: list[Mark] = [
            Rule(1, "x", "Replacement: 1", GOAL),
            Points(rows.values(_MEDIAN), list(range(len(rows))), name="Median brood"),
        ]
        down = Axis(categories=names + [""] * (height - len(rows)), name="Population")
        panels.append(Panel(marks, scale, down))
    return Chart(panels, columns=len(panels), panel_height=35 + 10.5 * height)


def _whole_run(study: Study) -> WholeRun | None:
    if (result := brood_table_if_any(study)) is None:
        return None
    broods = result.rows(Brood).where(Brood.population.col == AGGREGATE)
    complete = broods.where(Brood.complete.col).having(Brood.spawners)
    if not complete:
        return None
    compared = complete.where(HAS_RATIO)
    return WholeRun(
        compared=len(compared),
        replacing=len(compared.where(Brood.recruits_spawning.col >= Brood.spawners.col)),
        first_brood=(compared or complete)[0].brood_year,
        last=(compared or complete)[-1],
        summary=result.rows(BroodSummary).where(BroodSummary.population.col == AGGREGATE)[0],
        early_wild_only=any(
            row.hatchery_spawners_unknown and not row.extension for row in complete
        ),
        has_smolts=bool(broods.known(Brood.smolts)),
        at_dam=complete[-1].series in AT_A_DAM,
        chart=whole_run_chart(broods, result.rows(SourceChange).first()),
        notes=Noted(study, result.notes),
    )


def whole_run_chart(broods: Rows[Brood], change: SourceChange | None) -> Chart:
    years = broods.values(Brood.brood_year)
    lines: list[Mark] = [
        Line(years, broods.values(fish), fish.label, style)
        for style, fish in enumerate(
            (Brood.spawners, Brood.recruits_mouth, Brood.recruits_spawning)
        )
        if broods.known(fish)
    ]
    if wild := broods.having(Brood.extension).where(Brood.spawners.col.is_null()):
        counts = wild.values(Brood.brood_year), wild.values(Brood.wild_spawners)
        lines.append(Line(*counts, "Wild adults at the dam", 3))
    if change:
        lines.append(Rule(change.first_brood - 0.5, "x", "Change of source"))
    panels = [Panel(lines, _BROODS, Axis("Fish", zero=True), "Spawners and recruits")]
    if counted := broods.having(Brood.smolts):
        smolts = Points(
            counted.values(Brood.brood_year), counted.values(Brood.smolts), name="Smolts"
        )
        panels.append(Panel([smolts], _BROODS, Axis("Smolts", zero=True), "Smolts"))
    return Chart(panels, columns=len(panels), panel_height=150)


def _assumptions(study: Study) -> Assumptions | None:
    if (result := brood_table_if_any(study)) is None:
        return None
    complete = result.rows(Brood).where(Brood.complete.col)
    return Assumptions(
        complete=len(complete),
        ages_borrowed=len(complete.where(Brood.ages_borrowed.col)),
        broods=Listing(result.rows(Brood)),
        by_population=Listing(Rows(NoteRow, result.all_tables()[NoteRow.table_name])),
        notes=Noted(study, result.notes),
    )


POPULATIONS = Section("reconstruction/populations", _replacement)
WHOLE_RUN = Section("reconstruction/whole_run", _whole_run)
ASSUMPTIONS = Section("reconstruction/assumptions", _assumptions)
