"""Checks across the rows of one file. What they find loads with a warning."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import polars as pl

from salmon.ingest.batch import NAMES, Batch
from salmon.ingest.tabular.cells import CellError, parse_number, split_mark
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Sheet
from salmon.notice_codes import Code
from salmon.warehouse.datasets import DATASETS, Dataset
from salmon.warehouse.history import period_of, subject_of
from salmon.wording import listed, year_ranges

# Seven shares, each rounded to two places, can miss one by this much.
AGE_SUM_TOLERANCE = 0.035
_LINES_NAMED = 4


def check_frames(frames: dict[str, pl.DataFrame], batch: Batch, document: Document) -> None:
    for name, frame in frames.items():
        if name not in NAMES:
            frames[name] = _check_repeated_keys(DATASETS[name], frame, batch, document)
    if "age_composition" in frames:
        _check_age_sums(frames["age_composition"], batch)


def about(dataset: Dataset, row: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a notice that say whose row it concerns, so that a report can show it."""
    year = row["date"].year if "date" in row else row.get(dataset.year_column or "")
    owner = {name: row.get(name) for name in ("esu", "population")}
    return {"dataset": dataset.name, "year": year, **owner}


def heading_of(document: Document, line: int, value: Any, column: str) -> str:
    """The heading over the one cell read on this line that holds the value; else `column`."""
    headings = set()
    for sheet in document.opened_sheets:
        index = bisect_left(sheet.lines, line)
        above = [at for at in sheet.headers_read if at < index]
        if above and sheet.lines[index : index + 1] == [line] and isinstance(value, int | float):
            cells = enumerate(zip(sheet.rows[max(above)], sheet.rows[index], strict=False))
            read = (pair for at, pair in cells if at in sheet.headers_read[max(above)])
            headings |= {heading.strip() for heading, cell in read if _holds(cell, value)}
    return headings.pop() if len(headings) == 1 else column


def figure(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).lower()
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _holds(cell: str, value: float) -> bool:
    with suppress(CellError):
        number = parse_number(split_mark(cell.strip())[0].removesuffix("%"))
        return number is not None and any(math.isclose(number, value * k) for k in (1, 100))
    return False


def _check_repeated_keys(
    dataset: Dataset, frame: pl.DataFrame, batch: Batch, document: Document
) -> pl.DataFrame:
    """Warn of rival values, and return the frame with one row for a key on each line."""
    # Two agencies' estimates of one year are two series.
    key = [*dataset.key, "agency"] if "agency" in frame else list(dataset.key)
    keys = frame[key]
    if keys.hash_rows().n_unique() == keys.height:
        return frame
    repeated = frame.filter(keys.is_duplicated())
    values = [name for name in frame.columns if name not in (*key, "source_line")]
    groups = (
        repeated.sort("source_line", maintain_order=True)
        .group_by(key, maintain_order=True)
        .agg("source_line", *values)
        .with_columns(_subject=subject_of(dataset), _period=period_of(dataset))
    )
    # One spawning year's ages disagree together, and make one warning.
    warned = set()
    for row in groups.iter_rows(named=True):
        for name in values:
            given = dict(enumerate(row[name]))
            # Where editions merge by column, two lines may each fill what the other leaves blank.
            if dataset.merge == "column":
                given = {at: value for at, value in given.items() if value is not None}
            lines = tuple(row["source_line"][at] for at in given)
            if len(set(given.values())) < 2:
                continue
            if lines not in warned:
                warned.add(lines)
                shown = list(given.values())[-_LINES_NAMED:]
                whose = "" if "population" in row else f" ({row['_subject']})"
                batch.warn(
                    Code.REPEATED_VALUE,
                    f"{row['_period'] or 'A row'}{whose} has more than one value: "
                    f"{_values_in_place(document, shown, lines[-_LINES_NAMED:])}. "
                    "The last is used.",
                    lines[-1],
                    source_column=heading_of(document, lines[-1], shown[-1], name),
                    **about(dataset, row),
                )
            break
    if len(document.opened_sheets) < 2:
        return frame
    # The later line wins, so the same line of two sheets would tie.
    last = (
        pl.col(values).drop_nulls().last() if dataset.merge == "column" else pl.col(values).last()
    )
    return frame.group_by(*dataset.key, "source_line", maintain_order=True).agg(last)


def _values_in_place(document: Document, values: Sequence[Any], lines: Sequence[int]) -> str:
    figures = ["blank" if value is None else figure(value) for value in values]
    read = [sheet for sheet in document.opened_sheets if sheet.headers_read]
    if len(read) < 2:
        return f"{listed(figures)} on lines {listed(map(str, lines))}"
    return listed(
        f"{shown} on line {line} of sheet {_sheets_holding(read, line, value)}"
        for shown, value, line in zip(figures, values, lines, strict=True)
    )


def _sheets_holding(sheets: Sequence[Sheet], line: int, value: Any) -> str:
    """Rows do not record their sheet, so it is the one with this value on this line."""
    rows = {s.name: s.rows[s.lines.index(line)] for s in sheets if line in s.lines}
    is_number = isinstance(value, int | float)
    holding = [n for n, row in rows.items() if is_number and any(_holds(c, value) for c in row)]
    return " or ".join(f"'{name}'" for name in holding or rows)


def _check_age_sums(ages: pl.DataFrame, batch: Batch) -> None:
    dataset = DATASETS["age_composition"]
    agency = ["agency"] if "agency" in ages else []
    populations = (
        ages.unique([*dataset.key, *agency], keep="last", maintain_order=True)
        .group_by("esu", "population", "series", *agency, "year", maintain_order=True)
        .agg(pl.col("share").sum(), pl.col("source_line").min())
        .filter((pl.col("share") - 1).abs() > AGE_SUM_TOLERANCE)
        .group_by("esu", "population", "series", maintain_order=True)
        .agg("share", pl.min("year", "source_line"), years="year")
    )
    for row in populations.iter_rows(named=True):
        sums = dict.fromkeys(f"{total:.2f}" for total in (min(row["share"]), max(row["share"])))
        batch.warn(
            Code.AGE_SUM,
            f"Age shares sum to {' to '.join(sums)}, not 1, in {year_ranges(row['years'])}; "
            "analyses rescale them.",
            row["source_line"],
            row_count=len(row["years"]),
            years=row["years"],
            **about(dataset, row),
        )
