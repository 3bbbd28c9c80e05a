"""Whose a figure is: parts and wholes, averages, shared names, and ESUs that must be added."""

import re
import tomllib

import pytest

from salmon.config import Config
from salmon.ingest.user_sheets.kinds import KINDS
from salmon.ingest.user_sheets.templates import template
from salmon.notice_codes import Code
from salmon.registry import load_registry
from tests.ingest.user_sheets.sheets import messages, read, refusal, rows
from tests.support import ROOT

CASES = ROOT / "tests/cases/identity"
CHINOOK, STEELHEAD = "lower-columbia-river-chinook", "lower-columbia-river-steelhead"
SPAWNERS = "population = 'Site', year = 'Yr', total_spawners = 'N'"


def case(folder, name):
    toml = CASES / folder / "salmon.toml"
    config = Config(tomllib.loads(toml.read_text())) if toml.exists() else None
    return (CASES / folder / name).read_bytes(), config


def mapping(columns=SPAWNERS, more="", kind="spawners"):
    return Config(tomllib.loads(f"[mappings.m]\nkind = '{kind}'\ncolumns = {{{columns}}}\n{more}"))


def counted(load, code):
    return sum(notice.row_count for notice in load.notices if notice.code is code)


def followed(problem):
    return Config(tomllib.loads("\n".join(re.findall(r"`(\[.*?\]|\w+ = .*?)`", problem))))


def test_reaches_are_refused_with_a_mapping_as_without():
    mapped = refusal(*case("d-reaches-last-row-wins", "surveys.csv"))
    typed = refusal(*case("d-reaches-last-row-wins/control", "typed.csv"))
    assert (mapped.line, mapped.column) == (typed.line, typed.column) == (3, "Reach")


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("spawners", SPAWNERS),
        ("redds", "population = 'Site', year = 'Yr', redds = 'N'"),
        ("smolts", "population = 'Site', year = 'Yr', smolts = 'N'"),
        ("ages", "population = 'Site', year = 'Yr', '1.2 samples' = 'N'"),
        ("harvest", "population = 'Site', year = 'Yr', catch = 'N'"),
    ],
)
@pytest.mark.parametrize("second", [7, 5])
def test_an_ignored_column_still_shows_parts(kind, columns, second):
    sheet = f"Site,Unit,Yr,N|Loon,a,2020,5|Loon,b,2020,{second}"
    assert refusal(sheet, mapping(columns, "ignore = 'Unit'", kind)).column == "Unit"


@pytest.mark.parametrize(
    ("sheet", "config", "column"),
    [
        (
            "Site,Yr,N|A,2020,5|B,2020,7",
            mapping(more="values.population = {A = 'Loon', B = 'Loon'}"),
            "Site",
        ),
        ("Site,R,Yr,N|Loon,a,2020,5|Loon,b,2020,7", mapping(more="keep.R = ['a', 'b']"), "R"),
        ("Pop,Reach,Year,Spawners|Loon,a,2020,5|Loon,b,2020,NS", None, "Reach"),
        ("Pop,,Year,Spawners|Loon,a,2020,5|Loon,b,2020,6", None, "number 2"),
        ("Pop,Run,Year,Spawners|Loon,spring,2020,5|Loon,summer,2020,6", None, "Run"),
    ],
)
def test_other_ways_to_give_parts(sheet, config, column):
    assert refusal(sheet, config).column == column


def test_the_row_with_the_total_can_be_kept():
    sheet = "Site,Reach,Yr,N|Loon,a,2020,5|Loon,Total,2020,12|Loon,b,2020,7"
    assert "`keep`" in refusal(sheet, mapping()).problem
    load = read(sheet, mapping(more="keep.Reach = 'Total'"))
    assert rows(load, "spawners", "year total_spawners") == [(2020, 12)]


def test_totals_repeated_on_every_row_load_once_with_a_warning():
    sheet = "Site,Age,Yr,N|Loon,4,2020,50|Loon,5,2020,50|Loon,4,2021,61|Loon,5,2021,61"
    load = read(sheet, mapping())
    assert set(rows(load, "spawners", "year total_spawners")) == {(2020, 50), (2021, 61)}
    assert "read once, as the whole" in messages(load)


