"""The `salmon` command: parse, call the library, print. Heavy imports wait inside each command."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from salmon import __version__
from salmon.cli import commands
from salmon.discovery import modules_in
from salmon.errors import SalmonError

_SHARED_OPTIONS = ("--db", "--config")


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except typer.BadParameter as mistake:
            # Typer passes on the label that pydantic puts before its messages.
            mistake.message = mistake.message.removeprefix("Value error, ")
            raise


def new_app(help: str) -> typer.Typer:
    return typer.Typer(
        cls=_Commands,
        help=help,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


def build_app() -> typer.Typer:
    app = new_app("A data warehouse and status reports for Columbia and Snake River salmon.")

    @app.callback(invoke_without_command=True)
    def _root(
        version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
    ) -> None:
        if version:
            print(f"salmon {__version__}")
            raise typer.Exit

    for module in modules_in(commands):
        module.register(app)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    # The matrices and tables here are small, and waking threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
    # Reading and analysing make many objects and few cycles; collecting often only costs time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Shared options belong to each command, but people also write them before its name.
    leading: list[str] = []
    while words and words[0].partition("=")[0] in _SHARED_OPTIONS:
        taken = 1 if "=" in words[0] else 2
        leading, words = leading + words[:taken], words[taken:]
    try:
        build_app()(args=words + leading, prog_name="salmon")
    except SalmonError as error:
        from salmon.cli.output import for_standard_error

        print(for_standard_error(f"Error: {error}"), file=sys.stderr)
        sys.exit(error.exit_status)
