"""Photos of real discs and triangles with another sign's inside painted on.

They lend real rims, surroundings and light to the classes that have no photos.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from tsr_common.catalogue import SignType
from tsr_tools.datasets.gtsrb import SignCrop
from tsr_tools.training.signs.chance import between, pick

_SIDE = 96
_SMALLEST_DONOR = 21  # px; smaller boxes are too inexact
# Photographed classes whose own inside is small enough to vanish under the new one.
_DONORS = {
    "red disc": ("274-30", "274-50", "274-60", "274-70", "274-80"),
    "triangle": ("101", "301", "103-10", "103-20", "105-10"),
    "blue disc": ("209", "209-10", "209-30", "222", "214"),
}


def _inside(blank: str) -> np.ndarray:
    mask = np.zeros((_SIDE, _SIDE), np.uint8)
    if blank == "triangle":
        cv2.fillPoly(mask, [np.array([(48, 23), (79, 84), (17, 84)])], 255)
    else:
        cv2.circle(mask, (48, 48), 33 if blank == "red disc" else 42, 255, -1)
    return cv2.blur(mask, (3, 3))


_INSIDES = {blank: _inside(blank) for blank in _DONORS}


def _blank_of(sign: SignType) -> str:
    """Which kind of photo can be repainted as this sign; empty if none."""
    if sign.shape == "triangle":
        return "triangle"
    if sign.shape != "circle" or sign.code in ("267", "268", "272") or sign.family == "279":
        return ""
    blanks = {"limit": "red disc", "prohibitory": "red disc", "mandatory": "blue disc"}
    return blanks.get(sign.category, "")


class Repainter:
    def __init__(self, photos: Sequence[SignCrop]) -> None:
        large = [each for each in photos if each.box[2] - each.box[0] >= _SMALLEST_DONOR]
        self._donors = {
            blank: [each for each in large if each.label in labels]
            for blank, labels in _DONORS.items()
        }

    def can_paint(self, sign: SignType) -> bool:
        return bool(self._donors.get(_blank_of(sign)))

    def repainted(self, rng: np.random.Generator, face: np.ndarray, sign: SignType) -> SignCrop:
        blank = _blank_of(sign)
        donor = pick(rng, self._donors[blank])
        picture = donor.picture.copy()
        x1, y1, x2, y2 = map(round, donor.box)
        old = picture[y1:y2, x1:x2]
        size = old.shape[1::-1]
        cover = cv2.resize(_INSIDES[blank], size).astype(np.float32) / 255
        dark, bright = _paints(old[cover > 0.9])
        new = _shades(rng, face, blank, size) * (bright - dark) + dark
        new += rng.standard_normal(new.shape, np.float32) * between(rng, 0, 0.025) * bright.mean()
        old[:] = cv2.blendLinear(cv2.convertScaleAbs(new), old, cover, 1 - cover)
        return SignCrop(picture, donor.box, sign.code, donor.source)


def _paints(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The colours of the dark and the light paint in a photo."""
    ordered = pixels[np.argsort(pixels.sum(axis=1))].astype(np.float32)
    count = len(ordered) // 12 + 1
    return ordered[:count].mean(axis=0), ordered[-2 * count :].mean(axis=0)


def _shades(
    rng: np.random.Generator, face: np.ndarray, blank: str, size: tuple[int, ...]
) -> np.ndarray:
    """The face from 0 for dark paint to 1 for light paint, as soft as in a photo."""
    rim = round(len(face) * between(rng, 0.02, 0.06))
    face = cv2.copyMakeBorder(face, rim, rim, rim, rim, cv2.BORDER_REPLICATE)
    shades = cv2.resize(face, (_SIDE, _SIDE))[..., :3].astype(np.float32) / 255
    if blank == "blue disc":
        shades = cv2.merge([shades[..., 2]] * 3)
    sigma = min(between(rng, 0.45, 1.0) * _SIDE / size[0], 3.6)
    return cv2.sqrt(cv2.resize(cv2.GaussianBlur(shades * shades, (15, 15), sigma), size))
