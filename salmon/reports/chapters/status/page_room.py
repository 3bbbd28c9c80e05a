"""How tall page one's chart and map can be, once its words have taken their room.

Sizes are in points, and follow the built-in style sheets. Lines are reckoned in characters.
"""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

# The page, less its title, the figures' titles and legends, and a line that points to Part II.
_ROOM = 572
_HEADLINES, _PARAGRAPH_HEADING, _BOX = 64, 19, 17
_CHART, _MAP = (78, 150), (150, 222)
# The map's title, and its legend where that does not fit within it.
_AROUND_MAP = 36
_CROWDED_TYPE = 0.9


class Room(NamedTuple):
    chart: float
    map: float
    is_crowded: bool


def room(
    lead: str,
    callouts: Sequence[str],
    has_headlines: bool,
    across: Sequence[str],
    under_map: str,
    beside_map: Sequence[str],
) -> Room:
    """`across` is the small print that spans the page. A crowded page is set in smaller type."""
    for size in (1, _CROWDED_TYPE):
        left = _ROOM - _height(lead, 88 / size, 15.4 * size) - _HEADLINES * has_headlines
        left -= sum(_height(text, 112, 11.8) + _BOX for text in callouts)
        left -= sum(_height(text, 138, 10.6) for text in across)
        beside = sum(
            _height(text, 60 / size, 11.8 * size) + _PARAGRAPH_HEADING for text in beside_map
        )
        around_map = _AROUND_MAP + _height(under_map, 58, 10.6)
        chart = _within(left - max(beside, around_map + _MAP[1] - 30), *_CHART)
        if chart > _CHART[0]:
            break
    return Room(chart, _within(max(left - chart, beside) - around_map, *_MAP), size < 1)


def _height(text: str, characters: float, line: float) -> float:
    return len(textwrap.wrap(text, int(characters))) * line


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
