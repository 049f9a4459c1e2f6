from tsr_common.stage import Stage
from tsr_perception.directions.parameters import DirectionReaderParameters


class DirectionReaderStage(Stage):
    name = "direction_reader"
    parameter_model = DirectionReaderParameters
    inputs = ("detections",)
    outputs = ("direction_signs",)

    def on_detections(self, record: object) -> None:
        return None
