"""Reading part of a view into a table. Planning a view takes far longer than running it."""

from collections.abc import Mapping

import polars as pl

from salmon.errors import UsageError
from salmon.names import did_you_mean
from salmon.warehouse import schema
from salmon.warehouse.connection import Warehouse
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.sqltext import identifier, literal

# The datasets from which a view's rows come, where that is not just the one of its own name.
_ROWS_FROM = {
    "spawner_series": ["spawners"],
    "run_count_series": ["run_counts"],
    "dam_counts": ["dam_annual", "dam_daily"],
    "ocean_covariates": ["ocean_indices"],
    "esus": [],
    "populations": [],
}
# Opening a warehouse brings salmon's own views up to date, so they are alike in every one.
_own_views: dict[str, Mapping[str, str]] = {}


def view_columns(warehouse: Warehouse, view: str) -> Mapping[str, str]:
    """The SQL type of each column of a public view, or of one that the user has added."""
    if view in _own_views:
        return _own_views[view]
    every = schema.table_columns(warehouse.connection).items()
    public = {name[len("main.") :]: columns for name, columns in every if name.startswith("main.")}
    if view not in public:
        raise UsageError(f"There is no view '{view}'. {did_you_mean(view, sorted(public))}")
    _own_views.update((name, public[name]) for name in public.keys() & schema.public_views())
    return public[view]


def view_rows(
    warehouse: Warehouse, view: str, equal: Mapping[str, str], through: int | None
) -> pl.DataFrame:
    """The rows that have the `equal` values and no year after `through`, in a fixed order."""
    conditions = ["true", *(f"{column} = {literal(value)}" for column, value in equal.items())]
    if _holds_none(warehouse, view, " AND ".join(conditions)):
        return no_rows(warehouse, view)
    columns = view_columns(warehouse, view)
    year = next((column for column in ("year", "smolt_year") if column in columns), None)
    if year and through is not None:
        conditions.append(f"({year} IS NULL OR {year} <= {through:d})")
    query = f"FROM {identifier(view)} WHERE {' AND '.join(conditions)}"
    return planned_once(warehouse, query).sort(pl.all(), nulls_last=True)


def no_rows(warehouse: Warehouse, view: str) -> pl.DataFrame:
    columns = view_columns(warehouse, view).items()
    nulls = ", ".join(f"NULL::{kind} AS {identifier(name)}" for name, kind in columns)
    return warehouse.frame(f"SELECT {nulls} WHERE false")


def planned_once(warehouse: Warehouse, query: str) -> pl.DataFrame:
    """The rows, in no set order. `Warehouse.frame` would bind the query twice."""
    return warehouse.frame(f"CALL query({literal(query)})")


def _holds_none(warehouse: Warehouse, view: str, condition: str) -> bool:
    """Whether no load, in force or not, has a row that could be in this part of the view."""
    sources = _ROWS_FROM.get(view, [view] * (view in DATASETS))
    return bool(sources) and not any(
        warehouse.value(f"SELECT true FROM {DATASETS[name].table} WHERE {condition} LIMIT 1")
        for name in sources
    )
