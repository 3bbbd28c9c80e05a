"""`salmon analyze survival-gap`: the gain in survival that is needed, and what actions might give.

Every figure is a multiple of survival over the whole life. A rise x in yearly growth is the
multiple (1 + x)^T, for a generation of T years.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import Literal

from salmon.analyses.risk.projection_matrix import changed
from salmon.errors import MissingDataError
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.hydrosystem.river_what_if import Outcome, RiverChange
from salmon.pipeline.life_cycle.life_cycle import OceanSummary, Sensitivity
from salmon.pipeline.risk import stocks
from salmon.pipeline.risk.fits import (
    ACCEPTED_RISK,
    ASSUMED_GENERATION_TIME,
    LAST_FISH,
    leading_fits,
    leading_kind,
    risk_fits,
)
from salmon.pipeline.risk.stocks import Stock
from salmon.pipeline.status.run_status import HarvestStatus, HarvestYear, SarStatus
from salmon.pipeline.study import Study
from salmon.pipeline.tables import Field, Row, Rows, column
from salmon.registry import AGGREGATE
from salmon.registry.mistakes import setting
from salmon.registry.scenarios import Change, Scenario, load_scenarios
from salmon.registry.vital_rates import ALL_HARVEST, rates_meant

Aim = Literal["sar-low", "sar-mean", "persist"]
Model = Literal["matrix", "rates", "river"]

BREACHING, _BREACHING_GRID = "breaching", "breaching-grid"
# Delayed mortality is booked to this rate.
_BELOW_THE_DAMS = "estuary_survival"
# Of each group, the first scenario that applies is shown.
_SCENARIOS = (
    ("no-harvest",),
    ("habitat",),
    ("estuary",),
    ("full-transport",),
    ("all-combined", "habitat-and-harvest"),
    (BREACHING,),
)
# No rate of a published set is later than this. The appendix is undated, and cites work up to 2004.
_RATES_UP_TO = {"cri1999": 1999, "life_cycle_appendix": 2004}
_MAINSTEM = "mainstem_harvest"
# So that half of the ten years in a recent mean are later than the rates.
_LATER_BY = 5
_GAIN_AT_SEA = 2.0
_ROUGH = (
    "The multiples start from different years, and do not allow for crowding. "
    "Actions are suppositions, and cannot be added together."
)
_WITH_CROWDING = " The table `spawners` shows what a gain does where there is crowding."


class Need(Row, table="needs"):
    """The gain in survival that each aim takes."""

    aim: Field[Aim] = column(
        "Aim", "sar-low or sar-mean, the regional goal and its mean; or persist, for 100 years."
    )
    multiple: Field[float] = column(
        "Multiple needed", "Survival needed over survival as it was; 1 or less if the aim is met."
    )
    lower: Field[float | None] = column("Least", "To persist: the least among the series.")
    upper: Field[float | None] = column("Greatest", "To persist: the greatest among the series.")
    goal: Field[float] = column(
        "Goal", "The smolt-to-adult return, or the 100-year risk, aimed at.", unit="fraction"
    )
    recent_sar: Field[float | None] = column(
        "Recent SAR", "The whole run's mean smolt-to-adult return.", unit="fraction"
    )
    first_year: Field[int | None] = column("First year", "First year of the baseline.")
    last_year: Field[int | None] = column("Last year", "Last year of the baseline.")
    kind: Field[str] = column("Kind", "The kind of series: population, index, aggregate or group.")
    series_count: Field[int] = column("Series", "Series behind the multiple.")
    population: Field[str | None] = column("Population", "The series, if there is only one.")


class Action(Row, table="actions"):
    """The gain in survival that a model gives for each action."""

    scenario: Field[str] = column("Scenario", "Its name in scenarios, or in river-what-if.")
    title: Field[str] = column("Action", "The action in words.")
    model: Field[Model] = column(
        "Model", "matrix; rates, where there is no matrix; or river, for the regressions."
    )
    multiple: Field[float] = column("Multiple", "Survival with the action over survival without.")
    lower: Field[float] = column(
        "Least", "The least among the matrices, assumptions on delayed mortality, or 95% limits."
    )
    upper: Field[float] = column("Greatest", "The greatest among them.")
    models: Field[int] = column("Models", "Matrices or regressions behind the range.")
    parameter_set: Field[str | None] = column(
        "Vital rates", "Source of the vital rates behind the multiple."
    )
    from_user: Field[bool | None] = column(
        "From salmon.toml", "For vital rates: whether salmon.toml changes the scenario."
    )
    extrapolated: Field[bool | None] = column(
        "Extrapolated", "For the river: whether the step leaves the conditions that were fitted."
    )


class SpawnerResponse(Row, table="spawners"):
    """What a gain in survival does for spawners in the life-cycle model, which has crowding."""

    multiple: Field[float] = column("Multiple", "The multiple of early-ocean survival.")
    spawners_multiple: Field[float] = column(
        "Multiple of spawners", "Mean spawners with that gain over those without."
    )


TABLES = (Need, Action, SpawnerResponse)


@dataclass(frozen=True)
class RatesDate:
    """`harvest` is the record of fishing that runs later than the published rates, if one does."""

    year: int
    harvest: HarvestStatus | None = None
    all_fisheries: bool = False


def run(study: Study) -> Result:
    rows: list[Row] = []
    notes: list[Note] = []
    for part in (_sar_needs, _need_to_persist, _by_vital_rates, _by_river, _spawner_response):
        with suppress(MissingDataError):
            found = list(part(study))
            rows += [one for one in found if isinstance(one, Row)]
            notes += [one for one in found if isinstance(one, Note)]
    if not rows:
        raise MissingDataError(
            f"smolt-to-adult returns, spawner counts or vital rates for {study.esu.name}",
            "Load an agency's file, or fill in `salmon template sar` or `spawners`.",
        )
    rough = _ROUGH + _WITH_CROWDING * any(isinstance(row, SpawnerResponse) for row in rows)
    return Result.of(TABLES, rows, [Note("caution", rough, key="gap_is_rough"), *notes])


def _sar_needs(study: Study) -> Iterator[Need | Note]:
    for sar in study.run("run-status").rows(SarStatus):
        if sar.stale:
            message = (
                f"The smolt-to-adult returns end in {sar.recent_last_year}, so they cannot say "
                "what is needed today."
            )
            yield Note("caution", message, key="survival_is_stale")
        aims: dict[Aim, tuple[float | None, float | None]] = {
            "sar-low": (sar.goal_low, sar.gain_to_low),
            "sar-mean": (sar.goal_mean, sar.gain_to_mean),
        }
        for aim, (goal, gain) in aims.items():
            if goal and gain:
                yield Need(
                    aim=aim,
                    multiple=gain,
                    goal=goal,
                    recent_sar=sar.recent_mean,
                    first_year=sar.recent_first_year,
                    last_year=sar.recent_last_year,
                    kind="aggregate",
                    series_count=1,
                    population=AGGREGATE,
                )


def _need_to_persist(study: Study) -> Iterator[Need | Note]:
    fits, multiples = leading_fits(risk_fits(study)), {}
    for population, fit in fits.items():
        rise = fit.growth_needed(LAST_FISH, ACCEPTED_RISK)
        if math.isfinite(rise):
            multiples[population] = (1 + rise) ** (fit.generation_time or ASSUMED_GENERATION_TIME)
    if not multiples:
        return
    kind = leading_kind(study.populations[population].kind for population in multiples)
    used = [fits[name] for name in multiples if study.populations[name].kind == kind]
    needed = [multiples[fit.population] for fit in used]
    years = [year for fit in used for year in fit.span if year is not None]
    yield Need(
        aim="persist",
        multiple=median(needed),
        lower=min(needed),
        upper=max(needed),
        goal=ACCEPTED_RISK,
        first_year=min(years),
        last_year=max(years),
        kind=kind,
        series_count=len(used),
        population=used[0].population if len(used) == 1 else None,
    )
    for fit in used:
        yield from fit.notes
        if fit.generation_time is None:
            message = (
                f"Running sums have no ages, so a generation is {ASSUMED_GENERATION_TIME:g} years."
            )
            yield Note("assumed", message, fit.population, key="gap_generation")


def _by_vital_rates(study: Study) -> Iterator[Action | Note]:
    """Another ESU's matrix would pass for a finding about this one, so it is not used."""
    leading = next(iter(stocks.parameter_sets(study).values()), None)
    if leading is None or leading.borrowed_from:
        return
    own = (
        stocks.published_stocks(study)
        if leading.oldest_age
        else [stocks.stand_in(study, AGGREGATE)]
    )
    date = rates_date(study)
    own = [_as_fished(stock, date) for stock in own]
    known = load_scenarios(study.config, study.registry)
    for names in _SCENARIOS:
        scenario = next((known[name] for name in names if _applies(study, known[name], own)), None)
        if scenario:
            with setting(study.config, f"scenarios.{scenario.name}"):
                yield _action(scenario, known, own)
    if date:
        yield _date_note(date)
    yield from stocks.source_notes(study)


