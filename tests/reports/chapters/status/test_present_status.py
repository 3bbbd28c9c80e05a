"""With the newest agency files, Part I gives the status of their latest year.

Every figure in its text is held to the result that it comes from. The section on closing the gap
has such a test of its own.
"""

import re

import pytest
from pypdf import PdfReader

from salmon.pipeline import Study
from salmon.reports.blocks import Profile, Table
from salmon.reports.charts import Band
from salmon.reports.document import build_report
from salmon.reports.writing import write_report
from salmon.warehouse import open_warehouse
from tests.reports.reading import assert_fit_to_print, lines_of, sections, summary_lines, whole_text

pytestmark = pytest.mark.agency

WORDS = "none one two three four five six seven eight nine ten"


@pytest.fixture(scope="module")
def warehouse(warehouse_with):
    with open_warehouse(warehouse_with(".", "../update-2026")) as opened:
        yield opened


@pytest.fixture(scope="module")
def chinook(warehouse):
    study = Study(warehouse, "snake-spsu")
    study.remember("year loaded", lambda: 2026)
    return study


@pytest.fixture(scope="module")
def brief(chinook):
    return build_report(chinook, brief=True)


def one(study, analysis, table):
    (row,) = study.run(analysis)[table].to_dicts()
    return row


def fish(value):
    return f"{float(f'{value:.2g}') if value >= 10 else value:,.0f}"


def count(value):
    return WORDS.split()[value] if value <= 10 else str(value)


def risk(value):
    return (
        "under 10%" if value < 0.1 else "over 90%" if value > 0.9 else f"{round(value * 20) * 5}%"
    )


def share(value):
    return f"{fish(100 * value)}%"


def cells(table, population):
    (row,) = (row for row in table.rows if row.population == population)
    return {column.heading: column.cell(row) for column in table.columns}


def table_of(report, template):
    (section,) = (one for one in report.sections() if one.template == template)
    return next(placed.block for placed in section.blocks if isinstance(placed.block, Table))


def prose(report, template):
    """A section's sentences, without the cells and the labels of its tables and charts."""
    (section,) = (one for one in report.sections() if one.template == template)
    blocks = [placed.block for placed in section.blocks]
    return " ".join(
        [section.title, *(getattr(b, "caption", 0) or " ".join(lines_of(b)) for b in blocks)]
    )


def assert_only(text, phrases):
    """Each phrase is in the text, and no number stands outside them."""
    for phrase in sorted(phrases, key=len, reverse=True):
        assert phrase in text
        text = text.replace(phrase, "…")
    assert not re.findall(r".{0,30}\d.{0,30}", text)


