"""DuckDB, imported when it is first used. A process that only reads files is spared it."""

import importlib
from typing import TYPE_CHECKING, Any


class _Deferred:
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("duckdb"), name)


if TYPE_CHECKING:
    import duckdb as duckdb
else:
    duckdb = _Deferred()
