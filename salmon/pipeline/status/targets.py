"""Each population's minimum or recovery target, and whether its counts are of the same fish."""

from dataclasses import dataclass, replace
from typing import Literal

from salmon.pipeline.analysis import Origin
from salmon.pipeline.status.counts import counted_together
from salmon.pipeline.study import Study
from salmon.registry import Population
from salmon.registry.models import INTERIOR, Evidence, ThresholdKind

Mismatch = Literal["both states", "counted apart"]

_WEAKEST_FIRST = ("third party only", "WDFW only", "replaced", "confirmed", "sources agree", None)


@dataclass(frozen=True)
class Target:
    """`added` holds the other populations whose own targets are part of `fish`."""

    fish: int
    kind: ThresholdKind
    second: int | None
    evidence: Evidence | None
    sources: tuple[str, ...]
    mismatch: Mismatch | None
    added: tuple[str, ...] = ()


def has_minimums(study: Study | Origin) -> bool:
    """Whether the ESU is judged by the interior's minimums, and not by recovery targets."""
    kinds = {one.threshold_kind for one in study.populations.values()}
    return study.esu.domain in (INTERIOR, None) and kinds <= {"minimum"}


def wdfw_minimum(population: Population) -> int | None:
    """WDFW's figure, where it is not the one in use."""
    return population.wdfw_threshold if population.wdfw_threshold != population.threshold else None


def target_of(study: Study, population: str) -> Target | None:
    """What the counts that are filed under this population are set against."""
    entry = study.populations[population]
    if entry.threshold is None:
        return None
    is_unnamed = entry.threshold_kind == "minimum" and not has_minimums(study)
    own = Target(
        entry.threshold,
        "target" if is_unnamed else entry.threshold_kind,
        entry.second_threshold,
        entry.threshold_evidence,
        entry.threshold_sources,
        "both states" if entry.threshold_both_states else None,
    )
    if entry.threshold_evidence == "replaced":
        return own
    in_counts = counted_together(study).get(population, ())
    keys = dict.fromkeys((*entry.counted_with, *in_counts))
    partners = [study.populations[key] for key in keys if key in study.populations]
    apart = [one for one in partners if _has_separate_target(one, entry)]
    if any(one.id not in in_counts and one not in apart for one in partners):
        return replace(own, mismatch="counted apart")
    summed = [entry, *(one for one in apart if one.id in in_counts)]
    return replace(
        own,
        fish=sum(one.threshold or 0 for one in summed),
        second=sum(one.second_threshold or one.threshold or 0 for one in summed)
        if any(one.second_threshold for one in summed)
        else None,
        evidence=min((one.threshold_evidence for one in summed), key=_WEAKEST_FIRST.index),
        sources=tuple(dict.fromkeys(key for one in summed for key in one.threshold_sources)),
        added=tuple(one.id for one in summed[1:]),
    )


def comparable_target(study: Study, population: str) -> int | None:
    target = target_of(study, population)
    return target.fish if target and not target.mismatch else None


def _has_separate_target(partner: Population, entry: Population) -> bool:
    """A published target covers any partner that has none, even one that the user gives one."""
    return bool(partner.threshold and (partner.threshold_evidence or not entry.threshold_evidence))
