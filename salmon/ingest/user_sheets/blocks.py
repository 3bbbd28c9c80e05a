"""Finding a sheet's tables, one below another, and what their titles say that no column does."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from salmon.ingest.qualifiers import without_claims
from salmon.ingest.table_notes import Note, row_text
from salmon.ingest.tabular.cells import filled_cells, is_not_surveyed, looks_like_value
from salmon.ingest.tabular.footnotes import is_footnote
from salmon.ingest.tabular.sheet import HEADER_SEARCH_ROWS, Sheet
from salmon.ingest.tabular.table import Table
from salmon.ingest.user_sheets.ages import is_european
from salmon.ingest.user_sheets.fields import YEAR_KEYS, key_named
from salmon.ingest.user_sheets.header_rows import flattened, is_band, is_subheader
from salmon.ingest.user_sheets.headings import Headings
from salmon.ingest.user_sheets.layout import Layout
from salmon.ingest.user_sheets.notes import (
    begins_a_note,
    loose_footnotes,
    notes_above,
    split_label,
)

_MOST_HEADER_ROWS = 4
_LEADING_KEYS = (*YEAR_KEYS, "esu", "population", "dam", "indicator", "month", "age", "variable")
_NUMBER = re.compile(r"[-+]?[0-9.,]+ ?%?")
_YEAR = re.compile(r"(18|19|20)[0-9]{2}")
_YEAR_OR_AGE = re.compile(rf"{_YEAR.pattern}|1?[0-9]")

_OWNERS = ("esu", "population", "dam", "species", "run", "indicator")
_YEAR_SPAN = re.compile(r"\(?[0-9]{4}\s*(?:[-–]|to)\s*[0-9]{2,4}\)?")


@dataclass(frozen=True)
class Block:
    """A table under its header of one or more rows, with the sheet's name and the titles above."""

    file: str
    # The part of the sheet from the header's last row to the table's last note.
    sheet: Sheet
    header: list[tuple[list[str], int]]
    titles: list[Note]
    # The lines of the sheet's footnotes to which no mark points.
    loose: set[int]

    def header_only(self) -> "Block":
        sheet = replace(self.sheet, rows=self.sheet.rows[:1], lines=self.sheet.lines[:1])
        return replace(self, sheet=sheet)

    def table(self, headings: Headings) -> tuple[Table, list[Note]]:
        """The table with one heading to a column, and what else its header says."""
        rows = [[split_label(cell, self.sheet)[0] for cell in cells] for cells, _ in self.header]
        levels = {line: level for level, (_, line) in enumerate(self.header)}
        spans = self.sheet.spans.items()
        ends = {(levels[line], span.stop) for (line, _), span in spans if line in levels}
        flat, notes = flattened(rows, self.header[0][1], headings, ends)
        return table_at(self.file, replace(self.sheet, rows=[flat, *self.sheet.rows[1:]])), notes


def table_at(file: str, sheet: Sheet, start: int = 0, end: int | None = None) -> Table:
    """The table whose header is row `start`. Its fields are named by position: "0", "1"..."""
    part = replace(sheet, rows=sheet.rows[start:end], lines=sheet.lines[start:end])
    return Table(file, part, 0, {str(place): place for place in range(len(part.rows[0]))})


def blocks_in(file: str, sheet: Sheet) -> Iterator[Block]:
    if not any(_is_header(sheet, index) for index in range(len(sheet.rows))[:HEADER_SEARCH_ROWS]):
        return
    headers, loose = _headers(sheet), loose_footnotes(sheet)
    starts = [0, *(_titles_start(sheet, header.start) for header in headers[1:])]
    name = [Note(sheet.name, sheet.lines[0], "sheet name")] if sheet.name else []
    first: list[Note] = []
    for start, header, end in zip(starts, headers, [*starts[1:], None], strict=True):
        titles = list(notes_above(sheet, range(start, header.start), loose))
        # What the first table has beyond the others' titles is the title of the whole sheet.
        shared = [note for note in first[: max(len(first) - len(titles), 0)] if note.claims]
        first = first if start else titles
        rows = [(sheet.rows[index], sheet.lines[index]) for index in header]
        # A band that is alone on its row may as well be a centred title.
        titles += [
            Note(row_text(cells), line, "title", places=frozenset())
            for cells, line in rows[:-1]
            if len(filled_cells(cells)) == 1
        ]
        last = header[-1]
        part = replace(sheet, rows=sheet.rows[last:end], lines=sheet.lines[last:end])
        shared = [replace(note, role="note") for note in shared]
        yield Block(file, part, rows, [*name, *shared, *titles], loose)


