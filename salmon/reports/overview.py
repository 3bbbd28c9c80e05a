"""The basin overview: the figures of every ESU's page one, side by side."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from statistics import fmean
from typing import Literal
from urllib.parse import quote

from salmon.names import slug
from salmon.pipeline import Study
from salmon.pipeline.status.coverage import Coverage, coverage
from salmon.pipeline.status.viability import STALE_YEARS, Viability
from salmon.registry.models import Esu
from salmon.reports import formats as fmt
from salmon.reports.appendix import remake_command
from salmon.reports.blocks import Figure
from salmon.reports.browser_page import Screen, csv_address
from salmon.reports.chapters.status.standing import GRADES, MEETING, UNJUDGED, grade_below
from salmon.reports.chapters.status.summary import Answer, OneSeries, page_one
from salmon.reports.chapters.status.targets import goal_of
from salmon.reports.charts import PAGE_WIDTH
from salmon.reports.charts.maps import Map
from salmon.reports.charts.screen import SharePlace
from salmon.reports.data_export import as_csv, rows_as_csv
from salmon.reports.pdf import render_pdf
from salmon.reports.places import dam_places, population_place
from salmon.reports.rendering import render_page
from salmon.reports.settings import report_settings
from salmon.wording import listed

# An agency's file gives an ESU no region, so it is told from these words in its name.
_WATERS = {
    "columbia": "columbia snake willamette deschutes john-day clearwater wenatchee okanogan yakima",
    "coast": "coast coastal puget hood-canal ozette olympic juan-de-fuca",
}
_REGIONS = (*_WATERS, "other", "synthetic")
_MAP_HEIGHT = 230
_RELABELED = {MEETING: "the sum reached", UNJUDGED: "old counts, or no share"}
_TRENDS = {"rising": "up", "falling": "down", "uncertain": "unclear"}


@dataclass(frozen=True)
class Entry:
    """One ESU's row. `basis` says what its page one speaks of, or that its report failed.

    `change` is over a decade or five years. A trend of the whole run has only a `direction`.
    """

    esu: str
    name: str
    listing: str | None
    region: str
    basis: Literal["populations", "whole run", "parts", "no counts", "failed"]
    last_year: int | None = None
    old: bool = False
    spawners: float | None = None
    spawner_years: str | None = None
    typical_year: bool | None = None
    natural_origin: bool | None = None
    populations: int | None = None
    populations_counted: int | None = None
    populations_summed: int | None = None
    partial: bool = False
    unsettled: bool = False
    share_of_minimum: float | None = None
    at_minimum: int | None = None
    judged: int | None = None
    direction: str | None = None
    change: float | None = None
    change_over: Literal["decade", "five years", "trend"] | None = None
    change_years: str | None = None
    at_risk: int | None = None
    with_risk: int | None = None
    only_risk: float | None = None
    longitude: float | None = None
    latitude: float | None = None
    listing_year: int | None = None
    goal: str = "minimum"
    range_end: Literal["high", "low"] | None = None
    within_range: int = 0
    unconfirmed_verdicts: int = 0
    unconfirmed_in_share: int = 0
    hatchery_share: float | None = None
    no_counts: str = ""
    counted_in_part: str = ""
    counted_in_group: str = ""
    set_aside: str = ""
    dependent: int = 0
    extirpated: int = 0


def overview_path(reports: Sequence[Path]) -> Path:
    """Beside the reports, and under another name if an ESU is itself called "index"."""
    path = reports[0].with_stem("index")
    while path in reports:
        path = path.with_stem(f"{path.stem}-of-esus")
    return path


def entry_of(study: Study) -> Entry:
    """From the figures that the study's page one was written from."""
    entry, (_, figures) = _blank(study.esu), page_one(study)
    covered = coverage(study)

    def names(*keys: str) -> str:
        return listed(map(study.name_of, keys))

    entry = replace(
        entry,
        goal=goal_of(study).word,
        populations=covered.total,
        populations_counted=covered.counted,
        no_counts=names(*covered.uncounted, *covered.lost),
        counted_in_part=names(*covered.in_part),
        counted_in_group=names(*covered.in_group),
        set_aside=names(*covered.duplicates),
        dependent=len(covered.dependent),
        extirpated=len(covered.extirpated),
    )
    if places := [at for one in study.populations if (at := population_place(study, one))]:
        longitude, latitude = fmean(p.longitude for p in places), fmean(p.latitude for p in places)
        entry = replace(entry, longitude=longitude, latitude=latitude)
    if isinstance(figures, Answer):
        return _of_populations(entry, figures, covered)
    if isinstance(figures, OneSeries):
        return _of_one_series(entry, figures)
    return replace(entry, basis="no counts")


def render_overview(
    study: Study, entries: Iterable[Entry], reports: Mapping[str, Path], *, brief: bool, pdf: bool
) -> bytes:
    """`study` is that of any ESU. One that is in `reports` but has no entry has failed."""
    written = {entry.esu: entry for entry in entries}
    # Those with figures come first, and the old among them last.
    rows = sorted(
        (written.get(esu) or _blank(study.registry.esu(esu)) for esu in reports),
        key=lambda one: (one.basis not in ("populations", "whole run"), one.old),
    )
    regions = {name: [row for row in rows if row.region == name] for name in _REGIONS}
    real = [row for row in rows if row.region != "synthetic"]
    addresses = {esu: quote(reports[esu].name) for esu in written}
    drawing = _map(study, real)
    one_esu = shlex.join(["--esu", study.esu.id])
    html = render_page(
        "overview.html" if pdf else "browser/overview.html",
        report_settings(study.config),
        None if pdf else Screen(addresses, {}),
        browser=not pdf,
        regions={name: held for name, held in regions.items() if held},
        basin=regions["columbia"],
        addresses=addresses,
        map=drawing,
        map_csv=drawing and csv_address(as_csv(Figure("", drawing, ""))),
        off_the_map=sum(row.longitude is None and row.basis != "failed" for row in real),
        csv_of=_csv_of,
        through=study.through,
        stale_years=STALE_YEARS,
        command=remake_command(study, brief=brief).replace(one_esu, "--all", 1),
    )
    return render_pdf(html) if pdf else html.encode()


