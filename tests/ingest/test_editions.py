"""How old a file is, what a newer edition withdraws, and that no order of loading matters."""

import random
import shutil
from datetime import date

import pytest

from salmon.config import Config
from salmon.ingest import ingest
from salmon.ingest.editions import LastData, date_in_name, edition_of
from salmon.ingest.extract import read_document
from salmon.ingest.tabular.document import Document
from salmon.registry import load_registry
from salmon.warehouse import open_warehouse
from salmon.warehouse.changes import editions_of, loads_in_force, merged
from salmon.warehouse.datasets import CAVEATS, DATASETS
from tests.ingest.synthetic import SNAKE, sps_text, write, write_sps, zipped
from tests.support import query

DB = "salmon.duckdb"
THROUGH_2014 = LastData(date(2014, 1, 1), date(2014, 12, 31))
NOTICES = "SELECT * EXCLUDE (load_id) FROM notices ORDER BY ALL"


def totals(db=DB, population="marsh-creek", column="total_spawners"):
    rows = query(db, "FROM spawners WHERE population = ?", population)
    return {row["year"]: row[column] for row in rows}


def write_viability(path, counts):
    rows = "".join(f"{SNAKE},Marsh Creek,{year},{n},Survey\n" for year, n in counts.items())
    return write(path, f"ESU,POPULATION_NAME,YEAR,NUMBER_OF_SPAWNERS,METHOD\n{rows}")


@pytest.fixture
def loaded(empty_warehouse, tmp_path):
    """A new warehouse that has been given these files in this order."""

    def load(files):
        db = shutil.copy(empty_warehouse, tmp_path / DB)
        assert all(outcome.status == "loaded" for outcome in ingest(files, db))
        return db

    return load


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Results_4_CAX_NOSA_2026-02-18.xlsx", "2026-02-18"),
        ("ChS_NOSA_forRK_20250319.xlsx", "2025-03-19"),
        ("export20250319143000.csv", "2025-03-19"),
        ("SPS_Download_JUN082020.csv", "2020-06-08"),
        ("SPS_Download_DEC082020.csv", "2020-12-08"),
        ("Live Link_3_17_25.xlsx", "2025-03-17"),
        ("counts 17.3.2025.csv", "2025-03-17"),
        ("counts_3-4-2025.csv", "2025-03-04"),
        ("counts_03172025.csv", "2025-03-17"),
        ("counts 8th June 2020.csv", "2020-06-08"),
        ("counts June 8, 2020.csv", "2020-06-08"),
        ("counts_08Jun20.csv", "2020-06-08"),
        ("counts_2023-10.csv", "2023-10-01"),
        ("countsSept2023.csv", "2023-09-01"),
        ("Lamar2023.csv", "2023-01-01"),
        ("ICSRSSchinookSurvey2020.csv", "2020-01-01"),
        ("PNW_2016 (2).csv", "2016-01-01"),
        ("1980-2014_as_of_2016.csv", "2016-01-01"),
        ("counts_2014-10-23.csv", "2014-10-23"),
        ("download_2021-05-04.zip/counts.csv", "2021-05-04"),
        *((f"{stem}.csv", None) for stem in ("IDFG_2014_NOSA", "old_2013-05-01", "x_2999-01-01")),
        *((f"{stem}.csv", None) for stem in ("redds_2000-2018", "run_2021-22", "run 1990 to 2020")),
        *((f"{stem}.csv", None) for stem in ("popid2021", "site_2020", "BY2019", "sst_462020")),
        *((f"{stem}.csv", None) for stem in ("a3f2021b9c", "counts_v1.2.20", "2020-06-08/counts")),
    ],
)
def test_the_date_in_a_name(name, expected):
    assert date_in_name(name, THROUGH_2014) == (expected and date.fromisoformat(expected))


