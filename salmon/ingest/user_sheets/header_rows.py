"""Headers of several rows: bands over columns, and labels or units under them."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from salmon.ingest.qualifiers import claims_in
from salmon.ingest.table_notes import Note
from salmon.ingest.tabular.cells import (
    filled_cells,
    is_missing,
    is_not_surveyed,
    is_summary,
    looks_like_value,
)
from salmon.ingest.user_sheets.ages import is_european
from salmon.ingest.user_sheets.fields import YEAR_KEYS, is_free_text, key_named
from salmon.ingest.user_sheets.headings import Headings, Meaning

Cells = Sequence[str]

_YEAR = re.compile(r"(18|19|20)[0-9]{2}(\s*[-–/]\s*[0-9]{2,4})?")
_YEAR_FORMAT = re.compile(r"[(\[]?(y{4}|yr|years?|name|text)[)\]]?", re.IGNORECASE)
_REMARK = re.compile(r"(.+?)\s*(?:\(([^()]+)\)|(?:,| -) (.+))")
_NOT_HELD = ("only", "area", "season", "clipped", "unclipped", "some", "unknown", "several")
# Keys that can also stand over their own values, as Age does over 3, 4 and 5.
_SPREAD_KEYS = (*YEAR_KEYS, "age", "month", "fishery", "origin", "species", "run")


def _at(cells: Cells, place: int) -> str:
    return cells[place].strip() if place < len(cells) else ""


def _key_places(cells: Cells) -> list[int]:
    return [place for place, cell in enumerate(cells) if cell.strip() and key_named(cell)]


def is_band(upper: Cells, header: Cells) -> bool:
    """Whether the row above a header has labels for its columns, rather than a title."""
    filled = filled_cells(upper)
    keys = _key_places(header)
    if (len(set(filled)) == 1 and _at(upper, 0)) or filled_cells(upper[len(header) :]):
        return False
    if any(looks_like_value(cell) and not _YEAR.fullmatch(cell) for cell in filled):
        return False
    for place in keys:
        above, key = _at(upper, place), _at(header, place)
        # In "Population, Marsh Creek, , Loon Creek" the first cell says what the others are.
        is_corner = len(set(filled)) > 2 and len(_key_places(upper)) == 1 and key_named(above)
        if above and above != key and not (is_corner or key_named(f"{above} {key}")):
            return False
    return True


def is_subheader(header: Cells, lower: Cells) -> bool:
    """Whether the row below a header has labels or units for its columns, rather than data."""
    keys = _key_places(header)
    filled = [c for at, c in enumerate(map(str.strip, lower)) if c and c != _at(header, at)]
    if not keys or not filled or any(is_missing(c) or is_not_surveyed(c) for c in filled):
        return False
    for place in keys:
        key, below = _at(header, place), _at(lower, place)
        spreads = place != keys[0] and (key_named(key) or ("",))[0] in _SPREAD_KEYS
        spreads = spreads and _at(header, place + 1) in ("", key) and bool(_at(lower, place + 1))
        continues = key_named(f"{key} {below}") or _YEAR_FORMAT.fullmatch(below)
        if below not in ("", key) and not (spreads or continues):
            return False
    numbers = [cell for cell in filled if looks_like_value(cell)]
    if not numbers:
        return True
    of_ages = re.search(r"(?i)\bages?\b", " ".join(header)) and all(
        cell in list("123456789") or is_european(cell) for cell in numbers
    )
    has_years = any(map(_is_year, header))
    if of_ages:
        return len(set(numbers)) > 1 and (has_years or numbers == sorted(numbers))
    return all(map(_YEAR.fullmatch, numbers)) and len(set(numbers)) > 1


def flattened(
    rows: Sequence[Cells], line: int, headings: Headings, ends: set[tuple[int, int]]
) -> tuple[list[str], list[Note]]:
    """One heading for each column, and the labels that are no part of one but say something."""
    width = max(map(len, rows))
    grid = [[_at(row, at) for at in range(width)] for row in rows]
    own = [list(dict.fromkeys(filled_cells(row[at] for row in grid))) for at in range(width)]
    keys = {at: key for at, labels in enumerate(own) if (key := _key_heading(labels))}
    given = {found[0] for heading in keys.values() if (found := key_named(heading))}
    given |= set(YEAR_KEYS) if given & set(YEAR_KEYS) else set()
    stacks = _stacks(grid, set(keys), ends)
    lowest = [stack[-1] for stack in stacks if stack]
    has_european = any(map(is_european, lowest))
    flat, notes = [], []
    for place, stack in enumerate(stacks):
        if place in keys or not stack:
            flat.append(keys.get(place, ""))
            continue
        # A spreadsheet turns the age 1.0 into the number 1.
        *bands, last = [*stack[:-1], "1.0"] if has_european and stack[-1] == "1" else stack
        # A date above a table is no band of years, if a column gives those.
        bands = [band for band in bands if given.isdisjoint(headings.keys_only(band) or ())]
        if spread := [band for band in bands if band not in own[place] and _is_scale(band)]:
            # A scale over a blank cell may be meant only for another quantity to its left.
            plain = headings.meanings(last)
            if any(m.sure for m in plain) and not _kinds(plain) & _kinds(
                headings.meanings(flat[-1])
            ):
                bands = [band for band in bands if band not in spread]
                notes.append(
                    Note(spread[0], line, "heading", frozenset([str(place)]), is_doubtful=True)
                )
        heading, aside = _understood(bands, last, lowest.count(last) > 1, headings)
        flat.append(heading)
        notes += [Note(text, line, "heading", frozenset([str(place)])) for text in aside]
    return flat, notes


def _is_year(heading: str) -> bool:
    return (key_named(heading) or ("",))[0] in YEAR_KEYS


def _key_heading(labels: Sequence[str]) -> str | None:
    """The heading of a key column, which may be wrapped over two rows or have a format under it."""
    worded = [label for label in labels if key_named(label) or not _YEAR_FORMAT.fullmatch(label)]
    if len(worded) > 1 and _YEAR_FORMAT.fullmatch(worded[-1]) and _is_year(worded[-2]):
        worded = worded[:-1]
    return next((text for text in (" ".join(labels), *worded[-1:]) if key_named(text)), None)


def _stacks(grid: Sequence[Cells], keys: set[int], ends: set[tuple[int, int]]) -> list[list[str]]:
    """Each column's labels, top first. A band also covers the blank cells to its right.

    A band of merged cells stops where they do: `ends` has the level and place just past each.
    """
    stacks: list[list[str]] = []
    left = [""] * len(grid)
    for place in range(len(grid[0])):
        cells = [row[place] for row in grid]
        if place in keys or any(map(is_free_text, cells)):
            cells, left = filled_cells(cells)[-1:], [""] * len(grid)
        else:
            for level, cell in enumerate(cells):
                if (level, place) in ends:
                    continue
                if not cell and any(cells[level + 1 :]) and cells[:level] == left[:level]:
                    cells[level] = left[level]
            left = cells
        stacks.append(list(dict.fromkeys(filled_cells(cells))))
    return stacks


def _understood(
    bands: Sequence[str], last: str, is_repeated: bool, headings: Headings
) -> tuple[str, list[str]]:
    """The fullest heading that has a meaning, and the labels that it leaves aside."""
    # Beside the yearly figures, the same columns under "10-yr avg" are of no year.
    is_average = is_repeated and any(
        claim.topic == "derived" for band in filter(is_summary, bands) for claim in claims_in(band)
    )
    for heading, aside in () if is_average else _readings(bands, last):
        # A band cannot be passed over if it tells like columns apart, or heads a vague one.
        meanings = headings.meanings(heading)
        is_vague = meanings and not any(m.sure or m.fixed.keys() - {"origin"} for m in meanings)
        needed = (is_repeated or is_vague) and any(
            not (claims_in(label) or headings.meanings(label) or key_named(label))
            for label in aside
        )
        if not needed and (meanings or headings.keys_only(heading)):
            return heading, aside
    return " ".join([*bands, last]), []


def _readings(bands: Sequence[str], last: str) -> Iterator[tuple[str, list[str]]]:
    if last in list("123456789") and any(re.search(r"(?i)\bages?\b", band) for band in bands):
        # "Age (%)" over "3" is age 3, in percent.
        owners = [band for band in bands if not re.search(r"(?i)\bages?\b", band)]
        yield " ".join([*owners, "age", last]), [band for band in bands if band not in owners]
    endings: list[tuple[str, list[str]]] = [(last, [])]
    if (remark := _REMARK.fullmatch(last)) and _is_clear(remark[2] or remark[3]):
        endings.append((remark[1], [last]))
    if bands and _is_clear(last):
        endings.append(("", [last]))
    for size in range(len(bands), -1, -1):
        for kept in combinations(bands, size):
            for ending, aside in endings:
                dropped = [band for band in bands if band not in kept]
                if kept or ending:
                    yield " ".join([*kept, ending]).strip(), [*dropped, *aside]


def _kinds(meanings: Sequence[Meaning]) -> set[str]:
    return {meaning.kind.name for meaning in meanings}


def _is_scale(label: str) -> bool:
    return any(claim.topic == "scale" for claim in claims_in(label))


def _is_clear(label: str) -> bool:
    """Whether the label says something that can be stored. "Spawners, females" is just unread."""
    claims = claims_in(label)
    if any(c.topic in ("sex", "derived", "sector") or c.value in _NOT_HELD for c in claims):
        return False
    return bool(claims) and all(claim.clause == "plain" for claim in claims)
