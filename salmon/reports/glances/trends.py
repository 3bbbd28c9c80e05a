"""Whether spawners are rising or falling, by NOAA's method."""

import math
from functools import partial
from typing import Any

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.status.smoothed import LatestTrend, Slope
from salmon.pipeline.status.trends import (
    CommonTotalTrend,
    CommonWildTrend,
    SpanTrend,
    State,
    TrendSeries,
)
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.status.trends import smoothed_marks
from salmon.reports.charts import (
    Axis,
    Panel,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    foremost,
    limits,
    names,
    not_drawn,
    panel_each,
    signed,
    some,
    spawners_of,
    unfitted,
    who,
    years,
)

_WENT = {
    "rising": "clearly rose",
    "falling": "clearly fell",
    "uncertain": "showed no clear rise or fall",
}
_KINDS = ("population", "group", "aggregate", "index", "duplicate")
_TWO_LIMITS = (
    "The direction rests on the first limits, which are for the change over these years. The "
    "limits with streaks are for a lasting trend, and allow for chance streaks of good and bad "
    "years."
)


def glance(result: Result, origin: Origin) -> Glance:
    fitted = result.rows(TrendSeries).where(TrendSeries.fitted.col)
    leading = OfPopulation.population.col.is_in(
        foremost(origin, fitted, _KINDS).values(TrendSeries.population)
    )
    states = result.rows(State).where(
        ~State.total_extrapolated.col, leading | bool(origin.selected)
    )
    chart = panel_each(origin, states, _panel)
    title = "Spawners as counted and as smoothed by NOAA's method"
    caption = not_drawn(
        origin, fitted, states, "it shows only one kind of series unless --population names others"
    )
    columns: list[Column[Any]] = [
        Column("Trend a year (95% limits)", _trend),
        Column("Direction", lambda row: row.direction or "too few counts", numeric=False),
        Column(
            "Limits with streaks", lambda row: _limits(row.underlying_lower, row.underlying_upper)
        ),
    ]
    table = partial(
        Glance,
        chart=chart,
        title=title,
        caption=caption,
        legend=[_TWO_LIMITS],
        dash="A dash marks a series with too few counts in those years.",
        spare=["Years", "Limits with streaks", "Direction"],
    )
    tables: dict[str, type[SpanTrend]] = {"natural": CommonWildTrend, "total": CommonTotalTrend}
    for basis, spans in tables.items():
        latest = result.rows(spans).where(SpanTrend.last_year.col == SpanTrend.last_year.col.max())
        if known := latest.where(leading).having(SpanTrend.slope):
            return table(
                _answer(origin, known, spawners_of(basis)),
                Listing(latest, [names(origin), *columns]),
            )
    own = result.rows(LatestTrend)
    answer = unfitted("trend", own.known(LatestTrend.reason))
    if own.having(LatestTrend.slope):
        answer = [
            "The counts are too few at one end of the latest years to give NOAA's trend for them.",
            "Each trend below ends at the last count of its own series.",
        ]
    columns.append(
        Column("Origin", lambda row: "natural" if row.basis == "natural" else "any", numeric=False)
    )
    return table(answer, Listing(own, [names(origin), years(), *columns]))


def _rate(slope: float | None) -> str:
    return signed(None if slope is None else math.expm1(slope))


def _limits(lower: float | None, upper: float | None) -> str:
    return fmt.interval(*(_rate(limit).removesuffix("%") for limit in (lower, upper)))


def _trend(row: Slope) -> str:
    within = _limits(row.adjusted_lower, row.adjusted_upper)
    return _rate(row.slope) + f" ({within})" * (within != fmt.MISSING)


def _answer(origin: Origin, trends: Rows[SpanTrend], fish: str) -> list[str]:
    first = trends[0]
    opening = f"Over {fmt.span(first.first_year, first.last_year)}, {fish}"
    beyond_chance = (Slope.underlying_lower.col > 0) | (Slope.underlying_upper.col < 0)
    lasting = trends.where(beyond_chance)
    has_changed = bool(trends.where(Slope.direction.col.is_in(["rising", "falling"])))
    streaks = "chance streaks of good and bad years"
    if len(trends) == 1:
        verdict = f"which is {'larger' if lasting else 'no larger'} than {streaks} could produce"
        if has_changed and not lasting:
            verdict = f"but it may not last, because {streaks} could produce as much"
        return [
            f"{opening} in {who(origin, trends)} {_WENT[first.direction or 'uncertain']}.",
            f"The trend is {_rate(first.slope)} a "
            f"year{limits(first.adjusted_lower, first.adjusted_upper, _rate)}, {verdict}.",
        ]
    if lasting:
        verdict = (
            f"In {some(origin, trends, beyond_chance)}, the trend is larger than {streaks} could "
            "produce, and so points to a lasting change."
        )
    elif has_changed:
        verdict = (
            "That says what happened in those years, and not that it will last, because "
            f"{streaks} could produce changes as large."
        )
    else:
        verdict = f"No trend is larger than {streaks} could produce."
    rose = len(trends.where(Slope.direction.col == "rising"))
    return [
        f"{opening} clearly fell in {some(origin, trends, Slope.direction.col == 'falling')} "
        f"with enough counts, and clearly rose in {rose or 'none'}.",
        verdict,
    ]


def _panel(states: Rows[State]) -> Panel:
    return Panel(
        smoothed_marks(states),
        Axis("Spawning year", years=True),
        Axis("Spawners (log scale)", log=True),
    )
