"""What stereo and optical flow tell the trackers."""

from dataclasses import dataclass

from tsr_common.records.base import Box, Stamped


@dataclass(frozen=True)
class BoxRange:
    box: Box  # that of a detection with the same stamp
    depth: float  # m along the optical axis
    sigma: float  # m


@dataclass(frozen=True)
class BoxRangeArray(Stamped):
    ranges: tuple[BoxRange, ...] = ()


@dataclass(frozen=True)
class VisualMotion(Stamped):
    """How the car turned between the last frame examined and this one."""

    yaw_rate: float  # rad/s, to the left
    yaw_rate_sigma: float
    pitch_rate: float = 0.0  # rad/s, nose down
    pitch: float = 0.0  # rad, nose down, against the mount
    pitch_sigma: float = 1.0  # rad; large until the car has moved
