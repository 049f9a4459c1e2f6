"""Whether a sign is a sticker on a vehicle, judged by their boxes."""

import math
from collections.abc import Sequence

from tsr_common.records import Box

# A 20 cm sticker is 6 % of a lorry's height. The smallest road sign in front of the tallest
# lorry is 10.5 % of it.
_MAX_HEIGHT_SHARE = 0.08
_MAX_DRIFT = 0.12  # of the vehicle's box
_MAX_GROWTH = 0.25  # against the vehicle, as a logarithm
_MIN_SECONDS = 0.8
_MIN_APPROACH = 0.4  # the share of its distance by which a fixed sign would have come nearer
_DOUBT_GRACE, _RIDE_GRACE = 0.3, 2.0  # s of sightings without a vehicle around them

Place = tuple[float, float, float]  # across, down and log size, all against the vehicle's box


class RideEvidence:
    """A sticker is small, and keeps its place and size on the vehicle while the car drives on."""

    def __init__(self) -> None:
        self.rides = False
        self._anchor: Place | None = None
        self._seconds = self._approach = self._outside = 0.0

    @property
    def suspected(self) -> bool:
        return self._anchor is not None

    def add(self, box: Box, vehicles: Sequence[Box], seconds: float, approach: float) -> None:
        places = [_place_on(box, vehicle) for vehicle in vehicles if _holds(vehicle, box)]
        if not self.rides:  # later, the image's border may cut the vehicle's box
            places = [place for place in places if place[2] <= math.log(_MAX_HEIGHT_SHARE)]
        self._outside = 0.0 if places else self._outside + seconds
        if self._outside > (_RIDE_GRACE if self.rides else _DOUBT_GRACE):
            self._anchor, self.rides = None, False
        if not places or self.rides:
            return
        if self._anchor and any(_is_near(place, self._anchor) for place in places):
            self._seconds += seconds
            self._approach += approach
            self.rides = self._seconds >= _MIN_SECONDS and self._approach >= _MIN_APPROACH
        else:
            self._anchor, self._seconds, self._approach = places[0], 0.0, 0.0


def _holds(vehicle: Box, box: Box) -> bool:
    x1, y1, x2, y2 = vehicle
    return x1 <= box[0] and y1 <= box[1] and box[2] <= x2 and box[3] <= y2


def _place_on(box: Box, vehicle: Box) -> Place:
    x1, y1, x2, y2 = vehicle
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return (x - x1) / (x2 - x1), (y - y1) / (y2 - y1), math.log((box[3] - box[1]) / (y2 - y1))


def _is_near(first: Place, second: Place) -> bool:
    across, down, growth = (abs(a - b) for a, b in zip(first, second, strict=True))
    return max(across, down) <= _MAX_DRIFT and growth <= _MAX_GROWTH
