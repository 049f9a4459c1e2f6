"""The demo's running commentary."""

from tsr_common.records import NANOSECONDS, SpeedLimit, Stamped, TrafficLight
from tsr_tools.demo.drive import START_NS
from tsr_tools.visualizer.style import light_text, limit_headline


class Narrator:
    """Prints each change of limit or light."""

    def __init__(self) -> None:
        self._said: dict[type, object] = {TrafficLight: None}

    def __call__(self, record: Stamped) -> None:
        key: object
        if isinstance(record, SpeedLimit):
            key, headline = (record.state, record.kmh, record.sources), limit_headline(record)
        elif isinstance(record, TrafficLight):
            key = None if record.track is None else record.state
            headline = f"light: {light_text(record)}" if key else "no light"
        else:
            return
        if self._said.get(type(record), ()) != key:
            self._said[type(record)] = key
            seconds = (record.stamp_ns - START_NS) / NANOSECONDS
            print(f"{seconds:5.1f} s  {headline:<26} {record.reason}", flush=True)
