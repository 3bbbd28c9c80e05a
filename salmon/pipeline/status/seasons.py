"""A run's adults and jacks at a dam, year by year, from the ladder or from the run counts."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from salmon.analyses.arrays import Floats, Integers
from salmon.config import Config
from salmon.errors import UsageError
from salmon.names import did_you_mean
from salmon.pipeline.analysis import Naming
from salmon.pipeline.study import Study
from salmon.registry.dams import all_dams, find_dam
from salmon.registry.hydrosystem import load_hydrosystem
from salmon.registry.synthetic import DAM_CODE
from salmon.warehouse.jacks import WITH_JACKS

LADDER = "ladder"
_RUNS_IN_A_YEAR = 3


@dataclass(frozen=True)
class Seasons:
    """`counts` has `year, adults, jacks, complete`. A null `run` is the whole year."""

    dam: str
    run: str | None
    source: str
    counts: pl.DataFrame

    @property
    def whole(self) -> pl.DataFrame:
        return self.counts.filter(pl.col("complete").fill_null(True))

    @property
    def jack_year(self) -> int | None:
        """The last whole season in which jacks were counted."""
        return max(self.whole.drop_nulls("jacks")["year"], default=None)

    def of(self, measure: str, years: Integers) -> Floats:
        """NaN for a year that is not held, or not whole."""
        held = dict(self.whole.select("year", measure).drop_nulls().iter_rows())
        return np.array([held.get(year, np.nan) for year in years], float)

    def paired_years(self) -> list[int]:
        """Years with adults that follow a year with jacks."""
        years = self.counts["year"].to_numpy()
        paired = (self.of("adults", years) > 0) & (self.of("jacks", years - 1) > 0)
        return [int(year) for year in years[paired]]


def dam_code(study: Study, name: str) -> str:
    """A dam of the registry, or else a project that was loaded under its own name."""
    if dam := find_dam(name):
        return dam.code
    loaded = study.warehouse.frame("SELECT DISTINCT dam FROM dam_counts", [])["dam"].to_list()
    if own := [code for code in loaded if code.casefold() == name.strip().casefold()]:
        return str(own[0])
    known = {*loaded, *all_dams(), *(dam.name for dam in all_dams().values())}
    raise UsageError(f"Unknown dam '{name}'. {did_you_mean(name, sorted(known))}")


def dam_name(code: str) -> str:
    dam = find_dam(code)
    return dam.name if dam else code


def counting_place(code: str) -> str:
    """As "Lower Granite Dam". A ladder at a waterfall goes by the name of the falls."""
    name = dam_name(code)
    return name if name.endswith(" Falls") else f"{name} Dam"


def built_after(code: str | None, year: int) -> int | None:
    """The year in which the dam was completed, if a run of `year` was counted at an older dam."""
    built = load_hydrosystem(Config()).dam_first_years.get(code or "")
    return built if built and built > year else None


def dams_counted(study: Study) -> list[str]:
    return _ladders(study)["dam"].unique(maintain_order=True).to_list()


def ladder_seasons(study: Study, dam: str, run: str | None) -> Seasons:
    counts = _ladders(study).filter(dam=dam)
    counts = counts.filter(run=run) if run else _whole_years(counts)
    return Seasons(dam, run, LADDER, counts.select("year", "adults", "jacks", "complete"))


def run_count_seasons(study: Study) -> list[Seasons]:
    """The ESU's runs together, from each source that counts them both with jacks and without.

    The jacks are the difference. Two sources' totals differ by more than their jacks, and so
    do a corrected total and an uncorrected one, so both must come from one file.
    """
    totals = study.view("run_count_series").rename({"total_adults": "adults"})
    with_jacks = totals.filter(pl.col("series").str.ends_with(WITH_JACKS)).select(
        pl.col("series").str.strip_suffix(WITH_JACKS), "year", "load_id", fish="adults"
    )
    both = (
        totals.join(with_jacks, on=["series", "year", "load_id"], how="left")
        .with_columns(jacks=pl.col("fish") - pl.col("adults"), complete=True)
        .filter(pl.col("jacks").is_not_null().any().over("series"))
        .sort("series", "year")
    )
    run = "/".join(study.esu.runs) or None
    return [
        Seasons(study.esu.dam, run, series, counts.select("year", "adults", "jacks", "complete"))
        for (series,), counts in both.group_by("series", maintain_order=True)
        if study.esu.dam
    ]


def _ladders(study: Study) -> pl.DataFrame:
    """The ESU's species at every dam, where `Study.view` would show only its own."""
    query = """
        SELECT dam, year::BIGINT AS year, run, adults, jacks, complete FROM dam_counts
        WHERE species = ? AND origin = 'all' AND year <= coalesce(?, year) AND (dam = ?) = ?
        ORDER BY ALL
    """
    wanted = [study.esu.species, study.through, DAM_CODE, study.esu.synthetic]
    return study.remember("ladders", lambda: study.warehouse.frame(query, wanted))


def _whole_years(counts: pl.DataFrame) -> pl.DataFrame:
    """A year's rows add up to its total, if they hold every run or the fish outside the runs."""
    measures = pl.col("adults", "jacks")
    has_all = pl.col("run").is_null().any() | (pl.len() >= _RUNS_IN_A_YEAR)
    return counts.group_by("year", maintain_order=True).agg(
        pl.when(measures.is_not_null().all()).then(measures.sum()),
        complete=has_all & pl.col("complete").all(ignore_nulls=False),
    )


def run_name(study: Naming, run: str | None) -> str:
    """As "spring Chinook"."""
    species = "Chinook" if study.esu.species == "chinook" else study.esu.species
    return f"{run} {species}" if run else species
