"""The basin overview, from synthetic data."""

import html
import re
import shutil
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import pytest
from pypdf import PdfReader

from salmon.config import Config
from salmon.pipeline import Study
from salmon.reports import jobs
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.overview import Entry, entry_of, overview_path, render_overview
from salmon.reports.writing import Rendered
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, add_three
from tests.reports.reading import assert_fit_to_print

OWN_ESUS = {
    "sound": {"name": "Puget Sound pink", "species": "pink"},
    "lower": {"name": "Lower Columbia River and Washington Coast pink", "species": "pink"},
    "far": {"name": "Yukon pink", "species": "pink"},
    "made-up": {"name": "Synthetic Snake pink", "species": "pink", "synthetic": True},
}
RECENT = Entry(
    *(ESU, "Recent", "threatened", "columbia", "populations", 2024, False, 1234.0, "2015–2024"),
    typical_year=True,
    natural_origin=True,
    populations=9,
    populations_counted=9,
    populations_summed=9,
    share_of_minimum=0.25,
    at_minimum=2,
    judged=8,
    direction="down",
    change=-0.4,
    change_over="decade",
    change_years="2010–2014",
    at_risk=3,
    with_risk=7,
    longitude=-116,
    latitude=45,
)


@pytest.fixture(scope="module")
def study(warehouse_with, tmp_path_factory):
    db = shutil.copy(warehouse_with(), tmp_path_factory.mktemp("overview") / "salmon.duckdb")
    add_three(db, drift=-0.08)
    with open_warehouse(db, config=Config({"esus": OWN_ESUS})) as warehouse:
        yield Study(warehouse, ESU)


def overview(study, entries, failed=(), pdf=False):
    reports = {esu: Path("out", f"{esu}.pdf") for esu in (*(e.esu for e in entries), *failed)}
    page = render_overview(study, entries, reports, brief=False, pdf=pdf)
    return page if pdf else page.decode()


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def rows_of(page):
    rows = re.findall(r"<tr>\s*<td.*?</tr>", page, re.DOTALL)
    return [[words(cell) for cell in re.findall("<td.*?</td>", row, re.DOTALL)] for row in rows]


def test_a_row_has_the_figures_of_page_one_and_runs_no_analysis(study, monkeypatch):
    summary = summarise(study)
    monkeypatch.setattr(Study, "run", lambda *_, **__: pytest.fail("computed again"))
    ((name, listing, through, spawners, *figures),) = rows_of(overview(study, [entry_of(study)]))
    share, at_minimum, change, at_risk = (one.figure.lower() for one in summary.headlines)
    assert figures == [share, at_minimum, f"{change} since 2005–2009", at_risk]
    assert f"about {spawners.split()[0]} natural-origin" in summary.lead
    assert spawners.endswith("a year, 2010–2019 in 3 of 32 populations")
    assert name.endswith("Only 3 of 32 populations have counts.")
    assert (listing, through) == ("Threatened since 1992", "2019 old counts")


def test_the_whole_run_too_little_data_and_a_failure_each_get_a_line(study):
    fall, none = (Study(study.warehouse, esu) for esu in ("snake-fall", "uc-spring"))
    page = overview(study, [entry_of(none), entry_of(fall)], failed=["john-day"])
    run, lacking, failed = rows_of(page)
    assert run[3].startswith(summarise(fall).headlines[0].figure) and "the whole run" in run[3]
    assert lacking[-1] == "Too little data: no spawner counts are held."
    assert failed[-1] == "The report could not be made, so no figures are given."
    assert 'href="uc-spring.pdf"' in page and "john-day.pdf" not in page
    assert "None of the three Columbia basin ESUs in this overview has recent figures" in page
    assert_fit_to_print(words(page.partition("<body>")[2].partition("This overview was made")[0]))


def test_the_lead_adds_up_only_recent_and_real_figures_of_the_basin(study):
    entries = [
        RECENT,
        replace(RECENT, esu="uc-spring", direction="unclear", at_minimum=0),
        replace(RECENT, esu="snake-fall", old=True),
        replace(RECENT, esu="sound", region="coast"),
        replace(RECENT, esu="made-up", name="Invented", region="synthetic"),
    ]
    page = overview(study, entries, failed=["john-day"])
    assert words(re.search('<p class="lead">(.*?)</p>', page)[1]) == (
        "Of the four Columbia basin ESUs in this overview, two have recent figures. In the two of "
        "these that can be judged, 2 of 16 populations reach their minimum for recovery. Of all 14 "
        "populations with a recent estimate of risk, 6 have at least a one in four risk of "
        "quasi-extinction within 25 years. Against a decade earlier, numbers are lower in one ESU "
        "and not clearly different in one. The counts of one ESU are old. For one, the report "
        "could not be made."
    )
    on_the_map = re.search("<svg.*?</svg>", page, re.DOTALL)[0]
    assert on_the_map.count("<a ") == 4 and "Invented" not in on_the_map


def test_the_basin_comes_first_and_synthetic_fish_last(study):
    page = overview(study, [], failed=OWN_ESUS)
    sections = re.findall(r"<h2>([^<]*)</h2>\s*<div.*?<td[^>]*>([^<]*)", page, re.DOTALL)
    assert [(heading, name.strip()) for heading, name in sections] == [
        ("The Columbia basin", OWN_ESUS["lower"]["name"]),
        ("The coast and Puget Sound", "Puget Sound pink"),
        ("Other ESUs", "Yukon pink"),
        ("Synthetic data: these fish and figures are invented", "Synthetic Snake pink"),
    ]


def test_the_pdf_is_repeatable_and_its_links_are_relative(study):
    pdf = overview(study, [RECENT], pdf=True)
    first = PdfReader(BytesIO(pdf)).pages[0]
    assert {link["/A"]["/URI"] for link in first["/Annots"]} == {"snake-spsu.pdf"}
    assert "down 40%" in first.extract_text() and pdf == overview(study, [RECENT], pdf=True)


def test_a_report_that_was_kept_brings_its_row_back(study, tmp_path, monkeypatch):
    monkeypatch.setenv("SALMON_CACHE", str(tmp_path / "cache"))
    warehouse = study.warehouse
    job = jobs.Job(warehouse.path, warehouse.config, ESU, Path("r.html"), "html")
    entry = entry_of(study)
    job.kept(study).keep(Rendered(b"", {}, (), entry), [])
    assert job.kept(study).find()[0].entry == entry


def test_an_esu_called_index_keeps_its_report():
    assert overview_path([Path("a/x.pdf"), Path("a/index.pdf")]) == Path("a/index-of-esus.pdf")


def test_the_command_keeps_a_users_index_and_names_a_failed_report(db, salmon, monkeypatch):
    monkeypatch.setattr(jobs, "write_many", lambda many: ((job, "It broke.") for job in many))
    command, index = ("report", "--all", "--format", "html", "--out", "."), Path("index.html")
    refusal = salmon(*command, "--data", index)
    assert "need a folder" in refusal.err and not index.exists()
    index.write_text("mine")
    refusal = salmon(*command)
    assert "index.html already exists" in refusal.err and "It broke" not in refusal.err
    assert index.read_text() == "mine"
    result = salmon(*command, "--force")
    assert (result.status, result.out) == (1, "index.html\n")
    first = index.read_bytes()
    assert b"The report could not be made" in first
    assert salmon(*command).out == "index.html\n" and index.read_bytes() == first
