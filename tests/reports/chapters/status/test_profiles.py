import math

import pytest

from salmon.pipeline import Study
from salmon.reports import formats as fmt
from salmon.reports.blocks import Profile
from salmon.reports.chapter import Part
from salmon.reports.charts import Axis, Bars, Points, Rule
from salmon.reports.charts.scales import fit_scale, floats
from salmon.warehouse import open_warehouse
from tests.pipeline.status.synthetic import ESU, add_series, analyze, row_of
from tests.pipeline.status.test_population_facts import MARSH, add_ages
from tests.reports.reading import built, text_of
from tests.support import add_synthetic

TEMPLATES = ("status/populations", "status/only_population")


def around(level, years=20):
    return [round(level * (1 + 0.2 * math.sin(2 * year))) for year in range(years)]


def read(db, esu=ESU):
    """The words, each profile by name, and the parts that they stand in."""
    with open_warehouse(db) as warehouse:
        study = Study(warehouse, esu)
        text, chapters = text_of(study, *TEMPLATES), built(study, *TEMPLATES).chapters
    blocks = [one.block for c in chapters for section in c.sections for one in section.blocks]
    profiles = {block.title: block for block in blocks if isinstance(block, Profile)}
    return text, profiles, [chapter.part for chapter in chapters]


@pytest.fixture
def marsh(db):
    """Marsh Creek's profile, beside a neighbor that is counted to 2019."""
    add_series(db, "loon-creek", around(100))
    return lambda: read(db)[1]["Marsh Creek"]


def marks(profile, kind):
    return [mark for mark in profile.chart.panels[0].marks if isinstance(mark, kind)]


def test_the_facts_are_those_of_the_viability_table(db, marsh):
    add_series(db, "marsh-creek", around(2000, 10) + around(400, 10), fraction=0.5, agency="idfg")
    add_ages(db, {year: {4: 0.75, 5: 0.25} if year % 2 else {4: 1.0} for year in range(2004, 2008)})
    add_synthetic(db, redd_counts=[MARSH | {"series": "s", "year": 2012, "index_redds": 31.0}])
    profile, row = marsh(), row_of(analyze(db, "viability")["viability"], "marsh-creek")
    productivity = [
        fmt.significant(row[f"productivity{end}"], 2) for end in ("", "_lower", "_upper")
    ]
    assert dict(profile.listed) == {
        "Spawners, 2010–2019": fmt.fish(row["abundance"]),
        "95% limits": f"{fmt.fish(row['abundance_lower'])} to {fmt.fish(row['abundance_upper'])}",
        "Minimum for recovery": "500",
        "Higher goals": "1,250 and 2,000",
        "Change since 2005–2009": "down 80%",
        "Change since 2010–2014": "no clear change",
        "Risk within 10 years": fmt.risk(row["risk_10"]),
        "Risk within 25 years": fmt.risk(row["risk_25"]),
        "Years counted, 2010–2019": "10 of 10",
        "Recruits per spawner, 2000–2014": fmt.with_interval(*productivity),
        "Hatchery share, 2010–2019": "50%",
        "Ages, 2004–2007": "88% age 4, 12% age 5".replace(" age ", "\xa0age\xa0"),
        "Redds in index reaches, 2012": "31",
        "Recovery plan's aim": "viable",
    }
    assert "the last to reach the minimum was in 2009." in profile.text
    assert profile.note == "Survey, 2000–2019: Idaho Department of Fish and Game."
    assert profile.anchor == "population-marsh-creek"
    assert [rule.text for rule in marks(profile, Rule)] == ["Minimum: 500", "Quasi-extinction: 50"]


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        (
            around(3000),
            "which reaches the minimum of 500. The latest count, in 2019, was 3,178, which",
        ),
        ([510] * 20, "The 95% limits allow that it falls short."),
        ([490] * 20, "98% of the minimum. The 95% limits allow that it reaches the minimum."),
        (around(200), "none since the record began in 2000 has reached the minimum."),
        ([*around(200, 19), 600], "was 600, which taken alone reaches the minimum."),
        ([*around(80, 15), 9, 20, 4, 2, 0], "found no natural-origin spawners"),
        ([*around(80, 15), 9, 20, 4, 2, 3], "quasi-extinct, with 50 or fewer natural-origin"),
        ([*around(80, 16), 25, 20, None, 30], "leave it unknown whether the population is quasi-"),
        ([0] * 20, "No natural-origin spawners were found in the ten years of 2010–2019 that"),
        ([0] * 20, "found no natural-origin spawners, like every count since the record began"),
        (around(200, 12) + [None] * 8, "Only two of the years 2010–2019 were counted"),
        (around(200, 10) + [None] * 10, "None of the years 2010–2019 was counted"),
    ],
)
def test_the_sentences_follow_the_counts(db, marsh, counts, said):
    add_series(db, "marsh-creek", counts)
    assert said in marsh().text


def test_with_no_verdict_the_mean_and_risks_are_marked_and_old_facts_dated(db, marsh):
    add_series(db, "marsh-creek", around(200, 12), last_year=2011, fraction=0.9)
    profile = marsh()
    facts = dict(profile.listed)
    marked = {label for label, value in facts.items() if value.endswith("*")}
    assert marked == {"Spawners, 2010–2019", "Risk within 10 years", "Risk within 25 years"}
    assert profile.note.endswith("* Rests mostly on the model.")
    assert facts["Hatchery share, 2002–2011"] == "10%"
    assert not [label for label in facts if label.startswith(("Ages", "Redds", "Recruits"))]


