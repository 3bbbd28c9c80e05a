"""The registry's data files."""

import csv
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

_LISTS = ("aliases", "counted_with", "threshold_sources")


def packaged_text(name: str) -> str:
    return (files("salmon.registry") / "data" / name).read_text(encoding="utf-8")


def packaged_rows(name: str) -> Iterator[dict[str, Any]]:
    """The filled cells of each row of a CSV file. Semicolons part the items of a list."""
    for row in csv.DictReader(packaged_text(name).splitlines()):
        yield {key: cell.split(";") if key in _LISTS else cell for key, cell in row.items() if cell}


@cache
def packaged_toml(name: str) -> dict[str, Any]:
    """A parsed data file. The result is shared: do not change it."""
    return tomllib.loads(packaged_text(name))


def citation(key: str) -> str:
    return str(packaged_toml("citations.toml")[key]["reference"])


def full_citation(key: str) -> str:
    """As a list of references gives it."""
    work = packaged_toml("citations.toml")[key]
    return str(work.get("full_reference", work["reference"]))


def work_cited_in(credit: str) -> str | None:
    """The key of the work whose reference begins a load's citation."""
    works = packaged_toml("citations.toml")
    return next((key for key in works if credit.startswith(citation(key))), None)


def is_citation(key: str) -> bool:
    return key in packaged_toml("citations.toml")


def short_citation(key: str) -> tuple[str, str]:
    """The authors and the year, as running text names them."""
    work = packaged_toml("citations.toml")[key]
    return work["authors"], work["year"]
