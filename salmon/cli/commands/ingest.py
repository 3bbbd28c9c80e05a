"""`salmon ingest`."""

import gc
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import accumulate, chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from salmon.cli.options import ConfigFile, Db, Format
from salmon.config import load_config

if TYPE_CHECKING:
    from salmon.ingest import Outcome
    from salmon.second_process import SecondProcess
    from salmon.warehouse import Warehouse

# Fewer bytes are read in less time than another process takes to start.
_WORTH_READING_AHEAD = 500_000


def ingest(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Files, folders or zips; else ./data if it exists.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="List every file, revision and warning.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse a file that has any impossible value.")
    ] = False,
    builtin: Annotated[bool, typer.Option(help="Give a new warehouse the papers' tables.")] = True,
    as_format: Annotated[
        str | None, typer.Option("--as", metavar="FORMAT", help="Read every file as this format.")
    ] = None,
    format: Format = "table",
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Load files into the warehouse, creating it if need be, and show what is new."""
    paths = paths or [folder for folder in [Path("data")] if folder.is_dir()]
    number = count(1)
    idle: list[str] = []
    # The second process comes first, to do its importing while this one does.
    with _collecting_by_hand(), _second_process(paths, db) as second_process:
        from salmon.cli.ingest_summary import print_outcomes
        from salmon.cli.output import show_progress, tell_waiting
        from salmon.ingest.run import ingest_with
        from salmon.warehouse.news import News, news_of

        news: News | None = None

        def look(warehouse: "Warehouse", files: "list[Outcome]") -> None:
            nonlocal news
            ids = [outcome.load_id or 0 for outcome in files if outcome.status == "loaded"]
            if ids and format == "table" and not verbose:
                news = news_of(warehouse, min(ids), max(ids))

        def next_file(file: str) -> None:
            gc.collect(0)
            show_progress(f"Reading file {next(number)}: {Path(file).name}")

        gc.freeze()
        try:
            outcomes = ingest_with(
                second_process,
                paths,
                db,
                config=load_config(config),
                builtin=builtin,
                as_format=as_format,
                dry_run=dry_run,
                strict=strict,
                progress=next_file,
                waiting=tell_waiting,
                warn=idle.append,
                look=look,
            )
        finally:
            show_progress("")
    print_outcomes(outcomes, format, news, idle, dry_run=dry_run, verbose=verbose)
    if any(outcome.status == "refused" for outcome in outcomes):
        raise typer.Exit(1)


@contextmanager
def _collecting_by_hand() -> Iterator[None]:
    """Between files is the cheap time to collect garbage, since no file's cells are then held."""
    gc.disable()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.enable()


def _second_process(
    paths: list[Path], db: Path | None
) -> "AbstractContextManager[SecondProcess | None]":
    from salmon.second_process import SecondProcess, has_second_core

    is_much = any(size > _WORTH_READING_AHEAD for size in accumulate(_sizes(paths)))
    if is_much and has_second_core() and _has_other_work(paths, db):
        return SecondProcess("salmon.ingest.read_ahead", quiet=True)
    return nullcontext()


def _has_other_work(paths: list[Path], db: Path | None) -> bool:
    """Whether there is a warehouse to create, or another file to store, while a file is read."""
    if paths[1:] or paths[0].is_dir():
        return True
    from salmon.warehouse import warehouse_path

    return not warehouse_path(db).exists()


def _sizes(paths: list[Path]) -> Iterator[int]:
    within = (Path(at, name) for path in paths for at, _, names in os.walk(path) for name in names)
    for file in chain(paths, within):
        with suppress(OSError):
            yield file.stat().st_size


def register(app: typer.Typer) -> None:
    app.command()(ingest)
