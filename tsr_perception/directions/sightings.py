"""The boards and town signs among a frame's detections."""

from collections.abc import Sequence
from dataclasses import dataclass

from tsr_common.records import Box, Detection
from tsr_perception.detection.boxes import share_inside

TOWN_ENTRY, TOWN_EXIT = "310", "311"
_SAME_BOARD = 0.6  # of the smaller box lies in the other
_MAX_BOARDS = 16


@dataclass(frozen=True)
class Sighting:
    box: Box
    label: str = ""  # of a town sign


def sightings(detections: Sequence[Detection]) -> list[Sighting]:
    """Overlapping boxes are joined: the detector often frames one board in several parts."""
    wanted = [d for d in detections if d.kind == "board" or d.label in (TOWN_ENTRY, TOWN_EXIT)]
    found: list[Sighting] = []
    for each in sorted(wanted, key=lambda detection: -detection.score)[:_MAX_BOARDS]:
        x1, y1, x2, y2 = each.box
        if not (0 < x2 - x1 < 1e6 and 0 < y2 - y1 < 1e6):
            continue
        shares = (overlap(each.box, other.box) for other in found)
        same = next((i for i, share in enumerate(shares) if share > _SAME_BOARD), None)
        if same is None:
            found.append(Sighting(each.box, "" if each.kind == "board" else each.label))
        else:
            left, top, right, bottom = found[same].box
            union = min(x1, left), min(y1, top), max(x2, right), max(y2, bottom)
            found[same] = Sighting(union, found[same].label)
    return found


def overlap(first: Box, second: Box) -> float:
    """How much of the smaller box lies in the other."""
    shares = share_inside([first], [second]), share_inside([second], [first])
    return max(share.item() for share in shares)
