"""Each population's spawner-recruit series, with the kind of recruit chosen for it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypedDict

import numpy as np
import polars as pl

from salmon.analyses.arrays import Floats, Integers
from salmon.analyses.productivity.broods import Broods
from salmon.errors import MissingDataError
from salmon.pipeline.analysis import Note
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.reconstruction.broods import (
    LATER_WILD_ONLY,
    RECRUIT_COLUMNS,
    RECRUIT_LABELS,
    Brood,
    Recruits,
    hatchery_cautions,
    reconstruct,
    spawner_recruit_pairs,
)
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Rows, column
from salmon.registry.productivity import ProductivitySettings, productivity_settings
from salmon.wording import year_ranges

RecruitsOption = Annotated[
    Recruits | None,
    "Where recruits are counted. By default each population's recruits at the mouth, else at "
    "the spawning grounds, else its smolts.",
]
_PREFERENCE: tuple[Recruits, ...] = ("mouth", "spawning", "smolts")

RECRUITS = column(
    "Recruits", "Where recruits are counted: mouth, spawning (the grounds) or smolts."
)
BROODS_USED = column("Broods", "Number of broods used.", unit="broods")
FIRST_BROOD = column("First brood", "First brood year used.")
LAST_BROOD = column("Last brood", "Last brood year used.")
ZEROS_DROPPED = column(
    "Zeros left out", "Broods left out for having no spawners or no recruits.", unit="broods"
)
SPAWNERS = column("Spawners", "The brood's adult spawners.", unit="fish")


class OfStock(OfPopulation):
    """The first columns of a table that is by population and kind of recruit."""

    recruits: Field[Recruits] = RECRUITS


class StockKey(TypedDict):
    population: str
    recruits: Recruits


@dataclass(frozen=True)
class Stock:
    """One population's broods. `zero_years` are left out of them, having no logarithm.

    `table` is its brood table for the selected years, with the broods that lack recruits.
    """

    population: str
    recruits: Recruits
    series: str
    broods: Broods
    zero_years: tuple[int, ...]
    ages_borrowed: bool
    table: Rows[Brood]

    @property
    def key(self) -> StockKey:
        return StockKey(population=self.population, recruits=self.recruits)

    @property
    def of_adults(self) -> bool:
        return self.recruits != "smolts"

    @property
    def years(self) -> Integers:
        """The brood years of `table`."""
        return self.table.frame[Brood.brood_year].to_numpy()

    @cached_property
    def extended_years(self) -> Integers:
        """The fitted broods whose recruits rest on the counts that carry on the papers'."""
        later = self.years[self.table.frame[Brood.extension].is_not_null().to_numpy()]
        return self.broods.years[np.isin(self.broods.years, later) & self.of_adults]

    def as_in_papers(self) -> "Stock":
        """Without the adult recruits that are known only from later counts."""
        adults = (Brood.recruits_spawning, Brood.recruits_mouth, Brood.sar)
        frame = self.table.frame.with_columns(
            pl.when(Brood.extension.col.is_null()).then(field.col) for field in adults
        )
        return _stock(Rows.trusting(Brood, frame), self.recruits)

    def column(self, field: Field[Any]) -> Floats:
        """A column of `table`, with NaN for null."""
        return np.asarray(self.table.frame[field].to_numpy(), float)

    def counted(self, recruits: Recruits) -> Floats:
        """The recruits of this kind in `table`, with NaN for null."""
        return np.asarray(self.table.frame[RECRUIT_COLUMNS[recruits]].to_numpy(), float)


def stocks_with(study: Study, recruits: Recruits) -> dict[str, Stock]:
    """The selected populations that have recruits of this kind; empty if none has."""
    with suppress(MissingDataError):
        return _stocks(study, recruits)
    return {}


def settings_of(study: Study) -> ProductivitySettings:
    return study.remember(
        "productivity settings",
        lambda: productivity_settings(study.config, study.registry, study.esu.id),
    )


def reaching_present(study: Study, stock: Stock) -> Stock:
    """The stock at the grounds, if most of the extended broods have recruits only there."""
    grounds = stocks_with(study, "spawning").get(stock.population)
    if stock.of_adults and grounds and grounds.extended_years.size > 2 * stock.extended_years.size:
        return grounds
    return stock


