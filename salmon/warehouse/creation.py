"""Making a warehouse aside, so that nobody sees half of one, and copying one for a trial."""

import glob
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from salmon.config import Config
from salmon.errors import WarehouseError
from salmon.warehouse.connection import Waiting, Warehouse, connect, create_warehouse
from salmon.warehouse.engine import duckdb


def create_aside(db: Path, config: Config, fill: Callable[[Warehouse], None]) -> bool:
    """Create `db`, filled by `fill`. False if another process created it first."""
    try:
        db.parent.mkdir(parents=True, exist_ok=True)
        # A log left by a deleted warehouse must not be replayed into the new one.
        if log_of(db).exists() and not db.exists():
            log_of(db).unlink(missing_ok=True)
        with scratch_beside(db) as scratch:
            create_warehouse(scratch, config, fill)
            # Closing folds the log into the file, but says nothing if the disk is too full for it.
            if log_of(scratch).exists():
                raise WarehouseError("The log could not be written to the file.")
            _publish(scratch, db)
            return True
    except (OSError, WarehouseError, duckdb.Error) as error:
        if db.exists():
            return False
        reason = error.strerror if isinstance(error, OSError) else "check that the disk has room"
        raise WarehouseError(f"Cannot create a warehouse at {db}: {reason}.") from error


@contextmanager
def scratch_beside(db: Path) -> Iterator[Path]:
    """A path on the same disk as `db`, in a folder that `remove_leftovers` knows."""
    with tempfile.TemporaryDirectory(
        prefix=_scratch_prefix(db), dir=db.parent, ignore_cleanup_errors=True
    ) as folder:
        yield Path(folder) / "new.duckdb"


def remove_leftovers(db: Path) -> None:
    """Delete what killed creations left. Once `db` exists, no live one needs its folder."""
    for folder in db.parent.glob(f"{glob.escape(_scratch_prefix(db))}*"):
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def trial_copy(db: Path, wait_seconds: float, waiting: Waiting = None) -> Iterator[Path]:
    """A path to experiment on: a copy of `db`, or nothing yet if there is no `db`."""
    with tempfile.TemporaryDirectory(prefix="salmon-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "trial.duckdb"
        if db.exists():
            try:
                with connect(db, False, wait_seconds, waiting):
                    if log_of(db).exists():
                        shutil.copyfile(log_of(db), log_of(copy))
                    shutil.copyfile(db, copy)
            except OSError as error:
                raise WarehouseError(f"Cannot copy {db} to {folder}: {error.strerror}.") from error
        yield copy


def _publish(scratch: Path, db: Path) -> None:
    # Unlike a rename, a link cannot replace a warehouse that another ingest just made.
    try:
        os.link(scratch, db)
    except OSError:
        if db.exists():
            raise
        scratch.rename(db)


def _scratch_prefix(db: Path) -> str:
    return f".{db.name.replace('?', '_')}.new-"


def log_of(db: Path) -> Path:
    """DuckDB takes a question mark to begin a web address's query, and keeps that last."""
    file = db.resolve()
    name, mark, rest = file.name.partition("?")
    return file.with_name(f"{name}.wal{mark}{rest}")
