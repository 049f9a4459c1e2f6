"""Boxes as measurements, free of lens and mount.

A sighting lies on the plane one metre ahead of the camera and square to the car's x axis. Signs
face along that axis, so there a sign's apparent height is its real height over its distance.
"""

import math
from dataclasses import dataclass

import numpy as np

from tsr_common.camera import Camera
from tsr_common.records import Box, Detection, DetectionArray
from tsr_perception.tracking.sizes import size_prior

_TRACKED_KINDS = ("sign", "light")
_BORDER = 1.5  # px within which a box counts as cut by the image's edge
_MIN_SIDE = 2.0  # px
_MIN_FORWARD = 0.1  # cosine: 84° off the car's axis
_EDGE_NOISE = 0.9  # px
_SIZE_NOISE = 0.04
_ASPECT_TOLERANCE = 0.15


@dataclass(frozen=True)
class Sighting:
    detection: Detection
    index: int  # among the frame's detections
    values: tuple[float, float, float]  # left, up, log of the apparent height
    variances: tuple[float, float, float]
    cut: bool  # by the image's border

    @property
    def pixels(self) -> float:
        return self.detection.box[3] - self.detection.box[1]


@dataclass(frozen=True)
class View:
    """The part of the plane that the image covers."""

    left: float
    right: float
    top: float

    @classmethod
    def of(cls, camera: Camera) -> "View":
        width, height = camera.width, camera.height
        rays = camera.rays([(0, height / 2), (width, height / 2), (width / 2, 0)])
        plane = rays[:, 1:] / np.maximum(rays[:, :1], _MIN_FORWARD)
        return cls(plane[:2, 0].max(), plane[:2, 0].min(), abs(plane[2, 1]))

    def shows(self, left: float, up: float, size: float) -> bool:
        return self.right + size < left < self.left - size and up < self.top - size


def is_usable(detection: Detection, width: int, height: int) -> bool:
    """False for NaN, and for a box that is empty or not in the image."""
    x1, y1, x2, y2 = detection.box
    in_image = -width < x1 < width and 0 < x2 < 2 * width
    in_image = in_image and -height < y1 < height and 0 < y2 < 2 * height
    return in_image and min(x2 - x1, y2 - y1) >= _MIN_SIDE and 0 < detection.score < math.inf


def is_cut(box: Box, width: int, height: int) -> bool:
    return any(_cut_sides(box, width, height))


def _cut_sides(box: Box, width: int, height: int) -> tuple[bool, bool, bool, bool]:
    x1, y1, x2, y2 = box
    return x1 < _BORDER, y1 < _BORDER, x2 > width - _BORDER, y2 > height - _BORDER


def sightings_of(frame: DetectionArray, camera: Camera) -> list[Sighting]:
    found = [
        (index, detection)
        for index, detection in enumerate(frame.detections)
        if detection.kind in _TRACKED_KINDS and is_usable(detection, frame.width, frame.height)
    ]
    if not found:
        return []
    boxes = [_complete(detection, camera) for _, detection in found]
    rays = camera.rays([_edge_centres(box) for box, _ in boxes]).reshape(-1, 4, 3)
    ahead = rays[:, :, 0].min(axis=1) > _MIN_FORWARD
    edges = rays[:, :, 1:] / np.maximum(rays[:, :, :1], _MIN_FORWARD)
    sightings = (
        _measure(index, detection, box, corners, cut)
        for (index, detection), (box, cut), corners, usable in zip(
            found, boxes, edges.tolist(), ahead, strict=True
        )
        if usable
    )
    return [sighting for sighting in sightings if sighting]


def _complete(detection: Detection, camera: Camera) -> tuple[Box, bool]:
    """The box with what the border took from it, as far as its other side tells."""
    x1, y1, x2, y2 = detection.box
    aspect = size_prior(detection.kind, detection.label).aspect
    width, height = max(x2 - x1, (y2 - y1) / aspect), max(y2 - y1, (x2 - x1) * aspect)
    left, top, right, bottom = _cut_sides(detection.box, camera.width, camera.height)
    box = (
        x2 - width if left else x1,
        y2 - height if top else y1,
        x1 + width if right else x2,
        y1 + height if bottom else y2,
    )
    return box, left or right or top or bottom


def _edge_centres(box: Box) -> list[tuple[float, float]]:
    x1, y1, x2, y2 = box
    x, y = (x1 + x2) / 2, (y1 + y2) / 2
    return [(x1, y), (x2, y), (x, y1), (x, y2)]


def _measure(
    index: int, detection: Detection, box: Box, edges: list[list[float]], cut: bool
) -> Sighting | None:
    left, right, top, bottom = edges
    width, height = abs(left[0] - right[0]), abs(top[1] - bottom[1])
    if min(width, height) < 1e-6:  # beyond where the lens model holds
        return None
    noise = math.hypot(_EDGE_NOISE / (box[3] - box[1]), _SIZE_NOISE)
    log_height = math.log(height)
    if detection.kind == "sign":
        # The width is a second opinion, unless the sign is turned away or partly hidden.
        mismatch = math.log(width * size_prior("sign", detection.label).aspect / height)
        log_height += mismatch / 2 * math.exp(-((mismatch / _ASPECT_TOLERANCE) ** 4))
    else:
        noise *= 1.5  # a dark housing has no sharp outline
    centre_noise = height * (0.25 if cut else noise + 0.03)
    size_noise = 0.25 if cut else noise
    return Sighting(
        detection,
        index,
        ((left[0] + right[0]) / 2, (top[1] + bottom[1]) / 2, log_height),
        (centre_noise**2, centre_noise**2, size_noise**2),
        cut,
    )
