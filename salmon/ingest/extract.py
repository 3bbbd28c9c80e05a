"""One document as a load, read and checked without touching a warehouse."""

from collections import defaultdict
from datetime import date
from pathlib import PurePath

import polars as pl

from salmon.config import Config
from salmon.errors import DataError
from salmon.ingest.ages.one_file import judge_ages
from salmon.ingest.batch import NAMES, Batch
from salmon.ingest.editions import edition_of, last_data
from salmon.ingest.faults import refuse_if_too_many
from salmon.ingest.file_checks import check_frames
from salmon.ingest.formats import Reader, choose_reader, missing_columns, nearest_format
from salmon.ingest.synthetic import is_synthetic
from salmon.ingest.table_notes import check_agency_notes
from salmon.ingest.tabular.decoding import doubtful_line
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.workbooks import hidden_sheet_note
from salmon.ingest.warehouse_checks import headings_in
from salmon.notice_codes import Code
from salmon.registry import Registry, synthetic
from salmon.warehouse.datasets import ATTRIBUTION, DATASETS
from salmon.warehouse.loads import Load
from salmon.wording import lines_named

# More of an agency's columns than a typed sheet would share with it by chance.
_MANY_COLUMNS = 10


def read_document(
    document: Document,
    registry: Registry,
    config: Config,
    reader: Reader | None = None,
    *,
    strict: bool = False,
) -> Load:
    reader = reader or choose_reader(document, config)
    batch = Batch(registry, config)
    if reader.name == "typed" and (almost := nearest_format(document, config, _MANY_COLUMNS)):
        message = f"This is loaded as typed data, which outranks agency files; {almost.problem}"
        batch.warn(Code.GUESSED_MEANING, message, almost.line)
    document.forget_reader()
    try:
        reader.read(document, batch)
    except DataError as error:
        # An agency's file that has lost a column can pass for a badly typed one.
        almost = nearest_format(document, config) if reader.name == "typed" else None
        if almost and almost.line == error.line:
            problem = f"{error.problem} Or, {almost.problem}"
            raise DataError(
                problem, file=error.file, line=error.line, column=error.column
            ) from None
        raise
    refuse_if_too_many(batch.faults, document, strict=strict, pooled=reader.pools_records)
    _pass_on_remarks(document, batch, typed=reader.authority == "typed")
    frames = _rows_with_values(batch)
    age_verdicts = judge_ages(frames, batch, document) if reader.authority != "published" else []
    frames = {name: frame for name, frame in frames.items() if frame.height}
    if all(name in NAMES for name in frames):
        reasons = "".join(f" {notice.message}" for notice in batch.notices[:3])
        problem = f"read as {reader.name}, this has no rows of data.{reasons}"
        raise missing_columns(document, reader) or DataError(problem, file=document.name)
    if reader.authority == "agency":
        check_agency_notes(document, frames, batch)
    check_frames(frames, batch, document)
    if is_synthetic(frames, batch.identify.registry, document):
        batch.citation = synthetic.CITATION
    edition, dated_by = _edition(document, reader, batch, frames)
    return Load(
        file_name=PurePath(document.name).name,
        sha256=document.sha256,
        format=reader.name,
        authority=reader.authority,
        edition=edition,
        citation=batch.citation,
        frames=frames,
        notices=batch.notices,
        dated_by=dated_by,
        headings=headings_in(frames, document),
        withdrawn=batch.withdrawn(),
        age_verdicts=age_verdicts,
    )


def _edition(
    document: Document, reader: Reader, batch: Batch, frames: dict[str, pl.DataFrame]
) -> tuple[date | None, str]:
    if batch.edition:
        return batch.edition, "content"
    last = last_data(frames)
    if reader.authority == "agency":
        return edition_of(document, last)
    return last.end if last else None, "data"


def _pass_on_remarks(document: Document, batch: Batch, *, typed: bool) -> None:
    for sheet in document.opened_sheets:
        where = f"Sheet '{sheet.name}': " if len(document.sheets) > 1 else ""
        alike = defaultdict(list)
        for kind, code, message, line, column in sorted(
            sheet.remarks, key=lambda r: (r.line, str(r))
        ):
            # A filter left on an agency's table says nothing against the rows that it hides.
            if typed or not (sheet.is_filtered and code is Code.HIDDEN_ROWS):
                alike[kind, code, message, column].append(line)
        for (kind, code, message, column), lines in alike.items():
            note = batch.warn if kind == "warning" else batch.skip
            also = (
                f" Likewise on {lines_named(lines[1:])}." if kind == "warning" and lines[1:] else ""
            )
            note(code, where + message + also, lines[0], source_column=column, row_count=len(lines))
    for name in document.hidden_sheets:
        batch.warn(Code.TABLE_NOT_LOADED, hidden_sheet_note(name))
    if not document.is_workbook and (doubtful := doubtful_line(document.data)):
        message = "Some text is in an unknown encoding and may be garbled. Save the file as UTF-8."
        batch.warn(Code.DAMAGED_TEXT, message, doubtful)


def _rows_with_values(batch: Batch) -> dict[str, pl.DataFrame]:
    """The frames without rows that hold only a key. Lines that gave nothing else are counted."""
    frames = batch.frames()
    blank: set[int] = set()
    observed = [name for name in frames if name not in NAMES]
    for name in observed:
        frame, key = frames[name], (*DATASETS[name].key, *ATTRIBUTION, "source_line")
        values = [column for column in frame.columns if column not in key]
        if all(frame[column].has_nulls() for column in values):
            filled = pl.any_horizontal(False, *(pl.col(column).is_not_null() for column in values))
            blank.update(frame.filter(~filled)["source_line"])
            frames[name] = frame.filter(filled)
    for name in observed if blank else ():
        blank.difference_update(frames[name]["source_line"].unique())
    for line in sorted(blank):
        batch.skip(
            Code.NO_VALUE, "The row has no values: every one is blank or marked as missing.", line
        )
    return {name: frame for name, frame in frames.items() if frame.height}
