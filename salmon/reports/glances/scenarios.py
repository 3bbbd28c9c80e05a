"""Whether any of the modeled actions would be enough."""

from typing import Any

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.risk.scenarios import Definition, GridCell, ScenarioSummary, SummedUp
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.risk.scenarios import (
    curve_chart,
    growth_change,
    heatmap_chart,
    leading_rows,
    needed_rule,
)
from salmon.reports.charts import (
    Axis,
    Bars,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    ladder,
)
from salmon.wording import listed, some_of

_NOUNS = {
    "population": "population",
    "index": "index stock",
    "aggregate": "run",
    "group": "group",
    "duplicate": "copy",
}
_BY_BROOD = (
    "The risks are from the fit by brood, wherever there is one. `salmon analyze extinction` "
    "compares it with the fit by running sums."
)


def glance(result: Result, origin: Origin) -> Glance:
    definitions = result.rows(Definition)
    titles = {row.scenario: row.title for row in definitions}
    summary, cells = leading_rows(result.rows(ScenarioSummary)), leading_rows(result.rows(GridCell))
    if not (summary or cells):
        return Glance(["None of the scenarios can be applied to the survival rates held."])
    every: Rows[ScenarioSummary | GridCell] = summary or cells
    ranked = every.sorted_by(SummedUp.lambda_change, descending=True, nulls_last=True)
    best = ranked[0]
    is_borrowed = any(note.key == "matrix_borrowed" for note in result.notes)
    which = (
        f"The {'strongest ' * (len(ranked) > 1)}scenario, “{titles[best.scenario]}”,"
        if summary
        else f"At its strongest, “{titles[best.scenario]}”"
    )
    answer = [
        (
            f"{which} would change yearly growth by "
            f"{growth_change(best.lambda_change)}"
            f"{' in a model borrowed from another ESU' * is_borrowed}."
        ),
        _enough(best),
        (
            "Each scenario supposes a change in survival, and none shows that an action would "
            "bring it about."
        ),
    ]
    columns: list[Column[Any]] = [
        Column("Scenario", lambda row: titles[row.scenario], numeric=False)
    ]
    if not summary:
        columns.append(Column("Strength", _strength))
    columns.append(Column("Change in growth", lambda row: growth_change(row.lambda_change)))
    if best.populations:
        columns += [
            Column("Median risk in 100 years", lambda row: fmt.risk(row.median_p100)),
            Column(
                f"Risk of {100 * best.target:g}% or less",
                lambda row: f"{row.meeting} of {row.populations}",
            ),
        ]
    legend = [_BY_BROOD] * bool(best.populations)
    spare = ["Median risk in 100 years"]
    if not summary:
        own = cells.where(GridCell.scenario.col == best.scenario)
        axes = definitions.where(Definition.scenario.col == best.scenario).having(Definition.axis)
        chart = heatmap_chart(own, *axes) if len(axes) > 1 else curve_chart(own, axes[0])
        return Glance(
            answer,
            Listing(cells, columns),
            chart,
            f"Change in yearly growth under “{titles[best.scenario]}”",
            legend=legend,
            spare=spare,
        )
    marks = [
        Bars(range(len(ranked)), ranked.values(SummedUp.lambda_change)),
        *needed_rule(best, "x"),
    ]
    chart = ladder(
        [titles[row.scenario] for row in ranked],
        marks,
        Axis("Change in yearly growth", percent=True),
    )
    return Glance(
        answer,
        Listing(ranked, columns),
        chart,
        "What each scenario would do for yearly growth" + ", in a borrowed model" * is_borrowed,
        legend=legend,
        spare=spare,
    )


def _enough(best: ScenarioSummary | GridCell) -> str:
    if not best.populations:
        return "The data held give no trend in spawners, so they cannot say whether that is enough."
    goal = f"a 100-year extinction risk of {100 * best.target:g}% or less"
    if best.populations == 1:
        verdict = "enough" if best.meeting else "not enough"
        if best.meeting_before:
            return f"Even with no action, these fish would have {goal} in the Dennis model."
        return f"In the Dennis model that is {verdict} to give these fish {goal}."
    meeting = some_of(best.meeting, best.populations, _NOUNS[best.kind])
    return (
        f"In the Dennis model that would give {meeting} {goal}, against "
        f"{best.meeting_before or 'none'} with no action."
    )


def _strength(cell: GridCell) -> str:
    return listed(f"{amount:g}" for amount in (cell.x, cell.y) if amount is not None)
