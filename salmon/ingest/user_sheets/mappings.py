"""The format `mapping`: a user's own layout, described under [mappings.NAME] in salmon.toml.

The settings are checked, the tables that they describe are found by their headings, and each is
rewritten with one column for each thing that its mapping names.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import groupby
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BeforeValidator, Field

from salmon.config import Config
from salmon.errors import ConfigError, DataError, UsageError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.qualifiers import SCALES
from salmon.ingest.readers.papers import builtin_documents
from salmon.ingest.table_notes import Note
from salmon.ingest.tabular.cells import filled_cells, is_missing
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import HEADER_SEARCH_ROWS, Sheet
from salmon.ingest.tabular.table import Row, Table
from salmon.ingest.user_sheets.blocks import read_titles, table_at
from salmon.ingest.user_sheets.columns import choose, nearest
from salmon.ingest.user_sheets.fields import KEYS, Kind, key_named
from salmon.ingest.user_sheets.header_rows import is_band
from salmon.ingest.user_sheets.headings import Headings, Meaning, heading_words, unit_of
from salmon.ingest.user_sheets.kinds import kind_named
from salmon.ingest.user_sheets.layout import Candidate, Layout
from salmon.ingest.user_sheets.names import Names
from salmon.ingest.user_sheets.notes import (
    loose_footnotes,
    marked_notes,
    notes_above,
    notes_below,
    split_label,
)
from salmon.ingest.user_sheets.qualifying import qualified, with_units
from salmon.ingest.user_sheets.records import Records
from salmon.ingest.user_sheets.steelhead_runs import with_runs_apart
from salmon.ingest.user_sheets.summaries import (
    SUMMARY_COLUMN,
    heads_a_summary,
    without_summary_rows,
)
from salmon.names import did_you_mean
from salmon.notice_codes import Code
from salmon.registry import Record


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) if isinstance(value, int | float) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(min_length=1)]


class Mapping(Record):
    """`columns`, `constants`, `values` and `units` go by salmon's names; the rest by the file's."""

    kinds: Texts = Field(validation_alias=AliasChoices("kind", "kinds"))
    columns: dict[str, Texts] = Field(min_length=1)
    constants: dict[str, Text] = Field(default={})
    values: dict[str, dict[str, Text]] = Field(default={})
    units: dict[
        str, Literal["percent", "fraction", "count", "hundreds", "thousands", "millions"]
    ] = Field(default={})
    keep: dict[str, Texts] = Field(default={})
    drop: dict[str, Texts] = Field(default={})
    missing: Texts = ()
    not_surveyed: Texts = ()
    ignore: Texts = ()
    file: str = "*"
    citation: str | None = None

    @property
    def headings(self) -> dict[str, str]:
        """Each heading that a file must have, with a setting that names it."""
        filters = {h: f"{how}.{h}" for how in ("keep", "drop") for h in getattr(self, how)}
        return filters | {h: f"columns.{name}" for name, sum in self.columns.items() for h in sum}


class Setting:
    """One mapping, checked as far as it can be without a file."""

    def __init__(self, name: str, mapping: Mapping, config: Config) -> None:
        self.name, self.mapping, self._path = f"mappings.{name}", mapping, config.path
        try:
            self.kinds: list[Kind] = [kind_named(kind) for kind in mapping.kinds]
        except UsageError as error:
            raise self.error("kind", str(error)) from None
        self._check_names()

    def error(self, setting: str, problem: str) -> ConfigError:
        return ConfigError(f"{self._path}: {self.name}.{setting}: {problem}")

    def unknown(self, setting: str, name: str) -> ConfigError:
        known = [field.name for kind in self.kinds for field in kind.fields]
        known += [key for key in KEYS if any(kind.accepts(key) for kind in self.kinds)]
        kinds = " or ".join(kind.name for kind in self.kinds)
        return self.error(
            f"{setting}.{name}", f"{kinds} has no such field. {did_you_mean(name, known)}"
        )

    def _check_names(self) -> None:
        mapping = self.mapping
        for setting in ("values", "units"):
            for name in getattr(mapping, setting):
                if name not in mapping.columns:
                    hint = did_you_mean(name, mapping.columns)
                    raise self.error(f"{setting}.{name}", f"this is not under columns. {hint}")
        seen = set()
        for setting in ("columns", "constants"):
            for name in getattr(mapping, setting):
                key = (key_named(name) or ("",))[0]
                if (key or name) in seen:
                    raise self.error(f"{setting}.{name}", f"{key or name} is given twice.")
                seen.add(key or name)
                if key and not any(kind.accepts(key) for kind in self.kinds):
                    raise self.unknown(setting, name)
                if key and len(mapping.columns.get(name, ())) > 1:
                    raise self.error(f"columns.{name}", "only numbers can be summed.")
                if key and name in mapping.units:
                    raise self.error(f"units.{name}", "only numbers have units.")
        if all(map(key_named, mapping.columns)):
            raise self.error("columns", "no column of values is named.")


def settings_in(config: Config) -> list[Setting]:
    if "mappings" not in config.values:
        return []
    mappings = config.section("mappings", dict[str, Mapping])
    return [Setting(name, mapping, config) for name, mapping in mappings.items()]


@dataclass(frozen=True)
class Match:
    """A table whose fields are the file's headings, as the mapping spells them."""

    setting: Setting
    table: Table


