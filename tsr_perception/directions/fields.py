"""Finds boards as the thesis does, as flat fields of one colour with writing in them.

Too slow for every frame, where the detector has many chances anyway. A single picture has one.
"""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from tsr_common.records import Box, Detection
from tsr_perception.detection.boxes import areas, as_array, share_inside
from tsr_perception.directions.face import colour_masks
from tsr_perception.directions.sightings import Sighting, overlap, sightings

_MAX_SIDE = 1600
_NARROWEST, _LOWEST = 52, 12  # px
_LEVELS = (24, 34, 48, 66, 90, 120, 155, 195, 235)  # of grey, to part white from its border
_BORDER = 0.04  # of the shorter side
_MAX_FIELDS = 12


def boards_in(image: np.ndarray, detections: Sequence[Detection]) -> list[tuple[Sighting, bool]]:
    """Each place that may hold a board, and whether the detector saw one there."""
    seen = sightings(detections)
    others = [each.box for each in detections if each.kind in ("sign", "plate", "vehicle")]
    fields = [box for box in find_fields(image) if not (share_inside([box], others) > 0.7).any()]
    # The fields' outlines are the better ones, where they account for the detector's box.
    kept = [each for each in seen if each.label or share_inside([each.box], fields).sum() < 0.55]
    fields = [box for box in fields if all(overlap(box, each.box) < 0.6 for each in kept)]
    return [(each, True) for each in kept] + [
        (Sighting(box), any(overlap(box, each.box) >= 0.6 for each in seen)) for box in fields
    ]


def find_fields(image: np.ndarray) -> list[Box]:
    """The largest first, without those inside another."""
    scale = min(1.0, _MAX_SIDE / max(image.shape))
    if min(image.shape[:2]) * scale < _LOWEST:
        return []
    small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    boxes = as_array([box for masked in _masks(small) for box in _fields_of(*masked)]) / scale
    found: list[Box] = []
    for box in boxes[np.argsort(-areas(boxes), kind="stable")].tolist():
        if len(found) < _MAX_FIELDS and all(overlap(box, other) < 0.6 for other in found):
            found.append(tuple(box))
    return found


def _masks(image: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """Each with how much of its outline a field may fill: writing leaves holes."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    smooth = cv2.blur(image, (3, 3))
    colours = colour_masks(smooth)
    blue, _, red = cv2.split(smooth.astype(np.float32) + 4)
    yield colours["blue"] & (red < 0.4 * blue), np.inf  # at dusk all is bluish
    yield (red < 0.8 * blue) & (grey < 110), np.inf  # against the light little colour is left
    yield colours["yellow"] & (blue < 0.3 * red), np.inf  # before autumn leaves
    # Colour bleeds over thin strokes, but brightness shows them.
    around = cv2.medianBlur(grey, 9)
    flat = cv2.absdiff(grey, around) <= around // 5 + 3
    for name in ("blue", "yellow"):
        yield colours[name], np.inf
        yield colours[name] & flat, 0.98
    for level in _LEVELS:
        yield colours["white"] & (grey > level), 0.97


def _fields_of(mask: np.ndarray, most: float) -> Iterator[Box]:
    """Those that are nearly rectangular, or cut to a tip."""
    _, parts, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8), connectivity=4)
    width, height, area = stats[:, 2:].T
    large = (width >= _NARROWEST) & (height >= _LOWEST) & (area > 0.35 * width * height)
    for part in np.flatnonzero(large & (width < 9 * height) & (height < 2.5 * width)):
        x, y, across, down, filled = stats[part].tolist()
        edges = (x == 0) + (y == 0) + (x + across == mask.shape[1]) + (y + down == len(mask))
        if part == 0 or edges > 1:  # sky or road
            continue
        field = (parts[y : y + down, x : x + across] == part).astype(np.uint8)
        outline = cv2.findContours(field, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0][0]
        hull = cv2.convexHull(outline)
        within, convex = cv2.contourArea(outline), cv2.contourArea(hull)
        regular = within > 0.86 * convex and convex > 0.84 * np.prod(cv2.minAreaRect(hull)[1])
        if regular and 0.5 * convex < filled < most * within:
            border = 1.5 + _BORDER * min(across, down)
            yield x - border, y - border, x + across + border, y + down + border
