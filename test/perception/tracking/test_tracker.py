import math
from dataclasses import replace

import numpy as np
import pytest

from tsr_common.camera import Camera, Lens, Mount
from tsr_common.errors import InputError
from tsr_common.records import Detection, DetectionArray, LabelMass, Twist, to_nanoseconds
from tsr_perception.tracking.parameters import TrackerParameters
from tsr_perception.tracking.stage import TrackerStage
from tsr_perception.tracking.tracker import MAX_DETECTIONS, MAX_TRACKS
from tsr_tools.evaluation.tracking.approach import NO_ERRORS, Approach, Errors, Thing
from tsr_tools.evaluation.tracking.range_error import random_approach, tracked

SIGN = Thing("274-70", 60.0, -4.0)
BOX = (800.0, 300.0, 830.0, 330.0)
LIMITS = ("274-30", "274-70", "274-80")


def run(plan, edit=None, skip=()):
    """Pairs of truth and tracks. `edit(seconds, detections)` spoils the detections."""
    stage, results = TrackerStage(TrackerParameters()), []
    for moment in plan.moments():
        *others, (_, frame) = moment.messages
        for topic, record in others:
            if topic not in skip:
                stage.handle(topic, record)
        if edit:
            frame = replace(frame, detections=tuple(edit(moment.seconds, frame.detections)))
        results.append((moment, stage.handle("detections", frame)[0][1]))
    return results


def ids(results):
    return {track.id for _, answer in results for track in answer.tracks}


def standing(frames, rate=10):
    """The tracks after each list of detections, seen from a standing car."""
    stage, answers = TrackerStage(TrackerParameters()), []
    for index, detections in enumerate(frames):
        stamp_ns = to_nanoseconds(index / rate)
        stage.handle("twist", Twist(stamp_ns, 0.0, 0.0))
        frame = DetectionArray(stamp_ns, 1280, 720, tuple(detections))
        answers.append(stage.handle("detections", frame)[0][1].tracks)
    return answers


def sign(label, box=BOX, score=0.95, **fields):
    return Detection("sign", label, score, box, **fields)


@pytest.mark.parametrize("rate", [5, 15, 60])
@pytest.mark.parametrize("motion", ["odom", "fix", "none"])
def test_one_track_follows_a_sign_until_it_is_behind(motion, rate):
    results = run(Approach([SIGN], rate=rate, motion=motion, curvature=0.003, gps_rate=1))
    assert len(ids(results)) == 1
    passed = next(m for m, answer in results if answer.tracks and answer.tracks[0].position[0] < 0)
    assert passed.seconds == pytest.approx(3.0, abs=0.3)
    last = results[-1][1]
    assert last.tracks == ()
    assert last.ego.source == {"odom": "odometry", "fix": "gps", "none": "visual"}[motion]
    assert last.ego.speed == pytest.approx(20, rel=0.2)
    assert last.ego.odometer > 60


@pytest.mark.parametrize("width", [0.42, 0.6, 0.75, 1.0])
def test_size_and_position_are_found_together(width):
    plan = Approach([replace(SIGN, width=width)], errors=NO_ERRORS, seconds=2.3)
    moment, answer = run(plan)[-1]
    assert answer.tracks[0].position == pytest.approx(moment.positions[0], rel=0.03)
    assert answer.tracks[0].size == pytest.approx(width, rel=0.03)


@pytest.mark.parametrize(
    "lens",
    [
        Lens(1280, 720, 800, 800, 650, 350, (-0.3, 0.1, 0.001, 0.0, 0.0)),
        Lens(1280, 720, 600, 600, 640, 360, (0.01, 0.0, 0.0, 0.0), fisheye=True),
    ],
)
def test_distortion_and_a_turned_mount_are_undone(lens):
    camera = Camera(lens, Mount((2.0, 0.4, 1.5), (0.03, 0.08, -0.1)))
    moment, answer = run(Approach([SIGN], camera=camera, errors=NO_ERRORS, seconds=2.6))[-1]
    assert answer.tracks[0].position == pytest.approx(moment.positions[0], abs=0.25)


@pytest.mark.parametrize("field_of_view", [40, 100])
def test_a_wrongly_assumed_camera_still_sees_the_sign_pass(field_of_view):
    camera = Camera.ideal(1280, 720, field_of_view, Mount((1.5, 0.0, 1.3), (0.0, 0.05, 0.06)))
    results = run(Approach([SIGN], camera=camera), skip=("camera_info", "tf_static"))
    passed = next(m for m, answer in results if answer.tracks and answer.tracks[0].position[0] < 0)
    assert passed.seconds == pytest.approx(3.0, abs=0.25)
    assert len(ids(results)) == 1
    assert not any(track.moving for _, answer in results for track in answer.tracks)


