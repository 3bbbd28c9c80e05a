"""The counts themselves: spawners by series, the run at the dam, and the forecast of that run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from salmon.errors import MissingDataError
from salmon.pipeline import Study
from salmon.pipeline.status.abundance import (
    AT_A_DAM,
    DamCount,
    LatestCount,
    SpawnerCount,
    headline_series,
)
from salmon.pipeline.status.run_forecast import PastForecast, RunForecast, RunScore
from salmon.pipeline.status.seasons import dam_name, run_name
from salmon.pipeline.tables import Field, Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Chapter, Section
from salmon.reports.chapters.status.count_charts import spawner_panel
from salmon.reports.chapters.status.phrases import series_name
from salmon.reports.chapters.status.series import (
    KIND_HEADINGS,
    filled,
    name_column,
    small_multiples,
)
from salmon.reports.charts import Axis, Band, Chart, Intervals, Line, Mark, Panel, Points
from salmon.reports.charts.marks import MUTED, PALE
from salmon.reports.noted import Noted
from salmon.wording import capitalised

_HEADINGS = {"population": "Populations"} | KIND_HEADINGS


@dataclass(frozen=True)
class CountsHeld:
    by_kind: dict[str, Rows[LatestCount]]
    leading: Rows[LatestCount]
    sources: list[str]
    every_series: Listing
    other_series: Listing
    series_name: Callable[[str], str]
    notes: Noted


def _counts_held(study: Study) -> CountsHeld:
    result = study.run("abundance")
    latest = result.rows(LatestCount)
    return CountsHeld(
        by_kind={kind: latest.where(LatestCount.kind.col == kind) for kind in _HEADINGS},
        leading=headline_series(latest),
        sources=sorted(set(latest.values(LatestCount.series))),
        every_series=_latest_listing(study, latest),
        other_series=_latest_listing(study, latest.where(LatestCount.kind.col != "population")),
        series_name=series_name,
        notes=Noted(study, result.notes),
    )


def _latest_listing(study: Study, latest: Rows[LatestCount]) -> Listing:
    place = LatestCount.kind.col.replace_strict({kind: at for at, kind in enumerate(_HEADINGS)})
    headed = latest.sorted_by(place).frame.with_columns(LatestCount.kind.col.replace(_HEADINGS))
    rows = Rows(LatestCount, headed)
    return Listing(
        rows,
        filled(
            rows,
            [
                replace(name_column(study), heading="Population or stock"),
                field_column(LatestCount.series, series_name),
                Column("Years", lambda row: fmt.span(row.first_year, row.last_year)),
                field_column(LatestCount.n, fmt.number),
                field_column(LatestCount.zero_years, fmt.number),
                Column("Latest, all spawners", lambda row: fmt.number(row.total_spawners)),
                Column("Latest, natural origin", lambda row: fmt.number(row.natural_spawners)),
            ],
        ),
        group_by=LatestCount.kind,
    )


@dataclass(frozen=True)
class Count:
    """Natural-origin spawners or all of them, whichever its section speaks of."""

    population: str
    year: int
    spawners: float


def _counts(rows: Rows[SpawnerCount], measure: Field[float | None]) -> list[Count]:
    return [Count(row.population, row.year, getattr(row, measure)) for row in rows.having(measure)]


def _spawners_of(study: Study, *kinds: str) -> Rows[SpawnerCount]:
    """That no counts at all are held is said once, by the first section."""
    try:
        return study.run("abundance").rows(SpawnerCount).where(SpawnerCount.kind.col.is_in(kinds))
    except MissingDataError:
        return Rows(SpawnerCount)


@dataclass(frozen=True)
class WholeRun:
    is_natural: bool
    counts: list[Count]
    chart: Chart
    at_dam: bool
    has_populations: bool


def _whole_run(study: Study) -> WholeRun | None:
    if not (years := _spawners_of(study, "aggregate")):
        return None
    is_natural = years[-1].natural_spawners is not None
    measure = SpawnerCount.natural_spawners if is_natural else SpawnerCount.total_spawners
    chart = Chart([spawner_panel(years)], panel_height=130)
    return WholeRun(
        is_natural,
        _counts(years, measure),
        chart,
        at_dam=years[-1].series in AT_A_DAM,
        has_populations=bool(_spawners_of(study, "population")),
    )


@dataclass(frozen=True)
class ReachChart:
    chart: Chart
    largest: Count


@dataclass(frozen=True)
class Reaches:
    latest: Rows[LatestCount]
    charts: list[ReachChart]
    has_only_zeros: bool


def _reaches(study: Study) -> Reaches | None:
    kinds = ("index", "group")
    counts = _spawners_of(study, *kinds)
    any_fish = (SpawnerCount.total_spawners.col > 0) | (SpawnerCount.natural_spawners.col > 0)
    if not (drawn := counts.where(any_fish.any().over(SpawnerCount.population))):
        return None
    return Reaches(
        study.run("abundance").rows(LatestCount).where(LatestCount.kind.col.is_in(kinds)),
        [
            ReachChart(chart, _largest(rows))
            for chart, rows in small_multiples(study, drawn, spawner_panel)
        ],
        has_only_zeros=len(drawn) < len(counts),
    )


def _largest(rows: Rows[SpawnerCount]) -> Count:
    measures = (SpawnerCount.total_spawners, SpawnerCount.natural_spawners)
    counts = (count for measure in measures for count in _counts(rows, measure))
    return max(counts, key=lambda count: count.spawners)


@dataclass(frozen=True)
class Ladder:
    dam: str
    species: str
    latest: list[DamCount]
    largest: DamCount | None
    has_wild: bool
    cut_short: list[int]
    chart: Chart


def _ladder(study: Study) -> Ladder | None:
    try:
        counts = study.run("abundance").rows(DamCount).having(DamCount.adults)
    except MissingDataError:
        return None
    if not counts:
        return None
    marks: list[Mark] = []
    latest: list[DamCount] = []
    whole = DamCount.complete.col.fill_null(True)
    for style, (run, origin) in enumerate(dict.fromkeys((row.run, row.origin) for row in counts)):
        years = counts.where(DamCount.run.col.eq_missing(run), DamCount.origin.col == origin)
        label = capitalised(run_name(study, run) + ", wild" * (origin == "wild"))
        if full := years.where(whole).sorted_by(DamCount.year):
            points = full.values(DamCount.year), full.values(DamCount.adults)
            marks += [Line(*points, style=style, name=label), Points(*points, label, style)]
            latest.append(full[-1])
        if cut_short := years.where(~whole):
            points = cut_short.values(DamCount.year), cut_short.values(DamCount.adults)
            marks.append(Points(*points, f"{label}, part of a season", style, hollow=True))
    panel = Panel(marks, Axis("Calendar year", years=True), Axis("Adults", zero=True))
    return Ladder(
        dam=dam_name(counts[0].dam),
        species=run_name(study, None),
        latest=latest,
        largest=counts.where(whole).sorted_by(DamCount.adults, descending=True).first(),
        has_wild="wild" in counts.values(DamCount.origin),
        cut_short=counts.where(~whole).values(DamCount.year),
        chart=Chart([panel], panel_height=130),
    )


@dataclass(frozen=True)
class ForecastRun:
    name: str
    forecast: RunForecast
    score: RunScore


@dataclass(frozen=True)
class RunForecasts:
    dam: str
    runs: Sequence[ForecastRun]
    chart: Chart
    series_name: Callable[[str], str]
    notes: Noted


def _run_forecast(study: Study) -> RunForecasts | None:
    try:
        result = study.run("run-forecast")
    except MissingDataError:
        # Too few years of jacks are a gap worth listing. With none, the section does not apply.
        if study.view("dam_counts")["jacks"].is_not_null().any():
            raise
        return None
    runs = [
        ForecastRun(run_name(study, forecast.run), forecast, score)
        for forecast, score in zip(result.rows(RunForecast), result.rows(RunScore), strict=True)
    ]
    panels = [forecast_panel(run, result.rows(PastForecast)) for run in runs]
    return RunForecasts(
        dam=dam_name(runs[0].forecast.dam),
        runs=runs,
        chart=Chart(panels, columns=min(len(panels), 2), panel_height=130),
        series_name=series_name,
        notes=Noted(study, result.notes),
    )


def forecast_panel(run: ForecastRun, every_past: Rows[PastForecast]) -> Panel:
    forecast = run.forecast
    past = every_past.where(PastForecast.run.col.eq_missing(forecast.run))
    marks: list[Mark] = []
    if years := past.values(PastForecast.year):
        limits = past.values(PastForecast.lower), past.values(PastForecast.upper)
        marks += [
            Band(years, *limits, "95% limits", PALE),
            Line(years, past.values(PastForecast.median), "Past forecasts", MUTED),
            Points(years, past.values(PastForecast.adults), "Adults counted"),
        ]
    newest = [forecast.year], [forecast.median], [forecast.lower], [forecast.upper]
    marks.append(
        Intervals(*newest, "Latest forecast", style=1, name="Latest forecast, with 95% limits")
    )
    x, y = Axis("Calendar year", years=True), Axis("Adults (log scale)", log=True)
    return Panel(marks, x, y, capitalised(run.name))


CHAPTER = Chapter(
    "status/counts_chapter",
    20,
    [
        Section("status/counts_held", _counts_held),
        Section("status/whole_run", _whole_run),
        Section("status/reaches", _reaches),
        Section("status/ladder", _ladder),
        Section("status/run_forecast", _run_forecast),
    ],
)
