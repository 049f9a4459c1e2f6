"""All road users, frame by frame: predict once, then one JPDA update for each detector."""

import itertools

import numpy as np

from tsr_common.camera import Camera
from tsr_perception.detection.boxes import iou
from tsr_perception.road_users import motion_models
from tsr_perception.road_users.association import best_pairs, joint_probabilities
from tsr_perception.road_users.ground import GroundPlane
from tsr_perception.road_users.motion_models import EgoStep
from tsr_perception.road_users.parameters import RoadUserParameters
from tsr_perception.road_users.sightings import Sightings
from tsr_perception.road_users.turns import relation
from tsr_perception.road_users.user import User

MAX_TRACKS = 200
_GATE = 23.5  # χ² with four degrees of freedom, for 99.99 %
_ASPECT_SIGMA = 0.25  # as a logarithm
_ELEVATION_SIGMA, _ELEVATION_SHARE = 0.012, 0.12  # rad, and in the box's heights
_STRANGERS = 0.6  # new and false boxes per unit of bearing and of log range, against a miss
_CLAIM = 0.2  # association probability from which a track counts as seen
_SAME_BOX = 0.4  # overlap at which a box outside the gate still belongs to an unseen track
_CUT_WEIGHT = 0.03
_NEAREST = 1.0  # m ahead of the camera
_FIRST_FRAME = 0.1  # s for which a frame counts that has none before it
_OUTSIDE = 0.4  # share of an expected box within the image, below which its user has left


