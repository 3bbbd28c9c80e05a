"""The section on simulated runs under different oceans."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.life_cycle.life_cycle import EarlyOcean, Fan, OceanSummary
from salmon.pipeline.life_cycle.setup import life_cycles
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapter import Section
from salmon.reports.charts import GOAL, MUTED, Axis, Band, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.noted import Noted

_OCEANS = {
    "historical": "Historical ocean",
    "poor": "Poor ocean",
    "recent": "Latest 20 years",
    "bootstrap": "Random decades",
    "resampled": "Observed survival",
}
_VERSIONS = {"published": "Published rates", "fitted": "Refitted rates"}


@dataclass(frozen=True)
class Oceans:
    published: Mapping[str, OceanSummary]
    refitted: Mapping[str, OceanSummary]
    refit_lacks: str | None
    first: OceanSummary
    lender: str | None
    labels: Mapping[str, str]
    summary: Listing
    drawn: Rows[OceanSummary]
    fans: Chart
    survival: Rows[EarlyOcean]
    survival_chart: Chart | None
    notes: Noted


def ocean_name(row: OceanSummary) -> str:
    return _OCEANS.get(row.scenario, row.scenario)


def lender_of(study: Study, row: OceanSummary) -> str | None:
    return study.registry.esu(row.borrowed_from).name if row.borrowed_from else None


def _oceans(study: Study) -> Oceans | None:
    if study.esu.id not in life_cycles(study):
        return None
    results, refit_lacks = [study.run("life-cycle")], None
    try:
        # The sweeps have random numbers of their own, so skipping them changes no other figure.
        results.append(study.run("life-cycle", parameters="fitted", sweep_runs=0))
    except MissingDataError as missing:
        refit_lacks = missing.lacks
    summary = Rows(OceanSummary, (result.rows(OceanSummary) for result in results))
    drawn = results[0].rows(OceanSummary)[:2]
    survival = results[0].rows(EarlyOcean)
    return Oceans(
        published={row.scenario: row for row in summary if row.parameters == "published"},
        refitted={row.scenario: row for row in summary if row.parameters == "fitted"},
        refit_lacks=refit_lacks,
        first=summary[0],
        lender=lender_of(study, summary[0]),
        labels=_OCEANS,
        summary=oceans_listing(summary),
        drawn=drawn,
        fans=fans_chart(results[0].rows(Fan), drawn),
        survival=survival.sorted_by(EarlyOcean.survival),
        survival_chart=_survival_chart(results) if survival else None,
        notes=Noted(study, (note for result in results for note in result.notes)),
    )


def oceans_listing(summary: Rows[OceanSummary]) -> Listing:
    def growth(row: OceanSummary) -> str:
        return fmt.percent(None if row.lambda_ is None else row.lambda_ - 1, 1, signed=True)

    headed = summary.frame.with_columns(OceanSummary.parameters.col.replace(_VERSIONS))
    return Listing(
        Rows(OceanSummary, headed),
        [
            Column(OceanSummary.scenario.label, ocean_name, numeric=False),
            Column("Years drawn on", lambda row: fmt.span(row.first_year, row.last_year)),
            Column("Average spawners", lambda row: fmt.fish(row.mean_spawners)),
            Column("Growth per year", growth),
            Column("Chance of any low year", lambda row: fmt.risk(row.p_below)),
            Column("Share of years low", lambda row: fmt.rough_percent(row.share_years_below)),
        ],
        group_by=OceanSummary.parameters,
    )


def fans_chart(every_fan: Rows[Fan], drawn: Rows[OceanSummary]) -> Chart:
    fans = every_fan.where(Fan.scenario.col.is_in(drawn.values(OceanSummary.scenario)))
    low = Rule(drawn[0].threshold, label=f"Low year: {fmt.number(drawn[0].threshold)}", style=GOAL)
    x = Axis("Year of the simulation", limits=(0, drawn[0].horizon))
    panels = []
    for quantity, label, rule in (
        ("spawners", "Adult spawners", low),
        ("lambda", "Growth factor", Rule(1, name="No change")),
    ):
        of_quantity = fans.where(Fan.quantity.col == quantity)
        bottom, top = of_quantity.frame.select(pl.min(Fan.lower), pl.max(Fan.upper)).row(0)
        limits = (0 if quantity == "spawners" else min(bottom, 0.99), max(top, 1.01))
        for row in drawn:
            fan = of_quantity.where(Fan.scenario.col == row.scenario)
            years = fan.values(Fan.years_ahead)
            quartiles = fan.values(Fan.lower_quartile), fan.values(Fan.upper_quartile)
            marks: list[Mark] = [
                Band(
                    years,
                    fan.values(Fan.lower),
                    fan.values(Fan.upper),
                    "Simulations",
                    MUTED,
                    name="Middle 95% of simulations",
                ),
                Band(years, *quartiles, style=MUTED, name="Middle half of simulations"),
                Line(years, fan.values(Fan.median), "Median", MUTED),
                rule,
            ]
            panels.append(Panel(marks, x, Axis(label, limits=limits), ocean_name(row)))
    return Chart(panels, columns=2, panel_height=110 if len(drawn) == 1 else 90)


def _survival_chart(results: list[Result]) -> Chart:
    observed = results[0].rows(EarlyOcean)
    years, survival = observed.values(EarlyOcean.smolt_year), observed.values(EarlyOcean.survival)
    marks: list[Mark] = [Points(years, survival, "From smolts and returns")]
    labels = ("Modeled, published rates", "Modeled, refitted rates")
    for style, (result, label) in enumerate(zip(results, labels, strict=False), 1):
        if rows := result.rows(EarlyOcean).having(EarlyOcean.predicted):
            years = rows.values(EarlyOcean.smolt_year)
            marks.append(Line(years, rows.values(EarlyOcean.predicted), label, style))
    x = Axis("Year the smolts went to sea", years=True)
    y = Axis("Survival", percent=True, zero=True, name="Early-ocean survival")
    return Chart([Panel(marks, x, y)], panel_height=120)


SECTION = Section("life_cycle/oceans", _oceans)
