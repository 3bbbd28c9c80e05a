"""A study refuses what the command refuses, and never runs some other model in silence."""

import inspect
from typing import Literal, get_args, get_origin

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from salmon.errors import UsageError
from salmon.pipeline import Study
from salmon.pipeline.analysis import analysis_named, analysis_names
from salmon.warehouse import open_warehouse, schema


@pytest.fixture
def warehouse(warehouse_with):
    with open_warehouse(warehouse_with()) as opened:
        yield opened


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("viability", {"spawners": "wild"}, "Choose from: natural, total"),
        ("stock-recruit", {"error": "log-normal"}, "Did you mean 'lognormal'"),
        ("life-cycle", {"parameters": "Fitted"}, "Did you mean 'fitted'"),
        ("extinction", {"drawz": 200}, "no option 'drawz'. Did you mean 'draws'"),
        ("extinction", {"draws": 200.5}, "draws must be a whole number, not 200.5"),
        ("extinction", {"draws": None}, "draws must be a whole number, not None"),
        ("extinction", {"threshold": "many"}, "threshold must be a number"),
        ("extinction", {"population": "aggregate"}, "to Study itself"),
        ("brood-table", {"recompute": "perhaps"}, "must be True or False"),
        ("abundance", {"draws": 5}, "It takes none"),
        ("goals", {"sar": [0.02, "high"]}, "sar must be a number, not 'high'"),
    ],
)
def test_a_wrong_option_is_refused_with_a_hint(warehouse, name, options, said):
    with pytest.raises(UsageError, match=said):
        Study(warehouse, "snake-spsu").run(name, **options)


@pytest.mark.parametrize("name", analysis_names())
def test_no_option_of_any_analysis_takes_nonsense(warehouse, name):
    study = Study(warehouse, "snake-spsu")
    _, *options = inspect.signature(analysis_named(name).run, eval_str=True).parameters.values()
    for option in options:
        kind = get_args(option.annotation)[0]
        is_choice = Literal in map(get_origin, (kind, *get_args(kind)))
        with pytest.raises(UsageError, match=option.name):
            study.run(name, **{option.name: "nonsense" if is_choice else object()})
    with pytest.raises(UsageError, match="no option 'nonsense'"):
        study.run(name, nonsense=1)


def test_one_choice_written_in_other_ways_is_one_run(warehouse):
    study = Study(warehouse, "snake-fall")
    plain = study.run("extinction")
    assert study.run("extinction", threshold=1, draws=np.int64(2000)) is plain
    ricker = study.run("stock-recruit", model=["ricker"])
    assert study.run("stock-recruit", model="ricker") is ricker
    assert study.run("stock-recruit", model=("ricker",)) is ricker


def test_one_population_and_years_as_text(warehouse):
    study = Study(warehouse, "snake-spsu", populations="aggregate", years="1962-1974")
    assert (study.selected, study.years) == (["aggregate"], (1962, 1974))


@pytest.mark.parametrize(
    "wrong", [{"years": (1990, 1980)}, {"years": 1990}, {"through": "lately"}, {"seed": 1.5}]
)
def test_a_wrong_scope_is_refused(warehouse, wrong):
    with pytest.raises(UsageError, match=next(iter(wrong))):
        Study(warehouse, "snake-spsu", **wrong)


def test_a_path_for_a_warehouse_and_an_unknown_view_are_refused(warehouse):
    with pytest.raises(UsageError, match="open_warehouse"):
        Study("salmon.duckdb", "snake-spsu")
    with pytest.raises(UsageError, match="Did you mean 'spawners'"):
        Study(warehouse, "snake-spsu").view("spawner")


@pytest.mark.parametrize("view", ["spawners", "run_counts"])
def test_a_view_that_is_taken_from_its_series_is_the_warehouses_own(warehouse, view):
    held = warehouse.frame(f"FROM {view} WHERE esu = 'snake-spsu' AND year <= 1990 ORDER BY ALL")
    shown = Study(warehouse, "snake-spsu", through=1990).view(view)
    assert held.height and shown.to_dicts() == held.to_dicts() and shown.columns == held.columns


@pytest.mark.parametrize("view", ["spawner_series", "run_count_series", "harvest", "smolts"])
def test_a_view_that_is_known_to_be_empty_has_its_columns(warehouse, view):
    without_data = "clearwater-spring-summer-chinook"
    held, empty = (Study(warehouse, esu).view(view) for esu in ("snake-spsu", without_data))
    query = f"SELECT count(*) FROM {view} WHERE esu = ?"
    assert held.height == warehouse.value(query, ["snake-spsu"]) > 0
    assert empty.height == warehouse.value(query, [without_data]) == 0
    assert empty.schema == held.schema


@pytest.mark.parametrize("esu", ["snake-spsu", "clearwater-spring-summer-chinook"])
def test_every_view_has_the_rows_and_types_that_sql_gives(warehouse, esu):
    study = Study(warehouse, esu)
    for view in sorted(schema.public_views()):
        held = warehouse.frame(f"FROM {view} ORDER BY ALL").cast({pl.Int32: pl.Int64})
        if "esu" in held:
            held = held.filter(esu=esu)
        elif "species" in held:
            held = held.filter(dam=study.esu.dam or "", species=study.esu.species)
        assert_frame_equal(study.view(view), held)


def test_a_view_that_the_user_changes_is_read_as_it_now_is(db):
    with open_warehouse(db, write=True) as warehouse:
        for columns in ("year", "year, esu"):
            query = f"SELECT DISTINCT {columns} FROM run_counts"
            warehouse.connection.execute(f"CREATE OR REPLACE VIEW mine AS {query}")
            shown = Study(warehouse, "snake-spsu", through=1990).view("mine")
            assert shown.columns == columns.split(", ") and shown["year"].max() == 1990
        assert set(shown["esu"]) == {"snake-spsu"}


def test_a_users_view_may_hold_lists(db):
    with open_warehouse(db, write=True) as warehouse:
        query = "SELECT list(year ORDER BY year) AS years, population FROM spawners GROUP BY ALL"
        warehouse.connection.execute(f"CREATE VIEW mine AS {query}")
        held = warehouse.frame("FROM mine ORDER BY ALL")
        assert held.height > 1 and Study(warehouse, "snake-spsu").view("mine").equals(held)
