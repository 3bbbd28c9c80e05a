"""`salmon analyze viability` on made-up series."""

from pathlib import Path

import pytest

from tests.pipeline.status.synthetic import (
    ESU,
    THREE,
    add_series,
    add_three,
    analyze,
    row_of,
    wandering,
)
from tests.support import add_synthetic

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_a_population_with_no_fish_left_is_not_called_safe(db):
    add_three(db)
    add_series(db, "camas-creek", [40, 20, 9, *[0] * 12])
    assert "Fewer than 5" in row_of(analyze(db, "trends")["series"], "camas-creek")["reason"]
    camas = row_of(analyze(db, "viability")["viability"], "camas-creek")
    assert (camas["abundance"], camas["meets_threshold"], camas["direction"]) == (
        0,
        False,
        "falling",
    )
    assert camas["quasi_extinct"] and camas["risk_25"] > 0.95


def test_abundance_and_hatchery_share_are_of_the_last_ten_years(db):
    add_series(db, "marsh-creek", [9] * 10 + [1000, 4000] * 5, fraction=0.25)
    add_series(db, "minam-river", wandering(1), fraction=None)
    add_series(db, "loon-creek", [800, 900])
    result = analyze(db, "viability")
    marsh, minam, loon = (row_of(result["viability"], THREE[place]) for place in (0, 2, 1))
    assert (marsh["abundance"], marsh["hatchery_share"]) == pytest.approx((500, 0.75))
    assert marsh["meets_threshold"] and not marsh["quasi_extinct"]
    assert marsh["last_quasi_extinct_year"] == 2009
    assert (minam["abundance"], minam["risk_basis"]) == (None, "total")
    assert (loon["counted_abundance"], loon["meets_threshold"], loon["risk_100"]) == (None,) * 3
    assert loon["years_counted"] == 2 and "No verdict" in loon["reason"]
    esu = result["esu"].row(0, named=True)
    assert (esu["populations"], esu["with_verdict"], esu["meeting_threshold"]) == (3, 1, 1)
    assert (esu["abundance"], esu["threshold"]) == pytest.approx((500 + loon["abundance"], 1000))
    assert result["groups"]["populations"].sum() + result["groups"]["without_counts"].sum() == 32


def test_a_threshold_can_be_overridden(salmon, db):
    add_series(db, "marsh-creek", [300, 1200] * 5)
    Path("salmon.toml").write_text("[populations.snake-spsu.marsh-creek]\nthreshold = 601\n")
    (row,) = salmon("analyze", "viability", "--esu", ESU, "--format", "json").json["viability"]
    assert (row["threshold"], row["meets_threshold"]) == (601, False)


def test_productivity_comes_from_the_brood_table(db):
    totals = [10 * 1.1**year for year in range(30)]
    add_series(db, "marsh-creek", totals)
    key = {"esu": ESU, "population": "marsh-creek", "series": "survey", "age": 4, "share": 1.0}
    add_synthetic(db, age_composition=[key | {"year": year} for year in range(1990, 2020)])
    marsh = row_of(analyze(db, "viability")["viability"], "marsh-creek")
    assert marsh["productivity"] == pytest.approx(1.1**4)
    assert (marsh["first_brood"], marsh["last_brood"]) == (1996, 2015)


@pytest.mark.parametrize(
    ("drift", "direction", "risk_class"), [(0.12, "rising", "very low"), (-0.08, "falling", "high")]
)
def test_trend_and_risk_follow_the_drift(db, drift, direction, risk_class):
    add_three(db, drift)
    result = analyze(db, "viability", model="walk")
    esu = result["esu"].row(0, named=True)
    assert esu["direction"] == direction and esu[direction] == 3
    assert esu["trend"] == pytest.approx(result["viability"]["trend"].mean())
    assert set(result["viability"]["risk_class"]) == {risk_class}


def test_hatchery_fish_do_not_hide_the_risk(db):
    add_series(db, "marsh-creek", wandering(1, drift=0.03), fraction=0.02)
    natural, total = (
        analyze(db, "viability", spawners=kind)["viability"]["risk_25"].item()
        for kind in ("natural", "total")
    )
    assert natural > 0.8 and total < 0.05


def test_the_seed_fixes_the_risks(db):
    add_three(db)
    first, again, other = (
        analyze(db, "viability", scope={"seed": seed})["viability"]["risk_100"].to_list()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_an_old_survey_does_not_stand_for_today(db):
    for population in THREE:
        add_series(db, population, [900] * 23, 2018)
        add_series(db, population, [1800] * 9 + [400] * 7, 2025, series="pit-model")
    marsh = row_of(analyze(db, "viability")["viability"], "marsh-creek")
    assert (marsh["window_first_year"], marsh["window_last_year"]) == (2016, 2025)
    assert (marsh["counted_abundance"], marsh["counted_last_year"]) == (pytest.approx(900), 2018)
    assert marsh["abundance"] == pytest.approx(900**0.3 * 200**0.7, rel=0.05)
    assert marsh["abundance_lower"] < marsh["abundance"] < marsh["abundance_upper"]
    assert (marsh["meets_threshold"], marsh["years_counted"]) == (False, 10)
    assert marsh["chance_meets_threshold"] < 0.05 and marsh["direction"] == "falling"


def test_one_population_that_runs_later_moves_neither_the_window_nor_the_change(db):
    for population in (*THREE, "camas-creek"):
        add_series(db, population, [200] * 15 + [400] * 4 + [600])
    add_series(db, "big-creek", [200] * 15 + [400] * 4 + [600, 60], 2020)
    esu = analyze(db, "viability")["esu"].row(0, named=True)
    assert (esu["window_last_year"], esu["last_year"], esu["in_total"]) == (2019, 2020, 5)
    assert (esu["spawners"], esu["one_year_change"]) == pytest.approx((3000, 0.5))
    assert esu["five_year_change"] == pytest.approx(2**0.8 * 3**0.2 - 1)
    assert 0 < esu["one_year_change_lower"] < 0.5 < esu["one_year_change_upper"]


@pytest.mark.parametrize(
    ("last_four", "quasi_extinct"),
    [
        ([20, 20, 20, 20], True),
        ([20, None, 20, 20], None),
        ([20, 20, 20, None], True),
        ([None] * 4, True),
        ([80, 20, 20, None], False),
        ([20, None, 80, 20], False),
    ],
)
def test_quasi_extinction_is_of_the_last_four_years_counted(db, last_four, quasi_extinct):
    add_three(db)
    add_series(db, "camas-creek", [20] * 12 + last_four)
    result = analyze(db, "viability")
    assert row_of(result["viability"], "camas-creek")["quasi_extinct"] is quasi_extinct
    assert result["esu"]["quasi_extinct_unknown"].item() == (quasi_extinct is None)
