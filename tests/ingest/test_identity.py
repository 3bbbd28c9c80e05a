"""A population is its registry entry, never a spelling. Every figure here is invented."""

import re
import shutil
import tomllib
from pathlib import Path

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmon.config import Config
from salmon.ingest import ingest
from salmon.ingest.extract import read_document
from salmon.ingest.tabular.document import Document
from salmon.pipeline import Study
from salmon.registry import load_registry
from salmon.warehouse import open_warehouse
from scripts.freeze_format import FORMATS
from tests.support import CASES, SHARED, query

HEAD = (
    "ESU,SPECIES,METHOD,NMFS_POPID,POPULATION_NAME,COMMON_POPULATION_NAME,RUN_TIMING,YEAR,"
    "NUMBER_OF_SPAWNERS,FRACWILD\n"
)
SOUND, CHUM = "Steelhead (Puget Sound DPS)", "Columbia River Chum Salmon ESU"
DB = "salmon.duckdb"


def files(case):
    return sorted(CASES.glob(f"identity/{case}-*/*.csv"))


def row(esu, name, year, fish=100, id="", species="", run="", common=None, wild=1):
    common = name if common is None else common
    return f'"{esu}",{species},Survey,{id},"{name}","{common}",{run},{year},{fish},{wild}\n'


def read(*rows, toml=""):
    config = Config(tomllib.loads(toml))
    document = Document("x.csv", (HEAD + "".join(rows)).encode())
    return read_document(document, load_registry(config), config)


def placed(load):
    return sorted(load.frames["spawners"].select("esu", "population", "year").rows())


def conflicts(load):
    return [(n.kind, n.source_line) for n in load.notices if n.code == "conflicting_identity"]


def summed(year, esu="heron-bay-chum"):
    sql = """SELECT count(*) AS n, sum(natural_spawners) AS fish FROM spawners
        WHERE kind = 'population' AND year = ? AND esu = ?"""
    return tuple(query(DB, sql, year, esu)[0].values())


def follow(message, start):
    sentence = re.search(rf"{start}.*?(?:\. (?:If|Then))", message)[0]
    Path("salmon.toml").write_text("\n".join(re.findall("`(.+?)`", sentence)))


@pytest.fixture
def empty(empty_warehouse):
    shutil.copy(empty_warehouse, DB)


@pytest.mark.parametrize("step", [1, -1])
def test_one_population_under_two_names_is_summed_once_until_they_are_joined(empty, salmon, step):
    said = salmon("ingest", *files("a")[::step]).err
    assert said.startswith("For you to decide:") and "has the same counts as" in said
    assert summed(2019) == (2, 1490)
    with open_warehouse(DB) as warehouse:
        (esu,) = Study(warehouse, "heron-bay-chum").run("viability")["esu"].to_dicts()
    assert (esu["in_total"], esu["spawners"]) == (2, pytest.approx(1490))

    follow(said, "If they are one population")
    assert "decide" not in salmon("ingest", *files("a")[::step]).err
    assert summed(2019) == (2, 1490) and not query(DB, "FROM spawners WHERE kind = 'duplicate'")
    Path(DB).unlink()
    assert "decide" not in salmon("ingest", *files("a")).err
    assert summed(2019) == (2, 1490)


def test_the_user_can_say_that_both_are_right(empty, salmon):
    follow(salmon("ingest", *files("a")).err, "If both counts are right")
    assert salmon("ingest", *files("a")).status == 0
    assert summed(2019) == (3, 2560) and not query(DB, "FROM notices WHERE code = 'same_counts'")


def test_a_pair_lasts_only_while_both_are_loaded(empty, salmon):
    salmon("ingest", *files("a"))
    kinds = "SELECT count(*) FILTER (kind = 'duplicate') AS n FROM populations"
    assert salmon("sql", kinds, "--as-of", 1, "--format", "json").json == [{"n": 0}]
    assert query(DB, kinds) == [{"n": 1}]
    salmon("undo", 1)
    assert query(DB, kinds) == [{"n": 0}] and summed(2019) == (2, 1490)


