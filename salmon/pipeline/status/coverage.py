"""Which of an ESU's populations have counts, and what is held of the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from salmon.errors import MissingDataError
from salmon.pipeline.status.counts import counted_together, with_counts
from salmon.pipeline.status.observed import all_series
from salmon.pipeline.study import Study
from salmon.registry import Population
from salmon.registry.catalogue import lists_populations
from salmon.registry.models import is_lost
from salmon.registry.relations import members_of, whole_of

_PARTLY_COPIED = """SELECT list_sort(list(DISTINCT population)) FROM meta.duplicates
    WHERE esu = ? AND year NOT NULL"""


@dataclass(frozen=True)
class Coverage:
    """Ids of populations. `together` has, for an assessed one, the others that its counts include.

    `absent` are the rest of those that could be assessed, and the five lists after it divide them.
    No counts are expected of the `dependent` and the `extirpated`, which `total` leaves out.
    """

    assessed: Sequence[str]
    together: Mapping[str, Sequence[str]]
    absent: Sequence[str]
    duplicates: Sequence[str]
    in_part: Sequence[str]
    in_group: Sequence[str]
    lost: Sequence[str]
    uncounted: Sequence[str]
    dependent: Sequence[str]
    extirpated: Sequence[str]
    is_whole_list: bool
    # Those with some years set aside, since they repeat another's.
    partly_copied: Sequence[str]

    @property
    def partners(self) -> list[str]:
        return [key for keys in self.together.values() for key in keys if key not in self.absent]

    @property
    def counted(self) -> int:
        return len(self.assessed) + len(self.partners)

    @property
    def total(self) -> int:
        return self.counted + len(self.absent)

    def covered_by(self, assessed: Sequence[str]) -> int:
        """How many populations the counts of these ones cover."""
        others = (other for key in assessed for other in self.together.get(key, ()))
        return len(assessed) + sum(other in self.partners for other in others)


def coverage(study: Study) -> Coverage:
    return study.remember("coverage", lambda: _coverage(study))


def _coverage(study: Study) -> Coverage:
    try:
        assessed = list(dict.fromkeys(all_series(study).counts.populations))
    except MissingDataError:
        assessed = []
    together = {key: keys for key, keys in counted_together(study).items() if key in assessed}
    partners = {key for keys in together.values() for key in keys}
    held = [one for key, one in study.populations.items() if key in with_counts(study)]
    in_part = {whole_of(one, study.populations) for one in held}
    in_group = {key for one in held for key in members_of(one, study.populations)}

    def case(one: Population) -> str:
        if one.kind == "duplicate":
            return "duplicate"
        if one.kind != "population" or one.id in assessed or one.id in partners:
            return ""
        if one.dependent or one.status == "extirpated":
            return "dependent" if one.dependent else "extirpated"
        if one.id in in_part:
            return "part"
        if one.id in in_group:
            return "group"
        return "lost" if is_lost(one.status) else "none"

    cases = {key: case(one) for key, one in study.populations.items()}

    def those(*wanted: str) -> list[str]:
        return [key for key, found in cases.items() if found in wanted]

    # A copy that is on no list may be only another name of the population that it copies.
    listed_copies = [key for key in those("duplicate") if study.populations[key].status]
    return Coverage(
        assessed=assessed,
        together=together,
        absent=[*those("part", "group", "lost", "none"), *listed_copies],
        duplicates=those("duplicate"),
        in_part=those("part"),
        in_group=those("group"),
        lost=those("lost"),
        uncounted=those("none"),
        dependent=those("dependent"),
        extirpated=those("extirpated"),
        is_whole_list=study.esu.synthetic or lists_populations(study.esu.id),
        partly_copied=study.warehouse.value(_PARTLY_COPIED, [study.esu.id]) or (),
    )
