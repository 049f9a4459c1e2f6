"""Parameters of every stage that needs the camera's geometry."""

from tsr_common.parameters import Parameters, parameter


class CameraParameters(Parameters):
    calibration: str = parameter(
        "", "Calibration YAML. It wins over camera_info and /tf_static; empty for none."
    )
    rectified: bool = parameter(
        False, "The images are rectified: use the projection matrix and no distortion."
    )
    field_of_view: float = parameter(
        70.0,
        "Horizontal field of view assumed without a calibration.",
        unit="deg",
        minimum=10.0,
        maximum=150.0,
    )
    base_frame: str = parameter("base_link", "The car's frame: x forward, y left, z up.")
