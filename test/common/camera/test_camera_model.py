import math
from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tsr_common.camera import (
    DEFAULT_MOUNT,
    Calibration,
    Camera,
    CameraParameters,
    CameraSource,
    Mount,
    load_calibration,
    write_calibration,
)
from tsr_common.camera.transform_tree import MAX_FRAMES
from tsr_common.errors import InputError
from tsr_common.records import CameraInfo, StaticTransforms, Transform

FILES = [
    "equidistant_p22021",
    "plumb_bob_euroc_cam0",
    "plumb_bob_oak_right",
    "plumb_bob_traffic_light_camera",
    "plumb_bob_usb_cam",
    "rational_polynomial_14",
]
INFO = CameraInfo(0, 1280, 720, k=(1000, 0, 640, 0, 1000, 360, 0, 0, 1), frame_id="optical")
OPTICAL = (-0.5, 0.5, -0.5, 0.5)
LEVEL = (0.0, 0.0, 0.0, 1.0)
POINT = (21.5, -4.0, 3.3)  # 20 m ahead of the default mount, 4 m right, 2 m up


def source_with(*records, **parameters):
    source = CameraSource(CameraParameters(**parameters))
    for record in records:
        source.update(record)
    return source


@pytest.mark.parametrize("rectified", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_real_calibrations_agree_with_opencv_and_invert(shared, name, rectified):
    path = shared / "bags" / "calibration" / f"{name}.yaml"
    info = load_calibration(path).info
    camera = source_with(calibration=str(path), rectified=rectified).camera(info.width, info.height)
    optical, zero = np.array([[[4.0, -2.0, 20.0]]]), np.zeros(3)
    k, d = np.reshape(info.k, (3, 3)), np.array(info.d)
    if rectified:
        r, p = np.reshape(info.r or np.eye(3), (3, 3)), np.reshape(info.p or k, (3, -1))[:, :3]
        expected = (p @ r @ optical.ravel())[:2] / (r @ optical.ravel())[2]
    else:
        project = cv2.fisheye.projectPoints if "equidistant" in name else cv2.projectPoints
        expected = project(optical, zero, zero, k, d)[0].ravel()
    assert camera.project(POINT)[0] == pytest.approx(expected, abs=1e-3)

    grid = np.meshgrid(np.linspace(0, info.width, 9), np.linspace(0, info.height, 9))
    pixels = np.stack(grid, axis=-1).reshape(-1, 2)
    back = camera.project(camera.mount.xyz + 10 * camera.rays(pixels))
    assert np.abs(back - pixels).max() < 0.5


def test_what_the_camera_cannot_see_is_nan():
    camera = source_with(replace(INFO, d=(-0.3, 0, 0, 0, 0))).camera(1280, 720)
    folds_back_into_the_image = (11.5, -17.0, 1.3)
    assert np.isnan(camera.project([(-5, 0, 1), folds_back_into_the_image])).all()
    assert np.isnan(camera.ground_points((640, 300))).all()
    assert camera.project([]).shape == (0, 2)


def test_positive_pitch_looks_down():
    camera = Camera.ideal(1280, 720, mount=Mount((2.0, 0.5, 1.0), (0.0, math.atan(0.1), 0.0)))
    assert camera.ground_points((640, 360))[0] == pytest.approx((12.0, 0.5, 0.0))


@pytest.mark.parametrize(
    ("changes", "size", "pixel", "warning"),
    [
        ({}, (1280, 720), (840, 260), ""),
        ({"binning": (0, 0)}, (1280, 720), (840, 260), ""),
        ({"binning": (2, 2)}, (640, 360), (420, 130), ""),
        ({"roi": (200, 100, 800, 400), "binning": (2, 4)}, (400, 100), (320, 40), ""),
        ({}, (1280, 728), (840, 260), ""),
        ({}, (1920, 1080), (1260, 390), "scaled"),
        ({}, (960, 720), (680, 260), "crop"),
        ({}, (720, 1280), (560, 540), "rotated"),
    ],
)
def test_roi_binning_and_other_sizes(changes, size, pixel, warning):
    source = source_with(replace(INFO, **changes))
    source.camera(320, 240)  # the size changes mid-run
    assert source.camera(*size).project(POINT)[0] == pytest.approx(pixel)
    about_size = [text for text in source.warnings if "images are" in text]
    assert [warning in text for text in about_size] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([], "no calibration"),
        ([replace(INFO, k=(0,) * 9)], "not calibrated"),
        ([replace(INFO, k=(math.nan,) * 9)], "not finite"),
        ([replace(INFO, d=(0.1,), distortion_model="omni")], "unknown distortion model"),
        ([replace(INFO, roi=(1000, 0, 800, 400))], "ROI"),
        ([replace(INFO, width=0)], "image size"),
    ],
)
def test_a_field_of_view_is_assumed_and_named(records, cause):
    source = source_with(*records, field_of_view=90)
    camera = source.camera(1280, 720)
    assert (camera.calibrated, camera.lens.fx) == (False, pytest.approx(640))
    assert cause in source.warnings[0]
    assert "90°" in source.warnings[0]


