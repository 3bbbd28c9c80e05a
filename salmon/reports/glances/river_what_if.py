"""How survival might differ under other river conditions."""

import polars as pl

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.hydrosystem.river_what_if import Outcome, RiverChange
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.hydrosystem.names import model_name
from salmon.reports.chapters.hydrosystem.what_if import CLEAR, change_heading, survival_gain
from salmon.reports.charts import (
    Axis,
    Chart,
    Panel,
    Rule,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    signed,
    unfitted,
    whiskers,
)
from salmon.wording import some_of


def glance(result: Result, origin: Origin) -> Glance:
    every = result.rows(Outcome)
    outcomes = every.having(Outcome.survival_ratio)
    if not outcomes:
        return Glance(unfitted("model for those changes in the river", every.known(Outcome.reason)))
    changes = result.rows(RiverChange).grouped_by(RiverChange.scenario)
    steps = {scenario: "; ".join(map(change_heading, rows)) for scenario, rows in changes.items()}
    by_step = outcomes.grouped_by(Outcome.scenario)
    gains = [ratio - 1 for ratio in outcomes.known(Outcome.survival_ratio)]
    tried = f"the {fmt.spelled(len(by_step))} changes" if len(by_step) > 1 else "the change"
    beyond = len(outcomes.where(Outcome.extrapolated.col))
    answer = [
        (
            f"In models of past years, {tried} in the river went with a change in survival of "
            f"{between(gains, signed)}."
        ),
        f"The change is clear in {some_of(len(outcomes.where(CLEAR)), len(outcomes), 'estimate')}"
        + (
            f", and {fmt.spelled(beyond)} {'goes' if beyond == 1 else 'go'} beyond the "
            "conditions seen."
            if beyond
            else "."
        ),
        "This is no forecast of what an action would achieve.",
    ]
    columns: list[Column[Outcome]] = [
        Column("Change in the river", lambda row: steps[row.scenario], numeric=False),
        Column("Model", _model, numeric=False),
        Column(
            "Change in survival (95% limits)",
            lambda row: survival_gain(row) + "*" * bool(row.extrapolated),
        ),
    ]
    if beyond:
        answer[1] = answer[1].removesuffix(".") + " (marked *)."
    figures = [
        field.col - 1
        for field in (
            Outcome.survival_ratio,
            Outcome.survival_ratio_lower,
            Outcome.survival_ratio_upper,
        )
    ]
    least, most = outcomes.frame.select(
        least=pl.min_horizontal(*figures, 0).min(), most=pl.max_horizontal(*figures, 0).max()
    ).row(0)
    across = Axis("Change in survival", percent=True, limits=(least - 0.02, most + 0.02))
    panels = [
        Panel(
            [Rule(0, "x"), whiskers(rows, *figures)],
            across,
            Axis(categories=[_model(row) + "*" * bool(row.extrapolated) for row in rows]),
            steps[scenario],
        )
        for scenario, rows in by_step.items()
    ]
    chart = Chart(panels, panel_height=48 + 12 * max(map(len, by_step.values())))
    title = (
        "Survival under other river conditions, with 95% limits"
        + " (* goes beyond the conditions seen)" * bool(beyond)
    )
    return Glance(answer, Listing(outcomes, columns), chart, title, spare=["Model"])


def _model(row: Outcome) -> str:
    return model_name(row.parameter_set).replace("This report, fitted", "Fitted here")
