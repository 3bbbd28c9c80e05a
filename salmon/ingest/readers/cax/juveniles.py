"""The CAX table of juvenile outmigrants."""

from collections import defaultdict
from collections.abc import Sequence

from salmon.ingest.batch import Batch
from salmon.ingest.file_checks import AGE_SUM_TOLERANCE
from salmon.ingest.readers.cax.columns import JUVENILE_AGES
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
from salmon.registry import Esu, Population

PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("totalnatural", "upper"), Row.count),
    # A normal approximation can put a lower limit below zero.
    "lower": Row.number,
    **dict.fromkeys(JUVENILE_AGES, Row.fraction),
}


def add_juveniles(batch: Batch, tables: Sequence[Table]) -> list[Estimate]:
    """Add smolts, in total and by age, and return the estimates used."""
    estimates = []
    for estimate in read_estimates(batch, tables, PARSERS):
        if "totalnatural" not in estimate.values:
            skip(batch, estimate, Code.NO_VALUE, "The row holds no estimate.")
            continue
        infer_part(batch, "smolts", estimate, "location")
        regroup_if_multiple(batch, estimate)
        estimate.series = _series(estimate)
        estimates.append(estimate)
    _part_stations(estimates)
    chosen = best_estimates(batch, "smolts", estimates, ["totalnatural"])
    warn_of_missing_popfit(batch, "smolts", chosen)
    series = defaultdict(list)
    for estimate in chosen:
        series[estimate.population, estimate.series, estimate.agency].append(estimate)
    for (population, *_), years in series.items():
        _add_series(batch, batch.identify.registry.esus[population.esu], years)
    return chosen


def _is_whole(estimate: Estimate) -> bool:
    return estimate.fit != "portion"


def _series(estimate: Estimate) -> str:
    """Each partial trap is a series, and so are the survivors to each mainstem dam."""
    location = estimate.text("location")
    if not _is_whole(estimate):
        return slug(f"part {location}")
    return f"at-{code.lower()}" if (code := dam_code(location)) else "trap"


def _part_stations(estimates: Sequence[Estimate]) -> None:
    """Two traps that an agency ran in one year are two series. A trap that was moved stays one."""
    records: dict[tuple[Population, str | None], dict[str, list[Estimate]]] = {}
    for estimate in estimates:
        if estimate.series == "trap" and (station := slug(estimate.text("location"))):
            stations = records.setdefault((estimate.population, estimate.agency), {})
            stations.setdefault(station, []).append(estimate)
    for stations in records.values():
        best = {
            name: sum(e.says("bestvalue") is not False for e in stations[name]) for name in stations
        }
        taken: set[int] = set()
        for name in sorted(stations, key=lambda name: (-best[name], name)):
            years = {estimate.year for estimate in stations[name]}
            if taken.isdisjoint(years):
                taken |= years
            else:
                for estimate in stations[name]:
                    estimate.series = f"trap-from-{name}"


def _add_series(batch: Batch, esu: Esu, years: Sequence[Estimate]) -> None:
    shares = [
        {age: e.values[name] for name, age in JUVENILE_AGES.items() if e.values.get(name)}
        for e in years
    ]
    winters_in_gravel = int(_counts_from_emergence(esu, {age for year in shares for age in year}))
    unbalanced = []
    for estimate, by_age in zip(years, shares, strict=True):
        values, location = estimate.values, estimate.text("location") or None
        key = estimate.key() | {"smolt_year": estimate.year}
        common = {"location": location, "whole_population": _is_whole(estimate), **key}
        total, limits = values["totalnatural"], {end: values.get(end) for end in ("lower", "upper")}
        batch.add("smolts", estimate.line, **common, age=None, smolts=total, **limits)
        if abs((share_sum := sum(by_age.values())) - 1) <= AGE_SUM_TOLERANCE:
            aged = {age + winters_in_gravel: share / share_sum for age, share in by_age.items()}
            for age, share in (dict.fromkeys(esu.smolt_ages, 0.0) | aged).items():
                batch.add("smolts", estimate.line, **common, age=age, smolts=total * share)
        elif by_age:
            unbalanced.append(estimate)
    message = "Age shares in {years} do not sum to 1, so only the total is loaded."
    warn_by_population(batch, "smolts", unbalanced, Code.AGE_SUM, message)
    if winters_in_gravel:
        message = "Ages in {years} are counted from emergence, so a year is added to each."
        aged_years = (e for e, by_age in zip(years, shares, strict=True) if by_age)
        warn_by_population(batch, "smolts", aged_years, Code.ASSUMPTION, message)


def _counts_from_emergence(esu: Esu, ages: set[int]) -> bool:
    """Whether an agency gave freshwater ages in place of the standard's year less brood year.

    The two are equal for steelhead, which spawn in spring. Salmon spawn in fall and emerge the
    next year, so none leaves at age 0, and a yearling stock cannot leave wholly at age 1.
    """
    if esu.species == "steelhead" or not ages:
        return False
    youngest_smolt = min(esu.smolt_ages, default=2 if esu.species == "coho" else 1)
    return 0 in ages or max(ages) < youngest_smolt
