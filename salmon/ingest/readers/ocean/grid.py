"""Ocean indices with a row per year and a column per month: PDO, MEI, ONI and upwelling."""

import re
from contextlib import suppress

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.ocean import products
from salmon.ingest.readers.ocean.listing import (
    MONTHS,
    Listing,
    find_listings,
    is_number,
    marked_year,
)
from salmon.ingest.readers.ocean.products import UNSTATED, Product
from salmon.ingest.readers.ocean.sites import Site, located, refuse_mixed_sites, site_named
from salmon.ingest.readers.ocean.values import (
    add_value,
    possible_value,
    sound_rows,
    unnamed_index,
    warn_if_unstated,
)
from salmon.ingest.tabular.dates import month_number
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.notice_codes import Code

# A two-month season is filed under its second month, and a three-month one under its middle.
_SEASONS = {
    "djf jfm fma mam amj mjj jja jas aso son ond ndj": Product("oni", "cpc"),
    "dj jf fm ma am mj jj ja as so on nd": Product("mei", "mei-v2"),
    " ".join(MONTHS[at - 1] + MONTHS[at] for at in range(12)): Product("mei", "mei-v1"),
}
_SPELLINGS = {"latitude": "lat", "longitude": "long", "lon": "long", "yr": "year"}
_IGNORED = {"", "annual", "ann", "mean", "average", "avg", "sum", "total", "notes", "remarks"}
_PFEL_SPACING_DEGREES = 3


def _month_fields(keys: list[str]) -> list[str]:
    """The headings of January to December, or none if the header lacks any."""
    for seasons in _SEASONS:
        if set(seasons.split()) <= set(keys):
            return seasons.split()
    named = {month: key for key in keys if (month := month_number(key))}
    return [named[month] for month in sorted(named)] if len(named) == 12 else []


def _is_year_range(keys: list[str]) -> bool:
    return len(keys) == 2 and all(re.fullmatch(r"(18|19|20)\d\d", key) for key in keys)


def _is_station_row(keys: list[str]) -> bool:
    """PFEL's rows name their station and year, so an excerpt needs no header."""
    return len(keys) == 15 and re.fullmatch(r"\d\dn \d{3}w \d{4}", " ".join(keys[:3])) is not None


def _is_header(keys: list[str]) -> bool:
    if len(keys) < 13:
        return _is_year_range(keys)
    months = _month_fields(keys)
    if not months:
        return _is_station_row(keys)
    others = set(keys) - set(months) - _IGNORED
    # Any other column, such as one that names the indicator, marks a typed table.
    return "position" in others or others in ({"year"}, {"yr"}) or _is_located(others)


def _is_located(headings: set[str]) -> bool:
    return {_SPELLINGS.get(key, key) for key in headings} == {"lat", "long", "year"}


def _listings(document: Document) -> list[Listing]:
    """Two years are PSL's first line only above a row of months; else they may be data."""
    listings = find_listings(document, _is_header)
    return [
        listing
        for listing in listings
        if sum(map(bool, listing.header)) > 2 or sum(map(is_number, listing.first_row)) == 13
    ]


def _read(document: Document, batch: Batch) -> None:
    for listing in _listings(document):
        keys = [heading_key(cell) for cell in listing.header if cell]
        months = _month_fields(keys) or list(MONTHS)
        if _is_station_row(keys):
            _read_stations(listing, batch, ["position", *MONTHS])
        elif {"position", "lat", "latitude"} & set(keys):
            _read_stations(listing, batch, listing.header)
        elif _is_year_range(keys):
            _read_psl(listing, batch, document.name)
        else:
            _read_titled(listing, batch, months, document.name)


def _read_psl(listing: Listing, batch: Batch, file: str) -> None:
    """The first line is the range of years; a lone number after the data is the missing code."""
    rows, prose = listing.read(batch, "year", ["Year", *(month.title() for month in MONTHS)])
    lone = [line.strip() for line in prose.splitlines() if is_number(line.strip())]
    lone += [row.cells[0] for row in rows if len(row.cells) == 1 and is_number(row.cells[0])]
    indicator = products.indicator_named(prose)
    if indicator is None:
        raise unnamed_index(file)
    product = located(products.psl_product(indicator, prose), site_named(prose))
    warn_if_unstated(batch, product)
    missing = float(lone[0].replace(",", ".")) if lone else None
    rows = _whole_rows([row for row in rows if len(row.cells) > 1], listing, batch)
    refuse_mixed_sites(prose, [row.raw("year") for row in rows], file)
    for row in rows:
        _add_year(batch, row, list(MONTHS), product, missing)


