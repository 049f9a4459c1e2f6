"""A road's limit for one vehicle, direction and moment, read from its tags."""

from collections.abc import Callable
from dataclasses import dataclass

from tsr_common.records import Area, LimitState, RoadCandidate
from tsr_fusion.map import surroundings
from tsr_fusion.map import tags as osm
from tsr_fusion.map.maxspeed import (
    AREAS,
    UNLIMITED,
    WALKING_KMH,
    condition_holds,
    is_readable_condition,
    parse_speed,
    split_conditional,
    zone_speed,
)
from tsr_fusion.map.parameters import MapMatcherParameters

_REASON_KEYS = ("maxspeed:type", "source:maxspeed", "maxspeed:source")
_EITHER_SIDE = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_AREA_KEYS = ("zone:maxspeed", "zone:traffic")
_CLASS_KEYS = {"truck": "hgv", "bus": "bus", "trailer": "trailer", "motorcycle": "motorcycle"}
_STATUTORY = (*AREAS, "de:living_street", "de:motorroad")
_HIGHEST_WALKING_KMH = 7  # mappers write 5, 6 or 7 for walking pace
_LOWEST_RURAL_KMH = 80
_RARE_IN_TOWN_KMH = 70
_HIGHEST_URBAN_KMH = 50


@dataclass(frozen=True)
class _Limit:
    kmh: float | None = None  # None is unknown
    implicit: bool = False
    condition: str = ""


def describe_road(
    way_id: int,
    tags: osm.Tags,
    forward: bool,
    parameters: MapMatcherParameters,
    stamp_ns: int,
    unreadable: Callable[[str], None] = lambda tag: None,
) -> RoadCandidate:
    """The road as a candidate without confidence. `unreadable` is told each tag that is."""
    return _TagReader(tags, forward, parameters, stamp_ns, unreadable).candidate(way_id)


