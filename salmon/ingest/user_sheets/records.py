"""From a table's cells to the warehouse's rows: each column's values, gathered by their keys."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.readers.ocean.sites import gives_site
from salmon.ingest.tabular.cells import (
    MISSING_CODES,
    MISSING_CODES_BUT_99,
    is_missing,
    is_not_surveyed,
)
from salmon.ingest.tabular.table import LARGEST_COUNT, Row
from salmon.ingest.tabular.table_body import SUMMARY_ROW
from salmon.ingest.user_sheets.ages import WrittenAge
from salmon.ingest.user_sheets.fields import (
    ROUNDING,
    ConflictError,
    Kind,
    Values,
    choice,
)
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.ingest.user_sheets.names import Names
from salmon.ingest.user_sheets.parts import Parts
from salmon.ingest.user_sheets.placing import CellKeys, Key, Placer
from salmon.notice_codes import Code

_SURVEY_FIELDS = ("total_spawners", "natural_spawners", "redds", "index_redds", "surveyed")

NOT_SURVEYED = object()


@dataclass
class Record:
    """The values for one key, which may come from several rows and columns."""

    kind: Kind
    key: Key
    line: int
    values: Values = field(default_factory=dict)
    cells: dict[str, tuple[Row, str]] = field(default_factory=dict)
    because: dict[str, None] = field(default_factory=dict)
    # The ages, as written, that make up each value: 1.2 and 2.1 are both total age 4.
    age_classes: set[tuple[str, WrittenAge | None]] = field(default_factory=set)

    def error(self, name: str, problem: str) -> DataError:
        row, place = self.cells.get(name) or next(iter(self.cells.values()))
        return row.error(place, " ".join([problem, *self.because]))


class Records:
    """Gathers the tables of one file, then stores them."""

    def __init__(self, batch: Batch, names: Names) -> None:
        self._batch, self._placer = batch, Placer(batch, names)
        self._records: list[Record] = []
        self._open: dict[tuple[Any, ...], Record] = {}
        self._parts = Parts()
        self.has_values = False

    def read(self, layout: Layout) -> None:
        is_ocean = all(column.meaning.kind.name == "ocean-indices" for column in layout.columns)
        for label, reason in layout.unread.items():
            if not (is_ocean and gives_site(layout.table, label)):
                self._warn_of_unread(layout, label, reason)
        for code, message, line, heading in layout.doubts:
            self._batch.warn(code, message, line, source_column=heading)
        for line in sorted(layout.summary_lines):
            self._batch.skip(Code.NOT_WANTED, SUMMARY_ROW, line)
        lines = {row.line for column in layout.columns for row in column.rows}
        used = set()
        for column in layout.columns:
            if why := self._placer.why_left_out(layout, column):
                self._warn_of_unread(layout, column.label, why)
                continue
            try:
                for row, value in read_column(column, self._batch):
                    self.has_values = True
                    used.add(row.line)
                    self._add(CellKeys(layout, column, row), value)
            except DataError as error:
                problem = " ".join([error.problem, *column.because])
                raise DataError(
                    problem, file=error.file, line=error.line, column=error.column
                ) from None
        self._parts.judge(self._batch)
        for line in sorted(lines - used):
            self._batch.skip(Code.NO_VALUE, "The row has no values.", line)

    def store(self) -> None:
        records = [record for record in self._records if self._settle(record)]
        _shares_from_samples([record for record in records if record.kind.name == "ages"])
        for record in sorted(records, key=lambda record: record.line):
            if record.values.get("share", 0) is None:
                self._batch.skip(Code.NO_VALUE, "No fish were aged that year.", record.line)
            else:
                self._batch.add(record.kind.dataset, record.line, **record.key, **record.values)

    def _warn_of_unread(self, layout: Layout, label: str, reason: str) -> None:
        message, line = f"Column '{label}' {reason}", layout.table.sheet.lines[0]
        self._batch.warn(Code.COLUMN_NOT_READ, message, line, source_column=label)

    def _add(self, keys: CellKeys, value: Any) -> None:
        column, row = keys.column, keys.row
        kind, name = column.meaning.kind, _field_for_origin(keys)
        if name is None:
            reason = f"'{column.label}' is not held for hatchery fish alone."
            reason = " ".join([reason, *column.because])
            self._batch.skip(Code.NOT_WANTED, reason, row.line, dataset=kind.dataset)
            return
        if value is NOT_SURVEYED and name not in _SURVEY_FIELDS:
            return
        key = self._placer.key(keys)
        age = keys.age() if kind.marker == "age" else None
        self._parts.add((kind.name, name, age, *key.items()), keys, value)
        if value is NOT_SURVEYED:
            name, value = "surveyed" if name == "surveyed" else "unsurveyed", False
        record = self._open.get((kind.name, *key.items()))
        if record and age and age.freshwater is not None and _is_another_class(record, name, age):
            record.values[name] += value
        else:
            record = self._record(keys, key, name)
            record.values[name], record.cells[name] = value, (row, column.places[0])
        record.age_classes.add((name, age))
        record.because |= dict.fromkeys(column.because)
        for implied, flag in column.implied.items():
            record.values.setdefault(implied, flag)

    def _record(self, keys: CellKeys, key: Key, name: str) -> Record:
        """The record that this value joins. A second value for a field starts another."""
        kind, line = keys.column.meaning.kind, keys.row.line
        identity = (kind.name, *key.items())
        record = self._open.get((*identity, line)) or self._open.get(identity)
        if record and name in record.cells and record.cells[name][0] is keys.row:
            problem = "another column of this row gives the same value. Remove one."
            raise keys.row.error(keys.column.places[0], problem)
        if record is None or name in record.cells:
            record = self._open[identity] = Record(kind, key, line)
            self._records.append(record)
        self._open[(*identity, line)] = record
        return record

    def _settle(self, record: Record) -> bool:
        """Check the record's values against each other; False if nothing is left to store."""
        kind, values = record.kind, record.values
        # Index transects may go unsurveyed in a year that has a count of other redds.
        counted = any(values.get(name) is not None for name in kind.main[:2])
        if values.pop("unsurveyed", None) is False and not counted:
            values["surveyed"] = False
        if not any(name in values for name in kind.main) and values.get("surveyed") is not False:
            for name in values:
                if kind.field(name).type not in ("flag", "text"):
                    wanted = kind.field(kind.main[0]).template_heading
                    raise record.error(name, f"this needs {wanted} beside it.")
            return False
        try:
            if kind.settle:
                kind.settle(ChainMap(values, record.key))
        except ConflictError as error:
            raise record.error(error.field, str(error)) from None
        return bool(values)