class RoadUserTracker:
    def __init__(self, parameters: RoadUserParameters) -> None:
        self.users: list[User] = []
        self.bank = motion_models.new_bank(parameters)
        self.ground: GroundPlane | None = None
        self.full = False  # the last frame had sightings that MAX_TRACKS left no room for
        self._ids = itertools.count(1)

    def update(
        self, seen: Sightings | None, step: EgoStep, camera: Camera, parameters: RoadUserParameters
    ) -> dict[int, User]:
        """Returns the user that each sighting went to, by its row."""
        if self.ground is None or self.ground.camera is not camera:
            self.ground = GroundPlane(camera)
        seconds, self.full = step.seconds or _FIRST_FRAME, False
        if self.users:
            motion_models.predict(self.bank, step, camera, parameters)
            for user in self.users:
                user.advance(step.seconds)
            if any(user.id for user in self.users):
                self._expect_boxes(camera)
        owners: dict[int, User] = {}
        if seen:
            heights = self.ground.heights(seen, seconds, step.pitch)
            scores = heights.grounded * [each.score for each in seen.detections]
            shapes = np.column_stack([np.log(seen.aspects), seen.sizes / 2 - seen.drops])
            # The ground tells a height the better, the nearer the object and if all of it shows.
            weights = seen.sizes * np.where(seen.cut, _CUT_WEIGHT, 1.0)
            facts = np.array(
                [scores, *shapes.T, heights.logs, heights.variances, weights]
            ).T.tolist()
            for turn, rows in enumerate(seen.turns):
                taken = self._fuse(seen, rows, shapes, parameters) if self.users else {}
                if new := [row for row in rows.tolist() if row not in taken and not turn]:
                    taken |= self._open(seen, new, np.exp(heights.logs), step)
                for row, user in taken.items():
                    score, log_aspect, elevation, log_height, variance, weight = facts[row]
                    user.see(seen.detections[row], score, log_aspect, elevation)
                    user.measure_on_ground(log_height, variance, weight, seconds)
                owners |= taken
        self._settle(seconds, parameters)
        return owners

    def forget(self) -> None:
        self._keep([])

    def _expect_boxes(self, camera: Camera) -> None:
        """Move each last box as its user has moved since."""
        now = self._places()
        then = np.array([user.seen_at for user in self.users])
        points = np.ones((2, len(now), 3))
        points[0, :, 1], points[1, :, 1] = then[:, 1] / then[:, 0], now[:, 1] / now[:, 0]
        growth = then[:, 0] / now[:, 0]
        points[0, :, 2] = [user.elevation for user in self.users]
        points[1, :, 2] = points[0, :, 2] * growth
        old, new = np.tile(camera.project(points + camera.mount.xyz).reshape(2, -1, 2), 2)
        boxes = new + (np.array([user.seen_box for user in self.users]) - old) * growth[:, None]
        boxes[np.isnan(boxes)] = 0.0
        shown = boxes.clip(0, (camera.width, camera.height) * 2)
        inside = (shown[:, 2:] - shown[:, :2]) > _OUTSIDE * (boxes[:, 2:] - boxes[:, :2])
        inside = inside.all(axis=1) & (self.bank.means[:, 0, 0] > _NEAREST)
        for user, box in zip(self.users, (shown * inside[:, None]).tolist(), strict=True):
            user.box = tuple(box)

    def _fuse(
        self, seen: Sightings, rows: np.ndarray, shapes: np.ndarray, parameters: RoadUserParameters
    ) -> dict[int, User]:
        users, bank = self.users, self.bank
        known = np.array(
            [
                (u.height, u.log_aspect, u.elevation, u.unseen_for, u.is_vehicle, u.score)
                for u in users
            ]
        )
        heights, aspects, elevations, unseen, is_vehicle, scores = known.T[..., None]
        ranges = np.maximum(bank.means[:, :1, 0], _NEAREST)
        points = heights[..., None] * seen.places[rows]
        noise = ranges[..., None, None] ** 2 * seen.covariances[rows]
        innovations = bank.innovations(points, noise)
        sigmas = _ELEVATION_SIGMA + _ELEVATION_SHARE * seen.sizes[rows]
        unlike = ((shapes[rows, 0] - aspects) / _ASPECT_SIGMA) ** 2
        unlike += ((shapes[rows, 1] - elevations) / sigmas) ** 2
        unlike /= (1 + 2 * unseen) * (1 + 3 * seen.cut[rows])
        distances = innovations.distances.min(axis=1) + unlike
        alike = is_vehicle == seen.is_vehicle[rows]
        gated = alike & (distances < _GATE)
        if parameters.association == "jpda":
            likelihoods = (bank.shares[..., None] * innovations.likelihoods).sum(axis=1)
            odds = gated * likelihoods * np.exp(-unlike / 2) * ranges**2 / _STRANGERS
            weights = joint_probabilities(odds * np.clip(scores, 0.05, 0.95) / (1.05 - scores))
            pairs = best_pairs(weights, _CLAIM)
        else:
            pairs = best_pairs(gated * (_GATE - distances))
            weights = np.zeros(gated.shape)
            weights[list(pairs), list(pairs.values())] = 1.0
        strays = self._strays(seen, rows, alike, pairs)
        weights[list(strays)] = 0.0
        if weights.any():
            bank.update(innovations, weights)
        for index, column in strays.items():
            # Its box has jumped, as when it comes out from behind another. That is no motion.
            bank.means[index, :, :2] = points[index, column]
            bank.covariances[index, :, :2] = bank.covariances[index, :, :, :2] = 0.0
            bank.covariances[index, :, :2, :2] = 2 * noise[index, column]
        return {int(rows[column]): users[index] for index, column in (pairs | strays).items()}

    def _strays(
        self, seen: Sightings, rows: np.ndarray, alike: np.ndarray, pairs: dict[int, int]
    ) -> dict[int, int]:
        """Left-over boxes that lie where a left-over user was expected."""
        idle = [i for i, user in enumerate(self.users) if user.unseen_for and i not in pairs]
        free = [column for column in range(len(rows)) if column not in pairs.values()]
        if not (idle and free):
            return {}
        boxes = [seen.detections[rows[column]].box for column in free]
        overlaps = iou([self.users[index].box for index in idle], boxes) * alike[idle][:, free]
        return {idle[i]: free[j] for i, j in best_pairs(overlaps, _SAME_BOX).items()}

    def _open(
        self, seen: Sightings, rows: list[int], heights: np.ndarray, step: EgoStep
    ) -> dict[int, User]:
        room = MAX_TRACKS - len(self.users)
        self.full, rows = len(rows) > room, rows[:room]
        points = heights[rows, None] * seen.places[rows]
        noise = points[:, :1, None] ** 2 * seen.covariances[rows]
        on_wheels = np.array([seen.detections[row].kind != "pedestrian" for row in rows], bool)
        self.bank.add(*motion_models.first_states(points, noise, on_wheels, step))
        opened = {row: User(seen.detections[row]) for row in rows}
        for row, user in opened.items():
            user.height = float(heights[row])
            self.users.append(user)
        return opened

    def _settle(self, seconds: float, parameters: RoadUserParameters) -> None:
        if not self.users:
            return
        factors = []
        for user, place in zip(self.users, self._places().tolist(), strict=True):
            user.judge(seconds, parameters)
            if user.reported and user.unseen_for and self._is_covered(user):
                user.reported = False
            if user.reported and user.id is None:
                user.id = next(self._ids)
            if not user.unseen_for:
                user.seen_at = tuple(place)
            before, user.height = user.height, user.best_height()[0]
            factors.append(user.height / before)
        self.bank.scale(np.array(factors))
        alive = [
            index
            for index, user in enumerate(self.users)
            if user.box[2] > 0 and not user.has_expired(seconds, parameters)
        ]
        if len(alive) < len(self.users):
            self._keep(alive)

    def _is_covered(self, unseen: User) -> bool:
        """By one that is seen, which then hides it or is its double."""
        seen = (u for u in self.users if u.id and not u.unseen_for)
        alike = (user.box for user in seen if user.is_vehicle == unseen.is_vehicle)
        return any(relation(unseen.box, box) != "apart" for box in alike)

    def _places(self) -> np.ndarray:
        """Each user's, in its own heights."""
        points = (self.bank.shares[:, None] @ self.bank.means[..., :2])[:, 0]
        points[:, 0] = np.maximum(points[:, 0], _NEAREST)
        return points / [[user.height] for user in self.users]

    def _keep(self, rows: list[int]) -> None:
        self.users = [self.users[row] for row in rows]
        self.bank.keep(rows)
