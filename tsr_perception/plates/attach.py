"""Finds the sign that each plate hangs under."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from tsr_common.records import Box, Detection
from tsr_perception.plates.text_lines import CROP_MARGIN
from tsr_perception.signs.crops import cut

_MAX_CROP_WIDTH = 192
# In widths of the sign or plate above.
_MAX_OFFSET = 0.45
_MAX_GAP, _MAX_OVERLAP = 0.6, 0.3
_NARROWEST, _WIDEST = 0.45, 1.9


def attach_plates(detections: Sequence[Detection], image: np.ndarray) -> list[Detection]:
    """The same detections in the same order; a plate under a sign gets `parent` and `crop`.

    Plates are taken from the top down, so each of a stack finds the sign through the one above.
    """
    result = list(detections)
    owners = {index: index for index, each in enumerate(detections) if each.kind == "sign"}
    plates = [index for index, each in enumerate(detections) if each.kind == "plate"]
    for index in sorted(plates, key=lambda index: detections[index].box[1]):
        box = detections[index].box
        distances = [(_distance(detections[above].box, box), above) for above in owners]
        nearest = min((each for each in distances if each[0] < np.inf), default=None)
        if nearest is not None:
            owners[index] = owners[nearest[1]]
            result[index] = replace(result[index], parent=owners[index], crop=_png(image, box))
    return result


def _distance(above: Box, plate: Box) -> float:
    """How far a plate is from hanging right under a box; infinite if it cannot belong to it."""
    width = above[2] - above[0]
    if width <= 0 or not _NARROWEST <= (plate[2] - plate[0]) / width <= _WIDEST:
        return np.inf
    offset = abs(plate[0] + plate[2] - above[0] - above[2]) / 2 / width
    gap = (plate[1] - above[3]) / max(width, above[3] - above[1])  # oblique signs look narrow
    fits = offset <= _MAX_OFFSET and -_MAX_OVERLAP <= gap <= _MAX_GAP and plate[3] > above[3]
    return offset + abs(gap) if fits else np.inf


def _png(image: np.ndarray, box: Box) -> bytes:
    grey = cv2.cvtColor(cut(image, box, CROP_MARGIN), cv2.COLOR_BGR2GRAY)
    height, width = grey.shape
    if width > _MAX_CROP_WIDTH:
        size = _MAX_CROP_WIDTH, max(1, height * _MAX_CROP_WIDTH // width)
        grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".png", grey)[1].tobytes()
