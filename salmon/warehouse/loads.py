"""Appending a file's observations to the warehouse."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, Literal

import polars as pl

from salmon import __version__
from salmon.notice_codes import Code
from salmon.registry import Population, load_registry
from salmon.registry.catalogue import lists_populations
from salmon.registry.dams import count_windows
from salmon.warehouse.age_verdicts import AgeVerdict, append_verdicts
from salmon.warehouse.connection import Warehouse, series_choices
from salmon.warehouse.datasets import DATASETS, Dataset
from salmon.warehouse.jacks import kept_apart
from salmon.warehouse.precedence import last_years
from salmon.warehouse.view_reading import planned_once

Authority = Literal["published", "agency", "typed"]
_STORED = {
    *("esu", "name", "kind", "mpg", "nmfs_popid", "cax_popid", "ictrt_code", "status"),
    *("threshold", "threshold_disputed", "dependent", "designation", "second_threshold"),
    *("threshold_evidence", "threshold_both_states", "wdfw_threshold"),
}


@dataclass(frozen=True)
class Notice:
    """A warning about loaded rows, or a count of rows left out."""

    kind: Literal["warning", "skipped"]
    message: str
    row_count: int = 1
    source_line: int | None = None
    source_column: str | None = None
    dataset: str | None = None
    esu: str | None = None
    population: str | None = None
    year: int | None = None
    # Whether a file reads as it did is told from the fields above, which every release stored.
    code: Code = field(default=Code.OTHER, compare=False)
    # Its facts: every year that it is about, and a name as the file wrote it.
    years: Sequence[int] = field(default=(), compare=False)
    name: str | None = field(default=None, compare=False)

    def as_row(self) -> dict[str, Any]:
        """As a row of meta.notices."""
        row = vars(self) | {"code": self.code.value}
        facts = {"years": sorted(set(row.pop("years"))), "name": row.pop("name")}
        facts["years"] = facts["years"] or ([] if self.year is None else [self.year])
        return row | {"facts": json.dumps({key: fact for key, fact in facts.items() if fact})}


@dataclass(frozen=True)
class Load:
    """A file that has been read and checked. Each frame has a `source_line` column."""

    file_name: str
    sha256: str
    format: str
    authority: Authority
    edition: date | None
    citation: str | None
    frames: Mapping[str, pl.DataFrame]
    notices: Sequence[Notice]
    age_verdicts: Sequence[AgeVerdict] = ()
    # These are described with the columns of meta.loads.
    dated_by: str | None = None
    place: int | None = None
    settings: str | None = None
    path_digest: str | None = None
    forced: bool = False
    headings: str | None = None
    # The cells that the file marks as missing, as rows of meta.withdrawals.
    withdrawn: pl.DataFrame | None = None

    @property
    def row_count(self) -> int:
        return sum(frame.height for frame in self.frames.values())


def append_load(warehouse: Warehouse, load: Load) -> int:
    """Store the load and return its id. The caller holds a transaction."""
    load_id = record_load(
        warehouse,
        file_name=load.file_name,
        sha256=load.sha256,
        format=load.format,
        authority=load.authority,
        edition=load.edition,
        citation=load.citation,
        row_count=load.row_count,
        dated_by=load.dated_by,
        place=load.place,
        settings=load.settings,
        path_digest=load.path_digest,
        forced=load.forced,
        headings=load.headings,
    )
    stamp = pl.lit(load_id).alias("load_id")
    for name, frame in load.frames.items():
        dataset = DATASETS[name]
        warehouse.insert(dataset.table, as_stored(warehouse, dataset, frame).with_columns(stamp))
    if load.withdrawn is not None:
        warehouse.insert("meta.withdrawals", load.withdrawn.with_columns(stamp))
    if (extents := last_years(load.frames, load.withdrawn)) is not None:
        warehouse.insert("meta.last_years", extents.with_columns(stamp))
    append_notices(warehouse, load_id, load.notices)
    append_verdicts(warehouse, load_id, load.age_verdicts)
    return load_id


def as_stored(warehouse: Warehouse, dataset: Dataset, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows with what a file may leave to the warehouse filled in."""
    rows = _with_series(warehouse, dataset, frame)
    return kept_apart(rows, dataset.default_series) if dataset.name == "run_counts" else rows


