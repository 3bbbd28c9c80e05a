"""Printing tables to standard output, and messages to standard error."""

from __future__ import annotations

import csv
import io
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from salmon.cli.options import TableFormat
from salmon.cli.tables import TextColumn, fitted, terminal_width, wrapped
from salmon.spreadsheet_text import inert
from salmon.wording import counted

if TYPE_CHECKING:
    import polars as pl

Rows = Sequence[Sequence[Any]]
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def tell(message: str) -> None:
    """Wrapped only on a terminal, so that a log keeps one message to a line."""
    print(for_standard_error(_printable(message)), file=sys.stderr)


def for_standard_error(text: str) -> str:
    """On a terminal, each long line is broken between words. A path stays whole."""
    if not sys.stderr.isatty():
        return text
    wrapper = textwrap.TextWrapper(
        terminal_width(sys.stderr),
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(map(wrapper.fill, text.splitlines()))


def tell_warning(message: str) -> None:
    tell(f"Warning: {message}")


def tell_waiting(warehouse: object) -> None:
    tell(f"Waiting for another process to finish with {warehouse}...")


def say(text: str = "") -> None:
    """A line of standard output that is not part of a table."""
    _escape_what_cannot_be_encoded()
    print(_CONTROL_CHARACTERS.sub(" ", text), flush=True)


def say_wrapped(paragraph: str, indent: str = "") -> None:
    for line in wrapped(_printable(paragraph), indent):
        say(line)


def show_progress(text: str) -> None:
    """One line that rewrites itself, on a terminal only. Empty text clears it."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        line = _CONTROL_CHARACTERS.sub(" ", text)[:width]
        print(f"\r{line:{width}}\r", end="", file=sys.stderr, flush=True)


def print_rows(
    columns: Sequence[str], rows: Rows, format: TableFormat, *, wide: bool = False
) -> None:
    _escape_what_cannot_be_encoded()
    if format == "json":
        print(json.dumps(_records(columns, rows), indent=1, default=str))
    elif format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([inert(_plain(value)) for value in row] for row in (columns, *rows))
    else:
        _print_aligned(columns, rows, wide)
    # A closed pipe must show now, while the command line can still end quietly.
    sys.stdout.flush()


def print_frame(frame: pl.DataFrame, format: TableFormat, *, wide: bool = False) -> None:
    print_rows(frame.columns, frame.rows(), format, wide=wide)


def print_frames(
    frames: Mapping[str, pl.DataFrame], format: TableFormat, *, wide: bool = False
) -> None:
    """Named tables. CSV holds only one, so it takes the first."""
    if format == "json":
        tables = {name: _records(frame.columns, frame.rows()) for name, frame in frames.items()}
        print(json.dumps(tables, indent=1, default=str), flush=True)
    elif format == "csv":
        print_frame(next(iter(frames.values())), format)
    else:
        for name, frame in frames.items():
            if frame.height:
                print(f"{name}:")
                print_frame(frame, format, wide=wide)
                say()


def _escape_what_cannot_be_encoded() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors != "backslashreplace":
        sys.stdout.reconfigure(errors="backslashreplace")


def _records(columns: Sequence[str], rows: Rows) -> list[dict[str, Any]]:
    keys: list[str] = []
    for column in columns:
        key, repeats = column, 0
        while key in keys:
            repeats += 1
            key = f"{column}_{repeats}"
        keys.append(key)
    return [dict(zip(keys, map(_plain, row), strict=True)) for row in rows]


def _plain(value: Any) -> Any:
    """The value as JSON can hold it: numbers as numbers, and None for NaN."""
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(columns: Sequence[TextColumn], *, wide: bool = False) -> list[str]:
    """Returns the headings of any columns that did not fit, for the caller to point to."""
    _escape_what_cannot_be_encoded()
    printable = [
        replace(one, heading=_printable(one.heading), cells=list(map(_printable, one.cells)))
        for one in columns
    ]
    lines, left_out = fitted(printable, None if wide else terminal_width())
    print("\n".join(lines), flush=True)
    return left_out


def _print_aligned(columns: Sequence[str], rows: Rows, wide: bool) -> None:
    table = [
        TextColumn(
            heading,
            [cell_text(_plain(value)) for value in values],
            any(isinstance(value, int | float | Decimal) for value in values),
        )
        for heading, *values in zip(columns, *rows, strict=True)
    ]
    if left_out := print_table(table, wide=wide):
        for line in wrapped(
            f"{counted(len(left_out), 'more column')} did not fit. Add --wide to see all."
        ):
            tell(line)


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", text)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)
