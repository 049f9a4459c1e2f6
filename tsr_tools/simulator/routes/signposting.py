"""The signs that a route needs, and the limit that they give: the truth.

This is the road authority's view of the StVO. It puts up a sign wherever a driver who knows the
rules would otherwise assume another limit than the intended one.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tsr_tools.simulator.routes.course import Course, runs
from tsr_tools.simulator.routes.events import Events, PlateLimit
from tsr_tools.simulator.routes.road_graph import MOTORWAY, RURAL, URBAN

_CLOSEST = 45  # m; changes nearer to each other share one post
_BEHIND_JUNCTION = 20
_ALONG_RAMP = 40
_FIRST_SIGN = 60  # m after the start, the limit that holds there is repeated
_MAP_OFFSET_SIGMA = 6.0  # m between a sign and the place where the map's tag changes
_REPEAT_METRES = 2500
_ZONE_SIGNS = {30: ("274.1", "274.2"), 20: ("274.1-20", "274.2-20"), 5: ("325.1", "325.2")}


@dataclass(frozen=True)
class Sign:
    code: str
    plate: str = ""
    text: str = ""


@dataclass(frozen=True)
class Post:
    """Signs at one place: top to bottom at the roadside, or left to right on a gantry."""

    at: int
    signs: tuple[Sign, ...]
    gantry: bool = False


@dataclass(frozen=True)
class _Driver:
    """What a driver has been told so far."""

    area: int
    zone: int = 0
    signed: int = 0  # the last 274, if it still holds
    expressway: bool = False
    plate: PlateLimit | None = None


def put_up_signs(
    course: Course, events: Events, lane: np.ndarray, random: np.random.Generator
) -> tuple[list[Post], np.ndarray]:
    """The posts, and the limit at each metre for a car in `lane`, counted from the left."""
    plate_at = np.full(len(course), -1)
    for number, plate in enumerate(events.plates):
        plate_at[plate.start : plate.end] = number
    posts: list[Post] = []
    truth = course.kmh.copy()
    driver = _Driver(int(course.area[0]))
    for index, at, turn in _places(course, events, plate_at, random):
        plate_here = events.plates[plate_at[index]] if plate_at[index] >= 0 else None
        if turn is not None:
            driver = replace(driver, signed=0, plate=None)
        driver, signs = _instruct(driver, course, index, plate_here)
        applies = plate_here is not None and plate_here.applies
        kmh = (
            min(course.kmh[index], plate_here.kmh) if plate_here and applies else course.kmh[index]
        )
        truth[at if signs else index if turn is None else turn :] = kmh
        if signs:
            posts.append(Post(at, tuple(signs)))
    posts += _repeats(course, events, posts, truth, plate_at)
    for start, end, limits in events.gantries:
        posts.append(Post(start, tuple(Sign(f"274-{kmh}") for kmh in limits), gantry=True))
        truth[start:end] = np.array(limits)[np.minimum(lane[start:end], len(limits) - 1)]
        if all(first != end for first, _, _ in events.gantries):
            kmh = course.kmh[end]
            code = "282" if kmh == course.default(end) else f"274-{kmh}"
            posts.append(Post(end, (Sign(code),) * len(limits), gantry=True))
    return sorted(posts, key=lambda post: post.at), truth


def _places(
    course: Course, events: Events, plate_at: np.ndarray, random: np.random.Generator
) -> list[tuple[int, int, int | None]]:
    """Each change: where the map has it, where its sign would stand, and the turn just before."""
    arrays = (course.kmh, course.area, course.zone, course.divided, plate_at)
    changes = sorted({start for start, _ in runs(*arrays)[1:]} | set(course.turns))
    exact = {
        edge for plate in events.plates if plate.ends_unsigned for edge in (plate.start, plate.end)
    }
    places: list[tuple[int, int, int | None]] = [
        (0, min(_FIRST_SIGN, *changes, len(course) - 1), None)
    ]
    turn = None
    for index, following in zip(changes, [*changes[1:], len(course)], strict=False):
        turn = index if index in course.turns else turn
        if following - index >= _CLOSEST:
            offset = (
                0
                if index in exact
                else round(np.clip(random.normal(0, _MAP_OFFSET_SIGMA), -15, 15))
            )
            if turn is not None:
                fast = course.streets[index].ramp or course.divided[index]
                offset = max(turn + (_ALONG_RAMP if fast else _BEHIND_JUNCTION) - index, 0)
            places.append((index, max(index + offset, places[-1][1] + 1), turn))
            turn = None
    return places


def _instruct(
    driver: _Driver, course: Course, index: int, plate: PlateLimit | None
) -> tuple[_Driver, list[Sign]]:
    """The signs that bring a driver up to date at a place."""
    area, kmh, default = int(course.area[index]), int(course.kmh[index]), course.default(index)
    zone = kmh if course.zone[index] and kmh in _ZONE_SIGNS else 0
    expressway = area == RURAL and course.streets[index].expressway
    codes = _area_signs(driver, area, expressway)
    told_anew = area != driver.area or zone != driver.zone
    if zone != driver.zone:
        codes.append(_ZONE_SIGNS[zone][0] if zone else _ZONE_SIGNS[driver.zone][1])
    signed = 0 if told_anew else driver.signed
    plate_ends = driver.plate not in (None, plate) and not told_anew
    must_cancel = plate_ends and not (driver.plate and driver.plate.ends_unsigned)
    if not zone and (kmh != (signed or default) or must_cancel):
        if kmh != default or (area == URBAN and (signed or must_cancel)):
            signed = kmh
            codes.append(f"274-{kmh}")
        else:
            codes.append("282" if must_cancel or index % 2 else f"278-{signed}")
            signed = 0
    signs = [Sign(code) for code in codes]
    if plate and (plate != driver.plate or signs):
        signs.append(Sign(f"274-{plate.kmh}", plate.plate, plate.text))
    return _Driver(area, zone, signed, expressway, plate), signs


def _area_signs(driver: _Driver, area: int, expressway: bool) -> list[str]:
    if area == MOTORWAY:
        return ["330.1"] if driver.area != MOTORWAY else []
    codes = []
    if driver.area == MOTORWAY:
        codes.append("330.2")
    if (driver.area == URBAN) != (area == URBAN):
        codes.append("310" if area == URBAN else "311")
    if expressway != driver.expressway:
        codes.append("331.1" if expressway else "331.2")
    return codes


def _repeats(
    course: Course, events: Events, posts: list[Post], truth: np.ndarray, plate_at: np.ndarray
) -> list[Post]:
    """A long limit outside town is signed again now and then."""
    busy = plate_at >= 0
    for start, end, _ in events.gantries:
        busy[start:end] = True
    places = [0, *(post.at for post in posts), len(course)]
    return [
        Post(at, (Sign(f"274-{truth[at]}"),))
        for first, last in pairwise(places)
        for at in range(first + _REPEAT_METRES, last - 300, _REPEAT_METRES)
        if course.area[at] != URBAN
        and truth[at] != course.default(at)
        and not busy[at - 200 : at + 200].any()
    ]
