"""`salmon analyze viability`: abundance, productivity and risk against the recovery criteria."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from salmon.analyses.status import criteria, metrics
from salmon.analyses.status.walks import FEWEST_COUNTS
from salmon.pipeline import columns
from salmon.pipeline.analysis import Analysis, Note, Result
from salmon.pipeline.columns import OfPopulation
from salmon.pipeline.reconstruction.broods import Brood, reconstruct
from salmon.pipeline.status.combined_spawners import Combined, combination_notes, combine
from salmon.pipeline.status.counts import (
    JOINT_FIT_KEPT,
    NATURAL_ONLY,
    Counts,
    for_selected,
    population_counts,
    without_zeros,
)
from salmon.pipeline.status.coverage import Coverage, coverage
from salmon.pipeline.status.doubts import count_quality, rival_means
from salmon.pipeline.status.observed import Spawners, all_series
from salmon.pipeline.status.recent import CHANGE_YEARS, DECADE, YEARS_FOR_A_VERDICT, Recent
from salmon.pipeline.status.risk import (
    DRAWS,
    RISK_10,
    RISK_25,
    Model,
    ModelOption,
    Outlook,
    model_notes,
    outlook,
    why_no_risk,
)
from salmon.pipeline.status.smoothed import (
    BASIS,
    DIRECTION,
    LOG_RATE,
    NATURAL_ORIGIN_ONLY,
    UNDERLYING_LOWER,
    UNDERLYING_UPPER,
    Basis,
    Direction,
)
from salmon.pipeline.status.targets import Mismatch, has_minimums, target_of, wdfw_minimum
from salmon.pipeline.study import Study
from salmon.pipeline.tables import LIMIT, Field, Row, Rows, column, limited
from salmon.registry import Population
from salmon.registry.models import MAINTAINED_ROLES, VIABLE_ROLES, Evidence, ThresholdKind, is_lost
from salmon.wording import listed

HORIZONS = (25, 100)
# Reports count a chance of one in four as at risk. They print risks to the nearest 5%, so this
# takes in every risk that is printed as 25%.
NOTABLE_RISK = 0.225
STALE_YEARS = 5
SHORT_YEARS = 20
OLD_BROOD_YEARS = 35
NOT_OFFICIAL = (
    "This covers abundance and productivity only, not spatial structure or diversity, and is no "
    "official determination. Thresholds come from secondary sources."
)
_INTERIOR_RULES = (
    "The productivity rule and the risk classes follow the Interior Columbia Technical Recovery "
    "Team, but are not confirmed against its report."
)
_OWN_RULES = (
    "The ten-year mean, the productivity rule and the risk classes are this program's, and may "
    "not be those of the recovery plan."
)
_PER_SPAWNER = "recruits per spawner"
_TREND_LOWER, _TREND_UPPER = (
    column(
        f"Trend, {side} limit",
        f"{side.capitalize()} 95% limit of the trend, allowing for scatter and counting error.",
        unit=LOG_RATE,
    )
    for side in ("lower", "upper")
)
_TREND_FIRST_YEAR = column("First year of trend", "First year of the trend.")
_WINDOW_FIRST_YEAR = column("Window from", "First year of the ESU's ten-year window.")
_WINDOW_LAST_YEAR = column(
    "Window to",
    "Last year of the window: the latest in which a third of the populations were counted.",
)
_FIVE_YEAR_CHANGE = column(
    "Change over five years",
    "Change in the geometric mean of spawners from the first five years of the window to the last "
    "five; 1 is a doubling.",
    unit="fraction",
)
_TEN_YEAR_CHANGE = column(
    "Change over ten years",
    "Change in the geometric mean of spawners to the last five years of the window, from the five "
    "that ended ten years earlier; 1 is a doubling.",
    unit="fraction",
)
_ONE_YEAR_CHANGE = column(
    "Change over one year",
    "Change in the counts to the window's last year from the year before, within one series and "
    "among the populations that have both years; 1 is a doubling.",
    unit="fraction",
)
_PREVIOUS_COUNT = column("Year before", "The count that one_year_change is from.", unit="fish")
_LATEST_COUNT = column("Last year", "The count that one_year_change is to.", unit="fish")


class Viability(OfPopulation, table="viability"):
    """One row per population that has spawner counts."""

    mpg: Field[str | None] = columns.MPG
    last_year: Field[int] = column("Year", "Year of the latest count, in any series.")
    abundance: Field[float | None] = column(
        "Abundance",
        "Geometric mean of combined natural-origin spawners over the window, a zero counting as "
        "one fish.",
        unit="fish",
    )
    threshold: Field[int | None] = column(
        "Threshold",
        "Minimum abundance threshold or recovery target, as threshold_kind says. It covers the "
        "populations in counted_with too.",
        unit="fish",
    )
    meets_threshold: Field[bool | None] = column(
        "Meets threshold",
        "Whether abundance is at or above the threshold; null unless five of the ten years were "
        "counted, and the counts are of the same fish as the threshold.",
    )
    trend: Field[float | None] = column(
        "Trend", "Yearly change in combined log spawners over up to 16 years.", unit=LOG_RATE
    )
    trend_lower: Field[float | None] = _TREND_LOWER
    trend_upper: Field[float | None] = _TREND_UPPER
    productivity: Field[float | None] = column(
        "R/S", "Geometric mean recruits per spawner at low parent abundance.", unit=_PER_SPAWNER
    )
    hatchery_share: Field[float | None] = column(
        "Hatchery",
        "Mean share of spawners of hatchery origin in the ten years to counted_last_year.",
        unit="fraction",
    )
    risk_25: Field[float | None] = RISK_25
    risk_100: Field[float | None] = column(
        "Risk in 100 years",
        "Simulated chance of quasi-extinction within 100 years.",
        unit="probability",
    )
    risk_class: Field[str | None] = column(
        "Risk class", "By 100-year risk: very low (under 1%), low (to 5%), moderate (to 25%), high."
    )
    direction: Field[Direction | None] = DIRECTION
    series: Field[str] = column("Series", "The reference series, on whose scale the figures are.")
    status: Field[str | None] = column(
        "Status", "extant, or how the registry otherwise classes the population."
    )
    basis: Field[Basis] = BASIS
    stale: Field[bool] = column(
        "Old series", "Whether the counts end five or more years before the ESU's newest."
    )
    short: Field[bool] = column("Short series", "Whether fewer than 20 years were counted.")
    natural_only: Field[bool] = NATURAL_ORIGIN_ONLY
    threshold_disputed: Field[bool | None] = column(
        "Threshold disputed", "Whether secondary sources disagree on the threshold."
    )
    first_year: Field[int] = column("First year", "Year of the first count used.")
    n: Field[int] = column("Years counted", "Years that have a count in any series.", unit="years")
    abundance_years: Field[int] = column(
        "Years in the mean", "Years of the window with a natural-origin count.", unit="years"
    )
    abundance_zeros: Field[int] = column(
        "Zeros in the mean", "Natural-origin counts of zero in the window.", unit="years"
    )
    share_of_threshold: Field[float | None] = column(
        "Share of threshold",
        "Abundance over threshold; null with no count in the window.",
        unit="fraction",
    )
    abundance_without_zeros: Field[float | None] = column(
        "Abundance without zeros", "The ten-year mean with zeros dropped.", unit="fish"
    )
    total_abundance: Field[float | None] = column(
        "Total abundance",
        "The mean of all spawners in the ten years to counted_last_year.",
        unit="fish",
    )
    trend_first_year: Field[int | None] = _TREND_FIRST_YEAR
    first_brood: Field[int | None] = column("First brood", "First of the last 20 complete broods.")
    last_brood: Field[int | None] = column("Last brood", "The last complete brood.")
    productivity_broods: Field[int | None] = column(
        "Broods of few parents",
        "Broods at low parent abundance, of the last 20 complete ones.",
        unit="broods",
    )
    productivity_lower: Field[float | None] = column(
        "R/S, lower limit",
        "Lower 95% limit of productivity, taking broods as independent.",
        unit=_PER_SPAWNER,
    )
    productivity_upper: Field[float | None] = column(
        "R/S, upper limit",
        "Upper 95% limit of productivity, taking broods as independent.",
        unit=_PER_SPAWNER,
    )
    parent_limit: Field[float | None] = column(
        "Parent limit", "Most parents that count as low abundance.", unit="fish"
    )
    productivity_all_broods: Field[float | None] = column(
        "R/S of all broods",
        "Geometric mean recruits per spawner at any parent abundance.",
        unit=_PER_SPAWNER,
    )
    old_broods: Field[bool | None] = column(
        "Old broods", "Whether first_brood is over 35 years before the last count."
    )
    quasi_extinct: Field[bool | None] = column(
        "Quasi-extinct",
        "Whether the last four years that were counted, by origin or in total, were all low; null "
        "if a gap in the counts leaves that unknown.",
    )
    low_years_running: Field[int | None] = column(
        "Low years running",
        "Years running, up to the latest count, at or under the low limit.",
        unit="years",
    )
    last_quasi_extinct_year: Field[int | None] = column(
        "Last quasi-extinct", "Latest year that ended four low counts running."
    )
    risk_basis: Field[Basis] = column(
        "Spawners at risk", "Whether quasi-extinction counts natural-origin spawners or the total."
    )
    risk_from_year: Field[int | None] = column(
        "Risk from", "Year from which the simulation starts."
    )
    reason: Field[str | None] = columns.REASON
    window_first_year: Field[int] = _WINDOW_FIRST_YEAR
    window_last_year: Field[int] = _WINDOW_LAST_YEAR
    years_counted: Field[int] = column(
        "Years counted", "Years of the window with a count in any series.", unit="years"
    )
    abundance_lower: Field[float | None] = LIMIT
    abundance_upper: Field[float | None] = LIMIT
    chance_meets_threshold: Field[float | None] = column(
        "Chance that it meets",
        "Chance that the true mean is at or above the threshold.",
        unit="probability",
    )
    counted_abundance: Field[float | None] = column(
        "Counted abundance",
        "Geometric mean of the natural-origin counts of the series in use alone, over the ten "
        "years to counted_last_year.",
        unit="fish",
    )
    counted_last_year: Field[int | None] = column(
        "Series in use ends", "Last year of the series in use in the view spawners."
    )
    risk_10: Field[float | None] = RISK_10
    five_year_change: Field[float | None] = _FIVE_YEAR_CHANGE
    five_year_change_lower: Field[float | None] = LIMIT
    five_year_change_upper: Field[float | None] = LIMIT
    ten_year_change: Field[float | None] = _TEN_YEAR_CHANGE
    ten_year_change_lower: Field[float | None] = LIMIT
    ten_year_change_upper: Field[float | None] = LIMIT
    one_year_change: Field[float | None] = _ONE_YEAR_CHANGE
    one_year_change_lower: Field[float | None] = LIMIT
    one_year_change_upper: Field[float | None] = LIMIT
    role: Field[str | None] = column("Role", "What the recovery plan asks of the population.")
    share_of_uncertainty: Field[float | None] = column(
        "Share of uncertainty",
        "Its part of the variance of the ESU's abundance, covariances included.",
        unit="fraction",
    )
    threshold_kind: Field[ThresholdKind | None] = column(
        "Kind of threshold",
        "minimum, target, target at low productivity (the top of a range) or viability range (its "
        "bottom).",
    )
    second_threshold: Field[int | None] = column(
        "Other end of range", "The other end, where the target is a range.", unit="fish"
    )
    within_range: Field[bool | None] = column(
        "Within range", "Whether abundance lies between the two ends; null without a verdict."
    )
    threshold_evidence: Field[Evidence | None] = column(
        "Evidence for threshold",
        "sources agree, WDFW only, third party only (which is unconfirmed), or confirmed or "
        "replaced in the settings.",
    )
    threshold_mismatch: Field[Mismatch | None] = column(
        "Threshold of other fish",
        "Why the threshold is not set against the counts: it is for both states, or includes "
        "populations that are counted apart.",
    )
    counted_with: Field[str | None] = column(
        "Counted with", "The other populations that its counts include, with semicolons between."
    )
    in_total: Field[bool] = column(
        "In the total",
        "Whether it is in the yearly totals, as it was counted in the window.",
    )
    verdict_disputed: Field[bool | None] = column(
        "Verdict disputed",
        "Whether other_abundance, or another source's minimum, would reverse meets_threshold.",
    )
    other_abundance: Field[float | None] = column(
        "Other abundance",
        "Where it would reverse the verdict, the geometric mean of one series' own counts in the "
        "window.",
        unit="fish",
    )
    other_series: Field[str | None] = column(
        "Other series", "That series, or unexpanded for the counts before their expansion."
    )
    previous_count: Field[float | None] = _PREVIOUS_COUNT
    latest_count: Field[float | None] = _LATEST_COUNT
    draft_years: Field[int] = column(
        "Drafts", "Years of the window whose count is its agency's draft.", unit="years"
    )
    expanded_from: Field[float | None] = column(
        "Expanded from",
        "The median share of the habitat counted, where most of the window's counts are expanded.",
        unit="fraction",
    )

    @property
    def is_unconfirmed(self) -> bool:
        return self.threshold_evidence == "third party only"


def _tally(label: str, meaning: str) -> Any:
    return column(label, meaning, unit="populations")


class Rollup(Row):
    """Viability summed over several populations."""

    populations: Field[int] = _tally("Populations", "Populations assessed.")
    without_counts: Field[int] = _tally(
        "Without counts",
        "Populations in the registry that have no counts in use, and are not assessed. Dependent "
        "and extirpated ones are left out.",
    )
    with_threshold: Field[int] = _tally(
        "With a threshold", "Populations with both an abundance and a threshold."
    )
    meeting_threshold: Field[int] = _tally(
        "Meet threshold", "Populations whose abundance is at or above their threshold."
    )
    abundance: Field[float | None] = column(
        "Abundance",
        "Geometric means of natural-origin spawners over the window, summed over the populations "
        "that "
        "have a threshold.",
        unit="fish",
    )
    threshold: Field[int | None] = column(
        "Thresholds", "Minimums or recovery targets, summed over the same populations.", unit="fish"
    )
    share_of_threshold: Field[float | None] = column(
        "Share of thresholds", "Summed abundance over summed thresholds.", unit="fraction"
    )
    earliest_last_year: Field[int | None] = column(
        "Earliest last year", "Year in which the stalest series ends."
    )
    last_year: Field[int | None] = column("Last year", "Year of the latest count used.")
    stale: Field[int] = _tally(
        "Old series", "Populations whose series ends five or more years before the ESU's newest."
    )
    trend: Field[float | None] = column(
        "Trend",
        "Yearly change in the mean of combined log spawners, over up to 16 years.",
        unit=LOG_RATE,
    )
    trend_lower: Field[float | None] = _TREND_LOWER
    trend_upper: Field[float | None] = _TREND_UPPER
    underlying_lower: Field[float | None] = UNDERLYING_LOWER
    underlying_upper: Field[float | None] = UNDERLYING_UPPER
    direction: Field[Direction | None] = DIRECTION
    trend_first_year: Field[int | None] = _TREND_FIRST_YEAR
    trend_last_year: Field[int | None] = column(
        "Last year of trend",
        "Last year of the trend, which is that of the window.",
    )
    trend_populations: Field[int] = _tally("In the trend", "Populations in the trend.")
    rising: Field[int] = _tally("Rising", "Populations whose trend is rising.")
    falling: Field[int] = _tally("Falling", "Populations whose trend is falling.")
    uncertain: Field[int] = _tally("Uncertain", "Populations whose trend is uncertain.")
    with_productivity: Field[int] = _tally(
        "With a productivity", "Populations with a productivity."
    )
    below_replacement: Field[int] = _tally(
        "Below replacement", "Populations with under one recruit per spawner."
    )
    quasi_extinct: Field[int] = _tally(
        "Quasi-extinct", "Populations whose latest four years are known to be all low."
    )
    with_risk: Field[int] = _tally("With a risk", "Populations with a simulated risk.")
    very_low_risk: Field[int] = _tally("Very low risk", "Populations at very low risk.")
    low_risk: Field[int] = _tally("Low risk", "Populations at low risk.")
    moderate_risk: Field[int] = _tally("Moderate risk", "Populations at moderate risk.")
    high_risk: Field[int] = _tally("High risk", "Populations at high risk.")
    any_lost_25: Field[float | None] = column(
        "Any lost in 25 years",
        "Chance that one or more become quasi-extinct within 25 years.",
        unit="probability",
    )
    half_lost_25: Field[float | None] = column(
        "Half lost in 25 years",
        "Chance that half or more become quasi-extinct within 25 years.",
        unit="probability",
    )
    all_lost_25: Field[float | None] = column(
        "All lost in 25 years",
        "Chance that all become quasi-extinct within 25 years.",
        unit="probability",
    )
    any_lost_100: Field[float | None] = column(
        "Any lost in 100 years",
        "Chance that one or more become quasi-extinct within 100 years.",
        unit="probability",
    )
    half_lost_100: Field[float | None] = column(
        "Half lost in 100 years",
        "Chance that half or more become quasi-extinct within 100 years.",
        unit="probability",
    )
    all_lost_100: Field[float | None] = column(
        "All lost in 100 years",
        "Chance that all become quasi-extinct within 100 years.",
        unit="probability",
    )
    window_first_year: Field[int] = _WINDOW_FIRST_YEAR
    window_last_year: Field[int] = _WINDOW_LAST_YEAR
    with_verdict: Field[int] = _tally(
        "Judged", "Populations counted often enough to be judged against their threshold."
    )
    abundance_lower: Field[float | None] = LIMIT
    abundance_upper: Field[float | None] = LIMIT
    in_total: Field[int] = _tally("In the total", "Populations in spawners and in both changes.")
    counted_in_last_year: Field[int] = _tally(
        "Counted", "Those of them that were counted in the window's last year."
    )
    spawners: Field[float | None] = column(
        "Spawners",
        "Combined spawners in the window's last year. They are of natural origin if any "
        "population's are.",
        unit="fish",
    )
    spawners_lower: Field[float | None] = LIMIT
    spawners_upper: Field[float | None] = LIMIT
    one_year_change: Field[float | None] = _ONE_YEAR_CHANGE
    one_year_change_lower: Field[float | None] = LIMIT
    one_year_change_upper: Field[float | None] = LIMIT
    five_year_change: Field[float | None] = _FIVE_YEAR_CHANGE
    five_year_change_lower: Field[float | None] = LIMIT
    five_year_change_upper: Field[float | None] = LIMIT
    quasi_extinct_unknown: Field[int] = _tally(
        "Not known", "Populations whose gaps leave it unknown whether they are quasi-extinct."
    )
    at_risk_10: Field[int] = _tally(
        "At risk in 10 years", "Populations whose 10-year risk, to the nearest 5%, is 25% or more."
    )
    at_risk_25: Field[int] = _tally(
        "At risk in 25 years", "Populations whose 25-year risk, to the nearest 5%, is 25% or more."
    )
    ten_year_change: Field[float | None] = _TEN_YEAR_CHANGE
    ten_year_change_lower: Field[float | None] = LIMIT
    ten_year_change_upper: Field[float | None] = LIMIT
    mean_total: Field[float | None] = column(
        "Mean yearly total",
        "Arithmetic mean of the yearly totals of the populations in abundance.",
        unit="fish",
    )
    to_be_viable: Field[int] = _tally(
        "To be viable", "Populations that the recovery plan wants viable, counted or not."
    )
    to_be_viable_judged: Field[int] = _tally("Of those, judged", "Those of them with a verdict.")
    to_be_viable_meeting: Field[int] = _tally(
        "Of those, at threshold", "Those of them that meet their threshold."
    )
    to_be_maintained: Field[int] = _tally(
        "To be maintained", "Populations that the recovery plan wants at least maintained."
    )
    second_threshold: Field[int | None] = column(
        "Other ends of ranges",
        "The sum in threshold, with each range at its other end; null if there is no range.",
        unit="fish",
    )
    within_range: Field[int] = _tally(
        "Within range", "Judged populations that lie between the two ends of their range."
    )
    unconfirmed_verdicts: Field[int] = _tally(
        "Unconfirmed", "Judged populations whose threshold only a third party gives."
    )
    counted_with_others: Field[int] = _tally(
        "Counted with others", "Further populations, whose fish are in the counts of one assessed."
    )
    share_met: Field[float | None] = column(
        "Share met",
        "Like share_of_threshold, but with each population counted only up to its own threshold.",
        unit="fraction",
    )
    disputed_verdicts: Field[int] = _tally(
        "Disputed", "Judged populations whose verdict is disputed."
    )
    modelled_share: Field[float | None] = column(
        "Modeled",
        "Share of the fish behind abundance that are of years with no count.",
        unit="fraction",
    )
    counted_both_years: Field[int] = _tally("In both years", "Populations in one_year_change.")
    previous_count: Field[float | None] = _PREVIOUS_COUNT
    latest_count: Field[float | None] = _LATEST_COUNT


class _OfGroup(Row):
    mpg: Field[str | None] = columns.MPG


class GroupViability(_OfGroup, Rollup, table="groups"):
    """One row per major population group."""


class EsuViability(Rollup, table="esu"):
    """The ESU in one row."""


class JointRisk(Row, table="joint_risk"):
    """The chance that at least so many populations become quasi-extinct."""

    horizon: Field[int] = column("Years ahead", "Years ahead.", unit="years")
    at_least: Field[int] = _tally("At least", "Number of populations lost.")
    chance: Field[float] = column(
        "Chance", "Simulated chance, with the populations' correlation.", unit="probability"
    )
    if_independent: Field[float] = column(
        "If independent",
        "The chance if each population kept its risk but they were independent.",
        unit="probability",
    )


TABLES = (Viability, GroupViability, EsuViability, JointRisk)


def run(
    study: Study,
    *,
    spawners: Annotated[
        Spawners, "Count natural-origin spawners, or all spawners, toward quasi-extinction."
    ] = "natural",
    quasi_extinction: Annotated[
        int, "Spawners at or under which, four years running, a population is lost."
    ] = criteria.QUASI_EXTINCTION,
    draws: Annotated[int, "Simulated futures."] = DRAWS,
    model: ModelOption = "level",
) -> Result:
    ahead = outlook(study, model, spawners, quasi_extinction, draws)
    combined, at_risk = combine(study), combine(study, spawners)
    recent, in_use = Recent(combined), population_counts(study)
    broods = _broods(study, in_use)

    rows = [_assessed(study, recent, place) for place in range(len(combined.values))]
    borrowings, cautions = [], []
    for row in rows:
        name = row.population
        _add_counted_means(row, in_use)
        _add_doubts(study, recent, row)
        if name in broods and _add_productivity(row, broods[name]):
            message = "Productivity rests in part on mean age shares."
            borrowings.append(Note("borrowed", message, name, key="productivity_on_mean_ages"))
        _add_low_years(row, at_risk, quasi_extinction)
        if ahead:
            _add_risk(row, ahead)
        reasons = list(_cautions(study, row, model))
        row.reason = " ".join(reason.message for reason in reasons) or None
        cautions += reasons

    compared = [place for place, row in enumerate(rows) if row.share_of_threshold is not None]
    for place, share in zip(compared, recent.shares_of_uncertainty(compared), strict=True):
        rows[place].share_of_uncertainty = share
    covered = coverage(study)
    together = _Together(recent, ahead, covered)
    uncounted = [study.populations[key] for key in covered.absent]
    of_assessed = [*borrowings, *cautions, *combination_notes(study, combined)]
    return Result.of(
        TABLES,
        [
            study.narrowed_rows(Rows(Viability, rows)),
            *_groups(together, rows, uncounted),
            EsuViability(**vars(together.rollup(rows, uncounted))),
            *(risk for horizon in HORIZONS for risk in together.joint_risk(rows, horizon)),
        ],
        for_selected(study, _notes(study, model, covered, of_assessed)),
    )


def _assessed(study: Study, recent: Recent, place: int) -> Viability:
    """A population's row, with what the combined series says of its abundance and trend."""
    combined, observed = recent.combined, recent.combined.observed
    population = study.populations[observed.populations[place]]
    is_natural, target = bool(observed.is_natural[place]), target_of(study, population.id)
    years = observed.records[place].year
    first, last, n = int(years.min()), int(years.max()), np.unique(years).size
    years_counted = int(recent.years_counted[place])
    abundance = recent.abundance([place] if is_natural else [])
    natural = combined.values[place, recent.window] if is_natural else np.zeros(0)
    trend = recent.trend([place])
    row = Viability(
        population=population.id,
        mpg=population.mpg,
        series=combined.reference_of(place),
        status=population.status,
        basis="natural" if is_natural else "total",
        risk_basis="natural" if is_natural else "total",
        first_year=first,
        last_year=last,
        n=n,
        stale=combined.years[-1] - last >= STALE_YEARS,
        short=n < SHORT_YEARS,
        natural_only=all_series(study).counts.natural_only[observed.reference_rows[place]],
        window_first_year=recent.first_year,
        window_last_year=recent.last_year,
        years_counted=years_counted,
        abundance_years=years_counted if is_natural else 0,
        abundance_zeros=(natural == 0).sum(),
        abundance_without_zeros=float(metrics.geometric_means(without_zeros(natural), 1)),
        threshold_disputed=population.threshold_disputed or bool(wdfw_minimum(population)),
        trend=trend.slope,
        trend_lower=trend.adjusted_lower,
        trend_upper=trend.adjusted_upper,
        trend_first_year=trend.first_year,
        direction=trend.direction,
        **limited(Viability.abundance, abundance),
        **limited(Viability.five_year_change, recent.change([place], CHANGE_YEARS)),
        **limited(Viability.ten_year_change, recent.change([place], CHANGE_YEARS, DECADE)),
        **limited(Viability.one_year_change, recent.yearly_change([place])),
        **_two_counts(recent, [place]),
        in_total=place in combined.in_total,
        draft_years=0,
        role=population.role,
        counted_with=";".join(coverage(study).together.get(population.id, ())) or None,
    )
    if target is None:
        return row
    row.threshold, row.second_threshold = target.fish, target.second
    row.threshold_kind, row.threshold_evidence = target.kind, target.evidence
    row.threshold_mismatch = target.mismatch
    if abundance.value is not None and years_counted and not target.mismatch:
        row.share_of_threshold = abundance.value / target.fish
        if years_counted >= YEARS_FOR_A_VERDICT:
            # Rounded, so that a mean of counts that all equal the threshold meets it.
            fish = round(abundance.value, 6)
            row.meets_threshold = fish >= target.fish
            row.chance_meets_threshold = recent.chance_of_reaching(place, target.fish)
            if target.second:
                row.within_range = (fish >= target.second) != row.meets_threshold
    return row


