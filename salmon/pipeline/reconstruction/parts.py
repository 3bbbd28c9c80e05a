"""What the aggregate and population reconstructions have in common."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from salmon.analyses.reconstruction.recruits import recruits_by_brood
from salmon.pipeline.analysis import Note, NoteKind
from salmon.pipeline.study import Study
from salmon.wording import year_ranges

BROOD_KEY = ["population", "brood_year"]


@dataclass
class Part:
    """Broods of some populations, the returns behind them, and the notes on both."""

    broods: pl.DataFrame
    returns: pl.DataFrame
    notes: list[Note] = field(default_factory=list)


def ranked_view(study: Study, name: str) -> pl.DataFrame:
    """The view with its loads' `authority` and `rank`, to choose between two ways to one figure.

    The higher rank wins. The papers' tables agree with one another, so all rank zero.
    """
    return study.remember(("ranked view", name), lambda: with_ranks(study, study.view(name)))


def with_ranks(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    def ranks() -> pl.DataFrame:
        rank = pl.when(pl.col("authority") == "published").then(0).otherwise("precedence")
        return study.view("loads").select("load_id", "authority", rank=rank)

    return rows.join(study.remember("ranks", ranks), on="load_id", maintain_order="left")


def notes_by_years(
    rows: pl.DataFrame,
    kind: NoteKind,
    message: str,
    year_column: str = "year",
    *,
    key: str,
    facts: Mapping[str, Any] | None = None,
) -> list[Note]:
    """One note for each population among `rows`, with its years in place of {years}."""
    by_population = defaultdict(list)
    for population, year in zip(rows["population"], rows[year_column], strict=True):
        by_population[population].append(year)
    spans = {population: year_ranges(years) for population, years in by_population.items()}
    return [
        Note(kind, message.replace("{years}", years), population, years, key=key, facts=facts or {})
        for population, years in spans.items()
    ]


def with_recruits(
    spawners: pl.DataFrame, returns: pl.DataFrame, usual_shares: pl.DataFrame
) -> pl.DataFrame:
    """Add recruits at both places, and whether any age share behind them was borrowed."""
    for place in ("spawning", "mouth"):
        recruits = recruits_by_brood(
            returns.select("population", "year", "age", fish=f"returns_{place}"), usual_shares
        )
        renamed = recruits.select(*BROOD_KEY, pl.col("recruits").alias(f"recruits_{place}"))
        spawners = spawners.join(renamed, on=BROOD_KEY, how="left")
    borrowed = (
        returns.filter(pl.col("share") > 0, pl.col("returns_spawning") > 0)
        .group_by("population", brood_year=pl.col("year") - pl.col("age"))
        .agg(ages_borrowed=(pl.col("age_source") != "sampled").any())
    )
    return spawners.join(borrowed, on=BROOD_KEY, how="left")
