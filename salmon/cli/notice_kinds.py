"""Sorting a load's warnings into kinds, by what they say, so that like ones can be counted."""

import re

NAMES, AGES, SERIES = "names to place", "ages held back", "series that may be misspelled"
# These leave data out of the analyses until the user says what is meant.
DECISIONS = (NAMES, AGES, SERIES)
JUMPS = "tenfold jumps between years"
_KINDS = {
    NAMES: "is not a population of|^The population .* is unknown|belongs to no ESU",
    AGES: "held back",
    SERIES: "starts a new series",
    JUMPS: "tenfold jump",
    "values revised threefold or more": "is revised greatly",
    "totals at odds with natural-origin counts": (
        r"more than the total|not fit|is not 1 - pHOS|too large for TSA|NOSA equals TSA"
    ),
    "estimates for a part, or several populations": "not pooled|Only part was surveyed",
    "counts of fish arriving, not spawning": "arriving, not spawning",
    "age shares that do not sum to 1": "^Age shares sum",
    "redd surveys that may be incomplete": "waypoint",
    "dam counts for part of a season": r"partial season|count at .* lacks",
    "estimates that are drafts or not yet complete": "marked Draft|yet to return|oldest returning",
    "remarks made in the file": "the file says|COMMENTS says",
    "impossible values left out": "is impossible",
}
OTHER, SKIPPED = "other warnings", "reasons for skipping rows"


def kind_of(kind: str, message: str) -> str:
    """`kind` is the notice's own: warning or skipped."""
    found = next((name for name, words in _KINDS.items() if re.search(words, message)), OTHER)
    return SKIPPED if kind == "skipped" and found not in DECISIONS else found


def urgency(kind: str) -> tuple[bool, bool, bool]:
    """Sorts the decisions first, and the other warnings and the skipped rows last."""
    return kind not in DECISIONS, kind == SKIPPED, kind == OTHER
