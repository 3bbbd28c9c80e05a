"""Daily counts of adults at a dam's ladders, and how much of each season a file covers.

The view dam_counts judges a season from all files together.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import groupby, zip_longest
from operator import attrgetter

import polars as pl

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.dart.download import CITATION, read_download
from salmon.ingest.readers.dart.ladders import (
    COUNT_COLUMNS,
    MOST_FISH,
    NEVER_ZERO,
    TALLIES,
    always_counted,
    warn_of_unread_counts,
)
from salmon.ingest.readers.dart.layouts import (
    COUNTS,
    SUMMARY,
    SUMS,
    Places,
    daily_tables,
    has_projects,
    publisher,
    sections,
)
from salmon.ingest.tabular.cells import FORMULA_ERRORS, MISSING_CODES_BUT_99, is_not_surveyed
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Remark, heading_key
from salmon.ingest.tabular.table import Row, RowError
from salmon.notice_codes import Code
from salmon.registry.dams import SHORTEST_SEASON, all_dams
from salmon.wording import counted

_RUNS = {"sp": "spring", "su": "summer", "fa": "fall"}

# Few fish pass from November to March, so a few days may be missed then.
_BUSY_MONTHS = range(4, 11)
_QUIET_DAYS_ALLOWED = 7
_LONGEST_BLANK_ENDING = timedelta(60)
# A run does not stop dead for a week between two days with this many fish.
_OUTAGE_DAYS, _MANY_FISH = 7, 100
# Jacks come later than adults, but not a month and a fifth of the year's adults later.
_JACKS_LATEST_DAYS, _JACKS_LATEST_SHARE, _FISH_ON_A_RUN_DAY = 30, 0.2, 10
_PART_OF = {"Jack Chinook": "Chinook", "Jack Coho": "Coho", "Wild Steelhead": "Steelhead"}
_SLASHED = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4})")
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
    ladder: str = ""


@dataclass(frozen=True)
class _Column:
    """A count for each day: None where it is left out. `is_blank` if no cell holds a count."""

    counts: list[int | None]
    is_blank: bool

    @property
    def states_zero(self) -> bool:
        return not (self.is_blank or any(self.counts))


@dataclass
class _Season:
    """One dam's year in one table. Only DART leaves a blank, and not a zero, for no count."""

    dam: str
    year: int
    days: list[_Day]
    generated: date | None
    is_darts: bool

    @property
    def fields(self) -> list[str]:
        return [field for field in COUNTS if field in self.days[0].row.table]

    def says_something(self, day: _Day, fields: Collection[str]) -> bool:
        texts = map(day.row.text, fields)
        return any(texts) if self.is_darts else any(text and text.strip("0.") for text in texts)


def lacks_counts(document: Document) -> bool | None:
    """Whether a download has DART's headings but no count yet; None if it lacks the headings."""
    tables = daily_tables(document)
    rows = (row for table in tables for row in table if row.raw("date")[:1].isdigit())
    has_fish = any(row.text(field) for row in rows for field in COUNT_COLUMNS)
    return not has_fish if tables else None


def _read(document: Document, batch: Batch) -> None:
    seasons = _whole_dams(_seasons(document, batch), batch)
    read = [(s, columns) for s in seasons if (columns := _columns(s, batch))]
    with_fish: dict[tuple[str, str], set[int]] = defaultdict(set)
    for season, columns in read:
        for field in (field for field, column in columns.items() if any(column.counts)):
            with_fish[season.dam, field].add(season.year)
    years = {(season.dam, season.year) for season, _ in read}
    for season, columns in read:
        dam, days, generated = season.dam, season.days, season.generated
        columns = _counted(season, columns, with_fish, batch)
        _mark_outages(season, columns, batch)
        for field in columns:
            if season.year - 1 not in with_fish[dam, field]:
                _drop_days_before_first(
                    season, columns, field, (dam, season.year - 1) in years, batch
                )
        _warn_of_no_wild_steelhead(dam, days, columns, batch)
        batch.add_frame("dam_daily", _counts(dam, days, columns))
        held = {day.date for day in days}
        batch.edition = max(batch.edition or date.min, generated or date.min, *held)
        if shortfall := describe_shortfall(dam, held, generated):
            line = days[-1].row.line
            batch.warn(Code.PARTIAL_SEASON, shortfall, line, dataset="dam_daily", year=season.year)


