"""The section on the five spawner-recruit curves."""

from dataclasses import dataclass
from itertools import groupby

import polars as pl

from salmon.pipeline import Result, Study
from salmon.pipeline.analysis import Naming
from salmon.pipeline.productivity.stock_recruit import CurvePoint, Fit, FittedBrood, ProfilePoint
from salmon.pipeline.tables import Field, Rows, column
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.productivity.series import (
    Tally,
    besides,
    curve_fits,
    filled,
    fitted_rows,
    label_of,
    profiled,
    smolt_curve_fits,
    tally,
)
from salmon.reports.charts import MUTED, Axis, Band, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.noted import Noted

# Each curve's name and style. Style 0 is left for the broods, which were counted.
_CURVES = {
    "ricker": ("Ricker", 1),
    "beverton-holt": ("Beverton-Holt", 2),
    "hockey-stick": ("Hockey stick", 3),
    "quadratic-hockey-stick": ("Quadratic hockey stick", 4),
    "linear": ("Straight line", MUTED),
}
_BANDED = ("ricker", "beverton-holt")
_PARAMETERS = {
    "productivity": ("Productivity", ", in recruits per spawner"),
    "s_max": ("Spawners at the peak", ""),
    "capacity": ("Capacity", ", in recruits"),
}


class _TitledFit(Fit):
    title: Field[str] = column("Series", "The population, its recruits and the broods fitted.")


class _RickerFit(Fit):
    best: Field[str] = column("Best curve", "The population's curve with the lowest AICc.")
    best_identifiable: Field[bool] = column(
        "Best curve identifiable", "False where that curve ran to a bound."
    )


@dataclass(frozen=True)
class Curves:
    best_fits: list[Fit]
    above_one: Tally | None
    least: float | None
    most: float | None
    places: list[str]
    late_from: list[int]
    adds_smolts: bool
    chart: Chart
    five_curves: Listing
    profiles: Chart
    closed_profiles: int
    by_series: Listing | None
    notes: Noted


def _curves(study: Study) -> Curves:
    late = bool(study.esu.periods)
    usual = curve_fits(study, late=late)
    if late and not usual.rows(Fit).having(Fit.aicc):
        late, usual = False, curve_fits(study)
    lacks = "at least six complete broods that differ in their number of spawners"
    fits = fitted_rows(usual.rows(Fit), Fit.aicc, Fit.reason, lacks)
    shown = [usual] if _featured_fits(usual) else []
    notes = list(usual.notes)
    smolts, adds_smolts = smolt_curve_fits(study), False
    already_smolts = "smolts" in _featured_fits(usual).values(Fit.recruits)
    if smolts is not None and not already_smolts and (own := _featured_fits(smolts)):
        shown.append(smolts)
        notes += [note for note in smolts.notes if note.population == own[0].population]
        adds_smolts = True
    best_fits = [_featured_fits(result)[0] for result in shown]
    of_adults = fits.where(Fit.model.col == "ricker", Fit.recruits.col != "smolts")
    detailed = [fit.population for fit in best_fits[:1]]
    rickers = besides(study, of_adults, *detailed)
    profiles, closed = _profiles(shown)
    return Curves(
        best_fits=best_fits,
        above_one=tally(study, rickers, Fit.productivity_lower.col > 1),
        least=min(rickers.known(Fit.productivity), default=None),
        most=max(rickers.known(Fit.productivity), default=None),
        places=sorted({*fits.values(Fit.recruits), *(fit.recruits for fit in best_fits)}),
        late_from=sorted({each.after[0] for each in study.esu.periods.values()}) if late else [],
        adds_smolts=adds_smolts,
        chart=Chart([curves_panel(study, result) for result in shown], max(len(shown), 1), 145),
        five_curves=_five_curves(study, shown),
        profiles=profiles,
        closed_profiles=closed,
        by_series=_by_series(fits) if set(fits.values(Fit.population)) - {*detailed} else None,
        notes=Noted(study, notes),
    )


