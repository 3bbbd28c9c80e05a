"""NOAA's "stoplight" table of ocean ecosystem indicators, with a column per year."""

import re
from collections import Counter

from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.ocean.listing import MONTHS
from salmon.ingest.readers.ocean.products import Product
from salmon.ingest.readers.ocean.values import add_value, possible_value
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table
from salmon.names import slug, words
from salmon.notice_codes import Code

_YEAR = re.compile(r"x?((?:19|20)[0-9]{2})0?")
_STATION = re.compile(r"46[0-9]{3}|nh[0-9]+|[0-9]{2}n|[0-9]{3}w")
_HEADER_SEARCH_ROWS = 30


def _tables(document: Document) -> list[Table]:
    tables = []
    for sheet in document.sheets:
        for index, row in enumerate(sheet.rows[:_HEADER_SEARCH_ROWS]):
            keys = [heading_key(cell) for cell in row]
            label = next((at for at, key in enumerate(keys) if "ecosystemindicator" in key), None)
            years = {year[1]: at for at, key in enumerate(keys) if (year := _YEAR.fullmatch(key))}
            if label is not None and years:
                tables.append(Table(document.name, sheet, index, {"label": label, **years}))
                break
    return tables


def _indicator(label: str) -> str:
    """The name, months and station, without the units, which editions spell differently."""
    name = [word for word in words(re.sub(r"\(.*?\)", " ", label, flags=re.S)) if word != "log"]
    for word in words(" ".join(re.findall(r"\(.*?\)", label, flags=re.S))):
        if word[:3] in MONTHS or re.fullmatch(r"pc[0-9]", word):
            name.append(word[:3])
        elif _STATION.fullmatch(word):
            name.append(word)
    return "-".join(name)


def _holds_ranks(rows: list[Row], years: list[str]) -> bool:
    """NOAA also publishes ranks under the same labels. Sums of the PDO are not whole."""
    cells = [row.raw(year) for row in rows if "pdo" in words(row.raw("label")) for year in years]
    return bool(cells) and all(re.fullmatch(r"([1-9][0-9]?([.,][05]0*)?)?", cell) for cell in cells)


def _read(document: Document, batch: Batch) -> None:
    for table in _tables(document):
        years = [field for field in table.positions if field != "label"]
        rows = [row for row in table if any(map(row.raw, years))]
        rows = [row for row in rows if "ecosystemindicator" not in heading_key(row.raw("label"))]
        suffix = "-rank" if _holds_ranks(rows, years) else ""
        namesakes = Counter(map(_indicator, {row.raw("label") for row in rows}))
        for row in rows:
            name = _indicator(row.raw("label"))
            if name in ("", "total", "sum", "mean", "average"):
                batch.skip(Code.NO_VALUE, "The row does not name its indicator.", row.line)
                continue
            name = slug(row.raw("label")) if namesakes[name] > 1 else name
            product = Product(f"stoplight-{name}{suffix}", "nwfsc")
            for year in filter(row.raw, years):
                never = row.raw(year).casefold() == "never"
                value = None if never else possible_value(batch, row, year, product)
                add_value(batch, row.line, product, (int(year), None), value)


READER = Reader(
    "stoplight",
    "NOAA's stoplight table of ocean ecosystem indicators",
    lambda document, _: bool(_tables(document)),
    _read,
    order=40,
)
