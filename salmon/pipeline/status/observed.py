"""What the level model is given: every series of every whole population, and bounds on the rest."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status.level import LevelFit, Record, fit_level
from salmon.analyses.status.steps import Step, lasting_step
from salmon.analyses.status.walks import FEWEST_COUNTS
from salmon.errors import MissingDataError
from salmon.pipeline.columns import FROM_TOTALS
from salmon.pipeline.status.counts import (
    Counts,
    as_counts,
    held,
    population_counts,
    population_series,
)
from salmon.pipeline.status.related import Related, Relatives, relatives
from salmon.pipeline.study import Study
from salmon.registry import Record as Setting
from salmon.registry.mistakes import check_known, setting
from salmon.registry.models import INTERIOR
from salmon.registry.relations import NEIGHBORS

Spawners = Literal["natural", "total"]

SURVEY = "survey"
_MOST_YEARS_TO_A_FRACTION = 3
_NEARLY_ALL_WILD = 0.75
# Two series that repeat one count agree exactly, which the fit takes for counting without error.
_LEAST_COUNTING_ERROR = 0.1
# It counts fish that arrive and not those that spawn, so it sets a scale only for want of another.
_LAST_RESORT = "escapement"
# A series is out of date if another has estimated so many of its years afresh, and runs on so long.
_YEARS_ESTIMATED_AFRESH, _YEARS_BEHIND = 5, 3


class CombinedSettings(Setting):
    """The section [combined_spawners]. Each key is *, an ESU or ESU/population."""

    exclude: dict[str, list[str]] = Field(default_factory=dict)
    reference: dict[str, str] = Field(default_factory=dict)


@dataclass(frozen=True)
class Observed:
    """A record of counts and one of bounds for each population.

    `counted` holds the counts of its reference series along `years`, and `steps` any lasting step
    in each of its series. Among the bounds, those with no side are totals that enter as counts.
    """

    populations: Sequence[str]
    series: Sequence[str]
    records: Sequence[Record]
    is_natural: Flags
    reference_rows: Integers
    counted: Floats
    years: Integers
    bounds: Sequence[Record]
    steps: Sequence[Mapping[int, Step]]
    relatives: Relatives

    def fit(self, start: LevelFit | None = None) -> LevelFit:
        """Each record of the fit has the population's counts, and then its bounds."""
        records = list(map(self._for_fit, range(len(self.records))))
        fit = fit_level(records, len(self.series), start)
        tau = tuple(max(each, _LEAST_COUNTING_ERROR) for each in fit.parameters.tau)
        return replace(fit, parameters=replace(fit.parameters, tau=tau))

    def step_factors(self, row: int, year: Integers, scale: Integers | int) -> Floats:
        """What puts counts from before a step on the footing of those after it."""
        factors = np.ones(year.size)
        for series, step in self.steps[row].items():
            factors[(scale == series) & (year < self.years[step.place])] = step.unshared_factor
        return factors

    def _for_fit(self, row: int) -> Record:
        """A step is taken out, so that the model does not lend it to other populations."""
        both = self.records[row], self.bounds[row]
        year, series, scale, count, side = (
            np.concatenate([getattr(each, name) for each in both])
            for name in ("year", "series", "scale", "count", "sides")
        )
        count = count * self.step_factors(row, year, scale)
        # Totals that enter as counts all bound one number, which is their scale. To say
        # so every year would overstate it, so only the last of a run of them stays a ceiling.
        totals = both[1].year[both[1].sides == 0]
        kept = ~((side < 0) & np.isin(year, totals) & np.isin(year + 1, totals))
        return Record(
            year[kept], series[kept], scale[kept], count[kept], both[0].reference, side[kept]
        )


class Preference(NamedTuple):
    """What makes a series the reference, the weightiest first. The least wins."""

    setting: bool
    current: bool
    survey: bool
    full_measure: bool
    more_years: int
    name: str