@pytest.mark.parametrize(
    ("created", "modified", "expected"),
    [
        ("2015-03-06", "2025-01-01", (date(2015, 3, 6), "properties")),
        ("2006-09-16", "2015-04-01", (date(2015, 4, 1), "properties")),
        ("2006-09-16", "2025-01-01", (date(2014, 12, 31), "data")),
        ("2015-13-45", "2999-01-01", (date(2014, 12, 31), "data")),
    ],
)
def test_saving_an_old_workbook_again_does_not_make_it_new(created, modified, expected):
    core = (
        f'<dcterms:created xsi:type="x">{created}T10:00:00Z</dcterms:created>'
        f'<dcterms:modified xsi:type="x">{modified}T10:00:00Z</dcterms:modified>'
    )
    document = Document("counts.xlsx", zipped(**{"docProps/core.xml": core}))
    assert edition_of(document, THROUGH_2014) == expected


def test_a_blank_withdraws_nothing():
    text = sps_text({2010: "", 2011: "-99", 2012: "NA", 2013: 5})
    load = read_document(Document("a.csv", text.encode()), load_registry(), Config())
    assert load.withdrawn["year"].to_list() == [2011, 2012]


@pytest.mark.parametrize("step", [1, -1])
def test_an_undated_file_is_as_old_as_its_rows_for_that_esu(load_cases, step):
    load_cases(*["populations/f-1", "populations/f-2"][::step])
    expected = {2008: 70, 2009: 60, 2010: 140, 2011: 170, 2012: 110, 2013: 130, 2014: 150}
    assert totals(population="loon-creek") == expected


def test_names_order_editions_but_a_late_download_stays_behind_later_data(loaded, salmon):
    newer = write_sps("sps_2024-05-01.csv", {2010: 110, 2011: 111})
    older = write_sps("sps_JUN082020.csv", {2010: 100, 2011: 101, 2012: 102})
    assert totals(loaded([newer, older])) == {2010: 110, 2011: 111, 2012: 102}
    ingest([write_viability("inputs.csv", {2011: 121, 2018: 128})], DB)
    assert totals() == {2010: 110, 2011: 121, 2012: 102, 2018: 128}


def test_giving_an_undated_file_a_dated_name_dates_it(loaded):
    loaded([write_sps("a.csv", {2010: 110}), write_sps("b.csv", {2010: 100})])
    ingest([shutil.copy("a.csv", "a_2024-05-01.csv")], DB)
    assert totals() == {2010: 110}
    assert {o.status for o in ingest(["a.csv", "b.csv", "a_2024-05-01.csv"], DB)} == {"unchanged"}


def test_a_withdrawn_index_goes_and_the_history_shows_it(load_cases, salmon):
    catches = "SELECT year, value FROM ocean_indices WHERE indicator LIKE '%juvenile-catches-jun'"

    def values(*options):
        rows = salmon("sql", catches, "--format", "json", *options).json
        return {row["year"]: row["value"] for row in rows}

    assert "removed" in load_cases("dams-ocean/l-1", "dams-ocean/l-2").out
    assert values() == {2018: 0.4, 2019: 0.3, 2021: 0.2, 2022: 0.5}
    changes = salmon("diff", "--format", "json").json
    assert [(c["period"], c["from"]) for c in changes if c["change"] == "removed"] == [
        ("2020", 0.7)
    ]
    assert values("--as-of", 1)[2020] == 0.7
    salmon("undo", 1)
    load_cases("dams-ocean/l-1")
    assert 2020 not in values()
    salmon("undo", 2)
    assert values()[2020] == 0.7


@pytest.mark.parametrize("step", [1, -1])
def test_only_a_marked_cell_of_the_same_source_withdraws_a_count(loaded, step):
    older = write_sps("old.csv", dict.fromkeys(range(2008, 2013), 100))
    text = sps_text({2009: "", 2010: -99, 2011: -99, 2012: 120, 2015: 150})
    newer = write("new.csv", text.replace("2010,-99,1,0.6,0.4", "2010,-99,-99,-99,-99"))
    other = write_viability("other.csv", {2011: 90, 2012: 95})
    loaded([older, newer, other][::step])
    assert totals() == {2008: 100, 2009: 100, 2011: 90, 2012: 120, 2015: 150}
    assert not query(DB, "FROM age_composition WHERE year = 2010")


