"""The contract for an analysis. The module `<topic>/<name>.py` defines it, as ANALYSIS."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar, get_args

import polars as pl

from salmon.display import or_plain_text
from salmon.errors import UnknownTableError, UsageError
from salmon.names import did_you_mean
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import Esu, Population
from salmon.wording import counted

if TYPE_CHECKING:
    from salmon.reports.notebook import Plot

R = TypeVar("R", bound=Row)

# Each topic's analyses. They are listed here so that a command imports only the one that it runs.
TOPICS = {
    "status": (
        "abundance",
        "combined-spawners",
        "population-facts",
        "trends",
        "viability",
        "cross-checks",
        "forecast",
        "hindcast",
        "run-forecast",
        "run-status",
    ),
    "reconstruction": ("brood-table",),
    "productivity": ("stock-recruit", "periods", "goals"),
    "risk": ("extinction", "matrix", "scenarios", "survival-gap"),
    "life_cycle": ("life-cycle",),
    "hydrosystem": ("survival-index", "drivers", "mortality", "river-what-if"),
}
_TOPIC_OF = {name: topic for topic, names in TOPICS.items() for name in names}

NoteKind = Literal["assumed", "imputed", "borrowed", "boundary", "failed", "omitted", "caution"]


@dataclass(frozen=True)
class Note:
    """An assumed, imputed or borrowed input, or a fit that failed or sits on a boundary.

    The message is for the terminal and SQL, and leaves out the population's name. `years` is the
    part of it that lists years. Notes that say the same thing share a `key`, by which a report's
    template asks for them and words them from their `facts`. Advice on options has no key.
    """

    kind: NoteKind
    message: str
    population: str | None = None
    years: str | None = None
    key: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)


class NoteRow(Row, table="notes"):
    """Assumptions and cautions."""

    kind: Field[NoteKind] = column("Kind", f"One of {', '.join(get_args(NoteKind))}.")
    population: Field[str | None] = column("Population", "The population; null for all of them.")
    message: Field[str] = column("Note", "What a reader must know about the result.")


class Naming(Protocol):
    """An ESU and the names of its series, which both a Study and an Origin have."""

    @property
    def esu(self) -> Esu: ...
    @property
    def populations(self) -> Mapping[str, Population]: ...
    def name_of(self, population: str) -> str: ...


@dataclass(frozen=True)
class Origin:
    """What a result was computed for. It holds nothing of the warehouse."""

    analysis: str
    options: Mapping[str, Any]
    esu: Esu
    populations: Mapping[str, Population]
    selected: Sequence[str] = ()
    years: tuple[int, int] | None = None

    def name_of(self, population: str) -> str:
        known = self.populations.get(population)
        return known.name if known else population


@dataclass(frozen=True)
class Result(Mapping[str, pl.DataFrame]):
    """A mapping of tables by name, the main one first, and what a reader must know about them."""

    tables: Mapping[str, pl.DataFrame]
    notes: Sequence[Note] = ()
    origin: Origin | None = field(default=None, compare=False)

    @classmethod
    def of(
        cls,
        tables: Sequence[type[Row]],
        parts: Iterable[Row | Rows[Row]],
        notes: Iterable[Note] = (),
    ) -> "Result":
        """Every one of `tables`, from rows and pieces of tables given in any order."""
        gathered: dict[type[Row], list[Row | Rows[Row]]] = {table: [] for table in tables}
        for part in parts:
            gathered[part.row if isinstance(part, Rows) else type(part)].append(part)
        frames = {table.table_name: Rows(table, own).frame for table, own in gathered.items()}
        return cls(frames, list(notes))

    def __getitem__(self, table: str) -> pl.DataFrame:
        if table not in self.tables:
            hint = did_you_mean(str(table), self.tables)
            raise UnknownTableError(f"The result has no table '{table}'. {hint}")
        return self.tables[table]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)

    def __repr__(self) -> str:
        whose = f" of {self.origin.analysis} for {self.origin.esu.name}" if self.origin else ""
        sizes = ", ".join(f"{name} ({counted(len(rows), 'row')})" for name, rows in self.items())
        return f"<Result{whose}: {sizes or 'no tables'}; {counted(len(self.notes), 'note')}>"

    @or_plain_text
    def _repr_html_(self) -> str:
        from salmon.reports.notebook import result_html

        return result_html(self)

    def chart(self) -> "Plot":
        """The main chart. It shows itself in Jupyter, and `.save(path)` writes SVG, PDF or PNG."""
        from salmon.reports.notebook import chart_of

        return chart_of(self)

    def rows(self, table: type[R]) -> Rows[R]:
        """A table as the typed rows that declare it."""
        return Rows.trusting(table, self[table.table_name])

    def all_tables(self) -> dict[str, pl.DataFrame]:
        """The tables and then the notes, with null in place of NaN and infinity."""
        notes = Rows(
            NoteRow,
            (
                NoteRow(kind=note.kind, population=note.population, message=note.message)
                for note in dict.fromkeys(self.notes)
            ),
        )
        finite = {name: _finite(frame) for name, frame in self.tables.items()}
        return finite | {NoteRow.table_name: notes.frame}


@dataclass(frozen=True)
class Analysis:
    """`run(study, **options)` returns a Result or raises MissingDataError.

    Its keyword arguments, each `Annotated[type, "help"]`, become the command's options. `rows`
    declares its tables. `tables` and `columns` give their meanings by name.
    """

    summary: str
    run: Callable[..., Result]
    tables: Mapping[str, str]
    columns: Mapping[str, str]
    rows: Sequence[type[Row]] = ()

    @classmethod
    def of(cls, summary: str, run: Callable[..., Result], rows: Sequence[type[Row]]) -> "Analysis":
        tables = {row.table_name: row.table_meaning() for row in rows}
        columns = {str(f): f.meaning for row in reversed(rows) for f in row.declared_fields}
        return cls(summary, run, tables, columns, rows)


def analysis_names() -> list[str]:
    return sorted(_TOPIC_OF)


def analysis_named(name: str) -> Analysis:
    if name not in analysis_names():
        raise UsageError(f"Unknown analysis '{name}'. {did_you_mean(name, analysis_names())}")
    module = importlib.import_module(f"salmon.pipeline.{_TOPIC_OF[name]}.{name.replace('-', '_')}")
    analysis: Analysis = module.ANALYSIS
    return analysis


def _finite(frame: pl.DataFrame) -> pl.DataFrame:
    floats = [pl.col(name) for name, dtype in frame.schema.items() if dtype.is_float()]
    return frame.with_columns(pl.when(column.is_finite()).then(column) for column in floats)
