"""The signs that the map already has."""

import cmath
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tsr_fusion.map.network import RoadNetwork
from tsr_fusion.map.osm_file import OsmFile, Position
from tsr_fusion.map.tiles import UNITS_PER_DEGREE, tile_key, tile_rows
from tsr_tools.survey.sign_tags import labels_in

_KEYS = {"traffic_sign": "", "traffic_sign:forward": "forward", "traffic_sign:backward": "backward"}
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_MARGIN = 6000  # 1e-7 degrees: at least 35 m in Germany
_FACING = math.cos(math.radians(70))


@dataclass(frozen=True)
class MappedSign:
    node: int
    position: Position
    label: str
    direction: str  # forward or backward along its way, the bearing of its face, or empty

    @property
    def point(self) -> tuple[float, float]:
        return self.position[0] / UNITS_PER_DEGREE, self.position[1] / UNITS_PER_DEGREE

    def addresses(self, network: RoadNetwork, heading: float) -> bool:
        """Whether it can be meant for traffic that goes this way. Few signs say."""
        travel = cmath.exp(1j * heading)
        ways = list(self._way_directions(network))
        if self.direction in ("forward", "backward") and ways:
            sense = 1 if self.direction == "forward" else -1
            return any((sense * way / travel).real > _FACING for way in ways)
        if (bearing := _bearing(self.direction)) is not None:
            return (cmath.exp(1j * math.radians(270 - bearing)) / travel).real > _FACING
        return not ways or any(abs((way / travel).real) > _FACING for way in ways)

    def _way_directions(self, network: RoadNetwork) -> Iterator[complex]:
        for road in network.index.tile(tile_key(self.position)):
            positions = [tuple(position) for position in road.positions]
            if self.position in positions:
                at = positions.index(self.position)
                around = road.points[max(at - 1, 0) : at + 2]
                before, after = (complex(*network.plane.to_xy(*around[i])) for i in (0, -1))
                if after != before:
                    yield (after - before) / abs(after - before)


class MappedSigns:
    def __init__(self, path: Path) -> None:
        self._tiles: defaultdict[int, list[MappedSign]] = defaultdict(list)
        with tempfile.TemporaryDirectory() as scratch:
            for node, position, tags in OsmFile(path, Path(scratch)).nodes_with(*_KEYS, "highway"):
                if signs := dict.fromkeys(_signs_of(node, position, tags)):
                    self._tiles[tile_key(position)] += signs

    def within(self, south: float, west: float, north: float, east: float) -> list[MappedSign]:
        """At least those in a box given in degrees, and those just around it."""
        low = (round(edge * UNITS_PER_DEGREE) - _MARGIN for edge in (south, west))
        high = (round(edge * UNITS_PER_DEGREE) + _MARGIN for edge in (north, east))
        keys = (key for row in tile_rows(*low, *high) for key in row)
        return [sign for key in keys for sign in self._tiles.get(key, ())]


def _signs_of(node: int, position: Position, tags: Mapping[str, str]) -> Iterator[MappedSign]:
    stated = tags.get("traffic_sign:direction") or tags.get("direction", "")
    values = [(tags[key], side or stated) for key, side in _KEYS.items() if key in tags]
    if tags.get("highway") in ("stop", "give_way") and not values:
        values.append((tags["highway"], stated))
    for value, direction in values:
        labels = list(labels_in(value, tags))
        two_faced = {"310", "311"} <= set(labels)
        for label in labels:
            yield MappedSign(node, position, label, "" if two_faced else direction)


def _bearing(text: str) -> float | None:
    if text.upper() in _COMPASS:
        return 360 / len(_COMPASS) * _COMPASS.index(text.upper())
    try:
        return float(text) if math.isfinite(float(text)) else None
    except ValueError:
        return None
