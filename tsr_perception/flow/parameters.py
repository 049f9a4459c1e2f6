"""The flow stage's parameters."""

from typing import Literal

from tsr_common.camera.parameters import CameraParameters
from tsr_common.parameters import parameter


class FlowParameters(CameraParameters):
    flow_method: Literal["lucas_kanade", "signatures"] = parameter(
        "lucas_kanade", "OpenCV's pyramidal Lucas-Kanade, or hashed Haar signatures."
    )
    flow_rate: float = parameter(
        10.0, "Frames examined at most.", unit="Hz", minimum=3.0, maximum=100.0, live=True
    )
    flow_pixels: int = parameter(
        80_000, "Area to which the picture is shrunk.", unit="px", minimum=10_000, maximum=2_000_000
    )
    max_vectors: int = parameter(
        150, "Flow vectors in one frame at most.", minimum=30, maximum=100_000
    )
    vector_sigma: float = parameter(
        0.15,
        "Error of a good vector in the shrunk picture.",
        unit="px",
        minimum=0.02,
        maximum=3.0,
        live=True,
    )
    signature_size: float = parameter(
        9.0, "Signatures: side of the Haar features.", unit="px", minimum=2.0, maximum=21.0
    )
    signature_threshold: float = parameter(
        2.0,
        "Signatures: the first of three levels of a response, in grey levels.",
        minimum=0.1,
        maximum=30.0,
    )
    signature_ratio: float = parameter(
        3.0, "Signatures: factor from one level to the next.", minimum=1.2, maximum=10.0
    )
    max_occurrences: int = parameter(
        30, "Signatures: a key that is more frequent in a frame is dropped.", minimum=1, maximum=200
    )
    max_flow: float = parameter(
        40.0, "Signatures: longest vector.", unit="px", minimum=1.0, maximum=300.0
    )
    max_brightness_change: float = parameter(
        0.06, "Signatures: relative change along a vector.", minimum=0.0, maximum=1.0
    )
    min_predecessors: int = parameter(
        1,
        "Signatures: earlier frames in which a vector needs a like predecessor.",
        minimum=0,
        maximum=5,
    )
