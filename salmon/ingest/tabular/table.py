"""Finding a table in a sheet by its headings, and reading the cells of its rows."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

from salmon.errors import DataError
from salmon.ingest.tabular.cells import (
    FORMULA_ERRORS,
    MISSING_CODES,
    CellError,
    decimal_marks_used,
    is_missing,
    is_number,
    is_surely_a_mark,
    parse_number,
    says_not_counted,
    split_mark,
)
from salmon.ingest.tabular.dates import FIRST_YEAR, LAST_YEAR, days_come_first, parse_date
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import (
    NearMiss,
    Remark,
    Sheet,
    error_warning,
    heading_key,
)
from salmon.ingest.tabular.table_body import Body
from salmon.notice_codes import Code
from salmon.wording import lines_named

# Each field's other spellings. A field always answers to its own name.
Columns = Mapping[str, Sequence[str]]

_HIDDEN_PERCENT = (
    "Every value is 1 or less, and 0.5 is read as 0.5%. If the cells are formatted as percentages, "
    "undo this load and save the workbook as xlsx."
)
_PERCENT = re.compile(r"(?<![0-9])%|percent|\bpct\b", re.IGNORECASE)

_NOT_SURVEYED = "not surveyed"
_ARITHMETIC_RESIDUE = 1e-6
_YEARS = {str(year): year for year in range(FIRST_YEAR, LAST_YEAR + 1)}

LARGEST_COUNT = 1e10


class RowError(DataError):
    """What is wrong with a row, or with its cell in the column `field`."""

    def __init__(self, problem: str, table: Table, line: int, field: str | None) -> None:
        column = table.heading(field) if field else None
        super().__init__(problem, file=table.file, line=line, column=column)
        self.table, self.field = table, field


class Table:
    """The rows under one header row."""

    def __init__(self, file: str, sheet: Sheet, header_at: int, positions: dict[str, int]) -> None:
        self.file = sheet.place(file)
        self.sheet, self.header_at, self.positions = sheet, header_at, positions
        self.headings = [cell.strip() for cell in sheet.rows[header_at]]
        # Most cells repeat another's text, which need be parsed only once.
        self.numbers: dict[str, float | None] = {}
        self._doubted: set[str] = set()
        self._day_first: dict[str, bool | None] = {}

    def __contains__(self, field: str) -> bool:
        return field in self.positions

    def __iter__(self) -> Iterator[Row]:
        """The data rows: not units, repeated headers, totals or notes."""
        self._refuse_rival_columns()
        self.sheet.headers_read.setdefault(self.header_at, set()).update(self.positions.values())
        self._warn_of_what_is_unseen()
        for cells, line in self._body:
            yield Row(self, cells, line)

    @property
    def height(self) -> int:
        return self._body.end - self._body.start

    def values_in(self, field: str) -> int:
        """How many of the column's cells are not missing."""
        codes = {f"{code:g}" for code in MISSING_CODES}
        cells = self._column(self.positions[field])
        return sum(not (is_missing(cell) or cell in codes) for cell in cells)

    def heading(self, field: str) -> str:
        return self.headings[self.positions[field]] if field in self else field

    def warn(self, message: str, heading: str | None = None, *, code: Code = Code.REMARK) -> None:
        """Flag something about the whole table, or one of its columns."""
        self.sheet.remarks.add(
            Remark("warning", code, message, self.sheet.lines[self.header_at], heading)
        )

    def warn_of_unread(self, like: re.Pattern[str], remedy: str) -> None:
        """Name each column left out whose heading key suggests that it was meant to be read."""
        read = {heading_key(self.headings[at]) for at in self.positions.values()}
        for heading in self.headings:
            if heading_key(heading) not in read and like.search(heading_key(heading)):
                self.warn(f"The column is not read. {remedy}", heading, code=Code.COLUMN_NOT_READ)

    @property
    def units(self) -> Sequence[str]:
        """The cells of a row of units under the header; empty if there is none."""
        return self._body.units

    def in_percent(self, field: str) -> bool:
        """Whether the column's heading, or a row of units under it, says percent."""
        return self.positions.get(field) in self._percent_columns

    def doubt_percentages(self, field: str) -> None:
        """Warn, once, if a column read as percentages could as well hold formatted fractions."""
        if field not in self._doubted:
            self._doubted.add(field)
            numbers = [cell for cell in self._column(self.positions[field]) if cell[:1].isdigit()]
            if all(cell == "1" or cell.startswith("0") for cell in numbers):
                self.warn(_HIDDEN_PERCENT, self.heading(field), code=Code.GUESSED_MEANING)

    def day_first(self, field: str) -> bool | None:
        """Whether the column's dates put the day before the month; None where nothing tells."""
        if field not in self._day_first:
            self._day_first[field] = days_come_first(self._column(self.positions[field]))
        return self._day_first[field]

    @cached_property
    def decimal_mark(self) -> str | None:
        """The table's decimal mark, or None where nothing tells."""
        usually_points = self.sheet.delimiter in (",", None)
        columns = self.positions.values() if usually_points else range(len(self.headings))
        marks = decimal_marks_used({cell for at in columns for cell in self._column(at)})
        if len(marks) == 1 and self.sheet.delimiter:
            return marks.pop()
        return "." if usually_points or not (marks or self.sheet.delimiter == ";") else None

    @cached_property
    def _body(self) -> Body:
        return Body(self.file, self.sheet, self.header_at, set(self.positions.values()))

    @cached_property
    def _percent_columns(self) -> set[int]:
        labels = (*enumerate(self.headings), *enumerate(self._body.units))
        return {position for position, label in labels if _PERCENT.search(label)}

    def _column(self, position: int) -> list[str]:
        rows = self.sheet.rows[self._body.start : self._body.end]
        return [row[position].strip() if position < len(row) else "" for row in rows]

    def _warn_of_what_is_unseen(self) -> None:
        """Error cells, merged numbers, and hidden rows and columns, where they are read."""
        sheet, read = self.sheet, set(self.positions.values())
        if not (sheet.oddities or sheet.hidden_lines or sheet.hidden_positions):
            return
        lines = set(sheet.lines[self._body.start : self._body.end])
        for line, position, code, message in sheet.oddities:
            if line in lines and position in read:
                sheet.remarks.add(Remark("warning", code, message, line, self.headings[position]))
        if hidden := lines & sheet.hidden_lines:
            message = (
                f"Hidden rows are read like the others: {lines_named(hidden)}. "
                "Delete them if they are not meant to be loaded."
            )
            sheet.remarks.add(Remark("warning", Code.HIDDEN_ROWS, message, min(hidden)))
        for position in read & sheet.hidden_positions:
            if any(self._column(position)):
                self.warn(
                    f"Column '{self.headings[position]}' is hidden, and is read like the others. "
                    "Delete it if it is not meant to be loaded.",
                    self.headings[position],
                    code=Code.HIDDEN_COLUMN,
                )

    def _refuse_rival_columns(self) -> None:
        read = {heading_key(self.headings[at]): at for at in self.positions.values()}
        for other, heading in enumerate(self.headings):
            position = read.get(heading_key(heading), other)
            if not heading or other in self.positions.values() or position == other:
                continue
            if any(rival := self._column(other)) and rival != self._column(position):
                raise DataError(
                    f"columns {position + 1} and {other + 1} both have this heading, and their "
                    "values differ. Rename or remove one.",
                    file=self.file,
                    line=self.sheet.lines[self.header_at],
                    column=heading,
                )


