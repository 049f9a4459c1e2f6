"""Objects to paste into scenes: GTSRB photos, and drawn signs, lights and look-alikes."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from tsr_common.catalogue import all_signs, lookup
from tsr_common.records import Box
from tsr_tools.console import progress
from tsr_tools.datasets import gtsrb
from tsr_tools.training.detector.frames import LOOK_ALIKE
from tsr_tools.training.lights import render as light_render
from tsr_tools.training.signs.render import random_cutout, renderer

DRAWN = {"sign": 3000, "light": 3000, "plate": 600, "board": 500, "beacon": 200, "back": 1000}
PHOTOS_PER_CLASS = 900
_SCENES_FOR_ALL = 50_000  # a shorter run draws fewer
_SMALLEST_LEVEL, _SMALLEST_PHOTO = 12, 24
# Or the network boxes only a zone sign's disc, and takes a cross for two beacons.
_STRESSED = {"274.": 0.07, "201": 0.09}
_BOLLARD_SHARE = 0.12
_NIGHT_SHARE = 0.04  # few, since a lone glow does not show the size of its housing
_OUTLINES = {
    "triangle": [(0.43, 0), (0.57, 0), (1, 0.87), (1, 1), (0, 1), (0, 0.87)],
    "inverted_triangle": [(0.43, 1), (0.57, 1), (1, 0.13), (1, 0), (0, 0), (0, 0.13)],
    "diamond": [(0.5, -0.04), (1.04, 0.5), (0.5, 1.04), (-0.04, 0.5)],
}
_ANGLES = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_ROUND = 0.5 + 0.52 * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Cutout:
    kind: str
    levels: tuple[np.ndarray, ...]  # premultiplied BGRA, each half the size of the one before
    box: Box  # the object within the first level

    @classmethod
    def of(cls, kind: str, picture: np.ndarray, box: Box | None = None) -> "Cutout":
        levels = [cv2.cvtColor(picture, cv2.COLOR_RGBA2mRGBA)]
        while min(levels[-1].shape[:2]) >= _SMALLEST_LEVEL:
            half = (levels[-1].shape[1] // 2, levels[-1].shape[0] // 2)
            levels.append(cv2.resize(levels[-1], half, interpolation=cv2.INTER_AREA))
        return cls(kind, tuple(levels), box or (0, 0, picture.shape[1], picture.shape[0]))

    @property
    def side(self) -> float:
        return max(self.box[2] - self.box[0], self.box[3] - self.box[1])

    @property
    def aspect(self) -> float:
        return (self.box[3] - self.box[1]) / (self.box[2] - self.box[0])


def make_cutouts(data: Path, rng: np.random.Generator, scenes: int) -> dict[str, list[Cutout]]:
    share = min(1.0, scenes / _SCENES_FOR_ALL)
    groups = [group for group, count in DRAWN.items() for _ in range(math.ceil(count * share))]
    cutouts = {"photo": _photos(data, rng, share)}
    for group in progress(groups, "Drawing objects"):
        cutouts.setdefault(group, []).append(drawn_cutout(group, data, rng))
    return cutouts


def drawn_cutout(group: str, data: Path, rng: np.random.Generator) -> Cutout:
    if group == "light":
        night = bool(rng.random() < _NIGHT_SHARE)
        picture = light_render.random_signal(rng, light_render.real_housings(data), night).image
        x1, y1, x2, y2 = light_render.housing_box(picture)
        rim = 0.16 * (x2 - x1)  # the boxes of real lights are this loose
        return Cutout.of(group, picture, (x1 - rim, y1 - 0.7 * rim, x2 + rim, y2 + 0.7 * rim))
    for family, share in _STRESSED.items() if group == "sign" else ():
        if rng.random() < share:
            signs = [sign for sign in all_signs() if sign.family.startswith(family)]
            return Cutout.of(group, renderer(data).face(rng, signs[rng.integers(len(signs))]))
    if group == "back" and rng.random() < _BOLLARD_SHARE:
        return Cutout.of(LOOK_ALIKE, _bollard(rng))
    if group == "back":
        return Cutout.of(LOOK_ALIKE, random_cutout(rng, "look_alike", data))
    return Cutout.of(group, random_cutout(rng, group, data))


def _bollard(rng: np.random.Generator) -> np.ndarray:
    """Red and white like a beacon, but in level bands."""
    red_rows = (np.arange(96) / rng.uniform(10, 32) + rng.uniform(0, 2)).astype(int) % 2
    colours = np.array([(240, 240, 240, 255), (30, rng.integers(10, 90), 210, 255)], np.uint8)
    return np.repeat(colours[red_rows][:, None], rng.integers(8, 28), axis=1)


def _photos(data: Path, rng: np.random.Generator, share: float) -> list[Cutout]:
    """A limited number of each class, and thrice those that are alone with their shape."""
    crops = [c for c in gtsrb.load_crops(data, "train") if c.box[2] - c.box[0] >= _SMALLEST_PHOTO]
    counts = Counter(crop.label for crop in crops)
    chosen = [c for c in crops if rng.random() * counts[c.label] < max(1, share * PHOTOS_PER_CLASS)]
    shapes = Counter(_shape(code) for code in counts)
    chosen += [crop for crop in chosen if shapes[_shape(crop.label)] == 1] * 2
    return [_photo(crop.picture, crop.box, crop.label, rng) for crop in chosen]


def _shape(code: str) -> str:
    sign = lookup(code)
    return sign.shape if sign else "circle"


def _photo(crop: np.ndarray, box: Box, code: str, rng: np.random.Generator) -> Cutout:
    """Cut along the sign's outline, or else keep its true surroundings and fade them out."""
    alpha = np.zeros(crop.shape[:2], np.uint8)
    if rng.random() < 0.35:
        alpha[2:-2, 2:-2] = 255
        alpha = cv2.blur(alpha, (5, 5))
    else:
        outline = np.array(_OUTLINES.get(_shape(code), _ROUND))
        corners = outline * np.subtract(box[2:], box[:2]) + box[:2] - 0.5
        cv2.fillConvexPoly(alpha, np.round(corners * 16).astype(np.int32), 255, cv2.LINE_AA, 4)
    return Cutout.of("sign", np.dstack([crop, alpha]), box)


