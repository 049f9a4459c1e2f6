"""What a backend must offer: find candidates, then name them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsr_common.records import Box, Detection, Kind


@dataclass(frozen=True)
class Candidate:
    """A place that may hold an object. `strength`, from 0 to 1, is not calibrated."""

    kind: Kind
    box: Box
    strength: float


class Recogniser(ABC):
    """Keeps nothing between calls, so several threads may use one at once. Images are BGR."""

    @abstractmethod
    def find(self, image: np.ndarray, effort: float = 1.0) -> list[Candidate]:
        """The candidates, strongest first. `effort` is the share of the usual work to do."""

    @abstractmethod
    def identify(self, image: np.ndarray, candidates: Sequence[Candidate]) -> list[Detection]:
        """One detection for each candidate, in the same order, however low its score."""
