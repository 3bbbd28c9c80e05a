"""The section on the Dennis model."""

from dataclasses import dataclass

import polars as pl

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.analysis import Naming
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.risk.extinction import SETTLED_RIVER_YEAR, GrowthNeeded, Risk, RiskOverTime
from salmon.pipeline.risk.fits import ACCEPTED_RISK, leading_kind
from salmon.pipeline.tables import Field, Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.status.phrases import short_name
from salmon.reports.charts import Axis, Band, Chart, Line, Mark, Panel
from salmon.reports.noted import Noted, printed_name

_MOST_PANELS = 4
_TITLE_ROOM = 22
_METHOD_LABELS = {"brood": "By brood", "running-sum": "By running sums"}


@dataclass(frozen=True)
class Tally:
    """Of the series that have a risk, how many are above the target."""

    above: int
    of: int


@dataclass(frozen=True)
class Dennis:
    kind: str
    target: float
    best: Risk
    worst: Risk
    as_bad: int
    ends_hatcheries: bool
    leading: Tally
    surely_above: int
    declining: int
    since_year: int
    since: Tally
    by_sums: Tally
    worst_by_sums: float | None
    first_start: int
    last_start: int
    curves: Chart
    is_sample: bool
    fits: Listing
    needed: Listing
    notes: Noted


def of_kind(study: Study, kind: str) -> pl.Expr:
    names = [name for name, population in study.populations.items() if population.kind == kind]
    return OfPopulation.population.col.is_in(names)


def _dennis(study: Study) -> Dennis:
    result = study.run("extinction")
    fits = result.rows(Risk)
    fitted = fits.where(Risk.leading.col)
    if not fitted:
        raise MissingDataError(
            "five complete broods, or about ten years of counts in a row",
            "Load a longer series with `salmon ingest`.",
        )
    kind = leading_kind(study.populations[row.population].kind for row in fitted)
    lead = fitted.where(of_kind(study, kind)).sorted_by(Risk.p100)
    sums = fits.where(of_kind(study, kind), Risk.method.col == "running-sum", ~Risk.leading.col)
    drawn = _drawn(fitted, lead)
    supported = {note.population for note in result.notes if note.key == "dennis_hatchery_fish"}
    return Dennis(
        kind=kind,
        target=ACCEPTED_RISK,
        best=lead[0],
        worst=lead[-1],
        as_bad=sum(fmt.risk(row.p100) == fmt.risk(lead[-1].p100) for row in lead),
        ends_hatcheries=any(row.population in supported for row in lead),
        leading=_tally(lead, Risk.p100),
        surely_above=_tally(lead, Risk.p100_lower).above,
        declining=len(lead.where(Risk.lambda_median_upper.col < 1)),
        since_year=SETTLED_RIVER_YEAR,
        since=_tally(lead.where(Risk.first_year.col < SETTLED_RIVER_YEAR), Risk.p100_since_1980),
        by_sums=_tally(sums, Risk.p100),
        worst_by_sums=max(sums.known(Risk.p100), default=None),
        first_start=min(lead.known(Risk.n0_last_year)),
        last_start=max(lead.known(Risk.n0_last_year)),
        curves=Chart(
            [risk_panel(study, result, row) for row in drawn],
            columns=len(drawn),
            panel_height=120,
        ),
        is_sample=len(drawn.where(of_kind(study, kind))) < len(lead),
        fits=Listing(fits),
        needed=Listing(result.rows(GrowthNeeded)),
        notes=Noted(study, result.notes),
    )


def _tally(rows: Rows[Risk], risk: Field[float | None]) -> Tally:
    return Tally(len(rows.where(risk.col > ACCEPTED_RISK)), len(rows.having(risk)))


def _drawn(fitted: Rows[Risk], lead: Rows[Risk]) -> Rows[Risk]:
    """All that fit, or else the whole run and an even spread of `lead`, which is in order."""
    if len(fitted) <= _MOST_PANELS:
        return fitted
    is_whole = Risk.population.col == AGGREGATE
    whole, parts = fitted.where(is_whole), lead.where(~is_whole)
    count = min(_MOST_PANELS - len(whole), len(parts))
    picks = [round(at * (len(parts) - 1) / max(count - 1, 1)) for at in range(count)]
    return Rows(Risk, [*whole, *(parts[at] for at in picks)])


def risk_panel(study: Naming, result: Result, row: Risk) -> Panel:
    curves = result.rows(RiskOverTime).where(Risk.population.col == row.population)
    marks: list[Mark] = []
    for style, (method, label) in enumerate(_METHOD_LABELS.items()):
        curve = curves.where(Risk.method.col == method)
        years = curve.values(RiskOverTime.years_ahead)
        if method == row.method:
            lower, upper = curve.values(RiskOverTime.lower), curve.values(RiskOverTime.upper)
            marks.insert(0, Band(years, lower, upper, "95% limits", name=f"{label}, 95% limits"))
        if curve:
            marks.append(Line(years, curve.values(RiskOverTime.probability), label, style))
    x = Axis(f"Years after {row.n0_last_year}", zero=True)
    # With a margin, or a risk near zero is hidden by the axis.
    y = Axis("Risk", percent=True, limits=(-0.04, 1.02), name="Chance of extinction by then")
    name = printed_name(study, row.population)
    return Panel(marks, x, y, short_name(name, _TITLE_ROOM))


SECTION = Section("risk/extinction", _dennis)
