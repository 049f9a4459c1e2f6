"""Rectangles from pairs of parallel Hough lines (Nienhüser). Meant for small regions."""

from collections.abc import Iterator
from typing import Any, Literal

import cv2
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import Finder, Share, Size, oriented_edges, peaks
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.scene import Scene

_STEP = np.radians(6)
_BINS = 30
_FIRST = -8 * _STEP  # so that neither upright nor level lines lie where the angle wraps round
_ALONG = np.linspace(0.1, 0.9, 9)[:, None]


class HoughRectangles(Finder):
    unit: Literal["hough_rectangles"]
    heights: tuple[Size, Size] = (12.0, 128.0)
    contrast: float = Field(default=8, ge=1, le=255)
    lines: int = Field(
        default=10, ge=2, le=40
    )  # the most that are paired, in each of two directions
    rotation: float = Field(default=13, ge=0, le=40)  # degrees
    support: Share = 0.55  # the least share of the outline that has edges

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        edges, *voters = oriented_edges(scene.level("grey", 0)[band], self.contrast)
        middle = np.array(edges.shape[::-1]) / 2
        lines = _hough_lines(voters, middle, min(self.sizes[0], self.heights[0]) / 2)
        upright = self._pairs(lines, 0, self.sizes)
        level = self._pairs(lines, np.pi / 2, self.heights)
        if not (len(upright) and len(level)):
            return
        upright, level = np.repeat(upright, len(level), 0), np.tile(level, (len(upright), 1, 1))
        corners = middle + np.stack(
            [_crossing(upright[:, i], level[:, j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))], 1
        )
        outline = corners[:, :, None] + _ALONG * (np.roll(corners, 1, 1) - corners)[:, :, None]
        x, y = np.moveaxis(np.rint(outline).astype(int).clip(0, 2 * middle - 1).astype(int), -1, 0)
        support = (cv2.dilate(edges, None)[y, x] > 0).mean(axis=(1, 2))
        skew = abs(level[:, :, 0].mean(axis=1) - upright[:, :, 0].mean(axis=1) - np.pi / 2)
        error = skew + _mismatch(upright) + _mismatch(level)
        shift = (0.5, band.start + 0.5)
        found = [corners.min(axis=1) + shift, corners.max(axis=1) + shift, support - error]
        yield np.column_stack(found)[support >= self.support]

    def _pairs(self, lines: np.ndarray, normal: float, gaps: tuple[float, float]) -> np.ndarray:
        """[pair, line, (angle, distance, votes)]."""
        own = lines[abs(lines[:, 0] - normal) <= np.radians(self.rotation) + 1e-6][: self.lines]
        turn, gap, _ = np.moveaxis(own - own[:, None], -1, 0)
        return own[np.argwhere((abs(turn) < 1.5 * _STEP) & (gaps[0] <= gap) & (gap <= gaps[1]))]


def _hough_lines(voters: list[np.ndarray], middle: np.ndarray, least: float) -> np.ndarray:
    """Angle of the normal, distance from the middle and votes. An edge pixel votes only once."""
    x, y, along_x, along_y = voters
    turns = np.rint((np.arctan2(along_y, along_x) - _FIRST) / _STEP).astype(int) % _BINS
    angles, reach = _FIRST + turns * _STEP, int(np.hypot(*middle)) + 2
    distances = np.rint((x - middle[0]) * np.cos(angles) + (y - middle[1]) * np.sin(angles))
    cells = turns * 2 * reach + distances.astype(int) + reach
    votes = np.bincount(cells, minlength=_BINS * 2 * reach).reshape(_BINS, -1).astype(np.float32)
    votes = cv2.sepFilter2D(votes, -1, np.array([0.5, 1, 0.5]), np.array([0.5, 1, 0.5]))
    column, row, count = peaks(votes, least, 2000)
    return np.column_stack([_FIRST + row * _STEP, column - reach, count])


def _crossing(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    (a, r, _), (b, s, _) = first.T, second.T
    point = [r * np.sin(b) - s * np.sin(a), s * np.cos(a) - r * np.cos(b)]
    return (point / np.sin(b - a)).T


def _mismatch(pairs: np.ndarray) -> np.ndarray:
    """Opposite sides should be parallel, and have equal votes."""
    turn, _, votes = abs(pairs[:, 0] - pairs[:, 1]).T
    return turn + 0.3 * votes / pairs[:, :, 2].sum(axis=1)
