"""`salmon analyze abundance`: the counts themselves, before any model.

Its sums compare like with like: they are over the same populations in every year.
"""

from typing import Literal, TypeVar

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.provenance import rescaled_editions
from salmon.pipeline.reconstruction.broods import (
    DAM_COUNT,
    LATER_WILD_ONLY,
    SPAWNER_REMEDY,
    Brood,
    reconstruct,
)
from salmon.pipeline.status.counts import COUNTED, common_last_year
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import AGGREGATE
from salmon.wording import year_ranges

Measure = Literal["natural_spawners", "total_spawners"]

MOST_SUMMED_YEARS = 30
# The series in which a whole run is known to have been counted as it passed a dam.
AT_A_DAM = (DAM_COUNT, "cri1999", "laddercount")
_MEASURE = column("Measure", "natural_spawners, or total_spawners where origin is unknown.")


class OfKind(OfPopulation):
    kind: Field[str] = column(
        "Kind", "population, aggregate, group (of populations) or index (a stream reach)."
    )


class LatestCount(OfKind, table="latest"):
    """Each population's span of years and its latest count."""

    series: Field[str] = columns.SERIES
    first_year: Field[int] = column("First year", "Year of the first count.")
    last_year: Field[int] = column("Last year", "Year of the latest count.")
    n: Field[int] = column("Years counted", "Years that have a count.", unit="years")
    zero_years: Field[int] = column(
        "Years of zero", "Years in which no spawners were found.", unit="years"
    )
    total_spawners: Field[float | None] = column(
        "Latest spawners", "Hatchery plus natural-origin spawners in the last year.", unit="fish"
    )
    natural_spawners: Field[float | None] = column(
        "Natural origin", "Natural-origin spawners in the last year.", unit="fish"
    )
    fraction_wild: Field[float | None] = column(
        "Fraction wild", "Natural-origin share of the spawners in the last year.", unit="fraction"
    )


class SpawnerCount(OfKind, table="series"):
    """Spawners by population and year."""

    series: Field[str] = columns.SERIES
    year: Field[int] = columns.YEAR
    total_spawners: Field[float | None] = column(
        "All spawners", "Hatchery plus natural-origin spawners.", unit="fish"
    )
    natural_spawners: Field[float | None] = column(
        "Natural origin", "Natural-origin spawners.", unit="fish"
    )
    fraction_wild: Field[float | None] = column(
        "Fraction wild", "Share of spawners that are of natural origin.", unit="fraction"
    )


class YearlyChange(Row, table="change"):
    """The latest year against the one before, over the series in use that are counted in both.

    They can be few. The ESU's change is in the table esu of `viability`.
    """

    measure: Field[Measure] = _MEASURE
    year: Field[int] = columns.YEAR
    previous_year: Field[int] = column("Previous year", "The data year before.")
    n: Field[int] = column("Series", "Series counted in both years.", unit="series")
    population: Field[str | None] = column(
        "Population", "The population, if only one is counted in both years."
    )
    spawners: Field[float] = column("Spawners", "Spawners summed over the n series.", unit="fish")
    previous_spawners: Field[float] = column(
        "Previous spawners", "The same sum in the year before.", unit="fish"
    )
    change: Field[float | None] = column(
        "Change", "Change in the sum; 1 is a doubling.", unit="fraction"
    )
    rose: Field[int] = column("Rose", "Series that rose.", unit="series")
    fell: Field[int] = column("Fell", "Series that fell.", unit="series")


class SummedSpawners(Row, table="summed"):
    """Recent spawners summed over the series that are counted in every year."""

    year: Field[int] = columns.YEAR
    measure: Field[Measure] = _MEASURE
    spawners: Field[float] = column("Spawners", "Spawners summed over the n series.", unit="fish")
    n: Field[int] = column("Series", "Series in the sum.", unit="series")


class DamCount(Row, table="dam_counts"):
    """The ESU's species and runs at its counting dam, by calendar year."""

    dam: Field[str] = column("Dam", "DART's code for the dam.")
    year: Field[int] = column("Year", "Calendar year.")
    run: Field[str | None] = column("Run", "Run of the count; null if it is not split by run.")
    origin: Field[str] = column("Origin", "all, or wild, which is part of all.")
    adults: Field[int | None] = column("Adults", "Adults counted.", unit="fish")
    complete: Field[bool | None] = column(
        "Complete", "False where counting stopped before the run ended."
    )


