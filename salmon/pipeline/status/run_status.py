"""`salmon analyze run-status`: the run at the dam and its survival, each against its goal."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl

from salmon.analyses.status import metrics
from salmon.errors import MissingDataError
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.reconstruction.harvest import harvest_by_year, mainstem_rate, total_or_parts
from salmon.pipeline.status.seasons import LADDER, ladder_seasons
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import AGGREGATE

Grade = Literal["good", "fair", "poor"]

RECENT_YEARS = 10
_FEWEST_YEARS = 3
_MOST_SAR_SERIES = 4
# A series that ends longer than this before the newest is an old edition of it, or has stopped.
_SAR_LAG = 3
# Adults are counted up to four years after they left as smolts, and published later still.
_RECENT_SMOLT_YEARS = 7
# Survival swings severalfold between years, so a mean of fewer says little about the next.
FEWEST_SARS = 5
_FEWEST_RANKED, _PDO_YEARS = 9, 27
_STOPLIGHT = ("stoplight-mean-of-ranks", "stoplight-rank-of-the-mean-ranks")
_CITATION = column("Source", "The citation of the load that gave the value; null if it had none.")
_RECENT_FIRST = column("Recent years from", "First year held of the last ten.")
_RECENT_LAST = column("Recent years to", "The last year held.")
_JACKS = column("With jacks", "Whether jacks are counted as adults.")


class RunYear(Row, table="run"):
    """The run at the ESU's dam in the series in use, or else in the ladder counts."""

    year: Field[int] = column("Year", "Run year. Steelhead spawn the year after.")
    wild_adults: Field[float | None] = column("Wild", "Wild adults.", unit="fish")
    total_adults: Field[float | None] = column("All", "Wild and hatchery adults.", unit="fish")
    series: Field[str] = columns.SERIES
    includes_jacks: Field[bool | None] = _JACKS
    citation: Field[str | None] = _CITATION


class RunStatus(Row, table="run_status"):
    """The wild run against its goals, in one row."""

    recent_mean: Field[float] = column(
        "Wild run", "Geometric mean of the wild run over the last ten years.", unit="fish"
    )
    recent_first_year: Field[int] = _RECENT_FIRST
    recent_last_year: Field[int] = _RECENT_LAST
    goal_low: Field[float | None] = column("Low goal", "The low goal.", unit="fish")
    share_of_goal: Field[float | None] = column(
        "Share of goal", "The recent mean over the low goal.", unit="fraction"
    )
    last_year_at_goal: Field[int | None] = column(
        "Last at goal", "The latest year in which the wild run reached the low goal."
    )
    wild_share: Field[float | None] = column(
        "Wild share", "Wild adults over all adults, summed over those years.", unit="fraction"
    )
    later_year: Field[int | None] = column(
        "Later year", "The last year of another series that runs later, and is not appended."
    )
    later_wild_adults: Field[float | None] = column(
        "Later wild run", "That series' wild run in that year.", unit="fish"
    )
    later_includes_jacks: Field[bool | None] = column(
        "Later run with jacks", "Whether that series counts jacks."
    )


class _OfSarSeries(OfPopulation):
    series: Field[str] = columns.SERIES
    reach: Field[str] = column("Reach", "Where smolts and adults were counted, as LWG-BON.")
    includes_jacks: Field[bool | None] = _JACKS


class SarYear(_OfSarSeries, table="sar"):
    """Smolt-to-adult returns of wild fish, for the whole run or else for up to four parts of it."""

    smolt_year: Field[int] = columns.SMOLT_YEAR
    sar: Field[float] = column("SAR", "Adults per smolt.", unit="fraction")
    caveat: Field[str | None] = column("Caveat", "The source's own warning about the value.")
    citation: Field[str | None] = _CITATION


