"""Everything that one heading could mean: "Zone 6 harvest (%)" is a fishery, a field and a unit."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from salmon.ingest.qualifiers import SCALES
from salmon.ingest.user_sheets.ages import EUROPEAN, ocean_age
from salmon.ingest.user_sheets.fields import YEAR_KEYS, Field, Kind, choice, key_named, spellings
from salmon.ingest.user_sheets.kinds import KINDS
from salmon.ingest.user_sheets.names import Names
from salmon.names import words
from salmon.registry.dams import find_dam

Unit = Literal["percent", "fraction", "count"]
Words = tuple[str, ...]
Fixed = Mapping[str, str]

_UNITS: dict[Unit, Words] = {
    "percent": ("percent", "percentage", "pct", "perc"),
    "fraction": ("fraction", "frac", "proportion", "prop", "share", "p"),
    "count": ("count", "counts", "number", "numbers", "num", "no", "n", *SCALES),
}
_UNIT_WORDS = {word for group in _UNITS.values() for word in group} | {"of", "the", "as", "in"}
_CHOICE_KEYS = (
    "indicator",
    "fishery",
    "month",
    "species",
    "run",
    "origin",
    "direction",
    "migration",
)
_YEAR = re.compile(r"(?P<basis>[a-z ]+ )?(?P<year>(18|19|20)[0-9]{2}( (19|20)?[0-9]{2})?)")
_AGE = re.compile(r"(?:total )?age ([1-9])|([1-9]) (?:year|yr) olds?")
_JACK_RULES = {"yes": ("with", "including", "incl"), "no": ("without", "excluding", "excl")}
_EUROPEAN_AGE = re.compile(r"(?:age |x )?european ([0-9]) ([0-9])")
_MOST_WORDS = 12
_SHORT_FOR = {
    "total": "tot, totl, ttl",
    "natural": "nat, natl, natr, ntrl",
    "wild": "wld",
    "hatchery": "hat, hatch, htch, hatchy",
    "origin": "orig, org",
    "spawners": "spawn, spwn, spwnr, spwnrs, spn, spnrs",
    "escapement": "esc, escap, escape, escp, escpmt, escmt",
    "abundance": "abund, abun, abd",
    "adults": "adlt, adlts, ads",
    "harvest": "harv, hrvst",
    "exploitation": "expl, exploit",
    "survival": "surv",
    "returns": "ret, rtn, rtns",
    "carcasses": "carc, carcs",
    "broodstock": "brdstk, brstk",
    "count": "cnt, ct, cnts, nbr",
    "percent": "pcnt, prcnt",
    "fraction": "fract, propn",
    "including": "inc",
    "excluding": "exc, ex",
    "": "est, estd, estim, estimate, estimates, estimated",
}
_IN_FULL = {short: word for word, shorts in _SHORT_FOR.items() for short in spellings(shorts)}


@dataclass(frozen=True)
class Meaning:
    """A field, with the keys that the heading itself gives. `sure` needs no other evidence."""

    kind: Kind
    field: Field
    sure: bool
    fixed: Fixed
    unit: Unit | None = None
    scale: float = 1
    # The heading names no measure, as with "Age 4", "Jan" or "Value".
    bare: bool = False
    # How many keys had to be taken out of the heading to find the field.
    depth: int = 0


class Headings:
    """Reads headings. Populations can head columns, so this needs their names."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._known: dict[str, list[Meaning]] = {}

    def meanings(self, heading: str) -> list[Meaning]:
        if heading not in self._known:
            self._known[heading] = (
                self._literal(heading) or self._literal(_in_full(heading)) or self._glossed(heading)
            )
        return self._known[heading]

    def _literal(self, heading: str) -> list[Meaning]:
        return [
            replace(meaning, fixed={**meaning.fixed, **fixed}, depth=len(fixed))
            for rest, fixed in self._splits(heading)
            for meaning in _measures(rest)
            if all(map(meaning.kind.accepts, fixed))
        ]

    def _glossed(self, heading: str) -> list[Meaning]:
        """A heading with its own abbreviation in brackets, as in "Water travel time (WTT)"."""
        if not (gloss := re.search(r"\(([^()]+)\)", heading[:200])):
            return []
        if not _phrase(heading_words(gloss[1])):
            return []
        fields = [meaning.field for meaning in self.meanings(gloss[1])]
        return [m for m in self.meanings(heading[:200].replace(gloss[0], " ")) if m.field in fields]

    def keys_only(self, heading: str) -> Fixed | None:
        """The keys in a heading that names no measure, such as "2020" or "Marsh Creek"."""
        bare = (f for rest, f in self._splits(heading) if _phrase(rest) in ("", "value"))
        return min(bare, key=len, default=None)

    def _splits(self, heading: str) -> Iterator[tuple[Words, Fixed]]:
        """Each way to take keys out of the heading, with the words that are left."""
        written = heading_words(heading)
        if not 0 < len(written) <= _MOST_WORDS:
            return
        yield from _peeled(written)
        for cut in range(len(written) + 1):
            for name, rest in ((written[:cut], written[cut:]), (written[cut:], written[:cut])):
                for owner in self._owners(" ".join(name)):
                    yield from ((left, {**fixed, **owner}) for left, fixed in _peeled(rest))

    def _owners(self, name: str) -> Iterator[Fixed]:
        if not re.search("[a-z]{3}", name):
            return
        if find_dam(name):
            yield {"dam": name}
        if self.names.esu(name):
            yield {"esu": name}
        elif self.names.can_head_a_column(name):
            yield {"population": name}


