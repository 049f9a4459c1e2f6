"""The car's rotation between two frames, from the rays of flow vectors in base_link.

Driving pushes a fixed point's ray away from the direction of travel, by an amount that depends on
its unknown distance. Whatever lies across that line is rotation. The direction of travel is
estimated along with it and carried from frame to frame; its elevation is the car's pitch.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

_LOOSENESS = (20.0, 7.0, 3.0, 2.0, 1.4, 1.0, 1.0)  # times a vector's error, from round to round
_OUTLIER = 2.5  # standard deviations
_STRETCH = 0.02  # error by length of a vector: what moves fast also changes its shape
_NEAR_AXIS = 0.05  # rad from the direction of travel, within which "across" means little
_PITCH_WALK, _YAW_WALK = 0.03, 0.015  # rad/√s while driving: the road's slope, and side slip
_SWING = 1.5  # in a turn, a camera ahead of the rear axle travels sideways; times the turn
_TURN_SIGMAS = np.array([0.02, 0.03, 0.08])  # rad by which a turn may differ from the last
_MAX_TRAVEL_ANGLE = 0.5  # rad
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


@dataclass(frozen=True, eq=False)
class Fit:
    turn: np.ndarray  # rad about x, y and z: roll, nose down, to the left
    travel: np.ndarray  # to the left and up, as tangents
    covariance: np.ndarray  # of those five
    inliers: np.ndarray
    driving: bool


class RotationEstimator:
    def __init__(self, travel_sigmas: tuple[float, float]) -> None:
        self._widest = np.square(travel_sigmas)
        self._travel, self._variances = np.zeros(2), self._widest
        self._rates, self._driving = np.zeros(3), False

    def fit(self, before: np.ndarray, after: np.ndarray, sigma: float, seconds: float) -> Fit:
        """From two (n, 3) arrays of unit rays, each good to `sigma` radians."""
        guess = self._rates * seconds
        walk = np.square([_YAW_WALK, _PITCH_WALK]) * seconds * self._driving
        variances = np.minimum(self._variances + walk, self._widest)
        variances[0] += (_SWING * guess[2]) ** 2
        prior = np.concatenate([guess, self._travel])
        prior_information = np.diag(1 / np.concatenate([_TURN_SIGMAS**2, variances]))
        state, jacobian = prior.copy(), np.empty((len(before), 5))
        for looseness in _LOOSENESS:
            turned = after @ cv2.Rodrigues(state[:3])[0].T
            normals = before @ np.array(
                [[0, state[4], -state[3]], [-state[4], 0, 1], [state[3], -1, 0]]
            )
            lengths = np.sqrt((normals**2).sum(axis=1, keepdims=True) + _NEAR_AXIS**2)
            normals /= lengths
            across = (normals * turned).sum(axis=1)
            jacobian[:, :3] = _cross(turned, normals)
            swept = _cross(before, turned - across[:, None] * normals)
            jacobian[:, 3:] = (swept / lengths)[:, 1:]
            parallax = (swept**2).sum(axis=1)  # squared
            spread = (looseness * sigma) ** 2 + _STRETCH**2 * parallax
            weights = (1 + across**2 / (_OUTLIER**2 * spread)) ** -2 / spread
            information = (jacobian.T * weights) @ jacobian + prior_information
            pull = (jacobian.T * weights) @ across + prior_information @ (state - prior)
            state -= np.linalg.solve(information, pull)
        inliers = across**2 < _OUTLIER**2 * spread
        driving = 4 * np.count_nonzero(parallax[inliers] > (3 * sigma) ** 2) > inliers.sum()
        return Fit(state[:3], state[3:], np.linalg.inv(information), inliers, bool(driving))

    def accept(self, fit: Fit, seconds: float) -> tuple[float, float]:
        """Carry a fit to the next frame. Returns the pitch and its standard deviation."""
        self._rates, self._driving = fit.turn / seconds * (0, 0, 1), fit.driving
        if fit.driving:
            self._travel, self._variances = fit.travel.copy(), fit.covariance.diagonal()[3:]
        self._travel[1] += fit.turn[1]  # the fit's direction was in the earlier frame
        self._travel = self._travel.clip(-_MAX_TRAVEL_ANGLE, _MAX_TRAVEL_ANGLE)
        return math.atan(self._travel[1]), math.sqrt(self._variances[1])

    def lose(self) -> None:
        """A frame gave no fit, so what was carried is in doubt."""
        self._rates, self._variances = (
            self._rates / 2,
            np.minimum(4 * self._variances, self._widest),
        )


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Several times faster than numpy's on so few rows."""
    return first[:, _NEXT] * second[:, _LAST] - first[:, _LAST] * second[:, _NEXT]
