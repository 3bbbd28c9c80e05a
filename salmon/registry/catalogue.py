"""ESUs and populations, and finding them by any of their names."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from salmon.config import Config
from salmon.errors import ConfigError, UsageError
from salmon.names import did_you_mean, slug
from salmon.registry.agency_names import agency_names
from salmon.registry.goals_and_places import packaged_facts, uncredited
from salmon.registry.models import AGGREGATE, INTERIOR, PART, Esu, Population
from salmon.registry.name_index import Fit, Match, NameIndex
from salmon.registry.packaged import packaged_rows, packaged_toml
from salmon.registry.spelling import esu_key, split_esu
from salmon.registry.synthetic import mixing_in

_JOINT = re.compile(r"\s*(?:[/+&;,]|\band\b)\s*", re.IGNORECASE)

Row = Mapping[str, Any]
_FrozenRows = tuple[tuple[tuple[str, Any], ...], ...]


class Registry:
    """The packaged ESUs and populations, those met in files, and the user's changes.

    A population is *declared* if the package or salmon.toml lists it, and otherwise *met*.
    """

    def __init__(self, esus: Iterable[Esu], populations: Iterable[Population]) -> None:
        self.esus: dict[str, Esu] = {}
        self._members: dict[str, dict[str, Population]] = {}
        self._met: set[tuple[str, str]] = set()
        # The ESUs that salmon.toml speaks of, and the package does not have.
        self.own_esus: Sequence[str] = ()
        self._indexes: dict[tuple[str, bool], NameIndex] = {}
        for esu in esus:
            self.add_esu(esu)
        for population in populations:
            self.add_population(population)

    def add_esu(self, esu: Esu) -> None:
        self.esus[esu.id] = esu
        if esu.id not in self._members:
            whole = Population(esu=esu.id, id=AGGREGATE, name="Aggregate run", kind="aggregate")
            self._members[esu.id] = {AGGREGATE: whole}

    def add_population(self, population: Population, *, met: bool = False) -> None:
        """Add or replace a population. One that is declared stays so."""
        if met and population.id not in self._members[population.esu]:
            self._met.add((population.esu, population.id))
        self._members[population.esu][population.id] = population
        if index := self._indexes.get((population.esu, self.is_declared(population))):
            index.add(population)

    def is_declared(self, population: Population) -> bool:
        return (population.esu, population.id) not in self._met

    def copy(self) -> "Registry":
        twin = Registry((), ())
        twin.esus = dict(self.esus)
        twin._members = {esu: dict(members) for esu, members in self._members.items()}
        twin._met, twin.own_esus = set(self._met), self.own_esus
        return twin

    def populations(self, esu: str) -> dict[str, Population]:
        return self._members[esu]

    def all_populations(self) -> list[Population]:
        return [member for members in self._members.values() for member in members.values()]

    def major_groups(self, esu: str) -> list[str]:
        return sorted({member.mpg for member in self._members[esu].values() if member.mpg})

    def find_esu(self, name: str) -> Esu | None:
        """By its id, name or alias. The user's own ESU goes before a packaged one of its name."""
        key = esu_key(name)

        def named(esus: Iterable[Esu]) -> Esu | None:
            return next((e for e in esus if key in map(esu_key, (e.name, *e.aliases))), None)

        return (
            self.esus.get(name)
            or named(self.esus[esu] for esu in self.own_esus)
            or self.esus.get(slug(name))
            or named(self.esus.values())
        )

    def esu(self, name: str) -> Esu:
        """The ESU with this id or name; an unknown one raises UsageError."""
        if found := self.find_esu(name):
            return found
        raise UsageError(f"Unknown ESU '{name}'. {did_you_mean(name, self.esus)}")

    def find_populations(self, name: str, esu: str | None = None) -> list[Population]:
        """Every population that answers to this slug, name, ICTRT code, NMFS id or CAX id.

        NMFS and CAX numbers overlap, so `nmfs:78` and `cax:21` say which is meant.
        """
        return self.search(name, self.esus if esu is None else [esu])

    def search(self, name: str, esus: Collection[str]) -> list[Population]:
        """The populations of these ESUs that fit the name best. Several mean that it is unclear."""
        matches = [match for esu in esus if (match := _first(self._matches(name, esu)))]
        best = min((fit for fit, _ in matches), default=None)
        if best is Fit.GIVEN_THE_ESU and len(esus) > 1:
            return []
        return [population for fit, found in matches if fit is best for population in found]

    def interior_first(self, matches: list[Population]) -> list[Population]:
        """With no ESU to go by, Big Creek is the interior's, as it was before others were known."""
        return [p for p in matches if self.esus[p.esu].domain == INTERIOR] or matches

    def find_declared(self, name: str, esu: str) -> list[Population]:
        index, place = self._index(esu, declared=True), self._place(name, esu)
        match = _first(chain(index.as_written(place), index.but_for_run(place)))
        return match[1] if match else []

    def find_met(self, name: str, esu: str) -> list[Population]:
        """Only by its own spelling: a variant would make its id depend on which file came first."""
        index = self._index(esu, declared=False)
        matches = chain(index.as_written(name), index.but_for_run(name))
        return next((found for fit, found in matches if found and fit is Fit.SPELLING), [])

    def population(self, name: str, esu: str | None = None) -> Population:
        """The one population of this name; none or several raises UsageError."""
        matches = self.interior_first(self.find_populations(name, esu))
        if len(matches) == 1:
            return matches[0]
        if matches:
            listed = " or ".join(f"{p.id} ({p.esu})" for p in matches)
            raise UsageError(f"Population '{name}' could be {listed}. Give its ESU and its slug.")
        members = self._members[esu].values() if esu else self.all_populations()
        hint = did_you_mean(name, [p.id for p in members])
        raise UsageError(f"Unknown population '{name}'{f' in {esu}' if esu else ''}. {hint}")

    def _matches(self, name: str, esu: str) -> Iterator[Match]:
        declared, met = self._index(esu, declared=True), self._index(esu, declared=False)
        name = self._place(name, esu)
        for fit, found in declared.as_written(name):
            # What was loaded under a variant can still be asked for by its id.
            if fit is not Fit.SPELLING and (esu, name) in self._met:
                break
            yield fit, found
        yield from met.as_written(name)
        yield from declared.but_for_run(name)
        yield from met.but_for_run(name)

    def _place(self, name: str, esu: str) -> str:
        """NOAA's long name without its ESU, if that is this one."""
        written, place = split_esu(name)
        named = self.find_esu(written) if written else None
        return place if named and esu in agency_names().filed_with(named.id) else name

    def _index(self, esu: str, *, declared: bool) -> NameIndex:
        if (esu, declared) not in self._indexes:
            members = (p for p in self._members[esu].values() if self.is_declared(p) == declared)
            self._indexes[esu, declared] = NameIndex(self.esus[esu], members)
        return self._indexes[esu, declared]


