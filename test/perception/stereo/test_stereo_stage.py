import itertools
import math
import threading
from dataclasses import replace

import cv2
import numpy as np
import pytest

from tsr_common.camera import Camera
from tsr_common.camera.calibration_file import Calibration, write_calibration
from tsr_common.camera.intrinsics import lens_of
from tsr_common.records import Detection, DetectionArray, Frame
from tsr_perception.stereo.parameters import StereoParameters
from tsr_perception.stereo.stage import MAX_BOXES, StereoStage

pytestmark = pytest.mark.slow  # the first test compiles the matcher

CAMERA = Camera.ideal(320, 200, 40.0)
FOCAL, BASELINE, DEPTH = CAMERA.lens.fx, 0.3, 12.3
LEFT = CAMERA.info()
RIGHT = replace(LEFT, p=(*LEFT.p[:3], -FOCAL * BASELINE, *LEFT.p[4:]))
BOX = (200.0, 50.0, 230.0, 80.0)
_NOISE = np.random.default_rng(0).integers(0, 256, (200, 320, 3), np.uint8)
WALL = cv2.normalize(cv2.GaussianBlur(_NOISE, (0, 0), 1.5), None, 0, 255, cv2.NORM_MINMAX)


def from_the_right(image=WALL, depth=DEPTH, down=0.0):
    shift = np.array([[1, 0, -FOCAL * BASELINE / depth], [0, 1, down]])
    return cv2.warpAffine(image, shift, (320, 200), flags=cv2.INTER_CUBIC)


def stage_with(left=LEFT, right=RIGHT, **parameters):
    stage = StereoStage(StereoParameters(**parameters))
    for topic, info in (("camera_info", left), ("right/camera_info", right)):
        if info:
            stage.handle(topic, info)
    return stage


def messages(left=WALL, right=None, boxes=(BOX,), stamp_ns=0, skew_ns=0, kind="sign"):
    found = tuple(Detection(kind, "unknown", 0.9, box) for box in boxes)
    return [
        ("right/image", Frame(stamp_ns + skew_ns, from_the_right() if right is None else right)),
        ("image", Frame(stamp_ns, left)),
        ("detections", DetectionArray(stamp_ns, 320, 200, found)),
    ]


def depths(stage, inputs):
    return [each.depth for m in inputs for _, out in stage.handle(*m) for each in out.ranges]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_frame_is_answered_once_in_any_order(order):
    inputs = messages(skew_ns=2_000_000)
    assert depths(stage_with(), [inputs[i] for i in order]) == [pytest.approx(DEPTH, rel=0.01)]


@pytest.mark.parametrize("matcher", ["sgm", "dp", "wta", "sgbm"])
def test_a_large_box_is_matched_at_a_smaller_scale(matcher):
    inputs = messages(boxes=[(100.0, 40.0, 220.0, 140.0)], kind="vehicle")
    assert depths(stage_with(matcher=matcher), inputs) == [pytest.approx(DEPTH, rel=0.02)]


@pytest.mark.parametrize(
    "lens",
    [{"d": (-0.3, 0.1, 0.002, 0.0, 0.0)}, {"d": (0.1, 0, 0, 0), "distortion_model": "equidistant"}],
)
def test_raw_pictures_from_distorted_and_turned_cameras_are_rectified(lens):
    def raw(info, ideal, turn):
        info = replace(info, r=tuple(cv2.Rodrigues(np.array(turn))[0].ravel()), **lens)
        pixels = np.dstack(np.meshgrid(range(320), range(200))).reshape(-1, 2)
        places = lens_of(info, True).project(lens_of(info, False).directions(pixels))
        return info, cv2.remap(
            ideal, places.reshape(200, 320, 2).astype("f4"), None, cv2.INTER_CUBIC
        )

    left, left_image = raw(LEFT, WALL, (0.01, 0.04, 0.0))
    right, right_image = raw(RIGHT, from_the_right(), (-0.02, -0.01, 0.02))
    ray = lens_of(left, False).directions(np.array([[215.0, 65.0]]))[0]
    expected = DEPTH * ray[2] / (np.reshape(left.r, (3, 3)) @ ray)[2]
    found = depths(stage_with(left, right), messages(left_image, right_image))
    assert found == [pytest.approx(expected, rel=0.02)]


