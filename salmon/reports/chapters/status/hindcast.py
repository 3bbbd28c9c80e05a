"""The section on the status model's record on this ESU's own past."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from salmon.pipeline import Study
from salmon.pipeline.status.hindcast import ENOUGH_REFITS, Calibration, EventScore, Score
from salmon.pipeline.tables import Field, Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.chapters.status.targets import goal_of

RiskVerdict = Literal["close", "overstated", "understated", "barely tested"]

_TOLERATED_RATIO = 1.25
_TOLERATED_GAP = 0.02
# Where fewer losses than this were expected, seeing none is no surprise.
_FEWEST_EXPECTED = 3
# Skill varies by about this much with the choice of years.
_CLEAR_SKILL = 0.2
_EVENTS = {
    "quasi-extinction": "Quasi-extinction",
    "low count": "50 or fewer",
}


@dataclass(frozen=True)
class PastRecord:
    """Each dictionary gives the years ahead at which its key holds."""

    scores: Listing
    events: Listing
    calibration: Listing
    skill: dict[str, list[int]]
    lost: dict[str, list[int]]
    limits: dict[str, list[int]]
    loss: EventScore | None
    risk_verdict: RiskVerdict | None
    # `risk_verdict` is never "close" beside a class that was understated, but this may be.
    average_verdict: RiskVerdict | None
    # The classes of risk that came true too often, the one with the most cases first.
    understated: Rows[Calibration]


def past_record(
    scores: Rows[Score], events: Rows[EventScore], classes: Rows[Calibration], goal: str = "minimum"
) -> PastRecord:
    losses = events.where(EventScore.event.col == "quasi-extinction")
    well_tested = losses.where(EventScore.origins.col >= ENOUGH_REFITS)
    loss = (well_tested or losses)[-1] if losses else None
    judged = scores.where(Score.verdict.col != "barely tested")
    # Skill is null where the naive forecast made no error at all.
    gain = Score.skill.col.fill_null(-1)
    skill = {
        "better": gain > _CLEAR_SKILL,
        "little_better": gain.is_between(0, _CLEAR_SKILL),
        "worse": gain < 0,
    }
    calibrated = classes.where(Calibration.event.col == (loss.event if loss else "low count"))
    average = _risk_verdict(loss) if loss else None
    given, happened = Calibration.mean_chance.col, Calibration.share_happened.col
    understated = calibrated.where(
        Calibration.horizon.col.is_in((well_tested or losses).values(EventScore.horizon)),
        (happened > Calibration.chance_to.col)
        | ((happened - given > _TOLERATED_GAP) & (happened > _TOLERATED_RATIO * given)),
    ).sorted_by(Calibration.n, descending=True)
    return PastRecord(
        scores=_scores_listing(scores),
        events=_events_listing(events, goal),
        calibration=_calibration_listing(calibrated),
        skill={how: judged.where(test).values(Score.horizon) for how, test in skill.items()},
        lost=_lost_to_naive(scores, events),
        limits={
            verdict: rows.values(Score.horizon)
            for verdict, rows in scores.grouped_by(Score.verdict).items()
        },
        loss=loss,
        risk_verdict="understated" if average == "close" and understated else average,
        average_verdict=average,
        understated=understated,
    )


def _of_study(study: Study) -> PastRecord:
    result = study.run("hindcast")
    return past_record(
        result.rows(Score), result.rows(EventScore), result.rows(Calibration), goal_of(study).word
    )


def _lost_to_naive(scores: Rows[Score], events: Rows[EventScore]) -> dict[str, list[int]]:
    """Every score in the tables that is worse than the naive forecast's, however slightly."""
    measures = {
        "miss": (Score.error_factor, Score.naive_error_factor),
        "rmse": (Score.rmse, Score.naive_rmse),
        "crps": (Score.crps, Score.naive_crps),
    }
    lost = {
        measure: scores.where(own.col > naive.col).values(Score.horizon)
        for measure, (own, naive) in measures.items()
    }
    worse_chances = events.where(EventScore.brier.col > EventScore.naive_brier.col)
    for event, rows in worse_chances.grouped_by(EventScore.event).items():
        lost[event] = rows.values(EventScore.horizon)
    return {measure: horizons for measure, horizons in lost.items() if horizons}


def _risk_verdict(loss: EventScore) -> RiskVerdict:
    if loss.origins < ENOUGH_REFITS:
        return "barely tested"
    smaller, larger = sorted((loss.mean_chance, loss.share_happened))
    if larger - smaller <= _TOLERATED_GAP or larger <= _TOLERATED_RATIO * smaller:
        return "close"
    if not loss.share_happened and loss.mean_chance * loss.n < _FEWEST_EXPECTED:
        return "barely tested"
    return "overstated" if loss.mean_chance > loss.share_happened else "understated"


def _scores_listing(scores: Rows[Score]) -> Listing:
    def beside_naive(
        own: Field[float], naive: Field[float], form: Callable[[float], str]
    ) -> Column[Score]:
        return Column(own.label, lambda r: f"{form(getattr(r, own))} ({form(getattr(r, naive))})")

    two_places = partial(fmt.number, decimals=2)
    return Listing(
        scores,
        [
            field_column(Score.horizon, fmt.number),
            field_column(Score.n, fmt.number),
            beside_naive(Score.error_factor, Score.naive_error_factor, _times),
            beside_naive(Score.rmse, Score.naive_rmse, two_places),
            beside_naive(Score.crps, Score.naive_crps, two_places),
            Column("Reach of 95% limits", lambda row: _times(row.interval_factor)),
            Column("Within 95% limits", lambda row: fmt.percent(row.coverage)),
            Column("Within 80% limits", lambda row: fmt.percent(row.coverage_80)),
            Column("The limits were", lambda row: row.verdict),
        ],
    )


def _events_listing(events: Rows[EventScore], goal: str) -> Listing:
    names = _EVENTS | {"under threshold": f"Below the {goal}"}
    return Listing(
        events,
        [
            Column("Event", lambda row: names[row.event], numeric=False),
            field_column(EventScore.horizon, fmt.number),
            field_column(EventScore.n, fmt.number),
            field_column(EventScore.mean_chance, fmt.chance),
            field_column(EventScore.share_happened, fmt.percent),
            Column(
                EventScore.brier.label,
                lambda row: f"{fmt.number(row.brier, 3)} ({fmt.number(row.naive_brier, 3)})",
            ),
        ],
    )


def _calibration_listing(classes: Rows[Calibration]) -> Listing:
    return Listing(
        classes,
        [
            field_column(Calibration.horizon, fmt.number),
            Column(
                "Chance given",
                lambda row: fmt.interval(fmt.percent(row.chance_from), fmt.percent(row.chance_to)),
            ),
            field_column(Calibration.n, fmt.number),
            field_column(Calibration.mean_chance, fmt.chance),
            field_column(Calibration.share_happened, fmt.percent),
        ],
    )


def _times(factor: float | None) -> str:
    return fmt.MISSING if factor is None else f"×{fmt.significant(factor, 2)}"


SECTION = Section("status/hindcast", _of_study, is_tested=True)
