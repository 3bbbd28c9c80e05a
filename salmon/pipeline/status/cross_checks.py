"""`salmon analyze cross-checks`: the report's figures against every independent count held."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from salmon.analyses.arrays import Floats
from salmon.analyses.status import metrics
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.status.combined_spawners import Combined, combine
from salmon.pipeline.status.counts import for_selected
from salmon.pipeline.status.observed import all_series
from salmon.pipeline.status.recent import CHANGE_YEARS, DECADE, Estimate, Recent
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import AGGREGATE
from salmon.wording import year_ranges

Kind = Literal[
    "natural within total",
    "whole above part",
    "members within group",
    "sum within run",
    "one-year change",
    "five-year change",
    "ten-year change",
    "five-year change in counts",
    "ten-year change in counts",
]

# Counts are rounded, and two agencies' figures for the same fish differ a little.
_SLACK = 0.02
# The years in each span, and between the spans' ends.
_CHANGES: dict[Kind, tuple[int, int]] = {
    "one-year change": (1, 1),
    "five-year change": (CHANGE_YEARS, CHANGE_YEARS),
    "ten-year change": (CHANGE_YEARS, DECADE),
}
_IN_COUNTS: dict[Kind, Kind] = {
    "five-year change in counts": "five-year change",
    "ten-year change in counts": "ten-year change",
}
# The sum's change and the run's disagree if they are this far apart, or in opposite directions
# and the lesser factor apart.
_FAR_APART, _APART = 1.5, 1.25
# Populations with under this share of the fish cannot speak for the sum.
_ENOUGH_FISH = 1 / 3
# A disagreement bears on the ESU's total if it is about this share of the window's fish.
_NOTABLE_SHARE = 0.05


class Check(Row, table="checks"):
    """One figure beside one count that did not make it."""

    check: Field[Kind] = column(
        "Check",
        "natural within total, whole above part, members within group, sum within run, or a "
        "one-year, five-year or ten-year change, of which the last two may be in counts.",
    )
    population: Field[str] = column(
        "Population", "The population or group; aggregate for the sum of the populations."
    )
    year: Field[int] = columns.YEAR
    value: Field[float] = column("Our figure", "In fish; for a change, 1 is a doubling.")
    bound: Field[float] = column(
        "The count", "The count that bounds it, or the change in one series or in the whole run."
    )
    holds: Field[bool] = column("Holds", "Whether the two agree.")


TABLES = (Check,)


def run(study: Study) -> Result:
    recent = Recent(combine(study))
    combined = recent.combined
    checks = Rows(
        Check,
        [
            *_against_totals(study, combined),
            *_against_parts_and_groups(combined),
            *_against_run(study, recent),
            *_against_counted_years(recent),
            *_changes(recent),
        ],
    )
    return Result.of(
        TABLES, [study.narrowed_rows(checks)], for_selected(study, _notes(recent, checks))
    )


def _bounded(
    kind: Kind, whose: str, years: Sequence[int], values: Floats, bounds: Floats
) -> Iterator[Check]:
    side = -1 if kind == "whole above part" else 1
    for at in np.flatnonzero(~np.isnan(bounds)).tolist():
        value, bound = values[at], bounds[at]
        holds = side * (value - bound) <= 1 + _SLACK * bound
        yield Check(
            check=kind, population=whose, year=years[at], value=value, bound=bound, holds=holds
        )


def _along(combined: Combined, fish: Floats) -> Floats:
    """From the years of the counts to those of the model."""
    return np.asarray(fish[..., combined.years - combined.observed.years[0]])


def _against_totals(study: Study, combined: Combined) -> Iterator[Check]:
    """A series that has no hatchery fish in it is a rival estimate, and no total."""
    counts, observed = all_series(study).counts, combined.observed
    for row in np.flatnonzero(observed.is_natural).tolist():
        key = observed.populations[row]
        totals = counts.total[(np.array(counts.populations) == key) & ~counts.natural_only]
        if len(totals):
            most = _along(combined, np.fmax.reduce(totals))
            most[observed.records[row].year[combined.discounted(row)] - combined.years[0]] = np.nan
            yield from _bounded(
                "natural within total", key, combined.years.tolist(), combined.values[row], most
            )


def _against_parts_and_groups(combined: Combined) -> Iterator[Check]:
    observed, years = combined.observed, combined.years.tolist()
    for row, key in enumerate(observed.populations):
        natural = bool(observed.is_natural[row])
        if parts := [one.fish(natural) for one in observed.relatives.parts if key in one.covers]:
            least = _along(combined, np.fmax.reduce(parts))
            yield from _bounded("whole above part", key, years, combined.values[row], least)
    for group in observed.relatives.groups:
        rows = np.isin(observed.populations, group.covers) & observed.is_natural
        if rows.any():
            most = _along(combined, np.where(np.isnan(group.natural), group.total, group.natural))
            yield from _bounded(
                "members within group", group.id, years, combined.values[rows].sum(axis=0), most
            )


def _against_run(study: Study, recent: Recent) -> Iterator[Check]:
    combined, observed = recent.combined, recent.combined.observed
    whole_run = _along(combined, observed.relatives.run.fish(combined.total_origin == "natural"))
    rows = combined.in_total.tolist()
    above = [row for row in rows if not study.populations[observed.populations[row]].below_dam]
    # With nothing counted, the sum is all model, and page one does not show it.
    most = np.where(combined.is_counted[above].any(axis=0), whole_run, np.nan)
    most = np.where(np.isnan(most), np.nan, np.fmax(most, _run_with_jacks(study, combined)))
    yield from _bounded(
        "sum within run",
        AGGREGATE,
        combined.years.tolist(),
        combined.values[above].sum(axis=0),
        most,
    )
    for kind, (span, since) in _CHANGES.items():
        ours, theirs = _our_change(recent, rows, kind), _change_in(recent, whole_run, span, since)
        if ours.value is not None and theirs is not None:
            apart = abs(np.log(max(1 + ours.value, 0.01) / max(1 + theirs, 0.01)))
            holds = apart < np.log(_APART if ours.value * theirs < 0 else _FAR_APART)
            yield Check(
                check=kind,
                population=AGGREGATE,
                year=recent.last_year,
                value=ours.value,
                bound=theirs,
                holds=holds,
            )


def _against_counted_years(recent: Recent) -> Iterator[Check]:
    """The sum's change, beside that of the counts of those that one series covers in both spans."""
    rows = recent.combined.in_total.tolist()
    fish = recent.combined.values[:, recent.window].sum(axis=1)
    for kind, change in _IN_COUNTS.items():
        means = {}
        for row in rows:
            series = recent.counts_by_series(row).values()
            found = (_span_means(recent, counts, *_CHANGES[change]) for counts in series)
            if pair := next(filter(None, found), None):
                means[row] = pair
        ours = _our_change(recent, rows, change).value
        if ours is not None and fish[list(means)].sum() > _ENOUGH_FISH * fish[rows].sum():
            before, after = np.sum(list(means.values()), axis=0)
            yield Check(
                check=kind,
                population=AGGREGATE,
                year=recent.last_year,
                value=ours,
                bound=after / before - 1,
                holds=abs(np.log(max(1 + ours, 0.01) * before / after)) < np.log(_APART),
            )


