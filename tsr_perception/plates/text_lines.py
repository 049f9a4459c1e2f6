"""Cuts a plate's picture into its lines of text."""

import cv2
import numpy as np

CROP_MARGIN = 0.12  # around the plate's box, which is seldom exact

_WIDTH = 240
_MAX_LINES = 5
_LOWEST_LINE = 9  # px at _WIDTH
_BORDER = 14  # px at _WIDTH
_FAINT = 170  # grey level
_ARROW_ENDS = (0.09, 0.2)  # between these shares of a length plate's lettering


def text_lines(grey: np.ndarray, between_arrows: bool = False) -> list[np.ndarray]:
    """The lines from top to bottom. `between_arrows` drops the arrows of a length plate."""
    height = int(np.clip(_WIDTH * grey.shape[0] / grey.shape[1], _WIDTH / 4, 2 * _WIDTH))
    picture = cv2.resize(grey, (_WIDTH, height), interpolation=cv2.INTER_CUBIC)
    plate = _evenly_lit(_paper(picture))
    ink = _ink(plate)
    if between_arrows and ink.any():
        return _length_line(plate, ink)
    lines = []
    for top, bottom in _rows(ink)[:_MAX_LINES]:
        faint = plate[top:bottom].min(axis=0) < _FAINT  # a burnt-out digit must not be cut off
        faint[:_BORDER] = faint[-_BORDER:] = False
        columns = np.flatnonzero(ink[top:bottom].any(axis=0) | faint)
        lines.append(_line(plate, top, bottom, columns[0], columns[-1] + 1))
    return lines


def _middle(picture: np.ndarray, share: float) -> np.ndarray:
    y, x = (round(side * (1 - share) / 2) for side in picture.shape)
    return picture[y : len(picture) - y, x : picture.shape[1] - x]


def _paper(picture: np.ndarray) -> np.ndarray:
    """The white field within the plate's border, turned level."""
    dark, light = np.percentile(_middle(picture, 0.55), (3, 85))
    for share in (0.55, 0.75, 0.9):  # a faint border parts it from the sky only at a high level
        bright = (picture > dark + share * (light - dark)).astype(np.uint8)
        _, parts = cv2.connectedComponents(bright, connectivity=4)
        counts = np.bincount(_middle(parts, 0.6).ravel(), minlength=2)
        field = cv2.findNonZero((parts == counts[1:].argmax() + 1).astype(np.uint8))
        if field is None:
            break
        centre, (width, height), angle = cv2.minAreaRect(field)
        turns = round(angle / 90)
        width, height = (height, width) if turns % 2 else (width, height)
        if width > 0.55 * _WIDTH and 0.3 < width * height / picture.size < 0.8:
            turn = cv2.getRotationMatrix2D(centre, angle - 90 * turns, 1)
            level = cv2.warpAffine(picture, turn, picture.shape[::-1], borderValue=light)
            return cv2.getRectSubPix(level, (round(width) - 4, round(height) - 4), centre)
    return _middle(picture, 0.92 / (1 + 2 * CROP_MARGIN))


def _evenly_lit(plate: np.ndarray) -> np.ndarray:
    paper = cv2.blur(cv2.morphologyEx(plate, cv2.MORPH_CLOSE, np.ones((45, 45))), (25, 25))
    even = cv2.divide(plate, cv2.max(paper, 1), scale=255)
    gain = 220 / max(255 - float(_middle(even, 0.7).min()), 20)
    return cv2.addWeighted(even, gain, even, 0, 255 - 255 * gain)


def _ink(plate: np.ndarray) -> np.ndarray:
    """The dark parts, without what is left of the border."""
    level = cv2.threshold(_middle(plate, 0.75), 0, 1, cv2.THRESH_OTSU)[0]
    dark = (plate <= level + 0.15 * (255 - level)).astype(np.uint8)
    rows, columns = dark.shape
    for stroke in (np.ones((1, columns // 2)), np.ones((rows * 9 // 10, 1))):
        straight = cv2.morphologyEx(dark, cv2.MORPH_OPEN, stroke, borderValue=0)
        _middle(straight, 0.75)[:] = 0
        dark[cv2.dilate(straight, np.ones((3, 3))) > 0] = 0
    _, parts, stats, _ = cv2.connectedComponentsWithStats(dark)
    x, y, width, height, area = stats.T
    touches = (np.minimum(x, y) == 0) | (x + width == columns) | (y + height == rows)
    reaches_in = np.isin(np.arange(len(stats)), _middle(parts, 0.78))
    keep = (reaches_in | ~touches) & (area > 10)
    keep[0] = False
    return keep[parts]


def _length_line(plate: np.ndarray, ink: np.ndarray) -> list[np.ndarray]:
    """Nothing unless the ends are alike and taller than the text: else one may hold a digit."""
    left, right = _between_arrows(plate, ink)
    parts = np.hsplit(ink, [left, right])
    before, text, after = (np.flatnonzero(part.any(axis=1)) for part in parts)
    lighter, heavier = sorted(int(part.sum()) for part in parts[::2])
    if heavier > 1.45 * lighter or any(len(_runs(p.max(axis=0) > 0)) > 1 for p in parts[::2]):
        return []
    if len(text) < _LOWEST_LINE or min(len(before), len(after)) < 1.22 * len(text):
        return []
    return [_line(plate[:, left:right], text[0], text[-1] + 1, 0, right - left)]


def _between_arrows(plate: np.ndarray, ink: np.ndarray) -> tuple[int, int]:
    """The lightest columns beside the two arrows."""
    first, last = np.flatnonzero(ink.any(axis=0))[[0, -1]]
    lightness = plate[ink.any(axis=1)].mean(axis=0)
    near, far = (int(share * (last - first)) for share in _ARROW_ENDS)
    left = first + near + lightness[first + near : first + far + 1].argmax()
    right = last - far + lightness[last - far : last - near + 1].argmax()
    return int(left), int(right) + 1


def _rows(ink: np.ndarray) -> list[tuple[int, int]]:
    """Bands of ink. A band grows over the thin rows of its commas, dots and ascenders."""
    profile = ink.sum(axis=1)
    cores = [(a, b) for a, b in _runs(profile > 0.14 * profile.max()) if b - a >= _LOWEST_LINE]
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
    borders = room, room, 2 * room, 2 * room
    return cv2.copyMakeBorder(line, *borders, cv2.BORDER_CONSTANT, value=paper)
