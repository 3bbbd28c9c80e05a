"""Checks of the values in use against each other. What they find stands as a warning.

A value may jump from its neighbouring years, greatly revise the one that it replaces, or not fit
another file's. The checks look only at the loads in force, so the order in which those came makes
no difference.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from salmon.ingest.file_checks import about, figure, heading_of
from salmon.ingest.harvest_checks import harvests_below_parts
from salmon.ingest.same_counts import same_counts
from salmon.ingest.tabular.document import Document
from salmon.notice_codes import Code
from salmon.warehouse import Warehouse
from salmon.warehouse.changes import SAME_WITHIN, Comparison, editions_of, loads_in_force, merged
from salmon.warehouse.datasets import Dataset
from salmon.warehouse.history import subject_of
from salmon.warehouse.loads import Notice
from salmon.warehouse.precedence import Editions
from salmon.warehouse.sqltext import literal
from salmon.wording import year_ranges

JUMP, GREAT_REVISION = 10, 3
# A part may exceed its whole by this ratio through ordinary revision.
PART_EXCEEDS = 1.1
_PART_ID = r"^(.+?)-part(?:-|$)"
# Years farther apart than this say little about each other.
NEIGHBOURING_YEARS = 15
# An agency's series with more odd years than this gets one warning for them all.
YEARS_WARNED_APART = 4
# The columns watched, each with the size below which a large ratio is ordinary: 3 fish, then 40.
WATCHED: dict[str, dict[str, float]] = {
    "spawners": {"total_spawners": 100, "natural_spawners": 100},
    "run_counts": {"total_adults": 100, "wild_adults": 100},
    "dam_annual": {"adults": 1000},
    "redd_counts": {"redds": 100},
    "smolts": {"smolts": 10_000},
    "hatchery_returns": {"hatchery_return": 1000},
    "harvest": {"catch": 1000, "rate": 0.3},
    "sar": {"sar": 0.05},
    "passage_survival": {"survival": 0.3},
    "river_conditions": {"water_travel_time_days": 10, "powerhouse_passages": 5},
}
_LABELS = {"sar": "SAR", "rate": "Harvest rate", "adults": "Adults at the dam"}
_HEADINGS_SAMPLED = 9

# A warning, with the load that gave the value, the value's column, and the value.
Finding = tuple[Notice, int, str, float]


def headings_in(frames: Mapping[str, pl.DataFrame], document: Document) -> str:
    """The heading over each watched column, as JSON, for warnings raised after the file is gone."""
    headings = {}
    for name, frame in frames.items():
        for column in set(WATCHED.get(name, ())) & set(frame.columns):
            cells = [cell for cell in frame[["source_line", column]].rows() if None not in cell]
            sample = cells[:: len(cells) // _HEADINGS_SAMPLED + 1]
            found = {heading_of(document, line, value, column) for line, value in sample} - {column}
            if len(found) == 1:
                headings[f"{name}.{column}"] = found.pop()
    return json.dumps(headings, sort_keys=True)


def review_values(
    warehouse: Warehouse,
    dataset: Dataset,
    esus: Collection[str],
    step: int,
    document: Document | None = None,
) -> list[Notice]:
    """Bring the warnings about these ESUs' values up to date after the load `step`.

    Returns those that are news. One about another file's value says which file.
    """
    within = f"esu IN ({', '.join(map(literal, esus))})" if esus else "true"
    loads = {
        row["load_id"]: row
        for row in warehouse.rows("SELECT load_id, file_name, authority, headings FROM meta.loads")
    }
    standing = {
        (row["load_id"], row["source_line"], row["population"], row["message"]): row["rowid"]
        for row in warehouse.rows(
            "SELECT rowid, load_id, source_line, population, message FROM meta.notices WHERE "
            f"found_by = 'values' AND ended_by IS NULL AND dataset = '{dataset.name}' AND {within}"
        )
    }
    told = {key[2:] for key in standing}
    raised, news, found = [], [], set()
    for notice, owner, column, value in _findings(warehouse, dataset, within, loads):
        key = (owner, notice.source_line, notice.population, notice.message)
        found.add(key)
        if key in standing:
            continue
        load = loads[owner]
        heading = json.loads(load["headings"] or "{}").get(f"{dataset.name}.{column}", column)
        # A typed sheet can have a column for each population or year.
        if document and owner == step and load["authority"] == "typed":
            heading = heading_of(document, notice.source_line or 0, value, heading)
        notice = replace(notice, source_column=heading)
        raised.append(notice.as_row() | {"load_id": owner, "found_by": "values", "raised_by": step})
        if key[2:] in told:
            continue
        if owner != step:
            message = f"This is about line {notice.source_line} of {load['file_name']}. "
            notice = replace(
                notice, message=message + notice.message, source_line=None, source_column=None
            )
        news.append(notice)
    if ended := [rowid for key, rowid in standing.items() if key not in found]:
        warehouse.connection.execute(
            "UPDATE meta.notices SET ended_by = ? WHERE list_contains(?, rowid)", [step, ended]
        )
    if raised:
        warehouse.insert("meta.notices", pl.DataFrame(raised, infer_schema_length=None))
    return news


def typed_dam_warnings(comparison: Comparison, document: Document) -> list[Notice]:
    """A typed yearly count is judged as it arrives, against the sums of daily counts as well."""
    dataset = comparison.dataset
    arrived = comparison.rows.filter(
        comparison.differs("adults"), pl.col("given_adults") == pl.col("new_adults")
    ).select(
        *dataset.key,
        load_id="given_load_id",
        line="given_source_line",
        old="old_adults",
        value="new_adults",
        typed=True,
    )
    return [
        replace(notice, source_column=heading_of(document, notice.source_line or 0, value, column))
        for notice, _, column, value in _surprises(
            dataset, {"adults": arrived}, comparison.current()
        )
    ]


def _findings(
    warehouse: Warehouse, dataset: Dataset, within: str, loads: Mapping[int, Mapping[str, Any]]
) -> Iterator[Finding]:
    by_authority = defaultdict(list)
    for load_id, load in loads.items():
        by_authority[load["authority"]].append(load_id)
    is_typed, is_published = (
        pl.col("load_id").is_in(by_authority[a]) for a in ("typed", "published")
    )
    editions = editions_of(warehouse, dataset, within)
    given = editions.given(loads_in_force(warehouse))
    ranked = editions.less_stale(given)
    if dataset.name == "dam_annual":
        # A total for part of a year is not a revision of the whole, nor the reverse.
        ranked = ranked.filter(~is_typed, pl.col("complete").fill_null(True))
    if ranked.is_empty():
        return
    held = merged(dataset, ranked)
    if "surveyed" in held:
        held = held.filter(pl.col("surveyed").fill_null(True))
    in_use = {
        column: _in_use(dataset, ranked, held, column, is_typed) for column in WATCHED[dataset.name]
    }
    # Fisheries open and close, so a tenfold change in a rate suggests a slip only if it was typed.
    suspects = {
        column: rows.filter("typed" if column == "rate" else ~is_published)
        for column, rows in in_use.items()
    }
    yield from _surprises(dataset, suspects, held)
    for column, values in in_use.items() if dataset.name == "harvest" else ():
        for rows, message in harvests_below_parts(column, values, held, loads):
            yield _finding(dataset, rows, column, Code.WHOLE_BELOW_PART, message)
    yield from _doubtful_editions(editions, in_use, loads)
    if dataset.name == "spawners":
        yield from _totals_not_used(dataset, in_use, given, loads)
        yield from _wholes_below_parts(dataset, held, in_use, loads)
        for rows, code, message in same_counts(warehouse, held, ranked):
            yield _finding(dataset, rows, "total_spawners", code, message)


def _in_use(
    dataset: Dataset, ranked: pl.DataFrame, held: pl.DataFrame, column: str, is_typed: pl.Expr
) -> pl.DataFrame:
    """Each value in use, its load and line, and as `old` the last different value under it.

    It is `typed` if no other kind of file gives the same value.
    """
    values = held.select(*dataset.key, value=column).drop_nulls("value")
    rows = (
        ranked.select(*dataset.key, "load_id", line="source_line", given=column)
        .drop_nulls("given")
        .unique([*dataset.key, "load_id"], keep="last", maintain_order=True)
        .join(values, on=dataset.key, nulls_equal=True, maintain_order="left")
    )
    differs = (pl.col("given") - pl.col("value")).abs() > SAME_WITHIN * pl.col("value").abs()
    return (
        rows.with_columns(old=pl.when(differs).then("given"), typed=is_typed | differs)
        .group_by(dataset.key)
        .agg(
            pl.last("load_id", "line", "value"),
            pl.col("old").drop_nulls().last(),
            pl.all("typed"),
            old_from=pl.col("load_id").filter(pl.col("old").is_not_null()).last(),
        )
    )


def _surprises(
    dataset: Dataset, suspects: Mapping[str, pl.DataFrame], held: pl.DataFrame
) -> Iterator[Finding]:
    if "complete" in held:
        held = held.filter(pl.col("complete").fill_null(True))
    flagged: set[tuple[str, int, int]] = set()
    for column, values in suspects.items():
        if values.is_empty():
            continue
        floor = WATCHED[dataset.name][column]
        found = {
            "jump": _jumps(dataset, values, held, column),
            "revision": values.filter(_apart("value", "old", GREAT_REVISION, floor)),
        }
        for kind, frame in found.items():
            rows = frame.sort(dataset.key).with_columns(subject=subject_of(dataset)).to_dicts()
            # Total and natural spawners go wrong together.
            fresh = [row for row in rows if (kind, row["load_id"], row["line"]) not in flagged]
            flagged |= {(kind, row["load_id"], row["line"]) for row in rows}
            for group in _warned_together(fresh):
                yield _surprise(dataset, group, column)


def _totals_not_used(
    dataset: Dataset,
    in_use: Mapping[str, pl.DataFrame],
    given: pl.DataFrame,
    loads: Mapping[int, Mapping[str, Any]],
) -> Iterator[Finding]:
    """Totals that another file's natural count exceeds, or has made stale. The views hide them.

    Within one file the reader has warned already.
    """
    totals = (
        given.select(*dataset.key, total="total_spawners", total_from="load_id")
        .drop_nulls("total")
        .unique(dataset.key, keep="last")
        .join(in_use["total_spawners"].select(*dataset.key, kept="value"), dataset.key, "left")
    )
    unfit = (
        in_use["natural_spawners"]
        .join(totals, on=dataset.key)
        .filter(
            pl.col("kept").is_null() | (pl.col("value") > pl.col("total") + pl.col("total").sign()),
            pl.col("load_id") != pl.col("total_from"),
        )
    )
    for rows in _by_series(dataset, unfit, "total_from"):
        row, older = rows[0], loads[rows[0]["total_from"]]["file_name"]
        if loads[row["load_id"]]["authority"] == "agency":
            message = (
                f"Natural spawners: the counts of {year_ranges(r['year'] for r in rows)} do not "
                f"fit the older totals and wild shares in {older}. In {row['year']} the new "
                f"count is {figure(row['value'])} and the older total {figure(row['total'])}. "
                "The new counts are used, and the older totals and shares are not."
            )
            yield _finding(dataset, rows, "natural_spawners", Code.TOTAL_NOT_USED, message)
            continue
        for row in rows:
            message = (
                f"Natural spawners: {figure(row['value'])} in {row['year']} is more than the total "
                f"of {figure(row['total'])} in {older}, so that total is not used. Correct the "
                "count, or give the year's total with it."
            )
            yield _finding(dataset, [row], "natural_spawners", Code.TOTAL_NOT_USED, message)


def _wholes_below_parts(
    dataset: Dataset,
    held: pl.DataFrame,
    in_use: Mapping[str, pl.DataFrame],
    loads: Mapping[int, Mapping[str, Any]],
) -> Iterator[Finding]:
    """A population cannot have fewer spawners than one of its reaches, by the same method."""
    # The whole may have been counted without jacks.
    total, natural = (
        pl.min_horizontal(f"{name}_spawners", f"{name}_by_other_jack_rule")
        for name in ("total", "natural")
    )
    parts = held.select(
        "esu",
        "series",
        "year",
        pl.col("population").str.extract(_PART_ID),
        part="population",
        part_from="load_id",
        in_part=pl.coalesce(total, natural),
        natural_in_part=natural,
    ).drop_nulls("population")
    if parts.is_empty():
        return
    totals = in_use["total_spawners"]
    for column, wholes, in_part in (
        ("total_spawners", totals, "in_part"),
        (
            "natural_spawners",
            in_use["natural_spawners"].join(totals, on=dataset.key, how="anti"),
            "natural_in_part",
        ),
    ):
        below = wholes.join(parts, on=dataset.key).filter(
            pl.col(in_part) > PART_EXCEEDS * pl.col("value") + 1
        )
        for rows in _by_series(dataset, below, "part", "part_from"):
            row = rows[0]
            message = (
                f"{_label(column)}: in {year_ranges(r['year'] for r in rows)} the whole population "
                f"has fewer than its part {row['part']} in {loads[row['part_from']]['file_name']} "
                f"({figure(row['value'])} against {figure(row[in_part])} in {row['year']}). Both "
                "cannot be right, and the figure for the whole is kept."
            )
            yield _finding(dataset, rows, column, Code.WHOLE_BELOW_PART, message)


def _doubtful_editions(
    editions: Editions, in_use: Mapping[str, pl.DataFrame], loads: Mapping[int, Mapping[str, Any]]
) -> Iterator[Finding]:
    """Values replaced by an undated file that, for this population, ends no later."""
    dataset = editions.dataset
    extents = {
        (extent["load_id"], extent["esu"], extent["population"]): extent
        for extent in editions.extents
        if extent["authority"] == "agency" and extent["last_year"]
    }
    undated = [key[0] for key, extent in extents.items() if extent["dated_by"] == "data"]
    told = set()
    for column, values in in_use.items() if undated else ():
        replaced = values.filter(pl.col("load_id").is_in(undated), pl.col("old").is_not_null())
        for rows in _by_series(dataset, replaced, "old_from"):
            row, year = rows[0], dataset.year_column or ""
            pair, place = (row["load_id"], row["old_from"]), (row["esu"], row.get("population"))
            winner, loser = (extents.get((load, *place)) for load in pair)
            name, other = (loads[load]["file_name"] for load in pair)
            # Under one name, the second is the first corrected or downloaded again.
            if not (winner and loser) or name == other or (pair, place) in told:
                continue
            is_tie = all(winner[k] == loser[k] for k in ("last_year", "esu_last_year", "dated_by"))
            if is_tie or winner["last_year"] < loser["last_year"]:
                told.add((pair, place))
                # Dates in names do not outrank the later data of another format.
                remedy = (
                    "To settle it, put a date in the name of both files and load them again."
                    if is_tie or winner["format"] == loser["format"]
                    else "If it is older, undo its load, and load it again without those rows."
                )
                message = (
                    f"{_label(column)}: the file is undated and may be older than {other}, but "
                    f"replaces its figures for {year_ranges(r[year] for r in rows)} "
                    f"({figure(row['old'])} by {figure(row['value'])} in {row[year]}). {remedy}"
                )
                yield _finding(dataset, rows, column, Code.DOUBTFUL_EDITION, message)


def _by_series(dataset: Dataset, rows: pl.DataFrame, *also: str) -> list[list[dict[str, Any]]]:
    """The years of each series that come from one load, and agree in the columns `also`."""
    names = [name for name in (*dataset.key, "load_id", *also) if name != dataset.year_column]
    groups = defaultdict(list)
    for row in rows.sort(*dataset.key, *also).iter_rows(named=True):
        groups[tuple(row[name] for name in names)].append(row)
    return list(groups.values())


def _finding(
    dataset: Dataset, rows: list[dict[str, Any]], column: str, code: Code, message: str
) -> Finding:
    row, years = rows[0], [each[dataset.year_column or ""] for each in rows]
    notice = Notice(
        "warning", message, len(rows), row["line"], code=code, years=years, **about(dataset, row)
    )
    return notice, row["load_id"], column, row["value"]


def _label(column: str) -> str:
    return _LABELS.get(column, column.replace("_", " ").capitalize())


def _jumps(
    dataset: Dataset, arrived: pl.DataFrame, held: pl.DataFrame, column: str
) -> pl.DataFrame:
    """Values ten times, or a tenth of, the years around them.

    Real runs can rise tenfold and stay there, so an agency's value must stand out from the years
    on both sides. A typed one need only differ from the year before.
    """
    year, floor = dataset.year_column or "", WATCHED[dataset.name][column]
    names, series = [name for name in dataset.key if name != year], "record"
    years = held.select(*dataset.key, column).filter(pl.col(column) > 0).sort(year)
    # One number groups the rows much faster than the several names of their series.
    years = years.with_row_index("record").with_columns(pl.min("record").over(names))
    for side, step in (("before", 1), ("after", -1)):
        that_year = pl.col(year).shift(step).over(series)
        is_near = (that_year - pl.col(year)).abs() <= NEIGHBOURING_YEARS
        years = years.with_columns(
            pl.when(is_near).then(pl.col(column).shift(step).over(series)).alias(side),
            pl.when(is_near).then(that_year).alias(f"{side}_year"),
        )
    years = years.with_columns(
        other=pl.coalesce("before", "after"), other_year=pl.coalesce("before_year", "after_year")
    )
    jumped = _apart(column, "other", JUMP, floor)
    same_way = (pl.col(column) > pl.col("before")) == (pl.col(column) > pl.col("after"))
    spike = jumped & (_apart(column, "after", JUMP, floor) & same_way).fill_null(True)
    years = years.with_columns(jumped=jumped, spike=spike)
    # The way back from a spike is no second jump, nor is the way into one.
    lone = pl.col("spike") & pl.col("before").is_not_null() & pl.col("after").is_not_null()
    beside = lone.shift(1).over(series).fill_null(False) | lone.shift(-1).over(series).fill_null(
        False
    )
    years = years.with_columns(lone=lone, beside=beside).filter("jumped")
    is_odd = pl.when("typed").then("jumped").otherwise("spike") & ~pl.col("beside")
    return arrived.join(years, on=dataset.key, nulls_equal=True).filter(pl.col("lone") | is_odd)


def _apart(first: str, second: str, factor: float, floor: float) -> pl.Expr:
    a, b = pl.col(first), pl.col(second)
    return ((a >= factor * b) & (a >= floor)) | ((b >= factor * a) & (b >= floor))


def _warned_together(rows: list[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    """Mostly single rows, so that correcting one value ends its warning and no other."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["subject"], row["load_id"]].append(row)
    for series in groups.values():
        apart = series[0]["typed"] or len(series) <= YEARS_WARNED_APART
        yield from ([row] for row in series) if apart else [series]


def _surprise(dataset: Dataset, rows: list[dict[str, Any]], column: str) -> Finding:
    year, row = dataset.year_column or "", rows[0]
    value, what = figure(row["value"]), _label(column)
    if "other" in row:
        message = (
            f"{what}: {value} in {row[year]}, against {figure(row['other'])} in "
            f"{row['other_year']}, is a tenfold jump or more"
        )
    else:
        message = f"{what}: {row[year]} is revised greatly, from {figure(row['old'])} to {value}"
    if "population" not in row:
        message += f" ({row['subject']})"
    if rows[1:]:
        message += f"; likewise {year_ranges(other[year] for other in rows[1:])}"
    return _finding(
        dataset, rows, column, Code.JUMP if "other" in row else Code.GREAT_REVISION, f"{message}."
    )
