"""Mixes photos and renderings into batches, the same way whether or not a run was resumed."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tsr_tools.datasets.gtsrb import SignCrop
from tsr_tools.training.signs.synthesis import Synthesiser

PHOTOS_PER_BATCH, RENDERINGS_PER_BATCH = 80, 176

_STEPS_PER_SHARD = 40
_SHARD_SIZE = 1600  # a rendering costs more than learning from it, so each is used a few times
_SHARDS_KEPT = 40
_SHARDS_AT_START = 4


class RenderingPool:
    """A window of shards that slides on as training does."""

    def __init__(self, synthesiser: Synthesiser, seed: int) -> None:
        self._synthesiser, self._seed = synthesiser, seed
        self._shards: dict[int, list[SignCrop]] = {}

    def draw(self, rng: np.random.Generator, step: int) -> list[SignCrop]:
        end = step // _STEPS_PER_SHARD + _SHARDS_AT_START
        window = range(max(0, end - _SHARDS_KEPT), end)
        self._shards = {n: self._shards.get(n) or self._rendered(n) for n in window}
        shards = rng.integers(window.start, end, RENDERINGS_PER_BATCH).tolist()
        places = rng.integers(_SHARD_SIZE, size=RENDERINGS_PER_BATCH).tolist()
        return [self._shards[shard][place] for shard, place in zip(shards, places, strict=True)]

    def _rendered(self, shard: int) -> list[SignCrop]:
        return self._synthesiser.crops(np.random.default_rng([self._seed, shard, 1]), _SHARD_SIZE)


def photo_weights(groups: Sequence[tuple[Sequence[SignCrop], float]]) -> np.ndarray:
    """For groups of photos, each with its worth: rare classes are drawn more often."""
    totals: Counter[str] = Counter(crop.label for crops, _ in groups for crop in crops)
    return np.array(
        [worth / (totals[c.label] + 300) ** 0.5 for crops, worth in groups for c in crops]
    )
