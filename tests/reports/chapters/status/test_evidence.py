"""Part I says no more than the counts show. Every count here is invented."""

import re

import numpy as np
import pytest

from salmon.config import Config
from salmon.pipeline import Study
from salmon.reports.chapters.status.summary import page_one, summarise
from salmon.warehouse import open_warehouse
from tests.reports.chapters.status.reading import missing_from
from tests.reports.reading import assert_fit_to_print, lines_of, text_of
from tests.support import add_synthetic

SNAKE, SOUND, STEELHEAD = "snake-spsu", "puget-sound-chinook", "snake-steelhead"
MARSH, LOON, MINAM = "marsh-creek", "loon-creek", "minam-river"


@pytest.fixture(autouse=True)
def _loaded_in_2020(monkeypatch):
    monkeypatch.setattr(Study, "year_loaded", 2020)


def about(size, seed, years=25):
    return (size * np.random.default_rng(seed).lognormal(0, 0.2, years)).round().tolist()


def rows(population, counts, last=2019, wild=1.0, series="survey", **more):
    """None is a year with no count. `wild` of None gives totals alone."""
    return [
        {"population": population, "year": year, "series": series, "total_spawners": float(fish)}
        | {"fraction_wild": wild, **more}
        for year, fish in enumerate(counts, last - len(counts) + 1)
        if fish is not None
    ]


@pytest.fixture
def study_of(empty_warehouse, tmp_path):
    opened = []

    def make(esu, *spawners, others=(), run=None, settings=None, seed=1):
        db = tmp_path / f"{len(opened)}.duckdb"
        db.write_bytes(empty_warehouse.read_bytes())
        data = {"spawners": [{"esu": esu} | row for each in spawners for row in each]}
        if others:
            data["populations"] = [
                {"esu": esu, "population": key, "name": name, "kind": kind}
                for key, name, kind in others
            ]
        if run:
            data["run_counts"] = [
                {
                    "esu": esu,
                    "year": year,
                    "wild_adults": float(fish),
                    "series": "dam",
                    "includes_jacks": False,
                }
                for year, fish in run.items()
            ]
        add_synthetic(db, **data)
        opened.append(open_warehouse(db, config=Config(settings or {})))
        return Study(opened[-1], esu, seed=seed)

    yield make
    for warehouse in opened:
        warehouse.close()


def assessed(study, population):
    return study.run("viability")["viability"].filter(population=population).row(0, named=True)


def whole(study):
    return study.run("viability")["esu"].row(0, named=True)


def yearly(study, population, first=2015):
    values = study.run("combined-spawners")["spawners"].filter(population=population)
    return values.filter(values["year"] >= first)["natural_spawners"].to_list()


def failures(study):
    return (
        study.run("cross-checks")["checks"]
        .filter(holds=False)["check", "population", "year"]
        .rows()
    )


def first_page(study):
    summary = summarise(study)
    blocks = filter(None, (*summary.answers, summary.figure))
    headlines = (f"{one.figure} {one.meaning}" for one in summary.headlines)
    text = "\n".join([summary.caution, *headlines, *(line for b in blocks for line in lines_of(b))])
    assert_fit_to_print(text)
    return text


def later_pages(study):
    return text_of(study, "status/scorecard", "status/latest", "status/unknown")


def neighbors(esu=SNAKE):
    keys = (LOON, MINAM) if esu == SNAKE else ("green-river", "cedar-river")
    return [rows(key, about(600, seed)) for seed, key in enumerate(keys)]


def test_totals_of_unknown_origin_bound_the_fit_and_show_quasi_extinction(study_of):
    key, low = "mid-hood-canal", [21, 5, 8, 11, 10]
    counted = rows(key, about(250, 7, 16), last=2010, wild=0.8)
    study = study_of(SOUND, *neighbors(SOUND), counted, rows(key, low, wild=None))
    assert all(ours <= total for ours, total in zip(yearly(study, key), low, strict=True))
    row, forecast = assessed(study, key), study.run("forecast", check=False)["forecasts"]
    assert row["quasi_extinct"] and row["risk_10"] > 0.5
    assert forecast.filter(population=key, year=2020)["median"][0] < 50
    assert "Mid-Hood Canal has already fallen that low" in first_page(study)


