import json
import math
import re
from importlib.resources import files
from itertools import combinations, product
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmon.config import Config
from salmon.errors import ConfigError
from salmon.pipeline import Study
from salmon.reports.charts import GOAL, PALE, geometry
from salmon.reports.charts.maps import Grade, Map, Place, Sheet, render_map
from salmon.reports.charts.shapes import INK, width_of
from salmon.reports.places import esu_map, unplaced
from salmon.warehouse import open_warehouse

GRADES = [Grade("low", GOAL), Grade("middling", 1), Grade("high", PALE), Grade("unknown", None)]
SQUARE = [[-116, 44], [-115, 44], [-115, 45], [-116, 45], [-116, 44]]
HOLE = [[-115.9, 44.1], [-115.1, 44.1], [-115.1, 44.9], [-115.9, 44.9], [-115.9, 44.1]]
# About the reach of its Chinook populations.
PUGET_SOUND = [(-123.56, 48.05), (-122.0, 48.9), (-121.2, 48.0), (-121.9, 47.0), (-122.7, 47.0)]


@pytest.fixture
def study_of(warehouse_with, tmp_path):
    opened = []

    def study(esu, outlines=None, **settings):
        if outlines is not None:
            content = outlines if isinstance(outlines, str) else json.dumps(outlines)
            (tmp_path / "synthetic.geojson").write_text(content)
            settings["report"] = {"outlines": "synthetic.geojson"}
        config = Config(settings, tmp_path / "salmon.toml")
        opened.append(open_warehouse(warehouse_with(), config=config))
        return Study(opened[-1].__enter__(), esu)

    yield study
    for warehouse in opened:
        warehouse.__exit__(None, None, None)


def whole_map(study, *size):
    grade_of = {population: (n % 4, 0.5) for n, population in enumerate(study.populations)}
    return esu_map(study, grade_of, GRADES, *size)


def words_of(drawing):
    return words_in(ElementTree.fromstring(render_map(drawing)))


def words_in(svg):
    """Each text with its left, top, right and bottom."""
    for element in svg.findall("{*}text"):
        width, y = width_of(element.text), float(element.get("y"))
        left = float(element.get("x")) - width / 2 * ("text-anchor" in element.attrib)
        yield element.text, (left, y - 6, left + width, y + 1)


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def assert_legible(drawing):
    """Returns the map as drawn."""
    svg = ElementTree.fromstring(render_map(drawing))
    spots = Sheet.of(drawing).spots
    radii = [2.8 if drawing.grades[place.grade].style is None else 4.3 for place in drawing.places]
    for (a, radius), (b, other) in combinations(zip(spots, radii, strict=True), 2):
        assert math.dist(a, b) > radius + other
    marks = [(x - 3, y - 3, x + 3, y + 3) for x, y in spots]
    words = [box for _, box in words_in(svg)]
    assert not [
        pair for pair in (*combinations(words, 2), *product(words, marks)) if overlap(*pair)
    ]
    for left, top, right, bottom in (*marks, *words):
        assert left >= 0 and top >= 0 and right <= drawing.width and bottom <= drawing.height
    for path in svg.findall("{*}path"):
        assert re.fullmatch(r"[MLHVhvlz\d. -]+", path.get("d"))
        for x, y in re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d")):
            assert 0 <= float(x) <= drawing.width and 0 <= float(y) <= drawing.height
    return svg


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def feature(rings=(SQUARE,), kind="Polygon", **properties):
    geometry = {"type": kind, "coordinates": list(rings)}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.mark.parametrize("size", [(262, 210), (504, 330), (200, 150)])
@pytest.mark.parametrize("esu", ["snake-spsu", "snake-fall", "mc-steelhead", "uc-spring"])
def test_no_word_or_mark_hides_another_or_leaves_the_map(study_of, esu, size):
    assert_legible(whole_map(study_of(esu), *size))


points = st.tuples(st.floats(-125, -112), st.floats(42, 49)) | st.just((-116.0, 45.0))


@given(st.lists(points, min_size=1, max_size=12))
def test_any_places_are_legible_and_keep_their_legend(spots):
    drawing = Map([Place(f"Creek {n}", *at, n % 4) for n, at in enumerate(spots)], GRADES)
    svg = assert_legible(drawing)
    assert {grade.label for grade in GRADES} <= {words for words, _ in words_in(svg)}


