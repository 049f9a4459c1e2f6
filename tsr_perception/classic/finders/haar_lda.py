"""Pedestrians by a linear discriminant on evolved Haar features (Salmen)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numba
import numpy as np
from pydantic import Field

from tsr_perception.classic import haar
from tsr_perception.classic.finders.base import Growth
from tsr_perception.classic.finders.road import RoadFinder
from tsr_perception.classic.model_file import Arrays, ModelFolder
from tsr_perception.classic.scene import Scene

PURPOSE = "haar_lda"
WINDOW = (18, 36)  # cells
PERSON = (3, 3, 15, 33)  # within the window
_PERSON_HEIGHT = 1.72  # m
_STRIDE = 2  # cells
Wide = Annotated[float, Field(ge=PERSON[2] - PERSON[0], le=4096)]


@numba.njit(cache=True, nogil=True, fastmath=True)
def squashed(responses: np.ndarray, transfers: np.ndarray) -> np.ndarray:
    """In place, to -1..1, by each feature's threshold, saturation and whether it is unsigned."""
    for feature in range(len(responses)):
        low, row = np.float32(transfers[feature, 0]), responses[feature]
        gain = np.float32(1 / max(transfers[feature, 1] - transfers[feature, 0], 1))
        negative = np.float32(1 if transfers[feature, 2] else -1)
        for index in range(len(row)):
            size = min(max((abs(row[index]) - low) * gain, np.float32(0)), np.float32(1))
            row[index] = size if row[index] >= 0 else negative * size
    return responses


@dataclass(frozen=True, eq=False)
class HaarDiscriminant:
    features: np.ndarray
    transfers: np.ndarray
    weights: np.ndarray
    bias: np.ndarray

    def scores(self, integral: np.ndarray, corners: np.ndarray, cell: float = 1.0) -> np.ndarray:
        responses = haar.responses(integral, self.features, corners, cell)
        return self.weights @ squashed(responses, self.transfers) + self.bias


class HaarLda(RoadFinder):
    unit: Literal["haar_lda"]
    sizes: tuple[Wide, Wide] = (17.0, 90.0)
    overlap: float = Field(default=0.35, ge=0, le=1)
    growth: Growth = 1.22
    slack: float = Field(
        default=0.35, ge=0, le=5
    )  # m that feet may be above or below the assumed road
    threshold: float = 0.0  # log odds

    def search(self, scene: Scene, band: slice, models: ModelFolder) -> Iterator[Any]:
        return self.scan(scene, band, models.load(PURPOSE, _discriminant))

    def scan(self, scene: Scene, band: slice, model: HaarDiscriminant) -> Iterator[np.ndarray]:
        for width in self.widths(self.growth):
            cell = width / (PERSON[2] - PERSON[0])
            scale, step = cell * (PERSON[3] - PERSON[1]) / _PERSON_HEIGHT, _STRIDE * cell
            reach = int(self.slack * scale / (1.5 * step))
            feet = self.row_at(scene, scale) + 1.5 * step * np.arange(-reach, reach + 1)
            ys = (feet - PERSON[3] * cell).astype(int)
            ys = ys[(ys >= band.start) & (ys + int(WINDOW[1] * cell + 0.5) <= band.stop)]
            xs = np.arange(0, scene.width + 1 - int(WINDOW[0] * cell + 0.5), step).astype(int)
            corners = np.column_stack([np.tile(xs, len(ys)), np.repeat(ys, len(xs))])
            scores = model.scores(scene.integral, corners, cell)
            found = np.column_stack([np.tile(corners, 2) + np.multiply(PERSON, cell), scores])
            yield found[scores > self.threshold]


def _discriminant(_: dict[str, Any], arrays: Arrays) -> HaarDiscriminant:
    features = haar.checked(arrays["features"], WINDOW)
    return HaarDiscriminant(
        features,
        arrays["transfers"].reshape(len(features), 3),
        arrays["weights"].reshape(len(features)).astype(np.float32),
        arrays["bias"].reshape(()),
    )