def synthetic_editions(rng):
    names = ("sps_2016.csv", "sps_2021-03-01.csv", "sps.csv", "inputs.csv", "inputs_2020.csv")
    for name, last in zip(names, rng.sample(range(2009, 2016), 5), strict=True):
        counts = {y: rng.choice((200, 200, 210, 900, 2600, -99)) for y in range(2001, last)}
        yield (write_sps if "sps" in name else write_viability)(name, counts | {last: 205})


@pytest.mark.parametrize("seed", [1, 2])
def test_no_order_of_loading_changes_the_values_or_the_notices(loaded, seed):
    rng = random.Random(seed)
    files = list(synthetic_editions(rng))
    states = []
    for order in (files, files[::-1], rng.sample(files, len(files))):
        states.append((totals(loaded(order)), query(DB, NOTICES)))
    assert states[0] == states[1] == states[2]
    said = " ".join(notice["message"] for notice in states[0][1])
    assert "tenfold" in said and "revised greatly" in said
    with open_warehouse(DB) as warehouse:
        dataset = DATASETS["spawners"]
        ranked = editions_of(warehouse, dataset, "true").ranked(loads_in_force(warehouse))
        view = warehouse.frame("SELECT * EXCLUDE (in_use) FROM latest.spawners ORDER BY year")
    view = view.drop(CAVEATS)
    assert merged(dataset, ranked).select(view.columns).sort("year").rows() == view.rows()


def test_a_warning_that_a_later_file_raises_names_the_file_and_ends_with_an_undo(loaded, salmon):
    loaded([write_sps("new.csv", {2010: 900, 2011: 800})])
    told = salmon("ingest", write_sps("old.csv", {2010: 200})).err
    assert "line 2 of new.csv" in told and "from 200 to 900" in told
    assert [(n["file_name"], n["source_column"]) for n in query(DB, NOTICES)] == [
        ("new.csv", "Spawners")
    ]
    assert salmon("sql", NOTICES, "--as-of", 1, "--format", "json").json == []
    salmon("undo", 2)
    assert query(DB, NOTICES) == []


def test_a_natural_count_above_an_older_total(load_cases, salmon):
    result = load_cases("typed/w-1", "typed/w-2")
    assert "340 in 2023 is more than the total of 280 in w-1-totals.csv" in result.err
    assert "2023 total_spawners 280" in " ".join(result.out.split())
    assert "2023 total_spawners 280" in " ".join(salmon("diff", "--wide").out.split())
    salmon(
        "ingest",
        write(
            "a.csv", "Population,Year,Total spawners,Natural spawners\nValley Creek,2023,400,340\n"
        ),
    )
    assert totals(population="valley-creek")[2023] == 400
    assert not query(DB, "FROM notices WHERE contains(message, 'more than the total')")


@pytest.mark.parametrize("series", ["survay", "Surveys", "pit-modle", "pitmodel", "model"])
def test_a_mistyped_series_in_a_typed_file(load_cases, salmon, series):
    load_cases("typed/t-1")
    text = (
        f"Population,Year,Spawners,Series\nBig Creek,2019,270,{series}\nBig Creek,2019,280,weir\n"
    )
    told = salmon("ingest", write("a.csv", text)).err
    assert f"'{series.lower()}' starts a new series" in told and "'pit-model' and 'survey'" in told
    assert "'weir'" not in told


def test_the_remedy_for_a_mistyped_series_works(load_cases, salmon):
    assert "`salmon undo`" in load_cases("typed/t-1", "typed/t-2-mistyped-series.csv").err
    salmon("undo", 2)
    salmon("ingest", write("a.csv", "Population,Year,Spawners,Series\nBig Creek,2019,270,survey\n"))
    assert totals(population="big-creek")[2019] == 270
    assert not query(DB, "FROM spawner_series WHERE series = 'survay'")


@pytest.mark.agency
def test_the_2020_download_of_the_population_summary_stays_behind_later_data(warehouse_with):
    db = warehouse_with("populations/ICSRsthdSurvey.csv", "populations/SPS_Download_JUN082020.csv")
    (download,) = query(db, "FROM loads WHERE format = 'sps'")
    assert download["edition"] == date(2020, 6, 8)
    used = "SELECT format FROM spawners NATURAL JOIN loads WHERE (nmfs_popid, year) = (310, 2010)"
    assert query(db, used) == [{"format": "viability-report"}]