@lru_cache(maxsize=4096)
def spelled(heading: str) -> str:
    """Without case or punctuation, except that "Wild %" is not "Wild"."""
    return "".join(heading_words(heading))


def matches(document: Document, settings: Sequence[Setting]) -> Iterator[Match]:
    for setting in settings:
        for sheet, index, positions in _headers(document, setting):
            if len(positions) == len(setting.mapping.headings):
                yield Match(setting, Table(document.name, sheet, index, positions))


def near_miss(document: Document, settings: Sequence[Setting]) -> DataError | None:
    """What to say of a file that has most of a mapping's columns, but not all."""
    for setting in settings:
        headings = setting.mapping.headings
        for sheet, index, positions in _headers(document, setting):
            if len(headings) < 2 * len(positions) < 2 * len(headings):
                absent = next(heading for heading in headings if heading not in positions)
                spare = [
                    c for at, c in enumerate(sheet.rows[index]) if at not in positions.values()
                ]
                return DataError(
                    f"{setting.name}.{headings[absent]} names the column '{absent}', which this "
                    f"file lacks. {did_you_mean(absent, filter(None, spare))}".strip(),
                    file=document.name,
                    line=sheet.lines[index],
                )
    return None


def _headers(document: Document, setting: Setting) -> Iterator[tuple[Sheet, int, dict[str, int]]]:
    """In each sheet, the row with most of the mapping's headings, and their positions."""
    mapping = setting.mapping
    if not fnmatchcase(PurePath(document.name).name.casefold(), mapping.file.casefold()):
        return
    for sheet in document.sheets:
        found = []
        for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
            cells = reversed(list(enumerate(row)))
            places = {
                spelled(text): at for at, c in cells for text in (split_label(c, sheet)[0], c)
            }
            positions = {h: places[spelled(h)] for h in mapping.headings if spelled(h) in places}
            found.append((sheet, index, positions))
        if found:
            yield max(found, key=lambda header: len(header[2]))


def mapped_layout(match: Match, headings: Headings) -> Layout:
    mapping, source = match.setting.mapping, match.table
    sources = [(name, heading) for name, sum in mapping.columns.items() for heading in sum]
    names = [*(name for name, _ in sources), *mapping.constants]
    header = [source.heading(heading) for _, heading in sources]
    header += [f"{match.setting.name}.constants.{name}" for name in mapping.constants]
    written = {row.line: row for row in source if _is_kept(mapping, row)}
    kept = {line: _cells(mapping, row, sources) for line, row in written.items()}
    lines = [source.sheet.lines[source.header_at], *kept]
    table = table_at(source.file, replace(source.sheet, name=None, rows=[header], lines=lines))
    table.decimal_mark = source.decimal_mark
    layout = Layout(table, [Row(table, cells, line) for line, cells in kept.items()])
    layout.is_mapped, layout.sources = True, written
    # Two codes that `values` gives one name are parts, like two runs of one population.
    merged = [
        n
        for n in mapping.columns
        if (key := key_named(n)) and (key[0] == "run" or n in mapping.values)
    ]
    layout.pass_over(source, {source.positions[h] for name, h in sources if name not in merged})
    layout.has_unit = {str(place) for place, name in enumerate(names) if name in mapping.units}
    layout.constant_places = {str(place) for place in range(len(sources), len(names))}

    candidates = []
    for name in dict.fromkeys(names):
        places = tuple(str(place) for place, other in enumerate(names) if other == name)
        if key := key_named(name):
            layout.keys[key[0]] = places[0]
        else:
            label = " + ".join(map(table.heading, places))
            meanings = _meanings(match, name, headings)
            candidates.append(Candidate(label, places, layout.rows, meanings))
    sheet_name = [Note(source.sheet.name, lines[0], "sheet name")] if source.sheet.name else []
    read_titles(layout, sheet_name, headings)
    ignored = set(map(spelled, mapping.ignore))
    notes = [*sheet_name, *_notes(match, sources, layout)]
    layout.notes = [note for note in notes if spelled(note.text) not in ignored]
    candidates = with_units(layout, candidates)
    columns = [choose(layout, one, candidates) for one in candidates]
    columns = qualified(layout, without_summary_rows(layout, columns))
    layout.columns = [part for c in columns for part in with_runs_apart(layout, c, headings.names)]
    return layout


