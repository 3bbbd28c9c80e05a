import shutil
from datetime import date
from itertools import permutations

import pytest

from tests.support import SPS, add_synthetic, query

KEY = {"esu": "snake-spsu", "population": "marsh-creek", "year": 2010}
MARSH = "FROM spawners WHERE population = 'marsh-creek'"


def test_precedence_does_not_depend_on_the_order_of_loading(db, tmp_path):
    editions = [
        ("agency", date(2014, 12, 31), {"total_spawners": 1.0, "broodstock_taken": 7.0}),
        ("agency", date(2019, 12, 31), {"total_spawners": 2.0, "fraction_wild": 0.5}),
        ("typed", date(2010, 12, 31), {"total_spawners": 30.0}),
    ]
    for order in permutations(editions):
        copy = shutil.copy(db, tmp_path / "copy.duckdb")
        for authority, edition, values in order:
            add_synthetic(copy, authority, edition, spawners=[KEY | values])
        assert query(copy, f"SELECT natural_spawners, broodstock_taken {MARSH}") == [
            {"natural_spawners": 15, "broodstock_taken": 7}
        ]


def test_a_reported_natural_count_goes_stale_with_its_total(db):
    reported = {"total_spawners": 100.0, "natural_spawners": 81.0, "fraction_wild": 0.8}
    add_synthetic(db, "agency", spawners=[KEY | reported])
    add_synthetic(db, spawners=[KEY | {"total_spawners": 50.0}])
    assert query(db, f"SELECT natural_spawners {MARSH}") == [{"natural_spawners": 40}]


def test_not_surveyed_withdraws_an_older_count(db):
    add_synthetic(db, "agency", spawners=[KEY | {"total_spawners": 0.0, "surveyed": True}])
    add_synthetic(db, spawners=[KEY | {"surveyed": False}])
    assert query(db, f"SELECT total_spawners, surveyed {MARSH}") == [
        {"total_spawners": None, "surveyed": False}
    ]


def test_a_years_ages_are_replaced_together(db):
    for shares in ({3: 0.2, 4: 0.8}, {4: 0.5, 5: 0.5}):
        add_synthetic(db, age_composition=[KEY | {"age": a, "share": s} for a, s in shares.items()])
    ages = query(db, "SELECT age FROM age_composition WHERE year = 2010 ORDER BY age")
    assert ages == [{"age": 4}, {"age": 5}]


def test_the_longest_series_is_used_unless_the_user_names_another(db, salmon, tmp_path):
    survey = [KEY | {"year": year, "series": "survey", "total_spawners": 1.0} for year in (1, 2)]
    add_synthetic(db, spawners=[*survey, KEY | {"series": "pit-model", "total_spawners": 9.0}])
    ask = ("sql", f"SELECT DISTINCT series {MARSH}", "--format", "json")
    assert salmon(*ask).json == [{"series": "survey"}]
    settings = '[series.spawners]\n"*" = "survey"\n"snake-spsu/marsh-creek" = "pit-model"'
    (tmp_path / "salmon.toml").write_text(settings)
    assert salmon(*ask).json == [{"series": "pit-model"}]
    salmon("ingest")
    assert query(db, f"SELECT DISTINCT series {MARSH}") == [{"series": "pit-model"}]


def test_as_of_shows_the_earlier_value(db, salmon):
    first = add_synthetic(db, spawners=[KEY | {"total_spawners": 1.0}])
    add_synthetic(db, spawners=[KEY | {"total_spawners": 2.0}])
    ask = ("sql", f"SELECT total_spawners {MARSH}", "--format", "json")
    assert salmon(*ask, "--as-of", first).json == [{"total_spawners": 1}]
    assert salmon(*ask).json == [{"total_spawners": 2}]
    assert salmon(*ask, "--as-of", 999).status == 2


@pytest.mark.agency
def test_sps_download(warehouse_with):
    db = warehouse_with(SPS)
    marsh = query(
        db, f"SELECT total_spawners, nmfs_popid {MARSH} AND year IN (1999, 2014) ORDER BY year"
    )
    assert [tuple(row.values()) for row in marsh] == [(0, 78), (861, 78)]
    count = "SELECT count(DISTINCT population) AS n FROM spawners WHERE esu = ? AND kind = ?"
    assert query(db, count, "snake-spsu", "population") == [{"n": 26}]


def test_natural_spawners_never_exceed_the_total_beside_them(db):
    add_synthetic(db, "agency", spawners=[KEY | {"total_spawners": 100.0, "fraction_wild": 0.5}])
    ask = f"SELECT total_spawners, natural_spawners, fraction_wild {MARSH}"
    for natural, expected in ((80.0, (100, 80, 0.8)), (300.0, (None, 300, None))):
        add_synthetic(db, spawners=[KEY | {"natural_spawners": natural}])
        assert tuple(query(db, ask)[0].values()) == expected


def test_years_left_on_an_older_scale_are_flagged(db, salmon):
    for edition, years, count in (
        (2010, range(2000, 2006), 100.0),
        (2020, range(2002, 2009), 400.0),
    ):
        rows = [KEY | {"year": year, "total_spawners": count} for year in years]
        add_synthetic(db, "agency", date(edition, 1, 1), spawners=rows)
    notes = salmon("analyze", "abundance", "--esu", "snake-spsu").err
    assert "Counts for 2000-2001 come from an older edition" in notes and "about 4." in notes


@pytest.mark.parametrize(
    ("newer", "expected"),
    [
        ({"broodstock_taken": 3.0, "draft": False}, (80, True, 0.25, 60, 110)),
        ({"natural_spawners": 80.0, "draft": False}, (80, False, None, None, None)),
        ({"total_spawners": 50.0}, (40, None, None, None, None)),
        ({"fraction_wild": 0.5}, (50, True, 0.25, None, None)),
        ({"surveyed": False}, (None,) * 5),
    ],
)
def test_caveats_are_those_of_the_edition_whose_count_is_in_use(db, newer, expected):
    caveats = {"draft": True, "expanded_from": 0.25, "natural_lower": 60.0, "natural_upper": 110.0}
    counts = {"total_spawners": 100.0, "natural_spawners": 80.0, "fraction_wild": 0.8}
    add_synthetic(db, "agency", spawners=[KEY | counts | caveats])
    add_synthetic(db, spawners=[KEY | newer])
    (row,) = query(db, f"SELECT natural_spawners, {', '.join(caveats)} {MARSH}")
    assert tuple(row.values()) == expected
