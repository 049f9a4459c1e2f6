"""The demo's running commentary."""

from tsr_common.records import NANOSECONDS, SpeedLimit, Stamped, TrafficLight
from tsr_tools.demo.drive import START_NS
from tsr_tools.report.summary import SETTLING_SECONDS
from tsr_tools.visualizer.style import light_text, limit_headline


class Narrator:
    """Prints each change of light, and each change of limit once its sources have settled."""

    def __init__(self) -> None:
        self._limit: tuple[str, int | None] | None = None
        self._untold: SpeedLimit | None = None
        self._changed_ns = 0
        self._light = "unknown"

    def __call__(self, record: Stamped) -> None:
        if isinstance(record, SpeedLimit):
            self._follow_limit(record)
        elif isinstance(record, TrafficLight) and record.state != self._light:
            self._light = record.state
            _tell(record.stamp_ns, f"light: {light_text(record)}", record.reason)

    def _follow_limit(self, limit: SpeedLimit) -> None:
        changed = (limit.state, limit.kmh) != self._limit
        settled = limit.stamp_ns - self._changed_ns >= SETTLING_SECONDS * NANOSECONDS
        if self._untold and (changed or settled):
            _tell(self._changed_ns, limit_headline(self._untold), self._untold.reason)
            self._untold = None
        if changed:
            self._limit, self._changed_ns = (limit.state, limit.kmh), limit.stamp_ns
        if changed or self._untold:
            self._untold = limit


def _tell(stamp_ns: int, headline: str, reason: str) -> None:
    print(f"{(stamp_ns - START_NS) / NANOSECONDS:5.1f} s  {headline:<26} {reason}", flush=True)
