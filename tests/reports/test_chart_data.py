"""A chart's CSV is opened with no caption beside it, so it must say what it holds."""

import pytest

from salmon.pipeline import Study
from salmon.reports.blocks import Figure, Table
from salmon.reports.chapters.status.standing import standing
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.charts import Axis, Bars, Chart, Line, Panel, Points, render_svg
from salmon.reports.data_export import exported_blocks
from salmon.reports.document import build_sheet
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, add_three
from tests.reports.reading import assert_data_explain_themselves, chart_data

YEARS, FISH = Axis(years=True, name="Year"), Axis("Spawners (log scale)", log=True)


def figure(marks, x=YEARS, y=FISH):
    return Figure("", Chart([Panel(marks, x, y)]), "")


@pytest.mark.parametrize(
    ("unclear", "fault"),
    [
        (figure([Bars([2001], [5])]), "A series has no name"),
        (figure([Bars([2001], [5], "Wild")], x=Axis(years=True)), "The x axis has no name"),
        (figure([Bars([2001], [5], "Wild")], y=Axis()), "The y axis has no name"),
        (figure([Line([2001], [n], "Others") for n in (5, 6)]), "cannot be told apart"),
        (figure([Points([2001, 2001], [5, 6], "Populations")]), "cannot be told apart"),
    ],
)
def test_the_check_of_every_chapters_charts_finds_what_is_unclear(unclear, fault):
    with pytest.raises(AssertionError, match=fault):
        assert_data_explain_themselves(unclear)


def test_names_are_exported_and_never_drawn():
    named = figure([Points([2001, 2001], [5, 6], name="Counted", each=["Loon", "Marsh"])])
    assert [(row["label"], row["x_axis"], row["y_axis"]) for row in chart_data(named)] == [
        ("Counted: Loon", "Year", "Spawners"),
        ("Counted: Marsh", "Year", "Spawners"),
    ]
    bare = figure([Points([2001, 2001], [5, 6])], x=Axis(years=True))
    assert render_svg(named.chart) == render_svg(bare.chart)


def test_a_percentage_is_said_to_be_held_as_a_fraction():
    (row,) = chart_data(figure([Bars([2001], [0.1], "Wild")], y=Axis("Harvest", percent=True)))
    assert (row["y_axis"], row["y"]) == ("Harvest (as a fraction: 0.25 is 25%)", "0.1")


def test_page_one_and_a_populations_sheet_name_their_figures(db):
    add_three(db)
    with open_warehouse(db) as warehouse:
        study = Study(warehouse, ESU)
        summary, last = summarise(study), standing(study).totals[-1]
        sheet = build_sheet(study, "marsh-creek")
    (row,) = (row for row in chart_data(summary.figure) if row["x"] == str(last.year))
    assert (row["label"], row["x_axis"]) == ("Counted", "Spawning year")
    assert row["y_axis"] == "Natural-origin spawners, summed over the populations"
    assert float(row["y"]) == last.natural_spawners
    assert "share_of_minimum" in chart_data(summary.map)[0]
    charts = [block for _, block in exported_blocks(sheet) if not isinstance(block, Table)]
    assert charts
    for block in (summary.figure, *charts):
        assert_data_explain_themselves(block)
