"""How road users move against the camera: at a constant velocity, or accelerating.

States are relative, so that they scale with an object's height and need no odometry. What is
known of the car's own motion enters as a control input.
"""

import math
from dataclasses import dataclass

import numpy as np

from tsr_common.camera import Camera
from tsr_common.motion import EgoMotion, rotate
from tsr_common.records.depth import VisualMotion
from tsr_perception.road_users.imm import STATES, ImmBank
from tsr_perception.road_users.parameters import RoadUserParameters

_SHARES = np.array([0.75, 0.25])  # of the time spent cruising and manoeuvring
_SWITCHING = 1.5  # s in which the model is forgotten
_JERK = 6.0  # m/s²/√s
_MANOEUVRE = 1.5  # m/s/√s, besides the acceleration
_SIDEWAYS = 0.6  # of those, across the car's axis
_FIRST_ACCELERATION = 2.0  # m/s²
_FIRST_VELOCITY = np.array([[3.0, 2.5], [9.0, 4.0]])  # m/s along and across: on foot, on wheels
_UNKNOWN_SPEED = 12.0  # m/s
_UNKNOWN_YAW_RATE = 0.1  # rad/s
_FLOW_TIMEOUT = 0.35  # s


@dataclass(frozen=True)
class EgoStep:
    """The car's motion since the last frame."""

    seconds: float
    speed: float | None  # None without a sensor
    speed_change: float = 0.0
    speed_sigma: float = _UNKNOWN_SPEED
    yaw_rate: float = 0.0
    yaw_rate_sigma: float = _UNKNOWN_YAW_RATE
    pitch: float = 0.0


class EgoSteps:
    """Speed from odometry or GPS, and yaw rate from the better of those and optical flow."""

    def __init__(self) -> None:
        self.motion = EgoMotion()
        self._flow: VisualMotion | None = None
        self._speed: float | None = None

    def receive(self, flow: VisualMotion) -> None:
        if abs(flow.yaw_rate) < 5 and 0 <= flow.yaw_rate_sigma < 1 and abs(flow.pitch) < 0.3:
            self._flow = flow

    def step(self, stamp: float, seconds: float) -> EgoStep:
        self.motion.state_at(stamp)
        sensor, flow = self.motion.velocity, self._flow
        if flow and abs(stamp - flow.stamp) > _FLOW_TIMEOUT:
            flow = None
        turns = [(each.yaw_rate_sigma, each.yaw_rate) for each in (sensor, flow) if each]
        sigma, yaw_rate = min(turns, default=(_UNKNOWN_YAW_RATE, 0.0))
        before, self._speed = self._speed, sensor.speed if sensor else None
        return EgoStep(
            seconds,
            self._speed,
            sensor.speed - before if sensor and before is not None else 0.0,
            sensor.speed_sigma if sensor else _UNKNOWN_SPEED,
            yaw_rate,
            sigma,
            flow.pitch if flow else 0.0,
        )


def new_bank(parameters: RoadUserParameters) -> ImmBank:
    return ImmBank(_SHARES if parameters.motion_model == "imm" else np.ones(1))


def predict(bank: ImmBank, step: EgoStep, camera: Camera, parameters: RoadUserParameters) -> None:
    t, turn, models = step.seconds, step.yaw_rate * step.seconds, bank.shares.shape[1]
    cruise = np.array([[t**3 / 3, t**2 / 2, 0], [t**2 / 2, t, 0], [0, 0, 0]])
    jerk = [
        [t**5 / 20, t**4 / 8, t**3 / 6],
        [t**4 / 8, t**3 / 3, t**2 / 2],
        [t**3 / 6, t**2 / 2, t],
    ]
    noises = [
        parameters.velocity_noise**2 * cruise,
        _MANOEUVRE**2 * cruise + _JERK**2 * np.array(jerk),
    ]
    kinematics = [[[1, t, 0], [0, 1, 0], [0, 0, 0]], [[1, t, t * t / 2], [0, 1, t], [0, 0, 1]]]
    cosine, sine = math.cos(turn), math.sin(turn)
    transitions = _on_both_axes(kinematics[:models], [[cosine, sine], [-sine, cosine]])
    noise = _on_both_axes(noises[:models], [[1, 0], [0, _SIDEWAYS**2]])[None]
    # An unknown turn of the car moves everything sideways, the more the further it is.
    noise = noise.repeat(len(bank.shares), 0)
    swing = (bank.means[..., 0] * step.yaw_rate_sigma) ** 2
    noise[..., 1, 1] += swing * t * t
    noise[..., 3, 3] += swing * t
    kept = math.exp(-t / _SWITCHING)
    switches = kept * np.eye(2) + (1 - kept) * _SHARES if models > 1 else np.ones((1, 1))
    bank.predict(switches, transitions, _shift(step, camera), noise)


def first_states(
    points: np.ndarray, noise: np.ndarray, on_wheels: np.ndarray, step: EgoStep
) -> tuple[np.ndarray, np.ndarray]:
    """Pedestrians stand, more or less. Others may as well stand as keep the car's pace."""
    means, speed = np.zeros((len(points), STATES)), step.speed or 0.0
    means[:, :2], means[:, 2] = points, -speed * (1 - on_wheels / 2)
    usual = _FIRST_VELOCITY[on_wheels.astype(int)] ** 2
    covariances = np.zeros((len(points), STATES, STATES))
    covariances[:, :2, :2] = noise
    covariances[:, 2, 2] = usual[:, 0] + step.speed_sigma**2 + (speed / 2) ** 2 * on_wheels
    covariances[:, 3, 3] = usual[:, 1] + (points[:, 0] * step.yaw_rate_sigma) ** 2
    covariances[:, 4, 4] = covariances[:, 5, 5] = _FIRST_ACCELERATION**2
    return means, covariances


def _on_both_axes(chains: list, plane: list) -> np.ndarray:
    """The Kronecker product of each 3×3 matrix with a 2×2 one."""
    blocks = np.array(chains)[:, :, None, :, None] * np.array(plane)[:, None]
    return blocks.reshape(-1, STATES, STATES)


def _shift(step: EgoStep, camera: Camera) -> np.ndarray:
    """What the car's turning and its change of speed add to every relative state."""
    t, turn, speed = step.seconds, step.yaw_rate * step.seconds, step.speed or 0.0
    before = speed - step.speed_change
    x, y, _ = camera.mount.xyz
    driven_x, driven_y = rotate((before + speed) / 2 * t, 0.0, turn / 2)
    ahead, left = rotate(x + before * t - driven_x, y - driven_y, -turn)
    along, across = rotate(before, 0.0, -turn)
    return np.array([ahead - x, left - y, along - speed, across, 0.0, 0.0])