def _first(matches: Iterable[Match]) -> Match | None:
    return next((match for match in matches if match[1]), None)


def joined_names(name: str) -> list[str]:
    """The names in "GRCAT/GRUMA" or "Lochsa and Selway"."""
    return [part for part in _JOINT.split(name) if slug(part)]


def lists_populations(esu: str) -> bool:
    """Whether the package has the ESU's whole list, so that any other name is not pooled."""
    return esu in _packaged_populations()


@cache
def _packaged_populations() -> dict[str, dict[str, Row]]:
    fields: dict[str, dict[str, Row]] = {}
    for row in packaged_rows("populations.csv"):
        fields.setdefault(row["esu"], {})[row["id"]] = row
    for esu, population, facts in packaged_facts():
        fields[esu][population] = {**fields[esu][population], **facts}
    return fields


@cache
def _validated_populations(esu: str) -> dict[str, Population]:
    """The registry is assembled anew for each file that brings a name."""
    return {key: Population(**fields) for key, fields in _packaged_populations()[esu].items()}


def load_registry(
    config: Config | None = None, met_esus: Iterable[Row] = (), met_populations: Iterable[Row] = ()
) -> Registry:
    """The packaged registry, extended by what loaded files named, then changed by salmon.toml."""
    config = config or Config()
    if "esus" in config.values or "populations" in config.values:
        return _assembled(config, met_esus, met_populations)
    met = (tuple(tuple(row.items()) for row in rows) for rows in (met_esus, met_populations))
    return _unchanged_by_settings(config.path, *met).copy()


@lru_cache(maxsize=8)
def _unchanged_by_settings(path: Path, esus: _FrozenRows, populations: _FrozenRows) -> Registry:
    """Every file that is read and every study asks for this again."""
    return _assembled(Config(path=path), map(dict, esus), map(dict, populations))


