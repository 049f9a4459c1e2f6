"""The plates below tracked signs. Each keeps one key, so that it is read only once."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from tsr_common.records import Detection, DetectionArray, Plate
from tsr_perception.plates.reader import PlateReader
from tsr_perception.tracking.element import Element
from tsr_perception.tracking.sightings import is_cut, is_usable

MAX_PLATES = 8  # per sign
_SAME_PLATE = 0.25  # sign heights between two sightings' centres
_MIN_SIGHTINGS = 2
_MIN_SHARE = 0.25  # of the sign's sightings since the plate was first seen


@dataclass
class _Slot:
    key: int
    drop: float  # of its centre below the sign's, in sign heights
    sightings: int = 0
    weight: float = 0.0  # of the plate's sightings, and of the sign's: near ones count more
    sign_weight: float = 0.0

    @property
    def established(self) -> bool:
        return self.sightings >= _MIN_SIGHTINGS and self.weight >= _MIN_SHARE * self.sign_weight


class PlateBook:
    def __init__(self) -> None:
        self._reader = PlateReader()
        self._slots: dict[int, list[_Slot]] = {}
        self._keys = itertools.count()

    def update(self, frame: DetectionArray, elements: Sequence[Element]) -> None:
        """Take a frame's plates, and forget those of elements that are gone."""
        for gone in self._slots.keys() - {element.key for element in elements}:
            self._forget(self._slots.pop(gone))
        plates = [
            each
            for each in frame.detections
            if each.kind == "plate" and is_usable(each, frame.width, frame.height)
        ]
        for element in elements:
            if element.kind == "sign" and not element.unseen_for:
                own = [plate for plate in plates if plate.parent == element.last.index]
                if own or element.key in self._slots:
                    self._observe(element, own, frame)

    def plates_of(self, element: Element, stamp: float) -> tuple[Plate, ...]:
        slots = sorted(self._slots.get(element.key, ()), key=lambda slot: slot.drop)
        return tuple(self._reader.result(slot.key, stamp) for slot in slots if slot.established)

    def close(self) -> None:
        self._reader.close()

    def _observe(
        self, element: Element, plates: Sequence[Detection], frame: DetectionArray
    ) -> None:
        slots = self._slots.setdefault(element.key, [])
        _, top, _, bottom = element.last.detection.box
        weight, free = element.last.pixels, list(slots)
        for plate in plates:
            drop = (plate.box[1] + plate.box[3] - top - bottom) / 2 / (bottom - top)
            slot = min(free, key=lambda each: abs(each.drop - drop), default=None)
            if slot and (element.last.cut or abs(slot.drop - drop) <= _SAME_PLATE):
                free.remove(slot)
            elif len(slots) < MAX_PLATES and not element.last.cut:
                slots.append(slot := _Slot(next(self._keys), drop))
            else:
                continue
            slot.sightings += 1
            slot.weight += weight
            if not (element.last.cut or is_cut(plate.box, frame.width, frame.height)):
                slot.drop += (drop - slot.drop) * weight / slot.weight
                self._reader.observe(slot.key, plate, frame.stamp)
        for slot in slots:
            slot.sign_weight += weight
        strays = [s for s in slots if s.weight < _MIN_SHARE / 2 * s.sign_weight]
        self._forget(strays)
        slots[:] = [slot for slot in slots if slot not in strays]

    def _forget(self, slots: Sequence[_Slot]) -> None:
        for slot in slots:
            self._reader.forget(slot.key)
