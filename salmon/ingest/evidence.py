"""Placing rows whose id, names, species and ESU may disagree.

Rows that agree with themselves go first, the commonest first. Each of the others then goes where
most of its evidence points, or is left out. It is named either way, and it registers no name.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from salmon.ingest.batch import Batch
from salmon.ingest.identify import FIRST_GROUP_ID, Naming
from salmon.notice_codes import Code
from salmon.registry import Esu, Population
from salmon.registry.agency_names import agency_names
from salmon.registry.catalogue import lists_populations
from salmon.registry.spelling import species_in
from salmon.wording import lines_named


class Use(NamedTuple):
    """One row, and what it calls its fish."""

    naming: Naming
    line: int
    year: int


class _Clues(NamedTuple):
    """Where each thing that a row says points. `abroad` has its id, in another ESU."""

    esu: Esu
    by_id: Population | None
    by_name: list[Population]
    abroad: Population | None
    other_species: str | None


def place_rows(batch: Batch, uses: Iterable[Use]) -> dict[Naming, Population | None]:
    """The population of each naming in a table; None where its rows are left out."""
    alike: dict[Naming, list[Use]] = defaultdict(list)
    for use in uses:
        alike[use.naming].append(use)
    scales = _Scales(batch, alike)
    placed: dict[Naming, Population | None] = {}
    commonest_first = sorted(alike, key=lambda naming: -len(alike[naming]))
    for naming in commonest_first:
        if scales.agrees(naming):
            placed[naming] = scales.accept(naming)
    return placed | {each: scales.weigh(each) for each in commonest_first if each not in placed}


class _Scales:
    def __init__(self, batch: Batch, uses: dict[Naming, list[Use]]) -> None:
        self._batch, self._identify, self._uses = batch, batch.identify, uses
        # The years for which each population has a row that is in no doubt.
        self._years: dict[tuple[str, str], set[int]] = defaultdict(set)

    def agrees(self, naming: Naming) -> bool:
        clues = self._clues(naming)
        if clues.other_species or clues.abroad:
            return False
        if clues.by_id:
            return set(clues.by_name) == {clues.by_id}
        return not (clues.by_name and naming.has_other_id(clues.by_name[0]))

    def accept(self, naming: Naming) -> Population:
        found = self._as_written(naming)
        self._years[found.esu, found.id].update(use.year for use in self._uses[naming])
        return found

    def weigh(self, naming: Naming) -> Population | None:
        esu, by_id, by_name, abroad, other_species = clues = self._clues(naming)
        if abroad:
            return self._between_esus(naming, clues, abroad)
        if other_species:
            # With no row that fits the ESU, that may be the slip. The rows are held, but apart.
            if not (by_id or any(key[0] == esu.id for key in self._years)) and lists_populations(
                esu.id
            ):
                return self._as_written(naming)
            said = f"'{naming.name}' is under {esu.name}, but its species is {other_species}"
            is_outweighed = by_id and not self._collides(naming, by_id)
            return self._settle(naming, by_id if is_outweighed else None, said)
        rival = next((named for named in by_name if named != by_id), None)
        if by_id and rival:
            return self._between_populations(naming, by_id, rival, by_name)
        if not rival or not naming.has_other_id(rival):
            return self._as_written(naming)
        is_taken = self._collides(naming, rival)
        # Outside the registry, two rivers of one name are told apart by their ids.
        if not rival.status and (is_taken or not self._held(rival)):
            return self.accept(naming)
        said = f"'{naming.name}' has an id that is not that of {rival.name}"
        return self._settle(naming, None if is_taken else rival, said)

    def _between_esus(self, naming: Naming, clues: _Clues, abroad: Population) -> Population | None:
        """The id and a name point to another ESU, so it takes the species or a name to keep it."""
        there = self._identify.registry.esus[abroad.esu]
        species = species_in(naming.species or "")
        here = clues.by_name[0] if clues.by_name and not clues.other_species else None
        winner: Population | None = here
        if here is None and species in (None, there.species):
            winner = abroad
        elif species is None or species == there.species:
            winner = None
        said = f"'{naming.name}' is under {clues.esu.name}, but has an id of {there.name}"
        return self._settle(naming, winner, said)

    def _between_populations(
        self, naming: Naming, by_id: Population, rival: Population, by_name: list[Population]
    ) -> Population | None:
        # A short name is often loose, and one that the id and the full name both belie is idle.
        if by_name[0] == by_id:
            return self.accept(naming)
        votes = {each: (each == by_id) + by_name.count(each) for each in (by_id, rival)}
        weights = {each: votes[each] + self._fit(naming, each) for each in votes}
        winner = max(weights, key=weights.__getitem__)
        is_tie = weights[by_id] == weights[rival]
        is_open = is_tie and any(map(self._held, votes))
        is_safe = votes[winner] == max(votes.values()) and not self._collides(naming, winner)
        said = f"'{naming.name}' has the id of {by_id.name}"
        return self._settle(naming, winner if is_safe and not is_open else None, said)

    def _fit(self, naming: Naming, population: Population) -> int:
        """Rows that fill a gap in a series probably belong to it, and rows that repeat it don't."""
        if self._collides(naming, population):
            return -1
        return 1 if self._held(population) else 0

    def _collides(self, naming: Naming, population: Population) -> bool:
        taken = self._held(population)
        return any(use.year in taken for use in self._uses[naming])

    def _held(self, population: Population) -> set[int]:
        return self._years.get((population.esu, population.id), set())

    def _settle(self, naming: Naming, winner: Population | None, said: str) -> Population | None:
        uses = self._uses[naming]
        said += f" ({lines_named(use.line for use in uses)})." if uses[1:] else "."
        note: Callable[..., None] = self._batch.warn if winner else self._batch.skip
        esu = winner.esu if winner else self._identify.esu_of(naming).id
        outcome = "It is left out. Correct the file, and ingest it again."
        if winner:
            winner = self._identify.known(winner, uses[0].line)
            outcome = f"It is loaded as {winner.name} in {esu}, where most of the evidence points."
        note(
            Code.CONFLICTING_IDENTITY,
            f"{said} {outcome}",
            uses[0].line,
            row_count=len(uses),
            esu=esu,
            population=winner and winner.id,
            years=[use.year for use in uses],
            name=naming.name,
        )
        return winner

    def _as_written(self, naming: Naming) -> Population:
        line, said = self._uses[naming][0].line, naming._asdict()
        esu = self._identify.recorded(self._identify.esu_of(naming), line)
        del said["esu"]
        return self._identify.population(esu, line=line, **said)

    def _clues(self, naming: Naming) -> _Clues:
        identify, esu = self._identify, self._identify.esu_of(naming)
        species = species_in(naming.species or "")
        other_species = None if esu.species.casefold() in (species, "unknown") else species
        if max(naming.nmfs_popid or 0, naming.cax_popid or 0) >= FIRST_GROUP_ID:
            return _Clues(esu, None, [], None, None)
        by_id, by_name = identify.candidates(esu, naming)
        abroad = None
        # Reintroduced stocks have no ESU, and are filed under any heading.
        homes = {esu.id, *agency_names().filed_under}
        if by_id is None:
            for holder in identify.holders_of_id(naming):
                there = identify.registry.esus[holder.esu]
                if there.id not in homes and holder in identify.candidates(there, naming)[1]:
                    abroad = holder
        return _Clues(esu, by_id, by_name, abroad, other_species)
