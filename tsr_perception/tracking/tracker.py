"""All elements, frame by frame."""

import itertools
import math

from tsr_common.camera import Camera
from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS, DetectionArray, TrackArray
from tsr_perception.tracking.association import associate
from tsr_perception.tracking.ego import EgoEstimator
from tsr_perception.tracking.element import Element
from tsr_perception.tracking.filter import Step
from tsr_perception.tracking.labels import conflict
from tsr_perception.tracking.parameters import TrackerParameters
from tsr_perception.tracking.plates import PlateBook
from tsr_perception.tracking.ranges import RangeBook, Seen
from tsr_perception.tracking.riding import Traffic
from tsr_perception.tracking.sightings import View, sightings_of

MAX_DETECTIONS = 1000  # per frame
MAX_TRACKS = 500
_MAX_GAP = 10.0  # s between frames, beyond which no track can be found again


class Tracker:
    def __init__(self) -> None:
        self.ego = EgoEstimator()
        self.plates = PlateBook()
        self.traffic = Traffic()
        self.ranges = RangeBook()
        self.elements: list[Element] = []
        self.full = False  # the last frame had sightings that MAX_TRACKS left no room for
        self._stamp_ns: int | None = None
        self._keys, self._ids = itertools.count(), itertools.count(1)
        self._view: tuple[Camera, View] | None = None

    def update(
        self, frame: DetectionArray, camera: Camera, parameters: TrackerParameters
    ) -> TrackArray:
        if len(frame.detections) > MAX_DETECTIONS:
            count = len(frame.detections)
            raise InputError(f"detections: {count} in one frame; the limit is {MAX_DETECTIONS}")
        step = self.ego.step(frame.stamp, self._seconds_until(frame), camera)
        for element in self.elements:
            element.advance(step, camera)
        self._match(frame, camera, step)
        sighted = (each for each in self.elements if not (each.unseen_for or each.last.cut))
        self.ranges.note(frame.stamp_ns, camera, map(_seen, sighted))
        self._confirm(parameters, camera)
        self.elements = [each for each in self.elements if not each.has_expired(parameters, step)]
        if not step.measured:
            fixed = (each for each in self.elements if each.id and not each.ride.suspected)
            seen = ((each.placement, each.last.pixels) for each in fixed if not each.unseen_for)
            self.ego.learn_speed(seen, step.seconds)
        self.plates.update(frame, self.elements)
        tracks = (
            element.track(parameters, self.plates.plates_of(element, frame.stamp))
            for element in self.elements
            if element.id is not None
        )
        return TrackArray(frame.stamp_ns, tuple(filter(None, tracks)), self.ego.state)

    def _seconds_until(self, frame: DetectionArray) -> float:
        last, self._stamp_ns = self._stamp_ns, frame.stamp_ns
        seconds = math.inf if last is None else (frame.stamp_ns - last) / NANOSECONDS
        if 0 <= seconds <= _MAX_GAP:
            return max(seconds, 1e-6)
        self.elements = []
        return 0.0

    def _match(self, frame: DetectionArray, camera: Camera, step: Step) -> None:
        sightings = sightings_of(frame, camera)
        vehicles = self.traffic.vehicles(frame)
        matches = associate(self.elements, sightings)
        for index, element in enumerate(self.elements):
            if index in matches:
                element.observe(sightings[matches[index]], step, camera, vehicles)
            else:
                element.miss(step, self._view_of(camera))
        taken = set(matches.values())
        new = [sighting for index, sighting in enumerate(sightings) if index not in taken]
        room = MAX_TRACKS - len(self.elements)
        self.full = len(new) > room
        for sighting in new[:room]:
            element = Element(next(self._keys), sighting, step, camera)
            element.observe(sighting, step, camera, vehicles)
            self.elements.append(element)

    def _confirm(self, parameters: TrackerParameters, camera: Camera) -> None:
        for element in list(self.elements):
            if element.id is None and element.deserves_confirmation(parameters, camera):
                lost = next((each for each in self.elements if _continues(element, each)), None)
                element.id = lost.id if lost else next(self._ids)
                if lost:
                    self.elements.remove(lost)

    def _view_of(self, camera: Camera) -> View:
        if self._view is None or self._view[0] is not camera:
            self._view = camera, View.of(camera)
        return self._view[1]


def _seen(element: Element) -> Seen:
    return Seen(element.stereo, element.last.detection.box, *element.filter.state[:3].tolist())


def _continues(new: Element, lost: Element) -> bool:
    """True if `new` is the confirmed `lost`, which slipped out of its gate in a jolt or a turn."""
    if lost.id is None or lost.kind != new.kind or not lost.filter.ahead:
        return False
    if lost.unseen_for <= new.age + 1e-9:  # both were seen at once, so they are two
        return False
    left, up, log_size = (new.filter.state[:3] - lost.filter.state[:3]).tolist()
    reach = 0.03 + 2 * math.exp(new.filter.state[2])
    alike = new.kind == "light" or conflict(new.labels.masses, lost.labels.masses) < 0.3
    return alike and math.hypot(left, up) < reach and abs(log_size) < 0.5
