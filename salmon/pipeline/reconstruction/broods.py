"""One brood table for an ESU, and the spawner-recruit pairs that fits take from it.

Other topics build on these results, and on nothing else in this package.
"""

from typing import Literal

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import columns
from salmon.pipeline.analysis import Note, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.reconstruction import aggregate as whole_run
from salmon.pipeline.reconstruction import dam_inputs, extension
from salmon.pipeline.reconstruction.migration import upstream_survival
from salmon.pipeline.reconstruction.parts import BROOD_KEY, ranked_view
from salmon.pipeline.reconstruction.populations import reconstruct_populations
from salmon.pipeline.reconstruction.printed import prefer_printed, printed_broods
from salmon.pipeline.reconstruction.redds import ReddExpansion, provisional_spawners
from salmon.pipeline.reconstruction.smolts import smolts_by_brood
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Rows, column
from salmon.registry import AGGREGATE

Recruits = Literal["mouth", "spawning", "smolts"]
Extension = Literal["recruits", "whole brood"]

# The series of an aggregate that is rebuilt from the counts at a dam.
DAM_COUNT = whole_run.SERIES
RECRUIT_COLUMNS = {"mouth": "recruits_mouth", "spawning": "recruits_spawning", "smolts": "smolts"}
RECRUIT_LABELS = {
    "mouth": "recruits at the Columbia mouth",
    "spawning": "recruits at the spawning grounds",
    "smolts": "smolts",
}
SPAWNER_REMEDY = (
    "Load a NOAA or StreamNet spawner file with `salmon ingest`, "
    "or type the counts into `salmon template spawners`."
)
_REMEDIES = {
    "mouth": "They take spawners, ages, harvest rates and upstream survival: see "
    "`salmon template spawners`, `ages`, `harvest` and `passage-survival`.",
    "spawning": "They take spawners with their fraction wild, and ages: see "
    "`salmon template spawners` and `ages`.",
    "smolts": "Type them into `salmon template smolts`, or load a CAX juvenile file.",
}


class Brood(OfPopulation, table="broods"):
    """One row per population and brood year."""

    brood_year: Field[int] = columns.BROOD_YEAR
    spawners: Field[float | None] = column(
        "Spawners",
        "Adults spawning in the wild, with hatchery fish unless hatchery_spawners_unknown, and "
        "without jacks.",
        unit="fish",
    )
    recruits_spawning: Field[float | None] = column(
        "Recruits at the spawning grounds",
        "The brood's natural-origin return to the spawning grounds.",
        unit="fish",
    )
    recruits_mouth: Field[float | None] = column(
        "Recruits at the Columbia mouth",
        "The brood's natural-origin return to the Columbia mouth.",
        unit="fish",
    )
    smolts: Field[float | None] = column("Smolts", "The brood's smolts.", unit="fish")
    sar: Field[float | None] = column("SAR", "Recruits at the mouth per smolt.", unit="fraction")
    complete: Field[bool] = column("Complete", "Whether the brood's recruits are known.")
    wild_spawners: Field[float | None] = column(
        "Natural-origin spawners", "Natural-origin adult spawners.", unit="fish"
    )
    series: Field[str] = columns.SERIES
    ages_borrowed: Field[bool] = column(
        "Ages borrowed", "Whether any age share behind the recruits is a mean, not a sample."
    )
    from_paper: Field[bool] = column(
        "From a paper", "Whether any figure is a paper's printed result."
    )
    provisional: Field[bool] = column(
        "Provisional", "Whether the spawners are expanded from redds."
    )
    extension: Field[Extension | None] = column(
        "Extended",
        "What rests on the counts that carry on the papers' aggregate: its recruits, or the whole "
        "brood. This and the later columns are null except for the run at a dam.",
    )
    spawners_source: Field[str | None] = column(
        "Source of spawners", "The series of run counts behind the spawners, or typed."
    )
    recruits_source: Field[str | None] = column(
        "Source of recruits", "The series of run counts behind the recruits, in order of time."
    )
    harvest_borrowed: Field[bool | None] = column(
        "Harvest borrowed",
        "Whether a harvest rate behind the recruits at the mouth is a mean of other years.",
    )
    survival_assumed: Field[bool | None] = column(
        "Survival assumed",
        "Whether an upstream survival behind the recruits at the mouth is assumed.",
    )
    tributary_harvest_assumed: Field[bool | None] = column(
        "Tributary harvest assumed",
        "Whether a catch above the dam, of parents or recruits, is taken as none for want of one.",
    )
    hatchery_spawners_unknown: Field[bool | None] = column(
        "Hatchery spawners unknown",
        "Whether spawners are the wild fish alone, for want of a figure for hatchery fish.",
    )
    spawners_with_hatchery: Field[float | None] = column(
        "Spawners with hatchery fish",
        "A rough total for an extended brood that lacks its hatchery spawners: wild spawners over "
        "the fraction wild in that year's surveys of the populations.",
        unit="fish",
    )


