"""One file's ages: the shifts stated for it, and then the ages that the species cannot have."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import PurePath
from statistics import fmean, median
from typing import Any, Literal, NamedTuple

import polars as pl

from salmon.ingest.ages.shifts import remedy, setting_line, shifts_for
from salmon.ingest.batch import Batch
from salmon.ingest.file_checks import AGE_SUM_TOLERANCE
from salmon.ingest.tabular.document import Document
from salmon.notice_codes import Code
from salmon.registry import AGGREGATE, Esu
from salmon.registry.ages import AgeRange, age_range
from salmon.warehouse.age_verdicts import AgeVerdict
from salmon.wording import counted, lines_named, year_ranges

# One year's mean age may lie this far outside the range of a long series; that of n years, 1/n.
ONE_YEAR_MARGIN = 0.7
# A year with fewer aged fish counts as half a year, and is never judged by its rare ages.
SMALL_SAMPLE = 10
# So many years in a row are judged as a series of their own.
SHORTEST_RUN = 5
# A jack-heavy year has no fish younger than a jack. Ages labelled wrongly do.
_TOO_MANY_YOUNGER, _TOO_MANY_OLDER = 0.02, 0.15
_YEAR = ["esu", "population", "series", "year"]
_AGE_HEADING = re.compile(r"(?<![a-z])age|^[0-9](\.[0-9])?$|salt|ocean", re.IGNORECASE)


# By ESU and population.
Ranges = Mapping[tuple[str, str], AgeRange]


class AgedYear(NamedTuple):
    """One year's ages. `shift` has been added to them, where salmon.toml states one."""

    esu: str
    population: str
    series: str | None
    year: int
    shares: dict[int, float]
    lines: Sequence[int]
    fish: float | None
    shift: int | None
    mean: float

    @property
    def is_small(self) -> bool:
        return self.fish is not None and self.fish < SMALL_SAMPLE

    @property
    def key(self) -> tuple[str, str, str | None, int]:
        return self.esu, self.population, self.series, self.year

    def verdicts(
        self,
        verdict: Literal["stated", "impossible", "disputed"],
        message: str | None = None,
        disputed_by: int | None = None,
    ) -> Iterator[AgeVerdict]:
        for line in self.lines:
            yield AgeVerdict(
                self.esu, self.population, self.year, line, verdict, message, disputed_by
            )


def judge_ages(
    frames: dict[str, pl.DataFrame], batch: Batch, document: Document
) -> list[AgeVerdict]:
    """Shift the ages in `frames`, warn of impossible ones, and return the verdicts to store."""
    verdicts: list[AgeVerdict] = []
    if "age_composition" in frames:
        ages = _without_broken_years(frames["age_composition"], batch, document)
        frames["age_composition"], verdicts = _judged(ages, batch, document)
    # Counts by age have no rival series to make way for, so impossible ones are not stored.
    if "returns_by_age" in frames:
        counts = frames["returns_by_age"].with_columns(
            population=pl.lit(AGGREGATE), series=pl.lit(None, pl.String), share="fish"
        )
        counts, found = _judged(counts, batch, document, fewest_ages=2)
        for verdict in (verdict for verdict in found if verdict.verdict == "impossible"):
            counts = counts.remove(esu=verdict.esu, year=verdict.year)
        frames["returns_by_age"] = counts.drop("population", "series", "share")
    return verdicts


def aged_years(ages: pl.DataFrame, fewest_ages: int = 1) -> list[AgedYear]:
    """The years that have fish, in order."""
    absent = {name: pl.lit(None, pl.Int64) for name in ("samples", "shift") if name not in ages}
    years = (
        ages.with_columns(**absent)
        .drop_nulls("share")
        .sort("source_line", maintain_order=True)
        .group_by(_YEAR)
        .agg("age", "share", pl.col("source_line").unique(), pl.sum("samples"), pl.first("shift"))
        .sort(_YEAR)
    )
    found = []
    for esu, population, series, year, labels, given, lines, fish, shift in years.iter_rows():
        last = dict(zip(labels, given, strict=True))
        if (total := sum(last.values())) and len(last) >= fewest_ages:
            shares = {age: share / total for age, share in last.items() if share}
            mean = sum(age * share for age, share in shares.items())
            key = esu, population, series, year
            found.append(AgedYear(*key, shares, lines, fish or None, shift, mean))
    return found


