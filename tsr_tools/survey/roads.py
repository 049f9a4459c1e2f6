"""Which roads a finished drive took. Unlike the live matcher, this may use hindsight."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from tsr_fusion.map.network import Link, RoadNetwork
from tsr_fusion.map.snapping import Foot, feet_near

_REACH = 25.0  # m
_LATERAL_SIGMA, _HEADING_SIGMA = 4.5, 0.35
_OFF_ROAD_COST = 7.0  # for each step
_JUMP_COST = 14.0  # onto a road that the one before does not lead to
_MAX_CANDIDATES = 8
_MAX_HOP_METRES = 30.0  # of short links that one step may pass over


class _Path(NamedTuple):
    cost: float
    foot: Foot | None
    before: "_Path | None"


def match_route(
    network: RoadNetwork, points: Sequence[complex], headings: Sequence[float]
) -> list[Foot | None]:
    """The likeliest connected road for each point (Viterbi); None where the map has none."""
    paths = [_Path(0.0, None, None)]
    for point, heading in zip(points, headings, strict=True):
        feet = feet_near(network, point, _REACH)
        costs = sorted(((_misfit(foot, heading), foot) for foot in feet), key=lambda pair: pair[0])
        cheapest = min(paths, key=lambda path: path.cost)
        onward = [_reachable(network, path.foot.link) if path.foot else {} for path in paths]
        following = []
        for cost, foot in [(_OFF_ROAD_COST, None), *costs[:_MAX_CANDIDATES]]:
            best = _Path(cheapest.cost + _JUMP_COST + cost, foot, cheapest)
            for path, links in zip(paths, onward, strict=True):
                change = links.get(foot.link) if foot else None if path.foot else 0.0
                if change is not None and path.cost + change + cost < best.cost:
                    best = _Path(path.cost + change + cost, foot, path)
            following.append(best)
        paths = following
    route, last = [], min(paths, key=lambda path: path.cost)
    while last.before is not None:
        route.append(last.foot)
        last = last.before
    return route[::-1]


def _misfit(foot: Foot, heading: float) -> float:
    angle = cmath.phase(foot.direction / cmath.exp(1j * heading))
    squared = (foot.distance / _LATERAL_SIGMA) ** 2 + (angle / _HEADING_SIGMA) ** 2
    return squared / 2 - 0.3 * math.log(foot.link.popularity)


def _reachable(network: RoadNetwork, start: Link) -> dict[Link, float]:
    """The links that a car can be on one step later, each with the cost of turning into it."""
    found, waiting = {start: 0.0}, [(start, 0.0)]
    while waiting:
        link, passed = waiting.pop(0)
        for way_on in network.exits(link):
            if way_on.link not in found:
                found[way_on.link] = found[link] - 0.5 * math.log(way_on.probability)
                if passed + way_on.link.length < _MAX_HOP_METRES:
                    waiting.append((way_on.link, passed + way_on.link.length))
    return found