def test_the_snake_map_names_its_states_rivers_and_dam_but_not_its_many_places(study_of):
    drawing = whole_map(study_of("snake-spsu"))
    words = " ".join(words for words, _ in words_of(drawing))
    for name in ("IDAHO", "OREGON", "Snake River", "Salmon River", "Lower Granite Dam", "miles"):
        assert name in words
    assert "Creek" not in words and len(drawing.places) == 32
    assert drawing.places[0].link == "population-big-sheep-creek"


def map_of(spots, grades=GRADES, size=(227, 222)):
    places = [Place("", *at, n % len(grades)) for n, at in enumerate(spots)]
    return Map(places, grades, (), "", *size)


def wording(drawing):
    return " ".join(words for words, _ in words_in(assert_legible(drawing)))


@pytest.mark.parametrize(
    ("spots", "names"),
    [
        (PUGET_SOUND, ["Puget Sound", "Hood Canal", "Strait of Juan de Fuca", "WASHINGTON"]),
        ([(-122.86, 47.82), (-122.89, 47.99)], ["Puget Sound", "Hood Canal", "Juan de Fuca"]),
        ([(-124.64, 48.1)], ["Pacific Ocean", "Juan de Fuca", "VANCOUVER ISLAND", "20 miles"]),
        ([(-123.8, 45.9), (-124.4, 42.8)], ["Pacific Ocean", "Willamette River", "OREGON"]),
    ],
)
def test_a_coastal_map_names_its_waters(spots, names):
    words = wording(map_of(spots))
    assert [name for name in names if name not in words] == []


def test_a_map_of_the_whole_region_names_no_inlet():
    words = wording(map_of([(-124.6, 48.1), (-114.9, 44.1)], size=(504, 230)))
    assert "Pacific Ocean" in words and "Puget" not in words


@pytest.mark.parametrize(
    ("longitude", "latitude", "is_water"),
    [
        pytest.param(-122.45, 47.75, True, id="Puget Sound"),
        pytest.param(-122.96, 47.59, True, id="Hood Canal"),
        pytest.param(-123.75, 48.22, True, id="Strait of Juan de Fuca"),
        pytest.param(-124.3, 44.6, True, id="off Newport"),
        pytest.param(-122.75, 47.55, False, id="Kitsap Peninsula"),
        pytest.param(-122.7, 47.155, False, id="Anderson Island"),
        pytest.param(-124.0, 48.7, False, id="Vancouver Island"),
    ],
)
def test_the_base_map_tells_sea_from_land(longitude, latitude, is_water):
    base = json.loads((files("salmon.reports.charts") / "basemap.json").read_text())
    shores = geometry.crossings([np.reshape(ring, (-1, 2)) for ring in base["water"]], latitude)
    assert (shores < longitude).sum() % 2 == is_water


def test_the_legend_does_not_cover_the_san_juan_islands():
    # Only the northwest corner is free of marks.
    drawing = map_of([*PUGET_SOUND, (-123.5, 47.1), (-121.2, 47.1), (-121.2, 48.8)])
    (top,) = (box[1] for words, box in words_of(drawing) if words == "low")
    assert top > 205


@pytest.mark.parametrize(("style", "apart"), [(GOAL, 9.25), (None, 6.66)])
def test_two_runs_of_one_river_stand_side_by_side(style, apart):
    drawing = map_of([(-121.66, 45.52)] * 2, [Grade("", style)])
    spring, fall = Sheet.of(drawing).spots
    assert math.dist(spring, fall) == pytest.approx(apart, abs=0.06)
    assert (spring + fall) / 2 == pytest.approx([227 / 2, 222 / 2], abs=0.01)


def test_crowded_places_all_keep_their_names_by_leaders():
    crowd = [(-122.7, 46.1), (-122.5, 46.0), (-122.8, 45.9), (-122.3, 45.9), (-122.5, 45.8)]
    spots = [*crowd, (-124.6, 48.1), (-114.9, 44.1)]
    names = [f"Lower Columbia run {n}" for n in range(len(spots))]
    places = [Place(name, *at) for name, at in zip(names, spots, strict=True)]
    drawing = Map(places, [Grade("", 0)], width=504, height=230)
    words = wording(drawing)
    assert [name for name in names if name not in words] == []
    assert f'stroke="{INK}" stroke-width="0.4"' in render_map(drawing)


