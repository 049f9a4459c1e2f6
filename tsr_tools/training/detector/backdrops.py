"""Backgrounds as simulators draw them."""

import cv2
import numpy as np


def plain_backdrop(size: int, rng: np.random.Generator) -> np.ndarray:
    """Flat sky, ground, stripes and trees."""
    sky = np.sort(rng.uniform(60, 255, 3))[::-1] * rng.choice([1.0, 1.0, 0.2])
    ends = np.stack([sky, sky + rng.uniform(0, 50)]).clip(0, 255).astype(np.uint8)
    image = cv2.resize(ends[:, None], (size, size))
    horizon = int(rng.integers(0, 3 * size // 2))
    cv2.rectangle(image, (0, horizon), (size, 2 * size), rng.uniform(40, 140, 3).tolist(), -1)
    for _ in range(rng.integers(0, 7)):
        colour = (rng.uniform(20, 240) + rng.normal(0, 15, 3)).tolist()
        start, end = rng.integers(-size // 2, 3 * size // 2, (2, 2)).tolist()
        if rng.random() < 0.5:
            axis = rng.integers(2)
            end[axis] = start[axis]
        cv2.line(image, start, end, colour, int(rng.integers(1, 14)), cv2.LINE_AA)
    for _ in range(rng.integers(0, 6)):  # trees
        (x, y), radius = rng.integers(size, size=2).tolist(), int(3 * 12 ** rng.random())
        cv2.line(image, (x, y), (x, y + 2 * radius), (30, 45, 60), max(1, radius // 4))
        green = rng.uniform((20, 70, 20), (80, 160, 90)).tolist()
        axes = (int(radius * rng.uniform(0.5, 1.1)), radius)
        cv2.ellipse(image, (x, y), axes, 0, 0, 360, green, -1, cv2.LINE_AA)
    return image
