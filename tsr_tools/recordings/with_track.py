"""A GPS track joined to a recording, or on its own."""

import bisect
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS, Fix, to_nanoseconds
from tsr_tools.recordings.base import Item, Recording, RecordingOptions
from tsr_tools.recordings.gps_tracks import GpsTrack, read_track
from tsr_tools.recordings.times import EARLIEST_REAL_NS, format_time

_LEAD_NS = 5 * NANOSECONDS  # fixes from just before the first frame give the heading
_LAP_NS = NANOSECONDS


class TrackAlone(Recording):
    kind = "GPS track"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        track = read_track(path)
        self.warnings += _remarks(path, track)
        self._fixes = track.fixes
        self.topics, self.sources, self.frame_count = ("fix",), {"fix": path.name}, 0
        self.start_ns = self._fixes[0].stamp_ns
        self.duration = self._fixes[-1].stamp - self._fixes[0].stamp

    def _records(self) -> Iterator[Item]:
        return (("fix", fix) for fix in self._fixes)

    def fixes(self) -> Iterator[Fix]:
        return iter(self._fixes)


class WithTrack(Recording):
    """The recording, with the track's fixes in place of its own."""

    def __init__(self, inner: Recording, path: Path, options: RecordingOptions) -> None:
        super().__init__(inner.path)
        if inner.live or "image" not in inner.topics:
            raise InputError(f"{path}: a GPS track can only be joined to recorded pictures")
        self.kind = inner.kind  # type: ignore[misc]
        self._inner, self.warnings, self.skipped = inner, inner.warnings, inner.skipped
        self.sources = inner.sources | {"fix": path.name}
        self.topics, self.rectified = tuple(self.sources), inner.rectified
        self.frame_count, self.duration = inner.frame_count, inner.duration
        track = read_track(path, inner.start_ns)
        self.warnings += _remarks(path, track)
        offset_ns = to_nanoseconds(options.gps_offset)
        self._fixes = [replace(fix, stamp_ns=fix.stamp_ns + offset_ns) for fix in track.fixes]
        self.start_ns = inner.start_ns
        if inner.start_ns < EARLIEST_REAL_NS and not (inner.start_ns and self._overlaps()):
            self.start_ns = track.fixes[0].stamp_ns
            self.warn(
                f"does not say when it was taken; assuming that it starts with {path.name}, at"
                f" {format_time(self.start_ns)} (correct with --start-time or --gps-offset)"
            )
        self._check_overlap(path, track)

    def _records(self) -> Iterator[Item]:
        stamps = [fix.stamp_ns for fix in self._fixes]
        shift_ns = self.start_ns - self._inner.start_ns
        due, latest_ns = 0, None
        for topic, record in self._inner._records():
            if topic == "fix":
                continue
            now_ns = record.stamp_ns + shift_ns
            if latest_ns is None or now_ns < latest_ns - _LAP_NS:
                due = bisect.bisect_left(stamps, now_ns - _LEAD_NS)
            latest_ns = now_ns
            while due < len(stamps) and stamps[due] <= now_ns:
                yield "fix", self._fixes[due]
                due += 1
            yield topic, replace(record, stamp_ns=now_ns) if shift_ns else record

    def fixes(self) -> Iterator[Fix]:
        end_ns = self.start_ns + (self.duration or math.inf) * NANOSECONDS
        return (fix for fix in self._fixes if self.start_ns - _LEAD_NS <= fix.stamp_ns <= end_ns)

    def close(self) -> None:
        self._inner.close()

    def _overlaps(self) -> bool:
        ended = self._fixes[-1].stamp_ns < self.start_ns - _LEAD_NS
        return not ended and (self.duration is None or self._late() <= self.duration)

    def _late(self) -> float:
        """By how many seconds the track starts after the recording."""
        return (self._fixes[0].stamp_ns - self.start_ns) / NANOSECONDS

    def _check_overlap(self, path: Path, track: GpsTrack) -> None:
        if not self._overlaps():
            first, last = (format_time(self._fixes[end].stamp_ns) for end in (0, -1))
            together = (self.start_ns - track.fixes[0].stamp_ns) / NANOSECONDS
            raise InputError(
                f"{path}: runs from {first} to {last}, which misses {self.path}, taken at"
                f" {format_time(self.start_ns)}; if they start together, give"
                f" --gps-offset {together:.1f}"
            )
        covered = self._fixes[-1].stamp - self.start_ns / NANOSECONDS
        uncovered = max(0.0, self._late()) + max(0.0, (self.duration or 0.0) - covered)
        if uncovered > 5:
            self.warn(f"{uncovered:.0f} s of it lie outside the time of {path.name}")


def _remarks(path: Path, track: GpsTrack) -> list[str]:
    remarks = [f"{track.damage}; read up to there"] if track.damage else []
    if track.bad:
        remarks.append(f"skipped {track.bad} points without a valid time or position")
    if not track.dated:
        remarks.append("has no RMC sentence, so its date is not known")
    return [f"{path}: {remark}" for remark in remarks]
