"""A grid of text cells, from a delimited file or one sheet of a workbook."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from salmon.ingest.tabular.cells import FORMULA_ERRORS
from salmon.ingest.tabular.footnotes import Footnotes
from salmon.names import words
from salmon.notice_codes import Code

HEADER_SEARCH_ROWS = 50
_PUNCTUATION = re.compile(r"[^a-z0-9]+")


@lru_cache(maxsize=16384)
def heading_key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    if heading.isascii():
        return _PUNCTUATION.sub("", heading[:200].lower())
    return "".join(words(heading[:200]))


class Remark(NamedTuple):
    """Something that reading a sheet turned up, which the load reports."""

    kind: Literal["warning", "skipped"]
    code: Code
    message: str
    line: int
    column: str | None = None


class Oddity(NamedTuple):
    """A cell that is warned of if its column is read."""

    line: int
    position: int
    code: Code
    message: str


def error_warning(text: str) -> str:
    return f"The spreadsheet error {text} is read as a missing value."


def error_cells(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> list[Oddity]:
    return [
        Oddity(line, position, Code.ERROR_CELL, error_warning(cell.strip()))
        for cells, line in zip(rows, lines, strict=True)
        if may_hold_errors("".join(cells))
        for position, cell in enumerate(cells)
        if cell.strip() in FORMULA_ERRORS
    ]


def may_hold_errors(text: str) -> bool:
    return "#" in text or "Err:" in text


class NearMiss(NamedTuple):
    """A row that would be a reader's header if it did not lack some columns.

    `matched` are the positions of those that it has.
    """

    header_at: int
    matched: frozenset[int]
    lacks: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of cells, each with the line on which it starts. Empty rows are dropped."""

    name: str | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None
    # Lines on which a quote opens and never closes.
    stray_quotes: frozenset[int] = frozenset()
    ends_mid_line: bool = False
    # In workbooks other than xlsx, a cell shown as 25% arrives as a bare 0.25.
    hides_percent_signs: bool = False
    oddities: Sequence[Oddity] = ()
    is_filtered: bool = False
    hidden_lines: frozenset[int] = frozenset()
    hidden_positions: frozenset[int] = frozenset()
    # By line and first position, the positions that a merged cell spans. A title is not copied
    # across them, as other text is.
    spans: Mapping[tuple[int, int], range] = field(default_factory=dict)
    # By line and position, the comments attached to cells.
    comments: Mapping[tuple[int, int], str] = field(default_factory=dict)
    # Of the whole sheet, even in a part cut from it with `dataclasses.replace`.
    footnotes: Footnotes = field(default_factory=Footnotes, repr=False)
    # What the reader at work has found so far.
    remarks: set[Remark] = field(default_factory=set)
    near_misses: list[NearMiss] = field(default_factory=list)
    # The positions of the columns read, under each header row.
    headers_read: dict[int, set[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.footnotes.belong_to(self.rows, self.lines)

    def place(self, file: str) -> str:
        return f"{file}, sheet '{self.name}'" if self.name else file

    def forget_reader(self) -> None:
        for findings in (self.remarks, self.near_misses, self.headers_read):
            findings.clear()

    @cached_property
    def possible_headers(self) -> list[dict[str, int]]:
        """For each of the top rows, the first position of each heading key."""
        return [
            dict(zip(map(heading_key, reversed(row)), reversed(range(len(row))), strict=True))
            for row in self.rows[:HEADER_SEARCH_ROWS]
        ]
