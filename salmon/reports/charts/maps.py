"""A map of populations and dams, over Natural Earth's rivers, coast and state lines."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from salmon.reports.charts import geometry
from salmon.reports.charts.drawing import svg
from salmon.reports.charts.scales import Floats
from salmon.reports.charts.shapes import GREY, INK, MIDDLE, box, colour, inked, text, width_of

Ring = Sequence[tuple[float, float]]

_LAND, _WATER, _RIVER, _WATER_INK = "#f3f3f0", "#d9e8f3", "#8ab4d6", "#3f739c"
_BORDER, _STATE_INK, _WHITE = "#b4b8bc", "#868e97", "#ffffff"
_MILES_PER_DEGREE = 69.1
# The least that a map shows along its shorter side, and the farthest that it reaches for a dam.
_LEAST_MILES, _NEAR_MILES = 150, 230
_MOST_NAMED_PLACES = 8
# In points.
_MARGIN, _INSET, _RADIUS, _LINE, _KEY = 20, 3, 3.7, 9.5, 12
_LONGEST_NAME, _SHORTEST_NAMED_RIVER, _MOST_SHORE_UNDER_LEGEND = 84, 50, 200
# From a point to its name: close beside a mark, or at the end of a leader.
_BESIDE, _LED = 1.25 * _RADIUS + 1.5, (9, 16, 26)
# On a map of a smaller scale, the name of an inlet would be longer than the inlet.
_LEAST_POINTS_PER_MILE_FOR_INLETS = 0.8
# Corners, radius and turn of each grade's mark: a disc, a square, a diamond and two triangles.
_SHAPES = ((16, 1.0, 0.0), (4, 1.25, 0.5), (4, 1.25, 0.0), (3, 1.3, 0.0), (3, 1.3, 0.5))
_HOLLOW_SHAPE = (16, 0.75, 0.0)
# Beside, over and under a point, then at its four corners, and then partly over and under it.
_SIDES = np.array(
    [
        (1, 0),
        (-1, 0),
        (0, -1),
        (0, 1),
        *((x * far, y) for far in (1, 0.6) for y in (-1, 1) for x in (1, -1)),
    ]
)
# What it costs to hide a square point of the map. A line costs 1.
_TINTED, _TAKEN = 0.02, 1e6


@dataclass(frozen=True)
class Place:
    """`grade` is its place in the map's legend. `outline` holds rings of longitude and latitude.

    A hole's ring winds against the ring around it.
    """

    name: str
    longitude: float
    latitude: float
    grade: int = 0
    value: float | None = None
    link: str = ""
    outline: Sequence[Ring] = ()


@dataclass(frozen=True)
class Grade:
    """`style` is one of a chart's styles, or None for a hollow mark. An empty label has no key."""

    label: str
    style: int | None


@dataclass(frozen=True)
class Map:
    """Sizes are in points. `named_dam` is the one dam whose name is written.

    Places are named only if they are few, or with `names_all`.
    """

    places: Sequence[Place]
    grades: Sequence[Grade]
    dams: Sequence[Place] = ()
    named_dam: str = ""
    width: float = 262
    height: float = 210
    names_all: bool = False


def render_map(drawing: Map) -> str:
    """The map as a standalone SVG, in points."""
    return svg("".join(Sheet.of(drawing).parts()), drawing.width, drawing.height)


@cache
def _basemap() -> dict[str, Any]:
    """As scripts/basemap.py wrote it."""
    content = (files("salmon.reports.charts") / "basemap.json").read_text(encoding="utf-8")
    return dict(json.loads(content, object_hook=_with_arrays))


def _with_arrays(layers: dict[str, Any]) -> dict[str, Any]:
    """Made once, since a report draws a map for each population."""
    return {
        name: [np.reshape(line, (-1, 2)) for line in own]
        if isinstance(own, list) and isinstance(own[0], list)
        else own
        for name, own in layers.items()
    }


