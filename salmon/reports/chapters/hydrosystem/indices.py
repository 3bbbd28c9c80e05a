"""The section on the survival index, beside that of the reference group."""

from dataclasses import dataclass

from salmon.errors import MissingDataError
from salmon.pipeline import Result, Study
from salmon.pipeline.hydrosystem.indices import OfGroup, YearlyIndex
from salmon.pipeline.hydrosystem.scope import reference_group
from salmon.pipeline.hydrosystem.survival_index import (
    HatcheryComparison,
    IndexBasis,
    LateMean,
    Synchrony,
)
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapter import Section
from salmon.reports.charts import MUTED, Axis, Chart, Line, Mark, Panel, Rule, Span
from salmon.reports.noted import Noted, subject
from salmon.wording import capitalised, counted

_ESU = OfGroup.level.col == "esu"
_GROUPS = OfGroup.level.col == "mpg"


@dataclass(frozen=True)
class Change:
    """One index's late mean, and the span of the early broods that it is measured from."""

    late: LateMean
    early: str
    direction: str


@dataclass(frozen=True)
class Reference:
    """The downriver group. It has a `change`, or else it `lacks` something."""

    name: str
    notes: Noted
    change: Change | None = None
    lacks: str = ""


@dataclass(frozen=True)
class Indices:
    change: Change
    populations: int
    only_series: str | None
    is_whole_run: bool
    whole_run: Change | None
    group_directions: list[str]
    reference: Reference | None
    correlations: list[float]
    hatchery: HatcheryComparison | None
    chart: Chart
    groups: Listing | None
    notes: Noted


def direction(lower: float | None, upper: float | None) -> str:
    """Of a change in log survival with these limits: lower, higher or unclear."""
    if lower is None or upper is None or lower <= 0 <= upper:
        return "unclear"
    return "lower" if upper < 0 else "higher"


def _indices(study: Study) -> Indices:
    result = study.run("survival-index")
    basis, means = result.rows(IndexBasis)[0], result.rows(LateMean)
    yearly = result.rows(YearlyIndex)
    by_group = yearly.where(_GROUPS).grouped_by(YearlyIndex.group).values()
    groups = means.where(_GROUPS) if len(by_group) > 1 else Rows(LateMean)
    names = {study.esu.id: _basis_name(study, basis)}
    marks: list[Mark] = [
        Span(basis.before_first, basis.before_last, "Early period"),
        Rule(0, name="Level of the early period"),
    ]
    marks += [
        index_line(group, "Major groups", MUTED, group[0].group) for group in by_group if groups
    ]
    marks.append(index_line(yearly.where(_ESU), names[study.esu.id], 0))
    rows = [means.where(_ESU), groups]
    reference = _reference(study)
    if reference and reference.change:
        downriver = reference_group(study)
        other = downriver.run("survival-index")
        names[downriver.esu.id] = f"{reference.name} (reference)"
        marks.append(index_line(other.rows(YearlyIndex).where(_ESU), names[downriver.esu.id], 1))
        rows.append(other.rows(LateMean).where(_ESU))
    summary = Rows(LateMean, rows)
    has_run_too = basis.population != AGGREGATE and AGGREGATE in means.values(LateMean.group)
    between = result.rows(Synchrony).where(Synchrony.other_group.col != study.esu.id)
    y = Axis(
        "Survival index",
        name="Survival index (natural log of survival relative to the early period)",
    )
    panel = Panel(marks, Axis("Brood year", years=True), y)
    return Indices(
        change=_change(result, study.esu.id),
        populations=basis.populations,
        only_series=basis.population,
        is_whole_run=basis.population == AGGREGATE,
        whole_run=_change(result, AGGREGATE) if has_run_too else None,
        group_directions=[direction(group.lower, group.upper) for group in groups],
        reference=reference,
        correlations=sorted(between.known(Synchrony.r)),
        hatchery=result.rows(HatcheryComparison).first(),
        chart=Chart([panel], panel_height=140),
        groups=late_means_listing(summary, names) if len(summary) > 1 else None,
        notes=Noted(study, result.notes),
    )


def _basis_name(study: Study, basis: IndexBasis) -> str:
    if basis.population:
        return capitalised(subject(study, basis.population))
    return f"Mean of {counted(basis.populations, 'population')}"


def _change(result: Result, group: str) -> Change:
    own = OfGroup.group.col == group
    late = result.rows(LateMean).where(own)[0]
    early = result.rows(YearlyIndex).where(own, YearlyIndex.period.col == "before")
    broods = early.values(YearlyIndex.brood_year)
    return Change(late, fmt.span(min(broods), max(broods)), direction(late.lower, late.upper))


def _reference(study: Study) -> Reference | None:
    if study.esu.reference_esu is None:
        return None
    other = reference_group(study)
    try:
        result = other.run("survival-index")
    except MissingDataError as missing:
        return Reference(other.esu.name, Noted(other, ()), lacks=missing.lacks)
    return Reference(other.esu.name, Noted(other, result.notes), _change(result, other.esu.id))


def index_line(rows: Rows[YearlyIndex], label: str, style: int, name: str = "") -> Line:
    years, indices = rows.values(YearlyIndex.brood_year), rows.values(YearlyIndex.survival_index)
    return Line(years, indices, label, style, name)


def late_means_listing(summary: Rows[LateMean], names: dict[str, str]) -> Listing:
    return Listing(
        summary,
        [
            Column("Group", lambda row: names.get(row.group) or row.group, numeric=False),
            field_column(LateMean.populations, fmt.number),
            Column("Late broods", lambda row: fmt.span(row.first_year, row.last_year)),
            field_column(LateMean.mean_index, lambda index: fmt.number(index, 2)),
            Column(
                "Share of early survival (95% limits)",
                lambda row: fmt.with_limits(row, LateMean.relative_survival, fmt.rough_percent),
            ),
        ],
    )


SECTION = Section("hydrosystem/survival_index", _indices)
