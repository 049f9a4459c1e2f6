"""Flow vectors from hashed Haar signatures: Stein's method, with Salmen's features."""

import math

import numpy as np
from numba import njit

from tsr_perception.flow.parameters import FlowParameters
from tsr_perception.flow.vectors import NO_VECTORS, Vectors
from tsr_perception.stereo.haar import response

_LAYOUTS = ("edge_x", "edge_y", "line_x", "line_y", "checker", "spot")
_DIGITS = 7  # three levels, mirrored about zero
_KEYS = _DIGITS ** len(_LAYOUTS)
_BORDER = 3  # px
_REACH = 1  # px between a vector's start and its predecessor's end
_SLACK, _SLACK_SHARE = 1.5, 0.2  # px, and share of its length, by which the two may differ

compiled = njit(cache=True, nogil=True)


class Signatures:
    def __init__(self, parameters: FlowParameters) -> None:
        self._parameters = parameters
        self._last: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
        self._history: np.ndarray | None = None

    def vectors(self, grey: np.ndarray) -> Vectors:
        """From the picture of the last call to this one."""
        settings, picture = self._parameters, grey.astype(np.float32)
        side = settings.signature_size
        planes = [response(picture, layout, side, side) for layout in _LAYOUTS]
        responses = np.dstack([*planes, response(picture, "mean", 3.0, 3.0)])
        levels = settings.signature_threshold * settings.signature_ratio ** np.arange(3.0)
        last, self._last = self._last, (responses, *_hash(responses, levels))
        if last is None:
            return NO_VECTORS
        if self._history is None:
            self._history = np.zeros((*grey.shape, 3), np.int16)
        limits = settings.max_occurrences, settings.max_flow, settings.max_brightness_change
        self._history = _pair(*last, *self._last, *limits, self._history)
        rows, columns = np.nonzero(self._history[..., 2] > settings.min_predecessors)
        chosen = np.s_[:: max(math.ceil(len(rows) / settings.max_vectors), 1)]
        ends = np.column_stack([columns[chosen], rows[chosen]])
        starts = ends - self._history[rows[chosen], columns[chosen], :2]
        return Vectors(starts.astype(float), _refine(last[0], responses, starts, ends), len(ends))


@compiled
def _hash(responses: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pixels as (x, y) in the order of their keys, and where each key's run begins."""
    height, width, _ = responses.shape
    keys, firsts = np.zeros((height, width), np.int32), np.zeros(_KEYS + 1, np.int32)
    for y in range(_BORDER, height - _BORDER):
        for x in range(_BORDER, width - _BORDER):
            key = 0
            for feature in range(responses.shape[2] - 1):
                value = responses[y, x, feature]
                size = (
                    (abs(value) > levels[0]) + (abs(value) > levels[1]) + (abs(value) > levels[2])
                )
                key = key * _DIGITS + 3 + (size if value > 0 else -size)
            keys[y, x] = key
            firsts[key] += 1
    for key in range(_KEYS):
        firsts[key + 1] += firsts[key]
    pixels = np.empty((firsts[_KEYS], 2), np.int32)
    for y in range(_BORDER, height - _BORDER):
        for x in range(_BORDER, width - _BORDER):
            firsts[keys[y, x]] -= 1
            pixels[firsts[keys[y, x]], 0], pixels[firsts[keys[y, x]], 1] = x, y
    return pixels, firsts


@compiled
def _pair(
    old: np.ndarray,
    old_pixels: np.ndarray,
    old_firsts: np.ndarray,
    new: np.ndarray,
    pixels: np.ndarray,
    firsts: np.ndarray,
    max_occurrences: int,
    max_flow: float,
    max_change: float,
    history: np.ndarray,
) -> np.ndarray:
    """At each pixel, the likeliest vector that ends there: across, down, and frames of age."""
    found = np.zeros_like(history)
    for key in range(_KEYS):
        counts = firsts[key + 1] - firsts[key], old_firsts[key + 1] - old_firsts[key]
        if max(counts) > max_occurrences:
            continue
        for end in range(firsts[key], firsts[key + 1]):
            x, y, least = pixels[end, 0], pixels[end, 1], np.inf
            for start in range(old_firsts[key], old_firsts[key + 1]):
                u, v = old_pixels[start, 0], old_pixels[start, 1]
                if (x - u) ** 2 + (y - v) ** 2 > max_flow**2:
                    continue
                if abs(new[y, x, -1] - old[v, u, -1]) > max_change * old[v, u, -1]:
                    continue
                distance = 0.0
                for feature in range(new.shape[2]):
                    distance += abs(new[y, x, feature] - old[v, u, feature])
                if distance < least:
                    least, found[y, x, 0], found[y, x, 1] = distance, x - u, y - v
            if least < np.inf:
                found[y, x, 2] = 1 + _age(history, x, y, found[y, x, 0], found[y, x, 1])
    return found


@compiled
def _age(history: np.ndarray, x: int, y: int, across: int, down: int) -> int:
    """That of the oldest like vector which ended near this one's start."""
    slack, age = _SLACK + _SLACK_SHARE * math.sqrt(across**2 + down**2), 0
    for v in range(y - down - _REACH, y - down + _REACH + 1):
        for u in range(x - across - _REACH, x - across + _REACH + 1):
            if (history[v, u, 0] - across) ** 2 + (history[v, u, 1] - down) ** 2 <= slack**2:
                age = max(age, history[v, u, 2])
    return min(age, 100)


@compiled
def _refine(old: np.ndarray, new: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Move each end to the least L1 distance between the interpolated responses."""
    refined = np.empty((len(ends), 2))
    for index in range(len(ends)):
        wanted = old[starts[index, 1], starts[index, 0]]
        best_x, best_y, least = float(ends[index, 0]), float(ends[index, 1]), np.inf
        for step in (0.5, 0.25, 0.125, 0.0625):
            centre_x, centre_y = best_x, best_y
            for place in range(9):
                x, y = centre_x + (place % 3 - 1) * step, centre_y + (place // 3 - 1) * step
                u, v, distance = int(x), int(y), 0.0
                for f in range(len(wanted)):
                    upper = new[v, u, f] + (x - u) * (new[v, u + 1, f] - new[v, u, f])
                    lower = new[v + 1, u, f] + (x - u) * (new[v + 1, u + 1, f] - new[v + 1, u, f])
                    distance += abs(upper + (y - v) * (lower - upper) - wanted[f])
                if distance < least:
                    best_x, best_y, least = x, y, distance
        refined[index, 0], refined[index, 1] = best_x, best_y
    return refined
