import math
from dataclasses import replace

import pytest

from tsr_common.camera import Camera, Mount
from tsr_common.records import VisualMotion
from tsr_perception.tracking.parameters import TrackerParameters
from tsr_perception.tracking.stage import TrackerStage
from tsr_tools.evaluation.tracking.approach import NO_ERRORS, Approach, Thing

YAW_RATE = 0.15
SIGN = Thing("274-70", 45.0, -4.0)
BEND = Approach([SIGN], 12.0, 2.5, 10, curvature=YAW_RATE / 12, motion="none", errors=NO_ERRORS)


def answers(plan, flow, hidden_from=math.inf, skip=()):
    """`flow(seconds)` gives the fields of a frame's VisualMotion, or None."""
    stage, found = TrackerStage(TrackerParameters()), []
    for moment in plan.moments():
        *others, (_, frame) = moment.messages
        for message in (each for each in others if each[0] not in skip):
            stage.handle(*message)
        if fields := flow(moment.seconds):
            stage.handle("visual_motion", VisualMotion(frame.stamp_ns, *fields))
        frame = replace(frame, detections=()) if moment.seconds >= hidden_from else frame
        found.append((stage.handle("detections", frame)[0][1], moment.positions[0]))
    return found


def test_a_hidden_sign_follows_the_turn():
    errors = []
    for flow in (lambda _: None, lambda _: (YAW_RATE, 0.003)):
        answer, truth = answers(BEND, flow, hidden_from=1.5)[-1]
        errors.append(abs(answer.tracks[0].position[1] - truth[1]))
    assert errors[1] < 0.3 and errors[0] > 2
    assert (answer.ego.source, answer.ego.yaw_rate) == ("visual", YAW_RATE)


def test_a_track_survives_flow_that_comes_and_goes():
    found = answers(BEND, lambda seconds: (YAW_RATE, 0.003) if seconds % 1.6 < 0.6 else None)
    assert {track.id for answer, _ in found for track in answer.tracks} == {1}
    assert all(answer.tracks[0].unseen_for == 0 for answer, _ in found[4:])


def test_the_pitch_puts_a_sign_at_its_height_under_an_unknown_mount():
    tilted = Camera.ideal(1280, 720, mount=Mount((1.5, 0.0, 1.3), (0.0, 0.08, 0.0)))
    plan, heights = replace(BEND, curvature=0.0, camera=tilted, seconds=1.0), []
    for flow in (lambda _: None, lambda _: (0.0, 0.003, 0.0, 0.08, 0.01)):
        heights.append(answers(plan, flow, skip=["tf_static"])[-1][0].tracks[0].position[2])
    assert heights[1] == pytest.approx(SIGN.height, abs=0.15) and heights[0] > SIGN.height + 0.4


@pytest.mark.parametrize(
    ("motion", "fields"),
    [("odom", (-0.5, 0.003)), ("none", (math.nan, 0.003)), ("none", (0.1, 0.003, 0.0, math.inf))],
)
def test_flow_is_ignored_beside_odometry_and_when_it_cannot_be_true(motion, fields):
    plan = replace(BEND, motion=motion, seconds=1.0)
    assert answers(plan, lambda _: fields)[-1][0] == answers(plan, lambda _: None)[-1][0]


def test_beside_gps_only_a_calibrated_camera_sets_the_cars_yaw_rate():
    plan = replace(BEND, motion="fix", seconds=1.0)
    for skip, expected in (((), 0.1), (["camera_info"], YAW_RATE)):
        ego = answers(plan, lambda _: (0.1, 0.003), skip=skip)[-1][0].ego
        assert ego.source == "gps" and ego.yaw_rate == pytest.approx(expected, abs=0.02)
