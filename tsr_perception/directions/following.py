"""Follows boards from frame to frame in the image, and keeps the best picture of each."""

import math
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tsr_common.records import Box, DetectionArray, DirectionSign
from tsr_perception.directions.face import Cutout, cut_out
from tsr_perception.directions.fusion import Reading
from tsr_perception.directions.sightings import Sighting, sightings

LOST_AFTER = 0.5  # s

_SIGHTINGS, _WITHIN_FRAMES = 3, 5  # confirm a board; unrelated photos seldom manage that
_BRIEFEST = 0.28  # s in view; reading is too costly for every glimpse
_GATE = 0.8  # of the board's size
_MAX_FOLLOWED = 48
_LEGIBLE_WIDTH, _AMPLE_WIDTH = 40, 90  # px
_PATIENCE = 0.5  # s without a better picture, after which the best one so far is read
_GONE_AFTER = 0.15  # s
_KEEP_GROWTH, _LAST_GROWTH, _REREAD_GROWTH = 1.04, 1.1, 1.5
_READS_IN_VIEW = 3
_RETRY_AFTER = 2.0  # s, for a board that has neither grown nor shown a name
_CUT_OFF = 0.6  # what a picture is worth if the frame's edge runs through the board
_EDGE = 4  # px


@dataclass(eq=False)
class Board:
    id: int
    box: Box
    seen_at: float
    first_seen_at: float = field(init=False)
    velocity: np.ndarray = field(default_factory=lambda: np.zeros(4))  # px/s
    frames: deque[int] = field(default_factory=lambda: deque(maxlen=_SIGHTINGS))
    confirmed: bool = False
    labels: Counter[str] = field(default_factory=Counter)
    cutout: Cutout | None = None  # the best picture, until it is read
    worth: float = 0.0  # its width in px, less if cut off
    pictured_at: float = 0.0
    reads: int = 0
    read_worth: float = 0.0
    readings: list[Reading] = field(default_factory=list)
    content: DirectionSign | None = None

    def __post_init__(self) -> None:
        self.first_seen_at = self.seen_at

    @property
    def label(self) -> str:
        return self.labels.most_common(1)[0][0]

    def offer(self, image: np.ndarray, box: Box, stamp: float) -> None:
        height, width = image.shape[:2]
        whole = min(box[0], box[1], width - box[2], height - box[3]) >= _EDGE
        worth = (box[2] - box[0]) * (1.0 if whole else _CUT_OFF)
        unread = not (self.cutout or (self.content and self.content.destinations))
        retry = unread and stamp - self.pictured_at >= _RETRY_AFTER
        if box[2] - box[0] >= _LEGIBLE_WIDTH and (retry or worth >= _KEEP_GROWTH * self.worth):
            self.cutout, self.worth, self.pictured_at = cut_out(image, box), worth, stamp
            if retry:
                self.read_worth = 0.0

    def is_gone(self, stamp: float) -> bool:
        return stamp - self.seen_at >= _GONE_AFTER

    def is_worth_reading(self, stamp: float) -> bool:
        if not (self.confirmed and self.cutout) or self.reads > _READS_IN_VIEW + 1:
            return False
        if self.is_gone(stamp):
            return self.worth >= _LAST_GROWTH * self.read_worth
        if self.reads >= _READS_IN_VIEW or self.worth < _REREAD_GROWTH * self.read_worth:
            return False
        return self.worth >= _AMPLE_WIDTH or stamp - self.pictured_at >= _PATIENCE

    def see(self, sighting: Sighting, stamp: float, frame: int) -> None:
        if stamp > self.seen_at:
            velocity = np.subtract(sighting.box, self.box) / (stamp - self.seen_at)
            self.velocity = (self.velocity + velocity) / 2 if len(self.frames) > 1 else velocity
        self.box, self.seen_at = sighting.box, stamp
        self.labels[sighting.label] += round(sighting.box[2] - sighting.box[0])
        self.frames.append(frame)
        steady = len(self.frames) == _SIGHTINGS and frame - self.frames[0] < _WITHIN_FRAMES
        self.confirmed |= steady and stamp - self.first_seen_at >= _BRIEFEST

    def distance(self, box: Box, stamp: float) -> float:
        """From where it should be now, in sizes of the board."""
        expected = self.box + self.velocity * (stamp - self.seen_at)
        size = math.sqrt((self.box[2] - self.box[0]) * (self.box[3] - self.box[1]))
        return float(np.abs(expected - box).sum()) / 2 / size


class Follower:
    def __init__(self) -> None:
        self.boards: list[Board] = []
        self._frame = self._next_id = 0

    def update(self, frame: DetectionArray, hold: float) -> list[tuple[Board, Box]]:
        """The boards in this frame. Confirmed ones are kept for `hold` seconds after."""
        stamp, seen = frame.stamp, sightings(frame.detections)
        self._frame += 1
        self.boards = [board for board in self.boards if self._is_kept(board, stamp, hold)]
        matches = self._match(seen, stamp)
        for index, sighting in enumerate(seen):
            if index not in matches and len(self.boards) < _MAX_FOLLOWED:
                matches[index] = Board(self._next_id, sighting.box, stamp)
                self.boards.append(matches[index])
                self._next_id += 1
        for index, board in matches.items():
            board.see(seen[index], stamp, self._frame)
        return [(board, board.box) for board in matches.values()]

    def _is_kept(self, board: Board, stamp: float, hold: float) -> bool:
        if board.confirmed:
            return stamp - board.seen_at <= hold
        return self._frame - board.frames[-1] < _WITHIN_FRAMES - 1

    def _match(self, seen: Sequence[Sighting], stamp: float) -> dict[int, Board]:
        """The nearest pairs first."""
        pairs = [
            (board.distance(sighting.box, stamp), index, board)
            for board in self.boards
            if stamp - board.seen_at <= LOST_AFTER or self._frame == board.frames[-1] + 1
            for index, sighting in enumerate(seen)
        ]
        matches: dict[int, Board] = {}
        for distance, index, board in sorted(pairs, key=lambda pair: pair[0]):
            if distance < _GATE and index not in matches and board not in matches.values():
                matches[index] = board
        return matches