class Return(OfPopulation, table="returns"):
    """Natural-origin returns by year and age; run years for the aggregate."""

    year: Field[int] = column("Year", "Spawning year, or the run year for the aggregate.")
    age: Field[int] = column("Age", "Total age.", unit="years")
    age_source: Field[str | None] = column(
        "Source of ages", "sampled, or the mean that was borrowed."
    )
    upstream_survival: Field[float | None] = column(
        "Upstream survival", "Survival through the dams, apart from harvest.", unit="fraction"
    )
    harvest_rate: Field[float | None] = column(
        "Harvest rate", "Harvest rate used to expand the return to the mouth.", unit="fraction"
    )
    returns_spawning: Field[float | None] = column(
        "At the spawning grounds",
        "Fish of this age at the spawning grounds, broodstock included.",
        unit="fish",
    )
    returns_mouth: Field[float | None] = column(
        "At the Columbia mouth", "Fish of this age at the Columbia mouth.", unit="fish"
    )
    brood_year: Field[int | None] = column(
        "Brood year", "The row of `broods` that these fish are credited to, if any."
    )


# Broods that are dated by ages borrowed since the papers. One year's survival cannot rest on them.
LATER_AGES_BORROWED = Brood.extension.col.is_not_null() & Brood.ages_borrowed.col
# Later broods whose `spawners` are no total.
LATER_WILD_ONLY = (
    Brood.extension.col.eq_missing(extension.WHOLE_BROOD) & Brood.hatchery_spawners_unknown.col
)


def reconstruct(study: Study, *, recompute: bool = False) -> Result:
    """Every population and year, whatever the study's filters: `broods`, `returns`, `redds`.

    `rival_broods` holds a paper's own series for a population that has another in `broods`.
    """
    return study.remember(("reconstruction", recompute), lambda: _reconstruct(study, recompute))


def spawner_recruit_pairs(study: Study, recruits: Recruits) -> Result:
    """Table `pairs`: the selected complete broods, with `recruits` of one kind. Zeros are kept.

    Where a population has two series, the one whose broods run later is used.
    """
    whole = reconstruct(study)
    both = pl.concat([whole["rival_broods"], whole["broods"]])
    usable = both.with_columns(recruits=RECRUIT_COLUMNS[recruits]).drop_nulls(
        ["spawners", "recruits"]
    )
    # Extended broods outside the selected years give their series no claim.
    selected = Brood.brood_year.col.is_between(*study.years) if study.years else pl.lit(True)
    latest = (
        usable.filter(Brood.extension.col.is_null() | selected)
        .group_by("population", "series", maintain_order=True)
        .agg(pl.max("brood_year"))
        .sort("brood_year", descending=True, maintain_order=True)
        .unique("population", keep="first")
    )
    pairs = study.narrowed(
        usable.join(latest, on=["population", "series"], how="semi"), "brood_year"
    )
    if pairs.is_empty():
        lacks = f"complete broods with {RECRUIT_LABELS[recruits]}"
        if recruits == "smolts":
            lacks = "counts of smolts, and of the spawners that produced them"
        if recruits == "mouth" and (gap := gap_to_the_mouth(study)):
            raise gap
        raise MissingDataError(lacks, _REMEDIES[recruits])
    pairs = study.in_registry_order(pairs, "brood_year")
    # `spawners` keeps the years after the last complete brood, which give present abundance.
    spawners = both.filter(~pl.col("provisional")).join(
        pairs, on=["population", "series"], how="semi"
    )
    return Result({"pairs": pairs, "spawners": study.in_registry_order(spawners, "brood_year")})


