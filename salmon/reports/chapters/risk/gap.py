"""The section of Part I on what would close the gap."""

from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.risk.survival_gap import (
    BREACHING,
    Action,
    Need,
    RatesDate,
    SpawnerResponse,
    rates_date,
)
from salmon.pipeline.status.run_status import SarStatus, is_stale
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.status.run import rows_of
from salmon.reports.charts import GOAL, Axis, Chart, Intervals, Mark, Panel, Rule
from salmon.reports.noted import Noted

_MODELS = {
    "matrix": ("Matrix model of life stages", 0),
    "rates": ("Published survival rates", 0),
    "river": ("Models of past river conditions", 1),
}
# A need that prints as 1.0 is no gap to speak of.
LEAST_GAP = 1.05
_MOST_RIVER_STEPS = 3


@dataclass(frozen=True)
class Gap:
    """`chief` is the need that the actions are judged against."""

    chief: Need
    sar_low: Need | None
    sar_mean: Need | None
    persist: Need | None
    actions: Rows[Action]
    reaching: Rows[Action]
    might_reach: Rows[Action]
    strongest: Action
    breaching: Action | None
    by_rates: Action | None
    by_river: Rows[Action]
    disagree_on_barging: bool
    response: SpawnerResponse | None
    rates: RatesDate | None
    chart: Chart
    needs_table: Listing
    actions_table: Listing
    notes: Noted


@dataclass(frozen=True)
class NoGap:
    """What is too old to speak for today: `sar`, or else the counts behind `need`."""

    sar: SarStatus | None
    need: Need | None


def _no_gap(study: Study) -> NoGap | None:
    result = study.run("survival-gap")
    if not result.rows(Action):
        return None
    sar = rows_of(study, "run-status", SarStatus).first()
    if sar and sar.stale:
        return NoGap(sar, None)
    need = result.rows(Need).where(Need.multiple.col >= LEAST_GAP).first()
    return NoGap(None, need) if need and is_stale(study, need.last_year or 0) else None


def _gap(study: Study) -> Gap | None:
    result = study.run("survival-gap")
    needs, every_action = result.rows(Need), result.rows(Action)
    unmet = needs.where(Need.multiple.col >= LEAST_GAP)
    by_rates = every_action.where(Action.model.col != "river")
    by_river = every_action.where(Action.model.col == "river")[:_MOST_RIVER_STEPS]
    actions = Rows(Action, [by_rates, by_river])
    if not unmet or not actions or NO_SECTION.figures(study):
        return None
    chief, gains = unmet[0], {row.scenario: row.multiple for row in actions}
    barging = ("full-transport", "transport-10-points-lower")
    return Gap(
        chief=chief,
        sar_low=needs.where(Need.aim.col == "sar-low").first(),
        sar_mean=needs.where(Need.aim.col == "sar-mean").first(),
        persist=unmet.where(Need.aim.col == "persist").first(),
        actions=actions,
        reaching=actions.where(Action.lower.col >= chief.multiple),
        might_reach=actions.where(
            Action.lower.col < chief.multiple, Action.upper.col >= chief.multiple
        ),
        strongest=actions.sorted_by(Action.upper)[-1],
        breaching=by_rates.where(Action.scenario.col == BREACHING).first(),
        by_rates=by_rates.first(),
        by_river=by_river,
        disagree_on_barging=all(gains.get(name, 0) > 1 for name in barging),
        response=result.rows(SpawnerResponse).first(),
        rates=rates_date(study),
        chart=gap_chart(unmet, actions),
        needs_table=Listing(needs),
        actions_table=Listing(every_action),
        notes=Noted(study, result.notes),
    )


def _times(multiple: float) -> str:
    return f"×{fmt.significant(multiple, 2)}"


def gap_chart(needs: Rows[Need], actions: Rows[Action]) -> Chart:
    """The first row is left empty, for the words on the lines."""
    marks: list[Mark] = [Rule(1, "x", name="No change")]
    for need in needs.sorted_by(Need.multiple):
        aim = "To persist" if need.aim == "persist" else f"For a SAR of {100 * need.goal:g}%"
        marks.append(Rule(need.multiple, "x", style=GOAL, text=f"{aim}: {_times(need.multiple)}"))
    labels = [""]
    for model, own in actions.grouped_by(Action.model).items():
        places = [len(labels) + at for at in range(len(own))]
        labels += [
            f"{row.title}{'*' * bool(row.extrapolated)}: {_times(row.multiple)}" for row in own
        ]
        figures = (own.values(field) for field in (Action.multiple, Action.lower, Action.upper))
        multiples, lower, upper = figures
        label, style = _MODELS[model]
        marks.append(
            Intervals(places, multiples, lower, upper, label, style, f"{label}, with range")
        )
    x = Axis("Survival over the whole life, as a multiple of what it was (1 is no change)")
    return Chart(
        [Panel(marks, x, Axis(categories=labels, name="Action"))],
        panel_height=34 + 13 * max(len(labels), 4),
    )


SECTION = Section("risk/gap", _gap)
NO_SECTION = Section("risk/no_gap", _no_gap)
