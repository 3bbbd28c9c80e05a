"""Totals and averages of a table's own rows and columns, which are left out."""

import re
from collections.abc import Sequence
from dataclasses import replace

from salmon.ingest.tabular.cells import SUMMARY_WORDS, is_summary
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.fields import YEAR_KEYS
from salmon.ingest.user_sheets.headings import Headings
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.names import words

SUMMARY_COLUMN = "is not loaded, since it holds totals, averages or the like."

# These cannot be trusted in a column of names, where MIN is the Minam.
_SPREAD = r"min|minimum|max|maximum|range|sd|se|cv|(?:st|std|standard) ?(?:dev|deviation|error)"
_STATISTIC = re.compile(rf"(?<![a-z])(?:{SUMMARY_WORDS}|{_SPREAD})(?![a-z])")
_ONE_YEAR = re.compile(r"[^0-9]*([0-9]{4})[^0-9]*")
_OPEN_SPAN = re.compile(r"\b(?:since|from|pre|post|before|after|through|present|date)\b|[0-9]'?s\b")
_NAME_KEYS = ("esu", "population", "dam", "month", "age")


def without_summary_rows(layout: Layout, columns: Sequence[Column]) -> list[Column]:
    """The columns less such rows, whose lines the layout keeps so that they can be counted."""
    # Smolts of all ages together are a figure of their own.
    by_smolts = any(column.meaning.kind.name == "smolts" for column in columns)
    names = [k for k in _NAME_KEYS if k in layout.keys and not (k == "age" and by_smolts)]
    years = [layout.keys[key] for key in YEAR_KEYS if key in layout.keys]
    written = {row.raw(place) for row in layout.rows for place in years}
    labels = {text for text in written if _is_no_year(text, written)}
    layout.summary_lines = lines = {
        row.line
        for row in layout.rows
        if any(row.raw(place) in labels for place in years)
        or any(is_summary(row.raw(layout.keys[key])) for key in names)
        or (years and _is_labelled_elsewhere(row, years, layout))
    }
    if not lines:
        return list(columns)
    # Columns that share their rows must go on sharing them.
    kept = {id(column.rows): column.without(lines).rows for column in columns}
    return [replace(column, rows=kept[id(column.rows)]) for column in columns]


def _is_no_year(text: str, written: set[str]) -> bool:
    """ "2015 (min)" may be that year's own figure, unless 2015 has another row."""
    if not _STATISTIC.search(label := text.casefold()):
        return False
    year = _ONE_YEAR.fullmatch(label)
    return not year or year[1] in written or _OPEN_SPAN.search(label) is not None


def _is_labelled_elsewhere(row: Row, years: Sequence[str], layout: Layout) -> bool:
    """A row with no year, such as a spreadsheet's "Loon Creek Total"."""
    if any(map(row.raw, years)):
        return False
    # Total is also a fishery and an origin, and such a row has only lost its year.
    others = {int(place) for key, place in layout.keys.items() if key not in _NAME_KEYS}
    cells = [cell for at, cell in enumerate(row.cells) if at not in others]
    cells += layout.cells_passed_over(row).values()
    return any(re.search(rf"\b(?:{SUMMARY_WORDS})\b", cell.casefold()) for cell in cells)


def heads_a_summary(heading: str, headings: Headings) -> bool:
    """Whether a heading that names no field is like "Mean", "SD" or "10-yr avg spawners"."""
    label = " ".join(words(heading))
    if not _STATISTIC.search(label):
        return False
    rest = [word for word in _STATISTIC.sub(" ", label).split() if not is_summary(f"{word} mean")]
    return not rest or any(m.field.type == "count" for m in headings.meanings(" ".join(rest)))
