"""The limit that holds for this car."""

from dataclasses import dataclass
from typing import Literal

from tsr_common.records.base import Stamped
from tsr_common.records.map_match import LimitState

Source = Literal["camera", "map", "default"]


@dataclass(frozen=True)
class SpeedLimit(Stamped):
    state: LimitState = "unknown"
    kmh: int | None = None
    sources: tuple[Source, ...] = ()
    belief: float = 0.0
    plausibility: float = 1.0
    conflict: float = 0.0
    reason: str = ""
    track: int | None = None  # the sign behind the limit
    next_state: LimitState = "unknown"
    next_kmh: int | None = None
    next_distance: float | None = None
