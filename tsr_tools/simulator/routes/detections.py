"""A recogniser's output without pictures: projected boxes, with misses and confusions."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from tsr_common.camera import Camera
from tsr_common.catalogue import all_signs, lookup
from tsr_common.records import UNKNOWN, Box, Detection, DetectionArray, LabelMass
from tsr_tools.simulator.routes.drives import Drive
from tsr_tools.simulator.routes.furniture import Thing
from tsr_tools.simulator.routes.plates import plate_crop
from tsr_tools.simulator.routes.rates import ErrorRates
from tsr_tools.simulator.routes.sensors import VIEW_METRES, Moment

CAMERA = Camera.ideal(1280, 720, 60.0)

_PERSISTENCE = 0.5  # the share of an error's variance that stays with the sign
_HIDDEN_SHARE = 0.01  # of the signs are behind a lorry or a hedge throughout
_SIGHT = {"dark": 50.0, "fog": 40.0}  # m
_WIDEST_ANGLE = math.radians(55)  # beyond it, the sign is round a corner
_BOX_NOISE = 0.025  # of the width, on each side
_PITCH_NOISE = 2.0  # px
_LORRY_NEAREST, _LORRY_FARTHEST = 13.0, 30.0  # m; the car catches up and falls back
_LORRY = (-0.45, -2.6, 2.05, 1.2)  # m: its back, measured from the sticker
_LORRY_RECALL = 0.9
_NORMAL = NormalDist()


def visible(drive: Drive, moment: Moment, indices: list[int]) -> Iterator[tuple[int, Box]]:
    """Those of the drive's things that lie wholly in the picture, with their boxes."""
    circumstances, lens = drive.circumstances, CAMERA.lens
    sight = _SIGHT.get("dark" if circumstances.dark else circumstances.weather, VIEW_METRES)
    cos, sin = math.cos(moment.heading), math.sin(moment.heading)
    for index in indices:
        thing = drive.things[index]
        east, north = thing.position[0] - moment.x, thing.position[1] - moment.y
        ahead, left = east * cos + north * sin, north * cos - east * sin
        angle = drive.layout.heading[thing.at] - moment.heading
        if thing.carried_until:
            progress = (moment.at - thing.at) / (thing.carried_until - thing.at)
            gained = (_LORRY_FARTHEST - _LORRY_NEAREST) * math.sin(math.pi * progress)
            ahead, left, angle = _LORRY_FARTHEST - gained, 0.8, 0.0
        ahead -= CAMERA.mount.xyz[0]
        if 1 < ahead < sight and abs(angle) < _WIDEST_ANGLE:
            scale = lens.fx / ahead
            u, v = (
                lens.cx - left * scale,
                lens.cy - (thing.position[2] - CAMERA.mount.xyz[2]) * scale,
            )
            half_width = (
                thing.width * scale / 2 * abs(math.cos(angle) + math.sin(angle) * left / ahead)
            )
            half_height = thing.height * scale / 2
            box = (u - half_width, v - half_height, u + half_width, v + half_height)
            if box[0] > 0 and box[1] > 0 and box[2] < CAMERA.width and box[3] < CAMERA.height:
                yield index, box


class Surroundings:
    """Finds the things near a place on the course."""

    def __init__(self, drive: Drive) -> None:
        self._places = [thing.at for thing in drive.things]
        self._carried = {i: thing for i, thing in enumerate(drive.things) if thing.carried_until}

    def ahead_of(self, at: int) -> list[int]:
        near = range(bisect_left(self._places, at), bisect_left(self._places, at + VIEW_METRES))
        carried = [i for i, thing in self._carried.items() if thing.at <= at < thing.carried_until]
        return [index for index in near if index not in self._carried] + carried


