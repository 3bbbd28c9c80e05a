import csv
import tomllib

import pytest

from salmon.config import Config
from salmon.errors import ConfigError
from salmon.registry import load_registry
from salmon.registry.goals_and_places import dam_locations
from salmon.registry.packaged import is_citation
from tests.support import SHARED

MARSH = "[populations.snake-spsu.marsh-creek]\n"
LEVELS = ("low", "medium", "high")


def settings(text):
    return Config(tomllib.loads(text))


def marsh(text):
    return load_registry(settings(MARSH + text)).population("marsh-creek", "snake-spsu")


def reference(name, **where):
    with (SHARED / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if where.items() <= row.items()]


def by_number(field):
    populations = load_registry().all_populations()
    return {str(p.nmfs_popid): getattr(p, field) for p in populations if getattr(p, field)}


def levels(goals):
    return [getattr(goals, level) for level in LEVELS]


def points(rows, key):
    return {r[key]: (float(r["latitude"]), float(r["longitude"]), r["source"]) for r in rows}


def as_points(locations):
    return {key: (at.latitude, at.longitude, at.source) for key, at in locations.items()}


@pytest.mark.agency
def test_goals_agree_with_the_reference():
    def expected(level, key):
        return {r[key]: [float(r[n]) for n in LEVELS] for r in reference("goals", level=level)}

    held = {number: levels(goals) for number, goals in by_number("goals").items()}
    assert held == expected("population", "nmfs_popid")
    esus = [esu for esu in load_registry().esus.values() if esu.run_goals]
    assert levels(esus.pop().run_goals) == [11_500, 33_100, 54_600], "Snake River sockeye"
    assert {esu.id: levels(esu.run_goals) for esu in esus} == expected("dam", "esu")
    assert {esu.dam for esu in esus} == {r["ictrt_code"] for r in reference("goals", level="dam")}


@pytest.mark.agency
def test_roles_agree_with_the_reference():
    assert by_number("role") == {r["nmfs_popid"]: r["role"] for r in reference("recovery_roles")}


@pytest.mark.agency
def test_locations_agree_with_the_reference_but_for_redfish_lake():
    rows = [r for r in reference("locations", kind="population") if r["name"] != "Redfish Lake"]
    held = as_points(by_number("location"))
    with (SHARED / "northwest" / "locations.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            assert held.pop(row["nmfs_popid"])[:2] == (
                float(row["latitude"]),
                float(row["longitude"]),
            )
    assert held == points(rows, "nmfs_popid")
    dams = reference("locations", kind="dam")
    assert as_points(dam_locations(Config())) == points(dams, "ictrt_code")


def test_every_packaged_goal_and_role_has_a_reference():
    registry = load_registry()
    goals = [p.goals for p in registry.all_populations()]
    goals += [goal for esu in registry.esus.values() for goal in (esu.run_goals, esu.sar_goal)]
    cited = {goal.source for goal in goals if goal}
    cited |= {p.role_source for p in registry.all_populations() if p.role}
    assert cited == {"partnership", "council", "recovery_plan"} and all(map(is_citation, cited))


def test_only_little_salmon_steelhead_have_a_low_goal_that_is_not_their_minimum():
    populations = load_registry().all_populations()
    (odd,) = [p for p in populations if p.goals and p.goals.low != p.threshold]
    assert (odd.ictrt_code, odd.goals.low, odd.threshold) == ("SRLSR-s", 500, 1000)
    assert odd.threshold_disputed


def test_a_changed_goal_keeps_its_other_levels_and_loses_its_source_alone():
    packaged, changed = marsh(""), marsh("goals.low = 600")
    assert levels(changed.goals) == [600, *levels(packaged.goals)[1:]]
    assert (packaged.goals.source, changed.goals.source) == ("partnership", None)
    assert (changed.role_source, changed.location) == ("recovery_plan", packaged.location)
    assert marsh("").goals.source == "partnership"


def test_a_changed_role_or_location_loses_its_source_unless_one_is_given():
    changed = marsh('role = "maintained"\nlocation.latitude = 44.5')
    assert (changed.role, changed.role_source) == ("maintained", None)
    assert (changed.location.latitude, changed.location.source) == (44.5, None)
    assert changed.location.longitude == marsh("").location.longitude
    credited = marsh('role = "viable"\nrole_source = "Ours"\ngoals = {low = 9, source = "Mine"}')
    assert (credited.role_source, credited.goals.source) == ("Ours", "Mine")


@pytest.mark.parametrize(
    ("key", "low", "other"), [("run_goals", 5e4, "sar_goal"), ("sar_goal", 0.03, "run_goals")]
)
def test_an_esus_goal_can_be_changed(key, low, other):
    esu = load_registry(settings(f"[esus.snake-spsu]\n{key}.low = {low}")).esu("snake-spsu")
    assert (getattr(esu, key).low, getattr(esu, key).source) == (low, None)
    assert getattr(esu, other).source


def test_a_dam_can_be_moved_or_placed():
    place = "location = { latitude = 47, longitude = -120 }\n"
    placed = as_points(dam_locations(settings(f"[dams.LWG]\n{place}[dams.TUM]\n{place}")))
    assert placed["LWG"] == placed["TUM"] == (47, -120, None)
    assert placed["BON"] == as_points(dam_locations(Config()))["BON"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARSH + "goals.low = 99999", r"marsh-creek\.goals: .*must rise in that order"),
        (MARSH + "goals.low = 0", r"goals\.low: .*greater than 0"),
        (MARSH + "goals.lo = 5", r"goals\.lo: no such setting"),
        (MARSH + "goals = 500", r"marsh-creek\.goals: .*found 500"),
        (MARSH + 'role = "vital"', r"role: .*'maintained'.*found 'vital'"),
        (MARSH + "location.longitude = 115.1", r"location\.longitude: .*less than or equal to 0"),
        (MARSH + "location.latitude = -115.1", r"location\.latitude: .*found -115\.1"),
        ("[esus.snake-spsu]\nsar_goal.high = 6", r"sar_goal\.high: .*less than or equal to 1"),
        ("[esus.uc-spring]\nrun_goals.high = 9000", r"run_goals\.low: Field required"),
        ("[dams.LGW]\nlocation = {latitude = 46, longitude = -117}", r"dams\.LGW: unknown dam"),
        ("[dams.LWG]\nlocation.latitude = 46", r"dams\.LWG\.location\.longitude: Field required"),
        ("[dams.LWG]\nlocation = {latitude = 46, longitude = nan}", r"dams\.LWG\.location\.long"),
    ],
)
def test_a_bad_value_is_named_by_its_place(text, message):
    read = dam_locations if text.startswith("[dams") else load_registry
    with pytest.raises(ConfigError, match=rf"^salmon\.toml: .*{message}"):
        read(settings(text))
