"""The CAX fields that say what a row covers are used, or quoted where the row is left out."""

import pytest

from salmon.ingest.agencies import agency_id
from tests.ingest.readers.cax.exports import juveniles, nosa, notices, read, sar, values, warned

WALLOWA = {"POPID": 11, "POPULATIONNAME": "Wallowa/Lostine Rivers", "POPFIT": ""}
DATASETS = {nosa: ("spawners", "year"), juveniles: ("smolts", "smolt_year")}
DATASETS[sar] = ("sar", "smolt_year")


@pytest.mark.parametrize(
    ("row", "heading", "phrase"),
    [
        *((row, "PUBLISH", word) for row in DATASETS for word in ("No", "FALSE", "On hold")),
        *((row, "POPFIT", "Roughly") for row in DATASETS),
        (nosa, "DATASTATUS", "Withdrawn"),
        (nosa, "ESTIMATETYPE", "Redd count"),
        (nosa, "ESTIMATETYPE", "Index of spawners"),
        (nosa, "ESTIMATETYPE", "Female spawners"),
        (nosa, "REARINGTYPE", "Hatchery"),
        (juveniles, "LIFESTAGE", "Parr"),
        (juveniles, "LIFESTAGE", "Pre-smolt"),
        (sar, "SARTYPE", "Jacks only"),
        (sar, "SARTYPE", "Jacks"),
        (sar, "SARTYPE", "Females only"),
        (sar, "SARTYPE", "Excluding jacks, females only"),
        (sar, "RETURNDEF", "Females at the weir"),
        (sar, "SMOLTDEF", "Parr tagged in summer"),
    ],
)
def test_a_row_about_something_else_is_left_out_with_its_words(row, heading, phrase):
    count = {"NOSAIJ": 5} if row is nosa else {}
    load = read(row(2010, **count), row(2011, **count, **{heading: phrase}))
    assert values(load, *DATASETS[row]) == [(2010,)]
    [(message, rows)] = notices(load, "skipped").items()
    assert message.startswith(f"{heading} says '{phrase}'") and rows == 1


@pytest.mark.parametrize(
    ("written", "rule"),
    [
        ("Adults and jacks", True),
        ("Incl. jacks", True),
        ("Adults only", False),
        ("Without jacks", False),
        ("", None),
    ],
)
def test_the_jack_rule_of_a_sar_in_other_words(written, rule):
    assert values(read(sar(SARTYPE=written)), "sar", "includes_jacks") == [(rule,)]


def test_an_unusual_definition_is_a_caveat_of_the_sar():
    load = read(sar(RETURNDEF="Males and females spawning", SMOLTDEF="Smolts past a point"))
    assert values(load, "sar", "caveat") == [
        ("Returns are defined as 'Males and females spawning'.",)
    ]


@pytest.mark.parametrize(
    ("cells", "is_part"),
    [
        (WALLOWA | {"WATERBODY": "Lostine River"}, True),
        (WALLOWA | {"WATERBODY": "Wallowa R."}, True),
        (WALLOWA | {"WATERBODY": "Wallowa and Lostine rivers"}, False),
        (WALLOWA | {"WATERBODY": "Lostine River, Wallowa River, Bear Creek"}, False),
        (WALLOWA | {"COMMONPOPNAME": "Lostine River spring Chinook"}, False),
        (WALLOWA | {"POPFITNOTES": "Lostine River only"}, True),
        ({"WATERBODY": "Knapp Creek"}, True),
        ({"WATERBODY": "Upper Marsh Creek"}, True),
        ({"WATERBODY": "Marsh Creek above the weir"}, True),
        ({"WATERBODY": "Marsh Cr. and tributaries"}, False),
        ({"WATERBODY": "Multiple"}, False),
        ({"WATERBODY": "Knapp Creek", "POPFIT": "Same"}, False),
        ({"POPID": 22, "POPULATIONNAME": "", "WATERBODY": "Middle Fork Salmon River"}, False),
    ],
)
def test_with_no_popfit_the_water_named_tells_a_part_from_the_whole(cells, is_part):
    load = read(nosa(NOSAIJ=5, **({"POPFIT": ""} | cells)))
    [(population,)] = values(load, "spawners", "population")
    assert ("-part" in population) == is_part == warned(load, "put Same in a column POPFIT")


def test_one_rivers_name_is_a_part_beside_the_name_of_both():
    load = read(
        nosa(2019, NOSAIJ=5, COMMONPOPNAME="Lostine River spring Chinook", **WALLOWA),
        nosa(2020, NOSAIJ=9, COMMONPOPNAME="Wallowa-Lostine spring Chinook", **WALLOWA),
    )
    assert values(load, "spawners", "population", "year") == [
        ("wallowa-lostine-rivers", 2020),
        ("wallowa-lostine-rivers-part-lostine-river", 2019),
    ]


