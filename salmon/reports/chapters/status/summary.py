"""Page one: the answer.

Where whole populations are counted, it speaks of their combined series. Otherwise it can speak only
of the whole run above the uppermost dam, or say that nothing covers the ESU.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.reconstruction.broods import is_historical
from salmon.pipeline.status.abundance import (
    LatestCount,
    SpawnerCount,
    YearlyChange,
    headline_series,
)
from salmon.pipeline.status.combined_spawners import CombinedSpawners, CombinedTotal
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.forecast import EsuForecast
from salmon.pipeline.status.hindcast import Skill
from salmon.pipeline.status.population_facts import HeldCount
from salmon.pipeline.status.recent import CHANGE_YEARS, DECADE, YEARS_FOR_A_VERDICT
from salmon.pipeline.status.run_status import RunYear, SarStatus
from salmon.pipeline.status.seasons import dam_name
from salmon.pipeline.status.smoothed import LatestTrend
from salmon.pipeline.status.targets import wdfw_minimum
from salmon.pipeline.status.viability import EsuViability, Viability
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE
from salmon.reports.blocks import Callout, Figure, Paragraph
from salmon.reports.chapters.status.page_room import room
from salmon.reports.chapters.status.phrases import MOST_MODELLED
from salmon.reports.chapters.status.population import Portrait, portraits
from salmon.reports.chapters.status.population_charts import origin_bars
from salmon.reports.chapters.status.run import rows_of
from salmon.reports.chapters.status.standing import (
    GRADES,
    LOWEST,
    MEETING,
    Change,
    Standing,
    Years,
    grade_of,
    is_old,
    standing,
)
from salmon.reports.chapters.status.targets import goal_of, target_lines
from salmon.reports.charts import (
    FAINT,
    MUTED,
    PALE,
    Axis,
    Band,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
)
from salmon.reports.charts.maps import Map
from salmon.reports.noted import Alike, Noted
from salmon.reports.places import esu_map, unplaced
from salmon.reports.sections import Headline, Writer, Written
from salmon.wording import capitalised

__all__ = ["Summary", "summarise"]

_OUT_OF_DATE = "Through which year?"
_CHART_HEIGHT = 150
USUAL_TEMPLATE = "status/answer"
# The band of the outlook is cut at this multiple of all else in the chart, which it would flatten.
_TALLEST_BAND = 2.5
# Runs differ by more than this factor from one year to the next as a matter of course.
_ABOUT_THE_SAME = 1.33
_SPAWNING_YEARS = Axis(years=True, name="Spawning year")
_MAP_WIDTH, _MAP_HEIGHT = 227, 222


@dataclass(frozen=True)
class Summary:
    """`answers` holds every paragraph under its question. Each `answer` is part of the lead.

    `caution` holds the `callouts`, and also the sentence of the lead that says the counts are old.
    """

    subtitle: str = ""
    caution: str = ""
    headlines: Sequence[Headline] = ()
    answers: Sequence[Paragraph] = ()
    figure: Figure | None = None
    map: Figure | None = None
    callouts: Sequence[str] = ()
    small_print: str = ""
    cited: frozenset[str] = frozenset()
    is_crowded: bool = False

    @property
    def lead(self) -> str:
        return " ".join(paragraph.text for paragraph in self.answers if paragraph.answer)


def summarise(study: Study) -> Summary:
    writer = Writer(study)
    return _fitted(summary_of(writer.write(*page_one(study)), writer.cited))


def _fitted(summary: Summary) -> Summary:
    """The more that must be said, the less room the chart and the map have."""
    figure, places = summary.figure, summary.map
    if not (
        figure and places and isinstance(figure.chart, Chart) and isinstance(places.chart, Map)
    ):
        return summary
    fitted = room(
        summary.lead,
        summary.callouts,
        bool(summary.headlines),
        (figure.note, summary.small_print),
        places.note,
        [paragraph.text for paragraph in summary.answers if not paragraph.answer],
    )
    return replace(
        summary,
        figure=replace(figure, chart=replace(figure.chart, panel_height=fitted.chart)),
        map=replace(places, chart=replace(places.chart, height=fitted.map)),
        is_crowded=fitted.is_crowded,
    )


def summary_of(written: Written, cited: Iterable[str]) -> Summary:
    blocks = [block for block, _ in written.blocks]
    figures = [block for block in blocks if isinstance(block, Figure)]
    paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
    out_of_date = [one.text for one in paragraphs if one.answer and one.lead == _OUT_OF_DATE]
    cautions = [block.text for block in blocks if isinstance(block, Callout)]
    return Summary(
        subtitle=written.title,
        caution=" ".join(out_of_date + cautions),
        callouts=cautions,
        headlines=written.headlines,
        answers=paragraphs,
        figure=next((one for one in figures if isinstance(one.chart, Chart)), None),
        map=next((one for one in figures if isinstance(one.chart, Map)), None),
        small_print=" ".join(item for block in blocks for item in getattr(block, "items", ())),
        cited=frozenset(cited),
    )


def page_one(study: Study) -> tuple[str, object]:
    """The template that fits the data, and the figures that it is written from."""
    return study.remember("page one", lambda: _page_one(study))


def _page_one(study: Study) -> tuple[str, object]:
    run_ends = max(rows_of(study, "run-status", RunYear).values(RunYear.year), default=None)
    try:
        abundance = study.run("abundance")
    except MissingDataError:
        return "status/answer_without_counts", WithoutCounts(study.through, run_ends)
    try:
        answer = _answer(study, standing(study), run_ends)
    except MissingDataError:
        return "status/answer_of_one_series", _of_one_series(study, abundance, run_ends)
    return "status/answer_of_hatchery_fish" if answer.hatchery else USUAL_TEMPLATE, answer


@dataclass(frozen=True)
class WithoutCounts:
    through: int | None
    run_ends: int | None


@dataclass(frozen=True)
class History:
    """The yearly totals that the chart shows. `reached` holds the years at or above `minimum`."""

    chart: Chart
    first: CombinedTotal
    last: CombinedTotal
    peak: CombinedTotal
    minimum: int | None
    reached: list[int]
    years: int
    has_pale_bars: bool
    is_band_cut: bool
    is_below_range: bool
    is_partly_modelled: bool
    has_rescaled_bars: bool


@dataclass(frozen=True)
class HatcheryFish:
    """The counts of a lone population that has few wild fish. `recent` are the last ten years.

    `later` have a total but no origin. `run` holds the counts at the dam.
    """

    p: Portrait
    recent: Rows[HeldCount]
    later: Rows[HeldCount]
    chart: Chart
    dam: str
    run: Rows[RunYear]


@dataclass(frozen=True)
class Answer:
    whole: EsuViability
    years: Years
    old: bool
    from_papers: bool
    natural: bool
    run_ends: int | None
    has_headlines: bool
    latest_is_known: bool
    decade: Change | None
    recent: Change | None
    judged: Rows[Viability]
    only: Viability | None
    lost: int
    riskiest: Viability | None
    survival_needed: float | None
    history: History | None
    outlook: Rows[EsuForecast]
    tested_years: list[int]
    lost_years: list[int]
    values: Counter[str]
    map: Map | None
    under_a_tenth: int
    off_the_map: list[str]
    notes: Noted
    populations: Rows[Viability]
    compared: Rows[Viability]
    in_total: Rows[Viability]
    hatchery: HatcheryFish | None
    latest: CombinedTotal
    checks: Noted
    skill: Skill | None
    outlook_way: Literal["higher", "lower", "about the same"] | None
    survival: SarStatus | None
    # The changes that the whole run, or the populations' counts alone, belie.
    unlike_run: list[Alike]
    unlike_counts: list[Alike]
    later_run: Rows[RunYear]
    ends_modelled: bool


def _answer(study: Study, status: Standing, run_ends: int | None) -> Answer:
    whole, forecast = status.whole, study.run("forecast")
    # Counts that are too few for any risk are too few for an outlook.
    outlook = forecast.rows(EsuForecast) if whole.with_risk else Rows(EsuForecast)
    skill = forecast.rows(Skill).having(Skill.total_rmse)
    grades = {row.population: (grade_of(row), row.share_of_threshold) for row in status.populations}
    used = {grade for grade, _ in grades.values()}
    word = goal_of(study).word
    if not (goal_of(study).is_minimum or status.populations.known(Viability.threshold)):
        used = set()
    legend = [
        replace(one, label=(f"{word} " * (at == MEETING) + one.label) * (at in used))
        for at, one in enumerate(GRADES)
    ]
    goals = {r.population: "unconfirmed " * r.is_unconfirmed + word for r in status.populations}
    compared = status.populations.having(Viability.share_of_threshold)
    summed = compared or status.in_total
    in_sum = CombinedSpawners.population.col.is_in(summed.values(Viability.population))
    decade = status.change(EsuViability.ten_year_change, DECADE)
    recent = status.change(EsuViability.five_year_change, CHANGE_YEARS)
    checks = Noted(study, study.run("cross-checks").notes)
    shown = {"five-year change": recent, "ten-year change": decade}
    unlike_run, unlike_counts = (
        [note for note in notes if shown.get(note.check)]
        for notes in (
            checks.change_unlike_run,
            (n for n in checks.change_unlike_counts if not n.run_agrees),
        )
    )
    belied = {note.check for note in (*unlike_run, *unlike_counts)}
    run_years = rows_of(study, "run-status", RunYear).having(RunYear.wild_adults)
    return Answer(
        whole=whole,
        years=status.years,
        old=status.old,
        from_papers=is_historical(study),
        natural=status.is_natural,
        run_ends=run_ends,
        has_headlines=len(status.totals) >= YEARS_FOR_A_VERDICT,
        latest_is_known=not status.rests_on_one(status.years.last),
        decade=None if "ten-year change" in belied else decade,
        recent=None if "five-year change" in belied else recent,
        judged=status.judged,
        only=status.populations[0] if whole.populations == 1 else None,
        lost=len(coverage(study).lost),
        riskiest=status.populations.having(Viability.risk_25)
        .sorted_by(Viability.risk_25, descending=True)
        .first(),
        survival_needed=_survival_needed(study, status),
        history=_history(study, status, outlook),
        outlook=outlook,
        tested_years=skill.values(Skill.horizon),
        lost_years=skill.where(Skill.total_rmse.col > Skill.total_naive_rmse.col).values(
            Skill.horizon
        ),
        values=Counter(map(str, status.window.where(in_sum).values(CombinedSpawners.basis))),
        map=esu_map(study, grades, legend, _MAP_WIDTH, _MAP_HEIGHT, goals),
        under_a_tenth=sum(grade == LOWEST for grade, _ in grades.values()),
        off_the_map=unplaced(study, grades),
        notes=Noted(study, study.run("combined-spawners").notes),
        populations=status.populations,
        compared=compared,
        in_total=status.in_total,
        hatchery=_hatchery_fish(study, status) if status.rests_on_hatchery else None,
        latest=status.latest_total,
        checks=checks,
        ends_modelled=any(
            total.modelled_share > MOST_MODELLED
            for total in status.totals
            if 0 <= status.years.last - total.year < CHANGE_YEARS
        ),
        unlike_run=unlike_run,
        unlike_counts=unlike_counts,
        later_run=run_years.where(RunYear.year.col + study.esu.spawning_lag > status.years.last),
        skill=skill[-1] if skill else None,
        outlook_way=_way(outlook[-1].median, status.latest_total) if outlook else None,
        survival=rows_of(study, "run-status", SarStatus).having(SarStatus.gain_to_low).first(),
    )


def _way(forecast: float, latest: CombinedTotal) -> Literal["higher", "lower", "about the same"]:
    now = max(latest.natural_spawners, 1)
    if max(forecast / now, now / forecast) < _ABOUT_THE_SAME:
        return "about the same"
    return "higher" if forecast > now else "lower"


def _hatchery_fish(study: Study, status: Standing) -> HatcheryFish:
    (p,) = portraits(study)
    known = p.by_origin
    later = p.counts.where(HeldCount.in_use.col, HeldCount.year.col > known[-1].year)
    later = later.where(HeldCount.natural_spawners.col.is_null())
    marks: list[Mark] = [*origin_bars(p)]
    if later:
        years, totals = later.values(HeldCount.year), later.values(HeldCount.total_spawners)
        marks.append(Bars(years, totals, "Origin not known", MUTED, overlaid=True))
    if p.comparable:
        marks += _target_lines(study, status)
    panel = Panel(marks, _SPAWNING_YEARS, Axis(zero=True, name="Spawners"))
    return HatcheryFish(
        p=p,
        recent=known.where(HeldCount.year.col > known[-1].year - DECADE),
        later=later,
        chart=Chart([panel], panel_height=_CHART_HEIGHT),
        dam=dam_name(study.esu.dam) if study.esu.dam else "",
        run=rows_of(study, "run-status", RunYear),
    )


def _target_lines(study: Study, status: Standing) -> list[Mark]:
    compared = status.populations.having(Viability.share_of_threshold)
    unconfirmed = sum(row.is_unconfirmed for row in compared)
    doubt = "partly " * (unconfirmed < len(compared)) + "unconfirmed" if unconfirmed else ""
    wdfw = wdfw_minimum(study.populations[compared[0].population]) if len(compared) == 1 else None
    name = f"summed {goal_of(study).word}s" if compared[1:] else goal_of(study).name
    return [*target_lines(capitalised(name), status.whole, doubt, wdfw)]


def _survival_needed(study: Study, status: Standing) -> float | None:
    """Only where the fish are short of their minimum, and their recent survival of its goal."""
    recent = rows_of(study, "run-status", SarStatus).where(~SarStatus.stale.col)
    gains = recent.known(SarStatus.gain_to_low)
    is_short = status.whole.meeting_threshold < status.whole.with_verdict and not status.old
    return gains[0] if is_short and gains and round(gains[0], 1) > 1 else None


def _spawners(natural: bool) -> str:
    return "Natural-origin spawners" if natural else "All spawners"


def _history(study: Study, status: Standing, outlook: Rows[EsuForecast]) -> History | None:
    whole = status.whole
    mostly_counted = 2 * CombinedTotal.counted.col >= CombinedTotal.populations.col
    # Years before half of the populations were first counted are nearly all model.
    start = (status.totals.where(mostly_counted) or status.totals)[0].year
    totals = status.totals.where(CombinedTotal.year.col >= start)
    if len(totals) < 2:
        return None

    modelled = totals.values(CombinedTotal.modelled_share)
    not_counted = [row.modelled_share + row.rescaled_share for row in totals]
    # Each layer stands in front of the one before, and leaves its own part of the bar in view.
    layers = (
        ("Modeled", FAINT, "All spawners in the sum", [0.0] * len(totals), modelled),
        (
            "Rescaled",
            PALE,
            "Counted or rescaled",
            modelled,
            totals.values(CombinedTotal.rescaled_share),
        ),
        ("Counted", 0, "Counted", not_counted, [1 - share for share in not_counted]),
    )
    marks: list[Mark] = [
        Bars(
            totals.values(CombinedTotal.year),
            [
                row.natural_spawners * max(1 - share, 0)
                for row, share in zip(totals, above, strict=True)
            ],
            label if any(not_counted) else "",
            style,
            overlaid=True,
            name=name,
        )
        for label, style, name, above, own in layers
        if any(own)
    ]
    minimum = whole.threshold if whole.with_threshold == whole.in_total else None
    peak = totals.sorted_by(CombinedTotal.natural_spawners)[-1]
    medians, uppers = outlook.values(EsuForecast.median), outlook.values(EsuForecast.upper_80)
    ceiling = _TALLEST_BAND * max(peak.natural_spawners, minimum or 1, *medians)
    if ahead := outlook.values(EsuForecast.year):
        limits = outlook.values(EsuForecast.lower_80), uppers
        marks += [
            Band(
                ahead,
                *limits,
                style=MUTED,
                text="Outlook",
                cut_at=ceiling,
                name="Outlook, 80% limits",
            ),
            Line(ahead, medians, style=MUTED, name="Outlook, middle forecast"),
        ]
    if minimum:
        marks += _target_lines(study, status)
    reached = totals.where(CombinedTotal.natural_spawners.col >= minimum) if minimum else totals[:0]
    fish = Axis(
        zero=True, name=f"{_spawners(totals[0].origin == 'natural')}, summed over the populations"
    )
    return History(
        chart=Chart([Panel(marks, _SPAWNING_YEARS, fish)], panel_height=_CHART_HEIGHT),
        first=totals[0],
        last=totals[-1],
        peak=peak,
        minimum=minimum,
        reached=reached.values(CombinedTotal.year),
        years=len(totals),
        has_pale_bars=any(modelled),
        has_rescaled_bars=any(row.rescaled_share for row in totals),
        is_partly_modelled=max(modelled) > MOST_MODELLED,
        is_band_cut=max(uppers, default=0) > ceiling,
        is_below_range=peak.natural_spawners < min(minimum or 0, whole.second_threshold or 0),
    )


@dataclass(frozen=True)
class OneSeries:
    """Of the whole run. If `latest` is None, only the `parts` of the ESU were counted."""

    last_year: int
    old: bool
    from_papers: bool
    run_ends: int | None
    parts: list[str]
    latest: LatestCount | None = None
    natural: bool = False
    spawners: float | None = None
    trend: LatestTrend | None = None
    change: YearlyChange | None = None
    peak: tuple[int, float] | None = None
    chart: Chart | None = None


def _of_one_series(study: Study, abundance: Result, run_ends: int | None) -> OneSeries:
    held = headline_series(abundance.rows(LatestCount))
    last_year = max(held.values(LatestCount.last_year))
    about = last_year, is_old(study, last_year), is_historical(study), run_ends
    latest = held.where(LatestCount.kind.col == "aggregate").first()
    if latest is None:
        return OneSeries(*about, held.values(LatestCount.population))
    natural = latest.natural_spawners is not None
    measure = SpawnerCount.natural_spawners if natural else SpawnerCount.total_spawners
    own = LatestCount.population.col == AGGREGATE
    counts = abundance.rows(SpawnerCount).where(own).having(measure)
    by_year = dict(zip(counts.values(SpawnerCount.year), counts.known(measure), strict=True))
    fish = Axis(zero=True, name=_spawners(natural))
    bars = Bars(list(by_year), list(by_year.values()), name="The whole run")
    panel = Panel([bars], _SPAWNING_YEARS, fish)
    changes = abundance.rows(YearlyChange).where(YearlyChange.measure.col == str(measure))
    return OneSeries(
        *about,
        parts=[],
        latest=latest,
        natural=natural,
        spawners=by_year[latest.last_year],
        trend=rows_of(study, "trends", LatestTrend)
        .where(own)
        .having(LatestTrend.direction)
        .first(),
        change=changes.first(),
        peak=max(by_year.items(), key=lambda pair: pair[1]),
        chart=Chart([panel], panel_height=_CHART_HEIGHT) if len(by_year) > 1 else None,
    )
