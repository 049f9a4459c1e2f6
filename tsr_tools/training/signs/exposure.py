"""What light, weather and a cheap camera make of a scene."""

import cv2
import numpy as np

from tsr_tools.training.signs.chance import between, pick

_LINEAR = ((np.arange(256) / 255) ** 2).astype(np.float32)
_BACKGROUND_GAINS = (1, 1, 1, 1, 1, 2, 2, 6, 25, 0.3, 0.03)  # up for backlight, down for headlights
_NOISE = np.random.default_rng(0).standard_normal((256, 256, 3), np.float32)
_NOISE = 0.7 * _NOISE[..., :1] + 0.7 * cv2.blur(_NOISE, (2, 2))


def photographed(
    rng: np.random.Generator, scene: np.ndarray, mask: np.ndarray, size: tuple[int, int]
) -> np.ndarray:
    """A picture of `size`. `mask` marks what is lit apart from the background.

    Blur acts on linear light, so that white bleeds into dark strokes as it does in photos.
    """
    light = cv2.multiply(cv2.LUT(scene, _LINEAR), cv2.merge([_illumination(rng, mask)] * 3))
    light = cv2.resize(_blurred(rng, light, len(scene) / size[1]), size)
    cast = np.exp(rng.normal(0, 0.07, 3) + rng.normal(0.04, 0.16) * np.array([1, 0, -1]))
    gain = pick(rng, (0.7, 0.7, 0.7, 0.4, 0.4, 0.1, 0.04, 1.2, 1.8)) * between(rng, 0.7, 1.3)
    haze = min(gain, 1) * pick(rng, (0, 0, 0.01, 0.02, 0.05, 0.1, 0.5)) * rng.random()
    colour = np.hstack([np.diag(cast * gain), (cast * haze)[:, None]])
    picture = cv2.sqrt(cv2.transform(light, colour))
    y, x = rng.integers(0, len(_NOISE) - len(scene), 2)
    noise = _NOISE[y : y + size[1], x : x + size[0]]
    strength = between(rng, 0.3, 2) + 7 * min(gain, 1) * rng.random() ** 3
    return _processed(rng, cv2.addWeighted(picture, 255, noise, strength, 0, dtype=cv2.CV_8U))


def _illumination(rng: np.random.Generator, mask: np.ndarray) -> np.ndarray:
    behind = pick(rng, _BACKGROUND_GAINS)
    gain = behind + mask.astype(np.float32) * np.float32((1 - behind) / 255)
    if rng.random() < 0.4:  # shadows and glare
        cells = pick(rng, (2, 2, 3, 5, 8))
        patches = np.exp(rng.standard_normal((cells, cells), np.float32) * between(rng, 0.1, 0.55))
        gain *= cv2.resize(patches, mask.shape[::-1])
    return gain


def _blurred(rng: np.random.Generator, light: np.ndarray, pixel: float) -> np.ndarray:
    """`pixel` is the size of the camera's pixel in the scene's."""
    sigma = min(pixel * between(rng, 0.3, 0.65) + rng.random() ** 5, 2.4)
    width = 2 * round(2 * sigma) + 1
    light = cv2.GaussianBlur(light, (width, width), sigma)
    if rng.random() < 0.1:
        streak = np.zeros((7, 7), np.float32)
        dx, dy = pick(rng, (1, 2, 3)), pick(rng, (-2, -1, 0, 0, 1, 2))
        cv2.line(streak, (3 - dx, 3 - dy), (3 + dx, 3 + dy), 1.0)
        light = cv2.max(cv2.filter2D(light, -1, streak / streak.sum()), 0.0)
    return light


def _processed(rng: np.random.Generator, picture: np.ndarray) -> np.ndarray:
    """Colour fringes, sharpening and compression."""
    if rng.random() < 0.15:
        shifted = np.roll(picture[..., pick(rng, (0, 2))], pick(rng, (1, -1)), pick(rng, (0, 1)))
        channel = pick(rng, (0, 2))
        picture[..., channel] = picture[..., channel] // 4 * 3 + shifted // 4
    if rng.random() < 0.25:  # a Bayer sensor resolves colour less finely than brightness
        grey = cv2.merge([cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)] * 3)
        tint = cv2.blur(cv2.subtract(picture, grey, dtype=cv2.CV_16S), (3, 3))
        picture = cv2.add(grey, tint, dtype=cv2.CV_8U)
    if rng.random() < 0.3:
        amount = between(rng, 0.3, 1.5)
        picture = cv2.addWeighted(picture, 1 + amount, cv2.blur(picture, (3, 3)), -amount, 0)
    if rng.random() < 0.6:
        quality = (cv2.IMWRITE_JPEG_QUALITY, int(between(rng, 45, 95)))
        picture = cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_COLOR)
    return picture
