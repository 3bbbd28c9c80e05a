"""The section on a Ricker curve whose productivity drifts from brood to brood."""

from collections import Counter
from dataclasses import dataclass
from statistics import multimode

from salmon.pipeline import Result, Study
from salmon.pipeline.columns import of_population
from salmon.pipeline.productivity.stock_recruit import DriftFit, DriftLevel
from salmon.pipeline.tables import Rows
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.productivity.series import (
    BROOD_YEARS,
    Tally,
    besides,
    curve_fits,
    featured,
    fitted_rows,
    label_of,
    smolt_curve_fits,
    tally,
)
from salmon.reports.charts import Axis, Band, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.charts.marks import PALE
from salmon.reports.noted import Noted

_PER_SPAWNER = Axis("Recruits per spawner", log=True)
_DRIFTED = DriftFit.drift_p.col < 0.05


@dataclass(frozen=True)
class Course:
    """One series' productivity through time, with its highest and lowest broods."""

    population: str
    recruits: str
    drifted: bool
    levels: Rows[DriftLevel]
    highest: DriftLevel
    lowest: DriftLevel


@dataclass(frozen=True)
class Drift:
    courses: list[Course]
    close_up: Chart
    drifted: Tally | None
    low_decade: int | None
    low_then: int
    together: Chart | None
    together_recruits: str
    not_drawn: int
    fits: Listing
    levels: Listing
    notes: Noted


def _drift(study: Study) -> Drift:
    # The drifting curve takes every brood. `late` only lets it share the curves' run.
    result = curve_fits(study, late=bool(study.esu.periods))
    lacks = "at least twelve complete broods that differ in their number of spawners"
    fits = fitted_rows(result.rows(DriftFit), DriftFit.drift_sd, DriftFit.reason, lacks)
    main = featured(study, {fit.population: fit.n for fit in fits})
    courses, notes = _courses(result, main), list(result.notes)
    smolts = smolt_curve_fits(study) if courses[0].recruits != "smolts" else None
    if smolts is not None and (of_smolts := _courses(smolts, main)):
        courses += of_smolts
        notes += [note for note in smolts.notes if note.population == main]
    others = besides(study, fits, main)
    lows = Counter(year // 10 * 10 for year in others.where(_DRIFTED).known(DriftFit.lowest_year))
    low_decade, low_then = lows.most_common(1)[0] if lows else (None, 0)
    usual = min(multimode(others.values(DriftFit.recruits)), default=courses[0].recruits)
    alike = others.where(DriftFit.recruits.col == usual)
    return Drift(
        courses=courses,
        close_up=Chart([_close_up(course) for course in courses], len(courses), 135),
        drifted=tally(study, others, _DRIFTED),
        low_decade=low_decade,
        low_then=low_then,
        together=_together(study, alike, result.rows(DriftLevel)) if alike else None,
        together_recruits=usual,
        not_drawn=len(others) - len(alike),
        fits=Listing(fits),
        levels=Listing(result.rows(DriftLevel)),
        notes=Noted(study, notes),
    )


def _courses(result: Result, population: str) -> list[Course]:
    """The series' course, if one could be fitted."""
    levels = of_population(result.rows(DriftLevel), population)
    by_year = {level.brood_year: level for level in levels}
    fits = of_population(result.rows(DriftFit), population)
    drifted = bool(fits.where(_DRIFTED))
    return [
        Course(population, fit.recruits, drifted, levels, by_year[high], by_year[low])
        for fit in fits
        if (high := fit.highest_year) and (low := fit.lowest_year)
    ]


def _one_for_one(recruits: str) -> list[Mark]:
    return [] if recruits == "smolts" else [Rule(1, label="One recruit per spawner")]


def _close_up(course: Course) -> Panel:
    levels = course.levels
    years = levels.values(DriftLevel.brood_year)
    lower, upper = map(
        levels.values, (DriftLevel.productivity_lower, DriftLevel.productivity_upper)
    )
    marks = [
        Band(years, lower, upper, style=PALE, name="95% limits"),
        *_one_for_one(course.recruits),
        Line(years, levels.values(DriftLevel.productivity), "Modeled productivity", 1),
        Points(years, levels.values(DriftLevel.brood_productivity), "Single broods"),
    ]
    title = "Smolts" if course.recruits == "smolts" else "Adults"
    return Panel(marks, BROOD_YEARS, _PER_SPAWNER, title)


def _together(study: Study, fits: Rows[DriftFit], levels: Rows[DriftLevel]) -> Chart:
    """A line for each series. A few are named, and many are drawn alike."""
    series = levels.grouped_by(DriftLevel.population)
    is_few = len(fits) <= 5
    lines = [
        Line(
            series[name].values(DriftLevel.brood_year),
            series[name].values(DriftLevel.productivity),
            label_of(study, name) if is_few else "",
            style if is_few else PALE,
            label_of(study, name),
        )
        for style, name in enumerate(fits.values(DriftFit.population))
    ]
    marks = [*lines, *_one_for_one(fits[0].recruits)]
    return Chart([Panel(marks, BROOD_YEARS, _PER_SPAWNER)], panel_height=130)


SECTION = Section("productivity/drift", _drift)
