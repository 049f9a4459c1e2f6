"""Clips from KITTI: the labelled drives to report, and single frames to tune on."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tsr_common.camera import Mount
from tsr_common.geodesy import LocalPlane
from tsr_common.images import read_image
from tsr_common.records import DetectionArray, Frame, Stamped, StaticTransforms, to_nanoseconds
from tsr_perception.detection.stage import DetectorStage
from tsr_tools.configuration import Configuration
from tsr_tools.datasets.gtsdb import CORNERS, box_of
from tsr_tools.datasets.kitti_drives import PackedDrive
from tsr_tools.datasets.kitti_objects import CAMERA_HEIGHT, load_objects, projection_of
from tsr_tools.evaluation.road_users.clips import UNLABELLED, Clip, Labelled, group_of
from tsr_tools.pipeline import Pipeline
from tsr_tools.recordings import kitti
from tsr_tools.tables import Row, read_table

HALF_LANE = 1.5  # m beside the path that the car went on to drive
_COLUMNS = ("frame", "track", "type", "x", "y", "z", "l", "w", "yaw", "truncated", "occluded")
_PATH_BEYOND = np.arange(0.5, 80.0, 0.5)  # m, straight on from the drive's end
_STILL_FRAMES = 4


def drive_clip(folder: Path, configuration: Configuration) -> Clip:
    messages: list[tuple[str, Stamped]] = []
    stages = ("lane_estimator", "detector")
    drive = PackedDrive(folder)
    with drive, Pipeline(configuration, stages) as pipeline:
        for topic, record in drive:
            messages += [(topic, record)] * (topic != "image") + pipeline.feed(topic, record)
        camera_x = drive.tf_static.transforms[0].translation[0]
        truth = dict(zip(drive.stamps, drive_truth(drive, camera_x), strict=True))
    examined = [truth[record.stamp_ns] for topic, record in messages if topic == "detections"]
    return Clip(folder.name, messages, examined, camera_x)


def still_clips(data: Path, configuration: Configuration) -> Iterator[Clip]:
    """Each single frame is shown until its tracks are confirmed, and the last showing counts."""
    detector = Pipeline(configuration, ("detector",)).stages["detector"]
    assert isinstance(detector, DetectorStage)
    mount = Mount((0.0, 0.0, CAMERA_HEIGHT)).transform("base_link", "camera")
    for path, objects in load_objects(data).items():
        frame = Frame(0, read_image(path))
        size, found = frame.image.shape[1::-1], detector.detect(frame.image)
        messages: list[tuple[str, Stamped]] = [
            ("tf_static", StaticTransforms(0, (mount,))),
            ("camera_info", kitti.camera_info(0, projection_of(path, *size), size)),
        ]
        for index in range(_STILL_FRAMES):
            stamp_ns = to_nanoseconds(index / 10)
            messages.append(("detections", DetectionArray(stamp_ns, size[0], size[1], found)))
        truth = [
            Labelled(group_of(each.name), each.box, track, each.is_plain, each.ahead)
            for track, each in enumerate(objects)
        ]
        yield Clip(path.stem, messages, [truth], 0.0)


def drive_truth(drive: PackedDrive, camera_x: float) -> list[list[Labelled]]:
    lidar_to_imu = np.linalg.inv(
        kitti.rigid(kitti.read_matrix(drive.path / "calib.txt", "imu_to_velo", 3, 4))
    )
    paths = _paths_ahead(drive)
    truth: list[list[Labelled]] = [[] for _ in drive.stamps]

    def frame_of(row: Row) -> int:
        if not 0 <= row.integer("frame") < len(truth):
            raise row.error("frame", f"a frame from 0 to {len(truth) - 1}")
        return row.integer("frame")

    for row in read_table(drive.path / "tracklets.csv", (*_COLUMNS, *CORNERS)):
        x, y, _, _ = (lidar_to_imu @ [*map(row.number, "xyz"), 1.0]).tolist()
        length, width, yaw = map(row.number, ("l", "w", "yaw"))
        nearest = x - (abs(math.cos(yaw)) * length + abs(math.sin(yaw)) * width) / 2
        truth[frame_of(row)].append(
            Labelled(
                group_of(row.text("type")),
                box_of(row),
                row.integer("track"),
                row.integer("occluded") < 2 and row.integer("truncated") < 2,
                nearest - camera_x,
                bool(np.abs(paths[frame_of(row)] - complex(x, y)).min() <= HALF_LANE),
            )
        )
    if (unlabelled := drive.path / "dontcare.csv").exists():
        for row in read_table(unlabelled, ("frame", *CORNERS)):
            truth[frame_of(row)].append(Labelled(UNLABELLED, box_of(row)))
    return truth


def _paths_ahead(drive: PackedDrive) -> list[np.ndarray]:
    """For each frame, the rest of the drive as x + iy in base_link."""
    fixes = [(row.number("lat"), row.number("lon")) for row in drive.oxts]
    plane = LocalPlane(*fixes[0])
    places = np.array([complex(*plane.to_xy(*fix)) for fix in fixes])
    headings = np.exp(1j * np.array([row.number("yaw") for row in drive.oxts]))
    path = np.concatenate([places, places[-1] + headings[-1] * _PATH_BEYOND])
    return [(path[index:] - places[index]) / headings[index] for index in range(len(places))]