def _blank(esu: Esu) -> Entry:
    return Entry(
        esu.id, esu.name, esu.listing, _region(esu), "failed", listing_year=esu.listing_year
    )


def _region(esu: Esu) -> str:
    if esu.synthetic:
        return "synthetic"
    if esu.dam or esu.dams_passed:
        return "columbia"
    name = f"-{slug(esu.name)}-"
    named = (key for key, words in _WATERS.items() if any(f"-{w}-" in name for w in words.split()))
    return next(named, "other")


def _of_populations(entry: Entry, answer: Answer, covered: Coverage) -> Entry:
    """Only what status/answer.jinja prints, under the conditions that it sets."""
    whole, years = answer.whole, answer.years
    entry = replace(
        entry,
        basis="populations",
        last_year=years.last,
        old=answer.old,
        partial=2 * covered.counted <= covered.total,
        unsettled=bool(answer.notes.combined_fit_failed),
    )
    if whole.with_threshold:
        share = whole.share_met if whole.with_threshold > 1 else whole.share_of_threshold
        entry = replace(
            entry,
            spawners=whole.abundance,
            spawner_years=years.window,
            typical_year=True,
            natural_origin=True,
            populations_summed=covered.covered_by(answer.compared.values(Viability.population)),
            unconfirmed_in_share=sum(row.is_unconfirmed for row in answer.compared),
            share_of_minimum=share if answer.has_headlines else None,
        )
    elif answer.latest_is_known:
        entry = replace(
            entry,
            spawners=whole.spawners,
            spawner_years=str(years.last),
            typical_year=False,
            natural_origin=answer.natural,
            populations_summed=covered.covered_by(answer.in_total.values(Viability.population)),
        )
    if answer.hatchery:
        p = answer.hatchery.p
        entry = replace(
            entry,
            last_year=answer.hatchery.recent[-1].year,
            spawners=p.assessed.counted_abundance,
            spawner_years=p.counted_years,
            typical_year=True,
            hatchery_share=p.assessed.hatchery_share,
        )
    if whole.threshold and whole.second_threshold:
        end: Literal["high", "low"] = "high" if whole.threshold > whole.second_threshold else "low"
        entry = replace(entry, range_end=end, within_range=whole.within_range)
    if whole.with_verdict:
        entry = replace(
            entry,
            at_minimum=whole.meeting_threshold,
            judged=whole.with_verdict,
            unconfirmed_verdicts=whole.unconfirmed_verdicts,
        )
    if not answer.hatchery and (change := answer.decade or answer.recent):
        entry = replace(
            entry,
            direction=change.way,
            change=change.value,
            change_over="decade" if answer.decade else "five years",
            change_years=years.decade_before if answer.decade else years.previous,
        )
    if whole.with_risk:
        only = answer.only.risk_25 if answer.only else None
        entry = replace(entry, at_risk=whole.at_risk_25, with_risk=whole.with_risk, only_risk=only)
    return entry


def _of_one_series(entry: Entry, series: OneSeries) -> Entry:
    entry = replace(entry, basis="parts", last_year=series.last_year, old=series.old)
    if series.latest:
        entry = replace(
            entry,
            basis="whole run",
            spawners=series.spawners,
            spawner_years=str(series.latest.last_year),
            typical_year=False,
            natural_origin=series.natural,
        )
    if trend := series.trend:
        way, years = _TRENDS[str(trend.direction)], fmt.span(trend.first_year, trend.last_year)
        entry = replace(entry, direction=way, change_over="trend", change_years=years)
    return entry


def _map(study: Study, entries: Sequence[Entry]) -> Map | None:
    places = [
        SharePlace(
            one.name,
            one.longitude,
            one.latitude,
            _grade(one),
            one.share_of_minimum,
            one.esu,
            goal=_goal(one),
        )
        for one in entries
        if one.longitude is not None and one.latitude is not None
    ]
    used = {place.grade for place in places}
    grades = [
        replace(grade, label=_RELABELED.get(at, grade.label) if at in used else "")
        for at, grade in enumerate(GRADES)
    ]
    if not places:
        return None
    return Map(places, grades, dam_places(study), "", PAGE_WIDTH, _MAP_HEIGHT, names_all=True)


def _goal(entry: Entry) -> str:
    if not entry.unconfirmed_in_share:
        return entry.goal
    is_partly = entry.unconfirmed_in_share < (entry.populations_summed or 0)
    return f"{'partly ' * is_partly}unconfirmed {entry.goal}"


def _grade(entry: Entry) -> int:
    if entry.old or entry.share_of_minimum is None or not entry.judged:
        return UNJUDGED
    return MEETING if entry.share_of_minimum >= 1 else grade_below(entry.share_of_minimum)


def _csv_of(entries: Iterable[Entry]) -> str:
    return csv_address(rows_as_csv([one.name for one in fields(Entry)], map(astuple, entries)))
