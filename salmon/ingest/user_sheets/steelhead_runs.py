"""Steelhead counted at a dam by run year, which are a run's count and never a calendar year's."""

from collections.abc import Iterator
from dataclasses import replace

from salmon.ingest.tabular.cells import is_missing
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.fields import YEAR_KEYS, choice
from salmon.ingest.user_sheets.kinds import RUN_COUNTS
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.ingest.user_sheets.names import Names
from salmon.ingest.user_sheets.placing import CellKeys, first_of_span, named_esu, species_and_runs


def with_runs_apart(layout: Layout, column: Column, names: Names) -> Iterator[Column]:
    """A column of ladder counts, with its steelhead runs made run counts of their ESU."""
    if column.meaning.kind.name != "dam-counts":
        yield column
        return
    by_esu: dict[str | None, list[Row]] = {}
    for row in column.rows:
        keys, cell = CellKeys(layout, column, row), row.raw(column.places[0])
        if is_missing(cell) or not _is_steelhead_run(keys, names):
            by_esu.setdefault(None, []).append(row)
        elif column.meaning.field.name == "adults" and not column.implied:
            by_esu.setdefault(_esu_at_dam(keys, names), []).append(row)
        elif cell != "0" and (column.meaning.field.type != "flag" or choice("flag", cell) != "yes"):
            raise row.error(
                column.places[0],
                "steelhead by run year are run-counts, which hold the adults of a finished run. "
                "Leave out any jacks, and any run that has not ended.",
            )
    for esu, rows in by_esu.items():
        meaning = column.meaning
        if esu:
            field, fixed = RUN_COUNTS.field("total_adults"), {**meaning.fixed, "esu": esu}
            meaning = replace(meaning, kind=RUN_COUNTS, field=field, fixed=fixed)
        yield replace(column, rows=rows, meaning=meaning)


def _is_steelhead_run(keys: CellKeys, names: Names) -> bool:
    years = {key: text for key in YEAR_KEYS if (text := keys.text(key))}
    basis = keys.text("year_basis")
    by_run = {basis} & {"run_year", "spawning_year"} or (
        years.keys() & {"run_year", "spawning_year"}
        and not years.keys() & {"year", "calendar_year"}
    )
    if not (by_run or (years and all(map(first_of_span, years.values())))):
        return False
    esu = named_esu(keys, names)
    return (species_and_runs(keys)[0] or (esu and esu.species)) == "steelhead"


def _esu_at_dam(keys: CellKeys, names: Names) -> str:
    esus = [esu for esu in names.registry.esus.values() if esu.species == "steelhead" and esu.dam]
    named = named_esu(keys, names)
    here = [esu for esu in esus if esu.dam == keys.dam() and named in (None, esu)]
    # Willamette Falls also passes summer steelhead, which are no part of its ESU.
    if here and here[0].runs and not named:
        raise keys.error(
            "dam",
            f"only the {' and '.join(here[0].runs)} steelhead at this dam are {here[0].id}. If "
            "these are those alone, name that ESU in a column 'esu'. If not, give the count of "
            "each calendar year, under the heading 'calendar year'.",
        )
    if len(here) == 1:
        return here[0].id
    dams = ", ".join(f"{esu.id} at {esu.dam}" for esu in esus)
    raise keys.error(
        "dam",
        "a steelhead run year spans two calendar years, so these are run-counts, which salmon "
        f"holds only where an ESU's whole run is counted: {dams}. For this dam, give the count of "
        "each calendar year, under the heading 'calendar year'.",
    )
