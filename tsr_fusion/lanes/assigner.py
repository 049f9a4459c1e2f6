"""Tracks onto the road, frame by frame."""

import math
from collections.abc import Sequence

from tsr_common.errors import InputError
from tsr_common.records import EgoState, LaneAssignment, LaneAssignmentArray, Track, TrackArray
from tsr_fusion.lanes.gantry import SightLine, hung_at_usual_height, shared_distances
from tsr_fusion.lanes.parameters import LaneAssignerParameters
from tsr_fusion.lanes.road import Road, RoadModel
from tsr_fusion.lanes.spot import Spot

MAX_TRACKS = 500
_MAX_RANGE = 10_000.0  # m
_SMOOTHING = 0.2  # s
_MAX_DISAGREEMENT = 5.0  # m between the remembered place and the dead-reckoned one
_TURNED_AWAY = math.radians(60)


class LaneAssigner:
    def __init__(self) -> None:
        self.roads = RoadModel()
        self._spots: dict[int, Spot] = {}
        self._stamp: float | None = None

    def update(self, frame: TrackArray, parameters: LaneAssignerParameters) -> LaneAssignmentArray:
        if len(frame.tracks) > MAX_TRACKS:
            raise InputError(f"tracks: {len(frame.tracks)} in one frame; the limit is {MAX_TRACKS}")
        earlier, road = self.roads.road, self.roads.update(frame.stamp, frame.ego, parameters)
        tracks = [t for t in frame.tracks if all(abs(part) < _MAX_RANGE for part in t.position)]
        self._spots = {t.id: self._spots[t.id] for t in tracks if t.id in self._spots}
        shift = road.shift_from(earlier)
        for spot in self._spots.values():
            spot.shift(-shift)
        seconds = 0.0 if self._stamp is None else max(frame.stamp - self._stamp, 0.0)
        self._stamp = frame.stamp
        assignments = []
        for track, measured in zip(
            tracks, _measure_all(tracks, road, frame.ego, parameters), strict=True
        ):
            spot = self._locate(track, measured, seconds, road)
            if not track.unseen_for:
                spot.see(track, frame.ego, seconds)
            if abs(frame.ego.heading - spot.heading) > _TURNED_AWAY:
                # It comes alongside only because the car has turned into another road.
                assignments.append(LaneAssignment(track, "off_road", relevant=False))
            else:
                assignments.append(spot.assign(track, road, parameters))
        if road.source == "path":
            return LaneAssignmentArray(frame.stamp_ns, tuple(assignments), ego=frame.ego)
        return LaneAssignmentArray(
            frame.stamp_ns, tuple(assignments), road.lanes, road.ego, frame.ego
        )

    def _locate(self, track: Track, measured: Spot, seconds: float, road: Road) -> Spot:
        spot = self._spots.setdefault(track.id, measured)
        share = 1 - math.exp(-seconds / _SMOOTHING)
        if abs(measured.lateral - spot.lateral) > _MAX_DISAGREEMENT + 2 * measured.sigma:
            share = 1.0
        elif track.unseen_for and road.source != "path":
            return spot  # it stays over the lane where it was seen, however the car steers
        spot.blend(measured.lateral, measured.sigma, measured.height, share)
        return spot


def _measure_all(
    tracks: Sequence[Track], road: Road, ego: EgoState, parameters: LaneAssignerParameters
) -> list[Spot]:
    if ego.source == "visual":
        tracks = [hung_at_usual_height(each, road, parameters.overhead_height) for each in tracks]
    lines = [SightLine.of(track) for track in tracks]
    overhead = [
        index
        for index, track in enumerate(tracks)
        if track.kind == "sign" and track.position[2] >= parameters.overhead_height
    ]
    shared = dict(zip(overhead, shared_distances([lines[i] for i in overhead], road), strict=True))
    return [
        _measure(track, line, shared.get(index, line.x), road, ego)
        for index, (track, line) in enumerate(zip(tracks, lines, strict=True))
    ]


def _measure(track: Track, line: SightLine, distance: float, road: Road, ego: EgoState) -> Spot:
    lateral = line.lateral_at(distance, road)
    from_range = line.lateral_at(distance + math.sqrt(line.x_variance), road) - lateral
    sigma = math.sqrt(line.y_variance + from_range**2 + road.sigma(distance) ** 2)
    return Spot(lateral, sigma, track.position[2], ego.heading)
