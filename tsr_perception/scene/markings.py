"""Yellow lane markings: long thin stripes, yellower and brighter than the road beside them."""

import cv2
import numpy as np

_SIZE = (320, 80)  # of the road's part of the picture
_ROAD_TOP = 0.55  # share of the height
_STRIPE = np.ones((1, 19), np.uint8)
# On a logarithmic scale a difference is a ratio, which shade and a low sun leave alone.
_LOG = (np.log1p(np.arange(256) / 12) * 80).astype(np.uint8)
_YELLOWER, _BRIGHTER = 17, 10
_MIN_ROWS = 8
_MIN_ELONGATION = 4.0
_MAX_STRIPES = 12


def yellow_markings(image: np.ndarray) -> float:
    """The summed length of the yellow stripes, in heights of the road's part of the picture."""
    road = cv2.resize(image[int(len(image) * _ROAD_TOP) :], _SIZE)
    blue, green, red = cv2.split(cv2.LUT(road, _LOG))
    yellowness = cv2.addWeighted(cv2.addWeighted(green, 0.5, red, 0.5, 0), 1, blue, -1, 64)
    yellower = cv2.morphologyEx(yellowness, cv2.MORPH_TOPHAT, _STRIPE) > _YELLOWER
    brighter = cv2.morphologyEx(red, cv2.MORPH_TOPHAT, _STRIPE) > _BRIGHTER
    mask = yellower & brighter & (yellowness > 64 + _YELLOWER) & (red >= green)
    outlines, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    longest = sorted(outlines, key=len, reverse=True)[:_MAX_STRIPES]
    return sum(_stripe_length(outline) for outline in longest) / _SIZE[1]


def _stripe_length(outline: np.ndarray) -> float:
    """0 for a shape that is short or ragged, or does not lead towards the middle of the horizon."""
    _, top, _, rows = cv2.boundingRect(outline)
    if rows < _MIN_ROWS or top + rows < _SIZE[1] // 3:
        return 0.0
    length = max(cv2.minAreaRect(outline)[1])
    width = cv2.contourArea(outline) / length + 1
    if len(outline) > 2.4 * length or length < _MIN_ELONGATION * width:
        return 0.0
    across, down, x, y = cv2.fitLine(outline, cv2.DIST_L2, 0, 0.01, 0.01).ravel()
    off_centre = abs((x - _SIZE[0] / 2) * down - y * across)
    return float(length) if off_centre <= abs(down) * _SIZE[0] / 4 else 0.0
