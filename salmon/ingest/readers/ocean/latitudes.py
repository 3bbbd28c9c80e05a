"""Jacox's upwelling indices, CUTI and BEUTI, which have a column per latitude."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from statistics import fmean

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.ocean.listing import Listing, find_listings, month_in
from salmon.ingest.readers.ocean.products import Product, indicator_named, names_temperature
from salmon.ingest.readers.ocean.sites import products_at, site_fields, site_in, site_named
from salmon.ingest.readers.ocean.values import (
    add_monthly_means,
    add_value,
    index_value,
    possible_value,
    sound_rows,
    unnamed_index,
)
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.names import words

# In 1988-2023 no monthly CUTI reached 3. BEUTI passed 3 every May to July somewhere from 37N to
# 42N, and within any five years at each latitude from 35N.
_CUTI_CEILING, _CLEARLY_BEUTI = 3.0, 4.0
_STRONG_LATITUDES = {f"{degrees}n" for degrees in range(37, 43)}
_LONG_RECORD_MONTHS = 60


def _latitudes(keys: list[str]) -> dict[str, str]:
    """Each latitude's field. R saves the heading 45N as X45N."""
    return {
        key.removeprefix("x"): key
        for key in keys
        if re.fullmatch(r"x?[0-9]{2,4}n([0-9]{3,5}w)?", key)
    }


def _is_header(keys: list[str]) -> bool:
    return "year" in keys and "month" in keys and bool(_latitudes(keys))


def _read(document: Document, batch: Batch) -> None:
    for listing in find_listings(document, _is_header, spaced=False):
        _read_listing(listing, batch, document.name)


def _read_listing(listing: Listing, batch: Batch, file: str) -> None:
    all_rows, prose = listing.read(batch, "year")
    headings = {heading_key(cell): cell for cell in listing.header}
    fields, placing = _latitudes(list(headings)), site_fields(list(headings))
    sound = dict(sound_rows(batch, all_rows, lambda row: (_day(row), site_in(row, placing))))
    rows, days = list(sound), [day for day, _ in sound.values()]
    indicator = indicator_named(prose)
    if indicator not in ("cuti", "beuti") and not names_temperature(prose):
        indicator = _told_by_size(rows, days, fields) or _told_by_name(file)
    if indicator is None:
        raise unnamed_index(file, "CUTI or BEUTI")
    daily, titled = "day" in headings, site_named(prose.rpartition(listing.header[0])[0])
    for field in fields.values():
        column = site_named(headings[field].lstrip("Xx"))
        at_latitude = {
            site: replace(site, north=column.north, west=column.west or site.west or titled.west)
            for site in {site for _, site in sound.values()}
        }
        sites = [at_latitude[site] for _, site in sound.values()]
        at_site = products_at(Product(indicator, "jacox-daily" if daily else "jacox"), sites, days)
        readings = defaultdict(list)
        for row, day, site in zip(rows, days, sites, strict=True):
            product = at_site[site]
            readings[product].append((row.line, day, possible_value(batch, row, field, product)))
        for product, found in readings.items():
            if daily:
                add_monthly_means(batch, product, found)
            else:
                for line, day, value in found:
                    add_value(batch, line, product, (day.year, day.month), value)


def _day(row: Row) -> date:
    year, month = row.year("year"), month_in(row)
    try:
        return date(year, month, row.integer("day", 1, 31) or 1)
    except ValueError:
        raise row.error("day", f"that month has no day {row.raw('day')}.") from None


def _told_by_size(rows: list[Row], days: list[date], fields: dict[str, str]) -> str | None:
    """The two files have the same headings, but BEUTI is about ten times as large."""
    values: dict[tuple[str, int, int], list[float]] = defaultdict(list)
    widest = Product("beuti", "")
    for row, day in zip(rows, days, strict=True):
        for latitude, field in fields.items():
            try:
                value = index_value(row, field, widest)
            except DataError:
                continue
            if value is not None:
                values[latitude, day.year, day.month].append(value)
    sizes = [abs(fmean(month)) for month in values.values()]
    # One mistyped cell in a hundred does not decide.
    if sum(size > _CLEARLY_BEUTI for size in sizes) * 100 > len(sizes):
        return "beuti"
    large = sum(size > _CUTI_CEILING for size in sizes)
    in_season = set(fields) >= _STRONG_LATITUDES and any(key[2] in (5, 6, 7) for key in values)
    months = {(year, month) for latitude, year, month in values if latitude >= "35n"}
    if in_season and large * 100 <= len(sizes):
        return "cuti"
    return "cuti" if len(months) >= _LONG_RECORD_MONTHS and not large else None


def _told_by_name(file: str) -> str | None:
    """The last resort, for a few months at a few latitudes."""
    named = {"cuti", "beuti"}.intersection(words(PurePath(file).name))
    return named.pop() if len(named) == 1 else None


READER = Reader(
    "ocean-latitudes",
    "CUTI or BEUTI upwelling index, with a column per latitude",
    lambda document, _: bool(find_listings(document, _is_header, spaced=False)),
    _read,
    order=60,
)
