"""Train the Haar and LDA pedestrian finder, with evolved features."""

from collections.abc import Sequence

import numpy as np

from tsr_perception.classic.finders.base import strongest
from tsr_perception.classic.finders.haar_lda import PERSON, WINDOW, HaarDiscriminant, HaarLda
from tsr_perception.classic.patches import resampled
from tsr_perception.classic.scene import Scene
from tsr_tools.console import progress
from tsr_tools.training.classic.evolution import Evolution, Fold, random_gene
from tsr_tools.training.classic.lda import IncrementalLda
from tsr_tools.training.classic.streets import Street

FEATURES, GENERATIONS = 100, 80
MIN_HEIGHT = 30  # px
_VIEWS, _RANDOM, _FALSE_ALARMS = 16, 10, 14
_SCANNER = HaarLda(unit="haar_lda")
Windows = list[tuple[np.ndarray, bool]]


def train_haar_lda(
    roads: Sequence[Street],
    seed: int = 0,
    features: int = FEATURES,
    generations: int = GENERATIONS,
) -> tuple[HaarDiscriminant, list[float]]:
    """The finder, and the best fitness before the first generation and after each."""
    rng = np.random.default_rng(seed)
    # Frames go to the two folds in turn, by their number of people.
    roads = sorted(roads, key=lambda road: len(road.boxes("pedestrian")))
    windows = [_first_windows(rng, road) for road in roads]
    genes = np.stack([random_gene(rng, 0.6) for _ in range(features)])
    _add_false_alarms(windows, roads, _fitted(genes, windows))
    evolution = Evolution((_fold(windows[::2]), _fold(windows[1::2])), features, rng)
    history = [evolution.best.fitness]
    for generation in progress(range(generations), "Evolving Haar features"):
        evolution.step(generation / generations)
        history.append(evolution.best.fitness)
    _add_false_alarms(windows, roads, _fitted(evolution.best.genes, windows))
    return _fitted(evolution.best.genes, windows), history


def _first_windows(rng: np.random.Generator, road: Street) -> Windows:
    scene, windows = Scene(road.image), []
    for box in road.boxes("pedestrian"):
        for view in range(_VIEWS if box[3] - box[1] >= MIN_HEIGHT else 0):
            shifts = rng.uniform(-1, 1, 4) * (0.04, 0.06, 0.04, 0.06) * (box[3] - box[1])
            windows.append((_window(scene, box + shifts)[:, :: 1 - 2 * (view % 2)], True))
    feet = np.tile(rng.uniform((0, 0.5), (1, 0.9), (_RANDOM, 2)) * (scene.width, scene.height), 2)
    boxes = feet + rng.uniform(40, 160, (_RANDOM, 1)) * (-0.2, -1, 0.2, 0)
    return windows + _negatives(scene, road, boxes)


def _add_false_alarms(
    windows: list[Windows], roads: Sequence[Street], model: HaarDiscriminant
) -> None:
    for own, road in zip(windows, roads, strict=True):
        scene = Scene(road.image)
        hits = np.vstack(list(_SCANNER.scan(scene, slice(0, scene.height), model)))
        own += _negatives(scene, road, strongest(hits, 0.3, _FALSE_ALARMS)[:, :4])


def _negatives(scene: Scene, road: Street, boxes: np.ndarray) -> Windows:
    return [(_window(scene, box), False) for box in boxes[road.is_clear(boxes, ("pedestrian",))]]


def _window(scene: Scene, person: np.ndarray) -> np.ndarray:
    """Only the person's height sets the scale, as in a scan."""
    half = np.multiply(WINDOW, (person[3] - person[1]) / (PERSON[3] - PERSON[1]) / 2)
    middle = (person[:2] + person[2:]) / 2
    return resampled(scene.channels, [*(middle - half), *(middle + half)], *WINDOW)


def _fold(windows: Sequence[Windows]) -> Fold:
    pictures, positive = zip(*(each for own in windows for each in own), strict=True)
    return Fold(np.stack(pictures), np.array(positive))


def _fitted(genes: np.ndarray, windows: Sequence[Windows]) -> HaarDiscriminant:
    everything = _fold(windows)
    weights, bias = IncrementalLda(everything.values(genes), everything.positive).discriminant()
    features, transfers = np.hsplit(genes, [9])
    return HaarDiscriminant(
        features.astype(np.int64), transfers, weights.astype("f4"), np.array(bias)
    )
