"""Put messages, given in receive order, on the camera's clock and into stamp order."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from tsr_common.records import NANOSECONDS
from tsr_tools.recordings.bags.bag import JUMP_NS
from tsr_tools.recordings.base import Recording

WINDOW_NS = NANOSECONDS  # how long a message waits for earlier ones
LEAP_NS = 60 * NANOSECONDS  # a stamp further ahead than this needs a second one to be believed
MAX_WAITING = 10_000
MAX_WAITING_BYTES = 192 * 2**20
_MAX_DOUBTED = 500
_MISSES_UNTIL_SHIFT = 3


@dataclass(order=True)
class Message:
    stamp_ns: int  # 0 if the header has none
    is_image: bool
    number: int
    topic: str = field(compare=False)
    received_ns: int = field(compare=False)
    data: bytes = field(compare=False)

    @property
    def lead_ns(self) -> int:
        """How far the sender's clock is ahead of the recorder's."""
        return self.stamp_ns - self.received_ns


class Timeline:
    """The `reference` topic is the clock. Two of its stamps in a row must show a jump.

    Messages far from that clock are doubted until it either follows them, which starts a new lap,
    or moves on without them.
    """

    def __init__(
        self, recording: Recording, reference: str, lead_ns: int, shifts: dict[str, int]
    ) -> None:
        self._recording, self._reference, self._shifts = recording, reference, dict(shifts)
        self._lead_ns = lead_ns
        self._now: Message | None = None  # the reference's newest
        self._lap_start_ns = 0
        self._lap_end: Message | None = None  # the reference's last in the lap before
        self._waiting: list[Message] = []
        self._waiting_bytes = 0
        self._doubted: list[Message] = []
        self._misses: Counter[str] = Counter()
        self._sent_ns: int | None = None

    def ordered(self, messages: Iterable[Message]) -> Iterator[Message]:
        for message in messages:
            if message.stamp_ns:
                message.stamp_ns += self._shifts.get(message.topic, 0)
            else:
                message.stamp_ns = message.received_ns + self._lead_ns
            if not self._is_far(message):
                self._accept(message)
                self._give_up_on_doubted(message)
                yield from self._release(min(message.stamp_ns, self._clock(message)) - WINDOW_NS)
            elif first := self._start_of_jump(message):
                yield from self._start_lap(first, message)
            else:
                self._doubt(message)
        yield from self._release(None)
        for message in self._doubted:
            self._reject(message)

    def _clock(self, message: Message) -> int:
        """What the reference's clock showed when this message was received."""
        if self._now is None:
            return message.received_ns + self._lead_ns
        return self._now.stamp_ns + max(0, message.received_ns - self._now.received_ns)

    def _is_far(self, message: Message) -> bool:
        if self._now is None:
            return False
        if not self._now.stamp_ns - JUMP_NS <= message.stamp_ns <= self._clock(message) + LEAP_NS:
            return True
        # A straggler from the lap before would otherwise wait for the end of this one.
        return (
            self._lap_end is not None
            and message.topic != self._reference
            and self._now.stamp_ns - self._lap_start_ns < WINDOW_NS
            and abs(message.stamp_ns - self._lap_end.stamp_ns) < JUMP_NS
            and message.stamp_ns > self._now.stamp_ns + JUMP_NS
        )

    def _start_of_jump(self, message: Message) -> Message | None:
        if message.topic != self._reference:
            return None
        first = self._doubted_reference()
        return first if first and 0 < message.stamp_ns - first.stamp_ns < LEAP_NS else None

    def _start_lap(self, first: Message, second: Message) -> Iterator[Message]:
        assert self._now is not None
        if first.stamp_ns < self._now.stamp_ns:
            self._recording.warn("time jumps back; each lap is read in turn")
        doubted, self._doubted = [*self._doubted, second], []
        yield from self._release(None)
        self._lap_end, self._lap_start_ns, self._now = self._now, first.stamp_ns, first
        self._sent_ns = None
        for message in doubted:
            if first.stamp_ns - LEAP_NS < message.stamp_ns <= second.stamp_ns + JUMP_NS:
                self._accept(message)
            else:
                self._reject(message)

    def _accept(self, message: Message) -> None:
        if self._sent_ns is not None and message.stamp_ns < self._sent_ns:
            self._doubt(message)
            return
        heapq.heappush(self._waiting, message)
        self._waiting_bytes += len(message.data)
        self._misses[message.topic] = 0
        if message.topic == self._reference and (
            self._now is None or message.stamp_ns >= self._now.stamp_ns
        ):
            self._now, self._lead_ns = message, message.lead_ns

    def _doubt(self, message: Message) -> None:
        """Of the reference only the newest is held: it alone can start a jump, and it is large."""
        if message.topic == self._reference and (earlier := self._doubted_reference()):
            self._doubted.remove(earlier)
            self._reject(earlier)
        self._doubted.append(message)
        if len(self._doubted) > _MAX_DOUBTED:
            self._reject(self._doubted.pop(0))

    def _doubted_reference(self) -> Message | None:
        return next((m for m in self._doubted if m.topic == self._reference), None)

    def _give_up_on_doubted(self, accepted: Message) -> None:
        if accepted.topic == self._reference and self._doubted:
            doubted, self._doubted = self._doubted, []
            for message in doubted:
                waited_ns = accepted.received_ns - message.received_ns
                if message.topic != self._reference and 0 <= waited_ns < WINDOW_NS // 4:
                    self._doubted.append(message)
                else:
                    self._reject(message)

    def _reject(self, message: Message) -> None:
        source, error_ns = self._recording.sources[message.topic], self._lead_ns - message.lead_ns
        self._recording.skip(source, f"a stamp is {abs(error_ns) / NANOSECONDS:.1f} s out of order")
        self._misses[message.topic] += 1
        if message.topic != self._reference and self._misses[message.topic] == _MISSES_UNTIL_SHIFT:
            self._shifts[message.topic] = self._shifts.get(message.topic, 0) + error_ns
            self._recording.warn(f"{source}: its clock was set midway; following it")

    def _release(self, until_ns: int | None) -> Iterator[Message]:
        """The waiting messages up to a stamp, or all of them, and any that overfill the buffer."""
        while self._waiting and (
            until_ns is None
            or self._waiting[0].stamp_ns < until_ns
            or len(self._waiting) > MAX_WAITING
            or self._waiting_bytes > MAX_WAITING_BYTES
        ):
            message = heapq.heappop(self._waiting)
            self._waiting_bytes -= len(message.data)
            self._sent_ns = message.stamp_ns
            yield message
