"""The section on the change in productivity between the broods before and after the dams."""

from dataclasses import dataclass
from functools import partial

from salmon.pipeline import Result, Study
from salmon.pipeline.analysis import Naming
from salmon.pipeline.columns import of_population
from salmon.pipeline.productivity.cutoffs import CutoffFit, CutoffMeans
from salmon.pipeline.productivity.periods import BroodIndex, PeriodTest, ToPresent
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE, Periods
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.productivity.series import (
    BROOD_YEARS,
    CHANGE,
    Tally,
    besides,
    filled,
    forest,
    label_of,
    period_tests,
    profiled,
    tally,
)
from salmon.reports.charts import Axis, Chart, Line, Mark, Panel, Rule
from salmon.reports.charts.marks import FAINT
from salmon.reports.noted import Noted

FELL, ROSE = PeriodTest.change_upper.col < 0, PeriodTest.change_lower.col > 0
DESPITE_STREAKS = PeriodTest.adjusted_p.col < 0.05


class _CutoffSide(CutoffFit, CutoffMeans):
    """A period's Ricker curve beside its means."""


@dataclass(frozen=True)
class BeforeAndAfter:
    main: PeriodTest
    is_whole_run: bool
    periods: Periods | None
    fell: Tally | None
    rose: Tally | None
    fell_if_independent: Tally | None
    rose_if_independent: Tally | None
    broods_since: int
    broods_below: int
    indices: Chart
    changes: Chart | None
    tests: Listing
    cutoffs: Listing
    present: ToPresent | None
    adds_hatchery: bool
    to_present: Listing
    notes: Noted


def _before_and_after(study: Study) -> BeforeAndAfter | None:
    if not study.esu.periods:
        return None
    result = study.run("periods")
    tests, main = period_tests(
        study, result, "at least three broods from before the dams and three after"
    )
    others = besides(study, tests, main.population)
    since = of_population(result.rows(BroodIndex), main.population).where(
        BroodIndex.brood_year.col >= main.after_first
    )
    comparisons = result.rows(ToPresent).having(ToPresent.change)
    return BeforeAndAfter(
        main=main,
        is_whole_run=main.population == AGGREGATE,
        periods=study.esu.periods.get("population"),
        fell=tally(study, others, FELL & DESPITE_STREAKS),
        rose=tally(study, others, ROSE & DESPITE_STREAKS),
        fell_if_independent=tally(study, others, FELL),
        rose_if_independent=tally(study, others, ROSE),
        broods_since=len(since),
        broods_below=len(since.where(BroodIndex.survival_index.col < 0)),
        indices=indices_chart(study, result.rows(BroodIndex), main),
        changes=changes_chart(study, tests) if others else None,
        tests=Listing(result.rows(PeriodTest)),
        cutoffs=_cutoffs(result, main),
        present=comparisons.first(),
        adds_hatchery="with-hatchery" in comparisons.values(ToPresent.comparison),
        to_present=_to_present(comparisons),
        notes=Noted(study, result.notes),
    )


def indices_chart(study: Naming, indices: Rows[BroodIndex], main: PeriodTest) -> Chart:
    def line(broods: Rows[BroodIndex], label: str, style: int = 0) -> Line:
        years = broods.values(BroodIndex.brood_year)
        name = label_of(study, broods[0].population)
        return Line(years, broods.values(BroodIndex.survival_index), label, style, name)

    series = indices.grouped_by(BroodIndex.population)
    own = series.pop(main.population)
    marks: list[Mark] = [
        *(line(other, "Other series", FAINT) for other in series.values()),
        Rule(0, label="Level of the early period"),
        Rule(filled(main.after_first) - 0.5, "x", "Start of the late period", 1),
        line(own, label_of(study, main.population)),
    ]
    y = Axis(
        "Survival rate index",
        name="Survival rate index (natural log of survival relative to the early period)",
    )
    return Chart([Panel(marks, BROOD_YEARS, y)], panel_height=130)


def changes_chart(study: Naming, tests: Rows[PeriodTest]) -> Chart:
    groups = {
        "Crowding alike in both periods": tests.where(PeriodTest.reason.col.is_null()),
        "Crowding differs between periods": tests.where(PeriodTest.reason.col.is_not_null()),
    }
    fields = PeriodTest.change, PeriodTest.adjusted_change_lower, PeriodTest.adjusted_change_upper
    highest = max(1.0, 1.1 * max(tests.known(PeriodTest.change)))
    axis = Axis("Change in productivity", percent=True, limits=(-1, highest))
    return forest(study, tests.values(PeriodTest.population), groups, fields, axis)


def _cutoffs(result: Result, main: PeriodTest) -> Listing:
    fits = of_population(result.rows(CutoffFit), main.population)
    sides = fits.where(CutoffFit.model.col == "ricker").having(CutoffFit.first_year)
    key: list[str] = [CutoffFit.population, CutoffFit.cutoff, CutoffFit.period]
    joined = sides.frame.join(result.rows(CutoffMeans).frame, on=key, maintain_order="left")
    return Listing(
        Rows(_CutoffSide, joined),
        [
            Column("Broods", fmt.span_of, numeric=False),
            field_column(CutoffMeans.mean_spawners, fmt.fish),
            field_column(CutoffMeans.mean_sar, partial(fmt.percent, decimals=1)),
            *map(profiled, (CutoffFit.productivity, CutoffFit.s_max, CutoffFit.s_msy)),
        ],
    )


def _to_present(comparisons: Rows[ToPresent]) -> Listing:
    def spawners(row: ToPresent) -> str:
        return "hatchery fish added" if row.comparison == "with-hatchery" else "as counted"

    return Listing(
        comparisons,
        [
            Column("Late broods", fmt.span_of, numeric=False),
            Column("Spawners", spawners, numeric=False),
            Column("Crowding", lambda row: "differs" if row.reason else "alike", numeric=False),
            CHANGE,
            Column("P, allowing for streaks", lambda row: fmt.p_value(row.adjusted_p)),
        ],
    )


SECTION = Section("productivity/periods", _before_and_after)
