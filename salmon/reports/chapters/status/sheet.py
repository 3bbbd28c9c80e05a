"""One population's own sheet: its answer and facts on one page, and its counts on a second."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from salmon.errors import MissingDataError, UsageError
from salmon.pipeline import Study
from salmon.pipeline.columns import FROM_TOTALS
from salmon.pipeline.reconstruction.broods import SPAWNER_REMEDY
from salmon.pipeline.status.combined_spawners import CombinedSpawners
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.forecast import Forecast
from salmon.pipeline.status.population_facts import HeldCount, ReddCount, Replacement
from salmon.pipeline.tables import Field
from salmon.registry import Population, Registry
from salmon.reports import formats as fmt
from salmon.reports.blocks import Cell, Column, Listing
from salmon.reports.chapter import Chapter, Part, Section
from salmon.reports.chapters.status import population_charts as charts
from salmon.reports.chapters.status.phrases import series_name
from salmon.reports.chapters.status.population import Portrait, portraits
from salmon.reports.chapters.status.profiles import sources_of_goals_and_roles
from salmon.reports.chapters.status.standing import is_old
from salmon.reports.charts import GOAL, PAGE_WIDTH, Chart
from salmon.reports.charts.maps import Grade, Map
from salmon.reports.noted import Noted
from salmon.reports.places import esu_map, unplaced
from salmon.wording import capitalised

OPENING = "status/sheet_opening"
_KINDS = {
    "aggregate": "the whole run",
    "group": "a group of populations",
    "index": "a reach within a population",
    "duplicate": "set aside because its counts copy those of another population",
}
# These keep the sheet to two pages.
_MAIN_HEIGHT, _SMALL_HEIGHT, _GUTTER = 160, 110, 14
_MOST_YEARS, _MOST_SERIES, _RECENT_BROODS = 10, 4, 20
_FIGURES_IN_ROWS = {0: [], 1: [1], 2: [2], 3: [1, 2], 4: [2, 2], 5: [2, 3]}


@dataclass(frozen=True)
class Sheet:
    """`rows` holds page two's figures, each under its name. Without any, there is one page."""

    p: Portrait
    chart: Chart
    outlook: Forecast | None
    last_year: int
    old: bool
    recent: Listing
    counts: Listing
    rows: Sequence[Mapping[str, Chart | Map]]
    recent_broods: Sequence[Replacement]
    goal_sources: Sequence[str]
    role_sources: Sequence[str]
    notes: Noted


def whole_population(registry: Registry, esu: str, name: str) -> Population:
    entry = registry.population(name, esu)
    if entry.kind != "population":
        raise UsageError(
            f"{entry.name} is {_KINDS[entry.kind]}, and only a whole population has a sheet of its "
            "own. The ESU's report covers it: leave out the population."
        )
    return entry


def sheet_of(study: Study, name: str) -> Sheet:
    entry = whole_population(study.registry, study.esu.id, name)
    return study.remember(("sheet", entry.id), lambda: _sheet(study, entry))


def sheet_chapter(sheet: Sheet) -> Chapter:
    sections = [Section(f"status/sheet_{page}", lambda _: sheet) for page in ("facts", "counts")]
    return Chapter("status/populations_chapter", 0, sections, Part.STATUS)


def _sheet(study: Study, entry: Population) -> Sheet:
    covered = coverage(study)
    for key, partners in covered.together.items():
        if entry.id in partners:
            raise UsageError(
                f"{entry.name} is counted with {study.name_of(key)}, whose sheet covers both. "
                f"Ask for {key} instead."
            )
    is_held = entry.id in covered.assessed
    portrait = next((p for p in portraits(study) if p.entry == entry), None) if is_held else None
    if portrait is None:
        raise MissingDataError(f"spawner counts for {entry.name}", SPAWNER_REMEDY)
    # The test on the ESU's past takes seconds, and changes no figure of the forecast.
    forecasts = study.run("forecast", check=False).rows(Forecast)
    # Counts too few or too old to give a risk give no outlook either.
    has_outlook = portrait.assessed.risk_10 is not None
    ahead = forecasts.where(Forecast.population.col == entry.id) if has_outlook else None
    goal_sources, role_sources = sources_of_goals_and_roles([portrait])
    return Sheet(
        p=portrait,
        chart=charts.spawner_chart(portrait, PAGE_WIDTH, _MAIN_HEIGHT, ahead),
        outlook=ahead[-1] if ahead else None,
        last_year=portrait.values[-1].year,
        old=is_old(study, portrait.assessed.window_last_year),
        recent=_recent_years(portrait),
        counts=Listing(portrait.counts),
        rows=_figure_rows(study, portrait),
        recent_broods=portrait.broods[-_RECENT_BROODS:],
        goal_sources=goal_sources,
        role_sources=role_sources,
        notes=Noted(study, study.run("combined-spawners").notes),
    )


