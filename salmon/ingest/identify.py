"""Matching an agency's ESUs and populations to the registry, and registering the rest.

An id depends on what a file says, not on which files came before it.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from salmon.config import Config
from salmon.names import slug, words
from salmon.notice_codes import Code
from salmon.registry import AGGREGATE, Esu, Population, Registry
from salmon.registry.advice import alias_lines, nearest_populations, offer, population_lines
from salmon.registry.agency_names import agency_names
from salmon.registry.catalogue import joined_names, lists_populations
from salmon.registry.models import INTERIOR, PART
from salmon.registry.name_index import ids_of
from salmon.registry.packaged import packaged_toml
from salmon.registry.spelling import (
    could_be,
    esu_key,
    esu_place,
    esu_title,
    mpg_key,
    population_keys,
    runs_in,
    same_but_for_run,
    species_in,
    split_esu,
    split_run,
)
from salmon.registry.variants import names_a_reach
from salmon.wording import listed

# NOAA and StreamNet number groups of populations from here, and share those numbers.
FIRST_GROUP_ID = 1000
_ID_FIELDS = ("nmfs_popid", "cax_popid")
_CODE = re.compile(r"[A-Z]{5}(-s)?")
_REACH_WORDS = {"index", "area", "areas", "reach", "transect", "transects"}
_WHOLE_ESU = re.compile(
    r"((esu|dps|grand)-)?total|all-populations|(whole|entire)-(esu|dps)|aggregate"
)


class Naming(NamedTuple):
    """All that a row says of whose fish it counts."""

    esu: str
    name: str
    nmfs_popid: int | None = None
    cax_popid: int | None = None
    run: str | None = None
    species: str | None = None
    mpg: str | None = None
    full_name: str | None = None
    common_name: str | None = None

    @property
    def names(self) -> list[str]:
        """The fullest first."""
        given = [*dict.fromkeys((self.full_name, self.name)), self.common_name]
        return [split_esu(name)[1] for name in given if name]

    def has_other_id(self, known: Population) -> bool:
        pairs = ((self.nmfs_popid, ids_of(known, "nmfs")), (self.cax_popid, ids_of(known, "cax")))
        return any(given and any(held) and given not in held for given, held in pairs)


class Identifier:
    """Looks names up in a private copy of the registry, so a refused file registers nothing."""

    def __init__(
        self,
        registry: Registry,
        config: Config,
        add: Callable[..., None],
        warn: Callable[..., None],
    ) -> None:
        self.registry = registry.copy()
        self._config, self._add, self._warn = config, add, warn
        self._esus: dict[tuple[Any, ...], Esu] = {}
        self._recorded_esus: set[str] = set()
        self._populations: dict[Naming, Population] = {}
        self._recorded: set[Population] = set()
        # Each naming is looked up once to weigh it, and again to place it.
        self._find_declared = cache(self.registry.find_declared)

    def esu(self, name: str, line: int) -> Esu:
        return self.recorded(self.esu_of(Naming(name, "")), line)

    def esu_of(self, naming: Naming) -> Esu:
        """The ESU that a row names, which may be new. Nothing is recorded."""
        key = (naming.esu, naming.species, naming.run, naming.nmfs_popid, naming.cax_popid)
        if key not in self._esus:
            self._esus[key] = self._find_esu(naming)
        return self._esus[key]

    def recorded(self, esu: Esu, line: int) -> Esu:
        """Each load that relies on a new name records it, so undoing another cannot orphan it."""
        if esu.id not in self._recorded_esus and esu.id not in packaged_toml("esus.toml"):
            self._recorded_esus.add(esu.id)
            self.registry.add_esu(esu := self.registry.esus.get(esu.id, esu))
            self._add("esus", line, esu=esu.id, name=esu.name, species=esu.species)
        return self.registry.esus[esu.id]

    def candidates(self, esu: Esu, naming: Naming) -> tuple[Population | None, list[Population]]:
        """The ESU's population with the row's id, and the one that each of its names means."""
        if esu.id not in self.registry.esus:
            return None, []
        met, names = self._as_met(esu, naming), _timed(esu, naming)
        if lists_populations(esu.id):
            esus = agency_names().filed_with(esu.id)
            by_id = self._declared_by_id(met, esus)
            return by_id, [found for name in names if (found := self._declared(name, esus))]
        finders = (self.registry.find_declared, self.registry.find_met)
        by_id = next((found for find in finders if (found := _by_id(met, find, esu.id))), None)
        by_name = []
        for name in names:
            named = _with_run(self.registry, esu, name, naming.run)
            same = finders[0](named, esu.id) or finders[1](named, esu.id)
            by_name += [by_id] if by_id in same else same[:1]
        return by_id, [found for found in by_name if found]

    def holders_of_id(self, naming: Naming) -> list[Population]:
        """In any ESU."""
        met = Population(name="", nmfs_popid=naming.nmfs_popid, cax_popid=naming.cax_popid)
        listed = filter(lists_populations, self.registry.esus)
        return [found for esu in listed if (found := _by_id(met, self.registry.find_declared, esu))]

    def _find_esu(self, naming: Naming) -> Esu:
        """A name that gives only a place, such as Puget Sound, is completed from the row."""
        registry, name = self.registry, naming.esu
        species = species_in(naming.species or "")
        found = registry.find_esu(name) or registry.esus.get(esu_key(name))
        if found and (species_in(name) or found.id in registry.own_esus):
            return found
        if (
            found
            and found.species != "unknown"
            and (name == found.id or could_be(species or "", found))
        ):
            return found
        if not species_in(name) and (there := self._esu_at(name, naming)):
            return there
        if species and not species_in(name):
            name, found = esu_title(f"{name} {species} ESU").removesuffix(" ESU"), None
        key = esu_key(name) or "unnamed"
        new = Esu(id=key, name=esu_title(name), species=species_in(name) or "unknown")
        return found or registry.esus.get(key) or new

    def _esu_at(self, place: str, naming: Naming) -> Esu | None:
        """The one ESU of this place that fits the row's species and run, or else has its id."""
        there = [
            esu
            for esu in self.registry.esus.values()
            if esu.species != "unknown"
            and esu_place(place) in map(esu_place, (esu.name, *esu.aliases))
            and could_be(f"{place} {naming.species or ''} {naming.run or ''}", esu)
        ]
        if len(there) > 1 or not species_in(naming.species or ""):
            there = [esu for esu in there if self.candidates(esu, naming)[0]]
        return there[0] if len(there) == 1 else None

    def _as_met(self, esu: Esu, naming: Naming) -> Population:
        return Population(
            esu=esu.id,
            name=_with_run(self.registry, esu, naming.name, naming.run),
            mpg=naming.mpg,
            nmfs_popid=naming.nmfs_popid,
            cax_popid=naming.cax_popid,
        )

    def population(
        self,
        esu: Esu,
        name: str,
        line: int,
        *,
        nmfs_popid: int | None = None,
        cax_popid: int | None = None,
        run: str | None = None,
        species: str | None = None,
        mpg: str | None = None,
        full_name: str | None = None,
        common_name: str | None = None,
    ) -> Population:
        """The population with either id, else with one of these names, else a new one.

        Joined names, such as GRCAT/GRUMA, give a group. A new name is a population only in an ESU
        that the registry has no list for. Clearwater Chinook come back in an ESU of their own, so
        take the ESU from the result.
        """
        key = Naming(esu.id, name, nmfs_popid, cax_popid, run, species, mpg, full_name, common_name)
        if key not in self._populations:
            met = self._as_met(esu, key)
            if group := _as_group(met):
                found = self._settle(group, line)
            elif _WHOLE_ESU.fullmatch(slug(name)) and not (nmfs_popid or cax_popid):
                found = self.registry.populations(esu.id)[AGGREGATE]
            elif lists_populations(esu.id):
                names = _timed(esu, key)
                stock = " ".join((*runs_in(run or ""), species_in(species or "") or "")).strip()
                if could_be(stock, esu):
                    found = self._on_the_list(met, names, line)
                else:
                    found = self._of_another_stock(met, names[0], stock, line)
            else:
                found = self._reintroduced(met) or self._settle(met, line)
            self._populations[key] = found
        return self._populations[key]

    def known(self, population: Population, line: int) -> Population:
        """A population already in the registry, recorded again if only a file put it there."""
        self.recorded(self.registry.esus[population.esu], line)
        is_listed = population.status or population.kind == "aggregate"
        return population if is_listed else self._record(population, line)

    def part_of(self, whole: Population, place: str | None, line: int) -> Population:
        """A reach within a population. It has its own id, and is never pooled."""
        is_named = place and not same_but_for_run(place, whole.name)
        name = f"{whole.name}{PART}: {place}" if is_named else f"{whole.name}{PART}"
        return self._record(Population(esu=whole.esu, id=slug(name), name=name, kind="index"), line)

    def with_neighbours(self, member: Population, line: int) -> Population:
        """A population together with others that the file does not name. It is never pooled."""
        if member.kind != "population":
            return member
        # The group's id comes from this name, so its spelling cannot change.
        name = f"{member.name} and neighbours"
        return self._record(
            Population(esu=member.esu, id=slug(name), name=name, kind="group"), line
        )

    def _on_the_list(self, met: Population, names: Sequence[str], line: int) -> Population:
        """The declared population that a row means, else something unpooled.

        The fullest name comes first, and the ids outrank them all.
        """
        esus = agency_names().filed_with(met.esu)
        by_name = [self._declared(name, esus) for name in names]
        if not by_name[0] and (members := self._joined(names[0], esus)):
            return self._together(members, line)
        known = self._declared_by_id(met, esus) or next(filter(None, by_name), None)
        # NOAA gives a reach the id or short name of its population. CAX has POPFIT to say so.
        is_reach = names_a_reach(names[0]) and not by_name[0] and met.cax_popid is None
        if known and known.status and is_reach:
            reach = Population(esu=met.esu, name=names[0], mpg=met.mpg)
            return self._unplaced(reach, names[0], line)
        if known is None:
            return self._unplaced(met, names[0], line)
        self._note_other_esu(met.esu, known, line)
        if not known.status:
            return self._completed(known, met, line)
        if problem := _disagreement(met, names[0], by_name[0], known):
            self._warn(Code.CONFLICTING_IDENTITY, problem, line, esu=known.esu, population=known.id)
        return known

    def _of_another_stock(self, met: Population, name: str, stock: str, line: int) -> Population:
        """Only an id makes fish of a run or species that the ESU lacks one of its populations."""
        esus = agency_names().filed_with(met.esu)
        if known := self._declared_by_id(met, esus):
            message = (
                f"The file calls these fish '{stock}', but gives them the id of {known.name} in "
                f"{known.esu}. They are loaded as that population."
            )
            self._warn(Code.CONFLICTING_IDENTITY, message, line, esu=known.esu, population=known.id)
            return known
        name = f"{split_run(name)[0]} - {stock}"
        return self._on_the_list(met.model_copy(update={"name": name}), [name], line)

    def _declared(self, name: str, esus: Sequence[str]) -> Population | None:
        """The first ESU goes first, so salmon.toml can put a population where the agency does."""
        for esu in esus:
            if found := self._find_declared(name, esu):
                return found[0] if len(found) == 1 else None
        return None

    def _declared_by_id(self, met: Population, esus: Sequence[str]) -> Population | None:
        for esu in esus:
            if found := _by_id(met, self._find_declared, esu):
                return found
            # A population that salmon.toml names here is not sought by its id in the next ESU.
            if self._find_declared(met.name, esu):
                break
        return None

    def _joined(self, name: str, esus: Sequence[str]) -> list[Population]:
        """The populations that a name joins together, if it joins several and all are known."""
        members = [self._declared(part, esus) for part in joined_names(split_run(name)[0])]
        known = set(filter(None, members))
        return sorted(known, key=_code) if len(known) > 1 and all(members) else []

    def _together(self, members: Sequence[Population], line: int) -> Population:
        homes = {member.esu for member in members}
        esu = min(homes, key=lambda home: home in agency_names().filed_under)
        group_id, name = slug(" ".join(map(_code, members))), listed(p.name for p in members)
        return self._record(Population(esu=esu, id=group_id, name=name, kind="group"), line)

    def _reintroduced(self, met: Population) -> Population | None:
        """Having no ESU, such a stock is filed under any heading. Its name and id must agree."""
        find = self.registry.find_declared
        if _by_id(met, find, met.esu) or _by_name(met, find):
            return None
        for esu in agency_names().filed_under:
            if (found := _by_id(met, find, esu)) and found in find(met.name, esu):
                return found
        return None

    def _note_other_esu(self, filed_under: str, known: Population, line: int) -> None:
        if known.esu != filed_under:
            stock = self.registry.esus[known.esu].name
            message = (
                f"{stock} are no part of {filed_under}, and are loaded as the ESU {known.esu}."
            )
            self._warn(Code.OTHER_ESU, message, line, esu=known.esu)

    def _unplaced(self, met: Population, fullest: str, line: int) -> Population:
        """Load a name that is not on its ESU's list apart, and say how to place it."""
        place, _ = split_run(fullest)
        if not could_be(fullest.removeprefix(place), self.registry.esus[met.esu]):
            place = fullest
        # Two places can share a short name, so it serves only if the full one says no more.
        is_short_enough = set(words(place)) - _REACH_WORDS == set(words(met.name))
        name = met.name if is_short_enough else place
        kind = "group" if self._is_several(name, met.esu) else "index"
        met = met.model_copy(update={"name": name, "kind": kind})
        found = self._completed(self._among_met(met) or self._as_new(met), met, line)
        if PART not in found.name:
            self._warn(
                Code.UNKNOWN_POPULATION,
                self._how_to_place(found, place),
                line,
                esu=found.esu,
                population=found.id,
                name=place,
            )
        return found

    def _is_several(self, name: str, esu: str) -> bool:
        parts = joined_names(name)
        is_major_group = mpg_key(name) - {"basin"} in map(mpg_key, self.registry.major_groups(esu))
        return is_major_group or (len(parts) > 1 and all(map(_CODE.fullmatch, parts)))

    def _how_to_place(self, found: Population, name: str) -> str:
        registry, config = self.registry, self._config
        members = [
            member
            for esu in agency_names().filed_with(found.esu)
            for member in registry.populations(esu).values()
            if member.kind == "population"
        ]
        near = nearest_populations(name, members)
        elsewhere = dict.fromkeys(p.esu for p in registry.find_populations(name) if p.status)
        as_alias = (
            f"If it is the whole of {near[0].name}, {alias_lines(near[0], name, config)}."
            if near
            else "If it is a known population, add it to that one's `aliases` in salmon.toml."
        )
        return (
            f"'{name}' is not a population of {found.esu}"
            + (f", though it is one of {listed(elsewhere)}" if elsewhere else "")
            + f". It is loaded as the {found.kind} {found.id}, and left out of the ESU's totals."
            f"{offer(near)} {as_alias} If it is a population of its own, "
            f"{population_lines(found.esu, found.id, name, config)}. Then ingest the file again."
        )

    def _settle(self, met: Population, line: int) -> Population:
        """A numbered group, or a population of an ESU that the registry has no list for."""
        if met.kind == "aggregate":
            return self.registry.populations(met.esu)[AGGREGATE]
        declared = self.registry.find_declared
        known = (
            _by_id(met, declared, met.esu)
            or _by_name(met, declared)
            or self._among_met(met)
            or self._as_new(met)
        )
        if known.kind == "aggregate":
            return known
        is_new = known.id not in self.registry.populations(known.esu)
        if not is_new and known.kind != "group":
            named = _by_name(met, declared) or _by_name(met, self.registry.find_met)
            if problem := _disagreement(met, met.name, named, known):
                self._warn(
                    Code.CONFLICTING_IDENTITY, problem, line, esu=known.esu, population=known.id
                )
        return known if known.status else self._completed(known, met, line)

    def _among_met(self, met: Population) -> Population | None:
        return _by_id(met, self.registry.find_met, met.esu) or _by_name(met, self.registry.find_met)

    def _as_new(self, met: Population) -> Population:
        free = slug(met.name) or "unnamed"
        if free in self.registry.populations(met.esu):
            free = f"{free}-{met.cax_popid or met.nmfs_popid or met.kind}"
        return met.model_copy(update={"id": free, "mpg": None})

    def _completed(self, known: Population, met: Population, line: int) -> Population:
        """Record the population, with whatever this file adds to what was known of it."""
        if known.kind == "aggregate":
            return known
        groups = self.registry.major_groups(met.esu)
        filled = {name: getattr(known, name) or getattr(met, name) for name in _ID_FIELDS}
        filled["mpg"] = known.mpg or agency_names().major_population_group(met.mpg, groups)
        # Once its run is known, the river's other run cannot be mistaken for it.
        if (runs := split_run(met.name)[1]) and not split_run(known.name)[1]:
            filled["name"] = f"{known.name} ({' '.join(runs)})"
        return self._record(known.model_copy(update=filled), line)

    def _record(self, population: Population, line: int) -> Population:
        if population not in self._recorded:
            self._recorded.add(population)
            self.registry.add_population(population, met=True)
            stored = population.model_dump(include={"esu", "name", "kind", "mpg", *_ID_FIELDS})
            self._add("populations", line, population=population.id, **stored)
        return population


