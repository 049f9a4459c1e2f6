"""Radial-symmetry voting for circles and regular polygons, on a pyramid (Nienhüser)."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, Literal

import cv2
import numba
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import (
    Finder,
    Growth,
    Share,
    oriented_edges,
    peaks,
    squares,
)
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.scene import Channel, Scene

# Corners, the upright directions of one corner in degrees, and inradius over width.
_SHAPES: dict[str, tuple[int, tuple[float, ...], float]] = {
    "circle": (0, (), 0.5),
    "triangle": (3, (-90, 90), 0.5 / math.sqrt(3)),
    "diamond": (4, (0,), 0.5 / math.sqrt(2)),
    "square": (4, (45,), 0.5),
    "octagon": (8, (22.5,), 0.5),
}
_NARROWEST = 18  # px; a width is sought on the coarsest level where it is at least this
_TURN_STEP = 3  # degrees


class RadialSymmetry(Finder):
    unit: Literal["radial_symmetry"]
    shape: Literal["circle", "triangle", "diamond", "square", "octagon"] = "circle"
    channel: Channel = "grey"
    contrast: float = Field(default=12, ge=1, le=255)  # of an edge, in levels of the channel
    growth: Growth = 1.12  # from one radius to the next
    rotation: float = Field(default=12, ge=0, le=60)  # the most that a polygon is turned, degrees
    support: Share = 0.35  # the least share of the outline that has edges

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        corners, _, inradius = _SHAPES[self.shape]
        for level, widths in groupby(self.widths(self.growth), _level_for):
            top, scale = band.start >> level, 2**level
            picture = scene.level(self.channel, level)[top : (band.stop >> level) + 1]
            if min(picture.shape) < 3:
                return
            edges, *voters = oriented_edges(picture, self.contrast)
            if corners:
                plausible = self._plausible(*voters[2:])
                voters, edges = [each[plausible] for each in voters], cv2.dilate(edges, None)
            for width in widths:
                found = self._shapes(edges, voters, width / scale * inradius)
                found[:, :4] = (found[:, :4] + (0, top, 0, top)) * scale + 0.5
                yield found

    def _plausible(self, along_x: np.ndarray, along_y: np.ndarray) -> np.ndarray:
        """Whether a gradient, or its opposite, is near the normal of an upright shape's side."""
        corners, uprights, _ = _SHAPES[self.shape]
        period = 360 / math.lcm(corners, 2)
        turn = np.degrees(np.arctan2(along_y, along_x)) - uprights[0] - 180 / corners
        return np.abs((turn + period / 2) % period - period / 2) <= self.rotation + _TURN_STEP

    def _shapes(self, edges: np.ndarray, voters: list[np.ndarray], radius: float) -> np.ndarray:
        corners, uprights, _ = _SHAPES[self.shape]
        half_side = radius * math.tan(math.pi / corners) if corners else 0.0
        perimeter = 2 * corners * half_side if corners else 2 * math.pi * radius
        votes = np.zeros(edges.shape, np.int16)
        xs, ys, along_x, along_y = voters
        _vote(votes, xs, ys, along_x, along_y, radius, round(half_side))
        votes = cv2.boxFilter(votes, -1, (3, 3), normalize=False)
        # A line of votes crosses the 3×3 pixels of a sum three times.
        full = perimeter * (3 if corners else 1)
        x, y, count = peaks(votes, self.support * full / (2 if corners else 1), 2 * self.keep)
        if not corners:
            return squares(x, y, 2 * radius, count / full)
        turns = np.arange(0, self.rotation + 1e-6, _TURN_STEP)
        turns = np.radians(np.add.outer(np.union1d(-turns, turns), uprights).ravel())
        found = _turned(edges, x, y, radius / math.cos(math.pi / corners), corners, turns)
        supported = found[:, 4] >= self.support
        found[:, 4] *= count / full
        return found[supported]


def _level_for(width: float) -> int:
    return max(int(math.log2(width / _NARROWEST)), 0)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _vote(
    votes: np.ndarray,
    xs: np.ndarray,
    ys: np.ndarray,
    along_x: np.ndarray,
    along_y: np.ndarray,
    radius: float,
    half_side: int,
) -> None:
    """For every centre that an edge allows, and against those for which it would be too long."""
    height, width = votes.shape
    for index in range(len(xs)):
        dx, dy = along_x[index], along_y[index]
        for reach in (-radius, radius):
            middle_x, middle_y = xs[index] + reach * dx + 0.5, ys[index] + reach * dy + 0.5
            for step in range(-2 * half_side, 2 * half_side + 1):
                x, y = middle_x - step * dy, middle_y + step * dx
                if 0 <= x < width and 0 <= y < height:
                    votes[int(y), int(x)] += 1 if abs(step) <= half_side else -1


@numba.njit(cache=True, nogil=True)
def _turned(
    edges: np.ndarray, xs: np.ndarray, ys: np.ndarray, reach: float, corners: int, turns: np.ndarray
) -> np.ndarray:
    """At each centre, the box of the outline that covers most edges, and the share covered."""
    found = np.zeros((len(xs), 5))
    steps = int(2 * reach * math.sin(math.pi / corners)) + 1
    for index in range(len(xs)):
        for turn in turns:
            covered, left, top, right, bottom = 0, np.inf, np.inf, -np.inf, -np.inf
            for corner in range(corners):
                start, end = (
                    turn + 2 * math.pi * corner / corners,
                    turn + 2 * math.pi * (corner + 1) / corners,
                )
                x1, y1 = xs[index] + reach * math.cos(start), ys[index] + reach * math.sin(start)
                x2, y2 = xs[index] + reach * math.cos(end), ys[index] + reach * math.sin(end)
                left, top, right, bottom = (
                    min(left, x1),
                    min(top, y1),
                    max(right, x1),
                    max(bottom, y1),
                )
                for step in range(steps):
                    x, y = x1 + (x2 - x1) * step / steps + 0.5, y1 + (y2 - y1) * step / steps + 0.5
                    if 0 <= x < edges.shape[1] and 0 <= y < edges.shape[0]:
                        covered += edges[int(y), int(x)] > 0
            if covered / (corners * steps) > found[index, 4]:
                for column, value in enumerate(
                    (left, top, right, bottom, covered / (corners * steps))
                ):
                    found[index, column] = value
    return found
