"""Flow vectors from OpenCV's pyramidal Lucas-Kanade, at the best corner of each grid cell."""

import math

import cv2
import numpy as np

from tsr_perception.flow.parameters import FlowParameters
from tsr_perception.flow.vectors import NO_VECTORS, Vectors, halved

_WINDOW = (8, 8)  # a multiple of 8 keeps OpenCV on its vectorised path
_LEVELS = 3
_CRITERIA = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03)
_MIN_CORNER = 1e-8  # in cornerHarris's units; sensor noise stays below it
_EDGE_REJECTION = 0.1  # Harris's k. Along a lane marking, any vector fits
_MAX_RETURN_ERROR = 0.7  # px
_BORDER = 2  # px at half size


class LucasKanade:
    def __init__(self, parameters: FlowParameters) -> None:
        self._count = parameters.max_vectors
        self._last: np.ndarray | None = None

    def vectors(self, grey: np.ndarray) -> Vectors:
        """From the picture of the last call to this one."""
        last, self._last = self._last, grey
        if last is None or not len(starts := _corners(last, self._count)):
            return NO_VECTORS
        ends, found = _follow(last, grey, starts)
        returns, found_again = _follow(grey, last, ends)
        good = found & found_again & (np.hypot(*(returns - starts).T) < _MAX_RETURN_ERROR)
        return Vectors(starts[good], ends[good], len(starts))


def _follow(first: np.ndarray, second: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, ...]:
    ends, status, _ = cv2.calcOpticalFlowPyrLK(
        first, second, points, None, winSize=_WINDOW, maxLevel=_LEVELS, criteria=_CRITERIA
    )
    return ends, status[:, 0] > 0


def _corners(grey: np.ndarray, count: int) -> np.ndarray:
    """Spread evenly, so that one richly textured lorry cannot outvote the scene."""
    strength = cv2.cornerHarris(halved(grey), 3, 3, _EDGE_REJECTION)
    strength = strength[_BORDER:-_BORDER, _BORDER:-_BORDER]
    side = max(math.ceil(math.sqrt(strength.size / count / 2)), 2)  # half may be sky and tar
    rows, columns = strength.shape[0] // side, strength.shape[1] // side
    cells = strength[: rows * side, : columns * side].reshape(rows, side, columns, side)
    cells = cells.swapaxes(1, 2).reshape(rows * columns, side * side)
    places = cells.argmax(axis=1)
    best = cells[np.arange(len(cells)), places]
    chosen = np.argsort(-best, kind="stable")[: min(count, np.count_nonzero(best > _MIN_CORNER))]
    x = chosen % max(columns, 1) * side + places[chosen] % side
    y = chosen // max(columns, 1) * side + places[chosen] // side
    return (2 * (np.column_stack([x, y]) + _BORDER)).astype(np.float32)
