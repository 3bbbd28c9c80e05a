"""Daily counts as the Fish Passage Center and the Corps of Engineers give them. All made up."""

from datetime import date, timedelta

import polars as pl
import pytest

from salmon.errors import DataError
from salmon.notice_codes import Code
from salmon.warehouse import open_warehouse
from tests.ingest.reading import read, warned_columns

FPC = "Dam,Date,ChinookAdult,ChinookJack,CohoAdult,Steelhead,UnclippedSteelhead,Sockeye,Lamprey\n"
CORPS = "Date,All Chinook,Adult Chinook,Jack Chinook\n"
ROWS = "5/13/2024,11,10,1\n5/14/2024,22,20,2\n"


def season(year, counts, first=(3, 1), last=(11, 30)):
    start = date(year, *first)
    days = (start + timedelta(at) for at in range((date(year, *last) - start).days + 1))
    return "".join(f"BON,{day:%m/%d/%Y},{counts}\n" for day in days)


def chinook(text):
    frame = read(text).frames["dam_daily"].filter(species="chinook")
    return frame.select("dam", "adults", "jacks").rows()


def codes(load):
    return {notice.code for notice in load.notices if notice.kind == "warning"}


@pytest.fixture
def totals(load_cases, salmon, tmp_path):
    def loaded(text=None):
        if text:
            path = tmp_path / "counts.csv"
            path.write_text(text)
            salmon("ingest", path)
        with open_warehouse(tmp_path / "salmon.duckdb") as warehouse:
            rows = warehouse.rows(
                "SELECT year, species, origin, sum(adults) AS adults, sum(jacks) AS jacks "
                "FROM dam_counts WHERE dam = 'BON' GROUP BY ALL"
            )
        return {(r["year"], r["species"], r["origin"]): (r["adults"], r["jacks"]) for r in rows}

    return loaded


@pytest.mark.parametrize("case", ["identity/g-daily", "identity/g-dam-in-title"])
def test_the_dam_is_in_a_column_or_a_title(load_cases, totals, case):
    load_cases(case)
    assert totals() == {
        (2024, "chinook", "all"): (750, 75),
        (2024, "steelhead", "all"): (25, None),
        (2024, "steelhead", "wild"): (5, None),
    }


@pytest.mark.parametrize(
    ("text", "credited"),
    [
        (FPC + "BON,5/13/2024,1,1,1,1,1,1,1\n", "Fish Passage Center"),
        (f"Bonneville\n{CORPS}{ROWS}", "U.S. Army Corps"),
        (f"Bonneville\n{CORPS}{ROWS}From the Corps, by way of fpc.org\n", "Fish Passage Center"),
        ("Project,Date,All Steelhead\nBON,5/13/2024,4\n", "U.S. Army Corps"),
        ("Project,Date,Chin\nBON,5/13/2024,4\n", "Columbia River DART"),
        ("Dam,Date,Chinook\nBON,5/13/2024,4\n", "None"),
    ],
)
def test_the_publisher_is_credited(text, credited):
    assert str(read(text).citation).startswith(credited)


def test_zeros_before_a_species_was_first_counted_are_missing(totals):
    found = totals(
        FPC
        + season(1960, "0,0,0,0,0,0,0")
        + season(1970, "10,0,0,4,0,0,1")
        + season(1995, "10,1,2,4,1,0,0")
        + season(1996, "10,1,0,4,0,0,0")
    )
    assert {key[1:]: value for key, value in found.items() if key[0] == 1970} == {
        ("chinook", "all"): (2750, None),
        ("steelhead", "all"): (1100, None),
        ("sockeye", "all"): (0, None),
        ("lamprey", "all"): (275, None),
    }
    assert found[1996, "coho", "all"] == (0, None)
    assert (1996, "steelhead", "wild") not in found
    assert (1995, "lamprey", "all") not in found
    assert min(found)[0] == 1970


def test_zeros_in_a_few_days_do_not_make_a_species_counted(totals):
    assert totals(FPC + season(1970, "10,0,0,4,0,0,0", (5, 1), (5, 3))) == {
        (1970, "chinook", "all"): (30, None),
        (1970, "steelhead", "all"): (12, None),
        (1970, "sockeye", "all"): (0, None),
    }


def test_counting_may_begin_within_a_year():
    load = read(
        FPC
        + season(1993, "50,0,0,40,0,0,0")
        + season(1994, "50,0,0,40,0,0,0", last=(6, 30))
        + season(1994, "50,5,1,40,9,0,200", first=(7, 1))
    )
    june = load.frames["dam_daily"].filter(pl.col("date") == date(1994, 6, 30))
    assert set(june.select("species", "origin", "adults", "jacks").rows()) == {
        ("chinook", "all", 50, None),
        ("steelhead", "all", 40, None),
        ("steelhead", "wild", None, None),
        ("sockeye", "all", 0, None),
        ("coho", "all", 0, None),
        ("lamprey", "all", None, None),
    }


