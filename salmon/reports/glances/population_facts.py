"""Who counted each population."""

from collections.abc import Mapping
from functools import partial

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.status.population_facts import (
    AgeShare,
    HeldCount,
    ReddCount,
    Replacement,
    SeriesSource,
)
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.status.phrases import agency_name, series_name
from salmon.reports.charts import (
    Axis,
    Line,
    Mark,
    Panel,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    names,
    panel_each,
    who,
    years,
)
from salmon.wording import capitalised, counted, listed


def glance(result: Result, origin: Origin) -> Glance:
    sources, counts = result.rows(SeriesSource), result.rows(HeldCount)
    tables: dict[str, Rows[OfPopulation]] = {
        "ages": result.rows(AgeShare),
        "redd counts": result.rows(ReddCount),
        "complete broods": result.rows(Replacement),
    }
    also = [f"{what} for {who(origin, rows)}" for what, rows in tables.items() if rows]
    answer = ["No spawner counts are held for those populations and years."]
    if sources:
        held = fmt.span(
            min(sources.values(SeriesSource.first_year)),
            max(sources.values(SeriesSource.last_year)),
        )
        answer = [
            f"The warehouse holds {counted(len(sources), 'series', 'series')} of spawner "
            f"counts for {who(origin, sources)}, over {held}."
        ]
    answer.append(f"There are {listed(also)}." if also else "")
    columns: list[Column[SeriesSource]] = [
        names(origin),
        field_column(SeriesSource.series, series_name),
        Column("Agency", lambda row: _agency(row.agency), numeric=False),
        years(),
        field_column(SeriesSource.n, fmt.number),
    ]
    styles = {
        series: style for style, series in enumerate(dict.fromkeys(counts.values(HeldCount.series)))
    }
    chart = panel_each(origin, counts, partial(_panel, styles))
    return Glance(
        answer,
        Listing(sources, columns),
        chart,
        "Each series of spawner counts, before any rescaling",
        dash="A dash means that the file names no agency.",
        spare=[SeriesSource.n.label, "Years"],
    )


def _agency(agency: str | None) -> str:
    """By its initials, since its name is too long for a column."""
    if agency is None:
        return fmt.MISSING
    return agency.upper() if agency.isalpha() else agency_name(agency)


def _panel(styles: Mapping[str, int], counts: Rows[HeldCount]) -> Panel:
    marks: list[Mark] = []
    for series, rows in counts.grouped_by(HeldCount.series).items():
        is_natural = bool(rows.known(HeldCount.natural_spawners))
        fish = HeldCount.natural_spawners if is_natural else HeldCount.total_spawners
        name = capitalised(series_name(series)) + ", hatchery fish included" * (not is_natural)
        marks.append(
            Line(
                rows.values(HeldCount.year),
                rows.values(fish),
                name,
                styles[series] + len(styles) * (not is_natural),
            )
        )
    return Panel(
        marks,
        Axis("Spawning year", years=True),
        Axis("Spawners, of natural origin unless the legend says otherwise", zero=True),
    )
