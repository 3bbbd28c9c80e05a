"""`salmon status`."""

from typing import Annotated

import typer

from salmon.cli.options import AsOf, Columns, ConfigFile, Db, Format, Wide, opened
from salmon.wording import counted


def status(
    esu: Annotated[str | None, typer.Option(metavar="ID", help="Show this ESU in detail.")] = None,
    format: Format = "table",
    wide: Wide = False,
    columns: Columns = None,
    as_of: AsOf = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Show what is held for each ESU, and what more would unlock."""
    from salmon.cli.output import print_frames, tell
    from salmon.cli.status_tables import newest_counts, print_esu, print_overview
    from salmon.cli.views import print_as_asked
    from salmon.ingest.rereading import files_to_give_again
    from salmon.pipeline.holdings import held_data, lacking_data
    from salmon.warehouse.storage import opens_in_older_duckdb

    is_summary = columns is None and not wide and format == "table"
    with opened(db, config, as_of) as warehouse:
        registry = warehouse.registry()
        esus = [registry.esu(esu)] if esu else list(registry.esus.values())
        held = held_data(warehouse, esus)
        newest = list(newest_counts(warehouse, esus[0])) if esu and is_summary else []
        needs_upgrade = not opens_in_older_duckdb(warehouse)
        again = files_to_give_again(warehouse, esus[0].id if esu else None)
    lacking = lacking_data(held, esus)
    if columns is not None:
        print_as_asked(held.columns, held.rows(), format, wide, columns)
    elif not is_summary:
        print_frames({"held": held, "lacking": lacking, "give_again": again}, format, wide=True)
    elif esu:
        print_esu(esus[0], held, lacking, again, newest)
    else:
        print_overview(held, esus)
    if again.height:
        files = counted(again.height, "file")
        where = " `salmon status --wide` lists them." * (not (esu or wide) and format == "table")
        tell(f"Note: {files} may read differently now. Give each to `salmon ingest` again.{where}")
    if needs_upgrade:
        tell(
            f"Note: DuckDB 1.4, which R may be using, cannot open {warehouse.path}. "
            "`salmon upgrade` rewrites it so that it can."
        )


def register(app: typer.Typer) -> None:
    app.command()(status)
