"""Signal heads and look-alikes with wide surroundings, for the framer."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from tsr_common.images import read_image
from tsr_common.records import Box
from tsr_perception.detection.heat_map import HeatMapDetector
from tsr_perception.lights.framer import TYPICAL_ASPECT, cut, normalised, view_of
from tsr_tools.console import progress
from tsr_tools.training.detector.cameras import other_camera
from tsr_tools.training.detector.cutouts import drawn_cutout, paste
from tsr_tools.training.detector.frames import Label, LabelledFrame, load_training_frames
from tsr_tools.training.lights.samples import bright_spots, near

SHARES = {"gtsdb": 0.2, "bdd100k": 0.17, "roboflow": 0.05, "unsure": 0.06, "drawn": 0.24}
SHARES |= {"false alarms": 0.2, "bright spots": 0.08}
_REACH = 2.4  # around the centre, in sizes
_LARGEST = 44  # px kept of a size
_SMALLEST = 11
_MIN_STRENGTH = 0.15
_MIN_FALSE_HEIGHT = 16  # px; smaller lights are not all labelled
_DOUBTED = 0.02  # the strongest false alarms are often real lights that lack a label


@dataclass(frozen=True, eq=False)
class Patch:
    image: np.ndarray
    box: Box
    real: float  # 1 for a head, 0 for none, NaN for one that may face away


def load_patches(data: Path, drawn: int, rng: np.random.Generator) -> dict[str, list[Patch]]:
    """Without the frames on which the detector's scores are calibrated."""
    detector = HeatMapDetector()
    pools: dict[str, list[Patch]] = defaultdict(list)
    alarms = []
    frames = [frame for frame in load_training_frames(data) if not frame.for_calibration]
    for frame in progress(frames, "Reading frames"):
        image = read_image(frame.path)
        heads = [label for label in frame.labels if label.kind == "light"]
        for label in filter(_is_usable, heads):
            patch = _patch(image, label.box, 1.0 if label.sure else math.nan)
            pools[frame.source if label.sure else "unsure"].append(patch)
        if frame.trust.get("light", 0) >= 1:
            alarms += _false_alarms(detector, image, heads)
            pools["bright spots"] += _spots(frame, image, heads, rng)
    alarms.sort(key=lambda each: -each[0])
    pools["false alarms"] = [patch for _, patch in alarms[round(_DOUBTED * len(alarms)) :]]
    scenery = pools["bright spots"] + pools["false alarms"]
    for _ in progress(range(drawn), "Drawing signals"):
        pools["drawn"].append(_drawn(scenery[rng.integers(len(scenery))], data, rng))
    return {name: pools[name] for name in SHARES if pools[name]}


def _is_usable(label: Label) -> bool:
    x1, y1, x2, y2 = label.box
    return y2 - y1 >= (_SMALLEST if label.sure else 2 * _SMALLEST) and (
        label.sure or x2 - x1 < y2 - y1
    )


def _false_alarms(
    detector: HeatMapDetector, image: np.ndarray, heads: Sequence[Label]
) -> Iterator[tuple[float, Patch]]:
    for candidate in detector.find(image, min_strength=_MIN_STRENGTH):
        box = candidate.box
        wanted = candidate.kind == "light" and box[3] - box[1] >= _MIN_FALSE_HEIGHT
        if wanted and not any(near(box, head.box) for head in heads):
            yield candidate.strength, _patch(image, box, 0.0)


def _spots(
    frame: LabelledFrame, image: np.ndarray, heads: Sequence[Label], rng: np.random.Generator
) -> Iterator[Patch]:
    for x, y in bright_spots(image, 10 if frame.source == "bdd100k" else 4):
        size = math.exp(rng.uniform(math.log(18), math.log(70)))
        y += size / 3 * int(rng.integers(-1, 2))
        box = (x - size / 4, y - size / 2, x + size / 4, y + size / 2)
        if not any(near(box, head.box) for head in heads):
            yield _patch(image, box, 0.0)


def _patch(image: np.ndarray, box: Box, real: float) -> Patch:
    x, y, size = view_of(np.array([box]))[0]
    left, top = (max(0, round(side - _REACH * size)) for side in (x, y))
    piece = image[top : round(y + _REACH * size), left : round(x + _REACH * size)]
    scale = min(1.0, _LARGEST / size)
    piece = cv2.resize(piece, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    x1, y1, x2, y2 = np.subtract(box, (left, top) * 2) * scale
    return Patch(piece, (x1, y1, x2, y2), real)


def _drawn(behind: Patch, data: Path, rng: np.random.Generator) -> Patch:
    """A drawn or repainted head, perhaps beside a second one."""
    size = math.exp(rng.uniform(math.log(13), math.log(_LARGEST)))
    side = round(2 * _REACH * size)
    image = np.roll(cv2.resize(behind.image, (side, side)), side // 4, axis=1)
    light = (math.exp(rng.normal(-0.15, 0.3)), rng.uniform(0, 25) * rng.random())
    for shift in [rng.choice([-1, 1]) * rng.uniform(0.45, 1.0)] * (rng.random() < 0.2) + [0.0]:
        cutout = drawn_cutout("light", data, rng)
        x, half = side / 2 + shift * size, size / cutout.aspect / 2
        box = (x - half, (side - size) / 2, x + half, (side + size) / 2)
        paste(image, cutout, box, light, rng)
    return Patch(image, box, 1.0)


def random_view(patch: Patch, rng: np.random.Generator) -> tuple[np.ndarray, list[float]]:
    """The patch as a detector might frame it, and the answer that the framer should give."""
    x1, y1, x2, y2 = patch.box
    x, y, size = (x1 + x2) / 2, (y1 + y2) / 2, max(x2 - x1, y2 - y1)
    shift_x, shift_y, zoom = rng.normal(0, (0.09, 0.14, 0.24)).clip(-0.5, 0.5)
    seen = size * math.exp(zoom)
    crop = cut(patch.image, (x - shift_x * size, y - shift_y * size, seen))
    if rng.random() < 0.25:  # further away
        share = rng.uniform(0.55, 0.9)
        small = cv2.resize(crop, None, fx=share, fy=share, interpolation=cv2.INTER_AREA)
        crop = cv2.resize(small, crop.shape[1::-1])
    if rng.random() < 0.5:
        crop, shift_x = cv2.flip(crop, 1), -shift_x
    sides = (math.log((x2 - x1) / seen / TYPICAL_ASPECT), math.log((y2 - y1) / seen))
    answer = [shift_x * size / seen, shift_y * size / seen, *sides, patch.real]
    return normalised(other_camera(crop, rng)), answer
