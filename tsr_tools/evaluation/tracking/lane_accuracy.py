"""How often a sign gets the right lanes: simulated boxes through tracker and lane assigner."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tsr_common.records import LaneAssignment, LaneAssignmentArray
from tsr_fusion.lanes.stage import LaneAssignerStage
from tsr_perception.tracking.stage import TrackerStage
from tsr_tools.evaluation.subject import stage_parameters
from tsr_tools.evaluation.tracking.approach import Approach, Moment, Thing
from tsr_tools.evaluation.tracking.range_error import tracked

MAX_RANGE = 60.0
GROUPS = ("overhead", "roadside", "off road")
CONDITIONS: dict[str, dict[str, Any]] = {
    "lanes, odometry": {},
    "lanes, GPS 1 Hz": {"motion": "fix", "gps_rate": 1.0},
    "lanes, no motion": {"motion": "none"},
    "no lanes, odometry": {"lanes": 0},
}


@dataclass(frozen=True)
class Truth:
    group: str
    lanes: tuple[int, ...]


def random_scene(seed: int) -> tuple[Approach, dict[str, Truth]]:
    """One or two gantries, a sign on each side and one on another road, each with its own label."""
    random = np.random.default_rng(seed)
    count, width, speed = (
        int(random.integers(2, 5)),
        random.uniform(3.25, 3.75),
        random.uniform(14, 36),
    )
    ego = int(random.integers(count))
    labels = (f"274-{kmh}" for kmh in range(10, 140, 10))
    things, truth = [], {}

    def add(
        group: str, lanes: range, along: float, left: float, height: float, size: float
    ) -> None:
        things.append(Thing(next(labels), along, left, height, size))
        truth[things[-1].label] = Truth(group, tuple(lanes))

    for along in (90.0, 90.0 + random.uniform(30, 50))[: random.integers(1, 3)]:
        height, size = random.uniform(5.2, 6.5), float(random.choice([0.6, 0.75, 1.0]))
        for lane in range(count):
            if random.random() < 0.85:
                left = (ego - lane) * width + random.normal(0.0, 0.2)
                add("overhead", range(lane, lane + 1), along, left, height, size)
    left_edge, right_edge = (ego + 0.5) * width, (ego + 0.5 - count) * width
    for group, lanes, left in (
        ("roadside", range(count), left_edge + random.uniform(0.5, 2.5)),
        ("roadside", range(count), right_edge - random.uniform(0.5, 4.5)),
        ("off road", range(0), right_edge - random.uniform(8.0, 16.0)),
    ):
        size = float(random.choice([0.42, 0.6, 0.75]))
        add(group, lanes, random.uniform(75, 130), left, random.uniform(1.8, 3.0), size)

    sharpest = min(2.5 / speed**2, 1 / 200)
    first, last = random.uniform(-sharpest, sharpest, 2)
    change = int(random.choice([-1, 0, 0, 0, 0, 1]))
    plan = Approach(
        things,
        speed=speed,
        seconds=145.0 / speed,
        rate=float(random.choice([10, 15])),
        curvature=first,
        curvature_rate=(last - first) / 150,
        lanes=count,
        ego_lane=ego,
        lane_width=width,
        lane_change=change * width if 0 <= ego - change < count else 0.0,
        seed=seed,
    )
    return plan, truth


def assigned(
    plan: Approach, config: Path | None = None
) -> Iterator[tuple[Moment, LaneAssignmentArray]]:
    """Each frame of a drive with the lane assigner's answer."""
    stage = LaneAssignerStage(stage_parameters(config, "lane_assigner"))
    for moment, tracks in tracked(plan, TrackerStage(stage_parameters(config, "tracker"))):
        for topic, record in [*moment.messages, ("tracks", tracks)]:
            if topic in stage.inputs:
                for _, answer in stage.handle(topic, record):
                    assert isinstance(answer, LaneAssignmentArray)
                    yield moment, answer


def lane_accuracy(
    condition: str, seeds: range, config: Path | None = None
) -> dict[str, dict[str, float]]:
    """Right and counted assignments: by group, for all, and in the frame where a sign is passed."""
    right: Counter[str] = Counter()
    counted: Counter[str] = Counter()
    for seed in seeds:
        plan, truth = random_scene(seed)
        for key, correct in _judge(replace(plan, **CONDITIONS[condition]), truth, config):
            counted[key] += 1
            right[key] += correct
    keys = [key for key in ("all", *GROUPS, "when passed") if counted[key]]
    return {key: {"share": right[key] / counted[key], "count": counted[key]} for key in keys}


def _judge(
    plan: Approach, truth: dict[str, Truth], config: Path | None
) -> Iterator[tuple[str, bool]]:
    ahead = set(truth)
    for moment, answer in assigned(plan, config):
        for thing, x in zip(plan.things, moment.positions[:, 0], strict=True):
            expected = truth[thing.label]
            found = [each for each in answer.assignments if each.track.label == thing.label]
            verdicts = [_is_right(each, expected, moment, bool(plan.lanes)) for each in found]
            if 0 <= x <= MAX_RANGE:
                yield from ((key, each) for each in verdicts for key in ("all", expected.group))
            if thing.label in ahead and found and found[0].track.position[0] < 0:
                ahead.remove(thing.label)
                yield "when passed", all(verdicts)
    # A sign for some lane that was never reported as passed is a failure too.
    yield from (("when passed", False) for label in ahead if truth[label].lanes)


def _is_right(answer: LaneAssignment, truth: Truth, moment: Moment, lanes_known: bool) -> bool:
    if lanes_known:
        return answer.lanes == truth.lanes
    return answer.relevant == (moment.ego_lane in truth.lanes)
