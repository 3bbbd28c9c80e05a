"""The day of the spring transition to upwelling. Each method's column is a series."""

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.ocean.listing import Listing, find_listings, marked_year
from salmon.ingest.readers.ocean.products import Product
from salmon.ingest.readers.ocean.sites import Site, products_at, site_fields, site_in, site_named
from salmon.ingest.readers.ocean.values import add_value, possible_value, sound_rows
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.notice_codes import Code

_METHODS = {
    "logerwell": "logerwell",
    "oscurs": "oscurs",
    "peterson": "peterson",
    "cbrmean": "cbr-mean",
    "cbrsmoothed": "cbr-smoothed",
}
# These methods are for the Oregon coast, unless the table names another place.
_USUAL_SITE = Site(north=45)


def _series(keys: list[str]) -> dict[str, str]:
    return {key: name for key in keys for start, name in _METHODS.items() if key.startswith(start)}


def _is_header(keys: list[str]) -> bool:
    return "year" in keys and bool(set(_series(keys).values()) - {"peterson"})


def _read(document: Document, batch: Batch) -> None:
    batch.citation = "Spring transition dates compiled by Columbia Basin Research."
    for listing in find_listings(document, _is_header, spaced=False):
        _read_listing(listing, batch)


def _read_listing(listing: Listing, batch: Batch) -> None:
    rows, prose = listing.read(batch, "year")
    headings = {heading_key(cell): cell for cell in listing.header}
    placing = site_fields(list(headings))
    sound = dict(sound_rows(batch, rows, lambda row: (marked_year(row), site_in(row, placing))))
    years = [year for year, _ in sound.values()]
    # Notes describe one method's station, so only a title above the table speaks for all.
    title = prose.partition(listing.header[0])[0]
    for field, series in _series(list(headings)).items():
        named = site_named(headings[field]).within(site_named(title)).within(_USUAL_SITE)
        sites = [site.within(named) for _, site in sound.values()]
        at_site = products_at(Product("spring-transition", series), sites, years)
        for row, year, site in zip(sound, years, sites, strict=True):
            if row.raw(field).casefold() == "never":
                batch.skip(Code.NO_VALUE, "There was no spring transition that year.", row.line)
            elif row.raw(field):
                value = possible_value(batch, row, field, at_site[site])
                add_value(batch, row.line, at_site[site], (year, None), value)


READER = Reader(
    "spring-transition",
    "Spring transition dates (Logerwell and other methods)",
    lambda document, _: bool(find_listings(document, _is_header, spaced=False)),
    _read,
    order=60,
)
