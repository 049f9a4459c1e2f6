"""A camera attached to this computer."""

import threading
import time
from collections.abc import Iterator
from pathlib import Path

import cv2

from tsr_common.errors import InputError
from tsr_common.records import Frame
from tsr_tools.recordings.base import Item, Recording

_FAILURES_UNTIL_GONE = 10


class Webcam(Recording):
    """`webcam:N` or a video device's path. Frames are stamped as they arrive."""

    kind = "webcam"
    live = True

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.topics, self.sources = ("image",), {"image": str(path)}
        index = str(path).removeprefix("webcam:")
        self._capture = cv2.VideoCapture(int(index) if index.isdecimal() else str(path))
        if not self._capture.isOpened():
            raise InputError(
                f"{path}: cannot open the camera; check that it is plugged in, that no other"
                " program uses it and that you are in the group 'video'"
            )
        self._capture.set(cv2.CAP_PROP_BUFFERSIZE, 1)  # a slow reader gets fresh frames
        self._lock = threading.Lock()  # another thread may close it during a read
        self._closed = False
        self.start_ns = time.time_ns()
        self._epoch_ns = self.start_ns - time.monotonic_ns()  # setting the clock moves no stamp

    def _records(self) -> Iterator[Item]:
        failures = frames = 0
        while failures < _FAILURES_UNTIL_GONE:
            with self._lock:
                if self._closed:
                    return
                delivered, image = self._capture.read()
            if delivered:
                failures, frames = 0, frames + 1
                yield "image", Frame(self._epoch_ns + time.monotonic_ns(), image)
            else:
                failures += 1
                time.sleep(0.02)
        if not frames:
            raise InputError(f"{self.path}: the camera opens but sends no pictures")
        self.warn("the camera stopped sending pictures")

    def close(self) -> None:
        self._closed = True
        with self._lock:
            self._capture.release()