def test_a_population_that_was_quasi_extinct_when_last_counted_still_is(study_of):
    study = study_of(SNAKE, *neighbors(), rows(MARSH, [0] * 20, last=2017))
    assert assessed(study, MARSH)["quasi_extinct"]
    assert "Marsh Creek was that low when last counted" in first_page(study)


def test_a_population_with_no_count_in_the_window_is_left_out_and_named(study_of):
    study = study_of(SNAKE, *neighbors(), rows(MARSH, [8000], last=2005))
    counted = sum(each[-1]["total_spawners"] for each in neighbors())
    assert (whole(study)["in_total"], whole(study)["spawners"]) == (2, pytest.approx(counted))
    assert whole(study)["threshold"] == 500 + 750
    assert study.run("forecast", check=False)["esu"]["populations"][0] == 2
    assert "Marsh Creek had no full count in 2010–2019, and is left out" in first_page(study)


def test_modeled_fish_are_told_from_counted_ones(study_of):
    study = study_of(SNAKE, *neighbors(), rows(MARSH, about(5000, 3, 22), last=2016))
    last = study.run("combined-spawners")["esu"].row(-1, named=True)
    assert last["modelled_share"] == pytest.approx(
        yearly(study, MARSH)[-1] / last["natural_spawners"]
    )
    assert 0.7 < last["modelled_share"] < 0.9
    assert re.search(r"The bar for 2019 is [\d,]+, but \d\d% of it is modeled", first_page(study))
    assert "spawned in 2019" not in later_pages(study)
    modeled, counted = page_one(study)[1].history.chart.panels[0].marks[:2]
    assert (modeled.label, counted.label) == ("Modeled", "Counted")
    assert counted.value[-1] == pytest.approx(
        sum(each[-1]["total_spawners"] for each in neighbors())
    )


def test_a_yearly_change_is_within_one_series_among_those_with_both_years(study_of):
    survey = rows(MARSH, [*about(100, 4, 23), 12], last=2018)
    tags = rows(MARSH, [*about(500, 5, 8), 500, 400], series="pit-model")
    gap = rows(MINAM, [*about(600, 6, 23), None, 3000])
    study = study_of(SNAKE, survey, tags, gap, rows(LOON, [*about(300, 8, 23), 300, 240]))
    assert assessed(study, MARSH)["one_year_change"] == pytest.approx(-0.2)
    assert assessed(study, MINAM)["one_year_change"] is None
    esu = whole(study)
    assert (esu["previous_count"], esu["latest_count"], esu["counted_both_years"]) == (800, 640, 2)
    assert "rose" not in later_pages(study) and "from 800 in 2018 to 640" in later_pages(study)


def test_drafts_and_expansions_reach_the_scorecard_and_dispute_the_verdict(study_of):
    expanded = rows(MARSH, [800] * 10, draft=True, expanded_from=0.25)
    study = study_of(SNAKE, *neighbors(), expanded)
    row = assessed(study, MARSH)
    assert (row["meets_threshold"], row["verdict_disputed"]) == (True, True)
    assert not missing_from(
        later_pages(study),
        "800\N{NO-BREAK SPACE}‡§",
        "25% for Marsh Creek",
        "Marsh Creek would fall short without the expansion, at 200.",
    )


def test_another_series_or_minimum_that_would_reverse_a_verdict_disputes_it(study_of):
    study = study_of(
        SNAKE, *neighbors(), rows(MARSH, [240] * 15), rows(MARSH, [1100] * 8, series="weir")
    )
    assert assessed(study, MARSH)["other_abundance"] == pytest.approx(1100)
    assert assessed(study, LOON)["verdict_disputed"] is False
    assert "would reverse the verdict for Marsh Creek" in first_page(study)
    assert re.search("Marsh Creek would reach its minimum on .* at 1,100", later_pages(study))
    study = study_of(
        STEELHEAD, rows("joseph-creek", about(700, 1)), rows("lolo-creek", about(90, 2))
    )
    assert assessed(study, "joseph-creek")["verdict_disputed"]
    assert "would fall short by WDFW’s figure of 1,000" in later_pages(study)


