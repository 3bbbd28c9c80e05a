"""The warehouse's key for a typed value: whose it is, its year, and its age, fishery or reach.

Each may be written in the value's heading, in its row or in a title.
"""

import datetime
import re
from collections.abc import Iterator, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.readers.ocean.sites import typed_indicator
from salmon.ingest.readers.tagged_groups import reach_of
from salmon.ingest.tabular.cells import CellError, parse_number
from salmon.ingest.tabular.dates import FIRST_YEAR
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.ages import OLDEST_AGE, AgeError, WrittenAge, written_age
from salmon.ingest.user_sheets.fields import (
    BY_PLACE,
    CHOICES,
    YEAR_KEYS,
    YearBasis,
    choice,
    names_a_sector,
)
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.ingest.user_sheets.names import Names, Sought
from salmon.ingest.user_sheets.notes import split_label
from salmon.names import did_you_mean, slug, words
from salmon.notice_codes import Code
from salmon.registry import AGGREGATE, Esu, Population
from salmon.registry.dams import all_dams, find_dam
from salmon.registry.models import INTERIOR
from salmon.registry.spelling import RUNS, could_be, runs_in, species_in, split_run
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.jacks import series_name

_FILLER = ("salmon", "trout", "run", "and", "all", "total")
_BY_RUN = "only Chinook are counted by run. Give the year's {species}, and name no run."

# The year columns that can serve each basis, best first.
_SERVES: dict[YearBasis, tuple[str, ...]] = {
    "spawning": ("spawning_year", "run_year", "return_year", "year", "calendar_year", "brood_year"),
    "run": (
        "run_year",
        "run_or_smolt_year",
        "spawning_year",
        "return_year",
        "year",
        "calendar_year",
        "brood_year",
    ),
    "smolt": ("smolt_year", "run_or_smolt_year", "year", "calendar_year", "brood_year"),
    "calendar": ("calendar_year", "year", "run_year", "return_year", "smolt_year"),
}
_SPAN = re.compile(r"(?:RY ?)?([0-9]{4}|[0-9]{2})\s*(?:[-–—/_]|to)\s*'?([0-9]{2}|[0-9]{4})")

Key = dict[str, Any]
_OWNER_KEYS = ("esu", "population", "species", "run", "dam")


def whole_number(text: str) -> int | None:
    """A year, age or month, which spreadsheets also write as 3.0 or 2,020."""
    try:
        number = parse_number(text)
    except CellError:
        return None
    return int(number) if number is not None and number.is_integer() else None


def first_of_span(text: str) -> int | None:
    """The 2021 of "2021-22", "2021/2022" or "21-22"."""
    if not (span := _SPAN.fullmatch(text)):
        return None
    this_year = datetime.date.today().year
    first = int(span[1]) if len(span[1]) == 4 else this_year - (this_year - int(span[1])) % 100
    return first if str(first + 1).endswith(span[2]) else None


