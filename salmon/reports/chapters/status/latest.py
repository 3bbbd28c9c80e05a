"""Part I: what changed in the latest year, and what is not known."""

from collections import Counter
from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.risk.survival_gap import Action
from salmon.pipeline.status.combined_spawners import CombinedTotal, DiscountedCount, Scale
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.recent import YEARS_FOR_A_VERDICT
from salmon.pipeline.status.run_status import HarvestYear, OceanYear, RunYear, SarYear
from salmon.pipeline.status.viability import EsuViability, Viability
from salmon.pipeline.tables import Field, Rows, column
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, population_column
from salmon.reports.chapter import Chapter, Part, Section
from salmon.reports.chapters.status import recovery
from salmon.reports.chapters.status.run import rows_of
from salmon.reports.chapters.status.standing import (
    Change,
    Standing,
    Years,
    brief_names,
    change_of,
    standing,
)
from salmon.reports.charts import MUTED, Axis, Chart, Intervals, Mark, Panel, Points
from salmon.reports.noted import Noted

_MOST_ROWS_DRAWN, _FEWEST_ROWS_DRAWN = 18, 3
_WIDEST_GAPS = 5
# Gaps that make up less of the uncertainty than this are not worth a table.
_LEAST_SHARE_OF_GAPS = 0.25
# Two series of one population that differ by this factor cannot both be near the truth.
_DOUBTFUL_RATIO = 3


@dataclass(frozen=True)
class Latest:
    """`rose` and `fell` hold the ids of those counted in both years whose change is clear."""

    whole: EsuViability
    year: int
    natural: bool
    change: Change | None
    total_is_known: bool
    counted_twice: int
    rose: list[str]
    fell: list[str]
    chart: Chart | None
    drawn: int
    quasi_extinct: list[str]
    has_their_risks: bool
    total: CombinedTotal
    checks: Noted
    # A change is of the counts alone. Templates of an earlier release ask.
    has_rescaled_values: bool = False


def _latest(study: Study) -> Latest | None:
    status = standing(study)
    year = status.years.last
    # Page one gives the latest counts, and a change between a few fish would mislead.
    if len(status.totals) < 2 or status.rests_on_hatchery:
        return None
    whole, pairs = status.whole, status.in_total.having(Viability.latest_count)
    changes = {row.population: change_of(row, Viability.one_year_change) for row in pairs}
    ways = {key: change.way for key, change in changes.items() if change}
    drawn = pairs.sorted_by(Viability.latest_count, descending=True)[:_MOST_ROWS_DRAWN]
    # One population cannot speak for several.
    has_change = len(pairs) > 1 or whole.in_total == 1
    return Latest(
        whole=whole,
        year=year,
        natural=status.is_natural,
        change=change_of(whole, EsuViability.one_year_change) if has_change else None,
        total_is_known=not status.rests_on_one(year),
        counted_twice=len(pairs),
        rose=[key for key, way in ways.items() if way == "up"],
        fell=[key for key, way in ways.items() if way == "down"],
        chart=_two_years(study, drawn, year) if len(drawn) >= _FEWEST_ROWS_DRAWN else None,
        drawn=len(drawn),
        total=status.latest_total,
        checks=Noted(study, study.run("cross-checks").notes),
        quasi_extinct=[row.population for row in status.populations if row.quasi_extinct],
        has_their_risks=all(r.risk_25 is not None for r in status.populations if r.quasi_extinct),
    )


def _two_years(study: Study, pairs: Rows[Viability], second: int) -> Chart:
    before, after = pairs.values(Viability.previous_count), pairs.values(Viability.latest_count)
    places, first = range(len(pairs)), second - 1
    joining = f"Line from {first} (in the column lower) to {second} (in upper)"
    marks: list[Mark] = [
        Intervals(places, [None] * len(pairs), before, after, style=MUTED, name=joining),
        Points(before, places, str(first), MUTED, hollow=True),
        Points(after, places, str(second)),
    ]
    names = list(brief_names(study, pairs.values(Viability.population), 24).values())
    panel = Panel(marks, Axis("Spawners", zero=True), Axis(categories=names, name="Population"))
    return Chart([panel], panel_height=33 + 10 * len(pairs), width=277)


