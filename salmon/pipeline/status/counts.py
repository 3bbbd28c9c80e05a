"""Spawner counts as population-by-year arrays, with NaN where there is none."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status.walks import FEWEST_COUNTS
from salmon.errors import MissingDataError
from salmon.pipeline.analysis import Note
from salmon.pipeline.reconstruction.broods import DAM_COUNT, SPAWNER_REMEDY
from salmon.pipeline.study import Study
from salmon.registry.mistakes import check_known, setting
from salmon.registry.models import is_lost
from salmon.registry.relations import NEIGHBORS, members_of, whole_of

NATURAL_ONLY = "The series counts natural-origin fish only; hatchery spawners are unknown."
JOINT_FIT_KEPT = "--population narrows what is listed; the joint fit uses every population."
_NATURAL_ONLY_SERIES = ("pit-model", DAM_COUNT)
COUNTED = pl.coalesce("total_spawners", "natural_spawners").is_not_null()


@dataclass(frozen=True)
class Counts:
    populations: Sequence[str]
    series: Sequence[str]
    years: Integers
    total: Floats
    natural: Floats
    fraction: Floats

    @property
    def on_natural(self) -> Flags:
        """Populations that are judged by natural-origin spawners; the rest have only totals."""
        return np.asarray(held(self.natural) >= np.minimum(held(self.total), FEWEST_COUNTS))

    @property
    def judged(self) -> Floats:
        return np.where(self.on_natural[:, None], self.natural, self.total)

    @property
    def lacks_totals(self) -> Flags:
        """Populations whose totals are too few, or cannot be tied to natural-origin counts."""
        unusable = (held(self.total) < FEWEST_COUNTS) | (held(self.fraction) == 0)
        return np.asarray(unusable & (held(self.natural) > held(self.total)))

    @property
    def natural_only(self) -> Flags:
        """Series whose hatchery spawners are unknown.

        PIT models report them as none, as do dam counts for which no hatchery figure is held.
        """
        may_omit = np.array([name in _NATURAL_ONLY_SERIES for name in self.series], bool)
        return np.asarray(self.lacks_totals | (may_omit & ~(self.fraction < 1).any(axis=1)))

    @property
    def common_year(self) -> int:
        """The latest year that at least half of the series reach."""
        return common_last_year([self.span(row)[1] for row in np.fmax(self.total, self.natural)])

    def only(self, rows: Sequence[int] | Integers) -> "Counts":
        return Counts(
            [self.populations[row] for row in rows],
            [self.series[row] for row in rows],
            self.years,
            *(values[rows] for values in (self.total, self.natural, self.fraction)),
        )

    def between(self, first: int, last: int) -> "Counts":
        """Exactly these years, whether or not they were counted."""
        total, natural, fraction = (
            self.window(values, first, last) for values in (self.total, self.natural, self.fraction)
        )
        years = np.arange(first, last + 1)
        return replace(self, years=years, total=total, natural=natural, fraction=fraction)

    def window(self, values: Floats, first: int, last: int) -> Floats:
        """Years first to last of an array that runs along `years`; NaN beyond them."""
        places = np.arange(first, last + 1) - self.years[0]
        inside = (places >= 0) & (places < self.years.size)
        return np.where(inside, values.take(places, axis=-1, mode="clip"), np.nan)

    def span(self, values: Floats) -> tuple[int, int]:
        """The first and last year in which any row has a value."""
        years = self.years[~np.isnan(np.atleast_2d(values)).all(axis=0)]
        return int(years[0]), int(years[-1])


def held(values: Floats) -> Integers:
    return np.asarray((~np.isnan(values)).sum(axis=-1))


def without_zeros(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def common_last_year(last_years: Sequence[int]) -> int:
    """The latest year that at least half of the series reach."""
    return sorted(last_years, reverse=True)[(len(last_years) - 1) // 2]


def with_counts(study: Study) -> set[str]:
    """Every series of fish, of any kind, that has a count."""
    held = study.view("spawner_series")
    return study.remember("with counts", lambda: set(held.filter(COUNTED)["population"]))


# A part is as good as the whole if the two are typically within this factor in their latest years.
_MATCHING, _YEARS_TO_MATCH, _LATEST_SHARED = 1.1, 5, 10


class Unit(NamedTuple):
    """The others that a population's counts include, and any group that has counts of them all."""

    partners: tuple[str, ...]
    group: str | None


