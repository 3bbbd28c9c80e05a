import csv

import pytest

from salmon.config import Config, load_config
from salmon.errors import ConfigError, UsageError
from salmon.registry import load_registry
from tests.support import SHARED


@pytest.mark.parametrize(
    "name", ["marsh-creek", "Marsh Creek", "MARSH CR.", "Marsh", "MFMAR", "nmfs:78", "cax:21", "78"]
)
def test_a_population_answers_to_all_its_names(name):
    assert load_registry().population(name, "snake-spsu").id == "marsh-creek"


@pytest.mark.parametrize(
    "name",
    [
        "Salmon, Chinook (Snake River spring/summer-run ESU)",
        "Snake River Spring/Summer-run Chinook Salmon ESU",
        "SNAKE-SPSU",
    ],
)
def test_an_esu_answers_to_agency_spellings(name):
    assert load_registry().esu(name).id == "snake-spsu"


def test_an_ambiguous_or_unknown_name_is_never_guessed():
    registry = load_registry()
    with pytest.raises(UsageError, match="could be"):
        registry.population("Lemhi River")
    with pytest.raises(UsageError, match="could be"):
        registry.population("78")
    with pytest.raises(UsageError, match="Did you mean 'marsh-creek'"):
        registry.population("Marsch Creek", "snake-spsu")


def test_the_user_overrides_and_adds():
    values = {
        "esus": {"test-coho": {"name": "Synthetic coho", "species": "coho"}},
        "populations": {
            "snake-spsu": {"marsh-creek": {"threshold": 750}},
            "test-coho": {"a-creek": {"name": "A Creek"}},
        },
    }
    registry = load_registry(Config(values))
    marsh = registry.population("MFMAR")
    assert (marsh.threshold, marsh.nmfs_popid) == (750, 78)
    assert registry.population("A Creek").esu == "test-coho"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("[populations.snake-spsu.marsh-creek]\nthreshold = -1", "marsh-creek.threshold"),
        ("[esus.snake-spsu]\nsmolt_age = 2", "smolt_age: no such setting"),
        ("[populations.snake-spus.x]\nname = 'X'", "Did you mean 'snake-spsu'"),
        ("[esu.snake-spsu]", "Did you mean 'esus'"),
        ("[esus", "not valid TOML"),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, text, named):
    (tmp_path / "salmon.toml").write_text(text)
    with pytest.raises(ConfigError, match=named):
        load_registry(load_config())


@pytest.mark.agency
def test_identifiers_and_thresholds_agree_with_the_reference_list():
    with (SHARED / "reference" / "populations.csv").open() as file:
        reference = {int(row["cax_popid"]): row for row in csv.DictReader(file)}
    populations = [p for p in load_registry().all_populations() if p.kind == "population"]
    populations = [p for p in populations if p.cax_popid in reference and not p.run]
    assert len(populations) == 100
    # The reference list has no NMFS ids for Clearwater Chinook; the Nez Perce Tribe's files do.
    for cax, nmfs in {2: 68, 3: 69, 4: 87, 5: 96, 38: 72, 39: 73}.items():
        reference[cax]["nmfs_popid"] = str(nmfs)
    for population in populations:
        row = reference[population.cax_popid]
        assert str(population.nmfs_popid or "") == row["nmfs_popid"]
        assert str(population.threshold or "") == row["minimum_abundance_threshold"]
