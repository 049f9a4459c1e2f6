"""The demo's road, signs, lights and the car's way along them. This is the truth."""

from dataclasses import dataclass

import numpy as np

from tsr_tools.simulator.render import Bar, Billboard, Road, textures

LANES = 3
START = 20.0
JUNCTION = 600.0
# The heads hang beyond the stop line, so the waiting car still sees them.
STOP = JUNCTION - 22.0
_LENGTH = 960.0


@dataclass(frozen=True)
class LimitSign:
    along: float
    kmh: int
    lane: int | None = None  # overhead for this lane; None stands at the roadside for all
    lorries_only: bool = False


SIGNS = (
    LimitSign(95, 80),
    LimitSign(215, 120, lane=0),
    LimitSign(215, 100, lane=1),
    LimitSign(215, 80, lane=2),
    LimitSign(320, 60, lorries_only=True),
    LimitSign(410, 70),
    LimitSign(505, 50),
)

# From where, and the tags. The map has not heard of the 70 sign.
MAP_SECTIONS = (
    (0.0, {"maxspeed": "100"}),
    (95.0, {"maxspeed": "80"}),
    (215.0, {"maxspeed": "100", "maxspeed:lanes": "120|100|80"}),
    (410.0, {"maxspeed": "100"}),
    (505.0, {"maxspeed": "50"}),
)

# Seconds and m/s, joined by straight lines. The car stands at STOP from 32 s to 37 s.
_SPEEDS = ((0, 21.0), (16, 21.0), (20, 18.0), (25, 13.0), (32, 0.0), (37, 0.0), (44, 11.0))
DURATION = float(_SPEEDS[-1][0])
# From when, for the straight lanes. The left lane's arrow stays red.
_PHASES = ((0.0, "green"), (28.5, "amber"), (31.5, "red"), (35.0, "red_amber"), (36.2, "green"))


def true_limit(along: float, lane: int, truck: bool = False) -> int:
    """What the signs say at this place."""
    passed = [
        sign.kmh
        for sign in SIGNS
        if sign.along <= along and sign.lane in (None, lane) and (truck or not sign.lorries_only)
    ]
    return passed[-1] if passed else 100


def true_light(seconds: float, lane: int) -> str:
    return "red" if lane == 0 else [state for start, state in _PHASES if start <= seconds][-1]


def motion(seconds: float) -> tuple[float, float]:
    """Distance along the road, and speed."""
    times, speeds = np.array(_SPEEDS).T

    def driven(until: float) -> float:
        knots = np.append(times[times < until], until)
        values = np.interp(knots, times, speeds)
        return float(np.sum(np.diff(knots) * (values[1:] + values[:-1]) / 2))

    scale = (STOP - START) / driven(32.0)
    return START + scale * driven(seconds), scale * float(np.interp(seconds, times, speeds))


def build_road() -> Road:
    """An S-bend that straightens before the junction."""
    along = np.arange(_LENGTH)
    heading = 0.5 + 0.11 * (1 - np.cos(2 * np.pi * np.clip(along / 520, 0, 1)))
    return Road(np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), axis=0), LANES)


def fixtures(road: Road) -> list[Billboard | Bar]:
    """Everything that never changes."""
    things: list[Billboard | Bar] = [
        *_gantry(road, 215.3, 6.1),
        *_gantry(road, JUNCTION + 0.3, 6.1),
    ]
    for sign in SIGNS:
        heading = road.pose(sign.along).heading
        face = textures.limit_sign(sign.kmh)
        if sign.lane is not None:
            centre = road.point(sign.along, road.lane_offset(sign.lane), 5.9)
            things.append(Billboard(centre, heading, 1.0, face))
            continue
        left = -road.half_width - 1.5
        things.append(Billboard(road.point(sign.along, left, 2.6), heading, 0.75, face))
        things.append(
            Bar(road.point(sign.along + 0.1, left), road.point(sign.along + 0.1, left, 2.6))
        )
        if sign.lorries_only:
            below = road.point(sign.along, left, 1.99)
            things.append(Billboard(below, heading, 0.75, textures.lorry_plate()))
    return things + _trees(road)


def signal_heads(road: Road, seconds: float) -> list[Billboard]:
    heading = road.pose(JUNCTION).heading
    return [
        Billboard(
            road.point(JUNCTION, road.lane_offset(lane), 5.6),
            heading,
            0.38,
            textures.signal_head(true_light(seconds, lane), left_arrow=lane == 0),
        )
        for lane in range(LANES)
    ]


def _gantry(road: Road, along: float, height: float) -> list[Bar]:
    sides = (road.half_width + 1.8, -road.half_width - 1.8)
    tops = [road.point(along, left, height) for left in sides]
    posts = [Bar(road.point(along, left), top, 0.25) for left, top in zip(sides, tops, strict=True)]
    return [*posts, Bar(tops[0], tops[1], 0.25)]


def _trees(road: Road) -> list[Billboard]:
    rng = np.random.default_rng(0)
    trees = []
    for along in np.arange(10, _LENGTH, 11.0):
        width = rng.uniform(4, 7)
        left = rng.choice([-1, 1]) * (road.half_width + rng.uniform(8, 26))
        centre = road.point(along, left, 0.75 * width)
        picture = textures.tree(int(rng.integers(4)))
        trees.append(Billboard(centre, road.pose(along).heading, width, picture))
    return trees