def test_a_row_with_no_popfit_does_not_follow_rows_about_other_water():
    whole = WALLOWA | {"POPFIT": "Same", "WATERBODY": "Wallowa and Lostine rivers"}
    load = read(nosa(2019, NOSAIJ=9, **whole), nosa(NOSAIJ=5, WATERBODY="Lostine River", **WALLOWA))
    assert ("wallowa-lostine-rivers", 2020) not in values(load, "spawners", "population", "year")


def test_smolts_of_one_river_of_two_are_a_part():
    load = read(juveniles(SMOLTEQLOCATION="Lostine River", **WALLOWA))
    assert values(load, "smolts", "series", "whole_population") == [("part-lostine-river", False)]


@pytest.mark.parametrize(("year", "series"), [(2020, "trap-from-the-mouth"), (2021, "trap")])
def test_two_traps_in_one_year_are_two_series_but_a_moved_trap_is_one(year, series):
    load = read(juveniles(2019), juveniles(), juveniles(year, SMOLTEQLOCATION="The mouth"))
    assert values(load, "smolts", "location", "series")[-1] == ("The mouth", series)


def test_a_comment_or_status_that_casts_doubt_is_quoted():
    load = read(nosa(NOSAIJ=5, COMMENTS="High water. Partial survey.", DATASTATUS="preliminary"))
    assert warned(load, "COMMENTS says 'Partial survey' of 2020")
    assert warned(load, "marked Preliminary")


@pytest.mark.parametrize(
    "rows",
    [
        [{"NOSAIJ": 380, "TSAIJ": 0}],
        [{"NOSAIJ": 380, "TSAIJ": 0, "PHOSIJ": 0}],
        [{"NOSAEJ": 380, "TSAEJ": 0, "TSAIJ": 0}],
        [{"NOSAIJ": 380}, {"TSAIJ": 0}],
    ],
)
def test_a_total_of_zero_beside_natural_spawners_is_no_count(rows):
    load = read(*(nosa(**cells) for cells in rows))
    assert values(load, "spawners", "natural_spawners", "total_spawners") == [(380, None)]
    assert warned(load, "TSAIJ in 2020 is 0 beside")


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("Idaho Department of Fish & Game", "idfg"),
        ("Washington Dept. of Fish And Wildlife", "wdfw"),
        ("Oregon Fish and Wildlife; Nez Perce Tribe", "odfw"),
        ("U.S. Fish and Wildlife Service", "usfws"),
        ("Shoshone-Bannock Tribes", "sbt"),
        ("Agency B", "agency-b"),
        ("PSMFC", None),
        (None, None),
    ],
)
def test_an_agency_has_one_short_name(name, short):
    assert agency_id(name) == short


def test_an_agencys_name_alone_is_no_observation():
    row = {"ESU": "snake-spsu", "POPULATION_NAME": "Marsh Creek", "METHOD": "Survey"}
    load = read(
        *(
            row | {"Contributor": "IDFG", "BROOD_YEAR": year, "NUMBER_OF_SPAWNERS": count}
            for year, count in ((2019, 5), (2020, ""))
        )
    )
    assert values(load, "spawners", "year", "agency") == [(2019, "idfg")]


@pytest.mark.parametrize(
    ("cells", "caveats"),
    [
        ({"DATASTATUS": "Draft"}, (True, None, None, None)),
        (
            {"DATASTATUS": "Final", "NOSAIJLOWERLIMIT": -4, "NOSAIJUPPERLIMIT": 90},
            (False, None, 0, 90),
        ),
        ({"NOSAIJLOWERLIMIT": 60, "NOSAIJUPPERLIMIT": 90}, (None, None, None, None)),
        ({"NOSAIJLOWERLIMIT": "see report", "NOSAIJUPPERLIMIT": 90}, (None, None, None, None)),
        ({"POPFITNOTES": "Expanded from 25% of available habitat."}, (None, 0.25, None, None)),
        ({"POPFITNOTES": "Covers 95% of the habitat, not expanded."}, (None, None, None, None)),
    ],
)
def test_what_a_row_says_of_its_estimate_is_kept(cells, caveats):
    (row,) = read(nosa(NOSAIJ=50, **cells)).frames["spawners"].to_dicts()
    names = "draft", "expanded_from", "natural_lower", "natural_upper"
    assert (row["natural_spawners"], *map(row.get, names)) == (50, *caveats)
