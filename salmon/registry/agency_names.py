"""How agencies name and file stocks and groups, where the registry's lists do not say."""

from collections.abc import Iterable
from functools import cache

from salmon.names import words
from salmon.registry.models import Record
from salmon.registry.packaged import packaged_toml
from salmon.registry.spelling import mpg_key
from salmon.registry.variants import spelt_out


class Group(Record):
    """Several populations that are estimated together."""

    esu: str
    name: str
    members: tuple[str, ...] = ()


class AgencyNames(Record):
    """The contents of agency_names.toml."""

    one_run_per_river: frozenset[str]
    major_population_groups: dict[str, tuple[str, ...]]
    groups: dict[int, Group]
    filed_under: dict[str, str]
    ambiguous_names: tuple[str, ...]
    names_within_esu: dict[str, dict[str, tuple[str, ...]]]

    def filed_with(self, esu: str) -> list[str]:
        """The ESU, then any other whose populations agencies file under it."""
        return [esu, *(other for other, host in self.filed_under.items() if host == esu)]

    def is_ambiguous(self, name: str) -> bool:
        """Whether the name means a wider area as often as the population that it resembles."""
        return any(_area(name) == _area(other) for other in self.ambiguous_names)

    def major_population_group(self, written: str | None, in_use: Iterable[str]) -> str | None:
        """The usual spelling. None where a file gives the ESU's name in place of a group."""
        if not written or {"esu", "dps"} & set(words(written)):
            return None
        spellings = dict.fromkeys(in_use, ()) | self.major_population_groups
        for name, others in spellings.items():
            if mpg_key(written) in map(mpg_key, (name, *others)):
                return name
        return written


def _area(name: str) -> set[str]:
    return set(spelt_out(name).split()) - {"river", "the"}


@cache
def agency_names() -> AgencyNames:
    return AgencyNames.model_validate(packaged_toml("agency_names.toml"))
