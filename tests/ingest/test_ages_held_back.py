"""Ages that are labelled wrongly are held back. All are made up, but for the agency tests."""

import re
import shutil
import tomllib
from pathlib import Path

import polars as pl
import pytest

from salmon.config import Config, load_config
from salmon.errors import ConfigError, DataError
from salmon.ingest import ingest
from salmon.ingest.extract import read_document
from salmon.ingest.tabular.document import Document
from salmon.registry import load_registry
from tests.ingest.synthetic import SNAKE, write
from tests.support import SHARED, SPS, query

RIGHT, SHIFTED = "populations/a-ages-labelled-right.csv", "populations/a-ages-shifted-by-one.csv"
SPRING = {3: 0.05, 4: 0.7, 5: 0.25}
YEARS = range(2005, 2013)
KLICKITAT = {"esu": "Middle Columbia River Steelhead DPS", "name": "Klickitat River"}


def older(shares, by):
    return {age + by: share for age, share in shares.items()}


def noaa(*runs, esu=SNAKE, name="Marsh Creek"):
    """Each run is some years and their shares."""
    header = "ESU,COMMON_POPULATION_NAME,BROOD_YEAR,NUMBER_OF_SPAWNERS"
    lines = [header + "".join(f",AGE_{age}_RETURNS" for age in range(1, 9))]
    for years, shares in runs:
        cells = "".join(f",{shares.get(age, 0)}" for age in range(1, 9))
        lines += [f"{esu},{name},{year},400{cells}" for year in years]
    return "\n".join(lines) + "\n"


def typed(years, shares, owner="snake-spsu,Marsh Creek", what="Share"):
    rows = (f"{owner},{year},{age},{share}\n" for year in years for age, share in shares.items())
    return f"ESU,Population,Spawning year,Age,{what}\n{''.join(rows)}"


def read(content, settings=""):
    data = content.encode() if isinstance(content, str) else content
    config = Config(tomllib.loads(settings))
    return read_document(Document("ages.csv", data), load_registry(), config)


def held_back(load):
    return sorted({v.year for v in load.age_verdicts if v.verdict == "impossible"})


def settings_advised(*messages):
    lines = re.findall(r"put the line (.*?) under \[age_shifts\]", " ".join(messages))
    assert lines
    return "[age_shifts]\n" + "\n".join(lines)


def shares_read(load, year):
    ages = load.frames["age_composition"].filter(pl.col("share") > 0, year=year)
    return dict(ages["age", "share"].rows())


def shares_in_use(year=2005):
    sql = "SELECT age, share FROM age_composition WHERE year = ? AND share > 0"
    return {row["age"]: row["share"] for row in query("salmon.duckdb", sql, year)}


def warnings():
    sql = "SELECT file_name, message FROM notices WHERE message LIKE '%held back%' ORDER BY ALL"
    return [tuple(row.values()) for row in query("salmon.duckdb", sql)]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (noaa((YEARS, older(SPRING, -1))), SPRING),
        (noaa((YEARS, older(SPRING, 1))), SPRING),
        (noaa((YEARS, {3: 0.7, 4: 0.3})), {4: 0.7, 5: 0.3}),
        (typed([2005], older(SPRING, -1)), SPRING),
        (typed([2005], older(SPRING, -2)), SPRING),
        (noaa((YEARS, {2: 1}), esu="Oregon Coast Coho Salmon ESU", name="Alsea River"), {3: 1}),
        (
            noaa((YEARS, {2: 0.4, 3: 0.6}), esu="Columbia River Chum ESU", name="Washougal River"),
            {3: 0.4, 4: 0.6},
        ),
        (
            typed(YEARS, {1: 0.2, 2: 0.3, 3: 0.5}, "snake-fall,aggregate"),
            {2: 0.2, 3: 0.3, 4: 0.5},
        ),
        (typed(YEARS, {3: 0.5, 4: 0.5}, "snake-steelhead,Joseph Creek"), {4: 0.5, 5: 0.5}),
    ],
)
def test_impossible_ages_are_held_back_until_the_advised_shift_is_stated(text, right):
    load = read(text)
    assert held_back(load) == sorted(set(load.frames["age_composition"]["year"]))
    settings = settings_advised(*(notice.message for notice in load.notices))
    shifted = read(text, settings)
    assert shares_read(shifted, 2005) == right and not held_back(shifted)
    vouched = read(text, re.sub(r"= -?\d$", "= 0", settings))
    assert shares_read(vouched, 2005) == shares_read(load, 2005) and not held_back(vouched)