def test_counted_rescaled_and_modeled_years_differ_and_a_wide_ratio_is_doubted(db, marsh):
    add_series(db, "marsh-creek", around(200, 17), last_year=2016)
    add_series(db, "marsh-creek", [*around(1000)[8:18], None, 1000], series="pit-model")
    profile = marsh()
    points = {mark.label: mark for mark in marks(profile, Points)}
    assert (points["Rescaled"].x, points["Modeled"].x) == ([2017, 2019], [2018])
    assert len({(mark.style, mark.hollow) for mark in points.values()}) == 3
    assert (
        "The two recent years that were rescaled are doubtful, because the PIT-tag" in profile.text
    )
    assert "times as many fish as the survey series." in profile.text


def test_later_counts_of_unknown_origin_are_owned_and_old_redds_left_out(db, marsh):
    add_series(db, "marsh-creek", around(200, 15), last_year=2004)
    add_series(db, "marsh-creek", around(200, 15), fraction=None)
    add_synthetic(db, redd_counts=[MARSH | {"series": "s", "year": 2001, "index_redds": 3.0}])
    profile = marsh()
    assert "Counts after 2007 do not say how many fish were of natural origin." in profile.note
    assert "rests wholly on the model" in profile.text
    assert not [label for label, _ in profile.listed if label.startswith("Redds")]


def test_series_that_agree_raise_no_doubt(db, marsh):
    add_series(db, "marsh-creek", around(200, 17), last_year=2016)
    add_series(db, "marsh-creek", around(220)[8:], series="pit-model")
    assert "doubtful" not in marsh().text


def test_a_zero_is_drawn_at_a_tick_that_says_so(db, marsh):
    add_series(db, "marsh-creek", [*around(8, 19), 0])
    profile = marsh()
    (counted,) = marks(profile, Points)
    scale = fit_scale(profile.chart.panels[0].y, floats(counted.y), 6)
    assert counted.y[-1] == 0 and scale.ticks[0] == (0, "0")
    assert 0 < scale.share(0)[0] < scale.share(1)[0]
    assert math.isnan(fit_scale(Axis(log=True), floats(counted.y), 6).share(0)[0])


def test_counts_with_hatchery_fish_are_not_set_against_the_minimum(db, marsh):
    add_series(db, "marsh-creek", around(900), fraction=None)
    profile = marsh()
    assert profile.text.startswith("The counts here include hatchery fish")
    assert "reaches" not in profile.text and profile.listed[0][0] == "All spawners, 2010–2019"
    assert [rule.text for rule in marks(profile, Rule)] == ["Quasi-extinction: 50"]


def test_the_part_says_its_finding_and_names_what_is_lost_disputed_or_uncounted(db):
    add_series(db, "asotin-creek", [100] * 12)
    add_series(db, "tucannon-river", [600] * 12)
    text, profiles, parts = read(db)
    assert parts == [Part.POPULATIONS]
    assert text.startswith("The populations range from 20% to 80% of their minimums\n")
    assert "The original population is regarded as lost" in profiles["Asotin Creek"].text
    assert "Sources disagree on the minimum." in profiles["Tucannon River"].text
    assert "There are no separate counts of Catherine Creek," in text


def test_a_short_record_is_not_judged(db):
    for population in ("marsh-creek", "loon-creek"):
        add_series(db, population, [100, 120, 90])
    text, profiles, _ = read(db)
    assert text.startswith("The counts are too few to compare")
    assert "each year in 2017–2019, which is too short a record" in profiles["Marsh Creek"].text


def test_an_only_population_stands_in_part_one_with_its_hatchery_fish(db):
    add_series(db, "marsh-creek", around(400), fraction=0.25)
    text, profiles, parts = read(db)
    assert parts == [Part.STATUS]
    assert text.startswith("Hatchery fish made up 75% of the spawners in 2010–2019\n")
    labels = [bars.label for bars in marks(profiles["Marsh Creek"], Bars)]
    assert labels == ["All spawners", "Natural origin"]


def test_an_only_population_with_no_hatchery_fish_shows_its_broods(db):
    add_series(db, "marsh-creek", range(100, 300, 20))
    add_ages(db, {2019: {4: 1.0}})
    assert read(db)[0].startswith("The fish replaced themselves in all 6 broods\n")


def test_without_populations_there_is_no_profile(db):
    assert read(db) == ("", {}, [])


def test_a_profile_gives_the_last_figure_of_each_current_series(db, marsh):
    add_series(db, "marsh-creek", [400] * 19, last_year=2018, agency="idfg")
    caveats = {"draft": True, "expanded_from": 0.25, "natural_lower": 610.0, "natural_upper": 990.0}
    tagged = MARSH | {"series": "pit-model", "agency": "npt", "natural_spawners": 800.0} | caveats
    add_synthetic(db, spawners=[tagged | {"year": year} for year in range(2015, 2020)])
    assert (
        "The PIT-tag model series (Nez Perce Tribe) has a draft of 800 for 2019 (limits 610 to "
        "990), expanded from about 200 in 25% of the habitat. The survey series (Idaho Department "
        "of Fish and Game) has 400 for 2018."
    ) in marsh().text
