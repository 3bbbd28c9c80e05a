"""When bytes that are already loaded are read afresh, and whether they then read the same.

They are read afresh if their reader has been corrected, or the settings that bear on reading have
changed, since they were last read.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any

import polars as pl

from salmon import __version__
from salmon.config import Config
from salmon.ingest.corrections import Correction, corrections_since
from salmon.ingest.editions import date_in_name, last_data
from salmon.warehouse import Warehouse
from salmon.warehouse.age_verdicts import own_verdicts
from salmon.warehouse.datasets import DATASETS, Dataset
from salmon.warehouse.loads import Load, Notice, as_stored, lacks_series
from salmon.warehouse.precedence import last_years
from salmon.wording import listed

# Any other section or key of salmon.toml can change how a file is read.
_SECTIONS_USED_LATER = (
    *("series", "fetch", "report", "combined_spawners", "productivity"),
    *("matrices", "scenarios", "life_cycle", "hydrosystem"),
)
_KEYS_USED_LATER = (
    *("threshold", "threshold_disputed", "size_class", "listing", "periods", "reference_esu"),
    *("threshold_kind", "second_threshold", "threshold_evidence", "threshold_sources", "domain"),
    *("threshold_both_states", "wdfw_threshold", "designation", "dependent", "listing_year"),
    *("counted_with", "counted_by", "below_dam"),
    *("prespawn_survival", "guidance_efficiency", "survival_per_dam", "assumed_upstream_survival"),
)
_NOTICE_FIELDS = ", ".join(field.name for field in fields(Notice) if field.compare)
_HOLDS_ESUS = " UNION ".join(
    f"SELECT load_id, esu FROM {dataset.table}"
    for dataset in DATASETS.values()
    if "esu" in dataset.key
)


@dataclass(frozen=True)
class Held:
    """A load of some bytes, with the version and settings by which they were last read."""

    load_id: int
    sha256: str
    file_name: str
    format: str
    authority: str
    edition: date | None
    dated_by: str | None
    place: int
    path_digest: str | None
    forced: bool
    version: str
    settings: str
    # The names under which the bytes have been read.
    names: Collection[str]
    names_esus: bool
    # False for a misreading that was retracted: a later reading takes its place.
    active: bool = True

    @property
    def corrections(self) -> list[Correction]:
        return corrections_since(self.version, self.format)

    def changed_sections(self, settings: str) -> list[str]:
        then, now = json.loads(self.settings), json.loads(settings)
        changed = {name for name in then | now if then.get(name) != now.get(name)}
        if self.authority != "typed":
            changed = changed - {"mappings"} if self.names_esus else set()
        return sorted(changed)


def reading_settings(config: Config) -> str:
    """A fingerprint of each section of salmon.toml that bears on reading, as JSON."""
    digests = {}
    for name, values in sorted(config.values.items()):
        values = _without_later_keys(values) if name in ("esus", "populations") else values
        if values and name not in _SECTIONS_USED_LATER:
            text = json.dumps(values, sort_keys=True, default=str)
            digests[name] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return json.dumps(digests)


def _without_later_keys(values: Any) -> Any:
    if not isinstance(values, Mapping):
        return values
    kept = {k: _without_later_keys(v) for k, v in values.items() if k not in _KEYS_USED_LATER}
    return {key: value for key, value in kept.items() if value != {}}


def held_files(warehouse: Warehouse) -> dict[str, Held]:
    """By checksum, each load in force, and each retracted one that nothing has followed."""
    rows = warehouse.rows(
        f"""WITH readings AS (
            SELECT load_id, 0 AS turn, salmon_version, settings, file_name FROM meta.loads
            UNION ALL SELECT load_id, turn, salmon_version, settings, file_name FROM meta.rereadings
        ), last_read AS (
            SELECT load_id, arg_max(salmon_version, turn) AS version,
                coalesce(arg_max(settings, turn), '{{}}') AS settings, list(file_name) AS names
            FROM readings GROUP BY load_id
        )
        SELECT load_id, sha256, file_name, format, authority, edition, dated_by, path_digest,
            coalesce(place, load_id) AS place, forced IS true AS forced, version,
            last_read.settings, names, precedence IS NOT NULL AS active,
            load_id IN (SELECT load_id FROM ({_HOLDS_ESUS})) AS names_esus
        FROM meta.loads JOIN last_read USING (load_id)
            LEFT JOIN (SELECT load_id, precedence FROM meta.active_loads) USING (load_id)
        WHERE undoes IS NULL
        QUALIFY active OR (
            load_id = max(load_id) OVER (PARTITION BY sha256)
            AND load_id IN (SELECT undoes FROM meta.loads WHERE undoes NOT NULL AND place NOT NULL)
        )
        ORDER BY active, load_id"""
    )
    return {row["sha256"]: Held(**row) for row in rows}


def remember_reading(warehouse: Warehouse, held: Held, file_name: str, settings: str) -> Held:
    """Record that the bytes read as they did before, so that they need not be read next time."""
    with warehouse.transaction():
        warehouse.connection.execute(
            "INSERT INTO meta.rereadings SELECT ?, count(*) + 1, ?, ?, ? FROM meta.rereadings",
            [held.load_id, file_name, __version__, settings],
        )
    return replace(held, version=__version__, settings=settings, names=[*held.names, file_name])


def with_series_kept(warehouse: Warehouse, load: Load, earlier: int) -> Load:
    """Rows that name no series stay in the one that they joined, whichever is in use by now."""
    frames = dict(load.frames)
    for name, frame in load.frames.items():
        dataset = DATASETS[name]
        if dataset.rivals_within and lacks_series(dataset, frame):
            frames[name] = _rejoined(dataset, frame, _rows_of(warehouse, dataset, earlier))
    return replace(load, frames=frames)


def _rejoined(dataset: Dataset, frame: pl.DataFrame, held: pl.DataFrame) -> pl.DataFrame:
    frame = frame.with_columns(pl.col("series").cast(pl.String))
    named = frame.select(*dataset.rivals_within, "series", "source_line")
    joined = held.join(named, on=named.columns, how="anti")
    for scope in ([*dataset.rivals_within, "source_line"], list(dataset.rivals_within)):
        series = joined.group_by(scope).agg(joined=pl.first("series"))
        frame = frame.join(series, on=scope, how="left", maintain_order="left")
        frame = frame.with_columns(series=pl.coalesce("series", "joined")).drop("joined")
    return frame


def reads_the_same(warehouse: Warehouse, held: Held, load: Load) -> bool:
    """Whether reading the file again gave the rows, names, edition and notices of its load."""
    if (held.format, held.edition) != (load.format, load.edition):
        return False
    if not (_is_dated_alike(held, load) and _withdraws_the_same(warehouse, held, load)):
        return False
    if own_verdicts(warehouse, held.load_id) != set(load.age_verdicts):
        return False
    stored = warehouse.rows(
        f"SELECT {_NOTICE_FIELDS} FROM meta.notices WHERE load_id = ? AND found_by IS NULL",
        [held.load_id],
    )
    if Counter(Notice(**row) for row in stored) != Counter(load.notices):
        return False
    for name, dataset in DATASETS.items():
        rows = _rows_of(warehouse, dataset, held.load_id)
        given = load.frames.get(name, rows.clear())
        if given.height != rows.height:
            return False
        given = pl.concat(
            [rows.clear(), as_stored(warehouse, dataset, given)], how="diagonal_relaxed"
        )
        if Counter(rows.rows()) != Counter(given.rows()):
            return False
    return True


def _is_dated_alike(held: Held, load: Load) -> bool:
    """The first release gave a file's one edition to every population in it."""
    if held.dated_by or load.authority != "agency":
        return held.dated_by in (None, load.dated_by)
    extents = last_years(load.frames, None)
    if extents is None or load.dated_by == "content":
        return True
    return load.dated_by == "data" and extents["last_year"].n_unique() == 1


