"""Finding the ESU and population that a typed name means. A guess comes with a warning."""

import json
from collections.abc import Collection, Iterable
from typing import NamedTuple

from salmon.config import Config
from salmon.names import did_you_mean, slug, words
from salmon.registry import AGGREGATE, Esu, Population, Registry
from salmon.registry.advice import alias_lines, nearest_populations, offer, population_lines
from salmon.registry.models import INTERIOR
from salmon.registry.spelling import RUNS, SPECIES, esu_key, population_keys, runs_in, split_run

_WHOLE_RUN = ("esu", "esu-wide", "whole-run", "esu-aggregate")
_SHARED = ". Another ESU has one of that name"
_LIKE_OTHERS = f", like the others in its table{_SHARED}"
_COMMON = ". Streams elsewhere have that name too"
# Listed only on the coast, but also streams or basins of the interior.
_ALSO_INLAND = ("salmon", "wind", "white")


class Sought(NamedTuple):
    """A name, with the ESUs and runs that the rest of its row leaves open."""

    name: str
    esus: tuple[str, ...]
    runs: frozenset[str] = frozenset()


class Names:
    """The registry's names, remembered, since a table repeats them on every row."""

    def __init__(self, registry: Registry, config: Config | None = None) -> None:
        self.registry, self._config = registry, config or Config()
        self._esus: dict[str, Esu | None] = {}
        self._populations: dict[str, list[Population]] = {}
        self._matches: dict[Sought, list[Population]] = {}

    def esu(self, name: str) -> Esu | None:
        if name not in self._esus:
            self._esus[name] = self.registry.find_esu(name) or self._esu_without_river(name)
        return self._esus[name]

    def populations(self, name: str) -> list[Population]:
        if name not in self._populations:
            self._populations[name] = self.registry.find_populations(_wanted(name))
        return self._populations[name]

    def matches(self, sought: Sought) -> list[Population]:
        """All that the name could mean, whatever else its table holds."""
        if sought not in self._matches:
            name, esus = _wanted(sought.name), sought.esus
            found = self.registry.search(name, esus)
            # A coastal river of just this name must not hide an interior one's short name.
            if len(usual := self.usual_esus(esus)) < len(esus) and not self._usual(found):
                found = self.registry.search(name, usual) + found
            if not found and (esu := self.esu(name)) and esu.id in esus:
                found = [self.registry.populations(esu.id)[AGGREGATE]]
            runs = sought.runs or frozenset(split_run(name)[1])
            self._matches[sought] = _of_run(found, runs, self.registry)
        return self._matches[sought]

    def usual_esus(self, esus: Iterable[str]) -> list[str]:
        """Those that files mean when they name none: the interior's Chinook and steelhead."""
        named = (self.registry.esus[esu] for esu in esus)
        return [
            e.id for e in named if not e.domain or (e.domain == INTERIOR and e.species != "sockeye")
        ]

    def among(self, sought: Sought, table: Collection[Sought]) -> tuple[list[Population], str]:
        """What a name means among the others of its table, and a warning if that is a guess."""
        matches = self.matches(sought)
        if len(sought.esus) == 1 or not matches:
            return matches, ""
        usual = self._usual(matches)
        inland: set[str] = set()
        coastal: list[set[str]] = []
        has_usual = False
        for other in table:
            found = self.matches(other)
            if other != sought and any(p.esu in sought.esus for p in found):
                has_usual |= bool(near := self._usual(found))
                if near == found:
                    inland |= {p.esu for p in found}
                elif not (near or self._is_common(other)):
                    coastal.append({p.esu for p in found})
        if inland or (has_usual and not coastal and self._is_common(sought)):
            # Idaho's Johnson Creek is not on the list, and the Oregon coast's is.
            found = usual or [p for p in matches if self.registry.esus[p.esu].domain == INTERIOR]
            if not found or found == matches or found[0].esu in inland:
                return found, ""
        elif coastal:
            homes = set.intersection(*coastal) or set.union(*coastal)
            if found := [p for p in matches if p.esu in homes]:
                return found, _guess(sought.name, found[0], _LIKE_OTHERS) * (found != matches)
        found = usual or matches
        if found != matches:
            return found, _guess(sought.name, found[0], _SHARED)
        has_namesake = self._is_common(sought) or self._usual(self.populations(sought.name))
        is_doubtful = has_namesake and not usual and self.usual_esus(sought.esus)
        return found, _guess(sought.name, found[0], _COMMON) if is_doubtful else ""

    def _is_common(self, sought: Sought) -> bool:
        """Small creeks have namesakes everywhere, and several interior rivers are the Salmon."""
        is_small = all(p.dependent for p in self.matches(sought))
        return is_small or population_keys(sought.name)[1] in _ALSO_INLAND

    def listed_among(
        self, sought: Sought, table: Collection[Sought]
    ) -> tuple[list[Population], str]:
        """Lolo Creek has unlisted Chinook too, but in a table of steelhead it means steelhead."""
        matches = self._usual(self.matches(sought))
        listed = [p for p in matches if self.registry.esus[p.esu].listing != "not listed"]
        others = (self._usual(self.matches(other)) for other in table)
        if len(listed) == 1 and {f[0].esu for f in others if len(f) == 1} == {listed[0].esu}:
            return listed, _guess(sought.name, listed[0], _LIKE_OTHERS)
        return matches, ""

    def why_not_one(self, sought: Sought, found: list[Population]) -> str:
        """The refusal of a name that comes to several populations, or to none."""
        name = sought.name
        if not found:
            return self._unknown(sought)
        if all(p.id == AGGREGATE for p in found):
            return f"'{name}' needs its ESU. Give it in a column 'esu'."
        options = " or ".join(f"{p.id} ({p.esu})" for p in found)
        species = {self.registry.esus[p.esu].species for p in found}
        runs = {p.run or "" for p in found}
        remedy = "Give its ESU in a column 'esu', and its slug here."
        if len(species) == len(found):
            remedy = (
                f"Add a column 'species' that says {' or '.join(sorted(species))}, "
                "or give its ESU in a column 'esu'."
            )
        elif len(species) == 1 and len(runs) == len(found) and all(runs):
            remedy = f"Give its run, {' or '.join(sorted(runs))}, in a column 'run'."
        return f"'{name}' could be {options}. {remedy}"

    def _usual(self, found: list[Population]) -> list[Population]:
        """Those of the usual ESUs, and any that salmon.toml describes."""
        esus, own = (
            self.usual_esus(p.esu for p in found),
            self._config.values.get("populations", {}),
        )
        return [p for p in found if p.esu in esus or "name" in own.get(p.esu, {}).get(p.id, ())]

    def can_head_a_column(self, name: str) -> bool:
        """Whether the words name a population. "Spring" is a run, and never Spring Creek."""
        found = self.populations(name)
        if set(words(name)) <= {*RUNS, *SPECIES, "salmon"}:
            return bool(self._usual(found))
        return bool(found)

    def nearest(self, name: str, esus: list[str] | None = None) -> str:
        """A sentence offering the populations of like name, or nothing."""
        return offer(self._nearest(name, esus))

    def unknown_esu(self, name: str, species: str | None, members: Iterable[str]) -> str:
        """What to say of it, with the lines that add it and these populations."""
        esu = esu_key(name) or "unnamed"
        lines = [f"[esus.{_toml(esu)}]", f"name = {_quoted(name)}"]
        lines.append(f'species = "{species or "SPECIES"}"')
        lines += ["spawning_lag = 1"] * (species == "steelhead")
        named = {slug(member): member for member in members if slug(_wanted(member)) != AGGREGATE}
        for population, member in named.items():
            section = f"[populations.{_toml(esu)}.{_toml(population)}]"
            lines += [section, f"name = {_quoted(member)}"]
        blank = "" if species else ", with its species in place of SPECIES"
        # "Snake River" is nearest in spelling to the sockeye, but no likelier to mean them.
        esus = self.registry.esus
        kin = [e.id for e in esus.values() if set(words(name)) <= set(words(e.name))]
        hint = f"It could be {' or '.join(kin)}." if kin else did_you_mean(name, esus)
        return (
            f"unknown ESU '{name}'. {hint} "
            f"If it is another, put these lines in salmon.toml{blank}: "
            f"{', '.join(f'`{line}`' for line in lines)}."
        )

    def _nearest(self, name: str, esus: list[str] | None) -> list[Population]:
        members = [p for p in self.registry.all_populations() if esus is None or p.esu in esus]
        return nearest_populations(name, members)

    def _esu_without_river(self, name: str) -> Esu | None:
        def short(written: str) -> str:
            return esu_key(written).replace("-river", "")

        esus = self.registry.esus.values()
        matches = [esu for esu in esus if short(name) in map(short, (esu.name, *esu.aliases))]
        return matches[0] if len(matches) == 1 else None

    def _unknown(self, sought: Sought) -> str:
        name, esus = sought.name, list(sought.esus)
        where = f" in {esus[0]}" if len(esus) == 1 else ""
        elsewhere = ", ".join(dict.fromkeys(found.esu for found in self.populations(name)))
        near = [] if elsewhere else self._nearest(name, esus)
        run = ", the run" * bool(sought.runs)
        check = f" There is one in {elsewhere}, so check the species{run} and the ESU."
        if self.matches(sought):
            check = (
                f" There is one in {elsewhere}, far from the others in this table. "
                "If that one is meant, give each row's ESU in a column 'esu'."
            )
        hint = check if elsewhere else offer(near)
        if near and self.registry.is_declared(near[0]):
            lines = alias_lines(near[0], name, self._config)
            hint += f" If it is the whole of {near[0].name} in {near[0].esu}, {lines}."
        lines = population_lines(
            esus[0] if where else "ESU", slug(name) or "SLUG", name, self._config
        )
        in_full = "" if where else ", and write its ESU's id in place of ESU"
        return f"unknown population '{name}'{where}.{hint} To add a population, {lines}{in_full}."


def _of_run(found: list[Population], runs: frozenset[str], registry: Registry) -> list[Population]:
    """Those that could be of these runs. Where a river has both, late fall is not fall."""
    if not runs:
        return found
    exact = {p.esu for p in found if set(runs_in(p.run or "")) == runs}
    kept = []
    for member in found:
        own = set(runs_in(member.run or ""))
        if split_run(member.name)[1] and own:
            fits = own == runs or (own > runs and member.esu not in exact)
        else:
            # Agencies disagree on what to call a run of salmon, and early and late coho are fall.
            own |= {"fall"} if own & {"early", "late"} else set()
            is_strict = exact or registry.esus[member.esu].species == "steelhead"
            fits = not (own and is_strict and own.isdisjoint(runs))
        if fits:
            kept.append(member)
    return kept


def _guess(name: str, found: Population, why: str) -> str:
    return (
        f"'{name}' is read as the population of {found.esu}{why}, "
        "so add a column 'esu' to confirm it."
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _toml(key: str) -> str:
    return key if key.isascii() else _quoted(key)


def _wanted(name: str) -> str:
    return AGGREGATE if slug(name) in _WHOLE_RUN else name
