"""Page one's sentences must stay true whichever way the results go."""

import re

import numpy as np
import pytest

from salmon.pipeline import Study
from salmon.pipeline.status import forecast
from salmon.pipeline.status.hindcast import Skill
from salmon.pipeline.tables import Rows
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.charts import FAINT, Band, Bars, Rule
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import add_series, add_three, wandering
from tests.reports.reading import assert_fit_to_print, text_of
from tests.support import add_synthetic

YEARS = range(1990, 2020)
GOAL, HOW_MANY, WAY = "Against what goal?", "How many fish?", "Heading which way?"
RISK, NEXT, SURE = "At what risk?", "What comes next?", "How sure is this?"


@pytest.fixture(autouse=True)
def _loaded_in_2020(monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2020)


def page(db, esu="uc-spring", **scope):
    with open_warehouse(db) as warehouse:
        summary = summarise(Study(warehouse, esu, **scope))
    said = {answer.lead: answer.text for answer in summary.answers}
    assert_fit_to_print("\n".join([*said.values(), summary.caution, summary.small_print]))
    return summary, said


def later_pages(db, esu="uc-spring"):
    with open_warehouse(db) as warehouse:
        return text_of(Study(warehouse, esu), "status/recovery", "status/latest", "status/unknown")


def add_synthetic_runs(db, start, slope, noise=0.05, years=YEARS, fraction_wild=1.0, only=None):
    rng = np.random.default_rng(3)
    rows = [
        {
            "esu": "uc-spring",
            "population": population,
            "year": year,
            "total_spawners": round(
                start * np.exp(slope * (year - years[0]) + rng.normal(0, noise))
            ),
            "fraction_wild": fraction_wild,
        }
        for population in only or ("entiat-river", "methow-river", "wenatchee-river")
        for year in years
    ]
    add_synthetic(db, spawners=rows)


def add_whole_run(db, totals):
    key = {"esu": "john-day", "population": "aggregate"}
    years = YEARS[-len(totals) :]
    rows = [
        key | {"year": y, "total_spawners": float(n)} for y, n in zip(years, totals, strict=True)
    ]
    add_synthetic(db, spawners=rows)


def modelled_years(figure):
    whole, counted = (mark for mark in figure.chart.panels[0].marks if isinstance(mark, Bars))
    assert (whole.style, counted.style) == (FAINT, 0)
    heights = zip(whole.position, whole.value, counted.value, strict=True)
    return [year for year, fish, of_them_counted in heights if fish > of_them_counted]


def test_a_recovering_esu(db):
    add_synthetic_runs(db, 1000, 0.08)
    summary, said = page(db)
    assert (
        summary.subtitle == "Data through 2019 · Endangered, listed since 1999"
        and not summary.caution
    )
    assert summary.lead == " ".join(said[question] for question in (GOAL, HOW_MANY, WAY))
    assert re.search(r"higher than a decade earlier, and \d+% higher than five years", said[WAY])
    assert said[GOAL].startswith("All three populations that can be judged reach their minimum")
    assert "against minimums that add up to 4,500" in said[HOW_MANY]
    assert "None is that low now. The risk is under 10% within 25 years for every" in said[RISK]
    assert "Every population in the total was counted in every year of 2010–2019" in said[SURE]
    assert summary.map.title == "Every population judged reaches its minimum"
    assert "only one of the conditions for recovery" in summary.small_print
    assert "Three populations clearly rose over 2004–2019, and none fell" in later_pages(db)


def test_a_collapsing_esu(db):
    add_synthetic_runs(db, 1000, -0.14)
    summary, said = page(db)
    assert re.search(r"lower than a decade earlier, and \d+% lower than five years", said[WAY])
    assert re.search(r"over 2010–2019, but \d+% in 2019$", summary.headlines[0].meaning)
    assert summary.headlines[1].meaning.endswith("1 more is considered lost")
    assert said[GOAL].startswith("None of the three populations that can be judged reaches")
    assert "Three have already fallen that low" in said[RISK]
    assert "for three populations within 25 years, and for three within 10" in said[RISK]
    assert (
        summary.figure.title == "Spawners were below the summed minimum in every year of 1990–2019"
    )
    later = later_pages(db)
    assert "Three populations below the minimum clearly fell" in later
    assert "in 2018 to " in later and "quasi-extinct." in later


