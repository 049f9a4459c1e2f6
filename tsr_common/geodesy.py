"""WGS 84 positions as metres on a local plane: x east, y north."""

import math
from typing import TypeVar

import numpy as np

Coordinate = TypeVar("Coordinate", float, np.ndarray)

_SEMI_MAJOR_AXIS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """The length of a degree towards the east and towards the north."""
    phi = math.radians(latitude)
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(phi) ** 2
    across = _SEMI_MAJOR_AXIS / math.sqrt(flattening)
    along = across * (1 - _ECCENTRICITY_SQUARED) / flattening
    return math.radians(across * max(math.cos(phi), 1e-9)), math.radians(along)


class LocalPlane:
    """A plane around an origin, for numbers or arrays.

    North is +y everywhere, and the two conversions are exact inverses. In Germany, lengths are
    off by 0.02 % for each kilometre north or south of the origin: take a new plane every few
    kilometres where that matters.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        self.latitude, self.longitude = latitude, longitude
        self._east, self._north = metres_per_degree(latitude)

    def to_xy(self, latitude: Coordinate, longitude: Coordinate) -> tuple[Coordinate, Coordinate]:
        degrees_east = (longitude - self.longitude + 180) % 360 - 180
        return degrees_east * self._east, (latitude - self.latitude) * self._north

    def to_geographic(self, x: Coordinate, y: Coordinate) -> tuple[Coordinate, Coordinate]:
        """Latitude and longitude."""
        return self.latitude + y / self._north, (self.longitude + x / self._east + 180) % 360 - 180


def displacement(start: tuple[float, float], end: tuple[float, float]) -> tuple[float, float]:
    """Metres east and north from one (latitude, longitude) to a nearby one."""
    east, north = metres_per_degree((start[0] + end[0]) / 2)
    return ((end[1] - start[1] + 180) % 360 - 180) * east, (end[0] - start[0]) * north


def distance(start: tuple[float, float], end: tuple[float, float]) -> float:
    """Metres between two (latitude, longitude) pairs, good to 0.01 % up to 100 km."""
    return math.hypot(*displacement(start, end))


def wrap_angle(angle: Coordinate) -> Coordinate:
    """The same direction within [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi
