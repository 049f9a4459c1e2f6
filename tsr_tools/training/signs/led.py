"""Signs as variable message displays show them: lit dots on black."""

import cv2
import numpy as np

from tsr_common.catalogue import SignType
from tsr_tools.training.signs.chance import between, pick

_SIDE = 128
_OTHER_DISPLAYED = {"101", "101-51", "114", "120", "121-10", "121-20", "123", "124", "125", "131"}
_OTHER_DISPLAYED |= {"250", "253", "276", "277", "280", "281", "282"}


def is_displayed(sign: SignType) -> bool:
    """Whether displays on German roads show this sign."""
    return sign.effect in ("limit", "end_limit") or sign.code in _OTHER_DISPLAYED


def as_led(rng: np.random.Generator, face: np.ndarray, sign: SignType) -> np.ndarray:
    """Red stays red, black turns white and white turns black. Alpha marks the sign's outline."""
    size = _SIDE, round(_SIDE * face.shape[0] / face.shape[1])
    face = cv2.resize(face, size, interpolation=cv2.INTER_AREA)
    inside = cv2.erode(face[..., 3], np.ones((7, 7)), borderValue=0) > 127
    red = (cv2.subtract(face[..., 2], face[..., 1]) > 70) & inside
    white = (face[..., 2] < 170) & ~cv2.dilate(red.view(np.uint8), np.ones((5, 5))).view(bool)
    red_mask = _thinned(red, pick(rng, (1, 3, 5, 7, 9)))
    white_mask = _thinned(white & inside, pick(rng, (1, 1, 3, 4)))
    if sign.category == "end":
        cv2.circle(white_mask, (64, 64), 59, 1.0, pick(rng, (3, 5, 7)))
    dots = _dots(rng, red.shape)
    red_light = pick(rng, ((20, 20, 255), (40, 70, 255), (80, 50, 255), (30, 120, 255)))
    white_light = pick(rng, ((255, 255, 255), (255, 235, 215), (170, 235, 255), (90, 215, 255)))
    colours = np.array([red_light, white_light], np.float32).T
    colours[:, 0] *= between(rng, 0.55, 1.2)
    light = cv2.transform(cv2.merge([red_mask * dots, white_mask * dots]), colours)
    light = _bloom(rng, light * _flicker(rng, size[1]))
    picture = cv2.convertScaleAbs(light, beta=between(rng, 0, 45))
    return np.dstack([picture, face[..., 3]])


def _thinned(mask: np.ndarray, amount: int) -> np.ndarray:
    """Thin strokes down to their ridge, but never away."""
    depth = cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, 3)
    ridge = depth > 0.7 * cv2.dilate(depth, np.ones((5, 5)))
    return ((depth > amount / 2) | ridge).astype(np.float32)


def _dots(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    if rng.random() < 0.3:
        return np.ones(shape, np.float32)
    pitch = between(rng, 2.6, 6)
    rows, columns = (np.sin(np.arange(n, dtype=np.float32) * np.pi / pitch) ** 2 for n in shape)
    return 3 * np.outer(rows, columns)


def _flicker(rng: np.random.Generator, height: int) -> np.ndarray:
    """A short exposure catches some rows of a pulsed display while they are dim."""
    gain = np.ones((height, 1, 1), np.float32)
    if rng.random() < 0.3:
        period, phase = between(rng, 15, 200), rng.random()
        dim = (np.arange(height) / period + phase) % 1 < between(rng, 0.15, 0.45)
        gain[dim] = between(rng, 0.1, 0.6)
    return gain


def _bloom(rng: np.random.Generator, light: np.ndarray) -> np.ndarray:
    core = cv2.GaussianBlur(light, (0, 0), between(rng, 0.6, 1.8))
    halo = cv2.blur(cv2.blur(light, (11, 11)), (11, 11))
    return cv2.addWeighted(core, between(rng, 0.8, 2.0), halo, between(rng, 0, 0.9), 0)