def _two_counts(recent: Recent, places: Sequence[int]) -> dict[str, Any]:
    pairs = [found[0] for place in places if (found := recent.pairs(place))]
    return {
        "previous_count": sum(pair.before for pair in pairs) if pairs else None,
        "latest_count": sum(pair.after for pair in pairs) if pairs else None,
    }


def _add_doubts(study: Study, recent: Recent, row: Viability) -> None:
    """Drafts and expansions, and any series or minimum that would reverse the verdict."""
    quality = count_quality(study, recent, row.population)
    row.draft_years, row.expanded_from = quality.draft_years, quality.expanded_from
    if row.meets_threshold is None or row.threshold is None or row.abundance is None:
        return
    for series, (fish, ours) in rival_means(recent, row.population, quality).items():
        # If our figures for the same years agree with it, only the choice of years differs.
        verdicts = [round(mean, 6) >= row.threshold for mean in (fish, ours)]
        if verdicts == [not row.meets_threshold, row.meets_threshold]:
            row.other_series, row.other_abundance = series, fish
            break
    minimum = wdfw_minimum(study.populations[row.population]) or row.threshold
    is_reversed = (round(row.abundance, 6) >= minimum) != row.meets_threshold
    row.verdict_disputed = is_reversed or row.other_series is not None


