"""A lens on a mount: between pixels and base_link."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tsr_common.camera.lens import Lens
from tsr_common.camera.mount import BODY_FROM_OPTICAL, DEFAULT_MOUNT, Mount
from tsr_common.records import CameraInfo


@dataclass(frozen=True, eq=False)
class Camera:
    lens: Lens
    mount: Mount = DEFAULT_MOUNT
    calibrated: bool = True  # False when the lens is assumed
    mounted: bool = True  # False when the mount is assumed

    @classmethod
    def ideal(
        cls, width: int, height: int, field_of_view: float = 70.0, mount: Mount = DEFAULT_MOUNT
    ) -> "Camera":
        """A camera without distortion. The field of view is horizontal, in degrees."""
        return cls(Lens.from_field_of_view(width, height, field_of_view), mount)

    @property
    def width(self) -> int:
        return self.lens.width

    @property
    def height(self) -> int:
        return self.lens.height

    def project(self, points: ArrayLike) -> np.ndarray:
        """The (n, 2) pixels of (n, 3) points in base_link; NaN for those it cannot see at all."""
        offsets = np.asarray(points, float).reshape(-1, 3) - self.mount.xyz
        return self.lens.project(offsets @ self._base_from_optical)

    def rays(self, pixels: ArrayLike) -> np.ndarray:
        """The (n, 3) unit vectors in base_link from `mount.xyz` through (n, 2) pixels."""
        directions = self.lens.directions(np.asarray(pixels, float).reshape(-1, 2))
        return directions @ self._base_from_optical.T

    def ground_points(self, pixels: ArrayLike) -> np.ndarray:
        """The (n, 3) points where the pixels' rays meet z = 0; NaN from the horizon up."""
        rays = self.rays(pixels)
        descent = np.where(rays[:, 2:] < -1e-9, -rays[:, 2:], np.nan)
        return self.mount.xyz + rays * (self.mount.xyz[2] / descent)

    def info(self, stamp_ns: int = 0, frame_id: str = "camera") -> CameraInfo:
        """The CameraInfo that describes this camera's pictures as raw ones."""
        lens = self.lens
        pinhole_model = "plumb_bob" if len(lens.distortion) <= 5 else "rational_polynomial"
        return CameraInfo(
            stamp_ns,
            lens.width,
            lens.height,
            k=(lens.fx, 0.0, lens.cx, 0.0, lens.fy, lens.cy, 0.0, 0.0, 1.0),
            d=lens.distortion or (0.0,) * 5,
            distortion_model="equidistant" if lens.fisheye else pinhole_model,
            r=(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
            p=(lens.fx, 0.0, lens.cx, 0.0, 0.0, lens.fy, lens.cy, 0.0, 0.0, 0.0, 1.0, 0.0),
            frame_id=frame_id,
        )

    @cached_property
    def _base_from_optical(self) -> np.ndarray:
        return self.mount.rotation @ BODY_FROM_OPTICAL
