"""Two cameras side by side, and rectified windows into their pictures."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.camera import CameraSource
from tsr_common.camera.calibration_file import load_calibration
from tsr_common.camera.intrinsics import is_calibrated, lens_of
from tsr_common.camera.lens import Lens
from tsr_common.camera.parameters import CameraParameters
from tsr_common.errors import InputError
from tsr_common.records import CameraInfo, Frame

_MIN_BASELINE, _MAX_BASELINE = 0.01, 5.0  # m
_MIN_FORWARD = 0.2  # cosine


@dataclass(frozen=True, eq=False)
class Eye:
    """One camera. Both look through the same plane, one metre along the rectified axis."""

    lens: Lens  # of the pictures as they arrive, raw or rectified
    rectification: np.ndarray
    offset: tuple[float, float]  # m to the right of and below the rig's origin

    def on_plane(self, pixels: np.ndarray) -> np.ndarray:
        """NaN for pixels too far to the side."""
        rays = self.lens.directions(pixels) @ self.rectification.T
        return rays[:, :2] / np.where(rays[:, 2:] > _MIN_FORWARD, rays[:, 2:], np.nan)

    def window(
        self, image: np.ndarray, corner: np.ndarray, focal: float, size: tuple[int, int]
    ) -> np.ndarray:
        """A rectified grey view whose first pixel lies at `corner` on the plane."""
        lens = self.lens
        fine = 2 if lens.fx > 1.3 * focal else 1  # shrinking by sampling alone would alias
        x, y = (fine - 1) / 2 - corner * focal * fine
        view = np.array([[focal * fine, 0, x], [0, focal * fine, y], [0, 0, 1]])
        maps = (cv2.fisheye if lens.fisheye else cv2).initUndistortRectifyMap(
            np.array([[lens.fx, 0, lens.cx], [0, lens.fy, lens.cy], [0, 0, 1]]),
            np.array(lens.distortion or (0.0,) * 4),
            self.rectification @ lens.rectification.T,
            view,
            (size[0] * fine, size[1] * fine),
            cv2.CV_16SC2,
        )
        colours = cv2.remap(image, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        grey = cv2.cvtColor(colours, cv2.COLOR_BGR2GRAY)
        return cv2.resize(grey, size, interpolation=cv2.INTER_AREA)


@dataclass(frozen=True)
class Rig:
    left: Eye
    right: Eye
    baseline: float

    @classmethod
    def of(cls, left: Eye, right: Eye, given_baseline: float) -> "Rig":
        """Raises InputError for cameras that are no left and right pair."""
        across, down = np.subtract(right.offset, left.offset).tolist()
        if given_baseline:
            return cls(left, right, given_baseline)
        if abs(down) > max(abs(across) / 10, _MIN_BASELINE):
            raise InputError("by their projection matrices, the cameras are not side by side")
        if across <= -_MIN_BASELINE:
            raise InputError("by its projection matrix, the second camera is the left one")
        if not _MIN_BASELINE <= across <= _MAX_BASELINE:
            raise InputError(
                f"the projection matrices give a baseline of {across:.3g} m; calibrate the cameras"
                " as a pair, or set stereo_baseline if they are parallel"
            )
        return cls(left, right, across)


class EyeSource:
    """One camera's geometry, from its calibration file or else from `topic`."""

    def __init__(self, parameters: CameraParameters, path: str, topic: str) -> None:
        self._cameras = CameraSource(parameters.model_copy(update={"calibration": path}))
        self._saved = load_calibration(path).info if path else None
        self._live: CameraInfo | None = None
        self._name = path if self._saved else topic

    def update(self, info: CameraInfo) -> None:
        self._cameras.update(info)
        self._live = info

    def eye(self, frame: Frame) -> Eye:
        """Raises InputError rather than assume a lens, which would falsify every range."""
        info = self._saved or self._live
        if info is None or not is_calibrated(info):
            raise InputError(f"{self._name} is {'not calibrated' if info else 'missing'}")
        try:
            rectification = lens_of(info, rectified=True).rectification
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from error
        camera = self._cameras.camera(frame.image.shape[1], frame.image.shape[0], frame.frame_id)
        if not camera.calibrated:
            raise InputError(f"{self._name} describes no usable lens")
        p = info.p if len(info.p) == 12 and info.p[0] else (1, 0, 0, 0, 0, 1, 0, 0)
        return Eye(camera.lens, rectification, (-p[3] / p[0], -p[7] / p[5]))


def optical_depth(eye: Eye, point: np.ndarray, rectified_depth: float) -> float:
    """The depth along the camera's own axis of what lies behind `point` on the plane."""
    return rectified_depth * math.fsum(eye.rectification[:, 2] * (*point, 1.0))
