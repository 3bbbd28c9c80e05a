"""Answers, short tables and charts, in the terminal and in a notebook. The counts are made up."""

import base64
import io
import re
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

import salmon
from salmon.cli.result_printing import print_for_a_person, print_for_a_program, tell_notes
from salmon.errors import UsageError
from salmon.ingest.store import Outcome, Outcomes
from salmon.pipeline import Note, Result, Study
from salmon.pipeline.analysis import analysis_names
from salmon.reports.glances import glance_at
from salmon.reports.glances.parts import share, signed
from salmon.reports.merged_notes import brief_notes, every_note
from tests.pipeline.status.synthetic import add_series, wandering
from tests.support import add_synthetic

ESU = "snake-spsu"
HOSTILE = "<script>alert(1)</script> & Co"
QUICK = {
    "viability": {"draws": 200},
    "forecast": {"draws": 200, "check": False},
    "hindcast": {"draws": 200, "every": 10},
    "extinction": {"draws": 200},
    "life-cycle": {"runs": 100, "sweep_runs": 0},
    "goals": {"main_only": True},
    "stock-recruit": {"model": ["ricker"]},
    "mortality": {"or_published": True},
}


@pytest.fixture(scope="module")
def study(warehouse_with, tmp_path_factory):
    db = shutil.copy(warehouse_with(), tmp_path_factory.mktemp("glances") / "salmon.duckdb")
    add_series(db, "marsh-creek", [20 + year % 3 for year in range(30)])
    add_series(db, "loon-creek", [2000 + count % 200 for count in wandering(1)])
    ladder = {"dam": "LWG", "species": "chinook", "origin": "all", "complete": True}
    add_synthetic(
        db,
        dam_annual=[
            ladder
            | {
                "run": run,
                "year": year,
                "adults": 9000 + 700 * (year % 7),
                "jacks": 500 + 90 * (year % 5),
            }
            for year in range(2000, 2020)
            for run in ("spring", "summer")
        ],
        ocean_indices=[
            {"indicator": "pdo", "year": year, "month": month, "value": (year * 7 % 11 - 5) / 5}
            for year in range(1960, 2000)
            for month in (5, 6, 7)
        ],
    )
    with salmon.open_warehouse(db) as warehouse:
        yield Study(warehouse, ESU)


def run(study, name):
    return study.run(name, **QUICK.get(name, {}))


def answer(result):
    return " ".join(glance_at(result).answer)


def with_esu(result, **changes):
    esu = result.origin.esu.model_copy(update=changes)
    return replace(result, origin=replace(result.origin, esu=esu))


@pytest.mark.parametrize("name", analysis_names())
def test_every_analysis_has_an_answer_a_table_that_fits_and_a_chart(
    study, name, capsys, monkeypatch
):
    monkeypatch.setenv("COLUMNS", "80")
    result = run(study, name)
    sentences = glance_at(result).answer
    assert 1 <= len(sentences) <= 3
    assert all(
        re.fullmatch(r"[A-Z].*\.", one) and not re.search("None|nan| – ", one.removeprefix("None"))
        for one in sentences
    )
    print_for_a_person(result, None, None, False)
    out = capsys.readouterr().out
    assert out.startswith(sentences[0][:20]) and "-----" in out and "did not fit" not in out
    assert max(map(len, out.splitlines())) <= 80 and "marsh-creek" not in out
    assert len(ElementTree.fromstring(result.chart()._drawing()[0]).findall(".//{*}path")) > 2
    print_for_a_person(result, next(iter(result)), None, False)
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 80


def test_the_answer_speaks_of_the_populations_asked_for(study):
    whole = answer(run(study, "viability"))
    assert "Over 2010–2019, 1 of the 2 populations reached its minimum" in whole
    assert "add up to 1,000" in whole
    one = Study(study.warehouse, ESU, populations=["marsh-creek"])
    own = answer(one.run("viability", draws=200, quasi_extinction=30))
    assert "about 21 natural-origin fish" in own and "4% of its minimum" in own
    assert "30 or fewer spawners" in own and "1,000" not in own