@pytest.mark.parametrize("motion", ["odom", "none"])
def test_stacked_signs_keep_their_tracks_on_a_rough_road(motion):
    stack = [Thing(label, 60.0, -4.0, 2.0 + 0.65 * n) for n, label in enumerate(LIMITS)]
    errors = Errors(bounce=math.radians(0.7), misses=0.2)
    for seed in range(4):
        results = run(Approach(stack, errors=errors, motion=motion, seed=seed, seconds=3.0))
        pairs = {(track.id, track.label) for _, answer in results for track in answer.tracks}
        assert sorted(label for _, label in pairs) == list(LIMITS)


def test_a_sign_that_is_hidden_keeps_its_track():
    plan = Approach([replace(SIGN, along=50.0)], speed=10.0, seconds=4.2)
    results = run(plan, lambda seconds, found: () if 1.5 < seconds < 3.2 else found)
    assert len(ids(results)) == 1
    assert max(track.unseen_for for _, answer in results for track in answer.tracks) > 1.5


def test_a_sign_just_out_of_view_waits_with_the_car():
    plan = Approach([replace(SIGN, along=29.0)], speed=10, acceleration=-2, seconds=30, rate=10)
    (track,) = run(plan)[-1][1].tracks
    assert track.unseen_for > 20
    assert track.position[0] == pytest.approx(4.0, abs=1.0)


@pytest.mark.parametrize("silent_first", [True, False])
def test_odometry_may_come_and_go(silent_first):
    plan, stage, results = Approach([SIGN], seconds=3.3), TrackerStage(TrackerParameters()), []
    for moment in plan.moments():
        for topic, record in moment.messages:
            if topic != "odom" or (moment.seconds < 1.0) != silent_first:
                results += [(moment, answer) for _, answer in stage.handle(topic, record)]
    assert len(ids(results)) == 1
    moment, answer = results[-1]
    assert answer.tracks[0].position[0] == pytest.approx(moment.positions[0, 0], abs=2.0)


def test_the_image_size_may_change():
    stage, results = TrackerStage(TrackerParameters()), []
    large = Approach([SIGN], seconds=2.5, errors=NO_ERRORS)
    small = replace(large, camera=Camera.ideal(640, 360))
    for first, second in zip(large.moments(), small.moments(), strict=True):
        for topic, record in (first if first.seconds < 1.8 else second).messages:
            results += [(first, answer) for _, answer in stage.handle(topic, record)]
    assert len(ids(results)) == 1
    assert results[-1][1].tracks[0].position == pytest.approx(first.positions[0], abs=0.4)


@pytest.mark.parametrize("rate", [5, 10, 30, 60])
def test_confirmation_and_expiry_go_by_seconds(rate):
    answers = standing([[sign("205")]] * 2 * rate + [[]] * 8 * rate, rate)
    present = [index / rate for index, tracks in enumerate(answers) if tracks]
    assert 0.18 <= present[0] <= 0.4
    assert present[-1] == pytest.approx(7.8, abs=0.25)


@pytest.mark.parametrize(
    "frames",
    [
        [[sign("274-30")]] * 2 + [[]] * 5,
        [[sign("274-30")], [], []] * 10,
        [[sign("unknown")]] * 20,
        [[sign("274-30", score=0.35)]] * 20,
        [[sign("274-30")], [sign("205")], [sign("306")]] * 7,
        [[Detection("vehicle", "unknown", 0.9, BOX)]] * 10,
    ],
    ids=["brief", "sporadic", "unknown", "weak", "undecided", "vehicle"],
)
def test_what_is_not_confirmed(frames):
    assert not any(standing(frames))


def test_close_views_outweigh_distant_ones_and_flips():
    def misread(seconds, found):
        wrong = seconds < 1.5 or 2.3 < seconds < 2.35
        return [replace(each, label="274-30") if wrong else each for each in found]

    results = run(Approach([SIGN], seconds=3.0), misread)
    assert len(ids(results)) == 1
    assert results[-1][1].tracks[0].label == "274-70"


