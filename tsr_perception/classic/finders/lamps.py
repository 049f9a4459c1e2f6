"""Lit lamps by a white top-hat, and the housing around each (Nienhüser)."""

from collections.abc import Iterator
from functools import reduce
from typing import Any, Literal

import cv2
import numpy as np
from pydantic import Field

from tsr_perception.classic.finders.base import Finder, Level, Share, Size
from tsr_perception.classic.finders.colour import Paint
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.scene import Scene

_LAMP_PAINTS = (
    Paint(hue=(320, 55), saturation=80, value=90),
    Paint(hue=(130, 195), saturation=60, value=90),
)
_KERNEL = np.ones((11, 11), np.uint8)  # larger than any lamp on its level; a square is separable
_CLOSE = np.ones((3, 3), np.uint8)
# Housings tried: width in lamp diameters, and the lit lamp's place from the top.
_WIDTHS, _PLACES = (each.ravel() for each in np.meshgrid((1.2, 1.6, 2.1, 2.8), (0, 1, 2)))
_PITCH = 0.85  # from lamp to lamp, in housing widths


class TopHatLamps(Finder):
    """`sizes` are the lamps' diameters, and the candidates their housings."""

    unit: Literal["top_hat_lamps"]
    sizes: tuple[Size, Size] = (3.0, 36.0)
    paints: tuple[Paint, ...] = Field(default=_LAMP_PAINTS, min_length=1)
    contrast: Level = 45
    solidity: Share = 0.5  # the least share of its bounding box that a lamp fills

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        hsv, scale, lamps = scene.hsv[band], 1, []
        while min(hsv.shape[:2]) >= len(_KERNEL) and 4 * scale < max(self.sizes[1], 5):
            lamps.append(self._lamps(hsv, scale) + np.array([0, band.start, 0, 0]))
            hsv = cv2.resize(hsv, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_NEAREST)
            scale *= 2
        if lamps:
            found = np.concatenate(lamps)
            yield _housings(scene, found[np.argsort(-found[:, 3], kind="stable")[: 3 * self.keep]])

    def _lamps(self, hsv: np.ndarray, scale: int) -> np.ndarray:
        """Centre, diameter and brilliance."""
        top_hat = cv2.morphologyEx(cv2.extractChannel(hsv, 2), cv2.MORPH_TOPHAT, _KERNEL)
        mask = reduce(cv2.bitwise_or, (paint.mask(hsv) for paint in self.paints))
        mask &= cv2.compare(top_hat, self.contrast, cv2.CMP_GT)
        # Closing fills the white core of an overexposed lamp.
        mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _CLOSE)
        lamps = []
        for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]:
            if len(outline) < 6:
                continue
            x, y, width, height = cv2.boundingRect(outline)
            area = cv2.contourArea(outline) + len(outline) / 2 + 1
            if (
                self.fits(width * scale, height * scale, 1.8)
                and area >= self.solidity * width * height
            ):
                part = np.s_[y : y + height, x : x + width]
                brilliance = cv2.mean(top_hat[part])[0] * cv2.mean(hsv[part])[1] / 255
                centre = (x + width / 2 - 0.5) * scale + 0.5, (y + height / 2 - 0.5) * scale + 0.5
                lamps.append((*centre, (width + height) / 2 * scale, brilliance))
        return np.reshape(lamps, (-1, 4))


def _housings(scene: Scene, lamps: np.ndarray) -> np.ndarray:
    """For each lamp, the housing whose other two lamps are darkest against their sides."""
    x, y, diameter, brilliance = lamps.T[:, :, None]
    width = diameter * _WIDTHS
    top = y - (_PLACES + 0.5) * _PITCH * width

    def mean(left: float, right: float, place: np.ndarray) -> np.ndarray:
        rows = top + place * _PITCH * width, top + (place + 1) * _PITCH * width
        sides = np.broadcast_arrays(x + left * width, rows[0], x + right * width, rows[1])
        return scene.means(np.stack(sides, axis=-1))[..., 0]

    unlit = np.stack([(_PLACES + 1) % 3, (_PLACES + 2) % 3])[:, None]
    inside = mean(-0.45, 0.45, unlit).max(axis=0)
    beside = (mean(-0.8, -0.55, unlit) + mean(0.55, 0.8, unlit)).mean(axis=0) / 2
    lamp = scene.means(
        np.stack([x, y, x, y], axis=-1) + diameter[..., None] * [-0.5, -0.5, 0.5, 0.5]
    )
    # Red is at the top and green at the bottom, but red may burn out to amber.
    fitting = np.where(lamp[..., 1] > 128, _PLACES < 2, _PLACES == 2)
    scores = lamp[..., 0] - inside + 0.5 * (beside - inside) + brilliance - 10 * (_PLACES == 1)
    found = np.stack([x - width / 2, top, x + width / 2, top + 3 * _PITCH * width, scores], -1)
    return found[np.arange(len(lamps)), np.where(fitting, scores, -np.inf).argmax(axis=1)]
