"""Write a trained network as ONNX, with its description inside the file."""

import copy
import json
import logging
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from onnxruntime import quantization

from tsr_perception.onnx_model import FORMAT_VERSION, METADATA_KEY

INPUT = "input"
OPSET = 17
CONVOLUTIONS = ["Conv", "Relu", "Add", "MaxPool"]  # to quantise, where the outputs must stay fine


def export_model(
    network: torch.nn.Module,
    example: torch.Tensor,
    path: Path,
    metadata: Mapping[str, Any],
    outputs: Sequence[str] = ("output",),
    calibration: Iterable[np.ndarray] | None = None,
) -> None:
    """Export with a free batch size; as int8 if `calibration` gives typical input batches."""
    model = to_onnx(network, example, outputs, {0: "batch"})
    save_model(model if calibration is None else quantize(model, calibration), path, metadata)


def to_onnx(
    network: torch.nn.Module,
    example: torch.Tensor,
    outputs: Sequence[str],
    free_axes: Mapping[int, str],
) -> onnx.ModelProto:
    axes = {INPUT: dict(free_axes)}
    axes |= {name: {axis: f"{name}_{axis}" for axis in free_axes} for name in outputs}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tracing exporter is deprecated, but needs no extras
        file = str(Path(folder) / "model.onnx")
        torch.onnx.export(
            copy.deepcopy(network).eval(),
            (example,),
            file,
            input_names=[INPUT],
            output_names=list(outputs),
            dynamic_axes=axes,
            opset_version=OPSET,
            dynamo=False,
        )
        return onnx.load(file)


class _Batches(quantization.CalibrationDataReader):
    def __init__(self, batches: Iterable[np.ndarray]) -> None:
        self._feeds = ({INPUT: batch} for batch in batches)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._feeds, None)


def quantize(
    model: onnx.ModelProto,
    batches: Iterable[np.ndarray],
    operators: list[str] | None = None,
    **extra_options: Any,
) -> onnx.ModelProto:
    """Static int8. Weights keep to 7 bits, as 8 overflow the sums of x86 CPUs without VNNI."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "float.onnx", Path(folder) / "int8.onnx"
        onnx.save(model, source)
        logging.disable(logging.WARNING)  # advice on formats that are slower for these networks
        try:
            quantization.quantize_static(
                source,
                target,
                _Batches(batches),
                quant_format=quantization.QuantFormat.QOperator,
                op_types_to_quantize=operators,
                per_channel=True,
                reduce_range=True,
                activation_type=quantization.QuantType.QUInt8,
                weight_type=quantization.QuantType.QInt8,
                extra_options=extra_options,
            )
        finally:
            logging.disable(logging.NOTSET)
        return onnx.load(target)


def save_model(model: onnx.ModelProto, path: Path, metadata: Mapping[str, Any]) -> None:
    """Replace the file in one step, so that a running node never reads half of it."""
    description = json.dumps({**metadata, "format_version": FORMAT_VERSION})
    onnx.helper.set_model_props(model, {METADATA_KEY: description})
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(model.SerializeToString())
    partial.replace(path)
