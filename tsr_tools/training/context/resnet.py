"""The first stages of ResNet-18, named as in timm so that its ImageNet weights load."""

from pathlib import Path

import torch
from torch import nn

from tsr_common.errors import InputError

PRETRAINED = "timm/resnet18.a1_in1k"
_MEAN, _SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)


class _Block(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.conv1 = nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False)
        self.bn1 = nn.BatchNorm2d(outputs)
        self.conv2 = nn.Conv2d(outputs, outputs, 3, 1, 1, bias=False)
        self.bn2 = nn.BatchNorm2d(outputs)
        self.downsample: nn.Module = nn.Identity()
        if stride > 1:
            shortcut = nn.Conv2d(inputs, outputs, 1, stride, bias=False)
            self.downsample = nn.Sequential(shortcut, nn.BatchNorm2d(outputs))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        residual = self.bn2(self.conv2(self.bn1(self.conv1(x)).relu()))
        return (residual + self.downsample(x)).relu()


class ResNetTrunk(nn.Module):
    """From RGB in 0..1 to the feature maps of three stages, of 64, 128 and 256 channels."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1 = nn.Conv2d(3, 64, 7, 2, 3, bias=False)
        self.bn1 = nn.BatchNorm2d(64)
        self.layer1 = nn.Sequential(_Block(64, 64), _Block(64, 64))
        self.layer2 = nn.Sequential(_Block(64, 128), _Block(128, 128))
        self.layer3 = nn.Sequential(_Block(128, 256), _Block(256, 256))

    def forward(self, rgb: torch.Tensor) -> list[torch.Tensor]:
        mean, spread = (torch.tensor(values).view(1, 3, 1, 1) for values in (_MEAN, _SPREAD))
        stem = self.bn1(self.conv1((rgb - mean) / spread)).relu()
        first = self.layer1(nn.functional.max_pool2d(stem, 3, 2, 1))
        second = self.layer2(first)
        return [first, second, self.layer3(second)]

    def load_pretrained(self, file: Path | None) -> None:
        """From a safetensors file, or else from the Hugging Face hub."""
        from huggingface_hub import hf_hub_download
        from safetensors import SafetensorError
        from safetensors.torch import load_file

        file = file or Path(hf_hub_download(PRETRAINED, "model.safetensors"))
        try:
            weights = load_file(file)
            self.load_state_dict({name: weights[name] for name in self.state_dict()})
        except (SafetensorError, KeyError, RuntimeError, OSError) as error:
            raise InputError(f"{file}: not the weights of {PRETRAINED}: {error}") from error
