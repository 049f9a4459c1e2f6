"""What the stages say about one moment."""

from dataclasses import dataclass

from tsr_common.records import (
    BoxRangeArray,
    DetectionArray,
    DirectionSignArray,
    LaneAssignmentArray,
    RoadUserArray,
    SpeedLimit,
    TrafficLight,
    VisualMotion,
)


@dataclass(frozen=True)
class Snapshot:
    """A field per topic; None where that topic is silent."""

    detections: DetectionArray | None = None
    lane_assignments: LaneAssignmentArray | None = None
    speed_limit: SpeedLimit | None = None
    traffic_light: TrafficLight | None = None
    road_users: RoadUserArray | None = None
    direction_signs: DirectionSignArray | None = None
    ranges: BoxRangeArray | None = None
    visual_motion: VisualMotion | None = None
