"""The CAX table of smolt-to-adult return rates (SARs)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial

from salmon.ingest.batch import Batch
from salmon.ingest.readers.cax.coverage import ORIGINS, includes_jacks
from salmon.ingest.readers.cax.estimates import (
    Estimate,
    Parser,
    infer_part,
    read_estimates,
    regroup_if_multiple,
    skip,
    warn_by_population,
    warn_of_missing_popfit,
)
from salmon.ingest.readers.cax.placing import dam_code
from salmon.ingest.readers.cax.ranking import best_estimates
from salmon.ingest.tabular.table import Row, Table
from salmon.names import slug
from salmon.notice_codes import Code
from salmon.registry import Esu

RATES = ("sar", "lower", "upper")
# Definitions that say no more than the reach does.
_USUAL_ENDS = ("smolts", "returnsto")
# By this month the year's adults have passed the dams.
_END_OF_RUNS = 11


def _limit(row: Row, field: str) -> float | None:
    """A normal approximation can put a lower limit below zero."""
    if row.raw(field).startswith("-") and row.number(field) is not None:
        return 0.0
    return row.fraction(field, percent=True)


PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("sar", "upper"), partial(Row.fraction, percent=True)),
    "lower": _limit,
    **dict.fromkeys(("tso", "tar"), Row.count),
}


def add_sars(batch: Batch, tables: Sequence[Table]) -> list[Estimate]:
    """Add SARs as fractions, and return the estimates used."""
    estimates = []
    for estimate in read_estimates(batch, tables, PARSERS):
        if "sar" not in estimate.values:
            skip(batch, estimate, Code.NO_VALUE, "The row holds no estimate.")
            continue
        infer_part(batch, "sar", estimate, "scopeofinference", "smoltlocation")
        regroup_if_multiple(batch, estimate)
        estimate.series, estimate.detail = _series(estimate), _detail(estimate)
        estimates.append(estimate)
    _rescale_fractions(batch, estimates)
    chosen = best_estimates(batch, "sar", estimates, ["sar"])
    warn_of_missing_popfit(batch, "sar", chosen)
    for estimate in chosen:
        esu = batch.identify.registry.esus[estimate.population.esu]
        batch.add(
            "sar",
            estimate.line,
            **estimate.key(),
            **estimate.detail,
            smolt_year=estimate.year,
            **{name: estimate.values.get(name) for name in RATES},
            smolts_tagged=estimate.values.get("tso"),
            complete=_is_complete(estimate, esu, batch.edition),
            caveat=_caveat(estimate),
        )
    return chosen


def _is_partial(estimate: Estimate) -> bool:
    return estimate.fit == "portion"


def _series(estimate: Estimate) -> str:
    series = "cax-css" if estimate.agency == "fpc" else "cax"
    if not _is_partial(estimate):
        return series
    location = estimate.text("smoltlocation")
    return slug(f"{series} part {'' if dam_code(location) else location}")


def _detail(estimate: Estimate) -> dict[str, str | bool | None]:
    ends = (dam_code(estimate.text(end)) for end in ("smoltlocation", "adultlocation"))
    return {
        "origin": ORIGINS[estimate.term("rearingtype")],
        "reach": "-".join(code or "tributary" for code in ends),
        "includes_jacks": includes_jacks(estimate.term("sartype")),
    }


def _rescale_fractions(batch: Batch, estimates: Sequence[Estimate]) -> None:
    """The standard asks for percent. An agency's own counts show where it gave fractions."""
    sources = defaultdict(list)
    for estimate in estimates:
        sources[estimate.population, estimate.agency].append(estimate)
    rescaled = []
    for years in sources.values():
        evidence = [_is_fraction(estimate) for estimate in years]
        # A year without counts follows the others, if they all agree.
        usually = set(evidence) - {None} == {True}
        for estimate, is_fraction in zip(years, evidence, strict=True):
            rates = {name: estimate.values[name] for name in RATES if name in estimate.values}
            if (usually if is_fraction is None else is_fraction) and rates["sar"] <= 0.01:
                estimate.values |= {name: round(100 * rate, 12) for name, rate in rates.items()}
                rescaled.append(estimate)
    message = "SARs of {years} match adults / smolts as fractions, so are not read as percent."
    warn_by_population(batch, "sar", rescaled, Code.DOUBTFUL_CELL, message)


def _is_fraction(estimate: Estimate) -> bool | None:
    sar, smolts, adults = (estimate.values.get(name) for name in ("sar", "tso", "tar"))
    if not (sar and smolts and adults):
        return None
    return math.isclose(100 * sar, adults / smolts, rel_tol=0.5)


def _is_complete(estimate: Estimate, esu: Esu, edition: date | None) -> bool | None:
    """As the row says; else False if the oldest adults had yet to return when the file was made."""
    if (missing := estimate.says("returnsmissing")) is not None:
        return not missing
    if not (edition and esu.return_ages and esu.smolt_ages):
        return None
    years_at_sea = max(esu.return_ages) - max(esu.smolt_ages) - esu.spawning_lag
    last_run_counted = edition.year - (edition.month < _END_OF_RUNS)
    return False if estimate.year + years_at_sea > last_run_counted else None


def _caveat(estimate: Estimate) -> str | None:
    caveats = ["Covers only part of the population."] if _is_partial(estimate) else []
    adjusted = estimate.text("harvestadj")
    if adjusted and not adjusted.casefold().startswith("no"):
        caveats.append(f"Adjusted for harvest: {adjusted.lower()}.")
    for name, what in (("smoltdef", "Smolts"), ("returndef", "Returns")):
        if estimate.text(name) and not estimate.term(name).startswith(_USUAL_ENDS):
            caveats.append(f"{what} are defined as '{estimate.text(name)}'.")
    if missing := estimate.text("returnsmissingexplanation"):
        caveats.append(f"On missing returns, the agency says '{missing}'.")
    return " ".join(caveats) or None
