"""Map matching by multiple hypotheses.

Each hypothesis follows the road graph with a Kalman filter of its own, and splits before each
junction. Its weight tells how well the fixes and the car's motion fit its road. Row 0 of the
filters and weights is "on no mapped road"; new hypotheses start from it.
"""

import math
from dataclasses import replace

import numpy as np

from tsr_common.geodesy import LocalPlane
from tsr_fusion.map.filter_bank import BIAS, DIRECTION, OFFSET, OFFSET_SIGMA, FilterBank, robust
from tsr_fusion.map.hypothesis import Hypothesis, Leg
from tsr_fusion.map.index import MapIndex
from tsr_fusion.map.network import Link, RoadNetwork
from tsr_fusion.map.odometry import Movement

_PLANE_RADIUS = 2500.0  # m; beyond it the plane moves, and the loaded roads are dropped
_ROAD_STEP = 4.0  # m between comparisons with the map, so that standing still changes nothing
_EVIDENCE_METRES = 8.0  # headings this far apart count as independent
_SEED_STEP = 40.0  # m between searches for roads that no hypothesis is on
_PATH_AHEAD = 12.0
_MAX_LEGS = 16
_MAX_HYPOTHESES = 16
_LEAST_WEIGHT = 1e-6
_SEED_WEIGHT = 1e-4  # the least belief that all hypotheses are wrong
_OFF_ROAD_AT_START = 0.01
_OFF_ROAD_COST = 2.0  # per _EVIDENCE_METRES
_LINE_VARIANCE = 1.0  # m²
_HEADING_VARIANCE = 0.14**2
_CORNER_SECONDS = 0.8  # a turning car cuts the corner that the map draws


