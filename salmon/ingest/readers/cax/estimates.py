"""CAX rows as estimates. A bad cell costs that cell, and a bad year or id costs that row."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from salmon.errors import DataError
from salmon.ingest.agencies import agency_id
from salmon.ingest.batch import Batch
from salmon.ingest.evidence import Use, place_rows
from salmon.ingest.identify import Naming
from salmon.ingest.readers.cax import coverage
from salmon.ingest.readers.cax.columns import ADULT_AGES, JUVENILE_AGES, NAME_FIELDS
from salmon.ingest.readers.cax.placing import naming_of
from salmon.ingest.tabular.cells import says_not_counted, yes_or_no
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row, Table
from salmon.notice_codes import Code
from salmon.registry import Population
from salmon.wording import year_ranges

Parser = Callable[[Row, str], float | None]

_NAMING_FIELDS = ("esu", "popid", "nmfs_popid", "run", "species", "mpg", *NAME_FIELDS)
_AGE_FIELDS = {*ADULT_AGES, *JUVENILE_AGES}
_MAIN_FIELDS = ("nosaij", "nosaej", "tsaij", "tsaej", "totalnatural", "sar")

NO_POPFIT = "No POPFIT is given for {years}; the estimates are taken to cover the population."


@dataclass
class Estimate:
    """One agency's figures for a population and year. A null record has no counts."""

    population: Population
    year: int
    rows: list[Row]
    values: dict[str, float]
    series: str = ""
    # The rest of the dataset's key.
    detail: Mapping[str, str | bool | None] = field(default_factory=dict)
    # POPFIT as same, portion or multiple; empty where the row does not say.
    fit: str = ""
    # For a reach, the population that older files may have given its figures to.
    part_of: str | None = None
    # The agency, where the file has a better estimate of some year from another.
    rival: str | None = None
    # Whether its comment shows that its zeros stand for no survey.
    is_unsurveyed: bool = False

    @property
    def line(self) -> int:
        return self.rows[0].line

    @property
    def agency_name(self) -> str:
        return self.text("agency") or self.text("submitter")

    @property
    def agency(self) -> str | None:
        return agency_id(self.agency_name)

    @property
    def is_null(self) -> bool:
        """Whether the agency says that it could make no estimate."""
        flags = (yes_or_no(heading_key(row.raw("nullrecord"))) for row in self.rows)
        return self.is_unsurveyed or all(flags)

    @property
    def is_draft(self) -> bool | None:
        status = self.term("datastatus")
        return status not in ("final", "reviewed") if status else None

    def text(self, name: str) -> str:
        """The first of its rows' entries in this column; empty if there is none."""
        for row in self.rows:
            if name in row.table.positions and (text := row.text(name)):
                return text
        return ""

    def term(self, name: str) -> str:
        """An entry from one of the standard's fixed lists, without case, spaces or punctuation."""
        return heading_key(self.text(name))

    def says(self, name: str) -> bool | None:
        """A yes-or-no column; None where it says neither."""
        return yes_or_no(self.term(name))

    def key(self) -> dict[str, object]:
        """Whose estimate it is, and of what."""
        return {
            "esu": self.population.esu,
            "population": self.population.id,
            "series": self.series,
            "agency": self.agency,
            "best_value": self.says("bestvalue"),
        }


def read_estimates(
    batch: Batch,
    tables: Iterable[Table],
    parsers: Mapping[str, Parser],
    in_null_records: Collection[str] = (),
) -> Iterator[Estimate]:
    """One estimate for each row that has a value or is a null record; the rest are counted.

    Of a null record, only the fields `in_null_records` are read.
    """
    for table in tables:
        present = {name: parse for name, parse in parsers.items() if name in table}
        when_null = {name: parse for name, parse in present.items() if name in in_null_records}
        for row, year, population in _placed_rows(batch, table):
            estimate = Estimate(population, year, [row], {})
            estimate.fit = coverage.FITS[estimate.term("popfit")]
            if estimate.is_null:
                _read_values(batch, estimate, when_null)
                yield estimate
                continue
            _read_values(batch, estimate, present)
            _drop_unsurveyed_zeros(batch, estimate, when_null)
            if estimate.values or estimate.is_unsurveyed:
                yield estimate
            else:
                batch.skip(Code.NO_VALUE, "The row holds no estimate.", row.line)


def _placed_rows(batch: Batch, table: Table) -> list[tuple[Row, int, Population]]:
    namings: dict[tuple[str, ...], Naming | None] = {}
    rows = []
    for row in table:
        if reason := coverage.reason_to_leave_out(row):
            batch.skip(Code.NOT_WANTED, reason, row.line)
            continue
        cells = tuple(map(row.raw, _NAMING_FIELDS))
        try:
            year = row.year("year")
            if cells not in namings:
                namings[cells] = naming_of(batch.identify, row)
        except DataError as error:
            batch.leave_out("row", error)
            continue
        if naming := namings[cells]:
            rows.append((row, Use(naming, row.line, year)))
        else:
            batch.skip(Code.NO_ESU, _NO_ESU, row.line)
    placed = place_rows(batch, (use for _, use in rows))
    return [(row, use.year, found) for row, use in rows if (found := placed[use.naming])]


