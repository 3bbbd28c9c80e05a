"""`salmon explain`: one population's spawners in one year, from the files to the report."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline.columns import FROM_TOTALS
from salmon.pipeline.reconstruction.broods import DAM_COUNT, Brood, reconstruct
from salmon.pipeline.status.combined_spawners import (
    Combined,
    CombinedSpawners,
    Origin,
    Scale,
    Source,
    combine,
)
from salmon.pipeline.status.counts import COUNTED, population_series, units
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.observed import Preference, all_series
from salmon.pipeline.study import Study
from salmon.warehouse.lineage import (
    SeriesInUse,
    SeriesYear,
    editions_by_series,
    first_difference,
    parts_of,
    series_in_use,
)

LeftOut = Literal["excluded", "other origin", "origin unknown", "no total", "copied"]
# On one scale, counts this many times apart disagree, unless both are of few fish.
_FAR_APART, _FEW_FISH = 3, 50


@dataclass(frozen=True)
class Ratio:
    """A series' typical count over the reference's, as in the table `scales`."""

    ratio: float
    lower: float
    upper: float
    overlap_years: int
    caution: str | None


@dataclass(frozen=True)
class ModelCount:
    """A count of this year that the status model was given. The reference's has no `ratio`."""

    series: str
    count: float
    expected: float
    set_aside: bool
    stands: bool
    ratio: Ratio | None
    divided: float | None
    # These are given where the count is a total times the fraction wild of nearby years.
    total: float | None
    nearby_fraction_wild: float | None


@dataclass(frozen=True)
class Reference:
    """`because` is the field of `Preference` that puts it before the next best, if there is one."""

    series: str
    because: str | None
    next_best: str | None


@dataclass(frozen=True)
class Figure:
    """A row of `salmon analyze combined-spawners`, and what it rests on."""

    spawners: float
    lower: float
    upper: float
    basis: Source
    series: str | None
    origin: Origin
    model_estimate: float
    capped_by_total: bool
    raised_to_part: bool
    counts: tuple[ModelCount, ...]
    other_populations_counted: int

    @property
    def at_odds(self) -> list[ModelCount]:
        """The other series' counts that are far from the figure, even on its scale."""

        def is_far(fish: float) -> bool:
            smaller, larger = sorted((fish, self.spawners))
            return larger >= max(_FAR_APART * smaller, _FEW_FISH)

        kept = (count for count in self.counts if not count.set_aside)
        return [count for count in kept if count.divided is not None and is_far(count.divided)]


@dataclass(frozen=True)
class RunCount:
    series: str
    in_use: bool
    total_adults: float | None
    wild_adults: float | None
    load_id: int
    file_name: str
    source_line: int


@dataclass(frozen=True)
class AtDam:
    """The whole run's spawners in the brood table, which works them out from the run at the dam."""

    spawners: float | None
    wild_spawners: float | None
    source: str | None
    from_paper: bool
    run_year: int
    run_counts: tuple[RunCount, ...]

    @property
    def is_count_itself(self) -> bool:
        """Whether the spawners are the wild adults at the dam, with nothing added or taken off."""
        wild = [count.wild_adults for count in self.run_counts if count.in_use]
        return self.wild_spawners is not None and wild == [self.wild_spawners]


@dataclass(frozen=True)
class Together:
    """The populations that are counted as one, under the id `population`. The rest are names.

    `from_group` holds the series whose count of this year is the one filed under their group.
    """

    population: str
    name: str
    partners: tuple[str, ...]
    from_group: tuple[str, ...] = ()


@dataclass(frozen=True)
class Explanation:
    esu: str
    population: str
    name: str
    kind: str
    year: int
    series: tuple[SeriesYear, ...]
    in_use: SeriesInUse | None
    parts: tuple[str, ...]
    year_before: int | None
    year_after: int | None
    at_dam: AtDam | None = None
    figure: Figure | None = None
    reference: Reference | None = None
    model_years: tuple[int, int] | None = None
    left_out: tuple[tuple[str, LeftOut], ...] = ()
    together: Together | None = None


