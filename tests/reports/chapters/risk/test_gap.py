"""Part I's section on what would close the gap."""

import re
from pathlib import Path

import pytest

from salmon.reports import formats as fmt
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.charts import Intervals, Rule
from tests.pipeline.risk.support import add_sars
from tests.reports.reading import sections, text_of
from tests.support import add_synthetic


def times(multiple):
    return fmt.significant(multiple, 2)


def test_every_figure_is_its_results(db, study_of):
    add_sars(db, "snake-spsu", [0.007, 0.008, 0.009])
    study = study_of("snake-spsu")
    (section,) = sections(study, "risk/gap")
    *paragraphs, figure = (placed.block for placed in section.blocks)
    words = " ".join(paragraph.text for paragraph in paragraphs)
    result = study.run("survival-gap")
    needs, actions = result["needs"], result["actions"]
    persist = needs.filter(aim="persist").row(0, named=True)
    breaching = actions.filter(scenario="breaching").row(0, named=True)
    assert section.title == "Survival would have to be 2.5 times as high to reach its goal"
    assert re.findall(r"\d+(?:[.–]\d+)?%?", words) == [
        *("0.8%", "2015–2017", "2.5", "2%", "5.0", "4%"),
        *(times(persist["multiple"]), f"{persist['first_year']}–{persist['last_year']}"),
        *(times(breaching["lower"]), times(breaching["upper"]), "2014"),
        *("2", times(result["spawners"]["spawners_multiple"][0])),
    ]
    assert "the typical index stock" in words
    assert figure.title.startswith("No action is sure to give the gain needed for a SAR of 2%, and")
    assert "from 1999" in figure.note and "disagree on whether it helps to barge" in words
    (panel,) = figure.chart.panels
    rules = [mark for mark in panel.marks if isinstance(mark, Rule)]
    assert [rule.value for rule in rules] == [1, *sorted(needs["multiple"])]
    assert all(rule.text.endswith(f"×{times(rule.value)}") for rule in rules[1:])
    drawn = [
        (panel.y.categories[place].replace("*", ""), *figures)
        for mark in panel.marks
        if isinstance(mark, Intervals)
        for place, *figures in zip(
            mark.position, mark.estimate, mark.lower, mark.upper, strict=True
        )
    ]
    assert drawn == [
        (f"{title}: ×{times(multiple)}", multiple, lower, upper)
        for title, multiple, lower, upper in actions["title", "multiple", "lower", "upper"].rows()
    ]
    assert not re.search("Dennis|100.year|risk", text_of(study, "risk/gap"))


@pytest.mark.parametrize(
    ("sar", "expected"),
    [
        (0.005, ["None of these actions gives", "any action below gives is 1.3 times"]),
        (0.016, ["In the models, one of these actions gives the gain needed for a SAR of 2%"]),
        (0.0195, ["which nearly meets the goal of 2%", "2.1 times as high to reach 4%"]),
        (0.025, ["which meets the goal of 2% but would have to be 1.6 times as high"]),
    ],
)
def test_each_way_that_the_sar_can_fall(db, study_of, sar, expected):
    add_sars(db, "uc-spring", [sar] * 3)
    text = text_of(study_of("uc-spring"), "risk/gap")
    assert all(words in text for words in expected), text
    assert "persist" not in text and "1999" not in text


def test_without_a_sar_the_need_is_to_persist(study_of):
    text = text_of(study_of("snake-steelhead"), "risk/gap")
    assert text.startswith("To persist, the whole run may need") and "SAR" not in text


@pytest.mark.parametrize(
    ("esu", "sars"),
    [("uc-spring", []), ("uc-spring", [0.05] * 3), ("mc-steelhead", [0.005] * 3)],
    ids=["no need known", "every need met", "only borrowed actions"],
)
def test_no_section_without_both_a_need_and_an_action(db, study_of, esu, sars):
    if sars:
        add_sars(db, esu, sars)
    assert not sections(study_of(esu), "risk/gap")


def test_a_changed_breaching_grid_is_not_credited_to_the_paper(study_of):
    Path("salmon.toml").write_text(
        '[scenarios.breaching-grid]\nvary = [{ rate = "estuary_survival", multiply = [1, 2] }]'
    )
    text = text_of(study_of("snake-spsu"), "risk/gap", "risk/strengths")
    assert "Breaching gives 0.89 to 1.8 times" in text and "Schaller" not in text


def test_old_survival_is_not_called_todays(db, study_of):
    add_sars(db, "uc-spring", [0.005] * 3)
    key = {"esu": "uc-spring", "population": "entiat-river", "fraction_wild": 1.0}
    counts = [key | {"year": y, "total_spawners": 100.0 + y % 7} for y in range(2016, 2026)]
    add_synthetic(db, spawners=counts)
    study = study_of("uc-spring")
    assert not sections(study, "risk/gap")
    assert "What would help?" not in [answer.lead for answer in summarise(study).answers]
    assert any("end in 2017" in note.message for note in study.run("survival-gap").notes)
    text = text_of(study, "risk/no_gap")
    assert "too old to say what would help" in text and "any year after 2017" in text


def test_the_fishing_that_the_rates_suppose_gives_way_to_that_recorded(db, study_of):
    add_sars(db, "uc-spring", [0.005] * 3)
    key = {"esu": "uc-spring", "population": "aggregate", "fishery": "mainstem", "rate": 0.05}
    add_synthetic(db, harvest=[key | {"year": year} for year in range(2015, 2018)])
    text = text_of(study_of("uc-spring"), "risk/gap")
    assert "from 2004 or before" in text and "today" not in text
    assert "the 5% recorded in 2015–2017" in text and "Close every fishery: ×1.1" in text
    assert "keep that study’s harvest, and not the 5%" in text_of(
        study_of("uc-spring"), "risk/actions"
    )
