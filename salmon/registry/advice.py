"""What to tell someone whose population is not in the registry."""

import difflib
import json
from collections.abc import Iterable, Mapping, Sequence

from salmon.config import Config
from salmon.names import slug
from salmon.registry.catalogue import Registry
from salmon.registry.models import Population
from salmon.registry.name_index import ids_of
from salmon.registry.packaged import packaged_toml
from salmon.registry.spelling import population_keys
from salmon.registry.variants import variant_key

_MOST_OFFERED = 3
_POSITIONS = {"upper", "lower", "mainstem", "tributaries"}


def nearest_populations(name: str, members: Sequence[Population]) -> list[Population]:
    """The populations of like name or code, the likeliest first."""
    # Half the names end in Creek, which must not make them alike.
    wanted = population_keys(name)[1]
    known = [(population_keys(n)[1], p) for p in members for n in (p.name, *p.aliases)]
    whole = [(population_keys(p.name)[0], p) for p in members]
    codes = [(slug(p.ictrt_code), p) for p in members if p.ictrt_code]
    near = (
        _alike(wanted, known, 0.75)
        or _alike(population_keys(name)[0], whole, 0.88)
        or _alike(slug(name), codes, 0.8)
        or _sharing_a_stream(name, members)
    )
    return list(dict.fromkeys(near))[:_MOST_OFFERED]


def offer(near: Iterable[Population]) -> str:
    """A sentence that offers these names, with a space before it; or nothing."""
    options = dict.fromkeys(repr(population.name) for population in near)
    return f" Did you mean {' or '.join(options)}?" if options else ""


def alias_lines(known: Population, name: str, config: Config) -> str:
    """How to make `name` mean `known`. The list is given whole, since it replaces the one held."""
    return _setting(known.esu, known.id, config, aliases=[*known.aliases, name])


def population_lines(esu: str, population: str, name: str, config: Config) -> str:
    return _setting(esu, population, config, name=name, kind="population")


def joining_lines(registry: Registry, kept: Population, other: Population, config: Config) -> str:
    """How to make all that names `other` mean `kept`."""
    ids = [f"{issuer}:{number}" for issuer in ("nmfs", "cax") for number in ids_of(other, issuer)]
    return _lines_for(registry, kept, config, aliases=[*kept.aliases, other.name, *ids])


def distinct_lines(registry: Registry, one: Population, other: Population, config: Config) -> str:
    return _lines_for(registry, one, config, distinct_from=[*one.distinct_from, other.id])


def _lines_for(registry: Registry, known: Population, config: Config, **values: list[str]) -> str:
    """With whatever else the settings need in a warehouse that has not met the population."""
    name = {} if registry.is_declared(known) else {"name": known.name}
    lines, esu = _setting(known.esu, known.id, config, **name, **values), registry.esus[known.esu]
    if esu.id in packaged_toml("esus.toml") or esu.id in config.values.get("esus", {}):
        return lines
    facts = _assignments({"name": esu.name, "species": esu.species})
    return f"{lines}, and the line `[esus.{_toml_key(esu.id)}]` with {facts} below that"


def _assignments(values: Mapping[str, str | list[str]]) -> str:
    return " and ".join(
        f"`{key} = {json.dumps(value, ensure_ascii=False)}`" for key, value in values.items()
    )


def _setting(esu: str, population: str, config: Config, **values: str | list[str]) -> str:
    section, lines = (
        f"`[populations.{_toml_key(esu)}.{_toml_key(population)}]`",
        _assignments(values),
    )
    # TOML refuses a section that stands twice.
    if population in config.values.get("populations", {}).get(esu, {}):
        return f"set {lines} under {section} in salmon.toml"
    return f"put the line {section} in salmon.toml, with {lines} below it"


def _toml_key(key: str) -> str:
    return key if key.isascii() else f'"{key}"'


def _alike(wanted: str, known: list[tuple[str, Population]], cutoff: float) -> list[Population]:
    keys = difflib.get_close_matches(wanted, dict(known), cutoff=cutoff)
    return [population for key in keys for other, population in known if other == key]


def _sharing_a_stream(name: str, members: Sequence[Population]) -> list[Population]:
    """Those whose name holds this one, or lies within it: "Imnaha Camp Creek" gives the Imnaha."""
    wanted = set(variant_key(name).split()) - _POSITIONS
    shared: dict[Population, int] = {}
    for member in members:
        for known in (member.name, *member.aliases):
            own = set(variant_key(known).split()) - _POSITIONS
            if wanted and own and (wanted <= own or own <= wanted):
                shared[member] = min(shared.get(member, len(own ^ wanted)), len(own ^ wanted))
    return sorted(shared, key=shared.__getitem__)
