"""DART's smolt-to-adult returns of PIT-tagged fish. Only its notes name the fish and the reach."""

import re
from datetime import date

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers import tagged_groups
from salmon.ingest.readers.dart.download import Download, read_download
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Columns, Row, Table, find_tables
from salmon.names import slug
from salmon.notice_codes import Code
from salmon.registry.study_groups import YEARS_AT_SEA

COLUMNS: Columns = {
    "year": [],
    "meanSAR": [],
    "lowerCI": [],
    "upperCI": [],
    "juvCount": [],
    **{f"ocean{years}Count": [] for years in range(1, 6)},
}
# By November the year's adults have passed the dams.
_RETURN_ENDS = (11, 1)


def _tables(document: Document) -> list[Table]:
    return find_tables(document, COLUMNS, ("year", "meanSAR", "juvCount"))


def _read(document: Document, batch: Batch) -> None:
    for table in _tables(document):
        download = read_download(table, batch)
        batch.edition = download.generated
        ends = download.find(r"Survival,? (.+?)\s*\(Juvenile\) to (.+?)\s*\(Adult\)")
        fish = download.find(r"PIT-Tagged ([^,]+?)\s*(?:\(([^()]*)\))?(?:,|$)")
        reach = ends and tagged_groups.reach_of(f"{ends[1]} to {ends[2]}")
        if not (fish and reach):
            raise DataError(
                "the notes below the table, which name the fish and the reach, are missing. "
                "Download the file again, and keep them.",
                file=table.file,
            )
        fields = {
            "origin": tagged_groups.origin_of(fish[2] or "", fish[1]),
            "series": _series(download),
            "reach": reach,
            "includes_jacks": _includes_jacks(download, table),
        }
        # Fall Chinook stay a year longer at sea.
        years_at_sea = YEARS_AT_SEA + ("fall" in fish[1].casefold())
        for row in download.rows:
            try:
                rate = tagged_groups.return_rate(row, "meanSAR", "lowerCI", "upperCI")
                year, tagged = row.year("year"), row.count("juvCount")
                complete = _is_complete(row, years_at_sea, download.generated)
            except DataError as fault:
                batch.leave_out("row", fault)
                continue
            if rate["sar"] is None:
                batch.skip(Code.NO_VALUE, "Too few adults have returned for an SAR.", row.line)
            elif group := tagged_groups.identify_group(batch, row.line, fish[1]):
                held = {"smolt_year": year, "smolts_tagged": tagged}
                batch.add("sar", row.line, **group, **fields, **rate, **held, complete=complete)
                if not complete:
                    message = (
                        f"Adults from smolt year {year} have yet to return, so its SAR is low."
                    )
                    batch.warn(
                        Code.PROVISIONAL, message, row.line, dataset="sar", year=year, **group
                    )


def _series(download: Download) -> str:
    """A download of only barged or only in-river fish is not an edition of the one for all fish."""
    subset = download.find(r"^.{0,80}(transport|in-?river).{0,80}$")
    return f"dart-{slug(subset[0])}" if subset else "dart"


def _includes_jacks(download: Download, table: Table) -> bool:
    """Jacks return after one year at sea."""
    if excluded := download.find(r"Adult (.*)Year Detections Excluded"):
        return "1" not in re.findall(r"[0-9]", excluded[1])
    return "ocean1Count" in table


def _is_complete(row: Row, years_at_sea: int, generated: date | None) -> bool:
    if generated:
        return generated >= date(row.year("year") + years_at_sea, *_RETURN_ENDS)
    # An undated file counts the present year's returns from January, so the next must have begun.
    return row.count(f"ocean{years_at_sea + 1}Count") is not None


READER = Reader(
    "dart-sar",
    "DART smolt-to-adult returns of PIT-tagged fish",
    lambda document, _: bool(_tables(document)),
    _read,
    order=40,
)
