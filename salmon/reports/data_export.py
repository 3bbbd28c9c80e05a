"""The unrounded data behind a report's tables and charts, as CSV files."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from salmon.names import slug
from salmon.own_files import is_as_written
from salmon.reports.blocks import Figure, Profile, Table
from salmon.reports.charts import Axis, Chart, Heatmap, Mark, Names, Panel, Points, Rule, Tiles
from salmon.reports.charts.maps import Map
from salmon.reports.charts.marks import AS_A_FRACTION
from salmon.reports.charts.scales import floats
from salmon.reports.charts.screen import SharePlace
from salmon.reports.document import Report
from salmon.spreadsheet_text import inert

_CHART_COLUMNS = ("panel", "mark", "label", "x_axis", "y_axis", "x", "y", "lower", "upper", "value")
_NOT_DATA = ("label", "style", "hollow", "overlaid", "axis", "text", "cut_at", "name", "each")
_MAP_COLUMNS = ("name", "latitude", "longitude", "share_of_minimum", "class")
_INDEX, _INDEX_COLUMNS = "index.csv", ("file", "caption")
_FILE_NAME = re.compile(r"(index|summary|map|(table|figure|data)-\d+|profile-[\w-]*)\.csv")


def data_files(report: Report) -> dict[str, bytes]:
    """One file per table, figure and profile, and index.csv with their captions.

    The tables that are too long to print are among them.
    """
    files, index = {}, []
    for name, block in exported_blocks(report):
        files[name] = as_csv(block)
        index.append((name, block.facts if isinstance(block, Profile) else block.caption))
    if report.synthetic:
        index = [(name, f"SYNTHETIC DATA. {caption}") for name, caption in index]
    return files | {_INDEX: rows_as_csv(_INDEX_COLUMNS, index)}


def exported_blocks(report: Report) -> Iterator[tuple[str, Table | Figure | Profile]]:
    """Each with the name of its file."""
    unprinted = [table for section in report.sections() for table in section.exported]
    labelled = [
        ("Summary", report.summary.figure),
        ("Map", report.summary.map),
        *((placed.label, placed.block) for placed in report.placed_blocks()),
        *((f"Data {number}", table) for number, table in enumerate(unprinted, 1)),
    ]
    for label, block in labelled:
        if isinstance(block, Table | Figure | Profile):
            stem = slug(f"Profile {block.title}" if isinstance(block, Profile) else label)
            yield f"{stem}.csv", block


def as_csv(block: Table | Figure | Profile) -> bytes:
    if isinstance(block, Table):
        return rows_as_csv(block.data.columns, block.data.rows())
    if isinstance(block.chart, Map):
        grades, places = block.chart.grades, block.chart.places
        rows = ((p.name, p.latitude, p.longitude, p.value, grades[p.grade].label) for p in places)
        goals = [p.goal if isinstance(p, SharePlace) else "minimum" for p in places]
        if set(goals) <= {"minimum"}:
            return rows_as_csv(_MAP_COLUMNS, rows)
        columns = [*(name.replace("minimum", "goal") for name in _MAP_COLUMNS), "goal"]
        return rows_as_csv(columns, ((*row, goal) for row, goal in zip(rows, goals, strict=True)))
    subject = block.title if isinstance(block, Profile) else ""
    return rows_as_csv(_CHART_COLUMNS, _chart_rows(block.chart, subject))


def data_files_in(folder: Path) -> list[Path]:
    """The folder's files with names that a report's data can take."""
    return sorted(path for path in folder.glob("*.csv") if _FILE_NAME.fullmatch(path.name))


def likely_targets(folder: Path) -> list[Path]:
    """The files that a report not yet computed would replace: the last report's, if known."""
    return [folder / name for name in _indexed(folder)] or data_files_in(folder)


def is_untouched_data(path: Path) -> bool:
    return path.is_file() and is_as_written(path, _predates_its_index)


def _predates_its_index(path: Path) -> bool:
    """salmon 0.1 kept no record, but it wrote the index last, and listed every file in it."""
    index = path.with_name(_INDEX)
    return path.name in _indexed(path.parent) and path.stat().st_mtime <= index.stat().st_mtime


def _indexed(folder: Path) -> list[str]:
    """The names of the index and the files that it lists; none unless it is as salmon writes it."""
    try:
        content = (folder / _INDEX).read_bytes()
        header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    except (OSError, ValueError, csv.Error):
        return []
    is_index = (
        tuple(header) == _INDEX_COLUMNS
        and all(len(row) == len(header) and _FILE_NAME.fullmatch(row[0]) for row in rows)
        and rows_as_csv(header, rows) == content
    )
    return [_INDEX, *(name for name, _ in rows)] if is_index else []


def _chart_rows(chart: Chart, subject: str) -> list[tuple[Any, ...]]:
    return [
        (
            panel.title or subject,
            type(mark).__name__.lower(),
            ": ".join(filter(None, (_label(mark), point.get("each")))),
            _measure(panel.x),
            _measure(panel.y),
            _named(point.get("x"), panel.x),
            _named(point.get("y"), panel.y),
            *(point.get(name) for name in ("lower", "upper", "value")),
        )
        for panel in chart.panels
        for mark in panel.marks
        for point in _points(mark, panel)
    ]


def _label(mark: Mark) -> str:
    return getattr(mark, "name", "") or mark.label or getattr(mark, "text", "")


def _measure(axis: Axis) -> str:
    """The file holds plain figures, however the axis draws them."""
    name = axis.name or axis.label.removesuffix(" (log scale)")
    return f"{name} {AS_A_FRACTION}" if name and axis.percent else name


def _points(mark: Mark, panel: Panel) -> Iterator[dict[str, Any]]:
    if isinstance(mark, Heatmap):
        for (row, column), value in np.ndenumerate(np.array(mark.values, dtype=float)):
            yield {"x": column, "y": row, "value": float(value)}
    elif isinstance(mark, Rule):
        yield {mark.axis: mark.value}
    elif isinstance(mark, Tiles):
        yield from ({"x": x, "each": words} for x, words in zip(mark.x, mark.texts, strict=True))
    elif not isinstance(mark, Names):
        along, across = ("y", "x") if panel.y.categories else ("x", "y")
        names = {"position": along, "value": across, "estimate": across}
        names |= {"start": "lower", "end": "upper"}
        columns: dict[str, Sequence[Any]] = {
            names.get(field.name, field.name): floats(getattr(mark, field.name)).tolist()
            for field in fields(mark)
            if field.name not in _NOT_DATA
        }
        if isinstance(mark, Points) and mark.each:
            columns["each"] = mark.each
        for values in zip(*columns.values(), strict=True):
            yield dict(zip(columns, values, strict=True))


def _named(value: float | None, axis: Axis) -> float | str | None:
    if value is None or not np.isfinite(value):
        return None
    if axis.categories and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    return int(value) if axis.years and value == int(value) else value


def rows_as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    for row in (header, *rows):
        # NaN is the one value that differs from itself.
        writer.writerow(inert(value) if value == value else None for value in row)
    return text.getvalue().encode()
