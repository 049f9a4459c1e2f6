"""Parallel lines through the marks."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsr_perception.markings.top_view import AHEAD, NEAR, ROW, SIDE, Marks, TopView

MIN_PAINT = 2.5  # m along a line

_PIVOT = 12.0  # m ahead, where the search measures offsets: the middle of what is seen well
_BIN = 0.2  # m
_BINS = round(2 * (SIDE + 4) / _BIN)
_MIN_SPACING = 0.7  # m; a double line counts as one
_TOLERANCES = (0.4, 0.25, 0.15)  # m from its line within which a mark counts, round by round
_MAX_SKEW = 0.08  # between a stripe's slope and its line's
_SHARP_RANGE, _MIN_NEAR_PAINT = 22.0, 2.0  # m
_CLEAR_BAND = (0.4, 1.0)  # m to each side of a line, where a road is plain
_MIN_CLARITY = 0.4
_OWN_LANE_REACH = 3.6  # m
_MAX_FAN = 0.03  # 1/m; pitch error over camera height
_MAX_VOTES = 80

Shape = tuple[float, float, float]  # slope at the pivot, curvature and fan
_SLOPES = np.linspace(-0.15, 0.15, 13, dtype=np.float32)
_BENDS = np.linspace(-0.008, 0.008, 5, dtype=np.float32)
_FANS = np.linspace(-0.012, 0.012, 5, dtype=np.float32)
_SHAPES = list(itertools.product(_SLOPES.tolist(), _BENDS.tolist(), _FANS.tolist()))
_PLAUSIBILITY = np.array([1 - 25 * abs(bend) - 5 * abs(fan) for _, bend, fan in _SHAPES])
# Pulls curvature and fan to zero where the marks leave them open.
_STIFFNESS = np.diag([0.0, 28.0**2, 8.0**2])


@dataclass(frozen=True)
class Line:
    offset: float  # m to the left, beside the camera
    paint: float  # m
    clarity: float  # its share of the marks on and beside it
    dashed: bool
    dash: float  # m, the length of the nearest whole dash; 0 if none is seen


@dataclass(frozen=True)
class Lines:
    """Left to right, each y = offset + heading·x + curvature·x²/2 with x from the camera."""

    lines: tuple[Line, ...] = ()
    heading: float = 0.0
    curvature: float = 0.0


def find_lines(marks: Marks, view: TopView) -> Lines:
    """The lines share their shape. They may also fan out, as they seem to when the car pitches."""
    stripes = marks[np.isfinite(marks.slope)]
    if len(stripes.x) * ROW < 2 * MIN_PAINT:
        return Lines()
    shape = _best_shape(stripes[:: len(stripes.x) // _MAX_VOTES + 1])
    for tolerance in _TOLERANCES:
        across = _across(stripes, *shape)
        aligned = _run_along(stripes, across, *shape)
        if np.count_nonzero(aligned) * ROW < 2 * MIN_PAINT:
            return Lines()
        offsets = _peaks(across[aligned])
        members = (np.abs(across - offsets[:, None]) < tolerance) & aligned
        # Far off, one pixel spans rows, and anything looks like a stripe.
        near = (members & (stripes.x < _SHARP_RANGE)).sum(axis=1) * ROW >= _MIN_NEAR_PAINT
        if np.count_nonzero(near) < 2:
            return Lines()
        members = members[near]
        offsets, shape = _fit(stripes, offsets[near], members, shape[2])
    slope, curvature, fan = shape
    u = AHEAD - _PIVOT
    courses = offsets[:, None] * (1 + fan * u) + slope * u + curvature * _bend(u, fan)
    beside = np.abs(_across(marks, *shape) - offsets[:, None])
    clutter = ((beside > _CLEAR_BAND[0]) & (beside < _CLEAR_BAND[1])).sum(axis=1) * ROW
    # The fan is an illusion that grows with distance, so the truth is found at the camera.
    scale = 1 - fan * _PIVOT
    common = curvature * _bend(-_PIVOT, fan) - slope * _PIVOT
    starts = offsets * scale + common
    heading = slope - curvature * _PIVOT * (1 + scale) / (2 * scale**2) - common * fan / scale
    seen = view.sees(AHEAD, courses)
    lines = [
        _describe(float(starts[n]), stripes.x[members[n]], seen[n], float(clutter[n]))
        for n in reversed(range(len(offsets)))
    ]
    clear = (line for line in lines if line.paint >= MIN_PAINT and line.clarity >= _MIN_CLARITY)
    return Lines(tuple(clear), heading, curvature / scale**3)


def _bend(u: Any, fan: Any) -> Any:
    """What a curvature of 1 adds `u` metres beyond the pivot. Pitch stretches distances too."""
    return u * u / (2 * (1 + fan * u))


def _across(marks: Marks, slope: Any, curvature: Any, fan: Any) -> np.ndarray:
    """The offset at the pivot of the line of this shape through each mark."""
    u = marks.x - _PIVOT
    return (marks.y - slope * u - curvature * _bend(u, fan)) / (1 + fan * u)


def _run_along(
    stripes: Marks, across: np.ndarray, slope: Any, curvature: Any, fan: Any
) -> np.ndarray:
    """Which stripes follow the road. Seen from above, poles and car doors point at the camera."""
    error = np.abs(stripes.slope - slope - curvature * (stripes.x - _PIVOT) - fan * across)
    return error < np.minimum(np.abs(stripes.slope - stripes.y / stripes.x) + 0.02, _MAX_SKEW)


def _best_shape(marks: Marks) -> Shape:
    """The shape under which the marks pile up most sharply."""
    single = Marks(*(values.astype(np.float32) for values in (marks.x, marks.y, marks.slope)))
    grid = _SLOPES[:, None, None, None], _BENDS[:, None, None], _FANS[:, None]
    across = _across(single, *grid)
    bins = (across / _BIN + _BINS / 2).clip(0, _BINS - 1).astype(np.intp)
    slots = bins + np.arange(len(_SHAPES)).reshape(*bins.shape[:3], 1) * _BINS
    slots = slots[_run_along(single, across, *grid)]
    counts = np.bincount(slots, minlength=len(_SHAPES) * _BINS).reshape(-1, _BINS)
    # Capped, or one solid line would outvote the dashes that settle the fan.
    piles = counts[:, 1:] + counts[:, :-1]
    sharpness = np.einsum("ij,ij->i", piles, np.minimum(piles, len(marks.x) // 3))
    return _SHAPES[np.argmax(sharpness * _PLAUSIBILITY)]


def _peaks(straightened: np.ndarray) -> np.ndarray:
    """Offsets at which marks pile up, right to left."""
    values = np.sort(straightened)
    first, last = np.searchsorted(values, values - _BIN), np.searchsorted(values, values + _BIN)
    counts, peaks = last - first, []
    while counts[best := counts.argmax()] * ROW >= MIN_PAINT:
        peaks.append(values[(first[best] + last[best]) // 2])
        counts[np.abs(values - values[best]) < _MIN_SPACING] = 0
    return np.sort(peaks)


def _fit(
    marks: Marks, offsets: np.ndarray, members: np.ndarray, fan: float
) -> tuple[np.ndarray, Shape]:
    """Least squares for each line's offset and the common shape. Near ones weigh more."""
    u = marks.x - _PIVOT
    design = np.column_stack([members.T, u, _bend(u, fan), u * (offsets @ members)])
    # Lines far to the side often part from the lane, at slip roads and islands.
    by_line = np.where(np.abs(offsets) < _OWN_LANE_REACH, 1.0, 0.3)
    weighted = design.T * (by_line @ members * _PIVOT / np.maximum(marks.x, _PIVOT))
    normal = weighted @ design + 1e-6 * np.eye(design.shape[1])
    normal[-3:, -3:] += _STIFFNESS
    solution = np.linalg.solve(normal, weighted @ marks.y)
    slope, curvature, fan = solution[-3:].tolist()
    return solution[:-3], (slope, curvature, min(max(fan, -_MAX_FAN), _MAX_FAN))


def _describe(offset: float, ahead: np.ndarray, seen: np.ndarray, clutter: float) -> Line:
    painted = np.zeros(len(AHEAD) + 2, bool)
    painted[np.rint((ahead - NEAR) / ROW).astype(int) + 1] = True
    paint = int(np.count_nonzero(painted)) * ROW
    painted[1:-1] |= painted[:-2] & painted[2:]  # one missed row is no gap
    edges = np.flatnonzero(painted[1:] != painted[:-1]).tolist()
    runs = list(zip(edges[::2], edges[1::2], strict=True))
    near = [(start, end) for start, end in runs if NEAR + end * ROW <= _SHARP_RANGE]
    whole = [end - start for start, end in near if start > 0 and seen[start - 1]]
    longest = max(end - start for start, end in runs) * ROW
    dashed = longest <= 8.5 and paint < 0.65 * np.count_nonzero(seen) * ROW
    return Line(offset, paint, paint / (paint + clutter), bool(dashed), max(whole, default=0) * ROW)
