import math

import cv2
import numpy as np
import pytest

from tsr_common.camera import Camera, Mount
from tsr_common.camera.mount import BODY_FROM_OPTICAL
from tsr_common.records import Frame, to_nanoseconds
from tsr_perception.flow.parameters import FlowParameters
from tsr_perception.flow.rotation import RotationEstimator
from tsr_perception.flow.stage import FlowStage

CAMERA = Camera.ideal(320, 180)
K = np.reshape(CAMERA.info().k, (3, 3))
METHODS = ["lucas_kanade", pytest.param("signatures", marks=pytest.mark.slow)]


def scenery(seed):
    noise = np.random.default_rng(seed).integers(0, 256, (45, 80, 3), np.uint8)
    return cv2.resize(noise, (320, 180), interpolation=cv2.INTER_CUBIC)


def turning(yaw_rate, pitch_rate=0.0, count=5, seed=0):
    for number in range(count):
        body = Mount((0, 0, 0), (0, pitch_rate * number / 10, yaw_rate * number / 10)).rotation
        warp = K @ BODY_FROM_OPTICAL.T @ body.T @ BODY_FROM_OPTICAL @ np.linalg.inv(K)
        yield cv2.warpPerspective(scenery(seed), warp, (320, 180))


def motions(pictures, rate=10, **parameters):
    stage = FlowStage(FlowParameters(**parameters))
    frames = (Frame(to_nanoseconds(number / rate), each) for number, each in enumerate(pictures))
    return [motion for frame in frames for _, motion in stage.handle("image", frame)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rates", [(0.0, 0.0), (0.3, 0.0), (-0.2, 0.05)])
def test_yaw_and_pitch_rate_have_the_right_size_and_sign(method, rates):
    last = motions(turning(*rates), flow_method=method)[-1]
    assert (last.yaw_rate, last.pitch_rate) == pytest.approx(rates, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_it_abstains_on_a_cut_and_then_goes_on(method):
    stamps = [m.stamp for m in motions([*turning(0.1), *turning(0.1, seed=1)], flow_method=method)]
    assert 0.5 not in stamps and {0.4, 0.9} <= set(stamps)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("level", "noise"), [(0, 0), (255, 0), (8, 3), (25, 12)])
def test_it_abstains_on_blank_and_dark_pictures(method, level, noise):
    grain = np.random.default_rng(0).normal(level, noise, (6, 180, 320, 1))
    assert motions(grain.clip(0, 255).astype(np.uint8).repeat(3, axis=3), flow_method=method) == []


def test_odd_sizes_changes_of_size_and_gaps_give_no_answer():
    sizes = [(1, 1), (1, 1), (2000, 3), (2000, 3), (320, 180), (300, 180)]
    assert motions(cv2.resize(scenery(0), size) for size in sizes) == []
    assert motions(turning(0.1), rate=1) == []


def test_a_fast_camera_is_thinned_out():
    found = motions(turning(0.1, count=10), rate=30)
    assert [motion.stamp for motion in found] == pytest.approx([0.1, 0.2, 0.3])
    assert found[-1].yaw_rate == pytest.approx(0.3, abs=0.01)


def test_a_dashboard_does_not_outvote_the_scene():
    pictures = list(turning(0.15, count=12))
    for picture in pictures:
        picture //= 3
        picture[105:] = scenery(2)[105:]
    assert motions(pictures)[-1].yaw_rate == pytest.approx(0.15, abs=0.01)


def test_crossing_traffic_does_not_turn_a_standing_car():
    pictures = list(turning(0.0, count=10))
    for number, picture in enumerate(pictures):
        picture[60:130, 20 + 8 * number : 160 + 8 * number] = scenery(3)[:70, :140]
    found = motions(pictures)
    assert len(found) == 9 and max(abs(motion.yaw_rate) for motion in found) < 0.01


def test_driving_is_told_from_turning_and_gives_the_pitch():
    random, estimator, pitch = np.random.default_rng(0), RotationEstimator((0.1, 0.15)), 0.1
    for _ in range(8):
        points = random.uniform((8, -20, -1), (60, 2, 8), (100, 3))  # nearly all on the right
        moved = (points - (1.5, 0.02, 1.5 * math.tan(pitch))) @ Mount(
            (0, 0, 0), (0, 0, 0.01)
        ).rotation
        moved[:15] += random.normal(0, 0.5, (15, 3))
        before, after = (each / np.linalg.norm(each, axis=1)[:, None] for each in (points, moved))
        fit = estimator.fit(before, after, 0.0005, 0.1)
        found, sigma = estimator.accept(fit, 0.1)
    assert fit.turn[2] == pytest.approx(0.01, abs=0.0005)
    assert found == pytest.approx(pitch, abs=0.01) and sigma < 0.03
