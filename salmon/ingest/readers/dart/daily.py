"""DART's daily counts of adults at a dam's ladders, and how much of each season a file covers.

The view dam_counts judges a season from all files together.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import groupby, zip_longest

import polars as pl

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.dart.download import read_download
from salmon.ingest.readers.dart.ladders import (
    COUNT_COLUMNS,
    MOST_FISH,
    TALLIES,
    always_counted,
    dam_code,
    has_counts,
    warn_of_unread_counts,
)
from salmon.ingest.tabular.cells import FORMULA_ERRORS, MISSING_CODES_BUT_99, is_not_surveyed
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Remark, heading_key
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.notice_codes import Code
from salmon.registry.dams import SHORTEST_SEASON, all_dams
from salmon.wording import counted

COLUMNS = {"project": [], "date": [], "run": ["Chinook Run"], **COUNT_COLUMNS}
_RUNS = {"sp": "spring", "su": "summer", "fa": "fall"}

# Few fish pass from November to March, so a few days may be missed then.
_BUSY_MONTHS = range(4, 11)
_QUIET_DAYS_ALLOWED = 7
_LONGEST_BLANK_ENDING = timedelta(60)
# A run does not stop dead for a week between two days with this many fish.
_OUTAGE_DAYS, _MANY_FISH = 7, 100
_LEAP_DAY = re.compile(
    r"(?<![0-9])(0?2\W29|29\W0?2)(?![0-9])|29\W*feb|feb\w*\W*29|0229$", re.IGNORECASE
)


@dataclass
class _Day:
    """One row. It `has_gap` if nobody counted, or the row above or below had to be left out."""

    date: date
    row: Row
    run: str | None
    has_gap: bool = False


@dataclass(frozen=True)
class _Column:
    """A count for each day: None where it is left out. `is_blank` if no cell holds a count."""

    counts: list[int | None]
    is_blank: bool

    @property
    def states_zero(self) -> bool:
        return not (self.is_blank or any(self.counts))


def _tables(document: Document) -> list[Table]:
    tables = find_tables(document, COLUMNS, ("project", "date"))
    return [table for table in tables if has_counts(table)]


def lacks_counts(document: Document) -> bool | None:
    """Whether a download has DART's headings but no count yet; None if it lacks the headings."""
    tables = _tables(document)
    rows = (row for table in tables for row in table if row.raw("date")[:1].isdigit())
    has_fish = any(row.text(field) for row in rows for field in COUNT_COLUMNS)
    return not has_fish if tables else None


def _read(document: Document, batch: Batch) -> None:
    for table in _tables(document):
        warn_of_unread_counts(table)
        download = read_download(table, batch)
        generated = download.generated
        fields = [field for field in COUNT_COLUMNS if field in table]
        for (dam, year), days in _seasons(download.rows, fields, batch).items():
            days.sort(key=lambda day: day.date)
            with_fish = (day.date for day in reversed(days) if any(map(day.row.text, fields)))
            last_fish = next(with_fish, date.min)
            pending = days_not_yet_counted([day.date for day in days], last_fish, generated)
            for day in (day for day in days if day.date in pending):
                batch.skip(
                    Code.NO_VALUE,
                    "The day had not been counted when the file was made.",
                    day.row.line,
                )
            days = [day for day in days if day.date not in pending]
            if not days:
                continue
            if last_fish == date.min and len(fields) > 1 and _spans_season(dam, days):
                reason = "No fish were counted in the year."
                batch.skip(Code.NO_VALUE, reason, days[0].row.line, row_count=len(days))
                continue
            columns = _counted(dam, days, fields, batch)
            _mark_outages(days, columns, batch)
            _warn_of_no_wild_steelhead(dam, days, columns, batch)
            batch.add_frame("dam_daily", _counts(dam, days, columns))
            held = {day.date for day in days}
            batch.edition = max(batch.edition or date.min, generated or date.min, *held)
            if shortfall := describe_shortfall(dam, held, generated):
                batch.warn(
                    Code.PARTIAL_SEASON,
                    shortfall,
                    days[-1].row.line,
                    dataset="dam_daily",
                    year=year,
                )


def _seasons(rows: list[Row], fields: list[str], batch: Batch) -> dict[tuple[str, int], list[_Day]]:
    """Each dam's years. A lost row marks its neighbours, since its own day may be unknown."""
    seasons: dict[tuple[str, int], list[_Day]] = defaultdict(list)
    above, lost_row = None, False
    for row in rows:
        try:
            day, dam = row.date("date"), dam_code(row, batch)
            run = _run(row, dam, day)
        except DataError as fault:
            is_leap_day = fault.column == row.table.heading("date") and _LEAP_DAY.search(
                row.raw("date")
            )
            # DART adds this row to every year, to carry the ten-year averages.
            if is_leap_day and not any(map(row.text, fields)):
                batch.skip(
                    Code.NO_VALUE,
                    "The year has no 29 February, and the row holds no counts.",
                    row.line,
                )
                continue
            batch.leave_out("row", fault)
            lost_row = True
            if above:
                above.has_gap = True
        else:
            above, lost_row = _Day(day, row, run, lost_row), False
            seasons[dam, day.year].append(above)
    return seasons