def _is_another_class(record: Record, name: str, age: WrittenAge) -> bool:
    classes = [other for field, other in record.age_classes if field == name]
    are_european = all(other and other.freshwater is not None for other in classes)
    return bool(classes) and are_european and age not in classes


def _field_for_origin(keys: CellKeys) -> str | None:
    """The field that takes a value about fish of one origin; None if there is none."""
    kind, field = keys.column.meaning.kind, keys.column.meaning.field
    origin = keys.choice("origin") if kind.accepts("origin") else None
    if origin in field.by_origin:
        return field.by_origin[origin or ""]
    about_hatchery = kind.name in ("sar", "hatchery-returns") or "hatchery" in field.name
    return field.name if origin != "hatchery" or about_hatchery else None


def _shares_from_samples(records: list[Record]) -> None:
    """Give every age a share. A year with no fish, or only zeros, has none."""
    years: dict[tuple[Any, ...], list[Record]] = defaultdict(list)
    for record in records:
        years[tuple(value for name, value in record.key.items() if name != "age")].append(record)
    for year in years.values():
        last = {record.key["age"]: record for record in sorted(year, key=lambda r: r.line)}
        total = sum(record.values.get("samples", 0) for record in last.values())
        with_share = [record for record in year if "share" in record.values]
        for record in year:
            if "share" in record.values:
                sampled = record.values.get("samples", 0) / (total or 1)
                if "samples" in record.values and (
                    abs(sampled - record.values["share"]) > ROUNDING
                ):
                    raise record.error(
                        "samples",
                        f"this is {sampled:.0%} of the year's samples, which is not the share "
                        "beside it. Give the fish of this age alone, or only the share.",
                    )
            elif with_share:
                raise record.error(
                    "samples", "other ages of this year have shares. Give this one's."
                )
            else:
                record.values["share"] = min(record.values["samples"] / (total or 1), 1.0)
        if not any(record.values["share"] for record in year):
            for record in year:
                record.values["share"] = None


