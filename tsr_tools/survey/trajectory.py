"""Where the car really was: its dead reckoning, bent onto the fixes and the roads.

An extended Kalman filter runs forward and a Rauch-Tung-Striebel smoother back, so later fixes
count too. A receiver's error wanders slowly and has a state of its own, which lets the odometry
average it over minutes. Points are complex numbers: east + i north.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsr_common.geodesy import LocalPlane
from tsr_tools.survey.runs import Pose

# Position; angle and scale from dead reckoning to world; gyro offset; receiver's error; the
# car's offset from where the map has its lane.
_X, _Y, _ANGLE, _SCALE, _DRIFT, _BIAS_X, _BIAS_Y, _OFFSET = range(8)
_USUAL_SIGMA = 3.0  # m, where the receiver states none
_LEAST_SIGMA, _MOST_SIGMA = 0.3, 50.0
_BIAS_SECONDS = 30.0
_OFFSET_SIGMA, _OFFSET_METRES = 1.8, 200.0
_OUTLIER = 9.0  # squared sigmas, beyond which a measurement counts for less
_LOST_METRES, _LOST_FIXES = 25.0, 4
_FIRST_METRES = 60.0  # of the drive give the first angle
_LEAST_METRES = 8.0  # on a shorter drive, the fixes tell no direction


class _Noise(NamedTuple):
    slip: float  # m² per m
    swing: float  # rad² per s
    turn: float  # rad² per rad turned
    stretch: float  # of the scale, squared, per m


_WITH_ODOMETRY = _Noise(1e-3, 0.002**2, 0.02**2, 1e-9)
_WITHOUT = _Noise(0.5, 0.06**2, 0.3**2, 1e-6)


class Line(NamedTuple):
    """Where the map has the car's lane."""

    point: complex
    direction: complex  # of length 1
    variance: float


@dataclass(frozen=True)
class Trajectory:
    """One entry for each pose."""

    points: np.ndarray
    turns: np.ndarray  # multiplies a dead-reckoned step into a true one
    headings: np.ndarray
    sigmas: np.ndarray  # m, of the distance to the true position


def smooth(
    poses: Sequence[Pose], plane: LocalPlane, lines: Mapping[int, Line] | None = None
) -> Trajectory | None:
    """None if the fixes are too few to tell the way. `lines` are by the index of their pose."""
    reckoned = np.array([complex(*pose.ego[:2]) for pose in poses])
    fixes = {
        index: complex(*plane.to_xy(*pose.fix[:2]))
        for index, pose in enumerate(poses)
        if pose.fix and _sigma_of(pose) <= _MOST_SIGMA
    }
    start = _first_guess(reckoned, fixes)
    if start is None:
        return None
    kalman = _Filter(*start, _sigma_of(poses[min(fixes)]))
    for index, pose in enumerate(poses):
        if index:
            kalman.move(poses[index - 1], pose)
        if index in fixes:
            kalman.observe_fix(fixes[index], pose)
        if lines and index in lines:
            kalman.observe_line(lines[index])
    states, variances = kalman.smoothed()
    return Trajectory(
        states[:, _X] + 1j * states[:, _Y],
        states[:, _SCALE] * np.exp(1j * states[:, _ANGLE]),
        states[:, _ANGLE] + [pose.ego[2] for pose in poses],
        np.sqrt(np.maximum(variances, 0.0)),
    )


def _sigma_of(pose: Pose) -> float:
    stated = pose.fix[2] if pose.fix else None
    return max(stated, _LEAST_SIGMA) if stated and stated > 0 else _USUAL_SIGMA


def _first_guess(
    reckoned: np.ndarray, fixes: Mapping[int, complex]
) -> tuple[complex, float] | None:
    """The first position and angle, from a rigid fit of the drive's beginning."""
    own, true = reckoned[list(fixes)], np.array(list(fixes.values()))
    if len(own) < 2 or (reach := np.abs(own - own[0])).max() < _LEAST_METRES:
        return None
    count = max(int(np.argmax(reach >= min(_FIRST_METRES, reach.max()))) + 1, 5)
    own, true = own[:count], true[:count]
    middle = complex(np.median(true.real), np.median(true.imag))  # a cold start may be far off
    near = np.abs(true - middle) < 3 * max(reach[:count].max(), _FIRST_METRES)
    own, true = (own[near], true[near]) if near.sum() >= 2 else (own, true)
    angle = cmath.phase(np.vdot(own - own.mean(), true - true.mean()))
    return true.mean() + (reckoned[0] - own.mean()) * cmath.exp(1j * angle), angle


