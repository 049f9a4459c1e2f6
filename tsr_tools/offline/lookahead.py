"""Decodes and searches the coming frames on other threads, with the same results."""

import sys
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from threading import Lock

from tsr_common.records import Frame
from tsr_common.stage import Outputs
from tsr_perception.detection.stage import DetectorStage, Look
from tsr_tools.pipeline import Message, Pipeline

# Python's 5 ms would keep a worker waiting for longer than its network takes.
_SWITCH_SECONDS = 0.0005
_MAX_BATCH = 200


@dataclass(frozen=True, eq=False)
class _SearchedFrame(Frame):
    look: Look | None = None


class _FinishingDetector(DetectorStage):
    def on_image(self, frame: Frame) -> Outputs:
        look = getattr(frame, "look", None)
        return super().on_image(frame) if look is None else self.finish(look)


def with_lookahead(
    messages: Iterable[Message], pipeline: Pipeline, threads: int
) -> Generator[Message, None, None]:
    """The same messages in the same order. Close it before closing their source."""
    detector = pipeline.stages.get("detector")
    if threads < 2 or not isinstance(detector, DetectorStage) or _depends_on_history(detector):
        yield from messages
        return
    detector = pipeline.stages["detector"] = _FinishingDetector(
        detector.parameters, detector.recogniser
    )
    reader = _BatchReader(messages, detector)
    usual_switch = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    pool = ThreadPoolExecutor(threads, "lookahead")
    try:
        yield from _in_order(reader, pool, 2 * threads)
    finally:
        pool.shutdown(cancel_futures=True)
        sys.setswitchinterval(usual_switch)


def _depends_on_history(detector: DetectorStage) -> bool:
    return bool(detector.parameters.max_rate or detector.parameters.nearest_range)


class _BatchReader:
    """Each call takes the messages up to the next frame, and searches that frame."""

    def __init__(self, messages: Iterable[Message], detector: DetectorStage) -> None:
        self._messages = iter(messages)
        self._detector = detector
        self._lock = Lock()
        self._taken = 0

    def __call__(self) -> tuple[int, list[Message]]:
        batch: list[Message] = []
        with self._lock:
            number, self._taken = self._taken, self._taken + 1
            for message in self._messages:
                batch.append(message)
                if message[0] == "image" or len(batch) == _MAX_BATCH:
                    break
        if batch and isinstance(frame := batch[-1][1], Frame):
            batch[-1] = (batch[-1][0], self._searched(frame))
        return number, batch

    def _searched(self, frame: Frame) -> Frame:
        try:
            look = self._detector.look(frame)
        except Exception:  # it fails again in the pipeline, which reports it
            return frame
        return _SearchedFrame(frame.stamp_ns, frame.image, frame.frame_id, look)


def _in_order(
    reader: _BatchReader, pool: ThreadPoolExecutor, depth: int
) -> Generator[Message, None, None]:
    running: deque[Future] = deque(pool.submit(reader) for _ in range(depth))
    ready: dict[int, list[Message]] = {}
    turn = 0
    while True:
        while turn not in ready:
            number, batch = running.popleft().result()
            ready[number] = batch
        if not (batch := ready.pop(turn)):
            return
        turn += 1
        running.append(pool.submit(reader))
        yield from batch