def _add_counted_means(row: Viability, in_use: Counts) -> None:
    """From the series in use alone, over the ten years to its own last count."""
    if row.population not in in_use.populations:
        return
    place = in_use.populations.index(row.population)
    last = row.counted_last_year = in_use.span(in_use.judged[place])[1]
    natural, total, fraction = (
        in_use.window(values[place], last - criteria.ABUNDANCE_YEARS + 1, last)
        for values in (in_use.natural, in_use.total, in_use.fraction)
    )
    row.counted_abundance = float(metrics.geometric_means_with_zeros(natural, FEWEST_COUNTS))
    row.total_abundance = float(metrics.geometric_means_with_zeros(total, FEWEST_COUNTS))
    if not in_use.natural_only[place]:
        row.hatchery_share = 1 - float(metrics.row_means(np.where(total > 0, fraction, np.nan)))


def _broods(study: Study, counts: Counts) -> dict[str, Rows[Brood]]:
    """Parents must include hatchery fish, so a series without them has no broods here."""
    eligible = np.array(counts.populations)[~counts.natural_only].tolist()
    broods = reconstruct(study).rows(Brood)
    broods = broods.where(Brood.population.col.is_in(eligible), ~Brood.provisional.col)
    if study.years:
        broods = broods.where(Brood.brood_year.col.is_between(*study.years))
    return broods.sorted_by(Brood.brood_year).grouped_by(Brood.population)


