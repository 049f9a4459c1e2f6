"""Vehicles by the mirror symmetry of their rows of pixels (Hoffmann)."""

import math
from collections.abc import Iterator
from typing import Any, Literal

import cv2
import numba
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import Growth, Share
from tsr_perception.classic.finders.road import VEHICLE_HEIGHT, VEHICLE_WIDTH, RoadFinder
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.scene import Scene

HALF = 9  # px of half a vehicle, in the strip that is cut for each distance
_PER_METRE = 2 * HALF / VEHICLE_WIDTH
_ROAD_ROW, _ROWS = 19, 24  # of that strip
_BUMPER_ROW = _ROAD_ROW - round(0.6 * _PER_METRE)
_LEAST_ROWS = 7  # a road marking is symmetric too, but flat


class Symmetry(RoadFinder):
    unit: Literal["symmetry"]
    growth: Growth = 1.18  # from one distance to the next
    symmetry: Share = 0.65  # the least, where 0.5 is chance and 1 a mirror image
    contrast: float = Field(
        default=12, ge=0
    )  # the least deviation in a seed's row; asphalt has less

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        for width in self.widths(self.growth):
            step, road = width / (2 * HALF), self.row_at(scene, width / VEHICLE_WIDTH)
            if not band.start <= road <= band.stop or width >= scene.width:
                continue
            top = road - _ROAD_ROW * step
            scores, deviations = symmetry_map(_strip(scene, top, step))
            for column, bottom, score in _grown(scores, deviations, self.symmetry, self.contrast):
                x, y = (column + 0.5) * step, top + bottom * step
                yield (
                    x - width / 2,
                    y - width * VEHICLE_HEIGHT / VEHICLE_WIDTH,
                    x + width / 2,
                    y,
                    score,
                )


def _strip(scene: Scene, top: float, step: float) -> np.ndarray:
    level = max(int(math.log2(step)), 0)
    mapping = np.array([[step, 0, step / 2 - 0.5], [0, step, top + step / 2 - 0.5]]) / 2**level
    flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, (int(scene.width / step), _ROWS)
    strip = cv2.warpAffine(
        scene.level("grey", level), mapping, size, None, flags, cv2.BORDER_REPLICATE
    )
    return cv2.GaussianBlur(strip, (1, 3), 0).astype(np.float32)


@numba.njit(cache=True, nogil=True, fastmath=True)
def symmetry_map(strip: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Around each pixel of a row: the even part's share of the energy, and the deviation."""
    scores, deviations = np.full(strip.shape, 0.5, np.float32), np.zeros(strip.shape, np.float32)
    for row in range(strip.shape[0]):
        for axis in range(HALF, strip.shape[1] - HALF):
            total, even, odd = np.float32(0), np.float32(0), np.float32(0)
            for reach in range(1, HALF + 1):
                right, left = (
                    strip[row, np.uint64(axis + reach)],
                    strip[row, np.uint64(axis - reach)],
                )
                total += right + left
                even += (right + left) * (right + left)
                odd += (right - left) * (right - left)
            even = abs(even - total * total / HALF)
            scores[row, axis] = (even + 50) / (even + odd + 100)  # flat rows get 0.5
            deviations[row, axis] = math.sqrt((even + odd) / (4 * HALF))
    return scores, deviations


@numba.njit(cache=True, nogil=True)
def _grown(
    scores: np.ndarray, deviations: np.ndarray, least: float, contrast: float
) -> list[tuple[int, int, float]]:
    """Column, lower edge and strength of each axis that grows from a seed at bumper height."""
    found = []
    seeds = scores[_BUMPER_ROW]
    for axis in range(HALF, len(seeds) - HALF):
        is_peak = seeds[axis] >= max(seeds[axis - 1], seeds[axis + 1], least)
        if not is_peak or deviations[_BUMPER_ROW, axis] < contrast:
            continue
        top = bottom = _BUMPER_ROW
        while top > 0 and scores[top - 1, axis] >= least:
            top -= 1
        # Downwards, the vehicle ends where its axis stands out no more from its sides.
        while bottom < _ROWS - 1:
            row = scores[bottom + 1]
            if 2 * row[axis] < 1.1 * (row[axis - HALF] + row[axis + HALF]):
                break
            bottom += 1
        if bottom - top >= _LEAST_ROWS:
            strength = 0.0
            for each in range(top, bottom + 1):
                strength += (scores[each, axis] - 0.5) * min(deviations[each, axis], 40.0)
            found.append((axis, max(bottom + 1, _ROAD_ROW - 2), strength))
    return found
