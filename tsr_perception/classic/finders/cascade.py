"""A boosted cascade of Haar features (Viola and Jones), with an exit after every feature."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numba
import numpy as np
from pydantic import Field

from tsr_perception.classic import haar
from tsr_perception.classic.finders.base import Finder, Growth, strongest
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene
from tsr_perception.detection.boxes import iou

PURPOSE = "cascade"
WINDOW, OBJECT = 20, 16  # cells
BINS = 16
Shape = Literal["discs", "triangles", "tips"]  # tips: give way and priority road
SHAPES: tuple[Shape, ...] = ("discs", "triangles", "tips")
_MAX_HITS = 100_000
_BATCH = 1024  # windows, whose part of the integral image stays in the cache
_CLUSTER = 0.55
Wide = Annotated[float, Field(ge=OBJECT, le=4096)]


@dataclass(frozen=True, eq=False)
class Cascade:
    features: np.ndarray
    binning: np.ndarray  # [feature, (gain, offset)], from its response to a bin
    votes: np.ndarray  # [feature, bin]
    exits: np.ndarray  # a window is dropped once the sum of its votes is below these

    def scan(
        self, integral: np.ndarray, widths: Sequence[float], stride: float, strictness: float = 0.0
    ) -> np.ndarray:
        """The windows for objects of these widths that pass, as a finder's rows."""
        ramp = np.minimum(np.arange(1, len(self.exits) + 1) / 3, 1)  # few votes are in at first
        exits = (self.exits + strictness * ramp).astype(np.float32)
        cells = np.divide(widths, OBJECT)
        return _scan(integral, cells, float(stride), self.features, self.binning, self.votes, exits)


class HaarCascade(Finder):
    unit: Literal["haar_cascade"]
    sizes: tuple[Wide, Wide] = (18.0, 128.0)
    shapes: tuple[Shape, ...] = Field(default=SHAPES, min_length=1)
    growth: Growth = 1.24
    stride: float = Field(default=2.3, ge=1, le=8)  # in sixteenths of the object's width
    strictness: float = Field(
        default=1.0, ge=-5, le=5
    )  # added to every exit: faster, but finds less

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        cascades = models.load(PURPOSE, _cascades)
        integral = scene.integral[band.start : band.stop + 1]
        for shape in self.shapes:
            hits = cascades[shape].scan(
                integral, self.widths(self.growth), self.stride, self.strictness
            )
            yield _clusters(hits, self.keep) + np.array([0, band.start, 0, band.start, 0])


def _clusters(hits: np.ndarray, most: int) -> np.ndarray:
    """The strongest windows, each averaged with its neighbours to a finer place than the grid's."""
    leaders = strongest(hits, _CLUSTER, most)
    lag = np.minimum(hits[:, 4] - leaders[:, 4:], 0)
    weights = (iou(leaders[:, :4], hits[:, :4]) > _CLUSTER) * np.exp(lag / 4)
    leaders[:, :4] = weights @ hits[:, :4] / weights.sum(axis=1, keepdims=True)
    return leaders


def _cascades(_: dict[str, Any], arrays: Arrays) -> dict[str, Cascade]:
    cascades: dict[str, Cascade] = {}
    for shape in SHAPES:
        features = haar.checked(arrays[f"{shape}/features"], (WINDOW, WINDOW))
        binning, votes, exits = (
            arrays[f"{shape}/{name}"].astype(np.float32).reshape(len(features), *rest)
            for name, rest in (("binning", (2,)), ("votes", (BINS,)), ("exits", ()))
        )
        cascades[shape] = Cascade(features, binning, votes, exits)
    return cascades


@numba.njit(cache=True, nogil=True)
def _scan(
    integral: np.ndarray,
    cells: np.ndarray,
    stride: float,
    features: np.ndarray,
    binning: np.ndarray,
    votes: np.ndarray,
    exits: np.ndarray,
) -> np.ndarray:
    height, width, _ = integral.shape
    sums, hits, total = integral.ravel(), np.empty((_MAX_HITS, 5)), 0
    starts, scores = np.empty(_BATCH + width, np.uint64), np.empty(_BATCH + width, np.float32)
    for cell in cells[::-1]:
        side, step = int(WINDOW * cell + 0.5), stride * cell
        offsets, weights = haar.laid_out(features, cell, width)
        count, rows = 0, math.ceil((height - side) / step)
        for row in range(rows):
            for column in range(math.ceil((width - side) / step)):
                starts[count], scores[count] = 3 * (int(row * step) * width + int(column * step)), 0
                count += 1
            if count < _BATCH and row < rows - 1:
                continue
            passed = _sift(sums, starts, scores, count, offsets, weights, binning, votes, exits)
            for index in range(min(passed, _MAX_HITS - total)):
                y, x = divmod(np.int64(starts[index]) // 3, width)
                near, far = (side - OBJECT * cell) / 2, (side + OBJECT * cell) / 2
                hits[total, 0], hits[total, 1] = x + near, y + near
                hits[total, 2], hits[total, 3], hits[total, 4] = x + far, y + far, scores[index]
                total += 1
            count = 0
    return hits[:total]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _sift(
    sums: np.ndarray,
    starts: np.ndarray,
    scores: np.ndarray,
    count: int,
    offsets: np.ndarray,
    weights: np.ndarray,
    binning: np.ndarray,
    votes: np.ndarray,
    exits: np.ndarray,
) -> int:
    """Move the windows that pass to the front, and count them.

    All of them meet one feature at a time, so that the inner loops have no branches.
    """
    for step in range(len(exits)):
        a, b, c, d = offsets[step, 0], offsets[step, 1], offsets[step, 2], offsets[step, 3]
        e, f, g, h = offsets[step, 4], offsets[step, 5], offsets[step, 6], offsets[step, 7]
        gain, offset = binning[step, 0], binning[step, 1]
        of_whole, of_dark = gain * weights[step, 0], gain * weights[step, 1]
        for index in range(count):
            at = starts[index]
            whole = np.int32(sums[at + a] - sums[at + b] - sums[at + c] + sums[at + d])
            dark = np.int32(sums[at + e] - sums[at + f] - sums[at + g] + sums[at + h])
            place = np.float32(whole) * of_whole - np.float32(dark) * of_dark + offset
            scores[index] += votes[step, np.uint64(min(max(int(place), 0), BINS - 1))]
        # A loop of its own: where it stores depends on the data, which would stall the sums.
        kept, least = np.uint64(0), exits[step]
        for index in range(count):
            at, score = starts[index], scores[index]
            starts[kept], scores[kept] = at, score
            kept += np.uint64(score >= least)
        count = int(np.int64(kept))
    return count
