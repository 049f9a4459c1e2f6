"""Confirmed tracks on the real drives, against the signs listed in each `events.csv`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from tsr_common.camera import Camera, CameraSource
from tsr_common.catalogue import label_matches
from tsr_common.records import (
    UNKNOWN,
    Box,
    CameraInfo,
    DetectionArray,
    Frame,
    Stamped,
    StaticTransforms,
    Track,
    TrackArray,
)
from tsr_perception.detection.boxes import iou
from tsr_perception.detection.stage import DetectorStage
from tsr_perception.tracking.sizes import size_prior
from tsr_perception.tracking.stage import TrackerStage
from tsr_tools.datasets.kitti_drives import PackedDrive
from tsr_tools.evaluation.subject import stage_parameters
from tsr_tools.tables import read_table

MOTION_TOPICS = {"odometry": ("odom", "fix"), "GPS": ("fix",), "none": ()}
MIN_SIZE = 20  # px
_MIN_OVERLAP = 0.3
_MAX_FRAMES_APART = 3  # the labels' own tolerance
_COLUMNS = ("kind", "code", "box_frame", "x1", "y1", "x2", "y2", "for_ego", "certain")
_TILE = 128


@dataclass(frozen=True)
class Event:
    kind: str
    code: str
    frame: int
    box: Box
    certain: bool
    for_ego: bool

    @property
    def required(self) -> bool:
        size = max(self.box[2] - self.box[0], self.box[3] - self.box[1])
        return self.kind == "sign" and self.certain and self.for_ego and size >= MIN_SIZE


@dataclass
class Followed:
    """A confirmed sign over a whole drive."""

    last: Track
    boxes: dict[int, Box] = field(default_factory=dict)  # where it was seen, by frame
    coasted: dict[int, Box] = field(default_factory=dict)  # where it was expected, when not seen

    def overlap(self, event: Event) -> float:
        """With the event's box. Just before confirmation or after expiry, by extrapolation."""
        seen_nearby = any(abs(frame - event.frame) <= _MAX_FRAMES_APART for frame in self.boxes)
        known = self.boxes if seen_nearby and len(self.boxes) > 1 else self.coasted | self.boxes
        nearest, *others = sorted(known, key=lambda frame: abs(frame - event.frame))
        if abs(nearest - event.frame) > _MAX_FRAMES_APART:
            return 0.0
        box = np.array(known[nearest])
        drift = (known[others[0]] - box) / (others[0] - nearest) if others else 0.0
        return float(iou([box + drift * (event.frame - nearest)], [event.box])[0, 0])


def read_events(folder: Path) -> list[Event]:
    return [
        Event(
            row.text("kind"),
            row.text("code"),
            row.integer("box_frame"),
            (row.number("x1"), row.number("y1"), row.number("x2"), row.number("y2")),
            row.text("certain") == "yes",
            row.text("for_ego") == "yes",
        )
        for row in read_table(folder / "events.csv", _COLUMNS)
    ]


def detected(folder: Path, config: Path | None = None) -> Iterator[tuple[str, Stamped]]:
    """The drive's records, with each image replaced by its detections."""
    detector = DetectorStage(stage_parameters(config, "detector"))
    with PackedDrive(folder) as drive:
        for topic, record in drive:
            if topic in detector.inputs:
                yield from detector.handle(topic, record)
            if topic != "image":
                yield topic, record


def follow(
    messages: Sequence[tuple[str, Stamped]], motion: str, config: Path | None = None
) -> list[Followed]:
    parameters = stage_parameters(config, "tracker", rectified=True)
    stage, cameras = TrackerStage(parameters), CameraSource(parameters)
    for _, record in messages:
        if isinstance(record, CameraInfo | StaticTransforms):
            cameras.update(record)
        elif isinstance(record, DetectionArray):
            camera = cameras.camera(record.width, record.height, record.camera_frame)
    wanted = ("detections", "camera_info", "tf_static", *MOTION_TOPICS[motion])
    answers = (out for t, record in messages if t in wanted for _, out in stage.handle(t, record))
    signs: dict[int, Followed] = {}
    for frame, answer in enumerate(answers):
        assert isinstance(answer, TrackArray)
        for track in answer.tracks:
            if track.kind == "sign":
                sign = signs.setdefault(track.id, Followed(track))
                sign.last = track
                if not (track.unseen_for and sign.boxes):
                    sign.boxes[frame] = track.box
                elif box := _expected_box(track, camera):
                    sign.coasted[frame] = box
    stage.close()
    frames = [record for _, record in messages if isinstance(record, DetectionArray)]
    for sign in signs.values():
        _trace_back(sign, frames)
    return list(signs.values())


