"""The pages in headless Chromium. They are opened as files, and all their data are synthetic."""

import os
import re
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

from salmon.config import Config
from salmon.pipeline import Study
from salmon.reports import formats as fmt
from salmon.reports.chapter import Part
from salmon.reports.chapters.status.standing import standing
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.data_export import data_files
from salmon.reports.document import Report, build_sheet
from salmon.reports.overview import entry_of, render_overview
from salmon.reports.rendering import render_html
from salmon.reports.settings import ReportSettings
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, add_series, add_three, wandering
from tests.reports.reading import built
from tests.support import ROOT

# Read on import, as each test runs with no SALMON_ variable.
IS_REQUIRED = bool(os.environ.get("SALMON_REQUIRE_CHROMIUM"))
NO_NETWORK = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run", "--disable-gpu"),
]
ODD_NAME = "=\"'></title></svg><b id=odd>{{ 7 * 7 }}&amp;</script>" + "w" * 50
SCORECARD = "#status-scorecard"
RELEASED = ROOT / "tests" / "interface" / "releases" / "0.1.0" / "templates"


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if IS_REQUIRED else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=NO_NETWORK)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def site(chromium, warehouse_with, tmp_path_factory):
    """A report of page one, the scorecard and the profiles; a sheet; and the overview."""
    folder = tmp_path_factory.mktemp("site")
    db = shutil.copy(warehouse_with(), folder / "salmon.duckdb")
    add_three(db)
    add_series(db, "secesh-river", wandering(7))
    odd = {"secesh-river": {"name": ODD_NAME, "mpg": ODD_NAME}}
    with open_warehouse(db, config=Config({"populations": {ESU: odd}})) as warehouse:
        study = Study(warehouse, ESU)
        chapters = built(study, "status/scorecard", "status/populations").chapters
        settings = ReportSettings(organization=ODD_NAME)
        report = Report(ODD_NAME, summarise(study), chapters, False, "salmon report", settings)
        entry = replace(entry_of(study), name=ODD_NAME)
        reports = {ESU: Path("a report #1.html"), "john-day": Path("john-day.html")}
        pages = {
            reports[ESU]: render_html(report),
            "sheet.html": render_html(build_sheet(study, "marsh-creek")),
            "index.html": render_overview(study, [entry], reports, brief=False, pdf=False).decode(),
        }
        for name, page in pages.items():
            (folder / name).write_text(page, encoding="utf-8")
        paths = dict(zip(("page", "sheet", "index"), (folder / n for n in pages), strict=True))
        return SimpleNamespace(report=report, status=standing(study), **paths)


@pytest.fixture(scope="module")
def visit(chromium):
    """Every visit also tests that nothing is logged, and that only the pages are asked for."""
    tabs = {}

    @contextmanager
    def opened(path, width=1280, scripts=True):
        if scripts not in tabs:
            tabs[scripts] = chromium.new_page(java_script_enabled=scripts)
        page, said, asked = tabs[scripts], [], []
        listeners = {
            "console": lambda message: said.append(message.text),
            "pageerror": lambda error: said.append(str(error)),
            "request": lambda request: asked.append((request.resource_type, request.url)),
        }
        page.goto("about:blank")
        for event, listener in listeners.items():
            page.on(event, listener)
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        yield page
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        assert not said
        beyond = {(kind, url[:5]) for kind, url in asked if not url.startswith("data:")}
        assert beyond == {("document", "file:")}

    return opened


