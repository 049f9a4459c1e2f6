"""Parameters of the context stage."""

from tsr_common.parameters import Parameters, parameter


class ContextParameters(Parameters):
    weather_model: str = parameter("", "ONNX file of the weather; empty for the shipped one.")
    road_works_model: str = parameter("", "Weighted road works rules; empty for the shipped ones.")
    image_rate: float = parameter(
        2.0, "How often the image is looked at.", unit="Hz", minimum=0.3, maximum=100.0, live=True
    )
    weather_smoothing: float = parameter(
        10.0, "Time constant of the weather.", unit="s", minimum=0.01, maximum=600.0, live=True
    )
    variable_sign_hold: float = parameter(
        60.0,
        "How long variable signs count as present after one was seen.",
        unit="s",
        minimum=0.0,
        maximum=3600.0,
        live=True,
    )
