"""What a CAX row's words say that it covers: which fish, and how much of the population."""

import re
from functools import lru_cache

from salmon.ingest.tabular.cells import yes_or_no
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.names import words
from salmon.registry import Population
from salmon.registry.spelling import population_keys, split_run

FITS = {
    "": "",
    **dict.fromkeys(("same", "whole", "entire", "full"), "same"),
    **dict.fromkeys(("portion", "part", "partial"), "portion"),
    "multiple": "multiple",
}
ORIGINS = {
    **dict.fromkeys(("natural", "naturalorigin", "wild", "nor", ""), "wild"),
    **dict.fromkeys(("hatchery", "hatcheryorigin", "hor"), "hatchery"),
    **dict.fromkeys(("mixed", "both", "all", "unknown"), "all"),
}
_WITH_JACKS = re.compile(
    r"(all)?(adults?)?(incl|including|includes|with|and|plus)?jacks(included)?|ij"
)
_WITHOUT_JACKS = re.compile(
    r"(adults?)?(only)?((excl|excluding|excludes|without|no)jacks|jacksexcluded)|adults?(only)?|ej"
)
_WITHDRAWN = re.compile(r"withdraw|retract|reject|delete|supersede|obsolete|invalid|donotuse")
_SPAWNERS = re.compile(r"nosa|spawn|escapement")
_NOT_SPAWNERS = re.compile(r"\b(index|redds?|carcass\w*|peak|hatchery|forecast|pre spawn\w*)\b")
_SOME_ADULTS = re.compile(
    r"\b(jacks?|hatchery( origin| fish)?) only|\bonly (jacks?|hatchery)|^jacks?$"
    r"|\b(age \d|\d (salt|ocean))( fish)? only|\bkelts? only|^(kelts?|repeat spawners)$"
)
_BEFORE_SMOLTS = re.compile(r"\b(eggs?|fry|parr|pre ?smolts?)\b")
_ALL_JUVENILES = re.compile(r"(?<!pre )\b(smolts?|all|total|juveniles?|\w*migrants?)\b")

_PART_IN_NOTES = re.compile(
    r"\b(only|portion|partial|part of|index (reach|area)\w*|excludes|excluding|does not include"
    r"|(above|below|upstream of|downstream of) (the )?(\w+ )?(weir|trap|dam))\b",
    re.IGNORECASE,
)
_WHOLE_IN_NOTES = re.compile(r"\b(entire|whole|expanded|same)\b", re.IGNORECASE)
_DOUBT = re.compile(
    r"\b(partial|incomplete) (survey|count|trapping|estimate)s?\b|\bminimum (estimate|count)\b"
    r"|\b((fe)?males?|jacks?|hatchery(.origin| fish)?|index (reach|area)\w*) only\b"
    r"|\b(above|below|upstream of|downstream of) (the )?(\w+ )?(weir|trap|dam) only\b"
    r"|\b(?-i:[A-Z])\w+ (river|creek|fork) only\b|\bin thousands\b",
    re.IGNORECASE,
)
_STREAM_BREAK = re.compile(r"/|&|,|\band\b")
# Words that name no particular stream.
_GENERIC = {
    *("rivers", "creeks", "mainstem", "tributaries", "tribs", "basin", "subbasin", "watershed"),
    *("drainage", "population", "the", "of", "its", "all", "entire", "whole", "multiple"),
    *("various", "unknown"),
}
_NARROWING = {
    *("upper", "lower", "middle", "north", "south", "east", "west", "fork", "little", "above"),
    *("below", "upstream", "downstream", "index", "reach", "transect", "only"),
}


def reason_to_leave_out(row: Row) -> str | None:
    """Why the row is not what its table is taken to hold, quoting the cell that says so."""
    for field in _DECIDING:
        if field in row.table.positions and (reason := objection_to(row, field)):
            return reason
    return None


