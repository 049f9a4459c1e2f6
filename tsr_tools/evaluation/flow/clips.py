"""Real and rendered drives in one form: pictures, with the true rotation between them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tsr_common.camera import Camera
from tsr_common.records import Frame
from tsr_tools.datasets.kitti_drives import PackedDrive
from tsr_tools.evaluation.street import Shot, Street
from tsr_tools.pipeline import Message

_SIMULATED_CAMERA = Camera.ideal(960, 540)


@dataclass(frozen=True, eq=False)
class Clip:
    name: str
    setup: list[Message]  # the calibration and the mount
    messages: list[Message]
    rates: dict[int, tuple[float, float]]  # yaw and pitch rate since the frame before, by stamp
    shots: list[Shot]  # of a rendered one

    @property
    def frames(self) -> Iterator[Frame]:
        return (record for _, record in self.messages if isinstance(record, Frame))


def real_clip(folder: Path) -> Clip:
    """Against the OXTS unit: the mean of its yaw rate at both frames, and its change of pitch."""
    drive = PackedDrive(folder)
    with drive:
        messages = list(drive)
    yaw_rate, pitch = (np.array([row.number(key) for row in drive.oxts]) for key in ("wu", "pitch"))
    seconds = np.diff(drive.stamps) / 1e9
    rates = zip((yaw_rate[1:] + yaw_rate[:-1]) / 2, np.diff(pitch) / seconds, strict=True)
    by_stamp = dict(zip(drive.stamps[1:], rates, strict=True))
    return Clip(folder.name.removeprefix("kitti_"), messages[:2], messages[2:], by_stamp, [])


def rendered_clip(seed: int) -> Clip:
    """Bends of up to 3 m/s², and a camera that looks up to 6° further up or down than is known."""
    random = np.random.default_rng([seed, 1])
    speed, camera = random.uniform(6, 16), _SIMULATED_CAMERA
    tilt = math.radians(random.uniform(-6, 6))
    street = Street(
        seed, speed, 4.5, first_sign=3 * speed, sharpest=3 / speed**2, tilt=tilt, camera=camera
    )
    shots = list(street.shots())
    rates = {
        now.left.stamp_ns: (
            (now.heading - before.heading) * street.rate,
            (now.pitch - before.pitch) * street.rate,
        )
        for before, now in itertools.pairwise(shots)
    }
    setup: list[Message] = [("camera_info", camera.info())]
    return Clip(f"street_{seed}", setup, [("image", shot.left) for shot in shots], rates, shots)
