"""A result table is declared once, as a typed row.

    class Survey(Row, table="surveys"):
        '''One row for each redd survey.'''

        year: Field[int] = column("Year", "Spawning year.")
        redds: Field[float | None] = column("Redds", "Redds counted.", unit="redds")

The frame's schema, the SQL comments, the data dictionary and a report's headings all come from
that. On a row, `survey.redds` is the value. On the class, `Survey.redds` is the column's name,
which polars takes wherever it takes a name. A column named with one of Python's keywords is
declared with a trailing underscore: `class_` is the column `class`.
"""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from keyword import iskeyword
from types import NoneType
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    Literal,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
    overload,
)

import numpy as np
import polars as pl

T = TypeVar("T")
R = TypeVar("R", bound="Row", covariant=True)
Other = TypeVar("Other", bound="Row")

_DTYPES = {str: pl.String, int: pl.Int64, float: pl.Float64, bool: pl.Boolean}


@dataclass(frozen=True)
class _Description:
    label: str
    meaning: str
    unit: str = ""


def column(label: str, meaning: str, *, unit: str = "") -> Any:
    """`label` is a heading in words. Names, years, flags and pure numbers have no `unit`."""
    return _Description(label, meaning, unit)


# For `x_lower` and `x_upper`, which take their words and their unit from the column `x`.
LIMIT: Any = _Description("{label}, {side} limit", "{Side} 95% limit of {name}.")
OPEN_LIMIT: Any = replace(
    LIMIT, meaning="{Side} 95% limit of {name}. Null beside a lower limit means that it is open."
)


class Field(str, Generic[T]):
    """A column's name, which also knows the column's type and meaning."""

    kind: type
    nullable: bool
    label: str
    meaning: str
    unit: str

    @property
    def description(self) -> str:
        return f"{self.meaning} Unit: {self.unit}." if self.unit else self.meaning

    @property
    def col(self) -> pl.Expr:
        return pl.col(str(self))

    if TYPE_CHECKING:
        # A row's own attribute hides the class's, which these tell the type checker.
        @overload
        def __get__(self, row: None, owner: type) -> Self: ...
        @overload
        def __get__(self, row: "Row", owner: type) -> T: ...
        def __get__(self, row: Any, owner: type) -> Any: ...
        def __set__(self, row: "Row", value: T) -> None: ...


class _KeywordField(Field[T]):
    """A row holds its cell under the column's name, `class`, and is asked for `class_`."""

    if not TYPE_CHECKING:

        def __get__(self, row: "Row | None", owner: type) -> Any:
            return self if row is None else vars(row)[self]


@dataclass_transform(kw_only_default=True)
class Row:
    """Base of every table's declaration. Its docstring says what the table holds.

    A subclass has the columns of its bases, in their order, and then its own. A cell that may be
    null can be left out when a row is made.
    """

    table_name: ClassVar[str] = ""
    declared_fields: ClassVar[tuple[Field[Any], ...]] = ()
    _empty: ClassVar[dict[str, None]] = {}
    _required: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, table: str = "") -> None:
        bases = (base for base in cls.__bases__ if issubclass(base, Row))
        fields = {str(field): field for base in bases for field in base.declared_fields}
        own = inspect.get_annotations(cls, eval_str=True)
        described = {**fields, **_by_column({name: vars(cls)[name] for name in own})}
        for attribute, (name, annotation) in zip(own, _by_column(own).items(), strict=True):
            fields[name] = _field(name, get_args(annotation)[0], described)
            setattr(cls, attribute, fields[name])
        cls.table_name, cls.declared_fields = table, tuple(fields.values())
        cls._empty = dict.fromkeys(fields)
        cls._required = frozenset(name for name, field in fields.items() if not field.nullable)

    def __init__(self, **cells: Any) -> None:
        cells = _by_column(cells)
        self._check_names(cells)
        self.__dict__ = self._empty | cells

    def __repr__(self) -> str:
        cells = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({cells})"

    @classmethod
    def table_meaning(cls) -> str:
        return " ".join((cls.__doc__ or "").split())

    @classmethod
    def _check_names(cls, cells: Mapping[str, Any]) -> None:
        if unknown := cells.keys() - cls._empty.keys():
            raise TypeError(f"{cls.__name__} has no column {', '.join(sorted(unknown))}.")
        if absent := cls._required - cells.keys():
            raise TypeError(f"{cls.__name__} needs {', '.join(sorted(absent))}.")


