"""Reasons why a fit failed or needs care, as cells and as notes."""

from collections.abc import Mapping
from math import sqrt

from salmon.pipeline.analysis import Note

AUTOCORRELATED = (
    "Good and bad broods come in streaks, so any limits that do not allow for streaks are too "
    "narrow, and their P values too small."
)


def those_that_apply(cautions: Mapping[str, bool]) -> str | None:
    return " ".join(text for text, applies in cautions.items() if applies) or None


def autocorrelation_notes(population: str, lag_one: float | None, broods: int | None) -> list[Note]:
    in_runs = lag_one and broods and lag_one > 2 / sqrt(broods)
    return [Note("caution", AUTOCORRELATED, population, key="broods_in_runs")] if in_runs else []
