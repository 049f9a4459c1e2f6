"""The Muon optimiser for convolutions, which torch's own does not take."""

from collections.abc import Callable

import torch

from tsr_tools.training.loop import mixed_precision

_MOMENTUM = 0.9
_NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)


class Muon(torch.optim.AdamW):
    """Orthogonalised momentum for the `hidden` weights, and AdamW for the others."""

    def __init__(self, network: torch.nn.Module, hidden: list[torch.Tensor], decay: float) -> None:
        others = [each for each in network.parameters() if all(each is not h for h in hidden)]
        groups = [{"params": hidden}, {"params": others, "weight_decay": 0.01}]
        super().__init__(groups, weight_decay=decay, fused=True)

    @torch.no_grad()
    def step(self, closure: Callable[[], float] | None = None) -> None:
        group = self.param_groups[0]
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            self.state[weight].setdefault("step", torch.zeros(()))  # AdamW loads no state without
            momentum.lerp_(weight.grad, 1 - _MOMENTUM)
            update = _orthogonal(weight.grad.lerp(momentum, _MOMENTUM).flatten(1))
            scale = 0.2 * max(update.shape) ** 0.5  # to the size of an AdamW step
            weight.mul_(1 - group["lr"] * group["weight_decay"])
            weight.add_(update.view(weight.shape), alpha=-group["lr"] * scale)
            weight.grad = None  # so AdamW passes it by
        super().step()


def _orthogonal(matrix: torch.Tensor) -> torch.Tensor:
    first, second, third = _NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-7)
    with mixed_precision():
        for _ in range(4):
            gram = matrix @ matrix.T
            polynomial = torch.addmm(gram, gram, gram, beta=second, alpha=third)
            matrix = torch.addmm(matrix, polynomial, matrix, beta=first)
    return matrix