def test_of_two_listed_populations_only_the_older_files_copied_years_are_set_aside(empty, salmon):
    counts = dict(zip(range(2001, 2007), (120, 340, 95, 410, 260, 180), strict=True))
    old = [row(SOUND, "Tolt River", year, fish) for year, fish in (counts | {2007: 77}).items()]
    new = [row(SOUND, "Cedar River", year, fish) for year, fish in (counts | {2012: 5}).items()]
    Path("new.csv").write_text(HEAD + "".join(new))
    Path("old.csv").write_text(HEAD + "".join(old))
    salmon("ingest", "new.csv", "old.csv")
    aside = query(DB, "SELECT population, year FROM spawners WHERE kind = 'duplicate' ORDER BY 2")
    assert aside == [{"population": "tolt-river", "year": year} for year in counts]
    with open_warehouse(DB) as warehouse:
        seen = Study(warehouse, "puget-sound-steelhead").view("spawners")
    assert seen.filter(population="tolt-river")["year"].to_list() == [2007]
    asked = "explain", "--esu", "puget-sound-steelhead", "--population", "tolt-river"
    said = " ".join(salmon(*asked, "--year", 2002).out.split())
    assert "repeats another population's count" in said


@pytest.mark.parametrize(("wild", "copies"), [(0.24, 6), (0.5, 0)])
def test_the_same_totals_with_the_wild_share_swapped_are_copies(empty, salmon, wild, copies):
    counts = list(enumerate((120, 340, 95, 410, 260, 180), 2001))
    rows = [row(SOUND, "Tolt River", year, fish, wild=0.76) for year, fish in counts]
    rows += [row(SOUND, "Cedar River", year, fish, wild=wild) for year, fish in counts]
    Path("both.csv").write_text(HEAD + "".join(rows))
    salmon("ingest", "both.csv")
    assert len(query(DB, "FROM spawners WHERE kind = 'duplicate'")) == copies


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ([0] * 12, [0] * 12),
        ([3, 5, 2, 8], [3, 5, 2, 8]),
        (range(20, 40), [20, 21, 22, *[7] * 3, *range(50, 64)]),
    ],
    ids=["zeros", "a few fish", "three years of twenty"],
)
def test_counts_that_match_by_chance_are_left_alone(empty, one, other):
    rows = [
        row(SOUND, name, year, fish)
        for name, counts in (("Tolt River", one), ("Cedar River", other))
        for year, fish in enumerate(counts, 2000)
    ]
    Path("x.csv").write_text(HEAD + "".join(rows))
    ingest("x.csv", DB)
    assert query(DB, "SELECT DISTINCT kind FROM spawners") == [{"kind": "population"}]


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(st.permutations(files("b")[0].read_text().splitlines(keepends=True)[1:]))
def test_rows_with_another_rivers_id_rename_nothing_wherever_they_stand(rows):
    load = read(*rows)
    years = load.frames["spawners"].group_by("population").len().sort("population").rows()
    assert years == [("alder-river-winter", 4), ("birch-river-winter", 6), ("cedar-fork-winter", 6)]
    assert set(load.frames["populations"]["name"]) == {
        f"{name} (winter)" for name in ("Alder River", "Birch River", "Cedar Fork")
    }
    assert len(conflicts(load)) == 2


@pytest.mark.parametrize("common", [None, ""], ids=["two names", "one name"])
def test_an_id_that_was_dragged_down_a_column_takes_no_other_rivers_place(common):
    load = read(
        *(row(SOUND, "Dungeness River", 2015 + n, id=273 + n, common=common) for n in range(4)),
        row(SOUND, "East Hood Canal Tributaries", 2016, id=274),
    )
    years = [(p, year) for _, p, year in placed(load)]
    assert years == [
        *(("dungeness-river", year) for year in range(2015, 2019)),
        ("east-hood-canal-tributaries", 2016),
    ]
    assert conflicts(load) == [("warning", 3), ("warning", 4), ("warning", 5)]


