import itertools
import math
from dataclasses import replace

import cv2
import numpy as np
import pytest

from tsr_common.camera import Camera, Mount
from tsr_common.images import read_image
from tsr_common.records import Frame, StaticTransforms
from tsr_perception.markings.parameters import LaneEstimatorParameters
from tsr_perception.markings.stage import LaneEstimatorStage
from tsr_tools.demo.drive import DemoDrive
from tsr_tools.recordings import open_recording
from tsr_tools.simulator.render import Renderer, Road, renderer

MOUNT = Mount((1.6, 0.3, 1.35), (0.01, 0.03, -0.02))
CAMERA = Camera.ideal(640, 480, 65, MOUNT)
TRUSTED = 0.6


def stage_for(camera=CAMERA, **parameters):
    stage = LaneEstimatorStage(LaneEstimatorParameters(**parameters))
    stage.handle("camera_info", camera.info())
    stage.handle("tf_static", StaticTransforms(0, (camera.mount.transform("base_link", "camera"),)))
    return stage


def road_of(curvature=0.0, **options):
    headings = np.arange(400) * curvature
    return Road(np.cumsum([np.cos(headings), np.sin(headings)], axis=1).T, **options)


def drive(road, lefts, stage=None, camera=CAMERA, heading=0.0, gain=1.0):
    """Each frame's estimate with the true lanes, at 10 Hz and 23 m/s."""
    stage, painter = stage or stage_for(), Renderer(camera)
    for n, left in enumerate(lefts):
        along = 10 + 2.3 * n
        pose = road.pose(along, left)
        pose = replace(pose, heading=pose.heading + heading)
        image = cv2.convertScaleAbs(painter.render(road, along, pose), alpha=gain)
        ((_, estimate),) = stage.handle("image", Frame(n * 10**8, image))
        yield estimate, road.lanes_seen_from(pose, along)


def own(lanes):
    return min(lanes, key=lambda lane: abs(lane.offset))


