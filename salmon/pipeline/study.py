"""One ESU as one warehouse shows it: the data, filters and results that analyses share."""

import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np
import polars as pl

from salmon.display import card, or_plain_text, table
from salmon.errors import MissingDataError, UsageError
from salmon.pipeline.analysis import NoteRow, Origin, Result, analysis_named, analysis_names
from salmon.pipeline.options import checked, checked_options, checked_years
from salmon.pipeline.tables import Field, Row, Rows
from salmon.registry import Population, synthetic
from salmon.warehouse import Warehouse
from salmon.warehouse.results import Run
from salmon.warehouse.sqltext import literal
from salmon.warehouse.view_reading import no_rows, view_columns, view_rows

T = TypeVar("T")
R = TypeVar("R", bound=Row)
DEFAULT_SEED = 1
# These views are the rows in use of another, which is slow to plan and is read as well.
_IN_USE_OF = {"spawners": "spawner_series", "run_counts": "run_count_series"}
# These belong to no ESU, and an invented one has no part in them.
_OF_THE_REAL_WORLD = ("ocean_indices", "ocean_covariates", "dam_operations")


@dataclass
class Findings:
    """Each run's options and result, and the other ESUs whose data were drawn on."""

    runs: dict[tuple[str, str], tuple[dict[str, Any], Result]] = field(default_factory=dict)
    other_esus: set[str] = field(default_factory=set)