def _trace_back(sign: Followed, frames: Sequence[DetectionArray]) -> None:
    """Add the detections that led to its confirmation, as the labelled box may be among them."""
    first = min(sign.boxes)
    box = sign.boxes[first]
    for number in reversed(range(max(first - _MAX_FRAMES_APART, 0), first)):
        alike = [each.box for each in frames[number].detections if each.label == sign.last.label]
        nearest = min(alike, key=partial(math.dist, box), default=None)
        if nearest and math.dist(box, nearest) < 2 * (box[3] - box[1]):
            box = sign.boxes[number] = nearest


def _expected_box(track: Track, camera: Camera) -> Box | None:
    corner = np.array([0.0, 1.0, size_prior(track.kind, track.label).aspect]) * track.size / 2
    pixels = camera.project([track.position + corner, track.position - corner])
    x1, y1, x2, y2 = pixels.ravel().tolist()
    return (x1, y1, x2, y2) if np.isfinite(pixels).all() else None


def score(signs: Sequence[Followed], events: Sequence[Event]) -> dict[str, Any]:
    """Which required signs were found, and a verdict on each confirmed track."""
    verdicts = [_verdict(sign, events) for sign in signs]
    found = {event for verdict, event in verdicts if verdict == "right"}
    required = [event for event in events if event.required]
    return {
        "required": len(required),
        "missed": [event.code for event in required if event not in found],
        "verdicts": dict(Counter(verdict for verdict, _ in verdicts)),
        "tracks": [
            {
                "id": s.last.id,
                "label": s.last.label,
                "first_frame": min(s.boxes),
                "verdict": verdict,
            }
            for s, (verdict, _) in zip(signs, verdicts, strict=True)
        ],
    }


def _verdict(sign: Followed, events: Sequence[Event]) -> tuple[str, Event | None]:
    event = max(events, key=sign.overlap, default=None)
    if event is None or sign.overlap(event) < _MIN_OVERLAP:
        return "not listed", None
    if label_matches(sign.last.label, event.code):
        return "right", event
    if not event.certain or (sign.last.label == UNKNOWN and event.kind == "sign"):
        return "undecided", event
    return "wrong class" if event.kind == "sign" else "not listed", event


def contact_sheet(folder: Path, signs: Sequence[Followed], verdicts: Sequence[str]) -> np.ndarray:
    """A late view of each confirmed sign, side by side."""
    sheet = np.zeros((_TILE + 36, max(len(signs), 1) * _TILE, 3), np.uint8)
    best = [sorted(sign.boxes.items())[len(sign.boxes) * 2 // 3] for sign in signs]
    with PackedDrive(folder) as drive:
        frames = (record for _, record in drive if isinstance(record, Frame))
        for number, frame in enumerate(frames):
            for place, (wanted, (x1, y1, x2, y2)) in enumerate(best):
                if wanted == number:
                    side, centre = round(2 * max(x2 - x1, y2 - y1)), ((x1 + x2) / 2, (y1 + y2) / 2)
                    crop = cv2.getRectSubPix(frame.image, (side, side), centre)
                    tile = sheet[:_TILE, place * _TILE : (place + 1) * _TILE]
                    tile[:] = cv2.resize(crop, (_TILE, _TILE), interpolation=cv2.INTER_CUBIC)
    for place, (sign, verdict) in enumerate(zip(signs, verdicts, strict=True)):
        for line, text in enumerate((f"{sign.last.id}: {sign.last.label}", verdict)):
            corner = (place * _TILE + 3, _TILE + 14 + 16 * line)
            cv2.putText(sheet, text, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, (255, 255, 255))
    return sheet
