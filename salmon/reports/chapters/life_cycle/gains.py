"""The section on how the simulated run responds to gains at each stage of life."""

from collections.abc import Mapping
from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.life_cycle.life_cycle import EstuaryGain, OceanSummary, Sensitivity
from salmon.pipeline.life_cycle.setup import life_cycles
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.life_cycle.oceans import lender_of, ocean_name
from salmon.reports.charts import MUTED, Axis, Chart, Line, Panel

_LEVERS = {
    "slope": "Smolts per spawner",
    "ceiling": "Smolt capacity",
    "both": "Both freshwater gains",
    "early-ocean": "Early-ocean survival",
}
_QUOTED_GAIN = 0.2
# A chance that rests on fewer low runs than this is mostly Monte Carlo noise.
_FEWEST_LOW_RUNS = 20


@dataclass(frozen=True)
class Gains:
    gain: float
    change: Mapping[str, float | None]
    estuary_half: EstuaryGain
    estuary_most: EstuaryGain
    ocean: str
    threshold: float
    shows_low_years: bool
    lender: str | None
    chart: Chart
    sweep: Listing
    estuary: Listing


def _gains(study: Study) -> Gains | None:
    if study.esu.id not in life_cycles(study):
        return None
    result = study.run("life-cycle")
    sweep, estuary = result.rows(Sensitivity), result.rows(EstuaryGain)
    first = result.rows(OceanSummary)[0]
    shows_low_years = max(sweep.values(Sensitivity.p_below)) * sweep[0].runs >= _FEWEST_LOW_RUNS
    return Gains(
        gain=_QUOTED_GAIN,
        change={row.lever: row.spawners_change for row in sweep if row.increase == _QUOTED_GAIN},
        estuary_half=estuary.where(EstuaryGain.estuary_share.col == 0.5)[0],
        estuary_most=estuary[-1],
        ocean=ocean_name(first),
        threshold=first.threshold,
        shows_low_years=shows_low_years,
        lender=lender_of(study, first),
        chart=_chart(sweep, estuary, first.threshold if shows_low_years else None),
        sweep=Listing(sweep),
        estuary=Listing(estuary),
    )


def _chart(sweep: Rows[Sensitivity], estuary: Rows[EstuaryGain], low: float | None) -> Chart:
    change = Axis("Change", percent=True, name="Change in average spawners")
    chance = Axis("Chance", percent=True, zero=True)
    measures: list[tuple[str, Axis, str]] = [
        (Sensitivity.spawners_change, change, "Average spawners"),
        (
            Sensitivity.lambda_,
            Axis("Growth factor", name="Yearly growth factor (1 is no change)"),
            "Growth per year",
        ),
        *([(Sensitivity.p_below, chance, f"Any year under {fmt.number(low)}")] if low else []),
    ]
    panels = []
    for field, axis, title in measures:
        lines = [
            Line(rows.values(Sensitivity.increase), rows.frame[field], _LEVERS[lever], style)
            for style, (lever, rows) in enumerate(sweep.grouped_by(Sensitivity.lever).items())
        ]
        panels.append(Panel(lines, Axis("Size of the gain", percent=True), axis, title))
    shares = estuary.values(EstuaryGain.estuary_share)
    line = Line(
        shares, estuary.values(EstuaryGain.spawners_change), style=MUTED, name="Gain in the estuary"
    )
    share = Axis("Estuary's share of mortality", percent=True)
    panels.append(Panel([line], share, change, "Spawners, estuary gain"))
    return Chart(panels, columns=len(panels), panel_height=130)


SECTION = Section("life_cycle/gains", _gains)