TABLES = (LatestCount, SpawnerCount, YearlyChange, SummedSpawners, DamCount)
K = TypeVar("K", bound=OfKind)


def run(study: Study) -> Result:
    narrowed = study.narrowed(spawner_counts(study).frame, SpawnerCount.year)
    series = Rows(SpawnerCount, study.in_registry_order(narrowed, SpawnerCount.year))
    if not series:
        raise MissingDataError(f"spawner counts for {study.esu.name}", SPAWNER_REMEDY)
    latest, headline = _latest(series), headline_series(series).frame
    changes = _yearly_change(headline)
    return Result.of(
        TABLES,
        [latest, series, changes, _summed_spawners(headline), _dam_counts(study)],
        [
            *_change_notes(changes, latest),
            *_rival_notes(study, latest.frame),
            *_rescaling_notes(study),
        ],
    )


def spawner_counts(study: Study) -> Rows[SpawnerCount]:
    """Years with a count, in the series in use. The aggregate's come from its dam counts."""
    counts = Rows(SpawnerCount, study.view("spawners").filter(COUNTED))
    try:
        broods = reconstruct(study).rows(Brood)
    except MissingDataError:
        return counts
    total = pl.when(~LATER_WILD_ONLY).then(Brood.spawners.col)
    at_dam = broods.frame.filter(Brood.series.col == DAM_COUNT).with_columns(
        kind=pl.lit(AGGREGATE),
        year=Brood.brood_year.col,
        total_spawners=total,
        natural_spawners=Brood.wild_spawners.col,
        fraction_wild=Brood.wild_spawners.col / total,
    )
    # A wild count with no total follows the aggregate's own series, and does not displace it.
    displaced = at_dam.drop_nulls(Brood.spawners)[Brood.population]
    others = counts.where(~SpawnerCount.population.col.is_in([*displaced]))
    return Rows(SpawnerCount, [others, Rows(SpawnerCount, at_dam)])


def headline_series(series: Rows[K]) -> Rows[K]:
    """The rows that speak for the ESU: its populations, else its aggregate, else the rest."""
    for kind in ("population", "aggregate", "group"):
        if rows := series.where(OfKind.kind.col == kind):
            return rows
    return series


def _latest(series: Rows[SpawnerCount]) -> Rows[LatestCount]:
    latest = series.frame.group_by(SpawnerCount.population, maintain_order=True).agg(
        pl.all().last(),
        first_year=pl.min(SpawnerCount.year),
        last_year=pl.max(SpawnerCount.year),
        n=pl.len(),
        zero_years=(
            pl.coalesce(SpawnerCount.total_spawners, SpawnerCount.natural_spawners) == 0
        ).sum(),
    )
    return Rows(LatestCount, latest)


def _yearly_change(series: pl.DataFrame) -> Rows[YearlyChange]:
    """A year against the data year before it, over the series counted in both.

    There is a row for the year that half of the series reach and, if it is later, the newest.
    Natural-origin spawners are compared where any series has them in both years, else totals.
    """
    last_years = series.group_by("population").agg(pl.max("year"))["year"].to_list()
    ends = sorted({common_last_year(last_years), max(last_years)})
    return Rows(YearlyChange, (_last_change(series.filter(pl.col("year") <= end)) for end in ends))


def _last_change(series: pl.DataFrame) -> Rows[YearlyChange]:
    years = series["year"].unique().sort().to_list()[-2:]
    for measure in ("natural_spawners", "total_spawners"):
        counted = series.filter(pl.col("year").is_in(years)).drop_nulls(measure).sort("year")
        pairs = (
            counted.group_by("population", maintain_order=True)
            .agg(before=pl.first(measure), now=pl.last(measure), years=pl.len())
            .filter(pl.col("years") == 2)
        )
        if pairs.height:
            break
    change = pairs.select(
        measure=pl.lit(measure),
        year=pl.lit(years[-1]),
        previous_year=pl.lit(years[0]),
        n=pl.len(),
        population=pl.when(pl.len() == 1).then(pl.first("population")),
        spawners=pl.sum("now"),
        previous_spawners=pl.sum("before"),
        change=pl.when(pl.sum("before") > 0).then(pl.sum("now") / pl.sum("before") - 1),
        rose=(pl.col("now") > pl.col("before")).sum(),
        fell=(pl.col("now") < pl.col("before")).sum(),
    )
    return Rows(YearlyChange, change.filter(YearlyChange.n.col > 0))