class SarSummary(_OfSarSeries):
    years: Field[int] = column("Years", "Smolt years held.", unit="years")
    years_at_goal: Field[int | None] = column(
        "Years at goal", "Those of them at or above the goal's lower end.", unit="years"
    )
    recent_mean: Field[float] = column(
        "Mean SAR", "Arithmetic mean over the last ten smolt years.", unit="fraction"
    )
    recent_first_year: Field[int] = _RECENT_FIRST
    recent_last_year: Field[int] = _RECENT_LAST
    goal_low: Field[float | None] = column("Goal", "The goal's lower end.", unit="fraction")
    goal_mean: Field[float | None] = column("Goal's mean", "The goal's mean.", unit="fraction")
    gain_to_low: Field[float | None] = column(
        "Gain to goal", "goal_low over recent_mean; null if stale, or recent_years is under five."
    )
    gain_to_mean: Field[float | None] = column("Gain to its mean", "The same for goal_mean.")
    stale: Field[bool] = column(
        "Stale", "Whether it ends over seven years before the ESU's newest count or load."
    )
    recent_years: Field[int] = column("Recent years", "Smolt years in the mean.", unit="years")

    @property
    def speaks_for_today(self) -> bool:
        return not self.stale and self.recent_years >= FEWEST_SARS


class SarStatus(SarSummary, table="sar_status"):
    """The whole run's smolt-to-adult return against the goal, in one row."""


class SarOfPart(SarSummary, table="sar_of_parts"):
    """The same for single rivers, where none is held for the whole run."""


class HarvestYear(Row, table="harvest"):
    """The share of the wild run that fisheries took."""

    year: Field[int] = column("Year", "The year concerned.")
    rate: Field[float] = column(
        "Harvest rate", "The whole run's rate, or else the populations' mean.", unit="fraction"
    )
    fishery: Field[str] = column("Fishery", "mainstem, or total for all fisheries.")
    populations: Field[int | None] = column(
        "Populations", "Populations in the mean; null for the whole run.", unit="populations"
    )


class HarvestStatus(Row, table="harvest_status"):
    """Recent harvest, in one row."""

    recent_mean: Field[float] = column(
        "Harvest rate", "Mean rate over the last ten years.", unit="fraction"
    )
    recent_first_year: Field[int] = _RECENT_FIRST
    recent_last_year: Field[int] = _RECENT_LAST
    citation: Field[str | None] = _CITATION


class OceanYear(Row, table="ocean"):
    """The ocean that each year's smolts met, ranked in thirds among the years listed."""

    smolt_year: Field[int] = columns.SMOLT_YEAR
    grade: Field[Grade] = column("Ocean", "good, fair or poor for salmon.")
    indicator: Field[str] = column(
        "Indicator", "stoplight, the mean rank of NOAA's indicators; or else pdo, of May to July."
    )


TABLES = (RunYear, RunStatus, SarYear, SarStatus, SarOfPart, HarvestYear, HarvestStatus, OceanYear)


def run(study: Study) -> Result:
    counts, returns, harvest = _run(study), _sar(study), _harvest(study)
    if not (counts or returns or harvest):
        raise MissingDataError(
            f"counts at a dam, smolt-to-adult returns or harvest rates of {study.esu.name}",
            "Load an agency's file, or fill in `salmon template harvest`.",
        )
    summaries = (
        _sar_summary(study, own) for own in returns.grouped_by(SarYear.population).values()
    )
    notes = []
    if LADDER in counts.values(RunYear.series):
        message = "The ladder counts are of all stocks that pass the dam, hatchery fish included."
        notes.append(Note("caution", message, key="run_from_ladder"))
    parts: list[Row | Rows[Row]] = [counts, returns, harvest, _ocean(study), *summaries]
    parts += [*_run_status(study, counts), *_harvest_status(study, harvest)]
    return Result.of(TABLES, parts, notes)


def is_stale(study: Study, last_year: int) -> bool:
    """Whether survival up to this year is too old to be called the ESU's present survival."""
    years = pl.concat(study.view(name)["year"] for name in ("spawner_series", "run_counts"))
    return bool((years > last_year + _RECENT_SMOLT_YEARS).any())


def _cited(study: Study, frame: pl.DataFrame) -> pl.DataFrame:
    loads = study.view("loads").select("load_id", "citation")
    return frame.join(loads, on="load_id", how="left", maintain_order="left")