def _drop_unsurveyed_zeros(batch: Batch, estimate: Estimate, kept: Collection[str]) -> None:
    """An estimate of zero whose comment says that none was made is a null record."""
    values, comment = estimate.values, estimate.text("comments")
    if {values[name] for name in _MAIN_FIELDS if name in values} == {0} and says_not_counted(
        comment
    ):
        estimate.is_unsurveyed = True
        estimate.values = {name: values[name] for name in kept if name in values}
        batch.warn(
            Code.DOUBTFUL_ZERO,
            f'The 0 of {estimate.year} is not taken as a count, since COMMENTS says "{comment}".',
            estimate.line,
            esu=estimate.population.esu,
            population=estimate.population.id,
            year=estimate.year,
        )


def skip(batch: Batch, estimate: Estimate, code: Code, reason: str) -> None:
    for row in estimate.rows:
        batch.skip(code, reason, row.line)


def warn_by_population(
    batch: Batch, dataset: str, estimates: Iterable[Estimate], code: Code, message: str
) -> None:
    """One warning for each population, with its years in place of {years}."""
    grouped: dict[tuple[str, str], list[Estimate]] = {}
    for estimate in estimates:
        grouped.setdefault((estimate.population.esu, estimate.population.id), []).append(estimate)
    for (esu, population), members in grouped.items():
        batch.warn(
            code,
            message.replace("{years}", year_ranges(member.year for member in members)),
            min(member.line for member in members),
            row_count=len(members),
            years=[member.year for member in members],
            dataset=dataset,
            esu=esu,
            population=population,
        )


def _read_values(batch: Batch, estimate: Estimate, parsers: Mapping[str, Parser]) -> None:
    """Fill in the estimate's values, and leave out the impossible ones."""
    row, faults = estimate.rows[0], set()
    for name, parse in parsers.items():
        if row.raw(name) in ("", "NA"):
            continue
        try:
            if (value := parse(row, name)) is not None:
                estimate.values[name] = value
        except DataError as error:
            faults.add(name)
            batch.leave_out(
                "cell",
                error,
                esu=estimate.population.esu,
                population=estimate.population.id,
                year=estimate.year,
            )
    # The other ages alone would be rescaled into a wrong composition.
    if faults & _AGE_FIELDS:
        estimate.values = {k: v for k, v in estimate.values.items() if k not in _AGE_FIELDS}


_NO_ESU = (
    "The stock belongs to no ESU. To load it, give a population in salmon.toml its POPID as "
    "cax_popid."
)


def regroup_if_multiple(batch: Batch, estimate: Estimate) -> None:
    """An estimate that covers several populations belongs to a group, not to the one named."""
    if estimate.fit == "multiple":
        estimate.population = batch.identify.with_neighbours(estimate.population, estimate.line)


def warn_of_missing_popfit(batch: Batch, dataset: str, estimates: Iterable[Estimate]) -> None:
    unstated = (estimate for estimate in estimates if not estimate.fit)
    warn_by_population(batch, dataset, unstated, Code.ASSUMED_WHOLE, NO_POPFIT)


def infer_part(batch: Batch, dataset: str, estimate: Estimate, *places: str) -> None:
    """With no POPFIT, take an estimate for a part if its notes or one of these columns say so."""
    if estimate.fit:
        return
    population = estimate.population
    signs = [
        name for name in places if coverage.names_some_streams(estimate.text(name), population)
    ]
    if coverage.notes_tell_of_part(estimate.text("popfitnotes")):
        signs.append("popfitnotes")
    if signs:
        estimate.fit = "portion"
        warn_of_likely_part(batch, dataset, estimate, signs[0])


def warn_of_likely_part(batch: Batch, dataset: str, estimate: Estimate, name: str) -> None:
    population, heading = estimate.population, estimate.rows[0].table.heading(name).upper()
    batch.warn(
        Code.LIKELY_PART,
        f"No POPFIT is given, and {heading} says '{estimate.text(name)}', which is taken for only "
        f"a part of {population.name}. If it is the whole, put Same in a column POPFIT.",
        estimate.line,
        dataset=dataset,
        esu=population.esu,
        population=population.id,
    )


def warn_of_remarks(batch: Batch, dataset: str, estimates: Iterable[Estimate]) -> None:
    """Quote a comment that casts doubt on an estimate given as whole."""
    doubted: dict[str, list[Estimate]] = {}
    for estimate in estimates:
        if estimate.fit == "portion" or estimate.population.kind == "index" or estimate.is_null:
            continue
        for name in ("popfitnotes", "methodadjustments", "comments"):
            if phrase := coverage.doubtful_phrase(estimate.text(name)):
                message = (
                    f"{name.upper()} says '{phrase}' of {{years}}, so it may be no full count."
                )
                doubted.setdefault(message, []).append(estimate)
    for message, members in doubted.items():
        warn_by_population(batch, dataset, members, Code.REMARK, message)
