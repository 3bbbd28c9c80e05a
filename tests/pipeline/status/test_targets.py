"""A target keeps its kind and evidence, and is set only against a count of the same fish."""

import pytest

from salmon.config import Config
from salmon.pipeline import Study
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.explanation import explain
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import add_series, row_of
from tests.support import add_synthetic

COHO = "lower-columbia-river-coho"
STEELHEAD = "puget-sound-steelhead"
COWLITZ, SKAGIT = "upper-cowlitz-river", "skagit-river"


def add_steady(db, esu, fraction=1.0, last_year=2019, **fish):
    for name, count in fish.items():
        add_series(db, name.replace("_", "-"), [count] * 12, last_year, fraction, esu)


def add_other(db, esu, population, name, kind, count=100, last_year=2019, fraction=1.0):
    row = {"esu": esu, "population": population, "name": name, "kind": kind}
    add_synthetic(db, populations=[row])
    add_series(db, population, [count] * 12, last_year, fraction, esu)


def opened(db, esu, settings=None):
    return open_warehouse(db, config=Config({"populations": {esu: settings}} if settings else {}))


def viability(db, esu, settings=None):
    with opened(db, esu, settings) as warehouse:
        return Study(warehouse, esu).run("viability", draws=200)


def cells(row, *names):
    return [row[name] for name in names]


def judged(result, population):
    row = row_of(result["viability"], population)
    return cells(row, "threshold", "meets_threshold", "counted_with", "threshold_mismatch")


def test_a_joint_count_is_set_against_the_sum_until_the_partner_has_its_own(db):
    add_steady(db, COHO, upper_cowlitz_river=3000)
    result = viability(db, COHO)
    assert judged(result, COWLITZ) == [4000, False, "cispus-river", None]
    whole = result["esu"].row(0, named=True)
    assert cells(whole, "populations", "counted_with_others", "without_counts") == [1, 1, 22]
    assert whole["share_of_threshold"] == pytest.approx(0.75)
    assert "cispus-river" not in [note.population for note in result.notes]

    replaced = viability(db, COHO, {COWLITZ: {"threshold": 2500}})
    assert judged(replaced, COWLITZ) == [2500, True, "cispus-river", None]

    add_steady(db, COHO, cispus_river=900)
    result = viability(db, COHO)
    assert judged(result, COWLITZ) == [2000, True, None, None]
    assert judged(result, "cispus-river") == [2000, False, None, None]


def test_a_target_that_includes_partners_is_not_for_the_river_alone(db):
    add_steady(db, STEELHEAD, skagit_river=6000)
    partners = "sauk-river;nookachamps-creek"
    assert judged(viability(db, STEELHEAD), SKAGIT) == [15000, False, partners, None]
    add_steady(db, STEELHEAD, sauk_river=2000)
    apart = [15000, None, "nookachamps-creek", "counted apart"]
    assert judged(viability(db, STEELHEAD), SKAGIT) == apart


def test_the_groups_counts_win_and_carry_the_population_on(db):
    add_steady(db, COHO, upper_cowlitz_river=1000, fraction=0.5, last_year=2013)
    group = f"{COWLITZ}-and-neighbours"
    add_other(db, COHO, group, "Upper Cowlitz River and neighbours", "group", 1200, 2023, None)
    with opened(db, COHO) as warehouse:
        study = Study(warehouse, COHO)
        counts = study.run("population-facts")["counts"]
        found = explain(study, COWLITZ, 2013)
    by_year = {
        row[0]: row[1:] for row in counts["year", "total_spawners", "natural_spawners"].rows()
    }
    assert [by_year[year] for year in (2011, 2013, 2023)] == [
        (1000, 500),
        (1200, 600),
        (1200, None),
    ]
    assert (found.figure.spawners, found.together.from_group) == (600, ("survey",))
    assert [edition.total_spawners for edition in found.series[0].editions] == [1200]

    add_steady(db, COHO, cispus_river=300)
    assert row_of(viability(db, COHO)["viability"], COWLITZ)["last_year"] == 2013


def test_a_group_alone_is_enough_to_judge_by(db):
    add_other(db, COHO, f"{COWLITZ}-and-neighbours", "Upper Cowlitz and others", "group", 5000)
    assert judged(viability(db, COHO), COWLITZ) == [4000, True, "cispus-river", None]


def test_a_target_for_both_states_stays_out_of_every_sum(db):
    add_steady(db, COHO, lower_gorge_tributaries=5000, kalama_river=250)
    result = viability(db, COHO)
    assert judged(result, "lower-gorge-tributaries") == [1900, None, None, "both states"]
    whole = cells(result["esu"].row(0, named=True), "abundance", "threshold", "with_verdict")
    assert whole == pytest.approx([250, 500, 1])


@pytest.mark.parametrize(
    ("own", "evidence", "unconfirmed"),
    [(None, "third party only", 1), (12, "confirmed", 0), (400, "replaced", 0)],
)
def test_the_settings_confirm_or_replace_a_target(db, own, evidence, unconfirmed):
    add_steady(db, COHO, big_creek=100, kalama_river=250)
    result = viability(db, COHO, own and {"big-creek": {"threshold": own}})
    row = row_of(result["viability"], "big-creek")
    assert cells(row, "threshold_kind", "threshold_evidence") == ["target", evidence]
    assert result["esu"]["unconfirmed_verdicts"].item() == unconfirmed
    assert not [note for note in result.notes if "Interior" in note.message]


@pytest.mark.parametrize(
    ("esu", "population", "fish", "meets", "within"),
    [
        ("puget-sound-chinook", "lower-sauk-river", 1399, False, False),
        ("puget-sound-chinook", "lower-sauk-river", 1400, False, True),
        ("puget-sound-chinook", "lower-sauk-river", 5600, True, False),
        ("ozette-lake-sockeye", "ozette-lake", 31250, True, True),
        ("ozette-lake-sockeye", "ozette-lake", 130000, True, False),
    ],
)
def test_a_range_has_two_ends(db, esu, population, fish, meets, within):
    add_steady(db, esu, **{population: fish})
    row = row_of(viability(db, esu)["viability"], population)
    assert cells(row, "meets_threshold", "within_range") == [meets, within]


def test_each_population_without_counts_has_its_reason(db):
    add_steady(db, COHO, upper_cowlitz_river=3000, kalama_river=250, tilton_river=250)
    add_other(db, COHO, "big-creek-part", "Big Creek, part", "index")
    add_other(db, COHO, "two", "Sandy River and Clackamas River", "group")
    with opened(db, COHO, {"tilton-river": {"kind": "duplicate"}}) as warehouse:
        found = coverage(Study(warehouse, COHO))
    assert (found.counted, found.total, len(found.uncounted)) == (5, 24, 17)
    assert (found.partners, found.duplicates) == (["cispus-river", "sandy-river"], ["tilton-river"])
    assert (found.in_part, found.in_group) == (["big-creek"], [])
