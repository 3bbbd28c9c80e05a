"""The river and ocean conditions that went with good and poor survival."""

from dataclasses import replace

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.hydrosystem.drivers import Correlation, DriverSummary, FittedYear
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.hydrosystem.drivers import (
    MEASURES,
    BestModel,
    Term,
    best_model,
    by_year_chart,
)
from salmon.reports.chapters.hydrosystem.names import condition_name
from salmon.reports.charts import (
    Axis,
    Bars,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    ladder,
    two_places,
)
from salmon.wording import capitalised, listed

_MOST_LISTED = 10
# Below this skill, the report too calls a method no better, or only a little better, than a mean.
_SOME_SKILL, _CLEAR_SKILL = 0.005, 0.2


def glance(result: Result, origin: Origin) -> Glance:
    summary = result.rows(DriverSummary)[0]
    survival = "smolt-to-adult return" if summary.response == "sar" else "the survival index"
    if best := best_model(result, summary):
        chart = by_year_chart(result.rows(FittedYear), MEASURES[summary.response], is_narrow=False)
        answer = [
            _finding(best, survival, summary),
            _record(best),
            "A link between them does not show a cause.",
        ]
        return Glance(
            answer,
            best.coefficients,
            replace(chart, panel_height=200),
            f"{capitalised(survival)}, as observed and in the best model",
            dash="A dash marks a condition that is not in the best model.",
            spare=["Where", "P", "Importance"],
        )
    tested = (
        result.rows(Correlation)
        .where(Correlation.verdict.col != "too few years")
        .having(Correlation.r)[:_MOST_LISTED]
    )
    if not tested:
        return Glance(
            [
                "No river or ocean condition is held for enough of the years to be compared "
                f"with {survival}."
            ]
        )
    labels = [capitalised(condition_name(row.covariate)) for row in tested]
    columns: list[Column[Correlation]] = [
        Column("Condition", lambda row: capitalised(condition_name(row.covariate)), numeric=False),
        field_column(Correlation.n, fmt.number),
        field_column(Correlation.r, two_places),
    ]
    return Glance(
        [
            f"No model of {survival} could be made from the conditions that were tested.",
            "That does not show that none matters.",
        ],
        Listing(tested, columns),
        ladder(
            labels,
            [Bars(range(len(tested)), tested.values(Correlation.r))],
            Axis("Correlation", limits=(-1, 1)),
        ),
        f"The conditions that went most closely with {survival}",
    )


def _when_poor(term: Term) -> str:
    high, low = ("late", "early") if term.is_date else ("high", "low")
    return f"the {term.name} was {high if term.when_high == 'lower' else low}"


def _finding(best: BestModel, survival: str, summary: DriverSummary) -> str:
    opening = f"Over the smolt years {fmt.span(summary.first_year, summary.last_year)},"
    if clear := [_when_poor(term) for term in best.terms if term.when_high != "unclear"]:
        return f"{opening} {survival} tended to be lower when {listed(clear)}."
    return f"{opening} the best model shows no clear link between any condition and {survival}."


def _record(best: BestModel) -> str:
    skill = best.skill or 0
    how = (
        "but in a test its method predicted no better"
        if skill < _SOME_SKILL
        else (
            "but in a test its method predicted only a little better"
            if skill < _CLEAR_SKILL
            else "and in a test its method predicted better"
        )
    )
    return (
        f"The best model accounts for {fmt.rough_percent(best.fit.r2)} of the variation between "
        f"years, {how} than a simple average."
    )
