"""`salmon explain`, on a synthetic history with every kind of correction, and on real files."""

import csv
import hashlib
import io
import shutil
from datetime import date

import polars as pl
import pytest

from salmon.cli.explanation import print_explanation
from salmon.ingest.store import retract
from salmon.pipeline import Study
from salmon.pipeline.status.explanation import explain
from salmon.warehouse import open_warehouse
from salmon.warehouse.lineage import VALUES
from salmon.warehouse.loads import Load, append_load
from tests.support import SPS, add_synthetic

ESU, MARSH, BEAR = "snake-spsu", "marsh-creek", "bear-valley-creek"
YEARS = range(2001, 2015)


def line(year, total=None, wild=None, natural=None, population=MARSH, series="survey", **more):
    key = {"esu": ESU, "population": population, "series": series, "year": year}
    return key | dict(zip(VALUES, (total, wild, natural), strict=True)) | more


def size(year):
    return 400.0 + 40 * (year * 7 % 5)


@pytest.fixture(scope="module")
def history(empty_warehouse, tmp_path_factory):
    db = shutil.copy(empty_warehouse, tmp_path_factory.mktemp("explain") / "salmon.duckdb")
    old = [line(year, size(year), 0.5) for year in range(2001, 2013)]
    bear = {2004: (90000.0, 1.0), 2007: (500.0, None), 2010: (30.0, None)}
    old += [line(y, *bear.get(y, (size(y), 1.0)), population=BEAR) for y in YEARS]
    tags = [
        line(year, natural=size(year), population=population, series="pit-model")
        for population in (MARSH, BEAR)
        for year in range(2009, 2014)
    ]
    new = [
        line(2001, 310.0, 0.6),
        line(2002, natural=20.0),
        line(2003, 700.0),
        line(2009, 1.0),
        line(2009, 450.0),
        line(2012, size(2012), 0.5, population="marsh-creek-part", part_of=MARSH),
    ]
    typed = [line(2004, 555.0), line(2005, surveyed=False), line(2010, natural=900.0)]
    gone = {"dataset": "spawners", "field": "total_spawners", "source_line": 9, "agency": None}
    withdrawn = pl.DataFrame([line(2006) | gone]).drop(VALUES)
    loads = [
        ("new", "agency", date(2016, 1, 1), new, withdrawn),
        ("old", "agency", date(2015, 1, 1), old + tags, None),
        ("typed", "typed", None, typed, None),
        ("slip", "typed", None, [line(2004, 600.0)], None),
    ]
    with open_warehouse(db, write=True) as warehouse:
        for name, authority, edition, rows, marks in loads:
            frame = pl.DataFrame(rows, infer_schema_length=None).with_row_index("source_line", 2)
            facts = (f"synthetic-{name}.csv", name, "synthetic", authority, edition, None)
            load = Load(*facts, {"spawners": frame}, [], dated_by="content", withdrawn=marks)
            append_load(warehouse, load)
        retract(warehouse, 4)
    return db


@pytest.fixture(scope="module")
def explained(history):
    with open_warehouse(history) as warehouse:
        study = Study(warehouse, ESU)
        return {(p, y): checked(study, p, y) for p in (MARSH, BEAR) for y in YEARS}


def checked(study, population, year):
    """The explanation, once it is seen to equal the views and `combined-spawners`."""
    found, key = explain(study, population, year), {"population": population, "year": year}
    shown = {row["series"]: row for row in study.view("spawner_series").filter(**key).to_dicts()}
    assert set(shown) <= {series.series for series in found.series}
    for series in found.series:
        view = shown.get(series.series, dict.fromkeys(VALUES))
        given = [(n, getattr(e, n)) for e in series.editions for n in e.used if n in VALUES]
        used = dict(given)
        assert len(used) == len(given) and used.items() <= view.items()
        total, wild = used.get("total_spawners"), used.get("fraction_wild")
        implied = 0 if total == 0 else None if None in (total, wild) else total * wild
        assert (total, used.get("natural_spawners", implied)) == (
            view["total_spawners"],
            view["natural_spawners"],
        )
        assert [getattr(series, name) for name in VALUES] == [view[name] for name in VALUES]
    in_use = study.view("spawners").filter(population=population)["series"]
    assert {found.in_use.series} == set(in_use)
    row = study.run("combined-spawners")["spawners"].filter(**key).drop(*key)
    figure = found.figure
    assert row.rows() == ([tuple(vars(figure).values())[:6]] if figure else [])
    if figure and not figure.capped_by_total:
        stands = [count.count for count in figure.counts if count.stands]
        assert [figure.spawners] == (stands or [pytest.approx(figure.model_estimate)])
    return found


def text_of(found, capsys):
    print_explanation(found, "table")
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 100
    return " ".join(" ".join(lines).split())


@pytest.mark.parametrize(
    ("year", "losses"),
    [
        (2001, [(2, "newer edition", 1)]),
        (2002, [(2, "stale total", 1), (2, "derived anew", 1)]),
        (2003, [(2, "newer edition", 1)]),
        (2004, [(2, "typed", 3), (4, "undone", 5)]),
        (2005, [(2, "not surveyed", 3)]),
        (2006, [(2, "withdrawn", 1)]),
        (2007, []),
        (2009, [(1, "later line", 1), (2, "newer edition", 1)]),
        (2010, [(2, "below natural", 3), (2, "derived anew", 3)]),
        (2012, [(2, "repeats a part", None)]),
    ],
)
def test_each_edition_that_lost_has_its_reason(explained, year, losses):
    editions = explained[MARSH, year].series[0].editions
    assert [(e.load_id, loss.cause, loss.by_load) for e in editions for loss in e.losses] == losses


