"""The Comparative Survival Study (CSS), in two layouts.

One is the Fish Passage Center's table of SARs, with and without jacks. The other has SARs beside
water travel time and powerhouse passages. Below the Snake River those SARs equal the first table's
with jacks, but its Snake groups are only the fish that were not barged, so they are another series.
"""

from collections.abc import Iterable
from datetime import date
from functools import partial

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers import tagged_groups
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.notice_codes import Code
from salmon.registry.study_groups import YEARS_AT_SEA

CITATION = "Fish Passage Center, Comparative Survival Study."


def _group_of(batch: Batch, row: Row) -> tuple[dict[str, str] | None, str]:
    """The row's ESU and population, if they are known, and the origin of its fish."""
    name = row.required_text("group")
    origin = tagged_groups.origin_of(row.raw("rear"), name)
    codes = f"{row.raw('species')} {row.raw('run')}"
    # River conditions have no origin, so a hatchery group must not be the aggregate.
    group = tagged_groups.identify_group(
        batch, row.line, name, codes, may_be_whole=origin == "wild"
    )
    return group, origin


def _dated_rows(batch: Batch, tables: Iterable[Table], year: str) -> list[Row]:
    """The rows that have a sound year and name their group."""
    rows = []
    for row in (row for table in tables for row in table):
        with batch.leaving_out_row():
            row.year(year)
            row.required_text("group")
            rows.append(row)
    return rows


def _is_complete(smolt_year: int, newest_year: int) -> bool | None:
    """The study's files are undated, and print a smolt year before its oldest fish are back."""
    if smolt_year + YEARS_AT_SEA > date.today().year:
        return False
    return None if smolt_year == newest_year else True


def _warn_of_newest_year(batch: Batch, newest_year: int) -> None:
    batch.warn(
        Code.PROVISIONAL,
        f"Smolt year {newest_year}, the newest in the file, may lack its oldest returning fish.",
        dataset="sar",
        year=newest_year,
    )


_ESTIMATES = {"SARwoJacks": False, "SARwJacks": True}
_SAR_COLUMNS = {
    "group": ["GroupDescription"],
    "year": ["MigrYr", "Migration Year"],
    "species": ["SpeciesCode"],
    "rear": ["RearCode"],
    "run": ["RaceCode"],
    "reach": ["SAR_Reach"],
    "smolts": ["JuvPop"],
    **{name + limit: [] for name in _ESTIMATES for limit in ("", "_LCI", "_UCI")},
}


def _sar_tables(document: Document) -> list[Table]:
    tables = find_tables(document, _SAR_COLUMNS, ("group", "year", "reach"))
    return [table for table in tables if any(name in table for name in _ESTIMATES)]


def _read_sars(document: Document, batch: Batch) -> None:
    batch.citation = CITATION
    rows = _dated_rows(batch, _sar_tables(document), "year")
    newest = max((row.year("year") for row in rows), default=0)
    for row in rows:
        _add_sars(batch, row, newest)
    if rows:
        _warn_of_newest_year(batch, newest)


def _rate(batch: Batch, row: Row, field: str) -> dict[str, float | None] | None:
    """The SAR with its interval, or alone if a limit is impossible."""
    sar = batch.cell(partial(row.fraction, percent=True), field)
    if sar is None:
        return None
    with_limits = partial(
        tagged_groups.return_rate, row, lower=f"{field}_LCI", upper=f"{field}_UCI"
    )
    return batch.cell(with_limits, field) or {"sar": sar}


def _add_sars(batch: Batch, row: Row, newest_year: int) -> None:
    rates = {
        with_jacks: rate
        for field, with_jacks in _ESTIMATES.items()
        if (rate := _rate(batch, row, field))
    }
    reach = tagged_groups.reach_of(row.raw("reach"))
    if not rates or reach is None:
        batch.skip(
            Code.NO_VALUE,
            "The row has no SAR." if reach else "The reach has no two ends.",
            row.line,
        )
        return
    year = row.year("year")
    group, origin = _group_of(batch, row)
    if group is None:
        return
    smolts = batch.cell(row.count, "smolts")
    for with_jacks, rate in rates.items():
        batch.add(
            "sar",
            row.line,
            **group,
            **rate,
            origin=origin,
            series="css",
            reach=reach,
            includes_jacks=with_jacks,
            smolt_year=year,
            smolts_tagged=smolts,
            complete=_is_complete(year, newest_year),
        )


SARS = Reader(
    "css-sar",
    "Fish Passage Center table of survival-study SARs",
    lambda document, _: bool(_sar_tables(document)),
    _read_sars,
    order=40,
)


_CONDITIONS_COLUMNS = {
    "group": ["spp.desc"],
    "css.grp": [],
    "mig.yr": [],
    "species": ["spp.code"],
    "rear": ["rear.code"],
    "run": ["race.code"],
    "reach": ["sar.reach"],
    "smolts": ["juv.pop"],
    "sar": ["sar.est"],
    "wtt": [],
    "pitph": [],
    "notes": ["note"],
}


def _conditions_tables(document: Document) -> list[Table]:
    return find_tables(document, _CONDITIONS_COLUMNS, ("css.grp", "group", "mig.yr"))


def _read_conditions(document: Document, batch: Batch) -> None:
    batch.citation = CITATION
    rows = _dated_rows(batch, _conditions_tables(document), "mig.yr")
    newest = max((row.year("mig.yr") for row in rows if row.text("sar")), default=0)
    for row in rows:
        group, origin = _group_of(batch, row)
        if group:
            _add_conditions(batch, row, group)
            _add_in_river_sar(batch, row, group | {"origin": origin}, newest)
    if newest:
        _warn_of_newest_year(batch, newest)


def _add_conditions(batch: Batch, row: Row, group: dict[str, str]) -> None:
    days = batch.cell(partial(row.number, low=0, high=365), "wtt")
    passages = batch.cell(partial(row.number, low=0, high=9), "pitph")
    if days is not None or passages is not None:
        batch.add(
            "river_conditions",
            row.line,
            **group,
            series="css",
            smolt_year=row.year("mig.yr"),
            water_travel_time_days=days,
            powerhouse_passages=passages,
        )


def _add_in_river_sar(batch: Batch, row: Row, group: dict[str, str], newest_year: int) -> None:
    sar = batch.cell(partial(row.fraction, percent=True), "sar")
    reach = tagged_groups.reach_of(row.raw("reach"))
    if sar is None or reach is None:
        batch.skip(
            Code.NO_VALUE,
            "The row has no SAR." if sar is None else "The reach has no two ends.",
            row.line,
        )
        return
    year = row.year("mig.yr")
    batch.add(
        "sar",
        row.line,
        **group,
        series="css-in-river",
        reach=reach,
        includes_jacks=True,
        smolt_year=year,
        sar=sar,
        smolts_tagged=batch.cell(row.count, "smolts"),
        complete=_is_complete(year, newest_year),
        caveat=row.text("notes"),
    )


CONDITIONS = Reader(
    "css-conditions",
    "Survival-study SARs with water travel time and powerhouse passages",
    lambda document, _: bool(_conditions_tables(document)),
    _read_conditions,
    order=40,
)

READERS = (SARS, CONDITIONS)
