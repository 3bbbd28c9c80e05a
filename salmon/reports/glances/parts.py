"""The phrases, columns and chart layouts that glances share."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import polars as pl

from salmon.pipeline.analysis import Origin
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.tables import Row, Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.charts import (
    Axis,
    Chart,
    Intervals,
    Mark,
    Panel,
)
from salmon.reports.noted import printed_name, subject
from salmon.wording import counted, listed, some_of

P = TypeVar("P", bound=OfPopulation)
Form = Callable[[float | None], str]

RECRUITS = {
    "mouth": "adults at the river mouth",
    "spawning": "adults at the spawning grounds",
    "smolts": "smolts",
}
FROM_A_DAM = "The whole run's figures come from counts at a dam, and not all of those fish spawn."
OVERLAPPING = "series of different kinds can count the same fish"
_NOUNS = {"population": ("population", "populations"), "index": ("index stock", "index stocks")}
_USUAL_LOW_COUNT = 50
_MOST_NAMES = 4
# Beyond this many places, a difference from 0 or 1 is only the rounding of arithmetic.
_EXACT_PLACES = 9
two_digits: Form = partial(fmt.significant, digits=2)
two_places: Form = partial(fmt.number, decimals=2)


def share(part: float | None, decimals: int = 0) -> str:
    """As a percentage, which reads as none or as all only if it is."""
    if part is None:
        return fmt.MISSING
    part, step = round(part, _EXACT_PLACES), 0.01 / 10**decimals
    text = fmt.percent(part, decimals)
    if part and text == fmt.percent(0, decimals):
        return f"under {fmt.percent(step, decimals)}" if part > 0 else signed(part)
    if -1 < part < 0 and text == fmt.percent(-1, decimals):
        return signed(part)
    if part < 1 and text == fmt.percent(1, decimals):
        return f"over {fmt.percent(1 - step, decimals)}"
    return text


def signed(change: float | None) -> str:
    """A small change keeps its sign, and a great fall does not read as the loss of all."""
    if change is None:
        return fmt.MISSING
    change = round(change, _EXACT_PLACES)
    if 0 < abs(change) <= 0.005:
        return f"{'+' * (change > 0)}{fmt.significant(100 * change, 1)}%"
    if -1 < change <= -0.995:
        return fmt.percent(change, 1) if change > -0.9995 else "<−99.9%"
    return fmt.percent(change, signed=True)


def names(origin: Origin) -> Column[OfPopulation]:
    return Column("Population", lambda row: printed_name(origin, row.population), numeric=False)


def years(heading: str = "Years") -> Column[Any]:
    return Column(heading, fmt.span_of)


def yes_or_no(flag: bool | None) -> str:
    return {True: "yes", False: "no", None: fmt.MISSING}[flag]


def spawners_of(origin_of_fish: str) -> str:
    return "natural-origin spawners" if origin_of_fish == "natural" else "spawners of any origin"


def quasi_extinction(origin: Origin) -> str:
    """With its meaning, where the options have changed that."""
    low, is_total = origin.options["quasi_extinction"], origin.options["spawners"] == "total"
    if low == _USUAL_LOW_COUNT and not is_total:
        return "quasi-extinction"
    return (
        f"quasi-extinction (four years running of {low:,g} or fewer "
        f"spawners{' of any origin' * is_total})"
    )


def years_ahead(horizons: Sequence[int]) -> str:
    return f"{listed(map(str, horizons))} {'year' if list(horizons) == [1] else 'years'} ahead"


def limits(lower: float | None, upper: float | None, form: Form) -> str:
    """To follow a figure in a sentence. It is empty if the limits say nothing."""
    if lower is None or upper is None or form(lower) == form(upper):
        return ""
    return f" (95% limits {form(lower)} to {form(upper)})"


def between(values: Sequence[float], form: Form) -> str:
    return fmt.extent(form(min(values)), form(max(values)))


def depending(values: Sequence[float], form: Form, on: str) -> str:
    """As "5% to 30%, depending on the ocean", or the one figure if all print alike."""
    is_range = form(min(values)) != form(max(values))
    return between(values, form) + f", depending on the {on}" * is_range


def foremost(
    origin: Origin,
    rows: Rows[P],
    kinds: Sequence[str] = ("population", "index", "aggregate", "group", "duplicate"),
) -> Rows[P]:
    """The rows of the first of these kinds of series that has any, since the kinds overlap."""
    for kind in kinds:
        ids = [key for key, series in origin.populations.items() if series.kind == kind]
        if own := rows.where(OfPopulation.population.col.is_in(ids)):
            return own
    return rows


def _members(rows: Rows[OfPopulation]) -> list[str]:
    return list(dict.fromkeys(rows.values(OfPopulation.population)))


def is_one(rows: Rows[OfPopulation]) -> bool:
    return len(_members(rows)) == 1


def nouns(origin: Origin, rows: Rows[OfPopulation]) -> tuple[str, str]:
    kinds = {origin.populations[key].kind for key in _members(rows)}
    return _NOUNS.get(kinds.pop() if len(kinds) == 1 else "", ("series", "series"))


def who(origin: Origin, rows: Rows[OfPopulation]) -> str:
    """As "Marsh Creek" or "32 populations"."""
    if is_one(rows):
        return subject(origin, rows[0].population)
    return counted(len(_members(rows)), *nouns(origin, rows))


def some(origin: Origin, rows: Rows[OfPopulation], test: pl.Expr) -> str:
    """As "3 of the 32 populations", of those that pass the test."""
    return some_of(len(rows.where(test)), len(rows), *nouns(origin, rows))


def named(origin: Origin, rows: Rows[OfPopulation]) -> str:
    """Their names, or their number if they are many."""
    if len(_members(rows)) > _MOST_NAMES:
        return who(origin, rows)
    return listed(subject(origin, key) for key in _members(rows))


def not_drawn(origin: Origin, rows: Rows[OfPopulation], drawn: Rows[OfPopulation], why: str) -> str:
    """A chart's caption, if it leaves out series that the table has."""
    rest = rows.where(~OfPopulation.population.col.is_in(_members(drawn)))
    return f"The chart leaves out {named(origin, rest)}, because {why}." if rest else ""