def test_a_fall_and_then_a_rise_are_both_told(db):
    add_synthetic_runs(db, 3000, 0, years=range(1990, 2010))
    add_synthetic_runs(db, 300, 0, years=range(2010, 2015))
    add_synthetic_runs(db, 900, 0, years=range(2015, 2020))
    summary, said = page(db)
    assert re.search(r"lower than a decade earlier, but \d+% higher than five", said[WAY])
    assert "from 2005–2009 to 2015–2019, but up" in summary.headlines[2].meaning
    assert summary.figure.title == "Spawners have been below the summed minimum since 2010"


def test_an_interval_that_spans_zero_is_no_change(db):
    add_synthetic_runs(db, 1000, 0, noise=0.5)
    summary, said = page(db)
    assert "no clear change" in said[WAY]
    assert "No clear change" in [headline.figure for headline in summary.headlines]
    assert said[GOAL].startswith("One of the three populations that can be judged reaches its")
    assert "does not make up for a shortfall" in summary.small_print


def test_old_counts_are_said_first_and_told_in_the_past_tense(db, monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2026)
    add_synthetic_runs(db, 1000, -0.05)
    summary, said = page(db)
    assert summary.lead.startswith("The spawner counts stop by 2019, so this is not")
    assert "reached its minimum" in said[GOAL] and "spawned" in said[HOW_MANY]
    assert said[WAY].startswith("Numbers in 2015–2019 were")


def test_two_years_of_unknown_origin_claim_nothing(db):
    add_synthetic_runs(db, 100, 0.5, years=range(2018, 2020), fraction_wild=None)
    summary, said = page(db)
    assert not summary.headlines and "include hatchery fish" in said[GOAL]
    assert all("too few" in said[question] for question in (WAY, RISK, NEXT))
    assert "natural-origin" not in summary.lead + summary.figure.caption


def test_one_fresh_count_does_not_pass_for_the_whole_esu(db):
    add_synthetic_runs(db, 1000, 0)
    add_synthetic_runs(db, 5, 0, noise=0, years=[2020], only=["entiat-river"])
    summary, said = page(db)
    assert summary.subtitle.startswith("Data through 2020") and "Every population" not in said[SURE]
    later = later_pages(db)
    assert "The counts are too few to say what changed in 2020" in later
    assert "spawned in 2020" not in later and "one of the three populations had a count" in later
    marks = summary.figure.chart.panels[0].marks
    assert modelled_years(summary.figure) == [2020]
    assert [mark.x for mark in marks if isinstance(mark, Band)] == [list(range(2021, 2031))]
    assert [m.text for m in marks if isinstance(m, Rule)] == ["Summed minimums: 4,500"]


def test_counts_of_under_a_third_do_not_move_the_window(db):
    add_three(db)
    add_series(db, "tucannon-river", wandering(5), last_year=2021)
    summary, said = page(db, "snake-spsu")
    assert summary.subtitle.startswith("Data through 2019, with some counts to 2021")
    assert "in 2031" in said[NEXT] and "in 2018 to " in later_pages(db, "snake-spsu")


def test_what_cannot_be_judged_is_said_to_be_unknown(db):
    add_synthetic_runs(db, 1000, 0, only=["methow-river", "wenatchee-river"])
    add_synthetic_runs(db, 20, 0, years=range(1990, 2013), only=["entiat-river"])
    summary, said = page(db)
    assert summary.headlines[1].figure == "0 of 2"
    assert "2 more cannot be judged" in summary.headlines[1].meaning
    assert "Entiat River was that low when last counted" in said[RISK]
    later = later_pages(db)
    assert "Entiat River was counted in fewer than five of the ten years" in later
    assert (
        "Okanogan River has no separate counts, and the original population is considered lost"
        in later
    )


def test_one_count_of_two_populations_gives_a_pale_bar(db):
    add_synthetic_runs(db, 100, 0, only=["entiat-river"])
    add_synthetic_runs(db, 9000, 0, years=range(1990, 2017), only=["methow-river"])
    figure = page(db)[0].figure
    assert modelled_years(figure) == [2017, 2018, 2019]
    assert "Modeled fish were not counted" in figure.caption


