"""What becomes of each file of an ingest: it is loaded, read afresh, restored, or left alone."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import TypeVar

from salmon import __version__
from salmon.errors import ConfigError, DataError, SalmonError, WarehouseError
from salmon.ingest.batch import NAMES
from salmon.ingest.extract import read_document
from salmon.ingest.find_files import Found, PassedOver
from salmon.ingest.formats import Reader, UnknownFormatError, choose_reader, reader_named
from salmon.ingest.read_ahead import MetNames, ReadAhead
from salmon.ingest.rereading import (
    Held,
    held_files,
    reading_settings,
    reads_the_same,
    remember_reading,
    with_date_kept,
    with_series_kept,
)
from salmon.ingest.store import Outcome, retract, review_again, store
from salmon.ingest.tabular.document import Document
from salmon.registry import Registry, load_registry
from salmon.warehouse import Warehouse
from salmon.warehouse.changes import overrules
from salmon.warehouse.loads import Load

T = TypeVar("T")
_WORDS_PER_NUMBER_IN_PROSE = 4
_WORD, _NUMBER = re.compile(r"[^\W\d]{2,}"), re.compile(r"[0-9][0-9.,]*")


class Loader:
    """`home` is the warehouse's folder, from which the places of typed files are reckoned."""

    def __init__(
        self,
        warehouse: Warehouse,
        home: Path,
        forced: Reader | None,
        progress: Callable[[str], None],
        strict: bool,
        ahead: ReadAhead,
    ) -> None:
        self.warehouse, self.home, self.progress = warehouse, home, progress
        self.forced, self.strict, self.ahead = forced, strict, ahead
        self.config = warehouse.config
        self._refresh_registry()
        self.settings = reading_settings(self.config)
        self.held = held_files(warehouse)
        self.has_loaded = self.has_failed = False
        self._given: set[str] = set()
        # Typed files go last: they name populations and extend series that agency files bring.
        self._postponed: list[tuple[Document, Reader | None]] = []

    def load_all(self, found: Iterable[Found]) -> Iterator[Outcome]:
        self.ahead.begin(self.names, self.held)
        for document, reader, is_last_call in self._in_order(found):
            if isinstance(document, DataError):
                yield Outcome(document.file, "refused", message=str(document))
            elif isinstance(document, PassedOver):
                yield Outcome(document.file, "passed over", message=document.reason)
            else:
                self.progress(document.name)
                try:
                    if outcome := self._load(document, reader, is_last_call):
                        yield outcome
                except DataError as error:
                    yield _not_loaded(document, error)
                except ConfigError as error:
                    # Once files have landed, the user must get their summary too.
                    if not self.has_loaded:
                        raise
                    yield Outcome(document.name, "refused", message=str(error))
                except WarehouseError as error:
                    message = f"{document.name} and any later files were not loaded. {error}"
                    yield Outcome(document.name, "refused", message=message)
                    self.has_failed = True
                    return

    def _in_order(self, found: Iterable[Found]) -> Iterator[tuple[Found, Reader | None, bool]]:
        for item in found:
            yield item, self.forced, False
            if self.has_loaded:
                self.ahead.await_next()
        yield from ((document, reader, True) for document, reader in self._postponed)

    def _load(self, document: Document, reader: Reader | None, is_last: bool) -> Outcome | None:
        """None if the file is put off until the others are in."""
        self._given.add(document.sha256)
        held = self.held.get(document.sha256)
        is_held = held is not None and held.active
        if not (reader or held) and (load := self.ahead.load_of(document, self.names)):
            # To name the heading over a value that the warehouse rejects takes the file's cells.
            with suppress(DataError):
                return self._store(document, replace(load, settings=self.settings))
        if not (reader or is_held):
            reader = _guarded(document, lambda: choose_reader(document, self.config))
        known = reader or held
        if known and known.authority == "typed" and not is_last:
            self._postponed.append((document, reader))
            return None
        if held and is_held:
            return self._load_again(document, held)
        assert reader
        load = self._read(document, reader, self.registry, self.strict)
        if held:
            load = replace(with_series_kept(self.warehouse, load, held.load_id), place=held.place)
        return self._store(document, load)

    def _load_again(self, document: Document, held: Held) -> Outcome:
        name = PurePath(document.name).name
        unchanged = Outcome(document.name, "unchanged", held.load_id, held.format)
        later = self._later_version(document, held)
        restores = later is not None and (
            later.path_digest == self._path_digest(document) or not document.incidental
        )
        if later and not restores and later.path_digest is None:
            message = (
                f"load {later.load_id}, a later file of this name, overrules some of its values. "
                "To restore them, name this file itself to `salmon ingest`"
            )
            unchanged = replace(unchanged, message=message)
        if not (
            restores or self.forced or self._is_stale(held) or self._is_renamed(document, held)
        ):
            return unchanged
        if held.format == "mapping" and not (self.forced or self._is_mapped(document)):
            message = f"no mapping in {self.config.path} fits it, so load {held.load_id} stands"
            return replace(unchanged, message=message)
        try:
            load = self._read_again(document, held, self.strict)
        except DataError as error:
            return self._refused_again(document, held, error)
        load = with_date_kept(with_series_kept(self.warehouse, load, held.load_id), held)
        if later and restores:
            message = f"this restores the values of load {held.load_id}, over load {later.load_id}"
            return replace(self._store(document, load, held), message=message)
        if reads_the_same(self.warehouse, held, load):
            if self._is_stale(held) and load.authority != "published":
                unchanged = replace(
                    unchanged, notices=review_again(self.warehouse, load, held.load_id)
                )
            if self._is_stale(held) or name not in held.names:
                self.held[held.sha256] = remember_reading(self.warehouse, held, name, self.settings)
            return unchanged
        message = f"the file now reads differently, so this load replaces load {held.load_id}"
        load = replace(load, place=held.place, path_digest=held.path_digest)
        return replace(self._store(document, load, held), message=message)

    def _is_stale(self, held: Held) -> bool:
        return bool(held.corrections or held.changed_sections(self.settings))

    def _is_renamed(self, document: Document, held: Held) -> bool:
        """Whether the bytes come under a new name, which may change how they are read."""
        if PurePath(document.name).name in held.names:
            return False
        if held.authority == "typed":
            return self._is_mapped(document)
        may_be_dated = re.search(r"[0-9]{2}", PurePath(document.name).name)
        return held.dated_by in ("data", "properties") and bool(may_be_dated)

    def _is_mapped(self, document: Document) -> bool:
        return "mappings" in self.config.values and _guarded(
            document, lambda: reader_named("mapping").recognise(document, self.config)
        )

    def _later_version(self, document: Document, held: Held) -> Held | None:
        """The typed file that has since been loaded from the same place, or else the one of the
        same name that overrules this and is not given along with it.
        """
        if held.authority != "typed":
            return None
        path, name = self._path_digest(document), PurePath(document.name).name
        later = sorted(
            (
                other
                for other in self.held.values()
                if other.active and other.file_name == name and other.authority == "typed"
                if other.place > held.place
            ),
            key=lambda other: (other.path_digest == path, other.place),
            reverse=True,
        )
        for other in later:
            if other.path_digest == path or (
                other.sha256 not in self._given
                and overrules(self.warehouse, other.load_id, held.load_id)
            ):
                return other
        return None

    def _path_digest(self, document: Document) -> str:
        path = str(Path(document.name).absolute())
        with suppress(ValueError):  # Windows has no relative path to another drive.
            path = os.path.relpath(path, self.home)
        return hashlib.sha256(os.fsencode(path)).hexdigest()[:16]

    def _read(self, document: Document, reader: Reader, registry: Registry, strict: bool) -> Load:
        load = _guarded(
            document, lambda: read_document(document, registry, self.config, reader, strict=strict)
        )
        path = self._path_digest(document) if load.authority == "typed" else None
        return replace(load, settings=self.settings, path_digest=path, forced=bool(self.forced))

    def _read_again(self, document: Document, held: Held, strict: bool) -> Load:
        reader = self.forced or reader_named(held.format)
        if not (self.forced or held.forced):
            # The first release did not record that a format was forced.
            with suppress(UnknownFormatError):
                reader = _guarded(document, lambda: choose_reader(document, self.config))
        try:
            load = self._read(document, reader, self._registry_before(held), strict)
        except DataError:
            if reader.authority != "typed":
                raise
            # The file may name a population that came with a load which has since been undone.
            load = self._read(document, reader, self.registry, strict)
        return replace(load, forced=load.forced or held.forced)

    def _registry_before(self, held: Held) -> Registry:
        """The registry without the names that a misreading may have put there, to match itself."""
        if not held.names_esus:
            return self.registry
        active = {other.load_id: other for other in self.held.values() if other.active}
        others = [load_id for load_id in active if load_id != held.load_id]
        stale = [load_id for load_id in others if self._is_stale(active[load_id])]
        built_in = load_registry().esus
        try:
            self.warehouse.view_only(others)
            populations = self.warehouse.met_populations()
            if stale and held.authority != "typed":
                self.warehouse.view_only([load_id for load_id in others if load_id not in stale])
                populations = [row for row in populations if row["esu"] not in built_in] + [
                    row for row in self.warehouse.met_populations() if row["esu"] in built_in
                ]
            met = self.warehouse.met_esus()
        finally:
            self.warehouse.view_only(None)
        # salmon.toml may add to an ESU that only this file names.
        wanted = {
            name for part in self.config.values.values() if isinstance(part, dict) for name in part
        }
        met += [row for row in self.warehouse.met_esus() if row["id"] in wanted and row not in met]
        return load_registry(self.config, met, populations)

    def _refused_again(self, document: Document, held: Held, error: DataError) -> Outcome:
        """A file that a corrected reader refuses was misread, and must not stay in use."""
        is_misread = bool(held.corrections) and not isinstance(error, _ReaderError)
        if self.forced and self.forced.name != held.format:
            is_misread = False
        if is_misread and self.strict:
            with suppress(DataError):
                self._read_again(document, held, strict=False)
                is_misread = False
        if not is_misread:
            message = f"{error} Load {held.load_id}, its earlier reading, stays in use."
            return Outcome(document.name, "refused", message=message)
        undoing = retract(self.warehouse, held.load_id, place=held.place)
        self.has_loaded = True
        self.held[held.sha256] = replace(held, active=False)
        self._refresh_registry()
        message = (
            f"{error} salmon {held.version} loaded this file and may have misread it, so load "
            f"{held.load_id} has been retracted; `salmon diff {undoing}` lists what went."
        )
        return Outcome(document.name, "refused", message=message)

    def _store(self, document: Document, load: Load, earlier: Held | None = None) -> Outcome:
        outcome = store(self.warehouse, load, document, earlier.load_id if earlier else None)
        assert outcome.load_id
        self.has_loaded = True
        self.held[load.sha256] = Held(
            outcome.load_id,
            load.sha256,
            load.file_name,
            load.format,
            load.authority,
            load.edition,
            load.dated_by,
            load.place or outcome.load_id,
            load.path_digest,
            load.forced,
            __version__,
            self.settings,
            names=[load.file_name, *(earlier.names if earlier else ())],
            names_esus=any("esu" in frame for frame in load.frames.values()),
        )
        if (earlier and earlier.names_esus) or any(name in load.frames for name in NAMES):
            self._refresh_registry()
        return outcome

    def _refresh_registry(self) -> None:
        self.names = MetNames.held_in(self.warehouse)
        self.registry = self.names.registry(self.config)


class _ReaderError(DataError):
    """A fault in salmon, which says nothing about the file."""


def _guarded(document: Document, work: Callable[[], T]) -> T:
    """A fault in one reader must not cost the user the rest of the folder."""
    try:
        return work()
    except SalmonError:
        raise
    except Exception as error:
        problem = f"salmon failed on this file ({error!r}). Please report this, with the file."
        raise _ReaderError(problem, file=document.name) from error


def _not_loaded(document: Document, error: DataError) -> Outcome:
    if isinstance(error, UnknownFormatError) and document.incidental and _is_prose(document):
        return Outcome(document.name, "passed over", message="text with no table in it")
    return Outcome(document.name, "refused", message=str(error))


def _is_prose(document: Document) -> bool:
    if Path(document.name).suffix.lower() not in ("", ".txt"):
        return False
    text = document.text[:20_000]
    return len(_WORD.findall(text)) > _WORDS_PER_NUMBER_IN_PROSE * len(_NUMBER.findall(text))