def _add_productivity(row: Viability, broods: Rows[Brood]) -> bool:
    """Returns whether the figure that was added rests on borrowed ages."""
    recent = broods.having(Brood.spawners, Brood.recruits_spawning)[-criteria.BROODS :]
    parents, recruits = recent.known(Brood.spawners), recent.known(Brood.recruits_spawning)
    # The rule that few parents are 75% of the threshold was made for the interior's minimums.
    minimum = row.threshold if row.threshold_kind == "minimum" else None
    found = criteria.productivity(np.array(parents), np.array(recruits), minimum)
    if found is None:
        return False
    row.productivity, row.productivity_all_broods = found.estimate, found.of_all_broods
    row.productivity_lower, row.productivity_upper = found.lower, found.upper
    row.productivity_broods, row.parent_limit = found.broods, found.parent_limit
    years = recent.values(Brood.brood_year)
    row.first_brood, row.last_brood = years[0], years[-1]
    row.old_broods = broods[-1].brood_year - years[0] > OLD_BROOD_YEARS
    return bool(recent.where(Brood.ages_borrowed.col))


def _add_low_years(row: Viability, combined: Combined, limit: int) -> None:
    """Quasi-extinction as it was counted, in any series or by a total that is low enough."""
    place = combined.observed.populations.index(row.population)
    row.risk_basis = "natural" if combined.observed.is_natural[place] else "total"
    least, most = combined.least[place], combined.most[place]
    bounded = np.select([most <= limit, least > limit], [most, least], np.nan)
    known = np.where(combined.is_counted[place], combined.values[place], bounded)
    is_known, runs = ~np.isnan(known), criteria.low_runs(known, limit)
    ended = combined.years[runs >= criteria.YEARS_RUNNING]
    row.low_years_running = int(runs[is_known][-1])
    row.last_quasi_extinct_year = ended[-1] if ended.size else None
    last = max(row.window_last_year, int(combined.years[is_known][-1]))
    if row.low_years_running >= criteria.YEARS_RUNNING:
        row.quasi_extinct = True
    elif (known[combined.span(last - criteria.YEARS_RUNNING + 1, last)] > limit).any():
        row.quasi_extinct = False


