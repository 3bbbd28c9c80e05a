"""The section on the two published tests of density dependence, side by side."""

from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.productivity.periods import DensitySlope
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.productivity.series import (
    Tally,
    fitted_rows,
    forest,
    populations_in,
    tally,
)
from salmon.reports.charts import Axis, Chart

_TESTS = {"recent": "Recent-brood test", "by-period": "Two-period test"}
_WIDEST = 4.0
_CLEAR = DensitySlope.slope_upper.col < 0
# Parts of populations are of the kind `index` too, but the published test was not run on those.
_IS_INDEX_STOCK = DensitySlope.population.col.str.starts_with("index-")
_EFFECT = (
    DensitySlope.density_effect,
    DensitySlope.density_effect_lower,
    DensitySlope.density_effect_upper,
)


@dataclass(frozen=True)
class Outcome:
    """One test. It counts populations if it was run on any, and otherwise every series."""

    clear: Tally | None
    first_year: int
    last_year: int
    places: list[str]


@dataclass(frozen=True)
class Crowding:
    recent: Outcome | None
    two_period: Outcome | None
    has_periods: bool
    year_explains_more: Tally | None
    index_stocks: Tally | None
    chart: Chart
    slopes: Listing


def _crowding(study: Study) -> Crowding:
    every = study.run("periods").rows(DensitySlope).where(DensitySlope.test.col.is_in(list(_TESTS)))
    lacks = "at least six recent broods that differ in their number of spawners"
    tests = fitted_rows(every, DensitySlope.slope, DensitySlope.reason, lacks)
    if populations := populations_in(study, tests).values(DensitySlope.population):
        # Parts and groups of populations would repeat them, so they go only to the data files.
        is_drawn = DensitySlope.population.col.is_in([AGGREGATE, *populations]) | _IS_INDEX_STOCK
        tests = tests.where(is_drawn)
    by_test = {label: tests.where(DensitySlope.test.col == name) for name, label in _TESTS.items()}
    recent, two_period = by_test.values()
    effects = tests.known(DensitySlope.density_effect)
    limits = (min([-_WIDEST, *effects]) - 0.1, max([_WIDEST / 2, *effects]) + 0.1)
    axis = Axis(
        "Effect of crowding",
        limits=limits,
        name="Effect of crowding on the natural log of recruits per spawner",
    )
    by_year = DensitySlope.year_r_squared.col > DensitySlope.r_squared.col
    return Crowding(
        recent=_outcome(study, recent),
        two_period=_outcome(study, two_period),
        has_periods=bool(study.esu.periods),
        year_explains_more=tally(study, populations_in(study, recent) or recent, by_year),
        index_stocks=tally(study, recent.where(_IS_INDEX_STOCK), _CLEAR),
        chart=forest(study, tests.values(DensitySlope.population), by_test, _EFFECT, axis),
        slopes=Listing(every),
    )


def _outcome(study: Study, rows: Rows[DensitySlope]) -> Outcome | None:
    if not rows:
        return None
    rows = populations_in(study, rows) or rows
    return Outcome(
        clear=tally(study, rows, _CLEAR),
        first_year=min(rows.known(DensitySlope.first_year)),
        last_year=max(rows.known(DensitySlope.last_year)),
        places=sorted({row.recruits for row in rows}),
    )


SECTION = Section("productivity/crowding", _crowding)
