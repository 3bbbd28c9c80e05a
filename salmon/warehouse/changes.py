"""What differs between two states of the warehouse, each given as the loads then in force."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from salmon.warehouse.age_verdicts import age_doubts, doubted
from salmon.warehouse.connection import Warehouse
from salmon.warehouse.datasets import ATTRIBUTION, DATASETS, PROVENANCE, Dataset
from salmon.warehouse.precedence import Editions
from salmon.warehouse.view_reading import planned_once

# A workbook and a CSV of one estimate differ in their last digits.
SAME_WITHIN = 1e-8


@dataclass(frozen=True)
class Comparison:
    """One row per key touched, with `old_`, `new_` and `given_` forms of each value column.

    `given` is what the arriving loads say, which is `new` unless something outranks them.
    """

    dataset: Dataset
    values: Sequence[str]
    rows: pl.DataFrame
    # Gives every year now in use of the series searched, touched or not.
    current: Callable[[], pl.DataFrame]

    def differs(self, column: str, first: str = "old", second: str = "new") -> pl.Expr:
        a, b = pl.col(f"{first}_{column}"), pl.col(f"{second}_{column}")
        if self.rows.schema[f"new_{column}"].is_float():
            apart = (a - b).abs() > SAME_WITHIN * pl.max_horizontal(a.abs(), b.abs(), 1)
            return apart.fill_null(a.is_null() != b.is_null())
        return a.ne_missing(b)

    def verdicts(self) -> pl.Series:
        """For each row: removed, revised, added (it or a value), outranked or unchanged."""

        def any_value(known: str, other: str) -> pl.Expr:
            return pl.any_horizontal(
                pl.col(f"{known}_{name}").is_not_null() & self.differs(name, known, other)
                for name in self.values
            )

        verdict = (
            pl.when(pl.col("new_load_id").is_null() & pl.col("old_load_id").is_not_null())
            .then(pl.lit("removed"))
            .when(any_value("old", "new"))
            .then(pl.lit("revised"))
            .when(any_value("new", "old"))
            .then(pl.lit("added"))
            .when(any_value("given", "new"))
            .then(pl.lit("outranked"))
            .otherwise(pl.lit("unchanged"))
        )
        return self.rows.select(verdict).to_series()


def loads_in_force(warehouse: Warehouse) -> list[int]:
    """The loads that the views now draw on, the one that wins a conflict last."""
    query = "SELECT list(load_id ORDER BY precedence) FROM meta.active_loads"
    return list(warehouse.value(query) or [])


def may_have_rivals(warehouse: Warehouse, dataset: Dataset) -> bool:
    """Whether any subject was ever given two series, or one by two agencies.

    If none was, the dataset's slow view need not be asked which series is in use.
    """
    record = "concat_ws('/', series, agency)" if dataset.agencies_of else "series"
    return any(
        warehouse.value(
            f"SELECT true FROM {each.table} GROUP BY {', '.join(each.rivals_within)} "
            f"HAVING min({record}) <> max({record}) LIMIT 1"
        )
        for each in (DATASETS[name] for name in {dataset.name, dataset.agencies_of or dataset.name})
    )


def repeats_load(warehouse: Warehouse, dataset: Dataset, load_id: int, other: int) -> bool:
    """Whether two loads hold the same rows of a dataset, in the same order."""
    # With IN, DuckDB would scan every load between the two.
    both = (f"FROM {dataset.table} WHERE load_id = {each}" for each in (load_id, other))
    rows = warehouse.frame(" UNION ALL ".join(both))
    ordered = rows.sort("source_line", maintain_order=True)
    own, others = (ordered.filter(load_id=each).drop(PROVENANCE) for each in (load_id, other))
    return own.equals(others)


def overrules(warehouse: Warehouse, later: int, earlier: int) -> bool:
    """Whether one load changes any value that another gave."""
    for dataset in DATASETS.values():
        both = f"load_id IN ({earlier}, {later})"
        if warehouse.value(f"SELECT count(DISTINCT load_id) FROM {dataset.table} WHERE {both}") > 1:
            verdicts = compare(warehouse, dataset, [earlier], [earlier, later], both).verdicts()
            if verdicts.is_in(["revised", "removed"]).any():
                return True
    return False


def compare(
    warehouse: Warehouse,
    dataset: Dataset,
    before: Sequence[int],
    after: Sequence[int],
    within: str = "true",
) -> Comparison:
    """`within` is an SQL condition known to hold for every key touched; it only saves time."""
    editions, scope = editions_of(warehouse, dataset, within), dataset.whole_key
    held, moved = editions.rows, set(before) ^ set(after)
    values = [
        name for name in held.columns if name not in (*dataset.key, *PROVENANCE, *ATTRIBUTION)
    ]
    is_moved = pl.col("load_id").is_in(list(moved))
    touching = keys = held.filter(is_moved).select(scope)
    # A load also changes the values that it withdraws, and can change how two others rank.
    if editions.withdrawals.height:
        owner = [name for name in scope if name != "series"]
        marks = editions.withdrawals.filter(is_moved)
        keys = pl.concat(
            [keys, held.join(marks, on=owner, how="semi", nulls_equal=True).select(scope)]
        )
    doubts = age_doubts(warehouse) if dataset.name == "age_composition" else None
    if doubts is not None:
        keys = pl.concat([keys, doubted(held, doubts, moved, "semi").select(scope)])

    def in_use(rows: pl.DataFrame, loads: Sequence[int]) -> pl.DataFrame:
        rows = rows if doubts is None else doubted(rows, doubts, loads, "anti")
        return merged(dataset, editions.ranked(loads, rows))

    if dataset.ranked_within:
        orders = [
            editions.order(loads).filter(~is_moved).drop("precedence") for loads in (before, after)
        ]
        keys = keys if orders[0].equals(orders[1]) else held
    near = held.join(keys, on=scope, how="semi", nulls_equal=True)
    given = merged(dataset, editions.ranked([load for load in after if load in moved], near))
    sides = {"old": in_use(near, before), "new": in_use(near, after), "given": given}
    found = Comparison(dataset, values, side_by_side(dataset, sides), lambda: in_use(held, after))
    if keys is touching:
        return found
    marked = touching.unique().with_columns(is_touched=True)
    rows = found.rows.join(marked, on=scope, how="left", nulls_equal=True, maintain_order="left")
    counts = pl.any_horizontal(pl.col("is_touched").is_not_null(), *map(found.differs, values))
    return replace(found, rows=rows.filter(counts).drop("is_touched"))


def editions_of(warehouse: Warehouse, dataset: Dataset, within: str) -> Editions:
    return Editions.of(warehouse, dataset, _rows_held(warehouse, dataset, within), within)


def as_shown(comparison: Comparison) -> Comparison:
    """The view spawners hides a total that the natural count exceeds, so that is a change too."""
    if comparison.dataset.name != "spawners":
        return comparison
    totals = {state: pl.col(f"{state}_total_spawners") for state in ("old", "new", "given")}
    shown = (
        pl.when((pl.col(f"{state}_natural_spawners") <= total + total.sign()).fill_null(True)).then(
            total
        )
        for state, total in totals.items()
    )
    return replace(comparison, rows=comparison.rows.with_columns(shown))


def _rows_held(warehouse: Warehouse, dataset: Dataset, within: str) -> pl.DataFrame:
    """The rows of `dataset.source`. That view is slow to plan, and most rows have no rivals."""
    held = warehouse.frame(f"FROM {dataset.table} WHERE {within}")
    if not dataset.agencies_of:
        return held
    record = ["esu", "population", "series", "agency"]
    if held.select(record).drop_nulls().unique().drop("agency").is_duplicated().any():
        rivals = planned_once(warehouse, f"FROM meta.rivals_in_{dataset.agencies_of}")
        held = held.join(rivals, on=record, how="left", maintain_order="left")
        held = held.with_columns(series=pl.coalesce("own_series", "series")).drop("own_series")
    return held


def side_by_side(dataset: Dataset, sides: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Frames with one row per key, joined, each value column prefixed by its frame's name."""
    rows, *others = (
        side.rename({name: f"{state}_{name}" for name in side.columns if name not in dataset.key})
        for state, side in sides.items()
    )
    for side in others:
        rows = rows.join(side, on=dataset.key, how="full", coalesce=True, nulls_equal=True)
    return rows.sort(dataset.key)


def merged(dataset: Dataset, ranked: pl.DataFrame) -> pl.DataFrame:
    """What the schema `latest` would show of these rows, among which the winner comes last.

    Planning that view's SQL takes several times as long, and ingest needs it thrice for a table.
    """
    if ranked.is_empty():
        return ranked
    if dataset.merge == "set":
        ranked = ranked.filter(pl.col("load_id") == pl.col("load_id").last().over(dataset.key[:-1]))
    if dataset.merge != "column":
        return ranked.unique(dataset.key, keep="last")

    def winner(name: str) -> pl.Expr:
        sources = pl.col(name, *dataset.stale_after.get(name, ()))
        return pl.col(name).filter(pl.any_horizontal(sources.is_not_null())).last()

    others = [name for name in ranked.columns if name not in dataset.key]
    return ranked.group_by(dataset.key).agg(map(winner, others))
