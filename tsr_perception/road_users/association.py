"""Which measurement belongs to which track. Rows are tracks, and 0 means outside the gate."""

import numpy as np

_ROUNDS = 4


def joint_probabilities(odds: np.ndarray) -> np.ndarray:
    """JPDA's marginals, from the odds of each pair against a miss and a false alarm.

    Belief propagation (Williams and Lau, 2014) stands in for listing the joint events. It is
    exact unless the gates form a loop.
    """
    gated = odds > 0
    offers = odds
    if gated.sum(axis=0).max() > 1:
        for _ in range(_ROUNDS):
            claims = odds / (1 + (offers.sum(axis=1, keepdims=True) - offers))
            offers = odds / (1 + (claims.sum(axis=0) - claims))
    return offers / (1 + offers.sum(axis=1, keepdims=True))


def best_pairs(merits: np.ndarray, least: float = 0.0) -> dict[int, int]:
    """The column of each row that gets one, best pairs first."""
    rows, columns = np.nonzero(merits > least)
    order = np.argsort(-merits[rows, columns], kind="stable")
    pairs: dict[int, int] = {}
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if row not in pairs and column not in pairs.values():
            pairs[row] = column
    return pairs
