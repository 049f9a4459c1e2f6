"""Haar features: the mean of a dark rectangle's surround minus its own, from an integral image.

A feature is a row of nine whole numbers: its channel, then the corners of the whole and of the
dark rectangle inside it, in cells of the window.
"""

import numba
import numpy as np

# Ten base types: columns and rows of equal tiles, and the dark tiles' corners among them.
BASE_TYPES = np.array(
    [
        (2, 1, 0, 0, 1, 1),
        (1, 2, 0, 0, 1, 1),
        (3, 1, 1, 0, 2, 1),
        (1, 3, 0, 1, 1, 2),
        (3, 3, 1, 1, 2, 2),
        (4, 1, 1, 0, 3, 1),
        (1, 4, 0, 1, 1, 3),
        (4, 4, 1, 1, 3, 3),
        (2, 2, 0, 0, 1, 1),
        (2, 2, 1, 0, 2, 1),
    ]
)


def random_feature(
    rng: np.random.Generator, window: tuple[int, int], channel: int = 0, largest: float = 1.0
) -> np.ndarray:
    """Of any base type, and at most `largest` of the window wide and high where that fits."""
    base = BASE_TYPES[rng.integers(len(BASE_TYPES))]
    tile = rng.integers(1, np.maximum(np.multiply(window, largest) // base[:2], 1) + 1)
    corner = rng.integers(0, window - tile * base[:2] + 1)
    inner = np.tile(corner, 2) + np.tile(tile, 2) * base[2:]
    return np.array([channel, *corner, *(corner + tile * base[:2]), *inner], np.int64)


def are_valid(features: np.ndarray, window: tuple[int, int]) -> np.ndarray:
    """The compiled loops check no bounds, so each feature must lie inside the window."""
    channel, (x1, y1, x2, y2, a1, b1, a2, b2) = features[..., 0], features.T[1:]
    across = (x1 >= 0) & (x1 <= a1) & (a1 < a2) & (a2 <= x2) & (x2 <= window[0])
    down = (y1 >= 0) & (y1 <= b1) & (b1 < b2) & (b2 <= y2) & (y2 <= window[1])
    surrounded = (a2 - a1) * (b2 - b1) < (x2 - x1) * (y2 - y1)
    return across & down & surrounded & (channel >= 0) & (channel < 3)


def checked(features: np.ndarray, window: tuple[int, int]) -> np.ndarray:
    features = features.astype(np.int64).reshape(-1, 9)
    if not are_valid(features, window).all():
        raise ValueError("a Haar feature leaves its window")
    return features


@numba.njit(cache=True, nogil=True)
def laid_out(features: np.ndarray, cell: float, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """For cells of at least 1 px: eight offsets in the flat integral, and two weights, each."""
    offsets = np.empty((len(features), 8), np.uint64)
    weights = np.empty((len(features), 2), np.float32)
    for index in range(len(features)):
        for part in range(2):
            x1 = int(features[index, 4 * part + 1] * cell + 0.5)
            y1 = int(features[index, 4 * part + 2] * cell + 0.5)
            x2 = int(features[index, 4 * part + 3] * cell + 0.5)
            y2 = int(features[index, 4 * part + 4] * cell + 0.5)
            for corner, (x, y) in enumerate(((x1, y1), (x2, y1), (x1, y2), (x2, y2))):
                offsets[index, 4 * part + corner] = 3 * (y * columns + x) + features[index, 0]
            weights[index, part] = (x2 - x1) * (y2 - y1)
        whole, dark = weights[index, 0], weights[index, 1]
        weights[index, 0] = 1 / (whole - dark)
        weights[index, 1] = 1 / (whole - dark) + 1 / dark
    return offsets, weights


@numba.njit(cache=True, nogil=True, fastmath=True)
def respond(
    sums: np.ndarray, starts: np.ndarray, offsets: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    """One laid-out feature's response in each window that begins at one of `starts`."""
    a, b, c, d = offsets[0], offsets[1], offsets[2], offsets[3]
    e, f, g, h = offsets[4], offsets[5], offsets[6], offsets[7]
    of_whole, of_dark = weights[0], weights[1]
    for index in range(len(starts)):
        at = starts[index]
        whole = np.int32(sums[at + a] - sums[at + b] - sums[at + c] + sums[at + d])
        dark = np.int32(sums[at + e] - sums[at + f] - sums[at + g] + sums[at + h])
        out[index] = np.float32(whole) * of_whole - np.float32(dark) * of_dark


@numba.njit(cache=True, nogil=True)
def _respond_all(
    sums: np.ndarray, starts: np.ndarray, offsets: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    out = np.empty((len(offsets), len(starts)), np.float32)
    for index in range(len(offsets)):
        respond(sums, starts, offsets[index], weights[index], out[index])
    return out


def responses(
    integral: np.ndarray, features: np.ndarray, corners: np.ndarray, cell: float = 1.0
) -> np.ndarray:
    """[feature, window], for windows inside the picture with these top left corners (x, y)."""
    columns = integral.shape[1]
    starts = (3 * (corners[:, 1] * columns + corners[:, 0])).astype(np.uint64)
    return _respond_all(integral.ravel(), starts, *laid_out(features, cell, columns))