def with_sources(ages: pl.DataFrame) -> pl.DataFrame:
    """One load's ages, with the agency in the name of a series that has two for some year."""
    ages = ages.with_columns(pl.col("series").cast(pl.String))
    if "agency" not in ages:
        return ages
    shared = ages.with_columns(shared=pl.n_unique("agency").over(_YEAR) > 1).select(
        pl.col("shared").any().over(_YEAR[:-1])
    )
    named = pl.concat_str("series", pl.col("agency").cast(pl.String), separator="-from-")
    return ages.with_columns(series=pl.coalesce(pl.when(shared["shared"]).then(named), "series"))


def mean_age(years: Sequence[AgedYear]) -> float:
    """The median of the yearly means, which one jack-heavy year cannot move."""
    return median(year.mean for year in years)


def _without_broken_years(ages: pl.DataFrame, batch: Batch, document: Document) -> pl.DataFrame:
    """Where a spreadsheet error took one age, the others would be rescaled into wrong shares."""
    errors = [
        remark
        for sheet in document.opened_sheets
        for remark in sheet.remarks
        if remark.code is Code.ERROR_CELL
    ]
    if not errors:
        return ages
    among_ages = [e.line for e in errors if _AGE_HEADING.search(e.column or "")]
    # With a row for each age, the error is on a line next to the year's others.
    beside = [error.line + step for error in errors for step in (-1, 0, 1)]
    line = pl.col("source_line")
    is_short = pl.sum("share") < 1 - AGE_SUM_TOLERANCE
    is_broken = (line.is_in(among_ages).any() | (is_short & line.is_in(beside).any())).over(_YEAR)
    broken = ages.filter(is_broken).unique(_YEAR, keep="first", maintain_order=True)
    for row in broken.iter_rows(named=True):
        batch.warn(
            Code.ERROR_CELL,
            f"The ages of {row['year']} are left out, since one of them is a spreadsheet error.",
            row["source_line"],
            **{name: row[name] for name in ("esu", "population", "year")},
        )
    return ages.filter(~is_broken)


def _judged(
    ages: pl.DataFrame, batch: Batch, document: Document, fewest_ages: int = 1
) -> tuple[pl.DataFrame, list[AgeVerdict]]:
    file_name = PurePath(document.name).name
    given, ages = ages, _shifted(with_sources(ages), batch, file_name)
    years = aged_years(ages, fewest_ages)
    esus = {name: esu for name in {year.esu for year in years} if (esu := _esu(batch, name))}
    ranges = {
        (name, population): usual
        for name, population in {year[:2] for year in years}
        if name in esus and (usual := age_range(esus[name], population))
    }
    suspected = _side_of_most(years, ranges)
    verdicts: list[AgeVerdict] = []
    impossible = set()
    for name in sorted({name for name, _ in ranges}):
        of_esu = [year for year in years if year.esu == name]
        for group, whole in _warned_together(of_esu, ranges, suspected):
            message = _message(group, whole, of_esu, esus[name], ranges[group[0][:2]], file_name)
            _warn(batch, group, message)
            verdicts += [v for year in group for v in year.verdicts("impossible", message)]
            impossible |= {year.key for year in group}
    stated = (year for year in years if year.shift is not None and year.key not in impossible)
    verdicts += [v for year in stated for v in year.verdicts("stated")]
    # A shift downward leaves empty columns with no age.
    return given.with_columns(ages["age"]).remove(pl.col("age") < 1, share=0), verdicts


