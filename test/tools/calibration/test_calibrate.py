import itertools
import math
from dataclasses import replace

import cv2
import numpy as np
import pytest

from tsr_common.camera import (
    Calibration,
    CameraParameters,
    CameraSource,
    Mount,
    load_calibration,
    write_calibration,
)
from tsr_common.camera.mount import BODY_FROM_OPTICAL
from tsr_common.errors import InputError
from tsr_common.records import Frame
from tsr_tools.calibration.estimate import MountEstimator, Sample, mount_along
from tsr_tools.calibration.procedure import Procedure, check_target
from tsr_tools.datasets.kitti_drives import PackedDrive
from tsr_tools.recordings.video_writer import VideoWriter


def camera_of(drive):
    source = CameraSource(CameraParameters())
    source.update(drive.camera_info)
    source.update(drive.tf_static)
    return source.camera(drive.camera_info.width, drive.camera_info.height)


@pytest.fixture(scope="module")
def straight(shared):
    drive = PackedDrive(shared / "drives" / "kitti_0926_0009")
    images = (record.image for topic, record in drive if topic == "image")
    return camera_of(drive), list(itertools.islice(images, 26))


def estimate_from(camera, images):
    estimator = MountEstimator()
    for n, image in enumerate(images):
        estimator.add(Frame(n * 10**8, image), camera)
    return estimator.estimate(Mount((0, 0, 1), (camera.mount.rpy[0], 0, 0)))


def error_of(mount, truth):
    return np.abs(np.degrees(np.subtract(mount.rpy, truth.rpy)[1:])).max()


@pytest.mark.parametrize("rpy", [(0, 0.2, -0.3), (0.1, -0.25, 0.4), (math.pi, 0.1, 0.1)])
def test_the_direction_of_travel_gives_back_the_mount(rpy):
    travel = Mount((0, 0, 1), rpy).rotation.T @ (1, 0, 0)
    assert mount_along(travel, Mount((0, 0, 1), (rpy[0], 0, 0))).rpy == pytest.approx(rpy)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kitti_0930_0016", "kitti_0926_0005"])
def test_real_drives_within_a_degree(shared, name):
    drive = PackedDrive(shared / "drives" / name)
    estimate = Procedure(CameraParameters()).measure(drive)
    assert error_of(estimate.mount, camera_of(drive).mount) < 1
    assert estimate.from_bends == (name == "kitti_0926_0005")


@pytest.mark.slow
def test_a_crooked_phone_with_a_bonnet_in_view(tsr, straight, tmp_path):
    camera, images = straight
    truth = Mount(camera.mount.xyz, (0, math.radians(5), math.radians(-14)))
    k = np.reshape(camera.info().k, (3, 3))
    turn = BODY_FROM_OPTICAL.T @ truth.rotation.T @ camera.mount.rotation @ BODY_FROM_OPTICAL
    with VideoWriter(tmp_path / "phone.mp4") as video:
        for n, image in enumerate(images):
            picture = cv2.warpPerspective(image, k @ turn @ np.linalg.inv(k), image.shape[1::-1])
            picture[-70:] = images[0][100:170]
            video.write(n * 10**8, picture)
    lens = tmp_path / "lens.yaml"
    write_calibration(lens, Calibration(camera.info(), name="phone"))
    lens.write_text(mine := f"# calibrated on Monday\n{lens.read_text()}")
    (tmp_path / "lens.yaml.1.bak").write_text("older")
    options = "--calibration", lens, "--out", lens, "--height", 1.4
    result = tsr("calibrate", tmp_path / "phone.mp4", *options)
    assert result.returncode == 0 and "lens.yaml.2.bak" in result.stdout, result.stderr
    written = load_calibration(lens)
    assert error_of(written.mount, truth) < 1 and written.mount.xyz[2] == 1.4
    assert (written.info, written.name) == (camera.info(), "phone")
    assert [path.read_text() for path in sorted(tmp_path.glob("*.bak"))] == ["older", mine]


def test_it_refuses_standing_reversing_and_a_short_drive(straight):
    camera, images = straight
    camera = replace(camera, lens=camera.lens.scaled(0.5, 0.5))
    images = [cv2.pyrDown(image) for image in images]
    assert estimate_from(camera, images).seconds >= 2
    passing = [
        np.hstack([images[0][:, :200], np.roll(images[0], 5 * n, 1)[:, 200:]]) for n in range(26)
    ]
    for refused in (passing, images[::-1], images[:12]):
        with pytest.raises(InputError, match="not enough straight driving"):
            estimate_from(camera, refused)


def test_it_refuses_one_long_bend_and_a_loose_camera():
    estimator = MountEstimator()
    estimator.samples = [Sample(np.array([1.0, 0, 0]), math.radians(6), 0.1)] * 200
    with pytest.raises(InputError, match=r"20\.0 s, of which 0\.0 s are straight"):
        estimator.estimate(Mount((0, 0, 1)))
    angles = np.linspace(-0.1, 0.1, 50)
    estimator.samples = [Sample(np.array([np.cos(a), np.sin(a), 0]), 0, 0.1) for a in angles]
    with pytest.raises(InputError, match="scatters"):
        estimator.estimate(Mount((0, 0, 1)))


def test_a_refusal_writes_nothing(tsr, tmp_path):
    cv2.imwrite(str(tmp_path / "0.png"), np.zeros((48, 64, 3), np.uint8))
    result = tsr("calibrate", tmp_path, "--out", tmp_path / "mount.yaml")
    assert result.returncode == 2 and "not enough straight driving" in result.stderr
    assert not (tmp_path / "mount.yaml").exists()
    with pytest.raises(InputError, match="no YAML file"):
        check_target(tmp_path / "0.png")
