"""What the tracker is scored on: its inputs, and the truth for each frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tsr_common.records import Box, Stamped
from tsr_common.records.road_users import RoadUserArray
from tsr_perception.road_users.parameters import RoadUserParameters
from tsr_perception.road_users.stage import RoadUserStage

VEHICLES, PEOPLE, UNLABELLED = "vehicles", "people", "unlabelled"


@dataclass(frozen=True)
class Labelled:
    group: str
    box: Box
    track: int = -1
    plain: bool = False  # at most partly hidden or cut
    ahead: float = math.nan  # m from the camera to its nearest point
    in_lane: bool = False


@dataclass(frozen=True)
class Clip:
    name: str
    messages: list[tuple[str, Stamped]]
    truth: list[list[Labelled]]  # for each `detections` message
    camera_x: float  # m in base_link

    def track(
        self, parameters: RoadUserParameters, without: Sequence[str] = ()
    ) -> list[RoadUserArray]:
        stage = RoadUserStage(parameters)
        wanted = set(stage.inputs).difference(without)
        return [
            answer
            for topic, record in self.messages
            if topic in wanted
            for _, answer in stage.handle(topic, record)
            if isinstance(answer, RoadUserArray)
        ]


def group_of(kitti_type: str) -> str:
    if kitti_type in ("Car", "Van", "Truck", "Tram"):
        return VEHICLES
    return PEOPLE if kitti_type in ("Pedestrian", "Cyclist") else UNLABELLED
