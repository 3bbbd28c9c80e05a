"""The charts of what was counted. They need no model, so `salmon analyze` loads them quickly."""

from salmon.pipeline.analysis import Naming
from salmon.pipeline.status.abundance import SpawnerCount
from salmon.pipeline.status.run_status import RunStatus, RunYear
from salmon.pipeline.tables import Rows
from salmon.registry.models import Goals
from salmon.reports import formats as fmt
from salmon.reports.charts import FAINT, GOAL, MUTED, Axis, Bars, Chart, Mark, Panel, Rule

# An axis of fewer years would draw each bar as a slab.
_FEWEST_YEARS = 10


def spawner_panel(counts: Rows[SpawnerCount]) -> Panel:
    """Bars, since a line shows nothing of a series that is counted only now and then."""
    total, natural = SpawnerCount.total_spawners, SpawnerCount.natural_spawners
    beyond_natural = counts.having(total).where(total.col.ne_missing(natural.col))
    fish = "adults" if counts[-1].kind == "aggregate" else "spawners"
    marks = [
        Bars(rows.values(SpawnerCount.year), rows.values(measure), label, style, overlaid=True)
        for rows, measure, label, style in (
            (beyond_natural, total, f"All {fish}", MUTED),
            (counts.where(natural.col > 0), natural, "Natural origin", 0),
        )
        if rows
    ]
    years = counts.values(SpawnerCount.year)
    limits = min(*years, max(years) - _FEWEST_YEARS + 1) - 0.8, max(years) + 0.8
    x = Axis("Spawning year", years=True, limits=limits)
    return Panel(marks, x, Axis(fish.capitalize(), zero=True))


def shows_hatchery_fish(counts: Rows[RunYear]) -> bool:
    totals = counts.having(RunYear.total_adults)
    return bool(totals.where(RunYear.total_adults.col.ne_missing(RunYear.wild_adults.col)))


def run_chart(study: Naming, counts: Rows[RunYear], wild: RunStatus | None) -> Chart:
    years, totals = counts.values(RunYear.year), counts.values(RunYear.total_adults)
    has_hatchery_fish = shows_hatchery_fish(counts)
    marks: list[Mark] = [Bars(years, totals, name="Hatchery and wild")]
    if wild:
        marks = [
            Bars(
                years,
                totals,
                "Hatchery, which the goals do not count" if study.esu.run_goals else "Hatchery",
                FAINT,
                overlaid=True,
                name="Hatchery and wild",
            )
        ] * has_hatchery_fish
        label = "Wild" * has_hatchery_fish
        marks.append(
            Bars(years, counts.values(RunYear.wild_adults), label, overlaid=True, name="Wild")
        )
        if goals := study.esu.run_goals:
            marks += _goal_lines(
                goals, max(filter(None, [*totals, *counts.known(RunYear.wild_adults), 1]))
            )
    x, y = Axis(years=True, name="Run year"), Axis(zero=True, name="Adults at the dam")
    return Chart([Panel(marks, x, y)], panel_height=165)


def _goal_lines(goals: Goals, tallest: float) -> list[Mark]:
    """A higher goal is drawn only if it lies among the bars, which it would otherwise flatten."""
    higher = (("Medium", goals.medium), ("High", goals.high))
    shown = [("Low", goals.low), *((name, n) for name, n in higher if n and n <= tallest)]
    # Lines that lie close together leave no room for their labels.
    spaced = [shown[0], *(pair for pair in shown[1:] if pair[1] - goals.low > tallest / 5)][:2]
    return [
        Rule(level, style=GOAL, text=f"{name} goal for wild fish: {fmt.number(level)}")
        for name, level in spaced
    ]