def test_every_figure_of_page_one(chinook, brief):
    esu, summary = one(chinook, "viability", "esu"), brief.summary
    rows, combined = chinook.run("viability")["viability"], chinook.run("combined-spawners")
    outlook = chinook.run("forecast")["esu"]
    last = outlook.row(-1, named=True)
    skill = chinook.run("forecast")["skill"].row(-1, named=True)
    window = combined["spawners"].sql("SELECT * FROM self WHERE year > 2015")
    modelled = window.filter(basis="modelled")["natural_spawners"].sum()
    modelled /= window["natural_spawners"].sum()
    totals = combined["esu"]
    last_reached = totals.filter(totals["natural_spawners"] >= esu["threshold"])["year"].max()
    judged = rows.drop_nulls("meets_threshold")
    down, up = share(-esu["ten_year_change"]), share(esu["five_year_change"])
    assert esu["meeting_threshold"] == 0 and esu["window_last_year"] == 2025
    words = [summary.subtitle, summary.small_print, summary.figure.caption, summary.map.caption]
    words += [f"{headline.figure} {headline.meaning}" for headline in summary.headlines]
    assert_only(
        " ".join([*words, *(answer.text for answer in summary.answers)]),
        [
            "Data through 2025 · Threatened, listed since 1992",
            "Counts are held for all 32 populations.",
            f"None of the {esu['with_verdict']} populations that can be judged",
            f"typical year of 2016–2025, an estimated {fish(esu['abundance'])} natural-origin",
            f"minimums that add up to {esu['threshold']:,}",
            f"Numbers in 2021–2025 are {down} lower than a decade earlier, but {up} higher "
            "than five years earlier",
            f"{share(esu['share_of_threshold'])} of the minimum number of natural-origin "
            f"spawners, over 2016–2025",
            f"0 of {esu['with_verdict']} populations reach their own minimum; "
            f"{32 - esu['with_verdict']} more",
            f"Down {down} from 2011–2015 to 2021–2025, but up {up} from 2016–2020",
            f"{esu['at_risk_25']} of {esu['with_risk']} populations have at least a one in four",
            f"below the summed minimum since {last_reached + 1}",
            f"in {esu['in_total']} populations together. The estimate for 2025 is about "
            f"{fish(esu['spawners'])}",
            "Tucannon River, was that low until 2023",
            f"{(judged['share_of_threshold'] < 0.095).sum()} populations are under a tenth",
            f"Secesh River is highest, at {share(judged['share_of_threshold'].max())}",
            f"At least {count(esu['quasi_extinct'])} have already fallen that low",
            f"for {esu['at_risk_25']} populations within 25 years, and for {esu['at_risk_10']} "
            f"within 10 years",
            f"{fish(last['lower_80'])} to {fish(last['upper_80'])} spawners in {last['year']}",
            f"range, {fish(last['median'])}, is about the same as in 2025",
            "hold 80% of outcomes",
            f"{skill['total_coverage_80']:.0%} in {skill['total_n']} past tests",
            f"had {fish(esu['abundance_lower'])} to {fish(esu['abundance_upper'])} spawners",
            f"About {share(modelled)} of the fish of those ten years are modeled",
            f"Some counts of {(rows['draft_years'] > 0).sum()} populations are drafts",
            "the smolts of 2012–2021",
            f"{one(chinook, 'run-status', 'sar_status')['gain_to_low']:.1f} times as many young "
            f"fish",
            f"plain average of {fish(esu['mean_total'])}",
            *("50 or fewer", "within 25 years", "95% limits"),
        ],
    )
    marks = summary.figure.chart.panels[0].marks
    drawn = dict(zip(marks[0].position, marks[0].value, strict=True))
    assert len(drawn) > 60 and drawn.items() <= set(totals["year", "natural_spawners"].rows())
    (band,) = (mark for mark in marks if isinstance(mark, Band))
    assert (band.lower, band.upper) == (list(outlook["lower_80"]), list(outlook["upper_80"]))
    assert sorted(place.value for place in summary.map.chart.places) == sorted(
        rows["share_of_threshold"]
    )


def test_every_cell_of_the_scorecard(chinook, brief):
    table, result = table_of(brief, "status/scorecard"), chinook.run("viability")

    def change(row, name):
        value, lower, upper = (row[f"{name}_year_change{end}"] for end in ("", "_lower", "_upper"))
        if value is None:
            return "–"
        return (
            f"up {share(value)}"
            if lower > 0
            else f"down {share(-value)}"
            if upper < 0
            else "unclear"
        )

    for row in result["viability"].to_dicts():
        printed = cells(table, row["population"])
        marks = "‡" * bool(row["draft_years"]) + "§" * bool(row["expanded_from"])
        expected = {
            "Spawners": fish(row["abundance"]) + (marks and f"\xa0{marks}"),
            "Minimum": f"{row['threshold']:,}",
            "": share(row["share_of_threshold"]).replace(
                "0%", "<1%", row["share_of_threshold"] < 0.005
            )
            + "\xa0◊" * bool(row["verdict_disputed"]),
            "Since 2011–2015": change(row, "ten"),
            "Since 2016–2020": change(row, "five"),
            "Risk in 10 years": risk(row["risk_10"]),
            "Risk in 25 years": risk(row["risk_25"]),
            "Years counted": str(row["years_counted"]),
        }
        assert {heading: printed[heading] for heading in expected} == expected
    for group in result["groups"].to_dicts():
        sums = [
            fish(group["abundance"]),
            f"{group['threshold']:,}",
            share(group["share_met"]),
        ]
        assert list(filter(None, table.subtotals(group["mpg"]))) == sums
    # A reader who counts the rows in red gets the number on page one.
    in_red = [row for row in table.rows if table.columns[-2].cell(row).tone == "alarm"]
    assert len(in_red) == one(chinook, "viability", "esu")["at_risk_25"]
    rival = result["viability"].filter("verdict_disputed")["other_abundance"].item()
    assert rival == pytest.approx(1055, abs=1)
    assert_only(
        prose(brief, "status/scorecard"),
        ["2016–2025", "2021–2025", "50 or fewer", "from 25%", f"at {fish(rival)}"],
    )


