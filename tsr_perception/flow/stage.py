from tsr_common.stage import Stage
from tsr_perception.flow.parameters import FlowParameters


class FlowStage(Stage):
    name = "flow"
    parameter_model = FlowParameters
    inputs = ("image",)
    outputs = ("visual_motion",)

    def on_image(self, record: object) -> None:
        return None