def objection_to(row: Row, field: str) -> str | None:
    if (text := row.text(field)) and (reason := _objection(field, text)):
        return f"{row.table.heading(field).upper()} says '{text}', {reason}."
    return None


_DECIDING = (
    *("publish", "datastatus", "popfit", "estimatetype", "origin", "lifestage", "sex"),
    *("rearingtype", "sartype", "returndef", "smoltdef", "scopeofinference"),
)


@lru_cache(maxsize=1024)
def _objection(field: str, text: str) -> str | None:
    term, plain = heading_key(text), " ".join(words(text))
    is_one_sex = len({"female", "male"} & {word.removesuffix("s") for word in plain.split()}) == 1
    is_some_adults = is_one_sex or _SOME_ADULTS.search(plain)
    match field:
        case "publish" if not yes_or_no(term):
            return "so the agency has not released the row"
        case "datastatus" if _WITHDRAWN.search(term):
            return "so the agency does not stand by the row"
        case "popfit" if term not in FITS:
            return "which is none of Same, Portion and Multiple"
        case "estimatetype" if not _SPAWNERS.search(term) or _NOT_SPAWNERS.search(plain):
            return "which is neither NOSA nor Escapement"
        case "origin" if ORIGINS.get(term) == "hatchery":
            return "but the table is for fish of natural origin"
        case "rearingtype" if term not in ORIGINS:
            return "which is none of Natural, Hatchery, Mixed and Unknown"
        case "sartype" if includes_jacks(term) is None and term not in ("unknown", "notspecified"):
            return "which is neither Including jacks nor Excluding jacks"
        case "estimatetype" | "returndef" | "scopeofinference" | "sex" | "lifestage" if (
            is_some_adults
        ):
            return "so the row counts only some of the fish"
        case "smoltdef" | "lifestage" if _BEFORE_SMOLTS.search(plain) and not _ALL_JUVENILES.search(
            plain
        ):
            return "so the row counts a stage before the smolt"
    return None


def includes_jacks(sar_type: str) -> bool | None:
    """The jack rule in a SARTYPE without spaces; None for anything else, such as jacks alone."""
    if _WITHOUT_JACKS.fullmatch(sar_type):
        return False
    return True if sar_type != "jacks" and _WITH_JACKS.fullmatch(sar_type) else None


@lru_cache(maxsize=1024)
def doubtful_phrase(remarks: str) -> str | None:
    """The words of a comment that suggest a figure is not a full count."""
    return found[0] if (found := _DOUBT.search(remarks)) else None


def notes_tell_of_part(notes: str) -> bool:
    return bool(_PART_IN_NOTES.search(notes)) and not _WHOLE_IN_NOTES.search(notes)


def streams_named(place: str, population: Population) -> list[bool]:
    """For each stream in the population's name, such as Wallowa/Lostine, whether this names it."""
    streams = filter(None, map(_place_words, _STREAM_BREAK.split(population.name)))
    return [stream <= _place_words(place) for stream in streams]


def names_some_streams(place: str, population: Population) -> bool:
    return len(set(streams_named(place, population))) == 2


def names_a_part(waterbody: str, population: Population) -> bool:
    """Whether this is one of the population's streams, a stretch of it, or some other water."""
    written = _place_words(waterbody)
    if names_some_streams(waterbody, population):
        return True
    names = (population.name, population.ictrt_code or "", *population.aliases)
    known = {word for name in names for word in _place_words(name)}
    if not written or population.kind != "population":
        return False
    # A list that includes the population's own stream names its tributaries as well.
    streams = filter(None, map(_place_words, _STREAM_BREAK.split(waterbody)))
    return not any(
        stream & known - _NARROWING and not (stream - known) & _NARROWING for stream in streams
    )


@lru_cache(maxsize=1024)
def _place_words(name: str) -> frozenset[str]:
    return frozenset(population_keys(split_run(name)[0])[1].split()) - _GENERIC
