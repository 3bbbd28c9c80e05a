"""The spawners that would give the largest surplus."""

from functools import partial

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.productivity.goals import EscapementGoal, PosteriorBin
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.productivity.yield_goals import posteriors_chart, sar_percent
from salmon.reports.chapters.status.targets import goal_of
from salmon.reports.charts import (
    Axis,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    foremost,
    is_one,
    ladder,
    names,
    not_drawn,
    unfitted,
    whiskers,
    who,
    yes_or_no,
)
from salmon.reports.noted import printed_name
from salmon.wording import some_of


def glance(result: Result, origin: Origin) -> Glance:
    every = result.rows(EscapementGoal)
    averages = every.where(EscapementGoal.model.col == "average")
    goals = averages.having(EscapementGoal.mean)
    if not goals:
        return Glance(unfitted("yield goal", every.known(EscapementGoal.reason)))
    columns: list[Column[EscapementGoal]] = [
        names(origin),
        *[field_column(EscapementGoal.sar, sar_percent)] * bool(averages.known(EscapementGoal.sar)),
        Column(
            "Yield goal (95% limits)",
            lambda row: fmt.with_interval(*map(fmt.fish, (row.mean, row.lower, row.upper))),
        ),
        Column("Rests on assumptions?", lambda row: yes_or_no(row.rests_on_priors), numeric=False),
    ]
    leading = foremost(origin, goals, ["population"])
    if is_one(leading):
        ranked = leading.sorted_by(EscapementGoal.sar)
        ends = [ranked[0], ranked[-1]][: len(ranked)]
        opening = (
            f"For {who(origin, leading)}, the surplus for harvest would be largest with "
            f"{', and with '.join(map(_goal, ends))}."
        )
    else:
        opening = (
            "The surplus for harvest would be largest with "
            f"{between(leading.known(EscapementGoal.mean), fmt.fish)} "
            f"spawners in each of the {who(origin, leading)} for which a goal can be given."
        )
    answer = [opening, f"A yield goal is not the {goal_of(origin).name}{_in_the_report(origin)}."]
    if doubtful := len(leading.where(EscapementGoal.rests_on_priors.col)):
        answer.append(
            "The figure rests heavily on assumptions for "
            f"{some_of(doubtful, len(leading), 'goal')}."
        )
    table = partial(
        Glance,
        listing=Listing(averages, columns),
        dash="A dash means that there are too few broods for a goal, or no surplus to harvest.",
        spare=["Rests on assumptions?"],
    )
    bins = result.rows(PosteriorBin)
    if is_one(goals) and bins.known(PosteriorBin.sar):
        title = f"How likely each yield goal is for {who(origin, goals)}"
        return table(answer, chart=posteriors_chart(bins), title=title)
    drawn = goals if origin.selected else leading
    labels = [
        printed_name(origin, row.population)
        + (f", SAR of {sar_percent(row.sar)}" if row.sar else "")
        for row in drawn
    ]
    marks = [whiskers(drawn, EscapementGoal.mean, EscapementGoal.lower, EscapementGoal.upper)]
    chart = ladder(labels, marks, Axis("Spawners (log scale)", log=True))
    return table(
        answer,
        chart=chart,
        title="Spawners that would give the largest surplus, with 95% limits",
        caption=not_drawn(origin, averages, drawn, "it shows only single populations with a goal"),
    )


def _in_the_report(origin: Origin) -> str:
    """Why the report's goals may differ."""
    if origin.options["main_only"] and origin.options["recruits"] == "smolts":
        return ""
    return (
        ", and the report gives it for one series only, from its smolts "
        "(--main-only --recruits smolts)"
    )


def _goal(row: EscapementGoal) -> str:
    condition = (
        "" if row.sar is None else f" if {sar_percent(row.sar)} of smolts returned as adults"
    )
    return f"about {fmt.fish(row.mean)} spawners{condition}"
