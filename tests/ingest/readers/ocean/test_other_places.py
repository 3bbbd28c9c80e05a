"""A value from another place never joins a named station's series. All made up."""

import pytest

from salmon.errors import DataError
from salmon.notice_codes import Code
from tests.ingest.reading import read

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TYPED = "Year,Month,SST{}\n2021,1,9.25{}\n"
ERDDAP = "time,sst{}\n2021-01-01T00:00:00Z,9.25{}\n"


def indicators(text):
    return set(read(text).frames["ocean_indices"]["indicator"])


def january(salmon):
    sql = "SELECT indicator, value FROM ocean_indices WHERE year = 2022 AND month = 1 ORDER BY 1"
    return salmon("sql", sql).out.split()[4:]


@pytest.mark.parametrize("order", [1, -1])
def test_a_grid_cell_leaves_the_buoy_alone(load_cases, salmon, order):
    load_cases(*["identity/h-buoy", "identity/h-grid"][::order])
    assert january(salmon) == ["sst", "11.25", "sst-52n-130w", "9.25"]


def test_a_mapping_does_not_hide_the_place(load_cases, salmon, tmp_path):
    load_cases("identity/h-buoy")
    (tmp_path / "salmon.toml").write_text(
        '[mappings.grid]\nkind = "ocean-indices"\nconstants = { indicator = "sst" }\n'
        'columns = { year = "yy", month = "mm", value = "tt" }\n'
    )
    (tmp_path / "grid.csv").write_text("yy,mm,tt,lat,lon\n2022,1,9.25,52,230\n")
    salmon("ingest", "grid.csv")
    assert january(salmon) == ["sst", "11.25", "sst-52n-130w", "9.25"]


@pytest.mark.parametrize("layout", [TYPED, ERDDAP])
@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("lat,lon", "52,230", "sst-52n-130w"),
        ("Lat (°N),Longitude (0-360)", "52,230", "sst-52n-130w"),
        ("decimalLatitude,lng", "52,-130", "sst-52n-130w"),
        ("lat_dd,Lon (W)", "52,150", "sst-52n-150w"),
        ("y,x", "52,-130", "sst-52n-130w"),
        ("Position", "52N 130W", "sst-52n-130w"),
        ("Station", "46029", "sst-46029"),
        ("Station", "46050", "sst"),
        ("lat,lon", "44.65,235.47", "sst"),
    ],
)
def test_columns_give_the_place(layout, headings, cells, expected):
    text = layout.format(f",{headings}", f",{cells}")
    assert indicators(text) == {expected}
    assert Code.COLUMN_NOT_READ not in {notice.code for notice in read(text).notices}


@pytest.mark.parametrize("layout", [TYPED, ERDDAP])
@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("SST at 52N 130W", "sst-52n-130w"),
        ("52°30'N 130°15'W", "sst-52-5n-130-25w"),
        ("lat=52 lon=230", "sst-52n-130w"),
        ("Latitude: 52; Longitude: -130", "sst-52n-130w"),
        ("Grid cell (52.0, -130.0)", "sst-52n-130w"),
        ("52N 130W to compare with buoy 46050", "sst-52n-130w"),
        ("40N-50N 120W-130W", "sst-unstated"),
        ("Monthly ERSST", "sst-unstated"),
        ("Temperature off Neah Bay", "sst-neah-bay"),
        ("Buoy 51001", "sst-51001"),
        ("Buoy 46050", "sst"),
        ("Temperature at Stonewall Bank", "sst"),
        ("Monthly means", "sst"),
    ],
)
def test_a_title_gives_the_place(layout, title, expected):
    assert indicators(f'"{title}"\n{layout.format("", "")}') == {expected}


def test_a_blank_place_below_a_grid_cell_is_not_the_buoy():
    typed = TYPED.format(",lat,lon", ",52,230") + "2021,2,9.5,,\n"
    erddap = ERDDAP.format(",lat,lon", ",52,230") + "2021-02-01T00:00:00Z,9.5,,\n"
    assert indicators(typed) == indicators(erddap) == {"sst-52n-130w", "sst-unstated"}


def test_only_an_index_of_one_place_is_kept_apart():
    text = "Year,Month,Lat,Lon,Upwelling,PDO\n2021,1,48,-125,-99,1\n2021,1,45,-125,-20,\n"
    assert set(read(text).frames["ocean_indices"].select("indicator", "value").rows()) == {
        ("upwelling-48n-125w", -99),
        ("upwelling", -20),
        ("pdo", 1),
    }


def test_temperatures_in_the_layouts_of_upwelling_are_not_upwelling():
    assert indicators(f"SST\nLat,Lon,Year,{MONTHS}\n45,235,2021{',9.5' * 12}\n") == {"sst-45n-125w"}
    with pytest.raises(DataError, match="which index"):
        read("SST\nyear,month,45N\n2021,1,9.5\n")
