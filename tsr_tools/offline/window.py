"""`--show`: the annotated pictures on the screen."""

import os
import sys
import time
from collections.abc import Callable

import cv2

from tsr_common.errors import InputError
from tsr_common.records import Frame, Stamped

_TITLE = "tsr (q or Esc stops)"
_STOP_KEYS = (ord("q"), 27)
_LONGEST_PAUSE = 0.5


class Window:
    """Plays no faster than real time."""

    def __init__(self, on_quit: Callable[[], None]) -> None:
        self._on_quit = on_quit
        # Without a display, Qt aborts the process instead of raising.
        if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
            raise InputError("--show needs a display, and DISPLAY is not set; use --video instead")
        try:
            cv2.namedWindow(_TITLE, cv2.WINDOW_AUTOSIZE | cv2.WINDOW_GUI_NORMAL)
        except cv2.error as error:
            raise InputError("--show: this OpenCV has no windows; use --video instead") from error
        self._last: tuple[float, float] | None = None

    def show(self, frame: Stamped) -> None:
        if not isinstance(frame, Frame):
            return
        cv2.imshow(_TITLE, frame.image)
        stamp, shown = self._last or (frame.stamp, 0.0)
        pause = min(frame.stamp - stamp - (time.monotonic() - shown), _LONGEST_PAUSE)
        key = cv2.waitKey(max(1, round(1000 * pause)))
        self._last = (frame.stamp, time.monotonic())
        if key in _STOP_KEYS:
            self._on_quit()

    def close(self) -> None:
        cv2.destroyAllWindows()
