"""Reading and retracting what loads did."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import polars as pl

from salmon.errors import UsageError
from salmon.warehouse.changes import (
    Comparison,
    as_shown,
    compare,
    loads_in_force,
    may_have_rivals,
    side_by_side,
)
from salmon.warehouse.connection import Warehouse
from salmon.warehouse.datasets import DATASETS, Dataset
from salmon.warehouse.loads import record_load

_PERIOD = ("year", "smolt_year", "month", "date")


class Change(NamedTuple):
    """One value that was added, revised or removed. `period` is a year, a month or a day."""

    change: str
    dataset: str
    subject: str
    period: str | None
    column: str
    old: Any
    new: Any


def load_record(warehouse: Warehouse, load_id: int) -> dict[str, Any]:
    found = warehouse.rows("FROM loads WHERE load_id::TEXT = ?", [str(load_id)])
    if not found:
        raise UsageError(f"There is no load {load_id}. `salmon loads` lists them.")
    return found[0]


def undo(
    warehouse: Warehouse, load_id: int, *, rereading: bool = False, place: int | None = None
) -> int:
    """Retract a load by appending another, whose id is returned. The caller holds a transaction.

    An undo that makes way for `rereading` the same bytes carries their checksum. One that retracts
    a misreading keeps its `place` among the loads, for when the file can be read.
    """
    load = load_record(warehouse, load_id)
    if load["undoes"] is not None:
        raise UsageError(
            f"Load {load_id} is itself an undo. To bring back {load['file_name']}, ingest it again."
        )
    if not load["active"]:
        by = warehouse.value("SELECT load_id FROM loads WHERE undoes = ?", [load_id])
        raise UsageError(f"Load {load_id} has already been undone, by load {by}.")
    kept = {name: load[name] for name in ("file_name", "authority")}
    kept["sha256"] = load["sha256"] if rereading else None
    return record_load(warehouse, **kept, format="undo", undoes=load_id, row_count=0, place=place)


def diff(warehouse: Warehouse, first: int | None = None, last: int | None = None) -> list[Change]:
    """The net effect of loads `first` to `last`: by default one load, and that the latest."""
    first = warehouse.last_load() if first is None else first
    last = first if last is None else last
    for load_id in (first, last):
        load_record(warehouse, load_id)
    before, after = loads_around(warehouse, first, last)
    first -= _replaces_earlier_reading(warehouse, first)
    touched = datasets_of(warehouse, set(before) ^ set(after))
    changes = series_switches(warehouse, touched, first - 1, last)
    for name in touched:
        if name != "dam_annual":
            changes += changes_in(as_shown(compare(warehouse, DATASETS[name], before, after)))
    if "dam_annual" in touched or "dam_daily" in touched:
        changes += changes_in(compare_dam_counts(warehouse, first, last))
    return changes


def loads_around(warehouse: Warehouse, first: int, last: int) -> tuple[list[int], list[int]]:
    """The loads in force before and after a run of loads."""
    with _as_of(warehouse, first - 1 - _replaces_earlier_reading(warehouse, first)):
        before = loads_in_force(warehouse)
    with _as_of(warehouse, last):
        return before, loads_in_force(warehouse)


def compare_dam_counts(warehouse: Warehouse, first: int, last: int) -> Comparison:
    """Yearly counts in use before and after these loads, which draw on daily counts as well."""
    dataset = DATASETS["dam_annual"]
    with _as_of(warehouse, first - 1):
        old = warehouse.frame("FROM dam_counts")
    with _as_of(warehouse, last):
        new = warehouse.frame("FROM dam_counts")
    lines = warehouse.frame(
        f"SELECT {', '.join(dataset.key)}, max(source_line) AS source_line "
        "FROM observations.dam_annual WHERE load_id = ? GROUP BY ALL",
        [last],
    )
    given = new.join(lines, on=dataset.key, nulls_equal=True)
    rows = side_by_side(dataset, {"old": old, "new": new, "given": given})
    values = ("adults", "jacks", "complete")
    moved = (pl.col(f"old_{name}").ne_missing(pl.col(f"new_{name}")) for name in values)
    touched = pl.any_horizontal(pl.col("given_load_id").is_not_null(), *moved)
    return Comparison(dataset, values, rows.filter(touched), lambda: new)


def changes_in(comparison: Comparison, *, additions: bool = True) -> list[Change]:
    dataset, changes = comparison.dataset, []
    for column in comparison.values:
        old, new = pl.col(f"old_{column}"), pl.col(f"new_{column}")
        rows = comparison.rows.with_row_index("order").filter(comparison.differs(column))
        if rows.is_empty():
            continue
        if column == "surveyed":
            # That a year with a count was surveyed goes without saying.
            rows = rows.filter(old.eq(False) | new.eq(False))
        change = pl.when(old.is_null()).then(pl.lit("added")).when(new.is_null())
        described = rows.filter(old.is_not_null() | additions).select(
            "order",
            change.then(pl.lit("removed")).otherwise(pl.lit("revised")).alias("change"),
            subject_of(dataset).alias("subject"),
            period_of(dataset).alias("period"),
            old,
            new,
        )
        changes += [
            (order, Change(kind, dataset.name, subject, period, column, was, now))
            for order, kind, subject, period, was, now in described.iter_rows()
        ]
    return [change for _, change in sorted(changes, key=lambda pair: pair[0])]


def series_switches(
    warehouse: Warehouse, datasets: Collection[str], before: int, after: int
) -> list[Change]:
    """Where another series has come into use, which changes every year that analyses see."""
    switches = []
    for dataset in (DATASETS[name] for name in datasets if DATASETS[name].rivals_within):
        if not may_have_rivals(warehouse, dataset):
            continue
        query = (
            f"SELECT DISTINCT concat_ws(' ', {', '.join(dataset.rivals_within)}), series "
            f"FROM latest.{dataset.name} WHERE in_use ORDER BY ALL"
        )
        with _as_of(warehouse, before):
            old = dict(warehouse.connection.execute(query).fetchall())
        with _as_of(warehouse, after):
            new = warehouse.connection.execute(query).fetchall() if old else []
        switches += [
            Change("revised", dataset.name, subject, None, "series in use", old[subject], series)
            for subject, series in new
            if old.get(subject, series) != series
        ]
    return switches


def subject_of(dataset: Dataset) -> pl.Expr:
    """A row's key in words, without its time."""

    def word(name: str) -> pl.Expr:
        text = pl.col(name).cast(pl.String)
        if name == "includes_jacks":
            return text.replace({"true": "with jacks", "false": "without jacks"})
        return "age " + text if name == "age" else text

    names = [name for name in dataset.key if name not in _PERIOD]
    return pl.concat_str(map(word, names), separator=" ", ignore_nulls=True)


