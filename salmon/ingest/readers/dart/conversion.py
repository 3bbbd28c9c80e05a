"""DART's conversion rates: the share of PIT-tagged adults at one dam that reach another."""

import re
from itertools import combinations

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.formats import Reader
from salmon.ingest.readers.dart.download import read_download
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Row, Table, find_tables
from salmon.names import slug
from salmon.notice_codes import Code
from salmon.registry import Esu
from salmon.registry.dams import find_dam
from salmon.registry.study_groups import find_study_group

# As the headings spell them, going upstream.
_DAMS = ("bon", "tda", "jda", "mcn", "ihr", "lmn", "lgs", "lgr", "lwg", "prd", "ris", "rrh", "wel")
_REACHES = list(combinations(_DAMS, 2))
COLUMNS = {
    "year": ["con_year"],
    "population": ["esu_type"],
    "transport": [],
    **{f"{dam}_ct": [] for dam in _DAMS},
    **{f"{lower}_to_{upper}_adjusted": [] for lower, upper in _REACHES},
}
_MIGRATIONS = {
    **dict.fromkeys(("c", "combined", "all"), None),
    **dict.fromkeys(("t", "transport", "transported"), "transported"),
    **dict.fromkeys(("i", "r", "n", "in-river", "inriver"), "in-river"),
}
# Adjusting for harvest can take a rate a little above 1, but a percentage is far above.
_HIGHEST_RATE = 2
# A group's name can end in the dam above which its fish were tagged: UpColSthd_abvPRD.
_TAGGED_ABOVE = re.compile(r"[-_ ](?:ab(?:v|ove)[-_ ]?([a-z]{3})|([a-z]{3})abv)$", re.IGNORECASE)
_EARLIER_NAMES = {
    "sr-ch1": "SnakeSpSuChin",
    "sr-ch3": "SnakeFaChin",
    "sr-sock": "SnakeSock",
    "sr-sthd": "SnakeSthd",
    "uc-ch1": "UpColSpChin",
    "uc-sthd": "UpColSthd",
    "mc-sthd": "MidColSthd",
}
# DART pools the sockeye of several ESUs, so they are filed under none of those.
_POOLED_STOCKS = {"combinedsock": "Interior Columbia sockeye"}


def _tables(document: Document) -> list[Table]:
    return find_tables(document, COLUMNS, ("year", "population", "bon_ct"))


def _read(document: Document, batch: Batch) -> None:
    tables = _tables(document)
    if tables and not any(map(_adjusted_reaches, tables)):
        raise DataError(
            "this file has no adjusted conversion rate, such as 'bon_to_mcn_adjusted'. Its rates "
            "count harvested and straying fish as lost at the dams, so they are not loaded as "
            "survival. Load one of DART's files with adjusted rates, which reach McNary Dam.",
            file=tables[0].file,
            line=tables[0].sheet.lines[tables[0].header_at],
        )
    for table in tables:
        download = read_download(table, batch)
        batch.edition = download.generated
        # Beside a group's transported fish, a blank marks the others: C is the two together.
        split = {row.text("population") for row in download.rows if row.text("transport")}
        reaches = _adjusted_reaches(table)
        for row in download.rows:
            migrations = _MIGRATIONS | {"": "in-river" if row.text("population") in split else None}
            code = slug(row.text("transport") or "")
            if code not in migrations:
                batch.skip(
                    Code.NOT_WANTED,
                    f"The transport code '{row.raw('transport')}' is not known.",
                    row.line,
                )
                continue
            try:
                _add_row(batch, row, migrations[code], reaches)
            except DataError as fault:
                batch.leave_out("row", fault)


def _adjusted_reaches(table: Table) -> list[tuple[str, str]]:
    return [ends for ends in _REACHES if "{}_to_{}_adjusted".format(*ends) in table]


def _esu_and_series(batch: Batch, name: str, line: int) -> tuple[Esu, str] | None:
    """Only a group that is a whole ESU is in the series `dart`, which analyses use."""
    own_series = f"dart-{slug(name)}"
    above = _TAGGED_ABOVE.search(name)
    stock = name[: above.start()] if above else name
    stock, _, subset = _EARLIER_NAMES.get(slug(stock), stock).partition("_")
    if pooled := _POOLED_STOCKS.get(slug(stock)):
        esu = batch.identify.esu(pooled, line)
        message = f"The group '{name}' mixes several ESUs, so it is loaded apart, as {esu.id}."
        batch.warn(Code.KEPT_APART, message, line, dataset="passage_survival", esu=esu.id)
        return esu, own_series
    if (group := find_study_group(stock)) is None:
        return None
    esu = batch.identify.esu(group.esu, line)
    # Every Snake River ESU is counted at Lower Granite, whether the registry lists it or not.
    counted_at = esu.dam or ("LWG" if esu.id.startswith("snake") else None)
    dam = find_dam(above[1] or above[2]) if above else None
    # An ESU with no such dam has populations between the dams, so no rate is for all of it.
    covers_esu = counted_at and (not above or (dam and dam.code == counted_at))
    return esu, "dart" if group.is_whole and covers_esu and not subset else own_series


def _add_row(batch: Batch, row: Row, migration: str | None, reaches: list[tuple[str, str]]) -> None:
    name, year = row.required_text("population"), row.year("year")
    if (placed := _esu_and_series(batch, name, row.line)) is None:
        batch.skip(Code.UNKNOWN_GROUP, f"The ESU of the group '{name}' is not known.", row.line)
        return
    rates = {
        ends: row.fraction("{}_to_{}_adjusted".format(*ends), high=_HIGHEST_RATE)
        for ends in reaches
    }
    counts = {dam: row.count(f"{dam}_ct") for ends in reaches for dam in ends}
    if all(rate is None for rate in rates.values()):
        batch.skip(Code.NO_VALUE, "The row has no rate that is adjusted for harvest.", row.line)
    esu, series = placed
    for ends, rate in rates.items():
        if rate is not None:
            batch.add(
                "passage_survival",
                row.line,
                esu=esu.id,
                direction="upstream",
                series=series,
                reach="-".join(dam.code for dam in map(find_dam, ends) if dam),
                migration=migration,
                year=year,
                survival=rate,
                lower_count=counts[ends[0]],
                upper_count=counts[ends[1]],
            )


READER = Reader(
    "dart-conversion",
    "DART conversion rates of adults between dams",
    lambda document, _: bool(_tables(document)),
    _read,
    order=40,
)
