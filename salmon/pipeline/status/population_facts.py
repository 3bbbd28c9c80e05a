"""`salmon analyze population-facts`: what is held about each population, and who counted it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from salmon.analyses.status.criteria import FEWEST_PARENTS
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.reconstruction.broods import Brood, reconstruct
from salmon.pipeline.status.counts import Counts, population_counts, population_series
from salmon.pipeline.status.observed import all_series
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Rows, column
from salmon.warehouse.datasets import CAVEATS

AGE_YEARS = 10
# Fewer years than this may have the same shares by chance.
_FEWEST_REPEATS = 3
_CITATION = column("Citation", "The citation of the file that was loaded, if it has one.")


class SeriesSource(OfPopulation, table="sources"):
    """Who made and who published each series of spawner counts."""

    series: Field[str] = column("Series", "The series of counts.")
    agency: Field[str | None] = column(
        "Agency", "The agency that made the estimates, by its initials; null if none is named."
    )
    citation: Field[str | None] = _CITATION
    first_year: Field[int] = columns.FIRST_YEAR
    last_year: Field[int] = columns.LAST_YEAR
    n: Field[int] = column("Years counted", "Years that have a count.", unit="years")


class HeldCount(OfPopulation, table="counts"):
    """Every series of spawner counts that is not excluded, before any rescaling."""

    series: Field[str] = column("Series", "The series of counts.")
    year: Field[int] = columns.YEAR
    natural_spawners: Field[float | None] = column(
        "Natural origin", "Natural-origin spawners.", unit="fish"
    )
    hatchery_spawners: Field[float | None] = column(
        "Hatchery origin",
        "All spawners less those of natural origin; null where the series does not count them.",
        unit="fish",
    )
    total_spawners: Field[float | None] = column(
        "All spawners",
        "Hatchery plus natural-origin spawners; null where the series does not count both.",
        unit="fish",
    )
    in_use: Field[bool] = column("In use", "Whether this is the series in the view spawners.")
    natural_lower: Field[float | None] = column(
        "Lower limit", "The agency's lower limit, where its file has one.", unit="fish"
    )
    natural_upper: Field[float | None] = column(
        "Upper limit", "The agency's upper limit.", unit="fish"
    )
    draft: Field[bool | None] = column("Draft", "Whether the agency marks it as not yet final.")
    expanded_from: Field[float | None] = column(
        "Expanded from", "The share of the habitat counted, if it is expanded.", unit="fraction"
    )
    agency: Field[str | None] = column("Agency", "The agency that made it, if one is named.")


class AgeShare(OfPopulation, table="ages"):
    """Mean age shares over the ten years to each population's last year with ages."""

    age: Field[int] = column("Age", "Total age.", unit="years")
    share: Field[float] = column(
        "Share", "Mean share of the return, each year weighing the same.", unit="fraction"
    )
    first_year: Field[int] = columns.FIRST_YEAR
    last_year: Field[int] = columns.LAST_YEAR
    n: Field[int] = column("Years", "Years of the span that have ages.", unit="years")
    repeated: Field[bool] = column(
        "Repeated",
        "Whether most of the years, and at least three, have the very same shares, which are then "
        "unlikely to be yearly samples.",
    )


class ReddCount(OfPopulation, table="redds"):
    """Redds as counted. The length of stream that was surveyed may differ from year to year."""

    year: Field[int] = columns.YEAR
    redds: Field[float | None] = column("Redds", "Redds on all transects surveyed.", unit="redds")
    index_redds: Field[float | None] = column(
        "Index redds", "Redds on index transects.", unit="redds"
    )
    citation: Field[str | None] = _CITATION


class Replacement(OfPopulation, table="broods"):
    """Each complete brood of five or more parents, in a series that counts hatchery parents."""

    brood_year: Field[int] = columns.BROOD_YEAR
    recruits_per_spawner: Field[float] = column(
        "Recruits per spawner",
        "The brood's natural-origin return to the spawning grounds, over its adult parents.",
        unit="recruits per spawner",
    )
    ages_borrowed: Field[bool] = column(
        "Ages borrowed", "Whether any age share behind the recruits is a mean, not a sample."
    )


TABLES = (SeriesSource, HeldCount, AgeShare, ReddCount, Replacement)


def run(study: Study) -> Result:
    in_use = population_counts(study)
    filed = _with_agencies(study)
    counts = _counts(all_series(study).counts, in_use, filed)
    citations = _citations(study)
    return Result.of(
        TABLES,
        [
            _sources(study, counts, filed, citations),
            study.narrowed_rows(counts),
            *_ages(_held(study, "age_composition", in_use)),
            _redds(_held(study, "redd_counts", in_use), citations),
            _broods(study, in_use),
        ],
    )