@dataclass(frozen=True)
class CellKeys:
    layout: Layout
    column: Column
    row: Row

    def text(self, key: str) -> str | None:
        if key in self.column.meaning.fixed:
            return self.column.meaning.fixed[key]
        if key in self.layout.keys:
            place = self.layout.keys[key]
            text = self.row.text(place)
            if text and key in YEAR_KEYS:
                return self.row.unmarked(place)
            return text and split_label(text, self.row.table.sheet)[0]
        return self.layout.constants.get(key)

    def error(self, key: str, problem: str) -> DataError:
        in_row = key in self.layout.keys and key not in self.column.meaning.fixed
        return self.row.error(self.layout.keys[key] if in_row else self.column.places[0], problem)

    def missing(self, key: str, advice: str = "") -> DataError:
        if key in self.layout.keys:
            return self.error(key, f"this cell is empty. Fill it in{advice}.")
        return self.layout.error(
            f"the {key} is not given. Add a column '{key}'{advice}.", self.column.label
        )

    def required(self, key: str) -> str:
        if text := self.text(key):
            return text
        raise self.missing(key)

    def is_left_out(self, key: str) -> bool:
        """Whether no row gives the key. A blank among filled cells may mean "as above"."""
        place = self.layout.keys.get(key)
        return not self.text(key) and not (place and self.layout.is_filled(place))

    def choice(self, key: str, among: str | None = None) -> str | None:
        if (text := self.text(key)) is None:
            return None
        if found := choice(among or key, str(whole_number(text) or text)):
            return found
        hint = did_you_mean(text, CHOICES[among or key])
        if key == "fishery" and names_a_sector(text):
            raise self.error(key, f"'{text}' says who fishes, but {BY_PLACE}")
        raise self.error(key, f"'{text}' is not understood as the {key}. {hint}")

    def flag(self, key: str) -> bool | None:
        return None if (found := self.choice(key, "flag")) is None else found == "yes"

    def age(self) -> WrittenAge | None:
        text = self.text("age")
        if text is None or heading_key(text) in ("all", "total", "allages"):
            return None
        if age := written_age(text, at_sea=self.text("age_basis") == "ocean"):
            return age
        raise self.error(
            "age",
            f"'{text}' is not a total age, a whole number from 1 to {OLDEST_AGE}. Write that, a "
            "European age such as 1.2, or an ocean age such as 2-ocean.",
        )

    def total_age(self, esu: Esu | None, basis: YearBasis) -> int | None:
        if (age := self.age()) is None:
            return None
        if age.total is None and basis == "smolt":
            raise self.error(
                "age", "smolts have not been to sea. Give their age as a whole number."
            )
        try:
            return age.total_age(esu, by_run_year=basis == "run")
        except AgeError as error:
            raise self.error("age", str(error)) from None

    def dam(self, key: str = "dam", name: str | None = None) -> str:
        name = self.required(key) if name is None else name
        if dam := find_dam(name):
            return dam.code
        hint = did_you_mean(name, [dam.name for dam in all_dams().values()])
        raise self.error(key, f"unknown dam '{name}'. {hint}")

    def reach(self) -> str | None:
        if (text := self.text("reach")) is None:
            return None
        ends = re.split(r"\s*(?:[-–_ ]to[-–_ ]|->|[-–>_/])\s*", text, flags=re.IGNORECASE)
        if len(ends) != 2:
            raise self.error("reach", f"'{text}' is not a reach. Write it like LWG-BON.")
        return "-".join(self.dam("reach", end) for end in ends)


def named_esu(keys: CellKeys, names: Names) -> Esu | None:
    if (name := keys.text("esu")) is None:
        return None
    if esu := names.esu(name):
        return esu
    cells = _owner_cells(keys.layout)
    members = [cell.text("population") for cell in cells if cell.text("esu") == name]
    species = species_in(f"{name} {keys.text('species') or ''}")
    raise keys.error("esu", names.unknown_esu(name, species, filter(None, members)))


def _sought(keys: CellKeys, names: Names) -> Sought:
    """The population named, or the aggregate where a table of ESU-wide figures names none."""
    kind, named = keys.column.meaning.kind, named_esu(keys, names)
    species, runs = species_and_runs(keys)
    esus = [named] if named else list(names.registry.esus.values())
    esus = [e for e in esus if species in (None, e.species) and runs <= set(e.runs or runs)]
    esus = [esu for esu in esus if could_be(" ".join(runs), esu)]
    if named and not esus:
        stated = " ".join([*sorted(runs), species or "fish"])
        raise keys.error("species" if species else "run", f"{named.id} does not hold {stated}.")
    name = keys.text("population")
    if name is None:
        of_esu = "" if named else " and its ESU in a column 'esu'"
        if kind.name in ("spawners", "redds") or not keys.is_left_out("population"):
            raise keys.missing("population", f", with '{AGGREGATE}' for the whole run{of_esu}")
        if named is None:
            raise keys.missing("esu")
    return Sought(name or AGGREGATE, tuple(esu.id for esu in esus), frozenset(runs))


