"""The camera's picture with what the suite makes of it."""

import textwrap

import cv2
import numpy as np

from tsr_common.records import Box, SpeedLimit, TrafficLight
from tsr_tools.visualizer import style
from tsr_tools.visualizer.snapshot import Snapshot

_FONT = cv2.FONT_HERSHEY_SIMPLEX
_INK: style.Rgb = (20, 20, 20)
_BAR_HEIGHT = 76
_CHARACTER_WIDTH = 8.6
_LIGHT_PANEL_SHARE = 0.36


def annotate(image: np.ndarray, max_width: int, now: Snapshot) -> np.ndarray:
    """A new picture, no wider than `max_width`."""
    scale = min(1.0, max_width / image.shape[1])
    size = (round(image.shape[1] * scale), max(1, round(image.shape[0] * scale)))
    canvas = image.copy() if scale == 1 else cv2.resize(image, size)
    scene, light = now.lane_assignments, now.traffic_light
    for detection in now.detections.detections if now.detections else ():
        _frame_box(canvas, detection.box, scale, style.WHITE, 1)
    _surroundings(canvas, scale, now)
    for assignment in scene.assignments if scene else ():
        if assignment.track.unseen_for == 0:
            colour = style.assignment_colour(assignment)
            governs = light is not None and light.track == assignment.track.id
            corner = _frame_box(canvas, assignment.track.box, scale, colour, 3 if governs else 2)
            _tag(canvas, style.track_caption(assignment.track), corner, colour)
    _status_bar(canvas, now.speed_limit, light)
    return canvas


def _surroundings(canvas: np.ndarray, scale: float, now: Snapshot) -> None:
    if traffic := now.road_users:
        for user in (user for user in traffic.users if user.unseen_for == 0):
            colour = style.road_user_colour(user, traffic)
            corner = _frame_box(canvas, user.box, scale, colour, 2)
            if user.in_path:
                _tag(canvas, style.road_user_caption(user, traffic), corner, colour)
    for each in now.ranges.ranges if now.ranges else ():
        below = (round(each.box[0] * scale), round(each.box[3] * scale) + 17)
        _write(canvas, f"{each.depth:.1f} m", below, 0.42, style.WHITE)
    lines = [
        (line, style.BOARD_COLOURS.get(sign.colour, style.WHITE))
        for sign in (now.direction_signs.signs if now.direction_signs else ())
        for line in style.board_lines(sign)
    ]
    for row, (line, colour) in enumerate(lines, 1):
        _tag(canvas, line, (0, 18 * row), colour)


def _frame_box(
    canvas: np.ndarray, box: Box, scale: float, rgb: style.Rgb, thickness: int
) -> tuple[int, int]:
    x1, y1, x2, y2 = (round(value * scale) for value in box)
    cv2.rectangle(canvas, (x1 - 3, y1 - 3), (x2 + 3, y2 + 3), rgb[::-1], thickness)
    return (x1 + x2) // 2, y1 - 5


def _write(
    canvas: np.ndarray, text: str, at: tuple[int, int], size: float, rgb: style.Rgb, weight: int = 1
) -> None:
    cv2.putText(canvas, style.plain_ascii(text), at, _FONT, size, rgb[::-1], weight, cv2.LINE_AA)


def _tag(canvas: np.ndarray, text: str, top_centre: tuple[int, int], rgb: style.Rgb) -> None:
    (width, height), _ = cv2.getTextSize(style.plain_ascii(text), _FONT, 0.42, 1)
    x = max(0, min(top_centre[0] - width // 2, canvas.shape[1] - width - 2))
    y = max(top_centre[1], height + 6)
    cv2.rectangle(canvas, (x - 2, y - height - 6), (x + width + 2, y), rgb[::-1], cv2.FILLED)
    _write(canvas, text, (x, y - 3), 0.42, _INK)


def _status_bar(canvas: np.ndarray, limit: SpeedLimit | None, light: TrafficLight | None) -> None:
    bar = canvas[-_BAR_HEIGHT:]
    bar //= 4
    width = bar.shape[1]
    if light and light.track is not None:
        width = round(width * (1 - _LIGHT_PANEL_SHARE))
        colour = style.LIGHT_COLOURS.get(light.state, style.MUTED)
        cv2.circle(bar, (width + 24, _BAR_HEIGHT // 2), 16, colour[::-1], cv2.FILLED, cv2.LINE_AA)
        _text_block(
            bar, f"light: {style.light_text(light)}", light.reason, width + 50, bar.shape[1]
        )
    if limit:
        _limit_disc(bar, limit)
        _text_block(bar, style.limit_headline(limit), limit.reason, _BAR_HEIGHT + 6, width)


def _text_block(bar: np.ndarray, headline: str, reason: str, left: int, right: int) -> None:
    _write(bar, headline, (left, 24), 0.6, style.WHITE)
    columns = max(10, int((right - left) / _CHARACTER_WIDTH))
    for row, line in enumerate(textwrap.wrap(reason, columns, max_lines=2, placeholder="...")):
        _write(bar, line, (left, 46 + 19 * row), 0.48, (215, 215, 215))


def _limit_disc(bar: np.ndarray, limit: SpeedLimit) -> None:
    middle = _BAR_HEIGHT // 2
    signed = limit.state == "limit" and "default" not in limit.sources
    ring = style.SIGN_RED if signed else style.MUTED
    cv2.circle(bar, (middle, middle), 33, ring[::-1], cv2.FILLED, cv2.LINE_AA)
    cv2.circle(bar, (middle, middle), 26, style.WHITE, cv2.FILLED, cv2.LINE_AA)
    text = {"limit": str(limit.kmh), "unlimited": "///"}.get(limit.state, "?")
    size = 0.9 if len(text) < 3 else 0.7
    (width, height), _ = cv2.getTextSize(text, _FONT, size, 2)
    _write(bar, text, (middle - width // 2, middle + height // 2), size, _INK, 2)
