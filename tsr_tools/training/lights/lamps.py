"""Lit lamps as cameras see them. Light is linear BGR here, and 1 is where the sensor clips."""

from functools import cache

import cv2
import numpy as np

LAMP_SIZE = 48  # px across the mask of a lens

# Ranges of the three channels. Once the strongest clips, the others take over: that is how a red
# lamp comes to look orange, yellow, pink or white.
_SPECTRA = {
    "red": ((0.01, 0.02, 1.0), (0.3, 0.33, 1.0)),
    "amber": ((0.01, 0.35, 1.0), (0.25, 0.8, 1.0)),
    "green": ((0.3, 1.0, 0.03), (1.0, 1.0, 0.4)),
}
_STANDING = [(0, -5, 0, 3), (-2, 3, -2, 9), (2, 3, 2, 9), (-3, -4, -4, 2), (3, -4, 4, 2)]
_WALKING = [(0, -5, 0, 2), (0, 2, -5, 8), (0, 2, 4, 8), (0, -4, -5, 0), (0, -4, 5, -1)]
_BICYCLE = [(-5, 3, -2, -3), (-2, -3, 4, -3), (4, -5, 5, 3), (0, 3, 4, -3)]


def lamp_light(colour: str, strength: float, rng: np.random.Generator) -> np.ndarray:
    low, high = np.array(_SPECTRA[colour])
    share = rng.random(3) ** (2 if colour == "red" else 1)
    return ((low + share * (high - low)) * strength).astype(np.float32)


def random_face(symbol: str, colour: str, rng: np.random.Generator, inverse: bool) -> np.ndarray:
    """The part of a lens that shines. Older red and amber arrows are black on a lit disc."""
    if symbol == "round":
        return _disc()
    if symbol == "pedestrian":
        figure = "walking" if colour == "green" else "standing"
        return _figure("bicycle" if inverse else figure, int(rng.integers(4, 8)))
    arrow = _arrow(symbol, int(rng.integers(4, 8)))
    return _disc() * (1 - arrow) if inverse and colour != "green" else arrow


def place(face: np.ndarray, centre: tuple[float, float], radius: float, shape: tuple) -> np.ndarray:
    """The face as a mask of a whole picture."""
    scale = 2 * radius / LAMP_SIZE
    matrix = np.array([[scale, 0, centre[0] - radius], [0, scale, centre[1] - radius]])
    return cv2.warpAffine(face, matrix, (shape[1], shape[0]))


def halo(centre: tuple[float, float], sigma: float, shape: tuple) -> np.ndarray:
    rows = np.exp(-0.5 * ((np.arange(shape[0], dtype=np.float32) - centre[1]) / sigma) ** 2)
    columns = np.exp(-0.5 * ((np.arange(shape[1], dtype=np.float32) - centre[0]) / sigma) ** 2)
    return np.outer(rows, columns).astype(np.float32)


def _blank() -> np.ndarray:
    return np.zeros((LAMP_SIZE, LAMP_SIZE), np.uint8)


def _soft(mask: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(mask.astype(np.float32) / 255, (0, 0), 1.0)


def _point(x: float, y: float) -> tuple[int, int]:
    """From a grid of ±10 across the lens to pixels."""
    return round(LAMP_SIZE / 2 + 2.1 * x), round(LAMP_SIZE / 2 + 2.1 * y)


@cache
def _disc() -> np.ndarray:
    return _soft(cv2.circle(_blank(), _point(0, 0), LAMP_SIZE // 2 - 2, 255, -1))


@cache
def _arrow(direction: str, thickness: int) -> np.ndarray:
    mask = _blank()
    for x, y in ((0, 8), (-7, -1), (7, -1)):
        cv2.line(mask, _point(0, -8), _point(x, y), 255, thickness)
    return _soft(np.rot90(mask, {"straight": 0, "left": 1, "right": 3}[direction]).copy())


@cache
def _figure(name: str, thickness: int) -> np.ndarray:
    mask = _blank()
    if name == "bicycle":
        thickness //= 2
        for x in (-5, 5):
            cv2.circle(mask, _point(x, 3), 8, 255, thickness)
    else:
        cv2.circle(mask, _point(0, -8), 4, 255, -1)
    for x1, y1, x2, y2 in {"standing": _STANDING, "walking": _WALKING, "bicycle": _BICYCLE}[name]:
        cv2.line(mask, _point(x1, y1), _point(x2, y2), 255, thickness)
    return _soft(mask)
