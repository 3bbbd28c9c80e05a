"""Reading agency files in a second process, while the first stores the ones before them.

How a file reads depends on the names that earlier files brought, so the second process foresees
those. A reading is used only if it is of the same bytes, and was made with the names that the
warehouse then holds. The first process reads any other file itself, and so finds every error.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from salmon.config import Config
from salmon.ingest.extract import read_document
from salmon.ingest.find_files import documents_in
from salmon.ingest.formats import choose_reader
from salmon.ingest.tabular.document import Document
from salmon.registry import Registry, load_registry
from salmon.second_process import SecondProcess
from salmon.warehouse import Warehouse
from salmon.warehouse.loads import Load

Row = dict[str, Any]
_POPULATION_FIELDS = ("esu", "id", "name", "kind", "mpg", "nmfs_popid", "cax_popid")


class MetNames(NamedTuple):
    """The ESUs and populations that loaded files have added to the registry."""

    esus: Sequence[Row] = ()
    populations: Sequence[Row] = ()

    @classmethod
    def held_in(cls, warehouse: Warehouse) -> "MetNames":
        return cls(tuple(warehouse.met_esus()), tuple(warehouse.met_populations()))

    def registry(self, config: Config) -> Registry:
        return load_registry(config, self.esus, self.populations)

    def foreseen_after(self, load: Load) -> "MetNames":
        """A guess, which takes the load to outrank those before it."""
        esus = {row["id"]: row for row in self.esus}
        for row in _rows(load, "esus"):
            esus[row["esu"]] = {"id": row["esu"], "name": row["name"], "species": row["species"]}
        populations = {(row["esu"], row["id"]): row for row in self.populations}
        for row in _rows(load, "populations"):
            row["id"] = row["population"]
            known = populations.get((row["esu"], row["id"]), {})
            populations[row["esu"], row["id"]] = {
                name: known.get(name) if row[name] is None else row[name]
                for name in _POPULATION_FIELDS
            }
        return MetNames(
            tuple(esus[key] for key in sorted(esus)),
            tuple(sorted(populations.values(), key=_place_in_list)),
        )


def _rows(load: Load, dataset: str) -> list[Row]:
    return load.frames[dataset].sort("source_line").to_dicts() if dataset in load.frames else []


def _place_in_list(population: Row) -> tuple[Any, ...]:
    return population["esu"], population["mpg"] is None, population["mpg"], population["id"]


@dataclass(frozen=True)
class Reading:
    """`load` is None for a file that is left to the first process."""

    file: str
    sha256: str
    names: MetNames
    load: Load | None


class ReadAhead:
    """The first process's end. Without a second process, no file is ever found read."""

    def __init__(
        self, process: SecondProcess | None, paths: Sequence[Path], config: Config, strict: bool
    ) -> None:
        self._process = process if all(map(_is_on_disk, paths)) else None
        self._paths, self._config, self._strict = paths, config, strict
        self._readings: Iterator[Reading] | None = None
        self._next: Reading | None = None

    def begin(self, names: MetNames, held: Collection[str]) -> None:
        """Start on the files whose checksums are not `held`, unless that has been done."""
        if self._process and self._readings is None:
            self._process.start(readings, self._paths, self._config, self._strict, names, set(held))
            self._readings = self._process.results()

    def await_next(self) -> None:
        """Call this before opening the next file, so that no large one is in memory twice."""
        if self._readings and not self._next:
            self._next = next(self._readings, None)

    def load_of(self, document: Document, names: MetNames) -> Load | None:
        """Ask in the order of `documents_in`, and only for files that are not held."""
        if not (self._process and self._readings):
            return None
        waiting, self._next = [self._next] if self._next else [], None
        for reading in chain(waiting, self._readings):
            if (reading.file, reading.sha256) == (document.name, document.sha256):
                if reading.names == names:
                    return reading.load
                break
        # Its later readings would be of no use either.
        self._process.stop()
        return None


def _is_on_disk(path: Path) -> bool:
    """A pipe can be read only once."""
    return path.is_file() or path.is_dir()


def readings(
    paths: Sequence[Path], config: Config, strict: bool, names: MetNames, held: set[str]
) -> Iterator[Reading]:
    """The second process's work."""
    registry = names.registry(config)
    # A name such as /dev/fd/3 can be a file to the first process, and a pipe to this one.
    for document in documents_in(filter(_is_on_disk, paths)):
        if not isinstance(document, Document) or document.sha256 in held:
            continue
        load = _agency_load(document, registry, config, strict)
        document.forget_cells()
        yield Reading(document.name, document.sha256, names, load)
        if load:
            held.add(load.sha256)
            if (after := names.foreseen_after(load)) != names:
                names, registry = after, after.registry(config)


def _agency_load(
    document: Document, registry: Registry, config: Config, strict: bool
) -> Load | None:
    # The first process will meet the same error, and knows what to say of it.
    with suppress(Exception):
        reader = choose_reader(document, config)
        if reader.authority == "agency":
            return read_document(document, registry, config, reader, strict=strict)
    return None
