"""Drives the speed limit stage along a scripted road, with ideal tracks and map matches."""

import math
from dataclasses import replace
from datetime import datetime

from tsr_common.motion import advance, rotate
from tsr_common.records import (
    Context,
    EgoState,
    LabelMass,
    Lane,
    LaneAssignment,
    LaneAssignmentArray,
    MapMatch,
    RoadCandidate,
    Track,
    Twist,
    to_nanoseconds,
)
from tsr_fusion.speed_limit.parameters import SpeedLimitParameters
from tsr_fusion.speed_limit.stage import SpeedLimitStage

STEP = 5.0  # m from frame to frame


def road(kmh=None, highway="primary", area="rural", **fields):
    state = {None: "unknown", "none": "unlimited"}.get(kmh, "limit")
    return RoadCandidate(1, 1.0, highway, state, kmh if state == "limit" else None, area, **fields)


def motorway(kmh="none", **fields):
    return road(kmh, "motorway", "motorway", divided=True, **fields)


class Drive:
    """Set `road`, `context`, `lane` or `camera`, put up signs, and `go`."""

    def __init__(self, road=None, lanes=0, start="2024-07-01T12:00+02:00", **parameters):
        self.stage = SpeedLimitStage(SpeedLimitParameters(**parameters))
        self.stamp = datetime.fromisoformat(start).timestamp()
        self.ego = EgoState(speed=20.0, source="odometry")
        self.road, self.lanes, self.lane = road, lanes, 0
        self.context, self.map_fields = {}, {}
        self.camera = self.motion = True
        self.turns = self.next_id = 0
        self.signs, self.history = [], []

    def sign(self, label, ahead=32.0, aside=-4.0, lanes=None, relevant=True, masses=None, **fields):
        self.next_id += 1
        masses = masses or {label: 0.97}
        entries = tuple(LabelMass(tuple(key.split()), mass) for key, mass in masses.items())
        track = Track(self.next_id, "sign", label, masses[label], (0, 0, 2), masses=entries)
        x, y = rotate(ahead, aside, self.ego.heading)
        self.signs.append(
            (replace(track, **fields), self.ego.x + x, self.ego.y + y, lanes, relevant)
        )
        return self

    def past(self, label, **fields):
        return self.sign(label, **fields).go(40)

    def go(self, metres, degrees=0.0):
        steps = max(1, round(metres / STEP))
        seconds = metres / steps / self.ego.speed
        self.ego = replace(self.ego, yaw_rate=math.radians(degrees) / steps / seconds)
        for _ in range(steps):
            self.stamp += seconds
            self.ego = advance(self.ego, seconds)
            for topic, record in self._records(to_nanoseconds(self.stamp)):
                self.history += [limit for _, limit in self.stage.handle(topic, record)]
        return self.history[-1]

    def turn_off(self, onto=None):
        self.go(15, -90)
        self.road = onto
        self.turns += 1
        return self.go(25)

    def _records(self, stamp_ns):
        if self.motion:
            yield "odom", Twist(stamp_ns, self.ego.speed, self.ego.yaw_rate)
        if self.context:
            yield "context", Context(stamp_ns, **self.context)
        if self.road:
            yield "map_match", MapMatch(stamp_ns, (self.road,), turns=self.turns, **self.map_fields)
        if self.camera:
            lanes = tuple(Lane(3.5 * (self.lane - index)) for index in range(self.lanes))
            ego = self.ego if self.motion else EgoState()
            own = self.lane if lanes else None
            yield "lane_assignments", LaneAssignmentArray(stamp_ns, self._seen(), lanes, own, ego)

    def _seen(self):
        assignments = []
        for sign in list(self.signs):
            track, x, y, lanes, relevant = sign
            ahead, aside = rotate(x - self.ego.x, y - self.ego.y, -self.ego.heading)
            if ahead < -8:
                self.signs.remove(sign)
                continue
            track = replace(track, position=(ahead, aside, track.position[2]))
            if lanes:
                assignments.append(LaneAssignment(track, "overhead", lanes, 1, self.lane in lanes))
            elif relevant:
                assignments.append(LaneAssignment(track, "right", tuple(range(self.lanes))))
            else:
                assignments.append(LaneAssignment(track, "off_road", relevant=False))
        return tuple(assignments)