class _View:
    """From degrees to the page. At the middle latitude, a mile is as long east as north."""

    def __init__(self, degrees: Floats, size: Floats) -> None:
        low, high = degrees.min(axis=0), degrees.max(axis=0)
        self.size, self._middle = size, (low + high) / 2
        miles = _miles_per_degree(self._middle[1])
        room = np.clip(size - 2 * _MARGIN, size / 2, 0.82 * size)
        self.points_per_mile = 1 / max(*((high - low) * miles / room), _LEAST_MILES / size.min())
        self._scale = miles * self.points_per_mile * [1, -1]
        south_west, north_east = np.reshape(_basemap()["bounds"], (2, 2))
        reach = np.abs(size / 2 / self._scale)
        self._bounds = low, high = self._middle - reach, self._middle + reach
        # Beyond the base map, the sea would be drawn as land.
        self.has_base = bool(np.all((low >= south_west) & (high <= north_east)))

    def page(self, degrees: Any) -> Floats:
        return np.asarray(
            (np.reshape(degrees, (-1, 2)) - self._middle) * self._scale + self.size / 2
        )

    def lines(self, lines: Iterable[Floats]) -> list[Floats]:
        return [
            part for line in self._near(lines) for part in geometry.clipped_line(line, self.size)
        ]

    def rings(self, rings: Iterable[Floats]) -> list[Floats]:
        cut = (geometry.clipped_ring(ring, self.size) for ring in self._near(rings))
        return [ring for ring in cut if len(ring) > 2]

    def _near(self, lines: Iterable[Floats]) -> Iterator[Floats]:
        """Most of the base map lies wholly to one side of the page, and needs no clipping."""
        (west, south), (east, north) = self._bounds
        for line in lines if self.has_base else ():
            x, y = line.T
            if x.max() > west and x.min() < east and y.max() > south and y.min() < north:
                yield self.page(line)


class _Room:
    """What it would cost to hide each square point of the map."""

    def __init__(self, size: Floats) -> None:
        self._size = size.astype(int)
        self._costs = np.zeros(self._size + 1)

    def add_lines(self, lines: Iterable[Floats]) -> None:
        for line in lines:
            x, y = np.clip(geometry.along(line, 1), 0, self._size).astype(int).T
            self._costs[x, y] += 1

    def tint(self, rings: Sequence[Floats]) -> None:
        self._costs += _TINTED * self.within(rings)

    def take(self, middle: Floats, extent: Any) -> None:
        low, high = self._corners(middle, extent)
        self._costs[low[0] : high[0], low[1] : high[1]] = _TAKEN

    def within(self, rings: Sequence[Floats]) -> np.ndarray:
        inside = np.zeros(self._costs.shape, dtype=bool)
        points = np.vstack(rings)
        # Every third row is exact enough for placing words.
        for y in range(max(int(points[:, 1].min()), 0), int(points[:, 1].max()) + 1, 3):
            for left, right in geometry.crossings(rings, y + 1.5).reshape(-1, 2):
                inside[max(int(left), 0) : max(int(right) + 1, 0), y : y + 3] = True
        return inside

    def is_clear(self, line: Floats) -> bool:
        """Whether it runs through no mark and no words."""
        x, y = np.clip(geometry.along(line, 1), 0, self._size).astype(int).T
        return bool(self._costs[x, y].max() < _TAKEN / 2)

    def costs(self, middles: Floats, extent: Any, only: np.ndarray | None = None) -> Floats:
        """Of a box around each of `middles`, which must lie on the map and in the area `only`."""
        low, high = self._corners(middles, extent)
        # Only the part of the map that the boxes cover is summed.
        origin = low.min(axis=0)
        window = tuple(map(slice, origin, high.max(axis=0)))
        costs = self._costs[window]
        if only is not None:
            costs = np.where(only[window], costs, _TAKEN)
        sums = np.zeros(np.add(costs.shape, 1))
        sums[1:, 1:] = costs.cumsum(axis=0).cumsum(axis=1)
        (left, top), (right, bottom) = (low - origin).T, (high - origin).T
        hidden = sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top]
        is_off = np.abs(middles - self._size / 2) + np.divide(extent, 2) > self._size / 2 - 1
        return np.where(is_off.any(axis=1), np.inf, hidden.round(1))

    def _corners(self, middles: Floats, extent: Any) -> tuple[np.ndarray, np.ndarray]:
        low, high = (
            np.clip(np.rint(middles + side * np.divide(extent, 2)), 0, self._size).astype(int)
            for side in (-1, 1)
        )
        return low, high


