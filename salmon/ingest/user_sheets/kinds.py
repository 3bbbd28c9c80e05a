"""Every kind of typed data. The templates, the reader and the manual's tables come from these."""

import re
from functools import partial

from salmon.errors import UsageError
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.user_sheets.fields import ROUNDING, ConflictError, Field, Kind, Values, spellings
from salmon.names import did_you_mean

_NEEDS_MORE = (
    "hatchery fish alone cannot be stored. Give the wild fish beside them, or a total that is at "
    "least as large."
)

# What is counted or caught as adults come up the river.

# The warehouse holds ladder counts as 32-bit integers.
_MOST_AT_A_LADDER = 1e9


def _settle_dam_count(values: Values) -> None:
    if "adults" in values:
        values.setdefault("complete", True)


def _settle_run_count(values: Values) -> None:
    total = values.get("total_adults")
    share, hatchery = values.pop("wild_share", None), values.pop("hatchery_adults", None)
    if hatchery is not None and total is None and "wild_adults" in values:
        values["total_adults"] = values["wild_adults"] + hatchery
    elif hatchery is not None:
        if total is None or hatchery > total:
            raise ConflictError("hatchery_adults", _NEEDS_MORE)
        values.setdefault("wild_adults", total - hatchery)
    if total is None:
        if share is not None and "wild_adults" not in values:
            raise ConflictError("wild_share", "a wild share needs the total beside it.")
        return
    if share is not None:
        values.setdefault("wild_adults", total * share)
    if (wild := values.get("wild_adults", 0)) > total:
        raise ConflictError("wild_adults", f"{wild:g} is more than the total, {total:g}.")


def _settle_harvest(values: Values) -> None:
    wild, hatchery = values.pop("wild_catch", None), values.pop("hatchery_catch", None)
    if wild is None and hatchery is None:
        return
    if wild is None:
        if hatchery > values.get("catch", -1):
            raise ConflictError("hatchery_catch", _NEEDS_MORE)
        wild = values["catch"] - hatchery
    catch = values.setdefault("catch", wild + (hatchery or 0))
    if wild > catch:
        raise ConflictError("wild_catch", f"{wild:g} is more than the whole catch, {catch:g}.")
    values.setdefault("wild_fraction", wild / catch if catch else 1.0)


DAM_COUNTS = Kind(
    "dam-counts",
    "dam_annual",
    "Yearly ladder counts at any dam",
    aliases="dams, ladder counts, adult counts",
    keys=("dam", "year", "species", "run", "origin"),
    other_keys=("esu",),
    required_keys=("dam",),
    marker="dam",
    year="calendar",
    main=("adults", "jacks"),
    settle=_settle_dam_count,
    fields=(
        Field(
            "adults",
            "count",
            "Adults passing.",
            may_say="adults, adult, value, total, total adults, dam count, ladder count",
            whole=True,
            high=_MOST_AT_A_LADDER,
        ),
        Field(
            "jacks",
            "count",
            "Jacks, where they are counted apart.",
            may_say="jacks, jack",
            whole=True,
            high=_MOST_AT_A_LADDER,
        ),
        Field("complete", "flag", "no if the run had not ended; empty is yes.", may_say="final"),
    ),
)

RUN_COUNTS = Kind(
    "run-counts",
    "run_counts",
    "An ESU's adults at its uppermost dam",
    aliases="runs, run size",
    keys=("esu", "run_year"),
    other_keys=("dam", "includes_jacks", "series"),
    year="run",
    main=("total_adults", "wild_adults", "hatchery_adults", "wild_share"),
    settle=_settle_run_count,
    fields=(
        Field(
            "total_adults",
            "count",
            "Hatchery plus wild adults.",
            says="run count, dam count, total dam count, adults at dam, total run, run size",
            may_say="total, adults",
            by_origin={"wild": "wild_adults", "hatchery": "hatchery_adults"},
        ),
        Field(
            "wild_adults",
            "count",
            "Wild adults.",
            says="natural adults, natural origin adults, wild dam count, wild run, nor, "
            "natural origin returns",
            may_say="wild, natural",
        ),
        Field(
            "hatchery_adults",
            "count",
            "Hatchery adults at the dam.",
            says="hor, hatchery origin returns",
            may_say="hatchery adults, hatchery",
            in_template=False,
        ),
        Field(
            "wild_share",
            "share",
            "Share of the total that is wild.",
            may_say="wild, natural",
            beside="total_adults",
            in_template=False,
        ),
    ),
)

