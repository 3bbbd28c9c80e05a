"""Plane geometry for the map. A line or a ring is an array with a row of x and y for each point."""

from collections.abc import Iterator, Sequence

import numpy as np

from salmon.reports.charts.scales import Floats

_GOLDEN_ANGLE = 2.399963
_MOST_NUDGES = 200


def clipped_ring(ring: Floats, size: Floats) -> Floats:
    """The part within the box from the origin to `size`, by Sutherland and Hodgman's method."""
    for axis in (0, 1):
        for sign, edge in ((1, 0), (-1, size[axis])):
            depth = sign * (ring[:, axis] - edge)
            following, next_depth = np.roll(ring, -1, axis=0), np.roll(depth, -1)
            crosses = (depth < 0) != (next_depth < 0)
            share = depth / np.where(crosses, depth - next_depth, 1)
            crossing = ring + share[:, None] * (following - ring)
            ring = np.stack([ring, crossing], axis=1)[np.stack([depth >= 0, crosses], axis=1)]
    return ring


def clipped_line(line: Floats, size: Floats) -> Iterator[Floats]:
    """Each stretch within the box from the origin to `size`, by Liang and Barsky's method."""
    start, step = line[:-1], np.diff(line, axis=0)
    moving = np.where(step == 0, 1e-12, step)
    low, high = -start / moving, (size - start) / moving
    enters = np.minimum(low, high).max(axis=1, initial=0)
    leaves = np.maximum(low, high).min(axis=1, initial=1)
    kept = np.flatnonzero(enters < leaves)
    for run in np.split(kept, np.flatnonzero((np.diff(kept) > 1) | (enters[kept][1:] > 0)) + 1):
        if run.size:
            first = start[run[0]] + enters[run[0]] * step[run[0]]
            yield np.vstack([first, start[run] + leaves[run, None] * step[run]])


def along(line: Floats, spacing: float) -> Floats:
    """Points at even steps along the line."""
    distance = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    steps = np.arange(0, distance[-1] + 1e-9, spacing)
    return np.column_stack([np.interp(steps, distance, line[:, axis]) for axis in (0, 1)])


def area(ring: Floats) -> float:
    """Positive if the ring runs counterclockwise, where y points up."""
    x, y = (ring - ring[0]).T
    return float((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2)


def crossings(rings: Sequence[Floats], y: float) -> Floats:
    """Each x at which the rings cross this level. From the first to the second is inside."""
    start, end = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    crosses = (start[:, 1] > y) != (end[:, 1] > y)
    (x1, y1), (x2, y2) = start[crosses].T, end[crosses].T
    return np.sort(x1 + (y - y1) / (y2 - y1) * (x2 - x1))


def point_inside(rings: Sequence[Floats]) -> tuple[float, float]:
    """A point in a polygon, well clear of its edge and of its holes."""
    turned = [ring[:, ::-1] for ring in rings]
    candidates = []
    for y in np.linspace(rings[0][:, 1].min(), rings[0][:, 1].max(), 21)[1:-1]:
        for left, right in crossings(rings, y).reshape(-1, 2):
            x = (left + right) / 2
            clearance = np.abs(crossings(turned, x) - y).min(initial=x - left)
            candidates.append((clearance, float(x), float(y)))
    return max(candidates)[1:]


def nudged_apart(points: Floats, widths: Floats, size: Floats) -> Floats:
    """The points, moved until discs of these `widths` are apart, in the box up to `size`."""
    least, edge = (widths[:, None] + widths) / 2, widths[:, None] / 2
    np.fill_diagonal(least, 0)
    turn = _GOLDEN_ANGLE * np.arange(len(points))
    # Points at one spot need a direction in which to part.
    points = points + 1e-3 * np.column_stack([np.cos(turn), np.sin(turn)])
    for _ in range(_MOST_NUDGES):
        apart = points[:, None] - points[None]
        distance = np.hypot(apart[..., 0], apart[..., 1])
        overlap = np.maximum(least - distance, 0)
        if overlap.max(initial=0) < 0.05:
            break
        push = (apart * (overlap / 2 / np.maximum(distance, 1e-9))[..., None]).sum(axis=1)
        points = np.clip(points + push, edge, size - edge)
    return points
