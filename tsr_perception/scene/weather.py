"""Weather and darkness from a thumbnail, and their smoothing over time."""

import math
from pathlib import Path

import cv2
import numpy as np

from tsr_common.errors import InputError
from tsr_common.records import Weather
from tsr_perception.onnx_model import CPU, MODELS, load_model

PURPOSE = "weather"
WEATHERS: tuple[Weather, ...] = ("dry", "rain", "fog", "snow")
CLASSES = (*WEATHERS, "night")
THUMBNAIL = (128, 72)
_WIDEST, _TALLEST = 2.2, 1.2  # width over height; of other pictures the middle is used
_BLANK = 2.0  # spread of grey values below which a picture shows nothing
_SWITCH_MARGIN = 0.15
_DRY_ADVANTAGE = 0.2  # most driving is dry, which the balanced training set does not tell


def thumbnail(image: np.ndarray) -> np.ndarray:
    height, width = image.shape[:2]
    columns, rows = min(width, round(height * _WIDEST)), min(height, math.ceil(width / _TALLEST))
    left, top = (width - columns) // 2, (height - rows) // 2
    middle = image[top : top + rows, left : left + columns]
    if columns > 4 * THUMBNAIL[0]:  # averaging is fast only for whole factors
        middle = cv2.resize(middle, (4 * THUMBNAIL[0], 4 * THUMBNAIL[1]))
    return cv2.resize(middle, THUMBNAIL, interpolation=cv2.INTER_AREA)


def network_input(thumbnails: np.ndarray) -> np.ndarray:
    """From BGR bytes to RGB planes in 0..1."""
    return np.ascontiguousarray(thumbnails[..., ::-1].transpose(0, 3, 1, 2), np.float32) / 255


def is_blank(small: np.ndarray) -> bool:
    return bool(cv2.meanStdDev(small)[1].max() < _BLANK)


class WeatherClassifier:
    def __init__(self, model: Path | str | None = None, provider: str = CPU) -> None:
        self._model = load_model(model or MODELS / "weather.onnx", 1, provider, PURPOSE)
        if tuple(self._model.metadata.get("classes", ())) != CLASSES:
            raise InputError(f"{self._model.path}: its classes are not {', '.join(CLASSES)}")

    def probabilities(self, small: np.ndarray) -> np.ndarray:
        """For each of `CLASSES`."""
        logits = self._model.run(network_input(small[None]))[0][0].astype(float)
        shares = np.exp(logits - logits.max())
        return shares / shares.sum()


class Average:
    """A plain mean at first, then an exponential one with the given time constant."""

    def __init__(self, size: int) -> None:
        self.value = np.zeros(size)
        self._weight = 0.0
        self._stamp = -math.inf

    def add(self, sample: np.ndarray, stamp: float, time_constant: float) -> np.ndarray:
        self._weight = self._weight * math.exp(-abs(stamp - self._stamp) / time_constant) + 1
        self.value = self.value + (sample - self.value) / self._weight
        self._stamp = stamp
        return self.value


class WeatherFilter:
    """Keeps its answer until another is clearly ahead. In the dark the weather is unknown."""

    def __init__(self) -> None:
        self._average = Average(len(CLASSES))
        self._held = CLASSES.index("dry")

    def update(
        self, probabilities: np.ndarray, stamp: float, time_constant: float
    ) -> tuple[Weather, float]:
        shares = self._average.add(probabilities, stamp, time_constant)
        margin = _DRY_ADVANTAGE if CLASSES[self._held] == "dry" else _SWITCH_MARGIN
        if shares.max() > shares[self._held] + margin:
            self._held = int(shares.argmax())
        if self._held >= len(WEATHERS):
            return "unknown", 0.0
        return WEATHERS[self._held], float(shares[self._held])
