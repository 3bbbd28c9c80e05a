"""One population for each real one, under the same id, however files spell it."""

from itertools import permutations

import pytest

from salmon.config import Config
from salmon.ingest.batch import Batch
from salmon.registry import load_registry
from salmon.registry.spelling import split_run


def meet(esu, *mentions):
    """The populations that these (name, details) pairs come to, and the warnings."""
    batch = Batch(load_registry(), Config())
    found = batch.identify.esu(esu, 1)
    return [batch.identify.population(found, name, 1, **more) for name, more in mentions], batch


@pytest.mark.parametrize(
    ("esu", "mentions", "ids"),
    [
        (
            "Puget Sound Chinook Salmon ESU",
            [("Green River", {"run": "Late-run"}), ("Green River - fall", {"cax_popid": 182})],
            {"green-river"},
        ),
        (
            "Salmon, Chinook (Lower Columbia River ESU)",
            [
                ("Lewis River", {"run": "Fall-run"}),
                ("Lewis River", {"run": "Late fall"}),
                ("Lewis River - late fall", {"run": "Fall", "cax_popid": 216}),
            ],
            {"lewis-river-fall", "lewis-river-late-fall"},
        ),
        (
            "Oregon Coast Coho Salmon ESU",
            [("Salmon River", {}), ("Salmon Creek", {})],
            {"salmon-river", "salmon-creek"},
        ),
        (
            "snake-steelhead",
            [("Lochsa and Selway River", {"nmfs_popid": 1023}), ("Selway", {"cax_popid": 1023})],
            {"lochsa-and-selway-river"},
        ),
    ],
)
def test_ids_do_not_depend_on_the_order_met(esu, mentions, ids):
    for order in permutations(mentions):
        assert {population.id for population in meet(esu, *order)[0]} == ids


def test_two_runs_of_a_river_stay_apart_after_a_mention_with_no_run():
    mentions = [("Some Creek", {"run": run}) for run in (None, "Fall", "Spring")]
    unknown, fall, spring = meet("Another Chinook ESU", *mentions)[0]
    assert unknown.id == fall.id != spring.id


def test_two_ids_under_one_name_are_two_populations():
    mentions = [("Beaver Creek", {"cax_popid": number}) for number in (601, 602)]
    first, second = meet("Heron Bay Coho Salmon ESU", *mentions)[0]
    assert (first.id, second.id) == ("beaver-creek", "beaver-creek-602")


def test_an_nmfs_id_given_as_a_cax_id_makes_no_second_marsh_creek():
    [found], batch = meet("snake-spsu", ("Marsh Creek", {"cax_popid": 78}))
    assert found.id == "marsh-creek"
    assert "NMFS 78, CAX 21" in batch.notices[0].message


def test_unlisted_clearwater_chinook_are_not_pooled_with_the_listed_esu():
    [chinook], _ = meet("snake-spsu", ("Lochsa River", {}))
    [steelhead], _ = meet("snake-steelhead", ("Lochsa River", {}))
    assert (chinook.esu, chinook.cax_popid) == ("clearwater-spring-summer-chinook", 38)
    assert steelhead.esu == "snake-steelhead"


@pytest.mark.parametrize(
    ("esu", "written", "mpg"),
    [
        ("Lower Columbia River Chinook Salmon ESU", "Fall, Coast", "Coast fall"),
        (
            "Puget Sound Steelhead DPS",
            "Central & South Puget Sound",
            "Central and South Puget Sound",
        ),
        ("Puget Sound Steelhead DPS", "Puget Sound Steelhead DPS", None),
        ("mc-steelhead", "Umatilla And Walla Walla River", "Walla Walla and Umatilla"),
    ],
)
def test_major_population_groups_are_spelled_one_way(esu, written, mpg):
    assert meet(esu, ("New Creek", {"mpg": written}))[0][0].mpg == mpg


@pytest.mark.parametrize(
    "name", ["Hood Canal Summer-run Chum Salmon ESU", "Salmon, chum (Hood Canal summer-run ESU)"]
)
def test_a_new_esu_has_one_name(name):
    esu = Batch(load_registry(), Config()).identify.esu(name, 1)
    assert (esu.id, esu.name) == ("hood-canal-summer-chum", "Hood Canal summer chum")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Lewis River - late fall Chinook salmon", ("Lewis River", ("late", "fall"))),
        ("Grays/Chinook Fall (Tule) Chinook", ("Grays/Chinook", ("fall",))),
        ("Grays and Chinook Rivers", ("Grays and Chinook Rivers", ())),
        ("East Fork Salmon", ("East Fork Salmon", ())),
        ("Fall Creek", ("Fall Creek", ())),
    ],
)
def test_a_run_is_told_from_the_place(name, expected):
    assert split_run(name) == expected


def test_a_plain_name_finds_a_run_suffixed_population_unless_it_is_ambiguous():
    names = ("Kalama River - fall", "Kalama River - spring", "Coweeman River - fall")
    found, batch = meet("Lower Columbia River Chinook Salmon ESU", *((name, {}) for name in names))
    find = batch.identify.registry.find_populations
    assert find("Coweeman River", found[0].esu) == found[2:]
    assert find("Kalama River", found[0].esu) == found[:2]
    assert find("Coweeman River (spring)", found[0].esu) == []


@pytest.mark.parametrize(
    ("name", "esus"),
    [
        ("Tucannon River - spring Chinook salmon", ["snake-spsu"]),
        ("Tucannon Summer Steelhead", ["snake-steelhead"]),
        ("Tucannon River fall Chinook", []),
        ("Tucannon Creek", []),
    ],
)
def test_a_run_and_species_after_a_name_must_fit_the_esu(name, esus):
    assert [found.esu for found in load_registry().find_populations(name)] == esus