class Sheet:
    """A map laid out. `spots` has the middle of each place's mark, in points from the top left."""

    def __init__(self, drawing: Map, *, has_strip: bool) -> None:
        self._map, self._base = drawing, _basemap()
        self._keyed = [number for number, grade in enumerate(drawing.grades) if grade.label]
        self._strip = self._strip_keys() if has_strip else []
        strip_height = max((row + 1 for _, row in self._strip), default=0) * (_LINE + 1)
        size = np.array([drawing.width, drawing.height - strip_height - 3 * has_strip], dtype=float)
        self._view = view = _View(_must_show(drawing), size)
        # Hollow marks are smaller, so a crowd of them can stay nearer to its rivers.
        is_hollow = [drawing.grades[place.grade].style is None for place in drawing.places]
        widths = _RADIUS * np.where(is_hollow, 1.8, 2.5)
        self.spots = geometry.nudged_apart(view.page(_degrees(drawing.places)), widths, size)
        self._outlines = [[view.page(ring) for ring in p.outline] for p in drawing.places]
        self._rivers = {name: view.lines(own) for name, own in self._base["rivers"].items()}
        self._shores = view.lines(self._base["water"])
        self._borders = [view.lines(self._base[k]) for k in ("state_lines", "national_border")]
        dams = zip(drawing.dams, view.page(_degrees(drawing.dams)), strict=True)
        self._dams = [(dam, at) for dam, at in dams if np.all((at > 4) & (at < size - 4))]

        self._room = room = _Room(size)
        for lines in (*self._rivers.values(), self._shores, *self._borders):
            room.add_lines(lines)
        for rings in filter(None, self._outlines):
            room.tint(rings)
        for at in (*self.spots, *(at for _, at in self._dams)):
            room.take(at, 2.5 * _RADIUS)
        self._legend_corner = None if has_strip or not self._keyed else self._free_corner()

    @classmethod
    def of(cls, drawing: Map) -> "Sheet":
        """The legend takes a strip below the map only if no corner is free."""
        sheet = cls(drawing, has_strip=False)
        is_crowded = sheet._keyed and sheet._legend_corner is None
        return cls(drawing, has_strip=True) if is_crowded else sheet

    def parts(self) -> Iterator[str]:
        """From the bottom layer up. Each kind of word takes its room before the next."""
        yield from self._ground()
        yield from self._legend()
        yield from self._place_names()
        yield from self._scale_bar()
        yield from self._inlet_names()
        yield from self._river_names()
        yield from self._region_names()
        for place, at in zip(self._map.places, self.spots, strict=True):
            yield self._mark(place.grade, at)

    def _ground(self) -> Iterator[str]:
        yield _fill(box(0, 0, *self._view.size), _LAND)
        yield _fill(_path(self._view.rings(self._base["water"]), "z"), _WATER)
        for place, rings in zip(self._map.places, self._outlines, strict=True):
            yield _fill(_path(rings, "z"), self._colour(place.grade), 0.45)
            yield _stroke(_path(rings, "z"), GREY, 0.4)
        yield _stroke(_path(self._shores), _RIVER, 0.4)
        for lines, width in zip(self._borders, (0.6, 1.0), strict=True):
            yield _stroke(_path(lines), _BORDER, width)
        for name, lines in self._rivers.items():
            yield _stroke(_path(lines), _RIVER, 1.3 if name in ("Columbia", "Snake") else 0.8)
        yield _stroke(_path(self._tick(at) for _, at in self._dams), INK, 1.5)

    def _tick(self, at: Floats) -> Floats:
        """A dam lies across its river."""
        across = np.array([0.0, 1.0])
        if lines := [line for lines in self._rivers.values() for line in lines]:
            river = np.vstack([geometry.along(line, 1) for line in lines])
            near = river[np.hypot(*(river - at).T) < 5]
            if len(near) > 2:
                across = np.linalg.eigh(np.cov(near.T))[1][:, 0]
                across = across * math.copysign(1, across[1])
        return np.array([at - 3.2 * across, at + 3.2 * across])

    def _colour(self, grade: int) -> str:
        style = self._map.grades[grade].style
        return _WHITE if style is None else colour(style)

    def _mark(self, grade: int, at: Floats) -> str:
        """Each filled grade has a shape of its own, so that nothing depends on color."""
        filled_before = sum(other.style is not None for other in self._map.grades[:grade])
        is_hollow = self._map.grades[grade].style is None
        corners, size, turn = _HOLLOW_SHAPE if is_hollow else _SHAPES[filled_before % len(_SHAPES)]
        angles = 2 * np.pi * (np.arange(corners) + turn) / corners
        ring = at + _RADIUS * size * np.column_stack([np.sin(angles), -np.cos(angles)])
        path = _path([ring], "z")
        return _fill(path, self._colour(grade)) + _stroke(path, INK, 0.5)

    def _legend_extent(self) -> Floats:
        widest = max(width_of(self._map.grades[grade].label) for grade in self._keyed)
        return np.array([_KEY + widest + 6, (_LINE + 1) * len(self._keyed) + 4])

    def _corners(self, extent: Floats) -> Floats:
        """The middle of a box in each corner, the lower ones first."""
        (left, top), (right, bottom) = _INSET + extent / 2, self._view.size - _INSET - extent / 2
        return np.array([(left, bottom), (right, bottom), (left, top), (right, top)])

    def _free_corner(self) -> Floats | None:
        extent = self._legend_extent()
        corners = self._corners(extent)
        outlined = _length_under((ring for own in self._outlines for ring in own), corners, extent)
        # A plain coast can be followed behind the legend, but islands and inlets cannot.
        intricate = _length_under(self._shores, corners, extent) > _MOST_SHORE_UNDER_LEGEND
        costs = np.where((outlined > 0) | intricate, np.inf, self._room.costs(corners, extent + 2))
        if costs.min() >= _TAKEN / 2 or extent.prod() > self._view.size.prod() / 5:
            return None
        self._room.take(corners[costs.argmin()], extent + 2)
        return np.asarray(corners[costs.argmin()] - extent / 2)

    def _strip_keys(self) -> list[tuple[float, int]]:
        """Where each key begins, and its row."""
        keys, x, row = [], 0.0, 0
        for grade in self._keyed:
            width = _KEY + width_of(self._map.grades[grade].label)
            if x and x + width > self._map.width:
                x, row = 0.0, row + 1
            keys.append((x, row))
            x += width + 8
        return keys

    def _legend(self) -> Iterator[str]:
        if self._legend_corner is None:
            keys, left, top = self._strip, 0.0, self._view.size[1] + 3
        else:
            corner = self._legend_corner
            yield _fill(box(*corner, *(corner + self._legend_extent())), _WHITE, 0.85)
            keys, (left, top) = [(0.0, row) for row in range(len(self._keyed))], corner + 2
        for grade, (x, row) in zip(self._keyed, keys, strict=True):
            y = top + (row + 0.5) * (_LINE + 1)
            yield self._mark(grade, np.array([left + x + 5, y]))
            yield text(left + x + _KEY, y + 2.6, self._map.grades[grade].label)

    def _place_names(self) -> Iterator[str]:
        if self._map.names_all or len(self.spots) <= _MOST_NAMED_PLACES:
            for place, at in zip(self._map.places, self.spots, strict=True):
                yield from self._name(place.name, at[None], INK, (_BESIDE, *_LED[1:]))
        for dam, at in self._dams:
            if dam.name == self._map.named_dam:
                yield from self._name(dam.name, at[None], GREY, _LED[:1])

    def _inlet_names(self) -> Iterator[str]:
        view = self._view
        if view.has_base and view.points_per_mile >= _LEAST_POINTS_PER_MILE_FOR_INLETS:
            for name, degrees in self._base["inlets"].items():
                points = view.page(degrees)
                points = points[np.all((points > 4) & (points < view.size - 4), axis=1)]
                points = points[_distances(points, self.spots) > _BESIDE]
                if len(points):
                    yield from self._name(name, points, _WATER_INK, _LED)

    def _name(self, name: str, points: Floats, ink: str, gaps: Sequence[float]) -> Iterator[str]:
        """At one of `gaps` from one of `points`. Left out if it would hide a mark or words."""
        for _, hidden, lines, middle, at, gap in sorted(
            self._berths(name, points, gaps), key=lambda berth: berth[0]
        ):
            low, high = middle - _extent(lines) / 2, middle + _extent(lines) / 2
            end = np.clip(at, low, high)
            # The leader starts within its own mark, which is no obstacle.
            start = at + (end - at) * 2 * _RADIUS / np.hypot(*(end - at))
            if gap != _BESIDE and not self._room.is_clear(np.array([start, end])):
                continue
            if hidden >= 1:
                yield _fill(box(*low, *high), _LAND, 0.7)
            if gap != _BESIDE:
                self._room.add_lines([np.array([at, end])])
                yield _stroke(_path([np.array([at, end])]), ink, 0.4)
            yield self._write(lines, middle, ink)
            return

    def _berths(
        self, name: str, points: Floats, gaps: Sequence[float]
    ) -> Iterator[tuple[float, float, list[str], Floats, Floats, float]]:
        """Each free place for a name: its demerit, what it hides, lines, middle, point and gap."""
        rivals = self.spots[_distances(self.spots, points) > 0]
        for order, lines in enumerate(_wrappings(name)):
            extent = _extent(lines)
            middles = np.vstack([_around(points, extent, gap) for gap in gaps])
            hidden = self._room.costs(middles, extent)
            ring, point, side = np.indices((len(gaps), len(points), len(_SIDES))).reshape(3, -1)
            gap = np.take(gaps, ring)
            # A name squarely beside its point is worth a little more of the map hidden.
            demerit = hidden + 8 * order + 4 * (side >= 4) + 2 * gap
            # Without a leader, a name is read as that of the nearest mark.
            own = _from_box(points[point] - middles, extent)
            rival = _from_box(rivals - middles[:, None], extent).min(axis=1, initial=np.inf)
            demerit += 60 * ((gap == _BESIDE) & (rival < own + 2))
            for n in np.flatnonzero(hidden < _TAKEN / 2):
                yield demerit[n], hidden[n], lines, middles[n], points[point[n]], gap[n]

    def _scale_bar(self) -> Iterator[str]:
        most = min(self._map.width / 5, 70) / self._view.points_per_mile
        power = 10 ** math.floor(math.log10(most))
        miles = max(step * power for step in (1, 2, 5) if step * power <= most)
        length, words = miles * self._view.points_per_mile, f"{miles:,g} miles"
        extent = np.array([max(length, width_of(words)) + 6, 15])
        corners = self._corners(extent)
        edges = (geometry.along(corners[ends], 10) for ends in ([0, 1], [2, 3]))
        middles = np.vstack([corners, *edges])
        costs = self._room.costs(middles, extent)
        if costs.min() < _TAKEN / 2:
            x, y = middle = middles[costs.argmin()]
            self._room.take(middle, extent)
            yield _stroke(f"M{x - length / 2:.1f} {y + 3:.1f}v2.5h{length:.1f}v-2.5", GREY, 0.7)
            yield text(x, y + 2, words, MIDDLE + inked(GREY))

    def _river_names(self) -> Iterator[str]:
        for name, lines in self._rivers.items():
            stretches = [geometry.along(line, 3) for line in lines]
            if not name or 3 * sum(map(len, stretches)) < _SHORTEST_NAMED_RIVER:
                continue
            river = np.vstack(stretches)
            others = [line for key, own in self._rivers.items() if key != name for line in own]
            for words in ([f"{name} River"], [name, "River"]):
                middles = _around(river, _extent(words), 2)
                middles = middles[self._room.costs(middles, _extent(words) + 1) < 1]
                # Close beside a mark, it would be read as the name of that place.
                from_marks = _from_box(self.spots - middles[:, None], _extent(words))
                middles = middles[from_marks.min(axis=1) > _BESIDE + 2]
                # A name must lie plainly nearer to its own river than to any other.
                own = _distances(middles, river)
                if others:
                    rival = _distances(middles, np.vstack([geometry.along(o, 3) for o in others]))
                    middles, own = middles[rival > own + 8], own[rival > own + 8]
                if len(middles):
                    off_middle = np.hypot(*(middles - river.mean(axis=0)).T)
                    yield self._write(words, middles[(own + off_middle / 10).argmin()], _WATER_INK)
                    break

    def _region_names(self) -> Iterator[str]:
        regions = [(name.upper(), own, _STATE_INK) for name, own in self._base["states"].items()]
        for name, outline, ink in (*regions, ("Pacific Ocean", self._base["open_sea"], _WATER_INK)):
            if not (rings := self._view.rings(outline)):
                continue
            inside = self._room.within(rings)
            middles = (3 * np.argwhere(inside[::3, ::3])).astype(np.float64)
            if not len(middles):
                continue
            for words, clear in ((w, c) for c in (12, 3) for w in ([name], name.split())):
                free = middles[self._room.costs(middles, _extent(words) + clear, inside) < 1]
                if len(free):
                    nearest = np.hypot(*(free - middles.mean(axis=0)).T).argmin()
                    yield self._write(words, free[nearest], ink)
                    break

    def _write(self, lines: Sequence[str], middle: Floats, ink: str) -> str:
        self._room.take(middle, _extent(lines) + 2)
        x, first = middle[0], middle[1] + 2.6 - (len(lines) - 1) * (_LINE - 1) / 2
        return "".join(
            text(x, first + row * (_LINE - 1), words, MIDDLE + inked(ink))
            for row, words in enumerate(lines)
        )


