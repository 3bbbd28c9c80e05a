"""What a file format must provide, and recognising which format a file is in."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from salmon.config import Config
from salmon.discovery import modules_in
from salmon.errors import DataError, UsageError
from salmon.ingest import readers
from salmon.ingest.batch import Batch
from salmon.ingest.tabular.cells import filled_cells
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import NearMiss, Sheet, heading_key
from salmon.ingest.tabular.workbooks import hidden_sheet_note
from salmon.ingest.unsupported import unknown_download, unsupported_download
from salmon.names import did_you_mean
from salmon.warehouse.loads import Authority
from salmon.wording import listed

_WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table)", re.IGNORECASE)
# Headings of one or two such words could be anybody's.
_EVERYDAY = re.compile(
    "(?:(?:esu|dps|mpg|population|pop|stock|stream|river|name|id|species|run|group|origin|rear|type"
    "|brood|spawn(?:ing)?|return|survey|migration|smolt|year|date|month|dam|project|location|reach"
    "|count|total|number|estimate|value|spawner|escapement|redd|adult|jack|age|catch|harvest|sar"
    "|wild|natural|hatchery|chinook|steelhead|coho|sockeye|chum|pink|spring|summer|fall|lower|upper"
    "|common|major|recovery|domain|waterbody|site|out|fraction|frac|percent|ci|mean|survival"
    "|method|series|agency|source|note|comment|citation|sex|lat(?:itude)?|long(?:itude)?"
    ")s?[0-9]*){1,2}"
)


@dataclass(frozen=True)
class Reader:
    """`recognise` looks at content alone. Readers are asked in `order`, lowest first."""

    name: str
    description: str
    recognise: Callable[[Document, Config], bool]
    read: Callable[[Document, Batch], None]
    authority: Authority = "agency"
    order: int = 50
    # Whether the file pools many people's records, so that one oddity says nothing of the rest.
    pools_records: bool = False


class UnknownFormatError(DataError):
    """No reader recognises the file."""


@cache
def all_readers() -> dict[str, Reader]:
    found = [reader for source in modules_in(readers) for reader in getattr(source, "READERS", ())]
    return {reader.name: reader for reader in sorted(found, key=lambda r: (r.order, r.name))}


def reader_named(name: str) -> Reader:
    if name not in all_readers():
        raise UsageError(f"Unknown format '{name}'. {did_you_mean(name, all_readers())}")
    return all_readers()[name]


def choose_reader(document: Document, config: Config) -> Reader:
    if not document.is_workbook and (not document.text or document.text.isspace()):
        raise DataError("the file is empty. Download or save it again.", file=document.name)
    for reader in all_readers().values():
        if reader.recognise(document, config):
            if reader.name in ("typed", "dart-daily") and (
                other_kind := unsupported_download(document, reader.name)
            ):
                raise other_kind
            return reader
    if refusal := (
        unsupported_download(document, None)
        or nearest_format(document, config)
        or unknown_download(document)
    ):
        raise refusal
    if _WEB_PAGE.match(document.text):
        problem = "this is a web page, not data. The download may have failed; try it again."
        raise DataError(problem, file=document.name)
    raise UnknownFormatError(
        "this is not a layout that salmon knows. Copy the data into a `salmon template` file, "
        "or describe its columns under [mappings] in salmon.toml."
        + "".join(f" {hidden_sheet_note(name)}" for name in document.hidden_sheets),
        file=document.name,
    )


def nearest_format(document: Document, config: Config, least: int = 4) -> DataError | None:
    """The one column lacking from an agency's format of which `least` others are present."""
    close = []
    for reader in all_readers().values():
        document.forget_reader()
        if reader.authority == "agency" and not reader.recognise(document, config):
            close += [
                (len(miss.matched), reader.order, _lacking(document, sheet, miss, reader))
                for sheet, miss in _near_misses(document)
                if len(miss.lacks) == 1 and len(miss.matched) >= least
                if _has_own_headings(sheet, miss)
                and reader.recognise(document.with_sheet(_restored(sheet, miss)), config)
            ]
    return max(close, key=lambda found: found[:2])[2] if close else None


def _has_own_headings(sheet: Sheet, miss: NearMiss) -> bool:
    """Whether the headings are the agency's, and not ones that anybody might choose."""
    header = sheet.rows[miss.header_at]
    own = sum(not _EVERYDAY.fullmatch(heading_key(header[at])) for at in miss.matched)
    # The one heading left over may be the lacking one, renamed.
    return own >= (1 if len(filled_cells(header)) <= len(miss.matched) + 1 else 3)


def _restored(sheet: Sheet, miss: NearMiss) -> Sheet:
    """The sheet with the lacking column put back, empty."""
    rows = [*sheet.rows]
    rows[miss.header_at] = [*rows[miss.header_at], *miss.lacks]
    return replace(sheet, rows=rows, remarks=set(), near_misses=[], headers_read={})


def missing_columns(document: Document, reader: Reader) -> DataError | None:
    """Why the reader, which has just read the document, found no table in it."""
    if any(sheet.headers_read for sheet in document.opened_sheets):
        return None
    nearest = max(_near_misses(document), key=lambda found: len(found[1].matched), default=None)
    return _lacking(document, *nearest, reader) if nearest else None


def _near_misses(document: Document) -> list[tuple[Sheet, NearMiss]]:
    return [(sheet, miss) for sheet in document.opened_sheets for miss in sheet.near_misses]


def _lacking(document: Document, sheet: Sheet, miss: NearMiss, reader: Reader) -> DataError:
    columns = listed(f"'{name}'" for name in miss.lacks)
    return DataError(
        f"to be read as {reader.name} ({reader.description}), this needs the "
        f"column{'s' * (len(miss.lacks) > 1)} {columns}. Restore or rename the heading.",
        file=sheet.place(document.name),
        line=sheet.lines[miss.header_at],
    )
