"""The detector: one backbone, and centre heat maps with boxes at two resolutions."""

from dataclasses import dataclass

import torch
from torch import nn
from torch.nn import functional

from tsr_tools.training.detector.frames import FURNITURE, KINDS

PATCH = 4
COARSEST_STRIDE = 32
BOX_UNIT = 4  # a box is this many cells wide where its size output is zero
_RARE = -5.0  # the first logit of every cell


@dataclass(frozen=True)
class Level:
    """A heat map for the first `kind_count` of KINDS."""

    stride: int
    kind_count: int


FINE, COARSE = Level(8, len(FURNITURE)), Level(16, len(KINDS))
LEVELS = (FINE, COARSE)


def _block(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False)
    # A bounded activation loses little to int8.
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU6(inplace=True))


def _doubled(features: torch.Tensor) -> torch.Tensor:
    return functional.interpolate(features, scale_factor=2.0)


class Network(nn.Module):
    """Takes `fold`ed BGR in 0..1. Gives logits and boxes for each level, channels last.

    A box is the centre's offset from the cell's, in cells, and the logarithm of its sides.
    Plain convolutions of 32 to 128 channels are what int8 kernels run fastest.
    """

    def __init__(self) -> None:
        super().__init__()
        patches = nn.Conv2d(3 * PATCH, 32, (PATCH, 1), (PATCH, 1), bias=False)
        self.stem = nn.Sequential(patches, nn.BatchNorm2d(32), nn.ReLU6(inplace=True))
        self.down8 = nn.Sequential(_block(32, 32, stride=2), _block(32, 32))
        self.down16 = nn.Sequential(_block(32, 64, stride=2), _block(64, 64))
        self.down32 = nn.Sequential(_block(64, 128, stride=2), _block(128, 128), _block(128, 128))
        self.from32, self.up16 = _block(128, 64, kernel=1), _block(64, 64)
        self.from16, self.up8 = _block(64, 32, kernel=1), _block(32, 32)
        self.fine_heat, self.fine_box = nn.Conv2d(32, FINE.kind_count, 1), nn.Conv2d(32, 4, 1)
        self.coarse_heat, self.coarse_box = nn.Conv2d(64, COARSE.kind_count, 1), nn.Conv2d(64, 4, 1)
        for head in (self.fine_heat, self.coarse_heat):
            nn.init.constant_(head.bias, _RARE)
        # Patches start blind to their mean, which would otherwise drown edges and colours.
        patches.weight.data[4:] -= patches.weight.data[4:].mean((1, 2, 3), keepdim=True)

    def hidden_weights(self) -> list[torch.Tensor]:
        """The kernels of all blocks: neither the stem's nor the heads'."""
        kernels = (each for each in self.parameters() if each.ndim == 4 and len(each) >= 32)
        return [each for each in kernels if each is not self.stem[0].weight]

    def forward(self, folded: torch.Tensor) -> tuple[torch.Tensor, ...]:
        at8 = self.down8(self.stem(folded.permute(0, 3, 1, 2)))
        at16 = self.down16(at8)
        at16 = self.up16(at16 + _doubled(self.from32(self.down32(at16))))
        at8 = self.up8(at8 + _doubled(self.from16(at16)))
        maps = [self.fine_heat(at8), self.fine_box(at8)]
        maps += [self.coarse_heat(at16), self.coarse_box(at16)]
        return tuple(each.permute(0, 2, 3, 1) for each in maps)


def fold(images: torch.Tensor) -> torch.Tensor:
    """Read four neighbouring pixels as twelve channels: no copy, and a far faster first layer."""
    count, height, width, _ = images.shape
    return images.reshape(count, height, width // PATCH, 3 * PATCH)