def test_every_figure_of_the_run_and_its_survival(chinook, brief):
    run, sar, harvest = (
        one(chinook, "run-status", f"{t}_status") for t in ("run", "sar", "harvest")
    )
    forecast, score = (one(chinook, "run-forecast", table) for table in ("forecast", "scores"))
    ocean = chinook.run("run-status")["ocean"]["grade"].to_list()[-10:]

    def recent(row):
        return f"{row['recent_first_year']}–{row['recent_last_year']}"

    assert_only(
        prose(brief, "status/run_and_survival"),
        [
            f"Over {recent(run)}, about {fish(run['recent_mean'])} wild adults",
            f"{share(run['share_of_goal'])} of the lowest goal",
            f"Wild fish were {share(run['wild_share'])}",
            f"{fish(run['later_wild_adults'])} wild fish in {run['later_year']}",
            f"last reached its lowest goal in {run['last_year_at_goal']}",
            f"in {sar['years_at_goal']} of {sar['years']} years",
            f"averaged {sar['recent_mean']:.1%} over {recent(sar)}",
            f"about {share(harvest['recent_mean'])} in {recent(harvest)}",
            f"The data end in {harvest['recent_last_year']}",
            f"{count(ocean.count('good'))} of the last ten years, and poor in "
            f"{count(ocean.count('poor'))}",
            f"stop in {forecast['year'] - 1}",
            f"for {forecast['year']}, was about {fish(forecast['median'])} adult",
            f"(95% limits {fish(forecast['lower'])} to {fish(forecast['upper'])})",
            f"missed by {share(score['mape'])}",
            *("Partnership (2020)", "Council (2014)"),
        ],
    )


def test_every_figure_of_the_last_two_pages(chinook, brief):
    esu, result = one(chinook, "viability", "esu"), chinook.run("viability")
    rows, run = result["viability"], chinook.run("run-status")
    falling = rows.filter(direction="falling", meets_threshold=False).height
    assert_only(
        prose(brief, "status/recovery"),
        [
            f"{falling} populations below the minimum clearly fell over 2010–2025",
            f"None of {esu['to_be_viable']} key populations",
            f"asks less of {count(esu['to_be_maintained'])} other",
            "Fisheries (2017)",
        ],
    )
    roles = table_of(brief, "status/recovery")
    assert [[column.cell(row) for column in roles.columns[:3]] for row in roles.rows] == [
        list(map(str, row))
        for row in result["groups"]["mpg", "to_be_viable", "to_be_viable_meeting"].rows()
    ]
    counted = chinook.run("population-facts")["counts"].sql(
        "SELECT population, series FROM self WHERE year >= 2024 AND natural_spawners >= 0"
    )
    twice = counted.filter(counted.is_duplicated())["population"].n_unique()
    change = (
        f"{esu[f'one_year_change_{end}']:+.0%}".replace("-", "−") for end in ("lower", "upper")
    )
    assert_only(
        prose(brief, "status/latest"),
        [
            "no clear change in 2025",
            f"An estimated {fish(esu['spawners'])} natural-origin fish spawned in 2025",
            f"from {fish(esu['previous_count'])} in 2024 to {fish(esu['latest_count'])}",
            f"(95% limits {fish(esu['spawners_lower'])} to {fish(esu['spawners_upper'])})",
            "the change lies between {} and {}".format(*change),
            f"In 2025, {esu['counted_in_last_year']} of the {esu['in_total']} populations had a "
            f"count",
            f"the {twice} populations",
            "50 or fewer",
        ],
    )
    gaps = table_of(brief, "status/unknown")
    shares = dict(rows["population", "share_of_uncertainty"].rows())
    for row in gaps.rows:
        assert cells(gaps, row.population)["Share of the uncertainty"] == share(
            shares[row.population]
        )
    failed = chinook.run("cross-checks")["checks"].filter(holds=False)
    *_, ours, counts, _ = failed.filter(check="ten-year change in counts").row(0)
    groups = failed.filter(check="members within group", year=2022)
    *_, members, group, _ = groups.sort(groups["bound"] - groups["value"]).row(0)
    assert_only(
        prose(brief, "status/unknown"),
        [
            f"{fish(members)} in 2022, but a count of them together gave {fish(group)}",
            f"are {share(-ours)} lower than a decade earlier",
            f"the counts are {share(-counts)} lower",
            f"about {share(sum(shares[row.population] for row in gaps.rows))} of the uncertainty",
            f"For {count(esu['quasi_extinct_unknown'])} of the populations, a gap",
            f"the run at the dam in {run['run']['year'].max()}",
            f"return in {run['sar']['smolt_year'].max()} and harvest rates in "
            f"{run['harvest']['year'].max()}",
            "2016–2025",
        ],
    )