def _owner_cells(layout: Layout) -> Iterator[CellKeys]:
    """One cell for each way in which the table says whose a figure is."""
    places = [layout.keys[key] for key in _OWNER_KEYS if key in layout.keys]
    seen = set()
    for column in layout.columns:
        fixed = tuple(map(column.meaning.fixed.get, _OWNER_KEYS))
        for row in column.rows:
            if (written := (fixed, *map(row.raw, places))) not in seen:
                seen.add(written)
                yield CellKeys(layout, column, row)


def species_and_runs(keys: CellKeys) -> tuple[str | None, set[str]]:
    """From either column, since people write "Spring Chinook" in both."""
    species, runs = None, set()
    for key in ("species", "run"):
        text = keys.text(key) or ""
        for word in words(text):
            if found := choice("species", word):
                species = found
            elif found := choice("run", word):
                runs.add(found)
            elif word in RUNS and keys.column.meaning.kind.name != "dam-counts":
                runs.add(word)
            elif word == "winter":
                raise keys.error(key, _BY_RUN.format(species="steelhead"))
            elif word not in _FILLER:
                is_any_run = key == "run" and keys.column.meaning.kind.name != "dam-counts"
                hint = did_you_mean(word, RUNS if is_any_run else CHOICES[key])
                raise keys.error(key, f"'{text}' is not understood as the {key}. {hint}")
    return species, runs


def ladder_group(keys: CellKeys, names: Names) -> dict[str, str | None]:
    """The species and run of a dam count."""
    species, runs = species_and_runs(keys)
    if esu := named_esu(keys, names):
        if species is None and not runs:
            runs = set(esu.runs)
        species = species or esu.species
    if species is None and not runs:
        raise keys.missing("species")
    if len(runs) > 1:
        raise keys.error(
            "run",
            "ladder counts are held for one run at a time. Give each run its own row, or use "
            "`salmon template run-counts` for an ESU's whole run.",
        )
    if runs and species not in (None, "chinook"):
        raise keys.error("run", _BY_RUN.format(species=species))
    return {"species": species or "chinook", "run": next(iter(runs), None)}


def _check_runs(keys: CellKeys, names: Names, population: Population, runs: Set[str]) -> None:
    """One run must not stand for an ESU or a population that has several."""
    esu = names.registry.esus[population.esu]
    if population.id == AGGREGATE:
        members = names.registry.populations(esu.id).values()
        own = esu.runs or runs_in(" ".join(p.run or "" for p in members if split_run(p.name)[1]))
        own = tuple(run for run in own if run not in ("early", "late"))
        if runs < set(own):
            raise keys.error("run", f"give {esu.id} as a whole: {' and '.join(own)} together.")
    own = runs_in(population.run or "") or esu.runs
    is_one_of_two = esu.species == "steelhead" and runs < set(own)
    is_unheld = not (own or runs <= CHOICES["run"].keys() or "run" in keys.layout.constants)
    if is_one_of_two or is_unheld:
        raise keys.error(
            "run",
            f"salmon holds all the runs of {population.name} together. "
            "Give their total, and name no run.",
        )


def _check_scope(keys: CellKeys, esu: Esu, population: Population) -> None:
    kind = keys.column.meaning.kind
    if "population" not in kind.keys and population.id != AGGREGATE:
        hint = " For a sample of ages, head it 'samples'." if kind.marker == "age" else ""
        hint = hint or " If these are its spawners, head it 'spawners'." * (
            kind.name == "run-counts"
        )
        raise keys.error(
            "population",
            f"'{keys.column.label}' is read as {kind.name}, which is held for a whole ESU and not "
            f"for {population.name}.{hint}",
        )
    if keys.text("part") and population.kind != "index":
        raise keys.error(
            "population",
            f"a part must not stand for the whole of {population.name}. Give the part a name of "
            "its own here, and add it to salmon.toml as "
            f"[populations.{esu.id}.{population.id}-part], "
            f'with the lines name = "{population.name} part" and kind = "index". If the numbers '
            "are for the whole population, remove the words that say otherwise.",
        )
    if kind.accepts("dam") and keys.text("dam") and keys.dam() != esu.dam:
        raise keys.error(
            "dam",
            f"the run of {esu.id} is counted at {esu.dam or 'no one dam'}. "
            "For other dams use `salmon template dam-counts`.",
        )
    if kind.name in ("run-counts", "returns-by-age") and esu.dam and not keys.text("dam"):
        _check_titled_dam(keys, esu)


