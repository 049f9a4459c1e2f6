"""Whether a road runs between homes or through open country, for roads whose tags do not say."""

import math
from itertools import pairwise

from tsr_fusion.map.osm_file import Position

KEY = "tsr:surroundings"  # the index adds this tag, with `built_up` or `open`

_CELL = (6000, 9000)  # 1e-7 degrees: about 65 m each way in Germany
_CELL_METRES = 65.0
_HOMES = ("residential", "living_street")
# Unclassified roads also serve industrial estates, which have no homes and yet lie in town.
_THROUGH_ROADS = ("trunk", "primary", "secondary", "tertiary")
_LONG = 300.0  # m; a shorter way needs more open land around it
_MOST = 0.75

Cell = tuple[int, int]


class Surroundings:
    def __init__(self) -> None:
        self._near_homes: set[Cell] = set()

    def add(self, highway: str, positions: list[Position]) -> None:
        if highway in _HOMES:
            for y, x in set(_cells(positions)):
                self._near_homes.update((y + i, x + j) for i in (-1, 0, 1) for j in (-1, 0, 1))

    def tag(self, highway: str, positions: list[Position]) -> dict[str, str]:
        """Empty where it is not clear, as in an extract without residential streets."""
        if not self._near_homes or highway in _HOMES:
            return {}
        cells = _cells(positions)
        built_up = sum(cell in self._near_homes for cell in cells) / len(cells)
        if built_up >= _MOST:
            return {KEY: "built_up"}
        if built_up > 1 - _MOST or not highway.startswith(_THROUGH_ROADS):
            return {}
        if sum(math.dist(*pair) for pair in pairwise(cells)) * _CELL_METRES >= _LONG:
            return {KEY: "open"}
        around = ((y + i, x + j) for y, x in set(cells) for i in (-2, 0, 2) for j in (-2, 0, 2))
        return {KEY: "open"} if self._near_homes.isdisjoint(around) else {}


def _cells(positions: list[Position]) -> list[Cell]:
    return [(y // _CELL[0], x // _CELL[1]) for y, x in positions]
