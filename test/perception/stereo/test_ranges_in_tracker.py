import math

import pytest

from tsr_common.camera import Camera, Mount
from tsr_common.records import BoxRange, BoxRangeArray
from tsr_perception.tracking.parameters import TrackerParameters
from tsr_perception.tracking.stage import TrackerStage
from tsr_tools.evaluation.tracking.approach import NO_ERRORS, Approach, Thing

SMALL_SIGN = Thing("274-70", 20.0, -3.0, width=0.42)  # by its size alone, it would be at 28 m
STANDING = Approach([SMALL_SIGN], speed=0.0, seconds=1.0, rate=10, errors=NO_ERRORS)


def reports(plan, delay=0, spoil=lambda number, depth: depth):
    """Each track with its true position. Ranges come `delay` frames late; -1 is ahead of them."""
    stage, queue, found = TrackerStage(TrackerParameters()), [], []
    for number, moment in enumerate(plan.moments()):
        frame, mount = moment.messages[-1][1], plan.camera.mount
        depth = spoil(number, (moment.positions[0] - mount.xyz) @ mount.rotation[:, 0])
        ranges = tuple(BoxRange(each.box, depth, 0.02 * depth) for each in frame.detections)
        queue.append(("ranges", BoxRangeArray(frame.stamp_ns, ranges)))
        due = [queue.pop(0)] if len(queue) > delay else []
        for message in due + moment.messages if delay < 0 else moment.messages + due:
            for _, answer in stage.handle(*message):
                assert message[0] == "detections" and answer.stamp_ns == frame.stamp_ns
                found += [(track, moment.positions[0]) for track in answer.tracks]
    return found


@pytest.mark.parametrize("delay", [-1, 0, 1])
def test_a_standing_car_has_the_range_in_a_tracks_first_report(delay):
    track, _ = reports(STANDING, delay)[0]
    assert track.position[0] == pytest.approx(20.0, rel=0.02)
    assert track.size == pytest.approx(0.42, rel=0.03)


def test_no_track_waits_for_its_ranges():
    late, never = reports(STANDING, 5), reports(STANDING, 100)
    assert len(late) == len(never) == len(reports(STANDING))
    assert late[-1][0].position[0] == pytest.approx(20.0, rel=0.02)
    assert never[-1][0].position[0] > 25


@pytest.mark.parametrize("wrong", [5.0, math.nan, math.inf, 0.0, -20.0])
def test_a_false_range_is_outvoted(wrong):
    found = reports(STANDING, spoil=lambda number, depth: wrong if number == 4 else depth)
    assert [track.position[0] for track, _ in found] == pytest.approx([20.0] * len(found), rel=0.02)


def test_depth_counts_along_the_axis_of_a_turned_camera():
    camera = Camera.ideal(1280, 720, mount=Mount((1.5, 0.0, 1.3), (0.0, 0.1, -0.45)))
    plan = Approach([SMALL_SIGN], 0.0, 1.0, 10, errors=NO_ERRORS, camera=camera)
    assert reports(plan)[-1][0].position[0] == pytest.approx(20.0, rel=0.02)


def test_a_sticker_with_a_range_is_never_passed():
    sticker = Thing("274-80", 10.0, 0.0, height=1.2, width=0.2, speed=20.0)
    found = reports(Approach([sticker], 20.0, 4.0, 10, errors=NO_ERRORS))
    assert found and all(track.moving for track, _ in found)
    assert found[-1][0].position[0] == pytest.approx(10.0, rel=0.05)
