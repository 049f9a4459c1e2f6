"""The car's own motion: from odometry, else from GPS, else unknown."""

import math
from collections import deque
from dataclasses import replace

from tsr_common.gps_velocity import MAX_SPEED, GpsVelocity, Velocity
from tsr_common.records import EgoState, Fix, MotionSource, Twist

ODOMETRY_TIMEOUT = 1.2  # s
GPS_TIMEOUT = 3.0  # s
_CLOCK_TOLERANCE = 1.5  # s between a sensor's newest stamp and the camera's
_MAX_YAW_RATE = 5.0  # rad/s
_MAX_STEP = 0.1  # s of integration at one velocity
_MAX_GAP = 60.0  # s between two questions that is still integrated


class _Sensor:
    """One sensor's velocities, moved onto the clock of whoever asks."""

    def __init__(self, source: MotionSource, timeout: float) -> None:
        self.source, self.timeout = source, timeout
        self.clock_offset = 0.0
        self.heard_at: float | None = None
        self._samples: deque[Velocity] = deque(maxlen=8192)
        self._fresh = False

    def add(self, sample: Velocity) -> None:
        if self._samples and sample.stamp < self._samples[-1].stamp:
            if self._samples[-1].stamp - sample.stamp < _CLOCK_TOLERANCE:
                return
            self._samples.clear()  # its clock was set back
        self._samples.append(sample)
        self._fresh = True

    def synchronise(self, stamp: float, elapsed: float) -> None:
        """What arrived during the last `elapsed` seconds belongs there, whatever its stamp."""
        if not self._fresh:
            return
        self._fresh = False
        newest = self._samples[-1].stamp
        for offset in (0.0, self.clock_offset, stamp - newest):
            if -_CLOCK_TOLERANCE <= stamp - (newest + offset) <= _CLOCK_TOLERANCE + elapsed:
                self.clock_offset = offset
                break
        self.heard_at = max(newest + self.clock_offset, stamp - elapsed)

    def velocity_at(self, stamp: float) -> Velocity | None:
        """Interpolated, or held after the last sample. Stamps must rise from call to call."""
        if self.heard_at is None or stamp - self.heard_at > self.timeout:
            return None
        samples, own_stamp = self._samples, stamp - self.clock_offset
        while len(samples) > 1 and samples[1].stamp <= own_stamp:
            samples.popleft()
        before = samples[0]
        if len(samples) == 1 or own_stamp <= before.stamp:
            return before
        after = samples[1]
        share = (own_stamp - before.stamp) / (after.stamp - before.stamp)
        speed = before.speed + share * (after.speed - before.speed)
        yaw_rate = before.yaw_rate + share * (after.yaw_rate - before.yaw_rate)
        return Velocity(own_stamp, speed, yaw_rate, after.speed_sigma, after.yaw_rate_sigma)


class EgoMotion:
    """Dead reckoning. The pose never jumps, also when the source changes."""

    def __init__(self) -> None:
        self._odometry = _Sensor("odometry", ODOMETRY_TIMEOUT)
        self._gps = _Sensor("gps", GPS_TIMEOUT)
        self._gps_velocity = GpsVelocity()
        self._state = EgoState()
        self._stamp: float | None = None
        self.velocity: Velocity | None = None  # behind the last state, with its uncertainty

    def update(self, record: Twist | Fix) -> None:
        """Take a measurement. One that cannot be true is ignored."""
        if isinstance(record, Fix):
            if velocity := self._gps_velocity.update(record):
                self._gps.add(velocity)
        elif abs(record.speed) <= MAX_SPEED and abs(record.yaw_rate) <= _MAX_YAW_RATE:
            sigma = 0.02 + 0.01 * abs(record.speed)
            self._odometry.add(Velocity(record.stamp, record.speed, record.yaw_rate, sigma, 0.004))

    def state_at(
        self, stamp: float, visual_speed: float | None = None, visual_yaw_rate: float | None = None
    ) -> EgoState:
        """The state at `stamp`, in seconds.

        `visual_speed` stands in where no sensor speaks, and `visual_yaw_rate` also for GPS.
        """
        start = stamp if self._stamp is None else self._stamp
        if start - _CLOCK_TOLERANCE < stamp < start:
            return advance(self._state, stamp - start)
        elapsed = stamp - start if 0 <= stamp - start <= _MAX_GAP else 0.0
        for sensor in (self._odometry, self._gps):
            sensor.synchronise(stamp, elapsed)
        steps = math.ceil(elapsed / _MAX_STEP)
        for step in range(steps):
            self._adopt_velocity(
                start + (step + 0.5) * elapsed / steps, visual_speed, visual_yaw_rate
            )
            self._state = advance(self._state, elapsed / steps)
        self._adopt_velocity(stamp, visual_speed, visual_yaw_rate)
        self._stamp = stamp
        return self._state

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        for sensor in (self._odometry, self._gps):
            if sensor.heard_at is None or self._stamp is None:
                continue
            if self._stamp - sensor.heard_at > sensor.timeout:
                found.append(f"{sensor.source} has stopped giving usable values")
            elif sensor.clock_offset:
                found.append(f"{sensor.source} is not on the camera's clock: using arrival order")
        return tuple(found)

    def _adopt_velocity(
        self, stamp: float, visual_speed: float | None, visual_yaw_rate: float | None
    ) -> None:
        odometry, gps = self._odometry.velocity_at(stamp), self._gps.velocity_at(stamp)
        self.velocity = odometry or gps
        source: MotionSource
        if self.velocity:
            speed, yaw_rate = self.velocity.speed, self.velocity.yaw_rate
            source = "odometry" if odometry else "gps"
        else:
            speed, yaw_rate = visual_speed or 0.0, 0.0
            source = "none" if visual_speed is None else "visual"
        # With no speed at all, a yaw rate would pass for a sharp bend.
        if visual_yaw_rate is not None and source in ("gps", "visual"):
            yaw_rate = visual_yaw_rate
        self._state = replace(self._state, speed=speed, yaw_rate=yaw_rate, source=source)


def advance(state: EgoState, seconds: float) -> EgoState:
    """The state after driving on at its speed and yaw rate."""
    distance, turn = state.speed * seconds, state.yaw_rate * seconds
    course = state.heading + turn / 2
    return replace(
        state,
        x=state.x + distance * math.cos(course),
        y=state.y + distance * math.sin(course),
        heading=state.heading + turn,
        odometer=state.odometer + max(state.speed, 0.0) * seconds,
    )


def relative_pose(earlier: EgoState, later: EgoState) -> tuple[float, float, float]:
    """How far the car went forward and to the left, in its earlier frame, and how it turned."""
    forward, left = rotate(later.x - earlier.x, later.y - earlier.y, -earlier.heading)
    return forward, left, later.heading - earlier.heading


def rotate(x: float, y: float, angle: float) -> tuple[float, float]:
    cosine, sine = math.cos(angle), math.sin(angle)
    return cosine * x - sine * y, sine * x + cosine * y
