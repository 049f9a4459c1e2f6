"""Each direction board's last reading and best view."""

from dataclasses import dataclass

import numpy as np

from tsr_common.records import DirectionSign, DirectionSignArray
from tsr_tools.report.sightings import Place, thumbnail

_GROWTH = 1.1  # from one kept view to the next


@dataclass
class Board:
    sign: DirectionSign
    place: Place
    jpeg: bytes = b""
    box_width: float = 0.0


class Boards:
    def __init__(self) -> None:
        self.all: list[Board] = []
        self._by_id: dict[int, Board] = {}

    def start_lap(self) -> None:
        self._by_id = {}

    def update(self, array: DirectionSignArray, image: np.ndarray | None, place: Place) -> None:
        for sign in array.signs:
            if sign.id not in self._by_id:
                self._by_id[sign.id] = Board(sign, place)
                self.all.append(self._by_id[sign.id])
            board = self._by_id[sign.id]
            board.sign = sign
            if image is None or sign.unseen_for:
                continue
            board.place = place
            x1, y1, x2, y2 = (max(0, round(side)) for side in sign.box)
            if x2 - x1 > _GROWTH * board.box_width and (crop := image[y1:y2, x1:x2]).size:
                board.jpeg, board.box_width = thumbnail(crop), x2 - x1
