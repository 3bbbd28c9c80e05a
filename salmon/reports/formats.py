"""Numbers as a report prints them. A missing value is a dash, never "nan"."""

import math
from collections.abc import Callable, Iterable
from typing import Protocol, TypeGuard

from salmon.pipeline.tables import Row
from salmon.wording import listed, year_ranges

MISSING = "–"
_NUMBER_WORDS = "none one two three four five six seven eight nine ten".split()  # noqa: SIM905


def _known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if not _known(value):
        return MISSING
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits, for estimates that are not known to the last fish."""
    if not _known(value) or value == 0:
        return number(value)
    rounded = float(f"{value:.{digits - 1}e}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded)))
    if not -9 <= decimals <= 8:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return number(rounded, max(decimals, 0))


def percent(share: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    return f"{number(share * 100, decimals, signed=signed)}%" if _known(share) else MISSING


def chance(probability: float | None) -> str:
    """A modelled probability, which is never printed as certain."""
    if not _known(probability):
        return MISSING
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else percent(probability)


def p_value(p: float | None) -> str:
    return "<0.001" if _known(p) and p < 0.001 else number(p, 3)


def year(value: int | None) -> str:
    return MISSING if value is None else str(value)


def span(first: int | None, last: int | None) -> str:
    return year(first) if first == last else f"{year(first)}–{year(last)}"


class _Spanning(Protocol):
    @property
    def first_year(self) -> int | None: ...
    @property
    def last_year(self) -> int | None: ...


def span_of(row: _Spanning) -> str:
    return span(row.first_year, row.last_year)


def interval(lower: str, upper: str) -> str:
    """Two formatted limits. One that is missing leaves the interval open on that side."""
    if MISSING in (lower, upper):
        return MISSING if lower == upper else f"≥ {lower}" if upper == MISSING else f"≤ {upper}"
    return f"{lower} to {upper}"


def with_interval(estimate: str, lower: str, upper: str) -> str:
    limits = interval(lower, upper)
    # Limits that print as the estimate does, such as >99%, add nothing.
    if estimate == lower == upper and estimate.startswith(("<", ">")):
        return estimate
    return estimate if MISSING in (estimate, limits) else f"{estimate} ({limits})"


def with_limits(row: Row, field: str, form: Callable[[float | None], str]) -> str:
    """A row's figure `x` with its limits, `x_lower` and `x_upper`."""
    return with_interval(*(form(getattr(row, f"{field}{end}")) for end in ("", "_lower", "_upper")))


def p_statement(p: float) -> str:
    """As "P = 0.026" or "P < 0.001"."""
    return f"P = {p_value(p)}".replace("= <", "< ")


def extent(least: str, most: str) -> str:
    """Two formatted ends of a range, or one if they print alike."""
    return least if least == most else f"{least} to {most}"


def year_list(years: Iterable[int]) -> str:
    """Years as runs, joined as in a sentence."""
    return listed(year_ranges(years).replace("-", "–").split(", "))


def spelled(count: int) -> str:
    """A count within a sentence: in words up to ten, and "none" for zero."""
    return _NUMBER_WORDS[count] if 0 <= count < len(_NUMBER_WORDS) else number(count)


def fish(spawners: float | None) -> str:
    """An estimate: to two digits, and never to a fraction of a fish."""
    return significant(spawners, 2) if spawners and spawners >= 10 else number(spawners)


def risk(chance: float | None) -> str:
    """No finer than the hindcast can support."""
    if chance is None:
        return MISSING
    if chance < 0.1:
        return "under 10%"
    return "over 90%" if chance > 0.9 else percent(round(chance * 20) / 20)


def rough_percent(share: float | None) -> str:
    """To two digits at most. A near miss is not rounded to 100%, nor a trace to nothing."""
    if not _known(share):
        return MISSING
    if 0 < share < 0.005:
        return "under 1%"
    return percent(min(share, 0.99)) if share < 1 else f"{significant(share * 100, 2)}%"


def yearly_rate(slope: float | None, decimals: int = 1) -> str:
    """A slope in log spawners as a percentage a year."""
    return percent(None if slope is None else math.expm1(slope), decimals, signed=True)