def heading_words(heading: str) -> Words:
    text = re.sub(r"\(0\s*[-–]\s*1\)", " fraction ", heading[:200])
    text = re.sub(r"(?i)\((?:fish|adults)\)", " count ", text)
    text = re.sub(r"(?i)[x×]\s*1,?000\b(?!,)|\b1,?000'?s", " thousands ", text)
    text = re.sub(r"(?i)[x×]\s*100\b(?!,)|\b100'?s", " hundreds ", text)
    text = re.sub(r"(?i)(?<![0-9])'?000'?s\b|\(1,?000\)", " thousands ", text)
    text = EUROPEAN.sub(r" european \1 \2 ", text)
    # In capitals among small letters, NO is no number.
    if not text.isupper():
        text = re.sub(r"\bN-?O\b(?!\.| of)", "natural origin", text)
    text = re.sub(r"\bH-?O\b", "hatchery origin", text)
    text = text.replace("%", " percent ").replace("#", " number ")
    text = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])|(?<=[0-9])(?=[A-Za-z])", " ", text
    )
    return tuple(words(text))


def _in_full(heading: str) -> str:
    text = re.sub(r"(?i)\bw/(o\b)?", lambda short: " without " if short[1] else " with ", heading)
    return " ".join(_IN_FULL.get(word, word) for word in heading_words(text))


def unit_of(written: Words) -> Unit | None:
    return next((unit for unit, group in _UNITS.items() if set(group) & set(written)), None)


def known_headings() -> list[str]:
    fields = [field for kind in KINDS.values() for field in kind.fields]
    return [name for field in fields for name in (field.template_heading, *spellings(field.says))]


def _phrase(written: Words) -> str:
    return "".join(word for word in written if word not in _UNIT_WORDS)


def _measures(written: Words) -> Iterator[Meaning]:
    unit, phrase = unit_of(written), _phrase(written)
    found = {
        (meaning.kind.name, meaning.field.name): meaning
        for spelling in (phrase or "value", "".join(written))
        for meaning in _vocabulary().get(spelling, ())
    }
    scale = next((SCALES[word] for word in written if word in SCALES), 1)
    for meaning in found.values():
        field = meaning.field
        if (meaning.unit and not unit) or (scale != 1 and field.type != "count"):
            continue
        is_share = field.type == "share"
        if unit is None or (field.type != "flag" and is_share == (unit != "count")):
            # "Wild" alone says little, but "% wild" is a fraction wild.
            vague = unit is None and len(phrase) > 3 and choice("origin", phrase) is not None
            sure, bare = meaning.sure and not vague, phrase in ("", "value")
            yield replace(meaning, unit=unit, scale=scale, sure=sure, bare=bare)


@cache
def _vocabulary() -> dict[str, list[Meaning]]:
    vocabulary: dict[str, list[Meaning]] = {}
    for kind in KINDS.values():
        for field in kind.fields:
            weak = [_phrase(heading_words(text)) for text in spellings(field.may_say)]
            found = dict.fromkeys(weak, Meaning(kind, field, False, {}))
            for name in (field.name, field.template_heading):
                written = heading_words(name)
                plain = field.type in ("flag", "text") or _phrase(written) in ("", *weak)
                for spelling in filter(None, (_phrase(written), "".join(written))):
                    found.setdefault(spelling, Meaning(kind, field, not plain, {}))
            for text in (*spellings(field.says), *field.implies):
                implied = field.implies.get(text, {})
                found["".join(heading_words(text))] = Meaning(kind, field, True, implied)
            for text in spellings(field.with_unit):
                found["".join(heading_words(text))] = Meaning(kind, field, True, {}, "fraction")
            for spelling, meaning in found.items():
                vocabulary.setdefault(spelling, []).append(meaning)
    return vocabulary


@cache
def _peeled(written: Words) -> list[tuple[Words, Fixed]]:
    """The words as they are, and with each run of words that gives a key taken out."""
    found: dict[tuple[Words, frozenset[tuple[str, str]]], Fixed] = {(written, frozenset()): {}}
    for start in range(len(written)):
        for end in range(start + 1, min(start + 4, len(written)) + 1):
            for key, value in _keys_in(" ".join(written[start:end])):
                for rest, fixed in _peeled(written[:start] + written[end:]):
                    if key not in fixed:
                        both = {**fixed, key: value}
                        found[rest, frozenset(both.items())] = both
    return [(rest, fixed) for (rest, _), fixed in found.items()]


def _keys_in(text: str) -> Iterator[tuple[str, str]]:
    if year := _YEAR.fullmatch(text):
        basis = key_named(year["basis"] or "year")
        if basis and basis[0] in YEAR_KEYS:
            yield basis[0], year["year"].replace(" ", "-")
    elif age := _AGE.fullmatch(text):
        yield "age", age[1] or age[2]
    elif european := _EUROPEAN_AGE.fullmatch(text):
        yield "age", f"{european[1]}.{european[2]}"
    elif (ocean := ocean_age(text)) is not None:
        yield "age", f"{ocean}-ocean"
    elif text.endswith(" jacks"):
        rule = text.removesuffix(" jacks")
        yield from (("includes_jacks", flag) for flag, says in _JACK_RULES.items() if rule in says)
    elif len(text) > 2:
        yield from ((key, value) for key in _CHOICE_KEYS if (value := choice(key, text)))
