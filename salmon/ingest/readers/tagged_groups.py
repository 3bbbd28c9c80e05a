"""What the CSS and DART survival files share: groups of tagged fish, reaches and return rates."""

import re

from salmon.ingest.batch import Batch
from salmon.ingest.tabular.table import Row
from salmon.names import slug, words
from salmon.notice_codes import Code
from salmon.registry import AGGREGATE, Population
from salmon.registry.dams import find_dam
from salmon.registry.study_groups import find_study_group

_ORIGINS = {"w": "wild", "wild": "wild", "natural": "wild", "h": "hatchery", "hatchery": "hatchery"}


def origin_of(*descriptions: str) -> str:
    """wild or hatchery, from the first description that says; all if none does, or it says both."""
    for description in descriptions:
        if found := {_ORIGINS[word] for word in words(description) if word in _ORIGINS}:
            return found.pop() if len(found) == 1 else "all"
    return "all"


def identify_group(
    batch: Batch, line: int, name: str, codes: str = "", *, may_be_whole: bool = True
) -> dict[str, str] | None:
    """`esu` and `population`: the aggregate for the whole ESU, and otherwise a group.

    A row whose ESU cannot be told is counted as left out.
    """
    group = find_study_group(name, codes)
    if group is None:
        batch.skip(Code.UNKNOWN_GROUP, f"The ESU of the group '{name}' is not known.", line)
        return None
    esu = batch.identify.esu(group.esu, line)
    if group.is_whole and may_be_whole:
        return {"esu": esu.id, "population": AGGREGATE}
    # Looked up by name, Imnaha River Wild Summer Chinook would be taken for the population.
    tagged = Population(esu=esu.id, id=slug(name), name=name, kind="group")
    namesake = batch.identify.registry.populations(esu.id).get(tagged.id)
    if namesake and namesake.kind != "group":
        tagged = tagged.model_copy(update={"id": f"{tagged.id}-group"})
    return {"esu": esu.id, "population": batch.identify.known(tagged, line).id}


def reach_of(text: str) -> str | None:
    """ "Lower Granite Dam to Bonneville Dam" or LGR-BOA as LWG-BON; None unless it has two ends."""
    ends = re.split(r"[\s_-]+to[\s_-]+|\s*[-–]\s*", text.strip(), flags=re.IGNORECASE)
    if len(ends) != 2 or not all(map(slug, ends)):
        return None
    return "-".join(map(_place_code, ends))


def _place_code(name: str) -> str:
    if dam := find_dam(name):
        return dam.code
    return (
        "REL" if slug(name) in ("rel", "release", "release-site") else "_".join(words(name)).upper()
    )


def return_rate(row: Row, field: str, lower: str = "", upper: str = "") -> dict[str, float | None]:
    """`sar`, `lower` and `upper` from percentages. A normal limit can fall below zero."""
    is_negative = re.match(r"[-\u2212][0-9]?[.,]", row.raw(lower))
    return {
        "sar": row.fraction(field, percent=True),
        "lower": _below_zero(row, lower) if is_negative else row.fraction(lower, percent=True),
        "upper": row.fraction(upper, percent=True),
    }


def _below_zero(row: Row, field: str) -> float | None:
    at = row.table.positions[field]
    unsigned = [*row.cells[:at], row.raw(field)[1:], *row.cells[at + 1 :]]
    size = Row(row.table, unsigned, row.line).fraction(field, percent=True)
    return None if size is None else -size
