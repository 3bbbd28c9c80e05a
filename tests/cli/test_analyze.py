import csv

from salmon.pipeline.analysis import analysis_named, analysis_names
from tests.support import add_synthetic, query

BROODS = ("analyze", "brood-table", "--esu", "snake-spsu", "--population", "aggregate")


def test_json_is_named_tables_with_numbers_and_nulls(db, salmon):
    tables = salmon(*BROODS, "--years", "1994-1995", "--format", "json").json
    complete, pending = tables["broods"]
    assert (complete["brood_year"], complete["recruits_mouth"]) == (1994, 5305)
    assert pending["recruits_mouth"] is None and tables["notes"]


def test_csv_is_the_main_table_and_notes_go_to_standard_error(db, salmon):
    result = salmon(*BROODS, "--format", "csv")
    assert len(list(csv.DictReader(result.out.splitlines()))) == 38
    assert "Note (assumed)" in result.err


def test_a_run_is_stored_once_with_its_record(db, salmon):
    for _ in range(2):
        salmon(*BROODS, "--seed", 7)
    (run,) = query(db, "FROM results.runs")
    assert (run["analysis"], run["seed"], run["load_id"]) == ("brood-table", 7, 13)
    assert "aggregate" in run["parameters"]
    assert query(db, "SELECT count(*) AS n FROM results.brood_table_broods") == [{"n": 38}]


def test_usage_mistakes_exit_2_with_one_message(db, salmon):
    for arguments, hint in (
        (["brood-table", "--esu", "snake-spus"], "Did you mean 'snake-spsu'"),
        (["brood-tabel", "--esu", "snake-spsu"], "Did you mean 'brood-table'"),
        ([*BROODS[1:], "--years", "1990-1980"], "1962-1974"),
        ([*BROODS[1:], "--table", "brods"], "Did you mean 'broods'"),
    ):
        result = salmon("analyze", *arguments)
        assert (result.status, result.out) == (2, "") and hint in result.err


def test_missing_data_names_the_remedy(db, salmon):
    result = salmon("analyze", "brood-table", "--esu", "john-day")
    assert result.status == 1 and "salmon template spawners" in result.err


def test_status_shows_what_is_held_and_what_would_unlock_more(db, salmon):
    tables = salmon("status", "--format", "json").json
    held = {(row["esu"], row["data"]): row["last_year"] for row in tables["held"]}
    assert held["snake-spsu", "run_counts"] == 1999
    lacking = {row["data"]: row for row in tables["lacking"]}
    assert "uc-spring" in lacking["spawners"]["lacking_for"]
    assert "snake-spsu" not in lacking["smolts"]["lacking_for"]


def test_the_answer_comes_first_and_the_chart_is_written(db, salmon, tmp_path):
    (tmp_path / "broods.svg").write_text("mine")
    for plot, hint in (("broods.svg", "--force"), ("broods.jpg", ".svg, .pdf or .png")):
        refused = salmon(*BROODS, "--plot", plot)
        assert (refused.status, refused.out) == (2, "") and hint in refused.err
    result = salmon(*BROODS, "--plot", "broods.svg", "--force")
    assert result.out.startswith("The table for the whole run has 38 broods (1962–1999)")
    assert "5,305" in result.out and "--table: summary, returns" in " ".join(result.out.split())
    assert 0 < len(result.err.splitlines()) <= 10
    assert "The broods of the whole run" in (tmp_path / "broods.svg").read_text(encoding="utf-8")


def test_columns_are_picked_by_their_names_in_csv(db, salmon):
    picked = ("--years", "1994-1994", "--columns", "brood_year,recruits_mouth", "--format", "csv")
    assert salmon(*BROODS, *picked).out == "brood_year,recruits_mouth\n1994,5305.0\n"


def test_a_result_with_no_chart_is_still_printed_and_stored(db, salmon, tmp_path):
    result = salmon("analyze", "periods", "--esu", "snake-fall", "--plot", "periods.png")
    assert result.status == 2 and "no chart" in result.err and "no comparison" in result.out
    assert query(db, "FROM results.runs") and not (tmp_path / "periods.png").exists()


def test_a_wrong_choice_is_refused_in_plain_words(salmon):
    for arguments in (("analyze", "periods", "--recruits", "river"), ("status", "--format", "x")):
        error = salmon(*arguments).err
        assert "is not one of" in error and "Value error" not in error


def test_the_help_gives_each_analysis_its_whole_description(salmon):
    shown = "".join(salmon("analyze", "--help").out.split())
    for name in analysis_names():
        assert "".join(analysis_named(name).summary.split()) in shown


def test_the_want_of_upstream_survival_is_not_blamed_on_the_spawners(db, salmon, tmp_path):
    whose = {"esu": "uc-spring", "population": "entiat-river"}
    years = [whose | {"year": year} for year in range(1955, 1990)]
    add_synthetic(
        db,
        spawners=[
            row | {"total_spawners": 300 + row["year"] * 37 % 101, "fraction_wild": 1.0}
            for row in years
        ],
        age_composition=[row | {"age": age, "share": 0.5} for row in years for age in (4, 5)],
        harvest=[row | {"fishery": "total", "rate": 0.1} for row in years],
    )
    command = ("analyze", "survival-index", "--esu", "uc-spring")
    error = salmon(*command).err
    assert "needs the survival of adults" in error and "template spawners" not in error
    assert "esus.uc-spring.assumed_upstream_survival" in error
    (tmp_path / "salmon.toml").write_text(
        "[esus.uc-spring]\nassumed_upstream_survival = [{ years = [1900, 2100], survival = 0.8 }]"
    )
    assert salmon(*command).status == 0
