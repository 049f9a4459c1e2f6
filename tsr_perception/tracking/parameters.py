"""The tracker's parameters."""

from tsr_common.camera.parameters import CameraParameters
from tsr_common.parameters import parameter


class TrackerParameters(CameraParameters):
    confirm_after: float = parameter(
        0.18,
        "Time of clear sightings, in three frames at least, that confirms a sign.",
        unit="s",
        minimum=0.0,
        maximum=5.0,
        live=True,
    )
    confirm_light_after: float = parameter(
        0.03,
        "Time of clear sightings, in two frames at least, that confirms a light.",
        unit="s",
        minimum=0.0,
        maximum=5.0,
        live=True,
    )
    min_confidence: float = parameter(
        0.7,
        "Fused confidence below which a sign's label is rejected.",
        minimum=0.5,
        maximum=1.0,
        live=True,
    )
    min_sign_size: float = parameter(
        14.0,
        "Box height that a sign must reach to be confirmed.",
        unit="px",
        minimum=0.0,
        maximum=1000.0,
        live=True,
    )
    expire_after: float = parameter(
        6.0,
        "Longest time that a sign may stay hidden from a standing car.",
        unit="s",
        minimum=0.1,
        maximum=60.0,
        live=True,
    )
    expire_light_after: float = parameter(
        2.0,
        "Longest time that a light may stay dark or hidden where it should be visible.",
        unit="s",
        minimum=0.1,
        maximum=60.0,
        live=True,
    )
    keep_behind: float = parameter(
        5.0,
        "How far behind base_link a passed track is still reported.",
        unit="m",
        minimum=0.0,
        maximum=100.0,
        live=True,
    )