def find_tables(document: Document, columns: Columns, required: Collection[str]) -> list[Table]:
    """In each sheet, the table whose header row has every required field."""
    keys = {field: [heading_key(s) for s in (*also, field)] for field, also in columns.items()}
    signs = {key for field in required or keys for key in keys.get(field, ())}
    tables = []
    for sheet in document.sheets:
        for index, header in enumerate(sheet.possible_headers):
            if signs.isdisjoint(header):
                continue
            found = ((field, [header[k] for k in keys[field] if k in header]) for field in keys)
            positions = {field: places[0] for field, places in found if places}
            lacks = [next(iter(columns.get(f, ())), f) for f in required if f not in positions]
            if not lacks:
                tables.append(Table(document.name, sheet, index, positions))
                break
            matched = frozenset(positions.values())
            sheet.near_misses.append(NearMiss(index, matched, tuple(dict.fromkeys(lacks))))
    return tables


class Row:
    """One line of a table. A field that the table lacks reads as missing."""

    __slots__ = ("cells", "line", "table")

    def __init__(self, table: Table, cells: list[str], line: int) -> None:
        self.table, self.cells, self.line = table, cells, line

    def error(self, field: str | None, problem: str) -> DataError:
        return RowError(problem, self.table, self.line, field)

    def raw(self, field: str) -> str:
        at = self.table.positions.get(field)
        try:
            return "" if at is None else self.cells[at].strip()
        except IndexError:
            return ""

    def footnote(self, field: str) -> str | None:
        """The text of the footnote that the cell's mark points to, if it has both."""
        mark = split_mark(self.raw(field))[1]
        return self.table.sheet.footnotes.text_for(mark, self.line) if mark else None

    def unmarked(self, field: str) -> str:
        """The cell's text, less the footnote mark of a number, which is warned of.

        A zero whose footnote says that nothing was counted is "not surveyed".
        """
        text = self.raw(field)
        if not text or text in self.table.numbers or text.isdecimal():
            return text
        number, mark = split_mark(text)
        if not (mark and is_number(number)):
            return text
        if note := self.footnote(field):
            if not number.strip("0.,%") and says_not_counted(note):
                number = _NOT_SURVEYED
            message = f"'{text}' is read as {number}. Its footnote says: \"{note}\""
        elif is_surely_a_mark(mark):
            message = f"'{text}' is read as {number}. No footnote was found for its mark."
        else:
            return text
        self._warn(Code.DOUBTFUL_CELL, field, message)
        return number

    def text(self, field: str) -> str | None:
        text = self.raw(field)
        return _tidied(text) if text else None

    def required_text(self, field: str) -> str:
        if text := self.text(field):
            return text
        if self.raw(field) in FORMULA_ERRORS:
            raise self.error(field, f"this cell holds the error {self.raw(field)}. Fill it in.")
        raise self.error(field, "this cell is empty. Fill it in.")

    def number(
        self,
        field: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        missing: Collection[float] = MISSING_CODES,
    ) -> float | None:
        """Give other `missing` codes for a quantity that can really be -99."""
        text, numbers = self.raw(field), self.table.numbers
        if missing is MISSING_CODES and text in numbers:
            value = numbers[text]
        else:
            value = self._parse(field, self.unmarked(field), missing) if text else None
        if value is not None and not low <= value <= high:
            limit = f"below {low:g}" if value < low else f"above {high:g}"
            raise self.error(field, f"'{self.raw(field)}' is impossible: it cannot be {limit}.")
        return value

    def count(self, field: str) -> float | None:
        """A number of things counted. Estimates need not be whole."""
        return self.number(field, 0, LARGEST_COUNT)

    def integer(self, field: str, low: float = -2e9, high: float = 2e9) -> int | None:
        value = self.number(field, low, high)
        if value is not None and not value.is_integer():
            raise self.error(field, f"'{self.raw(field)}' must be a whole number.")
        return None if value is None else int(value)

    def fraction(self, field: str, *, percent: bool = False, high: float = 1) -> float | None:
        """A share, 0-1. `percent` is the format's unit; a % in the cell or heading always wins."""
        text = self.raw(field)
        if (value := self.table.numbers.get(text)) is None and text:
            text = self.unmarked(field)
            value = self._parse(field, text.removesuffix("%").strip())
        if value is None:
            return None
        percent = percent or text.endswith("%") or self.table.in_percent(field)
        if percent and self.table.sheet.hides_percent_signs and not text.endswith("%"):
            self.table.doubt_percentages(field)
        share = round(value / 100, 14) if percent else value
        if high < share <= high + _ARITHMETIC_RESIDUE:
            return high
        if not 0 <= share <= high:
            hint = f" If it is a percentage, write {text}%." if 1 < value == share <= 100 else ""
            span = f"0 to {100 * high:g}%" if percent else f"0 to {high:g}"
            raise self.error(field, f"'{text}' is impossible: a share lies from {span}.{hint}")
        return share

    def year(self, field: str) -> int:
        text = self.raw(field)
        if not text:
            raise self.error(field, "the year is missing. Fill it in.")
        if text in _YEARS:
            return _YEARS[text]
        year = self.integer(field)
        if year is None or not FIRST_YEAR <= year <= LAST_YEAR:
            raise self.error(field, f"'{text}' is not a year. Write all four digits.")
        return year

    def date(self, field: str) -> datetime.date:
        """The day, in any usual spelling. A time of day is ignored."""
        try:
            return parse_date(
                self.raw(field) or self.required_text(field), lambda: self.table.day_first(field)
            )
        except CellError as error:
            raise self.error(field, str(error)) from None

    def _warn(self, code: Code, field: str, message: str) -> None:
        remark = Remark("warning", code, message, self.line, self.table.heading(field))
        self.table.sheet.remarks.add(remark)

    def _parse(
        self, field: str, text: str, missing: Collection[float] = MISSING_CODES
    ) -> float | None:
        if not text or (text == _NOT_SURVEYED and self.raw(field) != text):
            return None
        table, remembered = self.table, missing is MISSING_CODES and text not in FORMULA_ERRORS
        if remembered and text in table.numbers:
            return table.numbers[text]
        if text in FORMULA_ERRORS:
            self._warn(Code.ERROR_CELL, field, error_warning(text))
        elif "," in text and table.decimal_mark == "." and decimal_marks_used([text]) == {","}:
            problem = f"'{text}' has a decimal comma, unlike the rest of the file. Correct it."
            raise self.error(field, problem)
        try:
            value = parse_number(text, lambda: table.decimal_mark, missing)
        except CellError as error:
            raise self.error(field, str(error)) from None
        if remembered:
            table.numbers[text] = value
        return value


@lru_cache(maxsize=4096)
def _tidied(text: str) -> str | None:
    return None if is_missing(text) else unicodedata.normalize("NFC", " ".join(text.split()))
