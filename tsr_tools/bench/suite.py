"""The benchmarks, and their tables."""

import logging
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from tsr_common.errors import InputError
from tsr_tools.bench import peer
from tsr_tools.bench.live import time_live
from tsr_tools.bench.offline import drift, time_run
from tsr_tools.bench.workloads import RATE, write_repeated, write_workload
from tsr_tools.console import print_table
from tsr_tools.demo.drive import DemoDrive, DriveFiles
from tsr_tools.live.system import why_no_ros
from tsr_tools.offline.job import Job

Size = tuple[int, int]
LOW_POWER_SIZE = (640, 480)

_log = logging.getLogger(__name__)


@dataclass
class Suite:
    scratch: Path
    seconds: float
    cores: int
    photos: list[Path]
    config: Path | None = None
    results: dict[str, Any] = field(default_factory=dict)
    _drives: dict[Size, DriveFiles] = field(default_factory=dict)
    _runs: int = 0

    def offline(self, sizes: list[Size], with_peer: bool) -> None:
        models = self._peers(sizes) if with_peer else {}
        rows, stages = [], {}
        for size in sizes:
            job = self._job(self._drive(size))
            alone = time_run(replace(job, threads=1, out=job.out / "alone"), 1)
            timing = time_run(job, self.cores)
            theirs = peer.time_peer(models[size], size, self.cores) if models else None
            rest = alone.frame_ms - sum(alone.stage_ms.values())
            stages[_name(size)] = alone.stage_ms | {
                "decoding and writing": rest,
                "all": alone.frame_ms,
            }
            versus = (theirs, theirs / timing.frame_ms) if theirs else ("not run", "")
            speed = (timing.frame_ms, 1000 / timing.frame_ms, timing.setup_seconds)
            rows.append((_name(size), *speed, timing.peak_mb, *versus))
        header = ("size", "ms/frame", "fps", "set-up s", "peak MB", "YOLO26n ms", "times faster")
        self._table("offline", f"tsr run on JPEG bags, {self.cores} cores", header, rows)
        names = next(iter(stages.values()))
        by_stage = [(name, *(column[name] for column in stages.values())) for name in names]
        self._table("stages", "ms per frame on one core", ("stage", *stages), by_stage)

    def low_power(self) -> None:
        job = replace(self._job(self._drive(LOW_POWER_SIZE)), config=Path("low_power"), threads=1)
        timing = time_run(job, 1)
        row = (_name(LOW_POWER_SIZE), timing.frame_ms, 1000 / timing.frame_ms, timing.peak_mb)
        self._table(
            "low_power", "low_power on one core", ("size", "ms/frame", "fps", "peak MB"), [row]
        )

    def live(self, sizes: list[Size], one_process: bool) -> None:
        if obstacle := why_no_ros():
            _log.warning("the live nodes are not timed: %s", obstacle)
            return
        rows = []
        arguments = {"config": self.config or "", "one_process": one_process}
        for size in sizes:
            timing = time_live(self._drive(size), self.scratch / "logs", **arguments)
            self.results[f"live {_name(size)}"] = asdict(timing)
            speed = (100 * timing.processed, timing.p50_ms, timing.p99_ms)
            memory = (timing.shared_mb, timing.resident_mb)
            rows.append((_name(size), *speed, *memory, sum(timing.core_share.values())))
        header = ("size", "processed %", "p50 ms", "p99 ms", "PSS MB", "RSS MB", "cores busy")
        self._table("live", f"Live nodes, raw images at {RATE:.0f} Hz", header, rows)

    def soak(self, minutes: float) -> None:
        files = DemoDrive(width=640, height=360, rate=10).write(self.scratch / "lap")
        long = replace(files, bag=self.scratch / "long")
        write_repeated(files.bag, long.bag, 60 * minutes)
        timing = time_run(self._job(long), self.cores)
        figures = drift(timing)
        rows = [
            (name, early, late, 100 * (late / early - 1))
            for name, unit in (("ms/frame", "ms"), ("MB", "mb"))
            for early, late in [(figures[f"early_{unit}"], figures[f"late_{unit}"])]
        ]
        title = f"{minutes:g} simulated minutes, {timing.frames} frames"
        self._table("soak", title, ("measure", "second tenth", "last tenth", "growth %"), rows)

    def _drive(self, size: Size) -> DriveFiles:
        if size not in self._drives:
            folder = self.scratch / _name(size)
            self._drives[size] = write_workload(folder, size, self.seconds, self.photos)
        return self._drives[size]

    def _job(self, files: DriveFiles) -> Job:
        self._runs += 1
        overrides = {"map": str(files.map), "calibration": str(files.calibration)}
        out = self.scratch / f"run_{self._runs}"
        return Job(files.bag, out, self.config, overrides, threads=self.cores)

    def _peers(self, sizes: list[Size]) -> dict[Size, Path]:
        try:
            return peer.export_peer(sizes)
        except InputError as error:
            _log.warning("YOLO26n is not timed: %s", error)
            return {}

    def _table(self, key: str, title: str, header: tuple[str, ...], rows: list[Any]) -> None:
        self.results[key] = [dict(zip(header, row, strict=True)) for row in rows]
        print_table(title, header, rows)


def _name(size: Size) -> str:
    return f"{size[0]}x{size[1]}"
