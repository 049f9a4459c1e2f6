"""Signs on one gantry share one distance, which is better known than each sign's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tsr_common.records import Track
from tsr_fusion.lanes.road import Road

_MIN_VARIANCE = 0.01  # m²
_SAME_GANTRY = 2.5  # standard deviations between two ranges
_MAX_DEPTH = 0.35  # of the range, however uncertain it is
_OFF_CENTRE = 0.5  # m by which a sign typically misses the middle of its lane
_OVER_NO_LANE = 0.05  # the density there, against 1 in the middle of a lane
_USUAL_HEIGHT, _CAMERA_HEIGHT = 5.7, 1.3  # m, of a sign on a gantry and of the camera
_LOOKS_LOWER = 0.83  # share of the overhead height at which a large sign may seem to hang
_GRID = tuple(step / 2 for step in range(-5, 6))  # standard deviations


@dataclass(frozen=True)
class SightLine:
    """A track's Gaussian on the ground, as y given x."""

    x: float
    y: float
    x_variance: float
    slope: float
    y_variance: float  # at a given x

    @classmethod
    def of(cls, track: Track) -> "SightLine":
        xx, xy, _, yy = track.covariance
        if not (0 <= xx < 1e8 and 0 <= yy < 1e8 and xy * xy <= 1.001 * xx * yy):
            xx, xy, yy = 1.0, 0.0, 1.0
        xx = max(xx, _MIN_VARIANCE)
        x, y, _ = track.position
        return cls(x, y, xx, xy / xx, max(yy - xy * xy / xx, _MIN_VARIANCE))

    def lateral_at(self, x: float, road: Road) -> float:
        return road.lateral(x, self.y + self.slope * (x - self.x))


def hung_at_usual_height(track: Track, road: Road, overhead_height: float) -> Track:
    """Without a motion sensor, a large sign seems near and low. Over the road, it must be high."""
    x, y, z = track.position
    if track.kind != "sign" or z < max(_LOOKS_LOWER * overhead_height, 2 * _CAMERA_HEIGHT):
        return track
    lateral, lanes = road.lateral(x, y), zip(road.centres(x), road.lanes, strict=True)
    if all(abs(lateral - centre) > lane.width / 2 for centre, lane in lanes):
        return track
    stretch = (_USUAL_HEIGHT - _CAMERA_HEIGHT) / (z - _CAMERA_HEIGHT)
    return replace(track, position=(stretch * x, stretch * y, _USUAL_HEIGHT))


def shared_distances(lines: Sequence[SightLine], road: Road) -> list[float]:
    """The distance of each overhead sign's gantry."""
    distances = [line.x for line in lines]
    for group in _gantries(lines):
        if len(group) > 1:
            distance = _best_distance([lines[index] for index in group], road)
            for index in group:
                distances[index] = distance
    return distances


def _gantries(lines: Sequence[SightLine]) -> list[list[int]]:
    groups: list[list[int]] = []
    for index in sorted(range(len(lines)), key=lambda each: lines[each].x):
        if groups and _side_by_side(lines[groups[-1][0]], lines[index]):
            groups[-1].append(index)
        else:
            groups.append([index])
    return groups


def _side_by_side(near: SightLine, far: SightLine) -> bool:
    spread = _SAME_GANTRY * math.sqrt(near.x_variance + far.x_variance)
    return far.x - near.x < 1.0 + min(spread, _MAX_DEPTH * abs(far.x))


def _best_distance(group: Sequence[SightLine], road: Road) -> float:
    """The distance near the measured ones that puts the signs best over the lanes."""
    precision = sum(1 / line.x_variance for line in group)
    mean = sum(line.x / line.x_variance for line in group) / precision
    if road.source == "path":
        return mean
    # The signs are of one size, so their range errors do not average out.
    sigma = math.sqrt(len(group) / precision)
    centres = road.centres(mean)

    def log_posterior(deviation: float) -> float:
        total = -(deviation**2) / 2
        for line in group:
            lateral = line.lateral_at(mean + deviation * sigma, road)
            miss = min(abs(lateral - centre) for centre in centres)
            variance = _OFF_CENTRE**2 + line.y_variance + road.sigma(mean) ** 2
            total += math.log(_OVER_NO_LANE + math.exp(-(miss**2) / (2 * variance)))
        return total

    return mean + sigma * max(_GRID, key=log_posterior)