def rates_date(study: Study) -> RatesDate | None:
    """None for rates that are the user's own. A harvest rate that the user sets always stands."""
    name = next(iter(stocks.parameter_sets(study)), "")
    if not (year := _RATES_UP_TO.get(name)):
        return None
    given = study.config.values.get("matrices", {}).get(study.esu.id, {}).get(name, {})
    tables = [given.get("rates", {}), *given.get("populations", {}).values()]
    if not any(ALL_HARVEST in rate for rates in tables for rate in rates):
        with suppress(MissingDataError):
            result = study.run("run-status")
            for harvest in result.rows(HarvestStatus):
                if harvest.recent_last_year >= year + _LATER_BY and harvest.recent_mean < 1:
                    return RatesDate(year, harvest, result.rows(HarvestYear)[-1].fishery == "total")
    return RatesDate(year)


def _as_fished(stock: Stock, date: RatesDate | None) -> Stock:
    """A recorded rate of all fisheries is taken in one step, in place of the source's several."""
    if not (date and date.harvest and stock.parameter_set in _RATES_UP_TO):
        return stock
    closed = dict.fromkeys(rates_meant(ALL_HARVEST, stock.rates) if date.all_fisheries else [], 0.0)
    return replace(stock, rates={**stock.rates, **closed, _MAINSTEM: date.harvest.recent_mean})


