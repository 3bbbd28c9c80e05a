"""`salmon analyze forecast`: spawners for the next ten years, and the risk of quasi-extinction."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from salmon.analyses.arrays import Floats
from salmon.analyses.status.criteria import QUASI_EXTINCTION as QUASI_EXTINCTION
from salmon.errors import MissingDataError
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import OfPopulation, lower_limit, upper_limit
from salmon.pipeline.reconstruction.broods import SPAWNER_REMEDY
from salmon.pipeline.status.combined_spawners import ORIGIN, Origin, combination_notes, combine
from salmon.pipeline.status.counts import JOINT_FIT_KEPT, for_selected
from salmon.pipeline.status.hindcast import Skill, past_skill, skill_notes
from salmon.pipeline.status.observed import Spawners
from salmon.pipeline.status.risk import (
    DRAWS,
    FEWEST_RISK_COUNTS,
    FORECAST_YEARS,
    RISK_10,
    RISK_25,
    Model,
    ModelOption,
    Outlook,
    model_notes,
    outlook,
    why_no_risk,
)
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column

_LIMITS = {"lower": 0.025, "upper": 0.975, "lower_80": 0.1, "upper_80": 0.9}


class _Spawners(Row):
    year: Field[int] = columns.YEAR
    median: Field[float] = column("Forecast", "Median forecast of the spawners.", unit="fish")
    lower: Field[float] = lower_limit("the count", unit="fish")
    upper: Field[float] = upper_limit("the count", unit="fish")
    lower_80: Field[float] = column("Lower 80% limit", "Lower 80% limit of the count.", unit="fish")
    upper_80: Field[float] = column("Upper 80% limit", "Upper 80% limit of the count.", unit="fish")
    origin: Field[Origin] = ORIGIN


class Forecast(OfPopulation, _Spawners, table="forecasts"):
    """The count that each population's reference series would make, ten years ahead."""


class EsuForecast(_Spawners, table="esu"):
    """The sum of the medians of the populations in the yearly totals, with its limits."""

    populations: Field[int] = column("Populations", "Populations in the sum.", unit="populations")


class ForecastRisk(OfPopulation, table="risk"):
    """The chance of four low counts running, all of them in years to come."""

    risk_10: Field[float | None] = RISK_10
    risk_25: Field[float | None] = RISK_25
    from_year: Field[int] = column("Risk from", "The last year before the simulation starts.")
    reason: Field[str | None] = column("Reason", "Why there is no risk figure.")


TABLES = (Forecast, EsuForecast, ForecastRisk, Skill)


def run(
    study: Study,
    *,
    model: ModelOption = "level",
    spawners: Annotated[Spawners, "Forecast natural-origin spawners, or all spawners."] = "natural",
    quasi_extinction: Annotated[
        int, "Spawners at or under which, four years running, a population is lost."
    ] = QUASI_EXTINCTION,
    draws: Annotated[int, "Simulated futures."] = DRAWS,
    check: Annotated[bool, "Test the model on the ESU's past, which takes a few seconds."] = True,
) -> Result:
    ahead = outlook(study, model, spawners, quasi_extinction, draws)
    if ahead is None:
        lacks = f"a population with {FEWEST_RISK_COUNTS} counts, for the model walk"
        raise MissingDataError(lacks, f"The model level needs fewer. {SPAWNER_REMEDY}")
    skill = Rows(Skill)
    if check:
        with suppress(MissingDataError):
            skill = past_skill(study, model, spawners)
    risks = Rows(ForecastRisk, _risks(ahead, model))
    return Result.of(
        TABLES,
        [
            study.narrowed_rows(_by_population(ahead)),
            _total(ahead),
            study.narrowed_rows(risks),
            skill,
        ],
        for_selected(study, _notes(study, ahead, model, spawners, skill if check else None)),
    )


def _limits(log_counts: NDArray[np.floating]) -> dict[str, Floats]:
    quantiles = np.quantile(log_counts, list(_LIMITS.values()), axis=0)
    return dict(zip(_LIMITS, np.exp(quantiles.astype(float)), strict=True))


def _years(ahead: Outlook) -> NDArray[np.int64]:
    return ahead.year + 1 + np.arange(FORECAST_YEARS)


def _by_population(ahead: Outlook) -> Rows[Forecast]:
    return Rows.of_arrays(
        Forecast,
        population=np.array(ahead.populations)[:, None],
        year=_years(ahead),
        median=np.exp(ahead.log_medians),
        origin=np.where(ahead.is_natural, "natural", "total")[:, None],
        **_limits(ahead.log_counts),
    )


def _total(ahead: Outlook) -> Rows[EsuForecast]:
    """Past totals are sums of medians too. The median of a simulated sum would lie above both."""
    return Rows.of_arrays(
        EsuForecast,
        year=_years(ahead),
        median=ahead.total.fish,
        origin="natural" if ahead.is_natural[ahead.summed].all() else "total",
        populations=ahead.summed.size,
        **{name: ahead.total.quantile(share) for name, share in _LIMITS.items()},
    )


def _risks(ahead: Outlook, model: Model) -> Iterator[ForecastRisk]:
    for population in ahead.populations:
        yield ForecastRisk(
            population=population,
            risk_10=ahead.risk(population, 10),
            risk_25=ahead.risk(population, 25),
            from_year=ahead.year,
            reason=None if population in ahead.years_to_loss else why_no_risk(model),
        )


def _notes(
    study: Study, ahead: Outlook, model: Model, spawners: Spawners, skill: Rows[Skill] | None
) -> Iterator[Note]:
    if skill is None:
        yield Note("caution", "The forecast was not tested on this ESU's past.", key="")
    elif not skill:
        message = "The series are too short to test the forecast on this ESU's past."
        yield Note("caution", message, key="forecast_untested")
    else:
        yield from skill_notes(skill)
    yield from model_notes(model)
    for population, is_natural in zip(ahead.populations, ahead.is_natural, strict=True):
        if spawners == "natural" and not is_natural:
            message = (
                "Too few years have a fraction wild, so the forecast counts hatchery fish too."
            )
            yield Note("caution", message, population, key="origin_seldom_known")
        if population not in ahead.years_to_loss:
            yield Note("omitted", why_no_risk(model), population, key="no_risk_figure")
    if model == "level":
        yield from combination_notes(study, combine(study, spawners))
    if study.selected:
        whole = "The tables esu and skill still cover them all."
        yield Note("caution", f"{JOINT_FIT_KEPT} {whole}", key="")


ANALYSIS = Analysis.of(
    "Spawners for the next ten years, and the risk of quasi-extinction.", run, TABLES
)
