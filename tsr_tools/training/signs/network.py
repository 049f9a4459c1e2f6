"""The classifier's network."""

import torch
from torch import nn

from tsr_perception.signs.crops import SIDE

FEATURES = 256
OUTPUTS = ("logits", "led", "features")


def _convolution(inputs: int, outputs: int, stride: int = 1, kernel: int = 3) -> nn.Sequential:
    layer = nn.Conv2d(inputs, outputs, kernel, stride, 1, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Residual(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.branch = _convolution(channels, channels)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return features + self.branch(features)


class SignNetwork(nn.Module):
    """Takes uint8 crops as (batch, side, side, BGR) and gives `OUTPUTS`."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            _convolution(3, 32, stride=2, kernel=4),
            _convolution(32, 64, stride=2),
            _Residual(64),
            _convolution(64, 128, stride=2),
            _Residual(128),
            _convolution(128, 160, stride=2),
            nn.Flatten(),
            nn.Linear(160 * (SIDE // 16) ** 2, FEATURES, bias=False),
            nn.BatchNorm1d(FEATURES),
            nn.ReLU(inplace=True),
        )
        self.dropout = nn.Dropout(0.1)
        self.classes = nn.Linear(FEATURES, classes)
        self.led = nn.Linear(FEATURES, 1)

    def forward(self, crops: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        features = self.body(crops.permute(0, 3, 1, 2).float() - 128)
        return self.classes(self.dropout(features)), self.led(features), features
