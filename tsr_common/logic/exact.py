"""Exact inference: list the worlds that the hard rules allow."""

from collections.abc import Sequence

import numpy as np

from tsr_common.logic.grounding import Clause, Component, Feature

MAX_ATOMS = 62  # a world is an int64
MAX_WORLDS = 2**15


def possible_worlds(component: Component) -> np.ndarray | None:
    """Every allowed world, or None if there are too many.

    Atoms are added one at a time and each hard clause prunes as soon as its last atom is in, so
    a one-to-one matching of 4×4 costs its 209 worlds and not 65,536.
    """
    if len(component.atoms) > MAX_ATOMS:
        return None
    due: list[list[Clause]] = [[] for _ in component.atoms]
    for feature in component.hard:
        for positive, negative in feature.clauses:
            due[(positive | negative).bit_length() - 1].append((positive, negative))
    worlds = np.zeros(1, np.int64)
    for index, clauses in enumerate(due):
        worlds = np.concatenate([worlds, worlds | (1 << index)])
        if clauses:
            worlds = worlds[~_broken(worlds, clauses).any(axis=1)]
        if len(worlds) > MAX_WORLDS:
            return None
    return worlds


def feature_values(worlds: np.ndarray, features: Sequence[Feature]) -> np.ndarray:
    """Truth by world and feature."""
    if not features:
        return np.zeros((len(worlds), 0), bool)
    broken = _broken(worlds, [clause for feature in features for clause in feature.clauses])
    starts = np.cumsum([0] + [len(feature.clauses) for feature in features[:-1]])
    return ~np.logical_or.reduceat(broken, starts, axis=1)


def atom_values(worlds: np.ndarray, count: int) -> np.ndarray:
    """Truth by world and atom."""
    return (worlds[:, None] >> np.arange(count)) & 1 == 1


def _broken(worlds: np.ndarray, clauses: Sequence[Clause]) -> np.ndarray:
    positive, negative = np.array(clauses, np.int64).T
    return worlds[:, None] & (positive | negative) == negative
