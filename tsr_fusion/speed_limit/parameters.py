"""Parameters of the speed limit stage."""

from tsr_common.conditions import TimeParameters
from tsr_common.parameters import parameter
from tsr_common.vehicle import VehicleParameters


def _share(default: float, description: str) -> float:
    return parameter(default, description, minimum=0.0, maximum=1.0, live=True)


class SpeedLimitParameters(VehicleParameters, TimeParameters):
    use_context: bool = parameter(
        True, "Heed weather, light, road works and variable signs.", live=True
    )
    heed_missing_signs: bool = parameter(
        True,
        "Once the camera has proved itself on a drive, doubt a limit in the map whose sign it "
        "does not see.",
        live=True,
    )
    map_currency: float = _share(0.75, "Trust that a limit in the map is up to date.")
    sign_belief: float = _share(
        0.45, "A sign that keeps this mass after the context's discount beats the map."
    )
    max_conflict: float = _share(
        0.8, "With more conflict between a weaker sign and the map, the limit is unknown."
    )
    min_belief: float = _share(0.15, "A limit with less belief is reported as unknown.")
    min_plausibility: float = _share(0.4, "A less plausible limit is reported as unknown.")
    camera_timeout: float = parameter(
        1.0,
        "Without lane assignments for this long, the map drives the output.",
        unit="s",
        minimum=0.1,
        maximum=60.0,
        live=True,
    )
    input_timeout: float = parameter(
        5.0,
        "A map match or context this old is dropped. With no input for this long, the limit "
        "is unknown.",
        unit="s",
        minimum=0.1,
        maximum=600.0,
        live=True,
    )
    traffic_rules: str = parameter("", "A file to use instead of the built-in rules.yaml.")
