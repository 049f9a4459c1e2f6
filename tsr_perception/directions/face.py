"""From a detector's box to the board's face: its colour and extent, upright and enlarged."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_common.records.directions import BoardColour

_MARGIN = 0.4  # of the box on each side: it often holds only part of the board
_MAX_CUTOUT_SIDE = 1000
_FACE_PIXELS = 70_000
_MAX_ZOOM, _MAX_SIDE = 4.0, 640
_PADDING = 14  # px around the face in the upright picture
_SLANTS = sorted(np.tan(np.radians(np.arange(-16, 17))), key=abs)
_FACE_COLOURS: tuple[BoardColour, ...] = ("blue", "yellow")


@dataclass(frozen=True, eq=False)
class Cutout:
    """A board with its surroundings, copied out of a frame."""

    picture: np.ndarray
    box: Box  # in the picture


@dataclass(frozen=True, eq=False)
class Face:
    picture: np.ndarray
    mask: np.ndarray  # True where the board may be
    core: np.ndarray  # True where it surely is: a box also holds some sky
    colour: BoardColour
    light_ink: bool
    zoom: float  # px of the picture per px of the cutout
    points: str  # left or right for a board that is cut to a tip; else empty


def cut_out(image: np.ndarray, box: Box) -> Cutout | None:
    """None if too little of the box lies in the image."""
    size = np.tile(image.shape[1::-1], 2)
    inside = np.clip(np.nan_to_num(box), 0, size)
    sides = inside[2:] - inside[:2]
    if sides.min() < 8:
        return None
    reach = _MARGIN * np.concatenate([-sides, sides])
    left, top, right, bottom = np.clip(inside + reach, 0, size).round().astype(int)
    picture = image[top:bottom, left:right]
    scale = min(1.0, _MAX_CUTOUT_SIDE / max(picture.shape))
    picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return Cutout(picture, tuple((inside - (left, top, left, top)) * scale))


def face_of(cutout: Cutout) -> Face:
    x1, y1, x2, y2 = map(round, cutout.box)
    window = np.s_[y1 : max(y2, y1 + 1), x1 : max(x2, x1 + 1)]
    colour, light_ink, ground = _ground(cutout.picture, window)
    outline = _outline(ground, window)
    mask = np.zeros(ground.shape, np.uint8)
    mask[window] = 1
    core = mask if outline is None else cv2.fillConvexPoly(np.zeros_like(mask), outline, 1)
    mask |= core
    matrix, size, zoom = _upright(cutout.picture, mask)
    smooth = cv2.GaussianBlur(cutout.picture, (0, 0), 0.4 / zoom) if zoom < 1 else cutout.picture
    picture = cv2.warpAffine(
        smooth, matrix, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
    )
    mask, core = (cv2.warpAffine(each * 255, matrix, size) > 127 for each in (mask, core))
    points = "" if outline is None else _tip(cv2.transform(outline.astype(np.float32), matrix))
    return Face(picture, mask, core, colour, light_ink, zoom, points)


def colour_masks(picture: np.ndarray) -> dict[BoardColour, np.ndarray]:
    """By ratios of the channels, which shade leaves alone."""
    blue, green, red = cv2.split(picture.astype(np.float32) + 4)
    yellow = (blue < 0.62 * red) & (green > 0.35 * red) & (green < 1.15 * red)
    neutral = np.minimum(np.minimum(blue, green), red) > 0.6 * np.maximum(
        np.maximum(blue, green), red
    )
    return {"blue": (red < 0.6 * blue) & (green < 0.9 * blue), "yellow": yellow, "white": neutral}


def _ground(picture: np.ndarray, window: tuple[slice, ...]) -> tuple[BoardColour, bool, np.ndarray]:
    """The board's colour, whether its ink is lighter than that, and the pixels of that colour."""
    masks = colour_masks(picture)
    colour = max(_FACE_COLOURS, key=lambda name: masks[name][window].mean())
    grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
    coloured = masks[colour][window].mean() > 0.3
    level = np.median(grey[window][masks[colour][window]] if coloured else grey[window])
    alike = (grey > 0.7 * level - 4) & (grey < 1.4 * level + 8)
    if coloured:
        return colour, colour == "blue", masks[colour] & alike
    middle = grey[window][len(grey[window]) // 5 : len(grey[window]) * 4 // 5 + 1]
    light_ink = bool(middle.mean() > np.median(middle) and np.median(middle) < 90)
    monochrome = np.ptp(picture, axis=2).max() < 6
    white = masks["white"][window].mean() > 0.5 and not (light_ink or monochrome)
    return "white" if white else "unknown", light_ink, masks["white"] & alike


def _outline(ground: np.ndarray, window: tuple[slice, ...]) -> np.ndarray | None:
    """The hull of the large fields in the box, but for those that run on into the sky."""
    count, parts, stats, _ = cv2.connectedComponentsWithStats(
        ground.astype(np.uint8), connectivity=4
    )
    inside = np.bincount(parts[window].ravel(), minlength=count)
    large = inside > 0.06 * parts[window].size
    rim = np.concatenate([parts[0], parts[-1], parts[:, 0], parts[:, -1]])
    enclosed = ~np.isin(np.arange(count), rim)
    own = large & (inside > np.where(enclosed, 0.35, 0.55) * stats[:, cv2.CC_STAT_AREA])
    own[0] = False
    if inside[own].sum() < 0.25 * parts[window].size:
        return None
    return cv2.convexHull(cv2.findNonZero(own[parts].astype(np.uint8)))


def _upright(picture: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, tuple[int, int], float]:
    """The affine map that levels the board's edges, the size of its result, and its zoom."""
    x, y, width, height = cv2.boundingRect(mask)
    zoom = min(
        math.sqrt(_FACE_PIXELS / (width * height)), _MAX_ZOOM, _MAX_SIDE / max(width, height)
    )
    grey = cv2.cvtColor(picture[y : y + height, x : x + width], cv2.COLOR_BGR2GRAY)
    size = max(2, round(width * zoom / 2)), max(2, round(height * zoom / 2))
    small = cv2.resize(grey, size, interpolation=cv2.INTER_AREA).astype(np.float32)
    linear = zoom * np.linalg.inv([[1, _slant(small.T)], [_slant(small), 1]])
    corners = cv2.convexHull(cv2.findNonZero(mask))[:, 0] @ linear.T
    low, high = corners.min(axis=0) - _PADDING, corners.max(axis=0) + _PADDING
    columns, rows = (high - low).astype(int).tolist()
    return np.column_stack([linear, -low]), (columns, rows), zoom


def _slant(grey: np.ndarray) -> float:
    """The slope dy/dx along which the edges of borders and lettering line up best."""
    edges = cv2.Sobel(np.sqrt(grey), cv2.CV_32F, 0, 1)
    height, width = edges.shape
    room = width // 6

    def sharpness(slope: float) -> float:
        shear = np.array([[1, 0, 0], [-slope, 1, slope * width / 2 + room + 0.25]])
        level = cv2.warpAffine(edges, shear, (width, height + 2 * room))
        return float(np.square(level.sum(axis=1)).sum())

    return max(_SLANTS, key=sharpness)


def _tip(outline: np.ndarray) -> str:
    x, y, width, height = cv2.boundingRect(outline)
    if width < 2 * height or height < 8:
        return ""
    shape = np.zeros((height, width), np.uint8)
    cv2.fillConvexPoly(shape, (outline - (x, y)).round().astype(np.int32), 1)
    tips = []
    for side, end in (("left", shape), ("right", shape[:, ::-1])):
        rows = np.flatnonzero(end[:, height // 7])
        centred = rows.size and abs(rows.mean() / height - 0.5) < 0.17
        if centred and rows.size < 0.55 * height and end[:, height].mean() > 0.75:
            tips.append(side)
    return tips[0] if len(tips) == 1 else ""
