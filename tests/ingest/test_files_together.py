"""Agency files whose rows contradict each other, or another file's. All values are made up."""

import shutil

import pytest

from salmon.ingest import ingest
from tests.ingest.readers.dart.synthetic import daily
from tests.ingest.synthetic import SNAKE, sps_text, write
from tests.support import query

UPPER_COLUMBIA = "Upper Columbia River Spring-run Chinook Salmon ESU"


def cax(columns, *rows, esu=SNAKE):
    body = "".join(f"{esu},{row}\n" for row in rows)
    return f"ESU_DPS,CommonPopName,SpawningYear,{columns}\n{body}"


@pytest.fixture
def load(empty_warehouse, tmp_path):
    """Loads files, given by name and text, one at a time into the warehouse that it returns."""
    db = shutil.copy(empty_warehouse, tmp_path / "salmon.duckdb")

    def load(files, backwards=False):
        for name in list(files)[:: -1 if backwards else 1]:
            (outcome,) = ingest(write(tmp_path / name, files[name]), db)
            assert outcome.status == "loaded", outcome.message
        return db

    return load


def spawners(db, columns="population, year, total_spawners, natural_spawners"):
    return [
        tuple(row.values()) for row in query(db, f"SELECT {columns} FROM spawners ORDER BY ALL")
    ]


def warnings(db, phrase):
    rows = query(db, "FROM notices WHERE kind = 'warning' AND contains(message, ?)", phrase)
    return [(row["file_name"], row["message"]) for row in rows]


@pytest.mark.parametrize("backwards", [False, True])
def test_a_revised_natural_count_is_not_divided_by_an_older_total(load, backwards):
    rows = (
        f"Marsh Creek,{year},Same,{n},2024-01-01" for year, n in enumerate((250, 950, 1020), 2015)
    )
    db = load(
        {
            "old_2020.csv": sps_text(dict.fromkeys((2015, 2016, 2017), 1000)),
            "new.csv": cax("PopFit,NOSAIJ,LastUpdated", *rows),
        },
        backwards,
    )
    assert spawners(db, "year, total_spawners, fraction_wild, natural_spawners") == [
        (2015, None, None, 250),
        (2016, 1000, 0.95, 950),
        (2017, None, None, 1020),
    ]
    ((file, message),) = warnings(db, "older totals")
    assert file == "new.csv" and "2015, 2017" in message
    assert "old_2020.csv. In 2015 the new count is 250 and the older total 1,000." in message
    assert not warnings(db, "Correct the count")


def test_a_revised_tag_estimate_invents_no_hatchery_fish(load):
    old = (
        "ESU,COMMON_POPULATION_NAME,BROOD_YEAR,NUMBER_OF_SPAWNERS,FRACWILD,METHOD\n"
        "Snake River Spring/Summer-run ESU,Marsh Creek,2015,1000,1,Model\n"
    )
    new = cax(
        "PopFit,NOSAIJ,ProtMethName,LastUpdated", "Marsh Creek,2015,Same,950,DABOM,2024-01-01"
    )
    db = load({"old_2020.csv": old, "new.csv": new})
    assert spawners(db, "series, total_spawners, fraction_wild, natural_spawners") == [
        ("pit-model", None, None, 950)
    ]
    assert warnings(db, "older total")


def test_a_total_that_goes_stale_is_reported_as_revised(load, tmp_path):
    db = load({"old_2020.csv": sps_text({2015: 1000})})
    newer = cax("PopFit,NOSAIJ,LastUpdated", "Marsh Creek,2015,Same,250,2024-01-01")
    (outcome,) = ingest(write(tmp_path / "new.csv", newer), db)
    assert ("total_spawners", 1000, None) in [(c.column, c.old, c.new) for c in outcome.revisions]


def test_a_typed_natural_count_keeps_the_total(load):
    typed = "Population,Year,Natural spawners\nMarsh Creek,2015,250\n"
    db = load({"old_2020.csv": sps_text({2015: 1000}), "typed.csv": typed})
    assert spawners(db, "total_spawners, fraction_wild") == [(1000, 0.25)]


@pytest.mark.parametrize("backwards", [False, True])
def test_a_whole_smaller_than_its_part_is_kept_with_a_warning(load, backwards):
    rows = (
        f"Marsh Creek,{year},Portion,{n},2024-01-01" for year, n in enumerate((900, 420, 90), 2015)
    )
    db = load(
        {
            "old_2020.csv": sps_text(dict.fromkeys((2015, 2016, 2017), 400)),
            "new.csv": cax("PopFit,TSAIJ,LastUpdated", *rows),
        },
        backwards,
    )
    assert ("marsh-creek", 2015, 400, 400) in spawners(db)
    ((file, message),) = warnings(db, "fewer than its part")
    assert file == "old_2020.csv" and "in 2015 the" in message and "400 against 900" in message


@pytest.mark.parametrize("backwards", [False, True])
def test_an_undated_file_that_is_newer_only_by_another_population(load, backwards):
    files = {
        "one.csv": sps_text({2012: 110, 2013: 130, 2014: 150}),
        "other.csv": sps_text({2012: 80}) + f"Loon Creek,{SNAKE},2015,60,1,0.6,0.4\n",
    }
    ((file, message),) = warnings(load(files, backwards), "undated")
    assert file == "other.csv" and "older than one.csv" in message and "110 by 80" in message
    db = load({"one_2017-03-01.csv": files["one.csv"], "other_2016-03-01.csv": files["other.csv"]})
    assert ("marsh-creek", 2012, 110, 110) in spawners(db)
    assert not warnings(db, "undated")


