"""KITTI raw drives as downloaded, and what they share with the packed ones."""

import heapq
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS, CameraInfo, Fix, StaticTransforms, Transform, Twist
from tsr_common.text_files import read_text
from tsr_tools.recordings.base import Item, Recording, RecordingOptions, stamp_order, visible_files
from tsr_tools.recordings.image_folder import frames_of, image_files
from tsr_tools.recordings.times import read_times, zone_named

TIMEZONE = "Europe/Berlin"
IMU_HEIGHT = 0.93  # m; base_link is the point on the road below the GPS/IMU
OXTS_COLUMNS = {"lat": 0, "lon": 1, "alt": 2, "vf": 8, "wu": 22, "pos_accuracy": 23}


class RawDrive(Recording):
    kind = "KITTI drive"

    def __init__(self, path: Path, options: RecordingOptions) -> None:
        super().__init__(path)
        self._left = self._timed("image_02", image_files(path / "image_02" / "data"))
        if not self._left:
            raise InputError(f"{path}: image_02/data holds no images with a time")
        self._right, self._oxts = [], []
        self.sources = {"image": "image_02"}
        self.start_ns, self.frame_count = self._left[0][0], len(self._left)
        self.duration = (self._left[-1][0] - self.start_ns) / NANOSECONDS
        if options.stereo and (path / "image_03").is_dir():
            self._right = self._timed("image_03", image_files(path / "image_03" / "data"))
            self.sources["right/image"] = "image_03"
        if (path / "oxts").is_dir():
            self._oxts = self._timed("oxts", visible_files(path / "oxts" / "data"))
            self.sources |= {"fix": "oxts", "odom": "oxts"}
        self._calibration = self._read_calibration()
        self.sources |= {topic: "calib_*.txt" for topic, _ in self._calibration}
        self.topics = tuple(self.sources)

    def _records(self) -> Iterator[Item]:
        yield from self._calibration
        left = frames_of(self, "image", self._left)
        right = frames_of(self, "right/image", self._right, "right_camera")
        yield from heapq.merge(self._motion(), right, left, key=stamp_order)

    def fixes(self) -> Iterator[Fix]:
        return (record for _, record in self._motion() if isinstance(record, Fix))

    def _timed(self, sensor: str, files: list[Path]) -> list[tuple[int, Path]]:
        """Pair by the number in the name, so that a missing file shifts no other's time."""
        stamps = read_times(self.path / sensor / "timestamps.txt", zone_named(TIMEZONE))
        by_number = {int(file.stem): file for file in files if file.stem.isdecimal()}
        timed = [(t, by_number[n]) for n, t in enumerate(stamps) if t and n in by_number]
        if not len(timed) == len(stamps) == len(files):
            self.warn(f"{sensor}: {len(files)} files, {len(stamps)} times; {len(timed)} match")
        return sorted(timed)

    def _motion(self) -> Iterator[Item]:
        for stamp_ns, file in self._oxts:
            try:
                values = read_text(file).split()
                yield from motion_records(
                    stamp_ns, [float(values[i]) for i in OXTS_COLUMNS.values()]
                )
            except (ValueError, IndexError):
                self.skip("oxts", f"{file.name} is not a line of 30 numbers")

    def _read_calibration(self) -> list[Item]:
        folders = (self.path, self.path.resolve().parent)
        folder = next((f for f in folders if (f / "calib_cam_to_cam.txt").exists()), None)
        if folder is None:
            self.warn("no calib_cam_to_cam.txt in this folder or the one above")
            return []
        if self.path.resolve().name.endswith("_extract"):
            self.warn("an unrectified drive, which the calibration is not applied to; use _sync")
            return []
        self.rectified = True
        cameras = folder / "calib_cam_to_cam.txt"
        stamp_ns = min(files[0][0] for files in (self._left, self._right, self._oxts) if files)
        size = read_matrix(cameras, "S_rect_02", 1, 2)[0]
        projection = read_matrix(cameras, "P_rect_02", 3, 4)
        items: list[Item] = [("camera_info", camera_info(stamp_ns, projection, size))]
        if self._right:
            right = read_matrix(cameras, "P_rect_03", 3, 4)
            baseline = right[0, 3] - projection[0, 3]
            info = camera_info(stamp_ns, right, size, "right_camera", baseline)
            items.append(("right/camera_info", info))
        chain = folder / "calib_velo_to_cam.txt", folder / "calib_imu_to_velo.txt"
        if missing := [file.name for file in chain if not file.exists()]:
            self.warn(f"the camera's mount is unknown without {' and '.join(missing)}")
            return items
        rectify = rigid(read_matrix(cameras, "R_rect_00", 3, 3))
        imu_to_rectified = rectify @ _read_pose(chain[0]) @ _read_pose(chain[1])
        return [("tf_static", camera_mount(stamp_ns, projection, imu_to_rectified)), *items]


