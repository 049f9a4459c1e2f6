"""Linear discriminant analysis of two classes that can exchange a feature cheaply (Salmen)."""

import copy

import numpy as np

RIDGE = 1e-3  # on the covariance's diagonal, so that two equal features do no harm


class IncrementalLda:
    def __init__(self, values: np.ndarray, positive: np.ndarray, ridge: float = RIDGE) -> None:
        """`values` is [feature, sample]; `positive` tells each sample's class."""
        self._ridge = ridge
        self._members = np.stack([positive, ~positive]).astype(np.float64)
        self._averaging = self._members.T / self._members.sum(axis=1)
        self._freedom = len(positive) - 2
        self.means = values @ self._averaging  # [feature, class]
        self._centred = values - self.means @ self._members
        self.covariance = self._centred @ self._centred.T / self._freedom
        self.covariance[np.diag_indices(len(values))] += ridge
        self.inverse = np.linalg.inv(self.covariance)

    def copy(self) -> "IncrementalLda":
        twin = copy.copy(self)
        for name in ("means", "_centred", "covariance", "inverse"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def replace(self, feature: int, values: np.ndarray) -> None:
        """One row and column of the covariance change: a Woodbury update of rank two."""
        self.means[feature] = values @ self._averaging
        self._centred[feature] = values - self.means[feature] @ self._members
        column = self._centred @ self._centred[feature] / self._freedom
        column[feature] += self._ridge
        change = column - self.covariance[feature]
        self.covariance[feature] = self.covariance[:, feature] = column
        # The change is g·eᵀ + e·gᵀ, once g's own entry is halved.
        change[feature] /= 2
        sides = np.stack([self.inverse @ change, self.inverse[feature]])
        mixed = 1 + sides[0, feature]
        core = np.array([[change @ sides[0], mixed], [mixed, sides[1, feature]]])
        self.inverse -= sides.T @ (np.linalg.inv(core) @ sides)

    def discriminant(self) -> tuple[np.ndarray, float]:
        """Weights and bias of the log odds of the positive class, for equal priors."""
        weights = self.inverse @ (self.means[:, 0] - self.means[:, 1])
        return weights, float(-weights @ self.means.mean(axis=1))

    def accuracy_of(self, weights: np.ndarray, bias: float) -> float:
        """Of any discriminant on these samples, as the mean of the two classes' rates."""
        scores = weights @ self._centred + weights @ self.means @ self._members + bias
        accepted = (scores > 0) @ self._averaging
        return float(accepted[0] + 1 - accepted[1]) / 2
