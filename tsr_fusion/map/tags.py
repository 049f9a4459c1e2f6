"""What OpenStreetMap's tags say about a road, apart from its limit."""

from collections.abc import Mapping

Tags = Mapping[str, str]

# How readily a car drives on each kind of road, compared with an ordinary street.
DRIVABLE = {
    **dict.fromkeys(("motorway", "trunk", "primary", "secondary", "tertiary"), 1.0),
    **dict.fromkeys(("motorway_link", "trunk_link", "primary_link"), 1.0),
    **dict.fromkeys(("secondary_link", "tertiary_link", "unclassified", "residential"), 1.0),
    "road": 1.0,
    "living_street": 0.5,
    "service": 0.1,
    "track": 0.03,
}
_CLOSED = 0.2
_KEPT = frozenset(
    {"highway", "name", "ref", "oneway", "junction", "motorroad", "dual_carriageway", "tunnel"}
    | {"lanes", "lanes:forward", "lanes:backward", "access", "motor_vehicle", "zone:traffic"}
    | {"lit", "sidewalk", "bicycle_road"}
)
_KEPT_PREFIXES = ("maxspeed", "source:maxspeed", "zone:maxspeed")


def is_kept(key: str) -> bool:
    """Whether the index stores this tag."""
    return key in _KEPT or key.startswith(_KEPT_PREFIXES)


def directions(tags: Tags) -> tuple[bool, ...]:
    """The directions open to traffic; True is node order."""
    oneway = tags.get("oneway", "")
    if oneway in ("-1", "reverse"):
        return (False,)
    implied = not oneway and (tags["highway"] == "motorway" or is_roundabout(tags))
    return (True,) if implied or oneway in ("yes", "true", "1") else (True, False)


def popularity(tags: Tags) -> float:
    closed = tags.get("motor_vehicle", tags.get("access")) in ("no", "private")
    return DRIVABLE[tags["highway"]] * (_CLOSED if closed else 1.0)


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def is_ramp(tags: Tags) -> bool:
    return tags["highway"].endswith("_link")


def is_tunnel(tags: Tags) -> bool:
    return tags.get("tunnel", "no") != "no"


def road_name(tags: Tags) -> str:
    return tags.get("ref") or tags.get("name", "")


def share_a_name(one: Tags, other: Tags) -> bool:
    return any(one.get(key) and one[key] == other.get(key) for key in ("ref", "name"))


def lane_count(tags: Tags, forward: bool) -> int | None:
    """Marked lanes in one direction."""
    own = tags.get("lanes:forward" if forward else "lanes:backward", "")
    if own.isdecimal():
        return int(own)
    total = tags.get("lanes", "")
    return max(int(total) // len(directions(tags)), 1) if total.isdecimal() else None


def is_divided(tags: Tags) -> bool:
    """A divided road, or one with two marked lanes each way."""
    if tags["highway"] == "motorway" or tags.get("dual_carriageway") == "yes":
        return True
    if is_ramp(tags) or is_roundabout(tags):
        return False
    open_ways = directions(tags)
    if len(open_ways) == 1 and tags["highway"] == "trunk":
        return True
    return all((lane_count(tags, forward) or 0) >= 2 for forward in open_ways)