def _seasons(document: Document, batch: Batch) -> list[_Season]:
    seasons, citations = [], []
    for first in daily_tables(document):
        places = None
        for table in sections(document.name, first):
            warn_of_unread_counts(table)
            download = read_download(table, batch)
            citations.append(publisher(table, download.notes))
            is_darts = citations[-1] == CITATION
            is_titled = not (is_darts and has_projects(first)) or first.header_at > 0
            places = places or Places(first, batch, heed_titles=is_titled)
            if not is_darts:
                _settle_dates(download.rows, is_agencys=bool(citations[-1]))
            for (dam, year), days in _days(download.rows, places, batch).items():
                if not has_projects(table):
                    _refuse_repeated_days(days)
                days.sort(key=lambda day: day.date)
                seasons.append(_Season(dam, year, days, download.generated, is_darts))
    batch.citation = " ".join(dict.fromkeys(filter(None, citations))) or None
    return seasons


def _settle_dates(rows: list[Row], *, is_agencys: bool) -> None:
    """5/1 and 5/2 are two days of May, as the agencies write them, and not two months."""
    if not rows or rows[0].table.day_first("date") is not None:
        return
    dates = {row: found for row in rows if (found := _SLASHED.fullmatch(row.raw("date")))}
    months, days = ({int(found[at]) for found in dates.values()} for at in (1, 2))
    if len(months) == 1 and (len(days) > 1 or is_agencys):
        for row, found in dates.items():
            row.cells = [*row.cells]
            row.cells[row.table.positions["date"]] = f"{found[3]}-{found[1]:0>2}-{found[2]:0>2}"


def _days(rows: list[Row], places: Places, batch: Batch) -> dict[tuple[str, int], list[_Day]]:
    """Each dam's years. A lost row marks its neighbours, since its own day may be unknown."""
    seasons: dict[tuple[str, int], list[_Day]] = defaultdict(list)
    above, lost_row = None, False
    for at, row in enumerate(rows):
        try:
            day = row.date("date")
            dam, ladder = places.of(row)
            run = _run(row, dam, day)
        except RowError as fault:
            if reason := _why_no_day(rows, at, fault):
                batch.skip(*reason, row.line)
                continue
            batch.leave_out("row", fault)
            lost_row = True
            if above:
                above.has_gap = True
        else:
            above, lost_row = _Day(day, row, run, lost_row, ladder), False
            seasons[dam, day.year].append(above)
    return seasons


def _why_no_day(rows: list[Row], at: int, fault: RowError) -> tuple[Code, str] | None:
    """Why a row that cannot be read is no loss."""
    row = rows[at]
    fields = [field for field in COUNTS if row.text(field)]
    # DART adds this row to every year, to carry the ten-year averages.
    if fault.field == "date" and _LEAP_DAY.search(row.raw("date")) and not fields:
        return Code.NO_VALUE, "The year has no 29 February, and the row holds no counts."
    label = " ".join(map(row.raw, ("project", "date", "ladder")))
    if SUMMARY.search(label) or _adds_up(rows, at, fields):
        return Code.NOT_WANTED, "A row of totals or averages is not data."
    if not any(character.isdigit() for cell in row.cells for character in cell):
        return Code.NOT_WANTED, "A line of text within the table is not data."
    return None