def test_files_or_a_given_baseline_stand_in_for_the_projection_matrix(tmp_path):
    write_calibration(tmp_path / "right.yaml", Calibration(RIGHT))
    for parameters in (
        {"right_calibration": str(tmp_path / "right.yaml")},
        {"stereo_baseline": 0.3},
    ):
        found = depths(stage_with(right=LEFT, **parameters), messages())
        assert found == [pytest.approx(DEPTH, rel=0.01)]


@pytest.mark.parametrize(
    ("left", "right", "cause"),
    [
        (LEFT, None, "right/camera_info is missing"),
        (replace(LEFT, k=(0,) * 9, p=()), RIGHT, "camera_info is not calibrated"),
        (LEFT, LEFT, "calibrate the cameras as a pair"),
        (RIGHT, LEFT, "the second camera is the left one"),
        (LEFT, replace(LEFT, p=(*LEFT.p[:7], -100.0, *LEFT.p[8:])), "not side by side"),
        (LEFT, replace(RIGHT, p=(*RIGHT.p[:3], math.nan, *RIGHT.p[4:])), "not finite"),
    ],
)
def test_what_is_no_calibrated_pair_is_refused_with_the_cause(left, right, cause):
    stage = stage_with(left, right)
    assert depths(stage, messages()) == []
    assert cause in stage.health().warnings[0]


@pytest.mark.parametrize("down", [2.0, 9.0])
def test_rows_that_do_not_line_up_give_a_warning_and_no_range(down):
    stage, boxes = stage_with(), [(x, 50.0, x + 30, 80.0) for x in range(100, 280, 12)]
    for stamp_ns in (0, 10**8):
        assert depths(stage, messages(WALL, from_the_right(down=down), boxes, stamp_ns)) == []
    assert "calibration" in stage.health().warnings[0]


def test_cameras_that_are_not_synchronised_give_a_warning_and_no_range():
    stage = stage_with()
    for number in range(40):
        assert depths(stage, messages(stamp_ns=number * 10**8, skew_ns=3 * 10**7)) == []
    assert "max_skew" in stage.health().warnings[0]


def test_live_it_skips_frames_until_the_matcher_is_compiled(monkeypatch):
    compiled, stage = threading.Event(), stage_with()
    monkeypatch.setattr(
        "tsr_perception.stereo.stage.dense_disparities", lambda *_: compiled.wait(9)
    )
    stage.live = True
    assert depths(stage, messages()) == []
    compiled.set()
    stage.close()
    assert len(depths(stage, messages(stamp_ns=10**8))) == 1


def test_unknown_is_the_answer_where_nothing_can_be_matched():
    blank = np.full_like(WALL, 90)
    for left, right in ((blank, blank), (WALL, blank), (WALL, WALL[::-1]), (WALL, WALL)):
        assert depths(stage_with(), messages(left, np.ascontiguousarray(right))) == []


def test_a_small_sign_does_not_match_its_twin():
    left = np.full_like(WALL, 200)
    left[50:62, 200:212] = left[50:62, 172:184] = _NOISE[:12, :12] // 2
    right = from_the_right(left, FOCAL * BASELINE / 4)
    right[50:62, 196:208] += _NOISE[20:32, :12] // 16  # the twin is now the better match
    found = depths(stage_with(), messages(left, right, [(200.0, 50.0, 212.0, 62.0)]))
    assert found == [pytest.approx(FOCAL * BASELINE / 4, rel=0.03)]


def test_bad_boxes_cost_no_good_one_and_their_number_is_bounded():
    bad = [(math.nan,) * 4, (5.0, 5.0, 5.0, 5.0), (-1e9, 1e9, math.inf, 2e9), (9.0, 9.0, 1.0, 1.0)]
    assert len(depths(stage_with(), messages(boxes=[*bad, BOX]))) == 1
    assert len(depths(stage_with(), messages(boxes=[BOX] * 100))) == MAX_BOXES
