"""One idea of where the car is: a short path through the road graph."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from tsr_fusion.map.network import Link, Segment

_HEADING_METRES = 12.0  # a right angle between car and segment counts as this far away
_BEHIND = 25.0  # m of path kept behind the car


class Leg(NamedTuple):
    link: Link
    turns_off: bool = False  # entering it leaves the road before


@dataclass
class Hypothesis:
    legs: tuple[Leg, ...]
    turned_at: float  # the odometer where this path last turned off a road
    seeded: bool = True  # that turn is only the place where the path began
    place: int = 0  # the leg that the car is on
    along: float = 0.0  # m into that leg
    segment: Segment = (0.0, 0.0, 1.0, 0.0, 0.0, 0.0)
    overshoot: float = 0.0  # m by which the car is beyond the ends of that segment

    @property
    def link(self) -> Link:
        return self.legs[self.place].link

    @property
    def ahead(self) -> float:
        """Metres of path in front of the car."""
        return sum(leg.link.length for leg in self.legs[self.place :]) - self.along - self.overshoot

    @property
    def future(self) -> tuple:
        """Hypotheses that agree in this are merged."""
        return tuple(leg.link.key for leg in self.legs[self.place :])

    def locate(self, x: float, y: float, east: float, north: float, odometer: float) -> None:
        """Find the segment that suits a position and a heading, whose length is its certainty."""
        least, place = math.inf, self.place
        for index, (link, _) in enumerate(self.legs):
            for segment in link.segments:
                x0, y0, dx, dy, length, start = segment
                along = (x - x0) * dx + (y - y0) * dy
                inside = 0.0 if along < 0 else length if along > length else along
                cost = ((y - y0) * dx - (x - x0) * dy) ** 2 + (along - inside) ** 2
                cost -= _HEADING_METRES**2 * (east * dx + north * dy)
                if cost < least:
                    least, place = cost, index
                    self.along, self.overshoot = start + inside, along - inside
                    self.segment = segment
        behind = self.along
        for index in range(place, self.place, -1):
            if self.legs[index].turns_off:
                self.turned_at, self.seeded = odometer - behind, False
                break
            behind += self.legs[index - 1].link.length
        self.place = place
        self._forget_the_past()

    def _forget_the_past(self) -> None:
        first, behind = self.place, self.along
        while first > 0 and behind < _BEHIND:
            first -= 1
            behind += self.legs[first].link.length
        self.legs, self.place = self.legs[first:], self.place - first
