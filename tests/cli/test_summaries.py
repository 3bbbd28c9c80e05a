"""What ingest, status, loads and diff print for a person. All the data are synthetic."""

import contextlib
import io
import shutil
import sys

import pytest

from salmon.cli import main
from salmon.cli.output import tell
from tests.ingest.synthetic import SNAKE, write, write_sps
from tests.support import add_synthetic

YEARS = range(1970, 2020)


@pytest.fixture(scope="module")
def updated(empty_warehouse, tmp_path_factory):
    """A warehouse after a large update, and all that the update printed, in order."""
    folder = tmp_path_factory.mktemp("summaries")
    db = shutil.copy(empty_warehouse, folder / "salmon.duckdb")
    write_sps(folder / "first.csv", dict.fromkeys(YEARS, 100))
    later = dict.fromkeys(YEARS, 110) | {1999: 250, 2020: 120, 2021: 9000}
    write_sps(folder / "data/new.csv", later)
    for name in ("Nowhere Creek", "Elsewhere Creek"):
        write_sps(folder / f"data/{name[0]}.csv", {2019: 50}, name=name)
    for name in ("x", "y"):
        (folder / f"data/{name}.csv").write_text(f"<!DOCTYPE html><html>{name}</html>")
    tags = dict.fromkeys(range(1960, 2020), 200) | {1980: 9000}
    rows = "".join(f"{SNAKE},Marsh Creek,{year},{count},Model\n" for year, count in tags.items())
    (folder / "data/tags.csv").write_text(
        f"ESU,POPULATION_NAME,YEAR,NUMBER_OF_SPAWNERS,METHOD\n{rows}"
    )
    for given in ("first.csv", "data"):
        text = io.StringIO()
        with (
            contextlib.redirect_stdout(text),
            contextlib.redirect_stderr(text),
            pytest.raises(SystemExit),
        ):
            main(["ingest", str(folder / given), "--db", str(db)])
    return db, text.getvalue()


def words(text):
    return " ".join(text.split())


def test_a_large_ingest_gives_decisions_then_changes_then_counts(updated):
    text = words(updated[1])
    in_order = [
        "For you to decide: Error: ",
        "y.csv: this is a web page",
        "9,000 in 2021, against 120 in 2020, is a tenfold jump or more. It is the file's newest",
        "2 names could not be placed in E.csv and N.csv: 'Elsewhere Creek' and 'Nowhere Creek'",
        "spawners now come from pit-model, not survey.",
        'under [series.spawners] in salmon.toml: "snake-spsu/marsh-creek" = "survey"',
        "snake-spsu 1960-2021 2019-2021",
        "moved by a fish or more: 50.",
        "--- snake-spsu marsh-creek survey 1999 ",
        "1 Tenfold jumps between years",
        "4 files loaded and 2 files refused.",
    ]
    places = [text.index(part) for part in in_order]
    assert places == sorted(places) and text.count("this is a web page") == 1
    assert len(updated[1].splitlines()) < 35


@pytest.mark.parametrize(
    ("command", "start", "also"),
    [
        ("status", "Spawner counts are held for 1 of", "snake-spsu 2019 2021"),
        ("status --esu snake-spsu", "Snake River spring/summer", "Spawners 1960-2019"),
        (
            "status --esu snake-spsu",
            "Snake",
            "of 2021. That year is held for 1 of the 1 population",
        ),
        ("status --esu snake-spsu", "Snake", "- Smolts would give smolts per spawner, for the"),
        ("loads", "5 loads, with 5 in force.", "1 first.csv in force"),
        ("loads 2", "Load 2: E.csv. 1 warning", "Names to place (1): - line 2"),
        ("diff 4", "Load 4: new.csv.", "survey 50 1970-2019"),
        ("diff 4 --verbose", "Load 4: new.csv.", "1999 total spawners 100 250"),
    ],
)
def test_the_summary_comes_first_and_tables_fit(updated, salmon, monkeypatch, command, start, also):
    monkeypatch.setenv("COLUMNS", "80")
    out = salmon(*command.split(), "--db", updated[0]).out
    assert out.startswith(start) and also in words(out)
    assert max(len(line) for line in out.splitlines() if not line.startswith("- line")) <= 80


def test_the_line_that_the_digest_offers_keeps_the_old_series(updated, salmon, tmp_path):
    line = next(line for line in updated[1].splitlines() if "[series.spawners]" in line)
    (tmp_path / "salmon.toml").write_text(f"[series.spawners]\n{line.rpartition(': ')[2]}\n")
    query = "SELECT DISTINCT series FROM spawners WHERE population = 'marsh-creek'"
    assert salmon("sql", query, "--db", updated[0], "--format", "csv").out == "series\nsurvey\n"


def test_the_digest_names_every_kind_of_data_that_is_new_or_gone(load_cases, salmon):
    write_sps("old.csv", {2000: 100, 2001: 110})
    salmon("ingest", "old.csv")
    write_sps("data/new.csv", {2000: -99, 2001: 110, 2002: 120})
    for year in range(2001, 2006):
        write(f"data/{year}.csv", f"esu,year,fishery,rate\nsnake-spsu,{year},mainstem,0.1\n")
    text = words(salmon("ingest", "data").out)
    assert "New years of harvest: snake-spsu 2001-2005." in text
    assert "older values of spawners are out of use" in text and "went with load 2," in text


def test_status_says_when_another_series_of_run_counts_ends_later(db, salmon):
    later = {"esu": "snake-spsu", "year": 2010, "wild_adults": 900.0, "includes_jacks": False}
    assert "Run counts reach" not in salmon("status", "--esu", "snake-spsu").out
    add_synthetic(db, run_counts=[later | {"series": "synthetic"}])
    text = words(salmon("status", "--esu", "snake-spsu").out)
    assert "Run counts reach 2010 in the series synthetic, which is not in use." in text


def test_wide_and_columns_give_the_rest(updated, salmon):
    ask = ("loads", "--db", updated[0])
    assert "sha256" in salmon(*ask, "--wide").out
    assert salmon(*ask, "--columns", "file_name,load_id", "--format", "csv").out.startswith(
        "file_name,load_id\nfirst.csv,1\n"
    )
    wrong = salmon(*ask, "--columns", "filename")
    assert wrong.status == 2 and "file_name" in wrong.err


def test_messages_are_wrapped_only_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    message = f"Look in {'long-folder/' * 5} for {'it ' * 20}"
    tell(message)
    assert capsys.readouterr().err == f"{message}\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    tell(message)
    lines = capsys.readouterr().err.splitlines()
    assert words(" ".join(lines)) == words(message) and len(lines) == 4
