"""A name that is not on its ESU's list is never pooled, until salmon.toml places it."""

import re
import tomllib
from pathlib import Path

import pytest

from salmon.config import Config
from salmon.errors import DataError
from salmon.ingest.batch import Batch
from salmon.ingest.extract import read_document
from salmon.ingest.find_files import documents_in
from salmon.ingest.tabular.document import Document
from salmon.registry import load_registry
from salmon.registry.catalogue import lists_populations
from salmon.warehouse import open_warehouse
from tests.ingest.reading import read
from tests.support import CASES, SHARED, query

CLEARWATER = "clearwater-spring-summer-chinook"
UNKNOWN = (
    "ESU,COMMON_POPULATION_NAME,BROOD_YEAR,NUMBER_OF_SPAWNERS\n"
    "snake-spsu,Lostine River weir,2020,400\n"
)


def read_case(name):
    (path,) = CASES.glob(f"{name}*")
    return read(path.read_text())


def meet(esu, name, **details):
    batch = Batch(load_registry(), Config())
    found = batch.identify.population(batch.identify.esu(esu, 1), name, 1, **details)
    return found, " ".join(notice.message for notice in batch.notices)


def remedy(message, start):
    """The lines that the message's sentence with this start tells the user to write."""
    sentence = re.search(rf"{start}.*?`(?: below it| in salmon.toml\.)", message)[0]
    return "\n".join(re.findall("`(.+?)`", sentence))


@pytest.mark.parametrize(
    ("case", "year", "column", "expected"),
    [
        (
            "populations/b-clearwater-chinook",
            2022,
            "natural_spawners",
            {
                f"{CLEARWATER}/lochsa-river": 300,
                f"{CLEARWATER}/lolo-creek": 120,
                f"{CLEARWATER}/south-fork-clearwater-river-upper-mainstem": 450,
                "snake-spsu/marsh-creek": 200,
            },
        ),
        (
            "populations/b-fall",
            2018,
            "total_spawners",
            {"snake-fall/snake-river-lower-mainstem": 21000},
        ),
        (
            "populations/b-name",
            2020,
            "total_spawners",
            {
                "snake-spsu/bear-valley-creek": 400,
                "snake-spsu/east-fork-south-fork-salmon-river": 250,
                "snake-spsu/sulphur-creek": 90,
                "snake-spsu/middle-fork-salmon-river-upper-mainstem": 60,
            },
        ),
        (
            "populations/b-deschutes",
            2008,
            "total_spawners",
            {
                "mc-steelhead/deschutes-river-eastside": 1500,
                "mc-steelhead/deschutes-river-westside": 600,
            },
        ),
        (
            "typed/x-abbreviation",
            2019,
            "total_spawners",
            {"snake-spsu/east-fork-south-fork-salmon-river": 300},
        ),
    ],
)
def test_variants_and_codes_land_on_the_registrys_populations(case, year, column, expected):
    load = read_case(case)
    rows = [row for row in load.frames["spawners"].to_dicts() if row["year"] == year]
    assert {f"{row['esu']}/{row['population']}": row[column] for row in rows} == expected
    assert "populations" not in load.frames
    assert not any("is loaded as" in notice.message for notice in load.notices)


@pytest.mark.parametrize(
    ("case", "population", "phrases"),
    [
        (
            "b-clearwater-steelhead",
            "crloc-s",
            ["'CRLOC-s'", "one of snake-steelhead", "'Lochsa River'"],
        ),
        ("b-imnaha", "imnaha-camp-creek", ["Imnaha Camp Creek", "Did you mean 'Imnaha River'"]),
    ],
)
def test_an_unknown_name_is_an_index_with_a_warning(case, population, phrases):
    load = read_case(f"populations/{case}")
    assert load.frames["populations"].select("population", "kind").rows() == [(population, "index")]
    assert set(load.frames["spawners"]["population"]) == {population}
    (message,) = [n.message for n in load.notices if "left out of the ESU's totals" in n.message]
    assert all(phrase in message for phrase in phrases)


@pytest.mark.parametrize(
    ("esu", "name", "details", "expected"),
    [
        ("john-day", "South Fork John Day", {}, ("south-fork-john-day", "index")),
        ("snake-spsu", "Upper Salmon", {}, ("upper-salmon", "group")),
        ("snake-spsu", "GRCAT/GRXYZ", {}, ("grcat-grxyz", "group")),
        ("uc-spring", "Methow River summer Chinook", {}, ("methow-river-summer-chinook", "index")),
        (
            "snake-steelhead",
            "Imnaha index reach",
            {"nmfs_popid": 309},
            ("imnaha-index-reach", "index"),
        ),
        (
            "snake-steelhead",
            "Imnaha River",
            {"full_name": "Imnaha Camp Creek Index Area"},
            ("imnaha-camp-creek-index-area", "index"),
        ),
        (
            "mc-steelhead",
            "Deschutes River",
            {"full_name": "Deschutes River - Crooked River"},
            ("deschutes-river-crooked-river", "index"),
        ),
    ],
)
def test_other_places_stay_out_of_the_totals(esu, name, details, expected):
    found, said = meet(esu, name, **details)
    assert (found.id, found.kind) == expected
    assert f"[populations.{esu}.{found.id}]" in said


