"""Printing the list of loads, and one load's warnings."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from salmon.cli.notice_kinds import kind_of, urgency
from salmon.cli.output import say, say_wrapped
from salmon.cli.views import REST, Record, Shown, print_view, span
from salmon.notice_codes import Code
from salmon.wording import capitalised, counted

_FOLDED_ABOVE = 9
_LOADS = (
    Shown("loads", "Load"),
    Shown("file_name", "File"),
    Shown("state", "State"),
    Shown("edition", "Edition"),
    Shown("row_count", "Rows", "{:,}".format),
    Shown("loaded_at", "Loaded", lambda time: str(time.date())),
)
_NOTICES = (
    Shown("source_line", "Line"),
    Shown("population", "Population"),
    Shown("row_count", "Rows", "{:,}".format),
    Shown("message", "What was found"),
)


def print_loads(loads: Sequence[Record]) -> None:
    if not loads:
        say("Nothing has been loaded. `salmon ingest FILE...` loads files.")
        return
    active, last = sum(load["active"] for load in loads), loads[-1]
    say_wrapped(
        f"{counted(len(loads), 'load')}, with {active:,} in force. The last, load "
        f"{last['load_id']}, was made on {last['loaded_at'].date()}."
    )
    say()
    print_view(_LOADS, list(_folded(loads)))
    say()
    say_wrapped(f"`salmon loads LOAD` lists one load's warnings. {REST}")


def _folded(loads: Sequence[Record]) -> Iterator[Record]:
    """A row for each load, or one for a long run of like files."""
    undone_by = {load["undoes"]: load["load_id"] for load in loads}

    def state(load: Record) -> str:
        if load["undoes"]:
            return f"undoes {load['undoes']}"
        return "in force" if load["active"] else f"undone by {undone_by[load['load_id']]}"

    def likeness(load: Record) -> tuple[object, ...]:
        own = load["load_id"] if load["authority"] == "typed" else None
        return load["format"], state(load), load["loaded_at"].date(), own

    for _, run in groupby(loads, likeness):
        like = [{**load, "loads": str(load["load_id"]), "state": state(load)} for load in run]
        if len(like) <= _FOLDED_ABOVE:
            yield from like
            continue
        first = like[0]
        files = (
            "built-in tables" if first["authority"] == "published" else f"{first['format']} files"
        )
        yield first | {
            "loads": span(first["load_id"], like[-1]["load_id"]),
            "file_name": f"({len(like)} {files})",
            "edition": None,
            "row_count": sum(load["row_count"] for load in like),
        }


def print_notices(load: Record, notices: Sequence[Record]) -> None:
    """By kind, with those that need a decision first."""
    warnings = sum(notice["kind"] == "warning" for notice in notices)
    skipped = sum(notice["row_count"] for notice in notices if notice["kind"] == "skipped")
    say_wrapped(
        f"Load {load['load_id']}: {load['file_name']}. {counted(warnings, 'warning')}, and "
        f"{counted(skipped, 'row')} skipped. {load['citation'] or ''}"
    )
    kinds = [kind_of(notice["kind"], Code(notice["code"])) for notice in notices]
    for kind in sorted(dict.fromkeys(kinds), key=urgency):
        alike = [notice for notice, own in zip(notices, kinds, strict=True) if own == kind]
        say()
        heading = kind.heading if kind else "reasons for skipping rows"
        say(f"{capitalised(heading)} ({len(alike):,}):")
        if not (kind and kind.needs_decision):
            print_view([c for c in _NOTICES if any(notice[c.name] for notice in alike)], alike)
            continue
        for notice in alike:
            place = [
                notice["source_line"] and f"line {notice['source_line']}",
                notice["population"],
            ]
            # Unwrapped, since it holds a line to copy into the settings.
            say(f"- {', '.join(filter(None, place)) or 'the file'}: {notice['message']}")
    if notices:
        say()
        say_wrapped(REST)