def _recent(frame: pl.DataFrame, year: str) -> pl.DataFrame:
    return frame.filter(pl.col(year) > pl.col(year).max() - RECENT_YEARS)


def _run(study: Study) -> Rows[RunYear]:
    held = study.view("run_counts").filter(pl.coalesce("wild_adults", "total_adults").is_not_null())
    if held.height < _FEWEST_YEARS and study.esu.dam:
        runs = [ladder_seasons(study, study.esu.dam, one) for one in study.esu.runs or [None]]
        counted = pl.concat(one.whole.drop_nulls("adults") for one in runs)
        whole_years = counted.filter(pl.len().over("year") == len(runs))
        totals = whole_years.group_by("year").agg(pl.sum("adults")).sort("year")
        rows = [RunYear(year=year, total_adults=n, series=LADDER) for year, n in totals.iter_rows()]
        return Rows(RunYear, rows * (len(rows) >= _FEWEST_YEARS))
    return Rows(RunYear, _cited(study, held).sort("year"))


def _run_status(study: Study, counts: Rows[RunYear]) -> Iterator[RunStatus]:
    wild = counts.having(RunYear.wild_adults)
    if not wild:
        return
    recent = Rows(RunYear, _recent(wild.frame, RunYear.year))
    mean = float(metrics.geometric_means_with_zeros(np.array(recent.known(RunYear.wild_adults)), 1))
    row = RunStatus(
        recent_mean=mean, recent_first_year=recent[0].year, recent_last_year=recent[-1].year
    )
    if goals := study.esu.run_goals:
        reached = wild.where(RunYear.wild_adults.col >= goals.low).values(RunYear.year)
        row.goal_low, row.share_of_goal = goals.low, mean / goals.low
        row.last_year_at_goal = max(reached, default=None)
    both = recent.having(RunYear.total_adults)
    if total := sum(both.known(RunYear.total_adults)):
        row.wild_share = sum(both.known(RunYear.wild_adults)) / total
    others = study.view("run_count_series").drop_nulls("wild_adults").sort("year", "series")
    for later in others.filter(pl.col("year") > wild[-1].year).tail(1).iter_rows(named=True):
        row.later_year, row.later_wild_adults = later["year"], later["wild_adults"]
        row.later_includes_jacks = later["includes_jacks"]
    yield row


def _sar(study: Study) -> Rows[SarYear]:
    """For each population, its longest series among those that reach nearly to the newest."""
    key = ("population", "series", "reach", "includes_jacks")
    held = (
        study.view("sar")
        .filter("in_use", pl.col("origin") == "wild", pl.col("complete").fill_null(True))
        # One creek's smolts would be shown under the name of its whole population.
        .filter(~pl.col("series").str.contains(r"-part\b"))
        .drop_nulls("sar")
        .filter(pl.len().over(key) >= _FEWEST_YEARS)
    )
    # The goal is for survival from a mainstem dam, which leaves out the deaths above it.
    for better in (pl.col("population") == AGGREGATE, ~pl.col("reach").str.contains("tributary")):
        held = held.filter(better | ~better.any())
    newest = pl.col("smolt_year").max()
    chosen = (
        held.filter(newest.over(key) >= newest - _SAR_LAG)
        .group_by(key)
        .len()
        .sort("len", "includes_jacks", *key[:3], descending=[True, True, False, False, False])
        .unique("population", keep="first", maintain_order=True)
        .head(_MOST_SAR_SERIES)
    )
    rows = held.join(chosen, on=key, how="semi", nulls_equal=True)
    return Rows(SarYear, _cited(study, rows).sort("population", "smolt_year"))


