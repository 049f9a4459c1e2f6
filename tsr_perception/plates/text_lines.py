"""Cuts a plate's picture into its lines of text."""

import cv2
import numpy as np

_WIDTH = 240
_MAX_LINES = 5
_TILTS = (0, -2, 2, -4, 4, -7, 7)  # degrees
_FRAME = 13  # px at _WIDTH that the margin and the plate's border take


def text_lines(grey: np.ndarray, between_arrows: bool = False) -> list[np.ndarray]:
    """The lines from top to bottom. `between_arrows` drops the arrows of a length plate."""
    height = int(np.clip(_WIDTH * grey.shape[0] / grey.shape[1], 4 * _FRAME, 2 * _WIDTH))
    plate = cv2.resize(grey, (_WIDTH, height), interpolation=cv2.INTER_CUBIC)
    plate = _evenly_lit(plate)
    plate, ink = _levelled(plate, _ink(plate))
    lines = []
    for top, bottom in _rows(ink)[:_MAX_LINES]:
        columns = _runs(ink[top:bottom].any(axis=0))
        if between_arrows:
            columns = columns[1:-1]
        if columns:
            lines.append(_line(plate, top, bottom, columns[0][0], columns[-1][1]))
    return lines


def _evenly_lit(plate: np.ndarray) -> np.ndarray:
    paper = cv2.blur(cv2.morphologyEx(plate, cv2.MORPH_CLOSE, np.ones((45, 45))), (25, 25))
    even = cv2.divide(plate, cv2.max(paper, 1), scale=255)
    darkest = float(np.percentile(_middle(even), 1))
    gain = 255 / max(255 - darkest, 30)
    return cv2.addWeighted(even, gain, even, 0, 255 - 255 * gain)


def _middle(plate: np.ndarray) -> np.ndarray:
    return plate[len(plate) // 5 : -len(plate) // 5, _WIDTH // 7 : -_WIDTH // 7]


def _ink(plate: np.ndarray) -> np.ndarray:
    """The dark parts, without the plate's border and what lies around it."""
    level = cv2.threshold(_middle(plate), 0, 1, cv2.THRESH_OTSU)[0]
    ink = np.pad(plate[_FRAME:-_FRAME, _FRAME:-_FRAME] <= level, _FRAME).astype(np.uint8)
    _, parts, stats, _ = cv2.connectedComponentsWithStats(ink)
    x, y, width, height, area = stats.T
    edge, rows = 2 * _FRAME, len(plate)
    at_side = (x + width < edge) | (x > _WIDTH - edge)
    at_end = (y + height < edge) | (y > rows - edge)
    touches = (np.minimum(x, y) <= _FRAME) | (x + width >= _WIDTH - _FRAME)
    touches |= y + height >= rows - _FRAME
    spans = (width > 0.6 * _WIDTH) | (height > rows - 3 * _FRAME)
    border = touches & (at_side | at_end | (spans & (area < 0.25 * width * height)))
    keep = ~border & (area > 10)
    keep[0] = False
    return keep[parts].astype(np.uint8)


def _levelled(plate: np.ndarray, ink: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shear until the ink gathers in the fewest rows."""

    def sheared(picture: np.ndarray, degrees: float, fill: int = 0) -> np.ndarray:
        slope = np.tan(np.radians(degrees))
        matrix = np.array([(1, 0, 0), (slope, 1, -slope * _WIDTH / 2)])
        return cv2.warpAffine(picture, matrix, picture.shape[::-1], borderValue=fill)

    tilt = min(_TILTS, key=lambda each: np.count_nonzero(sheared(ink, each).sum(axis=1) > 2))
    return sheared(plate, tilt, 255), sheared(ink, tilt)


def _rows(ink: np.ndarray) -> list[tuple[int, int]]:
    """Bands of ink. A band grows over the thin rows of its commas, dots and ascenders."""
    profile = ink.sum(axis=1)
    cores = [(a, b) for a, b in _runs(profile > 0.14 * profile.max()) if b - a >= 9]
    bands = []
    for index, (top, bottom) in enumerate(cores):
        first = (cores[index - 1][1] + top) // 2 if index else 0
        last = (bottom + cores[index + 1][0]) // 2 if index + 1 < len(cores) else len(ink)
        for start, stop in _runs(profile[first:last] > 0):
            if first + start <= top < first + stop:
                bands.append((first + start, first + stop))
    return bands


def _runs(flags: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _line(plate: np.ndarray, top: int, bottom: int, left: int, right: int) -> np.ndarray:
    line = plate[max(top - 3, 0) : bottom + 3, max(left - 4, 0) : right + 4]
    room = (bottom - top) // 8
    paper = float(np.percentile(line, 85))
    return cv2.copyMakeBorder(
        line, room, room, 2 * room, 2 * room, cv2.BORDER_CONSTANT, value=paper
    )
