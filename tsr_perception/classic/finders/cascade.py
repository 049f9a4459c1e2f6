"""A boosted cascade of Haar features (Viola and Jones), with an exit after every feature."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numba
import numpy as np
from pydantic import Field

from tsr_perception.classic import haar
from tsr_perception.classic.finders.base import Finder, Growth, squares, strongest
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene
from tsr_perception.detection.boxes import iou

PURPOSE = "cascade"
WINDOW, OBJECT = 20, 16  # cells
BINS = 16
Shape = Literal["discs", "triangles", "tips"]  # tips: give way and priority road
SHAPES: tuple[Shape, ...] = ("discs", "triangles", "tips")
_MAX_HITS = 20_000  # of one size
_CLUSTER = 0.55
Wide = Annotated[float, Field(ge=OBJECT, le=4096)]


@dataclass(frozen=True, eq=False)
class Cascade:
    features: np.ndarray
    binning: np.ndarray  # [feature, (gain, offset)], from its response to a bin
    votes: np.ndarray  # [feature, bin]
    exits: np.ndarray  # a window is dropped once the sum of its votes is below these

    def scan(
        self, integral: np.ndarray, width: float, stride: float, strictness: float = 0.0
    ) -> np.ndarray:
        """The windows for objects of this width that pass, as a finder's rows."""
        cell = width / OBJECT
        side = int(WINDOW * cell + 0.5)
        xs, ys = (np.arange(0, n - side, stride * cell).astype(int) for n in integral.shape[1::-1])
        layout = haar.laid_out(self.features, cell, integral.shape[1])
        starts = (3 * xs).astype(np.uint64), (3 * integral.shape[1] * ys).astype(np.uint64)
        exits = self.exits + np.float32(strictness)
        exits[:2] -= strictness * np.array([2 / 3, 1 / 3])[: len(exits)]  # few votes are in yet
        at, scores = _sift(integral.ravel(), *starts, *layout, self.binning, self.votes, exits)
        y, x = np.divmod(at.astype(int) // 3, integral.shape[1])
        return squares(x + side / 2, y + side / 2, width, scores)


class HaarCascade(Finder):
    unit: Literal["haar_cascade"]
    sizes: tuple[Wide, Wide] = (18.0, 128.0)
    shapes: tuple[Shape, ...] = Field(SHAPES, min_length=1)
    growth: Growth = 1.24
    stride: float = Field(2.3, ge=1, le=8)  # in sixteenths of the object's width
    strictness: float = Field(1.0, ge=-5, le=5)  # added to every exit: faster, but finds less

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        cascades = models.load(PURPOSE, _cascades)
        integral = scene.integral[band.start : band.stop + 1]
        for shape in self.shapes:
            scan, widths = cascades[shape].scan, self.widths(self.growth)
            hits = np.vstack([scan(integral, w, self.stride, self.strictness) for w in widths])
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


@numba.njit(cache=True, nogil=True, fastmath=True)
def _sift(
    sums: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
    offsets: np.ndarray,
    weights: np.ndarray,
    binning: np.ndarray,
    votes: np.ndarray,
    exits: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A row of windows meets one feature at a time, so that the inner loops have no branches."""
    hits, hit_scores, total = np.empty(_MAX_HITS, np.uint64), np.empty(_MAX_HITS, np.float32), 0
    alive, scores = np.empty(len(columns), np.uint64), np.empty(len(columns), np.float32)
    for row in rows:
        count = len(columns)
        for index in range(count):
            alive[index], scores[index] = row + columns[index], 0
        for step in range(len(exits)):
            a, b, c, d = offsets[step, 0], offsets[step, 1], offsets[step, 2], offsets[step, 3]
            e, f, g, h = offsets[step, 4], offsets[step, 5], offsets[step, 6], offsets[step, 7]
            gain, offset = binning[step, 0], binning[step, 1]
            of_whole, of_dark = gain * weights[step, 0], gain * weights[step, 1]
            for index in range(count):
                at = alive[index]
                whole = np.int32(sums[at + a] - sums[at + b] - sums[at + c] + sums[at + d])
                dark = np.int32(sums[at + e] - sums[at + f] - sums[at + g] + sums[at + h])
                place = np.float32(whole) * of_whole - np.float32(dark) * of_dark + offset
                scores[index] += votes[step, np.uint64(min(max(int(place), 0), BINS - 1))]
            # A loop of its own: where it stores depends on the data, which would stall the sums.
            kept, least = np.uint64(0), exits[step]
            for index in range(count):
                at, score = alive[index], scores[index]
                alive[kept], scores[kept] = at, score
                kept += np.uint64(score >= least)
            count = np.int64(kept)
            if count == 0:
                break
        for index in range(min(count, _MAX_HITS - total)):
            hits[total], hit_scores[total] = alive[index], scores[index]
            total += 1
    return hits[:total], hit_scores[:total]