class Study:
    """The analyses of one ESU, which `run` gives by name. Each is worked out only once.

    `through` hides all later data. `populations` and `years` narrow what an analysis fits or
    lists; they do not hide the other years and populations that a reconstruction draws on.
    """

    def __init__(
        self,
        warehouse: Warehouse,
        esu: str,
        *,
        populations: Sequence[str] = (),
        years: tuple[int, int] | None = None,
        through: int | None = None,
        seed: int = DEFAULT_SEED,
    ) -> None:
        if not isinstance(warehouse, Warehouse):
            raise UsageError("A Study needs an open warehouse: pass it `open_warehouse(path)`.")
        populations = checked("populations", populations, list[str] | None) or ()
        years, through = checked_years(years), checked("through", through, int | None)
        esu, seed = checked("esu", esu, str), checked("seed", seed, int)
        if not 0 <= seed < 2**63:
            raise UsageError(f"The seed must be from 0 to 2^63 - 1, not {seed}.")
        self.warehouse, self.config = warehouse, warehouse.config
        self.registry = warehouse.registry()
        self.esu = self.registry.esu(esu)
        for row in warehouse.rows(
            "FROM meta.duplicates WHERE esu = ? AND year IS NULL", [self.esu.id]
        ):
            if copy := self.registry.populations(self.esu.id).get(row["population"]):
                self.registry.add_population(copy.model_copy(update={"kind": "duplicate"}))
        self.populations: dict[str, Population] = self.registry.populations(self.esu.id)
        self.selected = [self.registry.population(name, self.esu.id).id for name in populations]
        self.years, self.through, self.seed = years, through, seed
        self.load_id = warehouse.last_load()
        self._remembered: dict[Hashable, Any] = {}
        self.findings = Findings()

    def __repr__(self) -> str:
        scope = "".join(f"; {what.lower()}: {value}" for what, value in self._scope().items())
        return f"<Study of {self.esu.name} ({self.esu.id}){scope}>"

    @or_plain_text
    def _repr_html_(self) -> str:
        done = list(dict.fromkeys(name for name, _ in self.findings.runs))
        facts = {"Warehouse": f"{self.warehouse.path}, as of load {self.load_id}"} | self._scope()
        facts["Analyses run"] = ", ".join(done) or "none yet"
        facts["Other names for run()"] = ", ".join(n for n in analysis_names() if n not in done)
        return card(f"Study of {self.esu.name}", table(["ESU", self.esu.id], list(facts.items())))

    def _scope(self) -> dict[str, str]:
        """What narrows this study, if anything does."""
        scope = {
            "Populations": ", ".join(map(self.name_of, self.selected)),
            "Years": "-".join(map(str, self.years or ())),
            "Data through": "" if self.through is None else str(self.through),
            "Seed": "" if self.seed == DEFAULT_SEED else str(self.seed),
        }
        return {what: value for what, value in scope.items() if value}

    @property
    def year_loaded(self) -> int:
        """The year of the last load, by which to tell old counts. Today's would change a report."""
        query = "SELECT year(max(loaded_at)) FROM loads"
        if not self.esu.synthetic:
            query += f" WHERE citation IS DISTINCT FROM {literal(synthetic.CITATION)}"
        return self.remember("year loaded", lambda: self.warehouse.value(query) or 0)

    def view(self, name: str) -> pl.DataFrame:
        """This ESU's rows of a public view, up to `through`, in a fixed order.

        Of ladder counts, those are its species at its dam.
        """
        return self.remember(("view", name), lambda: self._read_view(name))

    def narrowed(self, frame: pl.DataFrame, year_column: str | None = None) -> pl.DataFrame:
        """The rows of the selected populations and, given a year column, the selected years."""
        if self.selected:
            frame = frame.filter(pl.col("population").is_in(self.selected))
        if self.years and year_column:
            frame = frame.filter(pl.col(year_column).is_between(*self.years))
        return frame

    def narrowed_rows(self, rows: Rows[R], year: Field[Any] | None = None) -> Rows[R]:
        return Rows.trusting(rows.row, self.narrowed(rows.frame, year))

    def in_registry_order(self, frame: pl.DataFrame, *then_by: str) -> pl.DataFrame:
        """Sorted as the registry lists populations: aggregate, by group, then index stocks."""
        places = {population: place for place, population in enumerate(self.populations)}
        place = pl.col("population").replace_strict(places, default=None, return_dtype=pl.Int64)
        return frame.sort(place, *then_by, nulls_last=True, maintain_order=True)

    def name_of(self, population: str) -> str:
        return self.populations[population].name

    def other_esu(self, esu: str) -> "Study":
        """Another ESU in the same warehouse, with the same cut-off and seed."""
        self.findings.other_esus.add(esu)
        return self.remember(
            ("esu", esu), lambda: Study(self.warehouse, esu, through=self.through, seed=self.seed)
        )

    def rng(self, *purpose: str) -> np.random.Generator:
        """Random numbers fixed by the seed and `purpose`, whatever else has been drawn."""
        return np.random.default_rng([self.seed, *(zlib.crc32(word.encode()) for word in purpose)])

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, called once per key. Missing data is remembered too."""
        if key not in self._remembered:
            try:
                self._remembered[key] = compute()
            except MissingDataError as missing:
                self._remembered[key] = missing
        if isinstance(self._remembered[key], MissingDataError):
            raise self._remembered[key]
        return cast(T, self._remembered[key])

    def run(self, name: str, **options: Any) -> Result:
        """The result of `salmon analyze NAME` with these options."""
        run = analysis_named(name).run
        options = checked_options(name, run, options)
        key = (name, repr(options))
        origin = Origin(name, options, self.esu, self.populations, self.selected, self.years)
        result = self.remember(key, lambda: replace(run(self, **options), origin=origin))
        self.findings.runs[key] = (options, result)
        return result

    def adopt(self, findings: Findings) -> None:
        """Take over the results of an identical study, run elsewhere."""
        self.findings.runs = findings.runs | self.findings.runs
        self.findings.other_esus |= findings.other_esus
        self._remembered |= {key: result for key, (_, result) in self.findings.runs.items()}

    def remembered(self, keys: Iterable[Hashable]) -> dict[Hashable, Any]:
        """Those of these values that have been computed, for an identical study to `learn`."""
        held = {key: self._remembered[key] for key in keys if key in self._remembered}
        return {key: one for key, one in held.items() if not isinstance(one, MissingDataError)}

    def learn(self, remembered: Mapping[Hashable, Any]) -> None:
        self._remembered = {**remembered, **self._remembered}

    def results(self) -> list[tuple[str, Result]]:
        """Every analysis run so far, by name."""
        return [(name, result) for (name, _), (_, result) in sorted(self.findings.runs.items())]

    def runs(self) -> Iterator[Run]:
        """Every analysis run so far, ready to be stored.

        A run with the default options comes after its variants, so that it is the latest in SQL.
        """

        def place(key: tuple[str, str]) -> tuple[str, bool, str]:
            name, options = key
            defaults = checked_options(name, analysis_named(name).run, {})
            return name, options == repr(defaults), options

        scope = {
            "populations": self.selected,
            "years": self.years,
            "through": self.through,
            "settings": {
                section: values
                for section, values in self.config.values.items()
                if section not in ("fetch", "mappings", "report")
            },
        }
        for key in sorted(self.findings.runs, key=place):
            name, (options, result) = key[0], self.findings.runs[key]
            declared: list[type[Row]] = [*analysis_named(name).rows, NoteRow]
            yield Run(
                analysis=name,
                esu=self.esu.id,
                parameters=options | {key: value for key, value in scope.items() if value},
                seed=self.seed,
                load_id=self.load_id,
                tables=result.all_tables(),
                table_comments={row.table_name: row.table_meaning() for row in declared},
                column_comments={
                    row.table_name: {str(f): f.description for f in row.declared_fields}
                    for row in declared
                },
            )

    def _read_view(self, name: str) -> pl.DataFrame:
        if name in _IN_USE_OF:
            return self.view(_IN_USE_OF[name]).filter("in_use").drop("in_use")
        if self.esu.synthetic and name in _OF_THE_REAL_WORLD:
            rows = no_rows(self.warehouse, name)
        else:
            rows = view_rows(self.warehouse, name, self._own_values(name), self.through)
        if name == "spawner_series":
            rows = self._with_present_kinds(rows)
        return rows.with_columns(pl.col(pl.Int32).cast(pl.Int64))

    def _with_present_kinds(self, spawners: pl.DataFrame) -> pl.DataFrame:
        """The warehouse's registry is as old as its last ingest. Years that were copied go."""
        kinds = {key: population.kind for key, population in self.populations.items()}
        held = pl.col("kind")
        kind = pl.col("population").replace_strict(kinds, default=held, return_dtype=pl.String)
        return spawners.filter((held != "duplicate") | (kind == held)).with_columns(kind=kind)

    def _own_values(self, view: str) -> dict[str, str]:
        """What marks a row of the view as this ESU's."""
        columns = view_columns(self.warehouse, view)
        if "esu" in columns:
            return {"esu": self.esu.id}
        if "dam" in columns and "species" in columns:
            return {"dam": self.esu.dam or "", "species": self.esu.species}
        return {}
