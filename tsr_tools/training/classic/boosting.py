"""Real AdaBoost over binned Haar responses, grown into a cascade stage by stage."""

import cv2
import numba
import numpy as np

from tsr_perception.classic import haar
from tsr_perception.classic.finders.cascade import BINS, WINDOW, Cascade

_POOL, _TRIED = 3000, 1000  # features in all, and in each round
_CHUNK = 128
_LEARNING_RATE = 0.6
_EARLY, _EARLY_LOSS, _LATE_LOSS = 12, 0.002, 0.0002  # shares of the positives lost at an exit
_SLACK = 0.01  # per feature, since unseen signs score lower than those trained on


class Booster:
    def __init__(self, positives: np.ndarray, rng: np.random.Generator) -> None:
        """`positives` are windows of a scene's channels."""
        self._rng = rng
        window = WINDOW, WINDOW
        channels = rng.choice(3, _POOL, p=(0.5, 0.3, 0.2))
        self._pool = np.stack([haar.random_feature(rng, window, each) for each in channels])
        responses = window_responses(positives, self._pool)
        low, high = np.percentile(responses[:, :: 1 + len(positives) // 500], (2, 98), axis=1)
        low, high = np.minimum(low, -6), np.maximum(high, 6)
        self._binning = (
            np.column_stack([np.ones(_POOL), -low]) * (BINS / (high - low))[:, None]
        ).astype("f4")
        self._bins = [self._binned(responses), np.zeros((_POOL, 0), np.uint8)]
        self._scores = [np.zeros(len(positives)), np.zeros(0)]
        self._chosen: list[int] = []
        self._votes: list[np.ndarray] = []
        self._exits: list[float] = []

    @property
    def cascade(self) -> Cascade:
        votes, exits = np.array(self._votes, "f4").reshape(-1, BINS), np.array(self._exits, "f4")
        return Cascade(self._pool[self._chosen], self._binning[self._chosen], votes, exits)

    def add_negatives(self, windows: np.ndarray, most: int) -> None:
        """Of the earlier ones, the hardest stay."""
        bins = self._binned(window_responses(windows, self._pool))
        scores = np.zeros(len(windows))
        for feature, votes in zip(self._chosen, self._votes, strict=True):
            scores += votes[bins[feature]]
        old = np.argsort(-self._scores[1], kind="stable")[: max(most - len(windows), 0)]
        self._bins[1] = np.ascontiguousarray(np.hstack([self._bins[1][:, old], bins]))
        self._scores[1] = np.concatenate([self._scores[1][old], scores])

    def grow(self, length: int) -> None:
        while len(self._chosen) < length:
            tried = self._rng.choice(_POOL, _TRIED, replace=False)
            signs, others = (
                _histograms(bins, tried, _weights(scores * side))
                for bins, scores, side in zip(self._bins, self._scores, (1, -1), strict=True)
            )
            best = int(np.sqrt(signs * others).sum(axis=1).argmin())
            votes = _LEARNING_RATE * 0.5 * np.log((signs[best] + 2e-3) / (others[best] + 2e-3))
            for bins, scores in zip(self._bins, self._scores, strict=True):
                scores += votes[bins[tried[best]]]
            self._chosen.append(int(tried[best]))
            self._votes.append(votes)
            self._add_exit()

    def _add_exit(self) -> None:
        count, scores = len(self._chosen), self._scores[0]
        least = np.quantile(scores, _EARLY_LOSS if count <= _EARLY else _LATE_LOSS)
        self._exits.append(float(least) - _SLACK * count - 1e-4)
        kept = scores >= least
        self._bins[0], self._scores[0] = self._bins[0].compress(kept, axis=1), scores[kept]

    def _binned(self, responses: np.ndarray) -> np.ndarray:
        places = responses * self._binning[:, :1] + self._binning[:, 1:]
        return places.clip(0, BINS - 1).astype(np.uint8)


def window_responses(windows: np.ndarray, features: np.ndarray) -> np.ndarray:
    """[feature, window], for windows of three channels at one pixel per cell."""
    parts = [np.zeros((len(features), 0), np.float32)]
    for start in range(0, len(windows), _CHUNK):  # so that the integral image stays in the cache
        integral, corners = stacked(windows[start : start + _CHUNK])
        parts.append(haar.responses(integral, features, corners))
    return np.hstack(parts)


def stacked(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integral image of windows laid below each other, and their corners in it."""
    count, height, width, _ = windows.shape
    corners = np.column_stack([np.zeros(count, int), height * np.arange(count)])
    return cv2.integral(windows.reshape(-1, width, 3)), corners


def _weights(margins: np.ndarray) -> np.ndarray:
    weights = np.exp(margins.min() - margins)
    weights = np.minimum(weights, 100 * weights.mean())  # a wrong label must not take over
    return (weights / weights.sum()).astype(np.float32)


@numba.njit(cache=True, nogil=True)
def _histograms(bins: np.ndarray, features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    # Four tallies in turn, so that an addition need not wait for the one before it.
    tallies = np.zeros((len(features), 4, BINS), np.float32)
    for index in range(len(features)):
        row, own = bins[features[index]], tallies[index]
        for sample in range(len(weights)):
            own[sample & 3, row[sample]] += weights[sample]
    return tallies[:, 0] + tallies[:, 1] + tallies[:, 2] + tallies[:, 3]
