"""The gain in survival that is needed, beside what actions give."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.risk.survival_gap import Action, Need
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.risk.gap import LEAST_GAP, gap_chart
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    two_digits,
    yes_or_no,
)
from salmon.reports.noted import subject

_MODELS = {"matrix": "matrix", "rates": "published rates", "river": "past river"}


def glance(result: Result, origin: Origin) -> Glance:
    needs, actions = result.rows(Need), result.rows(Action)
    unmet = needs.where(Need.multiple.col >= LEAST_GAP)
    answer = [_need(origin, need) for need in needs if need.aim != "sar-mean"]
    answer = answer or ["The data held do not say what gain in survival is needed."]
    if not actions:
        of_needs: list[Column[Need]] = [
            Column(
                "Aim",
                lambda row: (
                    "To persist" if row.aim == "persist" else f"A SAR of {100 * row.goal:g}%"
                ),
                numeric=False,
            ),
            Column("Survival needed", lambda row: f"×{two_digits(row.multiple)}"),
        ]
        return Glance(answer, Listing(needs, of_needs))
    has_range = any(_range(row) != fmt.MISSING for row in actions)
    most = max(actions.values(Action.upper))
    answer.append(
        f"The most that any action below gives{', at the top of its range,' * has_range} is "
        f"{two_digits(most)} times the survival that the model supposes."
    )
    columns: list[Column[Action]] = [
        Column("Action", lambda row: row.title, numeric=False),
        Column("Model", lambda row: _MODELS[row.model], numeric=False),
        Column("Survival", lambda row: f"×{two_digits(row.multiple)}"),
        Column("Range", _range),
        Column("Beyond the data?", lambda row: yes_or_no(row.extrapolated), numeric=False),
    ]
    title = "The gain in survival that is needed, and what the models give for each action"
    if actions.where(Action.extrapolated.col):
        title += " (* goes beyond the conditions seen)"
    return Glance(
        answer,
        Listing(actions, columns),
        gap_chart(unmet, actions),
        title,
        dash="A dash means that there is no range, or that the action was not checked against "
        "past river conditions.",
        spare=["Model", "Beyond the data?"],
    )


def _range(action: Action) -> str:
    within = between([action.lower, action.upper], two_digits)
    return fmt.MISSING if within == two_digits(action.multiple) else within


def _need(origin: Origin, need: Need) -> str:
    held, times = fmt.span(need.first_year, need.last_year), two_digits(need.multiple)
    if need.aim == "persist":
        kind = "index stock" if need.kind == "index" else need.kind
        whom = subject(origin, need.population) if need.population else f"the typical {kind}"
        size = f"about {times} times" if need.multiple >= LEAST_GAP else "little or no more than"
        return (
            f"To persist in the long run, {whom} would need {size} the survival that it had in "
            f"{held}, by a rough model that cannot be tested."
        )
    opening, goal = (
        f"Smolt-to-adult return averaged {fmt.percent(need.recent_sar, 1)} in {held}",
        f"the goal of {100 * need.goal:g}%",
    )
    if need.multiple >= LEAST_GAP:
        return f"{opening}, so it would have to be {times} times as high to reach {goal}."
    return f"{opening}, which {'meets' if need.multiple <= 1 else 'nearly meets'} {goal}."