@pytest.mark.parametrize(
    "text",
    [
        noaa(([2005], {3: 0.75, 4: 0.2, 5: 0.05})),
        noaa(([2005], {3: 0.9, 4: 0.1}), ([2006, 2007], SPRING)),
        noaa(([2005], {2: 0.04, 3: 0.55, 4: 0.36, 5: 0.05})),
        noaa(([2005, 2006], {5: 0.95, 6: 0.05})),
        typed([2005], {2: 1, 3: 2}, what="Samples"),
        typed(YEARS, {2: 0.35, 3: 0.3, 4: 0.3, 5: 0.05}, "snake-fall,aggregate"),
        typed(YEARS, {5: 0.35, 6: 0.55, 7: 0.1}, "snake-steelhead,Secesh River"),
        typed(YEARS, {3: 0.4, 4: 0.5, 5: 0.1}, "snake-steelhead,aggregate"),
        noaa((YEARS, {2: 0.4, 3: 0.6}), esu="Oregon Coast Coho Salmon ESU", name="Alsea River"),
    ],
)
def test_odd_but_possible_ages_are_used(text):
    assert not held_back(read(text))


@pytest.mark.parametrize(
    ("sound", "wrong"), [(range(1990, 2005), range(2005, 2011)), ([2003, 2004], YEARS)]
)
def test_only_the_years_whose_labels_changed_are_held_back(sound, wrong):
    text = noaa((sound, SPRING), (wrong, {3: 0.7, 4: 0.3}))
    load = read(text)
    assert held_back(load) == list(wrong)
    shifted = read(text, settings_advised(load.notices[0].message))
    assert (shares_read(shifted, 2004), shares_read(shifted, 2005)) == (SPRING, {4: 0.7, 5: 0.3})


def test_a_shift_that_outlives_the_fault_is_caught():
    load = read(noaa((YEARS, SPRING)), '[age_shifts]\n"ages.csv" = 1')
    assert held_back(load) == list(YEARS) and "Correct or remove" in load.notices[0].message


def test_mistyped_shifts_are_reported():
    text = noaa((YEARS, SPRING))
    load = read(text, '[age_shifts]\n"ages.csv"."snake-spsu/marsh" = 1')
    assert "names 'snake-spsu/marsh'" in load.notices[0].message
    for line in ("ages.csv = 'one'", '"ages.csv" = 0.5', '"ages.csv"."Marsh Creek" = 1'):
        with pytest.raises(ConfigError, match="age_shifts"):
            read(text, f"[age_shifts]\n{line}")


def test_the_remedy_brings_the_case_into_use(load_cases):
    assert "1 year too young" in " ".join(load_cases(SHIFTED).err.split())
    assert not shares_in_use()
    assert query("salmon.duckdb", "SELECT count(*) AS n FROM spawners") == [{"n": 12}]
    write("salmon.toml", settings_advised(warnings()[0][1]))
    load_cases(SHIFTED)
    assert shares_in_use() == SPRING and not warnings()


@pytest.mark.parametrize("order", [(RIGHT, SHIFTED), (SHIFTED, RIGHT)])
def test_the_sound_file_stays_in_use_in_either_order(load_cases, salmon, order):
    load_cases(*order)
    assert shares_in_use() == SPRING
    assert [file for file, _ in warnings()] == [Path(SHIFTED).name]
    assert "revised" not in {row["change"] for row in salmon("diff", "--format", "json").json}