def motion_records(stamp_ns: int, values: Sequence[float]) -> Iterator[Item]:
    """Position and motion from the values of OXTS_COLUMNS."""
    latitude, longitude, altitude, speed, yaw_rate, accuracy = values
    yield "fix", Fix(stamp_ns, latitude, longitude, altitude, accuracy if accuracy > 0 else None)
    if math.isfinite(speed + yaw_rate):
        yield "odom", Twist(stamp_ns, speed, yaw_rate)


def camera_info(
    stamp_ns: int,
    projection: np.ndarray,
    size: Sequence[float],
    frame_id: str = "camera",
    baseline: float = 0.0,
) -> CameraInfo:
    """A rectified camera. Its offset from KITTI's reference camera goes into the mount."""
    k = projection[:, :3]
    return CameraInfo(
        stamp_ns,
        width=int(size[0]),
        height=int(size[1]),
        k=tuple(k.ravel().tolist()),
        d=(0.0,) * 5,
        r=tuple(np.eye(3).ravel().tolist()),
        p=tuple(np.column_stack([k, (baseline, 0, 0)]).ravel().tolist()),
        frame_id=frame_id,
    )


def camera_mount(
    stamp_ns: int, projection: np.ndarray, imu_to_rectified: np.ndarray
) -> StaticTransforms:
    """The optical frame `camera` in base_link."""
    from scipy.spatial.transform import Rotation

    imu_to_camera = imu_to_rectified.copy()
    try:
        imu_to_camera[:3, 3] += np.linalg.solve(projection[:, :3], projection[:, 3])
        pose = np.linalg.inv(imu_to_camera)
        x, y, z, w = Rotation.from_matrix(pose[:3, :3]).as_quat().tolist()
    except (np.linalg.LinAlgError, ValueError) as error:
        raise InputError(f"the KITTI calibration describes no camera pose: {error}") from error
    forward, left, up = pose[:3, 3].tolist()
    mount = Transform("base_link", "camera", (forward, left, up + IMU_HEIGHT), (x, y, z, w))
    return StaticTransforms(stamp_ns, (mount,))


def read_matrix(path: Path, key: str, rows: int, columns: int) -> np.ndarray:
    for line in read_text(path).splitlines():
        name, _, values = line.partition(":")
        if name.strip() == key:
            try:
                return np.asarray_chkfinite(values.split(), float).reshape(rows, columns)
            except ValueError as error:
                raise InputError(f"{path}: {key} must be {rows * columns} numbers") from error
    raise InputError(f"{path}: {key} is missing")


def rigid(matrix: np.ndarray) -> np.ndarray:
    """A 3×3 or 3×4 matrix as 4×4."""
    full = np.eye(4)
    full[:3, : matrix.shape[1]] = matrix
    return full


def _read_pose(path: Path) -> np.ndarray:
    return rigid(np.hstack([read_matrix(path, "R", 3, 3), read_matrix(path, "T", 3, 1)]))