class SimulatedRecogniser:
    def __init__(self, drive: Drive, rates: ErrorRates) -> None:
        self._drive, self._rates = drive, rates
        self._surroundings = Surroundings(drive)
        self._random = random = np.random.default_rng([drive.seed, drive.number, 2])
        count = len(drive.things)
        self._difficulty = (random.normal(size=(count, 2)) * math.sqrt(_PERSISTENCE)).tolist()
        self._hidden = random.random(len(drive.course)) < _HIDDEN_SHARE
        self._codes = [sign.code for sign in all_signs() if sign.kind == "sign"]

    def detect(self, moment: Moment) -> DetectionArray:
        found: list[Detection] = []
        places: dict[int, int] = {}
        bounce = self._random.normal(0.0, _PITCH_NOISE)
        for index, box in visible(self._drive, moment, self._surroundings.ahead_of(moment.at)):
            thing = self._drive.things[index]
            if thing.carried_until and self._random.random() < _LORRY_RECALL:
                found.append(_lorry_around(box, thing.width))
            parent = places.get(index - 1) if thing.below else None
            label = self._read(index, box) if parent is not None or not thing.below else None
            if label:
                size = max(box[2] - box[0], 10.0)
                x1, y1, x2, y2 = (self._random.normal(box, _BOX_NOISE * size)).tolist()
                places[index] = len(found)
                found.append(
                    self._detection(thing, label, (x1, y1 + bounce, x2, y2 + bounce), parent)
                )
        found += [
            self._false_alarm() for _ in range(self._random.poisson(self._rates.false_alarms))
        ]
        return DetectionArray(moment.stamp_ns, CAMERA.width, CAMERA.height, tuple(found))

    def _read(self, index: int, box: Box) -> str | None:
        """The label given to a thing in this frame; None if it is missed."""
        thing = self._drive.things[index]
        if self._hidden[thing.at] and thing.position[2] < 5 and self._is_on_the_right(thing):
            return None
        luck = self._random.normal(self._difficulty[index], math.sqrt(1 - _PERSISTENCE))
        missing, confusing = (_NORMAL.cdf(value) for value in luck)
        recall = self._rates.recall(max(box[2] - box[0], box[3] - box[1]))
        if missing > recall + self._rates.confusion * (recall > 0):
            return None
        confused = thing.kind == "sign" and confusing < self._rates.confusion
        return self._look_alike(thing.label, index) if confused else thing.label

    def _is_on_the_right(self, thing: Thing) -> bool:
        layout = self._drive.layout
        return bool((thing.position[:2] - layout.centre[thing.at]) @ layout.left[thing.at] < 0)

    def _look_alike(self, code: str, index: int) -> str:
        """Another sign of its category, and always the same one for one thing."""
        sign = lookup(code)
        alike = [
            other.code
            for other in all_signs()
            if sign
            and other is not sign
            and (other.category, other.shape) == (sign.category, sign.shape)
        ]
        return alike[index % len(alike)] if alike else code

    def _detection(self, thing: Thing, label: str, box: Box, parent: int | None) -> Detection:
        score = (
            self._random.uniform(0.85, 0.99)
            if label == thing.label
            else self._random.uniform(0.5, 0.9)
        )
        masses = () if thing.kind == "beacon" else (LabelMass((label,), score),)
        crop = plate_crop(thing, box) if thing.below else b""
        return Detection(thing.kind, label, score, box, masses, thing.variable, "", parent, crop)

    def _false_alarm(self) -> Detection:
        label, score = str(self._random.choice(self._codes)), self._random.uniform(0.5, 0.9)
        x, y, size = self._random.uniform((0, 100, 16), (1200, 400, 50)).tolist()
        box = (x, y, x + size, y + size)
        return Detection("sign", label, score, box, (LabelMass((label,), score),))


def _lorry_around(sticker: Box, width: float) -> Detection:
    scale = (sticker[3] - sticker[1]) / width
    x, y = (sticker[0] + sticker[2]) / 2, (sticker[1] + sticker[3]) / 2
    left, top, right, bottom = (scale * side for side in _LORRY)
    return Detection("vehicle", UNKNOWN, 0.9, (x + left, y + top, x + right, y + bottom))
