"""Turning the `--:` comments of the SQL files into COMMENT statements."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from salmon.warehouse.sqltext import identifier, literal

_CREATE = re.compile(r"CREATE (TABLE|VIEW) ([\w.]+)")
_ALTER = re.compile(r"ALTER TABLE ([\w.]+) ADD COLUMN (\w+)")


@dataclass
class Described:
    """A table or view, with the comments that its SQL file gives."""

    kind: str
    comment: str
    sources: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)


def read_comments(scripts: Iterable[str]) -> dict[str, Described]:
    """Each object that the scripts create, by qualified name, in order."""
    objects: dict[str, Described] = {}
    heading, current = "", Described("TABLE", "")
    for line in (line for script in scripts for line in script.splitlines()):
        if line.startswith("-- "):
            continue
        code, _, comment = (part.strip() for part in line.partition("--:"))
        if not code:
            heading = comment or heading
            continue
        if created := _CREATE.match(code):
            current = objects[_qualified(created[2])] = Described(created[1], heading)
        current.sources += map(_qualified, re.findall(r"(?:FROM|JOIN) ([\w.]+)", code))
        if comment and (altered := _ALTER.match(code)):
            objects[altered[1]].columns[altered[2]] = comment
        elif comment:
            names = re.findall(r"\w+", code)
            current.columns[names[0] if current.kind == "TABLE" else names[-1]] = comment
    return objects


def comment_statements(
    objects: dict[str, Described], columns: Mapping[str, Iterable[str]]
) -> Iterator[str]:
    """A column takes its own comment, else its source's, else the first given to that name."""
    first_given: dict[str, str] = {}
    for described in objects.values():
        first_given = described.columns | first_given
    resolved: dict[str, dict[str, str]] = {}
    for name, described in objects.items():
        if name not in columns:
            continue
        known = described.columns
        for source in described.sources:
            known = resolved.get(source, {}) | known
        known = first_given | known
        resolved[name] = {column: known[column] for column in columns[name] if column in known}
        yield f"COMMENT ON {described.kind} {name} IS {literal(described.comment)}"
        for column, comment in resolved[name].items():
            yield f"COMMENT ON COLUMN {name}.{identifier(column)} IS {literal(comment)}"


def _qualified(name: str) -> str:
    return name if "." in name else f"main.{name}"
