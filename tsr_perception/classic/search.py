"""From a recipe's units to boxes that are worth naming."""

from collections.abc import Sequence

import numpy as np

from tsr_perception.classic.finders.base import Finder, strongest
from tsr_perception.classic.hierarchy import HOPELESS, Hierarchy
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.patches import resampled
from tsr_perception.classic.scene import Scene
from tsr_perception.detection.boxes import Boxes, as_array

PLATE_SCALE = 48  # px of a sign's width, in the copy of what is beneath it
_BENEATH = np.array([-0.85, -0.1, 0.85, 1.9])  # in sign widths, from the middle of its lower edge
_SAME_OBJECT = 0.7
_MAX_CANDIDATES = 100


def proposals(scene: Scene, units: Sequence[Finder], models: ModelFolder) -> np.ndarray:
    """The boxes that the units find, before any SVM has seen them."""
    return np.vstack([as_array([]), *(unit.find(scene, models)[:, :4] for unit in units)])


def beneath(
    image: np.ndarray, signs: Boxes, units: Sequence[Finder], models: ModelFolder
) -> np.ndarray:
    """The proposals for plates, which hang only under signs."""
    columns, rows = np.rint((_BENEATH[2:] - _BENEATH[:2]) * PLATE_SCALE).astype(int).tolist()
    found = [as_array([])]
    for x1, _, x2, y2 in as_array(signs):
        region = np.tile([(x1 + x2) / 2, y2], 2) + (x2 - x1) * _BENEATH
        boxes = proposals(Scene(resampled(image, region.tolist(), columns, rows)), units, models)
        found.append(boxes * (x2 - x1) / PLATE_SCALE + np.tile(region[:2], 2))
    return np.vstack(found)


def screened(
    tree: Hierarchy, image: np.ndarray, boxes: np.ndarray, passes: int = 2, doubt: float = HOPELESS
) -> np.ndarray:
    """Boxes moved `passes` times as the tree's root expects them, and how far it believes each.

    It drops those that last seemed background by more than `doubt`.
    """
    background = np.zeros(len(boxes))
    for _ in range(passes):
        boxes, background = tree.frame(image, boxes[background <= HOPELESS])
    boxes = boxes.clip(0, np.tile(image.shape[1::-1], 2))
    hopeful = (background <= doubt) & (boxes[:, 2:] - boxes[:, :2] >= 2).all(axis=1)
    found = np.column_stack([boxes, 1 - background])[hopeful]
    return strongest(found, _SAME_OBJECT, _MAX_CANDIDATES)
