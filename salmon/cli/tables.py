"""A table for a person, which fits the terminal."""

import os
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TextIO

PIPED_WIDTH = 100
_GAP = "  "
# Text is wrapped no narrower than this. Beyond that, columns are left out.
_NARROWEST_TEXT = 24


@dataclass(frozen=True)
class TextColumn:
    """Where room is short, the columns with the highest `spare` are the first to be left out."""

    heading: str
    cells: Sequence[str]
    numeric: bool = False
    spare: int = 0

    @property
    def width(self) -> int:
        """With the heading broken between its words."""
        return max(map(len, (*self.heading.split(), *self.cells)), default=0)

    @property
    def least_width(self) -> int:
        return self.width if self.numeric else min(self.width, _NARROWEST_TEXT)


def terminal_width(stream: TextIO | None = None) -> int:
    """COLUMNS, or else the terminal's own width, or else 100 when the output is piped."""
    asked = os.environ.get("COLUMNS", "")
    if asked.isdecimal() and int(asked):
        return max(int(asked), 20)
    try:
        return os.get_terminal_size((stream or sys.stdout).fileno()).columns or PIPED_WIDTH
    except (OSError, ValueError):
        return PIPED_WIDTH


def wrapped(text: str, indent: str = "") -> list[str]:
    """A paragraph's lines, the later ones indented. A flag or a path stays whole if it can."""
    return textwrap.wrap(text, terminal_width(), subsequent_indent=indent, break_on_hyphens=False)


def fitted(columns: Sequence[TextColumn], width: int | None) -> tuple[list[str], list[str]]:
    """The table's lines, and the headings of any columns that had to be left out.

    With no `width`, nothing is wrapped or left out.
    """
    if width is None:
        return _lines(columns, [max(c.width, len(c.heading)) for c in columns]), []
    kept = _with_room(columns, width)
    shown = [columns[at] for at in kept]
    widths = [min(column.least_width, width) for column in shown]
    # Spare room goes first to whole cells, the shortest first, and then to whole headings.
    for wanted in ([c.width for c in shown], [max(c.width, len(c.heading)) for c in shown]):
        short = sorted(
            (at for at, want in enumerate(wanted) if want > widths[at]), key=wanted.__getitem__
        )
        for done, at in enumerate(short):
            share = (width - _span(widths)) // (len(short) - done)
            widths[at] = min(wanted[at], widths[at] + share)
    return _lines(shown, widths), [one.heading for at, one in enumerate(columns) if at not in kept]


def _with_room(columns: Sequence[TextColumn], width: int) -> list[int]:
    """The places of the columns to show. Those that are not spare are left out from the right."""
    kept: list[int] = []
    for at in sorted(range(len(columns)), key=lambda at: columns[at].spare):
        if not kept or _span([columns[one].least_width for one in (*kept, at)]) <= width:
            kept.append(at)
        elif not columns[at].spare:
            break
    return sorted(kept)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _lines(columns: Sequence[TextColumn], widths: Sequence[int]) -> list[str]:
    def broken(texts: Sequence[str]) -> list[list[str]]:
        return [
            [text] if len(text) <= width else textwrap.wrap(text, width)
            for text, width in zip(texts, widths, strict=True)
        ]

    def line(texts: Sequence[str]) -> str:
        padded = (
            text.rjust(width) if column.numeric else text.ljust(width)
            for text, width, column in zip(texts, widths, columns, strict=True)
        )
        return _GAP.join(padded).rstrip()

    headings = broken([column.heading for column in columns])
    depth = max(map(len, headings), default=0)
    on_the_rule = ([""] * (depth - len(words)) + words for words in headings)
    lines = [*map(line, zip(*on_the_rule, strict=True)), line(["-" * width for width in widths])]
    for row in zip(*(column.cells for column in columns), strict=True):
        lines += map(line, zip_longest(*broken(row), fillvalue=""))
    return lines
