"""Idaho Fish and Game's workbook of the run at Lower Granite Dam.

Master_Dam_Counts has adults by run year since 1962. The other sheets have the estimates of the
SCOBI and EASE models by spawning year: Origin the whole run, and Wild_BroodYear the wild ages.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from salmon.config import Config
from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.lower_granite.sheets import (
    Entry,
    Origin,
    add_run_count,
    add_runs_by_origin,
    cell,
    entries,
    name_unread_sheets,
    pass_on_comments,
)
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.notice_codes import Code
from salmon.registry.dams import find_dam
from salmon.wording import listed, year_ranges

CITATION = "Idaho Department of Fish and Game, abundance at Lower Granite Dam."

_RUNS = {
    "snake-spsu": "SpSuChinook",
    "snake-fall": "FallChinook",
    "snake-steelhead": "Steelhead",
    "snake-river-sockeye": "Sockeye",
}
_ORIGINS = ("Wild", "Hatchery", "Total")
_ADULTS = [f"{origin}{run}Adults" for run in _RUNS.values() for origin in _ORIGINS]
_JACKS = ("WildSpSuChinookJacks", "HatcherySpSuChinookJacks")
_COUNT_COLUMNS = {
    "year": ["ChinookRunYear"],
    "CountLocation": [],
    "steelhead_year": ["SthdRunYearFallSpring", "SthdRunYear", "SteelheadRunYear"],
    **{heading: [] for heading in (*_ADULTS, *_JACKS)},
    "WildSockeyeAdults": ["UnmarkedSockeyeAnadromus"],
    "HatcherySockeyeAdults": ["HatcherySockeye"],
    "TotalSockeyeAdults": ["TotalSockeye"],
}
# A sheet with any of these columns splits the run further than is wanted.
_BREAKDOWNS = (
    *("Size", "Sex", "MPG", "WildGeneticStock", "AgeClass", "OceanAge", "Run", "PBTMark"),
    *("HatcheryStock", "RearHatchery", "ReleaseSite", "OriginalRGroup"),
)
_MODEL_COLUMNS = {
    "spawning_year": ["SpawnYear"],
    "species": ["SpeciesName"],
    "origin": ["RearName"],
    "estimate": ["Estimate"],
    "mark": ["LowerGraniteMark"],
    "BroodYear": [],
    "comment": ["Comments"],
    **{heading: [] for heading in _BREAKDOWNS},
}
_WILD = ("wild", "w", "natural")
_MARKS: dict[str, Origin] = {"adclipped": "clipped", "unclipped": "unclipped", "": "hatchery"}
# Each was the uppermost dam on the Snake River in its time.
_EARLIER_DAMS = ("IHR", "LMN", "LGS")
_TWO_YEARS = re.compile(r"(\d{2}|\d{4})\s*[-/\u2013]\s*(\d{2}|\d{4})")
_OLDEST_AGE = 10
# The sheets are revised apart, so they can disagree. Less than this share is of no concern.
_SHEETS_AGREE_WITHIN = 0.01


def _count_tables(document: Document) -> list[Table]:
    tables = find_tables(document, _COUNT_COLUMNS, ("year",))
    return [t for t in tables if heading_key(t.heading("year")) != "year" and _runs_in(t)] or [
        table
        for table in find_tables(document, _COUNT_COLUMNS, ("steelhead_year",))
        # A copy of the steelhead columns alone is known by IDFG's own heading.
        if heading_key(table.heading("steelhead_year")) == "sthdrunyearfallspring"
        and list(_runs_in(table)) == ["snake-steelhead"]
    ]


def _runs_in(table: Table) -> dict[str, str]:
    return {
        esu: run
        for esu, run in _RUNS.items()
        if any(f"{origin}{run}Adults" in table for origin in _ORIGINS)
    }


def _model_tables(document: Document) -> list[Table]:
    tables = find_tables(
        document, _MODEL_COLUMNS, ("spawning_year", "species", "origin", "estimate")
    )
    # Anyone's sheet might have Species, Origin and Estimate.
    return [table for table in tables if heading_key(table.heading("origin")) == "rearname"]


def _recognise(document: Document, _: Config) -> bool:
    return bool(_count_tables(document) or _model_tables(document))


def _read(document: Document, batch: Batch) -> None:
    batch.citation = CITATION
    counts = _count_tables(document)
    whole_run = [t for t in _model_tables(document) if not any(f in t for f in _BREAKDOWNS)]
    by_brood = [table for table in whole_run if "BroodYear" in table]
    by_origin = [table for table in whole_run if "BroodYear" not in table and "mark" in table]
    wanted = "Master_Dam_Counts, Origin or Wild_BroodYear"
    name_unread_sheets(document, batch, [*counts, *by_origin, *by_brood], wanted)
    for table in counts:
        _add_dam_counts(batch, table)
    estimates = list(entries(batch, by_origin))
    add_runs_by_origin(batch, estimates, "idfg-model", _origin)
    pass_on_comments(batch, "run_counts", estimates)
    _add_ages(batch, list(entries(batch, by_brood)))
    _compare_sheets(batch)


def _add_dam_counts(batch: Batch, table: Table) -> None:
    runs, earlier_dams = _runs_in(table), defaultdict(list)
    for row in table:
        try:
            year, dam = _chinook_year(row), _earlier_dam(row)
        except DataError as fault:
            batch.leave_out("row", fault)
            continue
        if dam:
            earlier_dams[dam].append(year)
        counted = [
            esu for esu, run in runs.items() if any(row.text(f"{o}{run}Adults") for o in _ORIGINS)
        ]
        if not counted:
            batch.skip(Code.NO_VALUE, "The row has no counts of adults.", row.line)
        for esu in counted:
            _add_adults(batch, row, esu, year)
    if earlier_dams:
        places = listed(f"{dam} in {year_ranges(years)}" for dam, years in earlier_dams.items())
        table.warn(
            f"Before Lower Granite Dam was built, the run was counted at the uppermost dam of the "
            f"time: {places}. Those counts are in the same series.",
            table.heading("CountLocation"),
            code=Code.MIXED_METHODS,
        )
    has_jacks = all(heading in table for heading in _JACKS)
    read = {at for field, at in table.positions.items() if has_jacks or field not in _JACKS}
    if unread := [name for at, name in enumerate(table.headings) if name and at not in read]:
        message = f"These columns of the dam counts are not read: {listed(unread)}."
        batch.skip(Code.NOT_WANTED, message, table.sheet.lines[table.header_at])


def _chinook_year(row: Row) -> int:
    """Without that column, the year in which the row's steelhead run ended."""
    if "year" in row.table:
        return row.year("year")
    if not (run := _TWO_YEARS.fullmatch(row.raw("steelhead_year"))):
        raise row.error("steelhead_year", "write the run as two years, such as 22-23.")
    if len(run[1]) == 4:
        return int(run[1]) + 1
    this_year = date.today().year
    return this_year - (this_year - int(run[1])) % 100 + 1


