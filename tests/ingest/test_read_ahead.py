"""A second process that reads files ahead changes nothing, and does not outlive the first."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

from salmon.config import Config
from salmon.ingest import ingest, loader
from salmon.ingest.read_ahead import MetNames
from salmon.ingest.run import ingest_with
from salmon.second_process import SecondProcess, has_second_core
from salmon.warehouse import open_warehouse
from salmon.warehouse.datasets import DATASETS
from tests.ingest.synthetic import SNAKE, sps_text, write, write_sps, zipped
from tests.support import SHARED, query

COUNTS = {2000: 100, 2001: 120}
TYPED = "esu,population,year,total_spawners\nsnake-spsu,marsh-creek,2001,130\n"


@pytest.fixture(autouse=True)
def _two_warehouses(empty_warehouse):
    for db in ("ahead.duckdb", "alone.duckdb"):
        shutil.copy(empty_warehouse, db)


@pytest.fixture
def read_by_first(monkeypatch):
    """Ingests both ways, checks that they agree, and names what the first process read itself."""
    names, read = [], loader.read_document

    def watched(document, *arguments, **options):
        names.append(Path(document.name).name)
        return read(document, *arguments, **options)

    def run(paths, first_call=None):
        expected = ingest(paths, "alone.duckdb")
        monkeypatch.setattr(loader, "read_document", watched)
        assert ingest_ahead(paths, first_call) == expected
        assert contents("ahead.duckdb") == contents("alone.duckdb")
        return names

    return run


def ingest_ahead(paths, first_call=None, progress=lambda file: None):
    with SecondProcess(quiet=True) as process:
        if first_call:
            process.start(first_call)
        return ingest_with(
            process,
            paths,
            "ahead.duckdb",
            config=Config(),
            builtin=False,
            as_format=None,
            dry_run=False,
            strict=False,
            progress=progress,
            waiting=None,
            warn=print,
        )


def contents(db):
    tables = [dataset.table for dataset in DATASETS.values()]
    tables += ["meta.notices", "meta.withdrawals", "meta.age_verdicts"]
    with open_warehouse(db) as warehouse:
        loads = warehouse.rows("SELECT * EXCLUDE (loaded_at) FROM meta.loads")
        return [loads, *(warehouse.rows(f"FROM {table}") for table in tables)]


def in_new_esu(counts, name):
    return sps_text(counts, name).replace(SNAKE, "Synthetic Chinook")


def test_only_typed_and_refused_files_are_left_to_the_first_process(read_by_first):
    write("data/a.csv", in_new_esu(COUNTS, "Synthetic Creek"))
    write("data/b.csv", in_new_esu({2000: 9000}, "Synthetic Cr."))
    write("data/bad.csv", sps_text({2000: "many"}))
    write("data/c.zip", zipped(**{"c.csv": sps_text(COUNTS), "copy.csv": sps_text(COUNTS)}))
    write("data/corrections.csv", TYPED)
    write("data/d.csv", in_new_esu(COUNTS, "Synthetic River"))
    assert read_by_first("data") == ["bad.csv", "corrections.csv"]
    assert len(query("ahead.duckdb", "FROM loads")) == 5


def test_it_starts_from_the_files_and_names_that_are_held(read_by_first):
    write("data/a.csv", in_new_esu(COUNTS, "Synthetic Creek"))
    for db in ("ahead.duckdb", "alone.duckdb"):
        ingest("data", db)
    write("data/b.csv", in_new_esu({2002: 90}, "Synthetic Cr."))
    assert read_by_first("data") == []


def test_a_reading_made_with_other_names_is_not_used(read_by_first, monkeypatch):
    held_in = MetNames.held_in

    def with_one_unforeseen(warehouse):
        names = held_in(warehouse)
        other = {"id": "synthetic-coho", "name": "Synthetic Coho", "species": "coho"}
        return names._replace(esus=(*names.esus, other)) if names.esus else names

    monkeypatch.setattr(MetNames, "held_in", with_one_unforeseen)
    for name in "abc":
        write(f"data/{name}.csv", in_new_esu(COUNTS, f"Synthetic {name}"))
    assert read_by_first("data") == ["b.csv", "c.csv"]


def test_a_file_that_changes_meanwhile_is_loaded_as_the_first_process_saw_it():
    write_sps("a.csv", {2000: 100})
    ingest_ahead("a.csv", progress=lambda file: write_sps(file, {2000: 999}))
    assert query("ahead.duckdb", "SELECT total_spawners FROM spawners") == [{"total_spawners": 100}]


def test_a_second_process_that_fails_costs_nothing(read_by_first):
    assert read_by_first(write_sps("a.csv", COUNTS), first_call=sys.exit) == ["a.csv"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once():
    os.mkfifo("piped.csv")
    threading.Thread(target=write_sps, args=("piped.csv", COUNTS), daemon=True).start()
    assert [outcome.status for outcome in ingest_ahead("piped.csv")] == ["loaded"]


@pytest.mark.agency
def test_the_names_that_agency_files_bring_are_foreseen(read_by_first):
    files = ("ICSRSSchinookSurvey2020.csv", "cax_2019_JuvOut.csv", "wdfw_NOSA_2024.xlsx")
    assert read_by_first([SHARED / "agency" / "populations" / file for file in files]) == []


# The command, held up at its first file.
STALLED = """
import signal, time
from salmon.cli import main, output
signal.signal(signal.SIGINT, signal.default_int_handler)
def stall(text):
    if text:
        print(text, flush=True)
        time.sleep(60)
output.show_progress = stall
main(["ingest", "data", "--db", "ahead.duckdb"])
"""


@pytest.mark.skipif(sys.platform == "win32" or not has_second_core(), reason="needs signals, cores")
@pytest.mark.parametrize("signal", [2, 9, 15], ids=["SIGINT", "SIGKILL", "SIGTERM"])
def test_a_stopped_command_leaves_no_process(signal):
    # More readings than a pipe holds, so that the second process cannot just finish.
    for n in range(200):
        write_sps(f"data/{n}.csv", dict.fromkeys(range(1950, 2020), n))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with psutil.Popen([sys.executable, "-c", STALLED], **pipes) as command:
        assert command.stdout.readline().startswith(b"Reading file 1")
        (second,) = command.children()
        command.send_signal(signal)
        command.wait()
    _, left = psutil.wait_procs([second], timeout=10)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)
    assert query("ahead.duckdb", "FROM loads") == []


def test_reading_a_file_needs_no_database():
    write_sps("a.csv", COUNTS)
    code = (
        "import sys; from pathlib import Path; from salmon.ingest.read_ahead import *; "
        "(reading,) = readings([Path('a.csv')], Config(), False, MetNames(), set()); "
        "print(reading.load.format, 'duckdb' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "sps False\n"
