"""Warnings about the series that a load's rows go into.

Call these before the load is appended, since it may bring another series into use.
"""

from collections.abc import Iterator
from difflib import SequenceMatcher

import polars as pl

from salmon.names import words
from salmon.notice_codes import Code
from salmon.warehouse import Warehouse
from salmon.warehouse.changes import may_have_rivals
from salmon.warehouse.datasets import DATASETS, Dataset
from salmon.warehouse.jacks import WITH_JACKS, belongs_in
from salmon.warehouse.loads import Load, Notice, lacks_series
from salmon.warehouse.view_reading import planned_once
from salmon.wording import listed

_ALIKE = 0.75


def mistyped_series(warehouse: Warehouse, load: Load) -> Iterator[Notice]:
    """A typed file's new series whose name is nearly that of another."""
    for name, frame in load.frames.items() if load.authority == "typed" else ():
        if "series" in DATASETS[name].key and frame["series"].count():
            yield from _near_another(warehouse, DATASETS[name], frame.drop_nulls("series"))


def _near_another(warehouse: Warehouse, dataset: Dataset, rows: pl.DataFrame) -> Iterator[Notice]:
    scope = list(dataset.rivals_within or dataset.key[:1])
    held = planned_once(
        warehouse, f"SELECT DISTINCT {', '.join(scope)}, series FROM latest.{dataset.name}"
    )
    known = sorted(set(held["series"]))
    # In the file itself, the rarer of two like names is the slip.
    named = rows["series"].value_counts().sort("count", "series", descending=True)["series"]
    for series in named:
        near = [other for other in known if _is_slip_for(series, other)]
        if series in known or not near:
            known.append(series)
            continue
        own = rows.filter(series=series).sort("source_line")
        first = own.row(0, named=True)
        beside = sorted(held.filter(**{name: first[name] for name in scope})["series"])
        meant = next((other for other in near if other in beside), near[0])
        others = f" The series held are {listed(map(repr, beside))}." * bool(beside)
        yield Notice(
            "warning",
            f"'{series}' starts a new series, and corrects no other.{others} If you meant "
            f"'{meant}', retract this load with `salmon undo`, correct the name and load it again.",
            own["source_line"].n_unique(),
            first["source_line"],
            esu=first.get("esu"),
            population=first.get("population"),
            code=Code.MISSPELLED_SERIES,
            name=series,
        )


def _is_slip_for(new: str, held: str) -> bool:
    """Names that differ only in a number or in their jacks are meant to differ."""
    a, b = (words(name.removesuffix(WITH_JACKS)) for name in (new, held))
    joined = "".join(a), "".join(b)
    if joined[0] == joined[1]:
        return a != b
    first, second = ("".join(filter(str.isalpha, name)) for name in joined)
    if first == second or set(b) < set(a):
        return False
    is_shuffled = sorted(first) == sorted(second)
    return is_shuffled or set(a) < set(b) or SequenceMatcher(None, first, second).ratio() >= _ALIKE


def series_joined(warehouse: Warehouse, load: Load) -> Iterator[Notice]:
    """Rows that name no series, where there are several to choose from."""
    for name, frame in load.frames.items():
        dataset = DATASETS[name]
        if (
            dataset.rivals_within
            and lacks_series(dataset, frame)
            and may_have_rivals(warehouse, dataset)
        ):
            yield from _joined_among_rivals(
                warehouse, dataset, frame.filter(pl.col("series").is_null())
            )


def _joined_among_rivals(
    warehouse: Warehouse, dataset: Dataset, rows: pl.DataFrame
) -> Iterator[Notice]:
    scope = list(dataset.rivals_within)
    rivalled = planned_once(
        warehouse,
        f"SELECT {', '.join(scope)}, any_value(series) FILTER (in_use) AS joined, "
        "list_sort(list(DISTINCT series) FILTER (NOT in_use)) AS rivals "
        f"FROM latest.{dataset.name} GROUP BY ALL HAVING NOT bool_and(in_use)",
    )
    if dataset.name == "run_counts":
        rows = rows.join(rivalled, on=scope).filter(belongs_in("joined"))
    subjects = (
        rows.group_by(scope)
        .agg(line=pl.min("source_line"), lines=pl.n_unique("source_line"))
        .join(rivalled, on=scope)
        .sort("line", *scope)
    )
    for row in subjects.iter_rows(named=True):
        what = row.get("indicator") or dataset.name.replace("_", " ")
        yield Notice(
            "warning",
            f"No series is named, so this joins '{row['joined']}', the series of {what} in use. "
            f"Also held: {listed(row['rivals'])}. To choose, add a column 'series'.",
            row["lines"],
            row["line"],
            dataset=dataset.name,
            esu=row.get("esu"),
            population=row.get("population"),
            code=Code.ASSUMPTION,
        )
