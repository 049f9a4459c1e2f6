"""The signs ahead, and the moment at which each is passed."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from tsr_common.catalogue import SignType, lookup
from tsr_common.records import LaneAssignment, LaneAssignmentArray, Track
from tsr_fusion.speed_limit.journey import Journey

MAX_PENDING = 64
_FARTHEST = 300.0  # m
_JUST_BEHIND = 15.0  # m: a sign first confirmed this far behind still counts
_SAME_SIGN = (8.0, 1.5, 0.4)  # m ahead, aside and in height
_GLIMPSE_FRAMES, _GLIMPSE_RANGE = 3, 20.0
_SAME_STICKER = (0.7, 6.0, 200.0)  # m in height, aside of the car and driven since
_CAR = (1.4, 1.6)  # m to either side, and high
_TURNED_AWAY = math.radians(45)
_BESIDE_A_CORNER = 9.0  # m: after turning away, a sign further aside was never reached


@dataclass
class Sighting:
    """A sign and whom it addresses."""

    track: Track
    sign: SignType
    lanes: frozenset[int] | None  # as `Journey.lane` counts them; None is every lane
    point: tuple[float, float]  # in the journey's frame
    heading: float  # of the car, when it last saw the sign
    ahead: float
    seen: int  # frames, since it was confirmed
    tracked: bool = True
    again: bool = False

    def addresses(self, lane: int) -> bool:
        return self.lanes is None or lane in self.lanes


class Approach:
    def __init__(self, effects: Collection[str]) -> None:
        self._effects = effects
        self._pending: list[Sighting] = []
        self._passed: dict[int, Sighting] = {}
        self._sticker = "", 0.0, -math.inf

    def upcoming(self, lane: int) -> list[Sighting]:
        """The signs ahead for this lane, nearest first."""
        return sorted((s for s in self._pending if s.addresses(lane)), key=lambda s: s.ahead)

    def observe(self, frame: LaneAssignmentArray, journey: Journey) -> None:
        known = {s.track.id: s for s in self._pending if s.tracked}
        self.lose_tracks()
        ids = {assignment.track.id for assignment in frame.assignments}
        self._passed = {key: sighting for key, sighting in self._passed.items() if key in ids}
        for assignment in frame.assignments:
            track = assignment.track
            if track.position[0] > _JUST_BEHIND:
                self._passed.pop(track.id, None)  # a restarted tracker has used the id again
            passed = self._passed.get(track.id)
            if passed and passed.track.plates != track.plates and track.position[0] <= 0:
                # Its plate was read only now, so it is passed once more.
                self._pending.append(replace(passed, track=track, tracked=False, again=True))
            elif track.kind == "sign" and not passed:
                self._follow(assignment, known.get(track.id), frame, journey)
        dropped = {id(s) for s in known.values() if _was_a_glimpse(s)}
        self._pending = [s for s in self._pending if id(s) not in dropped][-MAX_PENDING:]

    def lose_tracks(self) -> None:
        """The signs stay pending, and are passed by dead reckoning."""
        for sighting in self._pending:
            sighting.tracked = False

    def take_passed(self, journey: Journey) -> list[Sighting]:
        passed, pending = [], []
        for sighting in self._pending:
            ahead, aside = journey.to_car(sighting.point)
            if not sighting.tracked:
                sighting.ahead = ahead
            if sighting.ahead > 0:
                pending.append(sighting)
                continue
            self._passed[sighting.track.id] = sighting
            turned = abs(journey.heading - sighting.heading) > _TURNED_AWAY
            # The car has not driven through a sign: that was on the vehicle ahead.
            run_over = abs(aside) < _CAR[0] and 0 < sighting.track.position[2] < _CAR[1]
            if not (turned and abs(aside) > _BESIDE_A_CORNER) and not run_over:
                passed.append(sighting)
        self._pending = pending
        return sorted(passed, key=lambda sighting: sighting.ahead)

    def _is_sticker(self, track: Track, journey: Journey) -> bool:
        """A lorry's sticker that the tracker loses returns as a new track, not yet seen to move."""
        label, height, place = self._sticker
        same = (
            track.label == label
            and abs(track.position[2] - height) <= _SAME_STICKER[0]
            and abs(track.position[1]) <= _SAME_STICKER[1]
            and journey.odometer - place <= _SAME_STICKER[2]
        )
        if track.moving or (same and not track.unseen_for):
            self._sticker = track.label, height if same else track.position[2], journey.odometer
        return track.moving or same

    def _follow(
        self,
        assignment: LaneAssignment,
        earlier: Sighting | None,
        frame: LaneAssignmentArray,
        journey: Journey,
    ) -> None:
        track = assignment.track
        ahead, aside, _ = track.position
        if not (abs(ahead) <= _FARTHEST and abs(aside) <= _FARTHEST):
            return
        if earlier and abs(journey.to_car(earlier.point)[0] - ahead) > 30 + earlier.ahead:
            earlier = None
        sign = lookup(track.label)
        self._pending = [s for s in self._pending if s is not earlier]
        if sign is None or sign.effect not in self._effects or self._is_sticker(track, journey):
            return
        if earlier is None:
            if ahead < -_JUST_BEHIND:
                return
            self._pending = [s for s in self._pending if not _is_found_again(s, track, journey)]
        lanes = _lanes_of(assignment, frame, journey.lane)
        heading = earlier.heading if earlier and track.unseen_for > 0 else journey.heading
        point = journey.to_world(ahead, aside)
        seen = (earlier.seen if earlier else 0) + (track.unseen_for == 0)
        self._pending.append(Sighting(track, sign, lanes, point, heading, ahead, seen))


def _was_a_glimpse(sighting: Sighting) -> bool:
    """The tracker has dropped it far ahead, after a few frames: most likely no sign at all."""
    return sighting.seen <= _GLIMPSE_FRAMES and sighting.ahead > _GLIMPSE_RANGE


def _is_found_again(lost: Sighting, track: Track, journey: Journey) -> bool:
    if lost.tracked or lost.track.label != track.label:
        return False
    place = (*journey.to_car(lost.point), lost.track.position[2])
    gaps = [abs(old - new) for old, new in zip(place, track.position, strict=True)]
    return all(gap <= most for gap, most in zip(gaps, _SAME_SIGN, strict=True))


def _lanes_of(
    assignment: LaneAssignment, frame: LaneAssignmentArray, own: int
) -> frozenset[int] | None:
    some_lanes = assignment.placement == "overhead" or len(assignment.lanes) < len(frame.lanes)
    if not (some_lanes and assignment.lanes and frame.ego_lane is not None):
        return None if assignment.relevant else frozenset()
    lanes = frozenset(own + index - frame.ego_lane for index in assignment.lanes)
    return lanes | {own} if assignment.relevant else lanes - {own}
