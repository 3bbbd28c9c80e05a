"""NOAA's smoothed series, geometric means and trends, with what they hide beside them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from salmon.pipeline import Study
from salmon.pipeline.status.smoothed import LatestTrend, Slope
from salmon.pipeline.status.trends import (
    CommonFractionWild,
    CommonGeomean,
    CommonTotalTrend,
    CommonWildTrend,
    FractionWild,
    Geomean,
    MeanKind,
    OverYears,
    SpanTrend,
    State,
    TrendFit,
    WildTrend,
)
from salmon.pipeline.tables import Field, Rows, column
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapter import Chapter, Section
from salmon.reports.chapters.status.phrases import trend_with_limits
from salmon.reports.chapters.status.series import (
    Headed,
    Shown,
    ShownSeries,
    SpansAcross,
    headed,
    is_among,
    last_span,
    series_listing,
    shown,
    small_multiples,
)
from salmon.reports.charts import MUTED, Axis, Band, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.charts.marks import PALE
from salmon.reports.noted import Noted, printed_name

_FEWEST_SIDE_BY_SIDE = 5
_SPAWNERS = Axis("Spawners (log scale)", log=True)
_EXPORTED_MEANS = (
    Geomean.wild,
    Geomean.total,
    Geomean.wild_change,
    Geomean.total_change,
    Geomean.wild_counts,
    Geomean.total_counts,
    Geomean.zeros,
)
_SLOPE_AND_LIMITS = (
    Slope.slope,
    Slope.lower,
    Slope.upper,
    Slope.adjusted_lower,
    Slope.adjusted_upper,
)


class _HeadedMean(Headed, Geomean):
    """A band's means, under the heading of its series."""


class _HeadedTrend(Headed, LatestTrend):
    """A series' latest trend, under its heading."""


class _BothTrends(WildTrend):
    """The trend of wild spawners, and beside it that of the total."""

    total_slope: Field[float | None] = column("Total trend", "The trend of total spawners.")
    total_lower: Field[float | None] = column("Lower limit", "NOAA's lower limit of it.")
    total_upper: Field[float | None] = column("Upper limit", "NOAA's upper limit of it.")
    total_adjusted_lower: Field[float | None] = column("Adjusted", "Its adjusted lower limit.")
    total_adjusted_upper: Field[float | None] = column("Adjusted", "Its adjusted upper limit.")


@dataclass(frozen=True)
class SmoothedChart:
    """`low_year` is the year in which most series were at their lowest. `lowest` names them."""

    chart: Chart
    drawn: int
    low_year: int
    lowest: list[str]


@dataclass(frozen=True)
class SmoothedSeries:
    joint_fit: TrendFit | None
    series: Rows[ShownSeries]
    charts: list[SmoothedChart]
    notes: Noted


def _smoothed(study: Study) -> SmoothedSeries:
    view = shown(study)
    states = view.rows(State).where(~State.total_extrapolated.col)
    years = Axis("Spawning year", years=True)
    charts = small_multiples(
        study, states, lambda own: Panel(smoothed_marks(own), years, _SPAWNERS)
    )
    return SmoothedSeries(
        joint_fit=view.result.rows(TrendFit).where(TrendFit.pooled.col).first(),
        series=view.tallied,
        charts=[_with_low_point(chart, rows) for chart, rows in charts],
        notes=Noted(study, view.result.notes),
    )


def _with_low_point(chart: Chart, states: Rows[State]) -> SmoothedChart:
    lows = states.sorted_by(pl.coalesce(State.total, State.wild))
    lows = lows.where(State.population.col.is_first_distinct())
    ((year, _),) = Counter(sorted(lows.values(State.year), reverse=True)).most_common(1)
    lowest = lows.where(State.year.col == year).values(State.population)
    return SmoothedChart(chart, len(lows), year, lowest)


