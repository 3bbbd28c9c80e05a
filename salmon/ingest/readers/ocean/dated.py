"""Ocean indices with a row per date: ERDDAP and PSL tables, and daily upwelling."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import PurePath

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.ocean import products
from salmon.ingest.readers.ocean.listing import Listing, find_listings
from salmon.ingest.readers.ocean.products import UNSTATED, Product
from salmon.ingest.readers.ocean.sites import (
    Site,
    is_any_elsewhere,
    products_at,
    refuse_mixed_sites,
    site_fields,
    site_in,
    site_named,
    site_titled,
)
from salmon.ingest.readers.ocean.values import (
    add_monthly_means,
    add_value,
    possible_value,
    sound_rows,
    unnamed_index,
    warn_if_unstated,
)
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.notice_codes import Code

# ERDDAP's variables. Its .csvp download adds the unit: "PDO (Normalized)".
_VARIABLES = {
    **{name: name for name in ("pdo", "npgo", "oni", "mei", "sst", "cuti", "beuti")},
    "upwellingindex": "upwelling",
    "sti": "spring-transition",
}
_TIME_FIELDS = ("time", "timeutc", "date", "yyyymmdd")
_MISSING_CODE = re.compile(r"missing value\W+?(-?[0-9]+(?:\.[0-9]+)?)", re.IGNORECASE)
_UTC_OFFSET = re.compile(r":[0-9]{2}[+-][0-9]{2}:?[0-9]{2}$")
_SHORT_YEAR = re.compile(r"[0-9]+/[0-9]+/[0-9]{2}")

Readings = list[tuple[int, date, float | None]]


def _variable(key: str) -> str | None:
    units = r"(normalized|degrees?c|m[23]s.*|mmol.*|unitless|yearday)?"
    return next(
        (index for name, index in _VARIABLES.items() if re.fullmatch(name + units, key)), None
    )


def _is_header(keys: list[str]) -> bool:
    if "time" in keys or "timeutc" in keys:
        return any(map(_variable, keys)) and "indicator" not in keys
    marks = ("pslnoaagov", "missingvalue", "bakun")
    return "date" in keys and any(mark in key for key in keys for mark in marks)


def _listings(document: Document) -> list[Listing]:
    tables = find_listings(document, _is_header, spaced=False)
    return tables or find_listings(document, _is_daily_header)


def _is_daily_header(keys: list[str]) -> bool:
    return "yyyymmdd" in keys and sorted(set(keys) - set(site_fields(keys))) == [
        "index",
        "yyyymmdd",
    ]


def _read(document: Document, batch: Batch) -> None:
    for listing in _listings(document):
        _read_listing(listing, batch, document.name)


def _read_listing(listing: Listing, batch: Batch, file: str) -> None:
    keys = [heading_key(cell) for cell in listing.header]
    time, placing = next(field for field in _TIME_FIELDS if field in keys), site_fields(keys)
    all_rows, prose = listing.read(batch, time)
    known: dict[tuple[str, ...], Site] = {}

    def when_and_where(row: Row) -> tuple[date, Site]:
        cells = tuple(map(row.raw, placing))
        if cells not in known:
            known[cells] = site_in(row, placing)
        return _day(row, time), known[cells]

    sound = dict(sound_rows(batch, all_rows, when_and_where))
    rows, days = list(sound), [day for day, _ in sound.values()]
    _check_century(rows, days, time)
    if not placing:
        refuse_mixed_sites(prose, [row.raw(time) for row in rows], file)
    declared = _MISSING_CODE.search(prose)
    missing = float(declared[1]) if declared else None
    readings: dict[Product, Readings] = defaultdict(list)
    for field, (stated, titled) in _columns(listing, time, prose, file).items():
        if stated.indicator == "sst":
            titled = _buoy(site_titled("sst", prose), set(known.values()), file, batch)
        filled = {site: site.within(titled) for site in known.values()}
        sites = [filled[site] for _, site in sound.values()]
        at_site = products_at(stated, sites, days)
        _warn_if_near_home(batch, stated, at_site)
        for row, day, site in zip(rows, days, sites, strict=True):
            product = at_site[site]
            value = possible_value(batch, row, field, product, missing)
            readings[product].append((row.line, day, value))
    for product, found in readings.items():
        warn_if_unstated(batch, product)
        _add(batch, product, found, daily=time == "yyyymmdd")


def _columns(listing: Listing, time: str, prose: str, file: str) -> dict[str, tuple[Product, Site]]:
    """Each column of values, with its index and the site that the text around it names."""
    headings = {heading_key(cell): cell for cell in listing.header}
    keys = [key for key in headings if key not in ("", time, *site_fields(list(headings)))]
    site = site_named(prose)
    if time in ("time", "timeutc"):
        return {key: (Product(index, "cciea"), site) for key in keys if (index := _variable(key))}
    indicator = products.indicator_named(prose)
    if indicator is None or not keys:
        raise unnamed_index(file, "PDO, NPGO, MEI, ONI or Bakun 45N 125W")
    if time == "date":
        product = products.psl_product(indicator, prose)
        own = {key: found for key in keys if (found := site_named(headings[key])) != Site()}
        return {key: (product, at) for key, at in (own or {keys[0]: site}).items()}
    if indicator == "upwelling":
        return {"index": (products.upwelling("pfel", prose), site)}
    return {"index": (Product(indicator, UNSTATED), site)}


def _buoy(titled: Site, in_rows: set[Site], file: str, batch: Batch) -> Site:
    """The site of temperatures whose rows name none. The file's name is the last resort."""
    if titled != Site() or all(replace(site, depth=None) != Site() for site in in_rows):
        return titled
    if is_any_elsewhere("sst", in_rows):
        return Site(UNSTATED)
    buoy = site_named(PurePath(file).name).station
    if buoy in ("", products.HOME_BUOY):
        message = (
            "The file does not name its buoy, and is loaded as the indicator sst, which is meant "
            f"for buoy {products.HOME_BUOY}. For another buoy, put its number on a first line."
        )
    else:
        message = (
            f"Only the file's name gives its buoy, so it is loaded as the indicator sst-{buoy}. "
            "For another buoy, put its number on a first line."
        )
    batch.warn(Code.GUESSED_MEANING, message, dataset="ocean_indices")
    return Site(buoy)


