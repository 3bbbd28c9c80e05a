"""How many offspring the spawners produce."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.productivity.stock_recruit import Fit, FittedBrood
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.productivity.curves import curve_name, curves_panel
from salmon.reports.chapters.productivity.series import profiled
from salmon.reports.charts import (
    GOAL,
    Axis,
    Chart,
    Mark,
    Rule,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    RECRUITS,
    between,
    foremost,
    is_one,
    limits,
    names,
    not_drawn,
    series_ladder,
    some,
    two_digits,
    unfitted,
    whiskers,
    years,
)
from salmon.reports.noted import subject
from salmon.wording import capitalised

_LIMITS = "Brackets hold 95% limits, which do not allow for streaks of good and bad years."


def glance(result: Result, origin: Origin) -> Glance:
    every = result.rows(Fit)
    fits = every.having(Fit.aicc)
    if not fits:
        return Glance(unfitted("spawner-recruit curve", every.known(Fit.reason)))
    curve: Column[Fit] = Column("Curve", curve_name, numeric=False)
    chart, title, caption = None, "", ""
    detailed = fits.where(
        Fit.population.col.is_in(result.rows(FittedBrood).values(FittedBrood.population))
    )
    if detailed:
        panels = [
            curves_panel(origin, _only(result, name))
            for name in detailed.grouped_by(Fit.population)
        ]
        chart, title = (
            Chart(panels, columns=2, panel_height=200),
            "Spawner-recruit curves, and the broods that they were fitted to",
        )
        caption = (
            "Any shading gives the 95% limits of the Ricker or Beverton-Holt curve of the same "
            "color. Single broods can lie outside it."
        )
    if is_one(fits):
        ranked = fits.sorted_by(Fit.aicc)
        columns: list[Column[Fit]] = [
            curve,
            field_column(Fit.weight, fmt.chance),
            profiled(Fit.productivity),
            profiled(Fit.s_msy),
        ]
        return Glance(
            [*_of_one(origin, ranked[0], len(ranked)), _broods_fitted(origin)],
            Listing(ranked, columns),
            chart,
            title,
            caption,
            legend=[_LIMITS],
            dash="A dash marks a figure that the curve lacks, or that could not be estimated.",
            spare=[Fit.s_msy.label],
        )
    # Series are compared by one curve, which is Ricker's unless it was left out.
    alike = fits.where(Fit.model.col == "ricker") or fits.where(Fit.model.col == fits[0].model)
    name = curve_name(alike.sorted_by(Fit.identifiable)[-1])
    of_adults = alike.where(Fit.recruits.col != "smolts")
    tallied = foremost(origin, of_adults or alike, ["population"])
    tallied = tallied.where(Fit.population.col != AGGREGATE) or tallied
    young = "adult offspring" if of_adults else "smolts"
    answer = []
    if of_adults:
        answer.append(
            "When spawners are few, each one clearly produces more than one adult offspring "
            f"in {some(origin, tallied, Fit.productivity_lower.col > 1)}."
        )
    if known := tallied.known(Fit.productivity):
        answer.append(
            f"The curve fitted ({name}) gives {between(known, two_digits)} {young} for each "
            "spawner when they are few."
        )
    if len(tallied) == 1:
        answer = _of_one(origin, tallied[0], 1)[:1]
    if not detailed and (
        drawn := tallied.having(Fit.productivity).sorted_by(Fit.productivity, descending=True)
    ):
        marks: list[Mark] = [Rule(1, "x", "One for one", GOAL)] * bool(of_adults)
        marks.append(
            whiskers(drawn, Fit.productivity, Fit.productivity_lower, Fit.productivity_upper)
        )
        chart = series_ladder(
            origin, drawn, marks, Axis(f"{capitalised(young)} per spawner (log scale)", log=True)
        )
        title = f"Productivity when spawners are few ({name}), with 95% limits"
        caption = not_drawn(origin, alike, drawn, "it shows only series that can be compared")
    columns = [
        names(origin),
        years("Broods"),
        Column("Recruits at", _place, numeric=False),
        profiled(Fit.productivity),
    ]
    return Glance(
        [*answer, _broods_fitted(origin)]
        if answer
        else unfitted("productivity", alike.known(Fit.reason)),
        Listing(alike, columns),
        chart,
        title,
        caption,
        legend=[_LIMITS],
        spare=["Broods", "Recruits at"],
    )


def _broods_fitted(origin: Origin) -> str:
    """Why the report's figures for the same fish may differ."""
    is_usual = not (
        origin.options["late"] or origin.years or origin.options["recruits"] == "smolts"
    )
    if not is_usual or not origin.esu.periods:
        return ""
    return "These fits take all broods, while the report leaves out those before the dams (--late)."


def _place(fit: Fit) -> str:
    return {"spawning": "grounds", "smolts": "smolt stage"}.get(fit.recruits, fit.recruits)


def _only(result: Result, population: str) -> Result:
    return Result(
        {name: table.filter(Fit.population.col == population) for name, table in result.items()}
    )


def _of_one(origin: Origin, best: Fit, curves: int) -> list[str]:
    opening = (
        f"In the {fmt.span(best.first_year, best.last_year)} broods of "
        f"{subject(origin, best.population)},"
    )
    young = RECRUITS[best.recruits]
    if not best.identifiable or (best.productivity_upper is None and not best.productivity_lower):
        return [f"{opening} the data held do not show how many {young} a spawner can produce."]
    if best.productivity_upper is None:
        size = f"at least {two_digits(best.productivity_lower)} {young}"
    else:
        size = (
            f"about {two_digits(best.productivity)} "
            f"{young}{limits(best.productivity_lower, best.productivity_upper, two_digits)}"
        )
    when = (
        ", however many spawners there were"
        if best.model == "linear"
        else " when spawners were few"
    )
    choice = (
        f"That is by the best of {fmt.spelled(curves)} curves ({curve_name(best)})."
        if curves > 1
        else ""
    )
    return [f"{opening} each spawner produced {size}{when}.", choice]