RETURNS_BY_AGE = Kind(
    "returns-by-age",
    "returns_by_age",
    "An ESU's wild return to its uppermost dam, by age",
    aliases="returns",
    keys=("esu", "run_year", "age"),
    other_keys=("dam",),
    required_keys=("age",),
    marker="age",
    year="run",
    main=("fish",),
    fields=(
        Field(
            "fish",
            "count",
            "Wild fish of this age, jacks included.",
            heading="wild_fish_at_dam",
            says="fish at dam, returns at dam, returns by age",
            may_say="fish, returns, return",
        ),
    ),
)

HARVEST = Kind(
    "harvest",
    "harvest",
    "Harvest rates or catch, by fishery",
    aliases="harvest rates, catch, exploitation rates",
    keys=("esu", "population", "run_year", "fishery"),
    marker="fishery",
    year="run",
    main=("rate", "catch", "wild_fraction", "wild_catch", "hatchery_catch"),
    settle=_settle_harvest,
    fields=(
        Field(
            "rate",
            "share",
            "Share of the wild fish entering the fishery that it takes.",
            heading="harvest_rate_fraction",
            says="harvest, harvest rate, harvested, exploitation, exploitation rate",
            may_say="rate, value",
        ),
        Field(
            "catch",
            "count",
            "Fish caught.",
            says="catch, harvest, harvested, caught, fish caught, fish harvested",
            may_say="value",
            by_origin={"wild": "wild_catch", "hatchery": "hatchery_catch"},
        ),
        Field(
            "wild_fraction",
            "share",
            "Share of the catch that is wild.",
            heading="catch_wild_fraction",
            says="catch wild, harvest wild, wild in catch",
            may_say="wild, natural",
            beside="catch",
        ),
        Field("wild_catch", "count", "Wild fish caught.", in_template=False),
        Field("hatchery_catch", "count", "Hatchery fish caught.", in_template=False),
    ),
)

HATCHERY_RETURNS = Kind(
    "hatchery-returns",
    "hatchery_returns",
    "Hatchery adults above the uppermost dam",
    aliases="hatchery, hatcheries",
    keys=("esu", "population", "run_year"),
    year="run",
    main=("hatchery_return", "released_to_spawn", "used_for_presmolts"),
    fields=(
        Field(
            "hatchery_return",
            "count",
            "Adults that returned to hatcheries.",
            says="hatchery returns, rack return, rack returns, returns to hatchery, "
            "hatchery rack returns",
        ),
        Field(
            "released_to_spawn",
            "count",
            "Hatchery adults released to spawn in streams.",
            says="hatchery released to spawn, outplants, outplanted, adult outplants",
            may_say="released",
        ),
        Field(
            "used_for_presmolts",
            "count",
            "Hatchery adults whose young were released unmarked.",
            says="hatchery for presmolts",
        ),
    ),
)


# What is counted on the spawning grounds.

_SURVEYED = Field("surveyed", "flag", "no where no survey was made.", may_say="survey made")


def _settle_survey(values: Values, counts: tuple[str, ...]) -> None:
    given = [name for name in counts if name in values]
    if values.get("surveyed") is not False:
        if given:
            values["surveyed"] = True
        return
    for name in given:
        if values.pop(name):
            raise ConflictError(name, "this year is marked as not surveyed, yet has a count.")


