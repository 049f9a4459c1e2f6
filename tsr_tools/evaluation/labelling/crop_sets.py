"""GTSRB and background crops, as a pool with known labels and a test set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tsr_perception.signs.confidence import BACKGROUND
from tsr_tools.datasets import gtsdb_extras, gtsrb
from tsr_tools.datasets.gtsrb import SignCrop
from tsr_tools.evaluation.subject import Split

POOL_SIZE = 75_000
_FOLDS = 5
_JITTER = 0.08  # of a background box, for each side


@dataclass(frozen=True)
class CropSets:
    """No track and no frame is in both. A crop's `source` is its track."""

    pool: list[SignCrop]
    test: list[SignCrop]


def load_crop_sets(data: Path, split: Split) -> CropSets:
    """The test set is half background. `train` takes its signs from GTSRB's training tracks."""
    signs = gtsrb.load_crops(data, "train")
    extras = gtsdb_extras.load_crops(data, "train", margin=0.3)
    background, tested_background = _fold([c for c in extras if c.label == BACKGROUND])
    if split is Split.VAL:
        tested = gtsrb.load_crops(data, "val")
    else:
        (signs, tested), (background, tested_background) = _fold(signs), _fold(background)
    random = np.random.default_rng(0)
    return CropSets(
        signs + _tracks_of(background, POOL_SIZE - len(signs), random),
        tested + _tracks_of(tested_background, len(tested), random),
    )


def _fold(crops: Sequence[SignCrop]) -> tuple[list[SignCrop], list[SignCrop]]:
    held_out = set(list(dict.fromkeys(crop.source for crop in crops))[::_FOLDS])
    kept = [crop for crop in crops if crop.source not in held_out]
    return kept, [crop for crop in crops if crop.source in held_out]


def _tracks_of(places: list[SignCrop], count: int, random: np.random.Generator) -> list[SignCrop]:
    """Single pictures have no tracks, so each place is cut out several times, a little shifted."""
    crops = []
    for index, shift in enumerate(random.normal(0.0, _JITTER, (count, 4))):
        place = places[index % len(places)]
        x1, y1, x2, y2 = place.box
        x1, y1, x2, y2 = (place.box + shift * ((x2 - x1, y2 - y1) * 2)).tolist()
        source = f"{place.source} {index % len(places)}"
        crops.append(replace(place, box=(x1, y1, x2, y2), source=source))
    return crops
