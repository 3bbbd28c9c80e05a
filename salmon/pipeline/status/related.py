"""The counts that are not of one whole population: of its parts, of groups, and of the run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from salmon.analyses.arrays import Floats
from salmon.pipeline.status.counts import COUNTED, Counts, as_counts, matching_parts, units
from salmon.pipeline.study import Study
from salmon.registry import AGGREGATE
from salmon.registry.relations import members_of, whole_of


@dataclass(frozen=True)
class Related:
    """One series of a part or a group, along the populations' years.

    `covers` holds the population that a part lies in, or a group's members.
    """

    id: str
    series: str
    covers: tuple[str, ...]
    total: Floats
    natural: Floats

    def fish(self, natural: bool) -> Floats:
        return self.natural if natural else self.total

    def until(self, years: int) -> "Related":
        return replace(self, total=self.total[:years], natural=self.natural[:years])


@dataclass(frozen=True)
class Relatives:
    """`run` is the whole ESU's count, by spawning year: at its dam, or else of its spawners."""

    parts: Sequence[Related]
    groups: Sequence[Related]
    run: Related

    def until(self, years: int) -> "Relatives":
        parts, groups = ([one.until(years) for one in each] for each in (self.parts, self.groups))
        return Relatives(parts, groups, self.run.until(years))


def relatives(study: Study, counts: Counts, is_excluded: Callable[[str, str], bool]) -> Relatives:
    """A group or part that stands in for a population is its own already, and is left out."""
    first, last = int(counts.years[0]), int(counts.years[-1])
    rows = study.view("spawner_series").filter(COUNTED, pl.col("kind").is_in(["index", "group"]))
    others = as_counts(study, rows)
    standing_in = {unit.group for unit in units(study).values()} | matching_parts(study).keys()
    parts: list[Related] = []
    groups: list[Related] = []
    if others is None:
        return Relatives(parts, groups, _whole_run(study, counts))
    for row, (key, series) in enumerate(zip(others.populations, others.series, strict=True)):
        entry = study.populations[key]
        whole = whole_of(entry, study.populations)
        covers = (whole,) if whole else members_of(entry, study.populations)
        if covers and key not in standing_in and not is_excluded(covers[0], series):
            total, natural = (
                others.window(values[row], first, last) for values in (others.total, others.natural)
            )
            (parts if whole else groups).append(Related(key, series, covers, total, natural))
    return Relatives(parts, groups, _whole_run(study, counts))


def _whole_run(study: Study, counts: Counts) -> Related:
    at_dam = study.view("run_counts").select(
        pl.col("year") + study.esu.spawning_lag, "series", "total_adults", "wild_adults"
    )
    spawners = study.view("spawners").filter(COUNTED, population=AGGREGATE)
    rows = (
        at_dam
        if at_dam.height
        else spawners["year", "series", "total_spawners", "natural_spawners"]
    )
    by_year = {year: (total, wild) for year, _, total, wild in rows.rows()}
    total, wild = np.array([by_year.get(year, (None, None)) for year in counts.years], float).T
    return Related(AGGREGATE, rows["series"][0] if rows.height else "", (), total, wild)
