"""A folder with a file per frame."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from tsr_common.errors import InputError
from tsr_common.images import IMAGE_SUFFIXES, read_image
from tsr_common.records import NANOSECONDS, Frame, to_nanoseconds
from tsr_tools.recordings.base import Item, Recording, RecordingOptions, visible_files
from tsr_tools.recordings.times import parse_time, read_times, zone_named

# Seconds since 1970 and their fraction, with or without the point.
_STAMP_NAME = re.compile(r"(1\d{9})(?:[._](\d{1,9})|((?:\d{3}){0,3}))")


class ImageFolder(Recording):
    """Times come from timestamps.txt, else from names that are stamps, else from the frame rate."""

    kind = "image folder"

    def __init__(self, path: Path, options: RecordingOptions) -> None:
        super().__init__(path)
        files = image_files(path)
        if not files:
            raise InputError(f"{path}: holds no bag, KITTI drive or images{_hint(path)}")
        stamps = self._stamps(files, options)
        timed = sorted((t, file) for t, file in zip(stamps, files, strict=True) if t is not None)
        if len(timed) < len(files):
            self.warn(f"{len(files) - len(timed)} images have no time and are left out")
        self._files = [(stamp_ns - timed[0][0], file) for stamp_ns, file in timed]
        self.start_ns = timed[0][0]
        if options.start_time:
            self.start_ns = parse_time(options.start_time, zone_named(options.timezone))
        self.topics, self.sources = ("image",), {"image": path.name}
        self.frame_count, self.duration = len(timed), self._files[-1][0] / NANOSECONDS

    def _records(self) -> Iterator[Item]:
        return frames_of(self, "image", ((self.start_ns + t, file) for t, file in self._files))

    def _stamps(self, files: list[Path], options: RecordingOptions) -> list[int | None]:
        if (listing := self.path / "timestamps.txt").exists():
            stamps = read_times(listing, zone_named(options.timezone))
            if len(stamps) != len(files):
                raise InputError(f"{listing}: has {len(stamps)} lines for {len(files)} images")
            return stamps
        names = [match for file in files if (match := _STAMP_NAME.fullmatch(file.stem))]
        if len(names) == len(files):
            return [parse_time(f"{name[1]}.{name[2] or name[3]}") for name in names]
        self.warn(f"the images have no times; taking {options.fps:g} frames a second (--fps)")
        return [to_nanoseconds(index / options.fps) for index in range(len(files))]


def image_files(folder: Path) -> list[Path]:
    return [file for file in visible_files(folder) if file.suffix.lower() in IMAGE_SUFFIXES]


def frames_of(
    recording: Recording, topic: str, files: Iterable[tuple[int, Path]], frame_id: str = "camera"
) -> Iterator[Item]:
    """Read each (stamp, file). One that cannot be read is skipped with a warning."""
    for stamp_ns, file in files:
        try:
            yield topic, Frame(stamp_ns, read_image(file), frame_id)
        except InputError as error:
            recording.skip(topic, error)


def _hint(folder: Path) -> str:
    """A folder of recordings is easily given in place of one of them."""
    inside = sorted(
        entry
        for entry in folder.iterdir()
        if not entry.name.startswith(".")
        and (entry.is_dir() or entry.suffix.lower() in (".mp4", ".mov", ".mkv", ".avi"))
    )
    return f"; name a recording inside it, such as {inside[0]}" if inside else ""
