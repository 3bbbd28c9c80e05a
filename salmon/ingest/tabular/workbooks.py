"""A workbook's sheets, with each cell as the text that a CSV of it would hold."""

import io
import lzma
import os
import struct
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

from salmon.errors import DataError
from salmon.ingest.tabular import limits
from salmon.ingest.tabular.markup import Markup, Merge
from salmon.ingest.tabular.merged_cells import spread_merged
from salmon.ingest.tabular.sheet import Oddity, Sheet, error_cells
from salmon.ingest.tabular.xls import xls_markup
from salmon.ingest.tabular.xlsx import xlsx_markup
from salmon.notice_codes import Code

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
# What the standard library raises for a damaged, encrypted or oddly compressed zip.
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
    struct.error,
    lzma.LZMAError,
)


class Workbook(NamedTuple):
    """The sheets on view, and the names of the hidden ones that hold anything."""

    sheets: list[Sheet]
    hidden: list[str]


def hidden_sheet_note(name: str) -> str:
    return (
        f"Sheet '{name}' is hidden, and is not read. To load it, unhide it and save the workbook."
    )


def is_zipped_workbook(data: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = set(archive.namelist())
    except ZIP_ERRORS:
        return False
    open_document = {"mimetype", "content.xml"} <= names
    return open_document or not names.isdisjoint({"xl/workbook.xml", "xl/workbook.bin"})


def read_workbook(data: bytes, file: str) -> Workbook:
    try:
        with _standard_error_silenced():
            return _read(data, file)
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    # The workbook library reports some damage as a Rust panic, which is not an Exception.
    except BaseException as error:
        problem = "this workbook is damaged or has a password. Open it and save it again."
        raise DataError(problem, file=file) from error


@contextmanager
def _standard_error_silenced() -> Iterator[None]:
    """A panic prints its own backtrace, past Python's streams."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _read(data: bytes, file: str) -> Workbook:
    import fastexcel

    xlsx = xlsx_markup(data, file) if data.startswith(ZIP) else {}
    reader, workbook = fastexcel.read_excel(data), Workbook([], [])
    xls = xls_markup(data) if data.startswith(OLD_WORKBOOK) else []
    markups = xlsx or dict(zip(reader.sheet_names, xls, strict=False))
    for name in reader.sheet_names:
        if xlsx and name not in xlsx:
            continue
        sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        limits.enforce(sheet.height * sheet.width, limits.MAX_CELLS, "cells", file)
        if not sheet.width:
            continue
        if sheet.visible != "visible":
            workbook.hidden.append(name)
            continue
        grid = [list(row) for row in sheet.to_polars().fill_null("").iter_rows()]
        left = sheet.selected_columns[0].absolute_index
        markup = markups.get(name, Markup())
        workbook.sheets.append(_as_shown(name, grid, left, markup, shows_percent=bool(xlsx)))
    return workbook


def _as_shown(
    name: str, grid: list[list[str]], left: int, markup: Markup, *, shows_percent: bool
) -> Sheet:
    """The grid begins at the sheet's first row, and at its column `left`."""
    height, width = len(grid), len(grid[0]) if grid else 0
    for row, column in (*markup.percentages, *markup.texts):
        if row < height and 0 <= (at := column - left) < width:
            grid[row][at] = markup.texts.get((row, column)) or _as_percent(grid[row][at])
    merges = [
        Merge(
            range(rows.start, min(rows.stop, height)),
            range(columns.start - left, min(columns.stop - left, width)),
        )
        for rows, columns in markup.merges
        if rows and columns and rows.start < height and 0 <= columns.start - left < width
    ]
    numbers = [_counted_once(grid, merge) for merge in spread_merged(grid, merges)]
    lines = [line for line, row in enumerate(grid, start=1) if any(map(str.strip, row))]
    rows = [grid[line - 1] for line in lines]
    return Sheet(
        name,
        rows,
        lines,
        None,
        hides_percent_signs=not shows_percent,
        oddities=numbers + error_cells(rows, lines),
        is_filtered=markup.is_filtered,
        hidden_lines=frozenset(row + 1 for row in markup.hidden_rows),
        hidden_positions=frozenset(
            at for at in range(width) if any(at + left in span for span in markup.hidden_columns)
        ),
        spans={(merge.rows[0] + 1, merge.columns[0]): merge.columns for merge in merges},
        comments={(row + 1, at - left): text for (row, at), text in markup.comments.items()},
    )


def _counted_once(grid: list[list[str]], merge: Merge) -> Oddity:
    top, left = merge.rows[0], merge.columns[0]
    is_tall = len(merge.rows) > 1
    over = f"lines {top + 1}-{merge.rows.stop}" if is_tall else f"{len(merge.columns)} columns"
    message = (
        f"The number {grid[top][left].strip()} is merged over {over}, and is read for the first "
        "alone. Unmerge the cells and give each its own value."
    )
    return Oddity(top + 1, left, Code.DOUBTFUL_CELL, message)


def _as_percent(text: str) -> str:
    try:
        return f"{Decimal(text).scaleb(2):f}%"
    except InvalidOperation:
        return text