def _assembled(config: Config, met_esus: Iterable[Row], met_populations: Iterable[Row]) -> Registry:
    packaged_esus = packaged_toml("esus.toml")
    esu_fields = packaged_esus | {
        e["id"]: _given(e) for e in met_esus if e["id"] not in packaged_esus
    }
    esu_fields = _less_sources(esu_fields, config.values.get("esus"))
    esus = config.section("esus", dict[str, Esu], esu_fields)

    config, listed = _under_own_ids(config)
    member_fields: dict[str, dict[str, Any]] = {
        esu: _less_sources(fields, own)
        if (own := _own_populations(config, esu))
        else dict(_validated_populations(esu))
        for esu, fields in listed.items()
    }
    for met in met_populations:
        member_fields.setdefault(met["esu"], {}).setdefault(met["id"], _met_fields(met, config))
    members = config.section("populations", dict[str, dict[str, Population]], member_fields)

    for esu in config.values.get("populations", {}):
        if esu not in esus:
            hint = did_you_mean(esu, esus)
            raise ConfigError(f"{config.path}: populations.{esu}: unknown ESU. {hint}")
    for key in (*esus, *(key for group in members.values() for key in group)):
        if key != slug(key):
            raise ConfigError(f"{config.path}: '{key}' is not an id. Write it as '{slug(key)}'.")
    registry = Registry((Esu(**dict(esu) | {"id": key}) for key, esu in esus.items()), ())
    for key, known in registry.esus.items():
        if problem := mixing_in(known, registry.esus):
            raise ConfigError(f"{config.path}: esus.{key}.{problem}")
    for esu in filter(members.__contains__, esus):
        declared = {*listed.get(esu, ()), *_own_populations(config, esu)}
        for key, population in members[esu].items():
            if (population.esu, population.id) != (esu, key):
                population = population.model_copy(update={"esu": esu, "id": key})
            registry.add_population(population, met=key not in declared)
    spoken_of = {*config.values.get("esus", ()), *config.values.get("populations", ())}
    registry.own_esus = sorted(spoken_of - packaged_esus.keys())
    return registry


def _under_own_ids(config: Config) -> tuple[Config, dict[str, dict[str, Row]]]:
    """The settings and the packaged lists, with one id for a population that has one in each.

    Outside the interior, settings can be older than the list. One that names its population
    keeps its id and takes the listed facts. One that only uses the id that a file's spelling
    gave, such as upper-gorge-columbia, applies to the listed population.
    """
    listed, settings = dict(_packaged_populations()), config.values.get("populations")
    if not isinstance(settings, dict):
        return config, listed
    packaged, settings = load_registry(), dict(settings)
    for esu in (esu for esu in settings if esu in listed and packaged.esus[esu].domain != INTERIOR):
        own = dict(_own_populations(config, esu))
        for key, given in list(own.items()):
            if key in _packaged_populations()[esu] or not isinstance(given, dict):
                continue
            same = _listed_as(packaged, esu, key, given)
            if same is None or same not in listed[esu]:
                continue
            if "name" not in given:
                own[same] = own.pop(key) | own.get(same, {})
            elif same not in own:
                facts = {**listed[esu][same]}
                facts["aliases"] = [facts["name"], *facts.get("aliases", ())]
                listed[esu] = {
                    key if other == same else other: facts if other == same else fields
                    for other, fields in listed[esu].items()
                }
        settings[esu] = own or settings[esu]
    return Config({**config.values, "populations": settings}, config.path), listed


def _listed_as(packaged: Registry, esu: str, key: str, given: Row) -> str | None:
    """The id of the listed population that a section of salmon.toml is about."""
    if given.get("kind", "population") != "population":
        return None
    numbers = [f"{issuer}:{given.get(f'{issuer}_popid')}" for issuer in ("nmfs", "cax")]
    aliases = given.get("aliases") if isinstance(given.get("aliases"), list) else []
    for name in (*numbers, given.get("name", key.replace("-", " ")), *(aliases or ())):
        if isinstance(name, str) and len(found := packaged.find_declared(name, esu)) == 1:
            return found[0].id
    return None


def _less_sources(packaged: Mapping[str, Row], own: Any) -> dict[str, Any]:
    """A goal or a place that the user changes is no longer its publisher's."""
    changed = own if isinstance(own, dict) else {}
    return {key: uncredited(fields, changed.get(key)) for key, fields in packaged.items()}


def _met_fields(met: Row, config: Config) -> Row:
    """In an ESU with a list, only salmon.toml can make a population of a name that a file gave."""
    fields = _given(met)
    if lists_populations(met["esu"]):
        own = _own_populations(config, met["esu"]).get(met["id"])
        # Format 1 stored such names as populations. The view `populations` has the same rule.
        if own is None and fields.get("kind", "population") == "population":
            fields["kind"] = "index"
        # These lines mean a population when they come before the file, so they do after it too.
        elif isinstance(own, dict) and "name" in own and PART not in fields["name"]:
            fields["kind"] = "group" if fields.get("kind") == "group" else "population"
    return fields


def _own_populations(config: Config, esu: str) -> Mapping[str, Any]:
    """The ESU's populations in salmon.toml, which may not have been validated yet."""
    section = config.values.get("populations")
    own = section.get(esu) if isinstance(section, dict) else None
    return own if isinstance(own, dict) else {}


def _given(row: Row) -> dict[str, Any]:
    return {key: value for key, value in row.items() if value not in (None, "")}
