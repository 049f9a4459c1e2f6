"""Match detections to the truth, and the measures that follow from the matches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tsr_common.catalogue import label_matches
from tsr_common.records import Box, Detection
from tsr_perception.detection.boxes import iou, share_inside

MIN_OVERLAP = 0.5
BINS = 10


@dataclass(frozen=True)
class Truth:
    box: Box
    label: str = ""  # empty accepts any
    counts: bool = True  # if not, an area where nothing is right or wrong

    def accepts(self, label: str) -> bool:
        return not self.label or label_matches(label, self.label)


@dataclass(frozen=True)
class Outcome:
    """A hit has both a detection and a truth, a miss no detection, a false alarm no truth."""

    file: Path
    detection: Detection | None
    truth: Truth | None

    @property
    def box(self) -> Box:
        either = self.truth or self.detection
        assert either
        return either.box

    @property
    def score(self) -> float:
        return self.detection.score if self.detection else -1.0


def match(file: Path, detections: Sequence[Detection], truths: Sequence[Truth]) -> list[Outcome]:
    """By falling score, each detection takes the free truth of its label that it overlaps most."""
    free = [truth for truth in truths if truth.counts]
    ignored = [truth.box for truth in truths if not truth.counts]
    outcomes = []
    for detection in sorted(detections, key=lambda each: -each.score):
        overlaps = iou([detection.box], [truth.box for truth in free])[0]
        overlaps *= [truth.accepts(detection.label) for truth in free]
        if len(free) and overlaps.max() >= MIN_OVERLAP:
            outcomes.append(Outcome(file, detection, free.pop(int(overlaps.argmax()))))
        elif not (share_inside([detection.box], ignored) >= MIN_OVERLAP).any():
            outcomes.append(Outcome(file, detection, None))
    return outcomes + [Outcome(file, None, truth) for truth in free]


def precision_recall(outcomes: Sequence[Outcome]) -> tuple[np.ndarray, np.ndarray]:
    """Both after each detection, by falling score. Among equal scores the false ones come first."""
    ranked = sorted((o for o in outcomes if o.detection), key=lambda o: (-o.score, bool(o.truth)))
    hits = np.cumsum([outcome.truth is not None for outcome in ranked])
    return hits / np.arange(1, len(ranked) + 1), hits / max(1, truth_count(outcomes))


def average_precision(outcomes: Sequence[Outcome]) -> float:
    """The area under the envelope of the precision, at every recall."""
    if not truth_count(outcomes):
        return math.nan
    precision, recall = precision_recall(outcomes)
    envelope = np.maximum.accumulate(precision[::-1])[::-1]
    return float(envelope @ np.diff(recall, prepend=0))


def truth_count(outcomes: Sequence[Outcome]) -> int:
    return sum(outcome.truth is not None for outcome in outcomes)


def summary(outcomes: Sequence[Outcome], min_score: float) -> dict[str, float]:
    """AP50 over all scores; the rest at `min_score`."""
    shown = [outcome for outcome in outcomes if outcome.score >= min_score]
    hits, objects = truth_count(shown), truth_count(outcomes)
    return {
        "objects": objects,
        "ap50": average_precision(outcomes),
        "recall": hits / objects if objects else math.nan,
        "precision": hits / len(shown) if shown else math.nan,
        "false_alarms": len(shown) - hits,
    }


def reliability(outcomes: Sequence[Outcome]) -> list[tuple[float, float, int]]:
    """Mean score, share of hits and count for each tenth of the scores that has detections."""
    bins: dict[int, list[Outcome]] = {}
    for outcome in (outcome for outcome in outcomes if outcome.detection):
        bins.setdefault(min(int(outcome.score * BINS), BINS - 1), []).append(outcome)
    return [
        (sum(o.score for o in group) / len(group), truth_count(group) / len(group), len(group))
        for _, group in sorted(bins.items())
    ]


def calibration_error(outcomes: Sequence[Outcome]) -> float:
    """The expected gap between score and share of hits."""
    bins = reliability(outcomes)
    total = sum(count for _, _, count in bins)
    return sum(abs(score - hits) * n for score, hits, n in bins) / total if total else math.nan


def confusions(outcomes: Sequence[Outcome], min_score: float) -> list[tuple[str, str]]:
    """(truth, answer) for each missed object that a detection with another label lies on."""
    wrong = [(o.file, o.detection) for o in outcomes if o.detection and not o.truth]
    return [
        (miss.truth.label, detection.label)
        for miss in outcomes
        if miss.truth and not miss.detection
        for file, detection in wrong
        if file == miss.file
        and detection.score >= min_score
        and iou([detection.box], [miss.box])[0, 0] >= MIN_OVERLAP
    ]
