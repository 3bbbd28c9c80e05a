"""The series that NOAA's tables and figures show, and their layout."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Generic, TypeVar

import polars as pl

from salmon.pipeline import Result, Study
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.status.trends import CommonGeomean, OverYears, TrendFit, TrendSeries
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.charts import Chart, Panel
from salmon.reports.noted import printed_name

P = TypeVar("P", bound=OfPopulation)
R = TypeVar("R", bound=Row)
S = TypeVar("S", bound=OverYears)

_MOST_ROWS = 3
_TITLE_ROOM = 26
_NULLABLE: dict[type, object] = {int: Field[int | None], float: Field[float | None]}
KIND_HEADINGS = {
    "aggregate": "At the uppermost dam",
    "group": "Groups of populations",
    "index": "Index stocks (stream reaches)",
    "duplicate": "Set aside as copies of other counts",
}


class Headed(OfPopulation):
    heading: Field[str] = column("Heading", "The heading under which the series is listed.")


class ShownSeries(Headed, TrendSeries):
    """A series that was fitted."""


H = TypeVar("H", bound=Headed)


@dataclass(frozen=True)
class Shown:
    """`series` holds the populations and groups, or else whatever could be fitted.

    `end_year` is before `latest_year` where fewer than half of the populations reach that.
    """

    result: Result
    series: Rows[ShownSeries]
    others: Rows[ShownSeries]
    end_year: int
    latest_year: int

    def rows(self, table: type[P]) -> Rows[P]:
        """A table's rows for the series shown, in their order."""
        return Rows(table, _under_headings(self.series, self.result.rows(table)))

    @property
    def has_populations(self) -> bool:
        return bool(self.series.where(ShownSeries.pooled.col))

    @property
    def tallied(self) -> Rows[ShownSeries]:
        """The series that a finding counts. Groups would count their populations twice."""
        return self.series.where(ShownSeries.pooled.col) or self.series


def shown(study: Study) -> Shown:
    return study.remember("status series shown", lambda: _shown(study))


def _shown(study: Study) -> Shown:
    result = study.run("trends")
    fitted = result.rows(TrendSeries).where(TrendSeries.fitted.col)
    group = TrendSeries.mpg.col.fill_null("Populations")
    heading = TrendSeries.kind.col.replace_strict(KIND_HEADINGS, default=group)
    pooled_first = fitted.sorted_by(~TrendSeries.pooled.col).frame.with_columns(heading=heading)
    listed = grouped(Rows(ShownSeries, pooled_first), ShownSeries.heading)
    leading = TrendSeries.kind.col.is_in(["population", "group"])
    if not listed.where(leading):
        leading = pl.lit(True)
    series = listed.where(leading)
    fits = result.rows(TrendFit).where(TrendFit.pooled.col | is_among(series))
    end_year = max(result.rows(CommonGeomean).values(CommonGeomean.last_year))
    latest_year = max(fits.values(TrendFit.last_year))
    return Shown(result, series, listed.where(~leading), end_year, latest_year)


def is_among(rows: Rows[OfPopulation]) -> pl.Expr:
    """A test of whether a row's population is one of theirs."""
    return OfPopulation.population.col.is_in(rows.values(OfPopulation.population))


def headed(table: type[H], series: Rows[ShownSeries], rows: Rows[OfPopulation]) -> Rows[H]:
    """The rows of those series, in their order and with their headings."""
    return Rows(table, _under_headings(series, rows))


def _under_headings(series: Rows[ShownSeries], rows: Rows[OfPopulation]) -> pl.DataFrame:
    headings = series.frame.select(Headed.declared_fields)
    return headings.join(rows.frame, on=Headed.population, maintain_order="left_right")


def grouped(rows: Rows[P], field: Field[Any]) -> Rows[P]:
    """Rows that share a value brought together, in order of first appearance."""
    return rows.sorted_by(field.col.is_first_distinct().cum_sum().min().over(field))


def last_span(rows: Rows[S]) -> Rows[S]:
    return rows.where(OverYears.last_year.col == OverYears.last_year.col.max())


class SpansAcross(Generic[S]):
    """A row for each series and span of years, laid out with the spans side by side.

    `wide` has a row for each series, and a column such as `wild 2010-2014` for each of `exported`.
    """

    def __init__(self, view: Shown, rows: Rows[S], exported: Sequence[Field[Any]]) -> None:
        self._rows = {(row.population, fmt.span_of(row)): row for row in rows}
        self.spans = list(dict.fromkeys(span for _, span in self._rows))
        cells = {f"{field} {span}": (field, span) for span in self.spans for field in exported}
        series = view.series.where(is_among(rows))
        names = series.values(Headed.population)
        frame = series.frame.with_columns(
            pl.Series(name, [getattr(self._rows[one, span], field) for one in names])
            for name, (field, span) in cells.items()
        )
        # The spans come from the data, so these columns cannot be declared beforehand.
        wide_row: type[Headed] = type(
            "Wide",
            (Headed,),
            {
                name: column(name, field.meaning, unit=field.unit)
                for name, (field, _) in cells.items()
            }
            | {"__annotations__": {name: _NULLABLE[f.kind] for name, (f, _) in cells.items()}},
        )
        self.wide = Rows(wide_row, frame)

    def column(self, heading: str, span: str, cell: Callable[[S], str]) -> Column[Headed]:
        return Column(heading, lambda row: cell(self._rows[row.population, span]))


def name_column(study: Study) -> Column[OfPopulation]:
    return Column("Population", lambda row: short_name(printed_name(study, row.population)), False)


def filled(rows: Rows[R], columns: Sequence[Column[R]]) -> list[Column[R]]:
    """Less the columns that would hold only dashes."""
    return [each for each in columns if any(each.cell(row) != fmt.MISSING for row in rows)]


def series_listing(study: Study, rows: Rows[H], columns: Sequence[Column[H]]) -> Listing:
    return Listing(rows, [name_column(study), *filled(rows, columns)], group_by=Headed.heading)


def small_multiples(
    study: Study, rows: Rows[P], draw: Callable[[Rows[P]], Panel]
) -> Iterator[tuple[Chart, Rows[P]]]:
    """A panel for each series, shared evenly among charts of a few rows, each with its own data."""
    panels = {
        population: replace(
            draw(own), title=short_name(printed_name(study, population), _TITLE_ROOM)
        )
        for population, own in rows.grouped_by(OfPopulation.population).items()
    }
    if not (names := list(panels)):
        return
    count = len(names)
    columns, height = (4, 66) if count > 6 else (2, 105) if count in (1, 2, 4) else (3, 95)
    lines = math.ceil(count / columns)
    charts = math.ceil(lines / _MOST_ROWS)
    for start, end in pairwise(math.ceil(lines * at / charts) for at in range(charts + 1)):
        some = names[columns * start : columns * end]
        chart = Chart([panels[name] for name in some], min(columns, len(names)), height)
        yield chart, rows.where(OfPopulation.population.col.is_in(some))
