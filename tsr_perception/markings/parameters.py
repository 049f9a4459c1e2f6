"""The lane estimator's parameters."""

from typing import Literal

from tsr_common.camera.parameters import CameraParameters
from tsr_common.parameters import parameter


class LaneEstimatorParameters(CameraParameters):
    estimate_rate: float = parameter(
        10.0, "Most frames examined per second.", unit="Hz", minimum=2.0, maximum=100.0, live=True
    )
    marking_contrast: float = parameter(
        0.25,
        "How much brighter than the road beside it a marking must be, as a share.",
        minimum=0.05,
        maximum=2.0,
        live=True,
    )
    left_lanes: Literal["auto", "always", "never"] = parameter(
        "auto",
        "Whether a lane beyond a dashed line on the left is of the car's direction. With auto,"
        " only between motorway dashes or where there are three lanes or more.",
        live=True,
    )
