"""What optical flow says about the time between two frames."""

import statistics
from collections import deque
from dataclasses import replace

from tsr_common.records import VisualMotion

_HOLD = 0.4  # s for which a yaw rate outlives its frame
_MAX_RATE = 5.0  # rad/s
_MAX_PITCH = 0.8  # rad


class VisualTurn:
    def __init__(self) -> None:
        self._samples: deque[VisualMotion] = deque(maxlen=64)

    def add(self, sample: VisualMotion) -> None:
        """One that cannot be true is ignored."""
        rates = sample.yaw_rate, sample.pitch_rate, sample.yaw_rate_sigma
        plausible = (
            all(abs(rate) <= _MAX_RATE for rate in rates) and abs(sample.pitch) <= _MAX_PITCH
        )
        if plausible and sample.pitch_sigma >= 0:
            self._samples.append(sample)

    def until(self, stamp: float, seconds: float) -> VisualMotion | None:
        """The mean over the `seconds` before `stamp`, as far as it is known by now."""
        near = [each for each in self._samples if abs(each.stamp - stamp) <= _HOLD]
        if within := [each for each in near if 0 <= stamp - each.stamp < seconds - 1e-4]:
            return replace(
                within[-1],
                yaw_rate=statistics.fmean(each.yaw_rate for each in within),
                pitch_rate=statistics.fmean(each.pitch_rate for each in within),
            )
        if later := [each for each in near if each.stamp > stamp]:
            return later[0]
        # The body bounces too fast for an old pitch rate to be of use.
        return replace(near[-1], pitch_rate=0.0) if near else None