def _withdraws_the_same(warehouse: Warehouse, held: Held, load: Load) -> bool:
    stored = warehouse.frame(f"FROM meta.withdrawals WHERE load_id = {held.load_id}")
    if load.withdrawn is None:
        return stored.is_empty()
    return Counter(stored.select(load.withdrawn.columns).rows()) == Counter(load.withdrawn.rows())


def with_date_kept(load: Load, held: Held) -> Load:
    """A date in the name under which the bytes were loaded holds under any other name."""
    if load.authority != "agency" or load.dated_by == "content":
        return load
    if held.dated_by == "name":
        return replace(load, edition=held.edition, dated_by="name")
    last = last_data(load.frames)
    named = date_in_name(held.file_name, last) if last else None
    return replace(load, edition=named, dated_by="name") if named else load


def _rows_of(warehouse: Warehouse, dataset: Dataset, load_id: int) -> pl.DataFrame:
    return warehouse.frame(
        f"SELECT * EXCLUDE (load_id) FROM {dataset.table} WHERE load_id = {load_id}"
    )


def files_to_give_again(warehouse: Warehouse, esu: str | None = None) -> pl.DataFrame:
    """`load_id, file_name, format, reason`: the loads that may gain from being read afresh."""
    settings, rows = reading_settings(warehouse.config), []
    affected: dict[str, set[int]] = {}

    def shows(symptom: str | None, load_id: int) -> bool:
        if symptom and symptom not in affected:
            affected[symptom] = set(warehouse.frame(symptom).to_series())
        return not symptom or load_id in affected[symptom]

    of_esu = warehouse.value(f"SELECT list(load_id) FROM ({_HOLDS_ESUS}) WHERE esu = ?", [esu])
    for held in held_files(warehouse).values():
        is_elsewhere = esu and held.names_esus and held.load_id not in (of_esu or ())
        if is_elsewhere or not held.active or held.authority == "published":
            continue
        reasons = [c.fault for c in held.corrections if shows(c.symptom, held.load_id)]
        if reasons:
            reasons.insert(0, f"Read by salmon {held.version}.")
        if sections := held.changed_sections(settings):
            where = listed(f"[{name}]" for name in sections)
            reasons.append(f"The settings under {where} may have changed since it was read.")
        if reasons:
            rows.append((held.load_id, held.file_name, held.format, " ".join(reasons)))
    schema = {"load_id": pl.Int32, **dict.fromkeys(("file_name", "format", "reason"), pl.String)}
    return pl.DataFrame(rows, schema=pl.Schema(schema), orient="row").sort("load_id")
