"""Puts a face into a street: worn, tilted, on its pole and among its neighbours."""

from collections.abc import Sequence

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_tools.training.signs.chance import any_colour, between, pick

SCENE_SIDE = 88
_FACE_SIDE = 72
_RIM = 4
_GRID = np.dstack(np.meshgrid(*[np.linspace(-1, 1, _FACE_SIDE + 2 * _RIM, dtype=np.float32)] * 2))
_RADIUS = np.linalg.norm(_GRID, axis=2, keepdims=True)
_INNER_ZOOM = _GRID * np.clip(1 - _RADIUS / 0.8, 0, 1) * _FACE_SIDE / 2
_PIXELS = (_GRID + 1) * (len(_GRID) - 1) / 2
_DARKER = (255 * np.linspace(0, 1, 256) ** 1.8).astype(np.uint8)  # old signs have black for grey
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)


def prepared(face: np.ndarray) -> np.ndarray:
    """A face squeezed into a square, with room for a rim."""
    small = cv2.resize(face, (2 * _FACE_SIDE,) * 2, interpolation=cv2.INTER_LINEAR)
    small = cv2.resize(small, (_FACE_SIDE,) * 2, interpolation=cv2.INTER_AREA)
    return cv2.copyMakeBorder(small, *[_RIM] * 4, cv2.BORDER_CONSTANT, value=(255, 255, 255, 0))


def worn(rng: np.random.Generator, face: np.ndarray) -> np.ndarray:
    """Another make and age of a prepared face: other proportions, paint and rim, and dirt."""
    wobble = rng.standard_normal((pick(rng, (4, 6, 9)),) * 2 + (2,), np.float32)
    wobble = cv2.resize(wobble * between(rng, 0, 0.9), face.shape[:2])
    places = _PIXELS + wobble + _INNER_ZOOM * between(rng, -0.15, 0.3)
    face = cv2.remap(face, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    if rng.random() < 0.4:
        other_weight = pick(rng, (cv2.erode, cv2.dilate, cv2.dilate))(face, None)
        share = between(rng, 0, 0.6)
        face = cv2.addWeighted(face, 1 - share, other_weight, share, 0)
    alpha = face[..., 3].copy()
    if rng.random() < 0.5:
        alpha = cv2.dilate(alpha, None, iterations=pick(rng, (1, 2, 3)))
    colours = _repainted(rng, cv2.cvtColor(face, cv2.COLOR_BGRA2BGR))
    for _ in range(pick(rng, (0, 0, 0, 0, 0, 0, 1, 1, 3))):  # stickers and dirt
        centre, axes = rng.integers(12, 68, 2).tolist(), rng.integers(1, 6, 2).tolist()
        colour = any_colour(rng) if rng.random() < 0.3 else (between(rng, 20, 255),) * 3
        cv2.ellipse(colours, centre, axes, between(rng, 0, 180), 0, 360, colour, -1)
    if rng.random() < 0.05:  # graffiti
        scrawl = rng.integers(18, 62, (pick(rng, (3, 4, 6)), 2)).astype(np.int32)
        cv2.polylines(colours, [scrawl], False, (pick(rng, (20, 90, 240)),) * 3, 1, cv2.LINE_AA)
    return cv2.merge([colours, alpha])


def _repainted(rng: np.random.Generator, colours: np.ndarray) -> np.ndarray:
    """Shift and fade the paints, and keep white white."""
    if rng.random() < 0.3:
        colours = cv2.LUT(colours, _DARKER)
    mix = np.eye(3) + rng.normal(0, 0.07, (3, 3))
    mix += (1 / 3 - mix) * (between(rng, -0.5, 0.25) + 0.5 * rng.random() ** 5)
    mix += (1 - mix.sum(axis=1, keepdims=True)) / 3
    bleach = 0.35 * rng.random() ** 3
    return cv2.transform(colours, np.hstack([mix * (1 - bleach), np.full((3, 1), 255 * bleach)]))


def mounted(
    rng: np.random.Generator,
    face: np.ndarray,
    background: np.ndarray,
    neighbours: Sequence[np.ndarray] = (),
    pole: bool = True,
) -> tuple[np.ndarray, np.ndarray, Box]:
    """The scene, the mask of everything mounted in it, and the face's box."""
    size = SCENE_SIDE * pick(rng, (0.76, 0.72, 0.66, 0.56))
    corners = (_CORNERS - 0.5) * size + rng.normal(0, 0.018 * size, (4, 2))
    turn, slant = rng.normal(0, pick(rng, (0.03, 0.03, 0.1)), 2) * (1, 1.3)
    corners = corners @ np.array([(1, turn + slant), (-turn, 1)]) + SCENE_SIDE / 2
    layer = np.zeros((SCENE_SIDE, SCENE_SIDE, 4), np.uint8)
    if pole and rng.random() < 0.7:
        x, top = SCENE_SIDE // 2, pick(rng, (0, SCENE_SIDE // 2))
        grey = (between(rng, 40, 200),) * 3
        cv2.line(layer, (x, top), (x, SCENE_SIDE), (*grey, 255), int(between(rng, 3, 9)))
    for neighbour, side in zip(neighbours, (1, -1), strict=False):
        height = between(rng, 0.5, 1.1)
        shift = (0, side * size * ((1 + height) / 2 + between(rng, 0, 0.1)))
        scaled = (corners - SCENE_SIDE / 2) * (between(rng, 0.8, 1.3), height) + SCENE_SIDE / 2
        extra = _warped(neighbour, scaled + shift)
        cv2.copyTo(extra, extra[..., 3] // 128, layer)
    front = _warped(face, corners)
    x, y, width, height = cv2.boundingRect(front[..., 3] // 128)
    scene = _over(front, _over(layer, background))
    return scene, cv2.max(front[..., 3], layer[..., 3]), (x, y, x + width, y + height)


def _warped(face: np.ndarray, corners: np.ndarray) -> np.ndarray:
    matrix = cv2.getPerspectiveTransform(_CORNERS * _FACE_SIDE + _RIM, corners.astype(np.float32))
    return cv2.warpPerspective(face, matrix, (SCENE_SIDE,) * 2, borderValue=(200, 200, 200, 0))


def _over(layer: np.ndarray, ground: np.ndarray) -> np.ndarray:
    cover = layer[..., 3].astype(np.float32) / 255
    return cv2.blendLinear(cv2.cvtColor(layer, cv2.COLOR_BGRA2BGR), ground, cover, 1 - cover)


def covered(rng: np.random.Generator, scene: np.ndarray) -> None:
    """Leaves, a branch or snow in front of the scene."""
    colour = pick(rng, ((30, 60, 40), (25, 30, 35), (50, 110, 90), (235, 230, 225)))
    start = rng.uniform(0.1, 0.9, 2) * len(scene)
    if rng.random() < 0.4:
        end = rng.uniform(-0.5, 1.5, 2) * len(scene)
        cv2.line(scene, start.astype(int), end.astype(int), colour, pick(rng, (1, 2, 3)))
        return
    for leaf in rng.normal(start, 6, (int(between(rng, 3, 14)), 2)).astype(int).tolist():
        cv2.circle(scene, leaf, pick(rng, (1, 2, 3)), colour, -1)
