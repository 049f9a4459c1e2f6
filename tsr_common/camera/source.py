"""The best camera model that a file, camera_info, /tf_static and assumptions give together."""

from dataclasses import replace

from tsr_common.camera.calibration_file import Calibration, load_calibration
from tsr_common.camera.camera import Camera
from tsr_common.camera.intrinsics import MAX_SIDE, fit_to_image, is_calibrated, lens_of
from tsr_common.camera.lens import Lens
from tsr_common.camera.mount import DEFAULT_MOUNT, Mount
from tsr_common.camera.parameters import CameraParameters
from tsr_common.camera.transform_tree import TransformTree
from tsr_common.errors import InputError
from tsr_common.records import CameraInfo, StaticTransforms

_MIN_FORWARD = 0.5  # cosine of the angle between the optical axis and the car's x axis


class CameraSource:
    """`warnings` says what had to be assumed for the camera that was last asked for."""

    def __init__(self, parameters: CameraParameters) -> None:
        self._parameters = parameters
        path = parameters.calibration
        self._file = load_calibration(path) if path else Calibration()
        self._info: CameraInfo | None = None
        self._tree = TransformTree()
        self._cached: tuple[tuple[int, int, str], Camera] | None = None
        self.warnings: tuple[str, ...] = ()

    def update(self, record: CameraInfo | StaticTransforms) -> None:
        if isinstance(record, StaticTransforms):
            changed = self._tree.add(record.transforms)
        else:
            info = replace(record, stamp_ns=0)
            changed, self._info = info != self._info, info
        if changed:
            self._cached = None

    def camera(self, width: int, height: int, frame_id: str = "camera") -> Camera:
        """The camera for pictures of this size: the same object until something changes."""
        key = (width, height, frame_id)
        if self._cached is None or self._cached[0] != key:
            self._cached = key, self._build(width, height, frame_id)
        return self._cached[1]

    def _build(self, width: int, height: int, frame_id: str) -> Camera:
        if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
            raise InputError(f"the image size {width}x{height} is not within 1 to {MAX_SIDE}")
        lens, lens_warning = self._lens(width, height)
        mount, mount_warning = self._mount(frame_id)
        self.warnings = tuple(filter(None, (lens_warning, mount_warning)))
        return Camera(
            lens or Lens.from_field_of_view(width, height, self._parameters.field_of_view),
            mount or DEFAULT_MOUNT,
            calibrated=lens is not None,
            mounted=mount is not None,
        )

    def _lens(self, width: int, height: int) -> tuple[Lens | None, str]:
        assumption = f"assuming a horizontal field of view of {self._parameters.field_of_view:g}°"
        info = self._intrinsics()
        if info is None or not is_calibrated(info):
            cause = "no calibration" if info is None else "camera_info is not calibrated"
            return None, f"{cause}: {assumption}; positions are approximate"
        try:
            return fit_to_image(lens_of(info, self._parameters.rectified), width, height)
        except InputError as error:
            return None, f"camera_info: {error}: {assumption}"

    def _intrinsics(self) -> CameraInfo | None:
        saved, live = self._file.info, self._info
        if saved is None or live is None:
            return saved or live
        # Binning and ROI are the driver's present mode, which a calibration does not record.
        same_sensor = (live.width, live.height) == (saved.width, saved.height)
        if not same_sensor or any(saved.roi) or max(saved.binning) > 1:
            return saved
        merged = replace(saved, binning=live.binning, roi=live.roi)
        try:
            lens_of(merged, self._parameters.rectified)
        except InputError:
            return saved
        return merged

    def _mount(self, frame_id: str) -> tuple[Mount | None, str]:
        if self._file.mount:
            return self._file.mount, ""
        base = self._parameters.base_frame
        frames = [frame_id, self._info.frame_id] if self._info else [frame_id]
        # An image stamped with the car's own frame says nothing about the mount.
        mounts = (self._tree.mount(base, frame) for frame in frames if frame.lstrip("/") != base)
        mount = next(filter(None, mounts), None)
        if mount and mount.rotation[0, 0] >= _MIN_FORWARD:
            return mount, ""
        if mount:
            cause = f"by /tf_static, '{frame_id}' does not look ahead"
        else:
            cause = f"no mount in the calibration, and no /tf_static from '{base}' to '{frame_id}'"
        return None, f"{cause}: assuming a level camera {DEFAULT_MOUNT.xyz[2]:g} m above the road"
