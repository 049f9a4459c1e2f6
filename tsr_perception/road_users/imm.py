"""Interacting multiple models for all tracks at once, with several weighted measurements each.

Given one certain measurement this is filterpy's IMMEstimator, and a test holds it to that. That
class knows no association weights, and takes several times a frame's budget for ten tracks.
"""

import math
from dataclasses import dataclass

import numpy as np

STATES = 6  # x, y, their rates, and their accelerations
_ADJUGATE_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


@dataclass(frozen=True)
class Innovations:
    """Of every track, model and measurement, in that order of axes."""

    precisions: np.ndarray  # S⁻¹
    pulls: np.ndarray  # S⁻¹ν
    distances: np.ndarray  # νᵀS⁻¹ν
    likelihoods: np.ndarray


class ImmBank:
    """The first axis is the track and the second the model. Positions are measured."""

    def __init__(self, shares: np.ndarray) -> None:
        self._first_shares = shares
        self.means = np.zeros((0, len(shares), STATES))
        self.covariances = np.zeros((0, len(shares), STATES, STATES))
        self.shares = np.zeros((0, len(shares)))

    def add(self, means: np.ndarray, covariances: np.ndarray) -> None:
        models = len(self._first_shares)
        self.means = np.concatenate([self.means, means[:, None].repeat(models, 1)])
        self.covariances = np.concatenate(
            [self.covariances, covariances[:, None].repeat(models, 1)]
        )
        self.shares = np.concatenate([self.shares, self._first_shares[None].repeat(len(means), 0)])

    def keep(self, rows: list[int]) -> None:
        self.means, self.covariances = self.means[rows], self.covariances[rows]
        self.shares = self.shares[rows]

    def scale(self, factors: np.ndarray) -> None:
        self.means *= factors[:, None, None]
        self.covariances *= factors[:, None, None, None] ** 2

    def predict(
        self, switches: np.ndarray, transitions: np.ndarray, shift: np.ndarray, noise: np.ndarray
    ) -> None:
        """`switches[i, j]` is the chance of going from model i to model j."""
        flows = self.shares[:, None, :] * switches.T
        self.shares = flows.sum(axis=2)
        means, covariances = self._mixed(flows / self.shares[..., None])
        self.means = (transitions @ means[..., None])[..., 0] + shift
        self.covariances = transitions @ covariances @ transitions.swapaxes(1, 2) + noise

    def innovations(self, points: np.ndarray, noise: np.ndarray) -> Innovations:
        """For (tracks, measurements, 2) points with their covariances."""
        spread = self.covariances[:, :, None, :2, :2] + noise[:, None]
        determinants = spread[..., 0, 0] * spread[..., 1, 1] - spread[..., 0, 1] ** 2
        precisions = spread[..., ::-1, ::-1] * _ADJUGATE_SIGNS / determinants[..., None, None]
        residuals = points[:, None] - self.means[:, :, None, :2]
        pulls = precisions[..., 0] * residuals[..., :1] + precisions[..., 1] * residuals[..., 1:]
        distances = pulls[..., 0] * residuals[..., 0] + pulls[..., 1] * residuals[..., 1]
        likelihoods = np.exp(-distances / 2) / (math.tau * np.sqrt(determinants))
        return Innovations(precisions, pulls, distances, likelihoods)

    def update(self, innovations: Innovations, association: np.ndarray) -> None:
        """`association[t, m]` is the chance that m belongs to t. What is left to 1 is a miss."""
        joint = self.shares[..., None] * innovations.likelihoods
        joint *= (association / np.maximum(joint.sum(axis=1), 1e-300))[:, None]
        missed = np.maximum(1 - association.sum(axis=1, keepdims=True), 0.0)
        shares = np.maximum(self.shares * missed + joint.sum(axis=2), 1e-12)
        weights = joint / shares[..., None]
        # Each measurement has its own covariance, so their updates are merged, not their residuals.
        pulls = innovations.pulls
        weighted = weights[..., None] * pulls
        pull = weighted.sum(axis=2)
        change = weighted.swapaxes(2, 3) @ pulls - pull[..., None] * pull[..., None, :]
        change -= (weights[..., None, None] * innovations.precisions).sum(axis=2)
        cross = self.covariances[..., :2]
        self.means = self.means + (cross @ pull[..., None])[..., 0]
        covariances = self.covariances + cross @ change @ cross.swapaxes(2, 3)
        self.covariances = (covariances + covariances.swapaxes(2, 3)) / 2
        self.shares = shares / shares.sum(axis=1, keepdims=True)

    def estimate(self) -> tuple[np.ndarray, np.ndarray]:
        """Each track's mean and covariance over its models."""
        means, covariances = self._mixed(self.shares[:, None])
        return means[:, 0], covariances[:, 0]

    def _mixed(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Moments of the mixtures whose (tracks, mixtures, models) weights are given."""
        means = weights @ self.means
        offsets = self.means[:, None] - means[:, :, None]
        between = (offsets * weights[..., None]).swapaxes(2, 3) @ offsets
        flat = self.covariances.reshape(*self.shares.shape, STATES * STATES)
        return means, (weights @ flat).reshape(between.shape) + between
