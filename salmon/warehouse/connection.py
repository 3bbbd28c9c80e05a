"""Opening the warehouse file, and querying it."""

from __future__ import annotations

import hashlib
import json
import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from salmon.config import Config
from salmon.display import card, or_plain_text, paragraph, table
from salmon.errors import ConfigError, UsageError, WarehouseError
from salmon.names import did_you_mean
from salmon.warehouse import schema
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.engine import duckdb
from salmon.warehouse.sqltext import literal

if TYPE_CHECKING:
    import polars as pl

    from salmon.registry import Registry

LOCK_WAIT_SECONDS = 5.0
# Long enough for another ingest of a year's downloads to finish.
WRITER_WAIT_SECONDS = 30.0
# Called once, with the path, if the file is found locked.
Waiting = Callable[[Path], None] | None
# Older DuckDB releases, such as R users have, cannot open the newest storage version.
STORAGE_VERSION = "v1.0.0"
# DuckDB names a database after its file, and then cannot tell it from a schema of that name.
_PLAIN_NAME = re.compile(
    r"(?!(meta|observations|latest|results|information_schema|pg_catalog)\.)[\w -]+\.duckdb",
    re.IGNORECASE,
)
_OPEN_IN_THIS_PROCESS = ("different configuration", "file handle conflict")
_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}