def _adds_up(rows: list[Row], at: int, fields: list[str]) -> bool:
    """Whether a row with no date is the sum of some rows just above it."""
    if rows[at].text("date") or not fields:
        return False
    with suppress(DataError):
        left = [rows[at].number(field) or 0 for field in fields]
        for above, row in enumerate(row for row in reversed(rows[:at]) if row.text("date")):
            left = [rest - (row.number(f) or 0) for rest, f in zip(left, fields, strict=True)]
            if above and not any(left):
                return True
    return False


def _refuse_repeated_days(days: list[_Day]) -> None:
    """Rows for hours, or for ladders that are not named, are no corrections of each other."""
    seen: dict[tuple[date, str], Row] = {}
    for day in days:
        first = seen.setdefault((day.date, day.ladder), day.row)
        if first is not day.row and first.cells != day.row.cells:
            raise day.row.error(
                "date",
                f"line {first.line} has this day too. Give one row for each dam and day, or name "
                "each row's ladder in a column 'Ladder'.",
            )


def _whole_dams(seasons: list[_Season], batch: Batch) -> list[_Season]:
    """A day counted by ladder is the dam's own total, or else the sum of all its ladders."""
    ladders: dict[tuple[str, date], dict[str, _Day]] = defaultdict(dict)
    for season in seasons:
        for day in filter(attrgetter("ladder"), season.days):
            ladders[season.dam, day.date][day.ladder] = day
    if not ladders:
        return seasons
    whole = {(s.dam, day.date) for s in seasons for day in s.days if not day.ladder}
    partial_days = []
    for season in seasons:
        dam, days = all_dams().get(season.dam), []
        for day in season.days:
            parts = list(ladders[season.dam, day.date].values())
            if not day.ladder:
                days.append(day)
            elif (season.dam, day.date) in whole:
                batch.skip(Code.NOT_WANTED, "The ladder is in the dam's total.", day.row.line)
            elif not (dam and dam.ladders and len(parts) >= dam.ladders):
                partial_days.append((dam.name if dam else season.dam, day))
            elif day is parts[0]:
                row = _sum_of([part.row for part in parts], batch)
                days.append(_Day(day.date, row, day.run, any(part.has_gap for part in parts)))
        season.days = days
    seasons = [season for season in seasons if season.days]
    for name, day in partial_days:
        problem = f"counts by ladder are not known to cover the whole of {name}"
        if not seasons:
            raise day.row.error(None, f"these {problem}. Give the dam's daily totals.")
        message = f"Some days are left out, since their {problem}. Give the dam's totals for them."
        batch.warn(
            Code.PARTIAL_SEASON, message, day.row.line, dataset="dam_daily", year=day.date.year
        )
    return seasons


def _sum_of(rows: list[Row], batch: Batch) -> Row:
    first = rows[0]
    cells = [*first.cells, *[""] * (len(first.table.headings) - len(first.cells))]
    for field in (field for field in COUNTS if any(row.raw(field) for row in rows)):
        if field in first.table:
            counts = [batch.cell(partial(_count, r), field) for r in rows if field in r.table]
            is_whole = len(counts) == len(rows) and None not in counts
            total = str(sum(filter(None, counts))) if is_whole else "not counted"
            cells[first.table.positions[field]] = total
    return Row(first.table, cells, first.line)