def smoothed_marks(states: Rows[State]) -> list[Mark]:
    years, has_total = states.values(State.year), bool(states.known(State.total))
    counts, lower, upper = map(
        states.values,
        (State.raw_total, State.total_lower, State.total_upper)
        if has_total
        else (State.raw_wild, State.wild_lower, State.wild_upper),
    )
    marks: list[Mark] = [Points(years, counts, "Counted")]
    # An extreme fit has limits of no width, which would show only in the legend.
    if any(low and high and high > 1.02 * low for low, high in zip(lower, upper, strict=True)):
        marks.insert(0, Band(years, lower, upper, "95% limits", PALE))
    if has_total:
        marks.append(Line(years, states.values(State.total), "Smoothed, all spawners", MUTED))
    wild = states.where(~State.wild_extrapolated.col, State.wild.col >= 0.5)
    if not has_total or any(share < 0.99 for share in wild.known(State.fraction_wild)):
        marks.append(
            Line(
                wild.values(State.year),
                wild.values(State.wild),
                "Smoothed, natural origin",
                style=1,
            )
        )
    if zeros := [year for year, count in zip(years, counts, strict=True) if count == 0]:
        marks.append(Points(zeros, [1] * len(zeros), "Zero, drawn at 1", style=4, hollow=True))
    return marks


@dataclass(frozen=True)
class Change:
    population: str
    change: float


@dataclass(frozen=True)
class Comparison:
    """The last five years against the five before, in the series that have both.

    `thin` counts those whose last mean rests on fewer than two counts.
    """

    is_natural: bool
    changes: list[Change]
    higher: int
    lower: int
    thin: int


@dataclass(frozen=True)
class FiveYearMeans:
    has_populations: bool
    has_natural: bool
    has_totals: bool
    natural_exceeds_total: bool
    end_year: int
    latest_year: int
    last_band: Geomean
    counted_change: Comparison | None
    smoothed_change: Comparison | None
    counted_means: Listing | None
    smoothed_means: Listing | None
    bands_with_zeros: Listing
    most_flattered: Geomean | None
    notes: Noted


def _five_year_means(study: Study) -> FiveYearMeans | None:
    view = shown(study)
    raw, smoothed = _bands(view, "raw"), _bands(view, "smoothed")
    if not (raw or smoothed):
        return None
    with_zeros = raw.where(Geomean.zeros.col > 0)
    flattery = Geomean.total.col / Geomean.total_with_zeros.col
    return FiveYearMeans(
        has_populations=view.has_populations,
        has_natural=bool((raw or smoothed).known(Geomean.wild)),
        has_totals=bool((raw or smoothed).known(Geomean.total)),
        natural_exceeds_total=bool(raw.where(Geomean.wild.col > Geomean.total.col + 1)),
        end_year=view.end_year,
        latest_year=view.latest_year,
        last_band=last_span(raw or smoothed)[0],
        counted_change=_comparison(view, raw),
        smoothed_change=_comparison(view, smoothed),
        counted_means=_means_listing(study, raw, lambda band: "†" * bool(band.zeros)),
        smoothed_means=_means_listing(study, smoothed, lambda b: "*" * (_fewest_counts(b) < 2)),
        bands_with_zeros=Listing(headed(_HeadedMean, view.series, with_zeros)),
        most_flattered=with_zeros.where(flattery > 1).sorted_by(flattery, descending=True).first(),
        notes=Noted(study, view.result.notes),
    )


def _comparison(view: Shown, bands: Rows[Geomean]) -> Comparison | None:
    """Of natural-origin spawners, unless the totals can compare over twice as many series."""
    last = last_span(bands).where(is_among(view.tallied))
    is_natural = 2 * len(last.known(Geomean.wild_change)) >= len(last.known(Geomean.total_change))
    field = Geomean.wild_change if is_natural else Geomean.total_change
    changes = [Change(band.population, getattr(band, field)) for band in last.having(field)]
    higher, lower = len(last.where(field.col > 0)), len(last.where(field.col < 0))
    counts = Geomean.wild_counts if is_natural else Geomean.total_counts
    thin = len(last.having(field).where(counts.col < 2))
    return Comparison(is_natural, changes, higher, lower, thin) if changes else None


def _bands(view: Shown, kind: MeanKind) -> Rows[Geomean]:
    """Less the bands in which no series has a mean of either kind."""
    has_mean = pl.coalesce(Geomean.wild, Geomean.total).is_not_null().any().over(Geomean.last_year)
    return view.rows(CommonGeomean).where(has_mean, Geomean.kind.col == kind)


