"""Which of the spaces between the lines are lanes of the car's own direction."""

import math
import statistics
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from tsr_common.records import Lane
from tsr_perception.markings.lines import MIN_PAINT, Line, Lines

MIN_WIDTH, MAX_WIDTH = 2.4, 4.6  # m
_MOTORWAY_DASH = 5.4  # m; dashes are 6 m long there, 4 m on other roads and 3 m in town
_MEMORY = 1.0  # s for which a hidden neighbour lane is kept
_AMPLE_PAINT = 5.0  # m
_MAX_SIDE_SPEED = 1.5  # m/s
_TRUST_IN_ONE_FRAME = 0.55


class Carriageway:
    def __init__(self) -> None:
        self._dashes: deque[tuple[float, float]] = deque(maxlen=15)  # stamp and length
        self._counts: deque[tuple[float, int, int]] = deque(maxlen=100)  # lanes left and right
        self._last: tuple[float, float, float] | None = None  # stamp, offset and width

    def update(
        self, stamp: float, found: Lines, camera_x: float, left_lanes: str
    ) -> tuple[tuple[Lane, ...], float]:
        """The lanes in base_link, and the confidence in the car's own."""
        to_base = -found.heading * camera_x + found.curvature * camera_x**2 / 2
        own = _own_lane(found.lines, -to_base)
        if own is None:
            return (), 0.0
        left, right = own
        width = left.offset - right.offset
        confirmed = self._follow(stamp, (left.offset + right.offset) / 2, width)
        lefts, rights = self._neighbours(stamp, found.lines, left, right)
        self._dashes.extend((stamp, line.dash) for line in own if line.dashed and line.dash)
        one_way = len(lefts) + len(rights) >= 2 or self._on_motorway(stamp)
        if left_lanes == "never" or (left_lanes == "auto" and not one_way):
            lefts = []
        heading = found.heading - found.curvature * camera_x
        edge, lanes = to_base + left.offset + sum(lefts), []
        for each in (*reversed(lefts), width, *rights):
            lanes.append(Lane(edge - each / 2, heading, found.curvature, width=each))
            edge -= each
        return tuple(lanes), _confidence(left, right) * (1.0 if confirmed else _TRUST_IN_ONE_FRAME)

    def _follow(self, stamp: float, offset: float, width: float) -> bool:
        """Whether the last estimate agrees with this one, be it across a lane change."""
        last, self._last = self._last, (stamp, offset, width)
        if last is None or stamp - last[0] > _MEMORY:
            return False
        if abs(offset - last[1]) > width / 2:
            self._counts.clear()
        moved = abs(math.remainder(offset - last[1], width))
        allowed = min(0.2 + _MAX_SIDE_SPEED * (stamp - last[0]), 0.5)
        return moved <= allowed and abs(width - last[2]) < 0.4

    def _neighbours(
        self, stamp: float, lines: Sequence[Line], left: Line, right: Line
    ) -> tuple[list[float], list[float]]:
        """Widths of the lanes to each side: as many as most of the recent frames showed."""
        width = left.offset - right.offset
        lefts, rights = _beyond(left, lines, width, +1), _beyond(right, lines, width, -1)
        self._counts.append((stamp, len(lefts), len(rights)))
        recent = [counts for counts in self._counts if stamp - counts[0] <= _MEMORY]
        return (
            _padded(lefts, statistics.median_high(counts[1] for counts in recent), width),
            _padded(rights, statistics.median_high(counts[2] for counts in recent), width),
        )

    def _on_motorway(self, stamp: float) -> bool:
        lengths = [length for seen, length in self._dashes if stamp - seen < 3 * _MEMORY]
        return bool(lengths) and statistics.median(lengths) >= _MOTORWAY_DASH


def _own_lane(lines: Sequence[Line], car: float) -> tuple[Line, Line] | None:
    """The best painted pair around the car. An arrow may lie between them, a solid line not."""
    pairs = [
        (left, right)
        for left in lines
        for right in lines
        if right.offset < car <= left.offset
        and MIN_WIDTH <= left.offset - right.offset <= MAX_WIDTH
        and all(line.dashed for line in lines if right.offset < line.offset < left.offset)
    ]
    return max(pairs, key=lambda pair: pair[0].paint * pair[1].paint, default=None)


def _beyond(edge: Line, lines: Sequence[Line], width: float, side: int) -> list[float]:
    """Widths of the lanes beyond `edge`, outwards. A solid line ends the carriageway."""
    edges = [edge]
    while edges[-1].dashed:
        fitting = [
            line
            for line in lines
            if max(MIN_WIDTH, width - 0.8) <= side * (line.offset - edges[-1].offset) <= width + 0.8
        ]
        if not fitting:
            break
        edges.append(max(fitting, key=lambda line: line.paint))
    return [abs(outer.offset - inner.offset) for inner, outer in pairwise(edges)]


def _padded(widths: list[float], count: int, usual: float) -> list[float]:
    return (widths + [usual] * count)[:count]


def _confidence(left: Line, right: Line) -> float:
    weaker = min(left.paint, right.paint, _AMPLE_PAINT)
    return (0.7 + 0.3 * (weaker - MIN_PAINT) / (_AMPLE_PAINT - MIN_PAINT)) * min(
        left.clarity, right.clarity
    ) ** 0.5