def gap_to_the_mouth(study: Study) -> MissingDataError | None:
    """What is lacking, where recruits are known on the spawning grounds but none at the mouth."""
    broods, esu = study.narrowed_rows(reconstruct(study).rows(Brood)), study.esu
    if broods.known(Brood.recruits_mouth) or not broods.known(Brood.recruits_spawning):
        return None
    lacks, remedies = [], []
    if study.view("harvest").is_empty():
        lacks.append("harvest rates")
        remedies.append("Fill in `salmon template harvest`.")
    if not upstream_survival(study, broods.frame[Brood.brood_year])["upstream_survival"].count():
        lacks.append("the survival of adults on their way up through the dams")
        if study.view("passage_survival").filter(direction="upstream").height:
            remedies.append("The rates held cover only part of the way, or part of the run.")
        reach = f" for the reach BON-{esu.dam}" if esu.dam else ""
        remedies.append(
            f"Fill in `salmon template passage-survival`{reach}, or set "
            f"esus.{esu.id}.assumed_upstream_survival in salmon.toml."
        )
    if not lacks:
        return None
    return MissingDataError(
        f"{' and '.join(lacks)}, to work out the recruits of {esu.name} at the Columbia mouth "
        "from those on the spawning grounds",
        " ".join(remedies),
    )


def hatchery_cautions(broods: Rows[Brood]) -> list[Note]:
    """The warning that goes with any use of these broods' recruits per spawner."""
    return extension.hatchery_cautions(broods.frame)


def first_later_run(study: Study) -> int | None:
    """The first run year of the aggregate that rests on an agency's counts."""
    handover = dam_inputs.handover(study)
    return handover.first_year if handover else None


def is_historical(study: Study) -> bool:
    """Whether every count that this ESU's spawners rest on comes from the built-in tables."""
    counts = [ranked_view(study, name) for name in ("spawners", "hatchery_returns")]
    counts.append(dam_inputs.run_counts(study))
    published = all((used["authority"] == "published").all() for used in counts)
    return published and dam_inputs.handover(study) is None


def _reconstruct(study: Study, recompute: bool) -> Result:
    counts = study.view("spawners")
    from_papers = printed_broods(study, counts)
    aggregate, esu_rates = whole_run.reconstruct_aggregate(study)
    at_dam = aggregate.broods if recompute else prefer_printed(study, aggregate.broods)
    rest = counts.join(from_papers, on="population", how="anti")
    is_aggregate = pl.col("population") == AGGREGATE
    rivalled = is_aggregate & pl.lit(at_dam["spawners"].is_not_null().any())
    populations = reconstruct_populations(study, rest.filter(~rivalled), esu_rates)
    others = pl.concat([populations.broods, from_papers.filter(~rivalled)], how="diagonal")
    # A wild count with no total does not displace a series of spawners, and only follows it.
    last = max(others.filter(is_aggregate)["brood_year"], default=0)
    broods = pl.concat([at_dam.filter(pl.col("brood_year") > last), others], how="diagonal")

    redds, redd_notes = provisional_spawners(study, broods)
    provisional = redds.frame.select(
        "population", "spawners", brood_year="year", series=pl.lit("redds"), provisional=True
    )
    broods = pl.concat([broods, provisional], how="diagonal")
    if broods.is_empty():
        raise MissingDataError(f"spawner counts for {study.esu.name}", SPAWNER_REMEDY)
    smolts, smolt_notes = smolts_by_brood(study)
    rivals = pl.concat([broods.clear(), from_papers.filter(rivalled)], how="diagonal")

    returns = pl.concat(Rows(Return, part.returns).frame for part in (aggregate, populations))
    notes = [*aggregate.notes, *populations.notes, *smolt_notes, *redd_notes]
    if rest.filter(rivalled).height:
        message = "Spawners come from the dam counts; the aggregate's spawner series is not used."
        notes.append(Note("caution", message, AGGREGATE, key="dam_count_preferred"))
    return Result(
        {
            Brood.table_name: study.in_registry_order(_finished(broods, smolts), "brood_year"),
            "rival_broods": _finished(rivals, smolts.clear()),
            Return.table_name: study.in_registry_order(returns, "year", "age"),
            ReddExpansion.table_name: study.in_registry_order(redds.frame, "year"),
        },
        notes,
    )


def _finished(broods: pl.DataFrame, smolts: pl.DataFrame) -> pl.DataFrame:
    whole = broods.join(smolts, on=BROOD_KEY, how="left").with_columns(
        pl.col(Brood.ages_borrowed, Brood.from_paper, Brood.provisional).fill_null(False),
        sar=pl.when(Brood.smolts.col > 0).then(Brood.recruits_mouth.col / Brood.smolts.col),
        complete=pl.coalesce(Brood.recruits_spawning, Brood.recruits_mouth).is_not_null(),
    )
    return Rows(Brood, whole).frame
