"""The detector stage: image in, detections out."""

from dataclasses import dataclass, replace

import numpy as np

from tsr_common.camera import CameraSource
from tsr_common.errors import InputError
from tsr_common.image_limits import check_size
from tsr_common.records import (
    NANOSECONDS,
    CameraInfo,
    Detection,
    DetectionArray,
    Frame,
    StaticTransforms,
)
from tsr_common.stage import Health, Outputs, Stage
from tsr_perception.detection.flicker import FlickerMemory
from tsr_perception.detection.learned import LearnedRecogniser
from tsr_perception.detection.overlaps import resolve_overlaps
from tsr_perception.detection.parameters import DetectorParameters
from tsr_perception.detection.recogniser import Candidate, Recogniser
from tsr_perception.detection.search_region import search_rows
from tsr_perception.plates.attach import attach_plates

_BUSY, _IDLE = 0.85, 0.62  # loads between which the effort stays
_SHRINK, _GROW = 0.75, 1.04


@dataclass(frozen=True)
class Look:
    """What one frame shows by itself: a detection for each candidate."""

    frame: Frame
    rows: range
    candidates: list[Candidate]
    detections: list[Detection]


class DetectorStage(Stage):
    """`on_image` is `look`, which may run ahead on other threads, then `finish`, in order."""

    name = "detector"
    parameter_model = DetectorParameters
    inputs = ("image", "camera_info", "tf_static")
    outputs = ("detections",)
    parameters: DetectorParameters

    def __init__(
        self, parameters: DetectorParameters, recogniser: Recogniser | None = None
    ) -> None:
        super().__init__(parameters)
        self.recogniser = recogniser or _build_recogniser(parameters)
        self._cameras = CameraSource(parameters)
        self._effort = 1.0
        self.reset()

    def reset(self) -> None:
        self._flicker = FlickerMemory(self.recogniser)
        self._last_stamp_ns: int | None = None
        self._health = Health()

    def wants(self, topic: str, stamp_ns: int) -> bool:
        rate, last = self.parameters.max_rate, self._last_stamp_ns
        if topic != "image" or not rate or last is None:
            return True
        # One frame per slot of time keeps the rate exact, whatever the camera's jitter.
        slot = NANOSECONDS / rate
        return stamp_ns // slot != last // slot

    def adapt_to(self, load: float) -> None:
        factor = _SHRINK if load > _BUSY else _GROW if load < _IDLE else 1.0
        self._effort = min(max(self._effort * factor, self.parameters.min_effort), 1.0)

    def on_camera_info(self, info: CameraInfo) -> None:
        self._cameras.update(info)

    def on_tf_static(self, transforms: StaticTransforms) -> None:
        self._cameras.update(transforms)

    def on_image(self, frame: Frame) -> Outputs:
        return self.finish(self.look(frame)) if self.wants("image", frame.stamp_ns) else ()

    def detect(self, image: np.ndarray) -> tuple[Detection, ...]:
        """The detections in a single picture, with no memory of others."""
        return self._settle(self.look(Frame(0, image)).detections, image)

    def look(self, frame: Frame, rows: range | None = None) -> Look:
        """The costly part. Given `rows` from `rows_to_search`, it touches no state."""
        rows = rows or self.rows_to_search(frame)
        found = self.recogniser.find(frame.image[rows.start : rows.stop], self._effort)
        candidates = [_lowered(each, rows.start) for each in found] if rows.start else found
        return Look(frame, rows, candidates, self.recogniser.identify(frame.image, candidates))

    def rows_to_search(self, frame: Frame) -> range:
        height, width = frame.image.shape[:2]
        check_size(width, height)
        narrow = self.parameters.nearest_range > 0
        camera = self._cameras.camera(width, height, frame.frame_id) if narrow else None
        return search_rows(height, self.parameters, camera)

    def finish(self, look: Look) -> Outputs:
        frame, detections = look.frame, look.detections
        if not self.wants("image", frame.stamp_ns):
            return ()
        self._last_stamp_ns = frame.stamp_ns
        if self.parameters.led_flicker:
            detections = self._flicker.steady(frame, look.candidates, detections)
        settled = self._settle(detections, frame.image)
        self._health = self._health_after(look, len(settled))
        height, width = frame.image.shape[:2]
        array = DetectionArray(frame.stamp_ns, width, height, settled, frame.frame_id)
        return [("detections", array)]

    def health(self) -> Health:
        return self._health

    def _settle(self, detections: list[Detection], image: np.ndarray) -> tuple[Detection, ...]:
        cut = self.parameters.min_score
        likely = [each for each in detections if each.score >= cut and each.score > 0]
        return tuple(attach_plates(resolve_overlaps(likely), image))

    def _health_after(self, look: Look, count: int) -> Health:
        values = {"detections": str(count), "rows": f"{look.rows.start} to {look.rows.stop}"}
        values["effort"] = f"{self._effort:.2f}"
        if self.parameters.nearest_range > 0:
            height, width = look.frame.image.shape[:2]
            camera = self._cameras.camera(width, height, look.frame.frame_id)
            if not (camera.calibrated and camera.mounted):
                return Health(
                    ("nearest_range has no effect without calibration and mount",), values
                )
        return Health((), values)


def _build_recogniser(parameters: DetectorParameters) -> Recogniser:
    if parameters.backend == "classic":
        from tsr_perception.classic.recogniser import ClassicRecogniser  # imports numba

        return ClassicRecogniser(parameters)
    if parameters.recipe:
        raise InputError(f"{parameters.recipe}: a recipe needs the backend 'classic'")
    return LearnedRecogniser(parameters)


def _lowered(candidate: Candidate, rows: int) -> Candidate:
    x1, y1, x2, y2 = candidate.box
    return replace(candidate, box=(x1, y1 + rows, x2, y2 + rows))
