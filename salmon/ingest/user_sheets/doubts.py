"""Words in a note that cannot be acted on, but that suggest other numbers than a column's own.

What is suspect depends on the kind: a SAR comes from tagged fish, and a count of spawners does not.
"""

import re
from collections.abc import Iterator, Sequence

from salmon.ingest.qualifiers import plain_words, unexplained_words
from salmon.ingest.table_notes import Note, not_applied
from salmon.ingest.tabular.cells import says_not_counted
from salmon.ingest.user_sheets.layout import Column, Layout
from salmon.notice_codes import Code

_ADULTS = ("spawners", "run-counts", "dam-counts", "returns-by-age", "hatchery-returns")
_COUNTS = (*_ADULTS, "redds", "smolts")
_FISH = (*_COUNTS, "harvest", "ages", "sar", "passage-survival")
_MONTH = r"(?:march|mar|april|apr|may|june?|july?|august|aug|sept?(?:ember)?|oct(?:ober)?)"
_SUSPECT: dict[tuple[str, ...], str] = {
    _FISH: (
        r"predict(?:ed|ions?)|expected|simulat\w+|hypothetical|scenarios?|hindcasts?|back ?cast\w*"
        r"|standard (?:errors?|deviations?)|variances?|residuals?|anomal(?:y|ies)|z scores?"
        r"|^(?:lower|upper) (?:\w+ )?(?:, )?(?:bounds?|limits?)|(?:change|difference)s? from"
        r"|relative to|square roots?|(?:bull|rainbow|cutthroat|brook|redband) trout"
        r"|lamprey|kokanee|shad|whitefish|sturgeon"
        r"|[ab] (?:run|index)|mini ?jacks?|precocious|precocial"
    ),
    _COUNTS: (
        r"(?:^|(?<=are )|(?<=[,:] ))(?:means?|averages?|medians?|maximum(?! likelihood))"
        r"|geometric means?|geomeans?|capacity|thresholds?|^(?:daily|weekly|monthly)"
        r"|(?:numbers?|fish|adults|smolts) (?:tagged|sampled|handled|trapped|examined)"
        r"|(?:pit|radio|wire) tagged|[0-9]+ (?:mm|cm|inches)|biomass|lbs"
    ),
    ("spawners", "redds"): (
        r"effective (?:spawners|breeders|population)|mortalit(?:y|ies)|^broodstock|outplant\w*"
        r"|(?:upstream (?:of|from)|downstream (?:of|from)|^above|^below)(?!.* (?:dam|granite))"
        r"|(?:one|single|first) pass"
        r"|(?:river|tributary) mouth|run size|eggs?|test (?:digs|redds)"
    ),
    ("run-counts", "returns-by-age"): r"mouth|estuary|(?:ocean|pre ?harvest) abundance",
    ("dam-counts",): (
        r"night\w*|(?:north|south|east|west|one) (?:shore|ladder)|(?:washington|oregon) shore"
        rf"|bradford island|fallbacks?|so far|(?:as of|up to|until) (?:[0-9]+ )?{_MONTH}"
        rf"|{_MONTH} (?:[0-9]+ )?(?:to )?(?:[0-9]+ )?(?:may|june?|july?|august|aug)"
    ),
    ("harvest",): (
        r"allow(?:able|ed)|quotas?|ceilings?|limits?|guidelines?|planned|released|encounter\w*"
        r"|by ?catch|incidental|effort|angler (?:days|hours|trips)|cpue"
    ),
    ("smolts",): r"pre ?smolts?|fingerlings?|eggs?|releases?|trap catch",
    ("sar",): r"[ct] [01x]|bypassed|undetected",
    ("river-conditions",): r"hours|(?:deg|degrees) f|maximum|anomal(?:y|ies)",
    ("dam-operations",): r"k?cfs|hours",
    ("ocean-indices",): r"(?:deg|degrees) f|ranks?|sign reversed|inverted",
}
_CODE = re.compile(
    r"(?i)(?<![\w.])(-?[0-9]+|zero(?:e?s)?)\s*(?:=|:|means?|indicates?|denotes?)\s*([^,;.]+)"
)


def warn_of_suspect_words(layout: Layout, columns: Sequence[Column]) -> None:
    headings = f" {plain_words(' '.join(layout.table.headings))} "
    for note in layout.notes:
        near = [c for c in columns if note.places is None or note.places & set(c.places)]
        found = _suspect_words(note, {column.meaning.kind.name for column in near})
        # A title may be naming another of the table's columns.
        if not note.topics and any(f" {words} " not in headings for words in found):
            layout.doubt(Code.NOTE_NOT_APPLIED, not_applied(note), note.line)


def _suspect_words(note: Note, kinds: set[str]) -> Iterator[str]:
    patterns = [pattern for among, pattern in _SUSPECT.items() if not kinds.isdisjoint(among)]
    for clause in unexplained_words(note.text):
        for pattern in patterns:
            yield from re.findall(rf"\b(?:{pattern})\b", clause)


def without_uncounted(layout: Layout, column: Column) -> Column:
    """Less the numbers that stand for no count, by "999 = missing" or a remark beside a zero."""
    for note in layout.notes:
        if note.places is not None and not note.places & set(column.places):
            continue
        codes = {
            "0" if code.isalpha() else code
            for code, meaning in _CODE.findall(note.text)
            if says_not_counted(meaning) or re.fullmatch(r"(?i)missing.*|unknown", meaning)
        }
        # A year in which no carcasses were sampled can still have had no redds.
        if note.lines and says_not_counted(note.text) and "sampled" not in note.text.lower():
            codes |= {"0"} if column.meaning.field.type == "count" else set()
        rows = [row for row in column.rows if note.lines is None or row.line in note.lines]
        if uncounted := {r.line for r in rows if all(r.raw(p) in codes for p in column.places)}:
            listed = ", ".join(map(str, sorted(uncounted)))
            layout.doubt(
                Code.DOUBTFUL_ZERO,
                f"The {note.quoted()} says that nothing was counted, so '{column.label}' is not "
                f"loaded from line{'s' * (len(uncounted) > 1)} {listed}.",
                min(uncounted),
            )
            column = column.without(uncounted)
    return column
