"""Write the trained detector as an int8 network that takes the camera's bytes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import torch

from tsr_perception.detection.heat_map import PURPOSE
from tsr_tools.training.detector import network as layout
from tsr_tools.training.detector.frames import KINDS
from tsr_tools.training.detector.network import Network, fold
from tsr_tools.training.export import INPUT, quantize, save_model, to_onnx

OUTPUTS = ("fine_heat", "fine_box", "coarse_heat", "coarse_box")
# The 256 steps of each output go to the values that matter.
_RANGES = {INPUT: (0, 1), "fine_heat": (-6, 6), "coarse_heat": (-6, 6)}
_RANGES |= {"fine_box": (-2, 2), "coarse_box": (-3, 3)}


def export_detector(network: Network, images: Sequence[np.ndarray], path: Path) -> None:
    """`images` are typical BGR pictures, which set the ranges of the activations."""
    batches = [fold(torch.from_numpy(image)[None]) / 255 for image in images]
    model = to_onnx(network, batches[0], OUTPUTS, {1: "rows", 2: "columns"})
    ranges = {
        name: [{"rmin": np.float32(low), "rmax": np.float32(high)}]
        for name, (low, high) in _ranges_by_tensor(model).items()
    }
    model = quantize(model, (batch.numpy() for batch in batches), TensorQuantOverrides=ranges)
    _take_bytes(model)
    metadata = {
        "purpose": PURPOSE,
        "kinds": KINDS,
        "strides": [level.stride for level in layout.LEVELS],
        "multiple": layout.COARSEST_STRIDE,
        "patch": layout.PATCH,
        "box_unit": layout.BOX_UNIT,
        "scores": {},
    }
    save_model(model, path, metadata)


def _ranges_by_tensor(model: onnx.ModelProto) -> dict[str, tuple[int, int]]:
    """Input and outputs are transposed, and it is the other side that gets quantised."""
    ranges = {}
    for node in (node for node in model.graph.node if node.op_type == "Transpose"):
        source, target = node.input[0], node.output[0]
        ranges[target if source == INPUT else source] = _RANGES.get(source) or _RANGES[target]
    return ranges


def _take_bytes(model: onnx.ModelProto) -> None:
    """Quantising 0..1 gives back the camera's own bytes, so drop that step and take them."""
    (first,) = (node for node in model.graph.node if node.op_type == "QuantizeLinear")
    first.op_type = "Identity"
    del first.input[1:], first.attribute[:], model.graph.value_info[:]
    model.graph.input[0].type.tensor_type.elem_type = onnx.TensorProto.UINT8
