"""Stereo ranges, turned into the real size of the elements that they belong to.

A size holds from frame to frame, so a range may come late and the tracker never waits for one.
It stays outside the Kalman filter, which must remain free to show that a sticker does not loom.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from tsr_common.camera import Camera
from tsr_common.records import Box, BoxRangeArray

_KEPT_RANGES = 9  # per element
_KEPT_FRAMES = 32
_MIN_SHARE, _MAX_SHARE = 0.01, 0.5  # of a range's standard deviation in the range
_MIN_DEPTH, _MAX_DEPTH = 0.1, 1000.0  # m


class MeasuredScale:
    """An element's scale, the inverse of its real height, by stereo."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, float]] = deque(maxlen=_KEPT_RANGES)

    def add(self, scale: float, share: float) -> None:
        self._samples.append((scale, max(share, _MIN_SHARE)))

    def clear(self) -> None:
        self._samples.clear()

    def likelihood(self) -> tuple[float, float]:
        """(precision · mean, precision); zeros without a range.

        The median outvotes a false match. It counts as a single range, as a calibration's error
        is the same in all of them.
        """
        if not self._samples:
            return 0.0, 0.0
        scales = sorted(scale for scale, _ in self._samples)
        scale = math.sqrt(scales[len(scales) // 2] * scales[(len(scales) - 1) // 2])
        spread = sorted(abs(each - scale) for each in scales)[len(scales) // 2]
        precision = 1 / ((scale * self._samples[-1][1]) ** 2 + spread**2 / len(scales))
        return scale * precision, precision


@dataclass(frozen=True)
class Seen:
    """An element in one frame, on the plane of the sightings."""

    scale: MeasuredScale
    box: Box
    left: float
    up: float
    log_height: float


class RangeBook:
    """Brings a frame's sightings and its ranges together, whichever come first."""

    def __init__(self) -> None:
        self._frames: deque[tuple[int, Camera, dict[Box, Seen]]] = deque(maxlen=_KEPT_FRAMES)
        self._early: deque[BoxRangeArray] = deque(maxlen=_KEPT_FRAMES)

    def note(self, stamp_ns: int, camera: Camera, seen: Iterable[Seen]) -> None:
        self._frames.append((stamp_ns, camera, {each.box: each for each in seen}))
        while self._early and self._early[0].stamp_ns <= stamp_ns:
            self.receive(self._early.popleft())

    def receive(self, message: BoxRangeArray) -> None:
        if not self._frames or message.stamp_ns > self._frames[-1][0]:
            self._early.append(message)
        for stamp_ns, camera, by_box in self._frames:
            for each in message.ranges if stamp_ns == message.stamp_ns else ():
                seen = by_box.pop(each.box, None)
                plausible = _MIN_DEPTH <= each.depth <= _MAX_DEPTH
                if seen and plausible and 0 <= each.sigma <= _MAX_SHARE * each.depth:
                    along_axis = float(camera.mount.rotation[:, 0] @ (1.0, seen.left, seen.up))
                    scale = along_axis * math.exp(-seen.log_height) / each.depth
                    if scale > 0:
                        seen.scale.add(scale, each.sigma / each.depth)