def _miles_per_degree(latitude: float) -> Floats:
    return _MILES_PER_DEGREE * np.array([math.cos(math.radians(latitude)), 1])


def _degrees(places: Iterable[Place]) -> Floats:
    return np.array([(place.longitude, place.latitude) for place in places]).reshape(-1, 2)


def _must_show(drawing: Map) -> Floats:
    """The places with their outlines, and the named dam if it is near one of them."""
    points = _degrees(drawing.places)
    dam = _degrees(dam for dam in drawing.dams if dam.name == drawing.named_dam)
    miles = _miles_per_degree(points[:, 1].mean())
    near = dam[_distances(dam * miles, points * miles) <= _NEAR_MILES]
    return np.vstack([points, near, *(ring for place in drawing.places for ring in place.outline)])


def _distances(points: Floats, others: Floats) -> Floats:
    """From each point to the nearest of the others."""
    return np.asarray(np.sqrt(((points[:, None] - others[None]) ** 2).sum(axis=2).min(axis=1)))


def _from_box(offsets: Floats, extent: Floats) -> Floats:
    """The distance from a box, of points at these offsets from its middle."""
    return np.asarray(np.linalg.norm(np.maximum(np.abs(offsets) - extent / 2, 0), axis=-1))


def _length_under(lines: Iterable[Floats], middles: Floats, extent: Floats) -> Floats:
    """How much of the lines a box around each of `middles` would cover."""
    points = np.vstack([np.empty((0, 2)), *(geometry.along(line, 2) for line in lines)])
    return np.asarray(2.0 * (_from_box(points - middles[:, None], extent) == 0).sum(axis=1))


