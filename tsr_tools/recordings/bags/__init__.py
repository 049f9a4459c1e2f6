"""ROS bags. Files are indexed here, because libraries refuse those of a killed recorder."""

import re
from pathlib import Path

from tsr_tools.recordings.base import visible_files

MCAP_MARK = b"\x89MCAP0\r\n"
SQLITE_MARK = b"SQLite format 3\x00"
ROS1_MARK = b"#ROSBAG V2.0\n"
ZSTD_MARK = b"\x28\xb5\x2f\xfd"

_STORAGE_NAME = re.compile(r".*\.(mcap|db3|bag)(\.zstd?|\.active)?", re.IGNORECASE)


def storage_files(path: Path) -> list[Path]:
    """The files of the bag at `path` in their order; none if it is no bag."""
    if path.is_dir():
        files = [file for file in visible_files(path) if _STORAGE_NAME.fullmatch(file.name)]
        # Compressing or playing a bag can leave a file in both forms.
        return [file for file in files if file.with_suffix("") not in files]
    if not path.is_file():
        return []
    with path.open("rb") as file:
        marked = file.read(16).startswith((MCAP_MARK, SQLITE_MARK, ROS1_MARK))
    return [path] if marked or _STORAGE_NAME.fullmatch(path.name) else []