def _read_titled(listing: Listing, batch: Batch, months: list[str], file: str) -> None:
    headings = ["Year" if heading_key(cell) == "yr" else cell for cell in listing.header]
    rows, prose = listing.read(batch, "year", headings)
    rows = _whole_rows(rows, listing, batch)
    indicator = products.indicator_named(prose)
    product = _SEASONS.get(" ".join(months))
    if product and indicator not in (None, product.indicator):
        product = Product(indicator or "", UNSTATED)
    elif product is None and indicator == "upwelling":
        product = products.upwelling("pfel-monthly", prose)
    elif product is None and indicator in ("pdo", None):
        values = _readable_values(rows, months)
        product = Product("pdo", products.pdo_series(prose if indicator else "", values))
        product = products.with_version_in_name(product, file)
        if indicator is None and product.series == UNSTATED:
            raise unnamed_index(file)
    refuse_mixed_sites(prose, [row.raw("year") for row in rows], file)
    product = located(product or Product(indicator or "", UNSTATED), site_named(prose))
    warn_if_unstated(batch, product)
    for row in rows:
        _add_year(batch, row, months, product)


def _readable_values(rows: list[Row], months: list[str]) -> dict[tuple[int, int], float]:
    values = {}
    for row in rows:
        for month, field in enumerate(months, start=1):
            with suppress(DataError):
                if (value := row.number(field)) is not None:
                    values[marked_year(row), month] = value
    return values


def _read_stations(listing: Listing, batch: Batch, header: list[str]) -> None:
    """PFEL's monthly upwelling. The heading POSITION covers latitude, longitude and year."""
    keys = [_SPELLINGS.get(key, key) for key in map(heading_key, header)]
    position = ["lat", "long"] if "year" in keys else ["lat", "long", "year"]
    headings = [part.upper() for key in keys for part in (position if key == "position" else [key])]
    months = _month_fields(keys)
    rows, prose = listing.read(batch, "year", headings)
    product = products.upwelling("pfel-monthly", prose)
    named = "sst" if products.names_temperature(prose) else products.indicator_named(prose)
    if named in ("sst", "cuti", "beuti"):
        product = Product(named, UNSTATED)
        warn_if_unstated(batch, product)
    for row, station in sound_rows(batch, _whole_rows(rows, listing, batch), _station):
        if product.series != UNSTATED and (station.north or 0) % _PFEL_SPACING_DEGREES:
            batch.warn(
                Code.GUESSED_MEANING,
                f"{station.north:g}N {station.west:g}W is not one of the usual upwelling stations. "
                "Check its latitude; it is loaded as a station of its own.",
                row.line,
                dataset="ocean_indices",
            )
        _add_year(batch, row, months, located(product, station))


def _station(row: Row) -> Site:
    north, west = (row.raw(field).upper().strip("-NW°") for field in ("lat", "long"))
    # Longitudes may run east from Greenwich, to 360.
    site = site_named(f"{north}N {west}{'E' if west >= '180' else 'W'}")
    if site.north is None or site.west is None:
        raise row.error("lat", "this is not a station. Write it as 45N 125W.")
    return site


def _whole_rows(rows: list[Row], listing: Listing, batch: Batch) -> list[Row]:
    """Between spaces a blank cannot be seen, so only the last year may stop short."""
    years = dict(sound_rows(batch, rows, marked_year))
    last_year, kept = max(years.values(), default=0), []
    for row, year in years.items():
        width = len(row.table.headings)
        if any(row.cells[width:]):
            raise row.error(None, "this row has more values than there are months. Correct it.")
        if listing.lined_up and len(row.cells) < width and year < last_year:
            batch.skip(
                Code.NO_VALUE, "The row has too few values to tell which months they are.", row.line
            )
        else:
            kept.append(row)
    return kept


def _add_year(
    batch: Batch, row: Row, months: list[str], product: Product, missing: float | None = None
) -> None:
    year = marked_year(row)
    for month, field in enumerate(months, start=1):
        if row.raw(field):
            add_value(
                batch,
                row.line,
                product,
                (year, month),
                possible_value(batch, row, field, product, missing),
            )


READER = Reader(
    "ocean-grid",
    "Ocean index with a column per month (JISAO, NCEI, PSL, PFEL upwelling)",
    lambda document, _: bool(_listings(document)),
    _read,
    order=60,
)