def _add_risk(row: Viability, ahead: Outlook) -> None:
    name = row.population
    row.risk_10, row.risk_25, row.risk_100 = (ahead.risk(name, years) for years in (10, *HORIZONS))
    if row.risk_100 is not None:
        row.risk_class, row.risk_from_year = criteria.risk_class(row.risk_100), ahead.year
        row.risk_basis = "natural" if ahead.is_natural[ahead.populations.index(name)] else "total"


def _cautions(study: Study, row: Viability, model: Model) -> Iterator[Note]:
    """Why a population lacks a figure, or why one needs care."""
    name = row.population
    if is_lost(row.status):
        message = f"The population is classed as {row.status}."
        yield Note("caution", message, name, key="not_extant", facts={"status": row.status})
    if row.stale:
        message = f"The counts end in {row.last_year}, five or more years before the ESU's newest."
        yield Note("caution", message, name, key="counts_end_early")
    if row.short:
        message = f"The series has fewer than {SHORT_YEARS} counts."
        yield Note("caution", message, name, key="few_years_counted")
    if row.natural_only:
        yield Note("caution", NATURAL_ONLY, name, key="natural_origin_only")
    if row.basis == "total":
        message = "Too few years have a fraction wild: trend and risk count hatchery fish too."
        yield Note("caution", message, name, key="origin_seldom_known")
    elif not row.years_counted:
        message = (
            f"It has no count in {row.window_first_year}-{row.window_last_year}, so its abundance "
            "is all modeled, and it is left out of the ESU's totals."
        )
        yield Note("omitted", message, name, key="no_verdict")
    elif row.years_counted < YEARS_FOR_A_VERDICT:
        message = (
            f"No verdict: it takes counts in {YEARS_FOR_A_VERDICT} of the ten years "
            f"{row.window_first_year}-{row.window_last_year}. The abundance is mostly modeled."
        )
        yield Note("omitted", message, name, key="no_verdict")
    elif row.years_counted < criteria.ABUNDANCE_YEARS:
        message = "Some of the ten years have no count in any series."
        yield Note("caution", message, name, key="ten_years_partly_modelled")
    if row.abundance and row.abundance_zeros:
        message = "Abundance counts a year with no natural-origin spawners as one fish."
        yield Note("caution", message, name, key="abundance_zero_as_one")
    yield from _target_cautions(study, row)
    if row.trend is None:
        message = "No trend: it takes five counts over ten years, with one near each end."
        yield Note("omitted", message, name, key="no_recent_trend")
    if row.quasi_extinct is None:
        message = "A gap in the last four years leaves it unknown whether it is quasi-extinct."
        yield Note("caution", message, name, key="quasi_extinction_unknown")
    if row.productivity is None and not row.natural_only:
        message = (
            f"No productivity: it takes {criteria.FEWEST_BROODS} complete broods of few parents."
        )
        yield Note("omitted", message, name, key="no_recruits_per_spawner")
    elif row.old_broods:
        message = f"Gaps make productivity draw on broods over {OLD_BROOD_YEARS} years old."
        yield Note("caution", message, name, key="productivity_of_old_broods")
    if row.risk_100 is None:
        yield Note("omitted", why_no_risk(model), name, key="no_risk_figure")


