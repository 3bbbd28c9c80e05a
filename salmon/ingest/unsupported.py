"""DART's downloads that salmon does not read, each named with what to do instead."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from salmon.errors import DataError
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import Sheet


@dataclass(frozen=True)
class _Kind:
    """`title` fits the download's title or its parameters, and `heading` any one heading key."""

    name: str
    remedy: str
    title: str
    heading: str


_DAILY_COUNTS = (
    "Download DART's Adult Passage Daily Counts instead, or run `salmon fetch dart --dam NAME`."
)
_YEARLY_CONDITIONS = (
    "It keeps one figure for each smolt year, so average the days on which the smolts migrate. "
    "Type the mean water temperature as temperature_c in `salmon template river-conditions`, and "
    "the dam's mean spill divided by its mean outflow as spill_fraction in "
    "`salmon template dam-operations`. Flow, dissolved gas and turbidity are not used."
)
_KINDS = (
    _Kind(
        "daily river conditions",
        _YEARLY_CONDITIONS,
        r"river (conditions|environment)|water quality|outflow|inflow|spill|dissolved gas|kcfs"
        r"|\btempc\b|temperature|turbidity|elevation|barometric",
        r"(out|in)flowkcfs|spill(kcfs|percent)|dissolvedgas.*|tempscrollcase.*|barometricpress.*",
    ),
    _Kind(
        "daily smolt counts or passage index",
        "Add up the season's passage index of wild smolts, and type it as passage_index in "
        "`salmon template smolts`, with one row for each smolt year.",
        r"smolt(?!.to.adult)|passage index",
        r".*(passage|smolt)index|chin(ook)?[01](index)?|(sub)?yearlingchinook",
    ),
    _Kind(
        "PIT-tag detections",
        "It does not estimate survival from single fish. Download DART's smolt-to-adult return "
        "(SAR) estimates or its conversion rates instead.",
        r"\bpit\W?tag",
        r"(pit)?tag(id|code)",
    ),
    _Kind(
        "adult counts by hour or by ladder",
        _DAILY_COUNTS,
        r"adult.*(hourly|ladder)|(hourly|ladder).*adult",
        r"hour|ladder",
    ),
    _Kind("adult counts in the layout for graphs", _DAILY_COUNTS, r"adult passage", r"(?!)"),
)
_HOURLY_CONDITIONS = "hourly river conditions"
_DAY_HEADINGS = {"date", "mmdd", "day", "clockdate", "detectiondatetime", "obstime", "obsdate"}
_LONG_LAYOUT = {"mmdd", "location", "parameter", "value"}
# Enough to reach the title from the end of the notes, or the parameters from the header.
_ROWS_SEARCHED = 60


def unsupported_download(document: Document, reader: str | None) -> DataError | None:
    """The refusal of a download that `reader` would otherwise take for its own kind."""
    found = [(sheet, _identify(sheet, reader)) for sheet in document.sheets if sheet.rows]
    # A typed workbook may keep the download that its figures came from.
    if reader == "typed" and not all(what for _, what in found):
        return None
    for sheet, what in found:
        if what:
            problem = f"this holds DART's {what[0]}, which salmon does not read. {what[1]}"
            return DataError(problem, file=sheet.place(document.name))
    return None


def unknown_download(document: Document) -> DataError | None:
    """The refusal of any other table that DART's notes name."""
    for sheet in document.sheets:
        if title := _title(sheet):
            return DataError(
                f"this is DART's '{title[:100]}', in a layout that salmon does not read. From DART "
                "it reads daily and annual adult counts, smolt-to-adult returns and conversion "
                "rates, as they are downloaded. Type other yearly figures into a "
                "`salmon template` file.",
                file=sheet.place(document.name),
            )
    return None


def _identify(sheet: Sheet, reader: str | None) -> tuple[str, str] | None:
    for at, header in enumerate(sheet.possible_headers):
        if not _DAY_HEADINGS.isdisjoint(header):
            kind = _kind_of(sheet, at, header, reader)
            if kind is _KINDS[0] and "hour" in header:
                return _HOURLY_CONDITIONS, kind.remedy
            return (kind.name, kind.remedy) if kind else None
    return None


def _kind_of(sheet: Sheet, at: int, keys: Collection[str], reader: str | None) -> _Kind | None:
    title = _title(sheet)
    # Graph downloads name what they hold in their rows, or in headings like 2020:LWG:outflow.
    if _LONG_LAYOUT.issubset(keys) or ("mmdd" in keys and ":" in "".join(sheet.rows[at])):
        cells = " ".join(" ".join(row) for row in sheet.rows[at : at + 2])
        return _titled(cells) or _titled(title)
    is_ladder_count = reader == "dart-daily"
    if title or "project" in keys or reader is None:
        # People add flows beside ladder counts, which stay ladder counts.
        for kind in _KINDS[is_ladder_count:]:
            if any(re.fullmatch(kind.heading, key) for key in keys):
                is_by_part = kind.remedy == _DAILY_COUNTS
                # The reader adds up the ladders in the Corps's reports, which lack DART's headings.
                if is_by_part and is_ladder_count and not (title or {"hour", "chin"} & set(keys)):
                    continue
                if not is_by_part or (_is_split(sheet, at) and (title or "project" in keys)):
                    return kind
    named = _titled(title)
    # Daily counts are titled Adult Passage too.
    return None if named is _KINDS[-1] else named


def _is_split(sheet: Sheet, at: int) -> bool:
    """Whether the column of hours or ladders divides the days, and does not just say All."""
    header = sheet.possible_headers[at]
    columns = [header[key] for key in ("hour", "ladder") if key in header]
    rows = [row for row in sheet.rows[at + 1 :] if len(row) > max(columns)]
    parts = {row[column].strip().casefold() for row in rows for column in columns}
    return bool(parts - {"", "all", "total", "both", "combined"})


def _titled(text: str) -> _Kind | None:
    return next((kind for kind in _KINDS if re.search(kind.title, text, re.IGNORECASE)), None)


def _title(sheet: Sheet) -> str:
    """The line of the notes that follows DART's name."""
    ending = sheet.rows[-_ROWS_SEARCHED:]
    for row, below in pairwise(ending):
        if row[0].strip() == "Columbia River DART":
            return ", ".join(filter(None, map(str.strip, below)))
    return ""
