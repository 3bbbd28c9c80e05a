"""Part I: status against trend, and each major group against its roles in the recovery plan."""

import math
from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.status.viability import EsuViability, GroupViability, Viability
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.status.standing import brief_names, standing
from salmon.reports.chapters.status.targets import UNCONFIRMED, goal_of
from salmon.reports.charts import GOAL, Axis, Chart, Mark, Names, Panel, Points, Rule
from salmon.reports.noted import printed_name
from salmon.wording import capitalised

_FEWEST_POINTS, _FEW_POINTS = 3, 5
_KINDS_OF_TREND = (
    ("falling", "Falling", 4, False),
    ("uncertain", "No clear trend", 0, True),
    ("rising", "Rising", 2, False),
)


@dataclass(frozen=True)
class Recovery:
    """`plotted` holds the populations that have both a verdict and a trend."""

    whole: EsuViability
    old: bool
    chart: Chart | None
    plotted: Rows[Viability]
    below_and_falling: int
    below: int
    trend_years: str
    roles: Listing | None
    groups: int
    groups_meeting: int
    role_sources: list[str]


def _recovery(study: Study) -> Recovery | None:
    status = standing(study)
    plotted = status.judged.having(Viability.direction)
    groups = status.groups.where(GroupViability.to_be_viable.col > 0)
    has_chart = len(plotted) >= _FEWEST_POINTS
    if not (has_chart or groups):
        return None
    below = plotted.where(~Viability.meets_threshold.col)
    everyone = study.populations.values()
    return Recovery(
        whole=status.whole,
        old=status.old,
        chart=_chart(study, plotted, 277 if groups else 504) if has_chart else None,
        plotted=plotted,
        below_and_falling=len(below.where(Viability.direction.col == "falling")),
        below=len(below),
        trend_years=fmt.span(
            min(plotted.known(Viability.trend_first_year), default=None), status.years.last
        ),
        roles=_roles(groups, goal_of(study).word) if groups else None,
        groups=len(groups),
        groups_meeting=sum(one.to_be_viable_meeting == one.to_be_viable for one in groups),
        role_sources=sorted({one.role_source for one in everyone if one.role and one.role_source}),
    )


def _chart(study: Study, rows: Rows[Viability], width: float) -> Chart:
    def rates(of: Rows[Viability]) -> list[float]:
        return [math.expm1(slope) for slope in of.known(Viability.trend)]

    goal = goal_of(study)
    is_top = "target at low productivity" in rows.values(Viability.threshold_kind)
    marks: list[Mark] = [
        Rule(0, "x", name="No change"),
        Rule(1, style=GOAL, text=capitalised(goal.name) + ", high end" * is_top),
    ]
    for direction, label, style, hollow in _KINDS_OF_TREND:
        if alike := rows.where(Viability.direction.col == direction):
            shares = alike.values(Viability.share_of_threshold)
            each = [
                printed_name(study, row.population)
                + f" (unconfirmed {goal.word})" * row.is_unconfirmed
                for row in alike
            ]
            marks.append(Points(rates(alike), shares, label, style, hollow, each=each))
    brief = brief_names(study, rows.values(Viability.population), 20)
    names = [brief[row.population] + UNCONFIRMED * row.is_unconfirmed for row in rows]
    marks.append(Names(rates(rows), rows.values(Viability.share_of_threshold), names))
    across, up = (
        Axis("Change in spawners each year", percent=True),
        Axis(f"Share of {goal.word}", percent=True, zero=True),
    )
    return Chart(
        [Panel(marks, across, up)],
        panel_height=190 if len(rows) > _FEW_POINTS else 130,
        width=width,
    )


def _roles(groups: Rows[GroupViability], word: str) -> Listing:
    columns: list[Column[GroupViability]] = [
        Column("Major group", lambda row: row.mpg or "No group", False),
        Column("Should be viable", lambda row: str(row.to_be_viable)),
        Column(f"Reach the {word}", lambda row: str(row.to_be_viable_meeting)),
    ]
    if any(row.to_be_viable_judged < row.to_be_viable for row in groups):
        columns.append(
            Column("Not judged", lambda row: str(row.to_be_viable - row.to_be_viable_judged))
        )
    return Listing(groups, columns, width=213)


SECTION = Section("status/recovery", _recovery)
