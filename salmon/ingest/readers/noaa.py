"""NOAA's tables of spawners and ages by population, in three layouts that share one kind of row.

They are the Salmon Population Summary (SPS) download, the input file of the NWCTrends package, and
the inputs of the viability report, in which a population can have several series.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any

from salmon.errors import DataError
from salmon.ingest.agencies import agency_id
from salmon.ingest.batch import Batch
from salmon.ingest.evidence import Use, place_rows
from salmon.ingest.formats import Reader
from salmon.ingest.identify import Naming
from salmon.ingest.readers.cax.coverage import FITS, doubtful_phrase, names_a_part, objection_to
from salmon.ingest.readers.cax.scopes import covered
from salmon.ingest.tabular.cells import is_not_surveyed, marks_missing, says_not_counted
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Columns, Row, Table, find_tables
from salmon.names import slug
from salmon.notice_codes import Code
from salmon.registry import Population
from salmon.registry.dams import find_dam
from salmon.registry.spelling import split_esu
from salmon.wording import year_ranges

AGE_FIELDS = {age: f"age{age}" for age in range(1, 10)}
ROUNDING = 0.005
_WILD_SHARE = re.compile(r"wild|pnos|phos|^(frac|percent|prop)")
# Most age cells hold one of these, and need no parsing.
_BLANK = ("", "NA", "-99")
_NAMING_FIELDS = ("esu", "name", "nmfs_popid", "run", "species", "mpg", "full_name", "common_name")
_WITHDRAWABLE = {
    "spawners": "total_spawners",
    "fraction_wild": "fraction_wild",
    "broodstock": "broodstock_taken",
}
# A run of zeros at one end of a series is padding if the nearest count is at least this large.
_TOO_MANY_TO_VANISH = 100
_SHARED_COLUMNS: Columns = {
    "esu": ["ESU", "ESU_DPS", "ESU name"],
    "name": ["Population Name", "Common Population Name", "Population"],
    "full_name": ["NWR Population Name", "Population Name"],
    "nmfs_popid": [],
    "contributor": ["Contact Agency"],
    "mpg": ["Major Population Group"],
    "run": ["Run Timing"],
    "species": [],
    "stream": ["Stream Name"],
    "common_name": ["Common Population Name"],
    "popfit": [],
    "fraction_wild": ["FracWild", "Frac Natural", "Fraction Natural"],
    "natural_count": ["Natural Spawners inc Jacks", "Natural Spawners", "Natural Origin Spawners"],
    "count_with_jacks": ["Total Spawners inc. Jacks"],
    "count_of_adults": ["Total Spawners exc. Jacks"],
    "line_notes": ["Notes", "Note", "Comments", "Comment"],
    **{field: [f"Age {age} Returns"] for age, field in AGE_FIELDS.items()},
}


def _rows_of(tables: Iterable[Table]) -> Iterator[Row]:
    for table in tables:
        if "fraction_wild" not in table:
            table.warn_of_unread(_WILD_SHARE, "If it is the wild share, head it FracWild.")
        yield from table


@dataclass
class _Year:
    """One row: a population's spawners in one year."""

    row: Row
    population: Population
    series: str
    year: int
    total: float | None = None
    natural: float | None = None
    fraction_wild: float | None = None
    broodstock: float | None = None
    surveyed: bool | None = None

    @cached_property
    def key(self) -> dict[str, Any]:
        return {"esu": self.population.esu, "population": self.population.id, "year": self.year}

    @cached_property
    def source(self) -> dict[str, Any]:
        return {"series": self.series, "agency": agency_id(self.row.text("contributor"))}


