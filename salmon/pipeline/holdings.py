"""What the warehouse holds for each ESU, and what more would unlock."""

from dataclasses import dataclass

import polars as pl

from salmon.registry import Esu
from salmon.warehouse import Warehouse
from salmon.warehouse.view_reading import view_columns


@dataclass(frozen=True)
class Kind:
    """A public view. A row counts as data if it has any of `measures`.

    `unlocks` is for a cell of a table, and `would_give` says the same within a sentence.
    """

    view: str
    measures: tuple[str, ...]
    unlocks: str
    supplied_by: str
    would_give: str = ""


KINDS = (
    Kind(
        "spawners",
        ("total_spawners", "natural_spawners"),
        "trends, viability, forecast, hindcast, extinction",
        "a NOAA or CAX spawner file, or `salmon template spawners`",
        "abundance, trends, viability, forecasts and the risk of extinction",
    ),
    Kind(
        "age_composition",
        ("share",),
        "recruits in brood-table, stock-recruit",
        "an SPS download, or `salmon template ages`",
        "the recruits of each brood, for the analyses brood-table and stock-recruit",
    ),
    Kind(
        "harvest",
        ("rate", "catch"),
        "recruits at the mouth: periods, survival-index",
        "an SPS download, or `salmon template harvest`",
        "recruits at the river's mouth, for the analyses periods and survival-index",
    ),
    Kind(
        "passage_survival",
        ("survival", "upper_count", "dams"),
        "recruits at the mouth: periods, survival-index",
        "DART conversion rates, or `salmon template passage-survival`",
        "recruits at the river's mouth, for the analyses periods and survival-index",
    ),
    Kind(
        "smolts",
        ("smolts", "passage_index"),
        "smolt curves in stock-recruit, goals, life-cycle",
        "a CAX juvenile file, or `salmon template smolts`",
        "smolts per spawner, for the analyses stock-recruit, goals and life-cycle",
    ),
    Kind(
        "sar",
        ("sar",),
        "drivers, mortality",
        "survival-study SARs, or `salmon template sar`",
        "survival from smolt to adult, for the analyses drivers and mortality",
    ),
    Kind(
        "river_conditions",
        ("smolt_year",),
        "river terms in drivers, mortality",
        "the survival study's river table, or `salmon template river-conditions`",
        "the river's part in survival, for the analyses drivers and mortality",
    ),
    Kind(
        "redd_counts",
        ("redds", "index_redds"),
        "provisional years in brood-table",
        "a redd survey file, or `salmon template redds`",
        "provisional spawners for the latest years, in the analysis brood-table",
    ),
    Kind(
        "dam_counts",
        ("adults",),
        "ladder counts in abundance, run-forecast",
        "DART counts (`salmon fetch`), or `salmon template dam-counts`",
        "the run at the ladder, for the analyses abundance and run-forecast",
    ),
    Kind(
        "run_counts",
        ("total_adults", "wild_adults"),
        "the aggregate in brood-table",
        "`salmon template run-counts`",
        "the broods of the whole run, in the analysis brood-table",
    ),
    Kind("returns_by_age", ("fish",), "", ""),
    Kind(
        "hatchery_returns",
        ("hatchery_return", "released_to_spawn"),
        "wild spawners from a total dam count",
        "`salmon template hatchery-returns`",
        "the wild spawners within a dam's count of all fish",
    ),
    Kind(
        "ocean_indices",
        ("value",),
        "ocean terms in drivers, life-cycle",
        "PDO and other index files (`salmon fetch`)",
        "the ocean's part in survival, for the analyses drivers and life-cycle",
    ),
)
_HELD_SCHEMA = {
    "esu": pl.String,
    "data": pl.String,
    "populations": pl.Int64,
    "first_year": pl.Int64,
    "last_year": pl.Int64,
}


def held_data(warehouse: Warehouse, esus: list[Esu]) -> pl.DataFrame:
    """One row per ESU and kind of data held. Ocean indices belong to every real ESU."""
    rows = []
    for kind in KINDS:
        spans = _spans(warehouse, kind)
        for esu in esus:
            owner = {"dam_counts": f"{esu.dam} {esu.species}", "ocean_indices": ""}
            if esu.synthetic:
                del owner["ocean_indices"]
            if span := spans.get(owner.get(kind.view, esu.id)):
                rows.append((esu.id, kind.view, *span))
    order = [esu.id for esu in esus]
    rows.sort(key=lambda row: order.index(row[0]))
    return pl.DataFrame(rows, schema=_HELD_SCHEMA, orient="row")


def lacking_data(held: pl.DataFrame, esus: list[Esu]) -> pl.DataFrame:
    """One row per kind of data that some ESUs lack, with what it would unlock."""
    pairs = set(held.select("esu", "data").iter_rows())
    rows = []
    for kind in KINDS:
        needs_dam = kind.view in ("dam_counts", "run_counts", "hatchery_returns")
        lacking = [
            esu.id
            for esu in esus
            if (esu.id, kind.view) not in pairs and (esu.dam or not needs_dam)
        ]
        if lacking and kind.unlocks:
            rows.append((kind.view, kind.unlocks, kind.supplied_by, ", ".join(lacking)))
    columns = ("data", "unlocks", "supplied_by", "lacking_for")
    return pl.DataFrame(rows, schema=dict.fromkeys(columns, pl.String), orient="row")


def latest_spawners(warehouse: Warehouse, esu: Esu) -> tuple[int, int, int] | None:
    """The last year counted in any series, the populations counted then, and those ever."""
    years = [
        row["year"]
        for row in warehouse.rows(
            "SELECT max(year) AS year FROM spawner_series WHERE esu = ? AND kind = 'population' "
            "AND coalesce(total_spawners, natural_spawners) IS NOT NULL GROUP BY population",
            [esu.id],
        )
    ]
    return (max(years), years.count(max(years)), len(years)) if years else None


def later_run_counts(warehouse: Warehouse, esu: Esu) -> list[tuple[str, int]]:
    """The series of run counts that end after the one in use, each with its last year."""
    rows = warehouse.rows(
        "SELECT series, max(year) AS year FROM run_count_series WHERE esu = ? "
        "AND coalesce(total_adults, wild_adults) IS NOT NULL GROUP BY series, in_use "
        "QUALIFY max(year) > max(max(year)) FILTER (in_use) OVER () ORDER BY series",
        [esu.id],
    )
    return [(row["series"], row["year"]) for row in rows]


def _spans(warehouse: Warehouse, kind: Kind) -> dict[str, tuple[int | None, int, int]]:
    columns = view_columns(warehouse, kind.view)
    owner = "esu" if "esu" in columns else "dam || ' ' || species" if "dam" in columns else "''"
    year = "year" if "year" in columns else "smolt_year"
    populations = "count(DISTINCT population)" if "population" in columns else "NULL"
    rows = warehouse.connection.execute(
        f"SELECT {owner}, {populations}, min({year}), max({year}) FROM {kind.view} "
        f"WHERE coalesce({', '.join(kind.measures)}) IS NOT NULL GROUP BY 1"
    ).fetchall()
    return {owner: (count, first, last) for owner, count, first, last in rows}
