"""What the renderer draws, in metres: x east, y north, z up."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tsr_common.records import Lane, Vector3

Bgr = tuple[int, int, int]


@dataclass(frozen=True)
class Pose:
    x: float
    y: float
    heading: float

    def to_base_link(self, points: ArrayLike) -> np.ndarray:
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        offsets = np.asarray(points, float) - (self.x, self.y, 0.0)
        return offsets @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


@dataclass(frozen=True, eq=False)
class Road:
    """One direction's carriageway. `centre` is its middle line, an (n, 2) array."""

    centre: np.ndarray
    lanes: int = 2
    lane_width: float = 3.5
    marking: Bgr | None = (225, 228, 228)

    @cached_property
    def distances(self) -> np.ndarray:
        return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(self.centre, axis=0).T))])

    @cached_property
    def _headings(self) -> np.ndarray:
        steps = np.gradient(self.centre, axis=0)
        return np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))

    @property
    def half_width(self) -> float:
        return self.lanes * self.lane_width / 2

    def lane_offset(self, lane: int) -> float:
        """How far left of the middle a lane's centre lies. Lane 0 is the leftmost."""
        return self.half_width - (lane + 0.5) * self.lane_width

    def points(self, along: ArrayLike, left: ArrayLike = 0.0, up: float = 0.0) -> np.ndarray:
        """The world points, shape (..., 3), at these distances along and left of the middle."""
        heading = np.interp(along, self.distances, self._headings)  # type: ignore[arg-type]
        x, y = (np.interp(along, self.distances, axis) for axis in self.centre.T)  # type: ignore[arg-type]
        x, y = x - np.sin(heading) * left, y + np.cos(heading) * left
        return np.stack([x, y, np.full_like(x, up)], axis=-1)

    def point(self, along: float, left: float = 0.0, up: float = 0.0) -> Vector3:
        x, y, z = self.points(along, left, up)
        return float(x), float(y), float(z)

    def pose(self, along: float, left: float = 0.0) -> Pose:
        x, y, _ = self.point(along, left)
        return Pose(x, y, float(np.interp(along, self.distances, self._headings)))

    def lanes_seen_from(self, pose: Pose, along: float) -> tuple[Lane, ...]:
        """The lanes as an ideal lane detector reports them: cubics over the next 60 m."""
        ahead = np.linspace(along, along + 60, 13)
        lanes = []
        for index in range(self.lanes):
            x, y, _ = pose.to_base_link(self.points(ahead, self.lane_offset(index))).T
            offset, heading, square, cube = np.polynomial.polynomial.polyfit(x, y, 3).tolist()
            lanes.append(Lane(offset, heading, 2 * square, 6 * cube, self.lane_width))
        return tuple(lanes)


@dataclass(frozen=True, eq=False)
class Billboard:
    """An upright BGRA picture that faces traffic driving along `heading`."""

    centre: Vector3
    heading: float
    width: float
    texture: np.ndarray

    def corners(self) -> np.ndarray:
        """Top left, top right, bottom right, bottom left, as the driver sees them."""
        height = self.width * self.texture.shape[0] / self.texture.shape[1]
        left = np.array([-math.sin(self.heading), math.cos(self.heading), 0]) * self.width / 2
        up = np.array([0, 0, height / 2])
        return self.centre + np.array([left + up, up - left, -left - up, left - up])


@dataclass(frozen=True)
class Bar:
    """A pole, beam or trunk."""

    start: Vector3
    end: Vector3
    thickness: float = 0.08
    colour: Bgr = (135, 132, 128)

    @property
    def centre(self) -> Vector3:
        x, y, z = ((first + second) / 2 for first, second in zip(self.start, self.end, strict=True))
        return x, y, z