Finder = Callable[[str, str], list[Population]]


def _by_id(met: Population, find: Finder, esu: str) -> Population | None:
    for field in _ID_FIELDS:
        number = getattr(met, field)
        if number is not None and (found := find(f"{field.removesuffix('_popid')}:{number}", esu)):
            return found[0]
    return None


def _by_name(met: Population, find: Finder) -> Population | None:
    matches = [
        known
        for known in find(met.name, met.esu)
        if (known.kind == "group") == (met.kind == "group")
        and (known.status or not _has_other_id(met, known))
    ]
    return matches[0] if len(matches) == 1 else None


def _code(population: Population) -> str:
    return population.ictrt_code or population.id


def _with_run(registry: Registry, esu: Esu, name: str, run: str | None) -> str:
    """Where one river can hold two runs of an ESU, the run joins the name."""
    place, runs = split_run(name)
    timing = " ".join(runs or runs_in(run or ""))
    if not timing or esu.id in agency_names().one_run_per_river:
        return place
    members = filter(registry.is_declared, registry.populations(esu.id).values())
    if lists_populations(esu.id) and not any(p.run and split_run(p.name)[1] for p in members):
        return place
    return f"{place} ({timing})"


def _timed(esu: Esu, naming: Naming) -> list[str]:
    """The row's names, with its run. In the interior no river holds two runs of one ESU."""
    timing = "" if esu.domain == INTERIOR else " ".join(runs_in(naming.run or ""))
    return [
        f"{split_run(name)[0]} ({timing})" if timing and not split_run(name)[1] else name
        for name in naming.names
    ]


