"""A data warehouse and status reports for Columbia and Snake River salmon and steelhead."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from salmon.config import Config, load_config
    from salmon.errors import SalmonError
    from salmon.ingest import Outcome, ingest
    from salmon.pipeline import Note, Result, Study
    from salmon.reports.writing import write_report
    from salmon.warehouse import Warehouse, open_warehouse

__all__ = [
    "Config",
    "Note",
    "Outcome",
    "Result",
    "SalmonError",
    "Study",
    "Warehouse",
    "ingest",
    "load_config",
    "open_warehouse",
    "write_report",
]

# Each is imported when it is first used, so that `salmon --help` stays fast.
_HOMES = {
    "salmon.config": ("Config", "load_config"),
    "salmon.errors": ("SalmonError",),
    "salmon.ingest": ("Outcome",),
    "salmon.pipeline": ("Note", "Result", "Study"),
    "salmon.reports.writing": ("write_report",),
    "salmon.warehouse": ("Warehouse", "open_warehouse"),
}

if not TYPE_CHECKING:  # A type checker would take this to mean that every name exists.

    def __getattr__(name: str) -> Any:
        if name == "ingest":
            return importlib.import_module("salmon.ingest")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(home), name)
        raise AttributeError(f"module 'salmon' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