@dataclass(frozen=True)
class AllSeries:
    """`counts` has a row for each series of each population. `chosen` are the user's references.

    With `keeps_scale`, a reference stays so however old it is, since the minimums were set on it.
    """

    counts: Counts
    chosen: Mapping[str, str]
    excluded: Sequence[tuple[str, str]]
    relatives: Relatives
    keeps_scale: bool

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
        records, is_natural, references, counted, used = [], [], [], [], []
        for rows in rows_of.values():
            natural = (
                bool(natural_only[rows].all()) if spawners == "total" else _has_origin(counts, rows)
            )
            values = counts.natural if natural else counts.total
            rows = [row for row in rows if held(values[row]) and (natural or not natural_only[row])]
            rows = [
                row for row in rows if not (natural and _only_zeros_have_origin(counts, row))
            ] or rows
            reference = min(rows, key=lambda row: self.preference(row, rows, values))
            parts = list(_parts(counts, names, rows, natural))
            year, series, scale, count = map(np.concatenate, zip(*parts, strict=True))
            records.append(
                Record(year, series, scale, count, names.index(counts.series[reference]))
            )
            is_natural.append(natural)
            references.append(reference)
            counted.append(values[reference])
            used.append({names.index(counts.series[row]): values[row] for row in rows})
        related = self.relatives.until(counts.years.size)
        observed = Observed(
            list(rows_of),
            names,
            records,
            np.array(is_natural),
            np.array(references),
            np.array(counted),
            years=counts.years,
            bounds=(),
            steps=_steps(used, np.array(counted), related, is_natural),
            relatives=related,
        )
        bounds = [_bounds(observed, counts, at, rows) for at, rows in enumerate(rows_of.values())]
        return replace(observed, bounds=bounds)

    def preference(self, row: int, rivals: Sequence[int], values: Floats) -> Preference:
        name = self.counts.series[row]
        is_chosen = name == self.chosen.get(self.counts.populations[row])
        is_old = not self.keeps_scale and any(_supersedes(values[r], values[row]) for r in rivals)
        years = held(values[row]).item()
        return Preference(not is_chosen, is_old, name != SURVEY, name == _LAST_RESORT, -years, name)


def _supersedes(newer: Floats, older: Floats) -> bool:
    own, other = (np.flatnonzero(~np.isnan(each)) for each in (newer, older))
    is_afresh = np.intersect1d(own, other).size >= min(_YEARS_ESTIMATED_AFRESH, other.size)
    return bool(
        is_afresh and own.size >= _YEARS_ESTIMATED_AFRESH and own[-1] - other[-1] >= _YEARS_BEHIND
    )


def _steps(
    used: Sequence[Mapping[int, Floats]],
    counted: Floats,
    related: Relatives,
    is_natural: Sequence[bool],
) -> list[dict[int, Step]]:
    return [
        {
            series: step
            for series, counts in own.items()
            if (step := lasting_step(counts, np.delete(counted, row, 0), related.run.fish(natural)))
        }
        for row, (own, natural) in enumerate(zip(used, is_natural, strict=True))
    ]


