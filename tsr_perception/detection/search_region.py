"""The rows of a frame that are worth searching, and at which size."""

import math

import numpy as np

from tsr_common.camera import Camera
from tsr_perception.detection.parameters import DetectorParameters

TALLEST = 9.0  # m, the top of a board on a gantry
PITCH_ALLOWANCE = 0.05  # slope of the road ahead, and the car's pitching
_COLUMNS, _ROW_STEP = 9, 8
_WIDTH_STEP = 32  # px; the network would pad any other width


def without_foreground(image: np.ndarray, parameters: DetectorParameters) -> np.ndarray:
    """A picture that is too large first gives up its lowest rows: bonnet and bare road."""
    height, width = image.shape[:2]
    affordable = int(parameters.max_megapixels * 1e6 / width)
    return image[: max(affordable, round(height * (1 - parameters.foreground_share)), 1)]


def search_scale(image: np.ndarray, max_megapixels: float, effort: float) -> float:
    height, width = image.shape[:2]
    scale = math.sqrt(effort * min(1.0, max_megapixels * 1e6 / (height * width)))
    if scale >= 1:
        return 1.0
    return (scale * width // _WIDTH_STEP * _WIDTH_STEP) / width or scale


def search_rows(height: int, parameters: DetectorParameters, camera: Camera | None) -> range:
    """The band that the user set, narrowed by the calibration. Never empty."""
    top = min(int(parameters.search_top * height), height - 1)
    band = range(top, max(top + 1, math.ceil(parameters.search_bottom * height)))
    if camera is None or not (camera.calibrated and camera.mounted):
        return band
    seen = _rows_beyond(camera, parameters.nearest_range)
    return range(max(band.start, seen.start), min(band.stop, seen.stop)) or band


def _rows_beyond(camera: Camera, distance: float) -> range:
    """The rows whose rays are between the road and TALLEST when `distance` away."""
    rows = np.arange(0, camera.height, _ROW_STEP)
    pixels = np.stack(np.meshgrid(np.linspace(0, camera.width, _COLUMNS), rows), axis=-1)
    rays = camera.rays(pixels).reshape(len(rows), _COLUMNS, 3)
    slopes = rays[..., 2] / np.maximum(np.hypot(rays[..., 0], rays[..., 1]), 1e-6)
    heights, slack = camera.mount.xyz[2] + distance * slopes, distance * PITCH_ALLOWANCE
    useless = (heights < -slack) | (heights > TALLEST + slack)
    useful = rows[~useless.all(axis=1)]
    return range(useful[0] - _ROW_STEP, useful[-1] + _ROW_STEP) if len(useful) else range(0)