def _fewest_counts(band: Geomean) -> int:
    means = ((band.wild, band.wild_counts), (band.total, band.total_counts))
    return min((counts for mean, counts in means if mean is not None), default=2)


def _pair(first: str, bracketed: str = fmt.MISSING) -> str:
    return first if bracketed == fmt.MISSING else f"{first} ({bracketed})"


def _means(*means: float | None) -> str:
    return _pair(*map(fmt.number, means))


def _changes(*changes: float | None) -> str:
    return _pair(*(fmt.percent(change).removesuffix("%") for change in changes))


def _means_listing(
    study: Study, bands: Rows[Geomean], mark: Callable[[Geomean], str]
) -> Listing | None:
    if not bands:
        return None
    has_wild = bool(bands.known(Geomean.wild))

    def means(band: Geomean) -> str:
        return mark(band) + (_means(band.wild, band.total) if has_wild else _means(band.total))

    def change(band: Geomean) -> str:
        total = band.total_change
        return _changes(band.wild_change, total) if has_wild else _changes(total)

    across = SpansAcross(shown(study), bands, _EXPORTED_MEANS)
    columns = [across.column(span, span, means) for span in across.spans]
    columns.append(across.column("% change", across.spans[-1], change))
    return series_listing(study, across.wide, columns)


@dataclass(frozen=True)
class Trends:
    has_populations: bool
    is_natural: bool
    has_natural: bool
    latest: Rows[SpanTrend]
    clear_to_noaa: int
    underlying: int
    slopes: Listing | None
    side_by_side: Chart | None
    own_years: Listing


def _trends(study: Study) -> Trends | None:
    view = shown(study)
    key = OverYears.declared_fields
    totals = view.rows(CommonTotalTrend).frame.select(
        *key, pl.col(_SLOPE_AND_LIMITS).name.prefix("total_")
    )
    both = Rows(
        _BothTrends, view.rows(CommonWildTrend).frame.join(totals, on=key, maintain_order="left")
    )
    has_slope = pl.coalesce(_BothTrends.slope, _BothTrends.total_slope).is_not_null()
    both = both.where(
        has_slope.any().over(OverYears.last_year), has_slope.any().over(OverYears.population)
    )
    current = both.where(has_slope, OverYears.last_year.col == view.end_year)
    apart = Rows(ShownSeries, [view.series.where(~is_among(current)), view.others])
    own_years = _own_years_listing(study, view, apart)
    if not (both or own_years):
        return None

    def latest(table: type[SpanTrend]) -> Rows[SpanTrend]:
        last_year = max(both.values(OverYears.last_year), default=view.end_year)
        rows = view.rows(table).where(is_among(view.tallied), SpanTrend.last_year.col == last_year)
        return rows.having(SpanTrend.slope)

    natural = latest(CommonWildTrend)
    rows = natural or latest(CommonTotalTrend)
    return Trends(
        has_populations=view.has_populations,
        is_natural=bool(natural),
        has_natural=bool(both.known(_BothTrends.slope)),
        latest=rows,
        clear_to_noaa=len(rows.where((Slope.lower.col > 0) | (Slope.upper.col < 0))),
        underlying=len(
            rows.where((Slope.underlying_lower.col > 0) | (Slope.underlying_upper.col < 0))
        ),
        slopes=_slopes_listing(study, view, both) if both else None,
        side_by_side=_side_by_side(study, view) if rows else None,
        own_years=own_years,
    )


def _limits(lower: float | None, upper: float | None) -> str:
    return fmt.MISSING if lower is None else f"({fmt.number(lower, 2)}, {fmt.number(upper, 2)})"


def _slope(slope: float | None, lower: float | None, upper: float | None) -> str:
    return fmt.MISSING if slope is None else f"{fmt.number(slope, 2)} {_limits(lower, upper)}"