@pytest.mark.parametrize("cell", ["", "NA"])
def test_a_blank_beside_written_zeros_is_missing(cell):
    text = f"Dam,Date,ChinookAdult,ChinookJack\nBON,5/1/2024,{cell},1\nBON,5/2/2024,20,"
    assert chinook(f"{text}0\n") == [("BON", None, 1), ("BON", 20, 0)]
    assert chinook(f"{text}2\n") == [("BON", 0, 1), ("BON", 20, 2)]
    assert Code.DOUBTFUL_ZERO in codes(read(f"{text}2\n"))


def test_wholes_and_parts_give_or_check_each_other():
    load = read(
        "Dam,Date,All Chinook,Jack Chinook,Clipped Steelhead,Unclipped Steelhead,All Coho\n"
        "BON,5/13/2024,11,1,7,2,5\n"
    )
    assert load.frames["dam_daily"]["adults"].to_list() == [10, 9, 2]
    assert warned_columns(load) == ["All Coho"]
    assert codes(read(f"Bonneville\n{CORPS}{ROWS}")) == {Code.PARTIAL_SEASON}
    assert Code.FIGURES_DISAGREE in codes(read(f"Bonneville\n{CORPS}5/13/2024,19,10,1\n"))


@pytest.mark.parametrize(
    "total", ["Total,,", "BON,Total,", "BON,,", ",,", "BON,2024 YTD,", "Total,5/14/2024,"]
)
def test_totals_are_not_days(total):
    text = (
        f"Dam,Date,ChinookAdult,ChinookJack\nBON,5/13/2024,10,1\nLGR,5/13/2024,20,2\n{total}30,3\n"
    )
    assert chinook(text) == [("BON", 10, 1), ("LWG", 20, 2)]


@pytest.mark.parametrize(
    "second",
    [
        f"McNary Dam\n{CORPS}5/13/2024,33,30,3\n",
        "McNary\n5/13/2024,33,30,3\n",
        f"Project:,McNary\n{CORPS}5/13/2024,33,30,3\n",
        "Counts at McNary\nDate,Jack Chinook,Adult Chinook\n5/13/2024,3,30\n",
    ],
)
def test_each_title_gives_the_dam_of_the_rows_below_it(second):
    assert chinook(f"John Day\n{CORPS}{ROWS}Total,33,30,3\n\n{second}") == [
        ("JDA", 10, 1),
        ("JDA", 20, 2),
        ("MCN", 30, 3),
    ]


@pytest.mark.parametrize("dams", ["Location", "Project"])
def test_ladders_are_added_only_when_all_are_there(dams):
    text = (
        f"{dams},Ladder,CountDate,AdultChinook,JackChinook\n"
        "Bonneville,Bradford Island,5/13/2024,10,1\nBonneville,Washington Shore,5/13/2024,20,2\n"
        "Bonneville,Bradford Island,5/14/2024,7,1\n"
        "Bonneville,Bradford Island,5/15/2024,4,1\nBonneville,Total,5/15/2024,9,2\n"
        "Lower Granite,South,5/13/2024,5,1\n"
    )
    assert chinook(text) == [("BON", 30, 3), ("BON", 9, 2), ("LWG", 5, 1)]
    assert any("left out" in notice.message for notice in read(text).notices)


def test_ladders_under_their_own_titles_are_added():
    text = f"The Dalles, East Ladder\n{CORPS}{ROWS}The Dalles, North Ladder\n{CORPS}{ROWS}"
    assert chinook(text) == [("TDA", 20, 2), ("TDA", 40, 4)]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (f"Bonneville\nWashington Shore\n{CORPS}{ROWS}", "whole of Bonneville"),
        ("Dam,Date,Chinook\nBonneville (Bradford Island),5/13/2024,4\n", "whole of Bonneville"),
        ("North ladder\nProject,Date,Chin\nJDA,5/13/2024,4\n", "whole of John Day"),
        ("Dam,Date,Hour,Chinook\nBON,5/13/2024,5,4\nBON,5/13/2024,6,4\n", "has this day too"),
        (f"Lower Granite smolts\n{CORPS}{ROWS}", "says 'smolts'"),
        (f"Bonneville, cumulative\n{CORPS}{ROWS}", "says 'cumulative'"),
        (f"Bonneville and McNary\n{CORPS}{ROWS}", "one dam"),
        (f"Bonneville\n{CORPS}{ROWS}Foster Dam\n{CORPS}6/1/2024,2,1,1\n", "one dam"),
        (f"John Day River\n{CORPS}{ROWS}", "needs the column"),
        (f"Bonneville Hatchery\n{CORPS}{ROWS}", "needs the column"),
        (f"Bonneville\nDate,Chinook,,\n,All,Adult,Jack\n{ROWS}", "two rows"),
    ],
)
def test_what_is_not_a_whole_dams_day_is_refused(text, problem):
    with pytest.raises(DataError, match=problem):
        read(text)


def test_a_typed_year_with_the_day_of_its_count_stays_typed():
    assert read("Dam,Year,Date,Chinook\nBON,2023,11/15/2023,900\n").format == "typed"
