"""Joining CAX's spawner rows into estimates, each under its series and the area that it covers."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from salmon.ingest.batch import Batch
from salmon.ingest.readers.cax import coverage
from salmon.ingest.readers.cax.estimates import (
    NO_POPFIT,
    Estimate,
    skip,
    warn_by_population,
    warn_of_likely_part,
)
from salmon.notice_codes import Code
from salmon.registry import Population
from salmon.registry.spelling import split_run

# A part that is surveyed for this long, and the whole never, is the population's standing index.
STANDING_INDEX_YEARS = 10

# 2187 and 230 are the monitoringresources.org protocols that NOAA's viability report cites.
_PIT_MODEL = re.compile(r"stadem|dabom|iptds|pit.?tag.based|protocol/details/2187\b")
_GENETIC = re.compile(r"genetic stock id|\bgsi\b|protocol/details/230\b")


class Scope(NamedTuple):
    """What an estimate counts, and where."""

    fit: str
    series: str
    waterbody: str


def assemble(batch: Batch, rows: Iterable[Estimate]) -> list[Estimate]:
    """Whole estimates, each with its series, and under the reach or group that it covers."""
    grouped: dict[tuple[Any, ...], list[Estimate]] = defaultdict(list)
    for row, scope in _with_scopes(batch, list(rows)):
        grouped[scope, *_source(row), row.year, row.says("bestvalue") is False].append(row)
    scoped = [(key[0], whole) for key, parts in grouped.items() for whole in _joined(parts)]
    wholes = [estimate for scope, estimate in scoped if scope.fit == "same"]
    counted_whole = {(e.population, e.year) for e in wholes if e.values and not e.is_null}
    estimates, parts = [], defaultdict(list)
    for scope, estimate in scoped:
        population, estimate.series = estimate.population, scope.series
        is_idle = (
            estimate.says("bestvalue") is False and (population, estimate.year) in counted_whole
        )
        if scope.fit == "portion" and is_idle:
            reason = "The row is a part of a whole that is also estimated."
            skip(batch, estimate, Code.RIVAL_ESTIMATE, reason)
            continue
        population = covered(batch, population, scope.fit, scope.waterbody, estimate.line)
        estimates.append(replace(estimate, population=population))
        if scope.fit == "portion":
            parts[estimate.population, scope.series].append(estimates[-1])
    _link_parts(batch, wholes, parts)
    return estimates


def _link_parts(
    batch: Batch, wholes: list[Estimate], parts: dict[tuple[Population, str], list[Estimate]]
) -> None:
    """Name the population in the years covered only in part, which older files may give as whole.

    The view spawner_series hides such a figure if it repeats the part's. NOAA uses a standing index
    for the population on purpose, throughout its series, so that is left alone.
    """
    years_of = defaultdict(set)
    for estimate in wholes:
        years_of[estimate.population, estimate.series].add(estimate.year)
    message = (
        "Only part was surveyed in {years}. An older file's estimate of the whole population is "
        "kept, unless it only repeats the part."
    )
    for (whole, series), members in parts.items():
        whole_years = years_of[whole, series]
        if whole_years or len({part.year for part in members}) < STANDING_INDEX_YEARS:
            gaps = [part for part in members if part.year not in whole_years]
            for part in gaps:
                part.part_of = whole.id
            if whole_years:
                named = (replace(part, population=whole) for part in gaps)
                warn_by_population(batch, "spawners", named, Code.NOT_POOLED, message)


def _with_scopes(batch: Batch, rows: list[Estimate]) -> list[tuple[Estimate, Scope]]:
    """A row with no POPFIT is judged by the water that it names, else like its source's others."""
    stated = [(row, _scope(row)) for row in rows]
    scopes: dict[tuple[Any, ...], set[Scope]] = defaultdict(set)
    by_water: dict[tuple[Any, ...], set[Scope]] = defaultdict(set)
    local_names: dict[tuple[Any, ...], set[str]] = defaultdict(set)
    for row, scope in stated:
        source = _source(row)
        local_names[source[:2]].add(row.text("commonpopname"))
        if scope.fit:
            by_water[*source[:2], row.term("waterbody")].add(scope)
            for key in ((*source, row.year), source, source[:2]):
                scopes[key].add(scope)
    settled, assumed = [], []
    for row, scope in stated:
        if not scope.fit:
            source, water = _source(row), row.term("waterbody")
            likely = by_water[*source[:2], water] if water else set()
            if not likely and (part := _part_named(batch, row, local_names[source[:2]])):
                settled.append((row, scope._replace(fit="portion", waterbody=part)))
                continue
            likely = likely or scopes[*source, row.year] or scopes[source] or scopes[source[:2]]
            if water:
                likely = {
                    o for o in likely if o.fit != "portion" or o in by_water[*source[:2], water]
                }
            if row.text("estimatetype") or scope.series != "survey":
                likely = {other._replace(series=scope.series) for other in likely}
            if len(likely) > 1:
                skip(
                    batch,
                    row,
                    Code.LIKELY_PART,
                    "POPFIT is empty, and the population's other rows differ in it.",
                )
                continue
            if not likely:
                assumed.append(row)
            scope = next(iter(likely), scope._replace(fit="same"))
        settled.append((row, scope))
    _warn_of_assumed_wholes(batch, assumed)
    return settled