@pytest.mark.parametrize(
    ("esu", "key", "reference"), [(SOUND, "elwha-river", "escapement"), (SNAKE, MARSH, "survey")]
)
def test_current_estimates_beat_an_old_compilation_but_not_in_the_interior(
    study_of, esu, key, reference
):
    old, new = rows(key, [900] * 20, last=2010), rows(key, [220] * 18, series="escapement")
    row = assessed(study_of(esu, *neighbors(esu), old, new), key)
    assert row["series"] == reference
    assert (row["abundance"] == pytest.approx(220)) == (esu == SOUND)


def test_a_sum_above_the_run_is_said_beside_the_chart_with_steelhead_years_aligned(study_of):
    lolo, tucannon = (
        rows("lolo-creek", [400] * 9 + [900]),
        rows("tucannon-river", about(5000, 1, 10)),
    )
    run = dict.fromkeys(range(2009, 2018), 5000) | {2018: 700, 2019: 100}
    study = study_of(STEELHEAD, lolo, tucannon, run=run)
    assert [one for one in failures(study) if one[0] == "sum within run"] == [
        ("sum within run", "aggregate", 2019)
    ]
    assert (
        "In 2019 the estimate is more than the wild run that was counted: 900 against 700."
        in first_page(study)
    )


PART = ("marsh-creek-part", "Marsh Creek, part", "index")


def test_a_counted_part_bounds_its_whole_from_below(study_of):
    part = [800, 1990, 1200, 900, 1500]
    own = rows(MARSH, about(40, 3, 20), last=2014)
    study = study_of(SNAKE, *neighbors(), own, rows(PART[0], part), others=[PART])
    assert all(ours >= fish for ours, fish in zip(yearly(study, MARSH), part, strict=True))
    forecast = study.run("forecast", check=False)["forecasts"].filter(population=MARSH)
    assert forecast["median"][0] > 400 and not failures(study)


def test_a_count_below_its_part_stands_and_is_said_to_disagree(study_of):
    study = study_of(
        SNAKE, *neighbors(), rows(MARSH, [40] * 10), rows(PART[0], [2000]), others=[PART]
    )
    assert failures(study) == [("whole above part", MARSH, 2019)]
    assert "put at 40 in 2019, but a count of only part of it gave 2,000" in first_page(study)


def test_a_part_can_be_declared_as_good_as_the_whole(study_of):
    data = *neighbors(), rows(PART[0], [700] * 10)
    assert whole(study_of(SNAKE, *data, others=[PART]))["populations"] == 2
    settings = {"populations": {SNAKE: {MARSH: {"counted_by": [PART[0]]}}}}
    row = assessed(study_of(SNAKE, *data, others=[PART], settings=settings), MARSH)
    assert (row["abundance"], row["meets_threshold"]) == (pytest.approx(700), True)


GROUP = ("two", "Marsh Creek and Loon Creek", "group")


def test_a_counted_group_bounds_its_members_sum(study_of):
    both = rows(MARSH, about(500, 1, 20), last=2014), rows(LOON, about(500, 2, 20), last=2014)
    study = study_of(
        SNAKE, *both, rows(MINAM, about(600, 3)), rows("two", [150] * 5), others=[GROUP]
    )
    assert max(np.add(yearly(study, MARSH), yearly(study, LOON))) <= 150 + 1e-6


def test_populations_only_ever_counted_together_are_reported_together(study_of):
    study = study_of(SNAKE, rows(MINAM, about(600, 3)), rows("two", [800] * 10), others=[GROUP])
    (row,) = study.run("viability")["viability"].drop_nulls("counted_with").to_dicts()
    assert {row["population"], row["counted_with"]} == {MARSH, LOON}
    assert (row["abundance"], row["threshold"]) == (pytest.approx(800), 1000)


def test_a_step_is_flagged_drags_no_neighbor_and_is_set_against_the_run(study_of):
    stepped = rows(MARSH, [*about(1600, 1, 19), *about(200, 2, 6)])
    uncounted, other = rows(LOON, about(1000, 3, 19), last=2013), rows(MINAM, about(100, 4))
    run = dict(enumerate(about(9000, 5), 1995))
    study = study_of(SNAKE, stepped, uncounted, other, run=run)
    assert 800 < np.median(yearly(study, LOON)) < 1250
    assert ("five-year change", "aggregate", 2019) in failures(study)
    page = first_page(study)
    assert "The counts for Marsh Creek fell about" in page and "in 2014 and stayed there" in page
    assert "but the count of the whole run was" in page and "Down" not in page


