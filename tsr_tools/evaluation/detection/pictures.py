"""Pictures of detections and of errors."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from tsr_common.images import read_image
from tsr_common.records import UNKNOWN, Box, Detection
from tsr_tools.evaluation.detection.matching import Outcome

_TILE, _CAPTION, _COLUMNS, _MAX_TILES = 150, 34, 8, 96
_GREEN, _RED, _WHITE = (80, 220, 80), (80, 80, 255), (255, 255, 255)


def write_annotated(
    image: np.ndarray, detections: Sequence[Detection], folder: Path, stem: str
) -> None:
    """Write a copy with boxes, under a name that no file in the folder has yet."""
    canvas = image.copy()
    for each in detections:
        _outline(canvas, each.box, _GREEN)
        name = each.kind if each.label == UNKNOWN else each.label
        corner = (round(each.box[0]), max(12, round(each.box[1]) - 4))
        _write(canvas, f"{name} {each.score:.2f}", corner, _WHITE)
    folder.mkdir(parents=True, exist_ok=True)
    names = (f"{stem}_detections{f'_{n}' if n > 1 else ''}.jpg" for n in itertools.count(1))
    _save(canvas, next(folder / name for name in names if not (folder / name).exists()))


def write_error_sheet(outcomes: Sequence[Outcome], min_score: float, path: Path) -> None:
    """False alarms in red by falling score, then misses in green."""
    false = sorted((o for o in outcomes if not o.truth), key=lambda o: -o.score)
    errors = [o for o in false if o.score >= min_score]
    errors += [o for o in outcomes if o.truth and o.score < min_score]
    tiles = [_tile(error) for error in errors[:_MAX_TILES]]
    blank = np.zeros((_TILE + _CAPTION, _TILE, 3), np.uint8)
    tiles += [blank] * (-len(tiles) % _COLUMNS if tiles else _COLUMNS)
    rows = [np.hstack(tiles[start : start + _COLUMNS]) for start in range(0, len(tiles), _COLUMNS)]
    _save(np.vstack(rows), path)


def _tile(error: Outcome) -> np.ndarray:
    x1, y1, x2, y2 = error.box
    zoom = _TILE / (2 * max(x2 - x1, y2 - y1, 12))
    shift = _TILE / 2 - zoom * np.array([x1 + x2, y1 + y2]) / 2
    mapping = np.column_stack([zoom * np.eye(2), shift + (zoom - 1) / 2])
    tile = cv2.warpAffine(read_image(error.file), mapping, (_TILE, _TILE))
    colour = _GREEN if error.truth else _RED
    _outline(tile, tuple(np.multiply(error.box, zoom) + np.tile(shift, 2)), colour)
    tile = cv2.copyMakeBorder(tile, 0, _CAPTION, 0, 0, cv2.BORDER_CONSTANT)
    verdict = f"missed {error.truth.label}" if error.truth else ""
    if error.detection:
        verdict = f"{verdict or error.detection.label} {error.score:.2f}"
    _write(tile, verdict, (2, _TILE + 13), colour)
    _write(tile, f"{error.file.stem[-12:]} {max(x2 - x1, y2 - y1):.0f}px", (2, _TILE + 28), _WHITE)
    return tile


def _outline(image: np.ndarray, box: Box, colour: tuple[int, int, int]) -> None:
    x1, y1, x2, y2 = (round(side) for side in box)
    cv2.rectangle(image, (x1 - 1, y1 - 1), (x2, y2), colour)


def _write(
    image: np.ndarray, text: str, corner: tuple[int, int], colour: tuple[int, int, int]
) -> None:
    for ink, thickness in (((0, 0, 0), 3), (colour, 1)):
        cv2.putText(
            image, text, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.42, ink, thickness, cv2.LINE_AA
        )


def _save(image: np.ndarray, path: Path) -> None:
    path.write_bytes(cv2.imencode(path.suffix, image)[1].tobytes())
