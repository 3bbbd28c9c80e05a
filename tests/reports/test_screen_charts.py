"""Charts within a web page."""

from xml.etree import ElementTree

import pytest

from salmon.reports.blocks import Figure
from salmon.reports.charts import (
    Axis,
    Band,
    Bars,
    Chart,
    Heatmap,
    Intervals,
    Line,
    Names,
    Panel,
    Points,
)
from salmon.reports.charts.screen import PHONE_WIDTH, for_a_phone, inline_svg
from salmon.reports.data_export import as_csv

YEARS = Axis(years=True)


def parsed(panel, alt="Alt"):
    return ElementTree.fromstring(inline_svg(Chart([panel]), alt, "k", lambda _: ""))


def on_hover(*marks, x=YEARS, y):
    return [title.text for title in parsed(Panel(marks, x, y)).findall(".//{*}title")]


@pytest.mark.parametrize(
    ("axis", "value", "shown"),
    [
        (Axis("Spawners"), 12345.6, "Spawners: 12,000"),
        (Axis("Spawners (log scale)", log=True), 3.4, "Spawners: 3"),
        (Axis("Redds"), 123, "Redds: 123"),
        (Axis("Recruits per spawner"), 0.876, "Recruits per spawner: 0.88"),
        (Axis("Risk", percent=True), 0.03, "Risk: under 10%"),
        (Axis("Risk", percent=True), 0.43, "Risk: 45%"),
        (Axis("Chance", percent=True), 1, "Chance: >99%"),
        (Axis("SAR", percent=True), 0.0076, "SAR: 0.8%"),
        (Axis("Change", percent=True), -0.256, "Change: −26%"),
    ],
)
def test_values_are_rounded_as_the_report_rounds_them(axis, value, shown):
    assert on_hover(Bars([2001, 2002], [value, None]), y=axis) == [f"2001\n{shown}"]


def test_a_year_lists_each_mark_once_and_a_cut_band_gives_its_true_limit():
    band = Band([2001, 2002], [80, 90], [150, 400], text="Outlook", cut_at=250)
    marks = band, Line([2001, 2002], [101, 202]), Points([2001], [101], "Counted")
    assert on_hover(*marks, y=Axis("Spawners")) == [
        "2001\nCounted: 101\nOutlook: 80 to 150",
        "2002\nSpawners: 200\nOutlook: 90 to 400",
    ]


def test_a_bar_behind_another_is_named_for_all_that_it_measures():
    marks = [Bars([2001], [900], "Hatchery", name="All"), Bars([2001], [200], "Wild")]
    assert on_hover(*marks, y=Axis()) == ["2001\nAll: 900\nWild: 200"]
    assert b"bars,All,,,2001,900" in as_csv(Figure("", Chart([Panel(marks, YEARS)]), ""))


def test_a_zero_that_is_drawn_elsewhere_is_not_read_as_a_fish():
    zero = Points([2001], [1], "Zero, drawn at 1")
    assert on_hover(zero, y=Axis("Spawners", log=True)) == ["2001\nSpawners: Zero, drawn at 1"]


def test_rows_points_and_cells_are_named():
    rows, effect = Axis(categories=["Upper", "Lower"]), Axis("Effect")
    marks = Intervals([1], [0.5], [0.25], [None]), Points([2], [0])
    assert on_hover(*marks, x=effect, y=rows) == [
        "Upper\nEffect: 2.00",
        "Lower\nEffect: 0.50 (≥ 0.25)",
    ]
    marks = Points([1], [250]), Names([1], [250], ["Loon"])
    assert on_hover(*marks, x=effect, y=Axis("Fish")) == ["Loon\nEffect: 1.00\nFish: 250"]
    assert on_hover(Points([1], [-0.5]), x=effect, y=Axis(percent=True)) == ["Effect: 1.00\n−50%"]
    cells = Heatmap([[1], [None]], [["+1"], [""]])
    assert on_hover(cells, x=Axis(categories=["Flow"]), y=rows) == ["Upper\nFlow\n+1"]


def test_words_stay_text_and_ids_are_the_charts_own():
    odd = '</title><b id="c" clip-path="url(#c)">&amp;'
    chart = parsed(Panel([Line([2001, 2002], [1, 9], odd)], YEARS, Axis(limits=(0, 5))), odd)
    assert chart.get("aria-label") == odd and chart.find("{*}text").text == odd
    assert chart.find(".//{*}title").text == f"2001\n{odd}: 1.00"
    name = chart.find("{*}clipPath").get("id")
    assert name.startswith("k") and chart.find("{*}g").get("clip-path") == f"url(#{name})"


def test_a_phone_gets_the_same_marks_unless_the_words_would_not_fit():
    panel = Panel([Bars([0], [1])], Axis(), Axis(categories=["Short"]))
    narrow = for_a_phone(Chart([panel, panel], columns=2))
    assert (narrow.panels, narrow.columns, narrow.width) == ([panel, panel], 1, PHONE_WIDTH)
    assert for_a_phone(Chart([panel, panel], columns=2), "On the left are adults.") is None
    assert for_a_phone(Chart([Panel(panel.marks, Axis(), Axis(categories=["Long " * 12]))])) is None