def test_the_outlook_is_on_the_footing_of_the_bars_whatever_the_seed(study_of):
    rng = np.random.default_rng(0)
    keys = (MARSH, LOON, MINAM, "big-creek", "camas-creek")
    noisy = [rows(key, [*(300 * rng.lognormal(0, 1, 29)).round(), 300]) for key in keys]
    studies = [study_of(SNAKE, *noisy, seed=seed) for seed in (1, 2)]
    first, second = (study.run("forecast") for study in studies)
    assert first["esu"].equals(second["esu"])
    medians = first["forecasts"].filter(year=2029)["median"].sum()
    assert first["esu"]["median"][-1] == pytest.approx(medians)
    tested = studies[0].run("hindcast")["scores"].row(-1, named=True)
    assert re.search(
        r"expect [\d,]+ to [\d,]+ spawners in 2029. The middle of that range, [\d,]+, is about the "
        rf"same as in 2019.* held {tested['total_coverage_80']:.0%} in {tested['total_n']} past",
        first_page(studies[0]),
    )


def test_a_surplus_is_not_counted_and_a_sum_of_minimums_is_not_needed(study_of):
    study = study_of(SNAKE, rows(MARSH, [900] * 10), rows(LOON, [50] * 10))
    assert whole(study)["share_of_threshold"] == pytest.approx(0.95)
    assert whole(study)["share_met"] == pytest.approx(0.55)
    assert summarise(study).headlines[0].figure == "55%" and "needed" not in first_page(study)


def simulated(seed):
    """Gaps, totals alone, a part, and a second method on its own scale. Returns the counts too."""
    rng = np.random.default_rng(seed)
    shared, held = rng.normal(0, 0.35, 24).cumsum(), []
    for key in (MARSH, LOON, MINAM, "big-creek"):
        truth = rng.lognormal(5, 1.2) * np.exp(shared + rng.normal(0, 0.2, 24).cumsum())

        def counted(share, first=0, last=24, truth=truth):
            fish = (truth * share * rng.lognormal(0, 0.2, 24)).round()
            return [
                n if first <= at < last and rng.random() > 0.15 else None
                for at, n in enumerate(fish)
            ]

        end = int(rng.choice([12, 18, 22, 24, 24]))
        held += rows(key, counted(1, last=end))
        match rng.choice(["totals", "part", "method", "none"]):
            case "totals":
                held += rows(key, counted(1.3, first=end), wild=None)
            case "part":
                held += rows(f"{key}-part", counted(0.7, first=10))
            case "method":
                held += rows(key, counted(rng.lognormal(0, 0.8), first=12), series="weir")
    return held


@pytest.mark.parametrize("seed", range(8))
def test_no_sentence_of_part_one_contradicts_a_count(study_of, seed):
    held = simulated(seed)
    parts = {row["population"] for row in held if row["population"].endswith("-part")}
    study = study_of(SNAKE, held, others=[(key, key, "index") for key in sorted(parts)])
    counts = {(r["population"], r["series"], r["year"]): r for r in held}
    page, later, esu = first_page(study), later_pages(study), whole(study)
    last, table = esu["window_last_year"], study.run("combined-spawners")["spawners"]
    admitted = {(key, year) for _, key, year in failures(study)}

    def fish(key, series, year):
        return counts.get((key, series, year), {}).get("total_spawners")

    for key, year, ours, basis in table["population", "year", "natural_spawners", "basis"].rows():
        if (survey := fish(key, "survey", year)) is not None:
            assert ours <= survey + 1e-6 and (basis != "counted" or ours == survey)
        if ours < 0.97 * (fish(f"{key}-part", "survey", year) or 0) - 1:
            assert (key, year) in admitted and basis != "modelled"
    for row in study.run("viability")["viability"].to_dicts():
        key, name = row["population"], re.escape(study.name_of(row["population"]))
        for series in ("survey", "weir"):
            two = [counts.get((key, series, year)) for year in (last - 1, last)]
            if all(one and one["fraction_wild"] for one in two):
                change = two[1]["total_spawners"] - two[0]["total_spawners"]
                wrong = "rose" if change <= 0 else "fell"
                assert not re.search(
                    rf"{name}[^.]*?(?<!clearly rose, and) clearly {wrong}",
                    later.replace("clearly rose, and", "clearly rose."),
                )
        totals = [fish(key, "survey", year) for year in range(last - 3, last + 1)]
        if all(total is not None and total <= 50 for total in totals) and row["last_year"] <= last:
            assert row["quasi_extinct"] and "None is" not in page
        in_window = any(r["population"] == key and last - 10 < r["year"] <= last for r in held)
        assert in_window or not row["in_total"]
    total = study.run("combined-spawners")["esu"].filter(year=last).row(0, named=True)
    assert (f"spawned in {last}" in later) <= (total["modelled_share"] <= 1 / 3)
    assert (total["modelled_share"] > 1 / 3) == ("of it is modeled" in page) or total["counted"] < 2


