"""Choosing and counting the series that a section shows, and the cells and charts they share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil
from statistics import multimode
from typing import TypeVar

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.analysis import Naming
from salmon.pipeline.columns import OfPopulation, of_population
from salmon.pipeline.productivity.periods import PeriodEffect, PeriodTest
from salmon.pipeline.productivity.stock_recruit import Fit
from salmon.pipeline.reconstruction.broods import Brood
from salmon.pipeline.tables import Field, Row, Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.charts import Axis, Chart, Intervals, Mark, Panel, Rule
from salmon.reports.noted import subject
from salmon.wording import capitalised

T = TypeVar("T")
R = TypeVar("R", bound=OfPopulation)

BROOD_YEARS = Axis("Brood year", years=True)
CHANGE: Column[Row] = Column(
    "Change (95% limits)",
    lambda row: fmt.with_limits(row, PeriodEffect.change, partial(fmt.percent, signed=True)),
)
_ENOUGH_TO_FEATURE = 10
_MOST_IN_A_PANEL = 20


@dataclass(frozen=True)
class Tally:
    """`some` of `total` series pass a test. `lone` is the series, if there is only one."""

    some: int
    total: int
    lone: str | None
    of_populations: bool


def tally(study: Study, rows: Rows[OfPopulation], test: pl.Expr) -> Tally | None:
    if not rows:
        return None
    lone = rows[0].population if len(rows) == 1 else None
    all_populations = len(populations_in(study, rows)) == len(rows)
    return Tally(len(rows.where(test)), len(rows), lone, all_populations)


def populations_in(study: Naming, rows: Rows[R]) -> Rows[R]:
    names = [name for name, series in study.populations.items() if series.kind == "population"]
    return rows.where(OfPopulation.population.col.is_in(names))


def besides(study: Naming, rows: Rows[R], main: str = "") -> Rows[R]:
    """The rows to count beside the featured series: none, if they would only repeat it.

    They are the populations, where there are any, since the other series overlap those.
    """
    counted = populations_in(study, rows) or rows.where(OfPopulation.population.col != AGGREGATE)
    return counted if set(counted.values(OfPopulation.population)) - {main} else counted[:0]


def featured(study: Study, broods: Mapping[str, int]) -> str:
    """The aggregate if it has enough broods, else a population if one has, else any series.

    Among equals, it is the one with the most broods. The aggregate gives way to a series that is
    more than twice as long.
    """
    longest = max(broods.values())

    def prominence(name: str) -> tuple[bool, bool, int]:
        enough = broods[name] >= _ENOUGH_TO_FEATURE
        is_population = study.populations[name].kind == "population"
        is_long_run = name == AGGREGATE and 2 * broods[name] >= longest
        return enough and is_long_run, enough and is_population, broods[name]

    return max(broods, key=prominence)


def period_tests(study: Study, result: Result, lacks: str) -> tuple[Rows[PeriodTest], PeriodTest]:
    """The series that could be compared between the periods, and the featured one."""
    tests = fitted_rows(result.rows(PeriodTest), PeriodTest.period_effect, PeriodTest.reason, lacks)
    main = featured(study, {test.population: filled(test.n) for test in tests})
    return tests, of_population(tests, main)[0]


def curve_fits(study: Study, *, late: bool = False, smolts: bool = False) -> Result:
    """`stock-recruit`, with the featured series in detail."""
    broods = study.run("brood-table").rows(Brood)
    adults = pl.coalesce(Brood.recruits_spawning, Brood.recruits_mouth)
    held = broods.where(Brood.spawners.col > 0, (Brood.smolts.col if smolts else adults) > 0)
    detail = [featured(study, Counter(held.values(Brood.population)))] if held else None
    recruits = "smolts" if smolts else None
    return study.run("stock-recruit", recruits=recruits, late=late, detail=detail)


def smolt_curve_fits(study: Study) -> Result | None:
    try:
        return curve_fits(study, smolts=True)
    except MissingDataError:
        return None


def fitted_rows(
    table: Rows[R], figure: Field[float | None], reason: Field[str | None], lacks: str
) -> Rows[R]:
    """The rows that have `figure`. With none, the section is a gap, for the commonest reason."""
    rows = table.having(figure)
    if not rows:
        raise MissingDataError(lacks, min(multimode(table.known(reason)), default=""))
    return rows


def filled(cell: T | None) -> T:
    """A cell of a fitted row, where only a failed fit leaves it null."""
    if cell is None:
        raise ValueError("A fitted row lacks one of its figures.")
    return cell


def label_of(study: Naming, population: str) -> str:
    return capitalised(subject(study, population))


def profiled(field: Field[float | None]) -> Column[Row]:
    return Column(field.label, lambda row: _estimate_with_limits(row, field))


def _estimate_with_limits(row: Row, field: Field[float | None]) -> str:
    """An estimate with no upper limit says little, so it gives way to its lower limit."""
    estimate, lower, upper = (getattr(row, f"{field}{end}") for end in ("", "_lower", "_upper"))
    if lower is None or (upper is None and lower == 0):
        return fmt.MISSING if lower is None else "unknown"
    rounded = partial(fmt.significant, digits=2) if field == Fit.productivity else fmt.fish
    limits = rounded(lower), rounded(upper)
    if estimate is None or upper is None:
        return fmt.interval(*limits)
    return fmt.with_interval(rounded(estimate), *limits)


def forest(
    study: Naming,
    order: Iterable[str],
    groups: Mapping[str, Rows[R]],
    fields: Sequence[Field[float | None]],
    axis: Axis,
) -> Chart:
    """A row for each series in `order`, and a style for each labelled group of estimates.

    `fields` are the estimate and its two limits. A long list is set in two panels.
    """
    names = list(dict.fromkeys(order))
    columns = 1 if len(names) <= _MOST_IN_A_PANEL else 2
    height = ceil(len(names) / columns)
    estimate, lower, upper = fields
    panels = []
    for start in range(0, len(names), height):
        own = names[start : start + height]
        marks: list[Mark] = [Rule(0, "x", name="No effect")]
        for style, (label, group) in enumerate(groups.items()):
            if rows := group.where(OfPopulation.population.col.is_in(own)):
                places = [own.index(row.population) for row in rows]
                values = rows.values(estimate), rows.values(lower), rows.values(upper)
                marks.append(Intervals(places, *values, label, style, f"{label}, with 95% limits"))
        labels = [short_name(label_of(study, name)) for name in own]
        panels.append(Panel(marks, axis, Axis(categories=labels, name="Population")))
    return Chart(panels, columns, panel_height=44 + 11.5 * height)
