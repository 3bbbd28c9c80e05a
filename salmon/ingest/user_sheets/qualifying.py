"""Applying what a table's titles, bands and notes say to its columns.

Each claim is used, or refuses the file, or is named in a warning. What a column's own heading or a
key column says outranks a title, and a note on a few cells outranks one on the whole table.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from salmon.errors import DataError
from salmon.ingest.qualifiers import SCALES, Claim, Topic
from salmon.ingest.table_notes import Note, not_applied
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.doubts import warn_of_suspect_words, without_uncounted
from salmon.ingest.user_sheets.fields import BY_PLACE, YEAR_KEYS, choice
from salmon.ingest.user_sheets.headings import Meaning
from salmon.ingest.user_sheets.layout import Candidate, Column, Layout
from salmon.names import words
from salmon.notice_codes import Code

_ADULT_KINDS = (
    *("spawners", "run-counts", "dam-counts", "returns-by-age", "ages", "harvest"),
    *("hatchery-returns", "sar"),
)
# Fields that say themselves which fish they count.
_OWN_ORIGIN = re.compile("wild|natural|hatchery|broodstock|released|presmolts")
# The kinds that a sentence is about, if it has one of these words.
_MEASURES = {
    "spawners": "spawners?|escapements?",
    "redds": "redds?",
    "harvest": "catch(?:es)?|harvests?",
    "smolts": "smolts?(?! to| year)|juveniles?|outmigrants",
    "ages": "ages?",
    "sar": "sars?",
    "hatchery-returns": "hatchery returns?",
}
_YEAR = "((?:19|20)[0-9]{2})"
_FIRST, _LAST = 0, 9999


@dataclass(frozen=True)
class Said:
    note: Note
    claim: Claim

    def __str__(self) -> str:
        return self.note.says(self.claim)

    @property
    def breadth(self) -> int:
        return (self.note.lines is None) * 2 + (self.note.places is None)


def with_units(layout: Layout, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Settle by a title's unit whether columns that could be either hold shares or counts."""
    settled = []
    for candidate in candidates:
        meanings = list(candidate.meanings)
        kinds = {meaning.kind.name for meaning in meanings}
        said = [s for s in _said_of(layout, candidate.places) if s.note.lines is None]
        said = [s for s in said if s.claim.topic in ("unit", "scale") and _is_about(s, kinds)]
        if said and not any(meaning.unit for meaning in meanings):
            unit = min(said, key=lambda s: s.breadth).claim.value
            wanted = "share" if unit in ("percent", "fraction") else "count"
            meanings = [m for m in meanings if m.field.type == wanted] or meanings
        settled.append(replace(candidate, meanings=meanings))
    return settled


def qualified(layout: Layout, columns: Sequence[Column]) -> list[Column]:
    """The columns as the notes have them. One is split where a note is about some of its rows."""
    for note in layout.notes:
        unsure = [claim for claim in note.claims if not note.holds(claim)]
        near = [c for c in columns if note.places is None or note.places & set(c.places)]
        if any(_may_bear_on(layout, claim, column) for claim in unsure for column in near):
            layout.doubt(Code.NOTE_NOT_APPLIED, not_applied(note), note.line)
        is_by_age = any(column.meaning.kind.accepts("age") for column in columns)
        if not is_by_age and any(claim.topic == "age" for claim in note.claims):
            layout.doubt(Code.NOTE_NOT_APPLIED, not_applied(note), note.line)
    warn_of_suspect_words(layout, columns)
    found = []
    for column in (without_uncounted(layout, column) for column in columns):
        kind = {column.meaning.kind.name}
        said = [s for s in _said_of(layout, column.places) if _bears_on(s.claim, column.meaning)]
        said = [s for s in said if _is_about(s, kind) or not _is_about(s, _kinds(columns))]
        groups: dict[tuple[Said, ...], list[Row]] = {}
        scopes = [(s, _lines_of(layout, columns, column, s)) for s in said]
        for row in column.rows:
            here = tuple(s for s, lines in scopes if lines is None or row.line in lines)
            groups.setdefault(here, []).append(row)
        for here, rows in groups.items() or [((), [])]:
            part = column if len(groups) < 2 else replace(column, rows=rows)
            for chosen in _one_for_each_topic(layout, here):
                is_whole = len(groups) < 2 and (chosen.note.lines is None or len(rows) > 1)
                part = _Qualifier(layout, columns, part, chosen, is_whole).applied()
            found.append(part)
    return found


