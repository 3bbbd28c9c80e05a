"""The rule that picks one estimate of each agency where CAX holds several."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from salmon.ingest.batch import Batch
from salmon.ingest.readers.cax.estimates import Estimate, skip, warn_by_population, warn_of_remarks
from salmon.notice_codes import Code

_BEST_VALUE = {True: 2, None: 1, False: 0}
_REVIEW = {"final": 3, "reviewed": 2, "draft": 0}
_UNSETTLED = (
    "Estimates for {years} differ, and BESTVALUE does not settle it. "
    "The fuller or further reviewed one is used."
)


def best_estimates(
    batch: Batch, dataset: str, estimates: Sequence[Estimate], measures: Collection[str]
) -> list[Estimate]:
    """One estimate for each key and agency, whatever the order of the rows.

    Having one of the `measures` comes first, then BESTVALUE. Ties go to the agency with the longer
    record, then the fuller estimate, the later stage of review and the higher method number.
    """
    rivals: dict[tuple[Any, ...], list[Estimate]] = {}
    for estimate in estimates:
        rivals.setdefault((*_series(estimate), estimate.year), []).append(estimate)
    record_lengths = Counter((*_series(e), e.agency) for e in estimates if e.values)

    def figures(estimate: Estimate) -> dict[str, float]:
        return {name: value for name, value in estimate.values.items() if name in measures}

    def standing(estimate: Estimate) -> tuple[bool, int]:
        return bool(figures(estimate)), _BEST_VALUE[estimate.says("bestvalue")]

    def rank(estimate: Estimate) -> tuple[Any, ...]:
        method = estimate.text("methodnumber")
        return (
            standing(estimate),
            record_lengths[*_series(estimate), estimate.agency],
            len(figures(estimate)),
            _REVIEW.get(estimate.term("datastatus"), 1),
            (len(method), method),
            sorted(estimate.values.items()),
        )

    chosen: list[Estimate] = []
    beside: list[Estimate] = []
    disputes: dict[str, list[Estimate]] = {}
    for group in rivals.values():
        *losers, winner = sorted(group, key=rank) if len(group) > 1 else group
        chosen.append(winner)
        kept = {winner.agency}
        for loser in reversed(losers):
            if winner.agency and loser.agency and loser.agency not in kept and figures(loser):
                kept.add(loser.agency)
                beside.append(loser)
                disputes.setdefault(_two_agencies(winner, loser), []).append(winner)
                continue
            skip(
                batch,
                loser,
                Code.RIVAL_ESTIMATE,
                "Another estimate of that population and year ranks higher.",
            )
            shared = figures(loser).keys() & figures(winner).keys()
            differ = any(loser.values[name] != winner.values[name] for name in shared)
            if differ and standing(loser) == standing(winner):
                disputes.setdefault(_UNSETTLED, []).append(winner)
    for message, winners in disputes.items():
        warn_by_population(
            batch,
            dataset,
            winners,
            Code.REPEATED_VALUE if message is _UNSETTLED else Code.RIVAL_ESTIMATE,
            message,
        )
    warn_by_population(
        batch,
        dataset,
        (e for e in chosen if e.values and not e.is_null and e.says("bestvalue") is False),
        Code.RIVAL_ESTIMATE,
        "The estimates of {years} are marked BESTVALUE No, but their series has no other.",
    )
    rival_records = {(*_series(estimate), estimate.agency) for estimate in beside}
    chosen += beside
    for estimate in chosen:
        if rival_records and (*_series(estimate), estimate.agency) in rival_records:
            estimate.rival = estimate.agency
        if estimate.is_draft:
            status = estimate.text("datastatus").capitalize()
            message = f"Some estimates are marked {status} by their agency, and may yet be revised."
            batch.warn(
                Code.PROVISIONAL,
                message,
                estimate.line,
                dataset=dataset,
                esu=estimate.population.esu,
            )
    warn_of_remarks(batch, dataset, chosen)
    return chosen


def _series(estimate: Estimate) -> tuple[Any, ...]:
    population = estimate.population
    return (population.esu, population.id, estimate.series, *estimate.detail.values())


def _two_agencies(*estimates: Estimate) -> str:
    names = " and ".join(sorted(estimate.agency_name for estimate in estimates))
    return f"{names} both estimate {{years}}. If they differ, each is a series of its own."
