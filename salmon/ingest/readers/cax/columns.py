"""The headings of the CAX tables, and finding those tables in a file."""

from salmon.ingest.tabular.document import Document
from salmon.ingest.tabular.table import Columns, Table, find_tables

ADULT_AGES = {f"age{age}prop": age for age in range(2, 11)} | {"age11plusprop": 11}
JUVENILE_AGES = {f"age{age}prop": age for age in range(4)} | {"age4plusprop": 4}
# Best first: the date of the download, then the dates on which rows were revised.
DOWNLOAD_DATES = ("datasetversion", "downloaddate")
REVISION_DATES = ("lastmodifiedon", "lastmodifieddate", "upddate", "lastupdated")
NAME_FIELDS = ("esapopname", "populationname", "locationname", "commonpopname")

# No column of contact details is named here, so none is ever read.
_SHARED: Columns = {
    "esu": ["ESU_DPS", "ESU name"],
    "species": ["CommonName"],
    "mpg": ["MajorPopGroup", "Major Population Group"],
    "popid": ["CAX_PopID", "Population ID"],
    "popfit": ["Population Fit"],
    "agency": ["ContactAgency", "ContactAgy", "Agency", "Contributor"],
    "submitter": ["SubmitAgency"],
    **{
        field: []
        for field in (
            *("run", "nmfs_popid", "methodnumber", "bestvalue", "nullrecord", "datastatus"),
            *("publish", "popfitnotes", "comments", "methodadjustments", "lifestage", "sex"),
            *NAME_FIELDS,
            *DOWNLOAD_DATES,
            *REVISION_DATES,
        )
    },
    "populationname": ["PopName", "Population"],
}
_SPAWNERS: Columns = {
    **_SHARED,
    "year": ["SpawningYear", "SpawnYear", "Spawn Yr"],
    "estimatetype": ["NOSADefinition"],
    "broodstock": ["NOBroodStockRemoved"],
    "pni": ["PNIij", "PNIej"],
    **{f"{name}{jacks}": [] for name in ("nosa", "tsa", "phos") for jacks in ("ij", "ej")},
    **{f"nosa{jacks}{end}limit": [] for jacks in ("ij", "ej") for end in ("lower", "upper")},
    "origin": ["RearingType"],
    "protmethname": ["ProtocolName"],
    "protmethurl": ["ProtocolURL"],
    **{field: [] for field in ("waterbody", "metacomments")},
    **{field: [] for field in ADULT_AGES},
}
_SMOLT_YEAR = ["OutmigrationYear", "MigrationYear", "MigratoryYear", "Smolt Year"]
_JUVENILES: Columns = {
    **_SHARED,
    "year": _SMOLT_YEAR,
    "totalnatural": [],
    "origin": ["RearingType"],
    "lower": ["TotalNaturalLowerLimit"],
    "upper": ["TotalNaturalUpperLimit"],
    "location": ["SmoltEqLocation"],
    **{field: [] for field in JUVENILE_AGES},
}
_SARS: Columns = {
    **_SHARED,
    "year": _SMOLT_YEAR,
    "lower": ["SARLowerLimit"],
    "upper": ["SARUpperLimit"],
    **{field: [] for field in ("sar", "sartype", "smoltlocation", "adultlocation", "tso", "tar")},
    **{field: [] for field in ("rearingtype", "returnsmissing", "harvestadj")},
    **{field: [] for field in ("smoltdef", "returndef", "scopeofinference")},
    "returnsmissingexplanation": [],
}


def spawner_tables(document: Document) -> list[Table]:
    # The table of proportionate natural influence repeats NOSA, for a hatchery program's reach.
    return [
        table
        for table in _about_populations(find_tables(document, _SPAWNERS, ("year",)))
        if any(field in table for field in ("nosaij", "nosaej", "tsaij", "tsaej"))
        and "pni" not in table
    ]


def juvenile_tables(document: Document) -> list[Table]:
    return _about_populations(find_tables(document, _JUVENILES, ("year", "totalnatural")))


def sar_tables(document: Document) -> list[Table]:
    tables = find_tables(document, _SARS, ("year", "sar", "smoltlocation", "adultlocation"))
    return _about_populations(tables)


def other_tables(document: Document) -> list[Table]:
    """Any CAX table, including those that are not loaded."""
    return find_tables(document, _SHARED, ("popid", "popfit", "bestvalue", "methodnumber"))


def _about_populations(tables: list[Table]) -> list[Table]:
    naming = ("popid", "nmfs_popid", *NAME_FIELDS)
    return [table for table in tables if any(field in table for field in naming)]
