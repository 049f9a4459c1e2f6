"""The car's rotation between two frames, from the rays of flow vectors in base_link.

Driving pushes a fixed point's ray away from the direction of travel, by an amount that depends on
its unknown distance. Whatever lies across that line is rotation. The direction of travel is
estimated along with it, near its mean over the last frames; its elevation is the car's pitch.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

_LOOSENESS = (20.0, 7.0, 3.0, 2.0, 1.4, 1.0, 1.0)  # times a vector's error, from round to round
_OUTLIER = 2.5  # standard deviations
_STRETCH = 0.02  # error by length of a vector: what moves fast also changes its shape
_NEAR_AXIS = 0.05  # rad from the direction of travel, within which "across" means little
_PLAY = 0.008  # rad by which the direction of travel strays from what is expected
_ONE_FRAME = 0.04  # rad: what one frame tells of the usual direction; its errors last for a while
_MEMORY = 100  # frames
_SETTLING = 1.0  # s in which the body returns to its usual pitch
# In a turn, a camera ahead of the rear axle travels sideways: by so many times the turn.
_SWING, _SWING_SIGMA = 2.0, 1.5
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
        self._usual, self._frames = np.zeros(2), 0  # direction of travel, and its evidence
        self._nod = self._yaw_rate = 0.0

    def fit(self, before: np.ndarray, after: np.ndarray, sigma: float, seconds: float) -> Fit:
        """From two (n, 3) arrays of unit rays, each good to `sigma` radians."""
        turn, (left, up) = self._yaw_rate * seconds, self._usual
        variances = self._variances() + _PLAY**2 + ((_SWING_SIGMA * turn) ** 2, 0.0)
        prior = np.array([0.0, 0.0, turn, left + _SWING * turn, up + self._nod])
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
        _, nod, turn = fit.turn.tolist()
        if fit.driving:
            self._frames = min(self._frames + 1, _MEMORY)
            surprise = fit.travel - self._usual - (_SWING * turn, self._nod)
            self._usual += surprise * self._variances() / _ONE_FRAME**2
            self._usual = self._usual.clip(-_MAX_TRAVEL_ANGLE, _MAX_TRAVEL_ANGLE)
        self._yaw_rate = turn / seconds
        self._nod = self._nod * math.exp(-seconds / _SETTLING) + nod
        return math.atan(self._usual[1] + self._nod), math.sqrt(self._variances()[1] + _PLAY**2)

    def lose(self) -> None:
        """A frame gave no fit. It may have been a cut to another camera."""
        self._yaw_rate, self._frames = self._yaw_rate / 2, self._frames // 2

    def _variances(self) -> np.ndarray:
        return 1 / (1 / self._widest + self._frames / _ONE_FRAME**2)


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Several times faster than numpy's on so few rows."""
    return first[:, _NEXT] * second[:, _LAST] - first[:, _LAST] * second[:, _NEXT]