def overhang(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


def names_in(page):
    return page.locator(f"{SCORECARD} tbody tr:visible td:first-child").all_inner_texts()


@pytest.mark.parametrize("which", ["page", "sheet", "index"])
def test_a_page_fits_the_window_and_its_charts_can_be_read(site, visit, which):
    with visit(getattr(site, which)) as page:
        for width in (1280, 730, 400):
            page.set_viewport_size({"width": width, "height": 800})
            assert overhang(page) <= 0
            type_sizes = page.locator(".chart svg:visible").evaluate_all(
                "charts => charts.map(chart => 8 * chart.getScreenCTM().a)"
            )
            assert len(type_sizes) == page.locator(".figure, .profile").count()
            assert min(type_sizes) >= 10
        assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded"] * 2
        ids = page.locator("[id]").evaluate_all("found => found.map(one => one.id)")
        links = page.locator("[href^='#']").evaluate_all(
            "links => links.map(link => link.getAttribute('href').slice(1))"
        )
        assert len(ids) == len(set(ids)) and set(links) <= set(ids)
        assert not page.locator("svg:not([aria-label]), svg[aria-label='']").count()


def test_the_scorecard_sorts_by_keyboard_and_returns_to_its_groups(site, visit):
    by_size = sorted(site.status.populations, key=lambda row: -row.abundance)
    largest_first = [f"#population-{row.population}" for row in by_size]
    with visit(site.page) as page:
        grouped, links = names_in(page), page.locator(f"{SCORECARD} tbody a")
        heading = page.locator(f"{SCORECARD} th", has_text="Spawners")
        for order, expected in (("descending", largest_first), ("ascending", largest_first[::-1])):
            heading.get_by_role("button").press("Enter")
            assert heading.get_attribute("aria-sort") == order
            assert links.evaluate_all("links => links.map(link => link.hash)") == expected
        assert len(names_in(page)) == len(by_size) < len(grouped)
        column = 2
        for heading in page.locator(f"{SCORECARD} th").all()[1:]:
            heading.get_by_role("button").press("Space")
            cells = page.locator(f"{SCORECARD} tbody tr:visible td:nth-child({column})")
            orders = cells.evaluate_all("cells => cells.map(cell => cell.dataset.order)")
            known = [float(order) for order in orders if order is not None]
            assert known and known == sorted(known, reverse=True)
            assert None not in orders[: len(known)]
            column += int(heading.get_attribute("colspan") or 1)
        page.locator(f"{SCORECARD} th button").first.click()
        assert names_in(page)[1:] == ["Loon Creek", "Marsh Creek", "Minam"]
        assert page.locator("[aria-sort]").count() == 1
        page.get_by_role("button", name="Back to the groups").press("Enter")
        assert names_in(page) == grouped and not page.locator("[aria-sort]").count()


def test_every_column_of_the_scorecard_is_under_a_heading_that_shows(site, visit):
    with visit(site.page) as page:
        headings = page.locator(f"{SCORECARD} th").evaluate_all(
            "all => all.flatMap(one => Array(one.colSpan).fill(one.innerText.trim()))"
        )
        cells = page.locator(f"{SCORECARD} tbody tr:not(.group)").first.locator("td")
        under = [
            text
            for heading, text in zip(headings, cells.all_inner_texts(), strict=True)
            if heading == "Share of minimum"
        ]
        assert all(headings) and len(under) == 2 and under[1].endswith("%")


def test_names_and_map_points_lead_to_profiles_and_the_contents_follow(site, visit):
    with visit(site.page) as page:
        current = page.locator("nav [aria-current]")
        expect(current).to_have_text("The answer")
        for link, name in (
            (page.locator("svg a[aria-label^='Loon Creek']:visible"), "Loon Creek"),
            (page.locator(SCORECARD).get_by_role("link", name="Minam"), "Minam River"),
        ):
            link.click()
            expect(page.locator(":target h3")).to_have_text(name)
            expect(page.locator(":target h3")).to_be_in_viewport()
            expect(current).to_have_text(name)
            expect(current).to_be_in_viewport()


def test_nothing_links_to_a_profile_that_is_not_in_the_page(site):
    chapters = [chapter for chapter in site.report.chapters if chapter.part is Part.STATUS]
    page = render_html(replace(site.report, chapters=chapters))
    assert "Loon Creek" in page and "#population-" not in page


def test_a_value_shows_on_hover_as_the_report_rounds_it(site, visit):
    last = site.status.totals[-1]
    with visit(site.page) as page:
        chart = page.locator(".chart:visible").first
        chart.locator(".values path", has_text=re.compile(f"^{last.year}")).hover()
        shown = page.get_by_role("tooltip").inner_text().splitlines()
        assert shown == [
            str(last.year),
            f"Counted: {fmt.fish(last.natural_spawners)}",
        ]
        page.mouse.move(5, 5)
        expect(page.get_by_role("tooltip")).to_be_hidden()


def test_each_csv_link_gives_the_file_that_data_writes(site, visit):
    files = data_files(site.report)
    with visit(site.page) as page:
        links = page.locator("a[download]")
        names = links.evaluate_all("links => links.map(link => link.download)")
        assert names == [name for name in files if not name.startswith(("index", "data-"))]
        for name in ("table-1.csv", "profile-marsh-creek.csv"):
            with page.expect_download() as download:
                links.nth(names.index(name)).click()
            assert download.value.suggested_filename == name
            assert Path(download.value.path()).read_bytes() == files[name]


def test_a_phone_with_no_scripts_reads_everything_and_has_the_contents(site, visit):
    with visit(site.page, 400, scripts=False) as page:
        text = page.locator("main").inner_text()
        assert site.report.summary.lead in text.replace("\u2060", "") and "Minam River" in text
        assert not page.locator("button").count() and overhang(page) <= 0
        assert page.locator(".chart:visible .values title").count() > 100
        entry = page.locator(f"nav a[href='{SCORECARD}']")
        expect(entry).to_be_hidden()
        page.get_by_role("link", name="Contents", exact=True).click()
        entry.click()
        expect(entry).to_be_hidden()
        expect(page.locator(f"{SCORECARD} h2")).to_be_in_viewport()
        expect(page.locator("nav .bar")).to_be_in_viewport()


def test_paper_has_every_column_and_no_controls(site, visit):
    with visit(site.page, 680) as page:
        page.emulate_media(media="print")
        assert not page.locator("nav:visible, .download:visible, .narrow:visible").count()
        assert page.locator(f"{SCORECARD} table").bounding_box()["width"] <= 680


def test_names_stay_text_and_only_the_pages_own_script_is_allowed(site, visit):
    for path in (site.page, site.index):
        with visit(path) as page:
            assert ODD_NAME in page.locator("main").inner_text()
            labels = page.locator("svg a, a[download]").evaluate_all(
                "links => links.map(link => link.getAttribute('aria-label'))"
            )
            assert any(ODD_NAME in label for label in labels)
            assert not page.locator("#odd").count() and page.locator("script").count() == 1
            policy = page.locator("meta[http-equiv]").get_attribute("content")
            assert re.match(r"default-src 'none'; script-src 'sha256-[\w+/=]+';", policy)


def test_the_overview_links_to_reports_after_its_folder_is_moved(site, visit, tmp_path):
    for path in (site.index, site.page):
        shutil.copy(path, tmp_path)
    for selector in ("td a", "svg a:visible"):
        with visit(tmp_path / "index.html") as page:
            page.locator(selector).click()
            page.wait_for_url((tmp_path / site.page.name).as_uri())
            expect(page.locator(SCORECARD)).to_be_visible()


@pytest.mark.parametrize("name", ["summary.html", "blocks.html"])
def test_a_released_template_works_within_the_page(site, visit, tmp_path, name):
    own = (RELEASED / name).read_text(encoding="utf-8").replace('class="', 'class="own ')
    Path(name).write_text(own, encoding="utf-8")
    Path("custom.css").write_text("h1 { font-size: 11px }")
    report = replace(site.report, settings=ReportSettings(templates=tmp_path))
    Path("own.html").write_text(render_html(report), encoding="utf-8")
    with visit(tmp_path / "own.html", 400) as page:
        assert page.locator("main .own").count() and overhang(page) <= 0
        expect(page.locator("nav .bar")).to_be_visible()
        expect(page.locator("h1")).to_have_css("font-size", "11px")
