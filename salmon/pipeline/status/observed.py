"""Which counts the level model is given: every series of every whole population."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status.level import LevelFit, Record, fit_level
from salmon.analyses.status.walks import FEWEST_COUNTS
from salmon.errors import MissingDataError
from salmon.pipeline.columns import FROM_TOTALS
from salmon.pipeline.status.counts import (
    NEIGHBORS,
    Counts,
    as_counts,
    held,
    population_counts,
    population_series,
)
from salmon.pipeline.study import Study
from salmon.registry import Record as Setting
from salmon.registry.mistakes import check_known, setting

Spawners = Literal["natural", "total"]

SURVEY = "survey"
_MOST_YEARS_TO_A_FRACTION = 3
# It counts fish that arrive and not those that spawn, so it sets a scale only for want of another.
_LAST_RESORT = "escapement"


class CombinedSettings(Setting):
    """The section [combined_spawners]. Each key is *, an ESU or ESU/population."""

    exclude: dict[str, list[str]] = Field(default_factory=dict)
    reference: dict[str, str] = Field(default_factory=dict)


@dataclass(frozen=True)
class Observed:
    """A record for each population. `counted` holds the counts of its reference series."""

    populations: Sequence[str]
    series: Sequence[str]
    records: Sequence[Record]
    is_natural: Flags
    reference_rows: Integers
    counted: Floats

    def fit(self, start: LevelFit | None = None) -> LevelFit:
        return fit_level(self.records, len(self.series), start)


class Preference(NamedTuple):
    """What makes a series the reference, the weightiest first. The least wins."""

    setting: bool
    survey: bool
    full_measure: bool
    more_years: int
    name: str


@dataclass(frozen=True)
class AllSeries:
    """`counts` has a row for each series of each population. `chosen` are the user's references."""

    counts: Counts
    chosen: Mapping[str, str]
    excluded: Sequence[tuple[str, str]]

    def observed(self, spawners: Spawners, through: int | None = None) -> Observed:
        """Every choice is made from the counts up to `through` alone."""
        counts = self.counts
        if through is not None:
            counts = counts.between(int(counts.years[0]), through)
        rows_of: dict[str, list[int]] = {}
        for row in np.flatnonzero(held(np.fmax(counts.total, counts.natural))).tolist():
            rows_of.setdefault(counts.populations[row], []).append(row)
        # The survey comes first, since the model measures every scale against the first series.
        uses = Counter(counts.series[row] for rows in rows_of.values() for row in rows)
        names = [*sorted(uses, key=lambda name: (name != SURVEY, -uses[name], name)), FROM_TOTALS]
        natural_only = counts.natural_only
        records, is_natural, references, counted = [], [], [], []
        for rows in rows_of.values():
            natural = (
                bool(natural_only[rows].all()) if spawners == "total" else _has_origin(counts, rows)
            )
            values = counts.natural if natural else counts.total
            rows = [row for row in rows if held(values[row]) and (natural or not natural_only[row])]
            rows = [
                row for row in rows if not (natural and _only_zeros_have_origin(counts, row))
            ] or rows
            reference = self._reference(rows, values)
            parts = list(_parts(counts, names, rows, natural))
            year, series, scale, count = map(np.concatenate, zip(*parts, strict=True))
            records.append(
                Record(year, series, scale, count, names.index(counts.series[reference]))
            )
            is_natural.append(natural)
            references.append(reference)
            counted.append(values[reference])
        return Observed(
            list(rows_of), names, records, *map(np.array, (is_natural, references, counted))
        )

    def preference(self, row: int, values: Floats) -> Preference:
        name = self.counts.series[row]
        is_chosen = name == self.chosen.get(self.counts.populations[row])
        return Preference(
            not is_chosen, name != SURVEY, name == _LAST_RESORT, -held(values[row]).item(), name
        )

    def _reference(self, rows: Sequence[int], values: Floats) -> int:
        return min(rows, key=lambda row: self.preference(row, values))


def all_series(study: Study) -> AllSeries:
    """Of every true population, whichever are selected."""
    population_counts(study)
    return study.remember("all series", lambda: _read(study))