def test_an_average_row_is_left_out_of_a_mapped_table():
    load = read(*case("k-average-row", "catch.csv"))
    assert rows(load, "harvest", "year catch") == [(2015, 610), (2016, 480)]
    assert counted(load, Code.NOT_WANTED) == 1


LABELS = [
    *("2010-14 Ave", "10-yr avg", "Mean 2005\u20132014", "Average", "Total", "Geomean"),
    *("Ave. '10-'14", "Recent 5 year geometric mean", "1990s average", "2014-15 avg.", "SD"),
]


@pytest.mark.parametrize("label", LABELS)
def test_summary_rows_and_columns_in_any_spelling(label):
    for sheet, config in (
        (f"Year,Pop,Spawners|2020,Loon,5|{label},Loon,9", None),
        (f"Pop,Year,Spawners|Loon,{label},9|Loon,2020,5", None),
        (f"Loon|Year,Spawners|2020,5|{label},9", None),
        (f"Site,Yr,N|Loon,2020,5|Loon,{label},9", mapping()),
    ):
        load = read(sheet, config)
        assert rows(load, "spawners", "year total_spawners") == [(2020, 5)]
        assert [(n.code, n.row_count) for n in load.notices] == [(Code.NOT_WANTED, 1)]
    load = read(f"Spawners|Pop,2020,{label}|Loon,5,9")
    assert rows(load, "spawners", "year total_spawners") == [(2020, 5)]
    assert "totals, averages" in messages(load)


def test_a_year_is_not_taken_for_an_average():
    load = read("Pop,Year,Spawners|Joseph,2014-15,5|Joseph Total,,5")
    assert rows(load, "spawners", "year total_spawners") == [(2015, 5)]
    assert refusal("Pop,Year,Spawners|Loon,2020,5|Loon,2021 (min),7").line == 3


@pytest.mark.parametrize("species", ["chum", "steelhead"])
def test_an_unknown_esu_loads_with_the_lines_that_are_given(species):
    esu = f"Heron Bay {species}"
    sheet = f"ESU,Pop,Run year,Spawners|{esu},Alder Cr.,2020,5|{esu},Birch River,2020,7"
    load = read(sheet, followed(refusal(sheet).problem))
    year = 2020 + (species == "steelhead")
    assert rows(load, "spawners", "esu population year total_spawners") == [
        (f"heron-bay-{species}", "alder-cr", year, 5),
        (f"heron-bay-{species}", "birch-river", year, 7),
    ]


def test_an_unknown_esu_of_redds_loads_with_the_lines_that_are_given():
    sheet = "ESU,Pop,Year,Count,Lat,Long|Heron Bay chum,Alder,2020,5,1,1"
    load = read(sheet, followed(refusal(sheet).problem))
    assert rows(load, "redd_counts", "esu population redds") == [("heron-bay-chum", "alder", 5)]


def test_snake_river_sockeye_load():
    load = read(*case("i-unknown-esu-no-remedy", "spawners.csv"))
    assert rows(load, "spawners", "population total_spawners") == [("redfish-lake", 120)]


@pytest.mark.parametrize(
    "sheet",
    [
        case("j-wrong-format-blamed", "returns.csv")[0],
        "Year,PopID,CommonName,Run,Gear,Effort,Boats,Days,Hooks,Crew|2020,1,a,b,c,1,2,3,4,5",
    ],
)
def test_an_unrelated_table_lacks_no_agencys_column(sheet):
    assert "not a layout that salmon knows" in refusal(sheet).problem


def test_an_agencys_layout_less_a_column_is_told_so():
    sheet = "GroupDescription,MigrYr,SpeciesCode,RearCode,SARwJacks|Snake,2010,CH,W,1.2"
    assert "'SAR_Reach'" in refusal(sheet).problem