def _as_group(met: Population) -> Population | None:
    number = max(met.nmfs_popid or 0, met.cax_popid or 0)
    if number < FIRST_GROUP_ID:
        return None
    group = agency_names().groups.get(number)
    name = group.name if group and group.esu == met.esu else met.name
    kind = "aggregate" if name == AGGREGATE else "group"
    return met.model_copy(update={"name": name, "kind": kind} | dict.fromkeys(_ID_FIELDS, number))


def _has_other_id(met: Population, known: Population) -> bool:
    return Naming(met.esu, met.name, met.nmfs_popid, met.cax_popid).has_other_id(known)


def _disagreement(
    met: Population, name: str, named: Population | None, known: Population
) -> str | None:
    """What to say when a file's names and ids do not all point to the registry's population."""
    spellings = (known.name, known.ictrt_code or "", *known.aliases)
    known_words = {word for each in spellings for word in population_keys(each)[1].split()}
    is_alike = not known_words.isdisjoint(words(population_keys(name)[1])[:1])
    if named != known and (named or not is_alike):
        return f"'{name}' has the id of {known.name}, and is loaded as that population."
    runs, own_runs = split_run(name)[1], split_run(known.name)[1]
    if known.status and runs and own_runs and runs != own_runs:
        return f"'{name}' has the id of another run, {known.name}, and is loaded as that."
    if _has_other_id(met, known):
        return (
            f"'{met.name}' is loaded as {known.name}, although its id is not that population's "
            f"(NMFS {known.nmfs_popid}, CAX {known.cax_popid})."
        )
    return None