def test_some_limit_stays_a_set_until_it_is_read():
    vague = sign("274-30", masses=(LabelMass(LIMITS, 0.9),))
    clear = sign("274-70", masses=(LabelMass(("274-70",), 0.9),))
    answers = standing([[vague]] * 5 + [[clear]] * 5)
    assert (answers[4][0].label, answers[4][0].masses[0].labels) == ("unknown", LIMITS)
    assert (answers[-1][0].label, answers[-1][0].id) == ("274-70", answers[4][0].id)


def test_a_closer_look_withdraws_a_sign():
    answers = standing([[sign("274-30")]] * 4 + [[sign("unknown")]] * 10)
    assert [tracks[0].label for tracks in answers if tracks][-1] == "unknown"
    assert answers[3][0].label == "274-30"
    assert not answers[-1]


def test_an_led_sign_may_change():
    answers = standing(
        [[sign("274-80", variable=True)]] * 100 + [[sign("274-60", variable=True)]] * 20
    )
    assert [(t.id, t.label, t.variable) for t in answers[-1]] == [(1, "274-60", True)]


def test_a_light_keeps_its_track_through_phases_and_darkness():
    states = ["red"] * 300 + ["red_amber"] * 10 + ["green"] * 10 + ([None] * 7 + ["amber"] * 5) * 4
    box = (800.0, 200.0, 810.0, 228.0)
    answers = standing(
        [[Detection("light", s, 0.9, box, symbol="left")] if s else [] for s in states]
    )
    for state, (track,) in zip(states[1:], answers[1:], strict=True):
        assert (track.id, track.symbol) == (1, "left")
        assert track.sighting == ((LabelMass((state,), 0.9),) if state else ())
        assert track.label == state or state is None


def lorry(speed, along=16.0, left=0.0):
    body = Thing("lorry", along, left, 2.0, 2.5, "vehicle", aspect=1.5, speed=speed)
    return [Thing("274-80", along, left + 0.8, 1.4, 0.2, speed=speed), body]


@pytest.mark.parametrize(
    ("things", "motion"),
    [
        (lorry(20.0, 12.0)[:1], "odom"),
        (lorry(20.0, 12.0)[:1], "fix"),
        (lorry(20.0, 12.0), "none"),
        (lorry(15.0, 22.0, -3.5), "odom"),
    ],
    ids=["followed", "followed by GPS", "plain video", "overtaken"],
)
def test_a_sticker_is_moving_and_never_passed(things, motion):
    results = run(Approach(things, motion=motion, seconds=6.0))
    tracks = [track for _, answer in results for track in answer.tracks]
    assert tracks[-1].moving
    assert min(track.position[0] for track in tracks) > 0


@pytest.mark.parametrize("motion", ["odom", "fix", "none"])
def test_a_real_sign_is_never_moving(motion):
    parked = Thing("lorry", 62.0, -4.0, 2.0, 2.5, "vehicle", aspect=1.6)
    for seed, (width, speed) in enumerate([(0.42, 5), (0.6, 14), (0.75, 30), (1.25, 22)]):
        things = [replace(SIGN, width=width), parked, lorry(speed, 10.0, -1.0)[1]]
        plan = Approach(things, speed, 62 / speed, rate=10, motion=motion, gps_rate=1, seed=seed)
        flags = {track.moving for _, answer in run(plan) for track in answer.tracks}
        assert flags == {False}


def test_nonsense_boxes_are_ignored():
    nan, inf = math.nan, math.inf
    boxes = [(nan, 0, 9, 9), (0, 0, inf, 9), (50, 50, 50, 50), (90, 90, 60, 60), (-90, -90, -9, -9)]
    frame = [*(sign("205", box) for box in boxes), sign("205", (9, 9, 40, 40), nan), sign("306")]
    (track,) = standing([frame] * 5)[-1]
    assert track.label == "306"
    assert np.isfinite([*track.position, *track.covariance]).all()


def test_a_reset_gives_the_same_second_lap():
    plan, stage = Approach([SIGN], motion="fix", seconds=2.5), TrackerStage(TrackerParameters())
    first = [answer for _, answer in tracked(plan, stage)]
    stage.reset()
    assert [answer for _, answer in tracked(plan, stage)] == first
    assert first[-1].tracks


def test_limits():
    stage = TrackerStage(TrackerParameters())
    with pytest.raises(InputError, match="the limit is"):
        stage.handle(
            "detections", DetectionArray(0, 1280, 720, (sign("205"),) * (MAX_DETECTIONS + 1))
        )
    stage.handle("detections", DetectionArray(1, 1280, 720, (sign("205"),) * (MAX_TRACKS + 1)))
    assert any("refused" in text for text in stage.health().warnings)


