"""Any result table in words and sensible digits, from what its columns declare."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

from salmon.pipeline.analysis import NoteRow, Origin, analysis_named
from salmon.pipeline.tables import Field, Row, Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.glances.parts import share, yes_or_no
from salmon.reports.noted import printed_name

_RISK = re.compile(r"risk_\d+|(median_)?p10+(_.*)?|p_below")
_CHANCE = re.compile(r"power(_.*)?|p_no_surplus|probability|weight")
_OF_A_GOAL = ("share_of_threshold", "share_of_goal")
_P_VALUE = re.compile(r"p|p_value|.*_p")
_CRITERION = re.compile(r"aicc?|bic_.*|delta|loglik|log_likelihood")
_SIDE = re.compile(r"(.*_)?(lower|upper)(_80)?")
# A heading or a percent sign already says these.
_PLAIN_UNITS = ("", "fish", "fraction", "probability")
_SMALL_SHARE = 0.1


def declared_row(origin: Origin, table: str) -> type[Row]:
    rows: list[type[Row]] = [*analysis_named(origin.analysis).rows, NoteRow]
    return next(row for row in rows if row.table_name == table)


def in_words(origin: Origin, rows: Rows[Row], names: Sequence[str]) -> Listing:
    """The columns with these names, in that order."""
    fields = {str(field): field for field in rows.row.declared_fields}
    return Listing(rows, [_column(origin, rows, fields[name]) for name in names])


def _column(origin: Origin, rows: Rows[Row], field: Field[Any]) -> Column[Row]:
    form = _form(origin, rows, field)
    needs_unit = field.kind is float and field.unit not in (*_PLAIN_UNITS, field.label.lower())

    def cell(row: Row) -> str:
        value = vars(row)[field]
        if value is None:
            return fmt.MISSING
        # As in the short table, a mean that is mostly modeled is not set against its minimum.
        if field == "share_of_threshold" and vars(row).get("meets_threshold", True) is None:
            return "too few counts"
        return form(value)

    heading = f"{field.label} ({field.unit})" if needs_unit else field.label
    return Column(heading, cell, field.kind in (int, float))


def _form(origin: Origin, rows: Rows[Row], field: Field[Any]) -> Callable[[Any], str]:
    if field.kind is str:
        if field in ("population", "group"):
            return lambda key: printed_name(origin, key) if key in origin.populations else key
        return str
    if field.kind is bool:
        return yes_or_no
    if field.kind is int:
        # A year has no unit, and takes no comma.
        return fmt.number if field.unit else str
    if field.unit == "probability":
        return fmt.risk if _RISK.fullmatch(field) else fmt.chance
    if field.unit == "fraction":
        if _CHANCE.fullmatch(field):
            return fmt.chance
        if field in _OF_A_GOAL:
            return fmt.rough_percent
        is_small = median([abs(part) for part in rows.known(field) if part] or [1]) < _SMALL_SHARE
        return partial(share, decimals=int(is_small))
    if field.unit in ("fish", "redds"):
        return fmt.fish if _is_estimate(rows, field) else fmt.number
    if _P_VALUE.fullmatch(field):
        return fmt.p_value
    return partial(fmt.number, decimals=1) if _CRITERION.fullmatch(field) else fmt.significant


def _is_estimate(rows: Rows[Row], field: Field[Any]) -> bool:
    """Whether it is a limit or has limits. A count is printed to the last fish."""
    names = rows.frame.columns
    following = names[names.index(field) + 1 :][:2]
    return bool(_SIDE.fullmatch(field)) or f"{field}_lower" in names or "lower" in following