def _bounds(observed: Observed, counts: Counts, at: int, rows: Sequence[int]) -> Record:
    """For the years that the reference did not count: totals, parts, and what a group leaves over.

    A bound is on the scale of its own series if the population has counts in that series.
    """
    record, natural, key = observed.records[at], observed.is_natural[at], observed.populations[at]
    given = [
        (1, one.series, one.fish(natural)) for one in observed.relatives.parts if key in one.covers
    ]
    totals = {}
    for row in rows if natural else ():
        without_origin = np.isnan(np.fmax(counts.natural[row], _from_totals(counts, row)))
        if held(fish := np.where(without_origin, counts.total[row], np.nan)):
            totals[counts.series[row]] = fish
            given.append((-1, counts.series[row], fish))
    for group in (group for group in observed.relatives.groups if key in group.covers):
        left = np.where(
            np.isin(counts.years, record.year), np.nan, left_over(observed, group, natural)
        )
        given.append((-1, "", np.where(left > 0, left, np.nan)))
    if not given:
        nothing = np.empty(0, int)
        return Record(nothing, nothing, nothing, np.empty(0), record.reference)
    # Before any population was counted, there is nothing for a bound to correct.
    first = min(each.year.min() for each in observed.records)
    is_open = (counts.years >= first) & ~np.isin(
        counts.years, record.year[record.scale == record.reference]
    )
    scales = {observed.series[scale]: int(scale) for scale in np.unique(record.scale)}
    tightest: dict[tuple[int, int], Floats] = {}
    for side, series, fish in given:
        kind = side, scales.get(series, record.reference)
        tightest[kind] = np.fmax(side * fish, tightest.get(kind, np.nan))
    entries = [
        (counts.years[place], scale, scale, side * signed[place], side)
        for (side, scale), signed in tightest.items()
        for place in np.flatnonzero(is_open & (signed > 1 if side > 0 else ~np.isnan(signed)))
    ]
    # Ceilings alone can only push down, so one poor year would sink a whole run of them. So a
    # total also enters as a count. Unless few fish were from hatcheries, that is on a scale of
    # its own, which lends its ups and downs but not its size.
    from_totals, fractions = observed.series.index(FROM_TOTALS), _nearest_fractions(counts, rows)
    for series, fish in totals.items() if fractions.size else ():
        for place in np.flatnonzero(is_open & (fish * fractions.mean(axis=1) > 0)):
            is_wild = fractions[place].min() >= _NEARLY_ALL_WILD
            scale = scales.get(series, record.reference) if is_wild else from_totals
            share = fractions[place].mean()
            entries.append((counts.years[place], from_totals, scale, fish[place] * share, 0))
            is_open[place] = False
    years, numbers, own_scales, fish, sides = np.array(entries).reshape(-1, 5).T
    whole = years.astype(int), numbers.astype(int), own_scales.astype(int)
    return Record(*whole, fish, record.reference, sides.astype(int))


def _nearest_fractions(counts: Counts, rows: Sequence[int]) -> Floats:
    """For each year, the five nearest fractions wild that any of these series gives."""
    fractions = np.where(counts.natural_only[:, None], np.nan, counts.fraction)[rows]
    at, place = np.nonzero((counts.total[rows] > 0) & ~np.isnan(fractions))
    distances = np.abs(np.arange(counts.years.size)[:, None] - place)
    return np.asarray(fractions[at, place][np.argsort(distances, kind="stable")[:, :5]])


def left_over(observed: Observed, group: Related, natural: bool) -> Floats:
    """The group's count in each year, less the least count of each member that has one."""
    left = group.fish(natural).copy()
    for at, key in enumerate(observed.populations):
        if key in group.covers and observed.is_natural[at] == natural:
            least, record = np.full(left.size, np.nan), observed.records[at]
            np.fmin.at(least, record.year - observed.years[0], record.count)
            left -= np.nan_to_num(least)
    return left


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

    def is_excluded(population: str, series: str) -> bool:
        return any(
            series in settings.exclude.get(each, ()) for each in _subjects(study, population)
        )

    excluded = [pair for pair in pairs if is_excluded(*pair)]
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
    related = relatives(study, counts, is_excluded)
    return AllSeries(counts, chosen, excluded, related, study.esu.domain == INTERIOR)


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
    if not (known.any() and held(total[np.isnan(counts.natural[row])])):
        return np.full(years.size, np.nan)
    is_near = np.abs(years[:, None] - years[known]).min(axis=1) <= _MOST_YEARS_TO_A_FRACTION
    fraction = np.interp(years, years[known], counts.fraction[row, known])
    return np.where(is_near & np.isnan(counts.natural[row]), total * fraction, np.nan)
