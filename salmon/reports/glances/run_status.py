"""The run at the dam, its survival and its harvest."""

from collections.abc import Sequence
from functools import partial

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.run_status import (
    HarvestStatus,
    HarvestYear,
    OceanYear,
    RunStatus,
    RunYear,
    SarOfPart,
    SarStatus,
    SarSummary,
    SarYear,
)
from salmon.pipeline.status.seasons import built_after, counting_place, dam_name
from salmon.pipeline.tables import Field, Row, Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.status.count_charts import run_chart
from salmon.reports.charts import (
    Axis,
    Bars,
    Chart,
    Panel,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    names,
    panel_each,
    share,
)
from salmon.reports.noted import subject

_YEARS_LISTED = 10
_SAR = partial(share, decimals=1)


def glance(result: Result, origin: Origin) -> Glance:
    counts, returns, rates = result.rows(RunYear), result.rows(SarYear), result.rows(HarvestYear)
    wild = result.rows(RunStatus).first()
    answer = [
        _run(origin, wild, counts),
        _survival(origin, [*result.rows(SarStatus), *result.rows(SarOfPart)]),
    ]
    answer += [
        f"Fishing took about {share(row.recent_mean)} of the wild run in {_recent(row)}."
        for row in result.rows(HarvestStatus)
    ]
    if counts and origin.esu.spawning_lag:
        answer.append("These are the years of the run, and the fish spawn the next spring.")
    if counts:
        taken = {row.year: row.rate for row in rates}
        columns: list[Column[RunYear]] = [
            field_column(RunYear.year, fmt.year),
            field_column(RunYear.wild_adults, fmt.number),
            field_column(RunYear.total_adults, fmt.number),
            Column("Share harvested", lambda row: share(taken.get(row.year))),
        ]
        return Glance(
            answer,
            Listing(counts[-_YEARS_LISTED:], columns),
            run_chart(origin, counts, wild),
            f"Adults at {_dam(origin, counts[0].year)}",
            caption=_earlier_dams(origin, counts),
            legend=[_earlier_dams(origin, counts[-_YEARS_LISTED:])],
            dash="A dash marks a year for which no such figure is held.",
        )
    if returns:
        latest = returns.where(
            SarYear.smolt_year.col
            > SarYear.smolt_year.col.max().over(SarYear.population) - _YEARS_LISTED
        )
        of_sars: list[Column[SarYear]] = [
            names(origin),
            field_column(SarYear.smolt_year, fmt.year),
            field_column(SarYear.sar, _SAR),
        ]
        chart = panel_each(
            origin, returns, lambda own: _shares(own, SarYear.smolt_year, SarYear.sar)
        )
        return Glance(answer, Listing(latest, of_sars), chart, "Smolt-to-adult return of wild fish")
    if rates:
        listing = Listing(
            rates[-_YEARS_LISTED:],
            [field_column(HarvestYear.year, fmt.year), field_column(HarvestYear.rate, share)],
        )
        chart = Chart([_shares(rates, HarvestYear.year, HarvestYear.rate)])
        return Glance(answer, listing, chart, "The share of the wild run that fisheries took")
    grades = Listing(
        result.rows(OceanYear)[-_YEARS_LISTED:],
        [field_column(OceanYear.smolt_year, fmt.year), field_column(OceanYear.grade, str)],
    )
    return Glance(
        ["Of the run and its survival, only the ocean that the smolts met is known."], grades
    )


def _shares(rows: Rows[Row], year: Field[int], share: Field[float]) -> Panel:
    return Panel(
        [Bars(rows.values(year), rows.values(share))],
        Axis(year.label, years=True),
        Axis(percent=True, zero=True),
    )


def _recent(row: RunStatus | SarSummary | HarvestStatus) -> str:
    return fmt.span(row.recent_first_year, row.recent_last_year)


def _dam(origin: Origin, since: int) -> str:
    if built_after(origin.esu.dam, since):
        return "the uppermost dam of the time"
    return counting_place(origin.esu.dam) if origin.esu.dam else "the dam"


def _earlier_dams(origin: Origin, counts: Rows[RunYear]) -> str:
    if not (origin.esu.dam and (built := built_after(origin.esu.dam, counts[0].year))):
        return ""
    return (
        f"{dam_name(origin.esu.dam)} Dam was completed in {built}, and the counts before that "
        "are from dams farther downstream."
    )


def _run(origin: Origin, wild: RunStatus | None, counts: Rows[RunYear]) -> str:
    if wild:
        goal = (
            f", which is {fmt.rough_percent(wild.share_of_goal)} of the lowest goal for the run"
            if wild.goal_low
            else ""
        )
        return (
            f"Over {_recent(wild)}, about {fmt.fish(wild.recent_mean)} wild adults passed "
            f"{_dam(origin, wild.recent_first_year)} in a typical year{goal}."
        )
    if known := counts.having(RunYear.total_adults):
        return (
            f"In {known[-1].year}, {fmt.number(known[-1].total_adults)} adults passed "
            f"{_dam(origin, known[-1].year)}, hatchery fish included."
        )
    return ""


def _survival(origin: Origin, summaries: Sequence[SarSummary]) -> str:
    if len(summaries) != 1:
        means = [row.recent_mean for row in summaries]
        return (
            f"Smolt-to-adult return averaged {between(means, _SAR)} in recent years, "
            "depending on the river."
            if means
            else ""
        )
    (row,) = summaries
    goal = f", against a goal of at least {100 * row.goal_low:g}%" if row.goal_low else ""
    return (
        f"Smolt-to-adult return for {subject(origin, row.population)} averaged "
        f"{_SAR(row.recent_mean)} over {_recent(row)}{goal}."
    )
