"""What the map does not know: changed limits, road works, plates and gantries."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from tsr_tools.simulator.routes.course import Course, runs
from tsr_tools.simulator.routes.road_graph import MOTORWAY, NO_LIMIT, URBAN, Condition

OUTDATED_SHARE = 0.1  # of the stretches with one limit

_SHORTEST_OUTDATED = 200
_MARGIN = 150  # m between an event and the next junction or change of limit
_SHORTEST_EVENT = 400
_CHANGES = {30: (50,), 50: (30, 30, 60), 70: (50, 60, 100), 100: (70, 80, 120), 120: (100, 80)}
_CHANGES |= {60: (50, 80), 80: (60, 100), 130: (100, 120), NO_LIMIT: (100, 120, 130)}
_KINDS = ("works", "gantries", "wet", "works", "lorries", "gantries", "hours", "length")


@dataclass(frozen=True)
class Circumstances:
    start: datetime  # local time
    dark: bool = False
    weather: str = "dry"  # or rain or fog


@dataclass(frozen=True)
class PlateLimit:
    """A second limit on a stretch, under a plate."""

    start: int
    end: int
    kmh: int
    plate: str
    text: str
    applies: bool
    ends_unsigned: bool = False


@dataclass
class Events:
    outdated: list[tuple[int, int]] = field(default_factory=list)
    works: list[tuple[int, int]] = field(default_factory=list)
    plates: list[PlateLimit] = field(default_factory=list)
    gantries: list[tuple[int, int, tuple[int, ...]]] = field(default_factory=list)  # left to right


def add_events(
    course: Course, circumstances: Circumstances, made: Counter, random: np.random.Generator
) -> Events:
    """Changes the course's limits. `made` counts the kinds over all drives, to even them out."""
    events = Events()
    conditions = course.values("condition")
    for start, end in runs(conditions):
        if conditions[start] and conditions[start].kmh < course.kmh[start]:
            events.plates.append(_conditional(start, end, conditions[start], circumstances))
    for start, end in runs(course.kmh, course.area, course.zone):
        choices = _CHANGES.get(int(course.kmh[start]))
        free = end - start >= _SHORTEST_OUTDATED and not any(conditions[start:end])
        if choices and free and random.random() < OUTDATED_SHARE:
            course.kmh[start:end] = random.choice(choices)
            course.zone[start:end] = False
            events.outdated.append((start, end))
    turned = np.searchsorted(course.turns, np.arange(len(course)), "right")
    for start, end in runs(course.kmh, course.area, course.divided, turned, conditions):
        while end - start > _SHORTEST_EVENT + 2 * _MARGIN and not conditions[start]:
            length = min(int(random.integers(600, 2000)), end - start - 2 * _MARGIN)
            if course.kmh[start] > 30 and random.random() < 0.3:
                stretch = (start + _MARGIN, start + _MARGIN + length)
                _add_one(course, events, stretch, circumstances, made)
            start += length + 2 * _MARGIN
    return events


def _add_one(
    course: Course,
    events: Events,
    stretch: tuple[int, int],
    circumstances: Circumstances,
    made: Counter,
) -> None:
    start, end = stretch
    base = int(course.kmh[start])
    lower = 80 if base > 100 else max(base - 30, 30)
    lanes = {street.lanes for street in course.streets[start - 100 : end + 1]}
    possible = {
        "gantries": course.area[start] == MOTORWAY and len(lanes) == 1 and min(lanes) > 1,
        "length": base == course.default(start) and course.area[start] != URBAN,
        "wet": course.area[start] != URBAN,
    }
    kinds = [kind for kind in _KINDS if possible.get(kind, True)]
    kind = min(kinds, key=lambda each: made[each] / _KINDS.count(each))
    made[kind] += 1
    if kind == "works":
        course.kmh[start:end] = lower
        events.works.append(stretch)
    elif kind == "gantries":
        middle, top = (start + end) // 2, min(base, 120)
        for first, last, fastest in ((start, middle, top), (middle, end, top - 20)):
            limits = tuple(max(fastest - 20 * lane, 40) for lane in range(min(lanes)))
            events.gantries.append((first, last, limits))
    elif kind == "lorries":
        events.plates.append(PlateLimit(start, end, min(lower, 60), "1010-51", "", False))
    elif kind == "length":
        metres = min((end - start) // 100 * 100, 900)
        plate = PlateLimit(start, start + metres, lower, "1001-30", f"{metres} m", True, True)
        events.plates.append(plate)
    else:
        condition = Condition(lower, (22, 6) if kind == "hours" else None)
        events.plates.append(_conditional(start, end, condition, circumstances))


def _conditional(
    start: int, end: int, condition: Condition, circumstances: Circumstances
) -> PlateLimit:
    if condition.hours is None:
        wet = circumstances.weather == "rain"
        return PlateLimit(start, end, condition.kmh, "1053-35", "bei Nässe", wet)
    first, last = condition.hours
    applies = (circumstances.start.hour - first) % 24 < (last - first) % 24
    return PlateLimit(start, end, condition.kmh, "1040-30", f"{first} - {last} h", applies)