def _run_with_jacks(study: Study, combined: Combined) -> Floats:
    """Spawners include jacks, and the run in use leaves them out."""
    column = "wild_adults" if combined.total_origin == "natural" else "total_adults"
    with_jacks = study.view("run_count_series").filter("includes_jacks").sort(column)
    by_year = dict(with_jacks.select("year", column).drop_nulls().rows())
    return np.array([by_year.get(year - study.esu.spawning_lag) for year in combined.years], float)


def _changes(recent: Recent) -> Iterator[Check]:
    """A change fails if it is given as clear, and a series went the other way."""
    for row, key in enumerate(recent.combined.observed.populations):
        by_series = recent.counts_by_series(row)
        for kind, (span, since) in _CHANGES.items():
            value, lower, upper = _our_change(recent, [row], kind)
            if value is None or lower is None or upper is None:
                continue
            for counts in by_series.values():
                if (theirs := _change_in(recent, counts, span, since)) is not None:
                    holds = not (theirs < 0 < lower or upper < 0 < theirs)
                    yield Check(
                        check=kind,
                        population=key,
                        year=recent.last_year,
                        value=value,
                        bound=theirs,
                        holds=holds,
                    )


def _our_change(recent: Recent, rows: Sequence[int], kind: Kind) -> Estimate:
    return (
        recent.yearly_change(rows)
        if kind == "one-year change"
        else recent.change(rows, *_CHANGES[kind])
    )


