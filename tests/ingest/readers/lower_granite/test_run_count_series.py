"""Rival series of run counts in the warehouse, and the papers' results beside them."""

import shutil
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from salmon.pipeline import Study
from salmon.pipeline.reconstruction import reconstruct
from salmon.pipeline.reconstruction.broods import is_historical
from salmon.warehouse import open_warehouse
from scripts.freeze_format import FORMATS
from tests.ingest.readers.lower_granite import synthetic
from tests.support import SHARED, add_synthetic, build_warehouse, query

UPDATE = SHARED / "update-2026"
ESUS = ("snake-spsu", "snake-steelhead", "snake-fall")


def load(db, name, text):
    Path(name).write_text(text)
    build_warehouse(db, [Path(name)])


def values(db, sql):
    return [tuple(row.values()) for row in query(db, sql)]


def add_longer_series(db):
    counts = {"esu": "snake-spsu", "series": "idfg", "total_adults": 9000, "wild_adults": 5000}
    add_synthetic(db, "agency", run_counts=[counts | {"year": year} for year in range(1962, 2024)])


def aggregates(db, papers_only=False):
    """With `papers_only`, the broods that no later count can complete."""
    tables = []
    with open_warehouse(db) as warehouse:
        for esu in ESUS:
            for recompute in (False, True):
                broods = reconstruct(Study(warehouse, esu), recompute=recompute)["broods"]
                broods = broods.filter(population="aggregate")
                tables.append(
                    broods.filter(pl.col("brood_year") <= 1993) if papers_only else broods
                )
    return tables


def assert_same(ours, theirs):
    for one, other in zip(ours, theirs, strict=True):
        assert_frame_equal(one, other, rel_tol=1e-12)


def test_adults_are_preferred_and_typed_jacks_never_join_them(db):
    jacks = {"esu": "snake-spsu", "series": "long-with-jacks", "wild_adults": 5000}
    add_synthetic(db, "agency", run_counts=[jacks | {"year": year} for year in range(1950, 2024)])
    typed = "esu,run_year,wild_adults,includes_jacks,series\n" + "".join(
        f"snake-spsu,{row}\n"
        for row in ("2000,4000,,", "2001,4100,yes,", "2002,4200,yes,petrosky2001")
    )
    load(db, "typed.csv", typed)
    since_2000 = (
        "SELECT year, series, includes_jacks FROM {} WHERE year BETWEEN 2000 AND 2002 AND {}"
    )
    assert values(db, since_2000.format("run_counts", "true")) == [(2000, "petrosky2001", False)]
    assert sorted(values(db, since_2000.format("run_count_series", "wild_adults < 5000"))) == [
        (2000, "petrosky2001", False),
        (2001, "typed-with-jacks", True),
        (2002, "petrosky2001-with-jacks", True),
    ]
    assert aggregates(db)[0]["brood_year"].max() <= 2000


def test_salmon_toml_chooses_a_series_and_typed_adults_stay_out_of_one_with_jacks(salmon, db):
    before = aggregates(db)
    load(db, "npt.csv", synthetic.AT_DAM)
    Path("salmon.toml").write_text('[series.run_counts]\nsnake-spsu = "nez-perce-with-jacks"')
    Path("typed.csv").write_text("esu,run_year,wild_adults,includes_jacks\nsnake-spsu,2024,70,no\n")
    assert salmon("ingest", "typed.csv").status == 0
    chosen = "SELECT year, wild_adults FROM run_counts WHERE esu = 'snake-spsu'"
    assert salmon("sql", chosen, "--format", "json").json == [{"year": 2023, "wild_adults": 79}]
    assert_same(aggregates(db), before)


def test_agency_counts_and_ages_leave_the_papers_years_and_typed_corrections_still_do(db, tmp_path):
    papers_only = shutil.copy(db, tmp_path / "papers.duckdb")
    before = aggregates(db, papers_only=True)
    add_longer_series(db)
    load(db, "ages.csv", synthetic.BROODS)
    load(db, "counts.csv", synthetic.DAM_COUNTS)
    assert values(db, "SELECT DISTINCT series FROM run_counts WHERE esu = 'snake-spsu'") == [
        ("idfg",)
    ]
    assert_same(aggregates(db, papers_only=True), before)
    with open_warehouse(db) as warehouse:
        assert not any(is_historical(Study(warehouse, esu)) for esu in ESUS)
        assert all(is_historical(Study(warehouse, esu, through=1968)) for esu in ESUS)

    for each in (db, papers_only):
        load(each, "typed.csv", "esu,run_year,total_adults\nsnake-spsu,1980,9148\n")
    corrected = aggregates(db, papers_only=True)
    assert not corrected[0].equals(before[0])
    assert_same(corrected, aggregates(papers_only, papers_only=True))
    with open_warehouse(papers_only) as warehouse:
        assert not is_historical(Study(warehouse, "snake-spsu"))

    # A named rival is not used, and one corrected age leaves the rest of an agency's year.
    rival = {"esu": "snake-spsu", "series": "rival", "year": 1985, "wild_adults": 1}
    one_age = {"esu": "snake-spsu", "year": 2023, "age": 4, "fish": 60}
    add_synthetic(db, run_counts=[rival], returns_by_age=[one_age])
    assert_same(aggregates(db, papers_only=True), corrected)
    with open_warehouse(db) as warehouse:
        returns = reconstruct(Study(warehouse, "snake-spsu"))["returns"].filter(year=2023)
    assert returns["returns_spawning"].sum() == pytest.approx(85)


