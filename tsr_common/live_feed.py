"""Hands live messages to a stage on one rising clock, whatever their stamps are."""

from collections.abc import Callable
from dataclasses import replace

from tsr_common.clock_alignment import ClockAlignment
from tsr_common.records import NANOSECONDS, Stamped
from tsr_common.stage import Outputs, Stage
from tsr_common.stamp_gate import StampGate
from tsr_common.topics import PER_FRAME, TIMELESS

SILENCE_NS = NANOSECONDS // 2


class LiveFeed:
    """`now_ns` is the node's clock, which stands still while a bag is paused."""

    def __init__(self, stage: Stage, on_trouble: Callable[[str, str], None]) -> None:
        self.alignment = ClockAlignment()
        self._stage = stage
        self._on_trouble = on_trouble
        self._gate = StampGate()
        # The last stamp and when it came, for frames and for any input.
        self._last_frame: tuple[int, int] | None = None
        self._last_input: tuple[int, int] | None = None

    def receive(self, topic: str, record: Stamped, now_ns: int, arrival: float) -> Outputs:
        if topic in TIMELESS:
            return self._stage.handle(topic, record)
        dropped = self._gate.dropped[topic]
        admission = self._gate.admit(topic, self._aligned(topic, record, now_ns, arrival))
        if self._gate.dropped[topic] > dropped:
            self._on_trouble(topic, "skipped a repeated or out-of-order stamp")
        if admission.rewound:
            self._stage.reset()
        outputs: list[tuple[str, Stamped]] = []
        for name, message in admission.messages:
            self._last_input = (message.stamp_ns, now_ns)
            if name in PER_FRAME:
                self._last_frame = self._last_input
            outputs += self._stage.handle(name, message)
        return outputs

    def skip(self, topic: str, stamp_ns: int, now_ns: int, arrival: float) -> bool:
        """True for a frame that the stage does not want, which then only marks the time."""
        last = self._last_frame
        if last is None or not 0 < stamp_ns - last[0] < SILENCE_NS:
            return False
        if self._stage.wants(topic, stamp_ns):
            return False
        self.alignment.observe(topic, stamp_ns, arrival)
        self._last_frame = (stamp_ns, now_ns)
        return True

    def tick(self, now_ns: int) -> Outputs:
        """Let the stage degrade its outputs once its main input has been silent."""
        last = self._last_frame or self._last_input
        # An arrival at time zero came before the first /clock, so its age is unknown.
        if last is None or last[1] == 0 or now_ns - last[1] < SILENCE_NS:
            return ()
        return self._stage.on_silence(last[0] + now_ns - last[1]) or ()

    def _aligned(self, topic: str, record: Stamped, now_ns: int, arrival: float) -> Stamped:
        if record.stamp_ns == 0:
            if topic != "intended_turn":  # often typed by hand, without a header
                self._on_trouble(topic, "the stamp is zero; using the time of arrival")
            camera_time = None if topic in PER_FRAME else self.alignment.camera_time(arrival)
            return replace(record, stamp_ns=camera_time or now_ns)
        if self.alignment.observe(topic, record.stamp_ns, arrival):
            self._gate.clear()
            self._stage.reset()
        shift = self.alignment.shifts.get(topic, 0)
        return replace(record, stamp_ns=record.stamp_ns + shift) if shift else record
