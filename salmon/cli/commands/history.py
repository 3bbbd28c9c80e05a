"""`salmon loads`, `salmon diff` and `salmon undo`."""

import re
from collections import Counter
from typing import Annotated

import typer

from salmon.cli.options import AsOf, Columns, ConfigFile, Db, Format, Wide, opened
from salmon.config import load_config
from salmon.errors import UsageError
from salmon.wording import counted, listed


def loads(
    load: Annotated[
        int | None, typer.Argument(help="List this load's warnings and skipped rows instead.")
    ] = None,
    format: Format = "table",
    wide: Wide = False,
    columns: Columns = None,
    as_of: AsOf = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """List every load with its provenance, or one load's warnings."""
    from salmon.cli.history_tables import print_loads, print_notices
    from salmon.cli.views import print_as_asked
    from salmon.warehouse.history import load_record

    with opened(db, config, as_of) as warehouse:
        if load is None:
            table = warehouse.frame("FROM loads ORDER BY load_id")
        else:
            record = load_record(warehouse, load)
            table = warehouse.frame(
                "SELECT DISTINCT * EXCLUDE (message, found_by, raised_by, ended_by, code, facts), "
                "message, code FROM meta.notices WHERE load_id = ? "
                "ORDER BY kind DESC, source_line, message",
                [load],
            )
    if print_as_asked(table.columns, table.rows(), format, wide, columns):
        return
    if load is None:
        print_loads(table.to_dicts())
    else:
        print_notices(record, table.to_dicts())


def diff(
    load: Annotated[
        str | None, typer.Argument(help="A load, or a run such as 14-20; else the last load.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="List every value that changed.")
    ] = False,
    format: Format = "table",
    wide: Wide = False,
    columns: Columns = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Show what a load added, and what it revised from and to."""
    from salmon.cli.change_tables import COLUMNS, print_diff, tally
    from salmon.cli.output import say_wrapped
    from salmon.cli.views import print_as_asked
    from salmon.warehouse import history
    from salmon.warehouse.news import news_of

    with opened(db, config) as warehouse:
        first, last = _load_span(load or str(warehouse.last_load()))
        changes = history.diff(warehouse, first, last)
        record = history.load_record(warehouse, last)
        if print_as_asked(COLUMNS, changes, format, wide, columns):
            return
        revisions = news_of(warehouse, first, last).revisions
    undoing = f"the undoing of load {record['undoes']}, " if record["undoes"] else ""
    what = f"Load {last}: {undoing}{record['file_name']}"
    say_wrapped(f"{what if first == last else f'Loads {first}-{last}'}. {tally(changes)}")
    print_diff(changes, revisions, verbose=verbose)


def undo(
    load: Annotated[int, typer.Argument(help="The load to retract; see `salmon loads`.")],
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Retract a load. Its rows stay in the history, and earlier values come back into use."""
    from salmon.cli.output import say_wrapped, tell_waiting
    from salmon.ingest.store import retract
    from salmon.warehouse import history, open_warehouse
    from salmon.warehouse.connection import WRITER_WAIT_SECONDS

    settings, wait = load_config(config), WRITER_WAIT_SECONDS
    with open_warehouse(
        db, write=True, config=settings, wait_seconds=wait, waiting=tell_waiting
    ) as warehouse:
        undoing = retract(warehouse, load)
        name = history.load_record(warehouse, load)["file_name"]
        kinds = Counter(change.change for change in history.diff(warehouse, undoing))
    kinds["restored"] = kinds.pop("revised", 0) + kinds.pop("added", 0)
    effect = listed(f"{counted(n, 'value')} {kind}" for kind, n in kinds.items() if n)
    say_wrapped(
        f"Undid load {load} ({name}) as load {undoing}: {effect or 'no value in use changed'}."
    )
    if effect:
        say_wrapped(f"`salmon diff {undoing}` lists them.")
    say_wrapped("Take the file out of your data folder, or the next ingest will load it again.")


def _load_span(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise UsageError(f"Give a load, such as 14, or a run, such as 14-20, not '{text}'.")
    return int(match[1]), int(match[2] or match[1])


def register(app: typer.Typer) -> None:
    for command in (loads, diff, undo):
        app.command()(command)
