"""Turn an exported int8 network back into a trainable one, when its checkpoint is not at hand."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from torch import nn

from tsr_common.errors import InputError

_FILTER_NORM = 1.5  # of a trained filter; batch norm makes the size matter to the optimiser alone


def recover_convolutions(network: nn.Module, model: Path, batch: torch.Tensor) -> None:
    """Make `network` answer as `model` does. Its batch norms get the statistics of `batch`."""
    kernels = dict(_kernels(onnx.load(model)))
    modules = list(network.named_modules())
    hooks = []
    for (name, layer), (_, following) in zip(modules, [*modules[1:], ("", None)], strict=True):
        if not isinstance(layer, nn.Conv2d):
            continue
        weight, bias = kernels.get(name, (torch.empty(0), torch.empty(0)))
        if weight.shape != layer.weight.shape:
            raise InputError(f"{model}: holds another network; its layer '{name}' does not fit")
        if isinstance(following, nn.BatchNorm2d):
            size = weight.flatten(1).norm(dim=1).clamp(min=1e-8) / _FILTER_NORM
            weight = weight / size[:, None, None, None]
            hooks.append(_unfold(following, size, bias))
        else:
            layer.bias.data.copy_(bias)
        layer.weight.data.copy_(weight)
    with torch.no_grad():
        network.eval()(batch)
    for hook in hooks:
        hook.remove()


def _unfold(
    norm: nn.BatchNorm2d, gain: torch.Tensor, bias: torch.Tensor
) -> torch.utils.hooks.RemovableHandle:
    """On its next input, set `norm` so that it gives `gain` times that input plus `bias`."""

    def adapt(_: nn.Module, inputs: tuple[torch.Tensor]) -> None:
        variance, mean = torch.var_mean(inputs[0], (0, 2, 3))
        norm.running_mean.copy_(mean)
        norm.running_var.copy_(variance)
        norm.weight.copy_(gain * (variance + norm.eps).sqrt())
        norm.bias.copy_(gain * mean + bias)

    return norm.register_forward_pre_hook(adapt)


def _kernels(model: onnx.ModelProto) -> Iterator[tuple[str, tuple[torch.Tensor, torch.Tensor]]]:
    values = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
    for node in (node for node in model.graph.node if node.op_type == "QLinearConv"):
        input_step, steps = values[node.input[1]], values[node.input[4]]
        weight = values[node.input[3]] * steps.reshape(-1, 1, 1, 1)
        bias = (values[node.input[8]] * steps * input_step).astype(np.float32)
        # The exporter names a node after its module: /down8/down8.0/down8.0.0/Conv.
        yield node.name.split("/")[-2], (torch.from_numpy(weight), torch.from_numpy(bias))