def _counts(dam: str, days: list[_Day], columns: dict[str, _Column]) -> pl.DataFrame:
    """One dam's year, with a row per day, species and origin."""
    tallies = [tally for tally in TALLIES if tally.adults in columns or tally.jacks in columns]
    blank: list[None] = [None] * len(days)
    days_with_gaps = [day.has_gap or None for day in days]
    adults: list[int | None] = []
    jacks: list[int | None] = []
    species: list[str] = []
    origins: list[str] = []
    runs: list[str | None] = []
    zero_stated: list[bool | None] = []
    has_gap: list[bool | None] = []
    for tally in tallies:
        adults += columns[tally.adults].counts if tally.adults in columns else blank
        jacks += columns[tally.jacks].counts if tally.jacks in columns else blank
        runs += [day.run for day in days] if tally.species == "chinook" else blank
        own = [columns[field] for field in (tally.adults, tally.jacks) if field in columns]
        zero_stated += [any(column.states_zero for column in own) or None] * len(days)
        gaps = days_with_gaps
        for counts in (column.counts for column in own if None in column.counts):
            gaps = [count is None or gap for count, gap in zip(counts, gaps, strict=True)]
        has_gap += gaps
        species += [tally.species] * len(days)
        origins += [tally.origin] * len(days)
    dates = pl.Series("date", [day.date for day in days], pl.Date)
    return pl.DataFrame(
        [
            pl.Series("source_line", [day.row.line for day in days] * len(tallies), pl.Int64),
            pl.Series("dam", [dam] * len(adults), pl.String),
            pl.concat([dates.clear(), *[dates] * len(tallies)], rechunk=True),
            pl.Series("species", species, pl.String),
            pl.Series("origin", origins, pl.String),
            pl.Series("run", runs, pl.String),
            pl.Series("adults", adults, pl.Int64),
            pl.Series("jacks", jacks, pl.Int64),
            pl.Series("zero_stated", zero_stated, pl.Boolean),
            pl.Series("has_gap", has_gap, pl.Boolean),
        ]
    )


def _counted(dam: str, days: list[_Day], fields: list[str], batch: Batch) -> dict[str, _Column]:
    """A column that is blank through a whole season was not counted in that year.

    In part of a season it is kept as zeros, which the views show only once a fish is counted.
    """
    doubted = set(fields) if _spans_season(dam, days) else {"Sockeye"}
    doubted -= always_counted(dam)
    rows = [day.row for day in days]
    cells = list(zip_longest(rows[0].table.headings, *(row.cells for row in rows), fillvalue=""))
    positions = rows[0].table.positions
    columns = {field: _column(rows, cells[positions[field]][1:], field, batch) for field in fields}
    return {
        field: column
        for field, column in columns.items()
        if not (column.is_blank and field in doubted) and column.counts.count(None) < len(days)
    }


def _mark_outages(days: list[_Day], columns: dict[str, _Column], batch: Batch) -> None:
    """Blank days in the thick of a run are days on which nobody counted."""
    daily = zip(*(column.counts for column in columns.values()), strict=True)
    fish = [sum(filter(None, counts)) for counts in daily]
    for has_fish, stretch in groupby(range(len(fish)), key=lambda at: bool(fish[at])):
        places = list(stretch)
        before, after = places[0] - 1, places[-1] + 1
        if has_fish or len(places) < _OUTAGE_DAYS or before < 0 or after == len(fish):
            continue
        blank = days[before + 1 : after]
        is_written = any(day.row.text(field) for day in blank for field in columns)
        if is_written or min(fish[before], fish[after]) < _MANY_FISH:
            continue
        for day in blank:
            day.has_gap = True
        first, last = blank[0].date, blank[-1].date
        message = (
            f"Every count from {first.day} {first:%B} to {last.day} {last:%B} {last.year} is "
            f"blank, between days with {fish[before]:,} and {fish[after]:,} fish. These days are "
            "taken as not counted, so the run is incomplete. If no fish passed, write 0."
        )
        batch.warn(
            Code.PARTIAL_SEASON, message, blank[0].row.line, dataset="dam_daily", year=last.year
        )


def _warn_of_no_wild_steelhead(
    dam: str, days: list[_Day], columns: dict[str, _Column], batch: Batch
) -> None:
    wild, every = columns.get("Wild Steelhead"), columns.get("Steelhead")
    if not (wild and every and wild.states_zero and _spans_season(dam, days)):
        return
    if (fish := sum(filter(None, every.counts))) >= _MANY_FISH:
        year = days[0].date.year
        message = (
            f"Wild steelhead are 0 throughout {year}, among {fish:,} steelhead, and are loaded as "
            "a count of none. If they were not told apart that year, empty the column."
        )
        batch.warn(Code.DOUBTFUL_ZERO, message, days[0].row.line, dataset="dam_daily", year=year)


