"""The direction in which the camera moved between two pictures."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.camera import Lens
from tsr_common.camera.mount import BODY_FROM_OPTICAL

_WORKING_WIDTH = 960
_MIN_POINTS = 30
_MIN_FLOW = 0.7  # px; the bonnet, a printed clock and a car ahead move less
_MIN_PARALLAX = 1.5  # px, of the upper quartile, once the camera's rotation is taken out
_MAX_ANGLE = math.radians(45)  # between the optical axis and the direction of travel


@dataclass(frozen=True)
class Step:
    """In the camera's body frame, halfway between the two pictures."""

    direction: np.ndarray  # unit vector
    turn: float  # rad, to the left


def working_picture(image: np.ndarray) -> np.ndarray:
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    while grey.shape[1] > 1.5 * _WORKING_WIDTH:
        grey = cv2.pyrDown(grey)
    return grey


def step_between(before: np.ndarray, after: np.ndarray, lens: Lens) -> Step | None:
    """From two working pictures. None unless they show the camera moving forward."""
    scale = lens.width / before.shape[1]
    start, end = _matches(before, after)
    if len(start) < _MIN_POINTS:
        return None
    rays = lens.directions(start * scale), lens.directions(end * scale)
    pixel = scale / lens.fx  # rad
    pose = _rough_pose(*rays, pixel)
    if pose is None:
        return None
    rotation, direction, fits = _refined_pose(*rays, *pose, pixel)
    first, second = rays[0][fits], rays[1][fits] @ rotation.T
    if len(first) < max(_MIN_POINTS, len(start) / 2):
        return None
    # Driving forward makes things spread out from the direction of travel, on both sides of it.
    spread = np.arccos(second @ direction) - np.arccos(first @ direction)
    left_share = np.mean(first[:, 0] / first[:, 2] < direction[0] / direction[2])
    if np.quantile(spread, 0.75) < _MIN_PARALLAX * pixel or not 0.05 < left_share < 0.95:
        return None
    turn = cv2.Rodrigues(rotation)[0].ravel()
    halfway = BODY_FROM_OPTICAL @ cv2.Rodrigues(-turn / 2)[0] @ direction
    if halfway[0] < math.cos(_MAX_ANGLE):
        return None
    return Step(halfway, float((BODY_FROM_OPTICAL @ turn)[2]))


def _matches(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Corners that move and that can be tracked there and back."""
    spacing = max(5, before.shape[1] // 80)
    corners = cv2.goodFeaturesToTrack(before, 400, 0.005, spacing)
    if corners is None:
        return np.empty((0, 2)), np.empty((0, 2))
    options = {"winSize": (15, 15), "maxLevel": 4}
    there, found, _ = cv2.calcOpticalFlowPyrLK(before, after, corners, None, **options)
    back, returned, _ = cv2.calcOpticalFlowPyrLK(after, before, there, None, **options)
    start, end, back = (points.reshape(-1, 2).astype(float) for points in (corners, there, back))
    good = (found & returned).ravel().astype(bool) & (np.hypot(*(back - start).T) < 0.5)
    good &= np.hypot(*(end - start).T) > _MIN_FLOW
    return start[good], end[good]


def _rough_pose(
    first: np.ndarray, second: np.ndarray, pixel: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """The second camera's rotation and direction as seen from the first."""
    planes = [rays[:, :2] / rays[:, 2:] for rays in (second, first)]
    essential, _ = cv2.findEssentialMat(*planes, np.eye(3), cv2.RANSAC, 0.999, 0.7 * pixel)
    if essential is None:
        return None
    one, other, translation = cv2.decomposeEssentialMat(essential[:3])
    direction = translation.ravel()
    return max(one, other, key=np.trace), direction if direction[2] > 0 else -direction


def _refined_pose(
    first: np.ndarray, second: np.ndarray, rotation: np.ndarray, direction: np.ndarray, pixel: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Reweighted Gauss-Newton on each ray's angle from its epipolar plane, and who fits."""
    for _ in range(10):
        turned = second @ rotation.T
        normals = np.cross(direction, first)
        lengths = np.maximum(np.linalg.norm(normals, axis=1), 10 * pixel)
        errors = (normals * turned).sum(axis=1) / lengths
        tangents = np.linalg.svd(direction[None])[2][1:]
        slopes = np.hstack([np.cross(turned, normals), np.cross(first, turned) @ tangents.T])
        weights = 1 / np.hypot(1, errors / (0.3 * pixel))
        system = slopes * (weights / lengths)[:, None]
        change = np.linalg.lstsq(system, -errors * weights, rcond=None)[0]
        rotation = cv2.Rodrigues(change[:3])[0] @ rotation
        direction = direction + change[3:] @ tangents
        direction /= np.linalg.norm(direction)
    return rotation, direction, np.abs(errors) < pixel
