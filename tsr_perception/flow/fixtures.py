"""Bonnet, dashboard and captions stand still in the picture, and so vote against every turn."""

import numpy as np

from tsr_perception.flow.vectors import Vectors

_COLUMNS, _ROWS = 16, 12
_SCENE_ROWS = slice(2, 7)  # never masked: what stands still there is the world, while traffic moves
_STILL = 0.3  # px
_MEMORY = 0.8  # per frame
_MIN_MOVING = 0.5  # share of the scene's vectors that shows the car to move


class Fixtures:
    def __init__(self) -> None:
        self._stillness = np.zeros((_ROWS, _COLUMNS))

    def among(self, vectors: Vectors, shape: tuple[int, ...]) -> np.ndarray:
        """True for each vector that stands still where things have stood still while driving."""
        still = np.hypot(*(vectors.ends - vectors.starts).T) < _STILL
        columns, rows = (vectors.starts * (_COLUMNS / shape[1], _ROWS / shape[0])).astype(int).T
        in_scene = (rows >= _SCENE_ROWS.start) & (rows < _SCENE_ROWS.stop)
        if np.count_nonzero(in_scene & ~still) > _MIN_MOVING * np.count_nonzero(in_scene):
            seen = self._stillness[rows, columns]
            self._stillness[rows, columns] = _MEMORY * seen + (1 - _MEMORY) * (still & ~in_scene)
        return still & (self._stillness[rows, columns] > 0.3)
