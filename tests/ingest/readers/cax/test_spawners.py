"""Choosing among CAX spawner rows, and turning them into the warehouse's columns."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmon.errors import DataError
from tests.ingest.readers.cax.exports import LEMHI_STEELHEAD, nosa, notices, read, values, warned

FIGURES = ("natural_spawners", "total_spawners", "fraction_wild", "includes_jacks")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"NOSAIJ": 80, "TSAIJ": 100, "PHOSIJ": 0.21}, (80, 100, 0.79, True)),
        ({"NOSAIJ": 80, "TSAIJ": 100}, (80, 100, 0.8, True)),
        ({"NOSAIJ": 80, "PHOSIJ": 0.2}, (80, 100, 0.8, True)),
        ({"NOSAIJ": 2, "PHOSIJ": 0.99}, (2, None, 0.01, True)),
        ({"NOSAIJ": 80}, (80, None, None, True)),
        ({"NOSAIJ": 0, "TSAIJ": 0}, (0, 0, None, True)),
        ({"TSAEJ": 90, "PHOSEJ": 0.5}, (None, 90, 0.5, False)),
        ({"NOSAIJ": 80, "NOSAEJ": 70, "TSAEJ": 90}, (80, None, None, True)),
        ({"NOSAIJ": 80, "TSAEJ": 100, **LEMHI_STEELHEAD}, (80, 100, 0.8, True)),
    ],
)
def test_nosa_tsa_and_phos_are_combined_only_on_one_jack_rule(cells, expected):
    assert values(read(nosa(**cells)), "spawners", *FIGURES) == [expected]


def test_a_nosa_that_cannot_fit_in_the_total_is_left_out():
    load = read(nosa(NOSAIJ=100, TSAIJ=100, PHOSIJ=0.4))
    assert values(load, "spawners", *FIGURES) == [(None, 100, 0.6, True)]
    assert warned(load, "NOSA in 2020 is too large")


def test_figures_that_merely_disagree_load_as_reported():
    load = read(nosa(NOSAIJ=90, TSAIJ=100, PHOSIJ=0.4))
    assert values(load, "spawners", *FIGURES) == [(90, 100, 0.6, True)]
    assert warned(load, "is not 1 - pHOS")


@pytest.mark.parametrize(("later_phos", "natural"), [(0.8, None), (0.1, 100)])
def test_a_total_copied_into_nosa_is_not_taken_for_wild_fish(later_phos, natural):
    load = read(nosa(2019, NOSAIJ=100, TSAIJ=100), nosa(2020, TSAIJ=100, PHOSIJ=later_phos))
    assert values(load, "spawners", "year", "natural_spawners")[0] == (2019, natural)


def test_a_series_keeps_to_the_jack_rule_of_most_of_its_years():
    load = read(
        nosa(2017, TSAEJ=10), nosa(2018, TSAEJ=20), nosa(2019, TSAEJ=30, TSAIJ=33), nosa(TSAIJ=44)
    )
    assert values(load, "spawners", "total_spawners", "includes_jacks") == [
        (10, False),
        (20, False),
        (30, False),
        (44, True),
    ]
    assert warned(load, "Counts in 2020 include jacks")


def test_an_estimate_spread_over_rows_is_joined():
    unscoped = {"POPFIT": "", "ESTIMATETYPE": ""}
    load = read(nosa(NOSAIJ=75), nosa(TSAIJ=100, BESTVALUE=""), nosa(PHOSIJ=0.26, **unscoped))
    assert values(load, "spawners", *FIGURES) == [(75, 100, 0.74, True)]
    assert not load.notices


@pytest.mark.parametrize("other", ["No", "", "Not specified"])
def test_the_best_value_wins(other):
    load = read(nosa(NOSAIJ=1), nosa(NOSAIJ=2, TSAIJ=3, BESTVALUE=other, METHODNUMBER=2))
    assert values(load, "spawners", "natural_spawners") == [(1,)]
    assert sum(notices(load, "skipped").values()) == 1
    assert not notices(load, "warning")


def test_when_all_say_no_one_is_loaded_with_a_warning():
    load = read(nosa(NOSAIJ=1, BESTVALUE="No"), nosa(NOSAIJ=2, BESTVALUE="No", METHODNUMBER=10))
    assert values(load, "spawners", "natural_spawners") == [(2,)]
    assert warned(load, "marked BESTVALUE No")


def test_when_two_agencies_say_yes_both_are_kept():
    load = read(nosa(2019, NOSAIJ=1), nosa(NOSAIJ=2), nosa(NOSAIJ=9, CONTACTAGENCY="Agency B"))
    assert values(load, "spawners", "agency", "natural_spawners") == [
        ("agency-a", 1),
        ("agency-a", 2),
        ("agency-b", 9),
    ]
    assert warned(load, "Agency A and Agency B both estimate 2020")


@pytest.mark.parametrize(
    ("cells", "population", "kind"),
    [
        ({"POPFIT": "Portion", "WATERBODY": "Marsh Creek"}, "marsh-creek-part", "index"),
        ({"POPFIT": "Portion", "WATERBODY": "Knapp Cr"}, "marsh-creek-part-knapp-cr", "index"),
        ({"POPFIT": "Multiple"}, "marsh-creek-and-neighbours", "group"),
        (
            {"POPFIT": "Multiple", "POPID": 1099, "POPULATIONNAME": "Two creeks"},
            "two-creeks",
            "group",
        ),
    ],
)
def test_a_part_or_a_group_never_passes_as_the_population(cells, population, kind):
    load = read(nosa(NOSAIJ=5, AGE4PROP=1, **cells))
    assert values(load, "spawners", "population") == [(population,)]
    assert values(load, "age_composition", "population") == [(population,)]
    assert values(load, "populations", "population", "kind") == [(population, kind)]


def test_a_year_surveyed_only_in_part_is_a_gap_in_the_whole_series():
    load = read(nosa(2019, NOSAIJ=5, POPFIT="Portion"), nosa(NOSAIJ=50))
    assert values(load, "spawners", "population", "year", "natural_spawners", "part_of") == [
        ("marsh-creek", 2020, 50, None),
        ("marsh-creek-part", 2019, 5, "marsh-creek"),
    ]
    assert warned(load, "Only part was surveyed in 2019")


def test_an_empty_popfit_follows_the_other_rows_and_is_never_guessed_between_two():
    part, unscoped = {"POPFIT": "Portion"}, {"POPFIT": ""}
    load = read(nosa(2019, NOSAIJ=5, **part), nosa(NOSAIJ=6, **unscoped))
    assert set(values(load, "spawners", "population")) == {("marsh-creek-part",)}
    load = read(nosa(2018, NOSAIJ=50), nosa(2019, NOSAIJ=5, **part), nosa(NOSAIJ=6, **unscoped))
    assert (2020,) not in values(load, "spawners", "year")
    assert sum(notices(load, "skipped").values()) == 1


@pytest.mark.parametrize(
    ("cells", "series"),
    [
        ({"COMMENTS": "Strays were found with PIT tags."}, "survey"),
        ({"PROTMETHNAME": "Redd counts expanded with DABOM"}, "survey"),
        ({"ESTIMATETYPE": "Escapement"}, "escapement"),
        ({"ESTIMATETYPE": "Escapement", "PROTMETHNAME": "PIT tag based escapement"}, "pit-model"),
        ({"METACOMMENTS": "STADEM and DABOM"}, "pit-model"),
        ({"PROTMETHURL": "https://example.org/Document/Protocol/Details/230"}, "genetic"),
        ({"PROTMETHURL": "https://example.org/Document/Protocol/Details/2301"}, "survey"),
    ],
)
def test_each_method_is_a_series(cells, series):
    assert values(read(nosa(NOSAIJ=5, **cells)), "spawners", "series") == [(series,)]


def test_a_null_record_is_not_surveyed_and_yields_to_an_estimate():
    null = {"NULLRECORD": "Yes", "NOSAIJ": 0, "METHODNUMBER": 0}
    load = read(nosa(2019, **null), nosa(**null), nosa(NOSAIJ=7))
    assert values(load, "spawners", "year", "natural_spawners", "surveyed") == [
        (2019, None, False),
        (2020, 7, True),
    ]


def test_ages_and_broodstock():
    ages = {"AGE3PROP": 0.1, "AGE4PROP": 0.9, "AGE5PROP": 0}
    load = read(nosa(NOSAIJ=7, NOBROODSTOCKREMOVED=3, **ages), nosa(2019, NOSAIJ=7, AGE4PROP=0))
    assert values(load, "age_composition", "year", "age", "share") == [
        (2020, 3, 0.1),
        (2020, 4, 0.9),
        (2020, 5, 0),
    ]
    assert (2020, 3) in values(load, "spawners", "year", "broodstock_taken")


# Enough sound rows for two bad ones to be few.
EARLIER = [nosa(year, NOSAIJ=9) for year in range(1990, 2010)]


def test_a_bad_cell_or_row_is_reported_with_its_place_and_the_rest_loads():
    rows = nosa(2018, NOSAIJ=1), nosa(2019, NOSAIJ=2, PHOSIJ=45), nosa(20, NOSAIJ=3), nosa(NOSAIJ=4)
    load = read(*rows, *EARLIER)
    assert values(load, "spawners", "natural_spawners") == [(1,), (2,), (4,), *[(9,)] * 20]
    assert {(n.kind, n.source_line, n.source_column) for n in load.notices} == {
        ("warning", 3, "PHOSIJ"),
        ("warning", 4, "SPAWNINGYEAR"),
    }


def test_one_impossible_age_share_costs_the_years_ages_but_not_its_count():
    load = read(nosa(NOSAIJ=7, AGE3PROP=0.5, AGE4PROP=99.5), *EARLIER)
    assert values(load, "spawners", "natural_spawners") == [(7,), *[(9,)] * 20]
    assert "age_composition" not in load.frames


def test_a_file_that_is_mostly_faulty_is_refused():
    with pytest.raises(DataError, match="line 2, column 'NOSAIJ'"):
        read(nosa(2018, NOSAIJ=-1), nosa(2019, NOSAIJ=-2), nosa(NOSAIJ=4))


ROWS = st.builds(
    nosa,
    year=st.integers(2019, 2020),
    NOSAIJ=st.sampled_from([10, 20]),
    TSAIJ=st.sampled_from(["", 25]),
    POPFIT=st.sampled_from(["Same", "Same", "Portion", "Multiple"]),
    BESTVALUE=st.sampled_from(["Yes", "No", ""]),
    CONTACTAGENCY=st.sampled_from(["Agency A", "Agency B"]),
    METHODNUMBER=st.integers(1, 2),
)


@given(st.lists(ROWS, min_size=1, max_size=6), st.randoms(use_true_random=False))
def test_the_choice_is_one_per_year_and_agency_whatever_the_order_of_rows(rows, random):
    shuffled = random.sample(rows, len(rows))
    first, second = (
        values(read(*order), "spawners", "population", "year", "agency", *FIGURES)
        for order in (rows, shuffled)
    )
    assert first == second
    assert len({row[:3] for row in first}) == len(first)


@given(st.sampled_from([*nosa(), "PHOSIJ", "AGE4PROP", "DATASETVERSION"]), st.text(max_size=12))
def test_no_cell_can_make_the_other_rows_unusable(heading, text):
    odd = nosa(2018, NOSAIJ=1) | {heading: text.replace("\0", "")}
    load = read(nosa(2019, NOSAIJ=2), odd, nosa(NOSAIJ=3), *EARLIER)
    assert {(2019, 2), (2020, 3)} <= set(values(load, "spawners", "year", "natural_spawners"))


def test_one_bad_cell_does_not_cost_even_a_short_export():
    load = read(nosa(2019, NOSAIJ=100), nosa(2020, NOSAIJ=120, PHOSIJ=40))
    assert values(load, "spawners", "year", "natural_spawners") == [(2019, 100), (2020, 120)]
    assert warned(load, "'40' is impossible")


@pytest.mark.parametrize(
    ("notes", "share"),
    [
        ("Sites monitor an estimated 25.0% of habitat. Expanded for unmonitored habitat.", 0.25),
        ("Expanded from 12.5% of the spawning habitat.", 0.125),
        ("Expanded to account for the 20% of the habitat that is not surveyed.", None),
        ("Redds are expanded to fish. Surveys cover 95% of the habitat.", None),
        ("Surveys cover 95% of the habitat, and are not expanded for other habitat.", None),
    ],
)
def test_an_expansion_is_kept_only_with_the_share_that_was_counted(notes, share):
    load = read(nosa(NOSAIJ=80, POPFITNOTES=notes, DATASTATUS="Draft"))
    assert values(load, "spawners", "draft", "expanded_from") == [(True, share)]


def test_limits_follow_the_jack_rule_of_the_count():
    limits = {"NOSAIJLOWERLIMIT": 60, "NOSAIJUPPERLIMIT": 99}
    limits |= {"NOSAEJLOWERLIMIT": 50, "NOSAEJUPPERLIMIT": 90}
    load = read(nosa(2018, NOSAIJ=80, NOSAEJ=70, **limits), nosa(2019, NOSAEJ=70, **limits))
    assert values(load, "spawners", "natural_lower", "natural_upper") == [(50, 90), (50, 90)]
