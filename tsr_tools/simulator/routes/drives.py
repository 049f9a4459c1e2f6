"""A set of drives that meets the mix which regulation (EU) 2021/1958 asks for."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tsr_common.geodesy import LocalPlane
from tsr_tools.simulator.routes.course import Course, lay_course
from tsr_tools.simulator.routes.driving import Layout, lay_out, schedule
from tsr_tools.simulator.routes.events import Circumstances, Events, add_events
from tsr_tools.simulator.routes.furniture import Thing, furnish
from tsr_tools.simulator.routes.road_graph import RoadGraph
from tsr_tools.simulator.routes.signposting import Post, put_up_signs

LARGE_MAP, INTERCHANGE = "rhein_neckar.osm.pbf", "frankfurter_kreuz.osm.pbf"

_LONGEST = 16_000  # m
_SHORTEST = 500
_INTERCHANGE_EVERY = 8
_DAY = datetime(2025, 6, 11, 10, 0, tzinfo=ZoneInfo("Europe/Berlin"))  # a Wednesday
_NIGHT = _DAY.replace(hour=23)
# Seven, so that the cycle does not fall into step with the three road types.
_CIRCUMSTANCES = (
    Circumstances(_DAY),
    Circumstances(_NIGHT, dark=True),
    Circumstances(_DAY, weather="fog"),
    Circumstances(_DAY),
    Circumstances(_DAY, weather="rain"),
    Circumstances(_NIGHT, dark=True),
    Circumstances(_DAY),
)


@dataclass(frozen=True)
class Drive:
    number: int
    seed: int
    map: Path
    plane: LocalPlane
    circumstances: Circumstances
    course: Course
    layout: Layout
    events: Events
    posts: list[Post]
    things: list[Thing]
    truth: np.ndarray  # km/h or NO_LIMIT at each metre
    times: np.ndarray  # s after the start at each metre


def plan_drives(maps: Path, km: float, seed: int, longest: float = _LONGEST) -> Iterator[Drive]:
    """Drives of `km` in all. Each favours the type of road that has had the least so far."""
    graph_of = cache(lambda name: RoadGraph(maps / name))
    driven = np.zeros(3)
    made: Counter = Counter()
    number = attempt = 0
    while driven.sum() < km * 1000:
        attempt += 1
        random = np.random.default_rng([seed, attempt])
        graph = graph_of(LARGE_MAP if attempt % _INTERCHANGE_EVERY else INTERCHANGE)
        metres = max(min(longest, km * 1000 / 3, km * 1000 - driven.sum()), 2 * _SHORTEST)
        nodes = graph.tour(int(driven.argmin()), metres, random)
        if np.hypot(*np.diff(graph.points[nodes], axis=0).T).sum() < _SHORTEST:
            continue
        course = lay_course(graph, nodes, metres)
        circumstances = _CIRCUMSTANCES[number % len(_CIRCUMSTANCES)]
        events = add_events(course, circumstances, made, random)
        number += 1
        drive = drive_on(graph, course, circumstances, events, number, seed)
        driven += np.bincount(course.road_type, np.gradient(drive.layout.distance), 3)
        yield drive


def drive_on(
    graph: RoadGraph,
    course: Course,
    circumstances: Circumstances,
    events: Events,
    number: int,
    seed: int,
) -> Drive:
    random = np.random.default_rng([seed, number, 5])
    layout = lay_out(course, random)
    posts, truth = put_up_signs(course, events, layout.lane, random)
    things = furnish(course, layout, posts, events, random)
    times = schedule(course, layout, truth, random)
    setting = (number, seed, graph.path, graph.plane, circumstances)
    return Drive(*setting, course, layout, events, posts, things, truth, times)