def extension_notes(stock: Stock) -> list[Note]:
    """What a reader must know of the fitted broods that come after the papers'."""
    used = stock.table.where(Brood.brood_year.col.is_in(stock.extended_years.tolist()))
    if not stock.of_adults:
        used = stock.table.having(Brood.smolts).where(LATER_WILD_ONLY)
    notes = hatchery_cautions(used)
    if stock.extended_years.size:
        years = year_ranges(stock.extended_years.tolist())
        message = (
            f"The recruits of {years} rest on counts that carry on the paper's, some with borrowed "
            "ages or assumed rates; `salmon analyze brood-table` marks each brood."
        )
        notes.append(Note("borrowed", message, stock.population, years, key="recruits_after_paper"))
    return notes


def chosen_stocks(
    study: Study, recruits: Recruits | None, *, to_present: bool = False
) -> tuple[list[Stock], list[Note]]:
    """The series to fit, in registry order, and what was chosen or left out on the way."""
    stocks = list(_stocks(study, recruits).values()) if recruits else _preferred(study)
    if to_present and not recruits:
        stocks = [reaching_present(study, stock) for stock in stocks]
    notes = [note for stock in stocks for note in _notes(stock)]
    if not recruits:
        used = {stock.recruits for stock in stocks}
        notes[:0] = [
            Note(
                "assumed",
                f"The analysis uses {RECRUIT_LABELS[stock.recruits]}; `--recruits` chooses others.",
                stock.population if len(used) > 1 else None,
                key="recruits_chosen",
            )
            for stock in stocks
        ]
    present = {stock.population for stock in stocks}
    counted = dict.fromkeys(
        study.narrowed_rows(reconstruct(study).rows(Brood)).values(Brood.population)
    )
    lacking = f"No complete brood has {RECRUIT_LABELS[recruits] if recruits else 'recruits'}."
    absent = [name for name in study.selected or counted if name not in present]
    notes += [Note("omitted", lacking, name, key="no_complete_brood") for name in absent]
    return stocks, notes


def _preferred(study: Study) -> list[Stock]:
    """The first kind of recruit that covers at least half as many broods as the fullest."""
    kinds = [stocks_with(study, recruits) for recruits in _PREFERENCE]
    if not any(kinds):
        _stocks(study, "spawning")  # raises, with the remedy for the easiest kind to supply
    chosen = []
    for population in study.populations:
        held = [kind[population] for kind in kinds if population in kind]
        # Later broods do not count, so that the papers' comparisons keep their kind of recruit.
        sizes = [len(stock.broods) - stock.extended_years.size for stock in held]
        chosen += [stock for stock, n in zip(held, sizes, strict=True) if 2 * n >= max(sizes)][:1]
    return chosen


def _stocks(study: Study, recruits: Recruits) -> dict[str, Stock]:
    def split() -> dict[str, Stock]:
        broods = Rows.trusting(Brood, spawner_recruit_pairs(study, recruits)["spawners"])
        tables = study.narrowed_rows(broods, Brood.brood_year).grouped_by(Brood.population)
        return {population: _stock(table, recruits) for population, table in tables.items()}

    return study.remember(("stocks", recruits), split)


def _stock(table: Rows[Brood], recruits: Recruits) -> Stock:
    years, spawners, counted, borrowed = (
        table.frame[name].to_numpy()
        for name in (
            Brood.brood_year,
            Brood.spawners,
            RECRUIT_COLUMNS[recruits],
            Brood.ages_borrowed,
        )
    )
    return Stock(
        table[0].population,
        recruits,
        table[0].series,
        Broods.of(spawners, counted, years),
        zero_years=tuple(years[spawners * counted == 0].tolist()),
        ages_borrowed=recruits != "smolts" and bool(borrowed[counted > 0].any()),
        table=table,
    )


def _notes(stock: Stock) -> list[Note]:
    notes = []
    if stock.zero_years:
        years = year_ranges(stock.zero_years)
        message = (
            f"Broods of {years} had no spawners or no recruits, so have no logarithm and are left "
            "out. Leaving out failed broods overstates productivity."
        )
        notes.append(Note("omitted", message, stock.population, years, key="empty_broods_left_out"))
    if stock.as_in_papers().ages_borrowed if stock.extended_years.size else stock.ages_borrowed:
        message = "Some recruits rest on mean ages; `salmon analyze brood-table` marks them."
        notes.append(Note("borrowed", message, stock.population, key="recruits_from_mean_ages"))
    return notes
