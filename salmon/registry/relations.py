"""Which population a part lies in, and which populations a group covers."""

import re
from collections.abc import Mapping

from salmon.registry.agency_names import agency_names
from salmon.registry.models import PART, Population

# Ends the id of the group that holds a file's counts of a population together with others.
NEIGHBORS = "-and-neighbours"


def whole_of(part: Population, populations: Mapping[str, Population]) -> str | None:
    """None for anything but a part whose population is known."""
    if part.kind != "index":
        return None
    for whole in populations.values():
        is_named = part.name.startswith(whole.name + PART) or part.id in whole.counted_by
        if whole.kind == "population" and (
            is_named or f"{part.id}-".startswith(f"{whole.id}-part-")
        ):
            return whole.id
    return None


def members_of(group: Population, populations: Mapping[str, Population]) -> tuple[str, ...]:
    """Those that are known to be in it. There may be others, of another ESU."""
    if group.kind != "group":
        return ()
    if group.id.endswith(NEIGHBORS) and (
        first := populations.get(group.id.removesuffix(NEIGHBORS))
    ):
        return tuple(key for key in (first.id, *first.counted_with) if key in populations)
    numbered = agency_names().groups.get(group.nmfs_popid or group.cax_popid or 0)
    listed = numbered.members if numbered and numbered.esu == group.esu else ()
    return tuple(
        key
        for key, member in populations.items()
        if member.kind == "population" and (key in listed or _is_named_in(group, member))
    )


def _is_named_in(group: Population, member: Population) -> bool:
    return bool(re.search(f"(^|, | and ){re.escape(member.name)}($|, | and )", group.name))