class Rows(Sequence[R]):
    """A table of one declared type. `frame` holds it, with null in place of NaN and infinity."""

    def __init__(self, row: type[R], source: "pl.DataFrame | Iterable[R | Rows[R]]" = ()) -> None:
        """From a frame that has the declared columns among its own, or from rows and tables."""
        self.row = row
        self.frame = (
            _conformed(row, source) if isinstance(source, pl.DataFrame) else _stacked(row, source)
        )

    @staticmethod
    def of_arrays(row: type[Other], /, **columns: Any) -> "Rows[Other]":
        """From whole columns, which are broadcast against each other and then flattened."""
        columns = _by_column(columns)
        row._check_names(columns)
        arrays = np.broadcast_arrays(*map(np.asarray, columns.values()))
        cells = {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}
        nulls = [None] * arrays[0].size
        frame = pl.DataFrame([_series(f, cells.get(f, nulls)) for f in row.declared_fields])
        return Rows.trusting(row, frame)

    @staticmethod
    def trusting(row: type[Other], frame: pl.DataFrame) -> "Rows[Other]":
        """From a frame that is already exactly as declared."""
        rows: Rows[Other] = Rows.__new__(Rows)
        rows.row, rows.frame = row, frame
        return rows

    def __len__(self) -> int:
        return self.frame.height

    def __iter__(self) -> Iterator[R]:
        return map(self._typed, self.frame.iter_rows(named=True))

    @overload
    def __getitem__(self, place: int) -> R: ...
    @overload
    def __getitem__(self, place: slice) -> "Rows[R]": ...
    def __getitem__(self, place: int | slice) -> "R | Rows[R]":
        if isinstance(place, slice):
            return self._holding(self.frame[place])
        return self._typed(self.frame.row(range(len(self))[place], named=True))

    def first(self) -> R | None:
        return next(iter(self), None)

    def where(self, *tests: pl.Expr) -> "Rows[R]":
        """The rows that pass every test, such as `Survey.year.col > 2000`."""
        return self._holding(self.frame.filter(*tests))

    def having(self, *fields: Field[Any]) -> "Rows[R]":
        """The rows in which none of these is null."""
        if fields and not any(self.frame[field].has_nulls() for field in fields):
            return self
        return self._holding(self.frame.drop_nulls(fields))

    def sorted_by(
        self, *keys: Field[Any] | pl.Expr, descending: bool = False, nulls_last: bool = False
    ) -> "Rows[R]":
        """Rows that tie keep their order."""
        return self._holding(
            self.frame.sort(keys, descending=descending, nulls_last=nulls_last, maintain_order=True)
        )

    def grouped_by(self, field: Field[T]) -> "dict[T, Rows[R]]":
        groups = self.frame.group_by(field, maintain_order=True)
        return {key: self._holding(rows) for (key,), rows in groups}

    def values(self, field: Field[T]) -> list[T]:
        return self.frame[field].to_list()

    def known(self, field: Field[T | None]) -> list[T]:
        """The column's values without its nulls."""
        return self.frame[field].drop_nulls().to_list()

    def _holding(self, frame: pl.DataFrame) -> "Rows[R]":
        return Rows.trusting(self.row, frame)

    def _typed(self, cells: dict[str, Any]) -> R:
        row = self.row.__new__(self.row)
        row.__dict__ = cells
        return row


def limited(field: Field[Any], values: Iterable[Any]) -> dict[str, Any]:
    """The cells `x`, `x_lower` and `x_upper`, from an estimate and its two limits."""
    return dict(zip((str(field), f"{field}_lower", f"{field}_upper"), values, strict=True))


def _by_column(by_attribute: Mapping[str, T]) -> dict[str, T]:
    return {name.removesuffix("_"): value for name, value in by_attribute.items()}


def _field(name: str, annotation: Any, described: Mapping[str, Any]) -> Field[Any]:
    field: Field[Any] = _KeywordField(name) if iskeyword(name) else Field(name)
    is_union = get_origin(annotation) not in (None, Literal)
    choices = get_args(annotation) if is_union else (annotation,)
    (kind,) = (choice for choice in choices if choice is not NoneType)
    field.kind = type(get_args(kind)[0]) if get_origin(kind) is Literal else kind
    field.nullable = NoneType in choices
    own = described[name]
    field.label, field.meaning, field.unit = own.label, own.meaning, own.unit
    if own in (LIMIT, OPEN_LIMIT):
        figure, _, side = name.rpartition("_")
        words = {"name": figure, "label": described[figure].label, "side": side}
        field.label = own.label.format(**words)
        field.meaning = own.meaning.format(**words, Side=side.capitalize())
        field.unit = described[figure].unit
    return field


def _conformed(row: type[Row], frame: pl.DataFrame) -> pl.DataFrame:
    def conform(field: Field[Any]) -> pl.Expr:
        cells = field.col.cast(_DTYPES[field.kind])
        return pl.when(cells.is_finite()).then(cells) if field.kind is float else cells

    return frame.select(map(conform, row.declared_fields))


def _stacked(row: type[Row], parts: Iterable[Row | Rows[Row]]) -> pl.DataFrame:
    frames = []
    for _, alike in groupby(parts, lambda part: isinstance(part, Rows)):
        run = list(alike)
        frames += [part.frame for part in run if isinstance(part, Rows)] or [_frame(row, run)]
    return pl.concat(frames, rechunk=True) if frames else _frame(row, [])


def _frame(row: type[Row], rows: Sequence[object]) -> pl.DataFrame:
    cells = [vars(one) for one in rows]
    return pl.DataFrame([_series(f, [one[f] for one in cells]) for f in row.declared_fields])


def _series(field: Field[Any], values: Sequence[Any] | np.ndarray) -> pl.Series:
    name, kind = str(field), field.kind
    if kind is float:
        numbers = np.asarray(values, float)
        return pl.Series(name, np.where(np.isinf(numbers), np.nan, numbers), nan_to_null=True)
    values = values.tolist() if isinstance(values, np.ndarray) else values
    # NaN is the one value that differs from itself.
    return pl.Series(
        name, [None if v is None or v != v else kind(v) for v in values], _DTYPES[kind]
    )