@pytest.fixture
def load(empty_warehouse):
    shutil.copy(empty_warehouse, "salmon.duckdb")
    return lambda *paths: ingest(paths, "salmon.duckdb", config=load_config())


@pytest.mark.parametrize("order", [("young.csv", "usual.csv"), ("usual.csv", "young.csv")])
def test_of_two_possible_sources_the_less_usual_is_held_back(load, salmon, order):
    young = {3: 0.45, 4: 0.5, 5: 0.05}
    write("young.csv", typed(range(2005, 2015), young, "mc-steelhead,Klickitat River"))
    write("usual.csv", noaa((YEARS, {4: 0.5, 5: 0.4, 6: 0.1}), **KLICKITAT))
    _, (second,) = map(load, order)
    assert any("1 year younger than the 4.6 of usual.csv" in n.message for n in second.notices)
    assert shares_in_use() == {4: 0.5, 5: 0.4, 6: 0.1} and not shares_in_use(2014)
    ((file, message),) = warnings()
    assert file == "young.csv"
    if order[0] == "young.csv":
        assert second.counts["removed"] == 6
        assert salmon("undo", second.load_id).status == 0
        assert shares_in_use() == young and not warnings()
    else:
        write("salmon.toml", settings_advised(message))
        load("young.csv")
        assert shares_in_use(2014) == older(young, 1) and not warnings()


def test_where_neither_source_is_likelier_both_wait_for_the_user(load):
    shares = {3: 0.2, 4: 0.5, 5: 0.3}
    load(
        write("a.csv", noaa(([2005], shares), **KLICKITAT)),
        write("b.csv", noaa(([2005], older(shares, 1)), **KLICKITAT)),
    )
    assert not shares_in_use()
    assert ["no telling" in message for _, message in warnings()] == [True, True]
    write("salmon.toml", '[age_shifts]\n"a.csv" = 0')
    load("a.csv")
    assert shares_in_use() == shares and [file for file, _ in warnings()] == ["b.csv"]


def test_correcting_the_file_ends_its_warning(load):
    load(write("ages.csv", typed(YEARS, older(SPRING, -1))))
    assert warnings()
    load(write("ages.csv", typed(YEARS, SPRING)))
    assert shares_in_use() == SPRING and not warnings()


def test_counts_by_age_at_the_dam_are_checked_too():
    rows = "".join(f"snake-spsu,2020,{age},{n}\n" for age, n in ((2, 50), (3, 700), (4, 250)))
    text = f"ESU,Run year,Age,Wild returns\n{rows}"
    with pytest.raises(DataError, match="1 year too young") as refusal:
        read(text)
    load = read(text, settings_advised(str(refusal.value)))
    assert load.frames["returns_by_age"]["age"].to_list() == [3, 4, 5]


def agency_file(name):
    if not (path := SHARED / "agency" / name).exists():
        pytest.skip("The agency files are absent.")
    return path.read_bytes()


@pytest.mark.agency
def test_of_noaas_series_only_puget_sound_steelhead_is_held_back():
    """Their mean ages are 2.1 to 2.6, which can only be years at sea."""
    load = read(agency_file("populations/PNW_Listed_Salmonids_2016.csv"))
    assert {verdict.esu for verdict in load.age_verdicts} == {"puget-sound-steelhead"}


@pytest.mark.agency
def test_noaas_table_relabelled_a_year_too_young_is_held_back():
    data = agency_file(SPS)
    assert not read(data).age_verdicts
    load = read(re.sub(rb"Age (\d) R", lambda m: b"Age %d R" % (int(m[1]) - 1), data, count=7))
    years = set(load.frames["age_composition"]["esu", "population", "year", "source_line"].rows())
    assert years == {verdict[:4] for verdict in load.age_verdicts}
