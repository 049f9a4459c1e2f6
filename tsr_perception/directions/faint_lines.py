"""Finds lines of small, blurred text by the density of their upright strokes."""

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_perception.directions.face import Face

_LOWEST, _TALLEST = 2.5, 11.0  # px in the frame, of a line without ascenders
_SHORTEST = 3.0  # heights
_MAX_LINES = 8


def faint_lines(face: Face, grey: np.ndarray) -> list[Box]:
    """The longest first. The network misses such lines, or takes several of them for one."""
    zoom = face.zoom
    smooth = cv2.GaussianBlur(np.sqrt(grey.astype(np.float32)), (0, 0), 0.5 * zoom)
    strokes = np.abs(cv2.Sobel(smooth, cv2.CV_32F, 1, 0))
    inner = cv2.erode(face.mask.astype(np.uint8), _bar(5 * zoom, 3 * zoom), borderValue=0)
    levels = cv2.normalize(strokes * inner, None, 0, 255, cv2.NORM_MINMAX)
    # Passes a run of strokes, but not the single edge of an arrow or a border.
    closed = cv2.morphologyEx(levels, cv2.MORPH_CLOSE, _bar(5 * zoom, 1))
    dense = cv2.morphologyEx(closed, cv2.MORPH_OPEN, _bar(9 * zoom, 1))
    dense = cv2.GaussianBlur(dense, (0, 0), 2.5 * zoom, sigmaY=0.4 * zoom)
    cores = (dense > 0.55 * cv2.dilate(dense, _bar(zoom, 9 * zoom))) & (dense > 0.25 * dense.max())
    _, _, stats, _ = cv2.connectedComponentsWithStats(cores.astype(np.uint8), connectivity=4)
    boxes = []
    for x, y, width, height, area in stats[1:].tolist():
        thickness = area / width
        if _LOWEST <= thickness / zoom <= _TALLEST and width > _SHORTEST * height:
            middle, reach = y + height / 2, 0.95 * thickness
            boxes.append((x - 0.6 * reach, middle - reach, x + width + 0.6 * reach, middle + reach))
    return sorted(boxes, key=lambda box: box[0] - box[2])[:_MAX_LINES]


def _bar(width: float, height: float) -> np.ndarray:
    return np.ones((round(height) | 1, round(width) | 1), np.uint8)
