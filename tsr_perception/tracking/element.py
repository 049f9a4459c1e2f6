"""One sign or light over its life: tentative, confirmed, coasting, expired."""

import math
from collections.abc import Sequence

from tsr_common.camera import Camera
from tsr_common.catalogue import lookup
from tsr_common.records import UNKNOWN, Plate, Track
from tsr_perception.tracking.existence import Existence
from tsr_perception.tracking.filter import LEFT, LOG_HEIGHT, ApproachFilter, Step
from tsr_perception.tracking.labels import LabelFusion, Masses, as_records, masses_of
from tsr_perception.tracking.looming import Looming
from tsr_perception.tracking.parameters import TrackerParameters
from tsr_perception.tracking.placement import Placement, mount_sigmas
from tsr_perception.tracking.ranges import MeasuredScale
from tsr_perception.tracking.riding import RideEvidence, Vehicle
from tsr_perception.tracking.sightings import Sighting, View
from tsr_perception.tracking.sizes import size_prior

_TENTATIVE_TIMEOUT = 0.45  # s
_MOVING_TIMEOUT = 0.5  # s
_UNMEASURED_COAST = 20.0  # s out of view, when no sensor tells whether the car has stopped
_DETOUR = 30.0  # m driven beyond a track's distance without passing it: the car turned away
_WORTHLESS_SCORE = {"sign": 0.5, "light": 0.4}
_LABEL_HYSTERESIS = 0.15
_RETRACTION = (
    0.3  # s for which a rejected sign is sent as unknown, so that the fusion lets go of it
)
_SLOW, _CRAWL = 4.0, 1.0  # m/s
_AHEAD = 0.3  # tangent of the bearing within which a vehicle is followed
_MINIATURE = 0.6  # of the smallest standard size: what stereo finds smaller is no road sign
_SURE_AFTER = 0.6  # s of clear sightings


