"""The learner of the learning curve. It knows nothing but the labels that it is given.

The shipped classifiers were trained on the pool's labels, so their features would give them away.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy.linalg import cho_factor, cho_solve

from tsr_perception.signs.crops import cut, normalised
from tsr_tools.datasets.gtsrb import SignCrop

_SIDE = 48
_COMPONENTS = 160
_WHITENING = 0.5  # 1 would give every component the same variance
_SAMPLED_EVERY = 8
_RIDGE = 0.01
_GAMMA = 1.5
_BLOCK = 4096


def gradient_features(crops: Sequence[SignCrop]) -> np.ndarray:
    """HOG of the whole sign, and a finer one of its middle, where the symbol is."""
    shape = {"_blockSize": (12, 12), "_blockStride": (6, 6), "_cellSize": (6, 6), "_nbins": 8}
    hog = cv2.HOGDescriptor((36, 36), *shape.values())
    features = np.empty((len(crops), 2 * hog.getDescriptorSize()), np.float16)
    for row, crop in zip(features, crops, strict=True):
        views = (
            cv2.resize(
                cut(crop.picture, crop.box, margin), (36, 36), interpolation=cv2.INTER_LINEAR
            )
            for margin in (0.05, -0.17)
        )
        row[:] = np.concatenate([hog.compute(normalised(view)).ravel() for view in views])
    return features


def embed(pool: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both on the pool's principal components, scaled for the kernel exp(-squared distance)."""
    sample = pool[::_SAMPLED_EVERY].astype(np.float32)
    mean = sample.mean(axis=0)
    variances, axes = np.linalg.eigh((sample - mean).T @ (sample - mean))
    projection = axes[:, -_COMPONENTS:] / variances[-_COMPONENTS:] ** (_WHITENING / 2)

    def projected(features: np.ndarray) -> np.ndarray:
        points = np.concatenate([(block - mean) @ projection for block in _blocks(features)])
        return points * (_GAMMA**0.5 / np.linalg.norm(points, axis=1, keepdims=True))

    return projected(pool), projected(test)


class KernelLearner:
    """A least-squares SVM with a Gaussian kernel, one class against the rest."""

    def __init__(self, points: np.ndarray, classes: np.ndarray) -> None:
        self._points = points
        self._classes, columns = np.unique(classes, return_inverse=True)
        gram = self._kernel(points)
        gram[np.diag_indices(len(points))] += _RIDGE
        targets = np.eye(len(self._classes), dtype=np.float32)[columns]
        self._weights = cho_solve(cho_factor(gram, overwrite_a=True), targets)

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Classes and confidences: the lead of the best class over the second."""
        scores = np.concatenate([self._kernel(block) @ self._weights for block in _blocks(points)])
        second, best = np.partition(scores, -2, axis=1)[:, -2:].T
        return self._classes[scores.argmax(axis=1)], np.clip(best - second, 0, 1)

    def _kernel(self, points: np.ndarray) -> np.ndarray:
        products = 2 * points @ self._points.T
        products -= 2 * _GAMMA  # all points have the same length
        return np.exp(products, out=products)


def _blocks(rows: np.ndarray) -> list[np.ndarray]:
    return [rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK)]
