"""Fitting the diffusion model to each population, with what a reader must know of each fit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from salmon.analyses.arrays import Floats
from salmon.analyses.risk import growth_rates
from salmon.analyses.risk.diffusion import extinction_probability, growth_needed
from salmon.analyses.risk.growth_rates import GrowthDraws, GrowthRate
from salmon.pipeline.analysis import Note
from salmon.pipeline.options import FEWEST_FISH, MOST_FISH, require_between
from salmon.pipeline.risk.records import SpawnerRecord, spawner_records
from salmon.pipeline.study import Study
from salmon.pipeline.tables import column

Method = Literal["brood", "running-sum"]
Counted = Literal["all", "natural-origin"]
Threshold = Annotated[float, "Spawners at which a population counts as extinct."]
GenerationTime = Annotated[
    float | None, "Mean age at return for every brood. By default its own, or 4 without ages."
]

HORIZON = 100
# The loss and the risk of it that CRI (1999) works with.
LAST_FISH, ACCEPTED_RISK = 1.0, 0.1
ASSUMED_GENERATION_TIME = 4.0
_FEWEST_BROODS = 5
_COUNTS_IN_N0 = 5
_NOTABLE_HATCHERY_SHARE = 0.1
_NO_VARIANCE = 1e-12

TARGET = column("Target", "The 100-year risk that counts as enough.", unit="probability")
RISE_NEEDED = column(
    "Rise needed",
    "Rise in lambda that meets the target risk; 0.05 is 5%. Negative if it is already met.",
    unit="fraction",
)
COUNTED_TO = column("Counted to", "Last year of the counts from which the risk is projected.")


@dataclass
class RiskFit:
    """One method on one population. Without `growth`, `reason` says why there is no fit."""

    population: str
    series: str
    method: Method
    counts: Counted = "all"
    growth: GrowthRate | None = None
    bootstrap: Callable[[int, np.random.Generator], GrowthDraws] | None = None
    span: tuple[int, int] | tuple[None, None] = (None, None)
    n0: float = math.nan
    n0_span: tuple[int, int] | tuple[None, None] = (None, None)
    generation_time: float | None = None
    zeros_dropped: int | None = None
    hatchery_share: float | None = None
    reason: str | None = None
    notes: list[Note] = field(default_factory=list)

    def distance(self, threshold: float) -> float:
        """ln(N0 / threshold), or zero at or below the threshold."""
        return math.log(max(self.n0 / threshold, 1))

    def risk(self, threshold: float, years: ArrayLike, gain: ArrayLike = 0.0) -> Floats:
        """After a proportional `gain` in lambda. NaN without a fit, or where the gain is NaN."""
        if self.growth is None:
            return np.array(math.nan)
        # A change that leaves no offspring has no logarithm; any very steep fall stands for it.
        mu = self.growth.mu + np.log(np.maximum(np.add(1, gain), 1e-100))
        risks = extinction_probability(mu, self.growth.sigma2, self.distance(threshold), years)
        return np.where(np.isnan(mu), math.nan, risks)

    def growth_needed(self, threshold: float, target: float) -> float:
        """The rise in lambda that brings the 100-year risk to `target`. NaN without a fit."""
        if self.growth is None:
            return math.nan
        mu, sigma2 = self.growth.mu, self.growth.sigma2
        return float(growth_needed(mu, sigma2, self.distance(threshold), HORIZON, target))


def leading_kind(kinds: Iterable[str]) -> str:
    """The kinds of series overlap, so a summary speaks of one alone."""
    return min(kinds, key=("population", "index", "aggregate", "group", "duplicate").index)


def check_risk_options(threshold: float, generation_time: float | None) -> None:
    require_between("threshold", threshold, FEWEST_FISH, MOST_FISH, " fish")
    require_between("generation-time", generation_time, 1, 20, " years")


def risk_fits(study: Study, generation_time: float | None = None, since: int = 0) -> list[RiskFit]:
    """Both methods for every selected population, on the years from `since`."""

    def fit_all() -> list[RiskFit]:
        return [
            fit
            for record in spawner_records(study)
            for fit in (_by_brood(record, generation_time, since), _by_running_sums(record, since))
        ]

    return study.remember(("risk fits", generation_time, since), fit_all)


def leading_fits(fits: list[RiskFit]) -> dict[str, RiskFit]:
    """Each population's fit by brood, or by running sums where it has none."""
    leading: dict[str, RiskFit] = {}
    for fit in fits:
        if fit.growth:
            leading.setdefault(fit.population, fit)
    return leading


