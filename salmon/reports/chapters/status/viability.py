"""What lies behind the scorecard: limits, groups, productivity, hatchery fish and joint risk."""

from collections import Counter
from dataclasses import dataclass

from salmon.errors import MissingDataError
from salmon.pipeline import Study
from salmon.pipeline.reconstruction.broods import SPAWNER_REMEDY
from salmon.pipeline.status.combined_spawners import CombinedSpawners
from salmon.pipeline.status.smoothed import Basis
from salmon.pipeline.status.trends import CommonFractionWild, FractionWild, State, TrendFit
from salmon.pipeline.status.viability import (
    EsuViability,
    GroupViability,
    JointRisk,
    Rollup,
    Viability,
)
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapter import Chapter, Section
from salmon.reports.chapters.status import combined, hindcast
from salmon.reports.chapters.status.phrases import (
    change_with_limits,
    mean_spawners,
    trend_with_limits,
)
from salmon.reports.chapters.status.series import (
    ShownSeries,
    SpansAcross,
    filled,
    grouped,
    is_among,
    last_span,
    name_column,
    series_listing,
    shown,
    small_multiples,
)
from salmon.reports.chapters.status.targets import goal_of, target_cell
from salmon.reports.charts import MUTED, Axis, Bars, Chart, Line, Mark, Panel, Points, Rule
from salmon.reports.charts.marks import GOAL
from salmon.reports.noted import Noted, printed_name

_YEARS_DRAWN = 35
_JOINT_YEARS = 25


@dataclass(frozen=True)
class ByPopulation:
    whole: EsuViability
    judged: Rows[Viability]
    unsure: list[str]
    with_trend: Rows[Viability]
    has_minimums: bool
    populations: Listing
    notes: Noted
    rows: Rows[Viability]


def _by_population(study: Study) -> ByPopulation:
    result = study.run("viability")
    rows, whole = grouped(result.rows(Viability), Viability.mpg), result.rows(EsuViability)[0]
    unsure = Viability.chance_meets_threshold.col.is_between(0.025, 0.975, closed="none")
    return ByPopulation(
        whole=whole,
        judged=rows.having(Viability.meets_threshold),
        unsure=rows.where(unsure).values(Viability.population),
        with_trend=rows.having(Viability.direction),
        has_minimums=bool(rows.known(Viability.threshold)),
        populations=Listing(
            rows,
            filled(
                rows,
                [
                    name_column(study),
                    Column("Last count", lambda row: fmt.year(row.last_year)),
                    _years_counted(study, whole),
                    Column("Spawners (95% limits)", mean_spawners),
                    Column(goal_of(study).heading, lambda row: target_cell(study, row)),
                    Column("Trend a year (95% limits)", _trend),
                    Column("Recruits per spawner", lambda row: fmt.number(row.productivity, 1)),
                    Column("Hatchery share", lambda row: fmt.percent(row.hatchery_share)),
                ],
            ),
            group_by=Viability.mpg if rows.known(Viability.mpg) else None,
        ),
        notes=Noted(study, result.notes),
        rows=rows,
    )


def _years_counted(study: Study, whole: EsuViability) -> Column[Viability]:
    rescaled = (
        study.run("combined-spawners")
        .rows(CombinedSpawners)
        .where(
            CombinedSpawners.year.col.is_between(whole.window_first_year, whole.window_last_year),
            CombinedSpawners.basis.col == "other series",
        )
    )
    others = Counter(rescaled.values(CombinedSpawners.population))
    return Column(
        "Counted + rescaled",
        lambda row: f"{row.years_counted - others[row.population]} + {others[row.population]}",
    )


def _trend(row: Viability | Rollup) -> str:
    return trend_with_limits(row.trend, row.trend_lower, row.trend_upper)


class _AllPopulations(EsuViability, GroupViability):
    """The ESU's row, named like a group's."""


@dataclass(frozen=True)
class ByGroup:
    whole: EsuViability
    judged: Rows[GroupViability]
    with_trend: Rows[GroupViability]
    partial_trends: list[GroupViability]
    groups: Listing
    has_unconfirmed: bool


