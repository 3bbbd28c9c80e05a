"""The section on what the projection matrices say about each stage of life."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from salmon.pipeline import Study
from salmon.pipeline.risk.matrix import Calibrated, Growth, StageMean
from salmon.pipeline.tables import Field, Rows, column
from salmon.registry.packaged import is_citation, short_citation
from salmon.registry.vital_rates import rate_label
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.charts import Axis, Bars, Chart, Panel
from salmon.reports.noted import Noted, printed_name


class _Compared(Growth):
    """A matrix beside its population's calibration. Either may be absent."""

    first_year: Field[int | None] = column("First brood", "First brood used.")
    last_year: Field[int | None] = column("Last brood", "Last brood used.")
    n: Field[int | None] = column("Broods", "Broods used.", unit="broods")
    recruits_per_spawner_observed: Field[float | None] = column(
        "Observed", "Median recruits per spawner in those broods.", unit="recruits per spawner"
    )
    first_year_survival: Field[float | None] = column(
        "First-year survival", "The survival that gives those recruits.", unit="fraction"
    )
    lambda_observed: Field[float | None] = column(
        "Calibrated growth", "Yearly growth at that survival."
    )
    reason: Field[str | None] = column("Reason", "Why there is no calibration.")


@dataclass(frozen=True)
class Stage:
    name: str
    one_in_ten: float | None
    elasticity: float


@dataclass(frozen=True)
class Matrices:
    """`stages` has the greatest gain first."""

    stages: list[Stage]
    most_elastic: Stage
    averaged: int
    sources: list[str]
    chart: Chart
    growth: Listing
    is_calibrated: bool
    calibrations: Listing
    notes: Noted


def _matrices(study: Study) -> Matrices:
    result = study.run("matrix")
    growth, calibrations = result.rows(Growth), result.rows(Calibrated)
    means = result.rows(StageMean).where(
        StageMean.parameter_set.col == growth[0].parameter_set,
        StageMean.one_in_ten.col.is_not_null(),
        StageMean.elasticity.col != 0,
    )
    stages = [
        Stage(rate_label(row.stage).lower(), row.one_in_ten, row.elasticity)
        for row in means.sorted_by(StageMean.one_in_ten, descending=True)
    ]
    compared = _compared(growth, calibrations)
    return Matrices(
        stages=stages,
        most_elastic=max(stages, key=lambda stage: stage.elasticity),
        averaged=means[0].matrices,
        sources=list(dict.fromkeys(growth.values(Growth.parameter_set))),
        chart=stages_chart(means),
        growth=_growth_table(study, compared),
        is_calibrated=bool(compared.having(_Compared.lambda_observed)),
        calibrations=Listing(calibrations),
        notes=Noted(study, result.notes),
    )


def stages_chart(stages: Rows[StageMean]) -> Chart:
    names = Axis(categories=[rate_label(row.stage) for row in stages], name="Stage of life")
    places = list(range(len(stages)))
    panels = [
        Panel([Bars(places, stages.frame[field], name=title)], axis, names, title)
        for field, title, axis in (
            (
                StageMean.one_in_ten,
                "Saving one in ten",
                Axis("Rise in yearly growth", percent=True),
            ),
            (StageMean.elasticity, "Raising the rate by 1%", Axis("Rise in yearly growth, in %")),
        )
    ]
    return Chart(panels, columns=2, panel_height=50 + 11 * len(stages))


def _compared(growth: Rows[Growth], calibrations: Rows[Calibrated]) -> Rows[_Compared]:
    leading_set = pl.lit(growth[0].parameter_set).alias(Growth.parameter_set)
    joined = growth.frame.join(
        calibrations.having(Calibrated.lambda_).frame.with_columns(leading_set),
        [Growth.population, Growth.parameter_set],
        how="left",
        suffix="_observed",
        maintain_order="left",
    )
    return Rows(_Compared, joined)


def _growth_table(study: Study, rows: Rows[_Compared]) -> Listing:
    def owner(population: str) -> str:
        return printed_name(study, population)

    def source(row: Growth) -> str:
        if row.borrowed_from:
            return "Borrowed"
        name = row.parameter_set
        return "{} ({})".format(*short_citation(name)) if is_citation(name) else name

    two_places = partial(fmt.number, decimals=2)
    columns: list[Column[_Compared]] = [
        field_column(Growth.population, owner),
        Column("Source of rates", source, numeric=False),
        Column("Yearly growth", lambda row: two_places(row.lambda_)),
        field_column(Growth.recruits_per_spawner, two_places),
    ]
    if rows.having(_Compared.lambda_observed):
        columns += [
            Column("Broods held", lambda row: fmt.span(row.first_year, row.last_year)),
            Column(
                "Observed recruits per spawner",
                lambda row: two_places(row.recruits_per_spawner_observed),
            ),
            field_column(_Compared.lambda_observed, two_places),
        ]
    return Listing(rows, columns)


SECTION = Section("risk/matrix", _matrices)
