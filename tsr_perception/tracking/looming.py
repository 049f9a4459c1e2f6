"""Whether an element grows in the image as a fixed sign of its kind would."""

import math

from tsr_perception.tracking.filter import LOG_HEIGHT, SCALE, ApproachFilter, Step
from tsr_perception.tracking.sizes import SizePrior

_MIN_SPEED = 4.0  # m/s, below which GPS errors look like keeping pace
_TOO_LARGE = 2.5  # times the largest standard size
_PASSED_LONG_AGO = 3.0  # times the distance at which a sign of the usual size would stand
_SMALL_BOX = 40.0  # px
_GIANT = 1.65  # times the largest standard size
_GROWTH = 0.2  # as a logarithm


class Looming:
    """What hardly looms is on a vehicle, or is huge and distant like a gable.

    So, for a while, is a real sign whose box is still at the smallest size that a detector draws.
    Hence `doubtful` comes at once, but `keeps_pace` only after a long way.
    """

    def __init__(self, approach: ApproachFilter) -> None:
        self.doubtful = self.keeps_pace = False
        self._filter = approach
        self._log_height = float(approach.state[LOG_HEIGHT])
        self._approached = 0.0

    def judge(self, prior: SizePrior, step: Step, pixels: float, approach: float) -> None:
        """After a sighting. `approach` is the way since the last, over a usual sign's distance."""
        self._forget_small_boxes(prior, pixels)
        self._approached += approach
        shift, precision = self._filter.scale_likelihood()
        if precision <= 0 or not (self.doubtful or step.speed > _MIN_SPEED):
            self.doubtful = self.keeps_pace = False
            return
        sigmas = (1 / (_TOO_LARGE * max(prior.heights)) - shift / precision) * math.sqrt(precision)
        self.doubtful = sigmas > 1.0
        self.keeps_pace = sigmas > 4.0 and self._approached > _PASSED_LONG_AGO

    def _forget_small_boxes(self, prior: SizePrior, pixels: float) -> None:
        """A giant that has begun to grow was a sign too far away to be boxed tightly."""
        log_height, scale = self._filter.state[[LOG_HEIGHT, SCALE]].tolist()
        if log_height > self._log_height + _GROWTH:
            self._log_height = log_height
            if pixels < _SMALL_BOX and scale * _GIANT * max(prior.heights) < 1:
                self._filter.doubt_scale()
