"""The charts of one population. Each takes its width, and the height of its panel, in points."""

from collections.abc import Sequence

from salmon.pipeline.status.combined_spawners import CombinedSpawners, Source
from salmon.pipeline.status.forecast import QUASI_EXTINCTION, Forecast
from salmon.pipeline.status.population_facts import AgeShare, HeldCount, ReddCount, Replacement
from salmon.pipeline.status.targets import wdfw_minimum
from salmon.pipeline.tables import Rows
from salmon.reports.chapters.status.phrases import series_name
from salmon.reports.chapters.status.population import Portrait
from salmon.reports.chapters.status.targets import target_lines
from salmon.reports.charts import (
    FAINT,
    GOAL,
    MUTED,
    PALE,
    Axis,
    Band,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
)
from salmon.wording import capitalised

_YEARS = Axis(years=True, name="Spawning year")
_BROOD_YEARS = Axis(years=True, name="Brood year")
_BASES: dict[Source, tuple[str, int, bool]] = {
    "counted": ("Counted", 0, False),
    "other series": ("Rescaled", 1, False),
    "modelled": ("Modeled", 0, True),
}
# With this lower limit, whatever rounds to no fish is drawn at zero.
_FOOT_FOR_ZERO = 0.4
_HEADROOM = 1.3
_YEARS_BEFORE_A_RIVAL = 5


def spawner_chart(
    portrait: Portrait, width: float, height: float, ahead: Rows[Forecast] | None = None
) -> Chart:
    values = portrait.values
    years = values.values(CombinedSpawners.year)
    fish = values.values(CombinedSpawners.natural_spawners)
    lower, upper = values.values(CombinedSpawners.lower), values.values(CombinedSpawners.upper)
    marks: list[Mark] = [
        Band(years, lower, upper, name="95% limits"),
        Line(years, fish, style=MUTED, name="Every year"),
    ]
    for basis, (label, style, hollow) in _BASES.items():
        if rows := values.where(CombinedSpawners.basis.col == basis):
            at = rows.values(CombinedSpawners.year)
            marks.append(
                Points(at, rows.values(CombinedSpawners.natural_spawners), label, style, hollow)
            )
    shown = [*fish, *upper, *(max(limit, 1) for limit in lower), QUASI_EXTINCTION]
    if ahead:
        at = ahead.values(Forecast.year)
        least, most = ahead.values(Forecast.lower_80), ahead.values(Forecast.upper_80)
        marks += [
            Band(at, least, most, "Outlook", MUTED, name="Outlook, 80% limits"),
            Line(at, ahead.values(Forecast.median), style=MUTED, name="Outlook, middle forecast"),
        ]
        shown += [*least, *most]
    if portrait.comparable:
        row = portrait.assessed
        name = "Minimum" if row.threshold_kind == "minimum" else "Target"
        doubt = "unconfirmed" * row.is_unconfirmed
        lines = target_lines(name, row, doubt, wdfw_minimum(portrait.entry))
        marks += lines
        shown += [line.value for line in lines]
    marks.append(Rule(QUASI_EXTINCTION, text=f"Quasi-extinction: {QUASI_EXTINCTION}"))
    panel = Panel(marks, _YEARS, _log_axis(_spawner_label(portrait), shown))
    return Chart([panel], panel_height=height, width=width)


def origin_bars(portrait: Portrait) -> list[Bars]:
    """The bars of all spawners show only above those of natural origin."""
    counts = portrait.by_origin
    years = counts.values(HeldCount.year)
    return [
        Bars(years, counts.values(HeldCount.total_spawners), "All spawners", FAINT, overlaid=True),
        Bars(years, counts.values(HeldCount.natural_spawners), "Natural origin", overlaid=True),
    ]


def origin_chart(portrait: Portrait, width: float, height: float) -> Chart | None:
    if not portrait.by_origin.where(HeldCount.hatchery_spawners.col > 0):
        return None
    panel = Panel(origin_bars(portrait), _YEARS, Axis("Spawners", zero=True))
    return Chart([panel], panel_height=height, width=width)


def rival_chart(portrait: Portrait, width: float, height: float) -> Chart | None:
    """The series as they are held, from a little before the second of them begins."""
    fish = HeldCount.natural_spawners if portrait.is_natural else HeldCount.total_spawners
    counts = portrait.counts.having(fish).sorted_by(
        HeldCount.series.col != portrait.assessed.series
    )
    starts = sorted(rows[0].year for rows in counts.grouped_by(HeldCount.series).values())
    if len(starts) < 2:
        return None
    marks: list[Mark] = []
    for style, (series, rows) in enumerate(counts.grouped_by(HeldCount.series).items()):
        shown = rows.where(HeldCount.year.col >= starts[1] - _YEARS_BEFORE_A_RIVAL) or rows
        years, label = shown.values(HeldCount.year), capitalised(series_name(series))
        marks += [
            Line(years, shown.values(fish), style=style, name=label),
            Points(years, shown.values(fish), label, style),
        ]
    panel = Panel(marks, _YEARS, Axis(_spawner_label(portrait), zero=True))
    return Chart([panel], panel_height=height, width=width)


def brood_chart(portrait: Portrait, width: float, height: float) -> Chart | None:
    broods = portrait.broods
    if not broods:
        return None
    years, ratios = Replacement.brood_year, Replacement.recruits_per_spawner
    marks: list[Mark] = [
        Line(broods.values(years), broods.values(ratios), style=MUTED, name="Every brood")
    ]
    for borrowed, label in ((False, "Own ages"), (True, "Mean ages")):
        if rows := broods.where(Replacement.ages_borrowed.col == borrowed):
            drawn = label if borrowed or len(rows) < len(broods) else ""
            points = rows.values(years), rows.values(ratios)
            marks.append(Points(*points, drawn, hollow=borrowed, name=f"By {label.lower()}"))
    marks.append(Rule(1, style=GOAL, text="Replacement"))
    axis = Axis(ratios.label, log=True, zero=0 in broods.values(ratios))
    return Chart([Panel(marks, _BROOD_YEARS, axis)], panel_height=height, width=width)


def age_chart(portrait: Portrait, width: float, height: float) -> Chart | None:
    ages = portrait.ages
    if len(ages) < 2:
        return None
    panel = Panel(
        [Bars(range(len(ages)), ages.values(AgeShare.share), name="Mean share")],
        Axis("Age in years", categories=[str(age) for age in ages.values(AgeShare.age)]),
        Axis(zero=True, percent=True, name="Share of the returning fish"),
    )
    return Chart([panel], panel_height=height, width=width)


def redd_chart(portrait: Portrait, width: float, height: float) -> Chart | None:
    redds = portrait.redds
    if len(redds) < 2:
        return None
    kinds = ((ReddCount.redds, "All", PALE), (ReddCount.index_redds, "Index", 0))
    marks = [
        Bars(redds.values(ReddCount.year), redds.values(count), label, style, overlaid=True)
        for count, label, style in kinds
        if redds.known(count)
    ]
    panel = Panel(marks, _YEARS, Axis("Redds", zero=True))
    return Chart([panel], panel_height=height, width=width)


def _spawner_label(portrait: Portrait) -> str:
    return "Natural-origin spawners" if portrait.is_natural else "All spawners"


def _log_axis(label: str, shown: Sequence[float]) -> Axis:
    has_zero = round(min(shown)) == 0
    low = _FOOT_FOR_ZERO if has_zero else min(shown) / _HEADROOM
    return Axis(label, log=True, zero=has_zero, limits=(low, max(shown) * _HEADROOM))
