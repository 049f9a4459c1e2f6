"""A frame's boxes, sorted into those of each detector."""

from collections.abc import Sequence
from typing import Literal

from tsr_common.records import Box, Detection

_MAX_DETECTORS = 3
_SAME_OBJECT = 0.35  # overlap that no one detector leaves between two of its boxes
_INSIDE = 0.75
_BEHIND = 0.08  # of the nearer box's height, by which a lower edge lies above its own


def turns_of(ranked: Sequence[Detection]) -> list[list[int]]:
    """Indices for each detector, of detections that come strongest first.

    A detection does not name its detector, but a box on a stronger one is from another. A box
    that a nearer one would hide is a window or a lamp, and is left out.
    """
    turns: list[list[int]] = [[] for _ in range(_MAX_DETECTORS)]
    for index, each in enumerate(ranked):
        for turn in turns:
            stronger = (ranked[other] for other in turn)
            alike = (o.box for o in stronger if (o.kind == "vehicle") == (each.kind == "vehicle"))
            relations = {relation(each.box, box) for box in alike}
            if "same" not in relations:
                turn += [index] * ("hidden" not in relations)
                break
    return [turn for turn in turns if turn]


def relation(box: Box, stronger: Box) -> Literal["same", "hidden", "apart"]:
    (x1, y1, x2, y2), (left, top, right, bottom) = box, stronger
    if x2 <= left or right <= x1 or y2 <= top or bottom <= y1:
        return "apart"
    shared = (min(x2, right) - max(x1, left)) * (min(y2, bottom) - max(y1, top))
    area = (x2 - x1) * (y2 - y1)
    if shared > _SAME_OBJECT * (area + (right - left) * (bottom - top) - shared):
        return "same"
    is_behind = y2 < bottom - _BEHIND * (bottom - top)
    return "hidden" if is_behind and shared > _INSIDE * area else "apart"
