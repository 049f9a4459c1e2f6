"""Fine-tunes the weather network, on pictures varied as other cameras would take them."""

from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn

from tsr_common.images import read_image
from tsr_perception.scene.weather import CLASSES, PURPOSE, THUMBNAIL, network_input, thumbnail
from tsr_tools.datasets.scenes import load_weather
from tsr_tools.training.context.resnet import ResNetTrunk
from tsr_tools.training.export import quantize, save_model, to_onnx
from tsr_tools.training.loop import Schedule, mixed_precision, seed_torch, train

BATCH = 32
_FEATURES = 3 * (64 + 128 + 256)


class WeatherNetwork(nn.Module):
    """Each stage's features, averaged over sky, horizon and road, feed one linear layer."""

    def __init__(self) -> None:
        super().__init__()
        self.trunk = ResNetTrunk()
        self.head = nn.Sequential(
            nn.BatchNorm1d(_FEATURES), nn.Dropout(0.4), nn.Linear(_FEATURES, len(CLASSES))
        )

    def forward(self, rgb: torch.Tensor) -> torch.Tensor:
        # Maps of 18, 9 and 5 rows, each pooled to three bands.
        windows = (((6, 32), 6), ((3, 16), 3), ((3, 8), 1))
        bands = [
            nn.functional.avg_pool2d(features, size, stride).flatten(1).float()
            for features, (size, stride) in zip(self.trunk(rgb), windows, strict=True)
        ]
        return self.head(torch.cat(bands, 1))


def other_camera(small: np.ndarray, label: str, rng: np.random.Generator) -> np.ndarray:
    """Another view, tone curve, white balance and sharpness."""
    width, height = THUMBNAIL
    columns, rows = round(width * rng.uniform(0.75, 1)), round(height * rng.uniform(0.65, 1))
    left, top = rng.integers(width - columns + 1), rng.integers(height - rows + 1)
    view = small[top : top + rows, left : left + columns, :][:, :: rng.choice([-1, 1])]
    if rng.random() < 0.3:
        view = small[:, :: rng.choice([-1, 1])]
    method = rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC])
    picture = cv2.resize(view, THUMBNAIL, interpolation=int(method)).astype(np.float32) / 255
    grey = picture.mean(axis=2, keepdims=True)
    mono = rng.random() < 0.08
    picture = grey + (picture - grey) * (0 if mono else rng.uniform(0.75, 1.3))
    picture = picture * (1 if mono else rng.normal(1, 0.03, 3))
    picture = np.clip(picture, 0, 1) ** rng.uniform(0.8, 1.25) * rng.uniform(0.8, 1.25)
    if label == "dry" and rng.random() < 0.3:
        # A linear sensor in the sun: black shadows and burnt-out road, which is not snow.
        picture = picture ** rng.uniform(1.2, 2) * rng.uniform(1.5, 3)
    return (np.clip(picture, 0, 1) * 255).astype(np.uint8)


def train_weather(
    data: Path, out: Path, schedule: Schedule, threads: int, pretrained: Path | None
) -> Path:
    pictures = load_weather(data, "train")
    thumbnails = np.stack([thumbnail(read_image(picture.path)) for picture in pictures])
    labels = torch.tensor([CLASSES.index(picture.label) for picture in pictures])
    seed_torch(schedule.seed, threads)
    network = WeatherNetwork()
    network.trunk.load_pretrained(pretrained)
    for early in (network.trunk.conv1, network.trunk.bn1, network.trunk.layer1):
        early.requires_grad_(False)
    network.to(memory_format=torch.channels_last)

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        chosen = rng.integers(len(pictures), size=BATCH)
        varied = np.stack([other_camera(thumbnails[i], pictures[i].label, rng) for i in chosen])
        batch = torch.from_numpy(network_input(varied))
        network.trunk.eval()  # ImageNet's statistics suit other cameras better than ours
        with mixed_precision():
            logits = network(batch.contiguous(memory_format=torch.channels_last))
        return nn.functional.cross_entropy(logits.float(), labels[chosen], label_smoothing=0.03)

    train(network, batch_loss, schedule, out / "checkpoint.pt", "Weather")
    inputs = network_input(thumbnails[::4])
    model = to_onnx(network, torch.from_numpy(inputs[:1]), ("logits",), {0: "batch"})
    path = out / "weather.onnx"
    batches = np.array_split(inputs, max(1, len(inputs) // 16))
    save_model(quantize(model, batches), path, {"purpose": PURPOSE, "classes": CLASSES})
    return path
