"""The section on differential and delayed mortality, beside the published estimates."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from salmon.errors import MissingDataError
from salmon.pipeline import Note, Study
from salmon.pipeline.hydrosystem.mortality import (
    Differential,
    MissingMethod,
    Mortality,
    OfMethod,
    PublishedMortality,
)
from salmon.pipeline.hydrosystem.scope import reference_group
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.hydrosystem.indices import direction
from salmon.reports.chapters.hydrosystem.names import SarSource, noted, sar_source
from salmon.reports.charts import Axis, Chart, Intervals, Mark, Panel, Rule
from salmon.reports.noted import Noted
from salmon.wording import capitalised

_METHODS = {"spatial": "between rivers", "temporal": "over time", "both": "combined"}
_METRICS = {"survival-index": "index", "sar": "SAR"}
_VERDICTS = {
    "lower": "clearly lower",
    "higher": "clearly higher",
    "unclear": "not clearly different",
}
_CITATIONS = {
    "Schaller et al. 2014": "schaller2014",
    "Schaller et al. 1999": "schaller1999",
    "Deriso et al. 2001": "deriso2001",
    "Schaller and Petrosky 2007": "schaller2007",
    "Hinrichsen and Fisher 2009": "hinrichsen2009",
    "Petrosky and Schaller 2010": "petrosky2010",
}
_PRODUCTIVITY = {
    "individual a": "own productivity",
    "regional a": "regional productivity",
    "common a": "shared productivity",
}


@dataclass(frozen=True)
class Group:
    """The ESU or its reference group: the SARs used, and the notes on them and on its models."""

    name: str
    source: SarSource | None
    notes: Noted


@dataclass(frozen=True)
class Mortalities:
    estimates: Rows[Mortality]
    directions: list[str]
    reference: str | None
    groups: list[Group]
    listing: Listing
    delayed: list[float]
    published: Listing
    published_shares: list[float]
    published_delayed: list[float]
    works: list[str]
    varies_productivity: bool
    differentials: list[float]
    chart: Chart | None
    missing: dict[str, Rows[MissingMethod]]
    notes: Noted


def _mortalities(study: Study) -> Mortalities:
    result = study.run("mortality", or_published=True)
    own, published = result.rows(Mortality), result.rows(PublishedMortality)
    sources = [source.partition(", ") for source in published.values(PublishedMortality.source)]
    differentials = sorted(row.differential for rows in (own, published) for row in rows)
    return Mortalities(
        estimates=own,
        directions=[survival_direction(row) for row in own],
        reference=reference_group(study).esu.name if study.esu.reference_esu else None,
        groups=list(_groups(study, own, list(result.notes))),
        listing=estimates_listing(own),
        delayed=sorted(own.known(Mortality.delayed)),
        published=Listing(published),
        published_shares=sorted(math.exp(-row.differential) for row in published),
        published_delayed=sorted(published.known(PublishedMortality.delayed)),
        works=list(dict.fromkeys(_CITATIONS.get(work, work) for work, _, _ in sources)),
        varies_productivity=any(variant in _PRODUCTIVITY for _, _, variant in sources),
        differentials=differentials,
        chart=beside_published(own, published) if len(differentials) > 1 else None,
        missing=result.rows(MissingMethod).grouped_by(MissingMethod.lacks),
        notes=noted(study, result.notes),
    )


def _groups(study: Study, own: Rows[Mortality], notes: list[Note]) -> Iterator[Group]:
    by_sars = own.where(Mortality.metric.col == "sar")
    with suppress(MissingDataError):
        said = study.run("drivers", response="sar").notes
        notes = [n for n in notes if n.facts.get("esu") != study.esu.id or n not in said]
    members = [(study, by_sars.values(Mortality.series))]
    if study.esu.reference_esu:
        members.append((reference_group(study), by_sars.known(Mortality.reference_series)))
    for group, series in members:
        about_it = [note for note in notes if note.facts.get("esu") == group.esu.id]
        source = sar_source(group, series[0]) if series else None
        yield Group(group.esu.name, source, noted(group, about_it))


def survival_direction(row: Mortality) -> str:
    """Of survival, which falls as the differential rises."""
    return {"lower": "higher", "higher": "lower"}.get(direction(row.lower, row.upper), "unclear")


def method_name(row: OfMethod) -> str:
    return f"{_METHODS[row.method]}, {_METRICS[row.metric]}"


def _differential(row: Mortality) -> str:
    return fmt.with_interval(*(fmt.number(x, 2) for x in (row.differential, row.lower, row.upper)))


def _delayed(row: Mortality) -> str:
    if row.delayed is not None and row.delayed < 0:
        at_most = None if row.delayed_upper is None else max(row.delayed_upper, 0)
        return f"none (at most {fmt.percent(at_most)})"
    return fmt.with_limits(row, Mortality.delayed, fmt.percent)


def estimates_listing(own: Rows[Mortality]) -> Listing:
    columns: list[Column[Mortality]] = [
        Column("Comparison", lambda row: capitalised(method_name(row)), numeric=False),
        Column("Survival was", lambda row: _VERDICTS[survival_direction(row)], numeric=False),
        Column("Smolt years", lambda row: fmt.span(row.first_year, row.last_year)),
        Column("Differential mortality", _differential),
        Column(
            "Relative survival",
            lambda row: fmt.with_limits(row, Mortality.relative_survival, fmt.rough_percent),
        ),
    ]
    if own.known(Mortality.delayed):
        columns.append(Column("Delayed mortality", _delayed))
    return Listing(own, columns)


def study_name(source: str) -> str:
    work, _, variant = source.partition(", ")
    if work not in _CITATIONS:
        return source
    parts = (work.replace("et al.", "and others"), _PRODUCTIVITY.get(variant, variant))
    return ", ".join(filter(None, parts))


def beside_published(
    own: Rows[Mortality], published: Rows[PublishedMortality], ours: str = "This report"
) -> Chart:
    labels = [
        f"{ours}: {method_name(row)}, {fmt.span(row.first_year, row.last_year)}" for row in own
    ] + [
        f"{study_name(row.source)}: {method_name(row)}, {fmt.span(row.first_brood, row.last_brood)}"
        for row in published
    ]
    marks: list[Mark] = [Rule(0, "x", name="No difference")]
    if own:
        marks.append(_whiskers(own, 0, ours if published else "", 0, ours))
    if published:
        marks.append(_whiskers(published, len(own), "Published" if own else "", 1, "Published"))
    x = Axis(
        "Differential mortality",
        name="Differential mortality (natural log scale: 0.7 is half the survival)",
    )
    panel = Panel(marks, x, Axis(categories=labels, name="Estimate"))
    return Chart([panel], panel_height=11 * len(labels) + 36)


def _whiskers(
    rows: Rows[Differential], first_place: int, label: str, style: int, whose: str
) -> Intervals:
    return Intervals(
        list(range(first_place, first_place + len(rows))),
        rows.values(Differential.differential),
        rows.values(Differential.lower),
        rows.values(Differential.upper),
        label,
        style,
        f"{whose}, with 95% limits",
    )


SECTION = Section("hydrosystem/mortality", _mortalities)