def explain(study: Study, population: str, year: int) -> Explanation:
    """`year_before` and `year_after` are the nearest other years that have a count."""
    warehouse, esu = study.warehouse, study.esu.id
    whose = study.registry.population(population, esu)
    held = population_series(study) if whose.kind == "population" else study.view("spawner_series")
    shown = held.filter(population=whose.id)
    copies = _copies(study, whose.id, year) if whose.kind == "population" else shown.clear()
    with_copies = pl.concat([shown, copies], how="diagonal_relaxed")
    series = editions_by_series(warehouse, esu, whose.id, year, with_copies)
    together = _together(study, whose.id)
    if together and together.population == whose.id and (group := units(study)[whose.id].group):
        won = tuple(shown.filter(year=year, filed_under=group)["series"])
        of_group = editions_by_series(warehouse, esu, group, year, shown) if won else []
        series = [s for s in of_group if s.series in won] + [
            s for s in series if s.series not in won
        ]
        together = replace(together, from_group=won)
    years: list[int] = shown.filter(COUNTED)["year"].to_list()
    at_dam = None
    if whose.id == "aggregate":
        at_dam, dam_years = _at_dam(study, year)
        years += dam_years
    found = Explanation(
        esu=esu,
        population=whose.id,
        name=whose.name,
        kind=whose.kind,
        year=year,
        series=tuple(series),
        in_use=study.remember(
            ("series in use", whose.id), lambda: series_in_use(warehouse, esu, whose.id)
        ),
        parts=tuple(parts_of(warehouse, esu, whose.id, year)),
        year_before=max((each for each in years if each < year), default=None),
        year_after=min((each for each in years if each > year), default=None),
        at_dam=at_dam,
        together=together,
    )
    found = _with_model(study, found) if whose.kind == "population" and years else found
    if copies.height:
        return replace(found, left_out=tuple((name, "copied") for name in copies["series"]))
    return found


def _copies(study: Study, population: str, year: int) -> pl.DataFrame:
    """The rows that the study does not see, since they repeat another population's."""
    row, key = "esu = ? AND population = ? AND year = ?", [study.esu.id, population, year]
    if not study.warehouse.value(f"SELECT true FROM meta.duplicates WHERE {row}", key):
        return pl.DataFrame()
    return study.warehouse.frame(f"FROM spawner_series WHERE {row}", key)


def _together(study: Study, asked: str) -> Together | None:
    """If this is such a population, one of its partners, or a group whose counts it takes."""
    for key, partners in coverage(study).together.items():
        filed = population_series(study).filter(population=key)["filed_under"]
        if asked in (key, *partners, *filed):
            return Together(key, study.name_of(key), tuple(map(study.name_of, partners)))
    return None


def _with_model(study: Study, found: Explanation) -> Explanation:
    held = [each.series for each in found.series if each.has_count]
    try:
        combined = combine(study)
    except MissingDataError:
        combined = None
    # A population with counts is missing from the model only if the settings exclude them all.
    if combined is None or found.population not in combined.observed.populations:
        return replace(found, left_out=tuple((series, "excluded") for series in held))
    row = combined.observed.populations.index(found.population)
    figure = _figure(study, combined, row, found)
    given = [count.series for count in figure.counts] if figure else []
    scales = [combined.observed.series[at] for at in combined.observed.records[row].scale]

    def why_left_out(series: str) -> LeftOut:
        if (found.population, series) in all_series(study).excluded:
            return "excluded"
        if series not in scales:
            return "other origin"
        return "origin unknown" if combined.observed.is_natural[row] else "no total"

    return replace(
        found,
        figure=figure,
        reference=_reference(study, combined, row),
        model_years=(int(combined.years[0]), int(combined.years[-1])),
        left_out=tuple((series, why_left_out(series)) for series in held if series not in given),
    )