def test_clearwater_chinook_under_any_heading_are_known_by_name_and_id_together():
    assert meet("Unlisted Chinook", "Lolo Creek", cax_popid=39)[0].esu == CLEARWATER
    assert meet("Unlisted Chinook", "Lolo Creek")[0].esu == "unlisted-chinook"


def test_an_esu_with_no_list_takes_any_population():
    found, said = meet("Heron Bay Coho Salmon ESU", "Heron Creek")
    assert (found.kind, said) == ("population", "")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (
            ["GRCAT/GRUMA", "GRUMA + GRCAT", "Catherine Creek and Upper Grande Ronde"],
            ("snake-spsu", "grcat-gruma"),
        ),
        (["SEUMA/SEMEA/SEMOO"], (CLEARWATER, "semea-semoo-seuma")),
    ],
)
def test_joined_names_are_one_group_however_written(names, expected):
    for name in names:
        found, said = meet("snake-spsu", name)
        assert (found.esu, found.id, found.kind, said) == (*expected, "group", "")


def test_the_id_outranks_a_wrong_name_and_says_so_unless_the_full_name_is_right():
    wrong, right = "Grande Ronde R. Up. Mainstem", "Grande Ronde River Lower Mainstem"
    found, said = meet("snake-steelhead", wrong, nmfs_popid=305)
    assert found.name == right and f"'{wrong}' has the id of {right}" in said
    assert meet("snake-steelhead", wrong, nmfs_popid=305, full_name=right) == (found, "")


@pytest.mark.parametrize(
    ("start", "population"),
    [
        ("If it is the whole of", "wallowa-lostine-rivers"),
        ("If it is a population", "lostine-river-weir"),
    ],
)
def test_following_the_warning_places_the_name(start, population, load_cases, salmon):
    Path("noaa.csv").write_text(UNKNOWN)
    salmon("ingest", "noaa.csv")
    db = Path("salmon.duckdb")
    assert query(db, "SELECT population, kind FROM spawners") == [
        {"population": "lostine-river-weir", "kind": "index"}
    ]
    (notice,) = query(db, "SELECT message FROM notices")
    Path("salmon.toml").write_text(remedy(notice["message"], start))
    salmon("ingest", "noaa.csv")
    assert query(db, "SELECT population, kind FROM spawners") == [
        {"population": population, "kind": "population"}
    ]
    assert query(db, "SELECT message FROM notices") == []


def test_following_a_typed_sheets_refusal_keeps_the_other_aliases():
    sheet = Document("typed.csv", b'ESU,Pop,Year,Redds\nsnake-spsu,"Lostine ""weir""",2020,5\n')
    with pytest.raises(DataError) as refusal:
        read_document(sheet, load_registry(), Config())
    config = Config(tomllib.loads(remedy(refusal.value.problem, "If it is the whole of")))
    registry = load_registry(config)
    load = read_document(sheet, registry, config)
    assert load.frames["redd_counts"]["population"].to_list() == ["wallowa-lostine-rivers"]
    assert registry.population("Wallowa River", "snake-spsu").id == "wallowa-lostine-rivers"


def test_a_name_that_format_1_stored_as_a_population_is_pooled_only_if_declared(load_cases):
    esus = [*load_registry().esus, "synthetic-coho"]
    with open_warehouse("salmon.duckdb", write=True) as warehouse:
        warehouse.connection.execute(
            "INSERT INTO meta.loads (load_id, loaded_at, salmon_version, file_name, sha256, "
            "format, authority, row_count) "
            "VALUES (1, now(), '0', 'synthetic.csv', '0', 'sps', 'agency', 1);"
            "INSERT INTO observations.esus VALUES (1, 2, 'synthetic-coho', 'Synthetic', 'coho')"
        )
        warehouse.connection.executemany(
            "INSERT INTO observations.populations"
            " (load_id, source_line, esu, population, name, kind)"
            " VALUES (1, 2, ?, 'heron-creek', 'Heron Creek', 'population')",
            [[esu] for esu in esus],
        )
        expected = {esu: "index" if lists_populations(esu) else "population" for esu in esus}
        shown = warehouse.rows("SELECT esu, kind FROM populations WHERE population = 'heron-creek'")
        assert {row["esu"]: row["kind"] for row in shown} == expected
        registry = warehouse.registry()
        assert {esu: registry.populations(esu)["heron-creek"].kind for esu in esus} == expected
        warehouse.config = Config(
            {"populations": {"john-day": {"heron-creek": {"threshold": 500}}}}
        )
        assert warehouse.registry().populations("john-day")["heron-creek"].kind == "population"


@pytest.mark.agency
def test_every_population_of_this_years_files_is_on_its_esus_list():
    folder, registry = SHARED / "update-2026", load_registry()
    documents = list(documents_in([*folder.glob("*NOSA*"), *folder.glob("IC*")]))
    assert len(documents) == 5
    for document in documents:
        load = read_document(document, registry, Config())
        names = load.frames["populations"]["name"] if "populations" in load.frames else []
        assert all(", part" in name for name in names), document.name
        assert not any(re.search("has the id|its id is", n.message) for n in load.notices)