def test_old_surveys_do_not_carry_secesh_over_its_minimum(brief):
    secesh = cells(table_of(brief, "status/scorecard"), "secesh-river")
    assert secesh["Years counted"] == "9" and 450 <= int(secesh["Spawners"].split()[0]) <= 550


def test_the_change_is_not_panther_creeks(chinook, brief):
    counts = chinook.run("abundance")
    assert counts["change"]["population"][-1] == "panther-creek"
    notes = " ".join(note.message for note in counts.notes)
    assert "for both 2024 and 2025 in the series in use, so the change" in notes
    assert "series in use. `salmon analyze combined-spawners`" in notes
    assert "Panther" not in prose(brief, "status/latest") + " ".join(summary_lines(brief.summary))


def test_upper_grande_ronde_steelhead_stand_at_their_present_level(warehouse):
    steelhead, name = Study(warehouse, "snake-steelhead"), "Grande Ronde River Upper Mainstem"
    blocks = [
        one.block
        for part in sections(steelhead, "status/scorecard", "status/populations")
        for one in part.blocks
    ]
    row = cells(blocks[0], "grande-ronde-river-upper-mainstem")
    assert int(row["Spawners"].split()[0]) < 2192 / 2 and row[""].tone != "strong"
    (profile,) = (one for one in blocks if isinstance(one, Profile) and one.title == name)
    assert "The latest estimate, for 2025, is about" in profile.text


def test_the_risks_tell_populations_apart_and_the_outlook_is_bounded(chinook, brief):
    esu, table = one(chinook, "viability", "esu"), table_of(brief, "status/scorecard")
    assert 0 < esu["at_risk_10"] < 0.75 * esu["with_risk"] and esu["quasi_extinct_unknown"]
    assert cells(table, "secesh-river")["Risk in 10 years"] == "under 10%"
    assert cells(table, "asotin-creek")["Risk in 10 years"] == "over 90%"
    last = chinook.run("forecast")["esu"].row(-1, named=True)
    assert last["upper"] / last["lower"] < 18**2
    assert_fit_to_print(whole_text(brief))
    assert not re.search("100 years|Dennis", whole_text(brief))


def test_part_one_takes_five_pages_and_the_first_two_are_whole(chinook, tmp_path):
    write_report(chinook, tmp_path / "brief.pdf", brief=True)
    pdf = PdfReader(tmp_path / "brief.pdf")
    first, second, *rest = (" ".join(page.extract_text().split()) for page in pdf.pages)
    assert len(rest) == 3 and "determination of status" in first
    assert "Big Sheep Creek" in second and "Sources disagree on the minimum" in second
    assert "salmon report" in rest[-1] and "salmon report" not in first
    fonts = {
        font["/BaseFont"] for page in pdf.pages for font in page["/Resources"]["/Font"].values()
    }
    assert fonts and all("Salmon-Text" in font for font in fonts)
