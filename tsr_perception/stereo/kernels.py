"""The compiled loops of stereo matching. Importing this module loads numba.

Volumes are indexed (row, disparity, column), and every inner loop runs along a row, which lets
the compiler vectorise it. The casts keep numba from widening 16-bit sums to 64 bits.
"""

import numpy as np
from numba import njit

MAX_COST = 255
MAX_PENALTY = 3000  # eight paths of cost plus penalty still fit into 16 bits
_BARRIER = 20_000

compiled = njit(cache=True, nogil=True)


@compiled
def matching_costs(left: np.ndarray, right: np.ndarray, costs: np.ndarray) -> None:
    """The capped L1 distance of (feature, row, column) responses. `right` starts further left."""
    height, count, width = costs.shape
    total = np.empty(width, np.int16)
    for y in range(height):
        for d in range(count):
            for x in range(width):
                total[x] = 0
            for feature in range(left.shape[0]):
                here, there = left[feature, y], right[feature, y, count - 1 - d :]
                for x in range(width):
                    step = np.int16(here[x] - there[x])
                    total[x] = np.int16(total[x] + max(step, np.int16(-step)))
            row = costs[y, d]
            for x in range(width):
                row[x] = min(total[x], np.int16(MAX_COST))


@compiled
def add_paths(
    costs: np.ndarray, jumps: np.ndarray, small: int, down: int, slant: int, sums: np.ndarray
) -> None:
    """Add the semi-global costs of paths along the columns, and with `slant` 1 of the diagonals.

    `down` is 1 or -1. `jumps` is the penalty at each pixel for a step of more than one disparity.
    """
    height, count, width = costs.shape
    # The last row and this one, for each direction. Their frames spare all tests for borders.
    paths = np.zeros((2, 2 * slant + 1, count + 2, width + 2), np.int16)
    least = np.zeros((2, 2 * slant + 1, width + 2), np.int16)
    paths[:, :, 0] = paths[:, :, -1] = _BARRIER
    penalty = np.int16(small)
    for step in range(height):
        y, new, old = step if down > 0 else height - 1 - step, step % 2, 1 - step % 2
        for direction in range(2 * slant + 1):
            start, before, jump = 1 - slant + direction, paths[old, direction], jumps[y]
            floor, lowest = least[old, direction, start:], least[new, direction, 1:]
            for x in range(width):
                lowest[x] = _BARRIER
            for d in range(count):
                below, same, above = before[d, start:], before[d + 1, start:], before[d + 2, start:]
                cost, path, total = costs[y, d], paths[new, direction, d + 1, 1:], sums[y, d]
                for x in range(width):
                    best = min(same[x], np.int16(min(below[x], above[x]) + penalty))
                    path[x] = np.int16(min(np.int16(best - floor[x]), jump[x]) + cost[x])
                for x in range(width):
                    value = path[x]
                    total[x] = np.int16(total[x] + value)
                    lowest[x] = min(lowest[x], value)


@compiled
def winners(sums: np.ndarray, shift: int, best: np.ndarray) -> None:
    """The cheapest disparity of each left pixel, or with `shift` 1, of each right pixel."""
    height, count, width = sums.shape
    least = np.empty(best.shape[1], np.int16)
    for y in range(height):
        for x in range(len(least)):
            least[x] = 32_767
        for d in range(count):
            start = shift * (count - 1 - d)
            cost, lowest, choice, index = sums[y, d], least[start:], best[y, start:], np.int16(d)
            for x in range(width):
                value, old, chosen = cost[x], lowest[x], choice[x]
                choice[x] = index if value < old else chosen
                lowest[x] = min(value, old)


@compiled
def cheapest_paths(costs: np.ndarray, rise: int, fall: int, best: np.ndarray) -> None:
    """Dynamic programming down each column. The disparity rises by one, or falls by any number."""
    height, count, width = costs.shape
    moves = np.empty((height, count, width), np.uint8)  # bit 0: rose to here; bit 1: fell to here
    before, now = np.zeros((count + 2, width), np.int32), np.zeros((count + 2, width), np.int32)
    for x in range(width):
        before[0, x] = before[-1, x] = now[0, x] = now[-1, x] = 2**30
    for y in range(height):
        for d in range(count - 1, -1, -1):
            below, same, above, path = before[d], before[d + 1], now[d + 2], now[d + 1]
            cost, move = costs[y, d], moves[y, d]
            for x in range(width):
                stay, risen, fallen = same[x], np.int32(below[x] + rise), np.int32(above[x] + fall)
                entered = np.int32(min(stay, risen) + cost[x])
                path[x] = min(entered, fallen)
                move[x] = (risen < stay) + 2 * (fallen < entered)
        before, now = now, before
    for x in range(width):
        d = 0
        for other in range(count):
            if before[other + 1, x] < before[d + 1, x]:
                d = other
        for y in range(height - 1, -1, -1):
            while moves[y, d, x] & 2:
                d += 1
            best[y, x] = d
            d -= moves[y, d, x] & 1
