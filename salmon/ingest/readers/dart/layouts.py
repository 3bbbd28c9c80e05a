"""Tables of daily counts, as DART, the Fish Passage Center and the Corps of Engineers lay them out.

Whose a table is, and which dam and ladder each of its rows is about.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.readers.dart.download import CITATION
from salmon.ingest.readers.dart.ladders import COUNT_COLUMNS, dam_code, has_counts
from salmon.ingest.table_notes import Note, not_applied, row_text
from salmon.ingest.tabular.cells import looks_like_value
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Sheet, heading_key
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.names import words
from salmon.notice_codes import Code
from salmon.registry.dams import all_dams, dams_named, find_dam

# Each whole with its two parts. The Corps gives all three.
SUMS = (
    ("All Chinook", "Chinook", "Jack Chinook"),
    ("All Coho", "Coho", "Jack Coho"),
    ("Steelhead", "Clipped Steelhead", "Wild Steelhead"),
)
# These are not stored, but give or check the counts that are.
_IN_SUMS = {
    "All Chinook": ["Total Chinook", "Chinook Total", "Chinook All"],
    "All Coho": ["Total Coho", "Coho Total", "Coho All"],
    "Clipped Steelhead": ["Steelhead Clipped", "Hatchery Steelhead", "Steelhead Hatchery"],
}
COUNTS = {**COUNT_COLUMNS, **_IN_SUMS}
_COLUMNS = {
    "project": ["Project", "Dam", "Dam Name", "Dam Code", "Project Name", "Location", "Site"],
    "date": ["Date", "Count Date"],
    "run": ["Chinook Run"],
    "ladder": ["Ladder", "Ladder Name", "Ladder ID", "Fishway", "Count Station"],
    **COUNTS,
}
_KEYS = {field: [heading_key(s) for s in (*also, field)] for field, also in _COLUMNS.items()}
_COUNT_KEYS = {key for field in COUNTS for key in _KEYS[field]}

_FPC = "Fish Passage Center, Portland, Oregon."
_CORPS = "U.S. Army Corps of Engineers."
# Those who pass the counts on credit the Corps, so it comes last.
_NAMED = {
    CITATION: r"\bDART\b",
    _FPC: r"(?i)fish passage center|\bfpc\b",
    _CORPS: r"(?i)\b(corps|usace|coe)\b",
}
_HEADED = {
    CITATION: {"chin", "jchin", "stlhd", "wstlhd", "chinookrun"},
    _FPC: {"countdate"},
    _CORPS: {"allchinook", "allsteelhead", "allcoho", "clippedsteelhead"},
}

_LADDER = re.compile(
    r"\b(bradford|cascades? island|powerhouse [12]|ladder [1-3]\b"
    r"|(?:wa|washington|or|oregon|north|south|east|west|left|right|center|middle)"
    r"(?= (?:shore|bank|ladder|fishway|fish ladder)\b))"
)
_SIDES = {"north", "south", "east", "west", "washington", "oregon"}
_EVERY_LADDER = re.compile(r"((all|both|dam|project|daily) ?)?(ladders|totals?|combined|sum)?")
# The same headings stand over other things than a day's adults in the ladders.
_OTHER_COUNTS = re.compile(
    r"\b(smolts?|juveniles?|(sub)?yearlings?|passage index|trap(s|ped|ping)?|catch|harvest|creel"
    r"|mortalit\w+|pit tag\w*|cumulative|averages?|forecasts?|weekly|monthly|hourly|night(time)?)\b"
)
SUMMARY = re.compile(r"(?i)\b((sub)?totals?|sum|ytd|to date|average|avg|mean)\b")
_SECOND_HEADINGS = re.compile(r"adult|jack|clipped|wild|hatchery", re.IGNORECASE)


class Place(NamedTuple):
    """`ladder` is empty for a count of the whole dam."""

    dam: str
    ladder: str = ""


def daily_tables(document: Document) -> list[Table]:
    """The first table of each sheet, if any of them says which dam it is about."""
    found = {table.sheet: table for table in find_tables(document, _COLUMNS, ("project", "date"))}
    tables, others = [], []
    for sheet in document.sheets:
        table = found.get(sheet) or _first_table(document.name, sheet)
        if table and _has_counts(table):
            tables.append(table)
        else:
            others.append(sheet)
    if darts := [table for table in tables if has_projects(table)]:
        return darts + [t for t in tables if t not in darts and _names_a_dam(t)]
    # A typed workbook may keep the download that its yearly figures came from.
    headings = (key for sheet in others for header in sheet.possible_headers for key in header)
    if not any(map(_names_a_dam, tables)) or any(re.fullmatch(r"\w{,8}year", k) for k in headings):
        return []
    return [table for table in tables if not _is_yearly(table)]


def has_projects(table: Table) -> bool:
    return "project" in table and heading_key(table.heading("project")) == "project"


def _has_counts(table: Table) -> bool:
    """Without those columns of the sums that lack the others, and so are named as unread."""
    for whole, *parts in SUMS:
        for field in {whole, *parts}.intersection(_IN_SUMS):
            if sum(other in table for other in (whole, *parts)) < 2:
                table.positions.pop(field, None)
    return has_counts(table)


def _first_table(file: str, sheet: Sheet) -> Table | None:
    headers = enumerate(sheet.possible_headers)
    return next((_table(file, sheet, at, keys) for at, keys in headers if _is_header(keys)), None)


def _is_header(keys: Mapping[str, int]) -> bool:
    return any(key in keys for key in _KEYS["date"]) and not _COUNT_KEYS.isdisjoint(keys)


def _table(file: str, sheet: Sheet, header_at: int, keys: Mapping[str, int]) -> Table:
    found = ((field, [keys[key] for key in _KEYS[field] if key in keys]) for field in _KEYS)
    return Table(file, sheet, header_at, {field: at[0] for field, at in found if at})


def _names_a_dam(table: Table) -> bool:
    sheet = table.sheet
    if heading_key(table.heading("project")).startswith("dam"):
        return True
    texts = [sheet.name or "", *map(row_text, sheet.rows[: table.header_at])]
    texts += {Row(table, cells, 0).raw("project") for cells in sheet.rows}
    return any(map(dams_named, texts))


def _is_yearly(table: Table) -> bool:
    """A typed sheet with a row for each year may note the day of the last count."""
    years = [at for at, heading in enumerate(table.headings) if "year" in words(heading)]
    rows = [Row(table, cells, 0) for cells in table.sheet.rows[table.header_at + 1 :]]
    return any(
        len({(row.raw("project"), *row.cells[at : at + 1]) for row in rows}) == len(rows)
        for at in years
    )


def sections(file: str, table: Table) -> Iterator[Table]:
    """The table, cut wherever one with other headings is pasted below it."""
    sheet, dates = table.sheet, table.positions["date"]
    for at in range(table.header_at + 1, len(sheet.rows)):
        cells = sheet.rows[at]
        if (len(cells) > dates and cells[dates][-1:].isdigit()) or not _may_be_header(cells):
            continue
        keys = {heading_key(cell): place for place, cell in reversed(list(enumerate(cells)))}
        if _is_header(keys) and cells != sheet.rows[table.header_at]:
            above = replace(sheet, rows=sheet.rows[:at], lines=sheet.lines[:at])
            yield Table(file, above, table.header_at, table.positions)
            table = _table(file, sheet, at, keys)
            _has_counts(table)
            dates = table.positions["date"]
    yield table


def _may_be_header(cells: Sequence[str]) -> bool:
    return any(len(cell) < 20 and heading_key(cell) in _KEYS["date"] for cell in cells)


def publisher(table: Table, notes: Sequence[str]) -> str | None:
    """The citation of whoever the notes name, or else of the one who uses these headings."""
    text, keys = "\n".join(notes), set(map(heading_key, table.headings))
    if by := next((citation for citation, name in _NAMED.items() if re.search(name, text)), None):
        return by
    named = [citation for citation, own in _HEADED.items() if keys & own]
    if "dam" in keys and keys & {"chinookadult", "cohoadult", "unclippedsteelhead"}:
        named.append(_FPC)
    return next(iter(named), CITATION if has_projects(table) else None)


class Places:
    """The dam and ladder of each row of one sheet: from its cells, or else the title above it."""

    def __init__(self, table: Table, batch: Batch, *, heed_titles: bool) -> None:
        self._table, self._batch = table, batch
        self._lines, self._titled = [0], [Place("")]
        self._known: dict[tuple[str, str, int], Place] = {}
        if heed_titles:
            self._refuse_second_headings()
            self._read_titles()

    def of(self, row: Row) -> Place:
        section = bisect_left(self._lines, row.line) - 1
        written = (row.raw("project"), row.raw("ladder"), section)
        if place := self._known.get(written):
            return place
        titled = self._titled[section]
        name, ladder = written[0], " ".join(words(written[1]))
        if SUMMARY.search(name):
            raise row.error("project", f"'{name}' is not a dam.")
        ladder = "" if _EVERY_LADDER.fullmatch(ladder) else _ladder_in(ladder) or ladder
        in_name, dams = _ladder_in(name), dams_named(name) or {titled.dam} - {""}
        if "project" not in row.table:
            dam = titled.dam
        elif in_name and len(dams) == 1:
            dam = dams.pop()
        else:
            dam = dam_code(row, self._batch)
        if not dam:
            raise self._refusal("no title above this row names its dam. Add one.", row.line)
        place = Place(dam, ladder or in_name or titled.ladder)
        # An unknown dam is warned of for each of its rows.
        if dam in all_dams():
            self._known[written] = place
        return place

    def _read_titles(self) -> None:
        sheet, header_at = self._table.sheet, self._table.header_at
        texts = [Note(sheet.name, sheet.lines[0], "sheet name")] if sheet.name else []
        for at, (cells, line) in enumerate(zip(sheet.rows, sheet.lines, strict=True)):
            if at > header_at and _holds_counts(cells):
                for note in texts:
                    self._heed_note(note, is_last=False)
                texts = []
            elif _is_header(dict.fromkeys(map(heading_key, cells), 0)):
                self._begin(texts, line)
                texts = []
            else:
                texts.append(Note(row_text(cells), line, "title"))
        for note in texts:
            self._heed_note(note, is_last=True)

    def _begin(self, titles: Sequence[Note], line: int) -> None:
        """The titles above a row of headings speak for the rows below it."""
        for title in titles:
            if other := _OTHER_COUNTS.search(" ".join(words(title.text))):
                raise self._refusal(
                    f"the {title.quoted()} says '{other[0]}', and salmon reads only each day's "
                    "count of adults in the ladders. If these are such counts, remove those words.",
                    title.line,
                )
        text = "; ".join(title.text for title in titles)
        dams, before = dams_named(text), self._titled[-1]
        is_unknown = not dams and re.search(r"(?i)\w (dam|falls|weir)\b", text)
        if "project" not in self._table and (len(dams) > 1 or is_unknown):
            raise self._refusal(
                "the lines above these headings do not name one dam that salmon knows. "
                "Add a column 'Dam'.",
                line,
            )
        ladder = _ladder_in(text) or ("" if titles else before.ladder)
        self._lines.append(line)
        self._titled.append(Place(dams.pop() if len(dams) == 1 else before.dam, ladder))

    def _heed_note(self, note: Note, *, is_last: bool) -> None:
        """A bare name among the rows begins another place. A sentence only mentions one."""
        ladder = _ladder_in(note.text)
        rest = _LADDER.sub("", " ".join(words(note.text)))
        rest = re.sub(r"\b(island|shore|bank|ladder|fishway|fish)\b", "", rest).strip()
        is_name = find_dam(rest) or (ladder and not rest) or re.fullmatch(r"(\w+ ){1,2}dam", rest)
        if is_name and not is_last:
            self._begin([note], note.line)
            return
        elsewhere = dams_named(note.text) - {self._titled[-1].dam}
        if elsewhere and "project" not in self._table and not is_last:
            raise self._refusal(
                f"'{note.text}' seems to begin another dam's rows. Repeat the headings below it, "
                "or add a column 'Dam'.",
                note.line,
            )
        if ladder:
            message = not_applied(replace(note, role="note"))
            self._batch.warn(Code.NOTE_NOT_APPLIED, message, note.line)

    def _refuse_second_headings(self) -> None:
        if any(map(_SECOND_HEADINGS.search, self._table.units)):
            raise self._refusal(
                "the headings take two rows. Join them in one, such as 'Adult Chinook'.",
                self._table.sheet.lines[self._table.header_at],
            )

    def _refusal(self, problem: str, line: int) -> DataError:
        return DataError(problem, file=self._table.file, line=line)


def _holds_counts(cells: Sequence[str]) -> bool:
    return cells[-1].isdigit() or (
        any(map(looks_like_value, cells)) and not any(":" in cell for cell in cells[:1])
    )


def _ladder_in(text: str) -> str:
    """The one ladder that the text names. Two are the whole dam."""
    plain = words(text)
    found = set(_LADDER.findall(" ".join(plain)))
    if len(plain) > 1 and plain[-1] in _SIDES and find_dam(" ".join(plain[:-1])):
        found.add(plain[-1])
    is_both = re.search(r"\b(north and south|south and north|east and north)\b", " ".join(plain))
    return found.pop() if len(found) == 1 and not is_both else ""
