"""Draws the world through a camera without lens distortion."""

from collections.abc import Iterable

import cv2
import numpy as np

from tsr_common.camera import Camera
from tsr_tools.simulator.render.world import Bar, Bgr, Billboard, Pose, Road

_NEAR, _FAR = 1.0, 260.0
_SUBPIXEL_BITS = 4
_MAX_PIXEL = 20_000
_DASH_LENGTH, _DASH_PERIOD = 4.0, 12.0
_LINE_WIDTH = 0.15
_ASPHALT: Bgr = (92, 88, 86)
_NOISE_FRAMES = 4


class Renderer:
    def __init__(self, camera: Camera, noise: float = 2.0, seed: int = 0) -> None:
        self._camera = camera
        self._backdrop = _backdrop(camera)
        shape = (_NOISE_FRAMES, camera.height, camera.width, 1)
        grain = np.random.default_rng(seed).standard_normal(shape, np.float32) * noise
        self._noise = np.repeat(grain.round().astype(np.int8), 3, axis=3)
        self._frames = 0

    def render(
        self, road: Road, along: float, pose: Pose, things: Iterable[Billboard | Bar] = ()
    ) -> np.ndarray:
        """The BGR picture from `pose`, which is about `along` metres down the road."""
        image = self._backdrop.copy()
        self._draw_road(image, road, along, pose)
        things = list(things)
        depths = self._depths(pose.to_base_link(np.reshape([t.centre for t in things], (-1, 3))))
        for index in np.argsort(-depths, kind="stable"):
            thing = things[index]
            if not _NEAR < depths[index] < _FAR:
                continue
            if isinstance(thing, Bar):
                self._draw_bar(image, thing, pose, depths[index])
            else:
                _paste(image, thing.texture, self.project(thing.corners(), pose))
        self._frames += 1
        softened = cv2.GaussianBlur(image, (3, 3), 0.55)
        return cv2.add(softened, self._noise[self._frames % _NOISE_FRAMES], dtype=cv2.CV_8U)

    def project(self, points: np.ndarray, pose: Pose) -> np.ndarray:
        """Pixels of (n, 3) world points; NaN for those beside or behind the camera."""
        local = pose.to_base_link(points)
        pixels = self._camera.project(local)
        pixels[self._depths(local) < _NEAR] = np.nan
        return pixels

    def _depths(self, local: np.ndarray) -> np.ndarray:
        return local[:, 0] - self._camera.mount.xyz[0]

    def _draw_road(self, image: np.ndarray, road: Road, along: float, pose: Pose) -> None:
        end = min(along + _FAR, road.distances[-1])
        ahead = along + np.geomspace(1, max(end - along, 1.1), 70)
        self._strip(image, road, pose, ahead, 0.0, 2 * road.half_width + 1.2, _ASPHALT)
        if road.marking is None:
            return
        for side in (-road.half_width, road.half_width):
            self._strip(image, road, pose, ahead, side, _LINE_WIDTH, road.marking)
        for start in np.arange(along - along % _DASH_PERIOD, min(end, along + 130), _DASH_PERIOD):
            dash = np.linspace(start, start + _DASH_LENGTH, 5)
            for lane in range(1, road.lanes):
                left = road.half_width - lane * road.lane_width
                self._strip(image, road, pose, dash, left, _LINE_WIDTH, road.marking)

    def _strip(
        self,
        image: np.ndarray,
        road: Road,
        pose: Pose,
        ahead: np.ndarray,
        left: float,
        width: float,
        colour: Bgr,
    ) -> None:
        sides = np.repeat([left + width / 2, left - width / 2], len(ahead))
        outline = road.points(np.concatenate([ahead, ahead[::-1]]), sides)
        _fill(image, self.project(outline, pose), colour)

    def _draw_bar(self, image: np.ndarray, bar: Bar, pose: Pose, depth: float) -> None:
        start, end = self.project(np.array([bar.start, bar.end]), pose)
        across = (end - start)[::-1] * (1, -1)
        across *= self._camera.lens.fx * bar.thickness / depth / 2 / (np.hypot(*across) + 1e-9)
        _fill(
            image,
            np.array([start + across, end + across, end - across, start - across]),
            bar.colour,
        )


def _fill(image: np.ndarray, outline: np.ndarray, colour: Bgr) -> None:
    visible = outline[np.isfinite(outline).all(axis=1)].clip(-_MAX_PIXEL, _MAX_PIXEL)
    if len(visible) >= 3:
        fixed_point = (visible * 2**_SUBPIXEL_BITS).round().astype(np.int32)
        cv2.fillPoly(image, [fixed_point], colour, cv2.LINE_AA, _SUBPIXEL_BITS)


def _paste(image: np.ndarray, texture: np.ndarray, corners: np.ndarray) -> None:
    if not np.isfinite(corners).all() or corners[1, 0] - corners[0, 0] < 1:
        return
    low = np.maximum(np.floor(corners.min(axis=0)) - 1, 0).astype(int)
    high = np.minimum(np.ceil(corners.max(axis=0)) + 2, image.shape[1::-1]).astype(int)
    if (high <= low).any():
        return
    # Warping alone would alias, so shrink to about the final size first.
    size = np.minimum(np.ceil(1.3 * np.ptp(corners, axis=0)), texture.shape[1::-1]).astype(int)
    width, height = np.maximum(size, 2).tolist()
    small = cv2.resize(texture, (width, height), interpolation=cv2.INTER_AREA).astype(np.float32)
    small[..., :3] *= small[..., 3:] / 255
    source = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32) - 0.5
    warp = cv2.getPerspectiveTransform(source, (corners - low).astype(np.float32))
    patch = cv2.warpPerspective(small, warp, tuple((high - low).tolist()))
    region = image[low[1] : high[1], low[0] : high[0]]
    region[:] = (region * (1 - patch[..., 3:] / 255) + patch[..., :3]).clip(0, 255)


def _backdrop(camera: Camera) -> np.ndarray:
    """Sky, far hills and grass, from each pixel's height above the horizon."""
    step = 4
    columns, rows = np.meshgrid(range(0, camera.width, step), range(0, camera.height, step))
    rays = camera.rays(np.stack([columns, rows], axis=-1) + step / 2).reshape(*rows.shape, 3)
    bearing, rise = np.arctan2(rays[..., 1], rays[..., 0]), rays[..., 2:]
    hills = 0.022 + 0.012 * np.sin(7 * bearing + 1) + 0.006 * np.sin(19 * bearing)
    sky = (232, 220, 205) + np.clip(rise / 0.45, 0, 1) * (-12, -62, -95)
    grass = (92, 134, 112) + np.clip(-rise / 0.25, 0, 1) * (-36, -18, -28)
    haze = np.clip((rise - hills[..., None]) / 0.006 + 0.5, 0, 1)
    picture = np.where(rise < 0, grass, haze * sky + (1 - haze) * (178, 172, 150))
    return cv2.resize(picture.astype(np.uint8), (camera.width, camera.height))