def test_a_format_1_warehouses_counts_take_the_name_of_their_paper(tmp_path):
    with duckdb.connect(tmp_path / "old.duckdb") as connection:
        connection.execute((FORMATS / "synthetic_v1.sql").read_text(encoding="utf-8"))
        # Load 1 is a paper's, and load 6 is typed.
        connection.execute(
            "INSERT INTO observations.run_counts VALUES "
            "(1, 2, 'snake-spsu', 1990, 5, NULL), (1, 3, 'snake-steelhead', 1990, NULL, 6), "
            "(6, 3, 'snake-fall', 1990, 7, NULL)"
        )
    held = "SELECT esu, year, series, includes_jacks FROM run_counts ORDER BY ALL"
    assert values(tmp_path / "old.duckdb", held) == [
        ("snake-fall", 1990, "typed", False),
        ("snake-spsu", 1990, "petrosky2001", False),
        ("snake-spsu", 2001, "petrosky2001", False),
        ("snake-steelhead", 1990, "yuen2005", False),
    ]


@pytest.fixture(scope="module")
def updated(warehouse_with, tmp_path_factory):
    db = shutil.copy(warehouse_with(), tmp_path_factory.mktemp("updated") / "salmon.duckdb")
    names = ("LG*.xlsx", "DART*.csv", "joint_staff*.csv")
    return build_warehouse(db, [path for name in names for path in sorted(UPDATE.glob(name))])


@pytest.mark.agency
def test_the_real_files_give_their_published_figures(updated):
    counts = "SELECT esu, year, wild_adults, total_adults FROM run_counts WHERE year >= 2022"
    assert sorted(values(updated, counts)) == [
        ("snake-fall", 2022, 6222, 39101),
        ("snake-fall", 2023, 7304, 43531),
        ("snake-river-sockeye", 2022, 15, 2006),
        ("snake-river-sockeye", 2023, 9, 1727),
        ("snake-spsu", 2022, 16462, 70249),
        ("snake-spsu", 2023, 7572, 50394),
        ("snake-steelhead", 2022, 13631, 74950),
    ]
    jacks = "SELECT series, wild_adults FROM run_count_series WHERE includes_jacks AND year = 2024"
    assert dict(values(updated, jacks)) == {
        "idfg-model-with-jacks": 9803,
        "nez-perce-with-jacks": 10140,
    }
    ages = "SELECT esu, sum(fish) FROM returns_by_age WHERE year = 2022 GROUP BY ALL"
    assert dict(values(updated, ages)) == {"snake-spsu": 17012, "snake-steelhead": 13631}
    harvest = "SELECT esu, rate FROM harvest WHERE year = 2018 AND population = 'aggregate'"
    mainstem = dict(values(updated, f"{harvest} AND fishery = 'mainstem'"))
    assert mainstem == {"snake-spsu": 0.112, "uc-spring": 0.109}
    rates = "SELECT esu, reach, survival FROM passage_survival WHERE year = 2024 ORDER BY ALL"
    assert values(updated, rates) == [
        ("mc-steelhead", "BON-MCN", 0.9869),
        ("uc-spring", "BON-MCN", 0.9268),
    ]


@pytest.mark.agency
def test_the_real_files_leave_the_papers_broods_alone(updated, warehouse_with):
    assert_same(*(aggregates(db, papers_only=True) for db in (updated, warehouse_with())))


@pytest.mark.agency
def test_the_tribes_two_files_make_one_series(updated, tmp_path):
    estimates = (
        "SELECT concat_ws('/', esu, population, series, year), natural_spawners "
        "FROM spawner_series WHERE kind = 'population' AND esu != 'snake-steelhead' "
        "AND natural_spawners IS NOT NULL"
    )
    summaries = dict(values(updated, estimates))
    assert summaries["snake-spsu/big-creek/pit-model/2025"] == pytest.approx(491.6, abs=0.05)
    db = shutil.copy(updated, tmp_path / "both.duckdb")
    build_warehouse(db, list(UPDATE.glob("SnakeRiverFishStatus*.xlsx")))
    both = dict(values(db, estimates))
    assert {key: both[key] for key in summaries} == pytest.approx(summaries, abs=0.5)
    assert all("south-fork-clearwater" in key for key in both.keys() - summaries.keys())


@pytest.mark.agency
@pytest.mark.parametrize("esu", ["snake-spsu", "snake-steelhead"])
def test_the_real_files_leave_the_papers_fits_alone(updated, warehouse_with, esu):
    def fits(db):
        with open_warehouse(db) as warehouse:
            study = Study(warehouse, esu, populations=["aggregate"], years=(1962, 1994))
            results = [study.run(name) for name in ("periods", "stock-recruit")]
            return [table for result in results for table in result.all_tables().values()]

    assert_same(fits(updated), fits(warehouse_with()))
