"""What a run of loads brought, in the terms that a biologist asks about."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from salmon.warehouse.changes import as_shown, compare
from salmon.warehouse.connection import Warehouse
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.history import loads_around
from salmon.warehouse.sqltext import literal

# By table: whose figures they are, what within that can gain a year, the year, and the values.
_YEARLY = {
    "spawners": ("esu", "population", "year", "total_spawners, natural_spawners"),
    "age_composition": ("esu", "population", "year", "share"),
    "run_counts": ("esu", "''", "year", "total_adults, wild_adults"),
    "redd_counts": ("esu", "population", "year", "redds, index_redds"),
    "smolts": ("esu", "population", "smolt_year", "smolts, passage_index"),
    "sar": ("esu", "population", "smolt_year", "sar"),
    "returns_by_age": ("esu", "''", "year", "fish"),
    "harvest": ("esu", "population", "year", "rate, catch"),
    "hatchery_returns": ("esu", "population", "year", "hatchery_return, released_to_spawn"),
    "passage_survival": ("esu", "direction", "year", "survival, upper_count, dams"),
    "river_conditions": ("esu", "population", "smolt_year", "smolt_year"),
    "dam_operations": ("dam", "''", "smolt_year", "smolt_year"),
    "dam_daily": ("dam", "''", "year(date)", "adults"),
    "dam_annual": ("dam", "''", "year", "adults"),
    "ocean_indices": ("indicator", "''", "year", "value"),
}
_LADDERS = dict.fromkeys(("dam_daily", "dam_annual"), "dam_counts")
_HELD_BACK = "ANTI JOIN meta.ages_held_back USING (load_id, source_line, esu, population, year)"


class NewYears(NamedTuple):
    """Years that some population of an ESU, or a dam or an ocean index, had no value for."""

    data: str
    owner: str
    years: list[int]


class Revision(NamedTuple):
    """Of natural-origin spawners, or of the total where those are unknown or did not change."""

    esu: str
    population: str
    series: str
    year: int
    is_natural: bool
    old: float
    new: float


@dataclass(frozen=True)
class News:
    """The revisions are of values held before the first load, the largest in fish first."""

    new_years: list[NewYears]
    revisions: list[Revision]


def news_of(warehouse: Warehouse, first: int, last: int) -> News:
    before, after = loads_around(warehouse, first, last)
    return News(_new_years(warehouse, before, after), _revisions(warehouse, before, after))


def _among(loads: list[int]) -> str:
    return f"list_contains({loads}::INTEGER[], load_id)"


def _new_years(warehouse: Warehouse, before: list[int], after: list[int]) -> list[NewYears]:
    given = " UNION ALL ".join(
        f"SELECT DISTINCT '{_LADDERS.get(table, table)}' AS data, {owner} AS owner, "
        f"{part} AS part, {year} AS year, load_id FROM observations.{table} "
        f"{_HELD_BACK * (table == 'age_composition')} WHERE coalesce({values}) NOT NULL"
        for table, (owner, part, year, values) in _YEARLY.items()
    )
    rows = warehouse.connection.execute(
        f"""SELECT data, owner, list_sort(list_distinct(list(year))) FROM (
            SELECT data, owner, part, year FROM ({given}) WHERE year NOT NULL GROUP BY ALL
            HAVING bool_or({_among(after)}) AND NOT bool_or({_among(before)})
        ) GROUP BY ALL ORDER BY data, owner"""
    ).fetchall()
    return [NewYears(*row) for row in rows]


def _revisions(warehouse: Warehouse, before: list[int], after: list[int]) -> list[Revision]:
    moved = sorted(set(before) ^ set(after))
    touched = warehouse.connection.execute(
        "SELECT esu || '/' || population FROM meta.last_years WHERE dataset = 'spawners' "
        f"GROUP BY ALL HAVING bool_or({_among(before)}) AND bool_or({_among(moved)})"
    ).fetchall()
    if not touched:
        return []
    within = f"esu || '/' || population IN ({', '.join(literal(key) for (key,) in touched)})"
    rows = as_shown(compare(warehouse, DATASETS["spawners"], before, after, within)).rows

    def natural(state: str) -> pl.Expr:
        product = pl.col(f"{state}_total_spawners") * pl.col(f"{state}_fraction_wild")
        return pl.coalesce(f"{state}_natural_spawners", product)

    is_natural = ((natural("new") - natural("old")).abs() >= 1).fill_null(False)
    figures = {
        state: pl.when(is_natural).then(natural(state)).otherwise(f"{state}_total_spawners")
        for state in ("old", "new")
    }
    gap = (pl.col("new") - pl.col("old")).abs()
    revised = (
        rows.filter(pl.col(f"{state}_surveyed").fill_null(True) for state in figures)
        .select(*DATASETS["spawners"].key, is_natural=is_natural, **figures)
        .filter(gap >= 1)
        .sort(gap, descending=True, maintain_order=True)
    )
    return [Revision(*row) for row in revised.iter_rows()]
