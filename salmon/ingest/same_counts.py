"""Finding two populations with the same counts, which must not both be summed.

One that only a file named, and that mostly repeats another, may be that one under a second name,
and is set aside whole. Otherwise some years were copied, and only those are set aside.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import polars as pl

from salmon.notice_codes import Code
from salmon.registry import Population
from salmon.registry.advice import distinct_lines, joining_lines
from salmon.warehouse import Warehouse
from salmon.wording import year_ranges

# Small counts, and a few large ones, match by chance. So it takes several different counts, and
# they must be most of the years that the two share or else an unbroken run of them.
SMALLEST_COUNT, FEWEST_COUNTS, UNBROKEN_YEARS = 10, 3, 6
_PAIR = ("esu", "population", "other")
_IS_TELLING = pl.col("value") >= SMALLEST_COUNT
_WILD, _OTHER_WILD, _VALUE = pl.col("wild"), pl.col("other_wild"), pl.col("value")
# One of two files may have swapped the wild and hatchery shares.
_IS_SAME_ROW = (
    ((_WILD - _OTHER_WILD).abs() < 0.1 * _VALUE)
    | ((_WILD + _OTHER_WILD - _VALUE).abs() < 0.01 * _VALUE)
).fill_null(True)

# The rows to set aside, and the code and words of their warning.
Copy = tuple[list[dict[str, Any]], Code, str]


def same_counts(
    warehouse: Warehouse, spawners: pl.DataFrame, ranks: pl.DataFrame
) -> Iterator[Copy]:
    """`spawners` are the values in use, and `ranks` all that were given, the weakest first."""
    counts = _whole_fish(spawners)
    others = counts.lazy().select(
        "esu", "year", "value", other="population", other_load="load_id", other_wild="wild"
    )
    matches = (
        counts.lazy()
        .filter(pl.col("value") > 0)
        .join(others, on=["esu", "year", "value"])
        .filter(pl.col("population") != pl.col("other"))
        .filter(pl.col("value").filter(_IS_TELLING).n_unique().over(_PAIR) >= FEWEST_COUNTS)
        .sort(*_PAIR, "year", "value", "load_id", "line", "other_load")
        .unique([*_PAIR, "year"], keep="last", maintain_order=True)
        .collect()
    )
    if matches.is_empty():
        return
    registry, config = warehouse.registry(), warehouse.config
    held = counts.filter(_IS_TELLING).group_by("esu", "population").agg("year")
    years = {(esu, population): set(own) for esu, population, own in held.rows()}
    wholes: dict[Population, tuple[tuple[Any, ...], Copy]] = {}
    for (esu, *ids), rows in matches.partition_by(_PAIR, as_dict=True).items():
        members = registry.populations(esu) if esu in registry.esus else {}
        aside, kept = (members.get(each) for each in ids)
        if not (aside and kept and _are_summed_together(aside, kept)):
            continue
        are_listed = registry.is_declared(aside) and registry.is_declared(kept)
        # Two listed populations are known to be two, so only whole rows count as copies.
        rows = rows.filter(_IS_SAME_ROW) if are_listed else rows
        matched = rows.filter(_IS_TELLING)["year"].to_list()
        is_most = 2 * len(matched) > len(years[esu, aside.id] & years[esu, kept.id])
        # Coarse figures, which take only a few values, match by chance too.
        different = rows.filter(_IS_TELLING)["value"].n_unique()
        if different < max(FEWEST_COUNTS, len(matched) / 4) or not (
            is_most or _longest_run(matched) >= UNBROKEN_YEARS
        ):
            continue
        is_whole = is_most and not are_listed
        loads = ranks.filter(esu=esu)["load_id"].reverse().unique(maintain_order=True).to_list()
        standing = {
            # The greater is kept: a listed name, the newer file's figures, the longer series.
            each: (
                is_whole and registry.is_declared(each),
                0 if is_whole else -sum(map(loads.index, rows[column])),
                len(years[esu, each.id]),
                each.id,
            )
            for each, column in ((aside, "load_id"), (kept, "other_load"))
        }
        if standing[aside] > standing[kept]:
            continue
        if is_whole:
            joining = joining_lines(registry, kept, aside, config)
            remedy = f"so it is left out until you decide. If they are one population, {joining}."
        else:
            remedy = (
                "so those years are left out of its figures until you decide. If they were copied "
                "by mistake, do nothing, or correct the file."
            )
        message = (
            f"{aside.name} has the same counts as {kept.name} in {year_ranges(rows['year'])}, "
            f"{remedy} If both counts are right, {distinct_lines(registry, aside, kept, config)}. "
            "Then ingest the files again."
        )
        code = Code.SAME_COUNTS if is_whole else Code.COPIED_COUNTS
        finding = rows.to_dicts(), code, message
        if not is_whole:
            yield finding
        # Of three alike, two are joined to the third.
        elif aside not in wholes or standing[kept] > wholes[aside][0]:
            wholes[aside] = standing[kept], finding
    yield from (finding for _, finding in wholes.values())


def _whole_fish(spawners: pl.DataFrame) -> pl.DataFrame:
    """Totals and natural-origin counts alike, since sources differ in which they give."""
    natural = pl.coalesce("natural_spawners", pl.col("total_spawners") * pl.col("fraction_wild"))
    return pl.concat(
        spawners.select(
            "esu",
            "population",
            "year",
            "load_id",
            line="source_line",
            value=measure.round(),
            wild=natural,
        )
        for measure in (pl.col("total_spawners"), natural)
    ).drop_nulls("value")


def _are_summed_together(one: Population, other: Population) -> bool:
    is_decided = one.id in other.distinct_from or other.id in one.distinct_from
    return one.kind == other.kind == "population" and not is_decided


def _longest_run(years: Sequence[int]) -> int:
    runs = groupby(enumerate(years), lambda pair: pair[1] - pair[0])
    return max(len(list(run)) for _, run in runs)
