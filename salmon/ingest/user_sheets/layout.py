"""A table's layout: what its columns hold, as their headings or a mapping showed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from salmon.errors import DataError
from salmon.ingest.table_notes import Note
from salmon.ingest.tabular.table import Row, Table
from salmon.ingest.user_sheets.fields import is_free_text, key_named
from salmon.ingest.user_sheets.headings import Meaning
from salmon.notice_codes import Code


@dataclass(frozen=True)
class Candidate:
    """A column whose meaning is not yet chosen."""

    label: str
    places: tuple[str, ...]
    rows: Sequence[Row]
    meanings: Sequence[Meaning]


@dataclass(frozen=True)
class Column:
    """Cells that hold one field. Several places are summed."""

    label: str
    places: tuple[str, ...]
    rows: Sequence[Row]
    meaning: Meaning
    # Sentences on how titles or notes shaped the meaning, for a refusal to end with.
    because: tuple[str, ...] = ()
    # Values that a note gives to every record of the column, such as that it is not complete.
    implied: Mapping[str, bool] = field(default_factory=dict)

    def without(self, lines: Collection[int]) -> "Column":
        return replace(self, rows=[row for row in self.rows if row.line not in lines])


@dataclass(eq=False)
class Layout:
    """`keys` gives the place of each key column, and `constants` the keys that have none."""

    table: Table
    rows: Sequence[Row]
    keys: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    # Each heading that is not read, and why.
    unread: dict[str, str] = field(default_factory=dict)
    # Readings that the user should check, each with its line and heading.
    doubts: list[tuple[Code, str, int, str | None]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    is_mapped: bool = False
    # The places whose unit a mapping gives.
    has_unit: set[str] = field(default_factory=set)
    # The places that a mapping's `constants` fill.
    constant_places: set[str] = field(default_factory=set)
    # The file's own row on each line, where a mapping has rewritten it.
    sources: dict[int, Row] = field(default_factory=dict)
    # By position in the file, the columns that can tell the parts of one figure apart.
    passed_over: dict[int, str] = field(default_factory=dict)
    summary_lines: set[int] = field(default_factory=set)
    _filled: dict[str, bool] = field(default_factory=dict)

    @cached_property
    def headings(self) -> dict[str, str]:
        """Each place's heading, with the unit that a row below the header gives it."""
        units = dict(enumerate(cell.strip(" ()[]") for cell in self.table.units))
        return {
            str(place): f"{heading} ({units[place]})"
            if units.get(place) and not key_named(heading)
            else heading
            for place, heading in enumerate(self.table.headings)
        }

    def cells_passed_over(self, row: Row) -> dict[str, str]:
        """What the file says on this row that is no part of its key, by heading."""
        source = self.sources.get(row.line, row)
        return {
            heading: source.cells[at].strip()
            for at, heading in self.passed_over.items()
            if at < len(source.cells)
        }

    def pass_over(self, table: Table, read: Collection[int]) -> None:
        """Note the file's other columns. Rows that differ only in free text are not parts."""
        self.passed_over = {
            at: heading or f"number {at + 1}"
            for at, heading in enumerate(table.headings)
            if at not in read and not is_free_text(heading)
        }

    def is_filled(self, place: str) -> bool:
        if place not in self._filled:
            self._filled[place] = any(row.text(place) for row in self.rows)
        return self._filled[place]

    def doubt(self, code: Code, message: str, line: int = 0, heading: str | None = None) -> None:
        if (
            found := (code, message, line or self.table.sheet.lines[0], heading)
        ) not in self.doubts:
            self.doubts.append(found)

    def error(self, problem: str, heading: str | None = None, line: int = 0) -> DataError:
        line = line or self.table.sheet.lines[0]
        return DataError(problem, file=self.table.file, line=line, column=heading)

    def given(self, fixed: Mapping[str, str]) -> set[str]:
        return {*self.keys, *self.constants, *fixed}
