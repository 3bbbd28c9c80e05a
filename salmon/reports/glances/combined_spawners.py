"""One series of spawners for each population."""

from collections import Counter

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.combined_spawners import CombinedSpawners, CombinedTotal
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.charts import (
    MUTED,
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    is_one,
    limits,
    names,
    panel_each,
    spawners_of,
    who,
)
from salmon.wording import capitalised, counted, listed

# Each basis in the report's words, with its style and whether its points are hollow.
_BASES = {
    "counted": ("counted", 0, False),
    "other series": ("rescaled", 1, False),
    "modelled": ("modeled", 0, True),
}
_SPARE = ("Basis", "Origin")


def glance(result: Result, origin: Origin) -> Glance:
    values = result.rows(CombinedSpawners)
    if not values:
        return Glance(["No counts are held for those populations and years."])
    held, bases = values.values(CombinedSpawners.year), Counter(_basis(row) for row in values)
    shares = listed(
        f"{fmt.number(bases[word])} {'was' if bases[word] == 1 else 'were'} {word}"
        for word, _, _ in _BASES.values()
        if bases[word]
    )
    made = (
        f"Of the {counted(len(values), 'yearly value')} for {who(origin, values)} over "
        f"{fmt.span(min(held), max(held))}, {shares}."
    )
    # A year in which nothing was counted is the model's guess, so it is no answer.
    seen = values.where(CombinedSpawners.basis.col != "modelled") or values
    latest = seen.where(
        CombinedSpawners.year.col
        == CombinedSpawners.year.col.max().over(CombinedSpawners.population)
    )
    columns: list[Column[CombinedSpawners]] = [
        Column("Year" if is_one(values) else "Last count", lambda row: fmt.year(row.year)),
        Column("Spawners (95% limits)", _figure),
        Column("Basis", _basis, numeric=False),
        Column(
            "Origin", lambda row: "natural" if row.origin == "natural" else "any", numeric=False
        ),
    ]
    listing = (
        Listing(values, columns) if is_one(values) else Listing(latest, [names(origin), *columns])
    )
    totals = result.rows(CombinedTotal)
    if is_one(values):
        answer = [_spawned(latest[0], who(origin, values)), made]
    elif origin.selected or not totals:
        answer = [made]
    else:
        # As in the report, a total needs counts from a third of the populations.
        last = (
            totals.where(3 * CombinedTotal.counted.col >= CombinedTotal.populations.col) or totals
        )[-1]
        summed = counted(last.populations, "population")
        answer = [_spawned(last, f"the {summed} summed, of which {last.counted} had a count"), made]
        title = f"{capitalised(spawners_of(last.origin))} in {summed} together, with 95% limits"
        return Glance(
            answer, listing, Chart([_total_panel(totals)], panel_height=200), title, spare=_SPARE
        )
    return Glance(
        answer,
        listing,
        panel_each(origin, values, _panel),
        "Spawners in each year, with 95% limits",
        spare=_SPARE,
    )


def _basis(row: CombinedSpawners) -> str:
    return _BASES[row.basis][0]


def _figure(row: CombinedSpawners) -> str:
    return fmt.with_interval(*map(fmt.fish, (row.natural_spawners, row.lower, row.upper)))


def _spawned(row: CombinedSpawners | CombinedTotal, where: str) -> str:
    return (
        f"In {row.year} there were about {fmt.fish(row.natural_spawners)} {spawners_of(row.origin)}"
        f"{limits(row.lower, row.upper, fmt.fish)} in {where}."
    )


def _total_panel(totals: Rows[CombinedTotal]) -> Panel:
    at, fish, lower, upper = totals.frame.select(
        CombinedTotal.year, CombinedTotal.natural_spawners, CombinedTotal.lower, CombinedTotal.upper
    )
    return Panel(
        [Band(at, lower, upper), Line(at, fish)],
        Axis("Spawning year", years=True),
        Axis("Spawners (log scale)", log=True),
    )


def _panel(values: Rows[CombinedSpawners]) -> Panel:
    year, fish = CombinedSpawners.year, CombinedSpawners.natural_spawners
    at, lower, upper = values.frame.select(year, CombinedSpawners.lower, CombinedSpawners.upper)
    marks: list[Mark] = [Band(at, lower, upper), Line(at, values.values(fish), style=MUTED)]
    for basis, (word, style, hollow) in _BASES.items():
        if rows := values.where(CombinedSpawners.basis.col == basis):
            marks.append(
                Points(rows.values(year), rows.values(fish), capitalised(word), style, hollow)
            )
    up = Axis(
        f"{capitalised(spawners_of(values[0].origin))} (log scale)",
        log=True,
        zero=0 in values.values(fish),
    )
    return Panel(marks, Axis("Spawning year", years=True), up)