def _by_group(study: Study) -> ByGroup | None:
    result = study.run("viability")
    whole = result.rows(EsuViability)[0]
    if whole.populations < 2:
        return None
    groups = result.rows(GroupViability).where(Rollup.populations.col > 0)
    named = groups.having(GroupViability.mpg)
    last = _AllPopulations(mpg="All populations", **vars(whole))
    rows = Rows(GroupViability, [groups, last] if len(groups) > 1 else [last])
    word = goal_of(study).word
    compared = result.rows(Viability).having(Viability.share_of_threshold)
    return ByGroup(
        whole=whole,
        has_unconfirmed=any(row.is_unconfirmed for row in compared),
        judged=named.where(Rollup.with_verdict.col > 0),
        with_trend=named.having(Rollup.direction),
        partial_trends=[row for row in rows if 0 < row.trend_populations < row.populations],
        groups=Listing(
            rows,
            filled(
                rows,
                [
                    Column("Major group", lambda row: row.mpg or "No group", numeric=False),
                    Column(
                        "Have counts",
                        _have_counts,
                    ),
                    Column(
                        f"Reach {word}", lambda row: _of(row.meeting_threshold, row.with_verdict)
                    ),
                    Column(
                        "Spawners", lambda row: fmt.with_limits(row, Rollup.abundance, fmt.fish)
                    ),
                    Column(f"Share of {word}s", lambda r: fmt.rough_percent(r.share_of_threshold)),
                    Column("Trend a year", _trend),
                    Column(
                        "Five-year change",
                        lambda r: change_with_limits(
                            r.five_year_change, r.five_year_change_lower, r.five_year_change_upper
                        ),
                    ),
                    Column("At risk, 10 years", lambda row: _of(row.at_risk_10, row.with_risk)),
                    Column("At risk, 25 years", lambda row: _of(row.at_risk_25, row.with_risk)),
                ],
            ),
        ),
    )


def _have_counts(row: Rollup) -> str:
    counted = row.populations + row.counted_with_others
    return _of(counted, counted + row.without_counts)


def _of(some: int, of: int) -> str:
    return f"{some} of {of}" if of else fmt.MISSING


@dataclass(frozen=True)
class Replacement:
    has_populations: bool
    populations: Rows[Viability]
    lag: int
    has_undrawn: bool
    latest: Rows[State]
    index: Listing
    chart: Chart | None
    notes: Noted


def _replacement(study: Study) -> Replacement:
    view = shown(study)
    viability = study.run("viability") if view.has_populations else None
    assessed = viability.rows(Viability) if viability else Rows(Viability)
    populations = assessed.having(Viability.productivity)
    lag = view.result.rows(TrendFit)[0].lag
    index = view.rows(State).having(State.productivity_index)
    drawn = index.where(is_among(view.tallied))
    drawn = drawn.where(State.year.col > State.year.col.max() - _YEARS_DRAWN)
    if not (populations or drawn):
        lacks = "counts of both all spawners and natural-origin spawners, over several broods"
        raise MissingDataError(lacks, SPAWNER_REMEDY)
    latest = drawn.where(State.year.col == State.year.col.max().over(State.population))
    # The smoothing takes years of only hatchery fish to a tiny fraction of one natural-origin fish.
    plotted = drawn.where(State.wild.col >= 1) or drawn
    years, values = [row.year - lag for row in plotted], plotted.values(State.productivity_index)
    each = [printed_name(study, row.population) for row in plotted]
    marks: list[Mark] = [
        Points(years, values, hollow=True, each=each)
        if len(latest) > 1
        else Bars(years, values, name="Productivity index"),
        Rule(0, style=GOAL, text="Replacement"),
    ]
    y = Axis("Productivity index", name="Productivity index (natural log of offspring per spawner)")
    panel = Panel(marks, Axis("Brood year", years=True), y)
    return Replacement(
        has_populations=view.has_populations,
        populations=populations,
        lag=lag,
        has_undrawn=len(plotted) < len(drawn),
        latest=latest,
        index=Listing(index),
        chart=Chart([panel], panel_height=140) if drawn else None,
        notes=Noted(study, viability.notes if viability else []),
    )


@dataclass(frozen=True)
class ShareChart:
    chart: Chart
    drawn: list[str]
    outnumbered: list[str]