def _shifted(ages: pl.DataFrame, batch: Batch, file_name: str) -> pl.DataFrame:
    shifts = shifts_for(batch.config, file_name)
    for shift in shifts:
        if not ages.select(shift.applies.any()).item():
            batch.warn(
                Code.IDLE_SETTING,
                f"[age_shifts] in salmon.toml names '{shift.subject}' for this file, which has no "
                "such ages. Correct or remove that line.",
            )
    chosen = (pl.when(shift.applies).then(shift.by) for shift in shifts)
    ages = ages.with_columns(shift=pl.coalesce(*chosen, pl.lit(None, pl.Int64)))
    return ages.with_columns(pl.col("age") + pl.col("shift").fill_null(0))


def _esu(batch: Batch, esu_id: str) -> Esu | None:
    """From the registry, or as this file has just introduced it."""
    if known := batch.identify.registry.esus.get(esu_id):
        return known
    met = (row for row in batch.rows_of("esus") if row["esu"] == esu_id)
    return next((Esu(id=esu_id, name=r["name"], species=r["species"] or "") for r in met), None)


def _side(years: Sequence[AgedYear], usual: AgeRange) -> int:
    """-1 if these years together are too young to be true, 1 if too old, and otherwise 0."""
    mean = mean_age(years)
    if usual.lowest <= mean <= usual.highest:
        return 0
    is_young = mean < usual.lowest
    rare = fmean(
        sum(
            share
            for age, share in year.shares.items()
            if (age < usual.youngest if is_young else age > usual.oldest) and not year.is_small
        )
        for year in years
    )
    margin = ONE_YEAR_MARGIN / sum(0.5 if year.is_small else 1 for year in years)
    beyond = usual.lowest - mean if is_young else mean - usual.highest
    # Real jacks do not drive out the oldest fish.
    has_oldest = any(max(year.shares) >= usual.oldest for year in years)
    if is_young:
        is_telling = rare >= _TOO_MANY_YOUNGER and (len(years) > 1 or not has_oldest)
    else:
        is_telling = rare >= _TOO_MANY_OLDER
    return (-1 if is_young else 1) if is_telling or beyond > margin + 1e-9 else 0


def _each_series(years: Sequence[AgedYear]) -> Iterator[list[AgedYear]]:
    return (list(series) for _, series in groupby(years, lambda year: year[:3]))


def _side_of_most(years: Sequence[AgedYear], ranges: Ranges) -> int:
    """The side on which half or more of a file's series are impossible, or else 0."""
    judged = [year for year in years if year[:2] in ranges and year.shift is None]
    sides = [_side(series, ranges[series[0][:2]]) for series in _each_series(judged)]
    return next((side for side in (-1, 1) if 2 * sides.count(side) >= max(len(sides), 3)), 0)


def _impossible(series: Sequence[AgedYear], usual: AgeRange, suspected: int) -> list[AgedYear]:
    """The whole series, or else the runs and single years that cannot be true.

    A series that is possible, but would be more usual a year on, goes whole if a quarter of its
    years cannot be true, or if the file's other series show that its columns are out that way.
    """
    found = []
    for outside, run in groupby(series, lambda year: _outside(year, usual)):
        years = list(run)
        if outside and len(years) >= SHORTEST_RUN and _side(years, usual):
            found += years
        elif outside:
            found += [year for year in years if _side([year], usual)]
    off = mean_age(series) - usual.usual
    leaning = (off > 0.5) - (off < -0.5)
    is_like_the_rest = leaning == suspected and series[0].shift is None
    is_riddled = 4 * len(found) >= max(len(series), SHORTEST_RUN)
    if side := _side(series, usual) or leaning * (is_like_the_rest or is_riddled):
        sound = _sound_end(series, usual, side)
        return [year for year in series if year.year not in sound]
    return found


def _outside(year: AgedYear, usual: AgeRange) -> int:
    return (year.mean > usual.highest) - (year.mean < usual.lowest)


