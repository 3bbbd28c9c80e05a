"""The values that a chart shows under the pointer, rounded as the report rounds them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from salmon.reports import formats as fmt
from salmon.reports.charts.marks import (
    Axis,
    Band,
    Bars,
    Heatmap,
    Intervals,
    Line,
    Mark,
    Names,
    Panel,
    Points,
    Tiles,
    Values,
)
from salmon.reports.charts.scales import Scale, floats
from salmon.reports.charts.shapes import Frame, box

Form = Callable[[float], str]

_MOST_STOPS_ON_A_CURVE, _MOST_VALUES_LISTED, _MOST_LINES_NAMED, _POINT_REACH = 20, 3, 8, 3.5
_FISH = re.compile(r"\b(spawners|adults|fish|recruits|smolts)\b", re.IGNORECASE)
# An axis with no label that reaches this far counts fish.
_LEAST_REACH_OF_FISH = 20


class _Reading(NamedTuple):
    """What one mark says at one position. `value` is NaN for what is not a single number."""

    position: float
    label: str
    words: str
    value: float = math.nan
    name: str = ""


def hover_areas(panel: Panel, frame: Frame) -> str:
    """Clear shapes over the panel. A browser shows each one's title, with no script."""
    along = frame.y if frame.sideways else frame.x
    is_stepped = bool(along.axis.years or along.axis.categories)
    marks = [mark for mark in panel.marks if is_stepped or not isinstance(mark, Points)]
    areas = [*_strips(marks, frame, is_stepped), *_cells(panel, frame)]
    areas += [] if is_stepped else _points(panel, frame)
    return f'<g class="values" fill-opacity="0">{"".join(areas)}</g>' if areas else ""


def titled(*lines: str) -> str:
    shown = ("".join(char if char.isprintable() else " " for char in line) for line in lines)
    return "<title>" + escape("\n".join(filter(None, shown))) + "</title>"


def _form(scale: Scale) -> Form:
    """An axis's label says what it measures, and so how finely the report prints it."""
    label = scale.axis.label
    if scale.axis.percent:
        if label.startswith("Risk"):
            return fmt.risk
        if label.startswith(("Share of minimum", "Share of target")):
            return fmt.rough_percent
        return fmt.chance if label.startswith(("Chance", "Probability")) else _percent
    if label.startswith(("Redds", "Year")):
        return fmt.number
    is_fish = _FISH.search(label) if label else scale.high >= _LEAST_REACH_OF_FISH
    return fmt.fish if is_fish and not re.search(r"\b(per|Trend)\b", label) else _measure


def _percent(share: float) -> str:
    if abs(share) < 0.1:
        return fmt.percent(share, 1 if share else 0)
    return "−" * (share < 0) + fmt.rough_percent(abs(share))


def _measure(value: float) -> str:
    return fmt.number(value, 2) if 0.1 <= abs(value) < 10 else fmt.significant(value, 2)


def _finite(*columns: Values) -> Iterator[list[float]]:
    """The rows that have their first two values."""
    rows = np.column_stack([floats(column) for column in columns])
    yield from rows[np.isfinite(rows[:, :2]).all(axis=1)].tolist()


def _readings(mark: Mark, form: Form) -> Iterator[_Reading]:
    def limit(value: float) -> str:
        return form(value) if math.isfinite(value) else fmt.MISSING

    # Estimates of fish are rounded, and counts are not.
    if form is fmt.fish and re.search(r"\b[Cc]ounted$", mark.label):
        form = fmt.number
    match mark:
        case Points() if "drawn at" in mark.label:
            yield from (_Reading(x, "", mark.label) for x, _ in _finite(mark.x, mark.y))
        case Line() | Points():
            yield from (_Reading(x, mark.label, form(y), y) for x, y in _finite(mark.x, mark.y))
        case Bars():
            for at, value in _finite(mark.position, mark.value):
                yield _Reading(at, mark.label, form(value), value)
        case Intervals():
            for at, value, low, high in _finite(
                mark.position, mark.estimate, mark.lower, mark.upper
            ):
                words = fmt.with_interval(form(value), limit(low), limit(high))
                yield _Reading(at, mark.label, words, value)
        case Band():
            for at, low, high in _finite(mark.x, mark.lower, mark.upper):
                top = limit(high)
                words = top if top == form(low) else fmt.interval(form(low), top)
                yield _Reading(at, mark.label or mark.text or "Shaded band", words)
        case Tiles():
            for at, words in zip(floats(mark.x).tolist(), mark.texts, strict=True):
                yield _Reading(at, mark.label, words)


