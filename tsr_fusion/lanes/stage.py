"""The lane assigner stage: tracks and lanes in, each track's lanes out."""

from tsr_common.records import LaneArray, TrackArray
from tsr_common.records.lane_estimate import LaneEstimate
from tsr_common.stage import Health, Outputs, Stage
from tsr_fusion.lanes.assigner import LaneAssigner
from tsr_fusion.lanes.parameters import LaneAssignerParameters


class LaneAssignerStage(Stage):
    name = "lane_assigner"
    parameter_model = LaneAssignerParameters
    inputs = ("tracks", "lanes", "lanes_estimated")
    outputs = ("lane_assignments",)
    parameters: LaneAssignerParameters

    def __init__(self, parameters: LaneAssignerParameters) -> None:
        super().__init__(parameters)
        self._assigner = LaneAssigner()

    def on_tracks(self, frame: TrackArray) -> Outputs:
        return [("lane_assignments", self._assigner.update(frame, self.parameters))]

    def on_lanes(self, message: LaneArray) -> None:
        self._assigner.roads.receive_lanes(message)

    def on_lanes_estimated(self, message: LaneEstimate) -> None:
        self._assigner.roads.receive_estimate(message, self.parameters.min_lane_confidence)

    def reset(self) -> None:
        self._assigner = LaneAssigner()

    def health(self) -> Health:
        roads = self._assigner.roads
        return Health(roads.warnings, {"road from": roads.road.source})
