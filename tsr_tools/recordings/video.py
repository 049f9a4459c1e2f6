"""Video files, with each frame at its true time and turned upright."""

import contextlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from tsr_common.errors import InputError
from tsr_common.image_limits import MAX_PIXELS, check_size
from tsr_common.records import NANOSECONDS, Frame
from tsr_tools.recordings.base import Item, Recording, RecordingOptions
from tsr_tools.recordings.times import EARLIEST_REAL_NS, parse_time, zone_named

# FFmpeg renders text files as video, and follows playlists to other files and hosts.
_NOT_RECORDINGS = {"tty", "bin", "xbin", "adf", "idf", "hls", "dash", "concat", "sdp"}
_TIME_TAGS = ("com.apple.quicktime.creationdate", "creation_time")


class Video(Recording):
    kind = "video"

    def __init__(self, path: Path, options: RecordingOptions) -> None:
        super().__init__(path)
        self.topics, self.sources = ("image",), {"image": path.name}
        with _open_container(path) as container:
            stream = container.streams.best("video")
            self.frame_count = stream.frames or None
            self.size = stream.codec_context.width, stream.codec_context.height  # as stored
            if container.duration:
                self.duration = container.duration / av.time_base
            self.start_ns = _creation_time(container.metadata)
        if options.start_time:
            self.start_ns = parse_time(options.start_time, zone_named(options.timezone))

    def _records(self) -> Iterator[Item]:
        for time_ns, image in self.pictures():
            yield "image", Frame(self.start_ns + time_ns, image)

    def pictures(self) -> Generator[tuple[int, np.ndarray], None, None]:
        """Each picture with its time since the first."""
        reformatter = VideoReformatter()
        count, time_ns, previous_ns = 0, 0, None
        with _open_container(self.path) as container:
            stream = container.streams.best("video")
            period_ns = round(NANOSECONDS / (stream.guessed_rate or 25))
            for frame in self._decoded(container, stream):
                own_ns = None
                if frame.pts is not None:
                    own_ns = round(frame.pts * stream.time_base * NANOSECONDS)
                if own_ns is not None and previous_ns is not None and own_ns > previous_ns:
                    time_ns += own_ns - previous_ns
                elif count:  # a bare stream has no times, and joined clips start theirs anew
                    time_ns += period_ns
                count, previous_ns = count + 1, own_ns
                image = reformatter.reformat(frame, format="bgr24").to_ndarray()
                yield time_ns, np.ascontiguousarray(np.rot90(image, round(frame.rotation / 90)))
        if not count:
            raise InputError(f"{self.path}: none of the video's frames can be decoded")
        if self.frame_count and count < self.frame_count:
            self.warn(f"only {count} of {self.frame_count} frames were read; cut off or trimmed")

    def _decoded(self, container: Any, stream: Any) -> Iterator[Any]:
        stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
        try:
            for packet in container.demux(stream):
                try:
                    yield from packet.decode()
                except av.FFmpegError as error:
                    self.skip("frames", error.strerror)
        except av.FFmpegError as error:
            self.warn(f"the video is cut off or damaged ({error.strerror}); read up to there")
            with contextlib.suppress(av.FFmpegError):
                yield from stream.codec_context.decode(None)


def _open_container(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(12)
    if not head:
        raise InputError(f"{path}: the file is empty")
    try:
        options = {"protocol_whitelist": "file"}
        container = av.open(f"file:{path}", options=options, metadata_errors="replace")
    except av.FFmpegError as error:
        if head[4:8] == b"ftyp":
            cause = "the video's index is missing or damaged, as when a recording is cut off"
        else:
            cause = "not a bag, a video or a GPS track"
        raise InputError(f"{path}: {cause}") from error
    try:
        stream = container.streams.best("video")
        if stream is None or container.format.name in _NOT_RECORDINGS:
            raise InputError("not a bag, a video or a GPS track")
        if stream.codec_context is None:
            raise InputError("there is no decoder for the video's codec")
        check_size(stream.codec_context.width, stream.codec_context.height)
    except InputError as error:
        container.close()
        raise InputError(f"{path}: {error}") from error
    return container


def _creation_time(metadata: dict[str, str]) -> int:
    """Zero if the file does not say when it was taken."""
    for tag in _TIME_TAGS:
        with contextlib.suppress(InputError):
            if (stamp_ns := parse_time(metadata.get(tag, ""))) > EARLIEST_REAL_NS:
                return stamp_ns
    return 0