def _change_in(recent: Recent, counts: Floats, span: int, since: int) -> float | None:
    means = _span_means(recent, counts, span, since)
    return means and means[1] / means[0] - 1


def _span_means(
    recent: Recent, counts: Floats, span: int, since: int
) -> tuple[float, float] | None:
    """None unless most years of both spans were counted."""
    ends = recent.last_year - since, recent.last_year
    spans = [counts[recent.combined.span(end - span + 1, end)] for end in ends]
    if any(2 * np.count_nonzero(~np.isnan(each)) <= span for each in spans):
        return None
    before, after = (metrics.geometric_means_with_zeros(each, 1) for each in spans)
    return float(before), float(after)


def _notes(recent: Recent, checks: Rows[Check]) -> Iterator[Note]:
    """One for each check and population that fails. Those on the ESU's total are `notable`."""
    combined, failed = recent.combined, defaultdict(list)
    fish = combined.values[combined.in_total, recent.window].sum()
    for check in checks.where(~Check.holds.col):
        failed[check.check, check.population].append(check)
    for (kind, key), alike in failed.items():
        if kind in _IN_COUNTS:
            value, bound = alike[0].value, alike[0].bound
            message = (
                f"The {_IN_COUNTS[kind]} is {value:+.0%}, but in the counts it is {bound:+.0%}."
            )
            facts = {"check": _IN_COUNTS[kind], "value": value, "bound": bound}
            of_run = checks.where(Check.check.col == _IN_COUNTS[kind], Check.population.col == key)
            facts["run_agrees"] = any(one.holds for one in of_run)
            yield Note("caution", message, key="change_unlike_counts", facts=facts)
            continue
        if kind in _CHANGES:
            first, whose = alike[0], "the whole run" if key == AGGREGATE else "one series"
            message = f"The {kind} is {first.value:+.0%}, but in {whose} it is {first.bound:+.0%}."
            facts = {"check": kind, "value": first.value, "bound": first.bound}
            if key == AGGREGATE:
                yield Note("caution", message, key="change_unlike_run", facts=facts)
            else:
                yield Note("caution", message, key, key="change_unlike_series", facts=facts)
            continue
        in_window = [one for one in alike if recent.first_year <= one.year <= recent.last_year]
        worst = max(in_window or alike, key=lambda one: abs(one.value - one.bound))
        years = year_ranges(one.year for one in alike)
        message = (
            f"The check '{kind}' fails in {years}. In {worst.year} our figure is "
            f"{worst.value:,.0f}, and the count is {worst.bound:,.0f}."
        )
        apart = sum(abs(one.value - one.bound) for one in in_window)
        facts = {"check": kind, "year": worst.year, "value": worst.value, "bound": worst.bound}
        facts |= {"failures": len(alike), "is_recent": bool(in_window)}
        facts["apart"] = abs(worst.value - worst.bound)
        if key == AGGREGATE:
            yield Note("caution", message, years=years, key="sum_above_run", facts=facts)
        else:
            facts["is_notable"] = bool(apart > _NOTABLE_SHARE * fish)
            yield Note("caution", message, key, years, key="figure_beyond_count", facts=facts)


ANALYSIS = Analysis.of("The report's figures against every independent count held.", run, TABLES)