def _date_note(date: RatesDate) -> Note:
    message = f"The published rates are from {date.year} or before, and are not today's."
    if harvest := date.harvest:
        where = "in all fisheries" if date.all_fisheries else "in the Columbia River"
        message += (
            f" Their harvest {where} is replaced by the {harvest.recent_mean:.0%} recorded in "
            f"{harvest.recent_first_year}-{harvest.recent_last_year}."
        )
    return Note("assumed", message, key="gap_rates_dated")


def _applies(study: Study, scenario: Scenario, own: Sequence[Stock]) -> bool:
    return (
        study.esu.id in (scenario.esus or [study.esu.id])
        and not scenario.axes
        and all(rates_meant(rate, stock.rates) for rate in scenario.rates for stock in own)
    )


def _action(scenario: Scenario, known: Mapping[str, Scenario], own: Sequence[Stock]) -> Action:
    cases: list[Sequence[Change]] = [scenario.changes]
    from_user = scenario.from_user
    if scenario.name == BREACHING:
        grid = known[_BREACHING_GRID]
        rest = [change for change in scenario.changes if change.rate != _BELOW_THE_DAMS]
        cases += [
            [*rest, step] for axis in grid.axes for step in axis if step.rate == _BELOW_THE_DAMS
        ]
        from_user |= grid.from_user
    every = [_multiple(stock, changes) for stock in own for changes in cases]
    leading = [stock for stock in own if stock.parameter_set == own[0].parameter_set]
    return Action(
        scenario=scenario.name,
        title=scenario.title,
        model="matrix" if own[0].oldest_age else "rates",
        multiple=fmean(_multiple(stock, scenario.changes) for stock in leading),
        lower=min(every),
        upper=max(every),
        models=len(own),
        parameter_set=own[0].parameter_set,
        from_user=from_user,
    )


def _multiple(stock: Stock, changes: Sequence[Change]) -> float:
    before = stock.lifetime_yield(stock.rates)
    if not before:
        raise ValueError("no fish survives the rates under [matrices].")
    return stock.lifetime_yield(changed(stock.rates, changes)) / before


def _by_river(study: Study) -> Iterator[Action | Note]:
    result = study.run("river-what-if")
    steps = result.rows(RiverChange).grouped_by(RiverChange.scenario)
    limits = (Outcome.survival_ratio_lower, Outcome.survival_ratio_upper)
    outcomes = result.rows(Outcome).having(Outcome.survival_ratio, *limits)
    for scenario, own in outcomes.grouped_by(Outcome.scenario).items():
        beyond = own.values(Outcome.extrapolated)
        yield Action(
            scenario=scenario,
            title=_river_title(steps[scenario]),
            model="river",
            multiple=median(own.known(Outcome.survival_ratio)),
            lower=min(own.known(Outcome.survival_ratio_lower)),
            upper=max(own.known(Outcome.survival_ratio_upper)),
            models=len(own),
            extrapolated=True if any(beyond) else None if None in beyond else False,
        )
    if outcomes:
        yield from result.notes


def _river_title(steps: Rows[RiverChange]) -> str:
    """From the step itself, since salmon.toml may change a step and keep its name."""
    if len(steps) > 1:
        return steps[0].scenario
    lever, size, falls = steps[0].covariate, abs(steps[0].change), steps[0].change < 0
    plural, fewer = "s" * (size != 1), "fewer" if falls else "more"
    faster = "faster" if falls else "slower"
    return {
        "powerhouse_passages": f"Smolts pass {size:g} {fewer} powerhouse{plural}",
        "turbine_passages": f"Smolts pass {size:g} {fewer} turbine{plural}",
        "water_travel_time_days": f"Water travels {size:g} day{plural} {faster}",
        "transported_fraction": f"Barge {100 * size:g} {fewer} of every 100 smolts",
    }[lever]


def _spawner_response(study: Study) -> Iterator[SpawnerResponse | Note]:
    result = study.run("life-cycle")
    if result.rows(OceanSummary)[0].borrowed_from:
        return
    at_sea = result.rows(Sensitivity).where(
        Sensitivity.lever.col == "early-ocean", Sensitivity.increase.col == _GAIN_AT_SEA - 1
    )
    for change in at_sea.known(Sensitivity.spawners_change):
        yield SpawnerResponse(multiple=_GAIN_AT_SEA, spawners_multiple=1 + change)
        yield from result.notes


ANALYSIS = Analysis.of(
    "The gain in survival that is needed, beside what the models give for each action.", run, TABLES
)
