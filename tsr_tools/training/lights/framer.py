"""The light framer's network and its training."""

from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from tsr_perception.lights.framer import INPUT_SIZE, PURPOSE
from tsr_tools.training.export import export_model
from tsr_tools.training.lights.framer_samples import SHARES, load_patches, random_view
from tsr_tools.training.lights.network import block
from tsr_tools.training.loop import Schedule, mixed_precision, seed_torch, train
from tsr_tools.training.signs.muon import Muon

BATCH = 96
MAX_DRAWN = 8000
_BOX_WEIGHTS = torch.tensor([6.0, 4.0, 2.0, 3.0])  # about what each error costs in overlap
_SMOOTHING = 0.02


class FramerNetwork(nn.Module):
    """uint8 BGR views in; the centre's shift, the logarithms of the sides and log odds out."""

    def __init__(self) -> None:
        super().__init__()
        cells = INPUT_SIZE[0] * INPUT_SIZE[1] // 64
        self.body = nn.Sequential(
            *(block(3, 24, 2), block(24, 48, 2), block(48, 48), block(48, 64, 2), block(64, 32)),
            nn.Flatten(),
            nn.Linear(32 * cells, 96),
            nn.ReLU(inplace=True),
        )
        self.head = nn.Linear(96, 5)

    def forward(self, views: torch.Tensor) -> torch.Tensor:
        return self.head(self.body(views.permute(0, 3, 1, 2).float() - 128)).float()


def train_framer(data: Path, model: Path, schedule: Schedule, threads: int) -> None:
    cv2.setNumThreads(threads)
    seed_torch(schedule.seed, threads)
    network = FramerNetwork().to(memory_format=torch.channels_last)
    pools = load_patches(
        data, min(MAX_DRAWN, 2 * schedule.steps), np.random.default_rng(schedule.seed)
    )
    shares = np.array([SHARES[name] for name in pools])

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        counts = rng.multinomial(BATCH, shares / shares.sum())
        views, truths = zip(
            *(
                random_view(pool[index], rng)
                for pool, count in zip(pools.values(), counts, strict=True)
                for index in rng.integers(len(pool), size=count)
            ),
            strict=True,
        )
        with mixed_precision():
            answers = network(torch.from_numpy(np.stack(views)))
        return _loss(answers, torch.tensor(truths, dtype=torch.float32))

    hidden = [each for each in network.body[1:].parameters() if each.ndim > 1]
    optimizer = Muon(network, hidden, schedule.weight_decay)
    train(network, batch_loss, schedule, model.with_suffix(".checkpoint"), optimizer=optimizer)
    example = torch.zeros(1, INPUT_SIZE[1], INPUT_SIZE[0], 3, dtype=torch.uint8)
    export_model(network, example, model, {"purpose": PURPOSE}, ("answers",))


def _loss(answers: torch.Tensor, truths: torch.Tensor) -> torch.Tensor:
    real = truths[:, 4]
    boxed, judged = real != 0, ~real.isnan()
    box_loss = ((answers[boxed, :4] - truths[boxed, :4]).abs() @ _BOX_WEIGHTS).mean()
    targets = real[judged].clamp(_SMOOTHING / 2, 1 - _SMOOTHING / 2)
    return box_loss + 2 * functional.binary_cross_entropy_with_logits(answers[judged, 4], targets)
