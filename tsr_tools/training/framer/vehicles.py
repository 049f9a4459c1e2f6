"""What the vehicle framer learns from."""

from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_perception.detection.boxes import iou, share_inside
from tsr_perception.detection.heat_map import HeatMapDetector
from tsr_tools.training.detector.frames import LabelledFrame
from tsr_tools.training.framer.patches import Patch, Pool, believable, taught_frames

_SHARES = {"small": 0.26, "large": 0.22, "kitti": 0.08, "false alarms": 0.4, "people": 0.04}
_SMALLEST, _LARGE = 14, 45  # px high
_MIN_STRENGTH = 0.12
_OTHER_VIEW = 0.7  # the detector knows these frames too well to err much at their own size


def vehicle_pools(data: Path, rng: np.random.Generator) -> list[Pool]:
    detector = HeatMapDetector()
    pools: dict[str, list[Patch]] = defaultdict(list)
    alarms: list[tuple[float, Patch]] = []
    for frame, image in taught_frames(data):
        if frame.trust.get("vehicle", 0) < 1:
            continue
        for label in frame.labels:
            height = label.box[3] - label.box[1]
            if label.kind == "vehicle" and label.sure and height >= _SMALLEST:
                size = "large" if height >= _LARGE else "small"
                pool = "kitti" if frame.source == "kitti" else size
                pools[pool].append(Patch.around(image, label.box, 1.0))
        vehicles = _vehicles(frame)
        pools["people"] += [
            Patch.around(image, label.box, 0.0)
            for label in frame.labels
            if label.kind in ("pedestrian", "cyclist") and _is_clear(label.box, vehicles)
        ]
        alarms += [
            (strength, Patch.around(image, box, 0.0))
            for strength, box in _candidates(detector, image, rng)
            if _is_clear(box, vehicles)
        ]
    pools["false alarms"] = believable(alarms)
    return [(share, pools[name]) for name, share in _SHARES.items() if pools[name]]


def _vehicles(frame: LabelledFrame) -> list[Box]:
    """Sure or not, but for the cycles, which the detector may take either way."""
    cycles = [] if frame.source == "kitti" else [e.box for e in frame.labels if e.kind == "cyclist"]
    return [each.box for each in frame.labels if each.kind == "vehicle" and each.box not in cycles]


def _is_clear(box: Box, vehicles: list[Box]) -> bool:
    touches = (iou([box], vehicles) > 0.15).any() or (share_inside([box], vehicles) > 0.4).any()
    return box[3] - box[1] >= _SMALLEST and not touches


def _candidates(
    detector: HeatMapDetector, image: np.ndarray, rng: np.random.Generator
) -> list[tuple[float, Box]]:
    small = cv2.resize(image, None, fx=_OTHER_VIEW, fy=_OTHER_VIEW)
    views = ((image, 1.0), (cv2.convertScaleAbs(small, alpha=rng.uniform(0.6, 2.0)), _OTHER_VIEW))
    return [
        (each.strength, (x1 / zoom, y1 / zoom, x2 / zoom, y2 / zoom))
        for view, zoom in views
        for each in detector.find(view, min_strength=_MIN_STRENGTH)
        for x1, y1, x2, y2 in [each.box]
        if each.kind == "vehicle"
    ]