def period_of(dataset: Dataset) -> pl.Expr:
    parts = [pl.col(name).cast(pl.String).str.zfill(2) for name in _PERIOD if name in dataset.key]
    if not parts:
        return pl.lit(None, pl.String)
    return pl.concat_str(parts, separator="-", ignore_nulls=True).replace("", None)


def _replaces_earlier_reading(warehouse: Warehouse, load_id: int) -> bool:
    """Whether the load and the undo before it are one step: a file read again in a new way."""
    query = "SELECT true FROM meta.loads WHERE load_id = ? AND format = 'undo' AND sha256 NOT NULL"
    return bool(warehouse.value(query, [load_id - 1]))


def datasets_of(warehouse: Warehouse, loads: Collection[int]) -> list[str]:
    """The datasets in which these loads give or withdraw anything."""
    tables = [f"SELECT '{name}' AS dataset, load_id FROM {d.table}" for name, d in DATASETS.items()]
    found = warehouse.value(
        f"SELECT list(DISTINCT dataset) FROM ({' UNION ALL '.join(tables)} UNION ALL "
        "SELECT dataset, load_id FROM meta.withdrawals) WHERE list_contains(?::INTEGER[], load_id)",
        [list(loads)],
    )
    return [name for name in DATASETS if name in (found or ())]


@contextmanager
def _as_of(warehouse: Warehouse, load_id: int) -> Iterator[None]:
    """Unlike `view_as_of`, this accepts 0: the warehouse before its first load."""
    previous = warehouse.value("SELECT getvariable('as_of_load')")
    warehouse.connection.execute("SET VARIABLE as_of_load = ?::INTEGER", [load_id])
    try:
        yield
    finally:
        warehouse.connection.execute("SET VARIABLE as_of_load = ?::INTEGER", [previous])
