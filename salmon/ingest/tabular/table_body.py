"""Telling a table's data rows from the units, totals and notes that people put around them."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from salmon.errors import DataError
from salmon.ingest.tabular.cells import (
    FORMULA_ERRORS,
    filled_cells,
    is_missing,
    is_not_surveyed,
    is_summary,
    looks_like_value,
)
from salmon.ingest.tabular.footnotes import is_footnote
from salmon.ingest.tabular.sheet import Remark, Sheet
from salmon.notice_codes import Code

SUMMARY_ROW = "A row of totals or averages is not data."

_NOTES_BEGIN = re.compile(r"(foot)?notes?:?|sources?:?", re.IGNORECASE)
_YEAR_OR_DATE = re.compile(r"\s*((18|19|20)[0-9]{2}(\.0)?\s*$|[0-9]+[-/.][0-9]+[-/.][0-9])")
_OTHERWISE_SEPARATED = re.compile(r"[,;\t][0-9.]+[,;\t][0-9]")
_SPLIT_THOUSANDS = re.compile(r"(^|,)\s*[0-9]{1,3},[0-9]{3}(\.[0-9]+)?(,|$)")
# With this many full rows above it, a short last line is a download that broke off.
_ROWS_THAT_SET_A_WIDTH = 10


class Body:
    """The rows below a header. `wanted` are the positions of the columns that will be read."""

    def __init__(self, file: str, sheet: Sheet, header_at: int, wanted: Collection[int]) -> None:
        self.file, self.sheet, self.wanted = file, sheet, wanted
        self.header = sheet.rows[header_at]
        self.start, self.end = header_at + 1, len(sheet.rows)
        self._drop_notes_below()
        self.units: Sequence[str] = ()
        first, second = [*sheet.rows[self.start : min(self.start + 2, self.end)], [], []][:2]
        if self._holds_units(first, second):
            # A heading that is merged down over the row of units is not its own unit.
            self.units = ["" if _cell(self.header, at) == u else u for at, u in enumerate(first)]
            self.start += 1

    def __iter__(self) -> Iterator[tuple[list[str], int]]:
        """Each data row with its line."""
        rows, lines, width = self.sheet.rows, self.sheet.lines, len(self.header)
        for index in range(self.start, self.end):
            cells, line = rows[index], lines[index]
            lead = cells[0].strip() or next(filter(None, map(str.strip, cells)))
            if not lead[0].isdigit() or (lead[-1].isalpha() and is_summary(lead)):
                if lead == self.header[0].strip() and cells == self.header:
                    continue
                if reason := self._why_not_data(cells, lead):
                    self.sheet.remarks.add(Remark("skipped", Code.NOT_WANTED, reason, line))
                    continue
            if len(cells) != width:
                self._check_width(index)
            if line in self.sheet.stray_quotes:
                message = "A quote is opened and never closed; the line is read without it."
                self.sheet.remarks.add(Remark("warning", Code.DAMAGED_TEXT, message, line))
            yield cells, line

    def _drop_notes_below(self) -> None:
        rows = self.sheet.rows
        # What follows a "Notes:" line is prose, whose commas make cells of anything.
        for index in range(self.end - 1, self.start - 1, -1):
            if self._is_full_row(rows[index]):
                break
            filled = filled_cells(rows[index])
            if len(filled) == 1 and _NOTES_BEGIN.fullmatch(filled[0]):
                self.end = index
        while self.end > self.start and self._is_note(rows[self.end - 1], below=True):
            self.end -= 1

    def _is_full_row(self, cells: Sequence[str]) -> bool:
        values = sum(looks_like_value(_cell(cells, position)) for position in self.wanted)
        return len(cells) == len(self.header) and values >= 2

    def _is_note(self, cells: Sequence[str], *, below: bool = False) -> bool:
        filled = filled_cells(cells)
        if filled[0].startswith("# ") or filled[0].startswith("##"):
            return len(filled) == 1 or filled[0] not in FORMULA_ERRORS
        if below and is_footnote(cells):
            return True
        if len(filled) == 1:
            return not looks_like_value(filled[0]) and not _OTHERWISE_SEPARATED.search(filled[0])
        if not below:
            return False
        if filled[0].endswith(":") and not is_summary(filled[0]):
            return len(filled) == 2
        is_sentence = len(" ".join(filled).split()) > len(filled) + 1
        return is_sentence and not any(map(_is_entry, filled))

    def _holds_units(self, first: Sequence[str], second: Sequence[str]) -> bool:
        return (
            len(filled_cells(first)) > 0
            and not any(map(_is_entry, first))
            and any(
                looks_like_value(below) and not is_missing(unit.strip())
                for unit, below in zip(first, second, strict=False)
            )
            and not any(re.search(r"[0-9]{2}", cell) for cell in first)
        )

    def _why_not_data(self, cells: Sequence[str], lead: str) -> str | None:
        if _is_a_name(lead) and len(cells) > 1 and cells[1].strip():
            return None
        if is_summary(lead) and self._lacks_its_year(cells):
            return SUMMARY_ROW
        if is_missing(lead) and all(map(is_missing, filled_cells(cells))):
            return "The row has no values: every one is blank or marked as missing."
        if (lead[0] == "#" or not _cell(cells, 1).strip()) and self._is_note(cells):
            return "A line of text within the table is not data."
        return None

    def _lacks_its_year(self, cells: Sequence[str]) -> bool:
        """Total is also the name of a fishery, but that row has a year like any other."""
        sample = [row for row in self.sheet.rows[self.start : self.start + 5] if row is not cells]
        dated = [
            position
            for position in self.wanted
            if sample and all(_YEAR_OR_DATE.match(_cell(row, position)) for row in sample[:2])
        ]
        return any(not _YEAR_OR_DATE.match(_cell(cells, position)) for position in dated)

    def _check_width(self, index: int) -> None:
        rows, line, width = self.sheet.rows, self.sheet.lines[index], len(self.header)
        cells = rows[index]
        counts = f"this line has {len(cells)} cells and the header has {width}"
        above = rows[max(self.start, index - _ROWS_THAT_SET_A_WIDTH) : index]
        if len(cells) > width:
            stands_out = self.sheet.delimiter == "," and len(cells) > len(rows[index - 1])
            shifted = stands_out and above and _SPLIT_THOUSANDS.search(",".join(cells))
            if filled_cells(cells[width:]) or shifted:
                raise DataError(
                    f"{counts}. Look for a separator inside a name or a number, such as 1,234, "
                    "and remove it or put the cell in quotes.",
                    file=self.file,
                    line=line,
                )
        elif len(above) == _ROWS_THAT_SET_A_WIDTH and all(len(row) >= width for row in above):
            if self.sheet.ends_mid_line and index == len(rows) - 1:
                raise DataError(
                    f"{counts}, so the file seems cut off. Download or save it again.",
                    file=self.file,
                    line=line,
                )
            message = "The line has fewer cells than the header; the last ones are read as empty."
            self.sheet.remarks.add(Remark("warning", Code.DAMAGED_TEXT, message, line))


@lru_cache(maxsize=1024)
def _is_a_name(lead: str) -> bool:
    """Most rows begin with one of a few names, which no total, gap or note would begin with."""
    return not (lead[0] == "#" or is_missing(lead) or is_summary(lead))


def _is_entry(cell: str) -> bool:
    return looks_like_value(cell) or is_not_surveyed(cell.strip())


def _cell(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""
