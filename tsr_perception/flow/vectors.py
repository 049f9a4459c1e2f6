"""What both flow methods give, and the small grey picture that they work on."""

import math
from dataclasses import dataclass
from typing import Protocol

import cv2
import numpy as np

from tsr_perception.flow.parameters import FlowParameters


@dataclass(frozen=True, eq=False)
class Vectors:
    starts: np.ndarray  # (n, 2) pixels in the earlier picture
    ends: np.ndarray
    attempts: int  # points that were tried; after a cut, few of them give a vector


NO_VECTORS = Vectors(np.zeros((0, 2)), np.zeros((0, 2)), 0)


class FlowMethod(Protocol):
    def vectors(self, grey: np.ndarray) -> Vectors: ...


def flow_method(parameters: FlowParameters) -> FlowMethod:
    """A new one, for one sequence of pictures of one size."""
    if parameters.flow_method == "signatures":
        from tsr_perception.flow.signatures import Signatures  # loads numba

        return Signatures(parameters)
    from tsr_perception.flow.lucas_kanade import LucasKanade

    return LucasKanade(parameters)


def shrunk(image: np.ndarray, pixels: int) -> np.ndarray:
    """Grey, of about this area. Only halving is fast in OpenCV's INTER_AREA."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    height, width = grey.shape
    scale = min(math.sqrt(pixels / grey.size), 1.0)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    while grey.shape[1] >= 2 * size[0] and grey.shape[0] >= 2 * size[1]:
        grey = halved(grey)
    return cv2.resize(grey, size)


def halved(grey: np.ndarray) -> np.ndarray:
    width, height = grey.shape[1] // 2, grey.shape[0] // 2
    return cv2.resize(
        grey[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA
    )
