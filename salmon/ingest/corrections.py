"""The formats that an earlier release misread. A file that it loaded is read afresh when given."""

from typing import NamedTuple


class Correction(NamedTuple):
    """`version` is the first that reads the format rightly.

    `symptom` is a query of the loads that `salmon status` should name. Without one it names all.
    """

    format: str
    version: str
    fault: str
    symptom: str | None = None


_TYPED = (
    "A title, footnote or hidden sheet could be missed, so that wild fish were stored as totals, "
    "thousands as single fish, or ocean ages as total ages."
)
_CAX = (
    "A part could replace or blank a whole population, two agencies could be joined in one series, "
    "and rows marked as unpublished, jacks only or one sex only were used."
)
_NOAA = (
    "Ages labelled a year too young, withdrawn values, zeros that mean not counted and the file's "
    "date were not noticed."
)
_OCEAN = "A value that the file marks as missing did not withdraw an older edition's."
_MARKS_MISSING = "SELECT load_id FROM meta.notices WHERE code = 'marked_missing'"
_POOLED = "An unknown name or code became a population of its own, and was added to its ESU."
_HOLDS_UNLISTED_NAME = (
    "SELECT load_id FROM observations.populations AS stored JOIN populations AS shown "
    "USING (esu, population) WHERE stored.kind = 'population' AND shown.kind = 'index'"
)
_REDDS = "Redds under a variant of a population's name, or an unknown one, were left out."
_SKIPS_NAME = "SELECT load_id FROM meta.notices WHERE code = 'unknown_population'"
_OFF_THE_MAIN_RIVERS = "(length(dam) > 3 OR dam IN ('WFF', 'LYL', 'PRO', 'ROZ', 'TUM', 'ZOS'))"
_NOT_ALWAYS_COUNTED = (
    "origin = 'wild' OR species NOT IN ('chinook', 'steelhead', 'sockeye') "
    f"OR {_OFF_THE_MAIN_RIVERS}"
)
_ALL_ZERO = (
    "SELECT load_id FROM observations.dam_daily "
    f"WHERE {_NOT_ALWAYS_COUNTED} GROUP BY load_id, dam, year(date), species, origin "
    "HAVING bool_and(coalesce(adults, 0) = 0 AND coalesce(jacks, 0) = 0)"
)
_ELSEWHERE = "An index from another place could replace the Oregon station's."
_HOLDS_INDICES = "SELECT load_id FROM observations.ocean_indices"
_BY_SPELLING = (
    "Outside the interior, a population or an ESU was known only by the file's spelling, so it "
    "could be held twice, take another's rows, or have a part stand for it."
)
_NO_CAVEATS = "That an estimate is a draft, or is expanded from part of the habitat, was not kept."
_NAMES_AN_ESU = "SELECT load_id FROM observations.esus"
_NAMES_A_POPULATION = "SELECT load_id FROM observations.populations WHERE kind = 'population'"

CORRECTIONS = (
    Correction("typed", "0.2.0", _TYPED),
    Correction("mapping", "0.2.0", _TYPED),
    Correction("cax", "0.2.0", _CAX),
    Correction("sps", "0.2.0", _NOAA),
    Correction("nwctrends", "0.2.0", _NOAA),
    Correction("viability-report", "0.2.0", _NOAA),
    *(
        Correction(format, "0.2.0", _POOLED, _HOLDS_UNLISTED_NAME)
        for format in ("cax", "sps", "nwctrends", "viability-report")
    ),
    Correction("idfg-redds", "0.2.0", _REDDS, _SKIPS_NAME),
    Correction("redd-points", "0.2.0", _REDDS, _SKIPS_NAME),
    Correction(
        "dart-daily",
        "0.2.0",
        "A species that the dam did not count was stored as a count of zero.",
        _ALL_ZERO,
    ),
    Correction(
        "dart-daily",
        "0.2.0",
        "A day whose count was marked as missing was stored as a count of zero.",
        "SELECT load_id FROM meta.notices WHERE code IN ('doubtful_zero', 'error_cell')",
    ),
    Correction(
        "dart-annual",
        "0.2.0",
        "A species that the dam did not count could be stored as a count of zero.",
        f"SELECT load_id FROM observations.dam_annual WHERE adults = 0 AND {_OFF_THE_MAIN_RIVERS}",
    ),
    Correction(
        "dart-conversion",
        "0.2.0",
        "Only the rates of Snake River fish were read.",
        "SELECT load_id FROM meta.notices WHERE code = 'unknown_group'",
    ),
    # These faults are rare and leave no trace, so such a file is read afresh but never named.
    *(
        Correction(format, "0.2.0", "Its date, or a title above it, was not used.", "SELECT NULL")
        for format in ("dart-sar", "css-sar", "css-conditions")
    ),
    Correction("ocean-dated", "0.2.0", "Two stations could be stored as one."),
    Correction("ocean-grid", "0.2.0", _OCEAN, _MARKS_MISSING),
    Correction("ocean-latitudes", "0.2.0", _OCEAN, _MARKS_MISSING),
    Correction("ocean-monthly", "0.2.0", _OCEAN, _MARKS_MISSING),
    Correction("spring-transition", "0.2.0", _OCEAN, _MARKS_MISSING),
    Correction("stoplight", "0.2.0", _OCEAN, _MARKS_MISSING),
    *(
        Correction(format, "0.3.0", _BY_SPELLING, _NAMES_AN_ESU)
        for format in ("cax", "sps", "nwctrends", "viability-report")
    ),
    *(
        Correction(format, "0.3.0", _BY_SPELLING, _NAMES_A_POPULATION)
        for format in ("typed", "mapping", "idfg-redds", "redd-points")
    ),
    Correction(
        "cax",
        "0.3.0",
        _NO_CAVEATS,
        "SELECT load_id FROM meta.notices WHERE code = 'provisional'",
    ),
    Correction("npt-lower-granite", "0.3.0", _NO_CAVEATS),
    Correction("idfg-lower-granite", "0.3.0", "The counts of sockeye were not read."),
    Correction("mapping", "0.3.0", "One of several reaches could be stored as the whole."),
    *(
        Correction(format, "0.3.0", _ELSEWHERE, _HOLDS_INDICES)
        for format in ("typed", "mapping", "ocean-dated")
    ),
    *(
        Correction(format, "0.3.0", "Temperatures could be stored as upwelling.", "SELECT NULL")
        for format in ("ocean-grid", "ocean-latitudes")
    ),
    Correction(
        "dart-daily",
        "0.3.0",
        "Zeros before a species was counted, or one ladder's counts, were stored as the dam's.",
        _ALL_ZERO,
    ),
)


def corrections_since(version: str, format: str) -> list[Correction]:
    return [
        correction
        for correction in CORRECTIONS
        if correction.format == format and _numbers(version) < _numbers(correction.version)
    ]


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part.isdigit()]
