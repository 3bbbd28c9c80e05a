"""Which of the report's figures the other counts contradict."""

from collections import Counter

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.cross_checks import Check
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.charts import MUTED, Axis, Bars, Chart, Panel
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import signed
from salmon.wording import capitalised, counted

_MOST_LISTED = 25


def glance(result: Result, origin: Origin) -> Glance:
    checks = result.rows(Check)
    if not checks:
        return Glance(["No other count is held against which the figures could be checked."])
    failed = checks.where(~Check.holds.col).sorted_by(Check.year, descending=True)
    made = counted(len(checks), "comparison")
    answer = [f"The figures agree with the other counts in all {made}."]
    if failed:
        answer = [
            f"The figures disagree with another count in {len(failed):,} of {made}.",
            f"The latest {_MOST_LISTED} are listed." if len(failed) > _MOST_LISTED else "",
        ]

    def name(row: Check) -> str:
        is_sum = row.population == AGGREGATE
        return "The sum" if is_sum else origin.populations[row.population].name

    def figure(row: Check, value: float) -> str:
        return signed(value) if "change" in row.check else fmt.number(value)

    columns: list[Column[Check]] = [
        Column("Population", name, numeric=False),
        Column(Check.check.label, lambda row: capitalised(row.check), numeric=False),
        field_column(Check.year, fmt.year),
        Column(Check.value.label, lambda row: figure(row, row.value)),
        Column(Check.bound.label, lambda row: figure(row, row.bound)),
    ]
    by_year, wrong = (Counter(rows.values(Check.year)) for rows in (checks, failed))
    years = sorted(by_year)
    marks = [
        Bars(years, [by_year[year] for year in years], "Made", MUTED, overlaid=True),
        Bars(years, [wrong[year] for year in years], "Failed", overlaid=True),
    ]
    panel = Panel(marks, Axis(years=True, name="Year"), Axis("Comparisons", zero=True))
    return Glance(
        answer,
        Listing((failed or checks.sorted_by(Check.year, descending=True))[:_MOST_LISTED], columns),
        Chart([panel], panel_height=200),
        "Comparisons with other counts",
        spare=[Check.year.label],
    )
