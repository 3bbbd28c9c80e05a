"""Every population's status on one page."""

from collections.abc import Callable
from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.status.combined_spawners import CombinedSpawners
from salmon.pipeline.status.recent import YEARS_FOR_A_VERDICT
from salmon.pipeline.status.viability import NOTABLE_RISK, EsuViability, Rollup, Viability
from salmon.pipeline.tables import Field, Rows
from salmon.registry.models import is_lost
from salmon.reports import formats as fmt
from salmon.reports.blocks import Cell, Column, Listing, Tone, profile_anchor
from salmon.reports.chapter import Chapter, Part, Section
from salmon.reports.chapters.status.phrases import target_figures
from salmon.reports.chapters.status.standing import (
    GRADES,
    Standing,
    Years,
    brief_names,
    change_of,
    grade_of,
    standing,
)
from salmon.reports.chapters.status.targets import UNCONFIRMED, goal_of, target_cell
from salmon.reports.charts import FAINT, PALE, Axis, Bars, Chart, Mark, Panel, Rule

_SMALL_CHART_YEARS = 30
_NAME_ROOM = 25


@dataclass(frozen=True)
class Scorecard:
    """The lists hold the ids of populations. The verdict of an `unsure` one could go either way."""

    populations: Listing
    whole: EsuViability
    years: Years
    old: bool
    lost: list[str]
    unsure: list[str]
    disputed: list[str]
    with_hatchery_fish: list[str]
    seldom_counted: list[str]
    has_modeled_years: bool
    has_rescaled_years: bool
    has_dashes: bool
    rows: Rows[Viability]


def _scorecard(study: Study) -> Scorecard | None:
    status = standing(study)
    if status.whole.populations < 2:
        return None
    ranked = status.populations.sorted_by(
        Viability.meets_threshold.col.is_not_null(),
        Viability.share_of_threshold,
        Viability.abundance,
        descending=True,
        nulls_last=True,
    )
    by_group = ranked.grouped_by(Viability.mpg)
    rows = Rows(Viability, [by_group[one.mpg] for one in status.groups if one.mpg in by_group])
    recent = status.yearly.where(
        CombinedSpawners.year.col.is_between(
            status.years.last - _SMALL_CHART_YEARS + 1, status.years.last
        )
    )
    columns = _columns(study, status, recent)
    groups = {group.mpg: group for group in status.groups}

    def those(test: Callable[[Viability], object]) -> list[str]:
        return [row.population for row in rows if test(row)]

    return Scorecard(
        populations=Listing(
            rows,
            [column for column, _ in columns],
            group_by=Viability.mpg if len(groups) > 1 else None,
            subtotals=lambda mpg: [of_group(groups[mpg]) for _, of_group in columns[1:]],
        ),
        whole=status.whole,
        years=status.years,
        old=status.old,
        lost=those(lambda row: is_lost(row.status)),
        unsure=those(lambda row: 0.025 < (row.chance_meets_threshold or 0) < 0.975),
        disputed=those(lambda row: row.threshold_disputed),
        with_hatchery_fish=those(lambda row: row.basis == "total"),
        seldom_counted=those(lambda row: row.years_counted and _is_seldom_counted(row)),
        has_modeled_years="modelled" in recent.values(CombinedSpawners.basis),
        has_rescaled_years="other series" in status.window.values(CombinedSpawners.basis),
        has_dashes=any(one.cell(row) == fmt.MISSING for one, _ in columns[2:] for row in rows),
        rows=rows,
    )


def _is_seldom_counted(row: Viability) -> bool:
    return row.years_counted < YEARS_FOR_A_VERDICT


def _columns(
    study: Study, status: Standing, recent: Rows[CombinedSpawners]
) -> list[tuple[Column[Viability], Callable[[Rollup], str]]]:
    """Each with its cell in a group's row. A column that would be empty is left out."""
    by_population, years = recent.grouped_by(CombinedSpawners.population), status.years
    names, goal = brief_names(study, by_population, _NAME_ROOM), goal_of(study)

    def name(row: Viability) -> Cell:
        words = names[row.population] + "\N{NO-BREAK SPACE}†" * is_lost(row.status)
        words += "\N{NO-BREAK SPACE}+" * bool(row.counted_with)
        return Cell(words, link=profile_anchor(row.population))

    def is_unconfirmed(group: Rollup) -> bool:
        summed = status.populations.having(Viability.share_of_threshold)
        return any(row.is_unconfirmed for row in summed if row.mpg == vars(group)["mpg"])

    def blank(_: Rollup) -> str:
        return ""

    history = Column[Viability](
        fmt.span(recent[0].year, years.last),
        lambda row: _history(by_population[row.population]),
        False,
    )
    decade, five = Viability.ten_year_change, Viability.five_year_change
    offered: list[tuple[Field[float | None] | None, Column[Viability], Callable[[Rollup], str]]] = [
        (None, Column("Population", name, False), blank),
        (None, history, blank),
        (Viability.abundance, Column("Spawners", _spawners), _of_group(Rollup.abundance, fmt.fish)),
        (
            Viability.share_of_threshold,
            Column(goal.heading, lambda row: Cell(target_cell(study, row), order=row.threshold)),
            lambda group: (
                target_figures(group) + UNCONFIRMED * is_unconfirmed(group)
                if group.threshold
                else ""
            ),
        ),
        (
            Viability.share_of_threshold,
            Column(f"Share of {goal.word}", lambda row: _share_bar(row, goal.word), False),
            blank,
        ),
        (
            Viability.share_of_threshold,
            Column("", _share),
            _of_group(Rollup.share_met, fmt.rough_percent),
        ),
        (decade, Column(f"Since {years.decade_before}", lambda row: _change(row, decade)), blank),
        (five, Column(f"Since {years.previous}", lambda row: _change(row, five)), blank),
        (Viability.risk_10, Column("Risk in 10 years", lambda row: _risk(row, row.risk_10)), blank),
        (Viability.risk_25, Column("Risk in 25 years", lambda row: _risk(row, row.risk_25)), blank),
        (
            None,
            Column(
                "Years counted", lambda row: Cell(str(row.years_counted), order=row.years_counted)
            ),
            blank,
        ),
    ]
    return [
        (column, of_group)
        for field, column, of_group in offered
        if field is None or status.populations.known(field)
    ]


