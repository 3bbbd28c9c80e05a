"""`run-status`, against figures worked by hand from synthetic rows."""

import pytest

from salmon.errors import MissingDataError
from salmon.pipeline import Study
from tests.pipeline.status.synthetic import add_ladder, analyze
from tests.support import add_synthetic


@pytest.fixture(autouse=True)
def _loaded_in_2020(monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2020)


def by_year(values, last=2019):
    return enumerate(values, last - len(values) + 1)


def add_run(db, wild, series="idfg", last=2019, **more):
    key = {"esu": "snake-fall", "series": series, "includes_jacks": False} | more
    rows = [
        key | {"year": year, "wild_adults": float(n), "total_adults": 4.0 * n}
        for year, n in by_year(wild, last)
    ]
    add_synthetic(db, run_counts=rows)


def add_sar(db, values, population="aggregate", esu="snake-fall", last=2017, **more):
    key = {"esu": esu, "population": population, "origin": "wild", "series": "css"}
    key |= {"reach": "LWG-BON", "includes_jacks": True, "complete": True} | more
    add_synthetic(db, sar=[key | {"smolt_year": y, "sar": v} for y, v in by_year(values, last)])


def add_harvest(db, population, fishery, rates, esu="uc-spring", last=2019):
    key = {"esu": esu, "population": population, "fishery": fishery}
    add_synthetic(db, harvest=[key | {"year": y, "rate": r} for y, r in by_year(rates, last)])


def status(db, table, esu="snake-fall"):
    return analyze(db, "run-status", esu)[table].to_dicts()


def test_the_wild_run_is_a_geometric_mean_of_ten_years_against_the_low_goal(db):
    add_run(db, [9000, 5300] + [1000, 4000] * 5)
    (row,) = status(db, "run_status")
    assert row["recent_mean"] == pytest.approx(2000) and row["recent_first_year"] == 2010
    assert row["share_of_goal"] == pytest.approx(2000 / 5300)
    assert (row["last_year_at_goal"], row["wild_share"]) == (2009, 0.25)


def test_a_later_series_with_jacks_is_named_and_never_appended(db):
    add_run(db, [1000] * 12)
    add_run(db, [7000] * 3, "idfg-with-jacks", last=2021, includes_jacks=True)
    (row,) = status(db, "run_status")
    assert status(db, "run")[-1]["year"] == 2019 and row["last_year_at_goal"] is None
    assert (row["later_year"], row["later_wild_adults"]) == (2021, 7000)


def test_ladder_counts_stand_in_with_no_goal(db):
    add_ladder(db, dam="RIS")
    result = analyze(db, "run-status", "uc-spring")
    assert result["run"].height == 30 and result["run_status"].is_empty()
    assert [note.key for note in result.notes] == ["run_from_ladder"]


def test_survival_leaves_out_unfinished_years_and_hatchery_fish(db):
    add_sar(db, [0.05, 0.02] + [0.004, 0.006] * 5)
    add_sar(db, [0.0001], last=2018, complete=False)
    add_sar(db, [0.09] * 20, origin="hatchery")
    (row,) = status(db, "sar_status")
    assert (row["years"], row["years_at_goal"], row["recent_last_year"]) == (12, 2, 2017)
    assert [row["gain_to_low"], row["gain_to_mean"]] == pytest.approx([4, 8])


@pytest.mark.parametrize(
    ("years", "counted", "loaded", "gain"),
    [(5, 2024, 2024, 4), (4, 2024, 2024, None), (5, 2025, 2024, None), (5, 2019, 2025, None)],
)
def test_old_or_few_returns_call_for_no_gain(db, monkeypatch, years, counted, loaded, gain):
    monkeypatch.setattr(Study, "year_loaded", loaded)
    add_sar(db, [0.005] * years)
    add_run(db, [1000] * 5, last=counted)
    (row,) = status(db, "sar_status")
    assert (row["gain_to_low"], row["gain_to_mean"]) == pytest.approx((gain, gain and 2 * gain))
    assert (row["recent_years"], row["recent_mean"]) == pytest.approx((years, 0.005))


def test_a_river_is_never_the_whole_run_and_a_tributary_trap_has_no_goal(db):
    add_sar(db, [0.01] * 5, "entiat-river", "uc-spring", reach="tributary-BON")
    (row,) = status(db, "sar_of_parts", "uc-spring")
    assert not status(db, "sar_status", "uc-spring") and row["goal_low"] is None


def test_two_zones_of_harvest_act_in_turn(db):
    add_harvest(db, "aggregate", "zones1-5", [0.1] * 4)
    add_harvest(db, "aggregate", "zone6", [0.2] * 4)
    (row,) = status(db, "harvest_status", "uc-spring")
    assert row["recent_mean"] == pytest.approx(1 - 0.9 * 0.8)


def test_a_year_that_one_population_has_is_not_the_harvest_of_all(db):
    add_harvest(db, "entiat-river", "total", [0.1] * 4 + [0.9], last=2020)
    add_harvest(db, "methow-river", "total", [0.3] * 4)
    rows = status(db, "harvest", "uc-spring")
    assert rows[-1]["year"] == 2019 and rows[-1]["rate"] == pytest.approx(0.2)


def test_the_ocean_is_cut_into_thirds_with_low_ranks_good(db):
    add_sar(db, [0.01] * 5)
    key = {"indicator": "stoplight-mean-of-ranks", "series": "nwfsc"}
    ranks = [1, 9, 5, 2, 8, 4, 3, 7, 6]
    add_synthetic(db, ocean_indices=[key | {"year": y, "value": v / 2} for y, v in by_year(ranks)])
    assert [row["grade"] for row in status(db, "ocean")] == ["good", "poor", "fair"] * 3


def test_with_nothing_held_it_says_what_it_needs(db):
    with pytest.raises(MissingDataError, match="counts at a dam"):
        analyze(db, "run-status", "uc-spring")
