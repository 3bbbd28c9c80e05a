"""The section that splits the change between the periods at the smolt stage."""

from dataclasses import dataclass

import polars as pl

from salmon.pipeline import Study, columns
from salmon.pipeline.columns import of_population
from salmon.pipeline.productivity.periods import (
    Changed,
    Crowding,
    PeriodEffect,
    PeriodTest,
    Power,
    Sensitivity,
    Stage,
    StageBrood,
    StageName,
)
from salmon.pipeline.productivity.stocks import BROODS_USED, OfStock
from salmon.pipeline.tables import Field, Rows, column
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.productivity.series import CHANGE, filled, period_tests
from salmon.reports.charts import Axis, Bars, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.noted import Noted

_STAGES = {
    "whole-life": "Whole life",
    "freshwater": "Spawner to smolt",
    "smolt-to-adult": "Smolt to adult",
}


class _OfSplit(OfStock):
    density: Field[Crowding | None] = column(Stage.density.label, Stage.density.meaning)
    stage: Field[StageName | None] = column(Stage.stage.label, Stage.stage.meaning)


class _StageOrRerun(_OfSplit, PeriodEffect):
    """A row of `stages` or of `sensitivity`, with null in the columns of the other."""

    share: Field[float | None] = Stage.share
    power_for_whole: Field[float | None] = Stage.power_for_whole
    reason: Field[str | None] = columns.REASON
    run: Field[Changed | None] = column(Sensitivity.run.label, Sensitivity.run.meaning)
    guidance_efficiency: Field[float | None] = Sensitivity.guidance_efficiency
    cutoff: Field[int | None] = Sensitivity.cutoff
    n: Field[int | None] = BROODS_USED


@dataclass(frozen=True)
class Stages:
    main: PeriodTest
    other_tests: Listing
    whole_life: Stage | None
    to_smolt: Stage | None
    to_adult: Stage | None
    to_adult_if_crowded: Stage | None
    smolts_per_spawner: list[float]
    sars: list[float]
    history: Chart
    changes: Listing
    inputs_changed: list[Changed]
    power: Chart
    notes: Noted


def _stages(study: Study) -> Stages | None:
    if not study.esu.periods:
        return None
    result = study.run("periods", recruits="smolts")
    lacks = "smolt counts for at least three broods from before the dams and three after"
    tests, main = period_tests(study, result, lacks)
    stages = of_population(result.rows(Stage), main.population).having(Stage.period_effect)
    split = {(row.density, row.stage): row for row in stages}
    reruns = of_population(result.rows(Sensitivity), main.population).having(Sensitivity.change)
    broods = of_population(result.rows(StageBrood), main.population)
    return Stages(
        main=main,
        other_tests=Listing(tests.where(PeriodTest.population.col != main.population)),
        whole_life=split.get(("freshwater", "whole-life")),
        to_smolt=split.get(("freshwater", "freshwater")),
        to_adult=split.get(("freshwater", "smolt-to-adult")),
        to_adult_if_crowded=split.get(("both-stages", "smolt-to-adult")),
        smolts_per_spawner=broods.values(StageBrood.smolts_per_spawner),
        sars=broods.known(StageBrood.sar),
        history=_history(broods, main),
        changes=_changes(stages, reruns),
        inputs_changed=reruns.values(Sensitivity.run),
        power=_power(of_population(result.rows(Power), main.population), main),
        notes=Noted(study, (note for note in result.notes if note.population == main.population)),
    )


def _history(broods: Rows[StageBrood], main: PeriodTest) -> Chart:
    years = broods.values(StageBrood.brood_year)
    axis = Axis("Brood year", years=True, limits=(years[0] - 1, years[-1] + 1))
    start = Rule(filled(main.after_first) - 0.5, "x", "Start of the late period", 1)
    fresh = Line(years, broods.values(StageBrood.smolts_per_spawner), name="Smolts per spawner")
    per_spawner = Axis("Smolts per spawner", zero=True)
    panels = [Panel([start, fresh], axis, per_spawner, _STAGES["freshwater"])]
    if broods.known(StageBrood.sar):
        returns: list[Mark] = [start, Bars(years, broods.values(StageBrood.sar), name="SAR")]
        sar = Axis("SAR", percent=True, zero=True, name="Smolt-to-adult return")
        panels.append(Panel(returns, axis, sar, _STAGES["smolt-to-adult"]))
    return Chart(panels, columns=len(panels), panel_height=130)


def _changes(stages: Rows[Stage], reruns: Rows[Sensitivity]) -> Listing:
    def crowded(row: _StageOrRerun) -> str:
        return "both stages" if row.density == "both-stages" else "fresh water"

    return Listing(
        Rows(_StageOrRerun, pl.concat([stages.frame, reruns.frame], how="diagonal")),
        [
            Column("Stage", lambda row: _STAGES[row.stage or "freshwater"], numeric=False),
            Column(Stage.density.label, crowded, numeric=False),
            Column(Sensitivity.run.label, _input_changed, numeric=False),
            CHANGE,
            field_column(PeriodEffect.period_p, fmt.p_value),
        ],
    )


def _input_changed(row: _StageOrRerun) -> str:
    match row.run:
        case "wild-spawners":
            return "natural-origin spawners only"
        case "guidance-efficiency":
            return f"guidance efficiency {fmt.percent(row.guidance_efficiency)}"
        case "cutoff":
            return f"split after {row.cutoff}"
    return "none"


def _power(curve: Rows[Power], main: PeriodTest) -> Chart:
    marks: list[Mark] = [
        Rule(0.8, text="80%", name="An 80% chance"),
        Line(curve.values(Power.decline), curve.values(Power.power), name="Chance of detection"),
    ]
    if (change := filled(main.change)) < 0:
        marks.append(Points([-change], [main.power], "Estimated change", 1))
    x = Axis("True fall in smolts per spawner", percent=True, zero=True)
    y = Axis("Chance of detection", percent=True, limits=(0, 1.03))
    return Chart([Panel(marks, x, y)], panel_height=110)


SECTION = Section("productivity/stages", _stages)
