"""One ingest from start to end.

`find_files` yields each file, `loader` decides what becomes of it, `formats` picks its reader,
`extract` has the reader fill a `Batch` and runs `file_checks` on it, and `store` appends the load
and runs `warehouse_checks` on it. The command has `read_ahead` do the reading in a second process.
"""

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from salmon.config import Config
from salmon.errors import UsageError
from salmon.ingest.extract import read_document
from salmon.ingest.find_files import documents_in
from salmon.ingest.formats import reader_named
from salmon.ingest.loader import Loader
from salmon.ingest.read_ahead import MetNames, ReadAhead
from salmon.ingest.readers.papers import PUBLISHED, builtin_documents
from salmon.ingest.store import Outcome, Outcomes, store
from salmon.notice_codes import Code
from salmon.second_process import SecondProcess
from salmon.warehouse import Warehouse, open_warehouse, warehouse_path
from salmon.warehouse.connection import WRITER_WAIT_SECONDS, Waiting, series_choices
from salmon.warehouse.creation import create_aside, remove_leftovers, trial_copy
from salmon.warehouse.history import series_switches
from salmon.warehouse.loads import store_settings
from salmon.warehouse.settings_check import idle_settings


def ingest(
    paths: Path | str | Iterable[Path | str] = (),
    db: Path | str | None = None,
    *,
    config: Config | None = None,
    builtin: bool = True,
    as_format: str | None = None,
    dry_run: bool = False,
    strict: bool = False,
    progress: Callable[[str], None] = lambda file: None,
    waiting: Waiting = None,
    warn: Callable[[str], None] = lambda problem: None,
) -> list[Outcome]:
    """Load files and folders, each file as its own transaction, creating the warehouse if need be.

    A bad file is reported in its outcome and does not stop the others. A dry run works on a copy.
    A few impossible values in an agency's table are left out, unless `strict` refuses the file.
    `warn` is told of each setting that names nothing, such as a series that is not held.
    """
    return ingest_with(
        None,
        paths,
        db,
        config=config,
        builtin=builtin,
        as_format=as_format,
        dry_run=dry_run,
        strict=strict,
        progress=progress,
        waiting=waiting,
        warn=warn,
    )


def ingest_with(
    second_process: SecondProcess | None,
    paths: Path | str | Iterable[Path | str],
    db: Path | str | None,
    *,
    config: Config | None,
    builtin: bool,
    as_format: str | None,
    dry_run: bool,
    strict: bool,
    progress: Callable[[str], None],
    waiting: Waiting,
    warn: Callable[[str], None],
    look: Callable[[Warehouse, list[Outcome]], None] = lambda warehouse, files: None,
) -> list[Outcome]:
    """`ingest`, with a process that runs `read_ahead.readings`. That changes no outcome.

    `look` is shown the warehouse once the files are in, which in a dry run is the copy.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    db, config, sources = warehouse_path(db), config or Config(), [Path(path) for path in paths]
    reader = reader_named(as_format) if as_format else None
    series_choices(config)
    for path in sources:
        if not os.path.lexists(path):
            raise UsageError(f"There is no file or folder {path}. Nothing was loaded.")
    ahead = ReadAhead(None if reader else second_process, sources, config, strict)
    with trial_copy(db, WRITER_WAIT_SECONDS, waiting) if dry_run else nullcontext(db) as target:
        is_new = not target.exists()
        if is_new:
            ahead.begin(MetNames(), held=())
        outcomes = _create(target, config, builtin) if is_new else []
        with open_warehouse(
            target, write=True, config=config, wait_seconds=WRITER_WAIT_SECONDS, waiting=waiting
        ) as warehouse:
            warehouse.use_one_thread()
            warehouse.put_off_checkpoints()
            remove_leftovers(target)
            store_settings(warehouse)
            loader = Loader(warehouse, db.absolute().parent, reader, progress, strict, ahead)
            files = list(loader.load_all(documents_in(sources)))
            if not loader.has_failed:
                # What remains, closing included, works on whole tables.
                warehouse.use_all_threads()
                files = _less_settled(warehouse, files)
                files = files if is_new else _with_switches(warehouse, files)
                for problem in idle_settings(warehouse):
                    warn(problem)
                look(warehouse, files)
            return Outcomes(outcomes + files)


def _create(db: Path, config: Config, builtin: bool) -> list[Outcome]:
    outcomes: list[Outcome] = []

    def fill(warehouse: Warehouse) -> None:
        store_settings(warehouse)
        registry = warehouse.registry()
        for document in builtin_documents().values() if builtin else ():
            load = read_document(document, registry, config, PUBLISHED)
            outcomes.append(replace(store(warehouse, load, document), builtin=True))

    return outcomes if create_aside(db, config, fill) else []


def _less_settled(warehouse: Warehouse, outcomes: list[Outcome]) -> list[Outcome]:
    """Nobody need decide on like counts that a later file of the same ingest has mended."""
    codes = Code.SAME_COUNTS, Code.COPIED_COUNTS
    if not any(notice.code in codes for outcome in outcomes for notice in outcome.notices):
        return outcomes
    query = "SELECT list(message) FROM meta.notices WHERE code IN (?, ?) AND ended_by IS NULL"
    standing = tuple(warehouse.value(query, [code.value for code in codes]) or ())
    return [
        replace(
            outcome,
            notices=[
                n for n in outcome.notices if n.code not in codes or n.message.endswith(standing)
            ],
        )
        for outcome in outcomes
    ]


def _with_switches(warehouse: Warehouse, outcomes: list[Outcome]) -> list[Outcome]:
    """The last file loaded carries the news of any series that this ingest brought into use."""
    loaded = [outcome for outcome in outcomes if outcome.status == "loaded"]
    if not loaded:
        return outcomes
    ids = [outcome.load_id or 0 for outcome in loaded]
    datasets = sorted({name for outcome in loaded for name in outcome.datasets})
    switches = series_switches(warehouse, datasets, min(ids) - 1, max(ids))
    last = loaded[-1]
    return [replace(last, switches=switches) if o is last else o for o in outcomes]
