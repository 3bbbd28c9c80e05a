"""Reading index values and adding them to a batch, by month, by year or as means of days."""

import calendar
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cache
from statistics import fmean
from typing import TypeVar

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.readers.ocean.products import UNSTATED, Product
from salmon.ingest.tabular.cells import MISSING_CODES, MISSING_CODES_BUT_99
from salmon.ingest.tabular.table import Row
from salmon.notice_codes import Code

T = TypeVar("T")

# Stands for an impossible value, which unlike a missing one has been reported already.
LEFT_OUT = math.nan
# A month's mean is kept if no more than this many days are missing.
MAX_MISSING_DAYS = 5

_NINES = {9.99, 9.9, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0}


def index_value(
    row: Row, field: str, product: Product, missing: float | None = None
) -> float | None:
    """The cell's value. A row of nines means missing only where the index cannot reach it."""
    low, high = product.limits
    # An upwelling index of -99 is an ordinary winter value.
    codes = MISSING_CODES_BUT_99 if "upwelling" in product.indicator else MISSING_CODES
    value = row.number(field, missing=codes)
    if value is None or value == missing:
        return None
    if low <= value <= high:
        return value + 0.0  # not -0
    return None if abs(value) in _NINES else row.number(field, low, high)


def possible_value(
    batch: Batch, row: Row, field: str, product: Product, missing: float | None = None
) -> float | None:
    """As `index_value`, but an impossible value is reported and comes back as LEFT_OUT."""
    try:
        return index_value(row, field, product, missing)
    except DataError as fault:
        batch.leave_out("cell", fault, dataset="ocean_indices")
        return LEFT_OUT


def sound_rows(
    batch: Batch, rows: Iterable[Row], key: Callable[[Row], T]
) -> Iterator[tuple[Row, T]]:
    """Each row with its date or place. A row where that is impossible is left out."""
    for row in rows:
        try:
            found = key(row)
        except DataError as fault:
            batch.leave_out("row", fault, dataset="ocean_indices")
        else:
            yield row, found


def add_value(
    batch: Batch, line: int, product: Product, when: tuple[int, int | None], value: float | None
) -> None:
    """One month's value, or one year's. None withdraws an older edition's."""
    year, month = when
    if value is None:
        batch.skip(
            Code.MARKED_MISSING, "The value is marked as missing.", line, dataset="ocean_indices"
        )
        whose = {"indicator": product.indicator, "series": product.series}
        batch.withdraw("ocean_indices", line, "value", **whose, year=year, month=month)
        return
    if math.isnan(value):
        return
    batch.add(
        "ocean_indices",
        line,
        indicator=product.indicator,
        series=product.series,
        year=year,
        month=month,
        value=value,
    )
    batch.citation = batch.citation or product.citation


@cache
def _last_day(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def add_monthly_means(
    batch: Batch, product: Product, readings: Iterable[tuple[int, date, float | None]]
) -> None:
    """Monthly means of daily means, from each reading's line, day and value."""
    months: dict[tuple[int, int], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    lines: dict[tuple[int, int], list[int]] = defaultdict(list)
    for line, day, value in readings:
        if value is None:
            batch.skip(
                Code.MARKED_MISSING,
                "The value is marked as missing.",
                line,
                dataset="ocean_indices",
            )
        elif not math.isnan(value):
            months[day.year, day.month][day.day].append(value)
            lines[day.year, day.month].append(line)
    for month, days in months.items():
        if _last_day(*month).day - len(days) > MAX_MISSING_DAYS:
            batch.skip(
                Code.NO_VALUE,
                f"The month lacks more than {MAX_MISSING_DAYS} days, so it has no mean.",
                lines[month][0],
                row_count=len(lines[month]),
                dataset="ocean_indices",
            )
        else:
            add_value(batch, lines[month][0], product, month, fmean(map(fmean, days.values())))


def warn_if_unstated(batch: Batch, product: Product) -> None:
    """Say what the file left open, and where its values went instead."""
    if product.indicator.endswith(UNSTATED):
        lacks, kept = "its station", f"the indicator {product.indicator}"
        remedy = "Add a first line that names it, such as 45N 125W."
    elif product.series in (UNSTATED, "ncei"):
        lacks = f"which version of the {product.indicator.upper()} it holds"
        kept = f"the series '{product.series}'"
        remedy = "Load the publisher's whole file to extend that publisher's series."
    else:
        return
    batch.warn(
        Code.GUESSED_MEANING,
        f"The file does not say {lacks}, so it is kept apart as {kept}. {remedy}",
        dataset="ocean_indices",
    )


def unnamed_index(file: str, examples: str = "PDO, NPGO, MEI or ONI") -> DataError:
    return DataError(
        f"nothing in the file says which index it holds. Add a first line that names it "
        f"({examples}), or copy the values into `salmon template ocean-indices`.",
        file=file,
    )
