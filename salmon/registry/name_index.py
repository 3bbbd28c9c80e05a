"""Matching a written name to the populations of one ESU."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache

from salmon.names import slug
from salmon.registry.agency_names import agency_names
from salmon.registry.models import Esu, Population
from salmon.registry.spelling import (
    could_be,
    creek_and_river,
    population_keys,
    runs_in,
    same_but_for_run,
    split_run,
)
from salmon.registry.variants import spelt_out, variant_key

_NUMBER = re.compile(r"(?:(nmfs|cax)-)?([0-9]+)")
_STEELHEAD_MARK = "-s"


class Fit(IntEnum):
    """How well a name fits. Between ESUs, only the best fit counts."""

    SPELLING = 0
    VARIANT = 1
    # Without its -s, a steelhead code is that of the Chinook population, where there is one.
    BARE_CODE = 2
    # "Snake River" is a population only to someone who is speaking of fall Chinook.
    GIVEN_THE_ESU = 3


Match = tuple[Fit, list[Population]]


class NameIndex:
    """Some of an ESU's populations, filed under the loosest form of all that they answer to."""

    def __init__(self, esu: Esu, members: Iterable[Population]) -> None:
        self._esu = esu
        self._members: dict[str, Population] = {}
        self._ids: dict[str, dict[str, None]] = defaultdict(dict)
        self._local_names = agency_names().names_within_esu.get(esu.id, {})
        for member in members:
            self.add(member)

    def add(self, member: Population) -> None:
        self._members[member.id] = member
        for key in _keys_of(member, tuple(self._local_names.get(member.id, ()))):
            self._ids[key][member.id] = None

    def as_written(self, name: str) -> Iterator[Match]:
        """The populations that the whole name could be, by ever looser rules."""
        if not (members := self._shortlist(name)):
            return
        written = slug(name)
        if number := _NUMBER.fullmatch(written):
            issuers = [number[1]] if number[1] else ["nmfs", "cax"]
            numbered = [p for p in members if any(int(number[2]) in ids_of(p, i) for i in issuers)]
            yield Fit.SPELLING, numbered
            return
        yield Fit.SPELLING, [p for p in members if written in (p.id, slug(p.ictrt_code or p.id))]
        for looseness in (0, 1):
            yield Fit.SPELLING, [p for p in members if _is_spelt(name, p, looseness)]
        yield from self._variants(name, members)

    def but_for_run(self, name: str) -> Iterator[Match]:
        """Likewise, allowing for a run or species that only one of the two names has."""
        place, runs = split_run(name)
        members = [p for p in self._shortlist(name) if self._could_run(p, runs)]
        if members and could_be(" ".join(name.split()).removeprefix(place), self._esu):
            same = [p for p in members if any(same_but_for_run(name, n) for n in _names(p))]
            yield Fit.SPELLING, same
            if place != name:
                yield from self._variants(place, members)

    def _could_run(self, member: Population, runs: Sequence[str]) -> bool:
        """Agencies disagree on what to call a run of salmon, but not on steelhead's two."""
        if self._esu.species != "steelhead" or not (runs and member.run):
            return True
        return not set(runs).isdisjoint(runs_in(member.run))

    def _variants(self, name: str, members: list[Population]) -> Iterator[Match]:
        if not agency_names().is_ambiguous(name):
            yield Fit.VARIANT, [p for p in members if _is_variant(name, _names(p))]
        code = slug(name) + _STEELHEAD_MARK
        yield Fit.BARE_CODE, [p for p in members if code == slug(p.ictrt_code or "")]
        local = [p for p in members if _is_variant(name, self._local_names.get(p.id, ()))]
        yield Fit.GIVEN_THE_ESU, local

    def _shortlist(self, name: str) -> list[Population]:
        """Every population that could match, and perhaps others, in the registry's order."""
        found = {member for key in _keys_to_try(name) for member in self._ids.get(key, ())}
        return [p for p in self._members.values() if p.id in found] if found else []


@lru_cache(maxsize=4096)
def _keys_of(member: Population, local_names: tuple[str, ...]) -> tuple[str, ...]:
    code = slug(member.ictrt_code or member.id)
    keys = [member.id, code, code.removesuffix(_STEELHEAD_MARK)]
    keys += [str(number) for issuer in ("nmfs", "cax") for number in ids_of(member, issuer)]
    for name in (*_names(member), *local_names):
        keys += _places(name)
    return tuple(dict.fromkeys(keys))


@lru_cache(maxsize=4096)
def _keys_to_try(name: str) -> tuple[str, ...]:
    written = slug(name)
    return written, written.rpartition("-")[2], *_places(name)


def ids_of(population: Population, issuer: str) -> list[int]:
    """Its nmfs or cax id, and any further one that an alias such as cax:524 gives."""
    own: int | None = getattr(population, f"{issuer}_popid")
    further = (_NUMBER.fullmatch(slug(alias)) for alias in population.aliases)
    numbers = [int(found[2]) for found in further if found and found[1] == issuer]
    return numbers if own is None else [own, *numbers]


def _names(population: Population) -> tuple[str, ...]:
    return population.name, *population.aliases


def _is_spelt(name: str, population: Population, looseness: int) -> bool:
    key = population_keys(name)[looseness]
    return any(
        key == population_keys(known)[looseness] and not creek_and_river(name, known)
        for known in _names(population)
    )


def _is_variant(name: str, known_names: Iterable[str]) -> bool:
    return any(
        variant_key(name) == variant_key(known)
        and not creek_and_river(spelt_out(name), spelt_out(known))
        for known in known_names
    )


def _places(name: str) -> list[str]:
    forms = (name, split_run(name)[0])
    return [key for form in forms for key in (population_keys(form)[1], variant_key(form))]
