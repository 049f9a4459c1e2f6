"""State and symbol of a signal head, from its picture."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from tsr_common.errors import InputError
from tsr_common.records import UNKNOWN, Box, Classification, LabelMass
from tsr_perception.onnx_model import CPU, MODELS, load_model

MODEL = MODELS / "lights.onnx"
PURPOSE = "lights"
STATES = ("red", "red_amber", "amber", "green", "off")
CLASSES = (*STATES, "facing_away", "background")
SYMBOLS = ("round", "left", "right", "straight", "pedestrian")
INPUT_SIZE = (24, 48)  # width, height
MARGIN = 0.1  # of the housing's height, on every side

GREEN_ODDS = 6.0  # green must be this much likelier than all states that mean stop
MONO_GREEN_ODDS = 30.0  # without colour, a glow at night could be any lamp
MIN_STATE_MASS = 0.02  # with less, the crop is confidently no signal that faces the camera
MIN_SYMBOL_SCORE = 0.7
MIN_PEDESTRIAN_SCORE = 0.5  # lower, as a pedestrian green that passes for a car's does more harm
_CONVINCING = 0.85
_BATCH = 256
_GREEN = STATES.index("green")
_NOTHING = Classification(UNKNOWN, 1.0, background=1.0)


class LightClassifier:
    """What the masses of a result lack to 1 is "faces away" or "not a light"."""

    def __init__(self, model: Path | None = None, threads: int = 1, provider: str = CPU) -> None:
        self._model = load_model(model or MODEL, threads, provider, PURPOSE)
        metadata = self._model.metadata
        self.left_out: str = metadata.get("left_out", "")  # the source that it never saw
        if (metadata.get("classes"), metadata.get("symbols")) != (list(CLASSES), list(SYMBOLS)):
            raise InputError(f"{self._model.path}: has other classes than this version of tsr")

    def classify(self, image: np.ndarray, boxes: Sequence[Box]) -> list[Classification]:
        """Classify tight housing boxes in a BGR frame."""
        results = self.classify_crops([cut_housing(image, box) for box in boxes])
        return [
            self._look_again(image, box, first) if _may_lack_a_lamp(box, first) else first
            for box, first in zip(boxes, results, strict=True)
        ]

    def _look_again(self, image: np.ndarray, box: Box, first: Classification) -> Classification:
        """Grow the box by a lamp: downwards, to both ends, and upwards."""
        x1, y1, x2, y2 = box
        lamp = (y2 - y1) / 2
        boxes = [(x1, y1 - up * lamp, x2, y2 + (1 - up) * lamp) for up in (0, 0.5, 1)]
        answers = self.classify_crops([cut_housing(image, each) for each in boxes])
        dark = first.label == "off"
        allowed = STATES[: _GREEN + 1 if dark else _GREEN]  # a stop state never becomes green
        best = max(answers, key=lambda answer: answer.score * (answer.label in allowed))
        needed = _CONVINCING if dark else max(_CONVINCING, first.score)
        return best if best.label in allowed and best.score > needed else first

    def classify_crops(self, crops: Sequence[np.ndarray]) -> list[Classification]:
        """Classify BGR crops that include a small margin."""
        results = [_NOTHING] * len(crops)
        filled = [index for index, crop in enumerate(crops) if crop.size]
        for start in range(0, len(filled), _BATCH):
            indices = filled[start : start + _BATCH]
            pixels = np.stack([to_input_size(crops[index]) for index in indices])
            classes, symbols = self._model.run(pixels.transpose(0, 3, 1, 2).astype(np.float32))
            mono = (pixels[..., 0] == pixels[..., 2]).all(axis=(1, 2))
            for row, index in enumerate(indices):
                results[index] = decide(classes[row].tolist(), symbols[row].tolist(), mono[row])
        return results


def _may_lack_a_lamp(box: Box, answer: Classification) -> bool:
    """A box around two of three lamps makes a lit head look dark, and a red one amber."""
    squat = box[3] - box[1] < 2.3 * (box[2] - box[0])
    suspect = answer.label in ("off", "amber") or (
        answer.label != "green" and answer.score < _CONVINCING
    )
    return squat and suspect and sum(each.mass for each in answer.masses) > 0.3


def cut_housing(image: np.ndarray, box: Box) -> np.ndarray:
    """The box with its margin; empty if it lies outside the image.

    What the border cuts off is filled in, because a lamp's place in the crop tells its colour.
    """
    if not np.isfinite(box).all():
        return image[:0]
    height, width = image.shape[:2]
    margin = MARGIN * (box[3] - box[1])
    x1, y1 = max(round(box[0] - margin), -width), max(round(box[1] - margin), -height)
    x2, y2 = min(round(box[2] + margin), 2 * width), min(round(box[3] + margin), 2 * height)
    crop = image[max(y1, 0) : max(y2, 0), max(x1, 0) : max(x2, 0)]
    missing = (max(-y1, 0), max(y2 - height, 0), max(-x1, 0), max(x2 - width, 0))
    if crop.size and any(missing):
        return cv2.copyMakeBorder(crop, *missing, cv2.BORDER_REPLICATE)
    return crop


def to_input_size(crop: np.ndarray) -> np.ndarray:
    shrinking = crop.shape[0] > INPUT_SIZE[1]
    return cv2.resize(
        crop, INPUT_SIZE, interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR
    )


def decide(
    classes: Sequence[float], symbols: Sequence[float], mono: bool = False
) -> Classification:
    """Choose a label from the probabilities. In doubt between go and stop, it says stop."""
    states = list(classes[: len(STATES)])
    masses = tuple(
        LabelMass((state,), mass) for state, mass in zip(STATES, states, strict=True) if mass > 1e-4
    )
    background = classes[CLASSES.index("background")]
    if sum(states) < MIN_STATE_MASS:
        return Classification(UNKNOWN, 1 - sum(states), masses, background)
    if states[_GREEN] < (MONO_GREEN_ODDS if mono else GREEN_ODDS) * sum(states[:_GREEN]):
        if mono and states[_GREEN] == max(states):  # tell the phase models no more than "lit"
            masses = (LabelMass(STATES[: _GREEN + 1], sum(states[: _GREEN + 1])),)
        states[_GREEN] = 0.0
    label = STATES[states.index(max(states))]
    symbol = "" if label == "off" else _symbol(symbols)
    return Classification(label, max(states), masses, background, symbol=symbol)


def _symbol(scores: Sequence[float]) -> str:
    symbol = SYMBOLS[scores.index(max(scores))]
    needed = MIN_PEDESTRIAN_SCORE if symbol == "pedestrian" else MIN_SYMBOL_SCORE
    return symbol if max(scores) >= needed else ""
