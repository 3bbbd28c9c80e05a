"""A harvest cannot be less than the fisheries that it is made of."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from salmon.ingest.file_checks import figure
from salmon.wording import listed, year_ranges

_PARTS = {"mainstem": ("zone6", "zones1-5"), "total": ("ocean", "mainstem", "tributary")}
# Catches are estimates, and are often rounded by this share of themselves.
_CATCH_ROUNDING = 0.01

_Row = dict[str, Any]


def harvests_below_parts(
    column: str, in_use: pl.DataFrame, held: pl.DataFrame, loads: Mapping[int, Mapping[str, Any]]
) -> Iterator[tuple[list[_Row], str]]:
    """The rows of each fishery whose rate or catch is too small, with the warning about them."""
    key = ["esu", "population", "year", "fishery"]
    in_use = in_use.filter(pl.len().over(key[:-1]) > 1)
    if in_use.is_empty():
        return
    years: dict[tuple[Any, ...], dict[str, _Row]] = defaultdict(dict)
    for row in in_use.join(held.select(*key, "wild_fraction"), on=key).sort(key).to_dicts():
        years[row["esu"], row["population"], row["year"]][row["fishery"]] = row
    found = defaultdict(list)
    for fisheries in years.values():
        for whole in (fisheries[name] for name in _PARTS if name in fisheries):
            parts = _parts(column, whole["fishery"], whole, fisheries)
            # The papers' own figures are not the user's to correct.
            own = [r for r in (whole, *parts) if loads[r["load_id"]]["authority"] != "published"]
            if parts and own and _is_below(column, whole, parts):
                names = (whole["esu"], whole["population"], whole["fishery"])
                found[*names, own[0]["load_id"]].append((own[0], whole, parts))
    for cases in found.values():
        (first, whole, parts), rows = cases[0], [case[0] for case in cases]
        whole_said, *parts_said = (
            f"{row['fishery']} {figure(row['value'])}"
            + f" in {loads[row['load_id']]['file_name']}" * (row["load_id"] != first["load_id"])
            for row in (whole, *parts)
        )
        together = _together(column, [_value(column, part, whole) for part in parts])
        message = (
            f"{'Harvest rate' if column == 'rate' else 'Catch'}: in "
            f"{year_ranges(row['year'] for row in rows)} the {whole['fishery']} figure is below "
            f"its parts. {first['year']} has {whole_said}, against {listed(parts_said)}"
            f"{f', which come to {figure(together)}' * (len(parts) > 1)}. They cannot all be "
            "right, and are loaded as given."
        )
        yield rows, message


def _parts(column: str, name: str, whole: _Row, fisheries: Mapping[str, _Row]) -> list[_Row]:
    """The fisheries within this one. The mainstem is its own figure or its zones, if more."""
    parts = []
    for part in _PARTS.get(name, ()):
        rivals = (
            [fisheries[part]] if part in fisheries else [],
            _parts(column, part, whole, fisheries),
        )
        parts += max(
            rivals, key=lambda rows: _together(column, [_value(column, r, whole) for r in rows])
        )
    return parts


def _value(column: str, row: _Row, whole: _Row) -> float:
    """A whole that counts only wild fish is held against the wild fish of its parts."""
    is_wild = column == "catch" and whole["wild_fraction"] == 1 and row["wild_fraction"] is not None
    return float(row["value"] * (row["wild_fraction"] if is_wild else 1))


def _together(column: str, values: list[float]) -> float:
    """Each fishery takes its rate of the fish that the one before it left."""
    return 1 - math.prod(1 - rate for rate in values) if column == "rate" else sum(values)


def _is_below(column: str, whole: _Row, parts: list[_Row]) -> bool:
    """Even if the whole was rounded down, and every part up."""
    values = [_value(column, part, whole) for part in parts]
    least = _together(column, [max(value - _rounding(column, value), 0) for value in values])
    return bool(whole["value"] + _rounding(column, whole["value"]) < least + 1e-9)


def _rounding(column: str, value: float) -> float:
    """Half of the last digit written. A rate is taken as written at least to a whole percent."""
    if column == "rate":
        return 0.5 / 10.0 ** max(len(f"{value:.6f}".rstrip("0").partition(".")[2]), 2)
    return max(0.5, _CATCH_ROUNDING * value * (value % 10 == 0))
