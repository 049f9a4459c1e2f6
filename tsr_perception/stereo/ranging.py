"""The range of one detection, from matching a small window around it."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.records import BoxRange, Detection
from tsr_perception.stereo.matching import disparities
from tsr_perception.stereo.parameters import StereoParameters
from tsr_perception.stereo.rig import Rig, optical_depth

# The least real height of each kind, in m. It bounds the search, which is cheaper and keeps a
# sign from matching its twin over the next lane. Urgent kinds come first.
MIN_HEIGHTS = {
    "sign": 0.15,
    "light": 0.25,
    "vehicle": 0.7,
    "pedestrian": 0.6,
    "cyclist": 0.7,
    "board": 0.2,
}
MAX_ROW_OFFSET = 1.5  # px between the views, beyond which a pair does not count as rectified
_MIN_SIDE, _MAX_SIDE = 6, 40  # px; a larger box is matched at a smaller scale
_MAX_DISPARITY = 160  # px at that scale
_MARGIN = 4  # px
_CORE = 0.7  # the share of each side that shows the object and little background
_MIN_AGREEMENT = 0.4  # of the core's pixels, within a pixel of their median disparity
_MIN_CONTRAST = 1.5  # grey levels from one column to the next
_MIN_CORRELATION = 0.8
_REFINEMENT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 1e-4)


@dataclass(frozen=True)
class Match:
    range: BoxRange | None  # None if too far to tell, or if the rows do not line up
    row_offset: float  # px


def match_box(
    detection: Detection,
    images: tuple[np.ndarray, np.ndarray],
    rig: Rig,
    parameters: StereoParameters,
) -> Match | None:
    """None unless the right picture clearly shows the same thing."""
    height, width = images[0].shape[:2]
    x1, y1, x2, y2 = np.clip(detection.box, 0, (width, height) * 2).tolist()
    if not (x2 - x1 >= _MIN_SIDE / 2 and y2 - y1 >= _MIN_SIDE):  # also NaN
        return None
    x, y = (x1 + x2) / 2, (y1 + y2) / 2
    outline = rig.left.on_plane(np.array([(x1, y), (x2, y), (x, y1), (x, y2)]))
    low, sides = outline.min(axis=0), np.ptp(outline, axis=0)
    if not sides.min() > 0:
        return None
    nearest = max(parameters.min_depth, MIN_HEIGHTS[detection.kind] / sides.max())
    parallax = rig.baseline / nearest
    focal = min(rig.left.lens.fx, _MAX_SIDE / math.sqrt(sides.prod()), _MAX_DISPARITY / parallax)
    largest = math.ceil(parallax * focal) + 1
    columns, rows = (np.ceil(sides * focal).astype(int) + 2 * _MARGIN).tolist()
    corner = low - _MARGIN / focal
    left = rig.left.window(images[0], corner, focal, (columns, rows))
    start = corner - (largest / focal, 0.0)
    right = rig.right.window(images[1], start, focal, (columns + largest, rows))
    if (shift := _shift(left, right, parameters)) is None:
        return None
    shrink = rig.left.lens.fx / focal
    disparity, row_offset = shift[0] * shrink, shift[1] * shrink
    sigma = parameters.disparity_sigma * math.sqrt((1 + shrink**2) / 2)
    if disparity < 3 * sigma or abs(shift[1]) > MAX_ROW_OFFSET:
        return Match(None, row_offset)
    depth = optical_depth(rig.left, low + sides / 2, rig.baseline * focal / shift[0])
    return Match(BoxRange(detection.box, depth, depth * sigma / disparity), row_offset)


def _shift(
    left: np.ndarray, right: np.ndarray, parameters: StereoParameters
) -> tuple[float, float] | None:
    """The disparity of the left window's core, and by how many rows it lies lower on the right."""
    top, side = (_MARGIN + round((each - 2 * _MARGIN) * (1 - _CORE) / 2) for each in left.shape)
    core = np.s_[top:-top, side:-side]
    patch = left[core].astype(np.float32)
    if min(patch.shape) < 3 or np.diff(patch, axis=1).std() < _MIN_CONTRAST:
        return None
    found = disparities(left, right, parameters)[core]
    known = found[np.isfinite(found)]
    median = float(np.median(known)) if known.size else 0.0
    if np.count_nonzero(np.abs(known - median) <= 1) < _MIN_AGREEMENT * found.size:
        return None
    # Fractions from a cost volume cling to whole pixels. Aligning the patch itself does not.
    unshifted = right.shape[1] - left.shape[1] + side
    warp = np.array([[1, 0, unshifted - median], [0, 1, top]], np.float32)
    try:
        correlation, warp = cv2.findTransformECC(
            patch, right.astype(np.float32), warp, cv2.MOTION_TRANSLATION, _REFINEMENT, None, 1
        )
    except cv2.error:  # its way to say that the patches have nothing in common
        return None
    disparity, row_offset = unshifted - float(warp[0, 2]), float(warp[1, 2]) - top
    agrees = abs(disparity - median) <= 1 or abs(row_offset) > MAX_ROW_OFFSET
    return (disparity, row_offset) if correlation >= _MIN_CORRELATION and agrees else None