def _kinds(columns: Sequence[Column]) -> set[str]:
    return {column.meaning.kind.name for column in columns}


def _said_of(layout: Layout, places: Sequence[str]) -> Iterator[Said]:
    for note in layout.notes:
        if note.places is None or note.places & set(places):
            yield from (Said(note, claim) for claim in note.claims if note.holds(claim))


def _named_kinds(said: Said) -> set[str]:
    return kinds_named(said.claim.subject)


def kinds_named(sentence: str) -> set[str]:
    return {kind for kind, names in _MEASURES.items() if re.search(rf"\b(?:{names})\b", sentence)}


def _is_about(said: Said, kinds: set[str]) -> bool:
    """A note on the catch says nothing of the spawners beside it."""
    if said.note.places or said.claim.topic in ("year", "species", "age", "fishery", "sector"):
        return True
    named = _named_kinds(said)
    return not named or bool(named & kinds)


def _bears_on(claim: Claim, meaning: Meaning) -> bool:
    kind, field = meaning.kind, meaning.field
    if field.type in ("flag", "text") and claim.topic not in ("year", "species", "jacks"):
        return False
    bearing: dict[Topic, bool] = {
        "origin": kind.accepts("origin") and (claim.explicit or not _OWN_ORIGIN.search(field.name)),
        "species": "esu" in kind.keys,
        "jacks": kind.name in _ADULT_KINDS,
        "sex": kind.name in _ADULT_KINDS,
        "scale": field.type == "count",
        "age": kind.marker == "age",
        "fishery": kind.name == "harvest",
        "sector": kind.name == "harvest",
        "migration": kind.name in ("sar", "passage-survival"),
        "part": kind.name not in ("ocean-indices", "river-conditions", "dam-operations"),
        "derived": kind.name != "ocean-indices",
    }
    return bearing.get(claim.topic, True)


def _may_bear_on(layout: Layout, claim: Claim, column: Column) -> bool:
    """Whether a claim that cannot be acted on deserves a warning."""
    if claim.topic == "species" or claim.value in ("total", "some"):
        return False
    if claim.topic == "year":
        return "year" in layout.given(column.meaning.fixed)
    if claim.topic == "unit" and column.meaning.unit:
        return False
    return _bears_on(claim, column.meaning)


def _lines_of(
    layout: Layout, columns: Sequence[Column], column: Column, said: Said
) -> set[int] | None:
    """The lines that a note is about: those it is marked on, or of the years or places it names."""
    note, sentence = said.note, said.claim.sentence
    if note.lines is not None:
        return set(note.lines)
    rows = list(column.rows)
    if years := _years_named(sentence, in_title=note.is_title):
        rows = [row for row in rows if _year_of(layout, column, row) in years]
    if not note.is_title:
        names = {
            row.line: " ".join(words(_text(layout, column, row, "population"))) for row in rows
        }
        others = {" ".join(words(c.meaning.fixed.get("population", ""))) for c in columns}
        stems = {
            name: re.sub(r" (creek|river|cr|r)\b.*", "", name)
            for name in {*names.values(), *others}
        }
        if named := {
            name for name, stem in stems.items() if stem and f" {stem} " in f" {sentence} "
        }:
            rows = [row for row in rows if names[row.line] in named]
    return None if len(rows) == len(column.rows) else {row.line for row in rows}


def _years_named(sentence: str, *, in_title: bool) -> Sequence[int] | None:
    """A title's years are the table's own, unless they divide it."""
    for pattern, first, last in (
        (rf"(?:before|prior to|pre) {_YEAR}", None, -1),
        (rf"(?:until|through|up to) {_YEAR}|{_YEAR} and (?:earlier|before)", None, 0),
        (rf"(?:after|post) {_YEAR}", 1, None),
        (rf"(?:since|from|(?:beginning|starting)(?: in)?) {_YEAR}(?! to| [0-9])", 0, None),
        (rf"{_YEAR} (?:onwards?|on|and later)", 0, None),
    ):
        if (found := re.search(rf"\b(?:{pattern})\b", sentence)) and not (in_title and last == 0):
            year = int(found[found.lastindex or 1])
            return range(
                _FIRST if first is None else year + first,
                _LAST if last is None else year + last + 1,
            )
    lead = r"(?:^(?:notes? : )?(?:the )?|\b(?:in|for|from) )"
    listed = re.search(rf"{lead}({_YEAR}(?:(?: ,| and| to)* {_YEAR})*)\b", sentence)
    if in_title or not listed:
        return None
    years = [int(year) for year in re.findall(_YEAR, listed[1])]
    is_span = len(years) == 2 and not re.search(",|and", listed[1])
    return range(years[0], years[1] + 1) if is_span else years