@pytest.mark.parametrize(
    ("population", "year", "said"),
    [
        (MARSH, 2001, "2001: 186 natural-origin spawners (95% limits"),
        (MARSH, 2001, "yes 310 0.60 1 synthetic-new.csv 2 2016-01-01"),
        (MARSH, 2001, "Load 2 is not used, because load 1 is a newer edition."),
        (MARSH, 2001, "is survey, because it has the most years: 11, against 5 for pit-model"),
        (MARSH, 2003, "the total from load 1; the fraction wild from load 2."),
        (MARSH, 2012, "as marsh-creek-part. A part never replaces the whole"),
        (MARSH, 2013, "rescaled from the pit-model series"),
        (MARSH, 2013, "with 3 years in common). Simple division gives 440 / "),
        (MARSH, 2014, "the 1 other population counted in 2014. The nearest year with a count is"),
        (BEAR, 2004, "sets aside the survey series' count of 90,000 as an outlier"),
        (BEAR, 2004, "report uses. The survey series' count is set aside as an outlier."),
        (MARSH, 2002, "because it went with an older count, which load 1 has replaced"),
        (MARSH, 2011, "but not on the figure. The pit-model series typically counts"),
        (BEAR, 2007, "that of nearby years, 1.00, is used, which gives 500. That product stands"),
        (BEAR, 2010, "total of 30 spawners that the other counts allow, so the figure is capped"),
    ],
)
def test_what_is_said(explained, capsys, population, year, said):
    assert said in text_of(explained[population, year], capsys)


def test_a_series_that_is_far_from_the_figure_is_named_in_the_answer(explained, capsys):
    # In 2010 the survey found 30 fish in all, and the tags 400. In 2011 the two agree.
    assert "report uses. The pit-model series disagrees" in text_of(explained[BEAR, 2010], capsys)
    assert "disagrees" not in text_of(explained[BEAR, 2011], capsys)


def test_wild_adults_that_stand_for_spawners_are_called_so(db, capsys):
    count = {"esu": ESU, "series": "synthetic", "wild_adults": 7000.0, "includes_jacks": False}
    counts = [count | {"year": year} for year in range(1960, 2006)]
    add_synthetic(db, "agency", date(2006, 1, 1), run_counts=counts)
    with open_warehouse(db) as warehouse:
        later, early = (explain(Study(warehouse, ESU), "aggregate", y) for y in (2005, 1970))
    assert "7,000 natural-origin spawners" in text_of(later, capsys)
    assert "wild adults counted at the dam" in text_of(later, capsys)
    assert "wild adults counted at the dam" not in text_of(early, capsys)


def test_every_year_can_be_put_into_words(explained, capsys):
    for (_, year), found in explained.items():
        text = text_of(found, capsys)
        assert f"{year}: " in text and "None" not in text


def test_the_command_looks_back_follows_settings_and_writes_nothing(history, salmon, tmp_path):
    before = hashlib.sha256(history.read_bytes()).digest()
    ask = ("explain", "--db", history, "--esu", ESU, "--population", "Marsh Creek", "--year")
    (tmp_path / "salmon.toml").write_text('[series.spawners]\n"snake-spsu" = "pit-model"\n')
    then = salmon(*ask, 2004, "--as-of", 4, "--format", "json").json
    editions = then["series"][0]["editions"]
    assert [edition["load_id"] for edition in editions] == [4, 3, 2]
    assert editions[1]["losses"][0]["cause"] == "later typed"
    assert then["in_use"]["because"] == then["reference"]["because"] == "setting"
    rows = list(csv.DictReader(io.StringIO(salmon(*ask, 2004, "--format", "csv").out)))
    assert [row["record"] for row in rows] == ["answer", "series", *["edition"] * 3]
    assert rows[1]["total_spawners"] == "555.0" and "undone" in rows[-1]["explanation"]
    assert "The nearest year with a count is 2001." in " ".join(salmon(*ask, 1990).out.split())
    assert hashlib.sha256(history.read_bytes()).digest() == before


def test_the_whole_run_and_index_stocks_are_not_combined(warehouse_with, capsys):
    with open_warehouse(warehouse_with()) as warehouse:
        study = Study(warehouse, ESU)
        stock = study.view("spawners").filter(kind="index").row(0, named=True)
        index = explain(study, stock["population"], stock["year"])
        whole = explain(study, "aggregate", 1970)
        broods = study.run("brood-table")["broods"]
    assert index.figure is None and index.series[0].total_spawners == stock["total_spawners"]
    assert "nothing is rescaled or modeled" in text_of(index, capsys)
    brood = broods.filter(population="aggregate", brood_year=1970).row(0, named=True)
    assert f"{brood['wild_spawners']:,.0f} natural-origin spawners" in text_of(whole, capsys)


@pytest.mark.agency
def test_real_files_are_explained_as_the_views_and_the_model_have_them(warehouse_with):
    with open_warehouse(warehouse_with(SPS)) as warehouse:
        study = Study(warehouse, ESU)
        keys = study.view("spawners").filter(kind="population").select("population", "year")
        assert all(checked(study, *key).figure for key in keys.sample(15, seed=1).rows())