def _by_brood(record: SpawnerRecord, generation_time: float | None, since: int) -> RiskFit:
    fit = RiskFit(record.population, record.series, "brood", hatchery_share=_hatchery_share(record))
    _set_abundance(fit, record.years, record.spawners)
    complete = np.isfinite(record.spawners + record.recruits) & (record.years >= since)
    usable = complete & (record.spawners > 0) & (record.recruits > 0)
    fit.zeros_dropped = int(complete.sum() - usable.sum())
    if usable.sum() < _FEWEST_BROODS:
        fit.reason = f"Fewer than {_FEWEST_BROODS} complete broods with spawners and recruits."
        return fit
    ages = record.return_ages[usable]
    if generation_time is None and np.isnan(ages).any():
        message = (
            f"The series has no ages, so a generation is taken as {ASSUMED_GENERATION_TIME:g} "
            "years; `salmon analyze extinction --generation-time` sets another."
        )
        facts = {"length": ASSUMED_GENERATION_TIME}
        fit.notes.append(
            Note("assumed", message, fit.population, key="dennis_generation_assumed", facts=facts)
        )
    ages = np.full(ages.size, generation_time) if generation_time else ages
    ages = np.nan_to_num(ages, nan=ASSUMED_GENERATION_TIME)
    log_ratios = np.log(record.recruits[usable] / record.spawners[usable])
    growth = growth_rates.growth_from_broods(log_ratios, ages)
    if growth.sigma2 < _NO_VARIANCE:
        fit.reason = "Every brood grew at the same rate, so there is no variance to project."
        return fit
    fit.growth, fit.span = growth, _span(record.years[usable])
    fit.generation_time = float(ages.mean())
    fit.bootstrap = partial(growth_rates.bootstrap_broods, growth, ages)
    fit.notes += record.cautions
    if fit.zeros_dropped:
        message = (
            "Broods with no spawners or no recruits have no log ratio and are left out, so the "
            "risk by brood may be understated."
        )
        fit.notes.append(Note("omitted", message, fit.population, key="dennis_zero_broods"))
    if round(fit.hatchery_share or 0, 9) > _NOTABLE_HATCHERY_SHARE:
        message = (
            f"Over {_NOTABLE_HATCHERY_SHARE:.0%} of recent spawners are hatchery fish. The brood "
            "method counts them as parents and projects no more of them; running sums assume "
            "that their support goes on."
        )
        facts = {"share": _NOTABLE_HATCHERY_SHARE}
        fit.notes.append(
            Note("caution", message, fit.population, key="dennis_hatchery_fish", facts=facts)
        )
    return fit


def _by_running_sums(record: SpawnerRecord, since: int) -> RiskFit:
    fit = RiskFit(record.population, record.series, "running-sum")
    counts = record.spawners
    if 2 * np.isfinite(record.wild_spawners).sum() >= np.isfinite(counts).sum():
        counts, fit.counts = record.wild_spawners, "natural-origin"
    _set_abundance(fit, record.years, counts)
    counts, years = counts[record.years >= since], record.years[record.years >= since]
    growth = growth_rates.growth_from_running_sums(counts)
    if growth is None:
        fit.reason = "Too few consecutive counts: running sums take about ten."
    elif growth.sigma2 < _NO_VARIANCE:
        fit.reason = "The variance of the running sums does not grow with time, so it has no slope."
    else:
        fit.growth, fit.span = growth, _span(years[np.isfinite(counts)])
        fit.bootstrap = partial(growth_rates.bootstrap_running_sums, growth, counts)
        if fit.counts == "all":
            message = "Running sums are of all spawners, as most years lack their origin."
            fit.notes.append(Note("caution", message, fit.population, key="running_sums_of_all"))
    return fit


def _set_abundance(fit: RiskFit, years: np.ndarray, counts: Floats) -> None:
    latest = np.flatnonzero(np.isfinite(counts))[-_COUNTS_IN_N0:]
    if latest.size:
        fit.n0, fit.n0_span = float(counts[latest].mean()), _span(years[latest])


def _hatchery_share(record: SpawnerRecord) -> float | None:
    if record.wild_only:
        return None
    both = np.flatnonzero(np.isfinite(record.spawners + record.wild_spawners))[-_COUNTS_IN_N0:]
    wild, total = record.wild_spawners[both].sum(), record.spawners[both].sum()
    return float(max(1 - wild / total, 0)) if total else None


def _span(years: np.ndarray) -> tuple[int, int]:
    return int(years[0]), int(years[-1])