def _sound_end(series: Sequence[AgedYear], usual: AgeRange, side: int) -> set[int]:
    """Two or more years at either end, all within the range, where the labels changed."""
    sound: set[int] = set()
    for years in (series, series[::-1]):
        outside, run = next(groupby(years, lambda year: _outside(year, usual)))
        end = list(run)
        if not outside and len(end) > 1 and side * (mean_age(end) - usual.usual) < 0.3:
            sound |= {year.year for year in end}
    return sound


def _warned_together(
    years: Sequence[AgedYear], ranges: Ranges, suspected: int
) -> Iterator[tuple[list[AgedYear], bool]]:
    """An ESU's impossible years by series and side, each with whether that is all of the series.

    If all of the ESU's ages are out by the same number of years, they make one group.
    """
    groups: list[tuple[list[AgedYear], bool]] = []
    for series in _each_series(years):
        usual = ranges[series[0][:2]]
        open_to_doubt = [year for year in series if year.shift != 0]
        found = _impossible(open_to_doubt, usual, suspected) if open_to_doubt else []
        by_side = defaultdict(list)
        for year in found:
            by_side[year.mean < usual.usual].append(year)
        if len(found) == len(series):
            groups.append((found, True))
        else:
            groups += [(group, False) for group in by_side.values()]
    is_all = sum(len(group) for group, whole in groups if whole) == len(years)
    if is_all and len({_years_out(group, ranges[group[0][:2]]) for group, _ in groups}) == 1:
        groups = [(list(years), True)]
    yield from groups


def _years_out(years: Sequence[AgedYear], usual: AgeRange) -> int:
    """The years that, added to each age, bring the mean nearest to the usual one."""
    off = usual.usual - mean_age(years)
    return round(off) or (1 if off > 0 else -1)


def _message(
    group: Sequence[AgedYear],
    whole: bool,
    of_esu: Sequence[AgedYear],
    esu: Esu,
    usual: AgeRange,
    file_name: str,
) -> str:
    first, by = group[0], _years_out(group, usual)
    labels = sorted({age - (year.shift or 0) for year in group for age in year.shares})
    ages = f"ages {labels[0]} to {labels[-1]}" if labels[1:] else f"age {labels[0]}"
    is_within = usual.lowest <= mean_age(group) <= usual.highest
    expected = f"about {usual.usual:g}" if is_within else f"{usual.lowest:g} to {usual.highest:g}"
    found = (
        f"The ages of {year_ranges(year.year for year in group)} "
        f"({lines_named((line for year in group for line in year.lines), 5)}) are held back, and "
        f"no analysis uses them. The file gives {ages}, with a mean of {mean_age(group):.1f}"
        f"{' after the shift in salmon.toml' if first.shift else ''}, and these {esu.name} "
        f"return at a mean age of {expected}. The age columns seem to be "
        f"{counted(abs(by), 'year')} too {'young' if by > 0 else 'old'}."
    )
    if first.shift:
        return f"{found} Correct or remove the line under [age_shifts], and ingest the file again."
    if esu.species == "steelhead" and by > 1:
        found += (
            " They may be years at sea, which no shift turns exactly into total ages, since "
            "steelhead smolts leave at several ages."
        )
    path: list[str | None] = [esu.id]
    if len({year.population for year in group}) == 1:
        has_rivals = len({y.series for y in of_esu if y.population == first.population}) > 1
        is_one = len({year.series for year in group}) == 1
        path += [first.population, first.series if has_rivals and is_one else None]
    line = setting_line(file_name, path, () if whole else (year.year for year in group), by)
    return f"{found} To shift them, {remedy(line)}"


def _warn(batch: Batch, group: Sequence[AgedYear], message: str) -> None:
    populations = {year.population for year in group}
    about: dict[str, Any] = {"population": populations.pop()} if len(populations) == 1 else {}
    batch.warn(
        Code.AGES_HELD_BACK,
        message,
        min(min(year.lines) for year in group),
        row_count=len(group),
        dataset="age_composition",
        esu=group[0].esu,
        year=min(year.year for year in group),
        years=[year.year for year in group],
        **about,
    )
