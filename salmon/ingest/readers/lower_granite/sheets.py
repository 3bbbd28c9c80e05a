"""What the two workbooks have in common: many sheets, and the run by spawning year and origin."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table
from salmon.notice_codes import Code
from salmon.registry import Esu
from salmon.warehouse.jacks import series_name
from salmon.wording import listed, year_ranges

Origin = Literal["wild", "clipped", "unclipped", "hatchery", "total"]

# Both publishers mean the spring/summer run where they write Chinook.
_ESUS = {
    **dict.fromkeys(
        ("chinook", "chinooksalmon", "springsummerchinook", "springsummerchinooksalmon"),
        "snake-spsu",
    ),
    **dict.fromkeys(("steelhead", "summersteelhead"), "snake-steelhead"),
    **dict.fromkeys(("fallchinook", "fallchinooksalmon"), "snake-fall"),
}


@dataclass(frozen=True)
class Entry:
    """A row, with the ESU and the spawning year that it is about."""

    row: Row
    esu: Esu
    spawning_year: int

    @property
    def run_year(self) -> int:
        return self.spawning_year - self.esu.spawning_lag


def entries(batch: Batch, tables: Iterable[Table]) -> Iterator[Entry]:
    """The rows of tables that have the fields `species` and `spawning_year`."""
    for row in (row for table in tables for row in table):
        try:
            species, year = row.required_text("species"), row.year("spawning_year")
        except DataError as fault:
            batch.leave_out("row", fault)
            continue
        if esu := _ESUS.get(heading_key(species)):
            yield Entry(row, batch.identify.esu(esu, row.line), year)
        else:
            batch.skip(
                Code.NOT_WANTED, f"Only Chinook and steelhead are read, not '{species}'.", row.line
            )


def cell(
    batch: Batch, row: Row, field: str, parse: Callable[[Row, str], float | None] = Row.count
) -> float | None:
    """The number. An impossible one is reported, and left out."""
    try:
        return parse(row, field)
    except DataError as fault:
        batch.leave_out("cell", fault)
        return None


def add_run_count(
    batch: Batch,
    row: Row,
    esu: Esu,
    year: int,
    series: str,
    *,
    wild: float | None,
    total: float | None,
    includes_jacks: bool = False,
) -> None:
    if wild is not None and total is not None and wild > total:
        problem = (
            f"the wild run of {esu.name} in {year}, {wild:,.0f}, is more than the total, "
            f"{total:,.0f}. Correct one of them."
        )
        batch.leave_out("row", row.error(None, problem), esu=esu.id)
    elif wild is not None or total is not None:
        batch.add(
            "run_counts",
            row.line,
            esu=esu.id,
            year=year,
            series=series_name(series, includes_jacks),
            includes_jacks=includes_jacks,
            wild_adults=wild,
            total_adults=total,
        )


def add_runs_by_origin(
    batch: Batch, rows: Iterable[Entry], source: str, origin_of: Callable[[Row], Origin | None]
) -> None:
    """Each year's run from its rows of `estimate` by origin, which count Chinook with jacks."""
    runs: dict[tuple[str, int], dict[Origin, Entry]] = defaultdict(dict)
    for entry in rows:
        row, origin = entry.row, origin_of(entry.row)
        if origin is None:
            problem = f"'{row.raw('origin')}' is not a known origin. Write Wild or Hatchery."
            batch.leave_out("row", row.error("origin", problem))
            continue
        first = runs[entry.esu.id, entry.run_year].setdefault(origin, entry).row
        if first.raw("estimate") != row.raw("estimate"):
            raise row.error(
                "estimate",
                f"line {first.line} has another estimate of the same species, year and origin. "
                "Keep one row for each, which counts all of those fish.",
            )
    for origins in runs.values():
        fish = {origin: cell(batch, entry.row, "estimate") for origin, entry in origins.items()}
        entry = origins.get("wild") or next(iter(origins.values()))
        wild, total = fish.get("wild"), _total(fish)
        if wild is None and total is None:
            batch.skip(
                Code.NO_VALUE, "The year has neither a wild estimate nor a total.", entry.row.line
            )
        add_run_count(
            batch,
            entry.row,
            entry.esu,
            entry.run_year,
            source,
            wild=wild,
            total=total,
            includes_jacks=entry.esu.species == "chinook",
        )


def _total(fish: Mapping[Origin, float | None]) -> float | None:
    """The total as given, or else the sum of its parts if none is missing."""
    if fish.get("total") is not None:
        return fish["total"]
    hatchery: list[Origin] = ["hatchery"] if "hatchery" in fish else ["clipped", "unclipped"]
    parts = [fish.get("wild"), *map(fish.get, hatchery)]
    return None if None in parts else sum(filter(None, parts))


def pass_on_comments(
    batch: Batch, dataset: str, rows: Iterable[Entry], population: str | None = None
) -> None:
    """A warning for each thing that the publisher says in the field `comment`."""
    comments = defaultdict(list)
    for entry in rows:
        if comment := entry.row.text("comment"):
            comments[entry.esu.id, comment].append(entry)
    for (esu, comment), commented in comments.items():
        years = year_ranges(entry.spawning_year for entry in commented)
        batch.warn(
            Code.REMARK,
            f'Of the fish that spawned in {years}, the file says: "{comment}"',
            commented[0].row.line,
            dataset=dataset,
            esu=esu,
            population=population,
        )


def name_unread_sheets(
    document: Document, batch: Batch, read: Sequence[Table], wanted: str
) -> None:
    """One quiet notice. `wanted` names the sheets that would be read, for a file with none."""
    if not read:
        raise DataError(
            "this is from a workbook of Lower Granite estimates, but it is not a sheet that salmon "
            f"reads. Give the whole workbook, or its sheet {wanted}.",
            file=document.name,
        )
    names = {table.sheet.name for table in read}
    if unread := [f"'{sheet.name}'" for sheet in document.sheets if sheet.name not in names]:
        batch.skip(Code.NOT_WANTED, f"These sheets are not read: {listed(unread)}.")
