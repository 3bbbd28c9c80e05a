"""What salmon.toml changes in this ESU's report."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from salmon.pipeline import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import Esu, Population, Record, load_registry
from salmon.reports.blocks import Listing

# These move no figure, and the addresses of `fetch` may hold a key.
_UNLISTED = ("fetch", "mappings", "report")
_SOURCES = ("source", "role_source")

Keys = tuple[str, ...]


class Setting(Row):
    """The settings that bear on the report."""

    setting: Field[str] = column("Setting", "Its place in the settings.")
    value: Field[str] = column("Value", "Its value, as JSON.")


@dataclass(frozen=True)
class Minimum:
    population: str
    used: int | None
    built_in: int | None


@dataclass(frozen=True)
class Settings:
    """`populations` has, for each key that differs, the populations for which it does."""

    minimums: Sequence[Minimum]
    populations: Mapping[str, Sequence[str]]
    esu_keys: Sequence[str]
    sections: Sequence[str]
    has_own_templates: bool
    has_outlines: bool
    listing: Listing
    confirmed: Sequence[str]


def changed_settings(study: Study) -> Settings:
    packaged, esu = load_registry(), study.esu.id
    built_in = packaged.populations(esu) if esu in packaged.esus else {}
    given = {keys: value for keys, value in _flat(study.config.values) if _bears_on(study, keys)}
    populations: dict[str, list[str]] = {}
    for population, used in study.populations.items():
        before = built_in.get(population, Population(name=""))
        for key in _differing(given, ("populations", esu, population), used, before):
            populations.setdefault(key, []).append(population)
    minimums = [
        Minimum(p, study.populations[p].threshold, built_in[p].threshold if p in built_in else None)
        for p in populations.pop("threshold", [])
    ]
    packaged_esu = packaged.esus.get(esu, Esu(name="", species=""))
    # Another ESU is named here only if this one is compared with it.
    sections = (
        "other_esus" if keys[0] in ("esus", "populations") else keys[0]
        for keys in given
        if keys[:2] not in (("esus", esu), ("populations", esu))
    )
    rows = (
        Setting(setting=".".join(keys), value=json.dumps(value, default=str))
        for keys, value in given.items()
    )
    report = study.config.values.get("report", {})
    return Settings(
        minimums=minimums,
        populations=populations,
        esu_keys=_differing(given, ("esus", esu), study.esu, packaged_esu),
        sections=list(dict.fromkeys(sections)),
        has_own_templates="templates" in report,
        has_outlines="outlines" in report,
        listing=Listing(Rows(Setting, rows)),
        confirmed=[
            k for k, one in study.populations.items() if one.threshold_evidence == "confirmed"
        ],
    )


def _flat(values: Mapping[str, Any], within: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, (*within, key))
        else:
            yield (*within, key), value


def _bears_on(study: Study, keys: Keys) -> bool:
    """A key may name an ESU alone, or before a population or some years."""
    named = {key.replace("/", " ").partition(" ")[0] for key in keys} & study.registry.esus.keys()
    return keys[0] not in _UNLISTED and named <= {study.esu.id, *study.findings.other_esus}


def _differing(given: Mapping[Keys, Any], place: Keys, used: Record, before: Record) -> list[str]:
    keys = dict.fromkeys(keys[len(place)] for keys in given if keys[:-1][: len(place)] == place)
    return [key for key in keys if key not in _SOURCES and _value(used, key) != _value(before, key)]


def _value(record: Record, key: str) -> Any:
    value = getattr(record, key)
    return value.model_dump(exclude=set(_SOURCES)) if isinstance(value, Record) else value