def _headers(sheet: Sheet) -> list[range]:
    """The rows of each header: one that names a key, with any bands above and labels below."""
    rows, headers = sheet.rows, list[range]()
    for index in range(len(rows)):
        taken = headers[-1].stop if headers else 0
        if index < taken or not _is_header(sheet, index):
            continue
        start, stop = index, index + 1
        if stop < len(rows) and _is_header(sheet, stop) and is_band(rows[index], rows[stop]):
            continue
        while start > max(taken, stop - _MOST_HEADER_ROWS) and is_band(
            rows[start - 1], rows[index]
        ):
            start -= 1
        while stop < min(len(rows) - 1, start + _MOST_HEADER_ROWS) and is_subheader(
            rows[index], rows[stop]
        ):
            stop += 1
        headers.append(range(start, stop))
    return headers


def _is_header(sheet: Sheet, index: int) -> bool:
    """A row that names a key, such as the year, and holds no data."""
    cells = filled_cells(sheet.rows[index])
    named = (split_label(cell, sheet)[0] for cell in cells if not cell[0].isdigit())
    keys = [found[0] for cell in named if (found := key_named(cell))]
    if len(cells) < 2 or not any(key in _LEADING_KEYS for key in keys):
        return False
    # "Population, Marsh Creek" is a title unless numbers follow it.
    below = [cell for row in sheet.rows[index + 1 : index + 2] for cell in row]
    is_year = keys[0] in YEAR_KEYS and not any(map(looks_like_value, cells))
    has_values = any(looks_like_value(cell) or is_not_surveyed(cell) for cell in below)
    if len(cells) == 2 and len(keys) == 1 and below and not (has_values or is_year):
        return not below[0].strip() and len(filled_cells(below)) > 1 and not key_named(below[1])
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell) and not is_european(cell)]
    years = sum(bool(_YEAR.fullmatch(cell)) for cell in numbers)
    return all(map(_YEAR_OR_AGE.fullmatch, numbers)) and years in (0, len(numbers))


def _titles_start(sheet: Sheet, header: int) -> int:
    """Where a later table's titles begin, below any notes of the table before it."""
    start = header
    while start and len(filled_cells(sheet.rows[start - 1])) == 1:
        if is_footnote(sheet.rows[start - 1]) or begins_a_note(sheet.rows[start - 1]):
            return start
        start -= 1
    # Lines that follow a table at once, and are then followed by a gap, are its notes.
    gaps = [at for at in range(start, header + 1) if sheet.lines[at] > sheet.lines[at - 1] + 1]
    return gaps[0] if gaps and gaps[0] < header else start


def read_titles(layout: Layout, titles: Sequence[Note], headings: Headings) -> str:
    """Take the keys that have no column from the titles, and return the measure that they name."""
    measure = ""
    has_years = any(key in layout.keys for key in YEAR_KEYS)
    has_owner = not layout.keys.keys().isdisjoint(("esu", "population", "dam"))
    for title in (note.text for note in titles if note.is_title):
        in_full = ""
        # No heading gives this run, since ladder counts are not held by it.
        is_winter = re.search(r"(?i)\bwinter(.run)? steelhead", title)
        if is_winter and "summer" not in title.casefold() and "run" not in layout.keys:
            layout.constants["run"] = "winter"
        for part, is_shortened in _parts(_YEAR_SPAN.sub("", title)):
            meanings = [meaning for meaning in headings.meanings(part) if meaning.sure]
            named = min(meanings, key=lambda meaning: meaning.depth, default=None)
            if named and not (is_shortened and in_full):
                measure = in_full = part
            for key, text in (named.fixed if named else headings.keys_only(part) or {}).items():
                # A year that is only part of a title may be the year of writing.
                is_year = key in YEAR_KEYS and not has_years and (named or part == title)
                if is_shortened and (has_owner or key in layout.constants or key in YEAR_KEYS):
                    continue
                if (is_year or key in _OWNERS) and key not in layout.keys:
                    layout.constants[key] = text
    return measure


def refuse_subheadings(layout: Layout) -> None:
    """A title cannot speak for the rows below another name, part of the way down the table."""
    sheet = layout.table.sheet
    last = layout.rows[-1].line if layout.rows else 0
    understood = {note.line for note in layout.notes if note.role == "subheading" and note.claims}
    for cells, line in zip(sheet.rows[1:], sheet.lines[1:], strict=True):
        filled = filled_cells(cells)
        if line in understood or is_footnote(cells):
            continue
        if layout.constants and line < last and len(filled) == 1 and not filled[0].isdigit():
            raise layout.error(
                f"'{filled[0]}' seems to begin a new table. Repeat the headings below it, or "
                f"give the {next(iter(layout.constants))} in a column.",
                line=line,
            )


def _parts(title: str) -> Iterator[tuple[str, bool]]:
    """The title and its parts; then each without words such as "wild only", marked as shortened."""
    parts = [title]
    for part in re.split(r"[:,;]| [-–] ", title):
        label, _, value = part.strip().partition(" ")
        parts += [part, value] if key_named(label) else [part]
    yield from ((part, False) for part in parts)
    for part in map(without_claims, parts):
        yield part, True
        if len(halves := re.split(" (?:at|in) (?:the )?", part)) == 2:
            yield " ".join(halves), True
