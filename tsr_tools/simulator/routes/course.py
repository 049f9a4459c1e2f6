"""A route metre by metre, with the limit that its authorities intend."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tsr_tools.simulator.routes.road_graph import (
    MOTORWAY,
    NO_LIMIT,
    RURAL,
    UNTAGGED,
    URBAN,
    RoadGraph,
    Street,
)

_SHORTEST_AREA = 250  # m; nobody puts up town signs for less
_SHORTEST_GAP = 150  # m; a shorter untagged piece keeps the limit before it
_TURN_ANGLE = np.radians(45)
_TURN_REACH = 10
_RAMP_SIGN_METRES = 150.0


@dataclass
class Course:
    """Each array has one entry per metre of the map's centre line."""

    points: np.ndarray
    streets: list[Street]
    area: np.ndarray
    divided: np.ndarray
    kmh: np.ndarray
    zone: np.ndarray
    turns: list[int]  # where the route leaves one road for another
    passed_ramps: list[tuple[int, np.ndarray]]  # where an exit leaves, and a point well along it

    def __len__(self) -> int:
        return len(self.points)

    def values(self, field: str) -> np.ndarray:
        return np.array([getattr(street, field) for street in self.streets])

    def default(self, index: int) -> int:
        """A car's limit where no sign says otherwise (StVO § 3)."""
        if self.area[index] == URBAN:
            return 50
        return NO_LIMIT if self.area[index] == MOTORWAY or self.divided[index] else 100

    @property
    def road_type(self) -> np.ndarray:
        return np.where(self.divided & (self.area == RURAL), MOTORWAY, self.area)


def runs(*arrays: np.ndarray) -> list[tuple[int, int]]:
    """Start and end of each stretch in which no array changes."""
    changes = np.any([array[1:] != array[:-1] for array in arrays], axis=0)
    return list(pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), len(arrays[0])]))


def lay_course(graph: RoadGraph, nodes: list[int], most_metres: float) -> Course:
    corners = graph.points[nodes]
    at = np.concatenate([[0.0], np.hypot(*np.diff(corners, axis=0).T).cumsum()])
    metres = np.arange(int(min(at[-1], most_metres)))
    points = np.column_stack([np.interp(metres, at, corners[:, axis]) for axis in (0, 1)])
    edges = [graph.streets[edge] for edge in pairwise(nodes)]
    streets = [edges[index] for index in np.searchsorted(at, metres, "right") - 1]
    empty = np.empty(0)
    course = Course(points, streets, empty, empty, empty, empty, [], [])
    for place, (before, after) in enumerate(pairwise(edges), 1):
        index, node = int(np.ceil(at[place])), nodes[place]
        if graph.degree[node] > 2 and _TURN_REACH <= index < len(points) - _TURN_REACH:
            if _is_turn(points, index, before, after):
                course.turns.append(index)
            elif after.road_type == MOTORWAY and not after.ramp:
                course.passed_ramps += [(index, point) for point in _ramps_from(graph, node)]
    _set_limits(course)
    return course


def _is_turn(points: np.ndarray, index: int, before: Street, after: Street) -> bool:
    if before.ramp != after.ramp or before.roundabout != after.roundabout:
        return True
    coming = complex(*(points[index] - points[index - _TURN_REACH]))
    going = complex(*(points[index + _TURN_REACH] - points[index]))
    return not after.roundabout and abs(np.angle(going * coming.conjugate())) > _TURN_ANGLE


def _ramps_from(graph: RoadGraph, node: int) -> list[np.ndarray]:
    ends = []
    for first in graph.successors(node):
        if graph.streets[node, first].ramp:
            here, following, left = node, [first], _RAMP_SIGN_METRES
            while following:
                step = graph.points[following[0]] - graph.points[here]
                if (length := float(np.hypot(*step))) >= left:
                    ends.append(graph.points[here] + step * left / length)
                    break
                here, left = following[0], left - length
                following = graph.successors(here)
    return ends


def _set_limits(course: Course) -> None:
    course.area, course.divided = course.values("area"), course.values("divided")
    course.kmh, course.zone = course.values("kmh"), course.values("zone")
    for array in (course.area, course.divided):
        for start, end in runs(array)[1:]:
            if end - start < _SHORTEST_AREA:
                array[start:end] = array[start - 1]
    course.divided |= course.kmh == NO_LIMIT
    course.area[(course.kmh == NO_LIMIT) & (course.area == URBAN)] = RURAL
    course.area[course.zone] = URBAN
    for start, end in runs(course.kmh, course.area, course.divided):
        if course.kmh[start] == UNTAGGED:
            goes_on = start and end - start < _SHORTEST_GAP and start not in course.turns
            if goes_on and course.area[start - 1] == course.area[start]:
                course.kmh[start:end] = course.kmh[start - 1]
                course.zone[start:end] = course.zone[start - 1]
            else:
                course.kmh[start:end] = course.default(start)
