import csv
import html
import random
import re
from io import BytesIO
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from salmon.errors import SalmonError
from salmon.names import slug
from salmon.own_files import RECORD
from salmon.pipeline import Study
from salmon.pipeline.status import combined_spawners, hindcast
from salmon.pipeline.verification import verify
from salmon.registry import load_registry
from salmon.reports import pango
from salmon.reports.chapter import Part, all_chapters
from salmon.reports.pdf import render_pdf
from salmon.reports.writing import write_report
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import add_three
from tests.reports.reading import assert_fit_to_print
from tests.support import SPS, add_synthetic, query

FALL = ("report", "--esu", "snake-fall")


def visible_text(page):
    body = page.read_text(encoding="utf-8").partition("<body>")[2]
    alt_texts = " ".join(re.findall(r'(?:alt|aria-label)="([^"]*)"', body))
    return html.unescape(re.sub(r"<[^>]+>", " ", body) + alt_texts)


def assert_clean(page):
    """The command that remakes the report may stand once, at its end."""
    text, found = re.subn(r"makes it again is\s+salmon report .*", "", visible_text(page))
    assert found == 1
    assert_fit_to_print(" ".join(text.split()))
    assert not re.search(r"</h[234]>\s*<h2|</h[34]>\s*</section>", page.read_text(encoding="utf-8"))


def test_the_pdf_is_tagged_bookmarked_and_repeatable(db, salmon, tmp_path):
    assert salmon(*FALL).out.strip() == "reports/snake-fall.pdf"
    path = tmp_path / "reports" / "snake-fall.pdf"
    pdf, first = PdfReader(path), path.read_bytes()
    root = pdf.trailer["/Root"]
    assert pdf.metadata.title == "Snake River fall Chinook: status report"
    assert root["/Lang"] == "en-US" and "/StructTreeRoot" in root and pdf.outline
    assert "This report is historical" in pdf.pages[0].extract_text()
    for font in pdf.pages[0]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
    assert query(db, "FROM results.runs WHERE analysis = 'brood-table'")
    # The library works in one process, and the command in two.
    with open_warehouse(db) as warehouse:
        write_report(Study(warehouse, "snake-fall"), path)
    assert path.read_bytes() == first


def test_every_esu_reports_on_builtin_data(db, salmon, tmp_path):
    result = salmon("report", "--all", "--format", "html", "--out", "all")
    assert result.status == 0 and result.out.splitlines()[-1] == "all/index.html"
    assert {page.stem for page in (tmp_path / "all").iterdir()} == {*load_registry().esus, "index"}
    for page in (tmp_path / "all").iterdir():
        assert_clean(page)
    assert "cannot answer" in visible_text(tmp_path / "all" / "john-day.html")


@pytest.mark.agency
def test_the_sps_download_gives_a_report_on_26_populations(warehouse_with, salmon, tmp_path):
    (tmp_path / "salmon.duckdb").write_bytes(warehouse_with(SPS).read_bytes())
    salmon("report", "--esu", "snake-spsu", "--out", "r.html", "--data", "data")
    text = visible_text(tmp_path / "r.html")
    assert "Data through 2014" in text and "This report is historical" not in text
    assert "The latest count, in 2014, was 861" in text
    assert len(list((tmp_path / "data").glob("profile-*"))) == 26
    assert_clean(tmp_path / "r.html")


def test_only_the_second_process_tests_the_forecast(db, salmon, monkeypatch):
    add_three(db)
    # The second process is started afresh, so it keeps the real function.
    monkeypatch.setattr(hindcast, "_level_refits", lambda *_: pytest.fail("refitted here too"))
    monkeypatch.setattr(combined_spawners, "_combine", lambda *_: pytest.fail("fitted here too"))
    assert salmon("report", "--esu", "snake-spsu", "--out", "r.html").status == 0
    stored = query(db, "FROM results.runs WHERE analysis IN ('forecast', 'hindcast')")
    assert len(stored) == 2


def test_brief_leaves_out_the_later_chapters(db, salmon, tmp_path):
    salmon(*FALL, "--brief", "--out", "r.html")
    text = visible_text(tmp_path / "r.html")
    assert "What changed?" in text
    assert "Part II" not in text and "Glossary" not in text


def test_the_data_behind_every_table_and_chart_is_exported(db, salmon, tmp_path):
    salmon(*FALL, "--out", "r.html", "--data", "data")
    labels = re.findall(r"<b>(Table|Figure) (\d+)\.</b>", (tmp_path / "r.html").read_text())
    files = {path.name for path in (tmp_path / "data").iterdir()}
    others = {"index.csv", "summary.csv", RECORD}
    assert labels and {f"{kind.lower()}-{n}.csv" for kind, n in labels} | others == {
        name for name in files if not name.startswith("data-")
    }
    rows = csv.DictReader((tmp_path / "data" / "summary.csv").read_text().splitlines())
    assert ("1997", "1007.0") in [(row["x"], row["y"]) for row in rows]


