"""Finds the frames around route and junction numbers. The text finder often overlooks them."""

from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.records import Box

_LOWEST = 6  # px in the frame
_MAX_SHIELDS = 6


@dataclass(frozen=True)
class Shield:
    box: Box  # within the frame
    round: bool


def find_shields(ink: np.ndarray, zoom: float) -> list[Shield]:
    """Small convex fields, bare or inked, with something written in them."""
    inked = ink > 0.3
    shields = []
    for fields in (~inked, inked):
        _, parts, stats, _ = cv2.connectedComponentsWithStats(
            fields.astype(np.uint8), connectivity=4
        )
        for part, (x, y, width, height, area) in enumerate(stats[1:].tolist(), 1):
            if not (_LOWEST * zoom <= height < 0.6 * len(ink) and 0.8 < width / height < 2.8):
                continue
            field = (parts[y : y + height, x : x + width] == part).astype(np.uint8)
            outline = cv2.findContours(field, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0][0]
            hull = cv2.contourArea(cv2.convexHull(outline)) / ((width - 1) * (height - 1))
            middle = field[height // 4 : -height // 4, width // 4 : -width // 4]
            if hull > 0.72 and area > 0.42 * width * height and 0.15 < middle.mean() < 0.85:
                is_round = width < 1.2 * height and hull < 0.84
                if is_round or (width >= 1.2 * height and hull >= 0.8):
                    shields.append(Shield((x, y, x + width, y + height), is_round))
    return shields[:_MAX_SHIELDS]
