"""The format `typed`: a filled-in template, or any table whose headings say what it holds."""

import re

from salmon.config import Config
from salmon.errors import ConfigError, DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader, nearest_format
from salmon.ingest.table_notes import Note
from salmon.ingest.tabular.document import Document
from salmon.ingest.user_sheets.blocks import Block, blocks_in, read_titles, refuse_subheadings
from salmon.ingest.user_sheets.columns import (
    add_column,
    candidates_in,
    choose,
    likely_meanings,
    with_neighbours,
)
from salmon.ingest.user_sheets.fields import (
    BY_PLACE,
    KEYS,
    YEAR_KEYS,
    is_free_text,
    key_named,
    names_a_sector,
)
from salmon.ingest.user_sheets.headings import Headings, known_headings
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.ingest.user_sheets.mappings import near_miss, settings_in
from salmon.ingest.user_sheets.names import Names
from salmon.ingest.user_sheets.notes import is_cut_note, marked_notes, notes_below, notes_in_columns
from salmon.ingest.user_sheets.qualifying import qualified, with_units
from salmon.ingest.user_sheets.read_me import hand_out_notes, is_read_me
from salmon.ingest.user_sheets.records import Records
from salmon.ingest.user_sheets.steelhead_runs import with_runs_apart
from salmon.ingest.user_sheets.summaries import (
    SUMMARY_COLUMN,
    heads_a_summary,
    without_summary_rows,
)
from salmon.names import did_you_mean
from salmon.notice_codes import Code
from salmon.registry import load_registry

# Rows that differ in one of these are parts of a whole, so the column cannot be passed over.
_DIVIDING_KEYS = ("age", "fishery", "month", "direction", "migration")
_FEW = 3
_MOST_FOREIGN_COLUMNS = 5
_SPAWNING_NATURALLY = re.compile(r"(?i)natural(ly)?[ _-]spawning")
_DATE = re.compile(r"\s*[0-9]{1,4}[-/.]\w{1,3}[-/.][0-9]{1,4}")


class NothingKnownError(DataError):
    """A table in which no column holds a field."""


