"""Polygons among the contours of an adaptive threshold (Melde and Schneider)."""

from collections.abc import Iterator
from typing import Any, Literal

import cv2
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import Finder
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.scene import Scene

# By the number of corners: the slopes in degrees that the sides may have, in ascending order.
_SLOPES: dict[int, list[tuple[int, ...]]] = {
    3: [(0, 60, 60)],
    4: [(45, 45, 45, 45), (0, 0, 90, 90)],
    8: [(0, 0, 45, 45, 45, 45, 90, 90)],
}
_RIM = 1.35  # a sign's width over that of its inside


class ContourPolygons(Finder):
    unit: Literal["contour_polygons"]
    window: int = Field(default=15, ge=1, le=200)  # the threshold's radius, px
    depth: int = Field(default=6, ge=1)  # of the contour tree
    tolerance: float = Field(default=14, gt=0, le=45)  # of a side's slope, degrees

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        method, side = cv2.ADAPTIVE_THRESH_GAUSSIAN_C, 2 * self.window + 1
        grey = scene.level("grey", 0)[band]
        bright = cv2.adaptiveThreshold(grey, 255, method, cv2.THRESH_BINARY, side, 4)
        outlines, tree = cv2.findContours(bright, cv2.RETR_TREE, cv2.CHAIN_APPROX_NONE)
        waiting = [(0, 1)] if outlines else []
        while waiting:
            index, depth = waiting.pop()
            sibling, _, child, _ = tree[0, index].tolist()
            waiting += [(sibling, depth)] * (sibling >= 0)
            if len(outlines[index]) < 1.5 * self.sizes[0]:
                continue
            if found := self._polygon(outlines[index]):
                yield np.add(found, (0, band.start, 0, band.start, 0))
            elif child >= 0 and depth < self.depth:
                waiting.append((child, depth + 1))

    def _polygon(self, outline: np.ndarray) -> tuple[float, ...]:
        x, y, width, height = cv2.boundingRect(outline)
        if not (self.fits(width, height, 1.4) or self.fits(_RIM * width, _RIM * height, 1.4)):
            return ()
        hull = cv2.convexHull(outline)
        solidity = cv2.contourArea(outline) / max(cv2.contourArea(hull), 1)
        for slack in (0.04, 0.12) if solidity > 0.7 else ():
            corners = cv2.approxPolyDP(hull, slack * width, True)[:, 0]
            sides = np.abs(corners - np.roll(corners, 1, axis=0))
            slopes = np.sort(np.degrees(np.arctan2(sides[:, 1], sides[:, 0])))
            if any(abs(slopes - s).max() < self.tolerance for s in _SLOPES.get(len(corners), ())):
                is_inside = len(corners) == 3 and cv2.contourArea(outline, oriented=True) < 0
                centre: np.ndarray = np.tile(corners.mean(axis=0) + 0.5, 2)
                box: np.ndarray = np.array([x, y, x + width, y + height]) - centre
                grown: np.ndarray = centre + box * (_RIM if is_inside else 1.0)
                return *grown.tolist(), solidity
        return ()
