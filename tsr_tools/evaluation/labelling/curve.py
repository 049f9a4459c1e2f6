"""Errors against the number of labels, for each way of choosing them."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tsr_perception.signs.confidence import BACKGROUND
from tsr_tools.console import progress
from tsr_tools.evaluation.labelling.crop_sets import CropSets
from tsr_tools.evaluation.labelling.kernel_learner import KernelLearner, embed, gradient_features
from tsr_tools.label.selection import Pool, Quotas, Strategy, choose

METHODS = {
    "random": (Strategy.RANDOM, None),
    "random_with_quotas": (Strategy.RANDOM, Quotas()),
    "uncertainty": (Strategy.UNCERTAINTY, Quotas()),
    "tpcb_adr": (Strategy.TPCB_ADR, Quotas()),
}
TITLES = dict(
    zip(METHODS, ("Random", "Random with quotas", "Uncertainty", "TPCB-ADR"), strict=True)
)


class Experiment:
    """The pool's known labels answer in place of a user."""

    def __init__(self, sets: CropSets) -> None:
        self._pool, self._test = embed(gradient_features(sets.pool), gradient_features(sets.test))
        self._oracle, self._truth = (np.array([c.label for c in s]) for s in (sets.pool, sets.test))
        self._tracks = np.unique([crop.source for crop in sets.pool], return_inverse=True)[1]
        self._seconds = 0.0

    def run(self, seeds: range, rounds: int, batch: int) -> dict[str, Any]:
        """All methods of a seed start from the same random batch."""
        errors: dict[str, list[list[float]]] = {name: [] for name in METHODS}
        for seed, name in progress([(s, name) for s in seeds for name in METHODS], "Curves"):
            errors[name].append(self._curve(*METHODS[name], seed, rounds, batch))
        return {
            "pool": len(self._pool),
            "test": len(self._test),
            "labels": [batch * (1 + done) for done in range(rounds + 1)],
            "longest_choice_s": self._seconds,
            "errors": {name: np.mean(curves, axis=0).tolist() for name, curves in errors.items()},
            "errors_by_seed": errors,
        }

    def _curve(
        self, strategy: Strategy, quotas: Quotas | None, seed: int, rounds: int, batch: int
    ) -> list[float]:
        random = np.random.default_rng(seed)
        known, errors = random.choice(len(self._pool), batch, replace=False), []
        while True:
            learner = KernelLearner(self._pool[known], self._oracle[known])
            errors.append(float((learner.predict(self._test)[0] != self._truth).mean()))
            if len(errors) > rounds:
                return errors
            left = np.setdiff1d(np.arange(len(self._pool)), known)
            if quotas is None:
                chosen = random.choice(len(left), batch, replace=False).tolist()
            else:
                start, points = time.process_time(), self._pool[left]
                classes, confidences = learner.predict(points)
                pool = Pool(confidences, classes != BACKGROUND, self._tracks[left], points)
                chosen = choose(pool, batch, strategy, quotas, int(random.integers(2**31)))
                self._seconds = max(self._seconds, time.process_time() - start)
            known = np.concatenate([known, left[chosen]])


def plot_curves(results: Mapping[str, Any], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes, labels = figure.subplots(), results["labels"]
    for name, curves in results["errors_by_seed"].items():
        percent = 100 * np.array(curves)
        (line,) = axes.plot(labels, percent.mean(axis=0), "o-", label=TITLES[name], markersize=4)
        band = percent.min(axis=0), percent.max(axis=0)
        axes.fill_between(labels, *band, color=line.get_color(), alpha=0.15, linewidth=0)
    axes.set(xlabel="labels", ylabel="test errors in %", xticks=labels)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)