def _strips(marks: list[Mark], frame: Frame, is_stepped: bool) -> Iterator[str]:
    """One for each year or category, or for each of a few places along a curve."""
    along, values = (frame.y, frame.x) if frame.sideways else (frame.x, frame.y)
    form, by_position = _form(values), defaultdict[float, list[_Reading]](list)
    is_crowded = sum(isinstance(mark, Line) for mark in marks) > _MOST_LINES_NAMED
    for mark in marks:
        name = "" if is_crowded else getattr(mark, "name", "")
        if frame.sideways and isinstance(mark, Line | Points):
            mark = Points(mark.y, mark.x, mark.label)
        for reading in _readings(mark, form):
            at = round(reading.position) if along.axis.categories else reading.position
            if along.low <= at <= along.high:
                by_position[at].append(reading._replace(name=name))
    stops = sorted(by_position)
    if not stops:
        return
    if is_stepped:
        starts, ends = floats(stops) - 0.5, floats(stops) + 0.5
    else:
        stops = stops[:: math.ceil(len(stops) / _MOST_STOPS_ON_A_CURVE)]
        middles = (floats(stops[1:]) + floats(stops[:-1])) / 2
        starts, ends = np.r_[stops[0], middles], np.r_[middles, stops[-1]]
    to_page = frame.down if frame.sideways else frame.across
    edges = (to_page(np.clip(edge, along.low, along.high)).tolist() for edge in (starts, ends))
    for at, start, end in zip(stops, *edges, strict=True):
        if frame.sideways:
            outline = box(frame.left, start, frame.left + frame.width, end)
        else:
            outline = box(start, frame.top, end, frame.top + frame.height)
        yield _area(outline, _position(at, along), *_lines(by_position[at], values.axis, form))


def _position(at: float, scale: Scale) -> str:
    axis = scale.axis
    if axis.categories:
        return axis.categories[round(at)]
    if axis.years:
        return f"{at:g}" if at > 1000 else _labeled(axis.label, f"{at:g}")
    return _labeled(axis.label, _form(scale)(at))


def _lines(readings: list[_Reading], axis: Axis, form: Form) -> Iterator[str]:
    """Values before bands. A line that only joins labeled points adds nothing."""
    named = {reading.value for reading in readings if reading.label}
    by_label = defaultdict[str, list[_Reading]](list)
    for reading in sorted(readings, key=lambda reading: math.isnan(reading.value)):
        if reading.label or math.isnan(reading.value) or reading.value not in named:
            measure = axis.label.removesuffix(" (log scale)") or axis.name
            by_label[reading.name or reading.label or measure].append(reading)
    for label, alike in by_label.items():
        words = list(dict.fromkeys(reading.words for reading in alike))
        values = [reading.value for reading in alike if math.isfinite(reading.value)]
        if len(words) > _MOST_VALUES_LISTED and values:
            words = [f"{len(values)} values, from {form(min(values))} to {form(max(values))}"]
        yield _labeled(label, "; ".join(words))


def _points(panel: Panel, frame: Frame) -> Iterator[str]:
    names = {
        (x, y): name
        for mark in panel.marks
        if isinstance(mark, Names)
        for x, y, name in zip(floats(mark.x), floats(mark.y), mark.texts, strict=True)
    }
    form = _form(frame.y)
    for mark in (mark for mark in panel.marks if isinstance(mark, Points)):
        xs, ys = floats(mark.x), floats(mark.y)
        across, down = frame.across(xs), frame.down(ys)
        for at in np.flatnonzero(frame.holds(across, down)).tolist():
            x, y, a, b = (float(values[at]) for values in (xs, ys, across, down))
            name = mark.each[at] if mark.each else names.get((x, y), "")
            outline = box(a - _POINT_REACH, b - _POINT_REACH, a + _POINT_REACH, b + _POINT_REACH)
            place = _position(x, frame.x), _labeled(panel.y.label, form(y))
            yield _area(outline, name, mark.label, *place)


def _cells(panel: Panel, frame: Frame) -> Iterator[str]:
    for mark in (mark for mark in panel.marks if isinstance(mark, Heatmap)):
        for row, texts in enumerate(mark.texts):
            top, bottom = frame.down([row - 0.5, row + 0.5])
            for column, words in enumerate(texts):
                left, right = frame.across([column - 0.5, column + 0.5])
                down = _labeled(panel.y.label, panel.y.categories[row])
                across = _labeled(panel.x.label, panel.x.categories[column])
                yield _area(box(left, top, right, bottom), down, across, words) if words else ""


def _labeled(label: str, words: str) -> str:
    return f"{label}: {words}" if label else words


def _area(outline: str, *lines: str) -> str:
    return (
        f'<path d="{outline.replace(".0", "")}">{titled(*lines)}</path>'
        if "nan" not in outline
        else ""
    )
