"""How a car follows a course: its lane, path and speed."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tsr_tools.simulator.routes.course import Course
from tsr_tools.simulator.routes.road_graph import MOTORWAY, URBAN

LANE_WIDTH = 3.5

_MAP_ERROR = 1.2  # m on each axis between the map's centre line and the real one
_MAP_ERROR_METRES = 150
_LANE_CHANGE_EVERY = 1500
_KEEP_RIGHT = 400  # m around a turn
_CRUISING_KMH = 130
_SIDEWAYS = 2.5  # m/s²
_LENGTHWAYS = 1.5  # m/s²
_STOP_SHARE = 0.15  # of the turns in town
_STOP_SECONDS = 10.0


@dataclass(frozen=True)
class Layout:
    """The real road and the car on it, for each metre of the course."""

    centre: np.ndarray  # of the car's own carriageway
    left: np.ndarray  # unit vectors across it
    lanes: np.ndarray
    half_width: np.ndarray
    lane: np.ndarray  # the car's, from the left
    path: np.ndarray
    heading: np.ndarray
    distance: np.ndarray  # driven so far

    def beside(self, index: int, metres_left: float) -> np.ndarray:
        return self.centre[index] + metres_left * self.left[index]


def lay_out(course: Course, random: np.random.Generator) -> Layout:
    lanes = course.values("lanes")
    fast = _smooth(course.road_type == MOTORWAY, 30) * _smooth(~course.values("ramp"), 30)
    line = _round_off(course.points, 5) * (1 - fast[:, None])
    line += _round_off(course.points, 20) * fast[:, None]
    error = gaussian_filter1d(random.normal(size=line.shape), _MAP_ERROR_METRES, axis=0)
    line += error * _MAP_ERROR * np.sqrt(2 * np.sqrt(np.pi) * _MAP_ERROR_METRES)
    along = _headings(line)
    left = np.column_stack([-np.sin(along), np.cos(along)])
    half_width = _smooth(lanes * LANE_WIDTH / 2, 12)
    centre = line - left * _smooth(~course.values("one_way") * lanes * 1.5, 12)[:, None]
    from_right = np.repeat(random.integers(0, 3, len(course)), _LANE_CHANGE_EVERY)[: len(course)]
    for turn in course.turns:
        from_right[max(turn - _KEEP_RIGHT, 0) : turn + _KEEP_RIGHT] = 0
    from_right = _smooth(np.minimum(from_right, lanes - 1), 25)
    offset = (from_right + 0.5) * LANE_WIDTH - half_width
    path = _round_off(centre + left * offset[:, None], 2)
    distance = np.concatenate([[0.0], np.hypot(*np.diff(path, axis=0).T).cumsum()])
    lane = np.clip(lanes - 1 - np.round(from_right).astype(int), 0, None)
    return Layout(centre, left, lanes, half_width, lane, path, _headings(path), distance)


def schedule(
    course: Course, layout: Layout, limits: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The time at which the car reaches each metre."""
    steps = np.maximum(np.gradient(layout.distance), 0.05)
    curvature = np.abs(np.gradient(layout.heading)) / steps + 1e-6
    speed = np.minimum(np.clip(limits, 10, _CRUISING_KMH) / 3.6, np.sqrt(_SIDEWAYS / curvature))
    in_town = [turn for turn in course.turns if course.area[turn] == URBAN and turn > 20]
    stops = [turn - 12 for turn in in_town if random.random() < _STOP_SHARE]
    speed[stops] = 0.3
    # The square of the speed may change by no more than `reach` does.
    reach = 2 * _LENGTHWAYS * layout.distance
    squared = np.minimum.accumulate(speed**2 - reach) + reach
    squared = np.minimum.accumulate((squared + reach)[::-1])[::-1] - reach
    seconds = steps / np.sqrt(np.maximum(squared, 1.0))
    seconds[stops] += _STOP_SECONDS
    return seconds.cumsum() - seconds[0]


def _smooth(values: np.ndarray, metres: float) -> np.ndarray:
    return gaussian_filter1d(values.astype(float), metres, mode="nearest")


def _round_off(points: np.ndarray, metres: int) -> np.ndarray:
    margin = 4 * metres
    padded = np.pad(points, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, metres, axis=0)[margin:-margin]


def _headings(points: np.ndarray) -> np.ndarray:
    east, north = np.gradient(points, axis=0).T
    return np.unwrap(np.arctan2(north, east))