class _Gap(Viability):
    """A population, with how the ten years of its mean were arrived at."""

    years_rescaled: Field[int] = column("Years rescaled", "From another series.", unit="years")
    years_modeled: Field[int] = column("Years with no count", "In any series.", unit="years")


@dataclass(frozen=True)
class Unknown:
    """The lists hold the ids of populations. `ends` has the last year of each kind of data."""

    whole: EsuViability
    years: Years
    gaps: Listing | None
    share_of_gaps: float
    seldom_counted: list[str]
    uncounted: list[str]
    lost: list[str]
    without_minimum: list[str]
    origin_unknown: list[str]
    doubtful_scales: Rows[Scale]
    set_aside: Rows[DiscountedCount]
    ends: dict[str, int | None]
    has_actions: bool
    populations: Rows[Viability]
    checks: Noted
    notes: Noted
    copied: list[str]


def _unknown(study: Study) -> Unknown:
    status, combined = standing(study), study.run("combined-spawners")
    rows, gaps = status.populations, _gaps(status)
    share_of_gaps = sum(gaps.known(_Gap.share_of_uncertainty))
    covered = coverage(study)
    in_window = DiscountedCount.year.col >= status.whole.window_first_year
    used = {(one.population, one.series) for one in status.window if one.basis == "other series"}
    doubtful = (
        scale
        for scale in combined.rows(Scale)
        if (scale.population, scale.series) in used
        and max(scale.ratio, 1 / scale.ratio) >= _DOUBTFUL_RATIO
    )
    last_years = {
        "run": rows_of(study, "run-status", RunYear).values(RunYear.year),
        "sar": rows_of(study, "run-status", SarYear).values(SarYear.smolt_year),
        "harvest": rows_of(study, "run-status", HarvestYear).values(HarvestYear.year),
        "ocean": rows_of(study, "run-status", OceanYear).values(OceanYear.smolt_year),
    }
    columns: list[Column[_Gap]] = [
        population_column(study),
        Column("Share of the uncertainty", lambda row: fmt.rough_percent(row.share_of_uncertainty)),
        Column("Spawners (95% limits)", lambda row: fmt.with_limits(row, _Gap.abundance, fmt.fish)),
        Column(_Gap.years_modeled.label, lambda row: str(row.years_modeled)),
        *[Column[_Gap](_Gap.years_rescaled.label, lambda row: str(row.years_rescaled))]
        * bool(used),
    ]
    return Unknown(
        whole=status.whole,
        years=status.years,
        gaps=Listing(gaps, columns) if share_of_gaps >= _LEAST_SHARE_OF_GAPS else None,
        share_of_gaps=share_of_gaps,
        seldom_counted=[
            row.population for row in rows if 0 < row.years_counted < YEARS_FOR_A_VERDICT
        ],
        uncounted=[*covered.uncounted, *covered.in_part, *covered.in_group],
        lost=list(covered.lost),
        without_minimum=[row.population for row in rows if row.threshold is None],
        origin_unknown=[row.population for row in rows if row.basis == "total"],
        doubtful_scales=Rows(Scale, doubtful),
        set_aside=combined.rows(DiscountedCount).where(in_window),
        ends={kind: max(years, default=None) for kind, years in last_years.items()},
        has_actions=bool(rows_of(study, "survival-gap", Action)),
        populations=rows,
        checks=Noted(study, study.run("cross-checks").notes),
        notes=Noted(study, combined.notes),
        copied=list(covered.partly_copied),
    )


def _gaps(status: Standing) -> Rows[_Gap]:
    """Of those with years that their reference series did not count, the most uncertain."""
    bases = Counter((value.population, str(value.basis)) for value in status.window)
    ranked = status.populations.where(Viability.share_of_uncertainty.col > 0).sorted_by(
        Viability.share_of_uncertainty, descending=True
    )
    rows = (
        _Gap(
            **vars(row),
            years_rescaled=bases[row.population, "other series"],
            years_modeled=bases[row.population, "modelled"],
        )
        for row in ranked
    )
    with_gaps = [row for row in rows if row.years_rescaled or row.years_modeled]
    return Rows(_Gap, with_gaps[:_WIDEST_GAPS] * (len(ranked) > 1))


CHAPTER = Chapter(
    "status/latest_chapter",
    5,
    [recovery.SECTION, Section("status/latest", _latest), Section("status/unknown", _unknown)],
    Part.STATUS,
)
