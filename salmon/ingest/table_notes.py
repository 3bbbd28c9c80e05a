"""The titles and notes around a table, and the check that none alters an agency's numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from salmon.errors import DataError
from salmon.ingest.batch import NAMES, Batch
from salmon.ingest.qualifiers import Claim, claims_in
from salmon.ingest.tabular.cells import filled_cells, is_not_surveyed, looks_like_value
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.footnotes import is_footnote
from salmon.ingest.tabular.sheet import Sheet
from salmon.notice_codes import Code

Role = Literal["title", "sheet name", "heading", "subheading", "note", "footnote", "comment"]

_LONGEST_QUOTE = 300
# DART's own notes run to pages. Only a short line with such words can be a user's label.
_LABEL = re.compile(
    r"(?!.*PIT-Tagged)(?=.{,80}$).*(wild|hatch|natural|jack|only|male|thousand|hundred|000)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Note:
    """Text that is no data. It is about a whole table, or else these columns or lines."""

    text: str
    line: int
    role: Role = "note"
    places: frozenset[str] | None = None
    lines: frozenset[int] | None = None
    # If given, the only topics on which the text is heeded.
    topics: tuple[str, ...] = ()
    # Nothing shows that the text is about these cells, so it is named but not acted on.
    is_doubtful: bool = False
    # The sheet that it is on, if that is not the table's.
    sheet: str | None = None

    @property
    def claims(self) -> tuple[Claim, ...]:
        return tuple(c for c in claims_in(self.text) if not self.topics or c.topic in self.topics)

    @property
    def is_title(self) -> bool:
        return self.role not in ("note", "footnote", "comment")

    def holds(self, claim: Claim) -> bool:
        return not self.is_doubtful and claim.holds(in_title=self.is_title)

    def quoted(self) -> str:
        cut = "..." * (len(self.text) > _LONGEST_QUOTE)
        where = f" on sheet '{self.sheet}'" if self.sheet else ""
        return f"{self.role} '{self.text[:_LONGEST_QUOTE]}{cut}'{where}"

    def says(self, claim: Claim) -> str:
        return f"{self.quoted()} says that {claim.describe()}"


def row_text(cells: Sequence[str]) -> str:
    """A line of prose, which its commas have cut into cells or a merger has repeated."""
    return ", ".join(dict.fromkeys(filled_cells(cells)))


def is_prose(cells: Sequence[str]) -> bool:
    """Words, with no more numbers among them than a comma may have cut off."""
    filled = list(dict.fromkeys(filled_cells(cells)))
    entries = sum(looks_like_value(cell) or is_not_surveyed(cell) for cell in filled)
    is_sentence = len(filled) <= 3 and len(" ".join(filled).split()) > len(filled) + 1
    return entries < len(filled) and (not entries or (entries == 1 and is_sentence))


def check_agency_notes(
    document: Document, frames: Mapping[str, pl.DataFrame], batch: Batch
) -> None:
    """Refuse an agency's table under a title or note that gives its columns another meaning."""
    frames = {name: frame for name, frame in frames.items() if name not in NAMES}
    # Climate indices come with pages of prose, and hold no fish.
    if frames.keys() <= {"ocean_indices"}:
        return
    for sheet in document.opened_sheets:
        for note, may_be_agencys in _notes_around(sheet, is_one_of_many="run_counts" in frames):
            against = [claim for claim in note.claims if not _agrees(claim, frames)]
            if may_be_agencys:
                against = [c for c in against if c.clause == "plain" and c.topic != "year"]
            if claim := next(filter(note.holds, against), None):
                raise DataError(
                    f"the {note.says(claim)}, but the table has an agency's layout, whose columns "
                    "mean something else. If the numbers are still the agency's own, remove those "
                    "words. If not, copy the numbers into a `salmon template` file, under the "
                    "headings that say what they are.",
                    file=sheet.place(document.name),
                    line=note.line,
                )
            if against:
                batch.warn(Code.NOTE_NOT_APPLIED, not_applied(note), note.line)


def not_applied(note: Note) -> str:
    return (
        f"The {note.quoted()} may change what the numbers mean, but salmon cannot tell how, so "
        "they are loaded as their headings say. Check that this is right."
    )


def _notes_around(sheet: Sheet, *, is_one_of_many: bool) -> Iterator[tuple[Note, bool]]:
    """Each note of a sheet that was read, and whether it stands among DART's own."""
    if not sheet.headers_read:
        return
    header, rows, lines = min(sheet.headers_read), sheet.rows, sheet.lines
    # The workbooks of the run at a dam name their sheets for the groups of fish within them.
    if sheet.name and not is_one_of_many and not sheet.name.startswith("Sheet"):
        yield Note(sheet.name, lines[header], "sheet name"), False
    for index in range(header):
        yield Note(row_text(rows[index]), lines[index], "title"), False
    end = len(rows)
    while end > header + 1 and (is_prose(rows[end - 1]) or is_footnote(rows[end - 1])):
        end -= 1
    texts = {lines[index]: row_text(rows[index]) for index in range(end, len(rows))}
    within = {remark.line for remark in sheet.remarks if remark.kind == "skipped"}
    for cells, line in zip(rows, lines, strict=True) if within else ():
        if line in within and len(set(filled_cells(cells))) == 1:
            texts[line] = row_text(cells)
    is_darts = any("DART" in cell for cells in rows[-60:] for cell in cells[:2])
    for line, text in sorted(texts.items()):
        if not is_darts or _LABEL.match(text):
            yield Note(text, line), is_darts


def _agrees(claim: Claim, frames: Mapping[str, pl.DataFrame]) -> bool:
    """Whether the rows that were read are what the claim says, or it has no bearing on them."""

    def values(column: str) -> set[object]:
        return {v for frame in frames.values() if column in frame for v in frame[column].unique()}

    def has(column: str) -> bool:
        return bool(values(column) - {None})

    match claim.topic, claim.value:
        case "origin", "wild":
            # A table that tells the origins apart is often named for its wild fish.
            is_split = has("natural_spawners") or has("wild_adults")
            origins = values("origin")
            if origins and not is_split:
                return origins == {"wild"} or ("wild" in origins and not claim.explicit)
            return is_split or not (has("total_spawners") or has("total_adults"))
        case "origin", "hatchery":
            return values("origin") == {"hatchery"}
        case "origin", "all":
            return values("origin") != {"wild"} and "smolts" not in frames
        case "jacks", "yes" | "no":
            rules = values("includes_jacks") - {None}
            if "spawners" in frames and not rules:
                return claim.value == "yes" or not claim.explicit
            return not rules or (claim.value == "yes") in rules
        case "unit", "percent":
            return not frames.keys().isdisjoint({"sar", "passage_survival", "river_conditions"})
        case "age", "ocean" | "freshwater":
            return "age_composition" not in frames
        case "year", "run_year" | "calendar_year":
            is_steelhead = any("steelhead" in str(esu) for esu in values("esu"))
            return not (claim.value == "run_year" and is_steelhead and "spawners" in frames)
        case "part", "index":
            return has("index_redds")
        case "part", "season":
            return "dam_daily" in frames or False in values("complete")
        case "migration", _:
            return "sar" not in frames or any(claim.value in str(s) for s in values("series"))
        case "fishery" | "sector", _:
            return "harvest" not in frames or claim.value in values("fishery")
    return claim.topic in ("species", "unit", "age", "year")
