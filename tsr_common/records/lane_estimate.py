"""Lanes as read from the markings."""

from dataclasses import dataclass

from tsr_common.records.base import Stamped
from tsr_common.records.sensors import Lane


@dataclass(frozen=True)
class LaneEstimate(Stamped):
    """The lanes of the car's own direction, left to right. None at all where it abstains."""

    lanes: tuple[Lane, ...] = ()
    confidence: float = 0.0  # 0 to 1
