"""Whether a sign is a sticker on a vehicle, judged by their boxes."""

from collections.abc import Sequence

from tsr_common.records import Box

# A 20 cm sticker is 6 % of a lorry's height. The smallest road sign in front of the tallest
# lorry is 10.5 % of it.
_MAX_HEIGHT_SHARE = 0.1
_MAX_DRIFT = 0.12  # of the vehicle's box
_MIN_SECONDS = 0.6
_MIN_METRES = 5.0
_GRACE = 0.5  # s of sightings without a vehicle around them


class RideEvidence:
    """A sticker is small, and keeps its place in the vehicle's box while the car drives on."""

    def __init__(self) -> None:
        self._anchor: tuple[float, float] | None = None
        self._seconds = self._metres = self._outside = 0.0

    @property
    def suspected(self) -> bool:
        return self._anchor is not None

    def rides(self, motion_measured: bool) -> bool:
        # While the car stands, everything keeps its place.
        driven = self._metres >= _MIN_METRES or not motion_measured
        return self.suspected and self._seconds >= _MIN_SECONDS and driven

    def add(self, box: Box, vehicles: Sequence[Box], seconds: float, metres: float) -> None:
        places = [place for vehicle in vehicles if (place := _place_on(box, vehicle))]
        if not places:
            self._outside += seconds
            if self._outside > min(_GRACE + self._seconds, 3.0):
                self._anchor = None
            return
        self._outside = 0.0
        x, y = self._anchor or places[0]
        drift, place = min((max(abs(u - x), abs(v - y)), (u, v)) for u, v in places)
        if self._anchor is None or drift > _MAX_DRIFT:
            self._anchor, self._seconds, self._metres = place, 0.0, 0.0
            return
        self._seconds += seconds
        self._metres += metres
        if self._seconds > 2 * _MIN_SECONDS:  # follow the slow change of perspective
            share = min(seconds, 1.0)
            self._anchor = x + share * (place[0] - x), y + share * (place[1] - y)


def _place_on(box: Box, vehicle: Box) -> tuple[float, float] | None:
    x1, y1, x2, y2 = vehicle
    inside = x1 <= box[0] and y1 <= box[1] and box[2] <= x2 and box[3] <= y2
    if not inside or box[3] - box[1] > _MAX_HEIGHT_SHARE * (y2 - y1):
        return None
    return ((box[0] + box[2]) / 2 - x1) / (x2 - x1), ((box[1] + box[3]) / 2 - y1) / (y2 - y1)
