"""StreamNet's Coordinated Assessments (CAX): spawners, juveniles and SARs, in one file or apart."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.cax import columns
from salmon.ingest.readers.cax.juveniles import add_juveniles
from salmon.ingest.readers.cax.sars import add_sars
from salmon.ingest.readers.cax.spawners import add_spawners
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Table
from salmon.notice_codes import Code

TABLES = (
    (columns.spawner_tables, add_spawners),
    (columns.juvenile_tables, add_juveniles),
    (columns.sar_tables, add_sars),
)


def _recognise(document: Document) -> bool:
    return any(find(document) for find, _ in TABLES) or bool(columns.other_tables(document))


def _read(document: Document, batch: Batch) -> None:
    found = [(find(document), add) for find, add in TABLES]
    tables = [table for some, _ in found for table in some]
    batch.edition = _latest_date(tables, columns.DOWNLOAD_DATES) or _latest_date(
        tables, columns.REVISION_DATES
    )
    used = [estimate for some, add in found for estimate in add(batch, some)]
    agencies = (estimate.agency_name for estimate in used)
    batch.cite("StreamNet, Coordinated Assessments data exchange.", agencies)
    for sheet in document.sheets:
        if sheet.rows and all(table.sheet is not sheet for table in tables):
            what = f"Sheet '{sheet.name}'" if sheet.name else "The table"
            reason = f"{what} is not one of CAX's spawners, juvenile outmigrants or SARs."
            batch.skip(
                Code.NOT_WANTED, reason, sheet.lines[0], row_count=max(len(sheet.rows) - 1, 1)
            )


def _latest_date(tables: Iterable[Table], fields: Sequence[str]) -> date | None:
    """A date that cannot be read, or lies in the future, is no reason to refuse the data."""
    days = []
    for table in tables:
        for field in (field for field in fields if field in table):
            for row in {row.raw(field)[:11]: row for row in table}.values():
                with suppress(DataError):
                    days.append(row.date(field))
    return max((day for day in days if day <= date.today()), default=None)


READERS = (
    Reader(
        "cax",
        "StreamNet Coordinated Assessments spawners, juveniles and SARs",
        lambda document, _: _recognise(document),
        _read,
        order=35,
        pools_records=True,
    ),
)
