"""A table of numbers amid prose, with its columns delimited or lined up by spaces."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from salmon.ingest.batch import Batch
from salmon.ingest.readers.ocean.sites import Site, site_named
from salmon.ingest.tabular.dates import MONTH_NAMES
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Sheet, heading_key
from salmon.ingest.tabular.table import Row, Table
from salmon.notice_codes import Code

MONTHS = tuple(name[:3] for name in MONTH_NAMES)

_HEADER_SEARCH_ROWS = 80
_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+([eE][+-]?[0-9]+)?")
_STARTS_A_ROW = re.compile(rf"[0-9]|({'|'.join(MONTHS)})[a-z]*\W{{1,2}}[0-9]", re.IGNORECASE)
_STATION = re.compile(r"[0-9]+N\s+[0-9]+W(\s+[0-9]+)?", re.IGNORECASE)
_DASHED_DATE = re.compile(r"[0-9]{1,4}-[0-9]")
# In fixed-width columns a long negative number touches the one before it.
_TOUCHING = re.compile(r"(?<=[0-9])(?=-[0-9.]+(?:-|\s|$))")


class Listing:
    """One sheet's numbers. A field is the heading's key: `year`, `45n`, `upwellingindex`."""

    def __init__(self, file: str, sheet: Sheet, header_at: int) -> None:
        self._file, self._sheet, self._header_at = file, sheet, header_at
        self.header = split_cells(sheet.rows[header_at])
        self.lined_up = not any(cell.strip() for cell in sheet.rows[header_at][1:])

    @property
    def first_row(self) -> list[str]:
        return split_cells(next(iter(self._sheet.rows[self._header_at + 1 :]), []))

    def read(
        self, batch: Batch, key: str, headings: Sequence[str] | None = None
    ) -> tuple[list[Row], str]:
        """The rows whose field `key` holds a year or a date, and the text around them.

        With `headings`, which stand in for the header row, the caller checks each row's length.
        """
        header = list(headings or self.header)
        positions = {heading_key(name): at for at, name in reversed(list(enumerate(header)))}
        raw, lines = self._sheet.rows, self._sheet.lines
        split = [split_cells(row) for row in raw]
        start = self._header_at + (0 if _STATION.match(" ".join(self.header)) else 1)
        prose, kept = [" ".join(row) for row in raw[:start]], []
        for index in range(start, len(split)):
            # A position, 52N 130W, that has one heading stays one cell.
            is_cut = len(raw[index]) == len(header) < len(split[index])
            if is_cut and not (headings or self.lined_up):
                split[index] = [cell.strip() for cell in raw[index]]
            cells = split[index]
            if self._is_data(cells, positions[key]):
                kept.append(index)
            elif sum(map(is_number, cells)) * 2 >= max(len(cells), 2) and self._is_tabular(cells):
                batch.skip(Code.NO_VALUE, "The row has no year or date.", lines[index])
            else:
                prose.append(" ".join(raw[index]))
        sheet = replace(
            self._sheet,
            rows=[header, *(split[index] for index in kept)],
            lines=[lines[index] for index in (self._header_at, *kept)],
            delimiter="," if self.lined_up else self._sheet.delimiter,
        )
        table = Table(self._file, sheet, 0, positions)
        rows = [Row(table, split[i], lines[i]) for i in kept] if headings else list(table)
        # A workbook may name each sheet for its station.
        if self._sheet.name and site_named("\n".join(prose)) == Site() != site_named(
            self._sheet.name
        ):
            prose.append(self._sheet.name)
        return rows, "\n".join(prose)

    def _is_data(self, cells: list[str], key_at: int) -> bool:
        if len(cells) <= key_at or not _STARTS_A_ROW.match(cells[key_at]):
            return False
        return not self.lined_up or sum(len(word) > 3 for word in filter(str.isalpha, cells)) < 3

    def _is_tabular(self, cells: list[str]) -> bool:
        return len(cells) > 2 or (len(cells) == len(self.header) and not self.lined_up)


def find_listings(
    document: Document, is_header: Callable[[list[str]], bool], *, spaced: bool = True
) -> list[Listing]:
    """In each sheet, the listing under the first row whose heading keys pass `is_header`.

    Turn `spaced` off where the words of a title could pass for headings.
    """
    found = []
    for sheet in document.sheets:
        for index, row in enumerate(sheet.rows[:_HEADER_SEARCH_ROWS]):
            if not (spaced or any(map(str.strip, row[1:]))):
                continue
            keys = [heading_key(cell) for cell in split_cells(row)]
            while keys and not keys[-1]:
                keys.pop()
            if keys and is_header(keys):
                found += _by_station(document.name, sheet, index)
                break
    return found


def _by_station(file: str, sheet: Sheet, header_at: int) -> list[Listing]:
    """One listing, or several where tables are pasted together under titles of their stations."""
    rows, header = sheet.rows, sheet.rows[header_at]
    if rows.count(header) == 1 or _STATION.match(" ".join(header).strip()):
        return [Listing(file, sheet, header_at)]
    headers = [at for at, row in enumerate(rows) if row == header]
    starts = [0]
    for above, at in pairwise(headers):
        while at - 1 > above and not _holds_values(rows[at - 1]):
            at -= 1
        starts.append(at)
    titles = (" ".join(map(" ".join, rows[a:b])) for a, b in zip(starts, headers, strict=True))
    sites = set(map(site_named, titles))
    if len(sites) == 1 or Site() in sites:
        return [Listing(file, sheet, header_at)]
    return [
        Listing(file, replace(sheet, rows=rows[a:b], lines=sheet.lines[a:b]), at - a)
        for at, (a, b) in zip(headers, pairwise([*starts, len(rows)]), strict=True)
    ]


def _holds_values(row: Sequence[str]) -> bool:
    cells = [cell for cell in split_cells(row) if cell]
    return len(cells) > 1 and cells[0][0].isdigit() and is_number(cells[-1])


def split_cells(row: Sequence[str]) -> list[str]:
    """The row's cells; a row all in one cell, or a cell like 45N 125W 1946, is split at spaces."""
    cells = list(map(str.strip, row))
    if any(cells[1:]):
        if "w" not in "".join(cells).lower():
            return cells
        return [
            part
            for cell in cells
            for part in (cell.split() if _STATION.fullmatch(cell) else [cell])
        ]
    text = cells[0].lstrip("#%") if cells else ""
    is_dated = _DASHED_DATE.match(text)
    return (text if is_dated else _TOUCHING.sub(" ", text)).split()


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def marked_year(row: Row, field: str = "year") -> int:
    """The year, without a footnote mark: 2002**."""
    at = row.table.positions[field]
    row.cells[at] = row.cells[at].rstrip("*†+ ")
    return row.year(field)


def month_in(row: Row) -> int:
    """The number in the row's field `month`, which must be filled."""
    month = row.integer("month", 1, 12)
    if month is None:
        raise row.error("month", "this cell is empty. Fill it in.")
    return month