class Survey:
    """A first look at a table: its keys, and what each other column may be."""

    def __init__(self, block: Block, names: Names, headings: Headings) -> None:
        table, in_header = block.table(headings)
        rows = [row for row in table if not is_cut_note(row.cells)]
        self.layout = layout = Layout(table, rows, notes=[*block.titles, *in_header])
        self._block = block
        self.names, self.headings = names, headings
        self._repeated: list[str] = []
        places = self._find_keys()
        title = read_titles(layout, block.titles, headings)
        titled = [meaning.kind.name for meaning in headings.meanings(title) if meaning.sure]
        found = list(candidates_in(layout, places, title, headings))
        self.candidates = likely_meanings(layout, found, titled)
        self._bare = [keys for p in places if (keys := headings.keys_only(layout.headings[p]))]

    @property
    def is_typed(self) -> bool:
        """Two of a year, an owner and a measure, and nothing that suggests an agency's export."""
        layout, known = self.layout, [c for c in self.candidates if c.meanings]
        given = layout.given({}).union(*self._bare, *(c.meanings[0].fixed for c in known))
        years = given & set(YEAR_KEYS)
        signs = (years, given & {"esu", "population", "dam", "indicator"}, known)
        is_daily = not years and any(map(_DATE.match, layout.rows[0].cells if layout.rows else ()))
        half = len(layout.table.headings) // 2
        few_foreign = self._foreign_columns <= (max(half, _MOST_FOREIGN_COLUMNS) if known else 1)
        return sum(map(bool, signs)) >= 2 and few_foreign and not is_daily

    @property
    def has_measures(self) -> bool:
        return any(candidate.meanings for candidate in self.candidates)

    @property
    def is_like_an_export(self) -> bool:
        """Several unknown headings, or any among a database's NAMES_IN_CAPITALS."""
        in_capitals = sum(h.isupper() and "_" in h for h in self.layout.table.headings)
        return self._foreign_columns > (0 if in_capitals > _FEW else _FEW)

    @property
    def _foreign_columns(self) -> int:
        """How many headings are not understood."""
        known = {candidate.places for candidate in self.candidates if candidate.meanings}
        unknown = {c.places: c.label for c in self.candidates if c.places not in known}
        summaries = sum(heads_a_summary(label, self.headings) for label in unknown.values())
        understood = len(self.layout.keys) + max(len(known), len(self._bare))
        understood += summaries if known else 0
        return sum(map(bool, self.layout.table.headings)) - understood

    def finish(self) -> Layout:
        """The layout, with every column either read or listed as unread."""
        layout = self.layout
        if self._repeated:
            raise layout.error("two columns have this heading. Remove one.", self._repeated[0])
        self._find_notes()
        known = with_units(layout, [c for c in self.candidates if c.meanings])
        columns = without_summary_rows(layout, [choose(layout, c, known) for c in known])
        for column in qualified(layout, columns):
            self._add(column)
        if not layout.columns:
            raise NothingKnownError(
                self._why_nothing(), file=layout.table.file, line=layout.table.sheet.lines[0]
            )
        layout.columns = [found for c in layout.columns if (found := with_neighbours(layout, c))]
        self._check_keys_used()
        # Two runs that come to one population are its parts.
        read = [p for key, p in layout.keys.items() if key != "run"]
        read = [p for p in read if layout.table.heading(p) not in layout.unread]
        read += [place for column in layout.columns for place in column.places]
        layout.pass_over(layout.table, set(map(int, read)))
        refuse_subheadings(layout)
        layout.columns = [p for c in layout.columns for p in with_runs_apart(layout, c, self.names)]
        return layout

    def _find_notes(self) -> None:
        """List the unread columns, and gather what they and the lines below the header say."""
        layout, block = self.layout, self._block
        unread = [c for c in self.candidates if not c.meanings]
        for candidate in unread:
            if any(row.raw(candidate.places[0]) for row in candidate.rows):
                layout.unread[candidate.label] = self._why_unread(candidate.label)
        read = {place for c in self.candidates if c.meanings for place in c.places}
        layout.notes += notes_in_columns(layout, sorted({c.places[0] for c in unread} - read))
        layout.notes += notes_below(layout.table.sheet, 0, layout.rows, block.loose)
        layout.notes += marked_notes(block.sheet, block.header, layout.rows, layout.keys.values())
        if "age" in layout.keys:
            heading = layout.table.heading(layout.keys["age"])
            layout.notes.append(Note(heading, block.sheet.lines[0], "heading"))

    def _find_keys(self) -> list[str]:
        """Fill in the key columns, and return the places of the others."""
        layout, others, ranks = self.layout, [], dict[str, int]()
        for place, heading in enumerate(layout.table.headings):
            if not (found := key_named(heading)):
                others.append(str(place))
                continue
            key, rank = found
            if ranks.get(key) == rank:
                self._repeated.append(heading)
            elif key in ranks:
                loser = layout.keys[key] if rank < ranks[key] else str(place)
                reason = f"is not read, since another column gives the {key}."
                layout.unread[layout.table.heading(loser)] = reason
            if rank < ranks.get(key, rank + 1):
                layout.keys[key], ranks[key] = str(place), rank
        return others

    def _add(self, column: Column) -> None:
        meaning = column.meaning
        rivals = [m for m in self.headings.meanings(column.label) if m.sure and not m.depth]
        if rivals and meaning.field.type == "count" and not meaning.sure:
            doubt = (
                f"Column '{column.label}' is read as {meaning.field.template_heading}. "
                f"If it is {rivals[0].kind.name}, put it in a table of its own."
            )
            self.layout.doubt(Code.GUESSED_MEANING, doubt, heading=column.label)
        is_wild = meaning.field.name == "natural_spawners" or meaning.fixed.get("origin") == "wild"
        if is_wild and _SPAWNING_NATURALLY.search(column.label):
            doubt = (
                f"Column '{column.label}' is read as fish of natural origin. If it counts all "
                "that spawned in the wild, hatchery fish too, head it 'Total spawners'."
            )
            self.layout.doubt(Code.GUESSED_MEANING, doubt, heading=column.label)
        add_column(self.layout, column)

    def _check_keys_used(self) -> None:
        layout = self.layout
        kinds = {column.meaning.kind.name: column.meaning.kind for column in layout.columns}
        for key, place in layout.keys.items():
            if key == "variable" or any(kind.accepts(key) for kind in kinds.values()):
                continue
            if not layout.is_filled(place):
                continue
            heading, held = layout.table.heading(place), " or ".join(kinds)
            if key in _DIVIDING_KEYS:
                problem = f"salmon does not hold {held} by {key}. Give totals without this column."
                raise layout.error(problem, heading)
            layout.unread[heading] = f"is not read: it is no part of {held}."

    def _why_unread(self, label: str) -> str:
        if is_free_text(label):
            return "is free text, which is not stored."
        if heads_a_summary(label, self.headings):
            return SUMMARY_COLUMN
        if names_a_sector(label):
            return f"is not loaded: {BY_PLACE}"
        if self.headings.meanings(label):
            return "is not loaded: the other columns do not show what it counts."
        hint = did_you_mean(label, [*known_headings(), *KEYS])
        hint = f" {hint}" if hint.startswith("Did") else self.names.nearest(label)
        return f"is not understood, and is not loaded.{hint}"

    def _why_nothing(self) -> str:
        spread = set().union(*self._bare) & {*YEAR_KEYS, "population"}
        if spread and "variable" not in self.layout.keys:
            return (
                "nothing says what these numbers are. Put a title such as 'Spawners' above the "
                "table, or head the columns like 'Spawners 2020'."
            )
        reasons = "".join(f" '{name}' {why}" for name, why in list(self.layout.unread.items())[:5])
        return (
            f"no column holds data that salmon knows.{reasons} See `salmon template` for the "
            "headings, or describe the file under [mappings] in salmon.toml."
        )