def _notes(match: Match, sources: list[tuple[str, str]], layout: Layout) -> Iterator[Note]:
    """What the file says around the table and in its own headings, about the mapped places."""
    source, sheet, at = match.table, match.table.sheet, match.table.header_at
    rows, loose, header = list(source), loose_footnotes(sheet), sheet.rows[at]
    read = [str(source.positions[heading]) for _, heading in sources]
    keys = {read[int(place)] for place in layout.keys.values() if int(place) < len(read)}
    has_band = (
        at > 0 and is_band(sheet.rows[at - 1], [*header]) and not sheet.rows[at - 1][0].strip()
    )
    notes = [
        *notes_above(sheet, range(at - has_band), loose),
        *notes_below(sheet, at, rows, loose),
        *marked_notes(sheet, [(header, sheet.lines[at])], rows, keys),
    ]
    for position in set(read) - keys:
        above = filled_cells(sheet.rows[at - 1][: int(position) + 1])[-1:] if has_band else []
        below = filled_cells(source.units[int(position) : int(position) + 1])
        places = frozenset([position])
        notes += [Note(text, sheet.lines[at], "heading", places) for text in (*above, *below)]
    for note in notes:
        mapped = frozenset(
            str(place) for place, old in enumerate(read) if old in (note.places or ())
        )
        yield note if note.places is None else replace(note, places=mapped)
    # The mapping says what a column is, but may have overlooked its unit or its kind of age.
    for place, (name, heading) in enumerate(sources):
        key, line = (key_named(name) or ("",))[0], sheet.lines[at]
        if key == "age":
            yield Note(name, line, "heading", topics=("age",))
        if key in ("age", "year"):
            yield Note(source.heading(heading), line, "heading", topics=(key,))
        elif not key:
            topics = ("scale", "age", "jacks", "fishery")
            yield Note(
                source.heading(heading), line, "heading", frozenset([str(place)]), None, topics
            )


def _meanings(match: Match, name: str, headings: Headings) -> list[Meaning]:
    setting, mapping = match.setting, match.setting.mapping
    meanings = nearest([m for m in headings.meanings(name) if m.kind in setting.kinds])
    where = "columns" if name in mapping.columns else "constants"
    if not meanings:
        raise setting.unknown(where, name)
    sources = mapping.columns.get(name, ())
    if len(sources) > 1 and meanings[0].field.type in ("flag", "text"):
        raise setting.error(f"columns.{name}", "only numbers can be summed.")
    unit = mapping.units.get(name)
    if unit is None:
        stated = unit_of(heading_words(" ".join(sources)))
        in_percent = stated == "percent" or any(map(match.table.in_percent, sources))
        if not in_percent or all(m.field.type != "share" for m in meanings):
            return meanings
        unit = "percent"
    if unit == "percent" or unit == "fraction":
        fitting = [replace(m, unit=unit) for m in meanings if m.field.type == "share"]
    else:
        scale = SCALES.get(unit, 1)
        fitting = [replace(m, scale=scale) for m in meanings if m.field.type == "count"]
    if not fitting:
        raise setting.error(f"units.{name}", f"{meanings[0].field.name} cannot be in {unit}.")
    return fitting


def _cells(mapping: Mapping, row: Row, sources: list[tuple[str, str]]) -> list[str]:
    cells, has_values = [], False
    for name, heading in sources:
        text, is_value = row.raw(heading), not key_named(name)
        renames = mapping.values.get(name, {})
        if (old := _among(text, renames)) is not None:
            text = _in_file_marks(renames[old], row) if is_value else renames[old]
        elif is_value and _among(text, mapping.missing) is not None:
            text = ""
        elif is_value and _among(text, mapping.not_surveyed) is not None:
            text = "not surveyed"
        has_values |= is_value and not is_missing(text)
        cells.append(text)
    # A constant value describes a row's other values, and makes no record alone.
    return cells + [
        text if key_named(name) else _in_file_marks(text, row) * has_values
        for name, text in mapping.constants.items()
    ]


def _in_file_marks(text: str, row: Row) -> str:
    """TOML has decimal points, which the file may not."""
    return text.replace(".", ",") if row.table.decimal_mark == "," and _number(text) else text


