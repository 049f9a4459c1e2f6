"""Keeps each topic's stamps rising, and notices when a recording starts over."""

from collections import Counter
from dataclasses import dataclass

from tsr_common.records import NANOSECONDS, Stamped
from tsr_common.topics import TIMELESS

# A step back further than this is a rewind or a wild stamp, not a late message.
REWIND_NS = NANOSECONDS
# How long after a rewind other topics may still deliver the end of the old lap.
_STRAGGLE_NS = NANOSECONDS // 2
_MIN_LEAP_NS = 3 * NANOSECONDS
_LEAP_INTERVALS = 10


@dataclass(frozen=True)
class Admission:
    messages: tuple[tuple[str, Stamped], ...] = ()
    rewound: bool = False  # reset the stage before handing it the messages


class StampGate:
    """Drops repeated and late stamps.

    After a jump, one message is held back until the next shows whether time really moved. So a
    single wild stamp neither resets a stage nor locks out the good ones after it.
    """

    def __init__(self, doubt_leaps: bool = True) -> None:
        self.dropped: Counter[str] = Counter()
        self._doubt_leaps = doubt_leaps
        self._last: dict[str, int] = {}
        self._interval: dict[str, int] = {}
        self._held: dict[str, Stamped] = {}
        self._old_lap: dict[str, int] = {}
        self._lap_start = ("", 0)

    def admit(self, topic: str, record: Stamped) -> Admission:
        if topic in TIMELESS:
            return Admission(((topic, record),))
        if self._is_straggler(topic, record.stamp_ns):
            return Admission()
        step = record.stamp_ns - self._last.get(topic, record.stamp_ns - 1)
        held = self._held.pop(topic, None)
        if step < -REWIND_NS or self._is_leap(topic, step):
            return self._after_jump(topic, record, held)
        self.dropped[topic] += (held is not None) + (step <= 0)
        return self._pass([(topic, record)]) if step > 0 else Admission()

    def clear(self) -> None:
        self._last.clear()
        self._held.clear()

    def _is_leap(self, topic: str, step: int) -> bool:
        usual = self._interval.get(topic, 0)
        return self._doubt_leaps and step > max(_MIN_LEAP_NS, _LEAP_INTERVALS * usual)

    def _is_straggler(self, topic: str, stamp_ns: int) -> bool:
        old_end = self._old_lap.get(topic)
        if old_end is None:
            return False
        leader, start = self._lap_start
        if stamp_ns >= old_end and self._last.get(leader, start) - start < _STRAGGLE_NS:
            return True
        del self._old_lap[topic]
        return False

    def _after_jump(self, topic: str, record: Stamped, held: Stamped | None) -> Admission:
        last = self._last[topic]
        backward = record.stamp_ns < last
        if held and (held.stamp_ns >= record.stamp_ns or (held.stamp_ns < last) != backward):
            self.dropped[topic] += 1
            held = None
        witnesses = [(topic, held)] if held else []
        if backward:
            witnesses += [item for item in self._held.items() if self._went_back(*item)]
        if not witnesses:
            self._held[topic] = record
            return Admission()
        if backward:
            ends = self._last.items()
            self._old_lap = {name: end for name, end in ends if end - record.stamp_ns > REWIND_NS}
            self._lap_start = (topic, (held or record).stamp_ns)
            self.clear()
        return self._pass([*witnesses, (topic, record)], rewound=backward)

    def _went_back(self, topic: str, record: Stamped) -> bool:
        return record.stamp_ns < self._last[topic]

    def _pass(self, messages: list[tuple[str, Stamped]], rewound: bool = False) -> Admission:
        for topic, record in messages:
            if topic in self._last:
                self._interval[topic] = record.stamp_ns - self._last[topic]
            self._last[topic] = record.stamp_ns
            self._old_lap.pop(topic, None)
        return Admission(tuple(messages), rewound)
