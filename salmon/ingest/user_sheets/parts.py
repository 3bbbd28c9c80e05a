"""Rows that give one figure twice, and differ in a column that is not read.

Rows for two transects are parts of a total, and the later is no correction of the first.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.user_sheets.placing import CellKeys
from salmon.notice_codes import Code


class _Pair(NamedTuple):
    """A cell, the earlier line that gives its figure, and the heading that tells the two apart."""

    keys: CellKeys
    earlier: int
    heading: str
    values: tuple[Any, Any]


class Parts:
    def __init__(self) -> None:
        self._first: dict[Hashable, tuple[CellKeys, Any]] = {}
        self._pairs: list[_Pair] = []

    def add(self, figure: Hashable, keys: CellKeys, value: Any) -> None:
        layout, row = keys.layout, keys.row
        if not layout.passed_over or keys.column.places[0] in layout.constant_places:
            return
        # Two mappings can each read some rows of one table.
        sheet = layout.sources.get(row.line, row).table.sheet
        first, earlier = self._first.setdefault((sheet, figure), (keys, value))
        if first is keys:
            return
        before, now = first.layout.cells_passed_over(first.row), layout.cells_passed_over(row)
        differing = [h for h in now if now[h].casefold() != before.get(h, now[h]).casefold()]
        if differing:
            # A column of names is likelier to be the cause than one of numbers.
            heading = min(differing, key=lambda h: not now[h][:1].isalpha())
            self._pairs.append(_Pair(keys, first.row.line, heading, (earlier, value)))

    def judge(self, batch: Batch) -> None:
        """Refuse the table just read if it has parts. One that only repeats its totals loads."""
        pairs, self._pairs = self._pairs, []
        repeated = defaultdict(set)
        for pair in pairs:
            if pair.values[0] != pair.values[1]:
                raise _refusal(pair)
            if isinstance(pair.values[0], int | float) and pair.values[0]:
                repeated[pair.keys.column.label].add(pair.values[0])
        # Two reaches can have one count by chance, but hardly in every year.
        if repeated and all(len(values) < 2 for values in repeated.values()):
            raise _refusal(pairs[0])
        for pair in pairs if repeated else ():
            batch.warn(
                Code.GUESSED_MEANING,
                f"Rows that differ in '{pair.heading}' give the same '{pair.keys.column.label}', "
                "which is read once, as the whole. If they are parts, give one row with the total.",
                pair.keys.row.line,
                source_column=pair.heading,
            )


def _refusal(pair: _Pair) -> DataError:
    layout, column, row = pair.keys.layout, pair.keys.column, pair.keys.row
    keep = " If a row holds it already, choose that row with `keep`." * layout.is_mapped
    return layout.error(
        f"lines {pair.earlier} and {row.line} give '{column.label}' twice for one year, and differ "
        f"in this column, which salmon does not hold. Give one row with the total.{keep}",
        pair.heading,
        row.line,
    )