def _sar_summary(study: Study, years: Rows[SarYear]) -> SarSummary:
    recent, last = Rows(SarYear, _recent(years.frame, SarYear.smolt_year)), years[-1]
    row = (SarStatus if last.population == AGGREGATE else SarOfPart)(
        population=last.population,
        series=last.series,
        reach=last.reach,
        includes_jacks=last.includes_jacks,
        years=len(years),
        recent_mean=float(np.mean(recent.values(SarYear.sar))),
        recent_first_year=recent[0].smolt_year,
        recent_last_year=last.smolt_year,
        stale=is_stale(study, last.smolt_year)
        or study.year_loaded > last.smolt_year + _RECENT_SMOLT_YEARS,
        recent_years=len(recent),
    )
    if (goal := study.esu.sar_goal) and "tributary" not in last.reach:
        row.goal_low, row.goal_mean = goal.low, goal.medium
        row.years_at_goal = len(years.where(SarYear.sar.col >= goal.low))
        if row.recent_mean and row.speaks_for_today:
            row.gain_to_low = goal.low / row.recent_mean
            row.gain_to_mean = goal.medium and goal.medium / row.recent_mean
    return row


def _harvest(study: Study) -> Rows[HarvestYear]:
    """Of the whole run's rates and the populations', those that reach the latest year."""
    unknown = pl.lit(None, pl.Float64)
    rates = harvest_by_year(study).select(
        "population",
        "year",
        mainstem=mainstem_rate(unknown),
        total=total_or_parts(unknown, unknown),
    )
    whole = [key for key, one in study.populations.items() if one.kind == "population"]
    candidates = []
    for owners in ([AGGREGATE], whole):
        for fishery in ("total", "mainstem"):
            held = rates.filter(pl.col("population").is_in(owners)).drop_nulls(fishery)
            count = pl.len() if owners is whole else pl.lit(None)
            alike = _same_populations(held).group_by("year")
            means = alike.agg(rate=pl.mean(fishery), populations=count)
            if means.height >= _FEWEST_YEARS:
                candidates.append(Rows(HarvestYear, means.with_columns(fishery=pl.lit(fishery))))
    latest = max(candidates, key=lambda rows: max(rows.values(HarvestYear.year)), default=None)
    return (latest or Rows(HarvestYear)).sorted_by(HarvestYear.year)


def _same_populations(rates: pl.DataFrame) -> pl.DataFrame:
    """Those with a rate in the last year that most have, in the years that they all have."""
    in_year = pl.len().over("year")
    last = rates.filter(2 * in_year > in_year.max()).filter(pl.col("year") == pl.col("year").max())
    return rates.join(last, on="population", how="semi").filter(in_year == last.height)


def _harvest_status(study: Study, harvest: Rows[HarvestYear]) -> Iterator[HarvestStatus]:
    if not harvest:
        return
    recent, last = Rows(HarvestYear, _recent(harvest.frame, HarvestYear.year)), harvest[-1]
    of_whole_run = (pl.col("population") == AGGREGATE) == (last.populations is None)
    given = study.view("harvest").drop_nulls("rate").filter(of_whole_run, year=last.year)
    yield HarvestStatus(
        recent_mean=float(np.mean(recent.values(HarvestYear.rate))),
        recent_first_year=recent[0].year,
        recent_last_year=last.year,
        citation=next(iter(_cited(study, given)["citation"]), None),
    )


def _ocean(study: Study) -> Rows[OceanYear]:
    """For both indicators, a low value is good for salmon."""
    indices = study.view("ocean_indices").filter("in_use").rename({"year": "smolt_year"})
    choices = [("stoplight", indices.filter(indicator=name)) for name in _STOPLIGHT]
    if all(held.height < _FEWEST_RANKED for _, held in choices):
        pdo = study.view("ocean_covariates").filter(covariate="pdo_mjj").sort("smolt_year")
        choices = [("pdo", pdo.tail(_PDO_YEARS))]
    indicator, held = max(choices, key=lambda choice: choice[1].height)
    if held.height < _FEWEST_RANKED:
        return Rows(OceanYear)
    third = 3 * pl.col("value").rank("min") / pl.len()
    grade = pl.when(third <= 1).then(pl.lit("good")).when(third <= 2).then(pl.lit("fair"))
    graded = held.with_columns(grade=grade.otherwise(pl.lit("poor")), indicator=pl.lit(indicator))
    return Rows(OceanYear, graded.sort("smolt_year"))


ANALYSIS = Analysis.of(
    "The wild run and its smolt-to-adult return against their goals, with harvest and the ocean.",
    run,
    TABLES,
)
