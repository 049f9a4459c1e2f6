"""Vehicles by the dark patch between their wheels (Hoffmann)."""

from collections.abc import Iterator
from typing import Any, Literal

import cv2
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import Share
from tsr_perception.classic.finders.road import VEHICLE_HEIGHT, VEHICLE_WIDTH, RoadFinder
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene

PURPOSE = "shadow"
FEATURES = 7
_LINK = 0.7  # of the wider segment, shared with the other
_MAX_SEGMENTS = 4000


class Shadow(RoadFinder):
    unit: Literal["shadow"]
    darkness: tuple[Share, ...] = Field(
        default=(0.12, 0.22, 0.4), min_length=1
    )  # of the road's grey
    tolerance: float = Field(default=2.0, ge=1)  # factor between a patch's width and a vehicle's
    threshold: float = -0.5  # of the perceptron

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        boxes, features = self.patches(scene, band)
        weights = models.load(PURPOSE, _perceptron)
        scores = features @ weights[1:] + weights[0]
        yield np.column_stack([boxes, scores])[scores > self.threshold]

    def patches(self, scene: Scene, band: slice) -> tuple[np.ndarray, np.ndarray]:
        """The box of a vehicle on each dark patch, and the patch's seven features."""
        top = max(band.start, int(self.row_at(scene, self.sizes[0] / VEHICLE_WIDTH / 2)))
        if band.stop - top < 3:
            return np.zeros((0, 4)), np.zeros((0, FEATURES))
        grey = cv2.GaussianBlur(scene.grey[top : band.stop], (3, 3), 0)
        # The median of the road ahead, since markings and vehicles would spoil a mean.
        ahead = grey[len(grey) // 3 :: 3, scene.width // 3 : 2 * scene.width // 3 + 1 : 3]
        road = max(float(np.median(ahead)), 8.0)
        nominal = VEHICLE_WIDTH * self.scale_at(scene, top + np.arange(len(grey)))
        dark = [
            b
            for share in self.darkness
            for b in _groups(self._segments(grey < share * road, nominal))
        ]
        found = np.reshape([_described(grey, road, *each) for each in dark], (-1, 1 + FEATURES))
        left, _, right, _ = np.reshape(dark, (-1, 4)).T
        bottom = found[:, 0] + top
        height = VEHICLE_HEIGHT * self.scale_at(scene, bottom)
        height = np.clip(height, 0.45 * (right - left), 1.1 * (right - left))
        return np.column_stack([left, bottom - height, right, bottom]), found[:, 1:]

    def _segments(self, dark: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        """Row, left and right end of the dark runs that are about as wide as a vehicle."""
        padded = np.pad(dark, ((0, 0), (1, 1)))
        rows, ends = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), dark.shape[1] + 1)
        rows, left, right = rows[::2], ends[::2], ends[1::2]
        widths = right - left
        fitting = (widths * self.tolerance >= nominal[rows]) & (widths >= self.sizes[0])
        fitting &= widths <= np.minimum(1.3 * self.tolerance * nominal[rows], self.sizes[1])
        return np.column_stack([rows, left, right])[fitting][:_MAX_SEGMENTS]


def _groups(segments: np.ndarray) -> list[list[int]]:
    """The bounding boxes of segments that overlap from row to row."""
    boxes: list[list[int]] = []
    growing: list[list[int]] = []
    for row, left, right in segments.tolist():
        growing = [box for box in growing if box[3] >= row - 1]
        for box in growing:
            shared = min(right, box[2]) - max(left, box[0])
            if shared > _LINK * max(right - left, box[2] - box[0]):
                box[0], box[2], box[3] = min(left, box[0]), max(right, box[2]), row + 1
                break
        else:
            boxes.append([left, row, right, row + 1])
            growing.append(boxes[-1])
    return [box for box in boxes if box[3] - box[1] > 1]


def _described(
    grey: np.ndarray, road: float, left: int, top: int, right: int, bottom: int
) -> tuple[float, ...]:
    """The lower edge, moved to the steepest rise in brightness near it; then the features."""
    reach = max((right - left) // 10, 2)
    start = max(bottom - reach, top)
    strip = cv2.reduce(
        grey[start : bottom + reach, left:right], 1, cv2.REDUCE_AVG, dtype=cv2.CV_32F
    )
    rises = strip[1:, 0] - strip[:-1, 0]
    bottom = start + 1 + int(rises.argmax())
    inside, spread = (each.item() for each in cv2.meanStdDev(grey[top:bottom, left:right]))
    beneath = grey[bottom : bottom + reach, left:right]
    below, below_spread = (each.item() for each in cv2.meanStdDev(beneath))
    around = grey[top:bottom, max(left - reach, 0) : right + reach]
    sides = (cv2.mean(around[:, :reach])[0] + cv2.mean(around[:, -reach:])[0]) / 2 - inside
    levels = (float(rises.max()), sides, inside, spread, below, below_spread)
    return bottom, (bottom - top) / (right - left), *(level / road for level in levels)


def _perceptron(_: dict[str, Any], arrays: Arrays) -> np.ndarray:
    return arrays["weights"].reshape(1 + FEATURES)
