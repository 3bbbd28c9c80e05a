"""What a report says of targets, and of the populations that it does not cover."""

import re

import pytest

from salmon.pipeline import Study
from salmon.reports.chapters.status.summary import summarise
from salmon.reports.glances import glance_at
from salmon.reports.overview import entry_of, render_overview
from tests.pipeline.status.synthetic import add_series
from tests.pipeline.status.test_targets import COHO, add_steady, opened
from tests.reports.chapters.status.reading import missing_from
from tests.reports.reading import assert_fit_to_print, lines_of, text_of

SECTIONS = ("scorecard", "recovery", "unknown", "populations", "only_", "by_")


@pytest.fixture(autouse=True)
def _loaded_in_2020(monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2020)


def words(db, esu, settings=None):
    """Page one, and the other pages on status."""
    with opened(db, esu, settings) as warehouse:
        study = Study(warehouse, esu)
        summary = summarise(study)
        rest = text_of(study, *(f"status/{name}" for name in SECTIONS))
    blocks = filter(None, (*summary.answers, summary.figure, summary.map))
    first = "\n".join(
        [
            summary.subtitle,
            summary.caution,
            *(f"{one.figure} {one.meaning}" for one in summary.headlines),
            *(line for block in blocks for line in lines_of(block)),
            summary.small_print,
        ]
    )
    assert_fit_to_print(first)
    return first, rest


def test_targets_are_never_minimums_and_each_doubt_is_told(db, tmp_path):
    fish = {"upper_cowlitz_river": 3000, "big_creek": 100, "lower_gorge_tributaries": 5000}
    add_steady(db, COHO, **fish, kalama_river=250, tilton_river=250)
    settings = {"tilton-river": {"kind": "duplicate"}}
    first, rest = words(db, COHO, settings)
    assert not missing_from(
        first,
        "Threatened, listed since 2005",
        "Only five of the 24 populations have counts.",
        "in four of the 24 populations, against partly unconfirmed targets that add up to 4,512.",
        "Of the three verdicts, one rests on an unconfirmed target",
        "include Cispus River, and are set against the sum of their targets.",
    )
    assert not missing_from(
        rest,
        "| 100 | 12* |",
        "Recovery target: 12 (unconfirmed).",
        "Designation: stabilizing (unconfirmed).",
        "no verdict or share for Lower Gorge Tributaries, because its target is for both Oregon",
        "Tilton River is set aside, because its counts copy those of another population.",
        "WDFW (2024)",
    )
    assert "Target: 1,900" not in rest
    assert not re.search("no separate counts of [^.]*(Cispus|Tilton)", rest, re.IGNORECASE)

    with opened(db, COHO, settings) as warehouse:
        study = Study(warehouse, COHO)
        glance = glance_at(study.run("viability"))
        paths = {COHO: tmp_path / "coho.html"}
        page = render_overview(study, [entry_of(study)], paths, brief=True, pdf=False).decode()
    terminal = " ".join([*glance.answer, *glance.legend])
    assert "The target is unconfirmed for Big Creek" in terminal
    assert not re.search("minimum|interior", first + rest + terminal, re.IGNORECASE)
    assert not missing_from(
        page,
        "since 2005",
        "Only 5 of 24",
        "1 unconfirmed",
        "The counts of Tilton River copy",
    )


def test_a_range_is_shown_with_both_ends(db):
    add_steady(db, "puget-sound-chinook", lower_sauk_river=2000, upper_sauk_river=500)
    first, rest = words(db, "puget-sound-chinook")
    assert not missing_from(
        first,
        "reaches the high end of its target range, and one lies between the two ends.",
        "Summed targets: 2,150 to 8,630",
    )
    assert "which is between the two ends of the target range of 1,400 to 5,600." in rest


def test_a_disputed_minimum_shows_both_figures(db):
    add_steady(db, "snake-steelhead", joseph_creek=700, asotin_creek=300)
    first, rest = words(db, "snake-steelhead")
    assert re.search(r"Joseph Creek is disputed: this report uses 500, .* gives 1,000\.", first)
    assert not missing_from(rest, "| 500 (1,000) |", "Minimum: 500 (WDFW gives 1,000)")


def test_dependent_populations_get_one_sentence(db):
    add_steady(db, "oregon-coast-coho", alsea_river=700, siletz_river=300)
    first, rest = words(db, "oregon-coast-coho")
    assert not missing_from(
        first, "No recovery target is held", "two of the 21 populations", "Another 35 are too small"
    )
    assert "minimum" not in (first + rest).lower()


def test_a_report_with_no_counts_names_the_populations(db):
    first, _ = words(db, "hood-canal-summer-chum")
    assert not missing_from(
        first, "listed since 1999", "none of the 2 populations", "Strait of Juan de Fuca"
    )


@pytest.mark.parametrize(("fraction", "leads"), [(0.05, True), (0.3, False)])
def test_one_population_of_hatchery_fish_leads_with_both_kinds(db, fraction, leads):
    fractions = [fraction] * 12 + [None]
    add_series(db, "redfish-lake", [800] * 13, 2020, fractions, "snake-river-sockeye")
    first, _ = words(db, "snake-river-sockeye")
    assert "Five others have died out." in first
    lacking = missing_from(
        first,
        "In a typical year of 2010–2019, about 800 fish spawned, and about 40 were of natural",
        "95% of the spawners were hatchery fish",
        "The count for 2020 is 800, of unknown origin.",
        "at Lower Granite Dam are 11,500, 33,100 and 54,600 wild adults",
    )
    assert len(lacking) == (0 if leads else 4)
