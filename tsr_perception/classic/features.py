"""Fixed-length descriptions of patches (Nienhüser). A list of them is a hybrid."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Literal

import cv2
import numpy as np
from pydantic import BaseModel, ConfigDict, Field

Side = Annotated[int, Field(ge=2, le=128)]


class _Feature(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    size: tuple[Side, Side]  # width and height to which the part is scaled
    part: tuple[float, float, float, float] = (0, 0, 1, 1)  # as shares of the patch
    colour: bool = False

    def pictures(self, patches: np.ndarray) -> np.ndarray:
        """Shape (patches, height, width, channels)."""
        x1, y1, x2, y2 = (round(share * patches.shape[1]) for share in self.part)
        width, height = self.size
        method = cv2.INTER_AREA if x2 - x1 >= 2 * width else cv2.INTER_LINEAR
        parts = patches[:, y1:y2, x1:x2]
        if not self.colour:
            strip = cv2.cvtColor(parts.reshape(-1, x2 - x1, 3), cv2.COLOR_BGR2GRAY)
            parts = strip.reshape(len(patches), y2 - y1, x2 - x1)
        if parts.shape[1:3] != (height, width):
            parts = np.stack([cv2.resize(each, self.size, interpolation=method) for each in parts])
        return parts.reshape(len(patches), height, width, -1)

    def _blocks(self, patches: np.ndarray, side: int, stride: int) -> np.ndarray:
        """Shape (patches, rows, columns, channels, side, side)."""
        windows = np.lib.stride_tricks.sliding_window_view
        return windows(self.pictures(patches), (side, side), axis=(1, 2))[:, ::stride, ::stride]


class Pixels(_Feature):
    """Grey or colour values."""

    type: Literal["pixels"] = "pixels"

    def of(self, patches: np.ndarray) -> np.ndarray:
        return self.pictures(patches) / np.float32(255)


class BlockDct(_Feature):
    """The lowest frequencies of each block, in zigzag order."""

    type: Literal["dct"] = "dct"
    block: Side = 8
    coefficients: int = Field(default=10, ge=1)

    def of(self, patches: np.ndarray) -> np.ndarray:
        side = self.block
        blocks = self._blocks(patches, side, side).reshape(-1, side * side)
        return blocks @ _zigzag_waves(side)[: self.coefficients].T / np.float32(255)


@cache
def _zigzag_waves(side: int) -> np.ndarray:
    basis = cv2.dct(np.eye(side, dtype=np.float32), flags=cv2.DCT_ROWS).T
    order = sorted(np.ndindex(side, side), key=lambda at: (sum(at), at[1 - sum(at) % 2]))
    return np.stack([np.outer(basis[i], basis[j]).ravel() for i, j in order])


class BlockHistogram(_Feature):
    """The share of each block's pixels in each bin, per channel."""

    type: Literal["histogram"] = "histogram"
    block: Side = 8
    stride: Side = 8
    bins: Side = 4

    def of(self, patches: np.ndarray) -> np.ndarray:
        blocks = self._blocks(patches, self.block, self.stride).reshape(-1, self.block**2)
        cells = blocks.astype(np.intp) * self.bins // 256
        cells += self.bins * np.arange(len(blocks))[:, None]
        return np.bincount(cells.ravel(), minlength=len(blocks) * self.bins) / self.block**2


class Hog(_Feature):
    """Histograms of oriented gradients, normalised in overlapping blocks of 2×2 cells."""

    type: Literal["hog"] = "hog"
    cell: Side = 8
    bins: Side = 9

    def descriptor(self) -> cv2.HOGDescriptor:
        cell = self.cell, self.cell
        return cv2.HOGDescriptor(self.size, (2 * self.cell, 2 * self.cell), cell, cell, self.bins)

    def of(self, patches: np.ndarray) -> np.ndarray:
        descriptor = self.descriptor()
        return np.stack([descriptor.compute(picture) for picture in self.pictures(patches)])


Feature = Annotated[Pixels | BlockDct | BlockHistogram | Hog, Field(discriminator="type")]


def describe(features: Sequence[Feature], patches: np.ndarray) -> np.ndarray:
    """A row for each of at least one patch."""
    parts = [feature.of(patches).reshape(len(patches), -1) for feature in features]
    return np.concatenate(parts, axis=1, dtype=np.float32)