def _target_cautions(study: Study, row: Viability) -> Iterator[Note]:
    name, entry = row.population, study.populations[row.population]
    if partners := coverage(study).together.get(name):
        message = f"The counts include {listed(map(study.name_of, partners))}."
        yield Note("caution", message, name, key="counted_together")
    if row.threshold is None:
        yield Note("omitted", "No abundance threshold is held.", name, key="no_minimum")
        return
    if row.threshold_disputed:
        wdfw = wdfw_minimum(entry)
        message = "Sources disagree on the threshold." + (f" WDFW gives {wdfw:,}." if wdfw else "")
        yield Note("caution", message, name, key="minimum_disputed")
    if row.is_unconfirmed:
        message = "The threshold is unconfirmed: only a third party's table gives it."
        yield Note("caution", message, name, key="target_unconfirmed")
    if row.threshold_mismatch == "both states":
        message = "No verdict: the target is for both states, and the counts are of one side."
        yield Note("omitted", message, name, key="target_of_both_states")
    elif row.threshold_mismatch:
        message = "No verdict: the target includes populations that are counted apart."
        yield Note("omitted", message, name, key="target_includes_others")


@dataclass(frozen=True)
class _Together:
    """What it takes to speak of several populations at once."""

    recent: Recent
    ahead: Outlook | None
    covered: Coverage

    def rollup(self, rows: Sequence[Viability], uncounted: Sequence[Population]) -> Rollup:
        recent, combined = self.recent, self.recent.combined
        compared = [row for row in rows if row.share_of_threshold is not None]
        abundance = recent.abundance(self._places(compared))
        threshold = sum(row.threshold or 0 for row in compared)
        met = sum(min(row.abundance or 0, row.threshold or 0) for row in compared)
        in_total = [place for place in self._places(rows) if place in combined.in_total]
        productivities = [row.productivity for row in rows if row.productivity is not None]
        directions = Counter(row.direction for row in rows)
        classes = Counter(row.risk_class for row in rows)
        very_low, low, moderate, high = (classes[name] for name in criteria.RISK_CLASSES)
        trend = recent.trend(in_total)
        (any_25, half_25, all_25), (any_100, half_100, all_100) = (
            self._any_half_and_all_lost(rows, horizon) for horizon in HORIZONS
        )
        roles = [*(row.role for row in rows), *(population.role for population in uncounted)]
        verdicts = Counter(row.meets_threshold for row in rows if row.role in VIABLE_ROLES)
        return Rollup(
            populations=len(rows),
            without_counts=len(uncounted),
            with_threshold=len(compared),
            meeting_threshold=sum(bool(row.meets_threshold) for row in compared),
            threshold=threshold if compared else None,
            share_of_threshold=None if abundance.value is None else abundance.value / threshold,
            earliest_last_year=min((row.last_year for row in rows), default=None),
            last_year=max((row.last_year for row in rows), default=None),
            stale=sum(row.stale for row in rows),
            trend=trend.slope,
            trend_lower=trend.adjusted_lower,
            trend_upper=trend.adjusted_upper,
            underlying_lower=trend.underlying_lower,
            underlying_upper=trend.underlying_upper,
            direction=trend.direction,
            trend_first_year=trend.first_year,
            trend_last_year=trend.last_year,
            trend_populations=0 if trend.slope is None else len(in_total),
            rising=directions["rising"],
            falling=directions["falling"],
            uncertain=directions["uncertain"],
            with_productivity=len(productivities),
            below_replacement=sum(productivity < 1 for productivity in productivities),
            quasi_extinct=sum(bool(row.quasi_extinct) for row in rows),
            with_risk=len(rows) - classes[None],
            very_low_risk=very_low,
            low_risk=low,
            moderate_risk=moderate,
            high_risk=high,
            any_lost_25=any_25,
            half_lost_25=half_25,
            all_lost_25=all_25,
            any_lost_100=any_100,
            half_lost_100=half_100,
            all_lost_100=all_100,
            window_first_year=recent.first_year,
            window_last_year=recent.last_year,
            with_verdict=sum(row.meets_threshold is not None for row in rows),
            in_total=len(in_total),
            counted_in_last_year=combined.is_counted[in_total, recent.window][:, -1].sum(),
            quasi_extinct_unknown=sum(row.quasi_extinct is None for row in rows),
            at_risk_10=sum((row.risk_10 or 0) >= NOTABLE_RISK for row in rows),
            at_risk_25=sum((row.risk_25 or 0) >= NOTABLE_RISK for row in rows),
            **limited(Rollup.abundance, abundance),
            **limited(Rollup.spawners, recent.latest_total(in_total)),
            **limited(Rollup.one_year_change, recent.yearly_change(in_total)),
            **_two_counts(recent, in_total),
            counted_both_years=sum(bool(recent.pairs(place)) for place in in_total),
            share_met=met / threshold if compared else None,
            disputed_verdicts=sum(bool(row.verdict_disputed) for row in rows),
            modelled_share=recent.modelled_share(self._places(compared)),
            **limited(Rollup.five_year_change, recent.change(in_total, CHANGE_YEARS)),
            **limited(Rollup.ten_year_change, recent.change(in_total, CHANGE_YEARS, DECADE)),
            mean_total=recent.mean_total(self._places(compared)),
            to_be_viable=sum(role in VIABLE_ROLES for role in roles),
            to_be_viable_judged=verdicts[True] + verdicts[False],
            to_be_viable_meeting=verdicts[True],
            to_be_maintained=sum(role in MAINTAINED_ROLES for role in roles),
            second_threshold=sum(row.second_threshold or row.threshold or 0 for row in compared)
            if any(row.second_threshold for row in compared)
            else None,
            within_range=sum(bool(row.within_range) for row in rows),
            unconfirmed_verdicts=sum(
                row.is_unconfirmed and row.meets_threshold is not None for row in rows
            ),
            counted_with_others=self.covered.covered_by([r.population for r in rows]) - len(rows),
        )

    def joint_risk(self, rows: Sequence[Viability], horizon: int) -> list[JointRisk]:
        years_to_loss = self.ahead.years_to_loss if self.ahead else {}
        names = [row.population for row in rows if row.population in years_to_loss]
        if not names:
            return []
        lost = np.column_stack([years_to_loss[name] <= horizon for name in names])
        chances = zip(*criteria.chance_of_at_least(lost), strict=True)
        return [
            JointRisk(horizon=horizon, at_least=count, chance=chance, if_independent=apart)
            for count, (chance, apart) in enumerate(chances, 1)
        ]

    def _any_half_and_all_lost(self, rows: Sequence[Viability], horizon: int) -> list[float | None]:
        risks = self.joint_risk(rows, horizon)
        return [risks[at].chance if risks else None for at in (0, (len(risks) - 1) // 2, -1)]

    def _places(self, rows: Sequence[Viability]) -> list[int]:
        return [self.recent.combined.observed.populations.index(row.population) for row in rows]


def _groups(
    together: _Together, rows: Sequence[Viability], uncounted: Sequence[Population]
) -> Iterator[GroupViability]:
    for mpg in dict.fromkeys([*(row.mpg for row in rows), *(one.mpg for one in uncounted)]):
        members = [row for row in rows if row.mpg == mpg]
        absent = [population for population in uncounted if population.mpg == mpg]
        yield GroupViability(mpg=mpg, **vars(together.rollup(members, absent)))


def _notes(
    study: Study, model: Model, covered: Coverage, of_assessed: Sequence[Note]
) -> Iterator[Note]:
    rules = _INTERIOR_RULES if has_minimums(study) else _OWN_RULES
    yield Note("caution", f"{NOT_OFFICIAL} {rules}", key="not_official")
    yield from model_notes(model)
    for absent in (key for key in covered.absent if key not in covered.duplicates):
        message = "No spawner counts of its own are held, so it is not assessed."
        yield Note("omitted", message, absent, key="no_counts_of_its_own")
    for copy in covered.duplicates:
        message = "Its counts copy those of another population, so it is set aside."
        yield Note("omitted", message, copy, key="set_aside_as_copy")
    yield from of_assessed
    if study.selected:
        whole = "The tables groups, esu and joint_risk still cover them all."
        yield Note("caution", f"{JOINT_FIT_KEPT} {whole}", key="")


ANALYSIS = Analysis.of(
    "Abundance against recovery thresholds, productivity and quasi-extinction risk.", run, TABLES
)
