"""Accuracy, calibration and confusions of a list of answers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsr_common.catalogue import label_matches
from tsr_common.records import UNKNOWN, Classification
from tsr_perception.signs.confidence import BACKGROUND
from tsr_tools.datasets.gtsrb import SignCrop

_BINS = 10


@dataclass(frozen=True)
class Outcome:
    crop: SignCrop
    answer: Classification

    @property
    def truth(self) -> str:
        return UNKNOWN if self.crop.label == BACKGROUND else self.crop.label

    @property
    def right(self) -> bool:
        return label_matches(self.answer.label, self.truth)

    @property
    def covered(self) -> bool:
        """Whether the truth is in the set of labels with the largest mass."""
        labels = self.answer.masses[0].labels if self.answer.masses else ()
        return self.right or any(label_matches(label, self.truth) for label in labels)


def summary(outcomes: Sequence[Outcome]) -> dict[str, float]:
    return {
        "crops": len(outcomes),
        "errors": sum(not each.right for each in outcomes),
        "accuracy": float(np.mean([each.right for each in outcomes])),
        "in_best_set": float(np.mean([each.covered for each in outcomes])),
        "calibration_error": calibration_error(outcomes),
        "led_flag": float(np.mean([each.answer.variable == each.crop.led for each in outcomes])),
    }


def reliability(outcomes: Sequence[Outcome]) -> list[tuple[float, float, int]]:
    """Mean score, share right and count, for each tenth of the scores that is not empty."""
    scores = np.array([each.answer.score for each in outcomes])
    right = np.array([each.right for each in outcomes])
    bins = np.minimum((scores * _BINS).astype(int), _BINS - 1)
    members = (bins == index for index in np.unique(bins))
    return [(float(scores[m].mean()), float(right[m].mean()), int(m.sum())) for m in members]


def calibration_error(outcomes: Sequence[Outcome]) -> float:
    """The expected gap between score and accuracy."""
    gaps = (abs(score - right) * count for score, right, count in reliability(outcomes))
    return sum(gaps) / len(outcomes)


def confusions(outcomes: Sequence[Outcome]) -> list[tuple[str, str, int]]:
    """Truth, answer and count, most frequent first."""
    pairs = Counter((each.truth, each.answer.label) for each in outcomes if not each.right)
    return [(truth, answer, count) for (truth, answer), count in pairs.most_common()]


def accuracy_by_class(outcomes: Sequence[Outcome]) -> dict[str, float]:
    totals = Counter(each.truth for each in outcomes)
    right = Counter(each.truth for each in outcomes if each.right)
    return {label: right[label] / totals[label] for label in sorted(totals)}