def _held(study: Study, view: str, counts: Counts) -> pl.DataFrame:
    rows = study.view(view).filter(OfPopulation.population.col.is_in(counts.populations))
    return study.in_registry_order(study.narrowed(rows, "year"), "year")


def _with_agencies(study: Study) -> pl.DataFrame:
    """`population_series`, with the agency that made each count."""
    agencies = study.warehouse.frame(
        """SELECT load_id::BIGINT AS load_id, population AS filed_under, series,
            year::BIGINT AS year, min(agency) AS agency
        FROM meta.spawners_by_agency WHERE esu = ? GROUP BY ALL""",
        [study.esu.id],
    )
    on = ["load_id", "filed_under", "series", "year"]
    return population_series(study).join(agencies, on=on, how="left")


def _counts(counts: Counts, in_use: Counts, filed: pl.DataFrame) -> Rows[HeldCount]:
    used = set(zip(in_use.populations, in_use.series, strict=True))
    total = np.where(counts.natural_only[:, None], np.nan, counts.total)
    every_year = Rows.of_arrays(
        HeldCount,
        population=np.array(counts.populations)[:, None],
        series=np.array(counts.series)[:, None],
        year=counts.years,
        natural_spawners=counts.natural,
        hatchery_spawners=np.maximum(total - counts.natural, 0),
        total_spawners=total,
        in_use=[[pair in used] for pair in zip(counts.populations, counts.series, strict=True)],
    )
    count = pl.coalesce(HeldCount.natural_spawners, HeldCount.total_spawners)
    key = ["population", "series", "year"]
    held = every_year.where(count.is_not_null()).frame.drop(*CAVEATS, "agency")
    caveats = filed.select(*key, *CAVEATS, "agency")
    return Rows(HeldCount, held.join(caveats, on=key, how="left", maintain_order="left"))


def _citations(study: Study) -> pl.Expr:
    """From a row's `load_id`."""
    cited = dict(study.warehouse.frame("SELECT load_id, citation FROM loads").iter_rows())
    return pl.col("load_id").replace_strict(cited, default=None, return_dtype=pl.String)


def _sources(
    study: Study, counts: Rows[HeldCount], filed: pl.DataFrame, citations: pl.Expr
) -> Rows[SeriesSource]:
    key = ["population", "series", "year"]
    sources = (
        filed.join(study.narrowed(counts.frame), on=key, how="semi")
        .group_by("population", "series", "agency", citation=citations)
        .agg(first_year=pl.min("year"), last_year=pl.max("year"), n=pl.len())
    )
    return Rows(SeriesSource, study.in_registry_order(sources, "series", "first_year"))


def _ages(held: pl.DataFrame) -> Iterator[Rows[AgeShare]]:
    for (population,), own in held.filter(pl.col("share") > 0).group_by(
        "population", maintain_order=True
    ):
        recent = own.filter(pl.col("year") > pl.max("year") - AGE_YEARS)
        years, at_year = np.unique(recent["year"].to_numpy(), return_inverse=True)
        ages, at_age = np.unique(recent["age"].to_numpy(), return_inverse=True)
        shares = np.zeros((years.size, ages.size))
        shares[at_year, at_age] = recent["share"].to_numpy()
        shares /= shares.sum(axis=1, keepdims=True)
        repeats = np.unique(shares.round(4), axis=0, return_counts=True)[1].max()
        yield Rows.of_arrays(
            AgeShare,
            population=population,
            age=ages,
            share=shares.mean(axis=0),
            first_year=years[0],
            last_year=years[-1],
            n=years.size,
            repeated=repeats >= _FEWEST_REPEATS and repeats > years.size / 2,
        )


def _redds(held: pl.DataFrame, citations: pl.Expr) -> Rows[ReddCount]:
    surveyed = held.filter(pl.coalesce(ReddCount.redds, ReddCount.index_redds).is_not_null())
    return Rows(ReddCount, surveyed.with_columns(citation=citations))


def _broods(study: Study, in_use: Counts) -> Rows[Replacement]:
    """The same broods from which `viability` takes its productivity."""
    eligible = np.array(in_use.populations)[~in_use.natural_only].tolist()
    broods = (
        reconstruct(study)
        .rows(Brood)
        .having(Brood.recruits_spawning)
        .where(
            Brood.population.col.is_in(eligible),
            Brood.spawners.col >= FEWEST_PARENTS,
            ~Brood.provisional.col,
        )
    )
    ratios = study.narrowed(broods.frame, Brood.brood_year).with_columns(
        recruits_per_spawner=Brood.recruits_spawning.col / Brood.spawners.col
    )
    return Rows(Replacement, study.in_registry_order(ratios, Brood.brood_year))


ANALYSIS = Analysis.of(
    "Who counted each population, and its rival counts, ages, redds and broods.", run, TABLES
)