def _columns(season: _Season, batch: Batch) -> dict[str, _Column]:
    """The season's counts, once it has lost the days that nobody had counted yet."""
    days, fields = season.days, season.fields
    writes_zeros = not season.is_darts and any(d.row.raw(f) == "0" for d in days for f in fields)
    if writes_zeros:
        for day in (day for day in days if not any(map(day.row.text, fields))):
            batch.skip(Code.NO_VALUE, "The day has no counts.", day.row.line)
        days = season.days = [day for day in days if any(map(day.row.text, fields))]
    with_fish = (day.date for day in reversed(days) if season.says_something(day, fields))
    last_fish = next(with_fish, date.min)
    # A few days of zeros, with nothing else, are a quiet time of the year.
    if last_fish > date.min or not any(day.row.text(f) for day in days for f in fields):
        pending = days_not_yet_counted([day.date for day in days], last_fish, season.generated)
        for day in (day for day in days if day.date in pending):
            reason = "The day had not been counted when the file was made."
            batch.skip(Code.NO_VALUE, reason, day.row.line)
        days = season.days = [day for day in days if day.date not in pending]
    if not days:
        return {}
    if last_fish == date.min and len(fields) > 1 and _spans_season(season.dam, days):
        reason = "No fish were counted in the year."
        batch.skip(Code.NO_VALUE, reason, days[0].row.line, row_count=len(days))
        return {}
    rows = [day.row for day in days]
    cells = list(zip_longest(rows[0].table.headings, *(row.cells for row in rows), fillvalue=""))
    positions = rows[0].table.positions
    columns = {field: _column(rows, cells[positions[field]][1:], field, batch) for field in fields}
    for field in () if season.is_darts else fields:
        _doubt_blanks(rows, field, columns[field], batch, writes_zeros=writes_zeros)
    for whole, main, other in SUMS:
        _settle_sum(rows, columns, whole, main, other, batch)
    return {field: columns[field] for field in COUNT_COLUMNS if field in columns}


def _doubt_blanks(
    rows: list[Row], field: str, column: _Column, batch: Batch, *, writes_zeros: bool
) -> None:
    """A table that writes its zeros means something else by a blank."""
    if column.is_blank:
        return
    blanks = [at for at, row in enumerate(rows) if column.counts[at] == 0 and not row.text(field)]
    if not blanks:
        return
    code, message = Code.DOUBTFUL_ZERO, "Blank days are read as 0. If not, write 'not counted'."
    if writes_zeros:
        code, message = (
            Code.MARKED_MISSING,
            "Blank days are left out, since zeros are written.",
        )
        for at in blanks:
            column.counts[at] = None
    heading = rows[0].table.heading(field)
    batch.warn(code, message, rows[blanks[0]].line, source_column=heading, row_count=len(blanks))


def _settle_sum(
    rows: list[Row], columns: dict[str, _Column], whole: str, main: str, other: str, batch: Batch
) -> None:
    """Fill in the adults, or all steelhead, from the other two columns; or check all three."""
    stored, source, sign = (main, whole, -1) if main in COUNT_COLUMNS else (whole, main, 1)
    if source not in columns or other not in columns:
        return
    pairs = zip(columns[source].counts, columns[other].counts, strict=True)
    implied = [None if a is None or b is None else a + sign * b for a, b in pairs]
    if stored not in columns or (any(implied) and not any(columns[stored].counts)):
        columns[stored] = _Column(implied, columns[source].is_blank and columns[other].is_blank)
    elif any(columns[source].counts):
        for row, given, count in zip(rows, columns[stored].counts, implied, strict=True):
            if count and given is not None and given != count:
                named = [f"'{row.table.heading(field)}'" for field in (whole, main, other, stored)]
                message = "{} is not the sum of {} and {}. {} is loaded as written.".format(*named)
                batch.warn(Code.FIGURES_DISAGREE, message, row.line, dataset="dam_daily")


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


def _counted(
    season: _Season,
    columns: dict[str, _Column],
    with_fish: Mapping[tuple[str, str], set[int]],
    batch: Batch,
) -> dict[str, _Column]:
    """A column that is blank through a whole season was not counted in that year.

    In part of a season it is kept as zeros, which the views show only once a fish is counted.
    Zeros are as good as blanks in the years before the first fish. `with_fish` has those years.
    """
    dam, days, always = season.dam, season.days, always_counted(season.dam)
    doubted = (set(columns) if _spans_season(dam, days) else {"Sockeye"}) - always
    kept = {}
    for field, column in columns.items():
        if column.states_zero:
            first = min(with_fish[dam, field], default=None)
            if season.is_darts:
                is_true = first is None or first <= season.year or field in always
            else:
                is_true = first is not None and first <= season.year and field not in NEVER_ZERO
            column = replace(column, is_blank=not is_true)
            if not is_true and field in doubted:
                heading = days[0].row.table.heading(field)
                reason = f"'{heading}' is 0 all year, which is taken as not counted."
                batch.skip(Code.NO_VALUE, reason, days[0].row.line, source_column=heading)
        if not (column.is_blank and field in doubted) and column.counts.count(None) < len(days):
            kept[field] = column
    return kept