def _of_group(field: str, form: Callable[[float], str]) -> Callable[[Rollup], str]:
    return lambda group: "" if getattr(group, field) is None else form(getattr(group, field))


def _tone(row: Viability) -> Tone:
    return "faint" if _is_seldom_counted(row) else ""


def _spawners(row: Viability) -> Cell:
    # The mean takes a zero as one fish, which must not turn counts of none into a fish.
    if row.abundance is not None and 0 < row.years_counted == row.abundance_zeros:
        return Cell("none", order=0)
    if not row.years_counted:
        return Cell("no count", tone="faint")
    marks = ("‡" if row.draft_years else "") + ("§" if row.expanded_from else "")
    # Set close, a mark reads as one more digit.
    marks = marks and f"\N{NO-BREAK SPACE}{marks}"
    return Cell(fmt.fish(row.abundance) + marks, tone=_tone(row), order=row.abundance)


def _share(row: Viability) -> Cell:
    if row.threshold_mismatch:
        return Cell()
    tone: Tone = "strong" if row.meets_threshold else _tone(row)
    return Cell(
        fmt.rough_percent(row.share_of_threshold).replace("under ", "<")
        + ("\N{NO-BREAK SPACE}◊" if row.verdict_disputed else ""),
        tone=tone,
        order=row.share_of_threshold,
    )


def _share_bar(row: Viability, word: str) -> Cell:
    share, style = row.share_of_threshold, GRADES[grade_of(row)].style
    if row.threshold_mismatch:
        return Cell("not judged", tone="faint")
    if share is None:
        return Cell()
    if style is None:
        return Cell("not judged", tone="faint", order=share)
    marks: list[Mark] = [
        Bars([0], [1], style=FAINT, overlaid=True),
        Bars([0], [share], style=style, overlaid=True),
    ]
    if row.threshold and row.second_threshold and row.second_threshold < row.threshold:
        marks.append(Rule(row.second_threshold / row.threshold, "x", name="Low end of the range"))
    panel = Panel(marks, Axis(limits=(0, 1)), Axis(categories=[""]))
    bar = Chart([panel], panel_height=9, width=36, bare=True)
    alt = f"{fmt.rough_percent(share)} of the {'unconfirmed ' * row.is_unconfirmed}{word}"
    return Cell(picture=bar, alt=alt, order=share)


def _history(values: Rows[CombinedSpawners]) -> Cell:
    years = list(values)
    marks: list[Mark] = []
    for is_modeled, style in ((False, 0), (True, PALE)):
        alike = [row for row in years if (row.basis == "modelled") == is_modeled]
        spawners = [row.natural_spawners for row in alike]
        marks.append(Bars([row.year for row in alike], spawners, style=style, overlaid=True))
    peak, last = max(reversed(years), key=lambda row: row.natural_spawners), years[-1]
    panel = Panel(marks, Axis(years=True), Axis(limits=(0, max(peak.natural_spawners, 1))))
    alt = (
        f"Highest: {fmt.fish(peak.natural_spawners)} in {peak.year}. "
        f"Latest: {fmt.fish(last.natural_spawners)} in {last.year}."
    )
    picture = Chart([panel], panel_height=10, width=46, bare=True)
    return Cell(picture=picture, alt=alt, order=last.natural_spawners)


def _change(row: Viability, field: str) -> Cell:
    change = change_of(row, field)
    if change is None:
        return Cell(fmt.MISSING, tone="faint")
    if change.way == "unclear":
        return Cell("unclear", tone="faint", order=0)
    return Cell(f"{change.way} {change.size}", tone=_tone(row), order=change.value)


def _risk(row: Viability, chance: float | None) -> Cell:
    return Cell(
        fmt.risk(chance),
        tone="alarm" if (chance or 0) >= NOTABLE_RISK else _tone(row),
        order=chance,
    )


CHAPTER = Chapter(
    "status/scorecard_chapter", 1, [Section("status/scorecard", _scorecard)], Part.STATUS
)