def test_a_few_places_are_named_as_typed():
    drawing = Map([Place("<A> & B", -120, 47)], GRADES)
    assert {"<A> & B", "WASHINGTON"} <= {words for words, _ in words_of(drawing)}


def test_distances_are_true_in_both_directions_and_agree_with_the_scale_bar():
    east = 1 / math.cos(math.radians(45.5))
    corners = [(-118, 45), (-118, 46), (-118 + east, 45)]
    drawing = Map([Place("", *at) for at in corners], GRADES)
    origin, north, right = Sheet.of(drawing).spots
    assert right[0] - origin[0] == pytest.approx(origin[1] - north[1], rel=1e-3)
    svg = render_map(drawing)
    length, miles = re.search(r"v2\.5h([\d.]+)v-2\.5", svg)[1], re.search(r">(\d+) miles", svg)[1]
    # A degree of latitude is 111.1 km here.
    degree = (origin[1] - north[1]) * int(miles) / float(length)
    assert degree == pytest.approx(111.1 / 1.609, rel=0.01)


def test_the_legend_takes_a_strip_when_every_corner_has_a_point():
    corners = [(x, y) for x in (-121, -115) for y in (44, 47.3)]
    drawing = Map([Place("", *at) for at in corners], GRADES)
    tops = {box[1] for words, box in words_of(drawing) if words in ("low", "unknown")}
    assert len(tops) == 1 and tops.pop() > Sheet.of(drawing).spots[:, 1].max()


def test_grades_differ_in_shape_even_with_one_color():
    grades = [*(Grade("", 0) for _ in range(5)), Grade("", None)]
    marks = {render_map(Map([Place("", -118, 45, n)], grades)) for n in range(5)}
    assert len(marks) == 5


def test_a_place_beyond_the_base_map_gets_no_false_coast():
    drawing = Map([Place("Far Creek", -150, 61)], [Grade("", 0)])
    assert [words for words, _ in words_of(drawing)] == ["Far Creek", "20 miles"]


def test_clipping_cuts_at_the_edge_and_does_not_join_what_left_the_box():
    size = np.array([10.0, 10.0])
    line = np.array([(-5, 5), (5, 5), (5, 15), (8, 5)], dtype=float)
    first, second = geometry.clipped_line(line, size)
    assert first.tolist() == [[0, 5], [5, 5], [5, 10]] and second.tolist() == [[6.5, 10], [8, 5]]
    ring = np.array([(-5, -5), (5, -5), (5, 4), (-5, 4)], dtype=float)
    assert geometry.area(geometry.clipped_ring(ring, size)) == 20


def test_an_esu_with_no_locations_has_no_map(study_of):
    study = study_of("john-day")
    assert whole_map(study) is None
    assert unplaced(study, study.populations) == list(study.populations)
    assert unplaced(study_of("snake-spsu"), ["marsh-creek", "aggregate"]) == ["aggregate"]


def test_a_dam_can_be_placed_in_the_settings(study_of):
    study = study_of("uc-spring", dams={"TUM": {"location": {"latitude": 47, "longitude": -121}}})
    assert Place("Tumwater Dam", -121, 47) in whole_map(study).dams


def outlined(study):
    return [place.name for place in whole_map(study).places if place.outline]


