"""The section on redd counts: their history, how they track spawners, and provisional years."""

from dataclasses import dataclass
from functools import partial

from salmon.pipeline import Result, Study
from salmon.pipeline.reconstruction.broods import Brood
from salmon.pipeline.reconstruction.redd_tracking import (
    FEWEST_YEARS_COMPARED,
    REDD_TABLES,
    OfTransects,
    ReddCount,
    ReddTotal,
    ReddTracking,
    tracked_redds,
)
from salmon.pipeline.reconstruction.redds import LOOSEST_CALIBRATION, ReddExpansion
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.reconstruction.broods import MOST_TABLE_ROWS, brood_table_if_any
from salmon.reports.chapters.status.series import name_column
from salmon.reports.charts import FAINT, PAGE_WIDTH, Axis, Bars, Chart, Mark, Panel, Points
from salmon.reports.noted import Noted, printed_name

_HALF_WIDTH = 245
_two_digits = partial(fmt.significant, digits=2)
_two_places = partial(fmt.number, decimals=2)


@dataclass(frozen=True)
class Agreement:
    """The series with enough years to judge, by what was found."""

    judged: Rows[ReddTracking]
    tracking: Rows[ReddTracking]
    unclear: Rows[ReddTracking]
    usable: Rows[ReddTracking]


@dataclass(frozen=True)
class Redds:
    surveyed: list[str]
    are_populations: bool
    index_only: bool
    totals: Rows[ReddTotal]
    steady: Rows[ReddTotal]
    found: Agreement
    on_index: Agreement | None
    history: Chart | None
    scatter: Chart | None
    table_of_tracking: Listing | None
    all_tracking: Listing
    all_counts: Listing
    provisional: Listing
    notes: Noted
    fewest_years: int = FEWEST_YEARS_COMPARED
    loosest: int = LOOSEST_CALIBRATION


def _redds(study: Study) -> Redds | None:
    # Redds are shown even where there are no spawners to make a brood table from.
    result = brood_table_if_any(study) or Result.of(
        (*REDD_TABLES, ReddExpansion), tracked_redds(study, Rows(Brood))
    )
    every_count, every_tracking = result.rows(ReddCount), result.rows(ReddTracking)
    if not every_count:
        return None
    index_only = "all" not in every_count.values(ReddCount.transects)
    on_index = OfTransects.transects.col == "index"
    shown = on_index if index_only else ~on_index
    counts, totals = every_count.where(shown), result.rows(ReddTotal).where(shown)
    surveyed = list(counts.grouped_by(ReddCount.population))
    found = _agreement(every_tracking.where(shown))
    scatter = _scatter(study, counts) if found.judged else None
    return Redds(
        surveyed=surveyed,
        are_populations=all(study.populations[name].kind == "population" for name in surveyed),
        index_only=index_only,
        totals=totals,
        steady=totals.having(ReddTotal.steady_redds),
        found=found,
        on_index=None if index_only else _agreement(every_tracking.where(on_index)),
        history=_history(totals, _HALF_WIDTH if scatter else PAGE_WIDTH),
        scatter=scatter,
        table_of_tracking=_tracking(study, found.judged)
        if len(found.judged) <= MOST_TABLE_ROWS
        else None,
        all_tracking=Listing(every_tracking),
        all_counts=Listing(every_count),
        provisional=_provisional(study, result.rows(ReddExpansion)),
        notes=Noted(study, result.notes),
    )


def _agreement(rows: Rows[ReddTracking]) -> Agreement:
    judged = rows.having(ReddTracking.correlation)
    is_clear = ReddTracking.correlation_lower.col > 0
    return Agreement(
        judged,
        judged.where(is_clear),
        judged.where(~is_clear),
        judged.where(ReddTracking.usable.col).sorted_by(ReddTracking.fish_per_redd),
    )


def _history(totals: Rows[ReddTotal], width: float) -> Chart | None:
    if len(totals) < 3:
        return None
    years, redds = totals.values(ReddTotal.year), totals.values(ReddTotal.redds)
    steady = totals.values(ReddTotal.steady_redds)
    marks: list[Mark] = [Bars(years, redds, name="All surveyed")]
    if totals.known(ReddTotal.steady_redds) and steady != redds:
        marks = [
            Bars(years, redds, "All surveyed", FAINT, overlaid=True),
            Bars(years, steady, "Surveyed every year", overlaid=True),
        ]
    panel = Panel(marks, Axis("Year", years=True), Axis("Redds", zero=True))
    return Chart([panel], panel_height=135, width=width)


def _scatter(study: Study, counts: Rows[ReddCount]) -> Chart:
    paired = counts.where(ReddCount.spawners.col > 0, ReddCount.redds.col > 0)
    each = [f"{printed_name(study, row.population)}, {row.year}" for row in paired]
    points = Points(
        paired.values(ReddCount.expanded_redds), paired.values(ReddCount.spawners), each=each
    )
    redds = Axis("Redds", log=True, name=ReddCount.expanded_redds.label)
    panel = Panel([points], redds, Axis("Adult spawners", log=True))
    return Chart([panel], panel_height=150, width=_HALF_WIDTH)


def _tracking(study: Study, judged: Rows[ReddTracking]) -> Listing:
    return Listing(
        judged,
        [
            name_column(study),
            field_column(ReddTracking.paired_years, fmt.number),
            Column("Correlation", lambda row: fmt.with_limits(row, "correlation", _two_places)),
            Column(
                "Spawners per redd", lambda row: fmt.with_limits(row, "fish_per_redd", _two_digits)
            ),
        ],
    )


def _provisional(study: Study, expanded: Rows[ReddExpansion]) -> Listing:
    return Listing(
        expanded.where(ReddExpansion.population.col.is_last_distinct()),
        [
            name_column(study),
            field_column(ReddExpansion.year, fmt.year),
            field_column(ReddExpansion.redds, fmt.number),
            field_column(ReddExpansion.transects, str),
            Column("Spawners per redd", lambda row: _two_places(row.fish_per_redd)),
            field_column(ReddExpansion.method, str),
            Column(
                "Spawners (95% limits)",
                lambda row: fmt.with_interval(*map(fmt.fish, (row.spawners, row.lower, row.upper))),
            ),
        ],
    )


SECTION = Section("reconstruction/redds", _redds)
