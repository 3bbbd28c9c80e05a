"""The run and its survival, whichever way they stand against their goals."""

import pytest

from salmon.pipeline import Study
from salmon.reports.blocks import Figure
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import add_ladder
from tests.pipeline.status.test_run_status import add_harvest, add_run, add_sar
from tests.reports.reading import sections, text_of
from tests.support import add_synthetic


@pytest.fixture(autouse=True)
def _loaded_in_2020(monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2020)


def section(db, esu="snake-fall"):
    with open_warehouse(db) as warehouse:
        return text_of(Study(warehouse, esu), "status/run_and_survival")


@pytest.mark.parametrize(
    ("wild", "heading", "title"),
    [
        ([6000] * 12, "is above its lowest goal", "at or above its lowest goal in 2019"),
        ([6000] + [900] * 11, "is below its lowest goal", "last reached its lowest goal in 2008"),
        (
            [900] * 12,
            "is below its lowest goal",
            "under its lowest goal in every year of 2008–2019",
        ),
    ],
)
def test_the_wild_run_against_its_goal(db, wild, heading, title):
    add_run(db, wild)
    text = section(db)
    assert heading in text.splitlines()[0] and title in text
    assert "Low goal for wild fish: 5,300" in text


@pytest.mark.parametrize(
    ("rivers", "heading"),
    [
        ({"aggregate": 0.01}, "Too few young fish survive"),
        ({"aggregate": 0.0}, "Too few young fish survive"),
        ({"aggregate": 0.03}, "On average, survival to adulthood has met"),
        ({"entiat-river": 0.01, "methow-river": 0.03}, "in some rivers only"),
    ],
)
def test_survival_against_its_goal(db, rivers, heading):
    for population, sar in rivers.items():
        add_sar(db, [sar] * 6, population, esu="uc-spring")
    text = section(db, "uc-spring")
    assert heading in text.splitlines()[0] and "Goal: 2% to 6%" in text


def test_a_short_record_above_the_goal_is_not_called_a_shortfall(db):
    add_sar(db, [0.03] * 3, esu="uc-spring")
    assert "met its regional goal" in section(db, "uc-spring")


def test_a_run_that_spawns_the_next_spring_is_given_both_years(db):
    add_run(db, [40_000] * 56 + [9000] * 4, esu="snake-steelhead")
    text = section(db, "snake-steelhead")
    assert "last reached its lowest goal in 2015–16" in text
    assert "From the run of 2010–11 to that of 2019–20" in text
    assert "the fish of 2019 here belong to 2020 on page one" in text


def test_a_winter_run_at_a_waterfall_has_no_dam_and_no_lag(db):
    key = {"esu": "upper-willamette-river-steelhead", "series": "noaa", "includes_jacks": False}
    fish = {"wild_adults": 3000.0, "total_adults": 3000.0}
    add_synthetic(db, run_counts=[key | fish | {"year": year} for year in range(2015, 2020)])
    text = section(db, key["esu"])
    assert "passed Willamette Falls in 2019" in text and "dated by the spring in which" in text
    assert "dam" not in text.lower() and "Hatchery" not in text


def test_a_ladder_count_is_not_set_against_a_goal_for_wild_fish(db):
    add_ladder(db, dam="RIS")
    assert "do not tell wild fish from hatchery fish" in section(db, "uc-spring")


def test_one_river_is_named_as_that(db):
    add_sar(db, [0.01] * 6, "entiat-river", esu="uc-spring")
    assert "from the Entiat River" in section(db, "uc-spring")


def test_bars_that_fill_the_goal_send_its_words_to_the_legend(db):
    add_sar(db, [0.08] * 6, "aggregate", esu="uc-spring")
    with open_warehouse(db) as warehouse:
        (built,) = sections(Study(warehouse, "uc-spring"), "status/run_and_survival")
    figure = next(one.block for one in built.blocks if isinstance(one.block, Figure))
    goal = figure.chart.panels[0].marks[0]
    assert (goal.label, goal.text) == ("Goal: 2% to 6%", "")


def test_harvest_alone_claims_nothing_else(db):
    add_harvest(db, "aggregate", "total", [0.2] * 5, esu="uc-spring")
    text = section(db, "uc-spring")
    assert "only the harvest is known" in text and "took about 20% in 2015–2019" in text


def test_with_none_of_these_data_there_is_no_section(db):
    assert not section(db, "uc-spring")
