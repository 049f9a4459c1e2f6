"""The road as the map and the signs describe it together, and what the map says of its limit."""

from dataclasses import dataclass, replace

from tsr_common.records import Area, MapMatch, RoadCandidate, Weather
from tsr_common.vehicle import VehicleParameters
from tsr_fusion.evidence.limits import UNLIMITED, from_record
from tsr_fusion.speed_limit.signed import SignedState

MAX_CANDIDATES = 8
_MATCHED = 0.3  # the confidence from which a candidate describes the road


@dataclass(frozen=True)
class MappedRoad:
    candidate: RoadCandidate
    limit: int | None  # as tagged, for this lane and weather
    condition: str = ""  # for the driver


@dataclass(frozen=True)
class Road:
    area: Area
    cap: int  # of the vehicle's class
    statutory: int | None
    mapped: tuple[MappedRoad, ...]
    best: MappedRoad | None
    expected: int | None  # by the map alone: as tagged, or else statutory
    doubted: int | None = None  # a limit of the map whose sign was not there

    @property
    def signed_limit(self) -> int | None:
        """The map's limit, if it takes a sign to set it."""
        best = self.best
        if best is None or best.condition or best.candidate.implicit or not self.statutory:
            return None
        needs_sign = best.limit is not None and min(best.limit, self.cap) != self.statutory
        return best.limit if needs_sign else None

    def without(self, limit: int | None) -> "Road":
        """As if the map did not have this limit."""
        mapped = tuple(replace(m, limit=None) if m.limit == limit else m for m in self.mapped)
        return replace(self, mapped=mapped, best=best_road(mapped), doubted=limit)


def mapped_roads(
    match: MapMatch | None, weather: Weather, lane: tuple[int, int] | None
) -> tuple[MappedRoad, ...]:
    """`lane` is the car's lane index and the number of lanes."""
    candidates = match.candidates[:MAX_CANDIDATES] if match else ()
    return tuple(_mapped(road, weather, lane) for road in candidates if 0 < road.confidence <= 1.01)


def _mapped(road: RoadCandidate, weather: Weather, lane: tuple[int, int] | None) -> MappedRoad:
    limit, condition = from_record(road.state, road.kmh), "at this time" if road.condition else ""
    if lane and lane[1] == len(road.lane_kmh):
        kmh = road.lane_kmh[lane[0]]
        own = from_record("unlimited" if kmh == 0 else "limit", kmh)
        if own is not None and own != limit:
            limit, condition = own, "for this lane"
    for when, kmh_then in (("rain", road.wet_kmh), ("snow", road.snow_kmh)):
        lowered = from_record("limit", kmh_then)
        if weather == when and lowered and lowered < (limit or UNLIMITED):
            limit, condition = lowered, f"in {when}"
    return MappedRoad(road, limit, condition)


def best_road(mapped: tuple[MappedRoad, ...]) -> MappedRoad | None:
    total = sum(road.candidate.confidence for road in mapped)
    return mapped[0] if total >= _MATCHED else None


def describe_road(
    state: SignedState,
    mapped: tuple[MappedRoad, ...],
    lane_count: int,
    vehicle: VehicleParameters,
) -> Road:
    best = best_road(mapped)
    area = state.area.area
    divided = best.candidate.divided if best else lane_count >= 2
    if best and best.candidate.area != "unknown" and not state.area.stated:
        area = best.candidate.area
    expressway = state.expressway and divided
    statutory = None
    if area != "unknown":
        statutory = vehicle.default_limit(area, divided, expressway) or UNLIMITED
    expected = best.limit if best else None
    if best and expected is None and best.candidate.area != "unknown":
        expected = vehicle.default_limit(best.candidate.area, divided) or UNLIMITED
    cap = vehicle.class_limit(area, expressway) or UNLIMITED
    return Road(area, cap, statutory, mapped, best, expected and min(expected, cap))
