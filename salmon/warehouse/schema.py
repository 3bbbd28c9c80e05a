"""Bringing a warehouse file to the present format: migrations, then views and comments."""

import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import TypeAlias

from salmon.warehouse.comments import comment_statements, read_comments
from salmon.warehouse.datasets import DATASETS
from salmon.warehouse.engine import duckdb
from salmon.warehouse.latest import latest_view
from salmon.warehouse.rival_agencies import agency_views

Connection: TypeAlias = "duckdb.DuckDBPyConnection"


@cache
def _scripts(folder: str) -> tuple[str, ...]:
    paths = sorted((files("salmon.warehouse") / folder).iterdir(), key=lambda path: path.name)
    return tuple(path.read_text(encoding="utf-8") for path in paths if path.name.endswith(".sql"))


def format_version() -> int:
    return len(_scripts("migrations"))


@cache
def views_digest() -> str:
    generated = [latest_view(dataset, ()) for dataset in DATASETS.values()]
    return hashlib.sha256(
        "".join([*_scripts("views"), *agency_views(), *generated]).encode()
    ).hexdigest()


def public_views() -> set[str]:
    return set(re.findall(r"CREATE VIEW (\w+) ", "".join(_scripts("views"))))


def table_columns(connection: Connection) -> dict[str, dict[str, str]]:
    """The type of each column of every table and view, by qualified name."""
    rows = connection.execute(
        "SELECT schema_name || '.' || table_name, column_name, data_type "
        "FROM duckdb_columns() WHERE NOT internal ORDER BY column_index"
    ).fetchall()
    columns: dict[str, dict[str, str]] = {}
    for table, name, kind in rows:
        columns.setdefault(table, {})[name] = kind
    return columns


def upgrade(connection: Connection, from_version: int) -> None:
    """Apply later migrations and rebuild the views. The caller holds a transaction."""
    for migration in _scripts("migrations")[from_version:]:
        connection.execute(migration)
    columns = table_columns(connection)
    load_views, *public_views = _scripts("views")
    generated = [latest_view(each, list(columns[each.table])) for each in DATASETS.values()]
    views = [load_views, *agency_views(), *generated, *public_views]
    connection.execute("\n".join(views).replace("CREATE VIEW", "CREATE OR REPLACE VIEW"))
    described = read_comments([*_scripts("migrations"), *views])
    comments = ";".join(comment_statements(described, table_columns(connection)))
    # There are hundreds, and the optimizer would look at each in vain.
    connection.execute(f"SET enable_optimizer = false; {comments}; RESET enable_optimizer")
    connection.execute(
        "UPDATE meta.format SET version = ?, views_digest = ?", [format_version(), views_digest()]
    )
