"""Make a picture look as if another camera had taken it, in other weather."""

from functools import cache

import cv2
import numpy as np

_GREY = np.tile([0.114, 0.587, 0.299], (3, 1))
_LEVELS = np.arange(256) / 255
_NOISE_SIDE = 512


def other_camera(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.25:
        image = _blurred(image, rng)
    image = cv2.transform(image, _colour_matrix(rng))
    if rng.random() < 0.5:
        curve = 255 * _LEVELS ** np.exp(rng.normal(0, 0.3)) + 0.5
        image = cv2.LUT(image, curve.astype(np.uint8))
    if rng.random() < 0.12:
        image = cv2.addWeighted(image, 2.0, cv2.blur(image, (3, 3)), -1.0, 0)
    if rng.random() < 0.25:
        image = _noisy(image, rng)
    if rng.random() < 0.25:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(25, 90))]
        image = cv2.imdecode(cv2.imencode(".jpg", image, quality)[1], cv2.IMREAD_COLOR)
    return image


def _colour_matrix(rng: np.random.Generator) -> np.ndarray:
    saturation = 0.0 if rng.random() < 0.06 else np.exp(rng.normal(0, 0.28))
    cast = np.exp(rng.normal(0, 0.07, (3, 1))) if saturation else 1.0
    gain, veil, weather = np.exp(rng.normal(0, 0.2)), rng.normal(0, 5), rng.random()
    if weather < 0.12:  # dusk
        gain, veil = rng.uniform(0.25, 0.6), 0.0
    elif weather < 0.27:  # burnt out
        gain = rng.uniform(1.3, 2.3)
    elif weather < 0.37:  # fog
        gain = rng.uniform(0.3, 0.75)
        veil = (1 - gain) * rng.uniform(120, 230)
    mixing = gain * cast * (_GREY + saturation * (np.eye(3) - _GREY))
    return np.column_stack([mixing, np.full(3, veil)])


def _blurred(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.3:
        return cv2.blur(image, (int(rng.choice([3, 5])), 1))
    return cv2.GaussianBlur(image, (5, 5), rng.uniform(0.5, 1.3))


@cache
def _noise() -> np.ndarray:
    shape = (_NOISE_SIDE, _NOISE_SIDE, 3)
    return np.random.default_rng(0).normal(128, 32, shape).clip(0, 255).astype(np.uint8)


def _noisy(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    height, width = image.shape[:2]
    top, left = rng.integers(_NOISE_SIDE - height), rng.integers(_NOISE_SIDE - width)
    strength = rng.uniform(0.04, 0.25)
    noise = _noise()[top : top + height, left : left + width]
    return cv2.addWeighted(image, 1.0, noise, strength, -128 * strength)
