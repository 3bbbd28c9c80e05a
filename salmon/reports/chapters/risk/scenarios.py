"""The sections on management scenarios, set against the gain that the Dennis model calls for."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeVar

from salmon.errors import MissingDataError
from salmon.pipeline import Note, Study
from salmon.pipeline.risk.fits import leading_kind
from salmon.pipeline.risk.scenarios import (
    Definition,
    GridCell,
    KindScenario,
    ScenarioOutcome,
    ScenarioSummary,
    SummedUp,
)
from salmon.pipeline.risk.survival_gap import RatesDate, rates_date
from salmon.pipeline.tables import Field, Rows, column
from salmon.registry.vital_rates import rate_label
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.risk.extinction import of_kind
from salmon.reports.charts import GOAL, Axis, Bars, Chart, Heatmap, Line, Mark, Panel, Rule
from salmon.reports.charts.marks import AS_A_FRACTION
from salmon.reports.noted import Noted

Summed = TypeVar("Summed", ScenarioSummary, GridCell)
_GROWTH_CHANGE = "Change in yearly growth"
_OPERATION_WORDS = {"set": "", "multiply": ", multiplied by", "cut_mortality": ", loss cut by"}


class _Titled(ScenarioSummary):
    """A scenario's summary, with the words that define it."""

    title: Field[str] = column("Scenario", "The scenario's name in a report.")
    description: Field[str] = column("Supposes", "What the scenario stands for.")


@dataclass(frozen=True)
class Actions:
    """`population` names one of the series that have a risk, for when there is only one."""

    best: _Titled
    is_borrowed: bool
    population: str | None
    first_start: int | None
    last_start: int | None
    chart: Chart
    scenarios: Listing
    outcomes: Listing
    rates: RatesDate | None
    notes: Noted


@dataclass(frozen=True)
class Grid:
    """A curve, or with `is_two_way` a grid."""

    name: str
    title: str
    description: str
    from_user: bool
    is_two_way: bool
    weakest: GridCell
    strongest: GridCell
    chart: Chart


@dataclass(frozen=True)
class Strengths:
    grids: list[Grid]
    is_borrowed: bool
    population: str | None


def leading_rows(rows: Rows[Summed]) -> Rows[Summed]:
    """The rows of the leading parameter set and kind of series."""
    if not rows:
        return rows
    at_risk = rows.where(SummedUp.populations.col > 0)
    kind = leading_kind((at_risk or rows).values(KindScenario.kind))
    rows = rows.where(KindScenario.kind.col == kind)
    return rows.where(KindScenario.parameter_set.col == rows[0].parameter_set)


def growth_change(change: float | None) -> str:
    return fmt.percent(change, 1 if abs(change or 0) < 0.0995 else 0, signed=True)


def needed_rule(row: SummedUp, axis: Literal["x", "y"]) -> list[Mark]:
    """The median rise needed, or the greatest where most need none."""
    for needed, label in (
        (row.median_growth_needed, "Median rise needed"),
        (row.most_growth_needed, "Greatest rise needed"),
    ):
        if needed is not None and needed > 0:
            text = label if row.populations > 1 else "Rise needed"
            return [Rule(needed, axis, f"{text}: {growth_change(needed)}", GOAL)]
    return []


def _at_risk(study: Study, kind: str) -> Rows[ScenarioOutcome]:
    outcomes = study.run("scenarios").rows(ScenarioOutcome)
    return outcomes.where(of_kind(study, kind)).having(ScenarioOutcome.n0_last_year)


def _one_at_risk(study: Study, kind: str) -> str | None:
    return next(iter(_at_risk(study, kind).values(ScenarioOutcome.population)), None)


def _actions(study: Study) -> Actions | None:
    result = study.run("scenarios")
    summary = leading_rows(result.rows(ScenarioSummary))
    if not summary:
        return None
    titles = result.rows(Definition).frame.unique(Definition.scenario)
    titled = summary.frame.join(titles, on=Definition.scenario, maintain_order="left")
    rows = Rows(_Titled, titled).sorted_by(SummedUp.lambda_change, descending=True, nulls_last=True)
    best = rows[0]
    bars = Bars(list(range(len(rows))), rows.values(SummedUp.lambda_change), name=_GROWTH_CHANGE)
    panel = Panel(
        [bars, *needed_rule(best, "x")],
        Axis(_GROWTH_CHANGE, percent=True),
        Axis(categories=rows.values(_Titled.title), name="Scenario"),
    )
    starts = _at_risk(study, best.kind).known(ScenarioOutcome.n0_last_year)
    return Actions(
        best=best,
        is_borrowed=bool(Noted(study, result.notes).matrix_borrowed),
        population=_one_at_risk(study, best.kind),
        first_start=min(starts, default=None),
        last_start=max(starts, default=None),
        chart=Chart([panel], panel_height=50 + 11 * len(rows)),
        scenarios=_table(rows),
        rates=rates_date(study),
        outcomes=Listing(result.rows(ScenarioOutcome)),
        notes=Noted(study, _not_said_above(study, result.notes)),
    )


