"""Tell what kind of recording a path is. Each reader is imported only when it is needed."""

import re
from pathlib import Path

from tsr_common.errors import InputError
from tsr_tools.recordings.bags import storage_files
from tsr_tools.recordings.base import Recording, RecordingOptions

_WEBCAM = re.compile(r"webcam:\d+|/dev/video\d+|/dev/v4l/.+")


def open_recording(path: Path | str, options: RecordingOptions | None = None) -> Recording:
    """Open a bag, video, webcam, GPS track, KITTI drive or folder of images, never for writing."""
    path, options = Path(path), options or RecordingOptions()
    try:
        recording = _open(path, options)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    if set(options.topics.values()) - {"none"} and recording.kind != "bag":
        recording.warn("only bags have topics to choose from; the choice is ignored")
    if options.gps is None:
        return recording
    from tsr_tools.recordings.with_track import WithTrack

    try:
        return WithTrack(recording, Path(options.gps), options)
    except BaseException:
        recording.close()
        raise


def _open(path: Path, options: RecordingOptions) -> Recording:
    if _WEBCAM.fullmatch(str(path)):
        from tsr_tools.recordings.webcam import Webcam

        return Webcam(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.name == "metadata.yaml":
        path = path.parent
    if storage_files(path) or (path / "metadata.yaml").exists():
        from tsr_tools.recordings.bags.recording import BagRecording

        return BagRecording(path, options)
    return _open_folder(path, options) if path.is_dir() else _open_file(path, options)


def _open_file(path: Path, options: RecordingOptions) -> Recording:
    if path.suffix.lower() in (".gpx", ".nmea"):
        from tsr_tools.recordings.with_track import TrackAlone

        return TrackAlone(path)
    from tsr_tools.recordings.video import Video

    return Video(path, options)


def _open_folder(path: Path, options: RecordingOptions) -> Recording:
    if (path / "video.mp4").exists() and (path / "oxts.csv").exists():
        from tsr_tools.datasets.kitti_drives import PackedDrive

        return PackedDrive(path)
    if (path / "image_02").is_dir():
        from tsr_tools.recordings.kitti import RawDrive

        return RawDrive(path, options)
    from tsr_tools.recordings.image_folder import ImageFolder

    return ImageFolder(path, options)