def unfitted(what: str, reasons: Sequence[str]) -> list[str]:
    """The answer where nothing could be worked out, with the commonest reason."""
    return [
        f"The data held give no {what}.",
        *(reason for reason, _ in Counter(reasons).most_common(1)),
    ]


def ladder(labels: Sequence[str], marks: Sequence[Mark], axis: Axis) -> Chart:
    """A chart with a row for each label."""
    return Chart(
        [Panel(marks, axis, Axis(categories=labels))], panel_height=40 + 12 * max(len(labels), 3)
    )


def series_ladder(
    origin: Origin, rows: Rows[OfPopulation], marks: Sequence[Mark], axis: Axis
) -> Chart:
    return ladder([printed_name(origin, row.population) for row in rows], marks, axis)


def whiskers(rows: Rows[Row], *figures: str | pl.Expr) -> Intervals:
    """From the estimate and its two limits, with a place for each row."""
    estimate, lower, upper = (rows.frame.select(figure).to_series() for figure in figures)
    return Intervals(range(len(rows)), estimate, lower, upper)


def panel_each(origin: Origin, rows: Rows[P], draw: Callable[[Rows[P]], Panel]) -> Chart | None:
    series = rows.grouped_by(OfPopulation.population)
    if not series:
        return None
    count = len(series)
    columns, height = (
        (4, 72) if count > 9 else (3, 95) if count > 4 else (2, 130 if count > 1 else 200)
    )
    panels = [
        replace(
            draw(own), title=short_name(printed_name(origin, key), 14 + 64 // min(columns, count))
        )
        for key, own in series.items()
    ]
    return Chart(panels, columns, height)