class Element:
    def __init__(self, key: int, first: Sighting, step: Step, camera: Camera) -> None:
        self.key = key  # unique; the track id is given on confirmation
        self.id: int | None = None
        self.kind = first.detection.kind
        self.labels = LabelFusion()
        self.last = first
        self.hits = 0
        self.age = 0.0
        self.unseen_for = 0.0
        self.moving = False
        prior = size_prior(self.kind, first.detection.label)
        self.filter = ApproachFilter(first, prior, step, mount_sigmas(camera))
        self.placement = Placement.estimate(self.filter, prior, camera, moving=False)
        self.ride = RideEvidence()
        self.stereo = MeasuredScale()
        self._looming = Looming(self.filter)
        self._sighting: Masses = {}
        self._misses = 0
        self._seen_for = self._hidden_for = self._driven = self._largest = 0.0
        self._last_distance = self._previous_x = self.placement.position[0]
        self._existence = Existence(_WORTHLESS_SCORE[self.kind])
        self._led_votes = 0.0
        self._symbols: dict[str, float] = {}
        self._label = UNKNOWN
        self._accepted_at = 0.0

    def advance(self, step: Step, camera: Camera) -> None:
        self.age += step.seconds
        self.unseen_for += step.seconds
        self._driven += abs(step.forward)
        self._previous_x = self.placement.position[0]
        self._sighting = {}
        if self.filter.ahead:
            self.filter.predict(step)
        if not self.moving:
            self.placement.carry(step, camera, self._seen_for)

    def observe(
        self, sighting: Sighting, step: Step, camera: Camera, vehicles: Sequence[Vehicle]
    ) -> None:
        detection, gap = sighting.detection, self.unseen_for
        if self.hits:
            if _differ_in_shape(self.last.detection.label, detection.label):
                self.filter.doubt_size()
                self.stereo.clear()
            self.filter.correct(sighting, gap)
            self._seen_for += min(gap, 2 * step.seconds)
        self._sighting = masses_of(detection)
        self.labels.add(self._sighting, sighting, gap)
        self._existence.hit(detection.score, step.seconds)
        self._led_votes += (1 if detection.variable else -1) * sighting.pixels**2
        if detection.symbol:
            votes = self._symbols.get(detection.symbol, 0.0)
            self._symbols[detection.symbol] = votes + sighting.pixels**2
        other_outline = _differ_in_shape(self.labels.label, detection.label)
        prior = size_prior(self.kind, detection.label if other_outline else self.labels.label)
        driven = self._driven if step.measured else _SLOW * gap
        approach = driven * prior.scale * math.exp(sighting.values[LOG_HEIGHT])
        if self.kind == "sign":
            self.ride.add(detection.box, vehicles, gap, approach)
        self._looming.judge(prior, step, sighting.pixels, approach)
        creeps = self.ride.on_trailer and self._looming.doubtful
        if creeps:  # a works trailer's sign holds, though it looms too slowly to give its range
            self._looming.doubtful = self._looming.keeps_pace = False
        self.moving = self.ride.rides or self._looming.keeps_pace
        stereo = self.stereo.likelihood()
        self.placement = Placement.estimate(
            self.filter, prior, camera, self.moving or creeps, stereo
        )
        self.last, self.hits = sighting, self.hits + 1
        self._largest = max(self._largest, 0.0 if sighting.cut else sighting.pixels)
        self._last_distance = self.placement.position[0]
        self.unseen_for = self._hidden_for = self._driven = 0.0
        self._misses = 0

    def miss(self, step: Step, view: View) -> None:
        self._misses += 1
        if self.id is None:
            self._existence.miss(step.seconds)
        is_sure = self.kind == "sign" and self._existence.seconds >= _SURE_AFTER
        if is_sure and self.placement.pace > _CRAWL:
            return  # however long it is hidden, it will be passed
        left, up, log_height = self.filter.state[:3].tolist()
        if self.filter.ahead and view.shows(left, up, math.exp(log_height)):
            self._hidden_for += step.seconds

    def deserves_confirmation(self, parameters: TrackerParameters, camera: Camera) -> bool:
        if self.unseen_for:
            return False
        if self.kind == "light":  # the phase models weed out false lights later
            return self.hits >= 2 and self._existence.seconds >= parameters.confirm_light_after
        return (
            self.hits >= 3
            and self._existence.seconds >= parameters.confirm_after
            and self._largest >= parameters.min_sign_size
            and self._is_plausible()
            and not self.placement.is_on_the_ground(camera)
            and self._verdict(parameters)[1] >= parameters.min_confidence
        )

    def has_expired(self, parameters: TrackerParameters, step: Step) -> bool:
        if not self.unseen_for:
            return False
        if self.id is None:
            return self.unseen_for > _TENTATIVE_TIMEOUT and self._misses > 1
        if self.moving or (self._looming.doubtful and self.kind == "sign"):
            return self.unseen_for > _MOVING_TIMEOUT + _RETRACTION
        if self.kind == "light":
            patience = parameters.expire_light_after
            if self.unseen_for > patience and self.placement.pace < _CRAWL:
                return True  # unlike a sign, a light out of view says nothing worth waiting for
        else:  # a glimpse earns less trust than a long look
            patience = min(parameters.expire_after, 1.0 + 5 * self._existence.seconds)
        return (
            self._hidden_for > patience
            or self._previous_x < -parameters.keep_behind  # so it was reported behind the car
            or (self._driven > self._last_distance + _DETOUR and self.placement.position[0] > 0)
            or (not step.measured and self.unseen_for > _UNMEASURED_COAST)
        )

    def track(self, parameters: TrackerParameters, plates: tuple[Plate, ...]) -> Track | None:
        """None before confirmation, and soon after a closer look has rejected the sign."""
        if self.id is None:
            return None
        label, score = self._light_state() if self.kind == "light" else self._verdict(parameters)
        if score:
            self._accepted_at = self.age
        elif self.age - self._accepted_at > _RETRACTION:
            return None
        return Track(
            self.id,
            self.kind,
            label,
            score,
            self.placement.position,
            self.placement.covariance,
            box=self.last.detection.box,
            unseen_for=self.unseen_for,
            size=self.placement.height / size_prior(self.kind, label).aspect,
            masses=as_records(self.labels.masses),
            sighting=as_records(self._sighting),
            variable=self._led_votes > 0,
            symbol=max(self._symbols, key=self._symbols.__getitem__, default=""),
            moving=self.moving,
            plates=plates,
        )

    def _is_plausible(self) -> bool:
        """As a fixed sign, or else as a sticker on a vehicle."""
        if self.moving:
            return self.ride.suspected or abs(self.filter.state[LEFT]) < _AHEAD
        shift, precision = self.stereo.likelihood()
        smallest = min(size_prior(self.kind, self.last.detection.label).heights)
        is_miniature = shift * smallest * _MINIATURE > precision
        return not (self.ride.suspected or self._looming.doubtful or is_miniature)

    def _light_state(self) -> tuple[str, float]:
        """As last seen: a mean over time would show green after the change to red."""
        return self.last.detection.label, min(self.last.detection.score, 1.0)

    def _verdict(self, parameters: TrackerParameters) -> tuple[str, float]:
        if self._looming.doubtful and not self.moving and self.unseen_for > _MOVING_TIMEOUT:
            return UNKNOWN, 0.0  # gone without ever coming nearer: it must not be passed
        label, mass = self.labels.label, self.labels.belief
        needed = parameters.min_confidence - (_LABEL_HYSTERESIS if label == self._label else 0.0)
        if label != UNKNOWN and mass >= needed:
            self._label = label
            return label, mass
        self._label = UNKNOWN
        return UNKNOWN, self.labels.narrowest_set(parameters.min_confidence - _LABEL_HYSTERESIS)[1]


def _differ_in_shape(first_label: str, second_label: str) -> bool:
    first, second = lookup(first_label), lookup(second_label)
    return first is not None and second is not None and first.shape != second.shape