def _warn_of_assumed_wholes(batch: Batch, rows: list[Estimate]) -> None:
    warnings = defaultdict(list)
    for row in rows:
        message, name = NO_POPFIT, row.text("commonpopname") or row.text("populationname")
        if not row.text("waterbody") and coverage.names_some_streams(name, row.population):
            message += (
                f" If '{name}' is only a part of {row.population.name}, put Portion in a column "
                "POPFIT."
            )
        warnings[message].append(row)
    for message, members in warnings.items():
        warn_by_population(
            batch,
            "spawners",
            members,
            Code.ASSUMED_WHOLE if message is NO_POPFIT else Code.LIKELY_PART,
            message,
        )


def _part_named(batch: Batch, row: Estimate, local_names: set[str]) -> str | None:
    """The part that a row with no POPFIT seems to cover; None where nothing suggests one."""
    population, water, name = row.population, row.text("waterbody"), row.text("commonpopname")
    if coverage.names_a_part(water, population):
        field, part = "waterbody", water
    elif coverage.notes_tell_of_part(row.text("popfitnotes")):
        field, part = "popfitnotes", water or population.name
    # Agencies call a population by one of its rivers, so this tells only beside the full name.
    elif (
        not water
        and coverage.names_some_streams(name, population)
        and any(all(coverage.streams_named(other, population)) for other in local_names)
    ):
        field, part = "commonpopname", split_run(name)[0]
    else:
        return None
    warn_of_likely_part(batch, "spawners", row, field)
    return part


def _source(row: Estimate) -> tuple[str, ...]:
    return row.population.esu, row.population.id, row.agency or "", row.text("methodnumber")


def _scope(row: Estimate) -> Scope:
    fit = row.fit
    method = " ".join(map(row.text, ("protmethname", "protmethurl", "metacomments")))
    waterbody = row.text("waterbody") if fit == "portion" else ""
    return Scope(fit, _series(method, row.text("estimatetype")), waterbody)


@lru_cache(maxsize=1024)
def _series(method: str, estimate_type: str) -> str:
    method = method.casefold()
    # Redd surveys that PIT tags only help to expand continue the survey series.
    if "redd" not in method:
        if _PIT_MODEL.search(method):
            return "pit-model"
        if _GENETIC.search(method):
            return "genetic"
    return "escapement" if "escapement" in estimate_type.casefold() else "survey"


def _joined(parts: list[Estimate]) -> list[Estimate]:
    """One estimate, where an agency gave NOSA, TSA and pHOS a row each; else rival estimates."""
    if len(parts) == 1:
        return parts
    values: dict[str, float] = {}
    for part in parts:
        if any(values.setdefault(name, value) != value for name, value in part.values.items()):
            return parts
    # Where the rows differ in BESTVALUE, the one that states it speaks for all.
    parts = sorted(parts, key=lambda part: not part.says("bestvalue"))
    return [replace(parts[0], rows=[part.rows[0] for part in parts], values=values)]


def covered(batch: Batch, named: Population, fit: str, water: str | None, line: int) -> Population:
    """What a row with this POPFIT covers: a part of the population, a group, or the population."""
    if fit == "portion":
        found, covers = batch.identify.part_of(named, water, line), "only part of the population"
    elif fit == "multiple":
        found, covers = batch.identify.with_neighbours(named, line), "other populations too"
    else:
        return named
    if found != named:
        message = f"Estimates that cover {covers} are loaded as {found.id}, and are not pooled."
        batch.warn(
            Code.NOT_POOLED, message, line, dataset="spawners", esu=named.esu, population=named.id
        )
    return found
