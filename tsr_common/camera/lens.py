"""Between pixels and directions in the optical frame."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

_MAX_REFINEMENTS = 8
_NO_MOTION = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Lens:
    """Intrinsics for pictures of one size."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: tuple[float, ...] = ()  # in OpenCV's order and count; empty for none
    fisheye: bool = False
    rectification: np.ndarray = field(default_factory=lambda: np.eye(3))

    @classmethod
    def from_field_of_view(cls, width: int, height: int, degrees: float) -> "Lens":
        """An ideal lens with this horizontal field of view."""
        focal = width / 2 / math.tan(math.radians(degrees) / 2)
        return cls(width, height, focal, focal, width / 2, height / 2)

    def cropped(self, x: float, y: float, width: int, height: int) -> "Lens":
        return replace(self, width=width, height=height, cx=self.cx - x, cy=self.cy - y)

    def scaled(self, across: float, down: float) -> "Lens":
        return replace(
            self,
            width=int(self.width * across + 1e-6),
            height=int(self.height * down + 1e-6),
            fx=self.fx * across,
            fy=self.fy * down,
            cx=self.cx * across,
            cy=self.cy * down,
        )

    def project(self, points: np.ndarray) -> np.ndarray:
        """Pixels of (n, 3) points; NaN behind the camera and where the model folds back."""
        points = points @ self.rectification.T
        depth = np.where(points[:, 2:] > 1e-6, points[:, 2:], np.nan)
        ideal = points[:, :2] / depth
        if self._distorts and len(ideal):
            valid = np.hypot(*ideal.T)[:, None] <= self._radial_curve[0][-1]
            ideal = np.where(valid, self._distort(np.where(valid, ideal, 0.0)), np.nan)
        return ideal * (self.fx, self.fy) + (self.cx, self.cy)

    def directions(self, pixels: np.ndarray) -> np.ndarray:
        """Unit vectors through (n, 2) pixels."""
        ideal = (pixels - (self.cx, self.cy)) / (self.fx, self.fy)
        if self._distorts and len(ideal):
            ideal = self._undistort(ideal)
        rays = np.ones((len(ideal), 3))
        rays[:, :2] = ideal
        return (rays / np.sqrt((rays * rays).sum(axis=1, keepdims=True))) @ self.rectification

    @property
    def _distorts(self) -> bool:
        return self.fisheye or any(self.distortion)

    def _distort(self, ideal: np.ndarray) -> np.ndarray:
        import cv2  # every node reads the camera's parameters, and few need OpenCV

        coefficients = np.array(self.distortion)
        if self.fisheye:
            grid = np.ascontiguousarray(ideal).reshape(-1, 1, 2)
            return cv2.fisheye.distortPoints(grid, np.eye(3), coefficients).reshape(-1, 2)
        points = np.ones((len(ideal), 3))
        points[:, :2] = ideal
        pixels, _ = cv2.projectPoints(points, _NO_MOTION, _NO_MOTION, np.eye(3), coefficients)
        return pixels.reshape(-1, 2)

    def _undistort(self, distorted: np.ndarray) -> np.ndarray:
        # cv2.undistortPoints diverges in the corners of wide lenses. Inverting the radial curve
        # by table cannot, and leaves only the small tangential part to iterate on.
        start = ideal = self._invert_radially(distorted)
        for _ in range(0 if self.fisheye else _MAX_REFINEMENTS):
            correction = start - self._invert_radially(self._distort(ideal))
            ideal = ideal + correction
            if not np.abs(correction).max() > 2e-5:
                break
        return ideal

    def _invert_radially(self, distorted: np.ndarray) -> np.ndarray:
        ideal_radii, distorted_radii = self._radial_curve
        radius = np.maximum(np.hypot(*distorted.T), 1e-12)
        return distorted * (np.interp(radius, distorted_radii, ideal_radii) / radius)[:, None]

    @cached_property
    def _radial_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Ideal and distorted radii, as far out as the one rises with the other."""
        ideal = np.tan(np.linspace(0.0, math.radians(88), 2000))
        line = np.column_stack([ideal, np.zeros_like(ideal)])
        distorted = (self._distort(line) - self._distort(-line))[:, 0] / 2
        folds = np.flatnonzero(~(np.diff(distorted) > 0))
        end = folds[0] + 1 if len(folds) else len(ideal)
        return ideal[:end], distorted[:end]
