"""A one-against-one SVM with a Gaussian kernel, and probabilities by pairwise coupling."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_LEAST = 1e-5


@dataclass(frozen=True, eq=False)
class Svm:
    vectors: np.ndarray  # the support vectors, sorted by class
    counts: np.ndarray  # of the support vectors of each class
    weights: np.ndarray  # [vector, class]: its weight in the contest with that class
    biases: np.ndarray  # [class, rival], antisymmetric
    gamma: float
    slope: float  # of the sigmoid from a decision value to a pairwise probability

    def decisions(self, points: np.ndarray) -> np.ndarray:
        """[point, class, rival], positive where the class wins."""
        kernel = points @ self._scaled_vectors
        kernel -= self._vector_norms
        kernel -= np.float32(self.gamma) * (points**2).sum(axis=1, keepdims=True)
        np.exp(np.clip(kernel, -60, 0, out=kernel), out=kernel)  # denormal numbers are slow
        support = np.stack([kernel[:, own] @ self.weights[own] for own in self._classes], axis=1)
        return support - support.transpose(0, 2, 1) + self.biases

    def probabilities(self, points: np.ndarray) -> np.ndarray:
        return coupled(sigmoid(self.slope * self.decisions(points)))

    @cached_property
    def _scaled_vectors(self) -> np.ndarray:
        return np.ascontiguousarray(np.float32(2 * self.gamma) * self.vectors.T)

    @cached_property
    def _vector_norms(self) -> np.ndarray:
        return np.float32(self.gamma) * (self.vectors**2).sum(axis=1)

    @cached_property
    def _classes(self) -> list[slice]:
        ends = np.cumsum(self.counts).tolist()
        return list(map(slice, [0, *ends], ends))


def sigmoid(values: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def coupled(pairwise: np.ndarray) -> np.ndarray:
    """The p that minimises ΣΣ(r_ji p_i − r_ij p_j)² with Σp = 1, for each matrix r."""
    count, classes, _ = pairwise.shape
    diagonal = np.arange(classes)
    wins = np.clip(pairwise.astype(np.float64), _LEAST, 1 - _LEAST)
    wins[:, diagonal, diagonal] = 0
    system = -wins * wins.transpose(0, 2, 1)
    system[:, diagonal, diagonal] = (wins**2).sum(axis=1)
    # Adding (Σp)² keeps the minimum, and makes the system regular when the contests agree.
    solution = np.linalg.solve(system + 1, np.ones((count, classes, 1)))[..., 0].clip(0)
    return solution / solution.sum(axis=1, keepdims=True)
