"""Finding a lasting step in one series that its neighbors and the whole run do not share.

Such a step is a change in how the fish are counted, or in that river alone. The rule is this
project's own.
"""

import math
from dataclasses import dataclass

import numpy as np

from salmon.analyses.arrays import Floats
from salmon.analyses.status.metrics import log_with_zeros

# The counts on each side, and the years over which they may be spread.
_FEWEST, _SIDE_YEARS = 5, 8
_STEP, _JUMP, _MOST_SHARED = math.log(4), math.log(3), 0.5
_LARGE = math.log(100)


@dataclass(frozen=True)
class Step:
    """`place` is that of the first count after it. The factors are of after over before."""

    place: int
    factor: float
    unshared_factor: float


def lasting_step(counts: Floats, neighbors: Floats, run: Floats) -> Step | None:
    """The largest such step. All run along the same years, and `neighbors` has a row for each.

    The step is abrupt, fourfold or more, and never undone, and no count near it on one side
    reaches any on the other. Three neighbors in four, and the run, move less than half as far,
    in logs, or a quarter if only one was counted on both sides.
    """
    logs = log_with_zeros(counts)
    held, found = np.flatnonzero(~np.isnan(logs)), []
    for at in np.flatnonzero(np.abs(np.diff(logs[held])) >= _JUMP) + 1:
        before = held[(held > held[at - 1] - _SIDE_YEARS) & (held < held[at])]
        after = held[(held >= held[at]) & (held < held[at] + _SIDE_YEARS)]
        if min(before.size, after.size) < _FEWEST or held[at] - held[at - 1] > 2:
            continue
        low, high = sorted((logs[before], logs[after]), key=np.ndarray.max)
        if low.max() >= high.min():
            continue
        size = np.median(logs[after]) - np.median(logs[before])
        if abs(size) < _STEP or np.median(high) < _LARGE:
            continue
        later = np.sign(size) * (logs[held[at:]] - np.median(logs[before]))
        if (later <= 0).any() or np.median(later) < _JUMP:
            continue
        others = log_with_zeros(np.vstack([neighbors, run]))
        *of_neighbors, of_run = (_shift(row[before], row[after]) for row in others)
        known = [shift for shift in of_neighbors if shift is not None]
        shared = [
            s
            for s in (size * np.quantile(np.divide(known, size), 0.75) if known else None, of_run)
            if s is not None
        ]
        most = _MOST_SHARED if len(known) + (of_run is not None) > 1 else _MOST_SHARED / 2
        if shared and max(each / size for each in shared) < most:
            found.append(Step(int(held[at]), math.exp(size), math.exp(size - np.mean(shared))))
    return max(found, key=lambda step: abs(math.log(step.unshared_factor)), default=None)


def _shift(before: Floats, after: Floats) -> float | None:
    before, after = before[~np.isnan(before)], after[~np.isnan(after)]
    return float(np.median(after) - np.median(before)) if min(before.size, after.size) > 2 else None
