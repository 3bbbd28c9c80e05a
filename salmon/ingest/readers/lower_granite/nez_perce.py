"""The Nez Perce Tribe's summaries of the run at Lower Granite Dam and of the populations above it.

The Tribe makes its CAX workbook from these sheets. They are read by the rules that it uses for
that (prep_srfs_for_cax_nosa.R in NPTfisheries/NPT_CAX), so that the two files make one series.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from salmon.config import Config
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.limits import natural_limits
from salmon.ingest.readers.lower_granite.sheets import (
    Entry,
    Origin,
    add_runs_by_origin,
    cell,
    entries,
    name_unread_sheets,
    pass_on_comments,
)
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.notice_codes import Code
from salmon.registry import Population

CITATION = "Nez Perce Tribe, Snake River Fish Status summaries (STADEM and DABOM)."
# Where detectors cover this share of the habitat, the Tribe takes their estimate for the whole.
WHOLE_HABITAT = 0.9

_COLUMNS = {
    "species": [],
    "spawning_year": ["spawn_yr"],
    "lower95ci": ["lower95ci", "lowerCI"],
    "upper95ci": ["upper95ci", "upperCI"],
    "lower95ci_exp": [],
    "upper95ci_exp": [],
    "origin": [],
    "estimate": [],
    "popid": ["TRT_POPID", "TRT"],
    "param": [],
    "median": [],
    "monitored": ["p_qrf", "p_qrf_hab"],
    "expanded": ["median_exp", "median_hab_exp"],
    "comment": ["notes"],
}
_ORIGINS: dict[str, Origin] = {
    "natural": "wild",
    "wild": "wild",
    "hatcheryclip": "clipped",
    "hatcherynoclip": "unclipped",
    "hatchery": "hatchery",
    "total": "total",
}
_AGE = re.compile(r"page([1-9])")
# Populations whose own rows are never an estimate of the whole, with the part that they cover.
_ONLY_A_PART = {
    # The Tucannon joins the Snake below the dam, where the fish are tagged.
    "SNTUC": "fish that passed Lower Granite Dam",
    # For the South Fork Clearwater the Tribe publishes the longer record of a detector downstream.
    "SCUMA": "above the upper detector",
    "CRSFC": "above the upper detector",
}
_MONITORED_PART = "above the PIT-tag detectors"


def _tables(document: Document) -> list[Table]:
    tables = find_tables(document, _COLUMNS, ("species", "spawning_year", "lower95ci"))
    return [table for table in tables if heading_key(table.heading("spawning_year")) == "spawnyr"]


def _recognise(document: Document, _: Config) -> bool:
    return bool(_tables(document))


def _read(document: Document, batch: Batch) -> None:
    batch.citation = CITATION
    tables = _tables(document)
    at_dam = [t for t in tables if "origin" in t and "estimate" in t and "popid" not in t]
    by_population = [table for table in tables if "popid" in table and "median" in table]
    totals = [table for table in by_population if "param" not in table]
    ages = [table for table in by_population if _holds_age_shares(table)]
    wanted = "LGR_Esc, Pop_Tot_Esc or Pop_Age_Props"
    name_unread_sheets(document, batch, [*at_dam, *totals, *ages], wanted)
    runs = list(entries(batch, at_dam))
    add_runs_by_origin(
        batch, runs, "nez-perce", lambda row: _ORIGINS.get(heading_key(row.raw("origin")))
    )
    pass_on_comments(batch, "run_counts", runs)
    parts = _add_populations(batch, entries(batch, totals))
    _add_ages(batch, entries(batch, ages), parts)


def _holds_age_shares(table: Table) -> bool:
    at = table.positions.get("param")
    names = (
        (name for row in table.sheet.rows for name in row[at : at + 1]) if at is not None else ()
    )
    return any(_AGE.fullmatch(heading_key(name)) for name in names)


def _population(batch: Batch, entry: Entry) -> Population | None:
    """The population, a group where codes are joined, or the part that its detectors cover."""
    row = entry.row
    if not (code := row.text("popid")):
        batch.leave_out("row", row.error("popid", "this cell is empty. Fill it in."))
        return None
    population = batch.identify.population(entry.esu, code, row.line)
    if part := _ONLY_A_PART.get(code.upper().removesuffix("-S")):
        return batch.identify.part_of(population, part, row.line)
    return population


def _add_populations(
    batch: Batch, rows: Iterable[Entry]
) -> dict[tuple[Population, int], Population]:
    """Add the estimates, and return the part that stands for a population in any year."""
    parts, loaded = {}, defaultdict(list)
    for entry in rows:
        row = entry.row
        if (named := _population(batch, entry)) is None:
            continue
        population, fish, suffix = named, cell(batch, row, "median"), ""
        # Shares of the habitat are summed over detectors, and can come to a little over 1.
        monitored = cell(batch, row, "monitored", partial(Row.fraction, high=1.1))
        if fish is None:
            batch.skip(Code.NO_VALUE, "The row has no estimate.", row.line)
            continue
        if named.kind != "index" and (monitored or 0) < WHOLE_HABITAT:
            if fish == 0 and monitored is not None:
                batch.skip(
                    Code.NO_VALUE,
                    "No tagged fish reached detectors that cover only part of the population, "
                    "which does not show that the whole had none.",
                    row.line,
                )
                continue
            if expanded := cell(batch, row, "expanded"):
                fish, suffix = expanded, "_exp"
            else:
                population = batch.identify.part_of(named, _MONITORED_PART, row.line)
                parts[named, entry.spawning_year] = population
        lower, upper = (
            cell(batch, row, f"{end}95ci{suffix}", Row.number) for end in ("lower", "upper")
        )
        batch.add(
            "spawners",
            row.line,
            **_key(population, entry),
            natural_spawners=fish,
            includes_jacks=True,
            surveyed=True,
            expanded_from=monitored if suffix and monitored else None,
            **natural_limits(fish, lower, upper),
        )
        loaded[population].append(replace(entry, esu=batch.identify.esu(population.esu, row.line)))
    for population, its_rows in loaded.items():
        pass_on_comments(batch, "spawners", its_rows, population.id)
    _name_unpooled(batch, {population: rows[0].row.line for population, rows in loaded.items()})
    return parts


def _name_unpooled(batch: Batch, first_lines: dict[Population, int]) -> None:
    for population, line in first_lines.items():
        if population.kind == "group":
            message = "Estimates for several populations together are groups, and are not pooled."
        elif population.kind == "index":
            message = (
                "Estimates that are not known to cover the whole population are loaded as "
                f"{population.id}, and are not pooled."
            )
        else:
            continue
        batch.warn(Code.NOT_POOLED, message, line, dataset="spawners", esu=population.esu)


def _add_ages(
    batch: Batch, rows: Iterable[Entry], parts: dict[tuple[Population, int], Population]
) -> None:
    years = defaultdict(list)
    for entry in rows:
        row = entry.row
        if not (age := _AGE.fullmatch(heading_key(row.raw("param")))):
            batch.skip(Code.NOT_WANTED, "The row is not the share of an age.", row.line)
        elif "/" in row.raw("popid"):
            batch.skip(
                Code.NOT_WANTED,
                "The ages of several populations together are not read. They rest on the few "
                "fish that were not traced to one of them.",
                row.line,
            )
        elif named := _population(batch, entry):
            population = parts.get((named, entry.spawning_year), named)
            years[population, entry.spawning_year].append((entry, int(age[1])))
    for (population, _), ages in years.items():
        shares = [cell(batch, entry.row, "median", Row.fraction) for entry, _ in ages]
        # Analyses rescale a year's shares, so one that is missing would inflate the others.
        if None in shares:
            message = "A year's ages are left out where the share of one age is missing."
            batch.skip(Code.NO_VALUE, message, ages[0][0].row.line, row_count=len(ages))
            continue
        for (entry, age_in_years), share in zip(ages, shares, strict=True):
            key = _key(population, entry)
            batch.add("age_composition", entry.row.line, **key, age=age_in_years, share=share)


def _key(population: Population, entry: Entry) -> dict[str, Any]:
    return {
        "esu": population.esu,
        "population": population.id,
        "series": "pit-model",
        "agency": "npt",
        "year": entry.spawning_year,
    }


READER = Reader(
    "npt-lower-granite",
    "The Nez Perce Tribe's summaries of escapement at and above Lower Granite Dam",
    _recognise,
    _read,
    order=42,
)
