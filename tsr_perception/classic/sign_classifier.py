"""Names the sign or plate in a box or a crop, with the hierarchical SVM."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tsr_common.catalogue import lookup
from tsr_common.records import UNKNOWN, Box, Classification, LabelMass
from tsr_perception.classic.hierarchy import ROOT, Verdict, load_hierarchy
from tsr_perception.classic.model_file import shipped
from tsr_perception.classic.patches import patches, shifted
from tsr_perception.detection.boxes import Boxes, as_array
from tsr_perception.signs.confidence import BACKGROUND

PURPOSE = "signs"
SHIPPED_MODEL = shipped(PURPOSE)
LED = " led"  # a class is a label, at times with a word that tells its look: `274-80 led`

_BATCH = 256
_NEGLIGIBLE, _CEILING = 0.005, 0.999
_REJECT = 0.9
_CROP_INSETS = (0.04, 0.12, 0.2)  # nobody says how loose a crop is, so several are tried
_BOARD_AROUND_DISC = np.array([-0.28, -0.15, 0.28, 0.44])
_SURE_OF_ZONE = 0.6


def label_of(name: str) -> str:
    return name.partition(" ")[0]


class ClassicSignClassifier:
    def __init__(self, model: Path | None = None) -> None:
        self.hierarchy = tree = load_hierarchy(model, PURPOSE)
        self.labels: list[str] = list(dict.fromkeys(map(label_of, tree.classes())))
        self.withheld: list[str] = []
        self._sets = {
            name: tuple(dict.fromkeys(filter(lookup, map(label_of, tree.classes(name)))))
            for name in (*tree.nodes, *tree.classes())
        }

    def classify(self, image: np.ndarray, boxes: Sequence[Box]) -> list[Classification]:
        """For tight boxes in a BGR frame."""
        return [answer for answer, _ in self.read(image, boxes)]

    def read(self, image: np.ndarray, boxes: Boxes) -> list[tuple[Classification, Box]]:
        """As `classify`, with the box of the whole board where a disc is part of a zone sign."""
        boxes = as_array(boxes)
        answers = map(self._answer, self.hierarchy.judge(patches(image, boxes)))
        return [self._or_zone(image, *each) for each in zip(answers, boxes, strict=True)]

    def classify_crops(self, crops: Sequence[np.ndarray]) -> list[Classification]:
        """For BGR crops with a margin of their own, as data sets store them."""
        return [
            self._answer(verdict)
            for start in range(0, len(crops), _BATCH)
            for verdict in self.hierarchy.judge(self.framed(crops[start : start + _BATCH]), 1.0)
        ]

    def features(self, crops: Sequence[np.ndarray]) -> np.ndarray:
        """The space of the root's SVM, a row for each of at least one crop."""
        return self.hierarchy.nodes[ROOT].points(self.framed(crops))

    def framed(self, crops: Sequence[np.ndarray]) -> np.ndarray:
        """A patch of the sign in each crop."""
        return np.concatenate([patches(crop, self._box_in(crop)) for crop in crops])

    def _box_in(self, crop: np.ndarray) -> np.ndarray:
        insets = np.outer(_CROP_INSETS, (1, 1, -1, -1))
        starts = shifted(as_array([(0, 0, *crop.shape[1::-1])]), insets)
        boxes, background = self.hierarchy.frame(crop, starts, 1.0)
        likeliest = np.average(boxes, axis=0, weights=1 / (background + 0.01))
        return self.hierarchy.frame(crop, likeliest[None], 1.0)[0]

    def _answer(self, verdict: Verdict) -> Classification:
        masses, background = self._masses(verdict), verdict.background
        label = label_of(verdict.best)
        if background >= _REJECT or lookup(label) is None:
            other = verdict.masses[verdict.best] * (verdict.best != BACKGROUND)
            return Classification(UNKNOWN, min(background + other, _CEILING), masses, background)
        score = _CEILING * verdict.masses[verdict.best]
        return Classification(label, score, masses, background, verdict.best.endswith(LED))

    def _masses(self, verdict: Verdict) -> tuple[LabelMass, ...]:
        """A painted and an LED sign share their label, so their sets may overlap.

        Equal sets merge. Otherwise the weaker one's mass is left to ignorance.
        """
        likely = [each for each in verdict.masses.items() if each[1] >= _NEGLIGIBLE]
        masses: dict[tuple[str, ...], float] = {}
        for name, mass in sorted(likely, key=lambda each: (each[0] != verdict.best, -each[1])):
            labels = self._sets[name]
            if labels in masses or (labels and all(map(set(labels).isdisjoint, masses))):
                masses[labels] = masses.get(labels, 0.0) + _CEILING * mass
        ranked = sorted(masses.items(), key=lambda each: -each[1])
        return tuple(LabelMass(*each) for each in ranked)

    def _or_zone(
        self, image: np.ndarray, answer: Classification, box: np.ndarray
    ) -> tuple[Classification, Box]:
        sign = lookup(answer.label)
        if sign and sign.effect == "limit" and sign.kmh in (20, 30):
            board = self.hierarchy.frame(image, shifted(box[None], _BOARD_AROUND_DISC))[0]
            wider = self._answer(self.hierarchy.judge(patches(image, board))[0])
            zone = lookup(wider.label)
            if zone and zone.effect == "zone_start" and wider.score >= _SURE_OF_ZONE:
                answer, box = (wider, board[0]) if zone.kmh == sign.kmh else (answer, box)
        x1, y1, x2, y2 = box.tolist()
        return answer, (x1, y1, x2, y2)