def units(study: Study) -> dict[str, Unit]:
    """Populations that are only ever counted together, each set under one of its members."""
    return study.remember("units", lambda: _units(study))


def counted_together(study: Study) -> dict[str, tuple[str, ...]]:
    return {key: unit.partners for key, unit in units(study).items()}


def _units(study: Study) -> dict[str, Unit]:
    known, counted = study.populations, with_counts(study)
    whole = {key: one for key, one in known.items() if one.kind == "population"}
    own = {key for key, one in whole.items() if counted & {key, *one.counted_by}}
    found = {}
    for key, one in whole.items():
        if partners := tuple(p for p in one.counted_with if p in known and p not in own):
            found[key] = Unit(partners, key + NEIGHBORS if partners == one.counted_with else None)
    taken = own | {p for key, unit in found.items() for p in (key, *unit.partners)}
    groups = {key: members_of(known[key], known) for key in sorted(counted & known.keys())}
    for group, members in sorted(groups.items(), key=lambda pair: len(pair[1])):
        if members[1:] and taken.isdisjoint(members):
            largest = min(
                members, key=lambda p: (is_lost(known[p].status), -(known[p].threshold or 0))
            )
            found[largest] = Unit(tuple(p for p in members if p != largest), group)
            taken.update(members)
    return found


def population_series(study: Study) -> pl.DataFrame:
    """The true populations' rows of the view spawner_series, with the id each is `filed_under`.

    A group's rows count for its unit, and so do those of parts that are as good as the whole.
    """

    def read() -> pl.DataFrame:
        held = study.view("spawner_series").with_columns(filed_under="population")
        rows = held.filter(kind="population")
        for key, unit in units(study).items():
            if unit.group:
                rows = _with_group(rows, key, held.filter(COUNTED, population=unit.group))
        for key, one in study.populations.items():
            if one.counted_by:
                _check_parts(study, key)
                rows = _with_group(rows, key, _summed_parts(held, key, one.counted_by))
        for part, key in matching_parts(study).items():
            rows = _with_group(rows, key, _summed_parts(held, key, [part]))
        return rows

    return study.remember("population series", read)


def matching_parts(study: Study) -> dict[str, str]:
    """Each part that gave nearly the same counts as its whole, with that whole, the best last."""

    def find() -> dict[str, str]:
        known, held = study.populations, study.view("spawner_series").filter(COUNTED)
        wholes = {
            key: whole
            for key in sorted(with_counts(study) & known.keys())
            if (whole := whole_of(known[key], known)) and not known[whole].counted_by
        }
        parts = held.filter(pl.col("population").is_in(wholes)).with_columns(
            part="population", population=pl.col("population").replace(wholes)
        )
        ratio = pl.coalesce(
            (pl.col(name) + 1) / (pl.col(f"{name}_right") + 1)
            for name in ("natural_spawners", "total_spawners")
        )
        matches = (
            parts.join(held.filter(kind="population"), on=["population", "year"])
            .group_by("population", "part", "series", "series_right")
            .agg(
                years=ratio.count(),
                apart=ratio.log().abs().sort_by("year").drop_nulls().tail(_LATEST_SHARED).median(),
            )
            .filter(pl.col("years") >= _YEARS_TO_MATCH, pl.col("apart") <= np.log(_MATCHING))
            .sort("apart", "part", descending=True)
        )
        return dict(matches["part", "population"].rows())

    return study.remember("matching parts", find)


def _check_parts(study: Study, whole: str) -> None:
    with setting(study.config, f"populations.{study.esu.id}.{whole}.counted_by"):
        query = "SELECT list(DISTINCT population) FROM observations.spawners WHERE esu = ?"
        ever_held = set(study.warehouse.value(query, [study.esu.id]) or ()) - {whole}
        for part in study.populations[whole].counted_by:
            check_known(part, sorted(ever_held), "part")


