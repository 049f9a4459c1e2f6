"""Road works from beacons, the works sign and yellow markings, by Markov logic."""

from bisect import bisect_right
from collections import deque
from pathlib import Path
from typing import NamedTuple

from tsr_common.catalogue import lookup
from tsr_common.errors import InputError
from tsr_common.logic import GroundAtom, Network
from tsr_common.records import Detection, DetectionArray

TEMPLATE = Path(__file__).with_name("road_works.mln")
WEIGHTS = Path(__file__).parents[1] / "models" / "road_works.mln"

WINDOWS = {"Now": 0.0, "Just": 1.0, "Recently": 4.0}  # s
_AMOUNTS = ("None", "Some", "Many", "Lots")
# Where each amount after the first begins. They are means per frame, so any frame rate will do.
_EDGES = {
    "Beacons": (0.15, 1.25, 2.75),
    "RoadWorkSign": (0.05, 0.4, 0.9),
    "YellowMarking": (0.15, 0.5, 1.2),
}
_MIN_SCORE = 0.5
_HIGHEST_FOOT = 0.45  # share of the image height
_MAX_FRAMES = 1024


class Clues(NamedTuple):
    """What one frame shows, in the order of the predicates."""

    beacons: int
    signs: int
    yellow: float


def clues_in(frame: DetectionArray, yellow: float) -> Clues:
    sure = [detection for detection in frame.detections if detection.score >= _MIN_SCORE]
    signs = [(d, sign) for d in sure if d.kind == "sign" and (sign := lookup(d.label))]
    islands = [detection for detection, sign in signs if sign.category == "mandatory"]
    beacons = sum(
        _is_beacon(d, frame.height) and not any(_stands_under(d, sign) for sign in islands)
        for d in sure
    )
    return Clues(beacons, sum(sign.effect == "road_works" for _, sign in signs), yellow)


def _is_beacon(detection: Detection, image_height: int) -> bool:
    """A beacon is about four times as tall as wide and stands on the road; a shop's flag hangs."""
    left, top, right, bottom = detection.box
    upright = 2 * (right - left) <= bottom - top <= 7 * (right - left)
    return detection.kind == "beacon" and upright and bottom >= _HIGHEST_FOOT * image_height


def _stands_under(beacon: Detection, sign: Detection) -> bool:
    """The striped board under a "keep right" sign is permanent."""
    left, top, right, bottom = sign.box
    centre = (beacon.box[0] + beacon.box[2]) / 2
    return left <= centre <= right and top <= beacon.box[1] <= bottom + (bottom - top)


class _Window:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._frames: deque[tuple[float, Clues]] = deque()
        self._sums = [0.0, 0.0, 0.0]

    def means(self, stamp: float, clues: Clues) -> list[float]:
        frames = self._frames
        while frames and (stamp - frames[0][0] >= self._seconds or len(frames) >= _MAX_FRAMES):
            self._sums = [a - b for a, b in zip(self._sums, frames.popleft()[1], strict=True)]
        frames.append((stamp, clues))
        self._sums = [a + b for a, b in zip(self._sums, clues, strict=True)]
        return [total / len(frames) for total in self._sums]


class EvidenceWindows:
    def __init__(self) -> None:
        self._windows = {name: _Window(seconds) for name, seconds in WINDOWS.items()}

    def add(self, stamp: float, clues: Clues) -> tuple[GroundAtom, ...]:
        """The evidence after this frame."""
        return tuple(
            [
                (predicate, time, _AMOUNTS[bisect_right(edges, mean)])
                for time, window in self._windows.items()
                for (predicate, edges), mean in zip(
                    _EDGES.items(), window.means(stamp, clues), strict=True
                )
            ]
        )


class RoadWorksEstimator:
    def __init__(self, model: Path | str | None = None) -> None:
        path = Path(model).expanduser() if model else WEIGHTS
        self.network = Network.load(path)
        if self.network.program.predicates != Network.load(TEMPLATE).program.predicates:
            raise InputError(f"{path}: its predicates are not those of {TEMPLATE.name}")
        self.reset()

    def reset(self) -> None:
        self._windows = EvidenceWindows()

    def update(self, frame: DetectionArray, yellow: float = 0.0) -> float:
        """The probability of road works. `yellow` is as `yellow_markings` measures it."""
        evidence = self._windows.add(frame.stamp, clues_in(frame, yellow))
        return self.network.infer(evidence)["RoadWorks"]
