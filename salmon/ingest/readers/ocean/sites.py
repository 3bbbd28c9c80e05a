"""Where an index was measured, and the indicator that keeps each station apart.

A name depends on the site alone, so that one station is one indicator in every file.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from salmon.errors import DataError
from salmon.ingest.readers.ocean.products import HOME_BUOY, UNSTATED, Product
from salmon.ingest.tabular.cells import is_number
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table
from salmon.names import slug

_OF = r"(dec|decimal|grid|cell|pixel|nav|centre|center|mid|mean|start|site|station|buoy|geo)?"
_UNIT = r"(d|dd|dec|decimal|deg|degs|degrees?|centre|center|mid|grid|coord|to|[0-9])*"
_HEADINGS = {
    "station": r"(station|site|buoy|platform|mooring|location)(id|name|code|number|no)?|wmo\w*|stn"
    r"|(grid)?(cell|box|point)(id)?|position|coord(inate)?s?|lat(itude)?lo?ng?(itude)?|region|area",
    "latitude": rf"{_OF}lat(itude)?s?{_UNIT}(n|north)?|y(coord)?|degrees?(n|north)",
    "longitude": rf"{_OF}(lon|long|lng|longitude)s?{_UNIT}(e|east|w|west)?{_UNIT}|x(coord)?"
    r"|degrees?(e|east|w|west)",
    "depth": r"(depth|altitude|zlev|z|level)(m|meters|metres)?",
}
_DEGREES = r"(\.[0-9]+)?(?:[°º ] ?([0-5]?[0-9](?:\.[0-9]+)?)['′])?(?: ?deg(?:rees?)?|º)?\W{0,2}"
_LATITUDE = re.compile(rf"(?<![\w.])([0-9]{{2}}){_DEGREES}N(?:orth)?(?![a-z])", re.IGNORECASE)
_LONGITUDE = re.compile(rf"(?<![0-9.])([0-9]{{3}}){_DEGREES}([WE])(?:[ae]st)?\b", re.IGNORECASE)
# Other ways to write a position, each with the usual one: "lat 52, lon -130" and "(52, -130)".
_NUMBER = r"(?:\.[0-9]+)?(?![0-9]|\.[0-9])"
_RESPELLED = [
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (rf"\blat(?:itude)?[ ,:=(]*([0-9]{{2}}{_NUMBER})(?!\W{{0,2}}N\b|°)", r" \1N "),
        (
            rf"\b(?:long?|lng|longitude)[ ,:=(]*-?(1[0-7][0-9]{_NUMBER})(?!\W{{0,2}}[WE]|°)",
            r" \1W ",
        ),
        (
            rf"\b(?:long?|lng|longitude)[ ,:=(]*([12][0-9]{{2}}{_NUMBER})(?!\W{{0,2}}[WE]|°)",
            r" \1E ",
        ),
        (rf"(?<![\w.-])([0-9]{{2}}{_NUMBER})°?[ ,;/]+-(1[0-7][0-9]{_NUMBER})", r" \1N \2W "),
        (rf"(?<![\w.-])([3-6][0-9]{_NUMBER})°?[ ,;/]+(2[0-4][0-9]{_NUMBER})", r" \1N \2E "),
    )
]
# A title of temperatures may give a name and no number: "Station Papa", "off Neah Bay".
_NAMED_PLACE = re.compile(
    r"\b(?:(?i:buoy|station|mooring)[ :#]+(?![0-9]{4}\b)(?=[A-Z0-9])([\w-]*[0-9]\w*|[A-Z][a-z]+)"
    r"|(?:at|off|near) (?:the )?([A-Z][a-z]+(?: (?:of )?[A-Z][a-z]+)*)|(Gulf of \w+|Bering Sea))"
)
_NOT_ELSEWHERE = re.compile(r"newport|oregon|stonewall|buoy|station|sea|surface|data|temp|month")
_GRIDDED = re.compile(r"(?i)\b(grid(ded)?|ersst\w*|oisst\w*|hadisst\w*)\b")
_BAKUN_FILE = re.compile(r"bakun\W([0-9]{2})([0-9]{3})\b", re.IGNORECASE)
_BUOY = re.compile(r"(?<![0-9.])46[0-9]{3}(?![0-9])")
_HOME_BUOY_NAME = "stonewall-bank"
# The buoy is moored a little differently each time that it is serviced.
_HOME_BUOY_NORTH, _HOME_BUOY_WEST = (44.6, 44.7), (124.5, 124.56)
_FAR_DEGREES = 0.5
_HOME_NORTH, _HOME_WEST = 45, 125
# An index of a whole latitude may give the longitude of its coast.
_HOME_COAST_WEST = (123.9, 125)
_DEEPEST_SURFACE_METRES = 2
_BY_LATITUDE = ("cuti", "beuti", "spring-transition")


@dataclass(frozen=True)
class Site:
    """Degrees north and west, and metres down. Whatever the file does not say is empty."""

    station: str = ""
    north: float | None = None
    west: float | None = None
    depth: float | None = None

    @property
    def position(self) -> str:
        parts = ((self.north, "n", "s"), (self.west, "w", "e"))
        return "-".join(
            slug(f"{abs(degrees):.7g}{ahead if degrees >= 0 else behind}")
            for degrees, ahead, behind in parts
            if degrees is not None
        )

    @property
    def level(self) -> str:
        return slug(f"{self.depth:g}m") if self.depth else ""

    def within(self, wider: "Site") -> "Site":
        """This site, filled in from the one that a title names, unless it is somewhere else."""
        is_placed = self.station or self.north is not None or self.west is not None
        if not is_placed:
            return replace(wider, depth=wider.depth if self.depth is None else self.depth)
        if self.station or (self.north is not None and self.west is not None):
            return self
        north = wider.north if self.north is None else self.north
        return replace(self, north=north, west=wider.west if self.west is None else self.west)


@lru_cache(maxsize=256)
def site_named(text: str) -> Site:
    """The site that a title or heading names. What it names twice over is left empty."""
    buoys, norths, wests = _mentions(text)
    return Site(
        buoys.pop() if len(buoys) == 1 else "",
        norths.pop() if len(norths) == 1 else None,
        wests.pop() if len(wests) == 1 else None,
    )


def _mentions(text: str) -> tuple[set[str], set[float], set[float]]:
    text = _BAKUN_FILE.sub(r" \1N \2W ", text).replace("_", " ")
    text = re.sub(r"(?<=[0-9][Nn])(?=[0-9])", " ", text)
    text = text.replace("\N{MINUS SIGN}", "-")
    for pattern, usual in _RESPELLED:
        text = pattern.sub(usual, text)
    norths = {_degrees(*found) for found in _LATITUDE.findall(text)}
    wests = {
        _west(_degrees(*found) * (1 if side in "Ee" else -1))
        for *found, side in _LONGITUDE.findall(text)
    }
    return set(_BUOY.findall(text)), norths, wests


def _degrees(whole: str, decimals: str, minutes: str) -> float:
    return (
        round(float(whole + decimals) + float(minutes) / 60, 3)
        if minutes
        else float(whole + decimals)
    )


@lru_cache(maxsize=256)
def site_titled(indicator: str, text: str) -> Site:
    """As `site_named`, but a site that is named in words, or twice over, is not left empty."""
    site, (buoys, norths, wests) = site_named(text), _mentions(text)
    if site.station:
        return site
    if buoys or len(norths) > 1 or len(wests) > 1:
        return Site(UNSTATED)
    if site != Site() or indicator != "sst":
        return site
    names = (slug("".join(found)) for found in _NAMED_PLACE.findall(text))
    name = next((name for name in names if not _NOT_ELSEWHERE.match(name)), "")
    return Site(name or UNSTATED * bool(_GRIDDED.search(text)))


def _west(east: float) -> float:
    return round((180 - east) % 360 - 180, 3)


def site_fields(keys: Sequence[str]) -> dict[str, str]:
    """The heading keys that say where a row was measured, each with its part in that."""
    fields = {k: part for k in keys for part, form in _HEADINGS.items() if re.fullmatch(form, k)}
    # Alone, X is the column of row numbers that R adds.
    is_pair = "x" in fields and "y" in fields
    return {key: part for key, part in fields.items() if is_pair or key not in ("x", "y")}


def site_in(row: Row, fields: dict[str, str]) -> Site:
    names = [row.text(key) or "" for key, part in fields.items() if part == "station"]
    written = " ".join(filter(None, names))
    site = site_named(written)
    if written and not site.station and site.north is None:
        site = Site(HOME_BUOY if _HOME_BUOY_NAME in slug(written) else slug(written))
    for key, part in fields.items():
        if part == "station" or not row.text(key):
            continue
        lettered = site_named(row.raw(key))
        if part == "latitude":
            north = lettered.north or row.number(key, -90, 90)
            site = replace(site, north=None if north is None else round(north, 3))
        elif part == "longitude" and lettered.west:
            site = replace(site, west=lettered.west)
        elif part == "longitude" and (east := row.number(key, -360, 360)) is not None:
            # No index is from the Asian coast, so 125 is 125 west.
            is_west = 100 < east < 140 or (0 < east <= 180 and key.endswith(("w", "west")))
            site = replace(site, west=_west(-east if is_west else east))
        elif part == "depth" and (depth := row.number(key, -11_000, 11_000)) is not None:
            site = replace(site, depth=abs(depth))
    return site


def typed_indicator(indicator: str, row: Row, text: str) -> str:
    """The name of a typed index at the site that its row, or the text around it, gives."""
    if indicator not in ("sst", "upwelling", *_BY_LATITUDE):
        return indicator
    table, fields = _placing(row.table)
    site = site_in(Row(table, row.cells, row.line), fields).within(site_titled(indicator, text))
    if replace(site, depth=None) == Site():
        # Among rows from elsewhere, a blank may mean "as above".
        if _has_other_sites(table, indicator):
            return f"{indicator}-{UNSTATED}"
        if indicator != "sst":
            return indicator
    return located(Product(indicator, ""), site).indicator


@lru_cache(maxsize=8)
def _has_other_sites(placing: Table, indicator: str) -> bool:
    fields, sites = site_fields(list(placing.positions)), set()
    for cells in placing.sheet.rows[placing.header_at + 1 :] if fields else ():
        row = Row(placing, cells, 0)
        if sum(map(bool, cells)) > 2 and any(map(is_number, cells)):
            with suppress(DataError):
                sites.add(site_in(row, fields))
    return is_any_elsewhere(indicator, sites)


def is_any_elsewhere(indicator: str, sites: Collection[Site]) -> bool:
    return any(_place(indicator, site) not in ("", UNSTATED) for site in sites)


def gives_site(table: Table, heading: str) -> bool:
    return heading_key(heading) in _placing(table)[1]


@lru_cache(maxsize=1)
def _placing(table: Table) -> tuple[Table, dict[str, str]]:
    """The table with only the columns that give a site, named by their heading keys."""
    keys = [heading_key(heading) for heading in table.headings]
    fields = site_fields(keys)
    placing = Table(table.file, table.sheet, table.header_at, {k: keys.index(k) for k in fields})
    placing.file = table.file
    return placing, fields


def located(product: Product, site: Site) -> Product:
    """The index at a site. Only the site off Oregon takes the plain indicator."""
    place = _place(product.indicator, site)
    is_deep = (site.depth or 0) > _DEEPEST_SURFACE_METRES
    indicator = "-".join(filter(None, (product.indicator, place, site.level * is_deep)))
    series = "-".join(filter(None, (product.series, site.level * (not is_deep))))
    return Product(indicator, series)


def _place(indicator: str, site: Site) -> str:
    """Empty for the home site, and for an index of the whole ocean."""
    if indicator == "sst":
        if site.station == HOME_BUOY:
            # A grid cell's title may mention the buoy that it is compared with.
            return site.position if _nearest_home_first(site)[0] > _FAR_DEGREES else ""
        if site.station:
            return site.station
        is_home_latitude = site.west is None and site.north == _HOME_NORTH
        at_buoy = _between(site.north, _HOME_BUOY_NORTH) and _between(site.west, _HOME_BUOY_WEST)
        return "" if at_buoy or is_home_latitude else site.position
    if indicator.startswith("upwelling"):
        is_home = site.north == _HOME_NORTH and site.west in (None, _HOME_WEST)
    elif indicator in _BY_LATITUDE:
        is_home = site.north == _HOME_NORTH and _between(site.west, _HOME_COAST_WEST)
    else:
        return ""
    return "" if is_home else site.position or site.station or UNSTATED


def _between(degrees: float | None, span: tuple[float, float]) -> bool:
    return degrees is None or span[0] <= degrees <= span[1]


def products_at(
    product: Product, sites: Sequence[Site], periods: Sequence[Hashable]
) -> dict[Site, Product]:
    """Each site's product, given the site and period of every row.

    Sites that would share a product are one moving station, unless both report for one period.
    """
    reported: dict[Site, set[Hashable]] = defaultdict(set)
    for site, period in zip(sites, periods, strict=True):
        reported[site].add(period)
    taken: dict[Product, set[Hashable]] = defaultdict(set)
    products = {}
    for site in sorted(reported, key=_nearest_home_first):
        here = located(product, site)
        if taken[here] & reported[site]:
            whole = filter(None, (product.indicator, site.station, site.position, site.level))
            name = "-".join(whole)
            here = replace(here, indicator=name if name != here.indicator else f"{name}-other")
        taken[here] |= reported[site]
        products[site] = here
    return products


def _nearest_home_first(site: Site) -> tuple[float, str]:
    north, west = _HOME_BUOY_NORTH[0], _HOME_BUOY_WEST[0]
    return math.hypot((site.north or north) - north, (site.west or west) - west), repr(site)


def refuse_mixed_sites(prose: str, periods: Sequence[Hashable], file: str) -> None:
    """For rows that do not name their site, under text that names several."""
    if len(set(periods)) < len(periods) and any(len(found) > 1 for found in _mentions(prose)):
        raise DataError(
            "this holds more than one station, and its rows do not say which is which. "
            "Save each station as a file of its own, with the lines that name it.",
            file=file,
        )