def _earlier_dam(row: Row) -> str | None:
    """The dam's name, unless it is Lower Granite."""
    if not (location := row.text("CountLocation")):
        return None
    dam = find_dam(location)
    if dam is None or dam.code not in ("LWG", *_EARLIER_DAMS):
        problem = f"'{location}' is not a dam on the lower Snake River. Correct the name."
        raise row.error("CountLocation", problem)
    return dam.name if dam.code in _EARLIER_DAMS else None


def _add_adults(batch: Batch, row: Row, esu_id: str, year: int) -> None:
    esu = batch.identify.esu(esu_id, row.line)
    if esu.species == "steelhead":
        try:
            year = _steelhead_run_year(batch, row, year)
        except DataError as fault:
            batch.leave_out("cell", fault, esu=esu.id)
            return
    wild, hatchery, total = (cell(batch, row, f"{o}{_RUNS[esu_id]}Adults") for o in _ORIGINS)
    if wild is not None and hatchery is not None:
        total = wild + hatchery if total is None else total
        if abs(wild + hatchery - total) > _SHEETS_AGREE_WITHIN * total and wild <= total:
            message = (
                f"Wild and hatchery adults of {year} add up to {wild + hatchery:,.0f}, but the "
                f"total is {total:,.0f}. The wild count and the total are loaded as given."
            )
            batch.warn(
                Code.FIGURES_DISAGREE,
                message,
                row.line,
                dataset="run_counts",
                esu=esu.id,
                year=year,
            )
    add_run_count(batch, row, esu, year, "idfg", wild=wild, total=total)
    if esu_id == "snake-spsu" and total is not None and (wild or 0) <= total:
        wild_jacks, hatchery_jacks = (cell(batch, row, heading) for heading in _JACKS)
        if wild_jacks is not None and hatchery_jacks is not None:
            wild = None if wild is None else wild + wild_jacks
            total += wild_jacks + hatchery_jacks
            add_run_count(
                batch, row, esu, year, "idfg", wild=wild, total=total, includes_jacks=True
            )