def paste(
    image: np.ndarray,
    cutout: Cutout,
    box: Box,
    lighting: tuple[float, float],
    rng: np.random.Generator,
) -> None:
    """Blend the cut-out into the image, slightly turned, so that its object fills `box`."""
    full_height, full_width = cutout.levels[0].shape[:2]
    zoom = np.subtract(box[2:], box[:2]) / np.subtract(cutout.box[2:], cutout.box[:2])
    halvings = max(0, int(-math.log2(zoom[1]) + 0.35))
    level = cutout.levels[min(halvings, len(cutout.levels) - 1)]
    shrunk = np.array([level.shape[1] / full_width, level.shape[0] / full_height])
    centre, reach = np.add(box[:2], box[2:]) / 2, zoom * (full_width, full_height) * 0.6 + 3
    left, top = np.maximum(centre - reach, 0).astype(int)
    area = image[top : max(0, int(centre[1] + reach[1])), left : max(0, int(centre[0] + reach[0]))]
    if not area.size:
        return
    turn, shear = rng.normal(0, 0.035, 2)
    linear = np.array([[1, -turn], [turn + shear, 1]]) * (zoom / shrunk)
    source_centre = np.add(cutout.box[:2], cutout.box[2:]) / 2 * shrunk - 0.5
    shift = centre - (left + 0.5, top + 0.5) - linear @ source_centre
    layer = cv2.warpAffine(level, np.column_stack([linear, shift]), area.shape[1::-1])
    if rng.random() < 0.4:
        layer = cv2.GaussianBlur(layer, (3, 3), rng.uniform(0.4, 1.0))
    if cutout.kind == "sign" and rng.random() < 0.08:
        _cover(layer, rng)
    gain, veil = lighting
    saturation = rng.uniform(0.6, 1.0)
    tint = np.exp(rng.normal(0, 0.05, (3, 1)))
    mixing = gain * tint * (saturation * np.eye(3) + (1 - saturation) / 3)
    colour = cv2.transform(layer, np.column_stack([mixing, np.full(3, veil / 255)]))
    through = cv2.cvtColor(255 - layer[..., 3], cv2.COLOR_GRAY2BGR)
    area[:] = cv2.add(cv2.multiply(area, through, scale=1 / 255), colour)


def _cover(layer: np.ndarray, rng: np.random.Generator) -> None:
    """Let the background show in spots, like leaves in front."""
    height, width = layer.shape[:2]
    for _ in range(3):
        centre = (int(rng.integers(width)), int(rng.integers(height)))
        cv2.circle(layer, centre, int(width * rng.uniform(0.04, 0.16)), (0, 0, 0, 0), -1)