def _settle_spawners(values: Values) -> None:
    _settle_survey(values, ("total_spawners", "natural_spawners", "hatchery_spawners"))
    _settle_fraction_wild(values)
    hatchery = values.pop("hatchery_spawners", None)
    if hatchery is not None:
        _add_hatchery_spawners(values, hatchery)
    total, natural = values.get("total_spawners"), values.get("natural_spawners")
    if natural is None:
        return
    if total is None:
        if values.get("fraction_wild"):
            values["total_spawners"] = natural / values["fraction_wild"]
    elif natural > total:
        raise ConflictError("natural_spawners", f"{natural:g} is more than the total, {total:g}.")
    elif total:
        share = values.setdefault("fraction_wild", natural / total)
        if abs(share * total - natural) > 1 + ROUNDING * total:
            raise ConflictError(
                "natural_spawners",
                f"{natural:g} of {total:g} is not the {share:.0%} wild given beside it. "
                "Correct one, or leave it empty.",
            )


def _settle_fraction_wild(values: Values) -> None:
    if (phos := values.pop("fraction_hatchery", None)) is not None:
        wild = values.setdefault("fraction_wild", round(1 - phos, 14))
        if abs(wild + phos - 1) > ROUNDING:
            raise ConflictError("fraction_hatchery", "the wild and hatchery shares must sum to 1.")
    carcasses = [values.pop(name, None) for name in ("wild_carcasses", "hatchery_carcasses")]
    if None not in carcasses and sum(carcasses):
        values.setdefault("fraction_wild", carcasses[0] / sum(carcasses))


def _add_hatchery_spawners(values: Values, hatchery: float) -> None:
    if "natural_spawners" in values:
        both = values["natural_spawners"] + hatchery
        total = values.setdefault("total_spawners", both)
        if abs(total - both) > 1 + ROUNDING * total:
            raise ConflictError(
                "hatchery_spawners",
                f"natural and hatchery fish sum to {both:g}, not to the total, {total:g}. If they "
                "are a sample, head them 'wild carcasses' and 'hatchery carcasses'.",
            )
    elif hatchery > values.get("total_spawners", -1):
        raise ConflictError("hatchery_spawners", _NEEDS_MORE)
    else:
        values["natural_spawners"] = values["total_spawners"] - hatchery


def _settle_redds(values: Values) -> None:
    _settle_survey(values, ("redds", "index_redds"))
    if "redds" in values and values.get("index_redds", 0) > values["redds"]:
        raise ConflictError("index_redds", "index redds are part of all redds, so cannot be more.")


SPAWNERS = Kind(
    "spawners",
    "spawners",
    "Fish spawning in the wild, by population",
    aliases="escapement, abundance, spawner counts, spawner abundance",
    keys=("esu", "population", "spawning_year"),
    other_keys=("includes_jacks", "series"),
    year="spawning",
    main=(
        "total_spawners",
        "natural_spawners",
        "hatchery_spawners",
        "fraction_wild",
        "fraction_hatchery",
        "wild_carcasses",
        "hatchery_carcasses",
        "broodstock_taken",
    ),
    settle=_settle_spawners,
    fields=(
        Field(
            "total_spawners",
            "count",
            "Hatchery plus natural origin.",
            says="spawners, spawner, spawner abundance, escapement, total escapement, "
            "spawning escapement, spawner estimate, estimated spawners, all spawners, tsa",
            may_say="total, abundance",
            implies={"adult spawners": {"includes_jacks": "no"}},
            by_origin={"wild": "natural_spawners", "hatchery": "hatchery_spawners"},
        ),
        Field(
            "fraction_wild",
            "share",
            "Share of the spawners that are of natural origin.",
            says="wild, natural, natural origin, pnos, pnor",
            with_unit="wild spawners, natural spawners, natural origin spawners, nos, nor",
        ),
        Field(
            "natural_spawners",
            "count",
            "Natural-origin spawners, if known as a number.",
            says="wild spawners, natural origin spawners, nosa, nos, nor, natural origin returns",
            may_say="wild, natural, natural origin",
        ),
        Field(
            "broodstock_taken",
            "count",
            "Natural-origin fish removed for a hatchery.",
            says="broodstock, broodstock removed, wild broodstock, natural broodstock",
        ),
        _SURVEYED,
        Field(
            "fraction_hatchery",
            "share",
            "pHOS: one less the fraction wild.",
            says="phos, phor, hatchery, hatchery origin",
            with_unit="hatchery spawners, hatchery origin spawners, hos, hor",
            in_template=False,
        ),
        Field(
            "hatchery_spawners",
            "count",
            "Hatchery-origin spawners.",
            says="hatchery origin spawners, hosa, hos, hor, hatchery origin returns",
            may_say="hatchery, hatchery origin",
            in_template=False,
        ),
        Field(
            "wild_carcasses",
            "count",
            "Natural-origin fish in a sample, which gives the fraction wild.",
            says="natural carcasses",
            in_template=False,
        ),
        Field("hatchery_carcasses", "count", "Hatchery fish in that sample.", in_template=False),
    ),
)

