"""Run the centre heat-map network and turn its maps into candidates."""

from collections.abc import Mapping
from pathlib import Path

import cv2
import numpy as np

from tsr_perception.detection.boxes import iou
from tsr_perception.detection.recogniser import Candidate
from tsr_perception.onnx_model import CPU, MODELS, load_model

PURPOSE = "detector"
SHIPPED_MODEL = MODELS / "detector.onnx"
MIN_STRENGTH = 0.25
MAX_CELLS = 600  # with MAX_CANDIDATES, bounds the time that any picture can take
MAX_CANDIDATES = 100
MIN_SIDE = 3.0

_SAME_OBJECT = 0.35  # overlap from which the weaker box goes
_VOTES_FROM = 0.55  # overlap from which it still helps to place the stronger
_SPARE_ROWS = 0.025  # of a road picture show only road, and cost more to pad than to leave out
_KIND_SPACING = 1e5  # moves the kinds apart, so that boxes of different kinds never overlap
_THOROUGH_SCALE = 1.3
_CLOSE_UP_SCALE, _CLOSE_UP_FROM = 0.25, 200


class HeatMapDetector:
    def __init__(self, model: Path | None = None, threads: int = 1, provider: str = CPU) -> None:
        self.model = load_model(model or SHIPPED_MODEL, threads, provider, PURPOSE)
        self._layout = self.model.metadata

    def find(
        self,
        image: np.ndarray,
        scale: float = 1.0,
        min_strength: float | Mapping[str, float] = MIN_STRENGTH,
        close_ups: bool = False,
        thorough: bool = False,
    ) -> list[Candidate]:
        """Search the image at `scale`.

        `close_ups` adds a search for objects too large for that. `thorough` adds one for signs
        in the enlarged mirror image, where the network errs in other places.
        """
        kinds = self._layout["kinds"]
        if not isinstance(min_strength, Mapping):
            min_strength = dict.fromkeys(kinds, min_strength)
        least = np.array([min_strength.get(kind, MIN_STRENGTH) for kind in kinds])
        min_logits = np.log(least / (1 - least))
        cells = self._cells(image, scale, min_logits, trim=not close_ups)
        if close_ups:
            more = self._cells(image, scale * _CLOSE_UP_SCALE, min_logits)
            large = (more[:, 2:4] - more[:, :2]).max(axis=1) * scale >= _CLOSE_UP_FROM
            cells = np.vstack([cells, more[large]])
        height, width = image.shape[:2]
        if thorough:
            more = self._cells(cv2.flip(image, 1), scale * _THOROUGH_SCALE, min_logits)
            more[:, [2, 0]] = width - more[:, [0, 2]]
            cells = np.vstack([cells, more[more[:, 5] == kinds.index("sign")]])
        cells[:, :4] = cells[:, :4].clip(0, (width, height, width, height))
        cells = cells[(cells[:, 2:4] - cells[:, :2]).min(axis=1) >= MIN_SIDE]
        return [
            Candidate(kinds[int(kind)], (x1, y1, x2, y2), strength)
            for x1, y1, x2, y2, strength, kind in _merge(cells).tolist()
        ]

    def _cells(
        self, image: np.ndarray, scale: float, min_logits: np.ndarray, trim: bool = False
    ) -> np.ndarray:
        """A row (x1, y1, x2, y2, strength, kind) for each cell that is warm enough."""
        resized = image if scale == 1 else _resized(image, scale)
        odd_rows = len(resized) % self._layout["multiple"]
        spare = odd_rows if trim and odd_rows <= _SPARE_ROWS * len(resized) else 0
        maps = self.model.run(self._folded(resized[: len(resized) - spare]))
        levels = zip(self._layout["strides"], maps[::2], maps[1::2], strict=True)
        cells = np.vstack(
            [self._decode(heat[0], boxes[0], stride, min_logits) for stride, heat, boxes in levels]
        )
        cells[:, 0:4:2] *= image.shape[1] / resized.shape[1]
        cells[:, 1:4:2] *= image.shape[0] / resized.shape[0]
        return cells

    def _folded(self, image: np.ndarray) -> np.ndarray:
        """Padded to whole cells, with neighbouring pixels read as channels."""
        below, beside = (-side % self._layout["multiple"] for side in image.shape[:2])
        if below or beside:
            image = cv2.copyMakeBorder(image, 0, below, 0, beside, cv2.BORDER_REPLICATE)
        return np.ascontiguousarray(image).reshape(1, len(image), -1, 3 * self._layout["patch"])

    def _decode(
        self, heat: np.ndarray, boxes: np.ndarray, stride: int, min_logits: np.ndarray
    ) -> np.ndarray:
        logits = heat.reshape(-1)
        warm = np.flatnonzero(logits > float(min_logits.min()))
        warm = warm[logits[warm] > min_logits[warm % heat.shape[2]]]
        warm = warm[np.argsort(-logits[warm], kind="stable")[:MAX_CELLS]]
        rows, columns, kinds = np.unravel_index(warm, heat.shape)
        shapes = boxes[rows, columns]
        centres = (np.column_stack([columns, rows]) + 0.5 + shapes[:, :2]) * stride
        halves = np.exp(shapes[:, 2:]) * (self._layout["box_unit"] * stride / 2)
        strengths = 1 / (1 + np.exp(-logits[warm]))
        return np.column_stack([centres - halves, centres + halves, strengths, kinds])


def _resized(image: np.ndarray, scale: float) -> np.ndarray:
    height, width = (max(1, round(side * scale)) for side in image.shape[:2])
    # Averaging is several times slower, and only needed once interpolation skips pixels.
    method = cv2.INTER_LINEAR if scale >= 0.5 else cv2.INTER_AREA
    return cv2.resize(image, (width, height), interpolation=method)


def _merge(cells: np.ndarray) -> np.ndarray:
    """Keep the strongest cell of each object, with the mean box of the cells that agree."""
    if not len(cells):
        return cells
    spread = cells[:, :4] + cells[:, 5:] * _KIND_SPACING
    rectangles = np.column_stack([spread[:, :2], spread[:, 2:] - spread[:, :2]])
    kept = cv2.dnn.NMSBoxes(rectangles, cells[:, 4], 0.0, _SAME_OBJECT)
    kept = np.reshape(kept, -1)[:MAX_CANDIDATES]
    votes = (iou(spread[kept], spread) > _VOTES_FROM) * cells[:, 4] ** 2
    boxes = votes @ cells[:, :4] / votes.sum(axis=1, keepdims=True)
    return np.column_stack([boxes, cells[kept, 4:]])
