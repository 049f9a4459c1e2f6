"""What direction boards and town signs say."""

from dataclasses import dataclass
from typing import Literal

from tsr_common.records.base import Box, Stamped

BoardColour = Literal["blue", "yellow", "white", "unknown"]


@dataclass(frozen=True)
class Destination:
    """A place or road that a board names."""

    text: str  # the dictionary's spelling if `known`, else as read
    raw: str  # as read
    confidence: float = 1.0
    known: bool = False
    arrow: str = ""  # left, right, straight, half_left or half_right; empty if none is its own
    distance: float = 0.0  # m; 0 if the board states none


@dataclass(frozen=True)
class DirectionSign:
    id: int
    colour: BoardColour
    box: Box  # at the last sighting
    unseen_for: float = 0.0  # s
    label: str = ""  # of a town sign: 310 or 311
    destinations: tuple[Destination, ...] = ()  # top to bottom
    routes: tuple[str, ...] = ()  # "A 5", "B 36", or the bare number if the shield is unclear
    arrows: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()  # of exit, interchange, junction
    distances: tuple[float, ...] = ()  # m; those on a line of their own, as to an exit
    junction: str = ""  # the number in the junction symbol
    town: str = ""  # of a town sign: the town that begins or ends here


@dataclass(frozen=True)
class DirectionSignArray(Stamped):
    """The boards in view, or just passed, that have been read."""

    signs: tuple[DirectionSign, ...] = ()
