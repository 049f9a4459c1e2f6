from tsr_common.stage import Stage
from tsr_perception.stereo.parameters import StereoParameters


class StereoStage(Stage):
    name = "stereo"
    parameter_model = StereoParameters
    inputs = ("detections",)
    outputs = ("ranges",)

    def on_detections(self, record: object) -> None:
        return None
