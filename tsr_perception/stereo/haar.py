"""Haar features at every pixel, with sides of any real length."""

import math
from functools import lru_cache

import cv2
import numpy as np

# A feature's rectangle, divided evenly. 1 is white and -1 is black.
LAYOUTS = {
    "mean": ((1,),),
    "edge_x": ((1, -1),),
    "edge_y": ((1,), (-1,)),
    "line_x": ((-1, 1, -1),),
    "line_y": ((-1,), (1,), (-1,)),
    "checker": ((1, -1), (-1, 1)),
    "spot": ((-1, -1, -1), (-1, 1, -1), (-1, -1, -1)),
}


def response(grey: np.ndarray, layout: str, width: float, height: float) -> np.ndarray:
    """The mean of the white cells minus that of the black ones, centred on each pixel.

    It equals interpolated reads of an integral image. For small features at every pixel, a
    convolution is the faster way.
    """
    kernel = _kernel(layout, width, height)
    return cv2.filter2D(grey, cv2.CV_32F, kernel, borderType=cv2.BORDER_REPLICATE)


@lru_cache(maxsize=64)
def _kernel(layout: str, width: float, height: float) -> np.ndarray:
    cells = np.array(LAYOUTS[layout], float)
    cells /= np.where(cells > 0, (cells > 0).sum(), (cells < 0).sum())
    rows, columns = cells.shape
    return (_coverage(height, rows).T @ cells @ _coverage(width, columns)).astype(np.float32)


def _coverage(length: float, cells: int) -> np.ndarray:
    """The share of each cell that falls on each pixel."""
    reach = math.ceil(length / 2 - 0.5)
    pixels = np.arange(-reach, reach + 1)
    edges = np.linspace(-length / 2, length / 2, cells + 1)[:, None]
    overlap = np.minimum(edges[1:], pixels + 0.5) - np.maximum(edges[:-1], pixels - 0.5)
    return np.maximum(overlap, 0.0) * cells / length
