"""The errors of an ordinary GPS receiver and of a car's odometry."""

import math

import numpy as np

CORRELATION_SECONDS = 30.0
_SCATTER = 0.5  # m, from fix to fix


def gps_errors(times: np.ndarray, sigma: float, random: np.random.Generator) -> np.ndarray:
    """Metres east and north: a Gauss-Markov process of `sigma` on each axis, plus scatter."""
    errors = random.normal(0.0, sigma, (len(times), 2))
    for index in range(1, len(times)):
        kept = math.exp((times[index - 1] - times[index]) / CORRELATION_SECONDS)
        errors[index] = kept * errors[index - 1] + math.sqrt(1 - kept**2) * errors[index]
    return errors + random.normal(0.0, _SCATTER, errors.shape)


def odometry_readings(
    speeds: np.ndarray, yaw_rates: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """As wheels with a scale error and a gyro with an offset measure them."""
    scale = random.normal(1.0, 0.01) + random.normal(0.0, 0.005, len(speeds))
    return speeds * scale, yaw_rates + random.normal(random.normal(0.0, 0.001), 0.003, len(speeds))
