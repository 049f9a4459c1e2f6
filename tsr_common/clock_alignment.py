"""Moves live sensors that keep another clock onto the camera's."""

from collections import deque

from tsr_common.records import NANOSECONDS
from tsr_common.topics import PER_FRAME

# Smaller offsets cannot be told from latency.
_TOLERANCE_NS = 2 * NANOSECONDS
_STEADY_NS = NANOSECONDS // 2
_EVIDENCE_SECONDS = 1.0
_FRESH_SECONDS = 0.5


class ClockAlignment:
    """Compares each stamp with that of the frame which arrived at the same time."""

    def __init__(self) -> None:
        self.shifts: dict[str, int] = {}
        self._camera: tuple[int, float] | None = None
        self._evidence: dict[str, deque[tuple[float, int]]] = {}

    def camera_time(self, arrival: float) -> int | None:
        """The camera's clock at `arrival` (steady seconds), while frames are coming."""
        if self._camera is None or arrival - self._camera[1] > _FRESH_SECONDS:
            return None
        return self._camera[0] + round((arrival - self._camera[1]) * NANOSECONDS)

    def observe(self, topic: str, stamp_ns: int, arrival: float) -> bool:
        """Learn from one message. True when the topic's shift has changed."""
        if topic in PER_FRAME:
            self._camera = (stamp_ns, arrival)
            return False
        now = self.camera_time(arrival)
        if now is None or abs(now - stamp_ns - self.shifts.get(topic, 0)) < _TOLERANCE_NS:
            self._evidence.pop(topic, None)
            return False
        offset = now - stamp_ns
        evidence = self._evidence.setdefault(topic, deque(maxlen=10_000))
        if evidence and abs(offset - evidence[0][1]) > _STEADY_NS:
            evidence.clear()
        evidence.append((arrival, offset))
        if arrival - evidence[0][0] < _EVIDENCE_SECONDS:
            return False
        # The message that came fastest says most about the clocks.
        shift = min(offset for _, offset in self._evidence.pop(topic))
        self.shifts[topic] = shift if abs(shift) >= _TOLERANCE_NS else 0
        return True
