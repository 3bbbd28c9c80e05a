"""The CAX table of natural-origin spawner abundance (NOSA).

The best estimate of each series, agency and year has its
natural spawners, total and hatchery share reconciled.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.limits import natural_limits
from salmon.ingest.readers.cax.columns import ADULT_AGES
from salmon.ingest.readers.cax.estimates import (
    Estimate,
    Parser,
    read_estimates,
    warn_by_population,
)
from salmon.ingest.readers.cax.ranking import best_estimates
from salmon.ingest.readers.cax.scopes import assemble
from salmon.ingest.tabular.table import Row, Table
from salmon.notice_codes import Code

COUNTS = ("nosaij", "nosaej", "tsaij", "tsaej")
PARSERS: dict[str, Parser] = {
    **dict.fromkeys((*COUNTS, "broodstock"), Row.count),
    **dict.fromkeys(("phosij", "phosej", *ADULT_AGES), Row.fraction),
}
# NOSA / TSA and 1 - pHOS may differ by this much, and by a fish, and still agree.
SHARE_TOLERANCE = 0.05
# Above this pHOS, its rounding would swamp a total worked out from NOSA.
HIGHEST_EXPANDED_PHOS = 0.95
_SPECIES_WITHOUT_JACKS = ("steelhead", "chum", "pink")
# Notes also tell of redds expanded to fish, and of the share of the habitat that was left out.
_EXPANDED_BY_HABITAT = re.compile(r"(?<!not )\bexpanded (?:to|for|from) (?:[^.;]|\.\d)*habitat")
_SHARE_OF_HABITAT = re.compile(
    r"\b(?:monitors?|covers?|expanded from) (?:an estimated |about |only )?"
    r"(\d+(?:\.\d+)?) ?% of (?:the )?(?:\w+ ){0,2}habitat"
)


class Figures(NamedTuple):
    """NOSA, TSA and pHOS, all with jacks or all without."""

    natural: float | None
    total: float | None
    hatchery_share: float | None
    includes_jacks: bool

    @property
    def is_counted(self) -> bool:
        return self.natural is not None or self.total is not None

    @property
    def is_contradictory(self) -> bool:
        if self.natural is None or self.total is None:
            return False
        if self.hatchery_share is None:
            return self.natural > self.total + 1
        expected = self.total * (1 - self.hatchery_share)
        return abs(self.natural - expected) > 1 + SHARE_TOLERANCE * self.total

    @property
    def is_impossible(self) -> bool:
        """Whether NOSA leaves no room in TSA for the hatchery fish, or exceeds it."""
        return self.is_contradictory and (self.natural or 0) >= (self.total or 0)

    def reconciled(self) -> dict[str, float | None]:
        """The reported figures, with NOSA = TSA x (1 - pHOS) supplying one that is missing."""
        natural = None if self.is_impossible else self.natural
        total, hatchery = self.total, self.hatchery_share
        wild = None if hatchery is None else round(1 - hatchery, 12)
        if natural is not None and total is not None:
            natural = min(natural, total)
            wild = natural / total if wild is None and total else wild
        elif natural and wild and 1 - wild <= HIGHEST_EXPANDED_PHOS:
            total = natural / wild
        return {"natural_spawners": natural, "total_spawners": total, "fraction_wild": wild}


def add_spawners(batch: Batch, tables: Sequence[Table]) -> list[Estimate]:
    """Add spawners and their ages, and return the estimates used."""
    rows = list(read_estimates(batch, tables, PARSERS, in_null_records=ADULT_AGES))
    _drop_zeros_with_jacks(batch, rows)
    # Such a zero would keep a row from joining the one with the real total.
    _drop_zero_totals(batch, rows)
    estimates = assemble(batch, rows)
    _drop_zero_totals(batch, (estimate for estimate in estimates if estimate.rows[1:]))
    chosen = best_estimates(batch, "spawners", estimates, COUNTS)
    series = defaultdict(list)
    for estimate in sorted(chosen, key=lambda estimate: estimate.year):
        series[estimate.population, estimate.series, estimate.rival].append(estimate)
    for years in series.values():
        figures = _without_copied_totals(batch, years, _figures_on_one_footing(batch, years))
        for estimate, of_year in zip(years, figures, strict=True):
            _add(batch, estimate, of_year)
        _warn_of_oddities(batch, years, figures)
    return chosen


def _drop_zeros_with_jacks(batch: Batch, estimates: Sequence[Estimate]) -> None:
    """A count with jacks is not zero if there were fish without them."""
    for name in ("nosa", "tsa"):
        years = [
            e for e in estimates if e.values.get(f"{name}ij") == 0 and e.values.get(f"{name}ej")
        ]
        for estimate in years:
            del estimate.values[f"{name}ij"]
        message = f"{name.upper()}IJ in {{years}} is 0 beside a positive {name.upper()}EJ"
        warn_by_population(
            batch, "spawners", years, Code.FIGURES_DISAGREE, f"{message}, so it is left out."
        )


def _drop_zero_totals(batch: Batch, estimates: Iterable[Estimate]) -> None:
    """A total of zero beside natural spawners stands for a total that was not worked out."""
    dropped = defaultdict(list)
    for estimate in estimates:
        values = estimate.values
        for jacks, other in (("ij", "ej"), ("ej", "ij")):
            natural = values.get(f"nosa{jacks}", values.get(f"nosa{other}"))
            if natural and values.get(f"tsa{jacks}") == 0:
                dropped[jacks].append(estimate)
                del values[f"tsa{jacks}"]
                # A hatchery share of none is then as likely to be a mere filler.
                if values.get(f"phos{jacks}") == 0:
                    del values[f"phos{jacks}"]
    for jacks, years in dropped.items():
        message = "in {years} is 0 beside a positive NOSA, so the total is left out."
        warn_by_population(
            batch, "spawners", years, Code.FIGURES_DISAGREE, f"TSA{jacks.upper()} {message}"
        )


def _figures_on_one_footing(batch: Batch, years: Sequence[Estimate]) -> list[Figures]:
    """With jacks, unless more years are counted without. A year that lacks those has the other."""
    if batch.identify.registry.esus[years[0].population.esu].species in _SPECIES_WITHOUT_JACKS:
        return [_figures(estimate, "ij", "ej") for estimate in years]
    with_jacks, without = ([_figures(e, jacks) for e in years] for jacks in ("ij", "ej"))
    usual, other = sorted(
        (with_jacks, without), key=lambda figures: -sum(f.is_counted for f in figures)
    )
    chosen = [
        b if b.is_counted and not a.is_counted else a for a, b in zip(usual, other, strict=True)
    ]
    differ = "leave out jacks" if usual is with_jacks else "include jacks"
    warn_by_population(
        batch,
        "spawners",
        (e for e, a, b in zip(years, chosen, usual, strict=True) if a is not b),
        Code.MIXED_METHODS,
        f"Counts in {{years}} {differ}, unlike those of other years.",
    )
    return chosen


def _figures(estimate: Estimate, *suffixes: str) -> Figures:
    values = estimate.values
    natural, total, hatchery_share = (
        next((values[name + jacks] for jacks in suffixes if name + jacks in values), None)
        for name in ("nosa", "tsa", "phos")
    )
    return Figures(natural, total, hatchery_share, includes_jacks="ij" in suffixes)


def _add(batch: Batch, estimate: Estimate, figures: Figures) -> None:
    key, values = estimate.key() | {"year": estimate.year}, estimate.values
    batch.add(
        "spawners",
        estimate.line,
        **key,
        **figures.reconciled(),
        includes_jacks=figures.includes_jacks if figures.is_counted else None,
        broodstock_taken=values.get("broodstock"),
        surveyed=False if estimate.is_null else figures.is_counted or None,
        draft=estimate.is_draft,
        expanded_from=_expanded_from(estimate),
        **_limits(estimate, figures),
        **_as_part(estimate, figures),
    )
    shares = {age: values[name] for name, age in ADULT_AGES.items() if name in values}
    # A year with no age sample can be written as all zeros.
    if any(shares.values()):
        for age, share in shares.items():
            batch.add("age_composition", estimate.line, **key, age=age, share=share)


def _expanded_from(estimate: Estimate) -> float | None:
    """CAX has no column for it, so it is known only where POPFITNOTES gives it."""
    notes = estimate.text("popfitnotes").casefold()
    is_expanded = estimate.fit != "portion" and _EXPANDED_BY_HABITAT.search(notes)
    share = _SHARE_OF_HABITAT.search(notes) if is_expanded else None
    return float(share[1]) / 100 if share and 0 < float(share[1]) < 100 else None


def _limits(estimate: Estimate, figures: Figures) -> dict[str, float]:
    """Those of the NOSA that is used. No figure rests on them, so a bad one is only left out."""
    for jacks in ("ij", "ej") if figures.includes_jacks else ("ej",):
        if figures.natural is None or estimate.values.get(f"nosa{jacks}") != figures.natural:
            continue
        for row in estimate.rows:
            with suppress(DataError):
                lower, upper = (row.number(f"nosa{jacks}{end}limit") for end in ("lower", "upper"))
                if upper and (limits := natural_limits(figures.natural, lower, upper)):
                    return limits
    return {}


def _as_part(estimate: Estimate, figures: Figures) -> dict[str, str | float | None]:
    """What the views need to see that an older estimate of the whole only repeats this part."""
    if not estimate.part_of:
        return {}
    other = _figures(estimate, "ej" if figures.includes_jacks else "ij").reconciled()
    return {
        "part_of": estimate.part_of,
        "total_by_other_jack_rule": other["total_spawners"],
        "natural_by_other_jack_rule": other["natural_spawners"],
    }


def _without_copied_totals(
    batch: Batch, years: Sequence[Estimate], figures: Sequence[Figures]
) -> list[Figures]:
    """Drop a NOSA that only repeats TSA, in the years before hatchery fish were told apart."""
    copied: list[int] = []
    run: list[int] = []
    for at, (year, following) in enumerate(pairwise(figures)):
        if year.total and year.natural == year.total and year.hatchery_share is None:
            run.append(at)
            if (following.hatchery_share or 0) > 0.5:
                copied += run
        else:
            run = []
    message = (
        "NOSA equals TSA in {years}, with no pHOS, yet most spawners of the next year were of "
        "hatchery origin. Only the total is loaded."
    )
    warn_by_population(
        batch, "spawners", (years[at] for at in copied), Code.FIGURES_DISAGREE, message
    )
    return [f._replace(natural=None) if at in copied else f for at, f in enumerate(figures)]


def _warn_of_oddities(batch: Batch, years: Sequence[Estimate], figures: Sequence[Figures]) -> None:
    warnings = defaultdict(list)
    for estimate, of_year in zip(years, figures, strict=True):
        if of_year.is_impossible:
            message = "NOSA in {years} is too large for TSA and pHOS, and is left out."
            warnings[Code.FIGURES_DISAGREE, message].append(estimate)
        elif of_year.is_contradictory:
            message = "NOSA / TSA in {years} is not 1 - pHOS; all three are loaded as reported."
            warnings[Code.FIGURES_DISAGREE, message].append(estimate)
        if estimate.series == "escapement" and estimate.population.kind == "population":
            message = (
                "The series escapement counts fish arriving, not spawning. It is kept apart, and "
                "used only where no other is held."
            )
            warnings[Code.ARRIVING_FISH, message].append(estimate)
    for (code, message), estimates in warnings.items():
        warn_by_population(batch, "spawners", estimates, code, message)
