"""Columns that many result tables share, as in `year: Field[int] = columns.YEAR`."""

from collections.abc import Sequence
from typing import Any, TypedDict, TypeVar

import numpy as np

from salmon.pipeline.tables import Field, Row, Rows, column

MPG = column("Major population group", "Major population group.")
SERIES = column("Series", "The series of observations used.")
YEAR = column("Year", "Spawning year.")
BROOD_YEAR = column("Brood year", "Year in which the parents spawned.")
SMOLT_YEAR = column("Smolt year", "Year of migration to sea.")
FIRST_YEAR = column("First year", "First year of the span.")
LAST_YEAR = column("Last year", "Last year of the span.")
REASON = column("Reason", "Why there is no figure, or why it needs care.")
# The series of counts made from a total and the fraction wild of the years around it.
FROM_TOTALS = "total x nearby fraction wild"


class OfPopulation(Row):
    """The first column of every table that is by population."""

    population: Field[str] = column("Population", "Population slug within the ESU.")


class YearsUsed(TypedDict):
    n: int
    first_year: int | None
    last_year: int | None


def years_used(years: Sequence[int] | np.ndarray) -> YearsUsed:
    first, last = min(years, default=None), max(years, default=None)
    return YearsUsed(n=len(years), first_year=first, last_year=last)


def lower_limit(of: str, *, unit: str = "") -> Any:
    """For a table's one interval, whose columns are plain `lower` and `upper`."""
    return column("Lower limit", f"Lower 95% limit of {of}.", unit=unit)


def upper_limit(of: str, *, unit: str = "") -> Any:
    return column("Upper limit", f"Upper 95% limit of {of}.", unit=unit)


P = TypeVar("P", bound=OfPopulation)


def of_population(rows: Rows[P], population: str) -> Rows[P]:
    return rows.where(OfPopulation.population.col == population)
