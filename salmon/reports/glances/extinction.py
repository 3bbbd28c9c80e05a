"""The risk if past trends go on."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.columns import of_population
from salmon.pipeline.risk.extinction import Risk
from salmon.pipeline.risk.fits import ACCEPTED_RISK
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.risk.extinction import risk_panel
from salmon.reports.charts import (
    GOAL,
    Axis,
    Chart,
    Mark,
    Rule,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    OVERLAPPING,
    between,
    foremost,
    limits,
    named,
    names,
    not_drawn,
    series_ladder,
    some,
    two_places,
    unfitted,
    whiskers,
    who,
)
from salmon.reports.noted import subject

_MOST_CURVES = 6
_METHODS = {"brood": "by brood", "running-sum": "by running sums"}


def glance(result: Result, origin: Origin) -> Glance:
    every = result.rows(Risk)
    fitted = every.where(Risk.leading.col)
    if not fitted:
        return Glance(unfitted("trend from which to project a risk", every.known(Risk.reason)))
    lead = foremost(origin, fitted).sorted_by(Risk.p100)
    worst = lead[-1]
    floor = "a single spawner" if worst.threshold == 1 else f"{worst.threshold:,g} spawners"
    name, risk = (
        subject(origin, worst.population),
        fmt.risk(worst.p100) + limits(worst.p100_lower, worst.p100_upper, fmt.risk),
    )
    others = every.where(~Risk.leading.col).having(Risk.p100)
    by = _METHODS[worst.method]
    for other in of_population(others, worst.population):
        if fmt.risk(other.p100) == fmt.risk(worst.p100):
            by += f", and the same {_METHODS[other.method]}"
        else:
            reach = limits(other.p100_lower, other.p100_upper, fmt.risk)
            by += f", against {fmt.risk(other.p100)}{reach} {_METHODS[other.method]}"
    if len(lead) == 1:
        answer = [
            (
                f"If its past trend went on, the chance that {name} would fall to {floor} within "
                f"100 years is {risk} {by}."
            ),
            f"Within 10 years the chance is {fmt.risk(worst.p10)} {_METHODS[worst.method]}.",
        ]
    else:
        answer = [
            f"If past trends went on, the chance of falling to {floor} within 100 years would "
            "be above "
            f"{fmt.percent(ACCEPTED_RISK)} for "
            f"{some(origin, lead, Risk.p100.col > ACCEPTED_RISK)}.",
            f"It is highest for {name}, where it is {risk} {by}.",
        ]
    answer.append(
        "This is the Dennis model, which is no forecast, because it lets no population "
        "rebound when it is small."
    )
    is_mixed = len(set(fitted.values(Risk.method))) > 1
    columns: list[Column[Risk]] = [
        names(origin),
        Column("Yearly growth", lambda row: two_places(row.lambda_median)),
        Column(
            "Risk in 100 years",
            lambda row: fmt.risk(row.p100) + "*" * (is_mixed and row.method != "brood"),
        ),
        Column(
            "95% limits", lambda row: fmt.extent(fmt.risk(row.p100_lower), fmt.risk(row.p100_upper))
        ),
        Column("Counts end", lambda row: fmt.year(row.n0_last_year)),
    ]
    if len(fitted) <= _MOST_CURVES:
        chart = Chart(
            [risk_panel(origin, result, row) for row in fitted], columns=3, panel_height=150
        )
        title = f"The chance of falling to {floor} if past trends go on"
        caption = "The shaded limits are those of the fit by brood, wherever there is one."
    else:
        drawn = lead[::-1]
        marks: list[Mark] = [
            Rule(ACCEPTED_RISK, "x", fmt.percent(ACCEPTED_RISK), GOAL),
            whiskers(drawn, Risk.p100, Risk.p100_lower, Risk.p100_upper),
        ]
        chart = series_ladder(origin, drawn, marks, Axis("Risk", percent=True, limits=(0, 1.02)))
        title = (
            f"The chance of falling to {floor} within 100 years if past trends go on, with 95% "
            "limits"
        )
        by_sums = drawn.where(Risk.method.col != "brood")
        caption = f"The fits are {_METHODS[drawn[0].method]}. "
        if 0 < len(by_sums) < len(drawn):
            caption = f"The fits are by brood, but by running sums for {named(origin, by_sums)}. "
        caption += not_drawn(origin, fitted, drawn, OVERLAPPING)
    return Glance(
        answer,
        Listing(fitted, columns),
        chart,
        title,
        caption.strip(),
        legend=_methods(origin, fitted, lead, others),
        spare=["Yearly growth", "Counts end", "95% limits"],
    )


def _methods(origin: Origin, fitted: Rows[Risk], lead: Rows[Risk], others: Rows[Risk]) -> list[str]:
    methods = set(fitted.values(Risk.method))
    if "brood" not in methods:
        return ["The table shows the fit by running sums, which uses the yearly counts alone."]
    legend = [
        "The table shows the fit by brood, which compares each year's spawners with their "
        "offspring.",
        "A * marks a series that has only the fit by running sums." * (len(methods) > 1),
    ]
    if rivals := others.where(Risk.population.col.is_in(lead.values(Risk.population))):
        reach = [*rivals.known(Risk.p100_lower), *rivals.known(Risk.p100_upper)]
        within = f", with 95% limits that span {between(reach, fmt.risk)}" if reach else ""
        legend.append(
            "The other method, by running sums of the yearly counts, gives a 100-year risk of "
            f"{between(rivals.known(Risk.p100), fmt.risk)} for {who(origin, rivals)}{within}. "
            "Add --columns population,method,p100 to see both."
        )
    return legend