REDDS = Kind(
    "redds",
    "redd_counts",
    "Redds, by population",
    aliases="redd surveys",
    keys=("esu", "population", "spawning_year"),
    other_keys=("series",),
    year="spawning",
    main=("redds", "index_redds", "surveyed_fraction", "females", "males", "fish_per_redd"),
    settle=_settle_redds,
    fields=(
        Field(
            "redds",
            "count",
            "New redds on all transects surveyed.",
            says="redd, total redds, new redds, all redds, redds counted",
        ),
        Field("index_redds", "count", "Those on index transects.", says="index redd, trend redds"),
        Field(
            "surveyed_fraction",
            "share",
            "Share of the spawning that the survey covers.",
            may_say="surveyed, coverage, survey coverage",
            above_zero=True,
        ),
        Field("females", "count", "Female carcasses.", may_say="females, female, female carcasses"),
        Field("males", "count", "Male carcasses.", may_say="males, male, male carcasses"),
        Field(
            "fish_per_redd",
            "number",
            "Spawners per redd, if known.",
            may_say="fish per redd, spawners per redd, adults per redd, fish redd, fpr",
            above_zero=True,
            high=100,
        ),
        _SURVEYED,
    ),
)

AGES = Kind(
    "ages",
    "age_composition",
    "Age composition of the wild return, as shares or sample counts",
    aliases="age comp, age structure, age samples, age shares",
    keys=("esu", "population", "spawning_year", "age"),
    other_keys=("series",),
    required_keys=("age",),
    marker="age",
    year="spawning",
    main=("share", "samples"),
    fields=(
        Field(
            "share",
            "share",
            "Share of that year's return.",
            heading="fraction_of_return",
            says="age composition, age comp",
            may_say="value, returns, return, fish, composition",
        ),
        Field(
            "samples",
            "count",
            "Or else: fish of this age in the sample.",
            heading="samples_of_age",
            says="age samples",
            may_say="value, samples, sample, sampled, fish sampled, fish aged, aged, carcasses, "
            "scales, sample size",
        ),
    ),
)


# Smolts, and survival through the dams and the sea.

_LOWER = "lower, lower limit, lower ci, lower cl, lcl, lci"
_UPPER = "upper, upper limit, upper ci, upper cl, ucl, uci"


def _check_limits(estimate: str, values: Values) -> None:
    if estimate not in values:
        return
    if values.get("lower", values[estimate]) > values[estimate]:
        raise ConflictError("lower", "the lower limit is above the estimate. Check its unit.")
    if values.get("upper", values[estimate]) < values[estimate]:
        raise ConflictError("upper", "the upper limit is below the estimate. Check its unit.")


def _check_counts(values: Values) -> None:
    if ("lower_count" in values) != ("upper_count" in values):
        given = "lower_count" if "lower_count" in values else "upper_count"
        raise ConflictError(given, "this needs the count at the other end of the reach.")
    if "lower_count" in values and values.get("catch", 0) >= values["lower_count"]:
        raise ConflictError("lower_count", "the count must be more than the catch in the reach.")