class _Filter:
    def __init__(self, position: complex, angle: float, sigma: float) -> None:
        self._sigma = sigma
        self._state = np.array([position.real, position.imag, angle, 1.0, 0, 0, 0, 0])
        spread = [100.0, 100.0, 0.5, 0.03, 0.003, sigma, sigma, _OFFSET_SIGMA]
        self._covariance = np.diag(np.square(spread))
        self._history: list[tuple[np.ndarray, ...]] = []
        self._misses = 0

    def move(self, before: Pose, after: Pose) -> None:
        state, seconds = self._state, after.stamp - before.stamp
        step = complex(after.ego[0] - before.ego[0], after.ego[1] - before.ego[1])
        step *= cmath.exp(1j * state[_ANGLE])
        metres = abs(step)
        bias_kept = math.exp(-seconds / _BIAS_SECONDS)
        offset_kept = math.exp(-metres / _OFFSET_METRES)
        transition = np.diag([1, 1, 1, 1, 1, bias_kept, bias_kept, offset_kept])
        transition[_ANGLE, _DRIFT] = seconds * after.odometry
        transition[:2, _SCALE] = step.real, step.imag
        predicted = transition @ state
        transition[:2, _ANGLE] = -step.imag * state[_SCALE], step.real * state[_SCALE]
        noise = _WITH_ODOMETRY if before.odometry and after.odometry else _WITHOUT
        slip = noise.slip * (metres + seconds)
        swing = noise.swing * seconds + noise.turn * abs(after.ego[2] - before.ego[2])
        if self._misses >= _LOST_FIXES:  # the fixes agree that the dead reckoning is wrong
            slip, swing, self._misses = _LOST_METRES**2 * 100, 0.5, 0
        wander = self._sigma**2 * (1 - bias_kept**2)
        sway = _OFFSET_SIGMA**2 * (1 - offset_kept**2)
        added = [slip, slip, swing, noise.stretch * metres, 1e-9 * seconds, wander, wander, sway]
        covariance = transition @ self._covariance @ transition.T + np.diag(np.add(added, 1e-12))
        self._history.append((state, self._covariance, transition, predicted, covariance))
        self._state, self._covariance = predicted, covariance

    def observe_fix(self, fix: complex, pose: Pose) -> None:
        assert pose.fix
        self._sigma, state = _sigma_of(pose), self._state
        fix += complex(*pose.fix[3]) * cmath.exp(1j * state[_ANGLE])
        measure = np.zeros((2, len(state)))
        measure[[0, 0, 1, 1], [_X, _BIAS_X, _Y, _BIAS_Y]] = 1
        error = (fix.real, fix.imag) - measure @ state
        far = math.hypot(*error) > _LOST_METRES + 3 * self._sigma
        self._misses = self._misses + 1 if far else 0
        self._observe(measure, error, (0.3 + 0.15 * self._sigma) ** 2)

    def observe_line(self, line: Line) -> None:
        measure = np.zeros((1, len(self._state)))
        measure[0, [_X, _Y, _OFFSET]] = -line.direction.imag, line.direction.real, -1
        error = (line.point / line.direction).imag - measure @ self._state
        self._observe(measure, error, line.variance)

    def smoothed(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pose's state, and the variance of its position summed over both axes."""
        state, covariance = self._state, self._covariance
        states, variances = [state], [covariance[:2, :2].trace()]
        for own, own_covariance, transition, predicted, expected in reversed(self._history):
            gain = np.linalg.solve(expected, transition @ own_covariance).T
            state = own + gain @ (state - predicted)
            covariance = own_covariance + gain @ (covariance - expected) @ gain.T
            states.append(state)
            variances.append(covariance[:2, :2].trace())
        return np.array(states[::-1]), np.array(variances[::-1])

    def _observe(self, measure: np.ndarray, error: np.ndarray, variance: float) -> None:
        cross = self._covariance @ measure.T
        inverse = np.linalg.inv(measure @ cross + variance * np.eye(len(error)))
        gain = cross @ inverse / max(error @ inverse @ error / _OUTLIER, 1.0)
        self._state = self._state + gain @ error
        covariance = self._covariance - gain @ cross.T
        self._covariance = (covariance + covariance.T) / 2
