"""Two sources whose ages for one population and the same years lie a whole year apart.

A dispute is a fact about two loads, found when the second arrives, and holds while both are in
force. Each pair is judged alone, so the order of loading cannot matter.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby
from operator import attrgetter
from statistics import median

import polars as pl

from salmon.ingest.ages.one_file import AgedYear, aged_years, mean_age, with_sources
from salmon.ingest.ages.shifts import remedy, setting_line
from salmon.notice_codes import Code
from salmon.registry.ages import age_range
from salmon.warehouse import Warehouse
from salmon.warehouse.age_verdicts import append_verdicts, own_verdicts
from salmon.warehouse.datasets import AGES_ON_A_LINE
from salmon.warehouse.loads import Notice, append_notices
from salmon.wording import counted, lines_named, year_ranges

# Mean ages this far apart are a year apart. Sound sources differ by a fifth of a year.
A_YEAR = 0.75
# So many shared years, three in four of them apart, show that a whole series is shifted.
FEWEST_YEARS = 3
# With fewer, the shares themselves must match once shifted, to within this sum of differences.
_SAME_SHARES = 0.1
# One source must be this much nearer than the other to the usual mean age to be believed.
CLEARLY_NEARER = 0.2

# The years that may be disputed, in the populations where some source is a year from this load.
_RIVALS = f"""WITH usable AS (
    FROM observations.age_composition JOIN meta.active_loads USING (load_id)
    ANTI JOIN (FROM meta.age_verdicts WHERE verdict = 'impossible')
        USING ({", ".join(AGES_ON_A_LINE)})
), means AS (
    SELECT load_id, esu, population, year, sum(age * share) / nullif(sum(share), 0) AS mean
    FROM usable GROUP BY load_id, esu, population, series, agency, year
), apart AS (
    SELECT esu, population FROM means GROUP BY esu, population, year
    HAVING bool_or(load_id = $1) AND max(mean) - min(mean) >= {A_YEAR}
)
FROM usable SEMI JOIN apart USING (esu, population)"""


@dataclass(frozen=True)
class Source:
    """One load's series for one population."""

    load_id: int
    years: dict[int, AgedYear]
    is_published: bool
    # Whether its load has another series for the population.
    has_rivals: bool


def hold_back_disputed(warehouse: Warehouse, load_id: int) -> list[Notice]:
    """Record the disputes that this load brings, and return the warnings to show with it."""
    rivals = warehouse.frame(_RIVALS, [load_id])
    shown: list[Notice] = []
    for sources in _sources(rivals):
        for first, second in combinations(sources, 2):
            if load_id in (first.load_id, second.load_id) and (apart := _apart(first, second)):
                shown += _settle(warehouse, first, second, *apart, arriving=load_id)
    return shown


def _sources(rivals: pl.DataFrame) -> list[list[Source]]:
    """Those of each population, in order of load and series."""
    sources = defaultdict(list)
    for of_load in rivals.sort("load_id").partition_by("load_id"):
        ages = with_sources(of_load)
        load_id, is_published = ages["load_id"][0], ages["authority"][0] == "published"
        series = Counter(row[:2] for row in ages[["esu", "population", "series"]].unique().rows())
        for key, years in groupby(aged_years(ages), attrgetter("esu", "population", "series")):
            by_year = {year.year: year for year in years}
            sources[key[:2]].append(Source(load_id, by_year, is_published, series[key[:2]] > 1))
    return [sources[population] for population in sorted(sources)]


def _apart(first: Source, second: Source) -> tuple[int, list[int] | None] | None:
    """How many years older the second's fish are, and in which years: None for all."""
    pairs = {
        year: (own, second.years[year]) for year, own in first.years.items() if year in second.years
    }
    gaps = {
        year: b.mean - a.mean for year, (a, b) in pairs.items() if not (a.is_small or b.is_small)
    }
    if len(gaps) >= FEWEST_YEARS and abs(gap := median(gaps.values())) >= A_YEAR:
        agreeing = sum(each * gap > 0 and abs(each) >= 0.5 for each in gaps.values())
        if 4 * agreeing >= 3 * len(gaps):
            return round(gap), None
    # A column's shares copied under the next age cannot be chance, if the year has several ages.
    copied = {
        year: by
        for year, (a, b) in pairs.items()
        if (by := round(b.mean - a.mean)) and len(a.shares) > 1 and _is_copy(a, b, by)
    }
    if len(set(copied.values())) != 1:
        return None
    is_all = len(copied) == len(pairs)
    if not is_all and len(copied) < FEWEST_YEARS:
        return None
    return next(iter(copied.values())), None if is_all else sorted(copied)


