"""Stereo ranges as measurements of a user's height, whenever they arrive."""

import math
from collections import deque

import numpy as np

from tsr_common.camera import Camera
from tsr_common.records import Box
from tsr_common.records.depth import BoxRangeArray
from tsr_perception.road_users.sightings import Sightings
from tsr_perception.road_users.user import User

_FRAMES = 5  # by which the ranges may lag
_LEAST_SIGMA = 0.02  # as a share: a face is not flat
_HEIGHTS = (0.4, 6.0)  # m; a range that makes it another is the background's


class StereoHeights:
    """A range with its box's size gives a height, which holds for later frames too.

    So no frame has to wait for its ranges, and a track has them when it is confirmed.
    """

    def __init__(self) -> None:
        self._frames: deque[tuple[int, dict[Box, tuple[User, float]]]] = deque(maxlen=_FRAMES)
        self._early: BoxRangeArray | None = None

    def offer(
        self, stamp_ns: int, seen: Sightings, owners: dict[int, User], camera: Camera
    ) -> None:
        offsets = np.column_stack([seen.places, 0.5 - seen.drops / seen.sizes])
        depths = (offsets @ camera.mount.rotation[:, 0]).tolist()  # in the users' heights
        boxes = {seen.detections[row].box: (user, depths[row]) for row, user in owners.items()}
        self._frames.append((stamp_ns, boxes))
        if self._early and self._early.stamp_ns == stamp_ns:
            self.receive(self._early)

    def receive(self, message: BoxRangeArray) -> None:
        boxes = next((boxes for stamp, boxes in self._frames if stamp == message.stamp_ns), None)
        self._early = message if boxes is None else None
        for each in message.ranges:
            user, depth = (boxes or {}).get(each.box, (None, 0.0))
            plausible = _HEIGHTS[0] * depth < each.depth < _HEIGHTS[1] * depth
            if user and plausible and 0 <= each.sigma < each.depth:
                variance = (each.sigma / each.depth) ** 2 + _LEAST_SIGMA**2
                user.measure_by_stereo(math.log(each.depth / depth), variance)
