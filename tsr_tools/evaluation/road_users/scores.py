"""Counts over clips. Boxes match at an overlap of 0.5, by the rules of `tsr eval detection`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from tsr_common.errors import InputError
from tsr_common.records import Detection, DetectionArray
from tsr_common.records.road_users import RoadUser, RoadUserArray
from tsr_perception.detection.boxes import iou
from tsr_perception.road_users.sightings import KINDS
from tsr_tools.evaluation.detection.matching import MIN_OVERLAP, Truth, match
from tsr_tools.evaluation.detection.other_kinds import MIN_PERSON, MIN_VEHICLE
from tsr_tools.evaluation.road_users.clips import PEOPLE, UNLABELLED, VEHICLES, Clip, Labelled

LANE_RANGE, RANGING_RANGE = 50.0, 40.0  # m
_MIN_HEIGHTS = {VEHICLES: MIN_VEHICLE, PEOPLE: MIN_PERSON}

Run = tuple[Clip, Sequence[RoadUserArray]]
Boxed = RoadUser | Detection
Pair = tuple[Any, Labelled | None]  # a hit has both, a miss no answer, a false alarm no label


def rates(runs: Sequence[Run]) -> dict[str, Any]:
    pairs: dict[str, list[tuple[str, Pair]]] = {"own_lane": [], VEHICLES: [], PEOPLE: []}
    errors, leads = [], Counter[str]()
    for clip, answer, labels in _frames(runs):
        for group in _MIN_HEIGHTS:
            found = _tall_pairs(answer.users, labels, group)
            pairs[group] += [(clip.name, pair) for pair in found]
            errors += [
                (user.position[0] - clip.camera_x) / label.ahead - 1
                for user, label in found
                if user and label and group == VEHICLES and 0 < label.ahead <= RANGING_RANGE
            ]
        in_lane = [each for each in labels if _is_in_lane(each)]
        pairs["own_lane"] += [
            (clip.name, (user, label))
            for user, label in _pairs(answer.users, labels, VEHICLES, in_lane)
            if label or (user.in_path and user.position[0] - clip.camera_x <= LANE_RANGE)
        ]
        leads[_lead_verdict(answer, labels, clip.camera_x)] += 1
    ranging: dict[str, Any] = {"count": len(errors), "median_error": None, "bias": None}
    if errors:
        ranging |= {"median_error": np.median(np.abs(errors)), "bias": np.median(errors)}
    counts = {name: _counts(found) for name, found in pairs.items()}
    return {**counts, "range": ranging, "lead": dict(sorted(leads.items()))}


def untracked_rates(clips: Sequence[Clip], min_score: float) -> dict[str, Any]:
    """Of the detections alone, to tell the detector's share in a result from the tracker's."""
    pairs: dict[str, list[tuple[str, Pair]]] = {VEHICLES: [], PEOPLE: []}
    for clip in clips:
        frames = [record for _, record in clip.messages if isinstance(record, DetectionArray)]
        for frame, labels in zip(frames[-len(clip.truth) :], clip.truth, strict=True):
            sure = [d for d in frame.detections if d.kind in KINDS and d.score >= min_score]
            for group, found in pairs.items():
                found += [(clip.name, pair) for pair in _tall_pairs(sure, labels, group)]
    return {name: _counts(found) for name, found in pairs.items()}


def load_motmetrics() -> ModuleType:
    try:
        import motmetrics
    except ImportError as error:
        raise InputError("identity switches need motmetrics: pip install motmetrics") from error
    return motmetrics


def identities(runs: Sequence[Run]) -> dict[str, Any]:
    """motmetrics over every labelled road user, however small or hidden."""
    motmetrics = load_motmetrics()
    tally = motmetrics.MOTAccumulator(auto_id=True)
    numbers: dict[tuple[str, int], int] = {}
    for clip, answer, labels in _frames(runs):
        known = [each for each in labels if each.group != UNLABELLED]
        overlaps = iou([each.box for each in known], [user.box for user in answer.users])
        tally.update(
            [numbers.setdefault((clip.name, each.track), len(numbers)) for each in known],
            [numbers.setdefault((clip.name, -user.id), len(numbers)) for user in answer.users],
            np.where(overlaps >= MIN_OVERLAP, 1 - overlaps, np.nan),
        )
    names = {"switches": "num_switches", "objects": "num_unique_objects", "idf1": "idf1"}
    found = motmetrics.metrics.create().compute(
        tally, metrics=list(names.values()), return_dataframe=False
    )
    return {name: np.asarray(found[metric]).item() for name, metric in names.items()}


def _frames(runs: Sequence[Run]) -> Iterator[tuple[Clip, RoadUserArray, list[Labelled]]]:
    for clip, answers in runs:
        for answer, labels in zip(answers[-len(clip.truth) :], clip.truth, strict=True):
            yield clip, answer, labels


def _pairs(
    answers: Sequence[Boxed], labels: Sequence[Labelled], group: str, wanted: Sequence[Labelled]
) -> list[Pair]:
    """An answer on a label that is not `wanted`, or in an unlabelled area, is left out."""
    answers = [each for each in answers if (each.kind == "vehicle") == (group == VEHICLES)]
    labels = [each for each in labels if each.group in (group, UNLABELLED)]
    boxes = [Detection(each.kind, "", each.score, each.box) for each in answers]
    truths = [Truth(each.box, counts=each in wanted) for each in labels]
    origin: dict[int, Any] = dict(zip(map(id, [*boxes, *truths]), [*answers, *labels], strict=True))
    outcomes = match(Path(), boxes, truths)
    return [(origin.get(id(each.detection)), origin.get(id(each.truth))) for each in outcomes]


def _tall_pairs(answers: Sequence[Boxed], labels: Sequence[Labelled], group: str) -> list[Pair]:
    def is_tall(each: Boxed | Labelled) -> bool:
        return each.box[3] - each.box[1] >= _MIN_HEIGHTS[group]

    wanted = [each for each in labels if each.plain and is_tall(each)]
    return [pair for pair in _pairs(answers, labels, group, wanted) if pair[1] or is_tall(pair[0])]


def _is_in_lane(label: Labelled) -> bool:
    return label.group == VEHICLES and label.in_lane and label.plain and label.ahead <= LANE_RANGE


def _lead_verdict(answer: RoadUserArray, labels: Sequence[Labelled], camera_x: float) -> str:
    """A frame counts if the true or the reported lead vehicle is within range."""
    in_lane = [each for each in labels if each.group == VEHICLES and each.in_lane]
    true = min(in_lane, key=lambda each: each.ahead, default=None)
    lead = next((user for user in answer.users if user.id == answer.lead), None)
    is_due = true is not None and true.ahead <= LANE_RANGE
    if lead and true and iou([lead.box], [true.box])[0, 0] >= MIN_OVERLAP:
        return "right" if is_due else "none"
    if lead and lead.position[0] - camera_x <= LANE_RANGE:
        return "wrong"
    return "missed" if is_due else "none"


def _counts(pairs: Sequence[tuple[str, Pair]]) -> dict[str, Any]:
    labelled = [(name, label.track) for name, (_, label) in pairs if label]
    hits = sum(bool(answer and label) for _, (answer, label) in pairs)
    false = len(pairs) - len(labelled)
    return {
        "objects": len(set(labelled)),
        "boxes": len(labelled),
        "hits": hits,
        "false_alarms": false,
        "found": hits / len(labelled) if labelled else None,
        "false": false / (hits + false) if hits + false else None,
    }