def _is_kept(mapping: Mapping, row: Row) -> bool:
    def holds(heading: str, texts: Iterable[str]) -> bool:
        return _among(row.raw(heading), texts) is not None

    return all(holds(*rule) for rule in mapping.keep.items()) and not any(
        holds(*rule) for rule in mapping.drop.items()
    )


def _among(cell: str, texts: Iterable[str]) -> str | None:
    """The text that the cell holds, whatever its case and spacing. 1.0 is 1."""
    for text in texts:
        if cell.casefold().split() == text.casefold().split():
            return text
        if (number := _number(text)) is not None and number == _number(cell):
            return text
    return None


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _recognise(document: Document, config: Config) -> bool:
    settings = settings_in(config)
    # A mapping of "year, spawners" must not claim a paper's table.
    if not settings or any(document.data == own.data for own in builtin_documents().values()):
        return False
    return any(matches(document, settings))


def _read(document: Document, batch: Batch) -> None:
    settings = settings_in(batch.config)
    found = list(matches(document, settings))
    if not found:
        problem = f"no table under [mappings] in {batch.config.path} has this file's headings."
        raise near_miss(document, settings) or DataError(problem, file=document.name)
    names = Names(batch.identify.registry, batch.config)
    headings, records = Headings(names), Records(batch, names)
    try:
        for sheet in document.sheets:
            here = [match for match in found if match.table.sheet is sheet]
            layouts = [mapped_layout(match, headings) for match in here]
            _refuse_overlap(here, layouts)
            for layout in layouts:
                records.read(layout)
            if here:
                _report_unread(here, layouts, headings, batch)
            elif sheet.rows:
                batch.warn(
                    Code.TABLE_NOT_LOADED,
                    f"Sheet '{sheet.name}' matches no mapping, and is not loaded.",
                )
        records.store()
    except DataError as error:
        used = " and ".join(name for name, _ in groupby(match.setting.name for match in found))
        problem = f"{error.problem} (Read by {used}.{_in_a_mapping(error.problem)})"
        raise DataError(problem, file=error.file, line=error.line, column=error.column) from None
    citations = dict.fromkeys(match.setting.mapping.citation for match in found)
    batch.citation = " ".join(filter(None, citations)) or None


def _in_a_mapping(problem: str) -> str:
    """Changing the file's headings, as a remedy may say to, would only undo the match."""
    if re.search(r"\(%\)|unit|If it is a percentage", problem):
        return " Leave the file's headings as they are, and give the unit under its `units`."
    if re.search(r"(?i)\bhead(ing|ings)?\b|a column '", problem):
        return (
            " Leave the file's headings as they are, and use that name under its `columns`, or "
            "under its `constants` for a value that is the same on every row."
        )
    if re.search("Name the place|name of its own here", problem):
        return " To leave the file as it is, translate the cell under its `values`."
    return ""


def _refuse_overlap(found: Sequence[Match], layouts: Sequence[Layout]) -> None:
    """Two files with the same headings, but of different streams, must not both get both."""
    readers: dict[tuple[str, str, int], str] = {}
    for match, layout in zip(found, layouts, strict=True):
        for column in layout.columns:
            for row in column.rows:
                cell = (column.meaning.kind.name, column.label, row.line)
                if (first := readers.setdefault(cell, match.setting.name)) != match.setting.name:
                    raise match.setting.error(
                        "columns",
                        f"this and {first} both read '{column.label}' on line {row.line} of "
                        f"{match.table.file}. Tell them apart with `keep` or `file`.",
                    )


def _report_unread(
    found: Sequence[Match], layouts: Sequence[Layout], headings: Headings, batch: Batch
) -> None:
    table, mappings = found[0].table, [match.setting.mapping for match in found]
    named = {spelled(h) for mapping in mappings for h in (*mapping.headings, *mapping.ignore)}
    line, unread = table.sheet.lines[table.header_at], []
    for heading in (h for h in table.headings if h and spelled(h) not in named):
        if heads_a_summary(heading, headings) and not headings.meanings(heading):
            message = f"Column '{heading}' {SUMMARY_COLUMN}"
            batch.warn(Code.COLUMN_NOT_READ, message, line, source_column=heading)
        else:
            unread.append(repr(heading))
    if unread:
        batch.warn(
            Code.COLUMN_NOT_READ,
            f"Columns not loaded: {', '.join(unread)}. Map them, or list them under `ignore`.",
            line,
        )
    kept = {row.line for layout in layouts for row in layout.rows}
    for row in table:
        if row.line not in kept:
            batch.skip(
                Code.NOT_WANTED, "The mapping's `keep` or `drop` leaves the row out.", row.line
            )


READER = Reader(
    "mapping",
    "A layout described under [mappings] in salmon.toml",
    _recognise,
    _read,
    authority="typed",
    order=10,
)
