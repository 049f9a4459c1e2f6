"""Where the car is and where it means to go, from inputs that may be absent or old."""

import math

from tsr_common.geodesy import displacement
from tsr_common.records import EgoState, Fix, LaneAssignmentArray, MapMatch, Turn

FIX_TIMEOUT = 3.0  # s
HEADING_BASE = 12.0  # m between the fixes that give a heading; a standing receiver wanders less
MAX_HEADING_BASE = 150.0  # m; further apart, the position has jumped
TURN_RANGE = 400.0  # m for which an intended turn holds unless it is repeated
TURN_DONE = math.radians(60)


class Route:
    """Ages are counted on the camera's clock from arrival, as other sensors may have their own."""

    def __init__(self) -> None:
        self.position: tuple[float, float] | None = None
        self.heading: float | None = None  # rad, counter-clockwise from east
        self.signal_distance: float | None = None  # m to OpenStreetMap's next signal
        self.turn: Turn = "unknown"
        self._anchor: tuple[float, float] | None = None
        self._ego = EgoState()
        self._arrived: set[str] = set()
        self._arrival: dict[str, tuple[float, EgoState]] = {}

    def take_fix(self, fix: Fix) -> None:
        if not fix.usable:
            return
        self._arrived.add("fix")
        self.position = (fix.latitude, fix.longitude)
        standing = self._ego.source == "odometry" and self._ego.speed < 0.5
        if self._anchor is None or standing:
            self._anchor = self.position
        east, north = displacement(self._anchor, self.position)
        if (length := math.hypot(east, north)) >= HEADING_BASE:
            self.heading = math.atan2(north, east) if length <= MAX_HEADING_BASE else None
            self._anchor = self.position

    def take_match(self, match: MapMatch) -> None:
        self._arrived.add("match")
        self.signal_distance = match.signal_distance

    def take_turn(self, turn: Turn) -> None:
        self._arrived.add("turn")
        self.turn = turn if turn in ("left", "straight", "right") else "unknown"

    def advance(self, frame: LaneAssignmentArray) -> None:
        """Forget what has grown old by this frame."""
        if frame.ego.odometer < self._ego.odometer and "turn" in self._arrival:
            self._arrived.add("turn")  # the tracker was restarted: measure from its new origin
        self._ego = frame.ego
        self._arrival.update(dict.fromkeys(self._arrived, (frame.stamp, frame.ego)))
        self._arrived.clear()
        now = (frame.stamp, frame.ego)
        if frame.stamp - self._arrival.get("fix", now)[0] > FIX_TIMEOUT:
            self.position = None
        if frame.stamp - self._arrival.get("match", now)[0] > FIX_TIMEOUT:
            self.signal_distance = None
        # Not by time: a turn that was announced once must outlast a long red.
        then = self._arrival.get("turn", now)[1]
        driven, turned = frame.ego.odometer - then.odometer, frame.ego.heading - then.heading
        if driven > TURN_RANGE or abs(turned) > TURN_DONE:
            self.turn = "unknown"
