"""A command for each analysis, made from the signature of its `run`."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from salmon.cli import new_app
from salmon.cli.options import (
    AsOf,
    Columns,
    ConfigFile,
    Db,
    Force,
    Format,
    Seed,
    Through,
    Wide,
    opened,
)
from salmon.cli.result_printing import print_for_a_person, print_for_a_program, tell_notes
from salmon.cli.storing import store_or_warn
from salmon.errors import UsageError
from salmon.names import did_you_mean
from salmon.pipeline.analysis import NoteRow, analysis_named
from salmon.pipeline.study import DEFAULT_SEED, Study
from salmon.reports.plots import checked_target
from salmon.years import parse_years


def analyze_app(names: Iterable[str]) -> typer.Typer:
    app = new_app("Run one analysis for an ESU, print its answer and store its tables.")
    app.callback()(lambda: None)
    for name in names:
        summary = analysis_named(name).summary
        app.command(name, help=summary, short_help=summary)(_command(name))
    return app


def _command(name: str) -> Callable[..., None]:
    def command(
        *,
        esu: Annotated[str, typer.Option(metavar="ID", help="The ESU, such as snake-spsu.")],
        population: Annotated[
            list[str] | None, typer.Option(metavar="NAME", help="Only this one; may be repeated.")
        ] = None,
        years: Annotated[
            str | None, typer.Option(metavar="FIRST-LAST", help="Only these years or broods.")
        ] = None,
        table: Annotated[
            str | None, typer.Option(metavar="NAME", help="Print only this table.")
        ] = None,
        columns: Columns = None,
        wide: Wide = False,
        notes: Annotated[
            bool, typer.Option("--notes", help="Print every note, and not only the first lines.")
        ] = False,
        format: Format = "table",
        plot: Annotated[
            Path | None,
            typer.Option(metavar="FILE", help="Write the main chart, as .svg, .pdf or .png."),
        ] = None,
        force: Force = False,
        seed: Seed = DEFAULT_SEED,
        through: Through = None,
        as_of: AsOf = None,
        db: Db = None,
        config: ConfigFile = None,
        **options: Any,
    ) -> None:
        tables = [*analysis_named(name).tables, NoteRow.table_name]
        if table and table not in tables:
            raise UsageError(f"{name} has no table '{table}'. {did_you_mean(table, tables)}")
        if plot is not None:
            checked_target(plot, force)
        with opened(db, config, as_of) as warehouse:
            study = Study(
                warehouse,
                esu,
                populations=population or (),
                years=parse_years(years),
                through=through,
                seed=seed,
            )
            result = study.run(name, **options)
        store_or_warn(warehouse.path, list(study.runs()))
        if format == "table":
            print_for_a_person(result, table, columns, wide)
        else:
            print_for_a_program(result, format, table, columns)
        if format != "json" and table != NoteRow.table_name:
            tell_notes(result, in_full=notes)
        if plot is not None:
            result.chart().save(plot, force=force)

    esu, *shared, _ = inspect.signature(command).parameters.values()
    _, *own = inspect.signature(analysis_named(name).run, eval_str=True).parameters.values()
    parameters = [esu, *map(_as_option, own), *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _as_option(parameter: inspect.Parameter) -> inspect.Parameter:
    kind, help = get_args(parameter.annotation)
    return parameter.replace(annotation=Annotated[kind, typer.Option(help=help)])