def _warn_if_near_home(batch: Batch, stated: Product, at_site: dict[Site, Product]) -> None:
    """Someone who loads only a neighbouring site may expect the analyses to use it."""
    near = sorted(at.indicator for site, at in at_site.items() if round(site.north or 0) == 45)
    if near and all(at.indicator != stated.indicator for at in at_site.values()):
        batch.warn(
            Code.KEPT_APART,
            f"This is not the site off Oregon that the indicator {stated.indicator} stands for, "
            f"so it is kept apart as {near[0]}.",
            dataset="ocean_indices",
        )


def _day(row: Row, field: str) -> date:
    """The date in UTC, as ERDDAP gives it. A month alone, 2024-06, stands for its first day."""
    text = row.raw(field)
    if len(text) == 7 and text[4] == "-":
        row.cells[row.table.positions[field]] += "-01"
    day = row.date(field)
    if _UTC_OFFSET.search(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text).astimezone(UTC).date()
    return day


def _check_century(rows: list[Row], days: list[date], field: str) -> None:
    # Spreadsheets save 1926 and 2026 alike as 26, which puts a long series out of order.
    short = next((row for row in rows if _SHORT_YEAR.fullmatch(row.raw(field))), None)
    if short and sorted(days) not in (days, days[::-1]):
        raise short.error(
            field, "two-digit years leave the century in doubt. Write all four digits."
        )


def _add(batch: Batch, product: Product, readings: Readings, *, daily: bool) -> None:
    days = {day for _, day, _ in readings}
    if daily or len(days) > 2 * len({(day.year, day.month) for day in days}):
        add_monthly_means(batch, Product(product.indicator, f"{product.series}-daily"), readings)
        return
    yearly = product.indicator.startswith("spring-transition")
    for line, day, value in readings:
        add_value(batch, line, product, (day.year, None if yearly else day.month), value)


READER = Reader(
    "ocean-dated",
    "Ocean index with a row per date (ERDDAP, PSL, daily upwelling)",
    lambda document, _: bool(_listings(document)),
    _read,
    order=60,
)