def test_the_answer_follows_the_years_asked_for(study):
    early = Study(study.warehouse, ESU, populations=["aggregate"], years=(1962, 1966))
    assert "the whole run has 5 broods (1962–1966)" in answer(early.run("brood-table"))
    assert glance_at(early.run("run-forecast")).listing


def test_a_table_has_labels_and_rounded_figures(study, capsys):
    result = run(study, "viability")
    print_for_a_person(result, "viability", "population, threshold,last_year,risk_25", False)
    out = capsys.readouterr().out
    assert re.search(r"Marsh Creek +500 +2019 +over 90%", out) and "risk_25" not in out
    with pytest.raises(UsageError, match=r"no column 'zzz'. Choose from: population, mpg, "):
        print_for_a_person(result, None, "zzz", False)


def printed(capsys, result, columns=None, table=None):
    print_for_a_person(result, table, columns, False)
    return " ".join(capsys.readouterr().out.split())


def with_cells(result, table, population, **cells):
    is_own = pl.col("population") == population
    frame = result[table].with_columns(
        pl.when(is_own).then(value).otherwise(name).alias(name) for name, value in cells.items()
    )
    return replace(result, tables={**result.tables, table: frame})


def test_a_column_goes_by_its_heading_and_a_wrong_one_gets_near_matches(study, capsys):
    result = run(study, "viability")
    chosen = printed(capsys, result, "population,minimum,Share of minimum,last_year")
    assert "Marsh Creek 500 4% 2019" in chosen
    assert "Marsh Creek over 90%" in printed(
        capsys, result, "Population,risk in 25 years", "viability"
    )
    with pytest.raises(UsageError, match=r"no column 'risk'. Did you mean .*'risk_25'"):
        print_for_a_person(result, None, "minimum,risk", False)
    with pytest.raises(UsageError, match="Did you mean 'threshold'"):
        print_for_a_program(result, "csv", None, "minimum")


def test_a_population_with_no_verdict_has_no_share_and_the_reason_shows(study, capsys):
    result = with_cells(run(study, "viability"), "viability", "marsh-creek", meets_threshold=None)
    why = "Marsh Creek, because a verdict takes counts in five of the years 2010–2019."
    assert f"No share is given for {why}" in printed(capsys, result)
    assert f"The chart leaves out {why}" in result.chart().subtitle
    assert "Marsh Creek too few counts" in printed(capsys, result, "population,share_of_threshold")


def test_a_share_is_never_rounded_to_none_or_all(study, capsys):
    cells = {"share_of_threshold": 0.004, "share_of_uncertainty": 0.9999}
    result = with_cells(run(study, "viability"), "viability", "marsh-creek", **cells)
    assert "Marsh Creek under 1% over 99" in printed(
        capsys, result, f"population,{','.join(cells)}"
    )
    assert list(map(share, (0, 1e-16, 0.004, 0.5, 0.996, 1))) == [
        "0%",
        "0%",
        "under 1%",
        "50%",
        "over 99%",
        "100%",
    ]
    assert list(map(signed, (-1, -0.99999, -0.997, -0.003, 0, 0.003))) == [
        "−100%",
        "<−99.9%",
        "−99.7%",
        "−0.3%",
        "0%",
        "+0.3%",
    ]


ANSWERING = {
    "abundance": ["Latest, natural origin"],
    "brood-table": ["Median recruits per spawner", "Broods replacing"],
    "drivers": ["Change per unit (95% limits)"],
    "extinction": ["Risk in 100 years"],
    "forecast": ["Spawners", "80% limits", "Risk in 25 years"],
    "hindcast": ["Error", "The limits were"],
    "life-cycle": ["Average spawners", "Chance of any low year"],
    "periods": ["Change (95% limits)"],
    "river-what-if": ["Change in survival (95% limits)"],
    "run-forecast": ["Adults (95% limits)"],
    "stock-recruit": ["Productivity"],
    "survival-index": ["Share of early survival (95% limits)"],
    "viability": ["Share of minimum", "Risk in 25 years"],
}