def test_a_zone_sign_is_not_outvoted_by_its_own_disc():
    zone, disc = [sign("274.1")], [sign("274-30")]
    assert standing([zone, disc, disc] * 5)[-1][0].label == "274.1"
    assert standing([zone] + [disc] * 14)[-1][0].label == "274-30"


def test_a_shape_on_the_road_is_no_sign_but_a_low_sign_is():
    things = [Thing("306", 25.0, 0.0, 0.0), Thing("222", 25.0, 3.0, 0.9)]
    results = run(Approach(things, speed=10, seconds=2.0))
    assert {track.label for _, answer in results for track in answer.tracks} == {"222"}


def test_weak_sightings_take_longer_to_confirm():
    first = [
        [bool(t) for t in standing([[sign("205", score=s)]] * 20)].index(True) for s in (1, 0.6)
    ]
    assert first == [2, 8]


def test_a_hidden_sign_does_not_adopt_stray_boxes():
    stray = sign("unknown", score=0.4)
    (track,) = standing([[sign("274-70")]] * 10 + [[]] * 10 + [[stray]] * 10)[-1]
    assert (track.label, track.unseen_for) == ("274-70", pytest.approx(2.0))


@pytest.mark.parametrize("pitch", [-0.2, 0.2])
@pytest.mark.parametrize("height", [2.3, 5.8])
def test_height_is_found_on_a_plain_video_from_a_tilted_camera(pitch, height):
    camera = Camera.ideal(1280, 720, mount=Mount((1.5, 0.0, 1.3), (0.0, pitch, 0.0)))
    plan = Approach([replace(SIGN, height=height)], seconds=3.0, camera=camera, motion="none")
    (track,) = run(plan, skip=("camera_info", "tf_static"))[-1][1].tracks
    assert track.position[2] == pytest.approx(height, abs=1.0)


def test_a_yaw_rate_that_jumps_with_each_fix_does_not_split_a_track():
    plan = replace(random_approach("274-80", 1.0, seed=31), motion="fix", gps_rate=1.0)
    results = run(plan)
    assert np.ptp([answer.ego.yaw_rate for _, answer in results]) > 0.3
    assert len(ids(results)) == 1


@pytest.mark.parametrize("motion", ["odom", "fix", "none"])
def test_a_sign_hidden_for_good_in_slow_traffic_is_still_passed(motion):
    plan = Approach([Thing("274.1", 40, -2.5, width=0.84)], 4.0, 16.0, rate=10, motion=motion)
    results = run(plan, lambda seconds, found: found if seconds < 2.5 else ())
    assert min(track.position[0] for _, answer in results for track in answer.tracks) < 0


def test_boxing_only_the_disc_of_a_zone_sign_does_not_push_it_away():
    def disc_only(seconds, found):
        shrink = np.array([2, 2, -2, -2]) * (seconds > 1.2)
        label = "274-30" if seconds > 1.2 else "274.1"
        return [replace(each, label=label, box=tuple(each.box + shrink)) for each in found]

    zone = Thing("274.1", 30.0, -2.5, width=0.6)
    plan = Approach([zone], 4.0, 1.8, rate=10, motion="fix", errors=NO_ERRORS)
    moment, answer = run(plan, disc_only)[-1]
    assert answer.tracks[0].position[0] == pytest.approx(moment.positions[0, 0], rel=0.3)


def test_variants_of_one_sign_do_not_split_their_vote():
    (track,) = standing([[sign("283-10")], [sign("283-20")]] * 5)[-1]
    assert track.label in ("283-10", "283-20")


def test_plates_follow_their_sign_from_top_to_bottom():
    def plate(label, top):
        return Detection("plate", label, 0.95, (800.0, top, 830.0, top + 16), parent=1)

    signs = [sign("205", (200.0, 300.0, 230.0, 327.0)), sign("274-70")]
    wet, lorry_only, stray = plate("1053-35", 332), plate("1010-51", 350), plate("1007-30", 368)
    frames = [[*signs, lorry_only, wet, stray]] + [[*signs, lorry_only, wet], [*signs, wet]] * 4
    give_way, limit = standing([*frames, [], []])[-1]
    assert give_way.plates == ()
    assert [each.meaning for each in limit.plates] == ["wet", "vehicles"]