def _read_years(
    batch: Batch, tables: Sequence[Table], series_of: Callable[[Row], str] = lambda row: "survey"
) -> list[_Year]:
    """Add each row's spawners and age shares."""
    rows, namings = [], {}
    for row in _rows_of(tables):
        with batch.leaving_out_row():
            if reason := "popfit" in row.table and objection_to(row, "popfit"):
                batch.skip(Code.NOT_WANTED, reason, row.line)
            else:
                year, cells = row.year("year"), (row.table, *map(row.raw, _NAMING_FIELDS))
                if cells not in namings:
                    namings[cells] = _naming(row)
                rows.append((row, Use(namings[cells], row.line, year)))
    placed = place_rows(batch, (use for _, use in rows))
    years = [
        _Year(row, population, series_of(row), use.year)
        for row, use in rows
        if (population := placed[use.naming])
    ]
    _follow_popfit(batch, years)
    _set_reaches_apart(batch, years)
    by_series = defaultdict(list)
    with_ages = {t for t in tables if any(name in t for name in AGE_FIELDS.values())}
    for entry in years:
        _read_spawners(batch, entry)
        ages = {}
        if entry.row.table in with_ages:
            ages = {age: text for age, name in AGE_FIELDS.items() if (text := entry.row.raw(name))}
            _add_ages(batch, entry, ages)
        _withdraw_marked(batch, entry.row, entry.key | entry.source, ages.values())
        by_series[entry.population.esu, entry.population.id, entry.series].append(entry)
    for series in by_series.values():
        _drop_padding(batch, series)
    for entry in years:
        counted = entry.total is not None or entry.natural is not None or None
        batch.add(
            "spawners",
            entry.row.line,
            **entry.key,
            **entry.source,
            total_spawners=entry.total,
            natural_spawners=entry.natural,
            fraction_wild=entry.fraction_wild,
            broodstock_taken=entry.broodstock,
            includes_jacks=counted,
            surveyed=counted or entry.surveyed,
        )
        if entry.population.kind == "aggregate":
            _add_run_count(batch, entry)
    return years


def _naming(row: Row) -> Naming:
    _, name = split_esu(row.required_text("name"))
    positions = row.table.positions
    has_two_names = positions.get("common_name") not in (None, positions.get("name"))
    return Naming(
        row.text("esu") or split_esu(row.raw("full_name"))[0] or row.required_text("esu"),
        name,
        nmfs_popid=row.integer("nmfs_popid", 0),
        run=row.text("run"),
        species=row.text("species"),
        mpg=row.text("mpg"),
        full_name=row.text("full_name"),
        common_name=row.text("common_name") if has_two_names else None,
    )


def _follow_popfit(batch: Batch, years: list[_Year]) -> None:
    for entry in years:
        if "popfit" in entry.row.table and entry.population.kind == "population":
            row, fit = entry.row, FITS[heading_key(entry.row.text("popfit") or "")]
            entry.population = covered(batch, entry.population, fit, row.text("stream"), row.line)


def _set_reaches_apart(batch: Batch, years: list[_Year]) -> None:
    """Where one year has rows for several streams, those that are only a part are reaches.

    A population with one row a year is left alone, since NOAA lets one stream stand for it.
    """
    alike = defaultdict(list)
    for entry in years:
        alike[entry.population.esu, entry.population.id, entry.year, *entry.source.values()].append(
            entry
        )
    repeated = [entries for entries in alike.values() if entries[1:]]
    for field in ("stream", "common_name", "name") if repeated else ():
        rivals = {
            (entry.population.esu, entry.population.id, stream)
            for entries in repeated
            if len({(entry.population.id, entry.row.text(field)) for entry in entries})
            > len({entry.population.id for entry in entries})
            for entry in entries
            if (stream := entry.row.text(field))
        }
        for entry in years if rivals else ():
            whole, stream, line = entry.population, entry.row.text(field) or "", entry.row.line
            if (whole.esu, whole.id, stream) in rivals and names_a_part(stream, whole):
                entry.population = batch.identify.part_of(whole, stream, line)
                message = (
                    f"'{stream}' is one of several streams given for {whole.name}. It is loaded as "
                    f"{entry.population.id}, and is not pooled."
                )
                batch.warn(Code.NOT_POOLED, message, line, esu=whole.esu, population=whole.id)


def _add_run_count(batch: Batch, entry: _Year) -> None:
    """A count of the whole ESU at its dam is also its run."""
    esu = batch.identify.registry.esus[entry.population.esu]
    place = find_dam(entry.row.raw("name").removesuffix(" ESC"))
    is_at_dam = esu.dam and (place.code == esu.dam if place else "ladder" in entry.series)
    if is_at_dam and entry.total is not None:
        batch.add(
            "run_counts",
            entry.row.line,
            esu=esu.id,
            series="noaa",
            includes_jacks=esu.species == "chinook",
            year=entry.year - esu.spawning_lag,
            total_adults=entry.total,
            wild_adults=None if entry.fraction_wild is None else entry.total * entry.fraction_wild,
        )


