"""The state of a signal head, with the hierarchical SVM. It tells no arrows apart."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tsr_common.records import Classification
from tsr_perception.classic.hierarchy import Verdict, load_hierarchy
from tsr_perception.classic.patches import patches
from tsr_perception.detection.boxes import Boxes
from tsr_perception.lights.classifier import MARGIN, STATES, SYMBOLS, decide

PURPOSE = "lights"
_NO_SYMBOL = [0.0] * len(SYMBOLS)


class ClassicLightClassifier:
    def __init__(self, model: Path | None = None) -> None:
        self.hierarchy = load_hierarchy(model, PURPOSE)

    def classify(self, image: np.ndarray, boxes: Boxes) -> list[Classification]:
        """For tight housing boxes in a BGR frame."""
        return self._answers(patches(image, boxes))

    def classify_crops(self, crops: Sequence[np.ndarray]) -> list[Classification]:
        """For BGR crops that include a small margin."""
        return [self._answers(patches(crop, [_housing(crop)]))[0] for crop in crops]

    def _answers(self, pictures: np.ndarray) -> list[Classification]:
        mono = (pictures[..., 0] == pictures[..., 2]).all(axis=(1, 2)).tolist()
        return list(map(self._answer, self.hierarchy.judge(pictures), mono))

    def _answer(self, verdict: Verdict, mono: bool) -> Classification:
        shares = dict.fromkeys(STATES, 0.0)
        for name, mass in verdict.masses.items():
            states = [each for each in self.hierarchy.classes(name) if each in shares]
            shares.update((state, mass / len(states)) for state in states)
        return decide([*shares.values(), 0.0, verdict.background], _NO_SYMBOL, mono)


def _housing(crop: np.ndarray) -> tuple[float, float, float, float]:
    height, width = crop.shape[:2]
    margin = MARGIN * height / (1 + 2 * MARGIN)
    side = min(margin, width / 4)
    return side, margin, width - side, height - margin
