"""Appending one load as one transaction, and finding out what it changed."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, cast

import polars as pl

from salmon.display import card, or_plain_text, paragraph, table
from salmon.errors import DataError
from salmon.ingest.ages.disputes import hold_back_disputed
from salmon.ingest.batch import NAMES
from salmon.ingest.file_checks import figure, heading_of
from salmon.ingest.series_checks import mistyped_series, series_joined
from salmon.ingest.tabular.document import Document
from salmon.ingest.warehouse_checks import WATCHED, review_values, typed_dam_warnings
from salmon.warehouse import Warehouse
from salmon.warehouse.changes import as_shown, compare, loads_in_force, repeats_load
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.engine import duckdb
from salmon.warehouse.history import Change, changes_in, compare_dam_counts, datasets_of, undo
from salmon.warehouse.loads import Load, Notice, append_load, append_notices
from salmon.warehouse.sqltext import literal
from salmon.wording import counted

_REJECTED_COLUMN = re.compile(
    r'CHECK\(+"?(\w+)|NOT NULL constraint failed: \w+\.(\w+)|column (\w+)'
)


@dataclass(frozen=True)
class Outcome:
    """What `ingest` did with one file.

    `counts` has the observations added, revised, removed, unchanged and outranked.
    """

    file: str
    status: Literal["loaded", "unchanged", "passed over", "refused"]
    load_id: int | None = None
    format: str | None = None
    rows: int = 0
    notices: Sequence[Notice] = ()
    message: str | None = None
    counts: dict[str, int] = field(default_factory=dict)
    revisions: Sequence[Change] = ()
    switches: Sequence[Change] = ()
    datasets: Sequence[str] = ()
    years: tuple[int, int] | None = None
    builtin: bool = False

    def __repr__(self) -> str:
        return f"<Outcome of {self.file}: {self.status}{f'; {d}' if (d := self._detail()) else ''}>"

    @or_plain_text
    def _repr_html_(self) -> str:
        warnings = [[notice.source_line, notice.message] for notice in self._warnings()]
        return card(
            f"{self.file}: {self.status}",
            paragraph(self._detail()),
            table(["Line", "Warning"], warnings),
        )

    def _warnings(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.kind == "warning"]

    def _detail(self) -> str:
        parts = [f"load {self.load_id}"] * (self.load_id is not None)
        parts += [f"{count:,} {what}" for what, count in self.counts.items() if count]
        if warnings := self._warnings():
            parts.append(counted(len(warnings), "warning"))
        return ", ".join([*parts, self.message] if self.message else parts)


class Outcomes(list[Outcome]):
    """A list with an outcome for each file, which shows itself in brief."""

    def __repr__(self) -> str:
        return f"<Outcomes: {self._tally()}>"

    @or_plain_text
    def _repr_html_(self) -> str:
        refused_first = sorted(self, key=lambda one: (one.status != "refused", one.builtin))
        rows = [[one.file, one.status, one._detail()] for one in refused_first]
        return card(f"Ingest: {self._tally()}", table(["File", "Status", "Detail"], rows))

    def _tally(self) -> str:
        files = Counter(one.status for one in self if not one.builtin)
        parts = [f"{counted(count, 'file')} {status}" for status, count in files.items()]
        if builtin := sum(one.builtin for one in self):
            parts.append(f"{counted(builtin, 'built-in table')} loaded")
        return ", ".join(parts) or "no files"


def store(
    warehouse: Warehouse, load: Load, document: Document, replaces: int | None = None
) -> Outcome:
    """Store the load, in place of an earlier reading of the same file if it `replaces` one."""
    try:
        with warehouse.transaction():
            before = loads_in_force(warehouse) if replaces else None
            if replaces:
                undo(warehouse, replaces, rereading=True)
            of_series = [*series_joined(warehouse, load), *mistyped_series(warehouse, load)]
            load_id = append_load(warehouse, load)
            append_notices(warehouse, load_id, of_series, found_by="arrival")
            if "age_composition" in load.frames and load.authority != "published":
                of_series += hold_back_disputed(warehouse, load_id)
            outcome = _review(warehouse, load, document, load_id, before)
            found = []
            if load.authority != "published":
                moved = [replaces, load_id] if replaces else [load_id]
                watched = WATCHED if replaces else set(WATCHED) & set(load.frames)
                found = _review_values(warehouse, watched, moved, load_id, document)
            return replace(outcome, notices=[*load.notices, *of_series, *outcome.notices, *found])
    except _rejections() as error:
        raise _rejected_value(warehouse, load, document, error) from error


def _rejections() -> tuple[type[Exception], ...]:
    """As a constant, this would import DuckDB into a process that only reads files."""
    return duckdb.ConstraintException, duckdb.ConversionException


def retract(warehouse: Warehouse, load_id: int, place: int | None = None) -> int:
    """Undo a load, and return the undo's id. `place` is kept for a later reading of the file."""
    with warehouse.transaction():
        undoing = undo(warehouse, load_id, place=place)
        _review_values(warehouse, WATCHED, [load_id], undoing)
        return undoing


