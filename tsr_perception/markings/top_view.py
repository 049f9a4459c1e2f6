"""The road ahead from above, and the points on it that look like paint."""

from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.camera import Camera

NEAR, FAR, ROW = 3.0, 33.0, 0.5  # m ahead of the camera
SIDE, COLUMN = 9.6, 0.05  # m
AHEAD = np.arange(NEAR, FAR, ROW)
LEFT = np.arange(SIDE, -SIDE, -COLUMN)

_FLANK = 6  # columns from a line's middle to the road beside it; wide lines are 0.3 m
_MIN_STEP = 12  # grey levels; less is noise, however dark the road
_MAX_DRIFT = 4.0  # columns from one row to the next
_MAX_KINK = 1.0  # columns
_PAINT = np.array([[0.0, 0.5, 0.5]], np.float32)  # without blue, yellow is as bright as white


@dataclass(frozen=True)
class Marks:
    """Metres ahead of the camera and to the left of the car's axis."""

    x: np.ndarray
    y: np.ndarray
    slope: np.ndarray  # dy/dx of the stripe; NaN for a speck that is part of none

    def __getitem__(self, chosen: np.ndarray | slice) -> "Marks":
        return Marks(self.x[chosen], self.y[chosen], self.slope[chosen])


class TopView:
    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        x, y = np.meshgrid(AHEAD + camera.mount.xyz[0], LEFT, indexing="ij")
        pixels = camera.project(np.stack([x, y, np.zeros_like(x)], axis=-1)).reshape(*x.shape, 2)
        inside = ((pixels >= 0) & (pixels <= (camera.width - 1, camera.height - 1))).all(axis=-1)
        pixels[~inside] = 0
        self._maps = cv2.convertMaps(pixels.astype(np.float32), None, cv2.CV_16SC2)
        self._usable = (
            cv2.erode(inside.astype(np.uint8), np.ones((1, 2 * _FLANK + 3), np.uint8)) > 0
        )

    def picture(self, image: np.ndarray) -> np.ndarray:
        """Grey, with the nearest row first and the left on the left."""
        return cv2.transform(cv2.remap(image, *self._maps, cv2.INTER_LINEAR), _PAINT)

    def marks(self, image: np.ndarray, contrast: float) -> Marks:
        """The middles of narrow stripes that are brighter than the road on both sides."""
        grey = cv2.blur(self.picture(image), (3, 1))
        left, right = np.roll(grey, _FLANK, axis=1), np.roll(grey, -_FLANK, axis=1)
        road = cv2.max(left, right)
        ridge = cv2.subtract(grey, road)
        # On a sunlit road the paint burns out, so it cannot stand out by much.
        headroom = cv2.convertScaleAbs(road, alpha=-0.5, beta=127.5)
        needed = np.maximum(cv2.min(cv2.convertScaleAbs(road, alpha=contrast), headroom), _MIN_STEP)
        # A kerb or a shadow's edge has one side much darker than the other.
        bright = (ridge > cv2.max(needed, cv2.absdiff(left, right))) & self._usable
        edges = np.flatnonzero(np.diff(bright.ravel(), prepend=False, append=False))
        places = (edges[::2] + edges[1::2] - 1) / 2
        rows, columns = np.divmod(places, len(LEFT))
        return Marks(NEAR + rows * ROW, SIDE - columns * COLUMN, _slopes(places))

    def sees(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        rows = np.rint((x - NEAR) / ROW).astype(int).clip(0, len(AHEAD) - 1)
        columns = np.rint((SIDE - y) / COLUMN).astype(int).clip(0, len(LEFT) - 1)
        return self._usable[rows, columns]


def _slopes(places: np.ndarray) -> np.ndarray:
    """Paint runs straight through three rows or more; leaves and patches of sunlight do not."""
    slopes = np.full(len(places), np.nan)
    if len(places) < 3:
        return slopes
    borders = (places[1:] + places[:-1]) / 2
    before, after = (np.searchsorted(borders, places + step) for step in (-len(LEFT), len(LEFT)))
    drift_in, drift_out = places - places[before] - len(LEFT), places[after] - places - len(LEFT)
    straight = (np.abs(drift_in) <= _MAX_DRIFT) & (np.abs(drift_out - drift_in) <= _MAX_KINK)
    slope = (drift_in + drift_out)[straight] * (-COLUMN / ROW / 2)
    slopes[before[straight]] = slopes[after[straight]] = slopes[straight] = slope
    return slopes
