"""Arrowheads and motorway symbols, drawn from their outlines for matching."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

SIDE = 21  # px
MOTORWAY = "motorway"  # matched only so that it is not taken for an arrow
_FINE = 8

# Points run from -1 to 1, y downward. Arrows are given by their right half, pointing up.
Points = Sequence[tuple[float, float]]
_LONG_HEAD = ((0, -0.72), (0.6, 0.36), (0.19, 0.28), (0.19, 1.5))
_BROAD_HEAD = ((0, -0.55), (0.68, 0.3), (0.18, 0.24), (0.18, 1.5))
_LANE_ARROW = ((0, -0.6), (0.72, 0.24), (0.2, 0.18), (0.2, 0.76))
_OPEN_HEAD = ((0, -0.72), (0.66, -0.06), (0.66, 0.34), (0.15, -0.14), (0.15, 0.85))
_DIRECTIONS = {
    "straight": (0,),
    "half_right": (32, 46, 60),
    "right": (90,),
    "half_left": (-32, -46, -60),
    "left": (-90,),
}
_EXIT = (
    ((-0.86, 0.6), (-0.52, -0.55), (-0.35, -0.55), (-0.38, 0.6)),
    ((-0.27, 0.6), (-0.29, -0.55), (-0.12, -0.55), (0.25, 0.6)),
    ((0.0, 0.2), (0.02, -0.12), (0.52, -0.5), (0.64, -0.34), (0.17, 0.02), (0.25, 0.6)),
    ((0.3, -0.58), (0.86, -0.6), (0.66, -0.12)),
)
_CARRIAGEWAY = ((0.06, 0.75), (0.04, -0.75), (0.2, -0.75), (0.6, 0.75))
_BRIDGE = ((0, -0.2), (0.66, -0.2), (0.66, 0.02), (0, 0.02))
# A quarter of the interchange: one arm of the crossing, and half of each ramp beside it.
_INTERCHANGE = (
    ((0, -0.13), (0.86, 0.4), (0.68, 0.56), (0, 0.13)),
    ((0, 0.27), (0.5, 0.38), (0.5, 0.5), (0, 0.39)),
    ((0.44, 0), (0.56, 0), (0.7, 0.34), (0.56, 0.34)),
)


@dataclass(frozen=True, eq=False)
class Templates:
    """A column per template, a row per pixel."""

    names: tuple[str, ...]
    weights: np.ndarray  # sum to 1
    patterns: np.ndarray  # weighted, with mean 0 and variance 1


@cache
def templates() -> Templates:
    names, inks, supports = zip(*_drawings(), strict=True)
    ink = np.column_stack([cv2.GaussianBlur(_small(each), (0, 0), 0.7).ravel() for each in inks])
    weights = np.column_stack([_small(each).ravel() for each in supports])
    weights /= weights.sum(axis=0)
    ink -= (ink * weights).sum(axis=0)
    return Templates(names, weights, weights * ink / np.sqrt((ink * ink * weights).sum(axis=0)))


def _drawings() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Name, ink, and the area that counts."""
    disc = _disc(0.95)
    for name, angles in _DIRECTIONS.items():
        for angle in angles:
            for half in (_LONG_HEAD, _BROAD_HEAD, _OPEN_HEAD):
                yield name, _filled([_turned(_whole(half), angle)]), disc
    for angle in (0, 180):  # over a lane, an arrow that points down also means "stay here"
        yield "straight", _filled([_turned(_whole(_LANE_ARROW), angle)]), disc
    oblong = _filled([((-1, -0.8), (1, -0.8), (1, 0.8), (-1, 0.8))])
    yield "exit", _filled(_EXIT), oblong
    quarter = _filled(_INTERCHANGE)
    crossing = np.maximum.reduce([quarter, quarter[::-1], quarter[:, ::-1], quarter[::-1, ::-1]])
    # Only its inside counts: by its outline, any block of ink would pass.
    yield (
        "interchange",
        crossing,
        _filled([((-0.85, -0.55), (0.85, -0.55), (0.85, 0.55), (-0.85, 0.55))]),
    )
    for radius in (0.76, 0.8, 0.84):
        ring = _disc(radius + 0.04) - _disc(radius - 0.04)
        yield "junction", ring, _disc(radius + 0.18) - _disc(radius - 0.14)
    right = _filled((_CARRIAGEWAY, _BRIDGE))
    yield MOTORWAY, np.maximum(right, right[:, ::-1]), disc


def _whole(half: Points) -> Points:
    return [*half, *((-x, y) for x, y in reversed(half))]


def _turned(points: Points, degrees: float) -> Points:
    turn = np.exp(1j * np.radians(degrees))
    return [(point.real, point.imag) for point in (complex(*each) * turn for each in points)]


def _filled(polygons: Sequence[Points]) -> np.ndarray:
    canvas = np.zeros((SIDE * _FINE, SIDE * _FINE), np.float32)
    for polygon in polygons:
        cv2.fillPoly(canvas, [((np.array(polygon) + 1) * SIDE * _FINE / 2).astype(np.int32)], 1)
    return canvas


def _disc(radius: float) -> np.ndarray:
    axis = np.linspace(-1, 1, SIDE * _FINE)
    return (np.hypot(axis[:, None], axis) <= radius).astype(np.float32)


def _small(drawing: np.ndarray) -> np.ndarray:
    return cv2.resize(drawing, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
