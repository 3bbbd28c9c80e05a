"""Finding the ESU and population that a typed name means, without ever guessing between two."""

import json
from collections.abc import Iterable

from salmon.config import Config
from salmon.errors import UsageError
from salmon.names import did_you_mean, slug
from salmon.registry import AGGREGATE, Esu, Population, Registry
from salmon.registry.advice import alias_lines, nearest_populations, offer, population_lines
from salmon.registry.spelling import esu_key

_WHOLE_RUN = ("esu", "esu-wide", "whole-run", "esu-aggregate")


class Names:
    """The registry's names, remembered, since a table repeats them on every row."""

    def __init__(self, registry: Registry, config: Config | None = None) -> None:
        self.registry, self._config = registry, config or Config()
        self._esus: dict[str, Esu | None] = {}
        self._populations: dict[str, list[Population]] = {}

    def esu(self, name: str) -> Esu | None:
        if name not in self._esus:
            self._esus[name] = self.registry.find_esu(name) or self._esu_without_river(name)
        return self._esus[name]

    def populations(self, name: str) -> list[Population]:
        if name not in self._populations:
            self._populations[name] = self.registry.find_populations(_wanted(name))
        return self._populations[name]

    def population(self, name: str, esus: list[str]) -> Population:
        """The one population of this name in these ESUs; none or several raises UsageError."""
        matches = self.registry.search(_wanted(name), esus)
        if not matches and (esu := self.esu(name)) and esu.id in esus:
            matches = [self.registry.populations(esu.id)[AGGREGATE]]
        if len(matches) == 1:
            return matches[0]
        if matches and all(found.id == AGGREGATE for found in matches):
            raise UsageError(f"'{name}' needs its ESU. Give it in a column 'esu'.")
        if matches:
            options = " or ".join(f"{found.id} ({found.esu})" for found in matches)
            species = {self.registry.esus[found.esu].species for found in matches}
            remedy = "Give its ESU in a column 'esu', and its slug here."
            if len(species) == len(matches):
                remedy = (
                    f"Add a column 'species' that says {' or '.join(sorted(species))}, "
                    "or give its ESU in a column 'esu'."
                )
            raise UsageError(f"'{name}' could be {options}. {remedy}")
        raise UsageError(self._unknown(name, esus))

    def among(self, name: str, others: Iterable[str]) -> Population | None:
        """The population meant by a name that an unlisted ESU shares, if its company shows it."""
        matches = self.populations(name)
        listed = [p for p in matches if self.registry.esus[p.esu].listing != "not listed"]
        if len(listed) != 1 or len(matches) == 1:
            return None
        company = {found[0].esu for found in map(self.populations, others) if len(found) == 1}
        return listed[0] if company == {listed[0].esu} else None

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
        return (
            f"unknown ESU '{name}'. {did_you_mean(name, self.registry.esus)} "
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

    def _unknown(self, name: str, esus: list[str]) -> str:
        where = f" in {esus[0]}" if len(esus) == 1 else ""
        elsewhere = ", ".join(dict.fromkeys(found.esu for found in self.populations(name)))
        near = [] if elsewhere else self._nearest(name, esus)
        check = f" There is one in {elsewhere}, so check the species and the ESU."
        hint = check if elsewhere else offer(near)
        if near and self.registry.is_declared(near[0]):
            lines = alias_lines(near[0], name, self._config)
            hint += f" If it is the whole of {near[0].name} in {near[0].esu}, {lines}."
        lines = population_lines(
            esus[0] if where else "ESU", slug(name) or "SLUG", name, self._config
        )
        in_full = "" if where else ", and write its ESU's id in place of ESU"
        return f"unknown population '{name}'{where}.{hint} To add a population, {lines}{in_full}."


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _toml(key: str) -> str:
    return key if key.isascii() else _quoted(key)


def _wanted(name: str) -> str:
    return AGGREGATE if slug(name) in _WHOLE_RUN else name