def test_a_profile_gives_the_agencys_own_number_beside_ours(study_of):
    tags = rows(MARSH, [400] * 6, series="pit-model", natural_spawners=400.0, draft=True)
    tags[-1] |= {"natural_lower": 310.0, "natural_upper": 520.0}
    study = study_of(SNAKE, *neighbors(), rows(MARSH, [200] * 14, last=2018), tags)
    text = text_of(study, "status/populations")
    assert re.search(r"The latest estimate, for 2019, is about (190|200|210),", text)
    assert "has a draft of 400 for 2019 (limits 310 to 520)." in text


def test_steelhead_years_at_the_dam_are_explained_and_a_dam_count_is_not_spawning(study_of):
    run = dict.fromkeys(range(2005, 2019), 9000)
    aggregate = rows("aggregate", [9000] * 5)
    study = study_of(STEELHEAD, rows("lolo-creek", about(90, 2)), aggregate, run=run)
    said = text_of(study, "status/run_and_survival")
    assert "the fish of 2018 here belong to 2019 on page one" in said
    annex = text_of(study, "status/whole_run")
    assert "the whole run had about 9,000" in annex and "spawned" not in annex


@pytest.mark.parametrize(("share", "basis"), [(0.97, "counted"), (0.6, "modelled")])
def test_a_part_that_matches_its_whole_stands_for_it(study_of, share, basis):
    fish = about(900, 4)
    part = rows("marsh-creek-part", [share * each for each in fish[:-4]] + [100] * 4)
    others = [("marsh-creek-part", "Marsh Creek, part", "index")]
    study = study_of(SNAKE, *neighbors(), rows(MARSH, fish[:-4], last=2015), part, others=others)
    last = study.run("combined-spawners")["spawners"].filter(population=MARSH).row(-1, named=True)
    assert (last["basis"], last["natural_spawners"] == 100) == (basis, basis == "counted")
    assert ("may miss fish elsewhere" in later_pages(study)) == (basis == "counted")


def test_totals_lift_a_population_that_has_few_hatchery_fish(study_of):
    old, totals = rows(MARSH, about(300, 4, 14), last=2008, wild=0.95), [1500] * 6
    study = study_of(SNAKE, *neighbors(), old, rows(MARSH, totals, wild=None, series="weir"))
    assert all(1000 < fish <= 1500 for fish in yearly(study, MARSH))


def test_a_change_that_the_counts_of_one_method_belie_is_no_headline(study_of):
    steady = rows(LOON, [500] * 25), rows(MINAM, [500] * 25)
    seldom = rows(MARSH, [100] * 20 + [None, None, None, 2000, 2000])
    page = first_page(study_of(SNAKE, *steady, seldom))
    assert "the counts made by one method in both periods were unchanged" in page
    assert "Up " not in page


def test_one_count_in_five_years_gives_a_population_no_change(study_of):
    study = study_of(SNAKE, *neighbors(), rows(MARSH, [100] * 20 + [None] * 4 + [900]))
    assert assessed(study, MARSH)["five_year_change"] is None


def test_a_count_that_is_filed_twice_is_not_taken_as_exact(study_of):
    fish = about(9000, 4, 45)
    row = assessed(study_of(SNAKE, rows(MARSH, fish), rows(MARSH, fish, series="weir")), MARSH)
    assert row["abundance_upper"] / row["abundance_lower"] > 1.07