@pytest.mark.parametrize(("later", "doubts"), [({2012: 80}, 1), ({2012: 80, 2013: 90}, 0)])
def test_two_undated_files_are_doubted_only_if_they_end_together(load, later, doubts):
    db = load({"one.csv": sps_text({2012: 110}), "other.csv": sps_text(later)})
    assert len(warnings(db, "undated")) == doubts


@pytest.mark.parametrize(
    ("esu", "row", "kind"),
    [
        (UPPER_COLUMBIA, "Wenatchee River,2015,Chinook salmon,Summer,", "index"),
        (SNAKE, "Tucannon River,2015,Chinook salmon,Fall,", "index"),
        (SNAKE, "Lemhi River,2015,Steelhead,Summer,", "index"),
        (SNAKE, "Tucannon River,2015,Chinook salmon,Fall,15", "population"),
    ],
)
def test_fish_of_another_run_or_species_are_not_pooled_in_silence(load, esu, row, kind):
    db = load({"a.csv": cax("CommonName,Run,PopID,PopFit,NOSAIJ", f"{row},Same,800", esu=esu)})
    assert spawners(db, "kind, natural_spawners") == [(kind, 800)]
    assert warnings(db, row.split(",")[3].lower())


def test_a_stream_beside_its_population_is_a_reach(load):
    rows = (("Wenatchee River", 2015, 1500), ("Nason Creek", 2015, 150), ("Nason Creek", 2016, 160))
    text = "Common Population Name,ESU,Stream,Year,Spawners,FracWild\n" + "".join(
        f"Wenatchee River,{UPPER_COLUMBIA},{stream},{year},{n},1\n" for stream, year, n in rows
    )
    db = load({"a.csv": text})
    assert spawners(db, "kind, year, total_spawners") == [
        ("index", 2015, 150),
        ("index", 2016, 160),
        ("population", 2015, 1500),
    ]
    assert warnings(db, "'Nason Creek'")


def test_zeros_that_the_rest_of_a_cax_row_denies(load):
    text = cax(
        "PopFit,NOSAIJ,NOSAEJ,TSAIJ,TSAEJ,Comments",
        "Wenaha River,2015,Same,0,300,0,320,",
        "Minam River,2016,Same,0,0,0,0,No survey because of wildfire",
        "Minam River,2017,Same,0,0,0,0,No fish seen",
        "Minam River,2018,Same,3,0,3,0,",
    )
    db = load({"a.csv": text})
    assert spawners(db, "year, total_spawners, natural_spawners, surveyed") == [
        (2015, 320, 300, True),
        (2016, None, None, False),
        (2017, 0, 0, True),
        (2018, 3, 3, True),
    ]
    assert warnings(db, "NOSAIJ in 2015 is 0") and warnings(db, "wildfire")


@pytest.mark.parametrize(
    ("row", "quoted"),
    [
        ("Imnaha River,2015,Same,Above the weir only,300", "'Above the weir only'"),
        ("Lostine River,2015,,,300", "'Lostine River' is only a part"),
    ],
)
def test_a_whole_that_may_be_a_part_is_named(load, row, quoted):
    assert warnings(load({"a.csv": cax("PopFit,PopFitNotes,NOSAIJ", row)}), quoted)


@pytest.mark.parametrize(
    ("counts", "in_gap", "complete"),
    [("0,0,300,", ",,,", False), ("0,0,300,", "0,0,0,", True), ("0,0,9,", ",,,", True)],
)
def test_blank_weeks_in_the_thick_of_a_run(load, counts, in_gap, complete):
    lines = daily("2019-03-01", "2019-12-15", counts=counts).splitlines(keepends=True)
    text = "".join(line.replace(counts, in_gap) if "2019-09-1" in line else line for line in lines)
    db = load({"a.csv": text})
    (row,) = query(db, "FROM dam_counts WHERE species = 'steelhead' AND origin = 'all'")
    assert row["complete"] is complete
    assert bool(warnings(db, "10 September to 19 September")) is not complete


def test_a_season_of_steelhead_with_no_wild_fish(load):
    db = load({"a.csv": daily("2019-03-01", "2019-12-15", counts="10,1,2,0")})
    assert warnings(db, "Wild steelhead are 0 throughout 2019")


@pytest.mark.parametrize(
    ("view", "columns", "cells"),
    [
        ("smolts", "TotalNatural", "0"),
        ("sar", "SAR,SmoltLocation,AdultLocation", "0,Lower Granite Dam,Lower Granite Dam"),
    ],
)
def test_a_zero_that_is_no_estimate_of_smolts_or_returns(load, view, columns, cells):
    rows = (f"Lemhi River,2015,Same,{cells},", f"Lemhi River,2016,Same,{cells},No estimate made")
    text = cax(f"PopFit,{columns},Comments", *rows).replace("SpawningYear", "OutmigrationYear")
    db = load({"a.csv": text})
    assert query(db, f"SELECT smolt_year FROM {view}") == [{"smolt_year": 2015}]
    assert warnings(db, "No estimate made")


def test_a_note_on_a_noaa_count_is_quoted(load):
    text = f"ESU,POPULATION_NAME,YEAR,NUMBER_OF_SPAWNERS,LINE_NOTES\n{SNAKE},Minam River,2010,40,"
    assert warnings(load({"a.csv": f"{text}Partial survey after a fire\n"}), "'Partial survey'")
