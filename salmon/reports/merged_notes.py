"""A result's notes with like ones merged, the gravest first, for the terminal and the notebook."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence

from salmon.pipeline.analysis import Note, NoteKind, Origin
from salmon.reports.noted import subject
from salmon.wording import counted, listed

_GRAVEST_FIRST: Sequence[NoteKind] = (
    "failed",
    "caution",
    "boundary",
    "omitted",
    "borrowed",
    "assumed",
    "imputed",
)
_MOST_NAMES = 3


def every_note(notes: Iterable[Note], origin: Origin) -> list[str]:
    """Each message once, with all of the series that it is about."""
    return [_line(same[0], listed(_names(same, origin))) for same in _grouped(notes, _wording)]


def brief_notes(notes: Iterable[Note], origin: Origin) -> list[str]:
    """One message for each key. It names only the series of which its own figures are true.

    Only the first few are read. So after any failures, the notes on the whole result and those on
    particular series take turns, in such a way that each sort gets as much room as the other.
    """
    lines: list[tuple[bool, int, str]] = []
    room_taken: Counter[bool] = Counter()
    for alike in _grouped(notes, lambda note: (note.kind, note.key or note.message)):
        same, *others = sorted(_grouped(alike, _wording), key=len, reverse=True)
        names = _names(same, origin)
        if len(names) > _MOST_NAMES:
            names = [names[0], f"{len(names) - 1} others"]
        more = f" [{counted(len(others), 'more note')} like this]" if others else ""
        line, is_general = _line(same[0], listed(names)) + more, not names
        has_failed = same[0].kind == "failed"
        lines.append((not has_failed, 0 if has_failed else room_taken[is_general], line))
        room_taken[is_general] += len(line)
    return [line for *_, line in sorted(lines, key=lambda one: one[:2])]


def _wording(note: Note) -> Hashable:
    # A note on the whole result would read as one on the few series that share its words.
    return note.kind, note.message, note.population is None


def _grouped(notes: Iterable[Note], by: Callable[[Note], Hashable]) -> list[list[Note]]:
    def place(note: Note) -> tuple[int, bool]:
        return _GRAVEST_FIRST.index(note.kind), note.population is not None

    groups: dict[Hashable, list[Note]] = {}
    for note in sorted(notes, key=place):
        groups.setdefault(by(note), []).append(note)
    return list(groups.values())


def _names(notes: Sequence[Note], origin: Origin) -> list[str]:
    return list(dict.fromkeys(subject(origin, one.population) for one in notes if one.population))


def _line(note: Note, names: str) -> str:
    return f"Note ({note.kind}{f', {names}' if names else ''}): {note.message}"