SMOLTS = Kind(
    "smolts",
    "smolts",
    "Wild smolts, or a passage index",
    aliases="juveniles, passage index, smolt counts, outmigrants",
    keys=("esu", "population", "smolt_year", "age"),
    other_keys=("series",),
    year="smolt",
    main=("smolts", "passage_index"),
    settle=partial(_check_limits, "smolts"),
    fields=(
        Field(
            "smolts",
            "count",
            "Estimated number of smolts.",
            says="smolt, total smolts, smolt estimate, smolt abundance, outmigrants",
        ),
        Field(
            "passage_index",
            "count",
            "Or else: a passage index, not yet divided by guidance efficiency.",
            says="smolt index, smolt passage index",
        ),
        Field(
            "guidance_efficiency",
            "share",
            "Share of powerhouse fish that screens guide from the turbines.",
            heading="guidance_efficiency_fraction",
            may_say="guidance efficiency, fish guidance efficiency, fge",
            above_zero=True,
        ),
        Field("whole_population", "flag", "no if only part of the population is covered."),
        Field(
            "lower",
            "count",
            "Lower limit.",
            says="smolts lower",
            may_say=_LOWER,
            beside="smolts",
            in_template=False,
        ),
        Field(
            "upper",
            "count",
            "Upper limit.",
            says="smolts upper",
            may_say=_UPPER,
            beside="smolts",
            in_template=False,
        ),
        Field("location", "text", "Where they were counted.", may_say="trap", in_template=False),
    ),
)

SAR = Kind(
    "sar",
    "sar",
    "Smolt-to-adult return rates",
    aliases="smolt to adult returns, smolt to adult return rates",
    keys=("esu", "population", "smolt_year", "origin", "reach", "includes_jacks"),
    other_keys=("series",),
    year="smolt",
    main=("sar",),
    settle=partial(_check_limits, "sar"),
    fields=(
        Field(
            "sar",
            "share",
            "Adults per hundred smolts.",
            heading="sar_percent",
            says="sar, sars, smolt to adult return, smolt to adult return rate, "
            "smolt to adult survival",
            usual_limit=0.1,
        ),
        Field(
            "smolts_tagged",
            "count",
            "Smolts behind the estimate.",
            may_say="smolts tagged, tagged, tagged smolts, smolts",
        ),
        Field("complete", "flag", "no while age classes have yet to return.", may_say="final"),
        Field(
            "lower",
            "share",
            "Lower limit.",
            says="sar lower",
            may_say=_LOWER,
            beside="sar",
            in_template=False,
        ),
        Field(
            "upper",
            "share",
            "Upper limit.",
            says="sar upper",
            may_say=_UPPER,
            beside="sar",
            in_template=False,
        ),
        Field("caveat", "text", "A warning about the value.", in_template=False),
    ),
)

PASSAGE_SURVIVAL = Kind(
    "passage-survival",
    "passage_survival",
    "Survival through the dams, apart from harvest",
    aliases="survival, passage, conversion, conversion rates, upstream survival",
    keys=("esu", "direction", "run_or_smolt_year", "reach", "migration"),
    other_keys=("series",),
    marker="direction",
    year="run",
    main=("survival", "lower_count", "upper_count", "dams"),
    settle=_check_counts,
    fields=(
        Field(
            "survival",
            "share",
            "Share surviving. Adjusted for harvest, it can be a little over 1.",
            heading="survival_fraction",
            says="survival, survival rate, passage survival",
            implies={name: {"direction": "upstream"} for name in ("conversion", "conversion rate")},
            high=1.25,
        ),
        Field("lower_count", "count", "Or else: fish counted at the start of the reach."),
        Field("upper_count", "count", "Fish counted at its end."),
        Field(
            "catch",
            "count",
            "Fish caught between the two counts.",
            heading="catch_in_reach",
            may_say="catch",
            beside="lower_count",
        ),
        Field(
            "dams",
            "number",
            "Dams passed above Bonneville.",
            may_say="dams, dams passed, dams above bonneville",
            whole=True,
            high=20,
            in_template=False,
        ),
    ),
)


# Conditions in the river and the ocean.

# The values that an indicator cannot pass; all but the temperature are in standard deviations.
_RANGES = {"sst": (-10, 35)} | dict.fromkeys(("pdo", "mei", "oni", "npgo"), (-10, 10))
# What the indices' publishers write for a missing month. Upwelling can really be -99.
_MISSING = (-99, -99.9, -99.99, 99.99)


