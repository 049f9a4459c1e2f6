"""Lights and road users, by each of their finders and by each backend."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tsr_common.records import Detection
from tsr_perception.classic.recogniser import SAME_ROAD_USER
from tsr_perception.detection.boxes import iou
from tsr_perception.detection.parameters import DetectorParameters
from tsr_perception.detection.stage import DetectorStage
from tsr_tools.evaluation.backends.detectors import Curves, Figures, TimedDetector
from tsr_tools.evaluation.detection.matching import Outcome, summary
from tsr_tools.evaluation.detection.other_kinds import drive_outcomes, light_outcomes
from tsr_tools.evaluation.detection.signs import Detect

_USUAL_CUT = DetectorParameters().min_score


def score_lights(data: Path, stages: Mapping[str, DetectorStage]) -> tuple[Figures, Curves]:
    figures: Figures = {}
    curves: Curves = {"Lights": {}}
    for name, stage in stages.items():
        detect = TimedDetector(stage)
        curves["Lights"][name] = light_outcomes(detect, data)
        figures[name] = _figures(curves["Lights"][name], detect)
    return figures, curves


def score_road_users(data: Path, stages: Mapping[str, DetectorStage]) -> tuple[Figures, Curves]:
    figures: Figures = {}
    curves: Curves = {"Vehicles": {}, "People": {}}
    for name, stage in stages.items():
        detect = TimedDetector(stage)
        outcomes = drive_outcomes(_merging(detect) if name == "classic" else detect, data)
        for subject, own in curves.items():
            if any(each.detection for each in outcomes[subject.lower()]):  # a unit seeks one kind
                own[name] = outcomes[subject.lower()]
                figures[f"{subject}, {name}"] = _figures(own[name], detect)
    return dict(sorted(figures.items(), key=lambda each: each[0][0], reverse=True)), curves


def _merging(detect: Detect) -> Detect:
    """Two units report the same vehicle, for the tracker to fuse. Here the stronger one counts."""

    def merged(image: np.ndarray) -> list[Detection]:
        kept: list[Detection] = []
        for each in sorted(detect(image), key=lambda detection: -detection.score):
            others = [other.box for other in kept if other.kind == each.kind]
            if not (iou([each.box], others) > SAME_ROAD_USER).any():
                kept.append(each)
        return kept

    return merged


def _figures(outcomes: list[Outcome], detect: TimedDetector) -> dict[str, float]:
    measures = summary(outcomes, _USUAL_CUT)
    return {key: measures[key] for key in ("objects", "ap50", "recall", "precision")} | {
        "ms": detect.milliseconds
    }