def _wrappings(name: str) -> list[list[str]]:
    """The name on one line and on two even ones, the better first."""
    words = name.split()
    breaks = [[" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words))]
    ways = [[name], *sorted(breaks, key=lambda lines: max(map(width_of, lines)))[:1]]
    return ways[::-1] if width_of(name) > _LONGEST_NAME else ways


def _extent(lines: Sequence[str]) -> Floats:
    return np.array([max(map(width_of, lines)) + 1, len(lines) * (_LINE - 1)])


def _around(points: Floats, extent: Floats, gap: float) -> Floats:
    """The middles of a box on each side of each point."""
    offsets = _SIDES * (extent / 2 + gap)
    return np.asarray((points[:, None] + offsets).reshape(-1, 2))


def _path(lines: Iterable[Floats], ending: str = "") -> str:
    return "".join(
        "M" + "L".join(f"{x:z.1f} {y:z.1f}" for x, y in _thinned(line).tolist()) + ending
        for line in lines
    )


def _thinned(line: Floats) -> Floats:
    """Without the points that lie too close to the one before to be seen."""
    moves = np.diff(np.rint(line * 2), axis=0).any(axis=1)
    return np.asarray(line[np.r_[True, moves]])


def _fill(path: str, paint: str, opacity: float = 1.0) -> str:
    faded = f' fill-opacity="{opacity}"' if opacity < 1 else ""
    return f'<path d="{path}" fill="{paint}"{faded}/>' if path else ""


def _stroke(path: str, paint: str, width: float) -> str:
    pen = f'stroke="{paint}" stroke-width="{width}" stroke-linejoin="round"'
    return f'<path d="{path}" fill="none" {pen}/>' if path else ""