def _settle_index(values: Values) -> None:
    # An index at another site, such as sst-52n-130w, has the same limits.
    indicator, value = (
        re.sub(r"-([0-9]+[n-]|46[0-9]{3}$).*", "", values["indicator"]),
        values["value"],
    )
    low, high = _RANGES.get(indicator, (value, value))
    if value in _MISSING and indicator != "upwelling":
        del values["value"]
    elif not low <= value <= high:
        raise ConflictError(
            "value", f"{value:g} is impossible: {indicator} lies from {low} to {high}."
        )


_CONDITIONS = (
    Field(
        "water_travel_time_days",
        "number",
        "Days that water takes through the hydrosystem.",
        says="water travel time, water travel time d, water transit time, "
        "water transit time days, wtt, wtt days, wtt d",
        high=365,
    ),
    Field(
        "powerhouse_passages",
        "number",
        "Mean number of powerhouses that a smolt passes.",
        says="powerhouse passage, powerhouses, pitph, nph",
        high=20,
    ),
    Field(
        "turbine_passages",
        "number",
        "Mean number of turbines that a smolt passes.",
        says="turbine passage, turbines",
        high=20,
    ),
    Field(
        "temperature_c",
        "number",
        "Water temperature during the migration, in degrees Celsius.",
        says="water temperature c, water temp c, river temperature c, temp c",
        may_say="temperature, temp, water temperature, water temp",
        high=35,
    ),
    Field(
        "transported_fraction",
        "share",
        "Share of smolts barged or trucked.",
        says="transported, transport, barged",
    ),
)

RIVER_CONDITIONS = Kind(
    "river-conditions",
    "river_conditions",
    "Conditions met by smolts on their way to sea",
    aliases="river, hydro, hydrosystem",
    keys=("esu", "population", "smolt_year"),
    other_keys=("series",),
    year="smolt",
    main=tuple(field.name for field in _CONDITIONS),
    fields=_CONDITIONS,
)

DAM_OPERATIONS = Kind(
    "dam-operations",
    "dam_operations",
    "Spill and screening at each dam",
    aliases="operations, spill",
    keys=("dam", "smolt_year"),
    required_keys=("dam",),
    year="smolt",
    main=("spill_fraction", "spill_efficiency", "guidance_efficiency"),
    fields=(
        Field("spill_fraction", "share", "Share of the flow spilled.", says="spill, spilled"),
        Field(
            "spill_efficiency",
            "number",
            "Share of fish spilled divided by share of flow spilled.",
            says="spill effectiveness",
            high=10,
        ),
        Field(
            "guidance_efficiency",
            "share",
            "Share of powerhouse fish that screens guide from the turbines.",
            heading="guidance_efficiency_fraction",
            says="guidance efficiency, fish guidance efficiency, fge",
        ),
    ),
)

OCEAN_INDICES = Kind(
    "ocean-indices",
    "ocean_indices",
    "Ocean and climate indices, monthly or yearly",
    aliases="ocean, ocean index, ocean indicators, ocean conditions, climate",
    keys=("indicator", "year", "month"),
    other_keys=("series",),
    required_keys=("indicator",),
    marker="indicator",
    year="calendar",
    main=("value",),
    settle=_settle_index,
    fields=(
        Field(
            "value",
            "number",
            "The value, in its publisher's units.",
            may_say="value, index, index value, c, deg c",
            low=-1e6,
            high=1e6,
        ),
    ),
)


KINDS = {
    kind.name: kind
    for kind in (
        DAM_COUNTS,
        RUN_COUNTS,
        RETURNS_BY_AGE,
        SPAWNERS,
        REDDS,
        HARVEST,
        AGES,
        HATCHERY_RETURNS,
        SMOLTS,
        SAR,
        PASSAGE_SURVIVAL,
        RIVER_CONDITIONS,
        DAM_OPERATIONS,
        OCEAN_INDICES,
    )
}


def kind_named(name: str) -> Kind:
    """The kind with this name, table name or alias, singular or plural."""
    wanted = heading_key(name).removesuffix("s")
    for kind in KINDS.values():
        names = (kind.name, kind.dataset, *spellings(kind.aliases))
        if wanted in (heading_key(known).removesuffix("s") for known in names):
            return kind
    raise UsageError(f"Unknown kind '{name}'. {did_you_mean(name, KINDS)}")
