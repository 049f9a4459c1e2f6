"""Boxes in a picture as square patches of one size and exposure. Training shares this step."""

import math

import cv2
import numpy as np

from tsr_perception.detection.boxes import Boxes, as_array
from tsr_perception.signs.crops import SIDE, normalised

MARGIN = 0.07  # of the box, on each side
_MAX_FINENESS = 4
_WARP = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP


def patches(image: np.ndarray, boxes: Boxes) -> np.ndarray:
    """A BGR patch for each box. Beyond the image, its edge is repeated."""
    listed = np.nan_to_num(as_array(boxes), posinf=0, neginf=0).tolist()
    result = np.empty((len(listed), SIDE, SIDE, 3), np.uint8)
    for index, box in enumerate(listed):
        result[index] = normalised(resampled(image, box, SIDE, SIDE, MARGIN))
    return result


def resampled(
    image: np.ndarray, box: list[float], width: int, height: int, margin: float = 0.0
) -> np.ndarray:
    """The box at another size, to a fraction of a pixel."""
    x1, y1, x2, y2 = box
    span_x, span_y = (x2 - x1) * (1 + 2 * margin), (y2 - y1) * (1 + 2 * margin)
    # A large box is sampled finely and then averaged, or thin strokes would drop out.
    fineness = min(max(math.ceil(max(span_x / width, span_y / height) / 1.5), 1), _MAX_FINENESS)
    size = width * fineness, height * fineness
    step_x, step_y = span_x / size[0], span_y / size[1]
    left, top = (x1 + x2 - span_x + step_x - 1) / 2, (y1 + y2 - span_y + step_y - 1) / 2
    mapping = np.array([[step_x, 0, left], [0, step_y, top]])
    fine = cv2.warpAffine(image, mapping, size, None, _WARP, cv2.BORDER_REPLICATE)
    if fineness == 1:
        return fine
    return cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA)


def shifted(boxes: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Boxes with each side moved by a share of the box's size."""
    return boxes + shifts * np.tile(boxes[:, 2:] - boxes[:, :2], 2)


def shifts_between(boxes: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The inverse of `shifted`."""
    return (targets - boxes) / np.tile(boxes[:, 2:] - boxes[:, :2], 2)
