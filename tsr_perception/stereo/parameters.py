"""The stereo stage's parameters."""

from typing import Any, Literal

from tsr_common.camera.parameters import CameraParameters
from tsr_common.parameters import parameter


def _side(default: float, side: str, layout: str) -> Any:
    description = f"{side} of the Haar feature `{layout}`."
    return parameter(default, description, unit="px", minimum=1.0, maximum=9.0)


def _weight(default: float, layout: str) -> Any:
    description = (
        f"Cost of one grey level of difference in `{layout}`. Costs add up to 255 at most."
    )
    return parameter(default, description, minimum=0.0, maximum=15.0 if layout == "mean" else 30.0)


class StereoParameters(CameraParameters):
    right_calibration: str = parameter(
        "", "Calibration YAML of the second camera. It wins over right/camera_info; empty for none."
    )
    stereo_baseline: float = parameter(
        0.0,
        "Distance between the cameras; 0 takes it from their projection matrices.",
        unit="m",
        minimum=0.0,
        maximum=5.0,
    )
    max_skew: float = parameter(
        0.005,
        "Largest difference between the stamps of a pair's two pictures.",
        unit="s",
        minimum=0.0,
        maximum=0.1,
        live=True,
    )
    min_depth: float = parameter(
        4.0, "Nearest depth that is searched.", unit="m", minimum=0.5, maximum=50.0, live=True
    )
    disparity_sigma: float = parameter(
        0.25,
        "Standard deviation of a box's disparity, the calibration's error included.",
        unit="px",
        minimum=0.02,
        maximum=5.0,
        live=True,
    )
    matcher: Literal["sgm", "dp", "wta", "sgbm"] = parameter(
        "sgm",
        "The Haar cost with semi-global matching, dynamic programming or winner-takes-all;"
        " or OpenCV's SGBM.",
    )
    small_penalty: float = parameter(
        122.7,
        "sgm: cost of a step of one disparity.",
        minimum=0.0,
        maximum=1000.0,
    )
    large_penalty: float = parameter(
        643.4,
        "sgm: cost of a larger step.",
        minimum=0.0,
        maximum=3000.0,
    )
    edge_contrast: float = parameter(
        34.66,
        "sgm: local contrast, in grey levels, that halves `large_penalty`.",
        minimum=1.0,
        maximum=1000.0,
    )
    dp_rise_penalty: float = parameter(
        98.0, "dp: cost of a rise by one disparity.", minimum=0.0, maximum=1000.0
    )
    dp_fall_penalty: float = parameter(
        21.0, "dp: cost of a fall by one disparity.", minimum=0.0, maximum=3000.0
    )
    mean_width: float = _side(2.069, "Width", "mean")
    mean_height: float = _side(2.305, "Height", "mean")
    mean_weight: float = _weight(2.302, "mean")
    edge_x_width: float = _side(3.339, "Width", "edge_x")
    edge_x_height: float = _side(1.001, "Height", "edge_x")
    edge_x_weight: float = _weight(14.49, "edge_x")
    edge_y_width: float = _side(1.046, "Width", "edge_y")
    edge_y_height: float = _side(1.719, "Height", "edge_y")
    edge_y_weight: float = _weight(10.14, "edge_y")
    line_x_width: float = _side(4.557, "Width", "line_x")
    line_x_height: float = _side(1.896, "Height", "line_x")
    line_x_weight: float = _weight(3.572, "line_x")
    line_y_width: float = _side(1.847, "Width", "line_y")
    line_y_height: float = _side(4.219, "Height", "line_y")
    line_y_weight: float = _weight(3.749, "line_y")
    checker_width: float = _side(1.541, "Width", "checker")
    checker_height: float = _side(3.395, "Height", "checker")
    checker_weight: float = _weight(4.997, "checker")
    spot_width: float = _side(1.846, "Width", "spot")
    spot_height: float = _side(1.361, "Height", "spot")
    spot_weight: float = _weight(2.636, "spot")
    sgbm_radius: int = parameter(
        2, "SGBM: reach of the block from its centre.", unit="px", minimum=0, maximum=4
    )
    sgbm_small_penalty: float = parameter(
        8.0, "SGBM: P1 for each pixel of the block.", minimum=1.0, maximum=100.0
    )
    sgbm_large_penalty: float = parameter(
        32.0, "SGBM: P2 for each pixel of the block.", minimum=2.0, maximum=200.0
    )
    sgbm_clip: int = parameter(31, "SGBM: preFilterCap.", minimum=15, maximum=63)
    sgbm_uniqueness: int = parameter(5, "SGBM: uniquenessRatio.", unit="%", minimum=0, maximum=50)

    def feature(self, layout: str) -> tuple[float, ...]:
        """A Haar feature's width, height and weight."""
        return tuple(getattr(self, f"{layout}_{part}") for part in ("width", "height", "weight"))