@dataclass(frozen=True)
class HatcheryShare:
    has_populations: bool
    reported: list[str]
    mixed: list[str]
    latest: Rows[FractionWild]
    means: Listing | None
    charts: list[ShareChart]


def _hatchery_share(study: Study) -> HatcheryShare | None:
    view, share = shown(study), State.raw_fraction_wild.col
    reported = view.rows(State).where(
        is_among(view.tallied.where(~ShownSeries.natural_only.col)),
        share.is_not_null().any().over(State.population),
    )
    if not reported:
        return None
    mixed = reported.where((share < 1).any().over(State.population))
    bands = view.rows(CommonFractionWild).where(is_among(mixed))
    bands = bands.where(FractionWild.n.col.sum().over(FractionWild.last_year) > 0)
    means = (FractionWild.fraction_wild, FractionWild.fraction_with_zeros)
    drawn = mixed.where(~State.wild_extrapolated.col)
    years = drawn.values(State.year) or [0]
    x = Axis("Spawning year", years=True, limits=(min(years) - 1, max(years) + 1))

    def panel(own: Rows[State]) -> Panel:
        marks: list[Mark] = [
            Points(own.values(State.year), own.values(State.raw_fraction_wild), "Reported"),
            Line(own.values(State.year), own.values(State.fraction_wild), "Smoothed", MUTED),
        ]
        return Panel(marks, x, Axis("Natural-origin share", percent=True, limits=(0, 1.05)))

    return HatcheryShare(
        has_populations=view.has_populations,
        reported=_populations_in(reported),
        mixed=_populations_in(mixed),
        latest=last_span(bands).having(FractionWild.fraction_with_zeros),
        means=series_listing(study, SpansAcross(view, bands, means).wide, []) if bands else None,
        charts=[
            ShareChart(chart, _populations_in(rows), _populations_in(rows.where(share < 0.5)))
            for chart, rows in small_multiples(study, drawn, panel)
        ],
    )


def _populations_in(states: Rows[State]) -> list[str]:
    return list(dict.fromkeys(states.values(State.population)))


@dataclass(frozen=True)
class QuasiExtinction:
    whole: EsuViability
    bases: set[Basis]
    past: Rows[Viability]
    now: list[str]
    with_risk: Rows[Viability]
    half: JointRisk | None
    chart: Chart | None
    notes: Noted


def _quasi_extinction(study: Study) -> QuasiExtinction:
    result = study.run("viability")
    rows, whole = result.rows(Viability), result.rows(EsuViability)[0]
    joint = result.rows(JointRisk).where(JointRisk.horizon.col == _JOINT_YEARS)
    half = joint.where(2 * JointRisk.at_least.col >= whole.with_risk).first()
    at_least = joint.values(JointRisk.at_least)
    panel = Panel(
        [
            Line(at_least, joint.values(JointRisk.chance), "Sharing good and bad years"),
            Line(at_least, joint.values(JointRisk.if_independent), "If independent", style=1),
        ],
        Axis("At least this many populations", years=True),
        Axis(
            "Chance",
            percent=True,
            limits=(0, 1.02),
            name=f"Chance of quasi-extinction within {_JOINT_YEARS} years",
        ),
    )
    is_joint = whole.with_risk > 1
    # With little chance of losing several, both lines would lie on the axis.
    is_drawn = whole.with_risk > 3 and joint[2].chance >= 0.1
    return QuasiExtinction(
        whole=whole,
        bases=set(rows.values(Viability.risk_basis)),
        past=rows.having(Viability.last_quasi_extinct_year),
        now=rows.where(Viability.quasi_extinct.col).values(Viability.population),
        with_risk=rows.having(Viability.risk_25),
        half=half if is_joint else None,
        chart=Chart([panel], panel_height=120) if is_drawn else None,
        notes=Noted(study, result.notes),
    )


CHAPTER = Chapter(
    "status/viability_chapter",
    30,
    [
        combined.SECTION,
        Section("status/by_population", _by_population),
        Section("status/by_group", _by_group),
        Section("status/replacement", _replacement),
        Section("status/hatchery_share", _hatchery_share),
        Section("status/quasi_extinction", _quasi_extinction),
        hindcast.SECTION,
    ],
)