@pytest.mark.parametrize(
    ("names", "esu", "guesses"),
    [
        (["Big Creek"], "snake-spsu", 1),
        (["21"], "snake-spsu", 1),
        (["Big Creek", "Marsh Creek"], "snake-spsu", 0),
        (["Rock Creek", "White Salmon River"], "mc-steelhead", 2),
        (["Rock Creek", "Alsea River"], "oregon-coast-coho", 1),
        (["Big Creek", "Kalama River (spring)"], CHINOOK, 1),
        (["Salmon River"], "oregon-coast-coho", 1),
    ],
)
def test_a_shared_name_goes_with_its_table(names, esu, guesses):
    for header, cells, dataset in (
        ("Pop,Year,Spawners", "2020,5", "spawners"),
        ("Pop,Year,Count,Lat,Long", "2020,5,1,1", "redd_counts"),
    ):
        load = read("|".join([header, *(f"{name},{cells}" for name in names)]))
        assert rows(load, dataset, "esu") == [(esu,)] * len(names)
        assert counted(load, Code.GUESSED_MEANING) == guesses


def test_a_name_that_is_open_between_coastal_esus_is_refused():
    problem = refusal("Pop,Year,Spawners|Big Creek,2020,5|Youngs Bay,2020,6").problem
    assert "columbia-river-chum" in problem and CHINOOK in problem and "snake" not in problem


def test_an_idaho_creek_does_not_go_to_its_namesake_on_the_coast():
    assert refusal("Pop,Year,Redds|Marsh Creek,2020,5|Johnson Creek,2020,6").line == 3
    for sheet in (
        "Redds|Year,Big Creek,Johnson Creek|2020,5,6",
        "Pop,Year,Count,Lat,Long|Big Creek,2020,5,1,1|Johnson Creek,2020,6,1,1",
    ):
        assert rows(read(sheet), "redd_counts", "esu redds") == [("snake-spsu", 5)]


def test_a_column_for_run_tells_a_rivers_populations_apart():
    sheet = "Pop,Run,Year,Spawners|Kalama River,spring,2020,1|Kalama River,fall,2020,2"
    load = read(f"{sheet}|Lewis River,late fall,2020,3|Lewis River,fall,2020,4")
    assert rows(load, "spawners", "esu population total_spawners") == [
        (CHINOOK, "kalama-river-fall", 2),
        (CHINOOK, "kalama-river-spring", 1),
        (CHINOOK, "lewis-river-fall", 4),
        (CHINOOK, "lewis-river-late-fall", 3),
    ]
    assert "column 'run'" in refusal("Pop,Species,Year,Spawners|Kalama,Chinook,2020,1").problem
    assert refusal(f"ESU,Run,Year,Total adults|{CHINOOK},fall,2020,1").column == "Run"
    assert refusal("Winter steelhead|Pop,Year,Spawners|Wind River,2020,1").column == "Pop"


@pytest.mark.parametrize(
    ("run", "written", "year", "guesses"),
    [("winter", "2019-20", 2020, 0), ("summer", "2019", 2020, 0), ("winter", "2020", 2020, 1)],
)
def test_run_years_of_coastal_steelhead(run, written, year, guesses):
    load = read(f"ESU,Pop,Run,Run year,Spawners|{STEELHEAD},Kalama River,{run},{written},5")
    assert rows(load, "spawners", "population year") == [(f"kalama-river-{run}", year)]
    assert counted(load, Code.GUESSED_MEANING) == guesses


def test_a_coastal_sar_has_a_reach_without_dams():
    assert "'trap to weir'" in refusal("ESU,Year,SAR (%)|puget-sound-chinook,2020,1").problem
    load = read("ESU,Year,Reach,SAR (%)|puget-sound-chinook,2020,trap to weir,1")
    assert rows(load, "sar", "reach sar") == [("TRAP-WEIR", 0.01)]


def test_a_part_of_one_run_loads_under_a_name_of_its_own():
    sheet = "Index reaches only|Pop,Year,Spawners|Kalama River (spring),2020,5"
    lines = re.search(r'(\[.*\]).* (name = "(.*)") and (kind = "\w+")', refusal(sheet).problem)
    config = Config(tomllib.loads("\n".join(lines.group(1, 2, 4))))
    load = read(sheet.replace("Kalama River (spring)", lines[3]), config)
    assert rows(load, "spawners", "population") == [("kalama-river-spring-part",)]


def test_every_esus_template_of_spawners_loads_each_population():
    registry = load_registry()
    for esu in registry.esus.values():
        text = template(KINDS["spawners"], registry, esu, 2020)
        members = sorted(line.split(",")[1] for line in text.splitlines()[1:])
        load = read(text.replace(",2020,", ",2020,5").encode())
        assert sorted(load.frames["spawners"]["population"]) == members