def _drop_days_before_first(
    season: _Season, columns: dict[str, _Column], field: str, is_new: bool, batch: Batch
) -> None:
    """Counting may begin within a year. `is_new` if the file has none of these the year before."""
    counts = columns[field].counts
    first = next((at for at, count in enumerate(counts) if count), 0)
    if first < _OUTAGE_DAYS or 0 not in counts[:first]:
        return
    if among := columns.get(_PART_OF.get(field, "")):
        early = list(filter(None, among.counts[:first]))
        before, after = sum(early), sum(filter(None, among.counts[first:]))
        # At the share that they make up later, many would have been seen.
        is_late = before * sum(filter(None, counts)) >= _MANY_FISH * max(after, 1)
        if field != "Wild Steelhead":
            is_late &= before >= _JACKS_LATEST_SHARE * (before + after)
            is_late &= sum(fish >= _FISH_ON_A_RUN_DAY for fish in early) >= _JACKS_LATEST_DAYS
    else:
        is_late = is_new and (counts[first] or 0) >= _MANY_FISH
        is_late &= field not in always_counted(season.dam)
    if is_late:
        counts[:first] = [None] * first
        day = season.days[first]
        message = (
            f"'{day.row.table.heading(field)}' seems to have been first counted on "
            f"{day.date.day} {day.date:%B} {season.year}. The days before are taken as not "
            "counted, so those fish are incomplete for the year."
        )
        batch.warn(
            Code.PARTIAL_SEASON, message, day.row.line, dataset="dam_daily", year=season.year
        )


def _mark_outages(season: _Season, columns: dict[str, _Column], batch: Batch) -> None:
    """Blank days in the thick of a run are days on which nobody counted."""
    daily = zip(*(column.counts for column in columns.values()), strict=True)
    fish = [sum(filter(None, counts)) for counts in daily]
    for has_fish, stretch in groupby(range(len(fish)), key=lambda at: bool(fish[at])):
        places = list(stretch)
        before, after = places[0] - 1, places[-1] + 1
        if has_fish or len(places) < _OUTAGE_DAYS or before < 0 or after == len(fish):
            continue
        blank = season.days[before + 1 : after]
        is_written = any(season.says_something(day, columns) for day in blank)
        if is_written or min(fish[before], fish[after]) < _MANY_FISH:
            continue
        for day in blank:
            day.has_gap = True
        first, last = blank[0].date, blank[-1].date
        message = (
            f"Every count from {first.day} {first:%B} to {last.day} {last:%B} {last.year} is "
            f"{'blank' if season.is_darts else 'blank or 0'}, between days with {fish[before]:,} "
            f"and {fish[after]:,} fish. These days are taken as not counted, so the run is "
            f"incomplete.{' If no fish passed, write 0.' * season.is_darts}"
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
    if "".join(texts).isdecimal() and max(map(len, texts)) < 8:
        return _Column([int(text) if text else 0 for text in texts], is_blank=False)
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
    if "run" not in row.table.positions:
        return all_dams()[dam].run_on(day) if dam in all_dams() else None
    if not (text := row.raw("run")):
        return None
    if run := _RUNS.get(heading_key(text)[:2]):
        return run
    if row.text("run"):
        raise row.error("run", f"'{row.raw('run')}' is not a run. Write Sp, Su or Fa.")
    return None


READER = Reader(
    "dart-daily",
    "Daily adult counts from DART, the Fish Passage Center or the Corps",
    lambda document, _: bool(daily_tables(document)),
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