def test_text_from_data_stays_text(db, salmon, tmp_path):
    name = '=<script>"{{ 7 * 7 }}" & </svg>'
    key = {"esu": "snake-fall", "population": "synthetic"}
    add_synthetic(
        db,
        populations=[key | {"name": name, "kind": "population", "mpg": name}],
        spawners=[key | {"year": 2000 + n, "total_spawners": 90.0 + n % 7} for n in range(20)],
    )
    assert salmon(*FALL, "--out", "r.html", "--data", "data").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script>" not in page and name in visible_text(tmp_path / "r.html")
    charts = re.findall("<svg .*?</svg>", page, re.DOTALL)
    assert charts and page.count("<script") == 1
    for chart in charts:
        assert not ElementTree.fromstring(chart).findall(".//{*}script")
    for path in (tmp_path / "data").iterdir():
        cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")]


def test_own_logo_text_and_templates(db, salmon, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    (tmp_path / "own" / "custom.css").write_text("h1 { color: teal }")
    (tmp_path / "salmon.toml").write_text(
        '[report]\nlogo = "logo.svg"\ntemplates = "own"\ntext.snake-fall = "Our <own> words."'
    )
    salmon(*FALL, "--brief", "--out", "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "color: teal" in page and "Our &lt;own&gt; words." in page and 'class="logo"' in page
    links = re.findall(r'(?:src|href)="([^"]*)', page)
    assert all(link.startswith(("data:", "#")) for link in links)

    for broken in ('{{ asset("../logo.svg") }}', '{% include "../salmon.toml" %}', "{% if %}"):
        (tmp_path / "own" / "custom.css").write_text(broken)
        result = salmon(*FALL, "--brief", "--out", "r.html")
        assert result.status == 2 and "template" in result.err
    assert (tmp_path / "r.html").read_text(encoding="utf-8") == page


def test_rendering_reads_no_file_that_the_page_points_to(tmp_path):
    sheet = tmp_path / "outside.css"
    sheet.write_text("p::after { content: 'fetched' }")
    pdf = render_pdf(f'<title>t</title><link rel="stylesheet" href="{sheet.as_uri()}"><p>page')
    assert PdfReader(BytesIO(pdf)).pages[0].extract_text().strip() == "page"


def test_without_pango_the_remedy_is_named_and_the_old_pdf_kept(db, tmp_path, monkeypatch):
    monkeypatch.setattr(pango, "is_installed", lambda: False)
    monkeypatch.setattr(pango, "sys", SimpleNamespace(platform="darwin"))
    (tmp_path / "r.pdf").write_bytes(b"earlier")
    with open_warehouse(db) as warehouse:
        study = Study(warehouse, "snake-fall")
        with pytest.raises(SalmonError, match="brew install pango"):
            write_report(study, "r.pdf", brief=True, force=True)
        write_report(study, "r.html", brief=True)
    assert (tmp_path / "r.pdf").read_bytes() == b"earlier" and (tmp_path / "r.html").exists()


def test_usage_mistakes(db, salmon):
    for arguments in (["report"], [*FALL, "--all"], [*FALL, "--out", db], [*FALL[:2], "nope"]):
        assert salmon(*arguments).status == 2


@pytest.mark.agency
def test_every_registry_esu_reports_with_every_agency_file(warehouse_with, tmp_path):
    with open_warehouse(warehouse_with(".")) as warehouse:
        for esu in load_registry().esus:
            write_report(Study(warehouse, esu), tmp_path / f"{esu}.html")
            assert_clean(tmp_path / f"{esu}.html")
        assert "failed" not in verify(warehouse)["verdict"]
    page = (tmp_path / "snake-spsu.html").read_text(encoding="utf-8")
    annex = [one for one in all_chapters() if one.part is Part.ANNEX]
    assert all(any(f'id="{slug(s.template)}"' in page for s in one.sections) for one in annex)


def test_three_typed_populations_give_a_whole_report(db, salmon, tmp_path):
    rng = random.Random(3)
    lines = [
        f"snake-spsu,{name},{year},{round(size * rng.lognormvariate(0, 0.5))},0.9"
        for name, size in (("Marsh Creek", 420), ("Secesh River", 900), ("Loon Creek", 45))
        for year in range(2014, 2026)
    ]
    heading = "ESU,Population,Year,Total spawners,Fraction wild"
    (tmp_path / "synthetic.csv").write_text("\n".join([heading, *lines]))
    assert salmon("ingest", "synthetic.csv").status == 0
    assert salmon("report", "--esu", "snake-spsu", "--out", "r.html").status == 0
    assert_clean(tmp_path / "r.html")
    text = " ".join(visible_text(tmp_path / "r.html").split())
    assert "Only three of the 32 populations have counts of their own" in text