@pytest.mark.slow
def test_the_offset_in_simulation():
    errors, frames = [], 0
    cases = itertools.product((-1 / 250, 0, 1 / 150), (0, 1, 2), (-0.5, 0.5))
    for n, (curvature, lane, pitch) in enumerate(cases):
        road = road_of(curvature, lanes=3, lane_width=(3.0, 3.75)[n // 2 % 2])
        pitched = replace(MOUNT, rpy=np.add(MOUNT.rpy, (0, math.radians(pitch), 0)).tolist())
        lefts = road.lane_offset(lane) + 0.6 * np.sin(n + np.arange(10) / 5)
        for estimate, truth in drive(road, lefts, None, replace(CAMERA, mount=pitched), pitch / 25):
            frames += 1
            if estimate.lanes:
                errors.append(abs(own(estimate.lanes).offset - own(truth).offset))
    print(
        f"{len(errors)} of {frames} frames, mean {np.mean(errors):.2f} m, max {max(errors):.2f} m"
    )
    assert len(errors) >= 0.95 * frames and max(errors) < 0.3


def test_a_lane_change_is_followed():
    results = list(drive(road_of(lanes=3), np.arange(0, 3.5, 0.13), heading=0.056))[1:]
    assert all(estimate.confidence > TRUSTED for estimate, _ in results)
    for estimate, truth in results:
        found = own(estimate.lanes)
        assert min(abs(found.offset - lane.offset) for lane in truth) < 0.3
        assert found.heading == pytest.approx(-0.056, abs=0.02)


@pytest.mark.parametrize(
    ("marking", "gain"), [((30, 200, 235), 1), ((225,) * 3, 0.2), ((225,) * 3, 2.3)]
)
def test_yellow_dim_and_burnt_out_markings(marking, gain):
    *_, (estimate, truth) = drive(road_of(lanes=3, marking=marking), [0.4] * 4, gain=gain)
    offsets = [lane.offset for lane in estimate.lanes]
    assert offsets == pytest.approx([lane.offset for lane in truth], abs=0.3)


@pytest.mark.parametrize(
    ("dash", "left_lanes", "count"),
    [(4, "auto", 1), (6, "auto", 2), (4, "always", 2), (6, "never", 1)],
)
def test_a_lane_that_may_be_oncoming_is_left_out(monkeypatch, dash, left_lanes, count):
    monkeypatch.setattr(renderer, "_DASH_LENGTH", dash)
    monkeypatch.setattr(renderer, "_DASH_PERIOD", 3 * dash)
    results = list(drive(road_of(lanes=2), [-1.75] * 14, stage_for(left_lanes=left_lanes)))
    assert {len(estimate.lanes) for estimate, _ in results[8:]} == {count}


def test_it_abstains_without_markings():
    results = list(drive(road_of(marking=None), [0.0] * 4))
    assert {(estimate.lanes, estimate.confidence) for estimate, _ in results} == {((), 0.0)}


@pytest.mark.parametrize("size", [(1, 1), (48, 64), (480, 640)])
def test_it_abstains_on_noise(size):
    stage, noise = stage_for(), np.random.default_rng(0)
    for n in range(10):
        image = noise.integers(0, 256, (*size, 3), np.uint8)
        assert stage.on_image(Frame(n * 10**8, image))[0][1].confidence < TRUSTED


@pytest.mark.parametrize(("rate", "taken"), [(30, 10), (10, 10), (60, 10), (15, 8)])
def test_it_takes_about_ten_frames_a_second(rate, taken):
    stage, image, count = stage_for(), np.zeros((48, 64, 3), np.uint8), 0
    for stamp_ns in (n * 10**9 // rate for n in range(rate)):
        count += stage.wants("image", stamp_ns) and len(stage.on_image(Frame(stamp_ns, image)))
    assert count == taken


def test_after_a_reset_the_same_drive_gives_the_same_lanes():
    stage, road = stage_for(), road_of(lanes=3)
    first = list(drive(road, [0.2] * 3, stage))
    stage.reset()
    assert list(drive(road, [0.2] * 3, stage)) == first


def on_real_drive(folder):
    stage = LaneEstimatorStage(LaneEstimatorParameters(rectified=True))
    with open_recording(folder) as recording:
        outputs = [stage.handle(*item) for item in recording if item[0] in stage.inputs]
    estimates = [estimate for output in outputs for _, estimate in output]
    print(folder.name, sum(e.confidence >= TRUSTED for e in estimates), "of", len(estimates))
    return estimates


@pytest.mark.slow
def test_the_demo_drive():
    drive, stage, errors = DemoDrive(start=7), stage_for(DemoDrive().camera), []
    for messages in map(dict, itertools.islice(drive.frames(), 12)):
        ((_, estimate),) = stage.on_image(messages["image/compressed"])
        errors.append(own(estimate.lanes).offset - own(messages["lanes"].lanes).offset)
    assert np.abs(errors).max() < 0.3


def test_a_real_street_without_markings(shared):
    estimates = on_real_drive(shared / "drives" / "kitti_0926_0009")
    assert len(estimates) == 51 and max(e.confidence for e in estimates) < TRUSTED


def test_a_real_lane_between_solid_lines(shared):
    estimates = on_real_drive(shared / "drives" / "kitti_0930_0016")[:25]
    lanes = [own(e.lanes) for e in estimates if e.confidence >= TRUSTED]
    assert len(lanes) >= 20 and all(2.7 < lane.width < 3.4 for lane in lanes)
    assert np.ptp([lane.offset for lane in lanes]) < 0.4


def test_lanes_lie_on_the_labelled_lines_of_real_motorway_frames(shared):
    # The set has no calibration; this camera fits its horizon, lane width and dash length.
    camera = Camera.ideal(1280, 720, 42, Mount((1.5, 0, 1.63), (0, math.radians(4.45), 0)))
    errors = []
    for path in sorted((shared / "scenes" / "lanes").glob("*.webp")):
        ((_, estimate),) = stage_for(camera).on_image(Frame(0, read_image(path)))
        if estimate.lanes:
            labels = read_image(path.with_name(f"{path.stem}_lanes.png"))[650, :, 0]
            sides = camera.ground_points(
                [(np.flatnonzero(labels == n).mean(), 650) for n in (2, 3)]
            )
            x, y, _ = sides.mean(axis=0)
            errors.append(abs(own(estimate.lanes).y_at(x) - y))
    print(f"{len(errors)} of 6 frames: {np.round(errors, 2)} m")
    assert len(errors) >= 5 and np.median(errors) < 0.1 and max(errors) < 0.35