def append_notices(
    warehouse: Warehouse, load_id: int, notices: Sequence[Notice], found_by: str | None = None
) -> None:
    if notices:
        frame = pl.DataFrame([notice.as_row() for notice in notices], infer_schema_length=None)
        stamped = frame.with_columns(load_id=load_id, found_by=pl.lit(found_by))
        warehouse.insert("meta.notices", stamped)


def record_load(warehouse: Warehouse, **fields: Any) -> int:
    """Add a row to the load history."""
    fields |= {
        "load_id": (warehouse.value("SELECT max(load_id) FROM meta.loads") or 0) + 1,
        "loaded_at": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "salmon_version": __version__,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    warehouse.connection.execute(
        f"INSERT INTO meta.loads ({', '.join(given)}) VALUES ({', '.join('?' * len(given))})",
        list(given.values()),
    )
    return int(fields["load_id"])


def store_settings(warehouse: Warehouse) -> None:
    """Copy the registry and series choices into the file, so any SQL client sees the same views."""
    met = warehouse.registry()
    packaged = load_registry()
    own = warehouse.config.values
    esus = [e for e in met.esus.values() if e.id in packaged.esus or e.id in own.get("esus", {})]
    tables = {
        "meta.series_choices": series_choices(warehouse.config),
        "meta.count_windows": list(count_windows()),
        "meta.esus": [
            {"esu": esu.id, "has_list": lists_populations(esu.id)}
            | esu.model_dump(include={"name", "species", "listing", "listing_year"})
            for esu in esus
        ],
        "meta.populations": [
            _population_row(p)
            for p in met.all_populations()
            if met.is_declared(p) and (p.kind != "aggregate" or p.esu in packaged.esus)
        ],
    }
    stale = {
        table: rows
        for table, rows in tables.items()
        if rows != warehouse.rows(f"SELECT * FROM {table} ORDER BY rowid")
    }
    if stale:
        with warehouse.transaction():
            for table, rows in stale.items():
                warehouse.connection.execute(f"DELETE FROM {table}")
                if rows:
                    warehouse.insert(table, pl.DataFrame(rows, infer_schema_length=None))


def _population_row(population: Population) -> dict[str, Any]:
    return population.model_dump(include=_STORED) | {
        "population": population.id,
        "threshold_kind": population.threshold_kind if population.threshold else None,
        "counted_with": ", ".join(population.counted_with) or None,
    }


def lacks_series(dataset: Dataset, frame: pl.DataFrame) -> bool:
    """Whether some row leaves it to the warehouse to say which series it is in."""
    return "series" in dataset.key and ("series" not in frame or frame["series"].has_nulls())


def _with_series(warehouse: Warehouse, dataset: Dataset, frame: pl.DataFrame) -> pl.DataFrame:
    """A row that names no series corrects or extends the one in use."""
    if not lacks_series(dataset, frame):
        return frame
    named = pl.col("series").cast(pl.String) if "series" in frame else pl.lit(None, pl.String)
    fallback = pl.lit(dataset.default_series)
    if not dataset.rivals_within:
        return frame.with_columns(series=named.fill_null(fallback))
    scope = list(dataset.rivals_within)
    in_use = planned_once(
        warehouse,
        f"SELECT DISTINCT {', '.join(scope)}, series AS in_use "
        f"FROM latest.{dataset.name} WHERE in_use",
    )
    joined = frame.join(in_use, on=scope, how="left")
    return joined.with_columns(series=pl.coalesce(named, "in_use", fallback)).drop("in_use")
