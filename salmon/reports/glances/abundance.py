"""What has been counted."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.abundance import (
    AT_A_DAM,
    DamCount,
    LatestCount,
    SpawnerCount,
    YearlyChange,
    headline_series,
)
from salmon.pipeline.status.seasons import dam_name, run_name
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.status.count_charts import spawner_panel
from salmon.reports.charts import (
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    FROM_A_DAM,
    OVERLAPPING,
    names,
    not_drawn,
    panel_each,
    spawners_of,
    who,
    years,
    yes_or_no,
)
from salmon.reports.noted import subject
from salmon.wording import capitalised, listed


def glance(result: Result, origin: Origin) -> Glance:
    latest = result.rows(LatestCount)
    if not latest:
        return _at_the_dam(result.rows(DamCount).having(DamCount.adults), origin)
    leading = headline_series(latest)
    held = fmt.span(
        min(leading.values(LatestCount.first_year)), max(leading.values(LatestCount.last_year))
    )
    kind = "Counts" if leading[0].population == AGGREGATE else "Spawner counts"
    answer = [f"{kind} for {who(origin, leading)} cover {held}."]
    if len(leading) == 1:
        answer.append(_latest_count(leading[0]))
    if changes := result.rows(YearlyChange).having(YearlyChange.change):
        answer.append(_change(changes[0], origin))
    at_dam = latest.where(LatestCount.kind.col == AGGREGATE, LatestCount.series.col.is_in(AT_A_DAM))
    columns: list[Column[LatestCount]] = [
        names(origin),
        years(),
        field_column(LatestCount.n, fmt.number),
        Column("Latest, all spawners", lambda row: fmt.number(row.total_spawners)),
        Column("Latest, natural origin", lambda row: fmt.number(row.natural_spawners)),
    ]
    counts = result.rows(SpawnerCount)
    drawn = counts if origin.selected else headline_series(counts)
    return Glance(
        answer,
        Listing(latest, columns),
        panel_each(origin, drawn, spawner_panel),
        f"{'Adults' if drawn[0].population == AGGREGATE else 'Spawners'} counted in each year",
        not_drawn(origin, latest, drawn, OVERLAPPING),
        legend=[FROM_A_DAM] * bool(at_dam),
        dash="A dash means that the latest count does not give that figure.",
        spare=[LatestCount.n.label, "Latest, all spawners"],
    )


def _fish(measure: str, population: str | None) -> str:
    """The whole run is seldom counted where it spawns."""
    words = spawners_of(measure)
    return words.replace("spawners", "adults") if population == AGGREGATE else words


def _latest_count(row: LatestCount) -> str:
    counts = (("total", row.total_spawners), ("natural", row.natural_spawners))
    known = [
        f"{fmt.number(fish)} {_fish(kind, row.population)}"
        for kind, fish in counts
        if fish is not None
    ]
    return f"The count of {row.last_year} was {listed(known)}." if known else ""


def _change(row: YearlyChange, origin: Origin) -> str:
    where = (
        subject(origin, row.population)
        if row.population
        else f"the {row.n} series counted in both years"
    )
    fish = _fish(
        "natural" if row.measure == SpawnerCount.natural_spawners else "total", row.population
    )
    return (
        f"In {where}, {fish} went from {fmt.number(row.previous_spawners)} in "
        f"{row.previous_year} to {fmt.number(row.spawners)} in {row.year}."
    )


def _at_the_dam(counts: Rows[DamCount], origin: Origin) -> Glance:
    if not counts:
        return Glance(["No counts are held for those populations and years."])

    def fish(row: DamCount) -> str:
        return capitalised(run_name(origin, row.run) + ", wild" * (row.origin == "wild"))

    dam, held = dam_name(counts[0].dam), counts.values(DamCount.year)
    whole = counts.where(DamCount.complete.col.fill_null(True)).sorted_by(DamCount.year)
    marks: list[Mark] = []
    for style, name in enumerate(dict.fromkeys(map(fish, whole))):
        own = [row for row in whole if fish(row) == name]
        points = [row.year for row in own], [row.adults for row in own]
        marks += [Line(*points, style=style), Points(*points, name, style)]
    columns: list[Column[DamCount]] = [
        field_column(DamCount.year, fmt.year),
        Column("Fish", fish, numeric=False),
        field_column(DamCount.adults, fmt.number),
        Column("Whole season?", lambda row: yes_or_no(row.complete), numeric=False),
    ]
    panel = Panel(marks, Axis("Calendar year", years=True), Axis("Adults", zero=True))
    return Glance(
        [
            (
                f"No spawner counts are held, but adults were counted at {dam} Dam in "
                f"{fmt.span(min(held), max(held))}."
            ),
            "A count at a dam mixes this ESU with any other that passes in the same season.",
        ],
        Listing(counts, columns),
        Chart([panel]) if marks else None,
        f"Adults counted at {dam} Dam",
    )
