"""What is kept of one road user besides its motion: kind, size, box and whether it is real."""

import math

from tsr_common.records import Box, Detection, Kind
from tsr_perception.road_users.parameters import RoadUserParameters

_SCORE_MEMORY = 0.5  # s
_DOUBT = 0.05  # s of misses that a new track starts with
_KEEP = 0.7  # of `min_user_score`, down to which a reported user stays so
_MIN_AGE = 0.06  # s
_TENTATIVE_TIMEOUT = 0.35  # s
_MAX_COAST = 0.55  # s for which an unseen user is still reported
_HEIGHT_MEMORY = 2.0  # s
_SHAPE_GAIN = 0.5
_STEADINESS, _BOX_MEMORY = 0.7, 0.3  # s
_BOX_JUMP = 0.35  # in widths


class _FadingMean:
    """Of measurements whose errors persist, so that many are no surer than one."""

    def __init__(self) -> None:
        self.mean = self.precision = self._weights = self._variance = 0.0

    def add(self, value: float, variance: float, weight: float, seconds: float) -> None:
        self._weights = self._weights * math.exp(-seconds / _HEIGHT_MEMORY) + weight
        self.mean += (value - self.mean) * weight / self._weights
        self._variance += (variance - self._variance) * weight / self._weights
        self.precision = 1 / self._variance


class User:
    def __init__(self, first: Detection) -> None:
        self.id: int | None = None
        self.is_vehicle = first.kind == "vehicle"
        self.box: Box = first.box
        self.seen_box: Box = first.box
        self.seen_at = (1.0, 0.0)  # its estimated place then, in its own heights
        self.height = 1.0  # m, by which its motion is scaled now
        self.log_aspect = self.elevation = 0.0
        self.age = self.unseen_for = self.score = 0.0
        self.reported = self.in_path = False
        self._hits = 0
        self._frame_score = self._cyclist_votes = self._scores = 0.0
        self._watched = _DOUBT
        self._ground, self._stereo = _FadingMean(), _FadingMean()
        self._stereo_age = 0.0

    @property
    def kind(self) -> Kind:
        if self.is_vehicle:
            return "vehicle"
        return "cyclist" if self._cyclist_votes > 0 else "pedestrian"

    def advance(self, seconds: float) -> None:
        self.age += seconds
        self.unseen_for += seconds
        self._stereo_age += seconds
        self._frame_score = 0.0

    def see(self, detection: Detection, score: float, log_aspect: float, elevation: float) -> None:
        """Each detector's box in turn. The first, which is the strongest, gives the shape."""
        if not self._frame_score:
            gain = _SHAPE_GAIN if self._hits else 1.0
            self.log_aspect += gain * (log_aspect - self.log_aspect)
            self.elevation = elevation
            self.box = self.seen_box = _steadied(detection.box, self.box, self._steadiness())
            self._hits += 1
        self._frame_score += (1 - self._frame_score) * max(min(score, 1.0), 1e-6)
        self._cyclist_votes += score if detection.kind == "cyclist" else -score
        self.unseen_for = 0.0

    def _steadiness(self) -> float:
        """The expected box's weight against the next detection."""
        return _STEADINESS * math.exp(-self.unseen_for / _BOX_MEMORY) if self.reported else 0.0

    def measure_on_ground(
        self, log_height: float, variance: float, weight: float, seconds: float
    ) -> None:
        self._ground.add(log_height, variance, weight, seconds)

    def measure_by_stereo(self, log_height: float, variance: float) -> None:
        self._stereo.add(log_height, variance, 1 / variance, self._stereo_age)
        self._stereo_age = 0.0

    def best_height(self) -> tuple[float, float]:
        """In m, with the variance of its logarithm."""
        ground, stereo = self._ground.precision, self._stereo.precision
        mean = (ground * self._ground.mean + stereo * self._stereo.mean) / (ground + stereo)
        return math.exp(mean), 1 / (ground + stereo)

    def judge(self, seconds: float, parameters: RoadUserParameters) -> None:
        """After all detectors have had their turn."""
        kept = math.exp(-seconds / _SCORE_MEMORY)
        weight = _SCORE_MEMORY * (1 - kept)
        self._scores = self._scores * kept + weight * self._frame_score
        self._watched = self._watched * kept + weight
        self.score = self._scores / self._watched
        is_known = self.reported or (self.id is not None and not self.unseen_for)
        needed = parameters.min_user_score * (_KEEP if is_known else 1.0)
        is_ripe = self._hits >= 2 and self.age >= _MIN_AGE
        self.reported = is_ripe and self.score >= needed and self.unseen_for <= _MAX_COAST

    def has_expired(self, seconds: float, parameters: RoadUserParameters) -> bool:
        patience = _TENTATIVE_TIMEOUT if self.id is None else parameters.remember_for
        return self.unseen_for > max(patience, seconds)


def _steadied(seen: Box, expected: Box, weight: float) -> Box:
    (x1, y1, x2, y2), (left, top, right, bottom) = seen, expected
    if max(abs(left - x1), abs(right - x2)) > _BOX_JUMP * (x2 - x1):
        return seen
    return (
        x1 + weight * (left - x1),
        y1 + weight * (top - y1),
        x2 + weight * (right - x2),
        y2 + weight * (bottom - y2),
    )