def _summed_parts(held: pl.DataFrame, whole: str, parts: Sequence[str]) -> pl.DataFrame:
    """For the years in which every one of the parts was counted, and the whole was not."""
    key = ["series", "year"]
    rows = held.filter(COUNTED, pl.col("population").is_in(parts))
    rows = rows.join(held.filter(COUNTED, population=whole), on=key, how="anti")
    sums = {
        name: pl.when(pl.col(name).count() == len(parts)).then(pl.sum(name)).over(key)
        for name in ("total_spawners", "natural_spawners")
    }
    share = (pl.col("natural_spawners") / pl.col("total_spawners")).fill_nan(None).clip(0, 1)
    rows = rows.with_columns(**sums).unique(key, keep="first", maintain_order=True)
    limits = pl.when(len(parts) == 1).then(pl.col("natural_lower", "natural_upper"))
    return rows.filter(COUNTED).with_columns(limits, fraction_wild=share)


def _with_group(rows: pl.DataFrame, population: str, group: pl.DataFrame) -> pl.DataFrame:
    """The group's figure wins. If it is only a total, that year's fraction wild is kept."""
    key, own = ["population", "series", "year"], rows.filter(population=population)
    in_use = own.filter("in_use", COUNTED)["series"].to_list()
    fractions = own.select(*key, own_fraction="fraction_wild")
    kept = pl.when(pl.col("natural_spawners").is_null()).then("own_fraction")
    group = (
        group.with_columns(population=pl.lit(population), kind=pl.lit("population"))
        .join(fractions, on=key, how="left", maintain_order="left")
        .with_columns(
            fraction_wild=pl.coalesce("fraction_wild", kept),
            natural_spawners=pl.coalesce("natural_spawners", pl.col("total_spawners") * kept),
            in_use=pl.col("series") == in_use[0] if in_use else pl.col("in_use"),
        )
    )
    return pl.concat([rows.join(group, on=key, how="anti"), group.select(rows.columns)])


def population_counts(study: Study) -> Counts:
    """Every true population in the study's years, whichever are selected."""
    counts = study.remember(
        "population counts",
        lambda: as_counts(study, population_series(study).filter("in_use")),
    )
    if counts is None or (study.selected and not set(study.selected) & set(counts.populations)):
        narrowed = " of those named, in those years" if study.selected or study.years else ""
        if not narrowed and study.view("spawners").is_empty() and not study.esu.dam:
            raise MissingDataError(f"spawner counts for {study.esu.name}", SPAWNER_REMEDY)
        raise MissingDataError(
            f"spawner counts of whole populations{narrowed}, and not only of the whole run, "
            "index stocks or groups",
            SPAWNER_REMEDY,
        )
    return counts


def as_counts(study: Study, rows: pl.DataFrame) -> Counts | None:
    """A row for each population and series, from rows like those of the view `spawners`."""
    if study.years:
        rows = rows.filter(pl.col("year").is_between(*study.years))
    key = ("population", "series")
    rows = study.in_registry_order(rows.filter(COUNTED.any().over(key)), "series", "year")
    if rows.is_empty():
        return None
    named = rows.select(key).unique(maintain_order=True)
    at_year = rows["year"].to_numpy()
    years = np.arange(at_year.min(), at_year.max() + 1)
    grids = np.full((3, named.height, years.size), np.nan)
    implied = (pl.col("natural_spawners") / pl.col("total_spawners")).clip(0, 1)
    values = rows.select(
        "total_spawners", "natural_spawners", pl.coalesce("fraction_wild", implied)
    ).cast(pl.Float64)
    at_row = rows.select(pl.struct(key).rle_id()).to_series().to_numpy()
    grids[:, at_row, at_year - years[0]] = values.to_numpy().T
    return Counts(named["population"].to_list(), named["series"].to_list(), years, *grids)


def for_selected(study: Study, notes: Iterable[Note]) -> list[Note]:
    """The notes of a joint fit, without those about populations that were not asked for."""
    return [
        note for note in notes if not study.selected or note.population in (None, *study.selected)
    ]