def test_a_population_outside_the_total_is_outside_its_tallies(db):
    add_synthetic_runs(db, 1000, 0, only=["methow-river", "wenatchee-river"])
    add_synthetic_runs(db, 1000, 0, fraction_wild=None, only=["entiat-river"])
    assert "Of the two populations counted in both years, neither changed" in later_pages(db)


def test_a_band_that_would_flatten_the_bars_is_cut_and_said_to_be(db, monkeypatch):
    add_synthetic_runs(db, 3000, 0, noise=0.4)
    monkeypatch.setattr("salmon.reports.chapters.status.summary._TALLEST_BAND", 0.5)
    figure = page(db)[0].figure
    bars, *marks = figure.chart.panels[0].marks
    (band,) = (mark for mark in marks if isinstance(mark, Band))
    assert (
        max(band.upper) > band.cut_at == max(bars.value) / 2 and "top is cut off" in figure.caption
    )


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ({1: 0.9, 5: 1.1, 10: 1.2}, "did worse than assuming no change"),
        ({1: 0.9, 5: 0.9, 10: 0.9}, "did no worse than assuming no change"),
        ({1: 0.9}, "can test the method only one year ahead"),
        ({}, "too few to test the method"),
    ],
)
def test_the_outlook_says_how_the_model_did(db, monkeypatch, errors, words):
    # The populations' own errors say the opposite, and are not of the quantity that is shown.
    scores = {"n": 9, "naive_rmse": 1.0, "total_n": 6, "total_naive_rmse": 1.0}
    skill = [
        Skill(horizon=ahead, rmse=1 / rmse, total_rmse=rmse, total_coverage_80=2 / 3, **scores)
        for ahead, rmse in errors.items()
    ]
    monkeypatch.setattr(forecast, "past_skill", lambda *_: Rows(Skill, skill))
    add_synthetic_runs(db, 1000, 0)
    outlook = page(db)[1][NEXT]
    assert words in outlook and ("with caution" in outlook) == ("no worse" not in words)
    assert ("held only 67% in 6 past tests" in outlook) == (10 in errors)


def test_builtin_data_alone_are_called_historical(warehouse_with):
    summary, said = page(warehouse_with(), "snake-spsu")
    assert summary.lead.startswith("This report is historical") and "1999" in summary.subtitle
    assert "historical" in summary.caution
    assert "In 1999, about 3,400 natural-origin fish" in said[HOW_MANY]
    assert "fell from about 8,300 to 3,400" in said["What changed?"]


def test_no_data_gives_no_status(warehouse_with):
    summary, said = page(warehouse_with(), "john-day")
    assert "no status can be given" in summary.caution and list(said) == [
        "Which populations are counted?"
    ]


@pytest.mark.parametrize(
    ("now", "words"), [(0, "stayed at about 0"), (9, "rose from about 0 to 9")]
)
def test_a_change_from_zero_has_no_percentage(db, now, words):
    add_whole_run(db, [40, 0, now])
    assert words in page(db, "john-day")[1]["What changed?"]


def test_a_few_populations_do_not_pass_for_the_whole_esu(db):
    add_synthetic_runs(db, 1000, 0, only=["entiat-river"])
    summary, said = page(db)
    assert "Only one of the four populations has counts of its own" in summary.caution
    assert said[GOAL].startswith("The one population that can be judged, Entiat River, reaches")


def test_a_stream_reach_does_not_speak_for_the_esu(db):
    key = {"esu": "john-day", "population": "synthetic-reach"}
    add_synthetic(
        db,
        populations=[key | {"name": "Synthetic Reach", "kind": "index"}],
        spawners=[key | {"year": year, "total_spawners": 50.0 + year % 7} for year in YEARS],
    )
    summary, said = page(db, "john-day")
    assert "no status can be given" in summary.lead and not summary.headlines
    assert "only for Synthetic Reach" in said["What is held?"]


def test_the_whole_run_alone_gives_a_trend_and_no_risk(db):
    add_whole_run(db, 9000 * np.exp(np.random.default_rng(1).normal(-0.15, 0.05, 30).cumsum()))
    _, said = page(db, "john-day")
    assert "fell over 2004–2019, by about 1" in said[WAY]
    assert "cannot be given" in said[RISK] and "%" not in said[RISK]