def _check_titled_dam(keys: CellKeys, esu: Esu) -> None:
    titles = [note for note in keys.layout.notes if note.is_title]
    said = {note: f" {' '.join(words(note.text))} " for note in titles}
    names = {
        dam.code: " ".join(words(dam.name)).removesuffix(" dam") for dam in all_dams().values()
    }
    if any(f" {names.get(esu.dam or '')} " in text for text in said.values()):
        return
    for note, text in said.items():
        for code, name in names.items():
            if code != esu.dam and re.search(f" (at|over|past|to) {name} (?!hatchery)", text):
                raise keys.layout.error(
                    f"the {note.quoted()} names another dam than {esu.dam}, where the run of "
                    f"{esu.id} is counted. For other dams use `salmon template dam-counts`. "
                    f"If these are the fish at {esu.dam}, remove those words.",
                    keys.column.label,
                    note.line,
                )


def year_key(keys: CellKeys, basis: YearBasis) -> str:
    """The key that gives the year. A column for this very basis outranks a plain Year."""
    fixed = [key for key in keys.column.meaning.fixed if key in YEAR_KEYS]
    given = fixed or sorted(keys.layout.given({}).intersection(YEAR_KEYS))
    for key in _SERVES[basis]:
        if key in given:
            return key
    wanted = "year" if basis == "calendar" else f"{basis}_year"
    if not given:
        raise keys.missing(wanted)
    kind = keys.column.meaning.kind.name
    remedy = f"Head each column like '{basis} year 2020'." if fixed else f"Add a column '{wanted}'."
    raise keys.error(given[0], f"{kind} goes by {basis} year. {remedy}")


def read_year(keys: CellKeys, basis: YearBasis, esu: Esu | None, age: int | None) -> int:
    """The year on this basis, converted from the one that is written."""
    place = year_key(keys, basis)
    # A title can say which year a plain Year is.
    key = (keys.text("year_basis") or place) if place == "year" else place
    text, lag = keys.required(place), esu.spawning_lag if esu else 0
    kind = keys.column.meaning.kind.name
    if key not in _SERVES[basis]:
        wanted = "year" if basis == "calendar" else f"{basis}_year"
        raise keys.error(place, f"{kind} goes by {basis} year. Add a column '{wanted}'.")
    # A steelhead run of 2019-20 spawns in 2020. With no lag, that is its run year too.
    if first := first_of_span(text):
        is_steelhead = lag or (esu and esu.species == "steelhead")
        if is_steelhead and basis != "smolt" and key != "brood_year":
            return _checked(keys, place, first + 1 - (0 if basis == "spawning" else lag))
        raise keys.error(
            place,
            f"'{text}' spans two years, as only a steelhead run does. "
            f"Write the one {basis} year, with all four digits.",
        )
    if key == "calendar_year" and kind == "run-counts" and lag:
        raise keys.error(
            place,
            "a calendar year's steelhead belong to two runs. Give them by run year, or as ladder "
            "counts, with `salmon template dam-counts`.",
        )
    if (written := whole_number(text)) is None or not 1000 <= written <= 9999:
        other = ", or add the word 'average' to leave the row out" * bool(_SPAN.fullmatch(text))
        raise keys.error(
            place, f"'{text}' is not a year. Write one year, with all four digits{other}."
        )
    year = _checked(keys, place, written)
    if key == "brood_year":
        return _checked(keys, place, year + _years_after_brood(keys, basis, esu, age))
    if key == "return_year" and basis == "spawning" and lag:
        raise keys.error(
            place,
            "these fish spawn the year after they run, so a return year could be either. "
            "Head the column 'run year' or 'spawning year'.",
        )
    shifts = {("run_year", "spawning"): lag, ("spawning_year", "run"): -lag}
    return year + shifts.get((key, basis), 0)