def test_a_row_that_could_as_well_be_either_or_repeats_a_year_is_left_out():
    clean = row(SOUND, "Green River", 2010, id=277), row(SOUND, "Tolt River", 2010, id=297)
    for year, common in ((2011, ""), (2010, None)):
        load = read(*clean, row(SOUND, "Green River", year, id=297, common=common))
        assert len(placed(load)) == 2 and conflicts(load) == [("skipped", 4)]


@pytest.mark.parametrize("esu", [CHUM, "Heron Bay chum ESU"])
def test_a_row_of_another_species_is_left_out(esu):
    load = read(
        row(esu, "Washougal River", 2013, species="Chum"),
        row(esu, "Clackamas River", 2013, species="Coho"),
    )
    assert [p for _, p, _ in placed(load)] == ["washougal-river"]
    assert conflicts(load) == [("skipped", 3)]


def test_id_name_and_species_together_outweigh_the_esu():
    load = read(row(CHUM, "Clackamas River", 2013, id=130, species="Coho"))
    assert placed(load) == [("lower-columbia-river-coho", "clackamas-river", 2013)]
    assert conflicts(load) == [("warning", 2)]
    load = read(row(CHUM, "Clackamas River", 2013, id=130, species="Chum"))
    assert placed(load) == [("columbia-river-chum", "clackamas-river", 2013)]


@pytest.mark.parametrize(
    ("esu", "species", "id", "name", "run", "expected"),
    [
        ("Puget Sound", "Chinook", "", "Green R.", "", "puget-sound-chinook/green-river"),
        ("Puget Sound", "Steelhead", "", "Green R.", "", "puget-sound-steelhead/green-river"),
        ("Puget Sound", "", 277, "Green R.", "", "puget-sound-steelhead/green-river"),
        ("Hood Canal", "Summer Chum", "", "Hood Canal", "", "hood-canal-summer-chum/hood-canal"),
        (
            "Snake River",
            "Chinook",
            "",
            "Snake River",
            "Fall",
            "snake-fall/snake-river-lower-mainstem",
        ),
        ("Lower Columbia", "Chinook", "", "Lewis R.", "Late fall", "/lewis-river-late-fall"),
        (
            "Lower Columbia",
            "Chinook",
            "",
            "Big White Salmon R.",
            "Spring",
            "/white-salmon-river-spring",
        ),
        ("Lower Columbia", "Steelhead", "", "Kalama River", "Summer-run", "/kalama-river-summer"),
        (SOUND, "", "", "Tolt River", "Summer", "/tolt-river"),
    ],
)
def test_a_short_name_is_completed_from_the_row(esu, species, id, name, run, expected):
    load = read(row(esu, name, 2019, id=id, species=species, run=run))
    assert "/".join(placed(load)[0][:2]).endswith(expected) and not load.notices


@pytest.mark.parametrize(
    ("esu", "name", "run"),
    [("Lower Columbia Chinook", "Sandy River", ""), (SOUND, "Tolt River", "Winter")],
)
def test_a_river_of_no_run_or_the_wrong_one_is_not_pooled(esu, name, run):
    load = read(row(esu, name, 2019, run=run))
    assert load.frames["populations"]["kind"].to_list() == ["index"]
    assert [notice.code for notice in load.notices] == ["unknown_population"]


@pytest.mark.parametrize("step", [1, -1])
def test_an_unknown_esu_is_one_under_its_short_and_full_names(empty, step):
    ingest(files("f")[::step], DB)
    held = query(DB, "SELECT esu, count(*) AS n, max(year) AS last FROM spawners GROUP BY 1")
    assert held == [{"esu": "heron-bay-chum", "n": 10, "last": 2019}]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("c", {"marsh-creek-part": 29, "big-creek-part": 39, "loon-creek": 209}),
        (
            "e",
            {
                "alder-river-birch-river-winter-part-alder-r": 504,
                "alder-river-birch-river-winter-part-birch-r": 104,
            },
        ),
    ],
)
def test_a_part_never_stands_for_the_whole(empty, case, expected):
    ingest(files(case), DB)
    rows = query(DB, "FROM spawners WHERE year = 2019")
    assert {each["population"]: each["total_spawners"] for each in rows} == expected
    assert all((each["kind"] == "index") == ("part" in each["population"]) for each in rows)


