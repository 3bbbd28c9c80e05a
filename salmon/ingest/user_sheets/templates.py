"""Blank tables to type into."""

import csv
import io
from collections.abc import Sequence
from itertools import product

from salmon.ingest.user_sheets.fields import KEYS, YEAR_KEYS, Kind, spellings
from salmon.ingest.user_sheets.kinds import KINDS
from salmon.registry import AGGREGATE, Esu, Registry
from salmon.spreadsheet_text import inert

_BY_POPULATION = ("spawners", "redds", "ages", "smolts")
_ALSO_WHOLE_RUN = ("ages", "smolts")


def template_columns(kind: Kind) -> dict[str, str]:
    """Each heading of the template, with what belongs under it."""
    columns = {key: KEYS[key].help for key in kind.keys}
    columns |= {field.template_heading: field.help for field in kind.fields if field.in_template}
    return columns | {key: KEYS[key].help for key in kind.other_keys if key == "includes_jacks"}


def template(
    kind: Kind, registry: Registry, esu: Esu | None = None, year: int | None = None
) -> str:
    """The template as CSV. Given an ESU or a year, it has a row for each value to be typed."""
    headings = list(template_columns(kind))
    filled: dict[str, Sequence[object]] = dict(_keys_of(kind, registry, esu)) if esu else {}
    if year:
        filled |= {key: [year] for key in kind.keys if key in YEAR_KEYS}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    if filled:
        rows = product(*(filled.get(heading) or [""] for heading in headings))
        writer.writerows(map(inert, row) for row in rows)
    return text.getvalue()


def _keys_of(kind: Kind, registry: Registry, esu: Esu) -> dict[str, Sequence[object]]:
    populations = [AGGREGATE]
    if kind.name in _BY_POPULATION:
        members = [p.id for p in registry.populations(esu.id).values() if p.kind == "population"]
        populations = [*(populations if kind.name in _ALSO_WHOLE_RUN else []), *members]
    ends = esu.dams_passed[:1] + esu.dams_passed[-1:]
    several_smolt_ages = esu.smolt_ages if len(esu.smolt_ages) > 1 else ()
    keys: dict[str, Sequence[object]] = {
        "esu": [esu.id],
        "population": populations,
        "age": several_smolt_ages if kind.name == "smolts" else esu.return_ages,
        "fishery": ["mainstem", "tributary"],
        "direction": ["upstream", "downstream"],
        "dam": esu.dams_passed if kind.name == "dam-operations" else [esu.dam or ""],
        "species": [esu.species],
        "run": esu.runs if esu.species == "chinook" else (),
        "origin": ["wild"] if kind.name == "sar" else ["all"],
        "reach": ["-".join(ends)] if kind.name == "sar" else [],
    }
    return {key: values for key, values in keys.items() if key in kind.keys}


def reference() -> str:
    """The manual's table of kinds and fields, as Markdown."""
    lines = []
    for kind in KINDS.values():
        keys = [f"`{key}`" for key in template_columns(kind) if key in KEYS]
        lines += [f"### `{kind.name}`", "", f"{kind.help}. Keys: {', '.join(keys)}.", ""]
        lines += ["| heading | holds | also written |", "|---|---|---|"]
        for field in kind.fields:
            others = [field.name] if field.heading else []
            others += [*spellings(field.says), *field.implies, *spellings(field.may_say)]
            mark = "" if field.in_template else " †"
            written = ", ".join(dict.fromkeys(others))
            lines.append(f"| `{field.template_heading}`{mark} | {field.help} | {written} |")
        lines.append("")
    lines += ["### Keys", "", "| heading | holds | also written |", "|---|---|---|"]
    lines += [f"| `{name}` | {key.help} | {key.says} |" for name, key in KEYS.items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