class Matcher:
    """Follows the car from one fix on."""

    def __init__(self, index: MapIndex, latitude: float, longitude: float, sigma: float) -> None:
        self.network = RoadNetwork(index, LocalPlane(latitude, longitude))
        self.filters = FilterBank(0.0, 0.0, sigma)
        self.hypotheses: list[Hypothesis] = []  # best first
        self.weights = np.ones(1)
        self.odometer = 0.0
        self._compared_at = self._seeded_at = 0.0
        self._yaw_rate = 0.0
        self._seed(turned_at=-math.inf)
        self.weights[0] = _OFF_ROAD_AT_START
        self._compare(0.0)

    @property
    def best_row(self) -> int:
        return int(self.weights.argmax())

    def move(self, seconds: float, movement: Movement | None) -> None:
        self.odometer += self.filters.predict(seconds, movement, self.best_row)
        self._yaw_rate = abs(movement.turn) / seconds if movement and seconds else 0.0

    def observe(self, x: float, y: float, lag: float) -> None:
        """Take in a fix on the network's plane."""
        self._charge(self.filters.observe_fix(x, y, lag))

    def match(self) -> None:
        """Bring the hypotheses up to date with the filters."""
        if math.hypot(*self.filters.states[0, :2]) > _PLANE_RADIUS:
            self._move_plane()
        self._locate()
        driven = self.odometer - self._compared_at
        if driven < _ROAD_STEP:
            return
        self._branch()
        lost = self.weights[0] > 0.01
        if lost or self.odometer - self._seeded_at > _SEED_STEP:
            self._seed(turned_at=self.odometer)
        self._compare(min(driven / _EVIDENCE_METRES, 2.0))

    def heading(self, row: int) -> tuple[float, float, float]:
        """A filter's unit direction, and its variance in rad²."""
        east, north = self.filters.states[row, DIRECTION].tolist()
        covariance = self.filters.covariances[row]
        length = math.hypot(east, north) + 1e-9
        return east / length, north / length, (covariance[2, 2] + covariance[3, 3]) / 2 / length**2

    def _locate(self) -> None:
        for row, hypothesis in enumerate(self.hypotheses, 1):
            self._locate_one(hypothesis, row)

    def _locate_one(self, hypothesis: Hypothesis, row: int) -> None:
        x, y = self.filters.states[row, :2].tolist()
        east, north, variance = self.heading(row)
        trust = float(1 / (1 + 10 * variance))
        hypothesis.locate(x, y, east * trust, north * trust, self.odometer)

    def _branch(self) -> None:
        """Split the paths that end soon, one for each exit."""
        waiting = [(self.weights[row], row, h) for row, h in enumerate(self.hypotheses, 1)]
        done = []
        while waiting:
            weight, row, hypothesis = waiting.pop()
            short = hypothesis.ahead < _PATH_AHEAD and len(hypothesis.legs) < _MAX_LEGS
            exits = self.network.exits(hypothesis.legs[-1].link) if short else []
            if not exits or weight < _LEAST_WEIGHT:
                done.append((weight, row, hypothesis))
                continue
            for way_on in exits:
                child = replace(
                    hypothesis, legs=(*hypothesis.legs, Leg(way_on.link, way_on.turns_off))
                )
                self._locate_one(child, row)
                waiting.append((weight * way_on.probability, row, child))
        self._keep(done)

    def _seed(self, turned_at: float) -> None:
        """Start a hypothesis on each road near the free filter that has none."""
        self._seeded_at = self.odometer
        x, y = self.filters.states[0, :2].tolist()
        sigma = math.sqrt(self.filters.covariances[0, 0, 0] + OFFSET_SIGMA**2)
        radius = min(4 * sigma, 100.0)
        east, north, variance = self.heading(0)
        taken = {leg.link.key for hypothesis in self.hypotheses for leg in hypothesis.legs}
        entries = [(self.weights[row], row, h) for row, h in enumerate(self.hypotheses, 1)]
        for link in self.network.links_near(x, y, radius):
            if link.key not in taken and link.segments:
                hypothesis = Hypothesis((Leg(link),), turned_at)
                self._locate_one(hypothesis, 0)
                x0, y0, dx, dy, *_ = hypothesis.segment
                facing = variance > 0.1 or east * dx + north * dy > 0.5
                beside = abs((y - y0) * dx - (x - x0) * dy) < radius
                if facing and beside and abs(hypothesis.overshoot) < sigma:
                    entries.append((self.weights[0] * link.popularity, 0, hypothesis))
        self._keep(entries, limit=4 * _MAX_HYPOTHESES)

    def _compare(self, evidence: float) -> None:
        """Weigh each hypothesis by the fit of its road, and pull its filter onto that road."""
        self._compared_at = self.odometer
        corner = (self._yaw_rate * _CORNER_SECONDS) ** 2
        lines = [(0.0, 0.0, 1.0, 0.0, math.inf)]
        angles, overshoots = [0.0], [0.0]
        for row, hypothesis in enumerate(self.hypotheses, 1):
            x0, y0, dx, dy, *_ = hypothesis.segment
            east, north, variance = self.heading(row)
            angle = math.atan2(north * dx - east * dy, east * dx + north * dy)
            angles.append(angle**2 / (_HEADING_VARIANCE + variance + corner))
            overshoots.append(hypothesis.overshoot)
            lines.append((x0, y0, dx, dy, _LINE_VARIANCE + 40 * corner))
        filters = self.filters
        spread = filters.covariances[:, 0, 0] + filters.covariances[:, 1, 1] + OFFSET_SIGMA**2
        beyond = np.square(overshoots) / spread
        cost = filters.observe_roads(np.array(lines))
        steady = robust(np.array(angles)) + self._strain()
        steady[0] = _OFF_ROAD_COST
        self._charge(cost + evidence * steady + max(evidence, 0.5) * beyond)
        self._locate()
        self._keep([(self.weights[row], row, h) for row, h in enumerate(self.hypotheses, 1)])

    def _strain(self) -> np.ndarray:
        """The cost of a road that fits only if receiver and lane are both far off."""
        states = self.filters.states
        bias = np.square(states[:, BIAS]).sum(axis=1) / self.filters.sigma**2
        offset = np.square(states[:, OFFSET] / OFFSET_SIGMA)
        return 0.15 * np.maximum(bias + offset - 12.0, 0.0)

    def _charge(self, cost: np.ndarray) -> None:
        weights = self.weights * np.exp(cost.min() - cost) + 1e-300
        self.weights = weights / weights.sum()
        self.weights[0] = max(self.weights[0], _SEED_WEIGHT)

    def _keep(self, entries: list[tuple], limit: int = _MAX_HYPOTHESES) -> None:
        """Take (weight, filter row, hypothesis) entries as the new state, merged and pruned."""
        merged: dict[tuple, list] = {}
        for weight, row, hypothesis in sorted(entries, key=lambda entry: -entry[0]):
            merged.setdefault(hypothesis.future, [0.0, row, hypothesis])[0] += weight
        kept = [entry for entry in merged.values() if entry[0] >= _LEAST_WEIGHT]
        kept = sorted(kept, key=lambda entry: -entry[0])[:limit]
        self.filters.select([0, *(row for _, row, _ in kept)])
        self.hypotheses = [hypothesis for *_, hypothesis in kept]
        self.weights = np.array([self.weights[0], *(weight for weight, *_ in kept)])

    def _move_plane(self) -> None:
        old, states = self.network.plane, self.filters.states
        latitudes, longitudes = old.to_geographic(states[:, 0], states[:, 1])
        plane = LocalPlane(float(latitudes[0]), float(longitudes[0]))
        states[:, 0], states[:, 1] = plane.to_xy(latitudes, longitudes)
        self.network = RoadNetwork(self.network.index, plane)
        for hypothesis in self.hypotheses:
            hypothesis.legs = tuple(
                Leg(self._moved(link), turns_off) for link, turns_off in hypothesis.legs
            )

    def _moved(self, link: Link) -> Link:
        return self.network.link(link.road, link.forward)