def _featured_fits(result: Result) -> Rows[Fit]:
    """The fits of the series that is given in detail, the best first."""
    detailed = result.rows(FittedBrood).values(FittedBrood.population)
    fits = result.rows(Fit).where(Fit.population.col.is_in(detailed))
    return fits.having(Fit.aicc).sorted_by(Fit.aicc)


def _stage(recruits: str) -> str:
    return "smolts" if recruits == "smolts" else "adults"


def _title(study: Naming, fit: Fit) -> str:
    return f"{label_of(study, fit.population)}: {_stage(fit.recruits)}, {fmt.span_of(fit)}"


def curves_panel(study: Naming, result: Result) -> Panel:
    broods = result.rows(FittedBrood)
    observed = broods.values(FittedBrood.observed)
    marks: list[Mark] = []
    for model, (name, style) in _CURVES.items():
        if curve := result.rows(CurvePoint).where(CurvePoint.model.col == model):
            spawners = curve.values(CurvePoint.spawners)
            if model in _BANDED:
                lower, upper = curve.values(CurvePoint.lower), curve.values(CurvePoint.upper)
                marks.insert(0, Band(spawners, lower, upper, "", style, name=f"{name}, 95% limits"))
            marks.append(Line(spawners, curve.values(CurvePoint.fitted), name, style))
    each = [str(year) for year in broods.values(FittedBrood.brood_year)]
    spawners = broods.values(FittedBrood.spawners)
    marks.append(Points(spawners, observed, "Broods", name="Brood year", each=each))
    return Panel(
        marks,
        Axis("Spawners", zero=True),
        Axis("Recruits", limits=(0, 1.1 * max(observed))),
        _title(study, _featured_fits(result)[0]),
    )


def _five_curves(study: Study, shown: list[Result]) -> Listing:
    fits = Rows(Fit, map(_featured_fits, shown))
    estimates = (Fit.productivity, Fit.capacity, Fit.s_msy)
    titles = pl.Series([_title(study, fit) for fit in fits], dtype=pl.String)
    return Listing(
        Rows(_TitledFit, fits.frame.with_columns(title=titles)),
        [
            Column("Curve", curve_name, numeric=False),
            field_column(Fit.weight, fmt.chance),
            *(profiled(field) for field in estimates if fits.frame[f"{field}_lower"].count()),
        ],
        group_by=_TitledFit.title,
    )


def curve_name(fit: Fit) -> str:
    name, _ = _CURVES[fit.model]
    return name if fit.identifiable else f"{name} (at a bound)"


def _profiles(shown: list[Result]) -> tuple[Chart, int]:
    """The likelihood profiles, and how many of them fall to the 95% level at both ends."""
    traced = Rows(ProfilePoint, (result.rows(ProfilePoint) for result in shown))
    panels, closed = [], 0
    for (recruits, model, parameter), points in groupby(
        traced, lambda point: (point.recruits, point.model, point.parameter)
    ):
        profile = list(points)
        level, values = profile[0].interval_level, [point.value for point in profile]
        likelihood = [filled(point.relative_likelihood) for point in profile]
        closed += max(likelihood[0], likelihood[-1]) <= level
        (name, _), (label, unit) = _CURVES[model], _PARAMETERS[parameter]
        panels.append(
            Panel(
                [
                    Rule(level, label="Level of the 95% limits"),
                    Line(values, likelihood, name="Likelihood profile"),
                ],
                Axis(label, log=True, name=label + unit),
                Axis("Relative likelihood", limits=(0, 1.05)),
                f"{name}, {_stage(recruits)}",
            )
        )
    return Chart(panels, columns=4, panel_height=90), closed


def _by_series(fits: Rows[Fit]) -> Listing:
    best = fits.sorted_by(Fit.aicc).where(Fit.population.col.is_first_distinct())
    named = best.frame.select(Fit.population, best=Fit.model, best_identifiable=Fit.identifiable)
    rickers = fits.where(Fit.model.col == "ricker").frame
    return Listing(Rows(_RickerFit, rickers.join(named, on=Fit.population, maintain_order="left")))


SECTION = Section("productivity/curves", _curves)
