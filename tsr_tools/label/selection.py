"""Which crops to label next: TPCB-ADR (Nienhüser 2014), and simpler rankings to compare it with.

TPCB-ADR is track-pruned, class-biased angular diversity ranking. A crop's score is

    weight * (1 - confidence) + (1 - weight) * its smallest angle to a crop already chosen,

with the angle taken in the space of a Gaussian kernel.
"""

import heapq
import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum

import numpy as np

UNCERTAINTY_WEIGHT = 0.8


class Strategy(str, Enum):
    TPCB_ADR = "tpcb-adr"
    UNCERTAINTY = "uncertainty"
    RANDOM = "random"


@dataclass(frozen=True)
class Pool:
    """A row for each unlabelled crop."""

    confidences: np.ndarray  # of the predicted class
    is_sign: np.ndarray  # as predicted
    tracks: np.ndarray  # whole numbers
    points: np.ndarray  # scaled so that the kernel is exp(-squared distance)


@dataclass(frozen=True)
class Quotas:
    per_track: int = 3
    sign_share: float = 0.5  # of a batch, for crops predicted to be signs


def choose(
    pool: Pool, size: int, strategy: Strategy, quotas: Quotas | None, seed: int = 0
) -> list[int]:
    """Rows of the pool in the order chosen.

    What one predicted class cannot fill goes to the other. The quota per track is never lifted.
    """
    if strategy is Strategy.RANDOM:
        merits = np.random.default_rng(seed).random(len(pool.confidences))
    else:
        merits = UNCERTAINTY_WEIGHT * (1 - pool.confidences.astype(float))
    batch = _Batch(pool, merits, min(size, len(merits)), strategy is Strategy.TPCB_ADR)
    rows = list(range(len(merits)))
    if quotas is None:
        batch.fill(rows, size, [size, size])
    else:
        signs = round(quotas.sign_share * size)
        refused = batch.fill(rows, quotas.per_track, [size - signs, signs])
        batch.fill(refused, quotas.per_track, [size, size])
    return batch.rows


class _Batch:
    """A score can only fall as the batch grows, so only the leader's is ever brought up to date."""

    def __init__(self, pool: Pool, merits: np.ndarray, size: int, diverse: bool) -> None:
        self.rows: list[int] = []
        self._size, self._diverse = size, diverse
        self._merits, self._tracks = merits.tolist(), pool.tracks.tolist()
        self._classes = pool.is_sign.astype(int).tolist()
        self._per_track: Counter[int] = Counter()
        self._points = pool.points.astype(np.float32, copy=False)
        self._norms = np.einsum("ij,ij->i", self._points, self._points)
        self._chosen = np.empty((size, self._points.shape[1]), np.float32)
        self._chosen_norms = np.empty(size, np.float32)
        self._nearest = [math.inf] * len(merits)  # squared distance to the batch
        self._compared = [0] * len(merits)  # with how many of the batch

    def fill(self, rows: list[int], per_track: int, room: list[int]) -> list[int]:
        """Add from `rows`. Gives those that only the room for their class kept out."""
        heap = [(-self._score(row), row) for row in rows]
        heapq.heapify(heap)
        refused = []
        while heap and len(self.rows) < self._size:
            row = heapq.heappop(heap)[1]
            if self._per_track[self._tracks[row]] >= per_track:
                continue
            if not room[self._classes[row]]:
                refused.append(row)
            elif self._diverse and self._compared[row] < len(self.rows):
                self._compare(row)
                heapq.heappush(heap, (-self._score(row), row))
            else:
                room[self._classes[row]] -= 1
                self._add(row)
        return refused

    def _score(self, row: int) -> float:
        angle = math.acos(math.exp(-self._nearest[row]))
        return self._merits[row] + (1 - UNCERTAINTY_WEIGHT) * angle

    def _compare(self, row: int) -> None:
        new = slice(self._compared[row], len(self.rows))
        partial = self._chosen_norms[new] - 2 * (self._chosen[new] @ self._points[row])
        squared = max(float(partial.min() + self._norms[row]), 0.0)
        self._nearest[row], self._compared[row] = min(self._nearest[row], squared), new.stop

    def _add(self, row: int) -> None:
        self._chosen[len(self.rows)] = self._points[row]
        self._chosen_norms[len(self.rows)] = self._norms[row]
        self._per_track[self._tracks[row]] += 1
        self.rows.append(row)
