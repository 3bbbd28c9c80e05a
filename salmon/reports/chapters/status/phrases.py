"""The names of series and populations, and changes with their limits, as tables print them."""

import re
from typing import TYPE_CHECKING

from salmon.pipeline.columns import FROM_TOTALS
from salmon.registry.dams import find_dam
from salmon.registry.packaged import is_citation, short_citation
from salmon.reports import formats as fmt
from salmon.warehouse.jacks import WITH_JACKS

# Every analysis's answer uses this module, and few need the status model.
if TYPE_CHECKING:
    from salmon.pipeline.status.viability import Rollup, Viability

# Where more than this share of a figure's fish are modeled, its sentence says so.
MOST_MODELLED = 1 / 3
_AGENCIES = {
    "idfg": "Idaho Department of Fish and Game",
    "odfw": "Oregon Department of Fish and Wildlife",
    "wdfw": "Washington Department of Fish and Wildlife",
    "usfws": "U.S. Fish and Wildlife Service",
    "npt": "Nez Perce Tribe",
    "nez-perce": "Nez Perce Tribe",
    "sbt": "Shoshone-Bannock Tribes",
    "ctuir": "Umatilla Tribes",
    "ctws": "Warm Springs Tribes",
    "cct": "Colville Tribes",
    "yn": "Yakama Nation",
    "critfc": "Columbia River Inter-Tribal Fish Commission",
    "fpc": "Fish Passage Center",
}
_SERIES_NAMES = _AGENCIES | {
    "survey": "survey",
    "pit-model": "PIT-tag model",
    "genetic": "genetic stock identification",
    "gsi": "genetic stock identification",
    "escapement": "escapement estimate",
    "dam-count": "dam count",
    FROM_TOTALS: "total count and a nearby year's natural-origin share",
    "typed": "typed table",
    "ladder": "ladder count",
    "trap": "smolt trap",
    "points": "mapped redds",
    "idfg-model": "Idaho Department of Fish and Game model",
    "css": "Comparative Survival Study",
    "css-in-river": "Comparative Survival Study, in-river migrants",
    "cax": "Coordinated Assessments",
    "cax-css": "Comparative Survival Study, through Coordinated Assessments",
    "dart": "Columbia River DART",
    "jisao": "University of Washington",
    "ncei": "NOAA National Centers for Environmental Information",
    "psl": "NOAA Physical Sciences Laboratory",
    "mei-v1": "NOAA Physical Sciences Laboratory, version 1",
    "mei-v2": "NOAA Physical Sciences Laboratory, version 2",
    "cciea": "NOAA California Current Integrated Ecosystem Assessment",
    "pfel": "NOAA Pacific Fisheries Environmental Laboratory",
    "cpc": "NOAA Climate Prediction Center",
    "nwfsc": "NOAA Northwest Fisheries Science Center",
    "jacox": "NOAA Southwest Fisheries Science Center",
    "di-lorenzo": "Di Lorenzo's index",
    "logerwell": "Logerwell's method",
    "peterson": "Peterson's method",
    "oscurs": "NOAA's surface current model",
    "cbr-mean": "Columbia Basin Research, mean method",
    "cbr-smoothed": "Columbia Basin Research, smoothed method",
    "unstated": "unstated source",
}
# What a reader adds to a series' id, and its words. The rest of such an id is a place or a group.
_QUALIFIERS = (
    (r"part", "part of the population"),
    (r"daily|monthly", r"\g<0> values"),
    (r"v(\d+)", r"version \1"),
    (r"ersst-v(\d+)", r"ERSST version \1"),
    (r"b-run", "B-run"),
)
_ABBREVIATIONS = (
    ("River", "R."),
    ("Rivers", "R."),
    ("Creek", "Cr."),
    *((f"{fork} Fork", f"{fork[0]}F") for fork in ("Middle", "North", "South", "East", "West")),
    ("Mainstem", "Main."),
    ("Tributaries", "Tribs."),
    ("Lower", "Low."),
    ("Upper", "Up."),
)


def short_name(name: str, room: int = 27) -> str:
    """Abbreviated as in NOAA's tables, but only as far as it takes to fit `room` characters."""
    for word, short in _ABBREVIATIONS:
        if len(name) > room:
            name = re.sub(rf"\b{word}\b", short, name)
    return name


def series_name(series: str) -> str:
    """In words, with no article. A name that no reader makes was typed, and stays as it is."""
    if series in _SERIES_NAMES:
        return _SERIES_NAMES[series]
    if is_citation(series):
        return "{} ({})".format(*short_citation(series))
    if series.endswith(WITH_JACKS):
        return f"{series_name(series.removesuffix(WITH_JACKS))}, with jacks"
    method, is_rival, agency = series.partition("-from-")
    if is_rival and _is_named(method):
        return f"{series_name(method)} ({agency_name(agency)})"
    if series.startswith("part-"):
        return f"partial count ({_place(series.removeprefix('part-'))})"
    if series.startswith("at-") and (dam := find_dam(series.removeprefix("at-"))):
        return f"count at {dam.name} Dam"
    # The longest beginning that names a source.
    for dash in reversed(list(re.finditer("-", series))):
        if _is_named(source := series[: dash.start()]):
            return f"{series_name(source)}, {_qualifier(series[dash.end() :])}"
    return series


def agency_name(agency: str) -> str:
    return _AGENCIES.get(agency) or _place(agency)


def _is_named(series: str) -> bool:
    return series in _SERIES_NAMES or is_citation(series)


def _qualifier(rest: str) -> str:
    for pattern, words in _QUALIFIERS:
        if found := re.fullmatch(pattern, rest):
            return found.expand(words)
    return _AGENCIES.get(rest) or _place(rest.removeprefix("part-"))


def _place(slug: str) -> str:
    return slug.replace("-", " ").title().replace("Rkm ", "km ")


def mean_spawners(row: "Viability") -> str:
    if row.basis == "total" and row.total_abundance is not None:
        return f"{fmt.fish(row.total_abundance)}, any origin"
    return fmt.with_limits(row, "abundance", fmt.fish)


def target_figures(row: "Viability | Rollup") -> str:
    """A minimum or target, or both ends of its range."""
    ends = sorted(filter(None, (row.threshold, row.second_threshold)))
    return " to ".join(map(fmt.number, ends)) or fmt.MISSING


def signed_percent(change: float | None) -> str:
    return fmt.percent(change, signed=True)


def change_with_limits(change: float | None, lower: float | None, upper: float | None) -> str:
    limits = (signed_percent(limit).removesuffix("%") for limit in (lower, upper))
    return fmt.with_interval(signed_percent(change), *limits)


def trend_with_limits(slope: float | None, lower: float | None, upper: float | None) -> str:
    limits = (fmt.yearly_rate(limit, 0).removesuffix("%") for limit in (lower, upper))
    return fmt.with_interval(fmt.yearly_rate(slope, 0), *limits)
