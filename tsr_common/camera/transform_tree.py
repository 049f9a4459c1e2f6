"""The static transforms heard so far, and the camera's mount among them."""

import math

import numpy as np

from tsr_common.camera.mount import BODY_FROM_OPTICAL, Mount, rotation_of
from tsr_common.errors import InputError
from tsr_common.records import Transform

MAX_FRAMES = 10_000


class TransformTree:
    def __init__(self) -> None:
        self._by_child: dict[str, Transform] = {}

    def add(self, transforms: tuple[Transform, ...]) -> bool:
        """Keep the usable transforms, as tf2 does, and tell whether any was new."""
        usable = {_name(each.child): each for each in transforms if _is_usable(each)}
        merged = self._by_child | usable
        if len(merged) > MAX_FRAMES:
            raise InputError(f"/tf_static: more frames than the limit of {MAX_FRAMES}")
        changed = merged != self._by_child
        self._by_child = merged
        return changed

    def mount(self, base_frame: str, camera_frame: str) -> Mount | None:
        """None if no chain of transforms joins the two frames."""
        above_base = self._poses_in_ancestors(base_frame)
        for ancestor, camera_pose in self._poses_in_ancestors(camera_frame).items():
            if ancestor in above_base:
                pose = np.linalg.inv(above_base[ancestor]) @ camera_pose
                return Mount.from_pose(_body_rotation(pose[:3, :3]), pose[:3, 3])
        return None

    def _poses_in_ancestors(self, frame: str) -> dict[str, np.ndarray]:
        poses: dict[str, np.ndarray] = {}
        frame, pose = _name(frame), np.eye(4)
        while frame not in poses:  # also ends a cycle
            poses[frame] = pose
            if link := self._by_child.get(frame):
                step = np.eye(4)
                step[:3, :3], step[:3, 3] = rotation_of(link.rotation), link.translation
                frame, pose = _name(link.parent), step @ pose
        return poses


def _body_rotation(rotation: np.ndarray) -> np.ndarray:
    # Images should name an optical frame, but many drivers name the body frame. Names do not tell
    # them apart; the z axis does, which is level in the one and upright in the other.
    is_body_frame = abs(rotation[2, 2]) > math.sqrt(0.5)
    return rotation if is_body_frame else rotation @ BODY_FROM_OPTICAL.T


def _name(frame: str) -> str:
    return frame.lstrip("/")  # ROS 1 wrote a leading slash


def _is_usable(transform: Transform) -> bool:
    finite = all(map(math.isfinite, (*transform.translation, *transform.rotation)))
    return finite and math.hypot(*transform.rotation) > 1e-6
