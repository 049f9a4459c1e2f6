"""The light that governs this car."""

from dataclasses import dataclass
from typing import Literal

from tsr_common.records.base import Stamped

LightState = Literal["red", "red_amber", "amber", "green", "off", "unknown"]


@dataclass(frozen=True)
class TrafficLight(Stamped):
    """Sent for every frame. With no governing light, `track` is None and the state unknown."""

    state: LightState = "unknown"
    track: int | None = None
    distance: float | None = None
    confidence: float = 0.0
    flashing: bool = False
    reason: str = ""