@pytest.mark.parametrize("name", analysis_names())
def test_a_narrow_terminal_loses_only_spare_columns_and_none_is_all_dashes(
    study, name, capsys, monkeypatch
):
    monkeypatch.setenv("COLUMNS", "60")
    result = run(study, name)
    glance, out = glance_at(result), printed(capsys, result)
    lost = re.findall("“(.*?)”", out.rpartition(" did not fit")[0].rpartition("---")[2][-90:])
    assert "more column" not in out
    columns = {column.heading: column for column in glance.listing.columns}
    assert columns.keys() & lost <= set(glance.spare) - set(ANSWERING.get(name, ()))
    for column in columns.values():
        assert {column.cell(row) for row in glance.listing.rows} != {"–"}


def test_the_periods_table_has_the_limits_that_its_verdict_rests_on(study, capsys):
    result = Study(study.warehouse, ESU, populations=["aggregate"]).run("periods")
    (test,) = result["ancova"].iter_rows(named=True)
    assert test["change_upper"] < 0 < test["adjusted_change_upper"]
    within = f"{signed(test['adjusted_change_lower'])} to {signed(test['adjusted_change_upper'])}"
    out = printed(capsys, result)
    assert f"(95% limits {within}), which is no clear change" in out
    assert f"1962–1974 1975–1994 {signed(test['change'])} ({within})" in out
    assert "limits and P both allow for streaks" in out


def test_a_clear_fall_that_streaks_could_produce_is_not_called_lasting(study, capsys):
    cells = {"direction": pl.lit("falling"), "underlying_lower": -0.1, "underlying_upper": 0.1}
    result = run(study, "trends")
    for population in ("marsh-creek", "loon-creek"):
        result = with_cells(result, "common_trends", population, **cells)
    out = printed(capsys, result)
    assert "not that it will last" in out and "No trend" not in out
    assert "falling −10 to +11" in out


def test_extinction_names_its_method_and_gives_the_other(study):
    one = Study(study.warehouse, ESU, populations=["aggregate"]).run("extinction", draws=200)
    risks = pl.when(pl.col("method") == "brood").then(0.8).otherwise(0.3)
    result = with_cells(one, "risk", "aggregate", p100=risks)
    assert re.search(
        r"is 80% .*by brood, against 30% \(95% limits .*\) by running sums", answer(result)
    )
    assert "shows the fit by brood" in glance_at(result).legend[0]


def test_counts_from_before_a_dam_was_built_are_not_put_down_to_it(study):
    chart = run(study, "run-status").chart()
    assert chart.title == "Adults at the uppermost dam of the time"
    assert "Lower Granite Dam was completed in 1975" in chart.subtitle
    assert "passed Lower Granite Dam" in answer(run(study, "run-status"))
    early = Study(study.warehouse, ESU, through=1974).run("run-status")
    assert "passed the uppermost dam of the time" in answer(early)


def test_the_survival_gap_points_to_no_empty_table_or_column(study):
    result = Study(study.warehouse, "uc-spring").run("survival-gap")
    assert result["spawners"].is_empty() and "spawners" not in result.notes[0].message
    headings = [column.heading for column in glance_at(result).listing.columns]
    assert headings == ["Action", "Model", "Survival"]
    assert "`spawners`" in run(study, "survival-gap").notes[0].message


def test_shading_and_the_report_s_own_options_are_explained(study):
    one = Study(study.warehouse, ESU, populations=["aggregate"])
    assert "shading gives the 95% limits" in run(one, "stock-recruit").chart().subtitle
    assert "(--main-only --recruits smolts)" in answer(run(study, "goals"))


def test_general_notes_leave_room_for_those_on_populations(study, capsys):
    notes = [Note("caution", f"{n} {'word ' * 40}") for n in range(5)]
    notes += [Note("omitted", f"Gap {n}.", "marsh-creek") for n in range(3)]
    tell_notes(replace(run(study, "abundance"), notes=notes), in_full=False)
    told = capsys.readouterr().err
    assert told.startswith("Note (caution): 0") and told.count("Marsh Creek") == 3


