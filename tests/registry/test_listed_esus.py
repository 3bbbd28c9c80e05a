"""The registry has all 18 listed ESUs of the Northwest, and what is known of their targets."""

import csv
from collections import Counter

import pytest

from salmon.config import Config
from salmon.registry import load_registry
from salmon.registry.packaged import is_citation
from tests.support import SHARED


def changed(esu, population, **values):
    config = Config({"populations": {esu: {population: values}}})
    return load_registry(config).populations(esu)[population]


def test_every_listed_esu_has_its_year_and_every_target_its_sources():
    registry = load_registry()
    listed = [esu for esu in registry.esus.values() if esu.listing != "not listed"]
    assert len(listed) == 18 and all(1991 <= esu.listing_year <= 2008 for esu in listed)
    graded = [p for p in registry.all_populations() if p.threshold_evidence]
    assert Counter(p.threshold_evidence for p in graded) == {
        "sources agree": 80,
        "WDFW only": 35,
        "third party only": 39,
    }
    assert all(p.threshold_sources and all(map(is_citation, p.threshold_sources)) for p in graded)
    for population in registry.all_populations():
        assert set(population.counted_with) <= set(registry.populations(population.esu))


def test_the_same_figure_confirms_a_target_and_another_replaces_it():
    chum = "columbia-river-chum", "sandy-river"
    assert changed(*chum, status="extant").threshold_unconfirmed
    assert changed(*chum, threshold=1000).threshold_evidence == "confirmed"
    cedar = "puget-sound-chinook", "cedar-river"
    assert changed(*cedar, threshold=8200).second_threshold == 2000
    own = changed(*cedar, threshold=1680)
    assert (own.threshold_kind, own.second_threshold, own.threshold_sources) == ("target", None, ())
    gorge = "lower-columbia-river-chinook", "upper-gorge-tributaries-fall"
    assert not changed(*gorge, threshold=600).threshold_both_states


def test_a_minimum_that_wdfw_gives_otherwise_is_disputed():
    rivals = {
        p.id: (p.threshold, p.wdfw_threshold, p.threshold_disputed)
        for p in load_registry().all_populations()
        if p.wdfw_threshold
    }
    assert rivals == {
        "snake-river-lower-mainstem": (3000, 4200, True),
        "okanogan-river": (1000, 500, True),
        "satus-creek": (1000, 500, True),
        "joseph-creek": (500, 1000, True),
    }


@pytest.mark.agency
def test_each_population_answers_to_its_official_name_and_both_ids():
    registry = load_registry()
    with (SHARED / "northwest" / "populations.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 226
    for row in rows:
        names = [row["name"], row["official_name"], f"nmfs:{row['nmfs_popid']}"]
        for name in filter(None, [*names, row["cax_popid"] and f"cax:{row['cax_popid']}"]):
            found = registry.population(name, row["esu"])
            assert (found.id, found.mpg, bool(found.location)) == (
                row["population"],
                row["mpg"],
                True,
            )