class _ArrowStream:
    """Hides a frame's type, so that DuckDB reads it through the C interface without pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


class Warehouse:
    """An open warehouse. Get one from `open_warehouse`, and close it or use `with`."""

    def __init__(self, path: Path, connection: schema.Connection, config: Config) -> None:
        self.path, self.connection, self.config = path, connection, config

    def __repr__(self) -> str:
        return f"<Warehouse {self.path}: {self._state()}>"

    @or_plain_text
    def _repr_html_(self) -> str:
        held = self.rows(
            "SELECT esu, any_value(name), count(DISTINCT population), min(year), max(year) "
            "FROM spawners JOIN esus USING (esu) GROUP BY esu ORDER BY esu"
        )
        headings = ["ESU", "Name", "Series of spawners", "First year", "Last year"]
        return card(
            f"Warehouse {self.path}, {self._state()}",
            table(headings, [list(row.values()) for row in held], [False] * 2 + [True] * 3),
            paragraph("" if held else "It holds no spawner counts."),
        )

    def _state(self) -> str:
        try:
            # A query of the connection itself would end any that the user is still fetching from.
            with self.connection.cursor() as cursor:
                ((last,),) = cursor.execute("SELECT max(load_id) FROM meta.loads").fetchall()
        except duckdb.ConnectionException:
            return "closed"
        except duckdb.Error:
            return "open"
        return f"open, with {last or 'no'} load{'s' * (last != 1)}"

    def __enter__(self) -> Warehouse:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file, so that it can be loaded into again."""
        self.connection.close()

    def frame(self, query: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        """The answer to a SQL query, as a table. Each `?` in it takes one of `parameters`."""
        import polars as pl

        return pl.DataFrame(self.connection.sql(query, params=list(parameters) or None))

    def rows(self, query: str, parameters: Sequence[Any] = ()) -> list[dict[str, Any]]:
        """The answer to a SQL query, as one dictionary for each row."""
        cursor = self.connection.execute(query, list(parameters))
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def value(self, query: str, parameters: Sequence[Any] = ()) -> Any:
        """The first value of the first row, or None when there is no row."""
        rows = self.connection.execute(query, list(parameters)).fetchall()
        return rows[0][0] if rows else None

    def use_one_thread(self) -> None:
        """For many small statements, which cost more to share among threads than to run."""
        self.connection.execute("SET threads = 1")

    def use_all_threads(self) -> None:
        self.connection.execute("RESET threads")

    def put_off_checkpoints(self) -> None:
        """For a run of loads. Each checkpoint compresses the last rows of every table again."""
        self.connection.execute("SET checkpoint_threshold = '128MiB'")

    def last_load(self) -> int:
        """The number of the latest load, or 0 if there is none."""
        seen = "load_id <= coalesce(getvariable('as_of_load'), load_id)"
        return int(self.value(f"SELECT coalesce(max(load_id), 0) FROM meta.loads WHERE {seen}"))

    def view_as_of(self, load_id: int | None) -> None:
        """Make every view show the warehouse as it was just after this load; None for now."""
        if load_id is not None and not self.value(
            "SELECT true FROM meta.loads WHERE load_id = try_cast(? AS INTEGER)", [str(load_id)]
        ):
            raise UsageError(f"There is no load {load_id}. `salmon loads` lists them.")
        self.connection.execute("SET VARIABLE as_of_load = ?::INTEGER", [load_id])

    def view_only(self, load_ids: Sequence[int] | None) -> None:
        """Make every view draw on these loads alone; None for all."""
        visible = None if load_ids is None else list(load_ids)
        self.connection.execute("SET VARIABLE only_loads = ?::INTEGER[]", [visible])

    def registry(self) -> Registry:
        """The registry, with the ESUs and populations that loaded files have added."""
        from salmon.registry import load_registry

        return load_registry(self.config, self.met_esus(), self.met_populations())

    def met_esus(self) -> list[dict[str, Any]]:
        return self.rows("SELECT esu AS id, name, species FROM latest.esus ORDER BY esu")

    def met_populations(self) -> list[dict[str, Any]]:
        return self.rows(
            "SELECT esu, population AS id, name, kind, mpg, nmfs_popid, cax_popid "
            "FROM latest.populations ORDER BY esu, mpg, population"
        )

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the block's writes, or none of them."""
        try:
            self.connection.execute("BEGIN")
            yield
            self.connection.execute("COMMIT")
        except BaseException as error:
            with suppress(duckdb.Error):
                self.connection.execute("ROLLBACK")
            if isinstance(
                error, duckdb.IOException | duckdb.TransactionException | duckdb.FatalException
            ):
                raise WarehouseError(
                    f"Cannot write to {self.path}, which keeps all that it held. "
                    f"Check that the disk has room. ({str(error).splitlines()[0]})"
                ) from error
            raise

    @contextmanager
    def staged(self, frame: pl.DataFrame, name: str = "staged") -> Iterator[None]:
        """Let SQL in the block read `frame` under `name`."""
        import polars as pl

        # DuckDB rejects Arrow's null type, but casts a null of any other type.
        if pl.Null in frame.dtypes:
            frame = frame.with_columns(pl.col(pl.Null).cast(pl.String))
        self.connection.register(name, _ArrowStream(frame))
        try:
            yield
        finally:
            with suppress(duckdb.Error):
                self.connection.unregister(name)

    def insert(self, table: str, frame: pl.DataFrame) -> None:
        with self.staged(frame):
            self.connection.execute(f"INSERT INTO {table} BY NAME FROM staged")


def warehouse_path(path: Path | str | None = None) -> Path:
    return Path(path or os.environ.get("SALMON_DB") or "salmon.duckdb")


def open_warehouse(
    path: Path | str | None = None,
    *,
    write: bool = False,
    as_of: int | None = None,
    config: Config | None = None,
    wait_seconds: float = LOCK_WAIT_SECONDS,
    waiting: Waiting = None,
) -> Warehouse:
    """Open `path`, else SALMON_DB, else ./salmon.duckdb, migrating an older format first."""
    path, config = warehouse_path(path), config or Config()
    choices = series_choices(config)
    if not path.exists():
        raise WarehouseError(f"There is no warehouse at {path}. Run `salmon ingest` to create it.")
    warehouse = Warehouse(path, connect(path, write, wait_seconds, waiting), config)
    try:
        if _stale_version(warehouse) is not None:
            warehouse.close()
            _upgrade_file(path, wait_seconds)
            warehouse.connection = connect(path, write, wait_seconds)
        if config.values:
            warehouse.connection.execute("SET VARIABLE series_choices = ?", [json.dumps(choices)])
        if as_of is not None:
            warehouse.view_as_of(as_of)
    except BaseException:
        warehouse.close()
        raise
    return warehouse


def create_warehouse(
    path: Path, config: Config | None = None, fill: Callable[[Warehouse], None] | None = None
) -> None:
    """Write a warehouse to a path that does not exist yet. Without `fill` it is empty."""
    with Warehouse(path, connect_to_memory(), config or Config()) as warehouse:
        attach(warehouse.connection, path, "warehouse", f"STORAGE_VERSION '{STORAGE_VERSION}'")
        warehouse.connection.execute("USE warehouse")
        warehouse.use_one_thread()
        with warehouse.transaction():
            schema.upgrade(warehouse.connection, 0)
        if fill:
            fill(warehouse)


def series_choices(config: Config) -> list[dict[str, str]]:
    """The [series] section of salmon.toml, as rows of dataset, subject and series."""
    if "series" not in config.values:
        return []
    choices = config.section("series", dict[str, dict[str, str]])
    rivalled = [name for name, dataset in DATASETS.items() if dataset.rivals_within]
    for name in choices:
        if name not in rivalled:
            hint = did_you_mean(name, rivalled)
            raise ConfigError(f"{config.path}: series.{name}: no such dataset. {hint}")
    return [
        {"dataset": name, "subject": subject, "series": series}
        for name, subjects in choices.items()
        for subject, series in subjects.items()
    ]


def connect(
    path: Path, write: bool, wait_seconds: float, waiting: Waiting = None
) -> schema.Connection:
    """The bare DuckDB connection, with no check of the file's format."""
    deadline = time.monotonic() + wait_seconds
    while True:
        try:
            return _connect_once(path, write)
        except duckdb.Error as error:
            reason = str(error).splitlines()[0]
            if any(sign in reason for sign in _OPEN_IN_THIS_PROCESS):
                raise WarehouseError(
                    f"The warehouse {path} is already open in this Python session, and cannot "
                    f"also be opened for {'writing' if write else 'reading'}. Call close() on the "
                    "open warehouse or DuckDB connection, or leave its `with` block, and try again."
                ) from error
            if not any(sign in reason for sign in ("set lock", "another process", "already open")):
                raise WarehouseError(f"Cannot open {path} as a warehouse. ({reason})") from error
            if time.monotonic() >= deadline:
                raise WarehouseError(
                    f"The warehouse {path} is locked by another process. "
                    "Let it finish, or close the DuckDB, R or Python session, and try again."
                ) from error
            if waiting:
                waiting(path)
                waiting = None
            time.sleep(0.1)


def connect_to_memory(name: str = "") -> schema.Connection:
    """A connection to attach files to. Those of the same `name` share what is attached."""
    return duckdb.connect(f":memory:{name}", config=_SETTINGS)


def attach(connection: schema.Connection, path: Path, name: str, options: str) -> None:
    file = literal(str(path.resolve()))
    connection.execute(f"ATTACH IF NOT EXISTS {file} AS {name} (TYPE duckdb, {options})")


def _connect_once(path: Path, write: bool) -> schema.Connection:
    file = path.resolve()
    if _PLAIN_NAME.fullmatch(file.name):
        return duckdb.connect(str(file), read_only=not write, config=_SETTINGS)
    connection = connect_to_memory(f"{hashlib.sha256(bytes(file)).hexdigest()}_{write}")
    try:
        attach(connection, file, "warehouse", "READ_WRITE" if write else "READ_ONLY")
        return connection.execute("USE warehouse")
    except BaseException:
        connection.close()
        raise


def _stale_version(warehouse: Warehouse) -> int | None:
    """The file's format version if its tables or views need upgrading."""
    try:
        (stored,) = warehouse.rows("SELECT version, views_digest FROM meta.format")
    except (duckdb.Error, ValueError) as error:
        raise WarehouseError(
            f"{warehouse.path} is not a salmon warehouse. Name another file with --db."
        ) from error
    version, known = int(stored["version"]), schema.format_version()
    if version > known:
        raise WarehouseError(
            f"{warehouse.path} has format version {version}, and this salmon reads up to "
            f"version {known}. Install a newer salmon."
        )
    return version if version < known or stored["views_digest"] != schema.views_digest() else None


def _upgrade_file(path: Path, wait_seconds: float) -> None:
    with Warehouse(path, connect(path, True, wait_seconds), Config()) as warehouse:
        version = _stale_version(warehouse)
        if version is not None:
            with warehouse.transaction():
                schema.upgrade(warehouse.connection, version)