def _text(layout: Layout, column: Column, row: Row, key: str) -> str:
    if key in column.meaning.fixed:
        return column.meaning.fixed[key]
    return row.raw(layout.keys[key]) if key in layout.keys else layout.constants.get(key, "")


def _year_of(layout: Layout, column: Column, row: Row) -> int:
    written = re.search(_YEAR, " ".join(_text(layout, column, row, key) for key in YEAR_KEYS))
    return int(written[0]) if written else -1


def _one_for_each_topic(layout: Layout, said: Sequence[Said]) -> Iterator[Said]:
    for topic in dict.fromkeys(s.claim.topic for s in said):
        rivals = [s for s in said if s.claim.topic == topic]
        rivals.sort(key=lambda s: (s.breadth, not s.claim.explicit, s.note.role == "title"))
        first = rivals[0]
        for other in rivals[1:]:
            is_equal = (other.breadth, other.claim.explicit) == (
                first.breadth,
                first.claim.explicit,
            )
            # "Hatchery and wild fish" can head a workbook's sheet "Wild".
            is_wider = other.claim.value in ("all", "several") and not other.claim.explicit
            if is_equal and not is_wider and other.claim.value != first.claim.value:
                if topic in ("species", "sector"):
                    break
                if other.note is first.note and not first.claim.explicit:
                    layout.doubt(Code.NOTE_NOT_APPLIED, not_applied(first.note), first.note.line)
                    break
                problem = f"the {first}, but the {other}. Correct or remove one of them."
                raise layout.error(problem, line=other.note.line)
        else:
            yield first


