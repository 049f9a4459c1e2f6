"""The interface between a stage and the two runners, live and offline."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from tsr_common.parameters import Parameters
from tsr_common.records import Stamped

Outputs = Sequence[tuple[str, Stamped]]


@dataclass(frozen=True)
class Health:
    """What a stage has to tell the operator: /diagnostics live, standard error offline."""

    warnings: tuple[str, ...] = ()
    values: dict[str, str] = field(default_factory=dict)


class Stage:
    """One step of the pipeline: records in, records out, no ROS and no clock but the stamps.

    A subclass is built from its parameters alone. For each topic in `inputs` it has a method
    `on_<topic>(record)`, a slash becoming an underscore, that returns (topic, record) pairs, or
    None. The runners drop repeated and late stamps per topic and call `reset` when a recording
    starts over, so on each topic a stage sees stamps rise. Topics may lag each other, and any may
    be absent or fall silent.
    """

    name: ClassVar[str]
    parameter_model: ClassVar[type[Parameters]]
    inputs: ClassVar[tuple[str, ...]]
    outputs: ClassVar[tuple[str, ...]]
    # Outputs that are made only for a subscriber, each with inputs that only such outputs need.
    on_demand: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Those of them that nobody subscribes to now. The live runner keeps it current.
    unwatched: frozenset[str] = frozenset()
    # Set by the live runner: a stage must then not wait for its own threads.
    live = False
    # An optional sensor without which the stage rests, and inputs that make it needless.
    awaits: ClassVar[str] = ""
    stands_in_for: ClassVar[tuple[str, ...]] = ()

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters

    def handle(self, topic: str, record: Stamped) -> Outputs:
        return getattr(self, "on_" + topic.replace("/", "_"))(record) or ()

    def wants(self, topic: str, stamp_ns: int) -> bool:
        """False for a message that the stage would ignore, which spares decoding it."""
        return True

    def on_silence(self, stamp_ns: int) -> Outputs | None:
        """Degrade the outputs: time has reached `stamp_ns` and no input came for a while."""
        return None

    def adapt_to(self, load: float) -> None:
        """The live runner tells, a few times a second, which share of the time messages took."""

    def reset(self) -> None:
        """Forget the drive so far. Calibration, models and maps stay."""

    def health(self) -> Health:
        return Health()

    def close(self) -> None:
        """Release threads and files."""
