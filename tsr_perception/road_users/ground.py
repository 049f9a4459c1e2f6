"""Range from the ground plane, on a road that slopes and under a car that pitches.

An object 1/q metres ahead touches the road h·q + tilt below the mount's horizon, for a camera at
the height h. Its usual sizes give q a second time, so the objects together tell the tilt. The
equation is linear in q, which carries every variance over exactly and has no pole at the horizon.
"""

import math
from dataclasses import dataclass

import numpy as np

from tsr_common.camera import Camera
from tsr_perception.road_users.sightings import Sightings

# Mixtures: share, height in m and its relative scatter, the detector's lasting error included.
_HEIGHTS = np.array(
    [
        [(0.8, 1.74, 0.09), (0.12, 1.6, 0.1), (0.05, 1.35, 0.13), (0.03, 1.05, 0.15)],  # people
        [(0.86, 1.5, 0.09), (0.09, 2.0, 0.13), (0.025, 2.8, 0.14), (0.025, 3.6, 0.11)],  # vehicles
        [(0.5, 1.5, 0.09), (0.2, 2.1, 0.13), (0.13, 2.8, 0.14), (0.17, 3.6, 0.11)],  # narrow ones
    ]
)
_NARROW = -0.22  # log of a vehicle's width over that of a car as high
_KERB = (0.12, 0.0, 0.0)  # m above the road on which each mixture's objects stand
_LOCAL_TILT = 0.011  # rad by which the ground under one object leaves the common plane
_LOCAL_STEP = 0.1  # m, likewise
_EDGE_NOISE = 0.06  # of the lower edge, in the box's heights
_ROAD_TILT = 0.009  # rad: slopes and the body's pitch
_MOUNT_TILT = {True: 0.01, False: 0.1}  # rad, by whether the mount is known
_MOUNT_HEIGHT = {True: 0.03, False: 0.2}  # as a share
_MOUNT_DRIFT = 0.001  # rad/√s
_TILT_MEMORY = 2.0  # s for which the road's tilt persists
_LOWEST_CAMERA, _USUAL_CAMERA = 0.3, 1.3  # m; a lower one has its base_link above the road
_STRAY = 0.02  # 1/rad: the density of boxes that stand on no road
_GRID = np.linspace(-3.2, 3.2, 17)


@dataclass(frozen=True)
class Heights:
    """Of each sighting. Its range is its height over its apparent size."""

    logs: np.ndarray
    variances: np.ndarray
    grounded: np.ndarray  # probability that it stands on the road at all


class GroundPlane:
    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        self.tilt = 0.0  # rad by which the horizon lies below the mount's, in the long run
        self._variance = self._widest = _MOUNT_TILT[camera.mounted] ** 2
        height = camera.mount.xyz[2]
        is_known = camera.mounted and height >= _LOWEST_CAMERA
        self._height = height if height >= _LOWEST_CAMERA else _USUAL_CAMERA
        self._height_sigma = _MOUNT_HEIGHT[is_known]

    def heights(self, seen: Sightings, seconds: float, pitch: float = 0.0) -> Heights:
        """`pitch` is the body's, nose down. The horizon is learnt on the way."""
        mixture = seen.is_vehicle * (1 + ((seen.breadths < _NARROW) & ~seen.cut))
        shares, usual, scatter = _HEIGHTS[mixture].transpose(2, 0, 1)
        above = self._height - np.take(_KERB, mixture)[:, None]
        sizes = seen.sizes[:, None]
        expected = above * sizes / usual  # the drop, for each sighting and usual height
        spread = math.sqrt(self._variance + _ROAD_TILT**2)
        size_variance = (expected * scatter) ** 2
        ground_variance = (
            _LOCAL_TILT**2
            + (spread * (_GRID[1] - _GRID[0]) / 2) ** 2
            + expected**2 * (self._height_sigma**2 + (_LOCAL_STEP / self._height) ** 2)
            + (sizes * np.where(seen.cut, 0.5, _EDGE_NOISE)[:, None]) ** 2
        )
        variance = (size_variance + ground_variance)[..., None]
        tilts = self.tilt + spread * _GRID
        surprise = (seen.drops[:, None] + pitch - expected)[..., None] - tilts
        fits = shares[..., None] * np.exp(-(surprise**2) / (2 * variance))
        fits /= np.sqrt(math.tau * variance)
        fit = fits.sum(axis=1) + _STRAY
        log_belief = np.log(fit).sum(axis=0) - _GRID**2 / 2
        belief = np.exp(log_belief - log_belief.max())
        belief /= belief.sum()
        self._learn_tilt(tilts, belief, spread, seconds)

        weights = fits * (belief / fit)[:, None]
        gain = size_variance[..., None] / variance
        ratios = np.clip(1 + gain * surprise / expected[..., None], 0.4, 2.5)
        logs = np.log(usual[..., None] / ratios)
        grounded = weights.sum(axis=(1, 2))
        # What stands on no road keeps the commonest height.
        stray, commonest = 1 - grounded, np.log(usual[:, 0])
        means = (weights * logs).sum(axis=(1, 2)) + stray * commonest
        squares = (logs - means[:, None, None]) ** 2 + (1 - gain) * scatter[..., None] ** 2
        return Heights(means, (weights * squares).sum(axis=(1, 2)) + stray * 0.3**2, grounded)

    def _learn_tilt(
        self, tilts: np.ndarray, belief: np.ndarray, spread: float, seconds: float
    ) -> None:
        mean = float(belief @ tilts)
        left_over = max(float(belief @ (tilts - mean) ** 2), (spread / 8) ** 2) / spread**2
        news = min(seconds / _TILT_MEMORY, 1.0) * max(1 - left_over, 0.0)
        # Frames within the road's memory repeat each other, so each counts for a part only.
        noise = _ROAD_TILT**2 + spread**2 * min(left_over, 1.0)
        gain = self._variance * news / (self._variance * news + noise)
        self.tilt += gain * (mean - self.tilt)
        self._variance = min(self._variance * (1 - gain) + _MOUNT_DRIFT**2 * seconds, self._widest)