def _spans_season(code: str, days: list[_Day]) -> bool:
    first, last = (f"{day.date:%m-%d}" for day in (days[0], days[-1]))
    opens, closes = _season(code, days[0].date.year)
    return first <= max(opens, "04-30") and last >= min(closes, "11-01")


def _season(code: str, year: int) -> tuple[str, str]:
    dam = all_dams().get(code)
    return (dam.season_in(year) if dam else None) or SHORTEST_SEASON


def _column(rows: list[Row], texts: Sequence[str], field: str, batch: Batch) -> _Column:
    """A blank is zero, and a negative count is fish falling back."""
    if not any(texts):
        return _Column([0] * len(rows), is_blank=True)
    counts = [
        (
            int(text)
            if len(text) < 8 and text.isdecimal()
            else batch.cell(partial(_count, row), field)
        )
        if text
        else 0
        for text, row in zip(texts, rows, strict=True)
    ]
    written = (
        t and n is not None and r.text(field) for t, n, r in zip(texts, counts, rows, strict=True)
    )
    return _Column(counts, not any(written))


def _count(row: Row, field: str) -> int | None:
    """R saves a blank as NA, so that is zero too. Any other mark of a missing count is none."""
    text = row.raw(field)
    if is_not_surveyed(text):
        _warn(
            Code.MARKED_MISSING,
            row,
            field,
            f"'{text}' is not zero, so the day's count is left out.",
        )
        return None
    count = row.number(field, -MOST_FISH, MOST_FISH, missing=MISSING_CODES_BUT_99)
    if count is None and text.startswith("-99"):
        _warn(
            Code.MARKED_MISSING,
            row,
            field,
            f"{text} is a code for a missing count, so the day's count is left out.",
        )
        return None
    if text in FORMULA_ERRORS:
        return None
    if count == -99:
        _warn(
            Code.DOUBTFUL_CELL,
            row,
            field,
            "-99 looks like a code for a missing count; it is read as 99 fish falling back.",
        )
    if count is not None and not count.is_integer():
        raise row.error(field, f"'{row.raw(field)}' must be a whole number.")
    return int(count or 0)


def _warn(code: Code, row: Row, field: str, message: str) -> None:
    row.table.sheet.remarks.add(
        Remark("warning", code, message, row.line, row.table.heading(field))
    )


def _run(row: Row, dam: str, day: date) -> str | None:
    """The file's own label, or else the registry's window."""
    if "run" not in row.table:
        return all_dams()[dam].run_on(day) if dam in all_dams() else None
    if run := _RUNS.get(heading_key(row.raw("run"))[:2]):
        return run
    if row.text("run"):
        raise row.error("run", f"'{row.raw('run')}' is not a run. Write Sp, Su or Fa.")
    return None


READER = Reader(
    "dart-daily",
    "DART daily adult counts at a dam",
    lambda document, _: bool(_tables(document)),
    _read,
    order=20,
)


def days_not_yet_counted(
    days: Collection[date], last_fish: date, generated: date | None
) -> set[date]:
    """The blank days that end a year still under way. Elsewhere a blank day is a count of zero."""
    last_day = max(days)
    is_open = last_day.year >= (generated or date.today()).year
    seems_open = generated is None and last_day - last_fish > _LONGEST_BLANK_ENDING
    return {day for day in days if day > last_fish} if is_open or seems_open else set()


def describe_shortfall(code: str, days: Collection[date], generated: date | None) -> str | None:
    """A warning, if these days of one year are only part of the season."""
    first, last = min(days), max(days)
    dam = all_dams().get(code)
    window = _season(code, first.year)
    opens, closes = (date.fromisoformat(f"{first.year}-{day}") for day in window)
    season = (opens + timedelta(offset) for offset in range((closes - opens).days + 1))
    missed = [day for day in season if day not in days]
    is_open = (
        generated is not None and generated.year <= last.year and last < date(last.year, 12, 31)
    )
    is_busy = any(day.month in _BUSY_MONTHS for day in missed)
    if not (is_open or is_busy or len(missed) > _QUIET_DAYS_ALLOWED):
        return None
    count = f"The {first.year} count at {dam.name if dam else code}"
    if len(missed) == 1 and first < missed[0] < last and not is_open:
        return f"{count} lacks one day, {missed[0].day} {missed[0]:%B}."
    gaps = sum(first < day < last for day in missed)
    return (
        f"{count} is a partial season in this file: "
        f"{first.day} {first:%B} to {last.day} {last:%B}"
        + (f", less {counted(gaps, 'day')} between." if gaps else ".")
    )
