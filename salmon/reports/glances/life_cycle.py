"""How much the size of the run depends on the ocean."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.life_cycle.life_cycle import Fan, OceanSummary
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Listing
from salmon.reports.chapters.life_cycle.oceans import fans_chart, ocean_name, oceans_listing
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    depending,
)
from salmon.wording import counted


def glance(result: Result, origin: Origin) -> Glance:
    summary = result.rows(OceanSummary)
    first, ranked = summary[0], summary.sorted_by(OceanSummary.mean_spawners)
    version = "published" if first.parameters == "published" else "refitted"
    whose = (
        "another ESU, borrowed for lack of one of this ESU"
        if first.borrowed_from
        else "the whole run"
    )
    ends = ranked.where(OceanSummary.scenario.col.is_in(["historical", "poor"]))
    if len(ends) < 2:
        ends = Rows(OceanSummary, [ranked[0], ranked[-1]][: len(ranked)])
    sizes = ", against ".join(
        f"{fmt.fish(row.mean_spawners)} under “{ocean_name(row)}” "
        f"({fmt.span(row.first_year, row.last_year)})"
        for row in ends
    )
    answer = [
        f"In a {version} model of {whose}, adult spawners average about {sizes}.",
        f"The chance of a low year, with under {fmt.number(first.threshold)} spawners, at "
        f"some time in {counted(first.horizon, 'year')} is "
        f"{depending(summary.values(OceanSummary.p_below), fmt.risk, 'ocean')}.",
    ]
    fans = result.rows(Fan)
    has_growth = bool(fans.where(Fan.quantity.col == "lambda").known(Fan.lower))
    chart = fans_chart(fans, ends[::-1]) if has_growth else None
    title = f"Simulated runs in a {version} model of {whose}"
    return Glance(
        answer,
        Listing(summary, oceans_listing(summary).columns),
        chart,
        title,
        "The darker shading holds the middle half of the simulations.",
        spare=["Growth per year", "Years drawn on", "Share of years low"],
    )
