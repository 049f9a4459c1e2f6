"""A close look at each light candidate, for a better box and a second opinion.

The state is read from where the lamp sits in its box, so a box that misses a lamp misleads.
"""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_perception.onnx_model import CPU, MODELS, load_model

MODEL = MODELS / "light_framer.onnx"
PURPOSE = "light framer"
INPUT_SIZE = (40, 48)  # width, height
VIEW = 2.3  # the view's height, in heights of the candidate
TYPICAL_ASPECT = 0.5
_NOISE_FLOOR = 12  # grey levels
_ROOT = (255 * np.linspace(0, 1, 256) ** 0.6).astype(np.uint8)


class LightFramer:
    def __init__(self, model: Path | None = None, provider: str = CPU) -> None:
        self._model = load_model(model or MODEL, 1, provider, PURPOSE)

    def reframe(self, image: np.ndarray, boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
        """The new boxes, and for each the log odds that it holds a signal head."""
        # The second look starts from a better box, and the mean of both is steadier than either.
        first, first_odds = self._look(image, np.array(boxes))
        second, second_odds = self._look(image, first)
        framed = ((first + second) / 2).clip(0, image.shape[1::-1] * 2)
        return framed, (first_odds + second_odds) / 2

    def _look(self, image: np.ndarray, boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        views = view_of(boxes)
        (answers,) = self._model.run(np.stack([normalised(cut(image, view)) for view in views]))
        centres = views[:, :2] + answers[:, :2] * views[:, 2:]
        halves = np.exp(answers[:, 2:4]) * views[:, 2:] * (TYPICAL_ASPECT, 1) / 2
        return np.hstack([centres - halves, centres + halves]), answers[:, 4]


def view_of(boxes: np.ndarray) -> np.ndarray:
    """Centre x, centre y and size."""
    return np.column_stack(
        [(boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]).max(1)]
    )


def cut(image: np.ndarray, view: Sequence[float]) -> np.ndarray:
    x, y, size = view
    step = VIEW * size / INPUT_SIZE[1]
    finer = min(round(step + 0.2), 3) or 1  # sampling alone would skip pixels
    width, height = (side * finer for side in INPUT_SIZE)
    step /= finer
    origin = (x - 0.5 - step * (width - 1) / 2, y - 0.5 - step * (height - 1) / 2)
    matrix = np.array([[step, 0, origin[0]], [0, step, origin[1]]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    crop = cv2.warpAffine(image, matrix, (width, height), None, flags, cv2.BORDER_REPLICATE)
    return crop if finer == 1 else cv2.resize(crop, INPUT_SIZE, interpolation=cv2.INTER_AREA)


def normalised(crop: np.ndarray) -> np.ndarray:
    """Full contrast, with the shadows lifted so that a dark housing shows."""
    darkest, brightest, _, _ = cv2.minMaxLoc(crop.reshape(len(crop), -1))
    gain = 255 / (brightest - darkest + _NOISE_FLOOR)
    return cv2.LUT(cv2.convertScaleAbs(crop, alpha=gain, beta=-gain * darkest), _ROOT)