def _read_spawners(batch: Batch, entry: _Year) -> None:
    row, about = entry.row, entry.key
    entry.fraction_wild = batch.cell(row.fraction, "fraction_wild", **about)
    entry.broodstock = batch.cell(row.count, "broodstock", **about)
    if is_not_surveyed(row.unmarked("spawners")):
        entry.surveyed = False
        return
    entry.total = batch.cell(row.count, "spawners", **about)
    if entry.total == 0 and (doubt := _doubt_zero(batch, entry)):
        entry.total = None
        batch.warn(
            Code.DOUBTFUL_ZERO,
            f"The 0 spawners of {entry.year} are not taken as a count, since {doubt}.",
            row.line,
            source_column=row.table.heading("spawners"),
            **about,
        )
    if entry.total is not None and (phrase := doubtful_phrase(row.raw("line_notes"))):
        message = f"The note on {entry.year} says '{phrase}', so it may be no full count."
        batch.warn(Code.REMARK, message, row.line, dataset="spawners", **about)


def _doubt_zero(batch: Batch, entry: _Year) -> str | None:
    """What the rest of the row says against its zero. A natural-origin count is kept."""
    row = entry.row
    for field in ("natural_count", "count_with_jacks", "count_of_adults"):
        if count := batch.cell(row.count, field, **entry.key):
            entry.natural = count if field == "natural_count" else None
            return f"'{row.table.heading(field)}' is {row.raw(field)}"
    if (note := row.text("line_notes")) and says_not_counted(note):
        entry.surveyed = False
        return f'its note says "{note}"'
    return None


def _drop_padding(batch: Batch, series: list[_Year]) -> None:
    """Years before counting began, or since it ended, can be filled with zeros and nothing else.

    NOAA gives a true zero a wild share, and a run dwindles before it fails.
    """
    counted = sorted((entry for entry in series if entry.total is not None), key=lambda e: e.year)
    for years in (counted, counted[::-1]):
        zeros = list(takewhile(lambda e: e.total == 0 and not e.fraction_wild, years))
        if not 1 < len(zeros) < len(years):
            continue
        nearest = years[len(zeros)]
        if (nearest.total or 0) >= _TOO_MANY_TO_VANISH and not any(e.broodstock for e in zeros):
            for entry in zeros:
                entry.total = entry.fraction_wild = None
            batch.warn(
                Code.DOUBTFUL_ZERO,
                f"The 0 spawners of {year_ranges(entry.year for entry in zeros)} are not taken as "
                f"counts: they lie at one end of the series, beside {nearest.total:,.0f} in "
                f"{nearest.year}, and have no wild share. If no fish came, give them a FracWild "
                "of 1, as NOAA does.",
                min(entry.row.line for entry in zeros),
                row_count=len(zeros),
                years=[entry.year for entry in zeros],
                **zeros[0].key,
            )


def _add_ages(batch: Batch, entry: _Year, cells: dict[int, str]) -> None:
    row, key = entry.row, entry.key
    try:
        shares = {
            age: _negative_share(batch, row, AGE_FIELDS[age], entry.population)
            if text[0] == "-"
            else row.fraction(AGE_FIELDS[age])
            for age, text in cells.items()
            if text not in _BLANK
        }
    except DataError as fault:
        # The other ages alone would be rescaled into a wrong composition.
        batch.leave_out("year's set of ages", fault, **key)
        return
    # A year with no age sample is written as all zeros.
    if any(shares.values()):
        for age, share in shares.items():
            if share is not None:
                batch.add("age_composition", row.line, **key, **entry.source, age=age, share=share)


def _withdraw_marked(batch: Batch, row: Row, key: dict[str, Any], ages: Collection[str]) -> None:
    """What this edition marks as missing is no longer taken from an older one."""
    for field, column in _WITHDRAWABLE.items():
        if marks_missing(row.raw(field)):
            batch.withdraw("spawners", row.line, column, **key)
    if ages and all(map(marks_missing, ages)):
        batch.withdraw("age_composition", row.line, "share", **key)
    if marks_missing(row.raw("harvest_rate")):
        batch.withdraw("harvest", row.line, "rate", **key | {"series": None}, fishery="total")


def _negative_share(batch: Batch, row: Row, field: str, population: Population) -> float | None:
    # Agencies compute the last age as one less the rounded others.
    if -ROUNDING <= (row.number(field) or 0) < 0:
        message = "An age share just below zero is a rounding residue, and is read as zero."
        batch.warn(
            Code.AGE_SUM,
            message,
            row.line,
            source_column=row.table.heading(field),
            esu=population.esu,
        )
        return 0.0
    return row.fraction(field)


