"""Charts and maps as SVG within a web page: with values on hover, links, and a phone's width."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from html import escape

from salmon.reports import formats as fmt
from salmon.reports.charts.drawing import drawn, svg
from salmon.reports.charts.hover import hover_areas, titled
from salmon.reports.charts.maps import Map, Place, Sheet
from salmon.reports.charts.marks import Chart, Heatmap, Panel, Tiles
from salmon.reports.charts.shapes import width_of

# In points. A phone shows a chart of this width with type of about 11 pixels.
PHONE_WIDTH = 270
_WIDEST_FOR_A_PHONE = 302
# A second copy of a larger grid would add much to the file, and be several screens long.
_MOST_PANELS_REDRAWN = 6
# What a panel's margins take from its width, at the most, and its categories' share of that width.
_MARGINS, _SHARE_FOR_CATEGORIES = 45, 0.56


@dataclass(frozen=True)
class SharePlace(Place):
    """`goal` names what its value is a share of, such as "unconfirmed target"."""

    goal: str = "minimum"


def suits_a_phone(chart: Chart | Map) -> bool:
    return chart.width <= _WIDEST_FOR_A_PHONE


def for_a_phone(chart: Chart | Map, caption: str = "") -> Chart | Map | None:
    """The same marks in a narrower chart, or None if they would not fit."""
    if isinstance(chart, Map):
        return replace(chart, width=PHONE_WIDTH)
    if any(isinstance(mark, Heatmap | Tiles) for one in chart.panels for mark in one.marks):
        return None
    if len(chart.panels) > _MOST_PANELS_REDRAWN:
        return None
    # Panels stay side by side if the caption tells them apart that way.
    if chart.columns > 1 and re.search(r"\b(the|at) (left|right)\b|\b(Left|Right)[:,]", caption):
        return None
    has_small_panels = min(chart.columns, len(chart.panels)) > 3
    for columns in (2, 1) if has_small_panels else (1,):
        if all(_fits(panel, PHONE_WIDTH / columns) for panel in chart.panels):
            return replace(chart, width=PHONE_WIDTH, columns=columns)
    return None


def _fits(panel: Panel, width: float) -> bool:
    rows, columns = panel.y.categories, panel.x.categories
    # A panel whose rows have no names takes them from the panel beside it.
    if len(rows) > 1 and not any(rows):
        return False
    names = max(map(width_of, rows), default=0)
    plot = width - max(_MARGINS, names + 14)
    within = [getattr(mark, "text", "") for mark in panel.marks]
    return (
        names <= _SHARE_FOR_CATEGORIES * width
        and width_of(panel.x.label) <= PHONE_WIDTH
        and all(width_of(mark.label) <= PHONE_WIDTH - 19 for mark in panel.marks)
        and all(width_of(words, bold=True) <= plot for words in within)
        and all(width_of(word) <= plot / len(columns) for name in columns for word in name.split())
    )


def inline_svg(chart: Chart | Map, alt: str, key: str, address: Callable[[str], str]) -> str:
    """`key` keeps its ids apart from other charts'. `address` says where a link leads."""
    if isinstance(chart, Map):
        sheet = Sheet.of(chart)
        content = "".join([*sheet.parts(), *_places(chart, sheet, address)])
        # Whatever is inside an image is hidden from a screen reader, links included.
        picture, role = svg(content, chart.width, chart.height), "group"
    else:
        picture, role = drawn(chart, hover_areas), "img"
        # Quotation marks in the chart's words are escaped, so these match only attributes.
        picture = picture.replace(' id="', f' id="{key}').replace('="url(#', f'="url(#{key}')
    about = f'role="{role}" aria-label="{escape(alt)}" style="--points: {chart.width:.0f}"'
    return picture.replace("<svg ", f"<svg {about} ", 1)


def _places(drawing: Map, sheet: Sheet, address: Callable[[str], str]) -> Iterator[str]:
    yield '<g class="values" fill-opacity="0">'
    for place, (x, y) in zip(drawing.places, sheet.spots, strict=True):
        grade = drawing.grades[place.grade]
        goal = place.goal if isinstance(place, SharePlace) else "minimum"
        is_judged = place.value is not None and grade.style is not None
        words = f"{fmt.rough_percent(place.value)} of the {goal}" if is_judged else grade.label
        spot = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5.5">{titled(place.name, words)}</circle>'
        if target := address(place.link):
            name = escape(", ".join(filter(None, (place.name, words))))
            spot = f'<a href="{escape(target)}" aria-label="{name}">{spot}</a>'
        yield spot
    yield "</g>"
