"""From a recording to a calibration file."""

import itertools
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tsr_common.camera import (
    Calibration,
    Camera,
    CameraParameters,
    CameraSource,
    load_calibration,
    write_calibration,
)
from tsr_common.errors import InputError
from tsr_common.records import CameraInfo, Frame, StaticTransforms
from tsr_tools.calibration.estimate import Estimate, MountEstimator
from tsr_tools.console import progress
from tsr_tools.recordings import Recording


class Procedure:
    def __init__(self, parameters: CameraParameters) -> None:
        path = parameters.calibration
        self.given = load_calibration(path) if path else Calibration()
        self.camera: Camera | None = None
        self._source = CameraSource(parameters)

    def measure(self, recording: Recording) -> Estimate:
        """Reads on until there is enough straight driving, or to the end."""
        estimator = MountEstimator()
        for frame in progress(self._frames(recording), "Frames", recording.frame_count):
            height, width = frame.image.shape[:2]
            self.camera = self._source.camera(width, height, frame.frame_id)
            estimator.add(frame, self.camera)
            if estimator.has_enough:
                break
        if self.camera is None:
            raise InputError(f"{recording.path}: holds no camera images")
        try:
            return estimator.estimate(self.camera.mount)
        except InputError as error:
            raise InputError(f"{recording.path}: {error}") from error

    def calibration(self, estimate: Estimate, height: float | None, keep_lens: bool) -> Calibration:
        """The given file with the new mount. `keep_lens` adds the lens of the field of view."""
        assert self.camera is not None
        x, y, z = estimate.mount.xyz
        result = replace(self.given, mount=replace(estimate.mount, xyz=(x, y, height or z)))
        if keep_lens and not self.camera.calibrated:
            return replace(result, info=self.camera.info())
        return result

    def assumptions(self, has_height: bool, has_field_of_view: bool) -> Iterator[str]:
        assert self.camera is not None
        if not (self.camera.calibrated or has_field_of_view):
            yield (
                "the lens is not calibrated, so the angles rest on an assumed field of view;"
                " give --calibration or --field-of-view"
            )
        if not (self.camera.mounted or has_height):
            yield f"the position {list(self.camera.mount.xyz)} m is assumed; give --height"

    def _frames(self, recording: Recording) -> Iterator[Frame]:
        for _, record in recording:
            if isinstance(record, CameraInfo | StaticTransforms):
                self._source.update(record)
            elif isinstance(record, Frame):
                yield record


def check_target(path: Path) -> None:
    """Fail before the work, and never put a calibration in the place of another kind of file."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.is_dir() or (path.exists() and path.suffix.lower() not in (".yaml", ".yml")):
        raise InputError(f"{path}: exists and is no YAML file; give another --out")


def save(path: Path, calibration: Calibration) -> Path | None:
    """Write the file. An earlier one is first copied to a free name, which is returned."""
    backup = None
    if path.exists():
        names = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
        backup = next(name for name in names if not name.exists())
        shutil.copy2(path, backup)
    write_calibration(path.resolve(), calibration)
    return backup