def _slopes_listing(study: Study, view: Shown, both: Rows[_BothTrends]) -> Listing:
    kind = "wild" if both.known(_BothTrends.slope) else "total"

    def adjusted_limits(row: _BothTrends) -> str:
        if kind == "wild":
            return _limits(row.adjusted_lower, row.adjusted_upper)
        return _limits(row.total_adjusted_lower, row.total_adjusted_upper)

    of_total = _BothTrends.declared_fields[len(WildTrend.declared_fields) :]
    across = SpansAcross(view, both, [*_SLOPE_AND_LIMITS, *of_total])
    adjusted = across.column("Wider limits", across.spans[-1], adjusted_limits)
    wild = [
        across.column(f"Natural, {span}", span, lambda row: _slope(row.slope, row.lower, row.upper))
        for span in across.spans
    ]
    totals = [
        across.column(
            f"All, {span}",
            span,
            lambda row: _slope(row.total_slope, row.total_lower, row.total_upper),
        )
        for span in across.spans
    ]
    columns = [*wild, adjusted, *totals] if kind == "wild" else [*totals, adjusted]
    return series_listing(study, across.wide, columns)


def _own_years_listing(study: Study, view: Shown, series: Rows[ShownSeries]) -> Listing:
    return series_listing(
        study,
        headed(_HeadedTrend, series, view.result.rows(LatestTrend).having(LatestTrend.slope)),
        [
            Column("Spawners", lambda row: "natural origin" if row.basis == "natural" else "all"),
            Column("Years", lambda row: fmt.span(row.first_year, row.last_year)),
            Column(
                "Trend a year (95% limits)",
                lambda r: trend_with_limits(r.slope, r.adjusted_lower, r.adjusted_upper),
            ),
        ],
    )


def _side_by_side(study: Study, view: Shown) -> Chart | None:
    pooled = view.series.where(ShownSeries.pooled.col)
    if len(pooled) < _FEWEST_SIDE_BY_SIDE:
        return None

    def strips(
        table: type[OverYears], value: pl.Expr, title: str, y: Axis, rule: float | None
    ) -> Panel | None:
        rows = view.rows(table).where(is_among(pooled), value.is_not_null())
        rows = rows.sorted_by(OverYears.last_year, OverYears.population)
        if not rows:
            return None
        # Populations are fanned out sideways so that equal values stay apart.
        fan = (pl.int_range(pl.len()) + 0.5) / pl.len() - 0.5
        place = OverYears.last_year.col.rank("dense") - 1 + 0.5 * fan.over(OverYears.last_year)
        places, values = rows.frame.select(place=place, value=value).get_columns()
        each = [printed_name(study, row.population) for row in rows]
        marks: list[Mark] = [Points(places, values, hollow=True, each=each)]
        x = Axis(categories=list(dict.fromkeys(map(_short_span, rows))), name="Years")
        return Panel(marks if rule is None else [Rule(rule, name="No change"), *marks], x, y, title)

    def ratio(change: Field[float | None], counts: Field[int]) -> pl.Expr:
        return pl.when(Geomean.kind.col == "smoothed", counts.col >= 2).then(1 + change.col)

    wild = ratio(Geomean.wild_change, Geomean.wild_counts)
    total = ratio(Geomean.total_change, Geomean.total_counts)
    times = Axis(log=True, name="Five-year mean divided by the one before")
    slope = Axis(name="Yearly change in the natural log of spawners")
    share = Axis(percent=True, limits=(0, 1.05), name="Natural-origin share")
    panels = [
        strips(CommonGeomean, wild, "Change in natural-origin spawners", times, 1),
        strips(CommonGeomean, total, "Change in all spawners", times, 1),
        strips(CommonWildTrend, WildTrend.slope.col, "Trend in natural-origin spawners", slope, 0),
        strips(
            CommonFractionWild, FractionWild.fraction_wild.col, "Natural-origin share", share, None
        ),
    ]
    drawn = [panel for panel in panels if panel]
    return Chart(drawn, columns=2, panel_height=100) if drawn else None


def _short_span(row: OverYears) -> str:
    first, last = row.first_year, row.last_year
    return f"{first}–{last % 100:02}" if first // 100 == last // 100 else fmt.span_of(row)


CHAPTER = Chapter(
    "status/trends_chapter",
    40,
    [
        Section("status/smoothed", _smoothed),
        Section("status/five_year_means", _five_year_means),
        Section("status/trends", _trends),
    ],
)
