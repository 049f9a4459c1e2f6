"""Everything that a camera could see along a route, placed in the world."""

from dataclasses import dataclass, replace

import numpy as np

from tsr_common.catalogue import lookup
from tsr_common.records import Kind
from tsr_tools.simulator.routes.course import Course
from tsr_tools.simulator.routes.driving import LANE_WIDTH, Layout
from tsr_tools.simulator.routes.events import Events
from tsr_tools.simulator.routes.road_graph import MOTORWAY, URBAN
from tsr_tools.simulator.routes.signposting import Post, Sign

_LOWEST_EDGE = 2.0  # m above the road
_GANTRY_HEIGHT = 6.0
_BEACON_SIZE = (0.25, 1.0)
_BEACON_SPACING = (10, 15, 20)  # m, by road type
_WORKS_WARNING = 100
_OTHER_SIGN_SPACING = (250, 600, 1500)
_OTHER_SIGNS = (("306", "205", "301", "283", "350-10"), ("306", "276", "142-10"), ("277", "276"))
_RAMP_SIGN_CLEARANCE = 6.0  # m from the route's own edge
_STICKER_EVERY = 20_000
_STICKER_METRES = 400


@dataclass(frozen=True)
class Thing:
    """A flat object that faces the traffic."""

    at: int  # the metre of the course beside it
    kind: Kind
    label: str
    position: tuple[float, float, float]
    width: float
    height: float
    variable: bool = False
    text: str = ""
    below: bool = False  # a plate of the thing before it in the list
    carried_until: int = 0  # a lorry keeps it ahead of the car, up to this metre


def furnish(
    course: Course, layout: Layout, posts: list[Post], events: Events, random: np.random.Generator
) -> list[Thing]:
    """Sorted by `at`."""
    road_type = course.road_type
    things: list[Thing] = []
    for post in posts:
        if post.gantry:
            things += _gantry(layout, post)
        else:
            both_sides = road_type[post.at] == MOTORWAY and layout.lanes[post.at] > 1
            for side in (-1, 1) if both_sides else (-1,):
                across = side * (layout.half_width[post.at] + random.uniform(0.8, 2.0))
                things += _stack(post, layout.beside(post.at, across), road_type[post.at], random)
    others = [Post(start - _WORKS_WARNING, (Sign("123"),)) for start, _ in events.works]
    for post in others + _unrelated_posts(road_type, posts, random):
        place = layout.beside(post.at, -layout.half_width[post.at] - 1.2)
        things += _stack(post, place, road_type[post.at], random)
    for start, end in events.works:
        for at in range(start, end, _BEACON_SPACING[road_type[start]]):
            x, y = layout.beside(at, -layout.half_width[at] - 0.3)
            things.append(Thing(at, "beacon", "unknown", (x, y, 0.7), *_BEACON_SIZE))
    things += _ramp_signs(course, layout, random) + _stickers(course, road_type)
    return sorted(things, key=lambda thing: thing.at)


def _thing(at: int, code: str, place: np.ndarray, size_class: int) -> Thing:
    sign = lookup(code)
    assert sign, code
    width = sign.widths[min(size_class, len(sign.widths) - 1)]
    return Thing(at, sign.kind, code, (place[0], place[1], 0.0), width, width * sign.aspect)


def _raised(thing: Thing, height: float) -> Thing:
    return replace(thing, position=(*thing.position[:2], height))


def _stack(
    post: Post, place: np.ndarray, road_type: int, random: np.random.Generator
) -> list[Thing]:
    small = road_type == URBAN and random.random() < 0.3
    size_class = 2 if road_type == MOTORWAY else 0 if small else 1
    things = []
    for sign in post.signs:
        things.append(_thing(post.at, sign.code, place, size_class))
        if sign.plate:
            plate = _thing(post.at, sign.plate, place, size_class)
            things.append(replace(plate, text=sign.text, below=True))
    edge = _LOWEST_EDGE - 0.5 * (len(things) > 2)
    for index in reversed(range(len(things))):
        things[index] = _raised(things[index], edge + things[index].height / 2)
        edge += things[index].height + 0.04
    return things


def _gantry(layout: Layout, post: Post) -> list[Thing]:
    things = []
    for lane, sign in enumerate(post.signs):
        place = layout.beside(post.at, ((len(post.signs) - 1) / 2 - lane) * LANE_WIDTH)
        thing = _raised(_thing(post.at, sign.code, place, 2), _GANTRY_HEIGHT)
        things.append(replace(thing, variable=True, width=1.0, height=1.0))
    return things


def _unrelated_posts(
    road_type: np.ndarray, posts: list[Post], random: np.random.Generator
) -> list[Post]:
    taken = np.array([0, *(post.at for post in posts)])
    found, at = [], 50
    while at < len(road_type):
        if np.abs(taken - at).min() > 20:
            found.append(Post(at, (Sign(str(random.choice(_OTHER_SIGNS[road_type[at]]))),)))
        at += int(_OTHER_SIGN_SPACING[road_type[at]] * random.uniform(0.3, 1.7))
    return found


def _ramp_signs(course: Course, layout: Layout, random: np.random.Generator) -> list[Thing]:
    """Limits on the exits that the route passes, which do not hold for it."""
    things = []
    for start, point in course.passed_ramps:
        at = start + int(np.hypot(*(layout.centre[start : start + 200] - point).T).argmin())
        place = point - 3.0 * layout.left[at]
        clearance = (layout.centre[at] - place) @ layout.left[at] - layout.half_width[at]
        if clearance > _RAMP_SIGN_CLEARANCE:
            things += _stack(Post(at, (Sign("274-60"),)), place, MOTORWAY, random)
    return things


def _stickers(course: Course, road_type: np.ndarray) -> list[Thing]:
    """The speed disc on the back of a lorry."""
    return [
        Thing(at, "sign", "274-80", (0.0, 0.0, 1.2), 0.2, 0.2, carried_until=at + _STICKER_METRES)
        for at in range(5000, len(course) - _STICKER_METRES, _STICKER_EVERY)
        if road_type[at] != URBAN
    ]
