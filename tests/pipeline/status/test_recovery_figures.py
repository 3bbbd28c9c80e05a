"""The changes, roles and shares of uncertainty that `viability` gives."""

import polars as pl
import pytest

from tests.pipeline.status.synthetic import add_series, analyze, row_of, wandering
from tests.support import add_synthetic


def test_the_change_over_a_decade_skips_the_five_years_between(db):
    for population in ("marsh-creek", "loon-creek"):
        add_series(db, population, [400] * 10 + [100] * 5 + [200] * 5)
    result = analyze(db, "viability")
    for row in (row_of(result["viability"], "marsh-creek"), result["esu"].row(0, named=True)):
        assert [row["ten_year_change"], row["five_year_change"]] == pytest.approx([-0.5, 1])
    assert result["esu"]["mean_total"][0] == pytest.approx(300)


def test_a_group_is_rolled_up_against_the_roles_of_all_its_populations(db):
    add_series(db, "secesh-river", [2000] * 12)
    add_series(db, "east-fork-south-fork-salmon-river", [5000] * 12)
    (group,) = analyze(db, "viability")["groups"].filter(mpg="South Fork Salmon").to_dicts()
    # The South Fork itself is to be viable too, and the East Fork only maintained.
    assert (group["to_be_viable"], group["to_be_maintained"]) == (2, 2)
    assert (group["to_be_viable_judged"], group["to_be_viable_meeting"]) == (1, 1)


def test_a_large_uncounted_population_holds_most_of_the_uncertainty(db):
    add_series(db, "marsh-creek", wandering(1))
    add_series(db, "loon-creek", wandering(2))
    add_series(db, "minam-river", [5 * n for n in wandering(3)[:22]], last_year=2011)
    table = analyze(db, "viability")["viability"]
    assert table["share_of_uncertainty"].sum() == pytest.approx(1)
    assert row_of(table, "minam-river")["share_of_uncertainty"] > 0.8


def test_a_series_of_totals_is_not_rescaled_by_its_one_zero(db):
    add_series(db, "marsh-creek", wandering(1, 20), last_year=2011)
    totals = [300, 250, 0, 400, 350]
    add_series(db, "marsh-creek", totals, last_year=2014, fraction=None, series="escapement")
    result = analyze(db, "combined-spawners")
    later = result["spawners"].filter(pl.col("year") > 2011)
    assert result["scales"].is_empty() and later["basis"].to_list() == ["modelled"] * 3
    assert (later["natural_spawners"][1:] <= pl.Series(totals[3:])).all()


def test_one_poor_total_does_not_sink_a_run_of_totals(db):
    totals = [2000, 3000, 2500, 60, 2200, 4000, 0, 2600, 3100, 1900, 2400, 2800, 2000, 2300]
    add_series(db, "marsh-creek", totals, last_year=1999, fraction=None)
    add_series(db, "marsh-creek", [2000, 2600, 1800, 2400, 2100, 3000, 2200, 1900], last_year=2007)
    add_series(db, "loon-creek", wandering(2, 22), last_year=2007)
    result = analyze(db, "combined-spawners")
    early = result["spawners"].filter(pl.col("year") < 1997, population="marsh-creek")
    assert early["natural_spawners"].median() > 1200 and early["natural_spawners"][3] <= 60
    assert result["discounted"]["year"].to_list() == [1992]


def test_years_of_zero_are_counted_in_a_series_of_natural_origin_fish_alone(db):
    key = {"esu": "snake-spsu", "population": "marsh-creek", "series": "pit-model"}
    counts = {2017: 0.0, 2018: 4.0, 2019: 0.0}
    add_synthetic(
        db, spawners=[key | {"year": y, "natural_spawners": n} for y, n in counts.items()]
    )
    assert row_of(analyze(db, "abundance")["latest"], "marsh-creek")["zero_years"] == 2