def _steelhead_run_year(batch: Batch, row: Row, chinook_year: int) -> int:
    """The run "22-23" passed from July 2022 to June 2023, and shares a row with Chinook of 2023."""
    label = row.raw("steelhead_year")
    if written := _TWO_YEARS.fullmatch(label):
        first, second = int(written[1]), int(written[2])
        for year in (chinook_year - 1, chinook_year):
            if first in (year, year % 100) and second in (year + 1, (year + 1) % 100):
                return year
        problem = f"the steelhead run '{label}' cannot be in the row of {chinook_year}. Correct it."
        raise row.error("steelhead_year", problem)
    # A spreadsheet turns the likes of 01-02 into a date.
    batch.warn(
        Code.ASSUMPTION,
        "Where the steelhead run is not written as two years, such as 22-23, it is taken to have "
        "begun in the year before the Chinook run of its row.",
        row.line,
        dataset="run_counts",
        esu="snake-steelhead",
    )
    return chinook_year - 1


def _origin(row: Row) -> Origin | None:
    rearing = heading_key(row.raw("origin"))
    if rearing in _WILD:
        return "wild"
    if rearing == "hnc":
        return "unclipped"
    return _MARKS.get(heading_key(row.raw("mark"))) if rearing in ("hatchery", "h") else None


def _add_ages(batch: Batch, rows: Iterable[Entry]) -> None:
    """An age is the run year less the brood year, which for steelhead is IDFG's age less one."""
    years = defaultdict(list)
    for entry in rows:
        if heading_key(entry.row.raw("origin")) in _WILD:
            years[entry.esu.id, entry.run_year].append(entry)
        else:
            batch.skip(Code.NOT_WANTED, "Only the ages of wild fish are read.", entry.row.line)
    for (esu, year), broods in years.items():
        if any(heading_key(entry.row.raw("BroodYear")) == "aggregate" for entry in broods):
            message = f"The wild run of {esu} in {year} was not split by age."
            batch.skip(Code.NO_VALUE, message, broods[0].row.line, row_count=len(broods), esu=esu)
            continue
        # A year that lacked one of its ages would pass for a smaller run.
        try:
            ages = [(entry.row.line, *_age_and_fish(entry)) for entry in broods]
        except DataError as fault:
            problem = f"{fault.problem} The other ages of {esu} in {year} are left out with it."
            whole = DataError(problem, file=fault.file, line=fault.line, column=fault.column)
            batch.leave_out("row", whole, esu=esu)
            continue
        if any(fish is None for *_, fish in ages):
            message = f"The ages of {esu} in {year} are left out, because one has no estimate."
            batch.skip(Code.NO_VALUE, message, broods[0].row.line, row_count=len(broods), esu=esu)
            continue
        for line, age, fish in ages:
            batch.add("returns_by_age", line, esu=esu, year=year, age=age, fish=fish)
        pass_on_comments(batch, "returns_by_age", broods)


def _age_and_fish(entry: Entry) -> tuple[int, float | None]:
    row = entry.row
    age, fish = entry.run_year - row.year("BroodYear"), row.count("estimate")
    if not 1 <= age <= _OLDEST_AGE:
        problem = f"fish of brood {row.raw('BroodYear')} cannot spawn in {entry.spawning_year}."
        raise row.error("BroodYear", problem)
    return age, fish


def _compare_sheets(batch: Batch) -> None:
    """Warn where the model's wild steelhead differ from the copy among the dam counts."""
    counts = batch.frames().get("run_counts")
    steelhead = () if counts is None else counts.filter(esu="snake-steelhead").iter_rows(named=True)
    wild = {(row["series"], row["year"]): row for row in steelhead if row["wild_adults"]}
    for (series, year), row in wild.items():
        if series == "idfg" and (model := wild.get(("idfg-model", year))):
            counted, modelled = row["wild_adults"], model["wild_adults"]
            if abs(counted - modelled) > _SHEETS_AGREE_WITHIN * modelled:
                batch.warn(
                    Code.FIGURES_DISAGREE,
                    f"Wild steelhead of run year {year} are {counted:,.0f} in the dam counts (the "
                    f"series idfg), but {modelled:,.0f} in the model's estimates (idfg-model).",
                    row["source_line"],
                    dataset="run_counts",
                    esu="snake-steelhead",
                    year=year,
                )


READER = Reader(
    "idfg-lower-granite",
    "Idaho Fish and Game's abundance at Lower Granite Dam",
    _recognise,
    _read,
    order=42,
)
