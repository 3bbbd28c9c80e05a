"""Redd surveys with a row for each redd or waypoint, summed by population and year.

The two layouts are Idaho Fish and Game's spawning ground waypoints, and any publisher's map points.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.tabular.cells import yes_or_no
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Columns, Row, RowError, Table, find_tables
from salmon.ingest.user_sheets.names import Names, Sought
from salmon.names import slug
from salmon.notice_codes import Code
from salmon.registry import Esu, Population, Registry
from salmon.registry.catalogue import lists_populations
from salmon.registry.spelling import could_be, runs_in, species_in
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
        rows = list(_alike_rows(batch, table))
        places = _places(batch, (row for row, _ in rows))
        for row, lines in rows:
            if isinstance(population := places[_naming(row)], tuple):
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


def _places(batch: Batch, rows: Iterable[Row]) -> dict[tuple[str, ...], Population | Unplaced]:
    """The population of each way of naming one in a table, or the reason that it has none."""
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        first.setdefault(_naming(row), row)
    names = Names(batch.identify.registry, batch.config)
    asked = {naming: _sought(names, row) for naming, row in first.items()}
    table = {sought for sought in asked.values() if isinstance(sought, Sought)}
    return {
        naming: _place(batch, names, sought, table, first[naming])
        if isinstance(sought, Sought)
        else sought
        for naming, sought in asked.items()
    }


def _naming(row: Row) -> tuple[str, ...]:
    return row.raw("esu"), row.raw("population"), row.raw("species")


def _sought(names: Names, row: Row) -> Sought | Unplaced:
    name, species, esu_name = row.text("population"), row.text("species"), row.text("esu")
    if not name:
        return Code.NO_VALUE, "The row names no population."
    if species and not species_in(species):
        return Code.NOT_WANTED, f"The species is {species}, not a salmon or steelhead."
    esus = list(names.registry.esus.values())
    if esu_name:
        esus = _named_esus(names.registry, esu_name)
        if not esus:
            advice = names.unknown_esu(esu_name, species_in(f"{esu_name} {species}"), [name])
            return Code.UNKNOWN_POPULATION, f"The row has an {advice}"
    if species:
        esus = [esu for esu in esus if could_be(species, esu)]
        if not esus:
            return (
                Code.NOT_WANTED,
                f"The species is {species}, which is not that of {esu_name or 'any known ESU'}.",
            )
    return Sought(name, tuple(esu.id for esu in esus), frozenset(runs_in(species or "")))


def _place(
    batch: Batch, names: Names, sought: Sought, table: set[Sought], row: Row
) -> Population | Unplaced:
    """Surveys carry no population ids, so an unknown name is loaded only where it cannot be pooled.

    It could as well be another spelling of a known one.
    """
    identify, registry, name = batch.identify, names.registry, sought.name
    found, doubt = names.among(sought, table)
    # Waypoints that bear only their ESU's name are not its whole run.
    if found and found[0].kind == "aggregate" and not registry.search(name, sought.esus):
        found, doubt = [], ""
    if len(found) > 1:
        choices = " or ".join(f"{p.id} ({p.esu})" for p in found)
        remedy = "Add a column ESU to say which."
        if len({p.esu for p in found}) < len(found):
            remedy = "Write that id as the population, and its ESU in a column ESU."
        return Code.UNKNOWN_POPULATION, f"The population '{name}' could be {choices}. {remedy}"
    if found and registry.is_declared(found[0]):
        if doubt:
            about = {"esu": found[0].esu, "population": found[0].id}
            batch.warn(Code.GUESSED_MEANING, doubt, row.line, **about)
        return identify.known(found[0], row.line)
    esus = list(sought.esus)
    # Fall Chinook are the Snake's, unless the table's other rivers are elsewhere.
    usual = names.usual_esus(esus)
    others = [known for other in table if (known := names.matches(other))]
    if usual and all(names.usual_esus(p.esu for p in known) for known in others):
        esus = usual
    if len(esus) == 1 and lists_populations(esus[0]):
        run = " ".join(sorted(sought.runs)) if esus != usual else None
        return identify.population(registry.esus[esus[0]], name, row.line, run=run)
    if found:
        return identify.known(found[0], row.line)
    return Code.UNKNOWN_POPULATION, f"The row has an {names.why_not_one(sought, [])}"


def _named_esus(registry: Registry, name: str) -> list[Esu]:
    """Surveys leave the species out of an ESU's name: "Snake River Basin DPS"."""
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
