"""SQL for the schema `latest`: each dataset's current values, after editions are combined.

Aggregates leave rows out with CASE, and count distinct values in a list, because DuckDB takes
milliseconds to set up each FILTER or DISTINCT, however few the rows.
"""

from collections.abc import Sequence

from salmon.warehouse.datasets import (
    AGES_ON_A_LINE,
    ATTRIBUTION,
    CAVEATS_FOLLOW,
    PROVENANCE,
    Dataset,
)
from salmon.warehouse.stale_totals import total_unless_stale

# Within one file the later line wins.
_RANK = "precedence * 4294967296 + source_line"
# What puts one series in use before another, the weightiest first.
SERIES_ORDER = {
    "setting": "asked_for DESC NULLS LAST",
    "has counts": "years = 0",
    "full measure": "last_resort",
    "more years": "years DESC",
    "ends later": "last_year DESC NULLS LAST",
    "name": "series",
}


def latest_view(dataset: Dataset, columns: Sequence[str]) -> str:
    """A commented CREATE VIEW statement for the dataset, whose table has these columns."""
    query = merged_editions(dataset, columns, _ranked_rows(dataset))
    if dataset.rivals_within:
        query = _marking_series_in_use(dataset, query)
    return (
        f"--: Current values of {dataset.table}. One row per {', '.join(dataset.key)}.\n"
        f"CREATE VIEW latest.{dataset.name} AS\n{query};\n"
    )


def _ranked_rows(dataset: Dataset) -> str:
    """The rows in force with their precedence, less what a newer edition has withdrawn.

    An ocean series has one publisher. Elsewhere only a file of the same format withdraws a value.
    """
    using = ", ".join(("load_id", *dataset.ranked_within))
    ranks = "SELECT load_id, precedence, '' AS source FROM meta.active_loads"
    if dataset.ranked_within:
        ranks = (
            f"SELECT {using}, precedence, authority, format AS source FROM meta.row_precedence "
            f"WHERE dataset = '{dataset.name}'"
        )
    rows = f"SELECT * FROM {dataset.source} JOIN ranks USING ({using})"
    # Ages that are held back make way for an older edition's, or another series.
    if dataset.name == "age_composition":
        rows += f" ANTI JOIN meta.ages_held_back USING ({', '.join(AGES_ON_A_LINE)})"
    if not dataset.withdrawable:
        return f"WITH ranks AS ({ranks}) {rows}"
    key, fields = (*dataset.withdrawal_key, "source"), dataset.withdrawable
    marks = ", ".join(
        f"max(CASE WHEN field = '{f}' THEN precedence END) AS {f}_gone" for f in fields
    )
    kept = ", ".join(
        f"CASE WHEN ({field}_gone > precedence) IS NOT true THEN {column} END AS {column}"
        for field, also in fields.items()
        for column in (field, *also)
    )
    same = " AND ".join(f"given.{name} IS NOT DISTINCT FROM marks.{name}" for name in key)
    if dataset.agencies_of:
        same = same.replace("given.series", "split_part(given.series, '-from-', 1)")
    return f"""WITH ranks AS MATERIALIZED ({ranks}),
marks AS (
    SELECT {", ".join(key)}, {marks} FROM meta.withdrawals JOIN ranks USING ({using})
    WHERE dataset = '{dataset.name}' GROUP BY ALL
),
given AS ({rows}),
kept AS (
    SELECT given.* REPLACE ({kept}),
        greatest({", ".join(f"{field}_gone" for field in fields)}) > precedence AS is_marked
    FROM given LEFT JOIN marks ON {same}
)
SELECT * FROM kept WHERE is_marked IS NOT true OR coalesce({", ".join(fields)}) IS NOT NULL"""


def merged_editions(dataset: Dataset, columns: Sequence[str], rows: str) -> str:
    """One row per key from `rows`, a query of the table's columns and each load's precedence."""
    key = ", ".join(dataset.key)
    values = [name for name in columns if name not in (*dataset.key, *PROVENANCE, *ATTRIBUTION)]
    if dataset.merge == "column":
        shown = (*values, *PROVENANCE, *(name for name in columns if name in CAVEATS_FOLLOW))
        picks = ", ".join(f"{_pick(dataset, name)} AS {name}" for name in shown)
        return f"SELECT {key}, {picks} FROM ({rows}) GROUP BY {key}"
    winner = f"row_number() OVER (PARTITION BY {key} ORDER BY {_RANK} DESC) = 1"
    if dataset.merge == "set":
        whole = ", ".join(dataset.key[:-1])
        winner += f" AND precedence = max(precedence) OVER (PARTITION BY {whole})"
    return f"SELECT {key}, {', '.join((*values, *PROVENANCE))} FROM ({rows}) QUALIFY {winner}"


def _pick(dataset: Dataset, column: str) -> str:
    value = _winning_value(dataset, column)
    if (dataset.name, column) == ("spawners", "total_spawners"):
        return total_unless_stale(value, _winning_value(dataset, "natural_spawners"), _RANK)
    return value


def _winning_value(dataset: Dataset, column: str) -> str:
    sources = CAVEATS_FOLLOW.get(column) or (column, *dataset.stale_after.get(column, ()))
    filled = " OR ".join(f"{name} IS NOT NULL" for name in sources)
    return f"arg_max_null({column}, CASE WHEN {filled} THEN {_RANK} END)"


def series_standings(dataset: Dataset, merged: str) -> str:
    """A WITH clause whose table `asked` has a row for each series, for `SERIES_ORDER` to sort."""
    scope = ", ".join(dataset.rivals_within)
    measured = " OR ".join(f"{name} IS NOT NULL" for name in dataset.measures)
    year = f"CASE WHEN {measured} THEN {dataset.year_column} END"
    return f"""WITH merged AS ({merged}),
lengths AS (
    SELECT {scope}, series,
        list_unique(list({year})) AS years,
        max({year}) AS last_year,
        bool_and({dataset.last_resort}) AS last_resort
    FROM merged GROUP BY ALL
),
asked AS (
    SELECT lengths.*, max(length(wish.subject)) AS asked_for
    FROM lengths LEFT JOIN meta.preferred_series AS wish
        ON wish.dataset = '{dataset.name}' AND wish.series = lengths.series
        AND (wish.subject = '*' OR starts_with(concat_ws('/', {scope}, ''), wish.subject || '/'))
    GROUP BY ALL
)"""


def _marking_series_in_use(dataset: Dataset, merged: str) -> str:
    scope, order = ", ".join(dataset.rivals_within), list(SERIES_ORDER.values())
    return f"""{series_standings(dataset, merged)},
chosen AS (
    SELECT {scope}, series, row_number() OVER (
        PARTITION BY {scope}
        ORDER BY {", ".join(order[:3])},
            {", ".join(order[3:])}
    ) = 1 AS in_use
    FROM asked
)
SELECT merged.*,
    in_use --: True for the series named in salmon.toml, else the longest full measure.
FROM merged JOIN chosen USING ({scope}, series)"""
