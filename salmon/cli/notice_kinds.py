"""Sorting a load's notices into kinds, so that like ones can be counted."""

from salmon.notice_codes import Code


def kind_of(kind: str, code: Code) -> Code | None:
    """None for skipped rows that need no decision, which are all counted together."""
    return None if kind == "skipped" and not code.needs_decision else code


def urgency(kind: Code | None) -> tuple[bool, bool]:
    """Sorts the decisions first, and the skipped rows last."""
    return not (kind and kind.needs_decision), kind is None
