"""The camera: its lens, its place on the car, and where both are learnt from."""

from tsr_common.camera.calibration_file import Calibration, load_calibration, write_calibration
from tsr_common.camera.camera import Camera
from tsr_common.camera.lens import Lens
from tsr_common.camera.mount import DEFAULT_MOUNT, Mount
from tsr_common.camera.parameters import CameraParameters
from tsr_common.camera.source import CameraSource

__all__ = [
    "DEFAULT_MOUNT",
    "Calibration",
    "Camera",
    "CameraParameters",
    "CameraSource",
    "Lens",
    "Mount",
    "load_calibration",
    "write_calibration",
]