@pytest.mark.parametrize("frame", ["optical", "/optical", "camera_link"])
def test_mount_from_a_chain_of_transforms(frame):
    rpy = (0.02, 0.1, -0.05)
    tilt = tuple(Rotation.from_euler("xyz", rpy).as_quat())
    first = (
        Transform("footprint", "base_link", (0, 0, 0.3), LEVEL),
        Transform("footprint", "roof", (1, 0, 1.8), LEVEL),
    )
    second = (
        Transform("/roof", "camera_link", (0.5, 0.2, 0), tilt),
        Transform("camera_link", "optical", (0, 0, 0), OPTICAL),
    )
    source = source_with(INFO, StaticTransforms(0, first))
    assert not source.camera(1280, 720, frame).mounted
    source.update(StaticTransforms(0, second))
    mount = source.camera(1280, 720, frame).mount
    assert (*mount.xyz, *mount.rpy) == pytest.approx((1.5, 0.2, 1.5, *rpy))
    assert source.warnings == ()


@pytest.mark.parametrize(
    "transforms",
    [
        [Transform("a", "optical", (0, 0, 0), LEVEL), Transform("optical", "a", (0, 0, 0), LEVEL)],
        [Transform("base_link", "optical", (math.nan, 0, 0), OPTICAL)],
        [Transform("base_link", "optical", (1, 0, 1), (0, 0, 0, 0))],
        [Transform("base_link", "optical", (1, 0, 1), (0, 0, 1, 0))],
    ],
    ids=["cycle", "nan", "no rotation", "looks back"],
)
def test_useless_transforms_leave_the_assumed_mount(transforms):
    source = source_with(INFO, StaticTransforms(0, tuple(transforms)))
    assert source.camera(1280, 720, "optical").mount == DEFAULT_MOUNT
    assert "assuming a level camera" in source.warnings[0]


def test_a_mount_survives_the_trip_through_tf_static():
    mount = Mount((1.2, -0.3, 1.4), (0.03, -0.08, 0.2))
    source = source_with(StaticTransforms(0, (mount.transform("base_link", "camera"),)))
    assert source.camera(640, 480).mount.rpy == pytest.approx(mount.rpy)


def test_the_file_wins_but_takes_the_drivers_binning(tmp_path):
    path = tmp_path / "camera.yaml"
    write_calibration(path, Calibration(INFO, Mount((2.0, 0.0, 1.0))))
    live = replace(INFO, k=(500, 0, 640, 0, 500, 360, 0, 0, 1), binning=(2, 2))
    other_mount = StaticTransforms(0, (DEFAULT_MOUNT.transform("base_link", "camera"),))
    source = source_with(live, other_mount, calibration=str(path))
    camera = source.camera(640, 360)
    assert (camera.lens.fx, camera.mount.xyz, source.warnings) == (500, (2, 0, 1), ())


def test_limits_are_refused():
    with pytest.raises(InputError, match="image size"):
        source_with().camera(0, 720)
    many = tuple(Transform("a", str(n), (0, 0, 0), LEVEL) for n in range(MAX_FRAMES + 1))
    with pytest.raises(InputError, match="limit"):
        source_with(StaticTransforms(0, many))
