"""How tall page one's chart and map can be, once its words have taken their room.

Sizes are in points, and follow the built-in style sheets. Lines are reckoned in characters.
"""

import textwrap
from collections.abc import Iterable, Sequence

# The page, less its title, the figures' titles and legends, and a line that points to Part II.
_ROOM = 572
_HEADLINES, _PARAGRAPH_HEADING, _BOX = 64, 19, 17
_CHART, _MAP = (78, 150), (150, 222)
# The map's title, and its legend where that does not fit within it.
_AROUND_MAP = 36


def heights(
    lead: str,
    callouts: Sequence[str],
    has_headlines: bool,
    across: Iterable[str],
    under_map: str,
    beside_map: Sequence[str],
) -> tuple[float, float]:
    """Of the chart and the map. `across` is the small print that spans the page."""
    room = _ROOM - _height(lead, 88, 15.4) - _HEADLINES * has_headlines
    room -= sum(_height(text, 112, 11.8) + _BOX for text in callouts)
    room -= sum(_height(text, 138, 10.6) for text in across)
    beside = sum(_height(text, 60, 11.8) + _PARAGRAPH_HEADING for text in beside_map)
    around_map = _AROUND_MAP + _height(under_map, 58, 10.6)
    chart = _within(room - max(beside, around_map + _MAP[1] - 30), *_CHART)
    return chart, _within(max(room - chart, beside) - around_map, *_MAP)


def _height(text: str, characters: int, line: float) -> float:
    return len(textwrap.wrap(text, characters)) * line


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
