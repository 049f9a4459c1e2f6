"""Ambient light: from shutter and gain where the camera tells them, else from the picture."""

import cv2
import numpy as np

from tsr_common.records import Ambient, Exposure
from tsr_perception.scene.weather import CLASSES, Average

_LIGHTS: tuple[Ambient, ...] = ("normal", "diffuse", "backlight", "weak")
_TIME_CONSTANT = 1.5  # s
_SHORTEST_SHUTTER = 0.005
_LONGEST_SHUTTER = 0.95
_SOME_GAIN, _MUCH_GAIN, _FULL_GAIN = 0.05, 0.4, 0.9
_DARK, _DIM = 35, 90  # grey values that nine pixels in ten stay under
_BURNT_OUT = 250


def ambient_from_exposure(exposure: Exposure) -> Ambient:
    if not (0 <= exposure.shutter <= 1 and 0 <= exposure.gain <= 1):
        return "unknown"
    if exposure.gain >= _FULL_GAIN:
        return "weak"
    if exposure.gain > (_SOME_GAIN if exposure.shutter >= _LONGEST_SHUTTER else _MUCH_GAIN):
        return "diffuse"
    return "backlight" if exposure.shutter <= _SHORTEST_SHUTTER else "normal"


def ambient_from_picture(small: np.ndarray, probabilities: np.ndarray) -> Ambient:
    """From a thumbnail and the weather network's answer for it."""
    grey = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)
    scene, highlights = CLASSES[probabilities.argmax()], _quantile(grey, 0.9)
    if scene == "night" or highlights < _DARK:
        return "weak"
    sky, ground = grey[: len(grey) // 3], grey[len(grey) // 2 :]
    # Hard shadows leave sunlit patches on the road. Against the light, all of it is dark.
    if (sky >= _BURNT_OUT).mean() > 0.5 and _quantile(ground, 0.95) < 45:
        return "backlight"
    return "diffuse" if scene in ("fog", "rain") or highlights < _DIM else "normal"


def _quantile(grey: np.ndarray, share: float) -> int:
    return int(np.searchsorted(np.bincount(grey.ravel()).cumsum(), share * grey.size))


class AmbientFilter:
    """The commonest answer of the last seconds, so that a bridge is not the night."""

    def __init__(self) -> None:
        self._average = Average(len(_LIGHTS))

    def update(self, ambient: Ambient, stamp: float) -> Ambient:
        votes = np.array([light == ambient for light in _LIGHTS], float)
        return _LIGHTS[self._average.add(votes, stamp, _TIME_CONSTANT).argmax()]