def _read(study: Study) -> AllSeries:
    rows = population_series(study)
    settings = _settings(study)
    pairs: list[tuple[str, str]] = (
        rows.select("population", "series").unique().sort(pl.all()).rows()
    )
    excluded = [
        (population, series)
        for population, series in pairs
        if any(
            series in settings.exclude.get(subject, ()) for subject in _subjects(study, population)
        )
    ]
    for population, series in excluded:
        rows = rows.filter((pl.col("population") != population) | (pl.col("series") != series))
    if (counts := as_counts(study, rows)) is None:
        remedy = f"Exclude fewer under [combined_spawners] in {study.config.path.name}."
        raise MissingDataError("a series of spawners that is not excluded", remedy)
    in_use = study.warehouse.rows("FROM meta.preferred_series WHERE dataset = 'spawners'")
    wishes = [settings.reference, {row["subject"]: row["series"] for row in in_use}]
    kept, chosen = set(zip(counts.populations, counts.series, strict=True)), {}
    for population in set(counts.populations):
        asked = (each.get(subject) for each in wishes for subject in _subjects(study, population))
        if series := next((name for name in asked if name and (population, name) in kept), ""):
            chosen[population] = series
    return AllSeries(counts, chosen, excluded)


def _settings(study: Study) -> CombinedSettings:
    """A name that matches nothing is an error, since it would leave a series in unnoticed."""
    settings = study.config.section("combined_spawners", CombinedSettings)
    named = {
        "exclude": settings.exclude,
        "reference": {subject: [series] for subject, series in settings.reference.items()},
    }
    for key, entries in named.items():
        for subject, names in entries.items():
            with setting(study.config, f'combined_spawners.{key}."{subject}"'):
                esu, _, population = subject.partition("/")
                check_known(esu, [*study.registry.esus, "*"], "ESU")
                if population:
                    check_known(population, study.registry.populations(esu), "population")
                if esu in (study.esu.id, "*"):
                    for name in names:
                        check_known(name, _series_ever_held(study, esu, population), "series")
    return settings


def _series_ever_held(study: Study, esu: str, population: str) -> list[str]:
    """In any load, so that a setting still holds with --through and --as-of."""
    query = (
        "SELECT DISTINCT series FROM observations.spawners "
        "WHERE $1 IN ('*', esu) AND ($2 = '' OR population IN ($2, $2 || $3)) ORDER BY 1"
    )
    return [row["series"] for row in study.warehouse.rows(query, [esu, population, NEIGHBORS])]


def _subjects(study: Study, population: str) -> tuple[str, str, str]:
    """The most specific first."""
    return f"{study.esu.id}/{population}", study.esu.id, "*"


def _has_origin(counts: Counts, rows: Sequence[int]) -> bool:
    """Whether the population can be judged by its natural-origin spawners."""
    natural, total = (
        (~np.isnan(values[rows])).any(axis=0).sum() for values in (counts.natural, counts.total)
    )
    return bool(natural >= min(total, FEWEST_COUNTS))


def _only_zeros_have_origin(counts: Counts, row: int) -> bool:
    """A total of zero is also a natural-origin zero, but such years alone give no scale."""
    with_fish = np.fmax(counts.total[row], counts.natural[row]) > 0
    return bool(with_fish.any() and np.isnan(counts.natural[row, with_fish]).all())


def _parts(
    counts: Counts, names: Sequence[str], rows: Sequence[int], natural: bool
) -> Iterator[tuple[Integers, Integers, Integers, Floats]]:
    """The year, series, scale and count of each of a population's counts, series by series."""
    for row in rows:
        own = counts.series[row]
        sources = {own: counts.natural[row] if natural else counts.total[row]}
        if natural:
            sources[FROM_TOTALS] = _from_totals(counts, row)
        for name, values in sources.items():
            at = np.flatnonzero(~np.isnan(values))
            series, scale = (np.full(at.size, names.index(each)) for each in (name, own))
            yield counts.years[at], series, scale, values[at]


def _from_totals(counts: Counts, row: int) -> Floats:
    """Natural-origin spawners for the years that have a total but no fraction wild."""
    total, years = counts.total[row], counts.years
    known = (total > 0) & ~np.isnan(counts.natural[row] + counts.fraction[row])
    if not known.any():
        return np.full(years.size, np.nan)
    is_near = np.abs(years[:, None] - years[known]).min(axis=1) <= _MOST_YEARS_TO_A_FRACTION
    fraction = np.interp(years, years[known], counts.fraction[row, known])
    return np.where(is_near & np.isnan(counts.natural[row]), total * fraction, np.nan)