def _checked(keys: CellKeys, key: str, year: int) -> int:
    last = datetime.date.today().year + 1
    if not FIRST_YEAR <= year <= last:
        raise keys.error(key, f"{year} is impossible: years run from {FIRST_YEAR} to {last}.")
    return year


def _years_after_brood(keys: CellKeys, basis: YearBasis, esu: Esu | None, age: int | None) -> int:
    kind = keys.column.meaning.kind
    if kind.name in ("spawners", "redds"):
        return 0
    if age and kind.name in ("smolts", "returns-by-age"):
        return age
    if basis == "smolt" and esu and len(esu.smolt_ages) == 1:
        return esu.smolt_ages[0]
    is_spread = "brood_year" in keys.column.meaning.fixed
    where = f"in headings like '{basis} year 2020'" if is_spread else f"in a column '{basis}_year'"
    raise keys.error(
        "year" if keys.text("year_basis") else "brood_year",
        f"{kind.name} goes by {basis} year, and one brood spans several. "
        f"Give the {basis} year, {where}.",
    )


class Placer:
    """Finds keys, and says where one rests on an assumption."""

    def __init__(self, batch: Batch, names: Names) -> None:
        self._batch, self._names = batch, names
        self._owners: dict[tuple[Any, ...], Population] = {}
        self._tables: dict[Layout, set[Sought]] = {}
        self._recorded: set[tuple[str, str]] = set()
        self._plain_years: dict[tuple[str, int], YearBasis] = {}

    def key(self, keys: CellKeys) -> Key:
        kind = keys.column.meaning.kind
        key: Key = {}
        esu, basis = None, kind.year
        if "esu" in kind.keys:
            population = self._population(keys)
            esu = self._names.registry.esus[population.esu]
            key["esu"] = esu.id
            if "population" in kind.keys:
                key["population"] = population.id
            if kind.name in ("harvest", "ages"):
                basis = "run" if population.id == AGGREGATE else "spawning"
            if basis == "spawning" and esu.species == "steelhead" and not esu.spawning_lag:
                esu = self._with_own_lag(keys, esu, population)
        key |= self._details(keys, esu, basis)
        if key.get("direction") == "downstream":
            basis = "smolt"
        key[DATASETS[kind.dataset].year_column or "year"] = read_year(
            keys, basis, esu, key.get("age")
        )
        self._note_plain_year(keys, basis, esu)
        return key

    def _with_own_lag(self, keys: CellKeys, esu: Esu, population: Population) -> Esu:
        """Summer steelhead spawn the year after they run, even in an ESU of winter fish."""
        if population.run == "summer":
            return esu.model_copy(update={"spawning_lag": 1})
        place = year_key(keys, "spawning")
        key = (keys.text("year_basis") or place) if place == "year" else place
        if key in ("run_year", "return_year") and not first_of_span(keys.required(place)):
            message = (
                f"A run year of {esu.id} is read as the year of spawning, in which a winter run "
                "ends. Head the column 'spawning year' to confirm that, or write it like 2019-20."
            )
            self._batch.warn(Code.GUESSED_MEANING, message, keys.row.line, esu=esu.id)
        return esu

    def why_left_out(self, layout: Layout, column: Column) -> str | None:
        """A column headed by a stream that only has a namesake in a distant ESU is not loaded."""
        name, names = column.meaning.fixed.get("population"), self._names
        table = self._table(layout) if name and not layout.is_mapped else ()
        own = [sought for sought in table if sought.name == name and names.matches(sought)]
        if own and not any(names.among(sought, table)[0] for sought in own):
            return f"is not loaded: {names.why_not_one(own[0], [])}"
        return None

    def _table(self, layout: Layout) -> set[Sought]:
        if layout not in self._tables:
            self._tables[layout] = set()
            for keys in _owner_cells(layout):
                # A faulty row is refused when its turn comes, if it has a value.
                with suppress(DataError):
                    self._tables[layout].add(_sought(keys, self._names))
        return self._tables[layout]

    def _population(self, keys: CellKeys) -> Population:
        written = (keys.layout, keys.column.meaning.kind.name, *map(keys.text, _OWNER_KEYS))
        if written not in self._owners:
            self._owners[written] = self._find(keys)
            self._record(self._owners[written], keys.row.line)
        return self._owners[written]

    def _find(self, keys: CellKeys) -> Population:
        names, sought = self._names, _sought(keys, self._names)
        table = self._table(keys.layout) if len(sought.esus) > 1 else ()
        found, doubt = names.among(sought, table)
        if len(found) > 1 and not any(map(keys.text, ("esu", "species", "run"))):
            listed, why = names.listed_among(sought, table)
            found, doubt = (listed, why) if why else (found, doubt)
        if len(found) != 1:
            raise keys.error("population", names.why_not_one(sought, found))
        (population,) = found
        _check_scope(keys, names.registry.esus[population.esu], population)
        if sought.runs:
            _check_runs(keys, names, population, sought.runs)
        if doubt:
            about = {"esu": population.esu, "population": population.id}
            self._batch.warn(Code.GUESSED_MEANING, doubt, keys.row.line, **about)
        return population

    def _details(self, keys: CellKeys, esu: Esu | None, basis: YearBasis) -> Key:
        kind = keys.column.meaning.kind
        key: Key = {}
        if kind.accepts("series") and (series := slug(keys.text("series") or "")):
            key["series"] = series
        if kind.accepts("includes_jacks"):
            key["includes_jacks"] = keys.flag("includes_jacks")
        if "dam" in kind.keys:
            key["dam"] = keys.dam()
        if "age" in kind.keys:
            key["age"] = keys.total_age(esu, basis)
            if "age" in kind.required_keys and key["age"] is None:
                raise keys.missing("age")
        if kind.name == "dam-counts":
            key |= ladder_group(keys, self._names) | {"origin": keys.choice("origin") or "all"}
        elif kind.name == "run-counts":
            if "series" in key:
                key["series"] = series_name(key["series"], key["includes_jacks"])
            if key["includes_jacks"]:
                message = (
                    "Run counts with jacks are kept in a series apart from counts of adults, and "
                    "the brood table does not use them. The view run_count_series shows them."
                )
                self._batch.warn(
                    Code.KEPT_APART,
                    message,
                    keys.row.line,
                    dataset="run_counts",
                    esu=esu and esu.id,
                )
        elif kind.name == "harvest":
            if not keys.is_left_out("fishery"):
                keys.required("fishery")
            elif keys.column.meaning.field.type == "count":
                message = "A catch with no fishery is taken as the total of all fisheries."
                self._batch.warn(
                    Code.ASSUMPTION, message, keys.row.line, dataset="harvest", esu=esu and esu.id
                )
            key["fishery"] = keys.choice("fishery") or "total"
        elif kind.name == "sar" and esu:
            key |= {"origin": keys.choice("origin") or "wild", "reach": self._reach(keys, esu)}
            if key["includes_jacks"] is None:
                key["includes_jacks"] = False
                message = "SARs with no `includes_jacks` are taken to leave out jacks."
                self._batch.warn(Code.ASSUMPTION, message, keys.row.line, dataset="sar", esu=esu.id)
        elif kind.name == "passage-survival":
            key |= {"direction": _direction(keys), "reach": keys.reach()}
            key["migration"] = None if keys.text("migration") == "all" else keys.choice("migration")
        elif kind.name == "ocean-indices":
            month = keys.choice("month")
            key |= {"indicator": self._indicator(keys), "month": int(month) if month else None}
        return key

    def _reach(self, keys: CellKeys, esu: Esu) -> str:
        try:
            if reach := keys.reach():
                return reach
        except DataError:
            # Fish that pass no dams are counted at traps and weirs.
            if esu.domain == INTERIOR or not (reach := reach_of(keys.required("reach"))):
                raise
            return reach
        if not esu.dams_passed:
            like = "LWG-BON" if esu.domain == INTERIOR else "trap to weir"
            raise keys.missing("reach", f", with its two ends, like '{like}'")
        reach = f"{esu.dams_passed[0]}-{esu.dams_passed[-1]}"
        message = f"SARs with no reach are taken as {reach}. Give another in a column 'reach'."
        self._batch.warn(Code.ASSUMPTION, message, keys.row.line, dataset="sar", esu=esu.id)
        return reach

    def _indicator(self, keys: CellKeys) -> str:
        text = keys.required("indicator")
        if known := choice("indicator", text):
            return self._at_its_site(known, keys)
        if not slug(text):
            raise keys.error("indicator", f"'{text}' is not the name of an indicator.")
        hint = did_you_mean(text, CHOICES["indicator"])
        if hint.startswith("Did"):
            message = f"'{text}' is loaded as an indicator of its own. {hint}"
            self._batch.warn(Code.GUESSED_MEANING, message, keys.row.line, dataset="ocean_indices")
        return slug(text)

    def _at_its_site(self, indicator: str, keys: CellKeys) -> str:
        row, places = keys.row, set(keys.column.places)
        text = "\n".join(
            note.text
            for note in keys.layout.notes
            if (note.places is None or note.places & places)
            and (note.lines is None or row.line in note.lines)
        )
        name = typed_indicator(indicator, keys.layout.sources.get(row.line, row), text)
        if name != indicator:
            message = (
                f"This is not the site off Oregon that the indicator {indicator} stands for, "
                f"so it is kept apart as {name}."
            )
            self._batch.warn(Code.KEPT_APART, message, row.line, dataset="ocean_indices")
        return name

    def _record(self, population: Population, line: int) -> None:
        """Store a name that came from another file, so that undoing that one cannot orphan it."""
        if (population.esu, population.id) in self._recorded:
            return
        self._recorded.add((population.esu, population.id))
        if population.esu not in self._batch.config.values.get("esus", {}):
            self._batch.identify.esu(population.esu, line)
        if not self._names.registry.is_declared(population):
            stored = population.model_dump(include={"esu", "name", "kind"})
            self._batch.add("populations", line, population=population.id, **stored)

    def _note_plain_year(self, keys: CellKeys, basis: YearBasis, esu: Esu | None) -> None:
        """Say how a plain Year was read, where another reading would give another year."""
        if esu is None or year_key(keys, basis) != "year" or keys.text("year_basis"):
            return
        if first_of_span(keys.required("year")):
            return
        kind, row = keys.column.meaning.kind, keys.row
        first = self._plain_years.setdefault((row.table.file, row.line), basis)
        lagged = esu.spawning_lag and basis != "smolt" and kind.name not in ("spawners", "redds")
        if lagged or (first == "smolt") != (basis == "smolt"):
            self._batch.warn(
                Code.GUESSED_MEANING,
                f"The year of {kind.name} is read as the {basis} year. "
                f"Head it '{basis} year' to confirm that, or else name the year that it is.",
                row.line,
                dataset=kind.dataset,
                esu=esu.id,
            )


def _direction(keys: CellKeys) -> str:
    """As written, or else as the kind of year shows."""
    if direction := keys.choice("direction"):
        return direction
    given = keys.layout.given(keys.column.meaning.fixed) | {keys.text("year_basis")}
    is_run, is_smolt = bool(given & {"run_year", "return_year"}), "smolt_year" in given
    if "direction" in given or is_run == is_smolt:
        raise keys.missing("direction")
    return "upstream" if is_run else "downstream"
