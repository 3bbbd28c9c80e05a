"""Printing what the warehouse holds: a line for each ESU, or the details of one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from salmon.cli.output import say, say_wrapped
from salmon.cli.views import REST, Shown, in_words, print_view, span
from salmon.pipeline.holdings import KINDS, later_run_counts, latest_spawners
from salmon.registry import Esu
from salmon.warehouse import Warehouse
from salmon.wording import capitalised, counted

_OVERVIEW = ("spawners", "age_composition", "harvest", "run_counts", "dam_counts", "smolts", "sar")
_HELD = (
    Shown("data", "Data", lambda name: capitalised(in_words(name))),
    Shown("years", "Years", of_row=lambda row: span(row["first_year"], row["last_year"])),
    Shown("populations", "Populations and other stocks"),
)
_AGAIN = (Shown("load_id", "Load"), Shown("file_name", "File"), Shown("reason", "Why"))


def print_overview(held: pl.DataFrame, esus: Sequence[Esu]) -> None:
    last_years: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in held.filter(pl.col("data").is_in(_OVERVIEW)).to_dicts():
        last_years[row["esu"]][row["data"]] = row["last_year"]
    spawners = [years["spawners"] for years in last_years.values() if "spawners" in years]
    latest = f", and those in use run to {max(spawners)}" if spawners else ""
    say_wrapped(f"Spawner counts are held for {len(spawners)} of {len(esus)} ESUs{latest}.")
    if last_years:
        say()
        say("The last year that any population or run has, in the series in use:")
        print_view(
            [Shown("esu", "ESU"), *(Shown(n, capitalised(in_words(n))) for n in _OVERVIEW)],
            [dict.fromkeys(_OVERVIEW) | years | {"esu": esu} for esu, years in last_years.items()],
        )
    say()
    if others := [esu.id for esu in esus if esu.id not in last_years]:
        say_wrapped(f"None of those data are held for: {', '.join(others)}.")
    ocean = held.filter(data="ocean_indices")["last_year"]
    say(f"Ocean indices run to {ocean[0]}." if len(ocean) else "No ocean index is held.")
    say_wrapped(f"`salmon status --esu ID` has the details, and what more would unlock. {REST}")


def newest_counts(warehouse: Warehouse, esu: Esu) -> Iterator[str]:
    """What the last years in the table would hide."""
    if latest := latest_spawners(warehouse, esu):
        year, reaching, populations = latest
        yield (
            f"Taking every series, the newest spawner count of a population is of {year}. That "
            f"year is held for {reaching} of the {counted(populations, 'population')} with counts."
        )
    for series, year in later_run_counts(warehouse, esu):
        yield f"Run counts reach {year} in the series {series}, which is not in use."


def print_esu(
    esu: Esu, held: pl.DataFrame, lacking: pl.DataFrame, again: pl.DataFrame, newest: Sequence[str]
) -> None:
    kinds = counted(held.height, "kind")
    say_wrapped(f"{esu.name} ({esu.id}): {kinds} of data held, and {lacking.height} lacking.")
    if held.height:
        say()
        print_view(_HELD, held.to_dicts())
    if newest:
        say()
        say_wrapped(" ".join(newest))
    if lacking.height:
        say()
        say("What more would unlock:")
    for kind in (kind for kind in KINDS if kind.view in lacking["data"]):
        data = capitalised(in_words(kind.view))
        say_wrapped(f"- {data} would give {kind.would_give}. Use {kind.supplied_by}.", "  ")
    if again.height:
        say()
        say("Files to give again:")
        print_view(_AGAIN, again.to_dicts())