def test_a_count_of_the_whole_esu_is_held_as_that():
    load = read(row("Upper Willamette steelhead", "Willamette Falls ESC", 2019, 3000, id=1053))
    assert placed(load) == [("upper-willamette-river-steelhead", "aggregate", 2019)]
    assert load.frames["run_counts"].select("year", "wild_adults").rows() == [(2019, 3000)]
    assert placed(read(row("Heron Bay chum", "Total", 2019)))[0][1] == "aggregate"


@pytest.mark.parametrize(
    ("toml", "expected"),
    [
        ('[populations.columbia-river-chum.gorge]\nname = "Our Gorge"\nnmfs_popid = 123', "gorge"),
        ('[populations.columbia-river-chum.gorge]\nname = "Upper Gorge Tributaries"', "gorge"),
        (
            '[populations.columbia-river-chum.upper-gorge-columbia]\nstatus = "extant"',
            "upper-gorge-tributaries",
        ),
        (
            '[populations.columbia-river-chum.upper-gorge-tributaries]\naliases = ["UG"]',
            "upper-gorge-tributaries",
        ),
    ],
)
def test_settings_from_before_the_list_keep_working(toml, expected):
    load = read(row(CHUM, "Upper Gorge (Columbia) Fall Chum", 2019, id=123), toml=toml)
    assert placed(load) == [("columbia-river-chum", expected, 2019)]
    members = load_registry(Config(tomllib.loads(toml))).populations("columbia-river-chum")
    assert len(members) == 17 + 1 and members[expected].threshold == 900


def test_a_users_own_id_for_a_listed_esu_keeps_its_rows():
    toml = '[esus.our-chum]\nname = "Columbia River chum"\nspecies = "chum"'
    assert placed(read(row(CHUM, "Grays River", 2019), toml=toml))[0][0] == "our-chum"


def test_a_warehouse_with_doubled_populations_and_split_esus_is_mended(salmon):
    with duckdb.connect(DB) as connection:
        connection.execute((FORMATS / "synthetic_v2_doubled.sql").read_text(encoding="utf-8"))
    assert summed(2018, "columbia-river-chum") == (2, 760)
    with open_warehouse(DB) as warehouse:
        assert Study(warehouse, "columbia-river-chum").run("viability")["viability"].height == 1
    given = [path for case in "afm" for path in files(case)]
    listing = salmon("status", "--wide", "--format", "json").json["give_again"]
    assert sorted(each["file_name"] for each in listing) == sorted(path.name for path in given)

    assert "has the same counts as" in salmon("ingest", *given).err
    assert summed(2018, "columbia-river-chum") == (1, 380)
    assert summed(2017, "hood-canal-summer-chum") == (1, 3185)
    assert summed(2019) == (2, 1070 + 709)
    assert not query(DB, "FROM esus WHERE species = 'unknown'")
    assert not salmon("status", "--wide", "--format", "json").json["give_again"]


@pytest.mark.agency
def test_the_real_files_give_the_same_populations_in_either_order(tmp_path):
    held = SHARED / "agency" / "populations"
    paths = [
        held / "wdfw_SPi_nosa_2024-10-23.csv",
        held / "PNW_Listed_Salmonids_2016.csv",
        *sorted((SHARED / "northwest" / "files").iterdir()),
    ]
    sql = """SELECT esu, population, kind, year, total_spawners, natural_spawners FROM spawners
        ORDER BY ALL"""
    ingest(paths, DB, builtin=False)
    ingest(paths[::-1], "reversed.duckdb", builtin=False)
    assert query(DB, sql) == query("reversed.duckdb", sql)
    assert summed(2016, "columbia-river-chum") == (4, pytest.approx(41_620, abs=50))
    assert not query(DB, "FROM populations WHERE kind = 'population' AND status IS NULL")
    assert not query(DB, "FROM spawners WHERE esu LIKE '%chum' AND population LIKE 'clackamas%'")
    falls = "SELECT max(year) AS last FROM run_counts WHERE esu LIKE 'upper-willamette%steelhead'"
    assert query(DB, falls) == [{"last": 2019}]
