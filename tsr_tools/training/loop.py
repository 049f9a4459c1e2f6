"""The training loop of all networks: seeded, resumable, with a progress bar."""

import math
import pickle
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import torch

from tsr_common.errors import InputError
from tsr_tools.console import progress

CHECKPOINT_VERSION = 1
MAX_GRADIENT_NORM = 5.0

BatchLoss = Callable[[np.random.Generator], torch.Tensor]


@dataclass(frozen=True)
class Schedule:
    """A linear warm-up and a cosine decay, for AdamW unless another optimiser is given."""

    steps: int
    learning_rate: float = 3e-3
    weight_decay: float = 0.02
    seed: int = 0
    warm_up: float = 0.03  # share of the steps
    checkpoint_every: int = 200

    def rate_at(self, step: int) -> float:
        rise = min(1.0, (step + 1) / max(1.0, self.warm_up * self.steps))
        return self.learning_rate * rise * (1 + math.cos(math.pi * step / self.steps)) / 2


def seed_torch(seed: int, threads: int = 1) -> None:
    """Call before building the network, so that its first weights follow from the seed."""
    torch.manual_seed(seed)
    torch.set_num_threads(threads)


def mixed_precision() -> torch.autocast:
    """bfloat16 where the CPU has it. Emulated, it would be slower than float32."""
    native = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return torch.autocast("cpu", torch.bfloat16, enabled=native)


def train(
    network: torch.nn.Module,
    batch_loss: BatchLoss,
    schedule: Schedule,
    checkpoint: Path,
    description: str = "Training",
    optimizer: torch.optim.Optimizer | None = None,
) -> None:
    """Minimise `batch_loss`, which draws its batch from the generator that it is given.

    Carries on from `checkpoint` if that exists. Each step has its own random stream, so an
    interrupted run ends with the same weights as an uninterrupted one.
    """
    optimizer = optimizer or _optimizer(network, schedule)
    first = _resume(network, optimizer, schedule, checkpoint) if checkpoint.exists() else 0
    network.train()
    losses = []
    for step in progress(range(first, schedule.steps), description):
        rng = np.random.default_rng([schedule.seed, step])
        torch.default_generator.manual_seed(int(rng.integers(2**62)))
        for group in optimizer.param_groups:
            group["lr"] = schedule.rate_at(step)
        optimizer.zero_grad()
        loss = batch_loss(rng)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT_NORM, foreach=True)
        optimizer.step()
        losses.append(loss.item())
        done = step + 1
        if done % schedule.checkpoint_every == 0 or done == schedule.steps:
            _save(network, optimizer, schedule, done, checkpoint)
            print(f"step {done}/{schedule.steps}: loss {np.mean(losses):.4f}", file=sys.stderr)
            losses.clear()
    network.eval()


def load_weights(network: torch.nn.Module, checkpoint: Path) -> None:
    """Take the weights of a finished or unfinished run."""
    _set_weights(network, _load(checkpoint), checkpoint)


def _optimizer(network: torch.nn.Module, schedule: Schedule) -> torch.optim.Optimizer:
    weights = [each for each in network.parameters() if each.ndim > 1]
    offsets = [each for each in network.parameters() if each.ndim <= 1]
    groups = [{"params": weights}, {"params": offsets, "weight_decay": 0.0}]
    return torch.optim.AdamW(groups, weight_decay=schedule.weight_decay, foreach=True)


def _load(checkpoint: Path) -> dict:
    try:
        state = torch.load(checkpoint, weights_only=True)
    except (RuntimeError, EOFError, LookupError, ValueError, pickle.UnpicklingError) as error:
        raise InputError(f"{checkpoint}: not a training checkpoint") from error
    if not isinstance(state, dict) or state.get("version") != CHECKPOINT_VERSION:
        raise InputError(f"{checkpoint}: not a checkpoint of format {CHECKPOINT_VERSION}")
    return state


def _set_weights(network: torch.nn.Module, state: dict, checkpoint: Path) -> None:
    try:
        network.load_state_dict(state["network"])
    except RuntimeError as error:
        raise InputError(f"{checkpoint}: is the checkpoint of another network") from error


def _resume(
    network: torch.nn.Module, optimizer: torch.optim.Optimizer, schedule: Schedule, checkpoint: Path
) -> int:
    state = _load(checkpoint)
    if state["schedule"] != asdict(schedule):
        raise InputError(
            f"{checkpoint}: belongs to a run with other settings ({state['schedule']}); "
            "repeat them, or choose another folder"
        )
    _set_weights(network, state, checkpoint)
    optimizer.load_state_dict(state["optimizer"])
    return state["step"]


def _save(
    network: torch.nn.Module,
    optimizer: torch.optim.Optimizer,
    schedule: Schedule,
    step: int,
    checkpoint: Path,
) -> None:
    state = {
        "version": CHECKPOINT_VERSION,
        "schedule": asdict(schedule),
        "step": step,
        "network": network.state_dict(),
        "optimizer": optimizer.state_dict(),
    }
    checkpoint.parent.mkdir(parents=True, exist_ok=True)
    partial = checkpoint.with_name(checkpoint.name + ".partial")
    torch.save(state, partial)
    partial.replace(checkpoint)