def _recent_years(portrait: Portrait) -> Listing:
    """Up to the latest count, with each series beside the figure that was used."""
    rows = portrait.values.where(CombinedSpawners.year.col <= portrait.assessed.last_year)
    rows = rows[-_MOST_YEARS:]
    counts = portrait.counts.where(HeldCount.year.col >= rows[0].year)
    counts = counts.sorted_by(HeldCount.series.col != portrait.assessed.series)
    fish = HeldCount.natural_spawners if portrait.is_natural else HeldCount.total_spawners
    held = [
        (capitalised(series_name(series)), _by_year(own, fish))
        for series, own in counts.grouped_by(HeldCount.series).items()
    ][:_MOST_SERIES]
    held += [
        ("Hatchery fish", _by_year(portrait.by_origin, HeldCount.hatchery_spawners)),
        ("Redds", _by_year(portrait.redds, ReddCount.redds)),
    ]
    years = set(rows.values(CombinedSpawners.year))
    return Listing(
        rows,
        [
            Column("Year", lambda row: fmt.year(row.year), numeric=False),
            Column("How it was made", _how_made, numeric=False),
            Column("Figure used", _figure_used),
            Column(
                "95% limits", lambda row: fmt.interval(fmt.fish(row.lower), fmt.fish(row.upper))
            ),
            *(Column(name, partial(_in_year, own)) for name, own in held if years & own.keys()),
        ],
    )


def _by_year(rows: Sequence[HeldCount | ReddCount], field: Field[float | None]) -> dict[int, float]:
    return {row.year: count for row in rows if (count := getattr(row, field)) is not None}


def _in_year(counts: Mapping[int, float], row: CombinedSpawners) -> str:
    return fmt.number(counts.get(row.year))


def _figure_used(row: CombinedSpawners) -> str:
    form = fmt.number if row.basis == "counted" else fmt.fish
    return Cell(form(row.natural_spawners), tone="strong" if row.series else "faint")


def _how_made(row: CombinedSpawners) -> str:
    if row.series is None:
        return Cell("modeled", tone="faint")
    if row.series == FROM_TOTALS:
        return "from the total"
    return "counted" if row.basis == "counted" else f"rescaled from {series_name(row.series)}"


def _figure_rows(study: Study, portrait: Portrait) -> list[dict[str, Chart | Map]]:
    makers: dict[str, Callable[[Portrait, float, float], Chart | Map | None]] = {
        "rivals": charts.rival_chart,
        "broods": charts.brood_chart,
        "origins": charts.origin_chart,
        "ages": charts.age_chart,
        "redds": charts.redd_chart,
        "map": partial(_map, study),
    }
    names = [name for name, make in makers.items() if make(portrait, PAGE_WIDTH, _SMALL_HEIGHT)]
    if len(names) not in _FIGURES_IN_ROWS:
        # The table has the recent hatchery fish too.
        names.remove("origins")
    rows = []
    # A map alone is not worth a second page.
    for across in _FIGURES_IN_ROWS[0 if names == ["map"] else len(names)]:
        width = (PAGE_WIDTH - _GUTTER * (across - 1)) / across
        made = {name: makers[name](portrait, width, _SMALL_HEIGHT) for name in names[:across]}
        rows.append({name: figure for name, figure in made.items() if figure})
        del names[:across]
    return rows


def _map(study: Study, portrait: Portrait, width: float, height: float) -> Map | None:
    own = portrait.entry.id
    if unplaced(study, [own]):
        return None
    # The population itself is drawn last, over any neighbor.
    others = {one.entry.id: (1, None) for one in portraits(study) if one.entry.id != own}
    grades = [Grade("This population", GOAL), Grade("Others", None)][: 1 + bool(others)]
    return esu_map(study, others | {own: (0, None)}, grades, width, height + _GUTTER)
