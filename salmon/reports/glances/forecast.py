"""The outlook for the next ten years."""

from dataclasses import replace

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.forecast import EsuForecast, Forecast, ForecastRisk
from salmon.pipeline.status.hindcast import Skill
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.charts import (
    MUTED,
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    depending,
    is_one,
    names,
    panel_each,
    quasi_extinction,
    spawners_of,
    unfitted,
    who,
    years_ahead,
)
from salmon.wording import capitalised, counted


def glance(result: Result, origin: Origin) -> Glance:
    ahead, totals, risks = (
        result.rows(Forecast),
        result.rows(EsuForecast),
        result.rows(ForecastRisk),
    )
    if not ahead:
        return Glance(unfitted("forecast", risks.known(ForecastRisk.reason)))
    risk_25 = {row.population: row.risk_25 for row in risks}
    columns: list[Column[Forecast]] = [
        field_column(Forecast.year, fmt.year),
        Column("Spawners", lambda row: fmt.fish(row.median)),
        Column(
            "80% limits", lambda row: fmt.interval(fmt.fish(row.lower_80), fmt.fish(row.upper_80))
        ),
    ]
    chart = panel_each(origin, ahead, _panel)
    is_total = bool(totals) and not (origin.selected or is_one(ahead))
    if is_one(ahead):
        columns.append(
            Column("95% limits", lambda row: fmt.interval(fmt.fish(row.lower), fmt.fish(row.upper)))
        )
        listing, outlook = Listing(ahead, columns), _outlook(ahead[-1], who(origin, ahead))
    else:
        last = ahead.where(Forecast.population.col.is_last_distinct())
        risk: Column[Forecast] = Column(
            "Risk in 25 years", lambda row: fmt.risk(risk_25.get(row.population))
        )
        listing = Listing(last, [names(origin), *columns, risk])
        outlook = (
            "If good and bad years come and go as before, the middle forecast for "
            f"{last[0].year} is "
            f"{between(last.values(Forecast.median), fmt.fish)} spawners in each of "
            f"{who(origin, last)}."
        )
        if is_total:
            summed = f"{counted(totals[-1].populations, 'population')} together"
            outlook = _outlook(totals[-1], summed)
            chart = Chart([replace(_panel(totals), title=summed)], panel_height=200)
    danger = ""
    if known := risks.known(ForecastRisk.risk_25):
        size = depending(known, fmt.risk, "population")
        danger = f"The risk of {quasi_extinction(origin)} within 25 years is {size}."
    return Glance(
        [outlook, danger, _record(result.rows(Skill), is_total)],
        listing,
        chart,
        "The outlook for spawners",
        spare=["95% limits"] if is_one(ahead) else [Forecast.year.label],
    )


def _outlook(row: Forecast | EsuForecast, where: str) -> str:
    return (
        "If good and bad years come and go as before, the counts point to between "
        f"{fmt.fish(row.lower_80)} and {fmt.fish(row.upper_80)} {spawners_of(row.origin)} in "
        f"{where} in {row.year}. The middle of that range is about {fmt.fish(row.median)}."
    )


def _record(skill: Rows[Skill], is_total: bool) -> str:
    own, naive = (
        (Skill.total_rmse, Skill.total_naive_rmse) if is_total else (Skill.rmse, Skill.naive_rmse)
    )
    skill = skill.having(own)
    if not skill:
        return "The method was not tested on these counts, so treat this with caution."
    if lost := skill.where(own.col > naive.col).values(Skill.horizon):
        return (
            "Tested on past years, the method did worse than assuming no change "
            f"{years_ahead(lost)}."
        )
    return (
        "Tested on past years, the method did no worse than assuming no change "
        f"{years_ahead(skill.values(Skill.horizon))}."
    )


def _panel(ahead: Rows[Forecast] | Rows[EsuForecast]) -> Panel:
    at, median, lower, upper, lower_80, upper_80 = ahead.frame.select(
        Forecast.year,
        Forecast.median,
        Forecast.lower,
        Forecast.upper,
        Forecast.lower_80,
        Forecast.upper_80,
    )
    marks: list[Mark] = [
        Band(at, lower, upper, "95% limits", MUTED),
        Band(at, lower_80, upper_80, "80% limits"),
        Line(at, median, "Middle forecast"),
    ]
    return Panel(
        marks,
        Axis("Spawning year", years=True),
        Axis(f"{capitalised(spawners_of(ahead[0].origin))} (log scale)", log=True),
    )
