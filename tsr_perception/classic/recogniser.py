"""The classical recogniser: a recipe's finders, then a hierarchical SVM on each candidate."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from tsr_common.catalogue import lookup
from tsr_common.records import UNKNOWN, Classification, Detection, Kind
from tsr_perception.classic import light_classifier, sign_classifier
from tsr_perception.classic.finders.base import Finder, strongest
from tsr_perception.classic.hierarchy import Hierarchy, load_hierarchy
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.classic.patches import patches
from tsr_perception.classic.recipe import Recipe, load_recipe
from tsr_perception.classic.scene import Scene
from tsr_perception.classic.search import beneath, proposals, screened
from tsr_perception.detection.parameters import DetectorParameters
from tsr_perception.detection.recogniser import Candidate, Recogniser
from tsr_perception.detection.search_region import search_scale

ROAD_USERS = "road_users"
SAME_ROAD_USER = 0.35  # overlap
_ROAD_USER_KINDS = ("vehicle", "pedestrian")
_MAX_DOUBT = 0.85
_MAX_POLES, _LIKELY = 3, 0.9


class ClassicRecogniser(Recogniser):
    def __init__(self, parameters: DetectorParameters, recipe: Recipe | None = None) -> None:
        self._parameters = parameters
        self.recipe = recipe or load_recipe(parameters.recipe)
        self.models = ModelFolder(parameters.detector_model)
        self.signs = sign_classifier.ClassicSignClassifier(
            Path(parameters.sign_model or self.models.path(sign_classifier.PURPOSE))
        )
        # Models load and loops compile now, so that a bad file fails here and no frame waits.
        rehearsal = Scene(np.random.default_rng(0).integers(0, 256, (96, 128, 3), np.uint8))
        for units, _ in self._searches.values():
            proposals(rehearsal, [*units, *self.recipe.plates], self.models)

    @cached_property
    def _lights(self) -> light_classifier.ClassicLightClassifier:
        model = self._parameters.light_model or self.models.path(light_classifier.PURPOSE)
        return light_classifier.ClassicLightClassifier(Path(model))

    @cached_property
    def _road_users(self) -> Hierarchy:
        return load_hierarchy(self.models.path(ROAD_USERS), ROAD_USERS)

    @cached_property
    def _searches(self) -> dict[Kind, tuple[Sequence[Finder], Hierarchy]]:
        recipe = self.recipe
        searches: dict[Kind, tuple[Sequence[Finder], Hierarchy]] = {}
        if recipe.signs:
            searches["sign"] = recipe.signs, self.signs.hierarchy
        if recipe.lights:
            searches["light"] = recipe.lights, self._lights.hierarchy
        if recipe.vehicles:
            searches["vehicle"] = recipe.vehicles, self._road_users
        if recipe.pedestrians:
            searches["pedestrian"] = recipe.pedestrians, self._road_users
        return searches

    def find(self, image: np.ndarray, effort: float = 1.0) -> list[Candidate]:
        height, width = image.shape[:2]
        scale = search_scale(image, self._parameters.max_megapixels, effort)
        size = round(width * scale), max(round(height * scale), 1)
        scene = Scene(cv2.resize(image, size, interpolation=cv2.INTER_AREA) if scale < 1 else image)
        found: list[Candidate] = []
        for kind, (units, tree) in self._searches.items():
            # The tracker of road users fuses each unit's boxes in turn, so they stay apart.
            for group in [[each] for each in units] if kind in _ROAD_USER_KINDS else [units]:
                found += _candidates(
                    kind, tree, image, proposals(scene, group, self.models) / scale
                )
        poles = [each for each in found if each.kind == "sign" and each.strength >= _LIKELY]
        if poles and self.recipe.plates:
            boxes = beneath(
                image, [p.box for p in poles[:_MAX_POLES]], self.recipe.plates, self.models
            )
            found += _candidates("plate", self.signs.hierarchy, image, boxes)
        return sorted(found, key=lambda each: -each.strength)

    def identify(self, image: np.ndarray, candidates: Sequence[Candidate]) -> list[Detection]:
        detections = [Detection(each.kind, UNKNOWN, 0.0, each.box) for each in candidates]
        for name, kinds in (
            (self._name_signs, ("sign", "plate")),
            (self._name_lights, ("light",)),
            (self._name_road_users, _ROAD_USER_KINDS),
        ):
            if places := [i for i, each in enumerate(candidates) if each.kind in kinds]:
                named = name(image, [candidates[place] for place in places])
                for place, detection in zip(places, named, strict=True):
                    detections[place] = detection
        return detections

    def _name_signs(self, image: np.ndarray, found: Sequence[Candidate]) -> Iterable[Detection]:
        readings = self.signs.read(image, [each.box for each in found])
        for candidate, (answer, box) in zip(found, readings, strict=True):
            sign = lookup(answer.label)
            kind = sign.kind if sign else candidate.kind
            # A plate is only believed where one was sought, and a sign likewise.
            score = _score(answer) * (kind == candidate.kind)
            yield Detection(kind, answer.label, score, box, answer.masses, answer.variable)

    def _name_lights(self, image: np.ndarray, found: Sequence[Candidate]) -> Iterable[Detection]:
        answers = self._lights.classify(image, [each.box for each in found])
        for candidate, answer in zip(found, answers, strict=True):
            yield Detection("light", answer.label, _score(answer), candidate.box, answer.masses)

    def _name_road_users(
        self, image: np.ndarray, found: Sequence[Candidate]
    ) -> Iterable[Detection]:
        verdicts = self._road_users.judge(patches(image, [each.box for each in found]))
        for each, verdict in zip(found, verdicts, strict=True):
            yield Detection(each.kind, UNKNOWN, verdict.masses.get(each.kind, 0.0), each.box)


def _candidates(
    kind: Kind, tree: Hierarchy, image: np.ndarray, boxes: np.ndarray
) -> list[Candidate]:
    # Digits need the finer framing of a second pass.
    found = screened(tree, image, boxes, 2 if kind == "sign" else 1, _MAX_DOUBT)
    if kind in _ROAD_USER_KINDS:
        found = strongest(found, SAME_ROAD_USER, len(found))
    return [Candidate(kind, (x1, y1, x2, y2), odds) for x1, y1, x2, y2, odds in found.tolist()]


def _score(answer: Classification) -> float:
    """The classifier's `unknown` includes the background; a detection's does not."""
    return max(answer.score - answer.background, 0.0) if answer.label == UNKNOWN else answer.score
