"""The outlines of populations, from the GeoJSON file that `[report] outlines` names."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from salmon.errors import ConfigError
from salmon.names import slug
from salmon.registry import Population, Registry
from salmon.reports.charts import geometry
from salmon.reports.charts.maps import Ring
from salmon.reports.charts.scales import Floats
from salmon.wording import listed

# The properties that can say which population a feature is. Any other may hold a row's number.
_NUMBERS = ("nmfs_popid", "nmfs_id")
_CODES = ("ictrt_code", "trt_popid", "trt_pop_id")
_NAMES = ("population", "id", "pop_name", "name")
_SAVE_AS = "Save it as GeoJSON in longitude and latitude (WGS 84, EPSG:4326)."

# Its outer ring, and then its holes.
Polygon = list[Floats]


@dataclass(frozen=True)
class Outline:
    """`inside` is the longitude and latitude of a point in its largest piece."""

    rings: tuple[Ring, ...]
    inside: tuple[float, float]


def read_outlines(path: Path, registry: Registry) -> dict[tuple[str, str], Outline]:
    """By ESU and population. Several features of one population make one outline."""
    pieces: dict[tuple[str, str], list[Polygon]] = {}
    unmatched = []
    for number, feature in enumerate(_features(path), 1):
        polygons = _polygons(feature.get("geometry"), f"{path}, feature {number}")
        properties = _properties(feature)
        populations = _populations(properties, registry) if polygons else []
        for population in populations:
            pieces.setdefault((population.esu, population.id), []).extend(polygons)
        if polygons and not populations:
            unmatched.append(properties)
    if not pieces:
        raise ConfigError(_nothing_matches(path, unmatched))
    return {key: _outline(polygons) for key, polygons in pieces.items()}


def _content(path: Path) -> Any:
    # It brings in every reader, which a report without outlines is spared.
    from salmon.ingest.tabular.decoding import decode

    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise ConfigError(f"Cannot read {path}: {error.strerror}.") from error
    if text is None:
        raise ConfigError(f"{path} is not GeoJSON, because it is not a text file. {_SAVE_AS}")
    if not text.strip():
        raise ConfigError(f"{path} is empty. {_SAVE_AS}")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise ConfigError(f"{path} is not GeoJSON: {_fault_in(error)}. {_SAVE_AS}") from error
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"{path} is not GeoJSON ({error}). {_SAVE_AS}") from error


def _fault_in(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return f"it breaks off on line {error.lineno}"
    found = rest.splitlines()[0][:30]
    return f"there is a mistake at or just before {found!r} on line {error.lineno}"


def _features(path: Path) -> list[dict[str, Any]]:
    content = _content(path)
    kind = content.get("type") if isinstance(content, dict) else None
    features = [content] if kind == "Feature" else kind and content.get("features")
    if not (isinstance(features, list) and all(isinstance(one, dict) for one in features)):
        raise ConfigError(f"{path} is not a collection of GeoJSON features. {_SAVE_AS}")
    return features


def _polygons(shape: Any, place: str) -> list[Polygon]:
    """Points and lines are passed over, and so is a polygon with no area."""
    # Clipping in a GIS often leaves a polygon in a collection with stray lines.
    if isinstance(shape, dict) and isinstance(parts := shape.get("geometries"), list):
        return [polygon for part in parts for polygon in _polygons(part, place)]
    if not isinstance(shape, dict) or shape.get("type") not in ("Polygon", "MultiPolygon"):
        return []
    try:
        given = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        polygons = [[_ring(ring) for ring in polygon] for polygon in given]
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise ConfigError(
            f"{place}: its coordinates are not rings of three or more points, each with a number "
            f"for its longitude and its latitude. {_SAVE_AS}"
        ) from error
    for ring in (ring for polygon in polygons for ring in polygon):
        if not np.isfinite(ring).all():
            raise ConfigError(f"{place}: one of its points lacks a longitude or a latitude.")
        for x, y in ring[~((ring >= (-180, -90)) & (ring <= (0, 90))).all(axis=1)][:1]:
            raise ConfigError(
                f"{place}: {x:,.10g} and {y:,.10g} are not a western longitude and a latitude. "
                f"The file may be projected, or have latitude first. {_SAVE_AS}"
            )
    return [_wound(polygon) for polygon in polygons if polygon and geometry.area(polygon[0])]


def _ring(positions: Any) -> Floats:
    ring = np.array([(x, y) for x, y, *_ in positions], dtype=float)
    if ring.ndim != 2 or len(ring) < 3:
        raise ValueError("A ring has three points or more.")
    return ring


def _wound(polygon: Polygon) -> Polygon:
    """Holes against their outline, as GeoJSON asks and many programs neglect."""
    return [
        ring if (geometry.area(ring) > 0) == (place == 0) else ring[::-1]
        for place, ring in enumerate(polygon)
    ]


def _properties(feature: Mapping[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    named = {"id": feature.get("id"), **(given if isinstance(given, dict) else {})}
    return {
        slug(key).replace("-", "_"): str(value).strip().removesuffix(".0")
        for key, value in named.items()
        if isinstance(value, str | int | float) and str(value).strip()
    }


def _populations(properties: Mapping[str, str], registry: Registry) -> list[Population]:
    """A number or a code outranks a name, which may serve for both Chinook and steelhead."""
    esus = list(registry.esus)
    if "esu" in properties:
        named = registry.find_esu(properties["esu"])
        esus = [named.id] if named else []
    elif "species" in properties:
        esus = [esu for esu in esus if registry.esus[esu].species in slug(properties["species"])]
    number = next((properties[key] for key in _NUMBERS if key in properties), "")
    for found in _candidates(properties, number, esus, registry):
        agreeing = [
            p for p in found if not (number and p.nmfs_popid) or str(p.nmfs_popid) == number
        ]
        if agreeing:
            return agreeing
    return []


def _candidates(
    properties: Mapping[str, str], number: str, esus: list[str], registry: Registry
) -> Iterator[list[Population]]:
    if number:
        yield registry.search(f"nmfs:{number}", esus)
    for key in (*_CODES, *_NAMES):
        if key in properties and not properties[key].isdigit():
            in_each = (registry.find_populations(properties[key], esu) for esu in esus)
            clear = [found[0] for found in in_each if len(found) == 1]
            coded = [p for p in clear if slug(p.ictrt_code or "") == slug(properties[key])]
            yield coded or clear


def _outline(polygons: list[Polygon]) -> Outline:
    rings = tuple([(x, y) for x, y in ring.tolist()] for polygon in polygons for ring in polygon)
    largest = max(polygons, key=lambda polygon: geometry.area(polygon[0]))
    # Holes that leave nothing of the polygon are a slip, and the outer ring still places it.
    is_solid = sum(map(geometry.area, largest)) > 0
    return Outline(rings, geometry.point_inside(largest if is_solid else largest[:1]))


def _nothing_matches(path: Path, unmatched: list[dict[str, str]]) -> str:
    if not unmatched:
        return f"{path} holds no polygons, so it gives no population an outline."
    first = listed(f"{key} = {value[:40]}" for key, value in list(unmatched[0].items())[:6])
    return (
        f"{path}: no feature is a known population. The first has {first or 'no properties'}. "
        "Give each feature a property called name, id, ictrt_code or nmfs_popid."
    )
