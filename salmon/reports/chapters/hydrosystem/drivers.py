"""The two sections on the river and ocean conditions that went with good and poor survival."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from salmon.pipeline import Result, Study
from salmon.pipeline.hydrosystem.drivers import (
    Coefficient,
    Correlation,
    CorrelationTest,
    Diagnostics,
    DriverSummary,
    FittedYear,
    GroupCorrelation,
    Importance,
    RankedModel,
    Skill,
)
from salmon.pipeline.hydrosystem.survival_index import IndexBasis
from salmon.pipeline.tables import LIMIT, Field, Rows, column
from salmon.registry.hydrosystem import Metric
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.hydrosystem.indices import direction
from salmon.reports.chapters.hydrosystem.names import SarSource, condition_name, noted, sar_source
from salmon.reports.charts import MUTED, Axis, Chart, Heatmap, Line, Mark, Panel, Points
from salmon.reports.charts.marks import PAGE_WIDTH
from salmon.reports.noted import Noted
from salmon.wording import capitalised, listed

MEASURES = {"survival-index": "Survival index", "sar": "Natural log of SAR"}
_KINDS = {"river": "River only", "ocean": "Ocean only", "mixed": "Both"}
_MOST_OTHER_ROWS = 8
_HALF_PAGE = 245


@dataclass(frozen=True)
class Term:
    """A condition in the best model. Survival was lower, higher or unclear `when_high`."""

    name: str
    when_high: str
    is_date: bool


@dataclass(frozen=True)
class BestModel:
    terms: list[Term]
    fit: Diagnostics
    skill: float | None
    most_important: str
    coefficients: Listing
    by_year: Chart
    years: Listing
    every_model: Chart | None


@dataclass(frozen=True)
class Drivers:
    summary: DriverSummary
    basis: IndexBasis | None
    source: SarSource | None
    tested: int
    untested_kinds: list[str]
    strongest: str | None
    shown: list[str]
    correlations: Chart | None
    has_groups: bool
    every_correlation: Listing
    best: BestModel | None
    notes: Noted


def _drivers(study: Study, *, response: Metric) -> Drivers:
    result = study.run("drivers", response=response)
    summary, is_sar = result.rows(DriverSummary)[0], response == "sar"
    tested = result.rows(Correlation).where(Correlation.verdict.col != "too few years")
    shown = tested.having(Correlation.r).where(
        (Correlation.verdict.col == "selected")
        | (Correlation.class_.col == "river")
        | (pl.int_range(pl.len()) < _MOST_OTHER_ROWS)
    )
    names = [condition_name(row.covariate) for row in shown]
    by_group = result.rows(GroupCorrelation)
    groups = list(dict.fromkeys(by_group.values(GroupCorrelation.group)))
    groups = groups if len(groups) > 1 else []
    kinds = set(tested.values(Correlation.class_))
    return Drivers(
        summary=summary,
        basis=None if is_sar else study.run("survival-index").rows(IndexBasis)[0],
        source=sar_source(study, summary.series) if is_sar else None,
        tested=len(tested),
        untested_kinds=[kind for kind in ("river", "ocean") if kind not in kinds],
        strongest=next(iter(names), None),
        shown=names,
        correlations=_correlation_grid(shown, by_group, groups) if shown else None,
        has_groups=bool(groups),
        every_correlation=Listing(result.rows(Correlation)),
        best=best_model(result, summary),
        notes=noted(study, result.notes),
    )


def _label(covariate: str) -> str:
    return capitalised(condition_name(covariate))


def _correlation_grid(
    shown: Rows[Correlation], by_group: Rows[GroupCorrelation], groups: list[str]
) -> Chart:
    by_group = by_group.where(
        GroupCorrelation.covariate.col.is_in(shown.values(Correlation.covariate))
    )
    cells = {(row.covariate, row.group): row for row in by_group}
    grid: list[list[CorrelationTest]] = [
        [row, *(cells[row.covariate, group] for group in groups)] for row in shown
    ]
    heatmap = Heatmap(
        [[cell.r for cell in row] for row in grid],
        [[_starred(cell) for cell in row] for row in grid],
        name="Correlation with survival",
    )
    labels = [_label(row.covariate) + " †" * (row.verdict == "selected") for row in shown]
    columns = ["All populations", *groups] if groups else ["Correlation"]
    x = Axis(categories=columns, name="Populations" if groups else "Measure")
    panel = Panel([heatmap], x, Axis(categories=labels, name="Condition"))
    return Chart([panel], panel_height=11 * len(shown) + (40 if groups else 22))


def _starred(cell: CorrelationTest) -> str:
    p = 1 if cell.one_tailed_p is None else cell.one_tailed_p
    return fmt.number(cell.r, 2) + "*" * ((p <= 0.05) + (p <= 0.01))


def best_model(result: Result, summary: DriverSummary) -> BestModel | None:
    fit = result.rows(Diagnostics).where(Diagnostics.model.col == "best").first()
    if fit is None:
        return None
    slopes = result.rows(Coefficient).where(
        Coefficient.model.col == "best", Coefficient.term.col != "intercept"
    )
    importance, years = result.rows(Importance), result.rows(FittedYear)
    has_rivals = summary.models > 1
    return BestModel(
        terms=[_term(slope) for slope in slopes],
        fit=fit,
        skill=result.rows(Skill).where(Skill.predictor.col == "best")[0].skill,
        most_important=condition_name(importance[0].covariate),
        coefficients=_coefficients(importance, slopes),
        by_year=by_year_chart(years, MEASURES[summary.response], is_narrow=has_rivals),
        years=Listing(years),
        every_model=_every_model(result.rows(RankedModel), summary) if has_rivals else None,
    )


def _term(slope: Coefficient) -> Term:
    name = condition_name(slope.term)
    return Term(name, direction(slope.lower, slope.upper), is_date="transition" in name)


class _Weighed(Importance):
    """A covariate that passed the screen, with its slope if it is in the best model."""

    estimate: Field[float | None] = column("Change per unit", "Its slope in the best model.")
    estimate_lower: Field[float | None] = LIMIT
    estimate_upper: Field[float | None] = LIMIT
    p: Field[float | None] = column("P", "Two-sided P of a zero slope.")


def _coefficients(importance: Rows[Importance], slopes: Rows[Coefficient]) -> Listing:
    of_best = slopes.frame.select(
        Coefficient.estimate,
        Coefficient.p,
        covariate=Coefficient.term,
        estimate_lower=Coefficient.lower,
        estimate_upper=Coefficient.upper,
    )
    joined = importance.frame.join(of_best, Importance.covariate, "left", maintain_order="left")
    two_digits = partial(fmt.significant, digits=2)
    return Listing(
        Rows(_Weighed, joined),
        [
            Column("Condition", lambda row: _label(row.covariate), numeric=False),
            Column("Where", lambda row: row.class_, numeric=False),
            field_column(Importance.importance, partial(fmt.number, decimals=2)),
            Column(
                "Change per unit (95% limits)",
                lambda row: fmt.with_limits(row, _Weighed.estimate, two_digits),
            ),
            field_column(_Weighed.p, fmt.p_value),
        ],
    )


def by_year_chart(rows: Rows[FittedYear], measure: str, *, is_narrow: bool) -> Chart:
    years = rows.values(FittedYear.smolt_year)
    marks: list[Mark] = [
        Line(years, rows.values(FittedYear.held_out), "Test prediction", MUTED),
        Line(years, rows.values(FittedYear.fitted), "Modeled", 1),
        Points(years, rows.values(FittedYear.observed), "Observed", 0),
    ]
    panel = Panel(marks, Axis("Smolt year", years=True), Axis(measure))
    return Chart([panel], panel_height=115, width=_HALF_PAGE if is_narrow else PAGE_WIDTH)


def _terms(model: RankedModel) -> str:
    return listed(map(condition_name, model.terms.split(" + ")))


def _every_model(models: Rows[RankedModel], summary: DriverSummary) -> Chart:
    # The default criterion gives way to AICc where the full model is too large.
    score = RankedModel.aicc if summary.criterion == "aicc" else RankedModel.bic_sawa
    marks: list[Mark] = [
        Points(
            members.frame[RankedModel.r2],
            members.frame[score],
            label,
            style,
            kind == "mixed",
            each=[_terms(model) for model in members],
        )
        for style, (kind, label) in reversed(list(enumerate(_KINDS.items())))
        if (members := models.where(RankedModel.class_.col == kind))
    ]
    panel = Panel(
        marks,
        Axis("Share of variation (R²)", percent=True),
        Axis(score.label, name=f"{score.label} (a score: lower is better)"),
    )
    return Chart([panel], panel_height=115, width=_HALF_PAGE)


INDEX_SECTION = Section("hydrosystem/index_drivers", partial(_drivers, response="survival-index"))
SAR_SECTION = Section("hydrosystem/sar_drivers", partial(_drivers, response="sar"))
