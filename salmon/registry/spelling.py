"""One form for the many ways that agencies spell an ESU or a population."""

import re
from functools import cache

from salmon.names import words
from salmon.registry.models import Esu

SPECIES = ("chinook", "steelhead", "coho", "chum", "sockeye", "pink")
RUNS = ("early", "late", "spring", "summer", "fall", "winter")
_ESU_FILLER = {"salmon", "esu", "dps", "run", "basin", "xn"}
_ABBREVIATIONS = {
    "cr": "creek",
    "ck": "creek",
    "crk": "creek",
    "creeks": "creek",
    "r": "river",
    "riv": "river",
    "rivers": "river",
    "fk": "fork",
    "nf": "north fork",
    "sf": "south fork",
    "ef": "east fork",
    "wf": "west fork",
    "mf": "middle fork",
    "low": "lower",
    "up": "upper",
    "tribs": "tributaries",
}
_RUN_ABBREVIATIONS = {"sp": "spring", "spr": "spring", "su": "summer", "sum": "summer"}
_AROUND_RUNS = {"and", "both", "run", "tule", "bright", "unknown", "wild"}
_LEADING_ESU = re.compile(r"([^()]*\([^()]*\b(?:ESU|DPS)\b[^()]*\))[\s-]*(.+)")
_MPG_FILLER = {"river", "rivers", "group", "mpg", "and", "stratum", *RUNS}


def species_in(name: str) -> str | None:
    return next((word for word in words(name) if word in SPECIES), None)


@cache
def esu_key(name: str) -> str:
    """Place, then species: "Salmon, chum (Columbia River ESU)" gives columbia-river-chum."""
    kept = [word for word in words(name) if word not in _ESU_FILLER]
    return "-".join(sorted(kept, key=lambda word: word in SPECIES))


def esu_place(name: str) -> frozenset[str]:
    """An ESU's name less its species and runs."""
    return frozenset(esu_key(name).split("-")) - {*SPECIES, *RUNS, "river"}


def esu_title(name: str) -> str:
    """One name for NOAA's spellings of an ESU: "Oregon Coast coho". Others stay as written."""
    if not (species_in(name) and re.fullmatch(r"[A-Za-z ,()-]+ (ESU|DPS)\)?", name)):
        return name
    lower_case = {*RUNS, *SPECIES, "and", "of"} - {"chinook"}
    return " ".join(w if w in lower_case else w.title() for w in esu_key(name).split("-"))


@cache
def split_esu(name: str) -> tuple[str | None, str]:
    """The ESU, if any, and the rest of "Salmon, coho (Oregon Coast ESU) Alsea River - fall"."""
    match = _LEADING_ESU.fullmatch(name)
    return (match[1], match[2]) if match else (None, name)


@cache
def population_keys(name: str) -> tuple[str, str]:
    """The name with abbreviations spelled out, then also without "creek", "river" or "and"."""
    full = " ".join(_ABBREVIATIONS.get(word, word) for word in words(name))
    short = " ".join(word for word in full.split() if word not in ("creek", "river", "and"))
    return full, short


@cache
def runs_in(text: str) -> tuple[str, ...]:
    """The run timings named, in one order: "SP/SU Chinook" gives spring and summer."""
    named = {_RUN_ABBREVIATIONS.get(word, word) for word in words(text)}
    return tuple(run for run in RUNS if run in named)


@cache
def split_run(name: str) -> tuple[str, tuple[str, ...]]:
    """The place and the runs in "Lewis River - late fall Chinook salmon" or "Hood River (fall)"."""
    tokens = name.split()
    if len(tokens) > 2 and tokens[-1].casefold() == "salmon" and species_in(tokens[-2]):
        tokens.pop()
    if len(tokens) > 1 and tokens[-1].casefold() in SPECIES:
        tokens.pop()
    end = len(tokens)
    while end > 1 and all(word in RUNS or word in _AROUND_RUNS for word in words(tokens[end - 1])):
        end -= 1
    return " ".join(tokens[:end]), runs_in(" ".join(tokens[end:]))


def same_but_for_run(written: str, known: str) -> bool:
    """Whether two names are of one place, and do not name different runs there."""
    (place, runs), (known_place, known_runs) = split_run(written), split_run(known)
    if runs and known_runs and runs != known_runs:
        return False
    return population_keys(place)[1] == population_keys(known_place)[1] and not creek_and_river(
        place, known_place
    )


def could_be(stock: str, esu: Esu) -> bool:
    """Whether fish described as "SP/SU Chinook" or "fall" could belong to the ESU."""
    runs, esu_runs = set(runs_in(stock)), {*esu.runs, *runs_in(esu.name)}
    is_its_run = not runs or not esu_runs or bool(runs & esu_runs)
    return is_its_run and species_in(stock) in (None, esu.species)


def creek_and_river(one: str, other: str) -> bool:
    """True for the likes of Salmon Creek and Salmon River, which are different streams."""
    first, second = (
        set(re.findall(r"\b(?:creek|river)\b", population_keys(name)[0])) for name in (one, other)
    )
    return bool(first and second and not first & second)


def mpg_key(name: str) -> frozenset[str]:
    """A major population group's name, whatever the order of its words."""
    return frozenset(words(name)) - _MPG_FILLER