def _is_copy(first: AgedYear, second: AgedYear, by: int) -> bool:
    ages = {*first.shares, *(age - by for age in second.shares)}
    apart = sum(abs(first.shares.get(age, 0) - second.shares.get(age + by, 0)) for age in ages)
    return apart <= _SAME_SHARES and not (first.is_small or second.is_small)


def _settle(
    warehouse: Warehouse,
    first: Source,
    second: Source,
    by: int,
    only: list[int] | None,
    *,
    arriving: int,
) -> Iterator[Notice]:
    shared = only or sorted(first.years.keys() & second.years.keys())
    some = first.years[shared[0]]
    esu = warehouse.registry().esus.get(some.esu)
    usual = age_range(esu, some.population) if esu else None
    for own, other, shift in ((first, second, by), (second, first, -by)):
        if _is_vouched_for(warehouse, own, shared):
            continue
        means = [mean_age([source.years[year] for year in shared]) for source in (own, other)]
        further = abs(means[0] - usual.usual) - abs(means[1] - usual.usual) if usual else 0
        if _is_vouched_for(warehouse, other, shared):
            why = "Those are " + (
                "published" if other.is_published else "vouched for in salmon.toml"
            )
            why += ", and stay in use."
        elif usual and further >= CLEARLY_NEARER:
            why = f"Those are nearer the usual {usual.usual:g}, and stay in use."
        elif further > -CLEARLY_NEARER:
            nearer = f"neither is clearly nearer the usual {usual.usual:g}" if usual else ""
            why = (
                f"Both are possible, and {nearer or 'the usual ages of the species are not known'}"
                ", so there is no telling which is right, and both are held back."
            )
        else:
            continue
        contrast = (
            f"In {year_ranges(shared)} their mean is {means[0]:.1f}, which is "
            f"{counted(abs(shift), 'year')} {'younger' if shift > 0 else 'older'} than the "
            f"{means[1]:.1f} of {_name(warehouse, other, own)}. {why}"
        )
        notice = _hold_back(warehouse, own, other, only, contrast, shift)
        if own.load_id == arriving:
            yield notice
        else:
            # It is printed under the arriving file's name, so it must give its own.
            message = f"In {_file_name(warehouse, own)}, loaded earlier: {notice.message}"
            yield Notice(
                "warning", message, esu=notice.esu, population=notice.population, code=notice.code
            )


def _hold_back(
    warehouse: Warehouse, own: Source, other: Source, only: Sequence[int] | None, why: str, by: int
) -> Notice:
    years = [own.years[year] for year in only or own.years]
    first, lines = years[0], [line for year in years for line in year.lines]
    path = (first.esu, first.population, first.series if own.has_rivals else None)
    line = setting_line(_file_name(warehouse, own), path, only or (), by)
    message = (
        f"The ages of {year_ranges(year.year for year in years)} ({lines_named(lines, 5)}) are "
        f"held back, and no analysis uses them. {why} To shift these, {remedy(line)}"
    )
    notice = Notice(
        "warning",
        message,
        len(years),
        min(lines),
        dataset="age_composition",
        esu=first.esu,
        population=first.population,
        year=first.year,
        code=Code.AGES_HELD_BACK,
        years=[year.year for year in years],
    )
    verdicts = [v for year in years for v in year.verdicts("disputed", message, other.load_id)]
    append_verdicts(warehouse, own.load_id, verdicts)
    told = "SELECT true FROM meta.notices WHERE load_id = ? AND message = ?"
    if not warehouse.value(told, [own.load_id, message]):
        append_notices(warehouse, own.load_id, [notice], found_by="dispute")
    return notice


def _is_vouched_for(warehouse: Warehouse, source: Source, years: Sequence[int]) -> bool:
    stated = own_verdicts(warehouse, source.load_id)
    needed = {verdict for year in years for verdict in source.years[year].verdicts("stated")}
    return source.is_published or needed <= stated


def _file_name(warehouse: Warehouse, source: Source) -> str:
    query = "SELECT file_name FROM meta.loads WHERE load_id = ?"
    return str(warehouse.value(query, [source.load_id]))


def _name(warehouse: Warehouse, other: Source, own: Source) -> str:
    if other.load_id == own.load_id:
        return f"this file's series '{next(iter(other.years.values())).series}'"
    name = _file_name(warehouse, other)
    return f"another version of {name}" if name == _file_name(warehouse, own) else name
