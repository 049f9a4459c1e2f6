"""Candidate crops from a recording, each with its track. Doubtful ones are wanted too."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from tsr_common.camera import CameraSource
from tsr_common.errors import InputError
from tsr_common.records import Box, CameraInfo, DetectionArray, Fix, Frame, StaticTransforms, Twist
from tsr_perception.detection.stage import DetectorStage
from tsr_perception.tracking.tracker import Tracker
from tsr_tools.configuration import Configuration
from tsr_tools.console import frame_progress
from tsr_tools.label.store import Find, Shot
from tsr_tools.recordings import Recording

KINDS = ("sign", "plate")

_MOVED = 0.15  # box widths; a standing car would otherwise fill the store with one view
_MAX_REMEMBERED = 2000
_log = logging.getLogger(__name__)

TrackKey = tuple[int, int]  # the tracker's element, and which plate below it; 0 is the sign itself


def digest_of(image: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(image).data).hexdigest()[:32]


def recording_shots(
    recording: Recording, detector: DetectorStage, configuration: Configuration, rate: float
) -> Iterator[Shot]:
    """Every frame is tracked, and at most `rate` a second are kept."""
    if "image" not in recording.topics:
        raise InputError(f"{recording.path}: holds no pictures")
    parameters: Any = configuration.with_defaults({"rectified": recording.rectified}).parameters(
        "tracker"
    )
    cameras, tracker, sampler = CameraSource(parameters), Tracker(), _Sampler(rate)
    position, number = None, -1
    detector.reset()
    with closing(tracker.plates):
        for topic, record in frame_progress(recording, recording.frame_count):
            if topic in ("camera_info", "tf_static"):
                assert isinstance(record, CameraInfo | StaticTransforms)
                cameras.update(record)
                detector.handle(topic, record)
            elif isinstance(record, Fix | Twist):
                tracker.ego.motion.update(record)
                if isinstance(record, Fix) and record.usable:
                    position = record.latitude, record.longitude
            elif topic == "image" and isinstance(record, Frame):
                number += 1
                boxes = _tracked(record, detector, tracker, cameras, parameters)
                if kept := sampler.keep(record, boxes):
                    yield Shot(
                        record.image, kept[0], str(recording.path), number, position, kept[1]
                    )
    for warning in recording.warnings:
        _log.warning("%s", warning)


def _tracked(
    frame: Frame, detector: DetectorStage, tracker: Tracker, cameras: CameraSource, parameters: Any
) -> list[tuple[TrackKey | None, Box]]:
    """The frame's candidates. The tracker's elements include those that it never confirms."""
    boxes: list[tuple[TrackKey | None, Box]] = []
    for _, found in detector.handle("image", frame):
        assert isinstance(found, DetectionArray)
        signs = [index for index, each in enumerate(found.detections) if each.kind == "sign"]
        only_signs = replace(found, detections=tuple(found.detections[index] for index in signs))
        camera = cameras.camera(found.width, found.height, found.camera_frame)
        tracker.update(only_signs, camera, parameters)
        keys = {signs[e.last.index]: e.key for e in tracker.elements if not e.unseen_for}
        for index, each in enumerate(found.detections):
            if each.kind in KINDS:
                owner = index if each.parent is None else each.parent
                above = (d for d in found.detections if d.parent == owner)
                rank = sum(d.box[1] <= each.box[1] for d in above) * (owner != index)
                boxes.append(((keys[owner], rank) if owner in keys else None, each.box))
    return boxes


class _Sampler:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._slot: float | None = None
        self._last: dict[TrackKey, Find] = {}

    def keep(
        self, frame: Frame, boxes: list[tuple[TrackKey | None, Box]]
    ) -> tuple[str, list[Find]] | None:
        """The frame's digest and its new views, if it has any and is due."""
        fresh = [(key, box) for key, box in boxes if self._is_new_view(key, box)]
        slot = frame.stamp * self._rate // 1
        if not fresh or slot == self._slot:
            return None
        self._slot, digest, finds = slot, digest_of(frame.image), []
        for index, (key, box) in enumerate(fresh):
            # Named after its first frame, so that a repeated harvest finds the same track.
            earlier = self._last.pop(key, None) if key else None
            name = earlier.track if earlier else f"{digest}-{index}"
            finds.append(Find(box, name, name))
            if key:
                self._last[key] = finds[-1]
        while len(self._last) > _MAX_REMEMBERED:
            del self._last[next(iter(self._last))]
        return digest, finds

    def _is_new_view(self, key: TrackKey | None, box: Box) -> bool:
        if key is None or key not in self._last:
            return True
        return bool(
            np.abs(np.subtract(box, self._last[key].box)).max() > _MOVED * (box[2] - box[0])
        )
