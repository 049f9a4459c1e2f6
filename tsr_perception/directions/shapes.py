"""Finds arrowheads, symbols and dividing rules in the ink that is not text."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsr_common.records import Box
from tsr_perception.directions.face import Face
from tsr_perception.directions.templates import SIDE, templates

SYMBOLS = ("exit", "interchange", "junction")
_MATCH, _THIN_MATCH = 0.87, 0.72  # correlation; thin lines never fit as well
_THIN = ("interchange", "junction")
_SCALE_STEP = 1.16
_SMALLEST = 11  # px in the frame
_LEAST_CONTRAST = 0.12  # standard deviation, where full ink is 1
_MAX_PLACES = 3000  # tried per scale


@dataclass(frozen=True)
class Shape:
    name: str  # a direction, or one of SYMBOLS, or the motorway pictogram
    x: float
    y: float
    radius: float
    score: float

    def covers(self, x: float, y: float) -> bool:
        return math.hypot(x - self.x, y - self.y) < self.radius


def ink_of(face: Face, grey: np.ndarray) -> np.ndarray:
    """0 on the board's ground and beyond it, about 1 in its lettering."""
    ink = grey.astype(np.float32) - float(np.median(grey[face.core]))
    board = face.core if face.core.sum() > 0.65 * face.mask.sum() else face.mask
    ink = np.maximum(ink if face.light_ink else -ink, 0) * board
    inner = cv2.erode(face.core.astype(np.uint8), np.ones((15, 15))) > 0
    full = np.percentile(ink[inner if inner.any() else face.core], 98)
    return np.minimum(ink / max(float(full), 4), 1.2)


def find_shapes(ink: np.ndarray, words: Sequence[Box], zoom: float) -> list[Shape]:
    """The best match at each place, from left to right."""
    ink = ink.copy()
    for box in words:
        x1, y1, x2, y2 = (max(round(side), 0) for side in box)
        ink[y1:y2, x1:x2] = 0
    matches: list[Shape] = []
    size = max(_SMALLEST * zoom, 0.8 * SIDE)
    while size < min(ink.shape):
        matches += _matches(ink, SIDE / size)
        size *= _SCALE_STEP
    shapes: list[Shape] = []
    # A symbol outranks the arrowhead that is part of it.
    for match in sorted(matches, key=lambda each: (each.name not in SYMBOLS, -each.score)):
        if not any(
            kept.covers(match.x, match.y) or match.covers(kept.x, kept.y) for kept in shapes
        ):
            shapes.append(match)
    return sorted(shapes, key=lambda shape: shape.x)


def find_rules(ink: np.ndarray, face: Face) -> list[int]:
    """The rows of the lines that run across the board and part it into panels."""
    inked = cv2.dilate((ink > 0.35).astype(np.uint8), np.ones((5, 1)))
    unbroken = cv2.erode(inked, np.ones((1, ink.shape[1] // 3)))
    across = unbroken.sum(axis=1) > 0.35 * face.core.sum(axis=1).max()
    return np.flatnonzero(np.diff(across.astype(np.int8)) > 0).tolist()


def _matches(ink: np.ndarray, scale: float) -> Iterator[Shape]:
    small = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    rows, columns = np.nonzero(cv2.blur(small, (7, 7)) > 0.25)
    every = len(rows) // _MAX_PLACES + 1
    rows, columns = rows[::every], columns[::every]
    windows = sliding_window_view(np.pad(small, SIDE // 2), (SIDE, SIDE))
    patches = windows[rows, columns].reshape(-1, SIDE * SIDE)
    known = templates()
    variance = np.square(patches) @ known.weights - np.square(patches @ known.weights)
    scores = patches @ known.patterns / np.sqrt(np.maximum(variance, _LEAST_CONTRAST**2))
    needed = [_THIN_MATCH if name in _THIN else _MATCH for name in known.names]
    for place, template in zip(*np.nonzero(scores > needed), strict=True):
        x, y = float(columns[place] + 0.5) / scale, float(rows[place] + 0.5) / scale
        score = float(scores[place, template])
        yield Shape(known.names[template], x, y, 0.42 * SIDE / scale, score)
