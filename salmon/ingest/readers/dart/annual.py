"""DART's yearly totals of adults at a dam's ladders."""

import re
from collections import defaultdict
from datetime import date
from functools import partial

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.dart.download import Download, read_download
from salmon.ingest.readers.dart.ladders import (
    COUNT_COLUMNS,
    MOST_FISH,
    NEVER_ZERO,
    TALLIES,
    always_counted,
    dam_code,
    has_counts,
    warn_of_unread_counts,
)
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.notice_codes import Code

# A table with a row for each part of the year does not hold yearly totals.
_PARTS = ["Run", "Chinook Run", "Month", "Week", "Day", "mm-dd", "mm/dd", "Ladder"]
COLUMNS = {"project": [], "year": [], "part": _PARTS, **COUNT_COLUMNS}
_WHOLE_YEAR = ("1/1", "12/31")


def _tables(document: Document) -> list[Table]:
    tables = find_tables(document, COLUMNS, ("project", "year"))
    return [table for table in tables if has_counts(table) and "part" not in table]


def _read(document: Document, batch: Batch) -> None:
    for table in _tables(document):
        warn_of_unread_counts(table)
        download = read_download(table, batch)
        batch.edition = download.generated
        by_dam: dict[str, list[tuple[int, Row]]] = defaultdict(list)
        for row in download.rows:
            try:
                year, dam = _year(row), dam_code(row, batch)
            except DataError as fault:
                batch.leave_out("row", fault)
            else:
                by_dam[dam].append((year, row))
        whole_years = _covers_whole_years(download, batch)
        for dam, years in by_dam.items():
            begun = always_counted(dam)
            for year, row in sorted(years, key=lambda pair: pair[0]):
                complete = whole_years and _is_complete(download, year, max(dict(years)))
                if whole_years and complete is False:
                    message = f"The {year} total at {row.text('project')} is for a partial season."
                    batch.warn(
                        Code.PARTIAL_SEASON, message, row.line, dataset="dam_annual", year=year
                    )
                _add_year(batch, row, begun, {"dam": dam, "year": year, "complete": complete})


def _year(row: Row) -> int:
    """A partial year may be marked: 2023 (+)."""
    if marked := re.fullmatch(r"([0-9]{4})\s*(\(\+\)|[+*])", row.raw("year")):
        row.cells[row.table.positions["year"]] = marked[1]
    return row.year("year")


def _covers_whole_years(download: Download, batch: Batch) -> bool:
    asked = download.find(r" for 0?(\d+/)0?(\d+) - (\d+/\d+)\b")
    if asked is None or (asked[1] + asked[2], asked[3]) == _WHOLE_YEAR:
        return True
    batch.warn(
        Code.PARTIAL_SEASON,
        f"The totals are for a partial season, {asked[1]}{asked[2]} to {asked[3]} of each year.",
        dataset="dam_annual",
    )
    return False


def _is_complete(download: Download, year: int, last_year: int) -> bool | None:
    """Without its notes, a file does not say whether its last year had ended."""
    flagged = download.find(rf"\b{year} may be incomplete")
    if flagged or year >= (download.generated or date.today()).year:
        return False
    return None if year == last_year and not download.generated else True


def _add_year(batch: Batch, row: Row, begun: set[str], about: dict[str, object]) -> None:
    """`begun` gains each column at its first fish: until then, a zero means not counted."""
    read = partial(row.integer, low=-MOST_FISH, high=MOST_FISH)
    counts = {field: batch.cell(read, field) for field in COUNT_COLUMNS}
    if not any(counts.values()):
        batch.skip(Code.NO_VALUE, "No fish were counted in the year.", row.line)
        return
    begun |= {field for field, count in counts.items() if count} - NEVER_ZERO
    counts = {field: count for field, count in counts.items() if count or field in begun}
    for tally in TALLIES:
        adults, jacks = counts.get(tally.adults), counts.get(tally.jacks)
        if adults is not None or jacks is not None:
            fish = {"species": tally.species, "origin": tally.origin}
            batch.add("dam_annual", row.line, **about, **fish, adults=adults, jacks=jacks)


READER = Reader(
    "dart-annual",
    "DART yearly adult counts at a dam",
    lambda document, _: bool(_tables(document)),
    _read,
    order=40,
)