def _recognise(document: Document, config: Config) -> bool:
    if near_miss(document, settings_in(config)):
        return True
    blocks = [block for sheet in document.sheets for block in blocks_in(document.name, sheet)]
    if not blocks:
        return False
    try:
        names = Names(load_registry(config))
    except ConfigError:
        # The settings may be about an ESU that only the warehouse knows.
        names = Names(load_registry())
    headings = Headings(names)
    surveys = [_survey(block, names, headings) for block in blocks]
    typed = [survey for survey in surveys if survey.is_typed]
    # An agency's file that has lost a column must not come to outrank the agency's others.
    if typed and all(survey.is_like_an_export for survey in typed):
        return nearest_format(document, config) is None
    return bool(typed)


def _survey(block: Block, names: Names, headings: Headings) -> Survey:
    try:
        return Survey(block, names, headings)
    except DataError:
        return Survey(block.header_only(), names, headings)


def _read(document: Document, batch: Batch) -> None:
    names = Names(batch.identify.registry, batch.config)
    # A file that was meant for a mapping must not be half read without it.
    mismapped = near_miss(document, settings_in(batch.config))
    try:
        layouts = _layouts(document, names, batch)
    except DataError as error:
        raise mismapped or error from None
    if mismapped and any(layout.unread for layout in layouts):
        raise mismapped
    records = Records(batch, names)
    for layout in layouts:
        records.read(layout)
    if not records.has_values:
        raise DataError(
            "no values have been typed in. Fill in the rows below the headings, and save the file.",
            file=document.name,
        )
    records.store()


def _layouts(document: Document, names: Names, batch: Batch) -> list[Layout]:
    """Each table that can be read. The others are reported, and refuse a file that has none."""
    headings, layouts, failures = Headings(names), [], []
    surveys: list[Survey] = []
    of_notes = []
    for sheet in document.sheets:
        found = [Survey(block, names, headings) for block in blocks_in(document.name, sheet)]
        is_prose = is_read_me(sheet) and not any(survey.has_measures for survey in found)
        if sheet.name and sheet.rows and (is_prose or not found):
            of_notes.append(sheet)
        else:
            surveys += found
    tables = [survey.layout for survey in surveys if survey.has_measures]
    for sheet in of_notes:
        batch.warn(
            Code.TABLE_NOT_LOADED,
            f"Sheet '{sheet.name}' has no table that salmon knows, and is not loaded."
            f"{hand_out_notes(sheet, tables)}",
        )
    for survey in surveys:
        try:
            layouts.append(survey.finish())
        except NothingKnownError as error:
            failures.append(error)
            name = survey.layout.table.sheet.name
            where = f" of sheet '{name}'" if name else ""
            batch.warn(
                Code.TABLE_NOT_LOADED, f"A table{where} is not loaded: {error.problem}", error.line
            )
    if not layouts:
        problem = "no row of headings was found. See `salmon template` for them."
        raise failures[0] if failures else DataError(problem, file=document.name)
    return layouts


READER = Reader(
    "typed",
    "A filled-in template, or a table with like headings",
    _recognise,
    _read,
    authority="typed",
    order=90,
)