def read_column(column: Column, batch: Batch) -> Iterator[tuple[Row, Any]]:
    """Each row that has a value, with the value or NOT_SURVEYED."""
    texts = [row.raw(place) for row in column.rows for place in column.places]
    has_percent_signs = any(text.endswith("%") for text in texts)
    numbers = []
    for row in column.rows:
        parts = [_cell(column, row, place, has_percent_signs) for place in column.places]
        given = [part for part in parts if part is not None and part is not NOT_SURVEYED]
        if not given:
            if NOT_SURVEYED in parts:
                yield row, NOT_SURVEYED
        elif len(given) < len(parts):
            batch.warn(
                Code.DOUBTFUL_CELL,
                f"A part of the sum {column.label} is missing, so the sum is too.",
                row.line,
            )
        else:
            value = sum(given) if len(given) > 1 else given[0]
            if column.meaning.field.type == "share":
                _check_share(column, row, column.places[0], value)
            numbers.append((value, row))
            yield row, value
    field = column.meaning.field
    if not numbers or field.type not in ("share", "count"):
        return
    largest, row = max(numbers, key=lambda number: number[0])
    if field.type == "count" and 0 < largest < 1:
        problem = f"this column is {field.name}, a count, yet nothing in it reaches 1."
        raise row.error(column.places[0], f"{problem} Check its heading and its unit.")
    if field.type == "share" and not has_percent_signs and (doubt := _doubt(column, largest)):
        batch.warn(
            Code.GUESSED_MEANING, f"'{column.label}' {doubt}", row.line, source_column=column.label
        )


def _cell(column: Column, row: Row, place: str, has_percent_signs: bool) -> Any:
    field, text = column.meaning.field, row.unmarked(place)
    if is_missing(text):
        return None
    if is_not_surveyed(text):
        return NOT_SURVEYED
    if field.type == "text":
        return row.text(place)
    if field.type == "flag":
        if not (flag := choice("flag", text)):
            raise row.error(place, f"'{text}' must be yes or no.")
        return flag == "yes"
    if field.type == "share":
        return _share(column, row, place, has_percent_signs)
    if text.endswith("%"):
        raise row.error(place, f"'{text}' is a percentage, but this column is {field.name}.")
    # An ocean index can really be -99; its kind decides.
    codes = MISSING_CODES_BUT_99 if field.low < 0 else MISSING_CODES
    high = (field.high or LARGEST_COUNT) / column.meaning.scale
    value = row.number(place, field.low, high, missing=codes)
    if value is None:
        return None
    value = round(value * column.meaning.scale, 9) if column.meaning.scale != 1 else value
    if field.above_zero and not value:
        raise row.error(place, f"'{text}' is impossible: it must be above 0.")
    if field.whole and not value.is_integer():
        raise row.error(place, f"'{text}' must be a whole number.")
    return int(value) if field.whole else value


def _share(column: Column, row: Row, place: str, has_percent_signs: bool) -> float | None:
    field, unit, text = column.meaning.field, column.meaning.unit, row.unmarked(place)
    if text.endswith("%") or unit is not None:
        return row.fraction(place, percent=unit == "percent", high=field.high or 1)
    value = row.number(place, 0)
    if value is None:
        return None
    unsure = value > field.usual_limit or (has_percent_signs and value > 0)
    if unsure and value <= 100:
        other = "a fraction" if value <= 1 else "a mistyped fraction, or a number of fish"
        heading = column.label
        remedy = f"Say which in the heading: '{heading} (%)' or '{heading} (fraction)'."
        if value > (field.high or 1):
            remedy = f"If it is a percentage, head it '{heading} (%)'. If not, correct it."
        raise row.error(place, f"'{text}' could be a percentage or {other}. {remedy}")
    return value


def _check_share(column: Column, row: Row, place: str, share: float) -> None:
    field, text = column.meaning.field, row.raw(place)
    if share > (field.high or 1):
        raise row.error(place, f"'{text}' is impossible: the share comes to {share:.0%}.")
    if field.above_zero and not share:
        raise row.error(place, f"'{text}' is impossible: it must be above 0.")


def _doubt(column: Column, largest: float) -> str | None:
    """What to say of a column whose unit may not be the one that it was read in."""
    field, unit = column.meaning.field, column.meaning.unit
    if not largest or "age" in column.meaning.fixed:
        return None
    if unit is None and field.usual_limit < 1:
        return (
            f"has no unit, and is read as a fraction: its largest value is {largest:.2%}. "
            "Add (%) or (fraction) to the heading."
        )
    if unit == "fraction" and field.usual_limit < 1 and largest > 2 * field.usual_limit:
        return f"reaches {largest:.0%}. Check that it holds fractions, as its heading says."
    usually_small = column.meaning.kind.name == "harvest" and field.name == "rate"
    if unit == "percent" and largest <= field.usual_limit / 100 and not usually_small:
        return f"never exceeds {largest:.2%}. Check that it holds percentages, as its heading says."
    return None
