"""The offline runner: records through the stages, in order, with no ROS."""

import logging
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable

from tsr_common.records import NANOSECONDS, Stamped
from tsr_common.stage import Stage
from tsr_common.stamp_gate import StampGate
from tsr_common.topics import TIMELESS
from tsr_tools.configuration import Configuration
from tsr_tools.wiring import STAGE_NAMES, stage_class

Message = tuple[str, Stamped]

_MAX_WARNINGS = 100
_log = logging.getLogger(__name__)


class Pipeline:
    """The enabled stages, or those named, connected by their topics."""

    def __init__(self, configuration: Configuration, stages: Iterable[str] | None = None) -> None:
        chosen = set(filter(configuration.enabled, STAGE_NAMES) if stages is None else stages)
        self.stages: dict[str, Stage] = {
            name: stage_class(name)(configuration.parameters(name))
            for name in STAGE_NAMES
            if name in chosen
        }
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.laps = 1
        # A recording comes sorted, so a leap forward is a real gap.
        self._gate = StampGate(doubt_leaps=False)
        self._failures: Counter[str] = Counter()
        self._first_failure: dict[str, str] = {}
        self._stage_warnings: dict[str, str] = {}
        self._health_checked_ns = 0

    def __enter__(self) -> "Pipeline":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def feed(self, topic: str, record: Stamped) -> list[Message]:
        """Everything that the stages send in answer to one input."""
        return [output for _, outputs in self.steps(topic, record) for output in outputs]

    def steps(self, topic: str, record: Stamped) -> list[tuple[Message, list[Message]]]:
        """Each input that goes in now, with its outputs: none if late, several after a rewind."""
        admission = self._gate.admit(topic, record)
        if admission.rewound:
            self.laps += 1
            for stage in self.stages.values():
                stage.reset()
        steps = [(message, self._propagate(message)) for message in admission.messages]
        if abs(record.stamp_ns - self._health_checked_ns) >= NANOSECONDS and topic not in TIMELESS:
            # Not on the first message, when every other input still looks missing.
            if self._health_checked_ns:
                self._note_health()
            self._health_checked_ns = record.stamp_ns
        return steps

    def warnings(self) -> list[str]:
        late = [
            f"{topic}: skipped {count} messages with repeated or out-of-order stamps"
            for topic, count in self._gate.dropped.items()
            if count
        ]
        failed = [
            f"{name}: failed on {count} messages, first with: {self._first_failure[name]}"
            for name, count in self._failures.items()
        ]
        self._note_health()
        return [*late, *failed, *self._stage_warnings.values()]

    def close(self) -> None:
        for stage in self.stages.values():
            stage.close()

    def _note_health(self) -> None:
        """Keep each kind of warning once, in its latest wording: many carry a growing count."""
        for stage in self.stages.values():
            for warning in stage.health().warnings:
                kind = re.sub(r"[0-9.]+", "", warning)
                if kind in self._stage_warnings or len(self._stage_warnings) < _MAX_WARNINGS:
                    self._stage_warnings[kind] = f"{stage.name}: {warning}"

    def _propagate(self, message: Message) -> list[Message]:
        messages = [message]
        for stage in self.stages.values():
            for topic, record in tuple(messages):
                if topic in stage.inputs and stage.wants(topic, record.stamp_ns):
                    messages += self._handle(stage, topic, record)
        return messages[1:]

    def _handle(self, stage: Stage, topic: str, record: Stamped) -> Iterable[Message]:
        start = time.perf_counter()
        try:
            return stage.handle(topic, record)
        except Exception as error:  # one bad message must not cost the rest of the drive
            if not self._failures[stage.name]:
                self._first_failure[stage.name] = f"{topic}: {error!r}"
                _log.debug("%s failed on %s", stage.name, topic, exc_info=True)
            self._failures[stage.name] += 1
            return ()
        finally:
            self.seconds[stage.name] += time.perf_counter() - start