def review_again(warehouse: Warehouse, load: Load, load_id: int) -> list[Notice]:
    """A file that reads as it did may still be judged otherwise, by new checks or settings."""
    with warehouse.transaction():
        watched = set(WATCHED) & set(load.frames)
        return _review_values(warehouse, watched, [load_id], warehouse.last_load())


def _review_values(
    warehouse: Warehouse,
    datasets: Collection[str],
    moved: list[int],
    step: int,
    document: Document | None = None,
) -> list[Notice]:
    """Check again the values of the ESUs that these loads, which came or went, are about."""
    if not datasets:
        return []
    esus = defaultdict(set)
    loads = ", ".join(map(str, moved))
    for row in warehouse.rows(f"FROM meta.last_years WHERE load_id IN ({loads})"):
        esus[row["dataset"]].add(row["esu"])
    return [
        notice
        for name in sorted(datasets)
        if name in esus or not DATASETS[name].ranked_within
        for notice in review_values(warehouse, DATASETS[name], esus.get(name, ()), step, document)
    ]


def _review(
    warehouse: Warehouse, load: Load, document: Document, load_id: int, before: list[int] | None
) -> Outcome:
    """What the load changed. `before` is given if it replaces an earlier reading."""
    counts: Counter[str] = Counter()
    revisions, warnings, after = [], [], None
    observed = {name: frame for name, frame in load.frames.items() if name not in NAMES}
    withdrawn = (
        {} if load.withdrawn is None else load.withdrawn.partition_by("dataset", as_dict=True)
    )
    touched = [*observed, *(str(name) for (name,) in withdrawn)]
    if before:
        touched = datasets_of(warehouse, set(before) ^ set(loads_in_force(warehouse)))
    for name in dict.fromkeys(name for name in touched if name not in NAMES):
        dataset, frame, marks = DATASETS[name], observed.get(name), withdrawn.get((name,))
        rows = 0 if frame is None else _count_distinct(frame[dataset.key])
        keys = [part[dataset.whole_key] for part in (frame, marks) if part is not None]
        within = "true" if before else _bounds(pl.concat(keys, how="vertical_relaxed"))
        query = f"SELECT DISTINCT load_id FROM {dataset.table} WHERE load_id < {load_id}"
        rivals = {row["load_id"] for row in warehouse.rows(f"{query} AND {within}")}
        # A typed yearly count can overrule the sum of an agency's daily ones.
        is_typed_year = load.authority == "typed" and name == "dam_annual"
        if not (rivals or is_typed_year or (name == "age_composition" and load.age_verdicts)):
            counts["added"] += rows
            continue
        after = after or loads_in_force(warehouse)
        earlier = before or [other for other in after if other != load_id]
        # A download made again often differs only in its date line.
        is_plain = dataset.merge == "row" and not dataset.ranked_within and marks is None
        if is_plain and load.authority != "typed" and not before:
            winner = next((other for other in reversed(earlier) if other in rivals), None)
            if winner and repeats_load(warehouse, dataset, load_id, winner):
                counts["unchanged"] += rows
                continue
        # A total for part of a year overrules no fuller one.
        if is_typed_year or (name == "dam_annual" and rivals and _holds_part_years(load)):
            comparison = compare_dam_counts(warehouse, load_id - (before is not None), load_id)
            warnings += typed_dam_warnings(comparison, document) if is_typed_year else []
        else:
            comparison = as_shown(compare(warehouse, dataset, earlier, after, within))
        verdicts = dict(comparison.verdicts().value_counts().iter_rows())
        counts.update(verdicts)
        if "revised" in verdicts or "removed" in verdicts:
            revisions += changes_in(comparison, additions=False)
    append_notices(warehouse, load_id, warnings, found_by="arrival")
    return Outcome(
        document.name,
        "loaded",
        load_id,
        load.format,
        load.row_count,
        warnings,
        counts=dict(+counts),
        revisions=revisions,
        datasets=list(observed),
        years=_years(observed),
    )