@dataclass
class _Qualifier:
    """One claim about one column. `is_whole` is false if it is about only some of the rows."""

    layout: Layout
    columns: Sequence[Column]
    column: Column
    said: Said
    is_whole: bool

    def __post_init__(self) -> None:
        self.meaning, self.value = self.column.meaning, self.said.claim.value
        self.kind, self.field = self.meaning.kind, self.meaning.field
        self.given = self.layout.given(self.meaning.fixed)
        self.beside = {c.meaning.field.name for c in self.columns if c.meaning.kind is self.kind}
        # A title that only mentions something may be naming another of the table's columns.
        self.is_mention = not self.said.claim.explicit and self.said.breadth == 3

    def applied(self) -> Column:
        steps = {
            "origin": self._origin,
            "jacks": self._jacks,
            "sex": self._sex,
            "scale": self._scale,
            "unit": self._unit,
            "age": self._age,
            "year": self._year,
            "fishery": self._fishery,
            "sector": self._sector,
            "migration": self._migration,
            "species": self._species,
            "part": self._part,
            "derived": self._derived,
        }
        return steps[self.said.claim.topic]() or self.column

    def _with(self, **changes: Any) -> Column:
        if not self.is_whole and not self.said.note.is_title:
            self._warn("That is applied to the rows that it is about, and to no others.")
        because = (*self.column.because, f"The {self.said}.")
        return replace(self.column, meaning=replace(self.meaning, **changes), because=because)

    def _with_key(self, key: str, value: str) -> Column:
        return self._with(fixed={**self.meaning.fixed, key: value})

    def _is_stated(self, key: str) -> bool:
        place = self.layout.keys.get(key)
        return key in self.meaning.fixed or bool(place and self.layout.is_filled(place))

    def _refusal(self, problem: str) -> DataError:
        how = "list them under the mapping's `ignore`" if self.layout.is_mapped else "remove them"
        return self.layout.error(
            f"the {self.said}, {problem} If those words are not about this column, {how}.",
            self.column.label,
            self.said.note.line,
        )

    def _warn(self, consequence: str) -> None:
        self.layout.doubt(Code.REMARK, f"The {self.said}. {consequence}", self.said.note.line)

    def _origin(self) -> Column | None:
        own = _OWN_ORIGIN.search(self.field.name)
        is_wild = self.field.name in ("natural_spawners", "wild_adults")
        if is_wild and self.value == "hatchery" and not self.is_mention:
            raise self._refusal("but the heading says that they are wild. Correct the heading.")
        is_total = self.meaning.fixed.get("origin") == "all" and len(self.columns) == 1
        if own or (self._is_stated("origin") and not is_total):
            return None
        if self.value in ("clipped", "unclipped"):
            raise self._refusal(
                "but salmon holds fish by origin, and some hatchery fish are not clipped. "
                "Give the numbers of wild and hatchery fish, and call them that."
            )
        if self.value == "all":
            if self.kind.name in ("smolts", "returns-by-age") and self.field.type == "count":
                raise self._refusal(
                    f"but {self.kind.name} holds wild fish. Give those alone, and say so."
                )
            if self.kind.name == "ages":
                self._warn("Their ages are loaded as those of the wild fish.")
            return self._with_key("origin", "all") if self.kind.name == "sar" else None
        others = [c.meaning for c in self.columns if c.meaning.kind is self.kind]
        is_counted = any(
            m.field.name == self.field.by_origin.get(self.value)
            or m.fixed.get("origin") == self.value
            for m in others
        )
        if is_counted and self.said.note.places is None:
            return None
        shares = self.beside & {"fraction_wild", "fraction_hatchery", "wild_share", "wild_fraction"}
        if self.field.by_origin and self.said.note.places is None and shares:
            is_loose = self.is_mention and self.kind.name not in _named_kinds(self.said)
            if is_loose or "total" in words(self.column.label):
                if not self.is_mention or "total" not in words(self.column.label):
                    self._warn(f"'{self.column.label}' is read as hatchery plus wild fish even so.")
                return None
            raise self._refusal(
                "but a wild share stands beside them, as it would beside a total. Say which they "
                "are in the heading, as in 'Total spawners' or 'Natural spawners'."
            )
        if self.layout.is_mapped and self.field.by_origin and self.field.name.startswith("total"):
            raise self._refusal(
                f"but the mapping reads them as {self.field.name}. "
                f"Map the column to {self.field.by_origin[self.value]}."
            )
        return self._with_key("origin", self.value)

    def _jacks(self) -> Column | None:
        name = self.kind.name
        if self.value == "only":
            if name == "dam-counts" and self.field.type == "count":
                is_apart = self.field.name == "jacks" or "jacks" in self.beside
                return None if is_apart else self._with(field=self.kind.field("jacks"))
            if name == "dam-counts" or (name == "ages" and self.is_mention):
                return None
            raise self._refusal(
                f"but salmon does not hold {name} of jacks alone. "
                "Give the adults, with or without jacks, and say which."
            )
        if self.kind.accepts("includes_jacks"):
            if self._is_stated("includes_jacks"):
                return None
            return self._with_key("includes_jacks", self.value)
        if self.value == "yes" and name == "dam-counts":
            if "jacks" in self.beside and self.is_mention:
                return None
            if self.field.type == "count" and self.field.name != "jacks":
                raise self._refusal(
                    f"but {name} holds adults apart from jacks. "
                    "Subtract the jacks, and say that they are left out."
                )
        elif self.value == "no" and self.kind.marker == "age" and not self.is_mention:
            self._warn("The ages are loaded as those of the whole return, in which jacks are few.")
        elif self.value == "yes" and name in ("harvest", "hatchery-returns"):
            self._warn("The numbers are loaded as they stand, and analyses take them for adults.")
        return None

    def _sex(self) -> None:
        if not (self.is_mention and any(c.meaning.field.name == self.value for c in self.columns)):
            raise self._refusal(
                f"but {self.kind.name} holds both sexes together. "
                "Give their sum, and remove those words."
            )

    def _scale(self) -> Column | None:
        scale = SCALES[self.value]
        if self.meaning.scale == scale or self.column.places[0] in self.layout.has_unit:
            return None
        if self.meaning.scale != 1:
            raise self._refusal("but the heading gives another unit. Correct the heading.")
        counts = [c for c in self.columns if c.meaning.field.type == "count"]
        if self.said.note.places is None:
            if any(c.meaning.scale == scale for c in counts):
                return None
            if len(_kinds(counts)) > 1 and not _named_kinds(self.said) & _kinds(counts):
                where = "under the mapping's `units`" if self.layout.is_mapped else "in its heading"
                raise self._refusal(
                    "but the table counts several things, and it does not say which. "
                    f"Give each column's unit {where} instead."
                )
        return self._with(scale=scale)

    def _unit(self) -> Column | None:
        if self.value == "count" or self.column.places[0] in self.layout.has_unit:
            return None
        if self.field.type == "share":
            return None if self.meaning.unit else self._with(unit=self.value)
        has_shares = any(c.meaning.field.type == "share" for c in self.columns)
        is_own = self.said.note.places is not None and not self.said.note.is_title
        if self.field.type == "count" and (is_own or not has_shares):
            raise self._refusal(
                f"but {self.field.name} is a count. "
                "Give the numbers themselves, and remove those words."
            )
        return None

    def _age(self) -> Column | None:
        if self.value == "freshwater":
            raise self._refusal(
                "which do not give a fish's total age. Convert them, and call them total ages."
            )
        return self._with_key("age_basis", "ocean") if self.value == "ocean" else None

    def _year(self) -> Column | None:
        if self.given & set(YEAR_KEYS) != {"year"}:
            return None
        return self._with_key("year_basis", self.value)

    def _fishery(self) -> Column | None:
        # In "Total catch" under the title "Zone 6", total is no fishery.
        fisheries = {c.meaning.fixed.get("fishery", "total") for c in self.columns}
        if self._is_stated("fishery") and ("fishery" in self.layout.keys or fisheries != {"total"}):
            return None
        if fisheries != {"total"} and self.said.note.places is None:
            return None
        if self.value == "unknown":
            raise self._refusal(
                "but salmon holds harvest by place: tributary, zones1-5, zone6, mainstem or ocean. "
                "Give the whole harvest of a place, and name it in a column 'fishery'."
            )
        if self.value == "several":
            raise self._refusal(
                "but salmon holds each fishery alone, or all of them as 'total'. "
                "Give each its own row, with a column 'fishery'."
            )
        return self._with_key("fishery", self.value)

    def _sector(self) -> None:
        places = [
            s for s in _said_of(self.layout, self.column.places) if s.claim.topic == "fishery"
        ]
        if not places and not self._is_stated("fishery"):
            raise self._refusal(f"but does not say where. {BY_PLACE}")
        place = self.meaning.fixed.get("fishery") or (places[0].claim.value if places else "")
        written = {_text(self.layout, self.column, row, "fishery") for row in self.column.rows}
        fisheries = {place} if place else {choice("fishery", text) for text in written}
        if fisheries != {{"treaty": "zone6", "non-treaty": "zones1-5"}.get(self.value, "")}:
            self._warn(
                "It is loaded as the whole harvest of its place, so add any other catch there."
            )

    def _migration(self) -> Column | None:
        if self.kind.name == "passage-survival":
            return None if self._is_stated("migration") else self._with_key("migration", self.value)
        if self._is_stated("series"):
            return None
        raise self._refusal(
            "so their SARs are not those of the whole run. "
            f"Keep them apart with a column 'series' that says {self.value}."
        )

    def _species(self) -> Column | None:
        if self.given & {"esu", "species"} or not self.said.note.is_title:
            return None
        return self._with_key("species", self.value)

    def _part(self) -> Column | None:
        name = self.kind.name
        if name == "smolts" and self.value != "season":
            return replace(self.column, implied={"whole_population": False})
        is_unfinished = self.value == "season" or "partial" in self.said.claim.sentence
        if name in ("dam-counts", "sar") and is_unfinished:
            return replace(self.column, implied={"complete": False})
        if name == "redds" and self.value == "index":
            if self.field.name != "redds" or "index_redds" in self.beside:
                return None
            return self._with(field=self.kind.field("index_redds"))
        if "surveyed_fraction" in self.beside or self.field.type != "count":
            return None
        if not self.is_whole or name not in ("spawners", "redds", "run-counts"):
            self._warn("They are loaded as they stand, as if they were whole.")
            return None
        if self.value == "season" or name == "run-counts":
            raise self._refusal(
                "and a part must not stand for the whole. "
                "Give whole counts, and remove those words."
            )
        return self._with_key("part", self.value)

    def _derived(self) -> None:
        if self.is_mention and self.layout.unread:
            self._warn("That is taken to be about a column that is not loaded.")
        elif self.field.type == "count" or self.value != "averages":
            raise self._refusal(
                "but salmon holds only what was observed each year. "
                "Give that, and remove those words."
            )
        else:
            self._warn("They are loaded as they stand.")
