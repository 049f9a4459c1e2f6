"""Both backends on crops, and the hierarchical SVM against a flat one."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tsr_common.catalogue import label_matches
from tsr_perception.classic import light_classifier, sign_classifier
from tsr_perception.classic.hierarchy import Hierarchy, load_hierarchy
from tsr_perception.classic.model_file import ModelFolder
from tsr_perception.lights.classifier import STATES, LightClassifier
from tsr_perception.signs.classifier import SignClassifier
from tsr_tools.datasets import gtsrb, lights
from tsr_tools.evaluation.backends.detectors import Figures
from tsr_tools.evaluation.detection.other_kinds import MIN_LIGHT

_PER_FRAME = 8  # patches in one call, about as many as a frame has


def score_crops(data: Path, models: ModelFolder) -> Figures:
    """On bare crops, as `tsr classify` gets them."""
    signs = gtsrb.load_crops(data, "val")
    pictures, codes = [each.picture for each in signs], [each.label for each in signs]
    heads = [
        c for c in lights.load_crops(data, "val") if c.state in STATES and len(c.image) >= MIN_LIGHT
    ]
    classic = sign_classifier.ClassicSignClassifier(models.path(sign_classifier.PURPOSE))
    classic_lights = light_classifier.ClassicLightClassifier(models.path(light_classifier.PURPOSE))
    pairs: dict[str, tuple[Any, Any]] = {
        "learned": (SignClassifier(), LightClassifier()),
        "classic": (classic, classic_lights),
    }
    figures: Figures = {}
    for name, (for_signs, for_lights) in pairs.items():
        named = for_signs.classify_crops(pictures)
        states = for_lights.classify_crops([each.image for each in heads])
        figures[name] = {
            "gtsrb": _accuracy((each.label for each in named), codes),
            "lights": _accuracy((each.label for each in states), [each.state for each in heads]),
        }
    # Each sign is shown many times, so a third of the crops is enough to compare two trees.
    framed = classic.framed(pictures[::3])
    flat = load_hierarchy(models.path("signs_flat"), sign_classifier.PURPOSE)
    for name, tree in (("hierarchy alone", classic.hierarchy), ("flat SVM alone", flat)):
        figures[name] = _score_tree(tree, framed, codes[::3])
    return figures


def _score_tree(tree: Hierarchy, framed: np.ndarray, codes: Sequence[str]) -> dict[str, float]:
    start = time.process_time()
    batches = (framed[at : at + _PER_FRAME] for at in range(0, len(framed), _PER_FRAME))
    verdicts = [each for batch in batches for each in tree.judge(batch, 1.0)]
    seconds = time.process_time() - start
    return {
        "gtsrb": _accuracy((sign_classifier.label_of(each.best) for each in verdicts), codes),
        "ms": 1000 * seconds / len(framed),
    }


def _accuracy(answers: Iterable[str], truths: Sequence[str]) -> float:
    return float(np.mean([label_matches(*pair) for pair in zip(answers, truths, strict=True)]))