def _not_said_above(study: Study, notes: Iterable[Note]) -> list[Note]:
    said: set[Note] = set()
    with suppress(MissingDataError):
        said.update(study.run("matrix").notes)
    return [note for note in notes if note not in said]


def _table(rows: Rows[_Titled]) -> Listing:
    best = rows[0]
    columns: list[Column[_Titled]] = [
        field_column(_Titled.title, str),
        Column("What it supposes", lambda row: row.description, numeric=False),
        Column("Growth change", lambda row: growth_change(row.lambda_change)),
    ]
    if best.lambda_change_if_yearly is not None:
        columns.append(field_column(SummedUp.lambda_change_if_yearly, growth_change))
    if best.populations:
        columns.append(field_column(SummedUp.median_p100, fmt.risk))
    if best.populations > 1:
        columns.append(Column("Enough for", _meeting))
    return Listing(rows, columns)


def _meeting(row: SummedUp) -> str:
    return f"{row.meeting} of {row.populations}"


def _strengths(study: Study) -> Strengths | None:
    try:
        result = study.run("scenarios")
    except MissingDataError:
        # The section before this one says what is lacking.
        return None
    varied = result.rows(Definition).having(Definition.axis).grouped_by(Definition.scenario)
    grids = []
    for name, cells in leading_rows(result.rows(GridCell)).grouped_by(GridCell.scenario).items():
        axes, ranked = varied[name], cells.sorted_by(GridCell.lambda_change)
        grids.append(
            Grid(
                name=name,
                title=axes[0].title,
                description=axes[0].description,
                from_user=axes[0].from_user,
                is_two_way=len(axes) > 1,
                weakest=ranked[0],
                strongest=ranked[-1],
                chart=heatmap_chart(cells, *axes) if len(axes) > 1 else curve_chart(cells, axes[0]),
            )
        )
    if not grids:
        return None
    is_borrowed = bool(Noted(study, result.notes).matrix_borrowed)
    return Strengths(grids, is_borrowed, _one_at_risk(study, grids[0].weakest.kind))


def _amount(axis: Definition, amount: float) -> str:
    if axis.operation == "multiply":
        return f"×{amount:g}"
    if axis.operation == "set":
        return f"{amount:g}"
    return f"cut {100 * amount:g}%" if amount else "no cut"


def curve_chart(cells: Rows[GridCell], axis: Definition) -> Chart:
    cells = cells.sorted_by(GridCell.x)
    amounts, changes = cells.values(GridCell.x), cells.values(GridCell.lambda_change)
    marks: list[Mark] = [Line(amounts, changes, name=_GROWTH_CHANGE)]
    if cells.known(GridCell.lambda_change_if_yearly):
        yearly = cells.values(GridCell.lambda_change_if_yearly)
        marks = [
            Line(amounts, changes, "Once in each life"),
            Line(amounts, yearly, "If applied yearly", 2),
        ]
    label = rate_label(axis.rate) + _OPERATION_WORDS[axis.operation]
    is_share = axis.operation != "multiply" and max(amounts) <= 1
    x = Axis(label, percent=is_share)
    marks += needed_rule(cells[0], "y")
    return Chart([Panel(marks, x, Axis(_GROWTH_CHANGE, percent=True))], panel_height=130)


def heatmap_chart(cells: Rows[GridCell], across: Definition, down: Definition) -> Chart:
    def text(cell: GridCell) -> str:
        count = cell.populations
        risk = str(cell.meeting) if count > 1 else fmt.risk(cell.median_p100)
        change = fmt.percent(cell.lambda_change, signed=True)
        return f"{change} ({risk})" if count else change

    rows = cells.sorted_by(GridCell.y, GridCell.x).grouped_by(GridCell.y).values()
    heatmap = Heatmap(
        [[cell.lambda_change for cell in row] for row in rows],
        [[text(cell) for cell in row] for row in rows],
        name=f"{_GROWTH_CHANGE} {AS_A_FRACTION}",
    )
    x = Axis(
        rate_label(across.rate),
        categories=[_amount(across, x) for x in sorted(set(cells.values(GridCell.x)))],
    )
    y = Axis(
        rate_label(down.rate),
        categories=[_amount(down, y) for y in sorted(set(cells.known(GridCell.y)))],
    )
    return Chart([Panel([heatmap], x, y)], panel_height=60 + 18 * len(rows))


ACTIONS = Section("risk/actions", _actions)
STRENGTHS = Section("risk/strengths", _strengths)
