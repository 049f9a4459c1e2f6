"""The lane assigner's parameters."""

from tsr_common.parameters import Parameters, parameter


class LaneAssignerParameters(Parameters):
    lane_timeout: float = parameter(
        0.7, "Age at which lanes are dropped.", unit="s", minimum=0.05, maximum=10.0, live=True
    )
    min_lane_confidence: float = parameter(
        0.6,
        "Confidence from which estimated lanes stand in for a silent lane topic.",
        minimum=0.0,
        maximum=1.0,
        live=True,
    )
    overhead_height: float = parameter(
        4.2,
        "Height of a sign's centre in base_link from which it hangs over a lane.",
        unit="m",
        minimum=0.0,
        maximum=10.0,
        live=True,
    )
    roadside_width: float = parameter(
        6.0,
        "How far beside the outer lanes a sign still belongs to this road.",
        unit="m",
        minimum=0.5,
        maximum=50.0,
        live=True,
    )
    roadside_reach: float = parameter(
        12.0,
        "How far beside the car's path a sign belongs to this road when not all lanes are known.",
        unit="m",
        minimum=2.0,
        maximum=50.0,
        live=True,
    )
