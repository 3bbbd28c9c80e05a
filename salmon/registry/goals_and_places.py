"""Targets, goals, roles in the recovery plan and points on the map, each with its source."""

from collections.abc import Iterator, Mapping
from typing import Any

from salmon.config import Config
from salmon.errors import ConfigError
from salmon.names import did_you_mean
from salmon.registry.dams import all_dams
from salmon.registry.models import Location, Record
from salmon.registry.packaged import packaged_rows

_SOURCED = ("goals", "location", "run_goals", "sar_goal")


class DamSettings(Record):
    """A dam in salmon.toml."""

    location: Location


def packaged_facts() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The ESU, the population and some of its fields."""
    for name in ("targets", "goals", "recovery_roles", "locations"):
        for row in packaged_rows(f"{name}.csv"):
            esu, population = row.pop("esu"), row.pop("population")
            if name == "targets":
                yield esu, population, row
            elif name == "recovery_roles":
                yield esu, population, {"role": row["role"], "role_source": row["source"]}
            else:
                yield esu, population, {"goals" if name == "goals" else "location": row}


def uncredited(packaged: Mapping[str, Any], own: Any) -> dict[str, Any]:
    """The packaged fields, less the source of each that the user changes."""
    changed = own if isinstance(own, Mapping) else {}
    fields = dict(packaged)
    for name in set(_SOURCED) & fields.keys() & changed.keys():
        fields[name] = fields[name] | {"source": None}
    if "threshold" in changed:
        fields |= _with_own_threshold(fields, changed["threshold"])
    return fields | {"role_source": None} if "role" in changed else fields


def _with_own_threshold(packaged: Mapping[str, Any], own: Any) -> dict[str, Any]:
    """The same figure confirms a target. Another replaces it, with its range and its extent."""
    if "threshold_evidence" not in packaged:
        return {}
    if str(own) == packaged["threshold"]:
        return {"threshold_evidence": "confirmed"}
    return {
        "threshold_evidence": "replaced",
        "threshold_kind": "minimum" if packaged["threshold_kind"] == "minimum" else "target",
        "second_threshold": None,
        "threshold_sources": (),
        "threshold_both_states": False,
    }


def dam_locations(config: Config) -> dict[str, Location]:
    """By DART's code."""
    own = config.section("dams", dict[str, DamSettings])
    for code in sorted(own.keys() - all_dams().keys()):
        raise ConfigError(
            f"{config.path}: dams.{code}: unknown dam. {did_you_mean(code, all_dams())}"
        )
    packaged = {code: dam.location for code, dam in all_dams().items() if dam.location}
    return packaged | {code: dam.location for code, dam in own.items()}
