"""Which lanes each track speaks to."""

from dataclasses import dataclass, field
from typing import Literal

from tsr_common.records.base import Stamped
from tsr_common.records.sensors import Lane
from tsr_common.records.tracks import EgoState, Track

Placement = Literal["left", "right", "overhead", "off_road"]


@dataclass(frozen=True)
class LaneAssignment:
    track: Track
    placement: Placement
    lanes: tuple[int, ...] = ()  # indices into the array's lanes; empty when lanes are unknown
    confidence: float = 1.0
    relevant: bool = True  # it addresses the lane that the car is in


@dataclass(frozen=True)
class LaneAssignmentArray(Stamped):
    """One frame's tracks with their lanes: all that the fusion needs from the camera."""

    assignments: tuple[LaneAssignment, ...] = ()
    lanes: tuple[Lane, ...] = ()
    ego_lane: int | None = None
    ego: EgoState = field(default_factory=EgoState)