def test_like_notes_are_merged_without_lending_one_its_figures_to_another(study):
    notes = [
        Note("assumed", "Ages are means.", "marsh-creek"),
        Note("assumed", "Ages are means.", "loon-creek"),
        Note("caution", "2 years are missing.", "marsh-creek", key="gaps"),
        Note("caution", "5 years are missing.", "loon-creek", key="gaps"),
        Note("failed", "No fit."),
    ]
    origin = run(study, "abundance").origin
    assert brief_notes(notes, origin) == [
        "Note (failed): No fit.",
        "Note (caution, Marsh Creek): 2 years are missing. [1 more note like this]",
        "Note (assumed, Marsh Creek and Loon Creek): Ages are means.",
    ]
    assert "Note (caution, Loon Creek): 5 years are missing." in every_note(notes, origin)


@pytest.mark.parametrize(
    ("words", "ending"),
    [(1, "21 more notes."), (30, "26 more notes."), (900, "rest of this note, and 29 more.")],
)
def test_notes_take_ten_lines_at_most(study, capsys, words, ending):
    notes = [Note("caution", f"{n} {'word ' * words}") for n in range(30)]
    result = replace(run(study, "abundance"), notes=notes)
    tell_notes(result, in_full=False)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) <= 10 and max(map(len, lines)) <= 100 and ending in lines[-1]
    tell_notes(result, in_full=True)
    assert capsys.readouterr().err.count("Note (caution)") == 30


@pytest.mark.parametrize("suffix", ["svg", "png", "PDF"])
def test_a_chart_is_the_same_each_time_and_spares_a_changed_file(study, suffix):
    chart, path = run(study, "matrix").chart(), Path(f"chart.{suffix}")
    first = chart.save(path).read_bytes()
    assert chart.save(path).read_bytes() == first
    if suffix == "png":
        assert first.startswith(b"\x89PNG") and int.from_bytes(first[16:20]) == 1478
    elif suffix == "PDF":
        (page,) = PdfReader(path).pages
        assert "SnakeRiverspring/summerChinook" in "".join(page.extract_text().split())
    else:
        faces = re.findall(rb"base64,([^\"]+)", first)
        assert [
            ord("W") in TTFont(io.BytesIO(base64.b64decode(face))).getBestCmap() for face in faces
        ] == [True, True]
    path.write_text("mine")
    with pytest.raises(UsageError, match="--force"):
        chart.save(path)
    assert path.read_text() == "mine"


def test_synthetic_data_are_called_so(study):
    result = with_esu(run(study, "matrix"), synthetic=True)
    assert answer(result).startswith("These data are synthetic")
    assert "These data are synthetic" in result.chart()._repr_svg_()


def test_users_text_stays_text(study):
    result = with_esu(run(study, "matrix"), name=HOSTILE)
    result = replace(result, notes=[Note("caution", HOSTILE)])
    refused = Outcome(HOSTILE, "refused", message=HOSTILE)
    for shown in (result, refused, Outcomes([refused])):
        html = shown._repr_html_()
        assert "<script" not in html and html.count("&lt;script&gt;") == 2 and "<pre>" not in html
    assert HOSTILE in ElementTree.fromstring(result.chart()._repr_svg_()).itertext()


def test_objects_show_themselves_without_running_anything_even_when_closed(warehouse_with):
    with salmon.open_warehouse(warehouse_with()) as warehouse:
        fresh = Study(warehouse, ESU, populations=["aggregate"], years=(1962, 1974))
        assert "Snake River spring/summer Chinook" in warehouse._repr_html_()
        assert "none yet" in fresh._repr_html_() and not fresh.results()
        result = fresh.run("brood-table")
        assert repr(warehouse).endswith(f"open, with {warehouse.last_load()} loads>")
    assert repr(warehouse).endswith("closed>") and "closed" in warehouse._repr_html_()
    assert "years: 1962-1974" in repr(fresh) and "<td" in fresh._repr_html_()
    assert "broods (13 rows)" in repr(result) and "has 13 broods" in result._repr_html_()
    assert "no tables" in Result({})._repr_html_()


def test_ingest_returns_a_list_that_shows_itself(db):
    Path("notes.csv").write_text("a,b\n1,2\n")
    outcomes = salmon.ingest("notes.csv", db)
    assert isinstance(outcomes, list) and repr(outcomes) == "<Outcomes: 1 file refused>"
    assert repr(outcomes[0]).startswith("<Outcome of notes.csv: refused; ")
