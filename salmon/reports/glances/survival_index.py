"""Survival in the late broods against the early ones."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.hydrosystem.indices import OfGroup, YearlyIndex
from salmon.pipeline.hydrosystem.survival_index import IndexBasis, LateMean
from salmon.reports import formats as fmt
from salmon.reports.chapters.hydrosystem.indices import direction, index_line, late_means_listing
from salmon.reports.charts import (
    MUTED,
    Axis,
    Chart,
    Mark,
    Panel,
    Rule,
    Span,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    limits,
)
from salmon.reports.noted import printed_name, subject
from salmon.wording import capitalised, counted


def glance(result: Result, origin: Origin) -> Glance:
    basis, means, yearly = (
        result.rows(IndexBasis)[0],
        result.rows(LateMean),
        result.rows(YearlyIndex),
    )
    whom = (
        subject(origin, basis.population)
        if basis.population
        else f"the mean of {counted(basis.populations, 'population')}"
    )
    is_esu, is_group = OfGroup.level.col == "esu", OfGroup.level.col == "mpg"
    answer = [f"The data held give no late period for {whom}."]
    if late := means.where(is_esu).first():
        early = yearly.where(is_esu, YearlyIndex.period.col == "before").values(
            YearlyIndex.brood_year
        )
        # With --years, the early broods may not all be listed.
        first, last = (
            (min(early), max(early))
            if early and not origin.years
            else (basis.before_first, basis.before_last)
        )
        within = limits(
            late.relative_survival_lower, late.relative_survival_upper, fmt.rough_percent
        )
        unclear = ", which is no clear change" * (direction(late.lower, late.upper) == "unclear")
        answer = [
            f"For {whom}, survival in the broods of "
            f"{fmt.span(late.first_year, late.last_year)} was "
            f"{fmt.rough_percent(late.relative_survival)} of that in "
            f"{fmt.span(first, last)}{within}{unclear}.",
            "The index allows for crowding, and does not say what caused a change.",
        ]
    groups = list(yearly.where(is_group).grouped_by(YearlyIndex.group).values())
    marks: list[Mark] = [Span(basis.before_first, basis.before_last, "Early period"), Rule(0)]
    marks += [index_line(group, "Major groups", MUTED) for group in groups if len(groups) > 1]
    marks.append(index_line(yearly.where(is_esu), capitalised(whom), 0))
    chart = Chart(
        [Panel(marks, Axis("Brood year", years=True), Axis("Survival index"))], panel_height=200
    )
    labels = {key: printed_name(origin, key) for key in origin.populations} | {
        origin.esu.id: capitalised(whom)
    }
    # The ESU's row repeats that of a lone series.
    listed_means = means.where(is_esu) if basis.population and origin.selected else means
    return Glance(
        answer,
        late_means_listing(listed_means, labels),
        chart if yearly else None,
        "Each brood's survival against that of the early period",
        legend=["The limits do not allow for streaks of good and bad years."],
        spare=[LateMean.mean_index.label, LateMean.populations.label, "Late broods"],
    )
