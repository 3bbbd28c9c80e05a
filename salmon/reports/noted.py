"""An analysis's notes, as a template asks for them: `notes.slopes_differ.who`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from salmon.pipeline import Note, Study
from salmon.pipeline.analysis import Naming
from salmon.registry import AGGREGATE
from salmon.wording import counted, listed

_MOST_NAMES = 4


@dataclass(frozen=True)
class Alike:
    """The notes that have one key, and false if there is none.

    The first note's `years` and facts are attributes. Looping gives each note singly.
    """

    _study: Study
    _notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self._notes)

    def __iter__(self) -> Iterator["Alike"]:
        return (Alike(self._study, (note,)) for note in self._notes)

    def __getattr__(self, fact: str) -> Any:
        if fact.startswith("_") or not self._notes or fact not in self._notes[0].facts:
            raise AttributeError(fact)
        return self._notes[0].facts[fact]

    @property
    def years(self) -> str:
        return (self._notes[0].years or "").replace("-", "–")

    @property
    def population(self) -> str | None:
        return self._notes[0].population

    @property
    def names(self) -> list[str]:
        return [subject(self._study, population) for population in self._populations]

    @property
    def who(self) -> str:
        """Their names within a sentence or, if they are many, "12 populations"."""
        if len(self.names) <= _MOST_NAMES:
            return listed(self.names)
        kinds = {self._study.populations[each].kind for each in self._populations}
        nouns = ("population", "populations") if kinds == {"population"} else ("series", "series")
        return counted(len(self.names), *nouns)

    @property
    def _populations(self) -> list[str]:
        return list(dict.fromkeys(note.population for note in self._notes if note.population))


class Noted:
    """Every key is an attribute."""

    def __init__(self, study: Study, notes: Iterable[Note]) -> None:
        self._study, self._notes = study, list(dict.fromkeys(notes))

    def __getattr__(self, key: str) -> Alike:
        if key.startswith("_"):
            raise AttributeError(key)
        return Alike(self._study, tuple(note for note in self._notes if note.key == key))


def printed_name(study: Naming, population: str) -> str:
    """The series' name where it stands alone, as in a table or over a panel."""
    if population == AGGREGATE:
        return "The whole run"
    return re.sub(" and neighbours$", " and neighbors", study.name_of(population))


def subject(study: Naming, population: str) -> str:
    """The series' name within a sentence."""
    if population == AGGREGATE:
        return "the whole run"
    name = printed_name(study, population)
    if part := re.fullmatch("(.+?), part(?:: (.+))?", name):
        return f"part of {part[1]} ({part[2]})" if part[2] else f"part of {part[1]}"
    return name