def _count_distinct(keys: pl.DataFrame) -> int:
    """Hashes are quicker to count, and settle it where all of them differ."""
    return keys.height if keys.hash_rows().n_unique() == keys.height else keys.n_unique()


def _holds_part_years(load: Load) -> bool:
    totals = load.frames.get("dam_annual", pl.DataFrame())
    return "complete" in totals and False in totals["complete"].to_list()


def _bounds(keys: pl.DataFrame) -> str:
    """An SQL condition met by these keys' days or by all years of their series, and little else."""
    names, conditions = keys.columns, ["true"]
    if "date" in names:
        first, last = _first_and_last(keys["date"])
        names, conditions = names[:1], [f"date BETWEEN '{first}' AND '{last}'"]
    for name in names:
        column = keys[name]
        if column.dtype == pl.String and not column.has_nulls():
            conditions.append(f"{name} IN ({', '.join(map(literal, column.unique()))})")
    return " AND ".join(conditions)


def _first_and_last(days: pl.Series) -> tuple[date, date]:
    return cast(date, days.min()), cast(date, days.max())


def _years(frames: Mapping[str, pl.DataFrame]) -> tuple[int, int] | None:
    years: set[int] = set()
    for name, frame in frames.items():
        if column := DATASETS[name].year_column:
            years.update(frame[column].drop_nulls().unique())
        elif "date" in frame:
            years.update(day.year for day in _first_and_last(frame["date"]))
    return (min(years), max(years)) if years else None


def _rejected_value(
    warehouse: Warehouse, load: Load, document: Document, error: Exception
) -> DataError:
    """DuckDB does not say which row broke a rule, so halve the rows until one is left."""

    def rejection(name: str, rows: pl.DataFrame) -> Exception | None:
        warehouse.connection.execute("BEGIN")
        try:
            append_load(warehouse, replace(load, frames={name: rows}, notices=(), withdrawn=None))
        except _rejections() as found:
            return found
        finally:
            with suppress(duckdb.Error):
                warehouse.connection.execute("ROLLBACK")
        return None

    for name, rows in load.frames.items():
        if not rejection(name, rows):
            continue
        while rows.height > 1:
            first = rows[: rows.height // 2]
            rows = first if rejection(name, first) else rows[first.height :]
        row, named = rows.row(0, named=True), _REJECTED_COLUMN.search(str(rejection(name, rows)))
        column = next(filter(None, named.groups())) if named else "this column"
        value, line = row.get(column), row["source_line"]
        problem = "a value is needed" if value is None else f"{figure(value)} is impossible"
        return DataError(
            f"{problem} for {column.replace('_', ' ')}. Correct it.",
            file=document.name,
            line=line,
            column=heading_of(document, line, value, column),
        )
    return DataError(f"cannot be stored. ({str(error).splitlines()[0]})", file=document.name)
