"""Survival rate indices averaged over populations (Schaller, Petrosky and Tinus 2014)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import columns
from salmon.pipeline.analysis import Note
from salmon.pipeline.hydrosystem.scope import esu_periods, in_all_years, smolt_age, smolt_age_notes
from salmon.pipeline.productivity.periods import BroodIndex, PeriodTest
from salmon.pipeline.reconstruction.broods import (
    Brood,
    gap_to_the_mouth,
    hatchery_cautions,
    reconstruct,
)
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import AGGREGATE, Periods
from salmon.wording import counted

Level = Literal["esu", "mpg", "population"]


class OfGroup(Row):
    level: Field[Level] = column("Level", "esu, mpg (major population group) or population.")
    group: Field[str] = column("Group", "The ESU, major population group or population.")


class YearlyIndex(OfGroup, table="indices"):
    """Survival rate index by brood year, for the ESU, each group and each population."""

    brood_year: Field[int] = columns.BROOD_YEAR
    smolt_year: Field[int] = columns.SMOLT_YEAR
    period: Field[str] = column(
        "Period", "before or after; earlier, between and later broods are not fitted."
    )
    survival_index: Field[float] = column(
        "Survival rate index", "ln(recruits per spawner) less that on the early period's line."
    )
    populations: Field[int] = column("Populations", "Populations averaged.", unit="populations")


@dataclass(frozen=True)
class Indices:
    """`pooled` names the series behind the ESU's mean.

    `tests` holds, for each group that is one series, its row of `salmon analyze periods`.
    """

    yearly: Rows[YearlyIndex]
    pooled: list[str]
    tests: Mapping[str, PeriodTest]
    periods: Periods
    fit_notes: Sequence[Note]
    pooling_notes: Sequence[Note]

    def at(self, level: Level) -> Rows[YearlyIndex]:
        return self.yearly.where(YearlyIndex.level.col == level)

    @property
    def basis(self) -> str:
        if len(self.pooled) == 1:
            return self.pooled[0]
        return f"mean of {counted(len(self.pooled), 'population')}"


def survival_indices(study: Study) -> Indices:
    """In all years, whatever `--years` says."""
    whole = in_all_years(study)
    return whole.remember("survival indices", lambda: _survival_indices(whole))


def _survival_indices(study: Study) -> Indices:
    lacks = f"spawners and recruits of {study.esu.name} before and after the dams"
    usual = esu_periods(study)  # without periods, no data would help
    remedy = (
        "Load a NOAA population file, or fill in `salmon template spawners`, `ages`, `harvest` "
        "and `passage-survival`."
    )
    if (
        study.view("spawners").is_empty()
        and not study.esu.dam
        and study.view("run_counts").is_empty()
    ):
        raise MissingDataError(lacks, remedy)  # spares an empty reconstruction
    try:
        periods = study.run("periods", recruits="mouth")
    except MissingDataError as missing:
        raise gap_to_the_mouth(study) or MissingDataError(lacks, remedy) from missing
    each = periods.rows(BroodIndex).having(BroodIndex.survival_index).frame
    fitted = each[BroodIndex.population].unique(maintain_order=True).to_list()
    pooled = [name for name in fitted if study.populations[name].kind == "population"]
    if not pooled and (AGGREGATE in fitted or len(fitted) == 1):
        pooled = [AGGREGATE if AGGREGATE in fitted else fitted[0]]
    if not pooled:
        early, late = ("{}-{}".format(*years) for years in (usual.before, usual.after))
        raise MissingDataError(
            f"{lacks}, which means a population with recruits at the Columbia mouth from three "
            f"broods of {early} and three of {late}",
            remedy,
        )
    notes = [*smolt_age_notes(study), *_coverage_notes(study, pooled)]
    if pooled == [AGGREGATE]:
        notes += hatchery_cautions(reconstruct(study).rows(Brood).having(Brood.recruits_mouth))

    mpgs = {name: study.populations[name].mpg for name in pooled}
    members = each.filter(BroodIndex.population.col.is_in(pooled))
    levels = {
        "esu": members.with_columns(group=pl.lit(study.esu.id)),
        "mpg": members.with_columns(
            group=BroodIndex.population.col.replace_strict(mpgs, return_dtype=pl.String)
        ).drop_nulls("group"),
        "population": each.with_columns(group=BroodIndex.population),
    }
    yearly = Rows(
        YearlyIndex, (_yearly_means(rows, level, study) for level, rows in levels.items())
    )
    if members[BroodIndex.brood_year].unique_counts().n_unique() > 1:
        message = (
            "Each year's mean is over the populations that have an index in it, so part of a "
            "change can come from which are counted."
        )
        notes.append(Note("caution", message, key="index_members_vary"))
    of_series = {test.population: test for test in periods.rows(PeriodTest)}
    tests = {
        group: of_series[names[0]]
        for rows in levels.values()
        for group, names in rows.group_by(YearlyIndex.group)
        .agg(BroodIndex.population.col.unique())
        .rows()
        if len(names) == 1
    }
    spans = study.esu.periods["aggregate" if pooled[0] == AGGREGATE else "population"]
    return Indices(yearly, pooled, tests, spans, periods.notes, notes)


def _coverage_notes(study: Study, pooled: Sequence[str]) -> list[Note]:
    """Where the series behind the ESU's mean may not speak for it."""
    if study.selected:
        message = "The ESU's mean is that of the series chosen with --population."
        return [Note("caution", message, key="")]
    if study.populations[pooled[0]].kind != "population":
        message = "No population has an index, so this series stands for the ESU."
        return [Note("borrowed", message, pooled[0], key="index_stand_in")]
    known = sum(population.kind == "population" for population in study.populations.values())
    if 2 * len(pooled) >= known:
        return []
    message = (
        f"The ESU's mean rests on {len(pooled)} of its {known} populations, and may not describe "
        "the rest."
    )
    facts = {"used": len(pooled), "known": known}
    return [Note("caution", message, key="index_of_few", facts=facts)]


def _yearly_means(rows: pl.DataFrame, level: str, study: Study) -> Rows[YearlyIndex]:
    means = (
        rows.group_by(
            YearlyIndex.group, YearlyIndex.brood_year, YearlyIndex.period, maintain_order=True
        )
        .agg(pl.mean(YearlyIndex.survival_index), populations=pl.len())
        .sort(pl.int_range(pl.len()).min().over(YearlyIndex.group), YearlyIndex.brood_year)
        .with_columns(level=pl.lit(level), smolt_year=YearlyIndex.brood_year.col + smolt_age(study))
    )
    return Rows(YearlyIndex, means)
