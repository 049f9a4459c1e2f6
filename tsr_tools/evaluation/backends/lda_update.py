"""The incremental LDA update against training again, on Trunk's problem."""

import time

import numpy as np

from tsr_tools.training.classic.lda import IncrementalLda

HEADER = ("Features", "Update, ms", "Retraining, ms", "Speed-up", "Largest weight error")
_SAMPLES, _UPDATES, _RETRAININGS = 6000, 100, 3


def compare(features: int, seed: int = 0) -> tuple[int, float, float, float, float]:
    """A row for HEADER, in CPU time. The error is that after all updates."""
    rng = np.random.default_rng(seed)
    positive = np.arange(_SAMPLES) % 2 == 0
    count = features + _UPDATES
    means = np.outer(np.arange(1, count + 1) ** -0.5, np.where(positive, 1, -1))
    values, spares = np.split(rng.normal(means), [features])
    lda, places = IncrementalLda(values, positive), rng.integers(features, size=_UPDATES)

    start = time.process_time()
    for place, spare in zip(places, spares, strict=True):
        lda.replace(place, spare)
        values[place] = spare
        updated, _ = lda.discriminant()
    middle = time.process_time()
    for _ in range(_RETRAININGS):
        retrained, _ = IncrementalLda(values, positive).discriminant()
    update, retraining = (middle - start) / _UPDATES, (time.process_time() - middle) / _RETRAININGS
    error = float(np.abs(updated - retrained).max())
    return features, 1000 * update, 1000 * retraining, retraining / update, error
