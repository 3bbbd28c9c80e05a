"""Redd surveys with a row for each redd or waypoint, summed by population and year.

The two layouts are Idaho Fish and Game's spawning ground waypoints, and any publisher's map points.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.identify import Identifier
from salmon.ingest.tabular.cells import yes_or_no
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Columns, Row, RowError, Table, find_tables
from salmon.names import did_you_mean, slug
from salmon.notice_codes import Code
from salmon.registry import Esu, Population
from salmon.registry.catalogue import lists_populations
from salmon.registry.spelling import could_be, species_in
from salmon.wording import year_ranges

# A reader maps its headings to these fields, and to `id` where rows have one of their own.
_SUMMED_BY = (
    *("esu", "population", "species", "year", "count"),
    *("is_index", "transect", "not_done", "counted_redds"),
)


# Why a row has no population.
Unplaced = tuple[Code, str]


@dataclass
class Season:
    """One population's surveys in one year. A sum stays None until something is counted."""

    line: int
    redds: float | None = None
    index_redds: float | None = None
    index_transects: set[str] = field(default_factory=set)
    has_unsurveyed: bool = False
    has_index_flags: bool = False


def add_redds(batch: Batch, tables: Iterable[Table], series: str) -> None:
    populations: dict[Population, dict[int, Season]] = defaultdict(dict)
    for table in tables:
        places: dict[tuple[str, ...], Population | Unplaced] = {}
        for row, lines in _alike_rows(batch, table):
            naming = tuple(map(row.raw, ("esu", "population", "species")))
            if naming not in places:
                places[naming] = place(batch.identify, row)
            if isinstance(population := places[naming], tuple):
                name = row.text("population")
                batch.skip(*population, row.line, row_count=len(lines), name=name)
                continue
            try:
                _tally(batch, populations[population], row, len(lines))
            except RowError as error:
                problem = f"{error.problem} The year's sum of redds may be low without it."
                for line in lines:
                    fault = RowError(problem, table, line, error.field)
                    batch.leave_out("row", fault, esu=population.esu, population=population.id)
    for population, seasons in populations.items():
        key = {"esu": population.esu, "population": population.id}
        for year, season in seasons.items():
            counts = {"redds": season.redds, "index_redds": season.index_redds}
            surveyed = season.redds is not None
            batch.add(
                "redd_counts",
                season.line,
                **key,
                series=series,
                year=year,
                surveyed=surveyed,
                **counts,
            )
        for message, years in _gaps_in_coverage(seasons).items():
            if years:
                text = message.format(years=year_ranges(years))
                batch.warn(
                    Code.INCOMPLETE_SURVEY,
                    text,
                    seasons[years[0]].line,
                    dataset="redd_counts",
                    years=years,
                    **key,
                )


def _alike_rows(batch: Batch, table: Table) -> Iterator[tuple[Row, list[int]]]:
    """The first of each set of rows that add to a sum alike, with the lines of them all."""
    positions = [table.positions[name] for name in _SUMMED_BY if name in table]
    likeness, width = itemgetter(*positions), max(positions) + 1
    first: dict[tuple[str, ...], Row] = {}
    lines: dict[tuple[str, ...], list[int]] = defaultdict(list)
    # Few ids recur, so only those rows are compared whole.
    seen: dict[str, list[str]] = {}
    revisits: set[tuple[str, ...]] = set()
    for row in table:
        # Without an id, two equal rows can be two redds side by side.
        if waypoint := row.raw("id"):
            earlier = seen.setdefault(waypoint, row.cells)
            if earlier is not row.cells:
                if row.cells == earlier or tuple(row.cells) in revisits:
                    batch.skip(Code.NOT_WANTED, "The row repeats an earlier one exactly.", row.line)
                    continue
                revisits.add(tuple(row.cells))
        key = likeness(row.cells if len(row.cells) >= width else row.cells + [""] * width)
        first.setdefault(key, row)
        lines[key].append(row.line)
    return ((row, lines[key]) for key, row in first.items())


def _tally(batch: Batch, seasons: dict[int, Season], row: Row, repeats: int) -> None:
    year, count, is_index = row.year("year"), row.count("count"), _flag(row, "is_index")
    # Redds that were found prove a survey, whatever the flags say.
    if not count and _flag(row, "not_done"):
        seasons.setdefault(year, Season(row.line)).has_unsurveyed = True
    elif not count and _flag(row, "counted_redds") is False:
        batch.skip(Code.NO_VALUE, "The survey did not look for redds.", row.line, row_count=repeats)
    elif count is None:
        batch.skip(Code.NO_VALUE, "The row has no count of redds.", row.line, row_count=repeats)
    else:
        season = seasons.setdefault(year, Season(row.line))
        season.redds = (season.redds or 0) + count * repeats
        season.has_index_flags |= is_index is not None
        if is_index:
            season.index_redds = (season.index_redds or 0) + count * repeats
            season.index_transects.add(row.raw("transect").casefold())


def _flag(row: Row, name: str) -> bool | None:
    text = row.text(name)
    if text and yes_or_no(text) is None:
        raise row.error(name, f"'{text}' is neither True nor False.")
    return yes_or_no(text or "")