def _figure(study: Study, combined: Combined, row: int, found: Explanation) -> Figure | None:
    result, year = study.run("combined-spawners"), found.year
    is_own = pl.col("population") == found.population
    value = result.rows(CombinedSpawners).where(is_own, CombinedSpawners.year.col == year).first()
    if value is None:
        return None
    ratios = {
        scale.series: Ratio(
            scale.ratio, scale.lower, scale.upper, scale.overlap_years, scale.reason
        )
        for scale in result.rows(Scale).where(is_own)
    }
    totals = {each.series: each.total_spawners for each in found.series}
    names, record, counts = combined.observed.series, combined.observed.records[row], []
    for at in np.flatnonzero(record.year == year):
        series, count = names[record.scale[at]], float(record.count[at])
        ratio, made_as = ratios.get(series), names[record.series[at]]
        total = totals.get(series) if made_as == FROM_TOTALS else None
        counts.append(
            ModelCount(
                series=series,
                count=count,
                expected=float(combined.expected(row)[at]),
                set_aside=bool(combined.discounted(row)[at]),
                stands=not ratio and (made_as, count) == (value.series, value.natural_spawners),
                ratio=ratio,
                divided=count / ratio.ratio if ratio else None,
                total=total,
                nearby_fraction_wild=count / total if total else None,
            )
        )
    estimate = float(combined.estimates[row, year - combined.years[0]])
    stands = any(count.stands for count in counts)
    counted = combined.is_counted[:, year - combined.years[0]]
    return Figure(
        spawners=value.natural_spawners,
        lower=value.lower,
        upper=value.upper,
        basis=value.basis,
        series=value.series,
        origin=value.origin,
        model_estimate=estimate,
        capped_by_total=value.natural_spawners < estimate * (1 - 1e-9) and not stands,
        raised_to_part=value.natural_spawners > estimate * (1 + 1e-9) and not stands,
        counts=tuple(sorted(counts, key=lambda count: count.ratio is not None)),
        other_populations_counted=int(counted.sum()) - int(counted[row]),
    )


def _reference(study: Study, combined: Combined, row: int) -> Reference:
    held, observed = all_series(study), combined.observed
    counts, scales = held.counts, {observed.series[at] for at in observed.records[row].scale}
    values = counts.natural if observed.is_natural[row] else counts.total
    rows = [
        at
        for at, (population, series) in enumerate(
            zip(counts.populations, counts.series, strict=True)
        )
        if population == observed.populations[row] and series in scales
    ]
    best, *rest = sorted(held.preference(at, rows, values) for at in rows)
    if not rest:
        return Reference(combined.reference_of(row), None, None)
    because = first_difference(Preference._fields, best, rest[0])
    return Reference(combined.reference_of(row), because, rest[0].name)


def _at_dam(study: Study, year: int) -> tuple[AtDam | None, list[int]]:
    """This year's brood, and all the years that have one."""
    try:
        broods = reconstruct(study).rows(Brood)
    except MissingDataError:
        return None, []
    broods = broods.where(
        Brood.series.col == DAM_COUNT,
        pl.coalesce(Brood.spawners.col, Brood.wild_spawners.col).is_not_null(),
    )
    years, run_year = broods.values(Brood.brood_year), year - study.esu.spawning_lag
    brood = broods.where(Brood.brood_year.col == year).first()
    if brood is None:
        return None, years
    counts = study.warehouse.rows(
        "SELECT series, in_use, total_adults, wild_adults, load_id, file_name, source_line "
        "FROM run_count_series JOIN loads USING (load_id) WHERE esu = ? AND year = ? "
        "ORDER BY in_use DESC, series",
        [study.esu.id, run_year],
    )
    return AtDam(
        brood.spawners,
        brood.wild_spawners,
        brood.spawners_source,
        brood.from_paper,
        run_year,
        tuple(RunCount(**count) for count in counts),
    ), years
