"""The newest record of a topic, for as long as it is fresh."""

from typing import Generic, TypeVar

from tsr_common.records import Stamped

Record = TypeVar("Record", bound=Stamped)


class Latest(Generic[Record]):
    """Age is read on the clock of whichever topic asks, since sensors may run on different ones."""

    def __init__(self) -> None:
        self.record: Record | None = None
        self.stale = False
        self._first_asked: dict[str, float] = {}

    def put(self, record: Record) -> None:
        self.record, self.stale = record, False
        self._first_asked.clear()

    def get(self, clock: str, stamp: float, timeout: float) -> Record | None:
        if self.record is not None:
            self.stale |= stamp - self._first_asked.setdefault(clock, stamp) >= timeout
        return None if self.stale else self.record