_SPS_COLUMNS = {
    **_SHARED_COLUMNS,
    "name": ["Common Population Name", "Population Name", "NWR Population Name"],
    "year": ["Year", "Spawning Year", "Spawn Year"],
    "spawners": ["Spawners", "Total Spawners"],
    "harvest_rate": ["Adult Natural Harvest Rates"],
    "broodstock": ["Natural Origin Brood Stk"],
}
_NOAA_HEADINGS = {"commonpopulationname", "nwrpopulationname", "recoverydomain", "age4returns"}


def _sps_tables(document: Document) -> list[Table]:
    tables = find_tables(document, _SPS_COLUMNS, ("esu", "name", "year", "spawners"))
    return tables or [
        table
        for table in find_tables(document, _SPS_COLUMNS, ("full_name", "year", "spawners"))
        if _names_give_esus(table)
    ]


def _names_give_esus(table: Table) -> bool:
    """NOAA's full name for a population begins with its ESU."""
    below = table.sheet.rows[table.header_at + 1 :][:1]
    return any(split_esu(Row(table, cells, 0).raw("full_name"))[0] for cells in below)


def _is_sps(document: Document) -> bool:
    # A typed sheet can have the same four fields, but not NOAA's headings.
    return any(
        not _NOAA_HEADINGS.isdisjoint(map(heading_key, table.headings))
        for table in _sps_tables(document)
    )


def _read_sps(document: Document, batch: Batch) -> None:
    batch.citation = "NOAA Northwest Fisheries Science Center, Salmon Population Summary database."
    for entry in _read_years(batch, _sps_tables(document)):
        rate = batch.cell(entry.row.fraction, "harvest_rate", **entry.key)
        if rate is not None:
            batch.add("harvest", entry.row.line, **entry.key, fishery="total", rate=rate)


SPS = Reader(
    "sps",
    "NOAA Salmon Population Summary download",
    lambda document, _: _is_sps(document),
    _read_sps,
)


_NWCTRENDS_COLUMNS = {
    **_SHARED_COLUMNS,
    # Despite its name, BROOD_YEAR is the year of spawning.
    "year": ["BROOD_YEAR"],
    "spawners": ["NUMBER_OF_SPAWNERS"],
    "signature": ["NUMBER_OF_SPAWNERS"],
}


def _nwctrends_tables(document: Document) -> list[Table]:
    return find_tables(document, _NWCTRENDS_COLUMNS, ("esu", "name", "year", "signature"))


def _read_nwctrends(document: Document, batch: Batch) -> None:
    batch.citation = "NOAA Northwest Fisheries Science Center, NWCTrends input data."
    _read_years(batch, _nwctrends_tables(document))


NWCTRENDS = Reader(
    "nwctrends",
    "NOAA NWCTrends input",
    lambda document, _: bool(_nwctrends_tables(document)),
    _read_nwctrends,
    order=45,
)


_VIABILITY_COLUMNS = {
    **_NWCTRENDS_COLUMNS,
    "method": [],
    "label": ["SERIES"],
}
_SERIES_BY_METHOD = {"model": "pit-model", "gsi": "genetic"}


def _viability_tables(document: Document) -> list[Table]:
    tables = find_tables(document, _VIABILITY_COLUMNS, ("esu", "name", "year", "signature"))
    return [table for table in tables if "method" in table or "label" in table]


def _series(row: Row) -> str:
    """By METHOD, or failing that by a SERIES such as ICSRsthdGSI."""
    if method := slug(row.text("method") or ""):
        return _SERIES_BY_METHOD.get(method, method)
    label = row.raw("label").casefold()
    return next((series for word, series in _SERIES_BY_METHOD.items() if word in label), "survey")


def _read_viability(document: Document, batch: Batch) -> None:
    years = _read_years(batch, _viability_tables(document), _series)
    contributors = {entry.row.text("contributor") for entry in years}
    batch.cite("NOAA Northwest Fisheries Science Center, viability report inputs.", contributors)


VIABILITY_REPORT = Reader(
    "viability-report",
    "NOAA viability report input",
    lambda document, _: bool(_viability_tables(document)),
    _read_viability,
    order=40,
)

READERS = (SPS, NWCTRENDS, VIABILITY_REPORT)
