"""What a reader produces from one file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any, Literal, TypeVar

import polars as pl

from salmon.config import Config
from salmon.errors import DataError
from salmon.ingest.identify import Identifier
from salmon.notice_codes import Code
from salmon.registry import Registry
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.loads import Notice

T = TypeVar("T")

# Datasets of names, not of things observed.
NAMES = ("esus", "populations")
# Beyond this many, impossible values with one message are counted together.
_FAULTS_LISTED_SINGLY = 100


class Batch:
    """Collects one file's observations, warnings and skipped rows."""

    def __init__(self, registry: Registry, config: Config) -> None:
        self.config = config
        self.identify = Identifier(registry, config, self.add, self.warn)
        self.citation: str | None = None
        # The file's own date. Left unset, `editions` finds one.
        self.edition: date | None = None
        # The impossible values that were left out. A strict load is refused if there is any.
        self.faults: list[DataError] = []
        self._rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._frames: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._withdrawn: list[dict[str, Any]] = []
        self._notices: dict[Notice, Notice] = {}

    def add(self, dataset: str, line: int, **values: Any) -> None:
        """One observation. Leave out `series` to correct or extend the series in use."""
        self._rows[dataset].append({"source_line": line, **values})

    def add_frame(self, dataset: str, frame: pl.DataFrame) -> None:
        """Many observations at once, with a `source_line` column."""
        self._frames[dataset].append(frame)

    def withdraw(self, dataset: str, line: int, field: str, **key: Any) -> None:
        """A cell that is marked as missing, and not merely blank, withdraws an older edition's."""
        self._withdrawn.append({"dataset": dataset, "source_line": line, "field": field, **key})

    def withdrawn(self) -> pl.DataFrame | None:
        return pl.DataFrame(self._withdrawn, infer_schema_length=None) if self._withdrawn else None

    def rows_of(self, dataset: str) -> list[dict[str, Any]]:
        """Those given to `add` so far."""
        return self._rows.get(dataset, [])

    def cite(self, source: str, contributors: Iterable[str | None]) -> None:
        """Set the citation, crediting each contributor that the file names."""
        credited = "; ".join(sorted(set(filter(None, contributors))))
        self.citation = f"{source} Contributed by {credited}." if credited else source

    def warn(self, code: Code, message: str, line: int | None = None, **about: Any) -> None:
        """Flag something that loads anyway. `about` takes the other fields of Notice."""
        self._note(Notice("warning", message, source_line=line, code=code, **about))

    def skip(self, code: Code, reason: str, line: int | None = None, **about: Any) -> None:
        """Count a row that is left out. Rows with one reason make one notice."""
        self._note(Notice("skipped", reason, source_line=line, code=code, **about))

    def leave_out(
        self, what: Literal["cell", "row", "year's set of ages"], fault: DataError, **about: Any
    ) -> None:
        """Report an impossible value that costs its cell or row, but not the rest of the file.

        The reader need count nothing: `faults` refuses a file with too many, or a tiny table with
        any. Two possible values that contradict each other are a matter for `warn`.
        """
        self.faults.append(fault)
        _, in_sheet, sheet = fault.file.rpartition(", sheet ")
        message = f"A {what}{f' of sheet {sheet}' if in_sheet else ''} is left out: {fault.problem}"
        notice = Notice(
            "warning",
            message,
            source_line=fault.line,
            source_column=fault.column,
            code=Code.IMPOSSIBLE_VALUE,
            **about,
        )
        if len(self.faults) > _FAULTS_LISTED_SINGLY:
            self._note(notice)
        else:
            self._notices[notice] = notice

    def cell(self, read: Callable[[str], T], field: str, **about: Any) -> T | None:
        """`read(field)`, as in `batch.cell(row.count, "redds")`; None if it has to be left out."""
        try:
            return read(field)
        except DataError as fault:
            self.leave_out("cell", fault, **about)
            return None

    @contextmanager
    def leaving_out_row(self) -> Iterator[None]:
        """An error within costs the row being read, so add nothing before its last read."""
        try:
            yield
        except DataError as fault:
            self.leave_out("row", fault)

    @property
    def notices(self) -> list[Notice]:
        return list(self._notices.values())

    def frames(self) -> dict[str, pl.DataFrame]:
        """The observations by dataset, each frame holding every key column."""
        frames = {}
        for name, dataset in DATASETS.items():
            parts = [part for part in self._frames.get(name, ()) if part.height]
            if rows := self._rows.get(name):
                parts.append(pl.DataFrame(rows, infer_schema_length=None, strict=False))
            if parts:
                frame = pl.concat(parts, how="diagonal_relaxed") if parts[1:] else parts[0]
                absent = [pl.lit(None).alias(key) for key in dataset.key if key not in frame]
                frames[name] = frame.with_columns(absent) if absent else frame
        return frames

    def _note(self, notice: Notice) -> None:
        alike = replace(notice, source_line=None, row_count=0)
        if first := self._notices.get(alike):
            rows, years = first.row_count + notice.row_count, {*first.years, *notice.years}
            notice = replace(first, row_count=rows, years=sorted(years))
        self._notices[alike] = notice
