"""Finding the notes of a typed table, and the columns or rows that each is about."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from salmon.ingest.table_notes import Note, is_prose, row_text
from salmon.ingest.tabular.cells import (
    filled_cells,
    is_missing,
    is_summary,
    looks_like_value,
    marks_in,
    split_mark,
)
from salmon.ingest.tabular.footnotes import is_footnote
from salmon.ingest.tabular.sheet import Sheet, heading_key
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.fields import is_free_text
from salmon.ingest.user_sheets.layout import Layout

_CREDITS = ("source", "reference", "citation", "crew", "observer", "agency", "contact", "compiler")
_CUT_OFF = re.compile(r"000\b.*|000s\)?|(19|20)[0-9]{2}[-–](19|20)[0-9]{2}")
_RULE = re.compile(r"only|[ie][nx]cl|without|thousands|hundreds|origin", re.IGNORECASE)
_SEXES = {"f": "females", "m": "males"}
# A raised letter or digit, once a spreadsheet has been saved as text.
_FLATTENED_MARK = re.compile(r"(.*[A-Za-z)]{4}|.*\))(\s*\([a-z1-9]\)| [a-z]/?|[1-9]| [1-9]/)")


def split_label(label: str, sheet: Sheet) -> tuple[str, str]:
    """A heading, name or number, and its mark if the sheet has such a footnote."""
    if sheet.footnotes.all:
        flattened = _FLATTENED_MARK.fullmatch(label.strip())
        for text, mark in (
            split_mark(label.strip()),
            flattened.groups() if flattened else ("", ""),
        ):
            if mark and sheet.footnotes.text_for(mark, 0):
                return text, mark
    return label, ""


def footnotes_of(sheet: Sheet, cells: Sequence[str], line: int) -> Iterator[tuple[str, Note]]:
    """The footnote or comment of each cell on a line, with the cell's place."""
    for place, cell in enumerate(cells):
        if comment := sheet.comments.get((line, place)):
            yield str(place), Note(comment, line, "comment")
        if (mark := split_label(cell, sheet)[1]) and (text := sheet.footnotes.text_for(mark, line)):
            at = next((note.line for note in sheet.footnotes.all if note.text in text), line)
            yield str(place), Note(text, at, "footnote")


def marked_notes(
    sheet: Sheet,
    header: Sequence[tuple[Sequence[str], int]],
    rows: Sequence[Row],
    key_places: Collection[str],
) -> Iterator[Note]:
    """Each footnote, about the column or cell that has its mark. A key's is about its whole row."""
    for cells, line in header:
        for place, note in footnotes_of(sheet, cells, line):
            yield note if place in key_places else replace(note, places=frozenset([place]))
    marked: dict[tuple[str, Note], set[int]] = defaultdict(set)
    for row in rows if sheet.footnotes.all or sheet.comments else ():
        for found in footnotes_of(sheet, row.cells, row.line):
            marked[found].add(row.line)
    for (place, note), lines in marked.items():
        places = None if place in key_places else frozenset([place])
        # On one cell, "no jacks" or "hatchery" may only tell what was seen.
        is_remark = note.role == "comment" and not _RULE.search(note.text)
        yield replace(note, places=places, lines=frozenset(lines), is_doubtful=is_remark)


def loose_footnotes(sheet: Sheet) -> set[int]:
    """The lines of footnotes to which nothing points, and which are thus about a whole table."""
    cells = (cell for row in sheet.rows if not is_footnote(row) for cell in row)
    marks = (split_label(cell, sheet)[1] for cell in cells) if sheet.footnotes.all else ()
    used = {one for mark in marks if mark for one in marks_in(mark)}
    return {note.line for note in sheet.footnotes.all if note.mark not in used}


def notes_above(sheet: Sheet, indexes: Sequence[int], loose: Collection[int]) -> Iterator[Note]:
    for index in indexes:
        cells, line = sheet.rows[index], sheet.lines[index]
        if line in loose or not is_footnote(cells):
            is_note = is_footnote(cells) or begins_a_note(cells)
            text = split_label(row_text(cells), sheet)[0]
            yield Note(text, line, "note" if is_note else "title")
            yield from (note for _, note in footnotes_of(sheet, cells, line))


def begins_a_note(cells: Sequence[str]) -> bool:
    return re.match(r"(?i)((foot)?notes?|sources?|nb)\b", row_text(cells)) is not None


def notes_below(
    sheet: Sheet, header_at: int, rows: Sequence[Row], loose: Collection[int]
) -> Iterator[Note]:
    """The lines of text under a header. One among the rows speaks for those down to the next."""
    data = {row.line for row in rows if not is_cut_note(row.cells)}
    last = max(data, default=0)
    below = zip(sheet.rows[header_at + 1 :], sheet.lines[header_at + 1 :], strict=True)
    notes = [
        (Note(row_text(cells), line), is_footnote(cells))
        for cells, line in below
        if line not in data and cells != sheet.rows[header_at]
        if len(filled_cells(cells)) == 1
        or (line > last and (is_prose(cells) or is_footnote(cells) or is_cut_note(cells)))
        if not _is_summary_row(cells)
    ]
    ends = [note.line for note, is_marked in notes if not is_marked]
    for note, is_marked in notes:
        end = next((line for line in ends if line > note.line), last + 1)
        under = frozenset(line for line in data if note.line < line < end)
        if under and not is_marked and all(claim.clause == "plain" for claim in note.claims):
            yield replace(note, role="subheading", lines=under)
        elif note.line in loose or not is_marked:
            yield note


def _is_summary_row(cells: Sequence[str]) -> bool:
    """Its label, such as "10-yr avg", says nothing of the rows above it."""
    first, *others = filled_cells(cells)
    has_values = any(looks_like_value(cell) or is_missing(cell) for cell in others)
    return has_values and is_summary(first) and not is_cut_note(cells)


def is_cut_note(cells: Sequence[str]) -> bool:
    """A note that a comma has made into a row, as in "x 1,000" or "Wild fish, 2019-2023"."""
    first, *others = filled_cells(cells) or [""]
    return len(others) == 1 and " " in first and _CUT_OFF.fullmatch(others[0]) is not None


def notes_in_columns(layout: Layout, places: Sequence[str]) -> Iterator[Note]:
    """What columns of text, such as Notes, Units or Sex, say of their rows."""
    for place in places:
        heading = heading_key(layout.table.heading(place))
        lines: dict[str, list[int]] = defaultdict(list)
        for row in layout.rows if not any(word in heading for word in _CREDITS) else ():
            if (text := row.text(place)) and not looks_like_value(text):
                lines[_SEXES.get(text.lower(), text) if heading == "sex" else text].append(row.line)
        for text, at in lines.items():
            # Beside one year, "no jacks" or "hatchery" may only tell what was seen.
            is_remark = (
                is_free_text(heading) and len(at) < len(layout.rows) and not _RULE.search(text)
            )
            yield Note(text, at[0], lines=frozenset(at), is_doubtful=is_remark)