class _TagReader:
    def __init__(
        self,
        tags: osm.Tags,
        forward: bool,
        parameters: MapMatcherParameters,
        stamp_ns: int,
        unreadable: Callable[[str], None],
    ) -> None:
        self._tags, self._forward, self._parameters = tags, forward, parameters
        self._stamp_ns, self._unreadable = stamp_ns, unreadable
        self._side = ":forward" if forward else ":backward"
        self._value = self._directed("maxspeed").strip().lower()
        self._reasons = [self._directed(key).strip().lower() for key in _REASON_KEYS]
        self._hints = [self._value, *self._reasons, *(tags.get(k, "").lower() for k in _AREA_KEYS)]
        self._divided = osm.is_divided(tags)
        self._area = self._find_area()

    def candidate(self, way_id: int) -> RoadCandidate:
        limit = self._limit("dry")
        lanes = self._lanes(limit.kmh)
        if limit.kmh is None and len(set(lanes)) == 1:
            limit = _Limit(lanes[0])
        state: LimitState = "unlimited" if limit.kmh == UNLIMITED else "limit"
        return RoadCandidate(
            way_id,
            0.0,
            self._tags["highway"],
            "unknown" if limit.kmh is None else state,
            _whole(limit.kmh),
            self._area,
            osm.road_name(self._tags),
            self._forward,
            self._divided,
            limit.implicit,
            self._is_zone(),
            self._is_variable(),
            tuple(-1 if kmh is None else _whole(kmh) or 0 for kmh in lanes),
            self._in_weather("wet", limit),
            self._in_weather("snow", limit),
            limit.condition,
        )

    def _directed(self, key: str) -> str:
        return self._tags.get(key + self._side) or self._tags.get(key, "")

    def _limit(self, weather: str) -> _Limit:
        """The general limit, or the one for the vehicle's class where that is lower."""
        limit = self._with_conditions("maxspeed", self._general(), weather)
        for word in sorted(self._parameters.vehicle_classes & _CLASS_KEYS.keys()):
            key = f"maxspeed:{_CLASS_KEYS[word]}"
            own = self._with_conditions(key, self._read(key, self._directed(key)), weather)
            if own.kmh is not None and own.kmh < (limit.kmh or UNLIMITED):
                limit = own
        return limit

    def _general(self) -> _Limit:
        if not self._value:
            return self._implied()
        limit = self._read("maxspeed", self._value)
        if limit.kmh is None:
            return limit
        if self._tags["highway"] == "living_street" and limit.kmh <= _HIGHEST_WALKING_KMH:
            return _Limit(WALKING_KMH, implicit=True)
        if limit.kmh == UNLIMITED:
            area: Area = "motorway" if self._area == "motorway" else "rural"
            return _Limit(self._statutory(area, divided=True), implicit=True)
        if any(reason in _STATUTORY for reason in self._reasons):
            lower = self._area in ("rural", "motorway") and self._statutory(
                self._area, self._divided
            )
            return _Limit(min(limit.kmh, lower or UNLIMITED), implicit=True)
        return limit

    def _implied(self) -> _Limit:
        """The limit of a road that gives only its reason."""
        if self._tags["highway"] == "living_street":
            return _Limit(WALKING_KMH, implicit=True)
        zone = self._tags.get("zone:maxspeed", "")
        for hint in (*self._reasons, zone, self._tags.get("zone:traffic", "")):
            if kmh := parse_speed(hint):
                return _Limit(kmh, implicit=hint in _STATUTORY)
        if self._tags.get("bicycle_road") == "yes":
            return _Limit(parse_speed("DE:bicycle_road"))
        for hint in self._hints:
            if hint in AREAS:
                return _Limit(self._statutory(AREAS[hint], self._divided), implicit=True)
        return _Limit()

    def _read(self, key: str, text: str) -> _Limit:
        word = text.strip().lower()
        if word in AREAS:
            return _Limit(self._statutory(AREAS[word], self._divided), implicit=True)
        kmh = parse_speed(word)
        if kmh is None and word not in ("", "signals", "variable"):
            self._unreadable(f"{key}={text}")
        return _Limit(kmh, implicit=word in _STATUTORY)

    def _statutory(self, area: Area, divided: bool) -> float:
        expressway = divided and self._tags.get("motorroad") == "yes"
        return self._parameters.default_limit(area, divided, expressway) or UNLIMITED

    def _with_conditions(self, key: str, limit: _Limit, weather: str) -> _Limit:
        if weather != "dry" and (value := self._directed(f"{key}:{weather}")):
            limit = self._read(f"{key}:{weather}", value)
        keys = [f"{key}{self._side}:conditional", f"{key}:conditional{self._side}"]
        text = next(filter(None, map(self._tags.get, [*keys, f"{key}:conditional"])), "")
        for value, condition in split_conditional(text):
            holds = self._holds(f"{key}:conditional", value, condition, weather)
            if holds is not False:
                kmh = self._read(f"{key}:conditional", value).kmh if holds else None
                limit = _Limit(kmh, condition=f"{value} @ {condition}")
        return limit

    def _holds(self, key: str, value: str, condition: str, weather: str) -> bool | None:
        if not is_readable_condition(condition):
            self._unreadable(f"{key}={value} @ {condition}")
            return False
        vehicle = self._parameters
        return condition_holds(condition, weather, vehicle, self._stamp_ns, vehicle.timezone)

    def _in_weather(self, weather: str, dry: _Limit) -> int | None:
        if not any(weather in key or "conditional" in key for key in self._tags):
            return None
        kmh = self._limit(weather).kmh
        return _whole(kmh) if kmh is not None and kmh < (dry.kmh or UNLIMITED) else None

    def _lanes(self, inherited: float | None) -> list[float | None]:
        own = self._tags.get(f"maxspeed:lanes{self._side}", "")
        # On a two-way road the plain key does not tell which entries are ours.
        one_way = len(osm.directions(self._tags)) == 1
        text = own or (self._tags.get("maxspeed:lanes", "") if one_way else "")
        if not text:
            return []
        # Entries beyond the marked lanes are cycle lanes, which lie on the right.
        entries = text.split("|")[: osm.lane_count(self._tags, self._forward) if one_way else None]
        lanes = [self._read("maxspeed:lanes", e).kmh if e.strip() else inherited for e in entries]
        general = self._general().kmh
        lowered = inherited is not None and inherited < (general or UNLIMITED)
        return [min(kmh, inherited) if lowered and kmh and inherited else kmh for kmh in lanes]

    def _is_zone(self) -> bool:
        named = any("zone" in hint or zone_speed(hint) for hint in self._hints)
        return named or self._tags.get("zone:maxspeed", "").isdecimal()

    def _is_variable(self) -> bool:
        tagged = self._directed("maxspeed:variable") not in ("", "no")
        values = (self._value, self._directed("maxspeed:lanes"))
        return tagged or any("signals" in value or "variable" in value for value in values)

    def _find_area(self) -> Area:
        highway = self._tags["highway"]
        if highway in ("motorway", "motorway_link"):
            return "motorway"
        expressway = self._divided and self._tags.get("motorroad") == "yes"
        if expressway and "de:urban" not in self._hints:
            return "motorway"  # its statutory limits are a motorway's
        for hint in self._hints:
            if hint in ("de:urban", "de:rural"):
                return AREAS[hint]
        # A town has one boundary for both directions, so the other side's limit tells as much.
        kmh = max(parse_speed(self._tags.get(key, "")) or 0 for key in _EITHER_SIDE)
        if kmh >= _LOWEST_RURAL_KMH or "de:motorroad" in self._hints:
            return "rural"
        if highway in ("residential", "living_street") or self._is_zone():
            return "urban"
        return self._area_by_surroundings(kmh)

    def _area_by_surroundings(self, kmh: float) -> Area:
        tags = self._tags
        pavement = tags.get("sidewalk") in ("both", "left", "right", "separate")
        if pavement or tags.get("lit") == "yes" or tags.get(surroundings.KEY) == "built_up":
            slow = kmh <= _HIGHEST_URBAN_KMH and not tags["highway"].startswith("trunk")
            return "urban" if slow else "unknown"
        in_the_open = tags.get(surroundings.KEY) == "open" or kmh >= _RARE_IN_TOWN_KMH
        return "rural" if in_the_open else "unknown"


def _whole(kmh: float | None) -> int | None:
    return None if kmh is None or kmh == UNLIMITED else round(kmh)
