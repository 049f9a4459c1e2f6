from tsr_common.stage import Stage
from tsr_perception.road_users.parameters import RoadUserParameters


class RoadUserStage(Stage):
    name = "road_user_tracker"
    parameter_model = RoadUserParameters
    inputs = ("detections",)
    outputs = ("road_users",)

    def on_detections(self, record: object) -> None:
        return None
