"""Times the live nodes: from a frame leaving the camera to its limit arriving."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tsr_tools.bench.offline import MEGABYTE
from tsr_tools.demo.drive import DriveFiles
from tsr_tools.live.packets import Packet
from tsr_tools.live.system import live_system
from tsr_tools.recordings import RecordingOptions, open_recording

_LAST_ANSWERS_SECONDS = 0.4


@dataclass(frozen=True)
class LiveTiming:
    processed: float  # share of the frames that got their limit
    p50_ms: float
    p99_ms: float
    shared_mb: float  # PSS
    resident_mb: float  # RSS
    core_share: dict[str, float]


def time_live(files: DriveFiles, logs: Path, **arguments: object) -> LiveTiming:
    """Plays raw images, as a camera driver sends them, from memory."""
    from tsr_common.ros.conversions import peek_stamp

    packets = list(_raw_packets(files.bag))
    arguments |= {"map": files.map, "calibration": files.calibration}
    with live_system(logs, ["speed_limit"], **arguments) as (processes, player):
        before = processes.cpu_seconds()
        player.play(packets, clock=False)
        after = processes.cpu_seconds()
        player.wait(_LAST_ANSWERS_SECONDS)
        shared, resident = processes.memory()
        sent = player.sent_at
        # The last with a frame's stamp is its answer; a fix with that stamp may have had one too.
        answered = {peek_stamp(each.data): each.at for each in player.received["speed_limit"]}
    latencies = [1000 * (answered[stamp] - at) for stamp, at in sent.items() if stamp in answered]
    p50, p99 = np.percentile(latencies or [np.nan], [50, 99]).tolist()
    duration = max(sent.values()) - min(sent.values())
    cores = {name: (after[name] - before[name]) / duration for name in after}
    return LiveTiming(
        len(latencies) / len(sent), p50, p99, shared / MEGABYTE, resident / MEGABYTE, cores
    )


def _raw_packets(bag: Path) -> Iterator[Packet]:
    with open_recording(bag, RecordingOptions()) as recording:
        for topic, record in recording:
            yield Packet.of(topic, record)
