"""The car's own speed and yaw rate, brought onto the clock of the fixes."""

import math
from collections import deque
from typing import NamedTuple

from tsr_common.records import NANOSECONDS, Twist

SAME_CLOCK_NS = 2 * NANOSECONDS

_HOLD_NS = int(1.2 * NANOSECONDS)  # a reading counts for this long
_MAX_SPEED = 120.0  # m/s
_MAX_YAW_RATE = 3.0  # rad/s
_MAX_READINGS = 2000


class Movement(NamedTuple):
    """A change of pose, in the car's frame at its start."""

    forward: float
    left: float
    turn: float
    speed: float  # at its end


class Odometry:
    def __init__(self) -> None:
        self.offset_ns: int | None = None  # from its clock to the fixes'; None until both are seen
        self._readings: deque[Twist] = deque(maxlen=_MAX_READINGS)
        self._topic = ""
        self._passed_over = 0
        self._new = False

    def add(self, topic: str, twist: Twist) -> bool:
        """False for a reading that is implausible, or from the second of two live topics."""
        if not (abs(twist.speed) <= _MAX_SPEED and abs(twist.yaw_rate) <= _MAX_YAW_RATE):
            return False
        if topic != self._topic:
            self._passed_over += 1
            if self._readings and self._passed_over < 30:
                return False
            self._topic, self.offset_ns = topic, None
            self._readings.clear()
        if self._readings and twist.stamp_ns <= self._readings[-1].stamp_ns:
            self.offset_ns = None
            self._readings.clear()
        self._readings.append(twist)
        self._passed_over, self._new = 0, True
        return True

    def pair_with(self, fix_stamp_ns: int) -> None:
        """A fix has arrived. A reading that arrived just before it is of about the same moment."""
        if self._new:
            difference = fix_stamp_ns - self._readings[-1].stamp_ns
            if abs(difference) <= SAME_CLOCK_NS:
                self.offset_ns = 0
            elif self.offset_ns is None or abs(difference - self.offset_ns) > SAME_CLOCK_NS:
                self.offset_ns = difference
        self._new = False

    def movement(self, start_ns: int, end_ns: int) -> Movement | None:
        """None unless the readings cover the interval. Earlier ones are dropped."""
        if self.offset_ns is None:
            return None
        now, end = start_ns - self.offset_ns, end_ns - self.offset_ns
        readings = self._readings
        while len(readings) > 1 and readings[1].stamp_ns <= now:
            readings.popleft()
        if not readings or readings[0].stamp_ns - now > _HOLD_NS:
            return None
        x = y = heading = 0.0
        for place, reading in enumerate(readings):
            following = readings[min(place + 1, len(readings) - 1)]
            until = end if following is reading else min(following.stamp_ns, end)
            if until - reading.stamp_ns > _HOLD_NS:
                return None
            seconds = (until - now) / NANOSECONDS
            step = (reading.speed + following.speed) / 2 * seconds
            turn = (reading.yaw_rate + following.yaw_rate) / 2 * seconds
            x += step * math.cos(heading + turn / 2)
            y += step * math.sin(heading + turn / 2)
            heading, now = heading + turn, until
            if now >= end:
                break
        return Movement(x, y, heading, following.speed)
