"""The needs and the actions, against figures worked out by hand."""

from pathlib import Path
from statistics import median

import numpy as np
import pytest

from salmon.config import load_config
from salmon.errors import ConfigError, MissingDataError
from salmon.pipeline import Study
from salmon.warehouse import open_warehouse
from tests.pipeline.risk.support import add_sars
from tests.support import add_synthetic, assert_as_declared

PASSAGE = 0.729 * 0.98 + 0.271 * 0.3225


@pytest.fixture
def results(db):
    def run(esu, *others, toml=""):
        Path("salmon.toml").write_text(toml)
        with open_warehouse(db, config=load_config()) as warehouse:
            study = Study(warehouse, esu)
            return [study.run(name) for name in ("survival-gap", *others)]

    return run


def by(table, key):
    return {row[key]: row for row in table.to_dicts()}


def test_each_matrix_action_is_the_product_of_its_changes(results):
    (gap,) = results("snake-spsu")
    assert_as_declared("survival-gap", gap)
    actions = by(gap["actions"].filter(model="matrix"), "scenario")
    assert {name: row["multiple"] for name, row in actions.items()} == pytest.approx(
        {
            "no-harvest": 1 / 0.935,
            "habitat": 1.1,
            "estuary": 1.1,
            "full-transport": 0.98 / PASSAGE,
            "all-combined": 1.1 * 1.1 * 0.98 / PASSAGE / 0.935 / 0.78,
            "breaching": 0.62 / PASSAGE * 1.15 * 1.6,
        },
        rel=1e-6,
    )
    least = 0.62 / PASSAGE * 1.15
    assert (actions["breaching"]["lower"], actions["breaching"]["upper"]) == pytest.approx(
        (least, least * 4.2)
    )


def test_the_range_spans_the_matrices_and_the_first_set_leads(results):
    toml = "[matrices.uc-spring.mine]\noldest_age = 3\nrates = { first_year_survival = 0.01, "
    toml += "ocean_survival = 0.8, eggs = 4000, female_share = 0.5, mainstem_harvest = 0.5 }"
    row = by(results("uc-spring", toml=toml)[0]["actions"], "scenario")["no-harvest"]
    assert (row["multiple"], row["lower"], row["upper"]) == pytest.approx((1 / 0.86, 1 / 0.86, 2))


def test_without_a_matrix_the_harvest_rate_alone_serves(results):
    (row,) = results("snake-steelhead")[0]["actions"].filter(model="rates").to_dicts()
    assert row["multiple"] == pytest.approx(1 / 0.77)


@pytest.mark.parametrize(
    ("fishery", "last", "toml", "left"),
    [
        ("total", 2014, "", 0.94),
        ("mainstem", 2014, "", 0.94 * 0.95),
        ("total", 2003, "", 0.89 * 0.95),
        ("total", 2014, "rates = { mainstem_harvest = 0.5 }", 0.5 * 0.95),
        ("total", 2014, "rates = { eggs = 4000 }", 0.94),
    ],
)
def test_later_harvest_takes_the_place_of_the_published(db, results, fishery, last, toml, left):
    key = {"esu": "uc-steelhead", "population": "aggregate", "fishery": fishery, "rate": 0.06}
    add_synthetic(db, harvest=[key | {"year": last - back} for back in range(4)])
    toml = toml and f"[matrices.uc-steelhead.life_cycle_appendix]\n{toml}"
    actions = by(results("uc-steelhead", toml=toml)[0]["actions"], "scenario")
    assert actions["no-harvest"]["multiple"] == pytest.approx(1 / left)
    assert actions["habitat-and-harvest"]["multiple"] == pytest.approx(1.1 / left)


def test_the_goal_is_divided_by_the_recent_sar(db, results):
    add_sars(db, "uc-spring", [0.004, 0.005, 0.006])
    needs = by(results("uc-spring")[0]["needs"], "aim")
    assert {aim: row["multiple"] for aim, row in needs.items()} == pytest.approx(
        {"sar-low": 4, "sar-mean": 8}
    )


def test_the_need_to_persist_is_the_scenarios_own_over_a_generation(results, add_population):
    for seed, name in enumerate(("methow-river", "entiat-river", "wenatchee-river")):
        noise = np.exp(np.random.default_rng(seed).normal(0, 0.3, 30))
        add_population(name, 900 * 0.9 ** np.arange(30) * noise, age=5)
    gap, scenarios = results("uc-spring", "scenarios")
    rise = scenarios["summary"].filter(kind="population").row(0, named=True)
    (need,) = gap["needs"].to_dicts()
    assert need["multiple"] > 1 and need["series_count"] == 3
    assert [need[end] for end in ("multiple", "lower", "upper")] == pytest.approx(
        [(1 + rise[f"{which}_growth_needed"]) ** 5 for which in ("median", "least", "most")]
    )


def test_a_river_step_spans_every_regression_that_has_its_term(results):
    gap, river = results("snake-spsu", "river-what-if")
    own = river["what_if"].filter(scenario="five-days-faster").drop_nulls("survival_ratio")
    row = by(gap["actions"], "scenario")["five-days-faster"]
    assert row["models"] == own.height > 1
    assert row["multiple"] == median(own["survival_ratio"])
    assert row["lower"] == own["survival_ratio_lower"].min()
    assert row["upper"] == own["survival_ratio_upper"].max()


def test_a_changed_river_step_is_titled_by_what_it_does(results):
    toml = "[hydrosystem.what_if]\nfive-days-faster = { water_travel_time_days = 1 }"
    row = by(results("snake-spsu", toml=toml)[0]["actions"], "scenario")["five-days-faster"]
    assert row["title"] == "Water travels 1 day slower" and row["multiple"] < 1


def test_spawners_come_from_the_life_cycle_sweep(results):
    gap, cycle = results("snake-spsu", "life-cycle")
    sweep = by(cycle["sensitivity"].filter(lever="early-ocean"), "increase")
    ratio = sweep[1]["mean_spawners"] / sweep[0]["mean_spawners"]
    assert gap["spawners"].row(0) == pytest.approx((2, ratio))


def test_borrowed_rates_are_not_used(db, results):
    with pytest.raises(MissingDataError, match="smolt-to-adult returns, spawner counts"):
        results("mc-steelhead")


def test_a_rate_pushed_out_of_range_names_its_scenario(results):
    with pytest.raises(ConfigError, match=r"scenarios\.habitat"):
        results("uc-spring", toml="[scenarios.habitat]\nmultiply = { first_year_survival = 50 }")
