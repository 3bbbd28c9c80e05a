"""The chapter on the counts, apart from its run forecast."""

from salmon.reports.blocks import Figure
from tests.pipeline.status.synthetic import add_ladder, add_series, add_three, wandering
from tests.reports.chapters.status.reading import blocks_of, built, missing_from, text_of


def test_the_built_in_tables_are_named_with_their_source(db):
    assert not missing_from(
        text_of(db, "counts_held", "whole_run", "reaches"),
        "held for the whole run at the uppermost dam and seven index stocks.",
        "the whole run ends in 1999",
        "Marsh index stock | Cumulative Risk Initiative (1999) | 1980–1993 | 14 |",
        "In 1999, the latest year held",
        "seven series for part of a population, with",
    )


def test_a_count_at_the_dam_is_not_called_spawners(db, salmon):
    add_three(db)
    text = text_of(db, "whole_run")
    assert "They are not a count of spawners" in text and "Page one shows spawners" in text
    assert blocks_of(db, "whole_run", Figure)[0].chart.panels[0].y.label == "Adults"
    output = salmon("analyze", "abundance", "--esu", "snake-spsu", "--population", "aggregate")
    said = " ".join(output.out.split())
    assert "natural-origin adults" in said and "not all of those fish spawn" in said


def test_populations_are_summed_up_and_listed_in_the_data_files(db):
    add_three(db)
    assert "for the populations all run through 2019." in text_of(db, "counts_held")
    add_series(db, "camas-creek", wandering(5), last_year=2012)
    add_series(db, "camas-creek", [60, 64], series="pit-model")
    text = text_of(db, "counts_held")
    assert "end between 2012 and 2019" in text and "For Camas Creek, another series runs" in text
    (exported,) = built(db, "counts_held").chapters[0].sections[0].exported
    assert "camas-creek" in exported.data["population"] and "Camas Creek |" not in text


def test_a_reach_with_nothing_to_draw_gets_no_panel(db):
    add_series(db, "index-marsh", [0] * 20, series="pit-model")
    (figure,) = blocks_of(db, "reaches", Figure)
    titles = [panel.title for panel in figure.chart.panels]
    assert len(titles) == 6 and "Marsh index stock" not in titles
    assert "no spawners in any year is not drawn" in figure.caption


def test_the_latest_ladder_count_is_of_a_whole_season(db):
    add_ladder(db, changes={2018: {"adults": 900_000}, 2019: {"complete": False}})
    assert not missing_from(
        text_of(db, "ladder"),
        "held for Lower Granite Dam had 900,000 adult spring Chinook in 2018.",
        "In 2019, counting stopped before the run ended.",
    )


def test_seasons_that_were_all_cut_short_give_no_latest_count(db):
    add_ladder(db, first=2019, changes={2019: {"complete": False}})
    assert "No whole season of counts is held" in text_of(db, "ladder")


def test_having_no_counts_is_one_gap(db):
    names = ("counts_held", "whole_run", "reaches", "ladder")
    assert [len(built(db, name, "john-day").gaps) for name in names] == [1, 0, 0, 0]
