"""What the network should answer for a scene, and the loss against it."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from tsr_common.records import Box
from tsr_tools.training.detector.frames import KINDS, ROAD_USERS, Label
from tsr_tools.training.detector.network import BOX_UNIT, FINE, LEVELS, Level
from tsr_tools.training.detector.scenes import SIZE, Scene

# Longer sides in pixels. Between the two, both levels learn an object.
COARSE_FROM, FINE_UP_TO = 52, 72
MIN_SIDE = {"vehicle": 18, "pedestrian": 26, "cyclist": 26, "board": 22, "light": 10}
DEFAULT_MIN_SIDE = 12
SPECK = 8  # anything smaller is background
MIN_VISIBLE = 0.6
BOX_WEIGHT = 2.5
BACKGROUND_WEIGHT = 1.5  # scenes hold far more objects than roads do
ROAD_USER_WEIGHT = 0.6  # signs and lights come first


class Targets:
    """The targets of one level for a batch."""

    def __init__(self, level: Level, scenes: Sequence[Scene]) -> None:
        self.level = level
        grid = (len(scenes), SIZE // level.stride, SIZE // level.stride)
        self.centre = np.zeros((*grid, level.kind_count), np.float32)  # weight as an object
        self.background = np.empty_like(self.centre)  # weight as background
        self.box = np.zeros((*grid, 4), np.float32)
        self.box_weight = np.zeros(grid, np.float32)
        self._cells = np.arange(grid[1], dtype=np.float32) + 0.5
        for index, scene in enumerate(scenes):
            self.background[index] = [scene.trust.get(k, 0) for k in KINDS[: level.kind_count]]
            for label in scene.labels:
                if label.kind in KINDS[: level.kind_count]:
                    self._add(index, label)
        for weights in (self.centre, self.background):
            weights[..., FINE.kind_count :] *= ROAD_USER_WEIGHT

    def _add(self, index: int, label: Label) -> None:
        x1, y1, x2, y2 = label.box
        box = (max(x1, 0), max(y1, 0), min(x2, SIZE), min(y2, SIZE))
        width, height = box[2] - box[0], box[3] - box[1]
        if width <= 1 or height <= 1:
            return
        visible = width * height / ((x2 - x1) * (y2 - y1))
        needed = MIN_VISIBLE / 2 if label.kind in ROAD_USERS else MIN_VISIBLE
        kind = KINDS.index(label.kind)
        if not label.sure or visible < needed:
            self._ignore(index, kind, box)
        elif max(width, height) < SPECK:
            return
        elif self._takes(label.kind, max(width, height)):
            self._add_object(index, kind, box)
        elif self.level is not FINE or max(width, height) < 1.4 * FINE_UP_TO:
            self._ignore(index, kind, box)

    def _takes(self, kind: str, side: float) -> bool:
        if side < MIN_SIDE.get(kind, DEFAULT_MIN_SIDE):
            return False
        if self.level is FINE:
            return side <= FINE_UP_TO
        return kind in ROAD_USERS or side >= COARSE_FROM

    def _ignore(self, index: int, kind: int, box: Box) -> None:
        x1, y1, x2, y2 = (side / self.level.stride for side in box)
        self.background[index, int(y1) : math.ceil(y2), int(x1) : math.ceil(x2), kind] = 0

    def _add_object(self, index: int, kind: int, box: Box) -> None:
        x1, y1, x2, y2 = (side / self.level.stride for side in box)
        width, height = x2 - x1, y2 - y1
        dx, dy = (x1 + x2) / 2 - self._cells, (y1 + y2) / 2 - self._cells
        along_x = np.exp(-0.5 * (dx / max(0.55, width / 6)) ** 2)
        along_y = np.exp(-0.5 * (dy / max(0.55, height / 6)) ** 2)
        bell = np.outer(along_y / along_y.max(), along_x / along_x.max())
        core = bell > 0.8
        self.centre[index, core, kind] = 1 / math.sqrt(core.sum())
        self.background[index, ..., kind] *= np.where(core, 0, (1 - bell) ** 3)
        rows, columns = np.nonzero(bell > 0.3)
        weights = bell[rows, columns] / bell[rows, columns].sum()
        ours = weights > self.box_weight[index, rows, columns]  # small objects win shared cells
        rows, columns = rows[ours], columns[ours]
        importance = ROAD_USER_WEIGHT if KINDS[kind] in ROAD_USERS else 1
        self.box_weight[index, rows, columns] = importance * weights[ours]
        self.box[index, rows, columns, 0] = dx[columns]
        self.box[index, rows, columns, 1] = dy[rows]
        self.box[index, rows, columns, 2:] = math.log(width / BOX_UNIT), math.log(height / BOX_UNIT)


def detection_loss(outputs: Sequence[torch.Tensor], scenes: Sequence[Scene]) -> torch.Tensor:
    """Focal loss on the centres and L1 on the boxes, per scene."""
    total = torch.zeros(())
    for level, logits, boxes in zip(LEVELS, outputs[::2], outputs[1::2], strict=True):
        targets = Targets(level, scenes)
        total = total + _heat_loss(logits.float(), targets) + _box_loss(boxes.float(), targets)
    return total / (4 * len(scenes))


def _heat_loss(logits: torch.Tensor, targets: Targets) -> torch.Tensor:
    heat, surprise = logits.sigmoid(), functional.softplus(logits)
    missed = torch.from_numpy(targets.centre) * (1 - heat) * (surprise - logits)
    imagined = torch.from_numpy(targets.background) * heat * heat * surprise
    return (missed + BACKGROUND_WEIGHT * imagined).sum()


def _box_loss(boxes: torch.Tensor, targets: Targets) -> torch.Tensor:
    cells = np.nonzero(targets.box_weight)
    truth = targets.box[cells]
    # An offset counts relative to the object's size, as it does for the overlap.
    per_side = np.minimum(1.0, 1.5 / (BOX_UNIT * np.exp(truth[:, 2:])))
    weights = np.hstack([per_side, np.ones_like(per_side)]) * targets.box_weight[cells][:, None]
    errors = (boxes[tuple(map(torch.from_numpy, cells))] - torch.from_numpy(truth)).abs()
    return BOX_WEIGHT * (errors * torch.from_numpy(weights)).sum()
