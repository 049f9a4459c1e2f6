"""One picture, and what the finders derive from it. Each part is computed once, when needed."""

from functools import cached_property
from typing import Literal

import cv2
import numba
import numpy as np

Channel = Literal["grey", "red", "blue"]
CHANNELS: tuple[Channel, ...] = ("grey", "red", "blue")

_LEVELS = np.arange(256.0)
_DARK = 12  # grey levels added before ratios are taken, or noise would look like colour
_LOGARITHM = np.rint(np.log1p(_LEVELS / _DARK) * 255 / np.log1p(255 / _DARK)).astype(np.uint8)


class Scene:
    def __init__(self, image: np.ndarray) -> None:
        self.image = image
        self.height, self.width = image.shape[:2]
        self._pyramids: dict[Channel, list[np.ndarray]] = {}

    @cached_property
    def grey(self) -> np.ndarray:
        return cv2.cvtColor(self.image, cv2.COLOR_BGR2GRAY)

    @cached_property
    def hsv(self) -> np.ndarray:
        return cv2.cvtColor(self.image, cv2.COLOR_BGR2HSV)

    @cached_property
    def channels(self) -> np.ndarray:
        """Log brightness, red against green, and blue against red.

        Differences within each are ratios of light, so they do not depend on the exposure.
        """
        result = np.empty(self.image.shape, np.uint8)
        _log_ratios(np.ascontiguousarray(self.image).ravel(), _LOGARITHM, result.ravel())
        return result

    @cached_property
    def integral(self) -> np.ndarray:
        """Of `channels`: the one image from which all Haar features are read."""
        return cv2.integral(self.channels)

    def level(self, channel: Channel, halvings: int) -> np.ndarray:
        """A level of the channel's Gaussian pyramid."""
        if channel not in self._pyramids:
            self._pyramids[channel] = [cv2.extractChannel(self.channels, CHANNELS.index(channel))]
        pyramid = self._pyramids[channel]
        while len(pyramid) <= halvings:
            pyramid.append(cv2.pyrDown(pyramid[-1]))
        return pyramid[halvings]

    def means(self, boxes: np.ndarray) -> np.ndarray:
        """Each channel's mean in boxes of any array shape, clipped to the picture."""
        x1, y1, x2, y2 = np.moveaxis(np.rint(boxes).astype(np.intp), -1, 0)
        x1, y1 = x1.clip(0, self.width - 1), y1.clip(0, self.height - 1)
        x2, y2 = x2.clip(x1 + 1, self.width), y2.clip(y1 + 1, self.height)
        sums = self.integral
        total = sums[y2, x2] - sums[y1, x2] - sums[y2, x1] + sums[y1, x1]
        return total / ((x2 - x1) * (y2 - y1))[..., None]


@numba.njit(cache=True, nogil=True)
def _log_ratios(pixels: np.ndarray, logarithm: np.ndarray, out: np.ndarray) -> None:
    for index in range(len(pixels) // 3):
        blue = np.int32(logarithm[pixels[3 * index]])
        green = np.int32(logarithm[pixels[3 * index + 1]])
        red = np.int32(logarithm[pixels[3 * index + 2]])
        out[3 * index] = (blue + 2 * green + red) >> 2
        out[3 * index + 1] = min(max(128 + 2 * (red - green), 0), 255)
        out[3 * index + 2] = min(max(128 + blue - red, 0), 255)
