"""Vehicles, pedestrians and cyclists, followed over time in base_link."""

import math
from dataclasses import dataclass

from tsr_common.records.base import Box, Stamped, Vector3
from tsr_common.records.detections import Kind


@dataclass(frozen=True)
class RoadUser:
    id: int
    kind: Kind
    score: float
    position: Vector3  # on the road, below the middle of its nearest face
    velocity: Vector3 = (0.0, 0.0, 0.0)  # m/s over the ground; NaN without ego-motion
    covariance: tuple[float, float, float, float] = (1.0, 0.0, 0.0, 1.0)  # xx, xy, yx, yy
    box: Box = (0.0, 0.0, 0.0, 0.0)  # steadied over frames; while unseen, where it is expected
    unseen_for: float = 0.0  # s
    lane: int | None = None  # index into the lanes; None outside them or without them
    in_path: bool = False  # in the car's own lane
    height: float = 0.0  # m, estimated; 0 if unknown
    speed_sigma: float = 0.0  # m/s, of the velocity along x

    @property
    def speed(self) -> float:
        """Over the ground; NaN without ego-motion."""
        return math.hypot(*self.velocity)


@dataclass(frozen=True)
class RoadUserArray(Stamped):
    users: tuple[RoadUser, ...] = ()
    lead: int | None = None  # id of the nearest vehicle in the car's lane
    gap: float | None = None  # m to it, from the car's front
    time_to_collision: float | None = None  # s; None unless the gap is closing