def _gaps_in_coverage(seasons: dict[int, Season]) -> dict[str, list[int]]:
    counted = {year: season for year, season in seasons.items() if season.redds is not None}
    most = max((len(season.index_transects) for season in counted.values()), default=0)
    return {
        "No waypoint of {years} is on an index transect; the redds may be chance finds.": [
            year for year, season in counted.items() if season.has_index_flags and not most
        ],
        "Some transects were not surveyed in {years}, so the sums may be low.": [
            year for year, season in counted.items() if season.has_unsurveyed
        ],
        "Half or more of the index transects of other years have no waypoint in {years}, so the "
        "sums may be low.": [
            year for year, season in counted.items() if 0 < most >= 2 * len(season.index_transects)
        ],
    }


def place(identify: Identifier, row: Row) -> Population | Unplaced:
    """The row's population, or the reason that it has none.

    Surveys carry no population ids, so an unknown name is loaded only where it cannot be pooled:
    it could as well be another spelling of a known one.
    """
    name, species, esu_name = row.text("population"), row.text("species"), row.text("esu")
    if not name:
        return Code.NO_VALUE, "The row names no population."
    if species and not species_in(species):
        return Code.NOT_WANTED, f"The species is {species}, not a salmon or steelhead."
    registry = identify.registry
    esus = list(registry.esus.values())
    if esu_name:
        esus = _named_esus(identify, esu_name)
        if not esus:
            return Code.UNKNOWN_POPULATION, f"The ESU '{esu_name}' is unknown."
    if species:
        esus = [esu for esu in esus if could_be(species, esu)]
        if not esus:
            return (
                Code.NOT_WANTED,
                f"The species is {species}, which is not that of {esu_name or 'any known ESU'}.",
            )
    found = registry.search(name, [esu.id for esu in esus])
    if len(found) > 1:
        choices = " or ".join(f"{p.id} ({p.esu})" for p in found)
        return (
            Code.UNKNOWN_POPULATION,
            f"The population '{name}' could be {choices}. Add a column ESU to say which.",
        )
    is_declared = bool(found) and registry.is_declared(found[0])
    if len(esus) == 1 and lists_populations(esus[0].id) and not is_declared:
        return identify.population(esus[0], name, row.line)
    if found:
        return identify.known(found[0], row.line)
    hint = did_you_mean(
        name, (p.name for esu in esus for p in registry.populations(esu.id).values())
    )
    return Code.UNKNOWN_POPULATION, (
        f"The population '{name}' is unknown. {hint + ' ' if hint.endswith('?') else ''}"
        "To load it, add it or an alias under [populations] in salmon.toml."
    )


def _named_esus(identify: Identifier, name: str) -> list[Esu]:
    """Surveys leave the species out of an ESU's name: "Snake River Basin DPS"."""
    registry = identify.registry
    if found := registry.find_esu(name):
        return [found]
    kinds = sorted({esu.species for esu in registry.esus.values()})
    return [esu for kind in kinds if (esu := registry.find_esu(f"{name} {kind}"))]


_IDFG_COLUMNS: Columns = {
    "id": ["WaypointID"],
    "esu": ["TRT_ESU"],
    "population": ["TRT_POP", "TRT_POPID", "TRT Population"],
    "species": [],
    "year": ["SurveyYear"],
    # CountPrevious is of redds that an earlier pass has already counted as new.
    "count": ["CountNew"],
    "countnew": [],
    "is_index": ["SGR_TrendCountYN", "TrendCountYN"],
    "transect": ["SGR_Transect", "TransectID"],
    "not_done": ["SurveyNotDoneYN"],
    "counted_redds": ["ReddCountYN"],
}


def _idfg_tables(document: Document) -> list[Table]:
    return find_tables(document, _IDFG_COLUMNS, ("population", "year", "countnew"))


def _read_idfg(document: Document, batch: Batch) -> None:
    batch.citation = "Idaho Department of Fish and Game, spawning ground survey database."
    add_redds(batch, _idfg_tables(document), "idfg")


IDFG = Reader(
    "idfg-redds",
    "Idaho Fish and Game redd waypoints",
    lambda document, _: bool(_idfg_tables(document)),
    _read_idfg,
    order=35,
    pools_records=True,
)


_POINT_COLUMNS: Columns = {
    "id": ["OBJECTID", "FID", "GlobalID", "ReddID"],
    "esu": [],
    "population": ["Pop", "Population Name"],
    "species": [],
    "year": ["SurveyYear", "SpawnYear", "Spawning Year"],
    "count": ["Redds", "Redd Count", "New Redds"],
    "latitude": ["Lat", "POINT_Y"],
    "longitude": ["Long", "Lon", "POINT_X"],
    "publisher": ["Agency"],
    "carcass": ["Sex", "Fork Length", "Carcasses", "Carcass ID"],
}


def _point_tables(document: Document) -> list[Table]:
    tables = find_tables(
        document, _POINT_COLUMNS, ("population", "year", "count", "latitude", "longitude")
    )
    # Carcasses are mapped in the same way.
    return [table for table in tables if "carcass" not in table]


def _read_points(document: Document, batch: Batch) -> None:
    tables = _point_tables(document)
    named = {row.text("publisher") for table in tables if "publisher" in table for row in table}
    publishers = sorted(filter(None, named))
    batch.citation = f"Redd survey points; {', '.join(publishers) or 'publisher not stated'}."
    # One publisher's sums must not replace another's, since they walk different reaches.
    add_redds(batch, tables, slug(" ".join(["points", *publishers])))


POINTS = Reader(
    "redd-points",
    "Redds as map points",
    lambda document, _: bool(_point_tables(document)),
    _read_points,
    order=70,
    pools_records=True,
)

READERS = (IDFG, POINTS)