def _summed_spawners(series: pl.DataFrame) -> Rows[SummedSpawners]:
    """The sum over series with no gap in the recent years.

    The span runs at least to the year that half of the series reach. Of such spans of up to
    MOST_SUMMED_YEARS years, the one that holds the most counts is taken, and then the latest.
    """
    has_natural = series["natural_spawners"].is_not_null().any()
    measure = "natural_spawners" if has_natural else "total_spawners"
    counted = series.drop_nulls(measure)
    years = {name: set(rows["year"]) for (name,), rows in counted.group_by("population")}
    ends = [max(held) for held in years.values()]
    spans = [
        range(last - length + 1, last + 1)
        for last in range(max(ends), common_last_year(ends) - 1, -1)
        for length in range(MOST_SUMMED_YEARS, 0, -1)
    ]
    whole = {span: [name for name in years if years[name].issuperset(span)] for span in spans}
    span = max(spans, key=lambda span: len(span) * len(whole[span]))
    summed = (
        counted.filter(pl.col("population").is_in(whole[span]), pl.col("year").is_in(list(span)))
        .group_by("year")
        .agg(measure=pl.lit(measure), spawners=pl.sum(measure), n=pl.len())
        .sort("year")
    )
    return Rows(SummedSpawners, summed)


def _dam_counts(study: Study) -> Rows[DamCount]:
    esu = study.esu
    in_run = pl.col("run").is_in(esu.runs) if esu.runs else pl.col("run").is_null()
    return Rows(DamCount, study.view("dam_counts").filter(in_run))


def _change_notes(changes: Rows[YearlyChange], latest: Rows[LatestCount]) -> list[Note]:
    populations = len(latest.where(LatestCount.kind.col == "population"))
    return [
        Note(
            "caution",
            f"Only {change.n} of {populations} populations {'has' if change.n == 1 else 'have'} "
            f"counts for both {change.previous_year} and {change.year} in the series in use, so "
            "the change between those counts is not the ESU's. `salmon analyze combined-spawners` "
            "gives the total of them all.",
            key="change_of_few_series",
        )
        for change in changes
        if change.n < populations
    ]


def _rescaling_notes(study: Study) -> list[Note]:
    return [
        Note(
            "caution",
            f"Counts for {year_ranges(years)} come from an older edition, whose other years a "
            f"newer one has multiplied by about {ratio:.2g}. They may not be on the same scale.",
            population,
            key="edition_on_other_scale",
            facts={"counted_in": list(years), "ratio": ratio},
        )
        for population, years, ratio in study.narrowed(rescaled_editions(study)).iter_rows()
    ]


def _rival_notes(study: Study, latest: pl.DataFrame) -> list[Note]:
    rivals = (
        study.view("spawner_series")
        .filter(COUNTED)
        .group_by("population", "series", maintain_order=True)
        .agg(rival_last=pl.max("year"))
        .join(latest.select("population", "last_year", "kind", used="series"), on="population")
        .filter(pl.col("series") != pl.col("used"), pl.col("rival_last") > pl.col("last_year"))
        .sort("population", "series")
    )
    combined = "`salmon analyze combined-spawners` brings the two to one scale."
    apart = "The two are not spliced; [series.spawners] in salmon.toml chooses."
    return [
        Note(
            "caution",
            f"The {rival} series runs to {rival_last}, later than the {used} series in use. "
            + (combined if kind == "population" else apart),
            population,
            key="rival_series_later",
            facts={"rival": rival, "last_year": rival_last, "is_combined": kind == "population"},
        )
        for population, rival, rival_last, _, kind, used in rivals.iter_rows()
    ]


ANALYSIS = Analysis.of("Spawners and dam counts as held, with the series in use.", run, TABLES)