@pytest.mark.parametrize(
    ("properties", "chinook", "steelhead"),
    [
        ({"NAME": "Lemhi River", "OBJECTID": 71, "id": 78}, True, True),
        ({"id": "lemhi-river"}, True, True),
        ({"name": "Lemhi River", "species": "Steelhead"}, False, True),
        ({"name": "Lemhi River", "esu": "snake-spsu"}, True, False),
        ({"name": "Lemhi River", "TRT_POPID": "SRLEM"}, True, False),
        ({"ictrt_code": "SRLEM-s"}, False, True),
    ],
)
def test_a_feature_is_matched_by_its_properties(study_of, properties, chinook, steelhead):
    outlines = collection(feature(**properties))
    assert outlined(study_of("snake-spsu", outlines)) == ["Lemhi River"] * chinook
    assert outlined(study_of("snake-steelhead", outlines)) == ["Lemhi River"] * steelhead


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_outlines_are_read_in_any_usual_encoding(study_of, tmp_path, encoding):
    outlines = collection(feature(name="Cañon Creek"))
    (tmp_path / "own.json").write_text(json.dumps(outlines, ensure_ascii=False), encoding)
    own = {"snake-spsu": {"marsh-creek": {"aliases": ["Cañon Creek"]}}}
    study = study_of("snake-spsu", report={"outlines": "own.json"}, populations=own)
    assert outlined(study) == ["Marsh Creek"]


def test_a_polygon_in_a_collection_of_shapes_is_an_outline(study_of):
    clipped = feature(name="Marsh Creek")
    parts = [{"type": "LineString", "coordinates": SQUARE}, clipped["geometry"]]
    clipped["geometry"] = {"type": "GeometryCollection", "geometries": parts}
    assert outlined(study_of("snake-spsu", collection(clipped))) == ["Marsh Creek"]


def test_an_nmfs_id_outranks_a_name(study_of):
    ours, other = feature(nmfs_popid=71.0), feature(nmfs_popid=9999, name="Marsh Creek")
    assert outlined(study_of("snake-spsu", collection(ours, other))) == ["Little Salmon River"]


def test_a_population_with_only_an_outline_gets_a_point_in_it_and_not_in_its_hole(study_of):
    islet = [[-114, 44], [-113.9, 44], [-114, 44.1], [-114, 44]]
    pieces = feature([[islet], [SQUARE, HOLE]], "MultiPolygon", name="North Fork John Day")
    study = study_of("john-day", collection(pieces))
    (place,) = whole_map(study).places
    off_middle = max(abs(place.longitude + 115.5), abs(place.latitude - 44.5))
    assert 0.4 < off_middle < 0.5
    areas = [geometry.area(np.array(ring)) for ring in place.outline]
    assert areas == pytest.approx([0.005, 1, -0.64])
    assert unplaced(study, ["north-fork-john-day"]) == []
    assert_legible(whole_map(study))


@pytest.mark.parametrize(
    ("outlines", "message"),
    [
        ("PK not json", "is not GeoJSON"),
        ("", "is empty"),
        ("\x00\x00'\n\x01\x02\x03\x04\x05\x06", "it is not a text file"),
        ('// mine\n{"type": "Feature"}', "just before '// mine' on line 1"),
        ('{"type": "Feature",\n"geometry": [', "it breaks off on line 2"),
        (collection(feature([[[None, 44], *SQUARE]])), "feature 1: one of its points lacks"),
        (collection(feature([[[math.inf, 44], *SQUARE]])), "feature 1: one of its points lacks"),
        (collection(feature([[["NA", 44], *SQUARE]])), "a number for its longitude"),
        ("[]", "is not a collection of GeoJSON features"),
        ({"type": "Topology"}, "is not a collection of GeoJSON features"),
        (collection(feature([-115, 44], "Point", name="Marsh Creek")), "holds no polygons"),
        (collection(feature([[1, 2, 3]], name="Marsh Creek")), "feature 1: its coordinates"),
        (collection(feature([[[5e5, 49e5], [6e5, 49e5], [6e5, 5e6]]])), "may be projected"),
        (collection(feature([[p[::-1] for p in SQUARE]])), "44 and -116 are not a western"),
        (collection(feature(HUC="Nowhere")), "no feature is a known population.*huc = Nowhere"),
    ],
)
def test_a_bad_file_of_outlines_is_explained(study_of, outlines, message):
    with pytest.raises(ConfigError, match=f"synthetic.geojson.*{message}"):
        whole_map(study_of("snake-spsu", outlines))


def test_a_missing_file_of_outlines_is_explained(study_of):
    with pytest.raises(ConfigError, match=r"report\.outlines: .*absent\.geojson is not a file"):
        whole_map(study_of("snake-spsu", report={"outlines": "absent.geojson"}))
