"""Template matching by normalised cross-correlation over the steadiest pixels (Salmen)."""

from collections.abc import Iterator
from typing import Any, Literal

import numba
import numpy as np

from tsr_perception.classic.finders.base import Finder, Growth, Share, peaks, scaled_copies, squares
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene

PURPOSE = "templates"
SIDE = 12
_NOISE = 9.0  # grey levels squared; keeps a flat area from matching


class Templates(Finder):
    unit: Literal["templates"]
    growth: Growth = 1.15
    correlation: Share = 0.5

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        templates = models.load(PURPOSE, _templates)
        scales = (SIDE / width for width in self.widths(self.growth))
        for copy, scale in scaled_copies(scene.image[band], scales, SIDE):
            planes = np.ascontiguousarray(copy.transpose(2, 0, 1), np.float32) - 128
            for places, values in templates:
                x, y, scores = peaks(
                    _correlate(planes, places, values), self.correlation, self.keep
                )
                x, y = (x + SIDE / 2) / scale, (y + SIDE / 2) / scale + band.start
                yield squares(x, y, SIDE / scale, scores)


def _templates(_: dict[str, Any], arrays: Arrays) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each, the places of its steady pixels, and their values by channel at unit length."""
    result = []
    for mean, steady in zip(arrays["means"], arrays["steady"], strict=True):
        used = steady.reshape(SIDE, SIDE) > 0
        values = mean.reshape(SIDE, SIDE, 3)[used]
        values = np.ascontiguousarray((values - values.mean(axis=0)).T, np.float32)
        result.append((np.ascontiguousarray(np.argwhere(used)), values / np.linalg.norm(values)))
    return result


@numba.njit(cache=True, nogil=True, fastmath=True)
def _correlate(planes: np.ndarray, places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """OpenCV's masked `matchTemplate` takes Fourier transforms, which suit larger templates."""
    rows, columns = planes.shape[1] - SIDE + 1, planes.shape[2] - SIDE + 1
    scores = np.zeros((rows, columns), np.float32)
    count = np.float32(len(places))
    for y in range(rows):
        products, powers = scores[y], np.zeros(columns, np.float32)
        for channel in range(3):
            sums = np.zeros(columns, np.float32)
            for index in range(len(places)):
                line = planes[channel, y + places[index, 0]][places[index, 1] :]
                value = values[channel, index]
                for x in range(columns):
                    products[x] += value * line[x]
                    sums[x] += line[x]
                    powers[x] += line[x] * line[x]
            for x in range(columns):
                powers[x] -= sums[x] * sums[x] / count
        for x in range(columns):
            products[x] /= np.sqrt(abs(powers[x]) + 3 * _NOISE * count)
    return scores
