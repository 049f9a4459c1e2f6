"""Sliding windows of HOG, each judged by one linear discriminant per shape (Salmen)."""

from collections.abc import Iterator
from typing import Any, Literal

import cv2
import numpy as np

from tsr_perception.classic.finders.base import Finder, Growth, peaks, scaled_copies, squares
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene

PURPOSE = "hog_lda"
WINDOW, OBJECT, CELL, BINS = 30, 24, 5, 8  # px, but for the bins
BLOCKS = WINDOW // CELL - 1


class HogLda(Finder):
    unit: Literal["hog_lda"]
    growth: Growth = 1.26
    threshold: float = 0.0  # log odds

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        for _, found in self.scan(scene.image[band], *models.load(PURPOSE, _discriminants)):
            yield found + np.array([0, band.start, 0, band.start, 0])

    def scan(
        self, image: np.ndarray, weights: np.ndarray, biases: np.ndarray
    ) -> Iterator[tuple[int, np.ndarray]]:
        """The number of a shape and its hits, for each shape and size."""
        scales = (OBJECT / width for width in self.widths(self.growth))
        for copy, scale in scaled_copies(image, scales, WINDOW):
            grid = block_grid(copy)
            rows, columns = len(grid) - BLOCKS + 1, grid.shape[1] - BLOCKS + 1
            parts = weights.reshape(-1, 4 * BINS) @ grid.reshape(-1, 4 * BINS).T
            for shape, own in enumerate(parts.reshape(-1, BLOCKS, BLOCKS, *grid.shape[:2])):
                scores = np.full((rows, columns), biases[shape], np.float32)
                for i, j in np.ndindex(BLOCKS, BLOCKS):
                    scores += own[i, j, i : i + rows, j : j + columns]
                x, y, best = peaks(scores, self.threshold, self.keep)
                x, y = (x * CELL + WINDOW / 2) / scale, (y * CELL + WINDOW / 2) / scale
                yield shape, squares(x, y, OBJECT / scale, best)


def block_grid(picture: np.ndarray) -> np.ndarray:
    """[row, column, value] of all blocks, which the windows and the shapes then share."""
    block, cell = (2 * CELL, 2 * CELL), (CELL, CELL)
    values = cv2.HOGDescriptor(block, block, cell, cell, BINS).compute(picture, cell)
    return values.reshape(len(picture) // CELL - 1, picture.shape[1] // CELL - 1, 4 * BINS)


def _discriminants(_: dict[str, Any], arrays: Arrays) -> tuple[np.ndarray, np.ndarray]:
    biases = arrays["biases"].ravel()
    return arrays["weights"].reshape(len(biases), BLOCKS**2 * 4 * BINS).astype(np.float32), biases
