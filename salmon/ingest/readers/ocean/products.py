"""Which index a file holds, and whose version of it. Rival versions are separate series."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

UNSTATED = "unstated"
HOME_BUOY = "46050"

_CITATIONS = {
    "jisao": "N. Mantua, Joint Institute for the Study of the Atmosphere and Ocean.",
    "ncei": "NOAA National Centers for Environmental Information.",
    "psl": "NOAA Physical Sciences Laboratory.",
    "mei": "NOAA Physical Sciences Laboratory.",
    "cciea": "NOAA California Current Integrated Ecosystem Assessment.",
    "pfel": "NOAA Pacific Fisheries Environmental Laboratory, Bakun upwelling index.",
    "cpc": "NOAA Climate Prediction Center.",
    "lorenzo": "E. Di Lorenzo, North Pacific Gyre Oscillation index.",
    "jacox": "M. Jacox, NOAA Southwest Fisheries Science Center, upwelling indices.",
    "nwfsc": "NOAA Northwest Fisheries Science Center, ocean ecosystem indicators.",
}
_NAMES = {
    "pdo": r"\bpdo\b|pacific decadal",
    "npgo": r"\bnpgo\b|gyre oscillation",
    "mei": r"\bmei(\b|v)|multivariate enso",
    "roni": r"\broni\b|relative oceanic",
    "oni": r"\boni\b|oceanic ni.{1,2}o",
    "cuti": r"\bcuti\b|upwelling transport index",
    "beuti": r"\bbeuti\b|biologically effective",
    "upwelling": r"bakun|upwelling",
}
# Far beyond anything recorded, so a value outside is a mistake.
_LIMITS = {
    "upwelling": (-5000, 5000),
    "cuti": (-30, 30),
    "beuti": (-500, 500),
    "sst": (-2, 40),
    "spring": (-100, 366),
    "stoplight": (-1e9, 1e9),
}
# Months that NCEI's version 5 has not revised, by which an excerpt of it is known.
_NCEI_V5_MARKS = {
    (1854, 1): 0.11,
    (1997, 6): 2.55,
    (2020, 3): -1.75,
    (2021, 10): -3.11,
    (2022, 1): -2.40,
    (2023, 2): -1.65,
    (2024, 10): -3.80,
    (2025, 7): -4.21,
}
_FIRST_YEAR_OF_VERSION = {1854: "ncei-v5", 1850: "ncei-v6"}


@dataclass(frozen=True)
class Product:
    """One publisher's version of one index."""

    indicator: str
    series: str

    @cached_property
    def limits(self) -> tuple[float, float]:
        return _LIMITS.get(self.indicator.partition("-")[0], (-9, 9))

    @property
    def citation(self) -> str | None:
        return next((text for key, text in _CITATIONS.items() if key in self.series), None)


def indicator_named(text: str) -> str | None:
    """The index that the text names first."""
    plain = text.casefold().replace("_", " ")
    found = {name: re.search(pattern, plain) for name, pattern in _NAMES.items()}
    starts = {name: match.start() for name, match in found.items() if match}
    return min(starts, key=starts.__getitem__, default=None)


def names_temperature(text: str) -> bool:
    """Whether the text names sea temperature and no index, such as the PDO, that is made of it."""
    found = re.search(r"(?i)sst\b|sea.surface temp", text.replace("_", " "))
    return bool(found) and not indicator_named(text)


def upwelling(series: str, text: str) -> Product:
    """Bakun's index, or its anomaly if the text says so. It has yet to be given its station."""
    return Product("upwelling-anomaly" if "anomal" in text.casefold() else "upwelling", series)


def psl_product(indicator: str, text: str) -> Product:
    """An index as NOAA's Physical Sciences Laboratory serves it."""
    if indicator == "upwelling":
        return upwelling("psl", text)
    if indicator == "mei" and re.search(r"version 2|v\.?2", text, re.IGNORECASE):
        return Product("mei", "mei-v2")
    basis = re.search(r"ensemble|extended|ersst\W?v[0-9]|hadisst|cobe", text.casefold())
    if basis and indicator in ("pdo", "mei"):
        return Product(indicator, "psl-" + re.sub(r"\W?v(?=[0-9])", "-v", basis[0]))
    return Product(indicator, "psl")


def with_version_in_name(product: Product, file: str) -> Product:
    """Where an excerpt of NCEI's PDO is too short to tell, NCEI's own file name does."""
    named = re.search(r"ersst\W?(v[3-9])\Wpdo", PurePath(file).name.casefold())
    is_open = product.series == "ncei"
    return replace(product, series=f"ncei-{named[1]}") if named and is_open else product


def pdo_series(text: str, values: Mapping[tuple[int, int], float]) -> str:
    """Whose PDO a table of years and months is. NCEI's title does not give its version."""
    plain = text.casefold()
    if "jisao" in plain or "mantua" in plain:
        return "jisao"
    is_ncei = "ersst" in plain or "ncei" in plain
    if is_ncei and (version := re.search(r"(?:\b|ersst)v(?:ersion)?\W?([3-9])\b", plain)):
        return f"ncei-v{version[1]}"
    by_start = _FIRST_YEAR_OF_VERSION.get(min(values, default=(0, 0))[0]) if is_ncei else None
    if by_start == "ncei-v6":
        return by_start
    marks = [abs(values[m] - mark) < 0.025 for m, mark in _NCEI_V5_MARKS.items() if m in values]
    if sum(marks) * 2 > len(marks) and (is_ncei or len(marks) > 2):
        return "ncei-v5"
    if by_start and len(marks) < 3:
        return by_start
    return "ncei" if is_ncei else UNSTATED
