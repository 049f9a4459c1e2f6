"""Any ROS image encoding or image file as 8-bit BGR."""

import functools
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import cv2
import numpy as np

from tsr_common.errors import InputError
from tsr_common.image_limits import check_encoded, check_size
from tsr_common.text_files import suggestion

IMAGE_SUFFIXES = frozenset(
    (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp", ".ppm", ".pgm", ".pnm")
)
MAX_FILE_BYTES = 2**30

# Channels and conversion. OpenCV names a Bayer pattern by its second row, ROS by its first.
_LAYOUTS: dict[str, tuple[int, int | None]] = {
    "bgr": (3, None),
    "rgb": (3, cv2.COLOR_RGB2BGR),
    "bgra": (4, cv2.COLOR_BGRA2BGR),
    "rgba": (4, cv2.COLOR_RGBA2BGR),
    "mono": (1, cv2.COLOR_GRAY2BGR),
    "bayer_rggb": (1, cv2.COLOR_BayerBG2BGR),
    "bayer_bggr": (1, cv2.COLOR_BayerRG2BGR),
    "bayer_gbrg": (1, cv2.COLOR_BayerGR2BGR),
    "bayer_grbg": (1, cv2.COLOR_BayerGB2BGR),
}
_PACKED_YUV = {"uyvy": cv2.COLOR_YUV2BGR_UYVY, "yuyv": cv2.COLOR_YUV2BGR_YUY2}
_PLANAR_YUV = {"nv21": cv2.COLOR_YUV2BGR_NV21, "nv12": cv2.COLOR_YUV2BGR_NV12}
# The OpenCV types state no channel order, so they get OpenCV's own.
_ALIASES = {"yuv422": "uyvy", "yuv422_yuy2": "yuyv"} | {
    f"{bits}uc{channels}": f"{layout}{bits}"
    for bits in (8, 16)
    for channels, layout in ((1, "mono"), (3, "bgr"), (4, "bgra"))
}
ENCODINGS = (
    *(f"{layout}{bits}" for layout in _LAYOUTS for bits in (8, 16)),
    *_PACKED_YUV,
    *_PLANAR_YUV,
    "nv24",
    *_ALIASES,
)

# BT.601 with limited range, as OpenCV reads the other YUV encodings.
_YUV_GAINS = np.array([[1.164, 2.018, 0.0], [1.164, -0.391, -0.813], [1.164, 0.0, 1.596]])
_YUV_TO_BGR = np.column_stack([_YUV_GAINS, -_YUV_GAINS @ (16, 128, 128)])
_TRANSPORT_FORMAT = re.compile(r"\s*(\w+)\s*;\s*(\w+) compressed\s*(\w*)")


def decode_raw(
    data: Any, width: int, height: int, encoding: str, step: int = 0, big_endian: bool = False
) -> np.ndarray:
    """The pixels of a sensor_msgs/Image. The result may share memory with `data`."""
    check_size(width, height)
    name = encoding.strip().lower()
    if name not in ENCODINGS:
        raise InputError(f"unknown image encoding '{encoding}'{suggestion(name, ENCODINGS)}")
    name = _ALIASES.get(name, name)
    buffer = _as_bytes(data)
    if name in _PACKED_YUV:
        _check_even(name, width)
        pairs = _rows(buffer, height, 2 * width, step).reshape(height, width, 2)
        return cv2.cvtColor(pairs, _PACKED_YUV[name])
    if name in _PLANAR_YUV:
        return _from_planar(buffer, width, height, name, step)
    if name == "nv24":
        return _from_nv24(buffer, width, height, step)
    layout, depth = (name[:-2], 2) if name.endswith("16") else (name[:-1], 1)
    pixels = _rows(buffer, height, width * _LAYOUTS[layout][0] * depth, step)
    if depth == 2:
        pixels = pixels.view(">u2" if big_endian else "<u2").astype(np.uint16, copy=False)
    return _to_bgr(pixels.reshape(height, width, -1), layout)


def decode_compressed(data: Any, format: str = "") -> np.ndarray:
    """The pixels of a sensor_msgs/CompressedImage."""
    text = format.lower()
    if "compresseddepth" in text:
        raise InputError(f"'{format}' is a depth image, not a camera picture")
    if re.search(r"h\.?26[45]|hevc|av1|vp[89]|theora", text):
        raise InputError(f"'{format}' is a video stream; republish it as raw, JPEG or PNG images")
    pixels = _decode(_as_bytes(data), cv2.IMREAD_IGNORE_ORIENTATION)
    stored = ""
    if match := _TRANSPORT_FORMAT.match(text):
        original, codec, stored = match.groups()
        # Without a stated order the picture went in unconverted, but colour JPEG is always BGR.
        if not stored and (codec != "jpeg" or pixels.ndim == 2):
            stored = original
    layout = stored.rstrip("0123456789")
    if pixels.ndim == 2:
        return _to_bgr(pixels, layout if layout in _LAYOUTS and "bayer" in layout else "mono")
    return _to_bgr(pixels, "rgb" if layout.startswith("rgb") else "bgr")


def read_image(path: Path | str) -> np.ndarray:
    """An image file, turned upright as its EXIF orientation asks."""
    try:
        with Path(path).open("rb") as file:
            if Path(path).stat().st_size > MAX_FILE_BYTES:
                raise InputError(f"larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
            pixels = _decode(_as_bytes(file.read()))
        return _to_bgr(pixels, "mono" if pixels.ndim == 2 else "bgr")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _as_bytes(data: Any) -> np.ndarray:
    return np.frombuffer(bytes(data) if isinstance(data, list) else data, np.uint8)


def _decode(buffer: np.ndarray, flags: int = 0) -> np.ndarray:
    check_encoded(buffer.data)
    try:
        pixels = cv2.imdecode(buffer, flags | cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise InputError("the image is corrupt, cut off or of a kind that OpenCV cannot decode")
    if pixels.dtype not in (np.uint8, np.uint16):
        raise InputError(f"the image holds {pixels.dtype} values, not 8 or 16 bits a channel")
    return pixels


def _rows(buffer: np.ndarray, count: int, length: int, step: int) -> np.ndarray:
    """`count` rows of `length` bytes that start `step` apart, without their padding."""
    if step < length and len(buffer) == count * length:
        step = length  # a step of zero, or one counted in pixels
    if step < length:
        raise InputError(f"the image's step is {step} bytes, but a row needs {length}")
    if len(buffer) < (count - 1) * step + length:
        raise InputError(f"the image is cut off: {len(buffer)} of {count * step} bytes")
    return np.ascontiguousarray(np.ndarray((count, length), np.uint8, buffer, strides=(step, 1)))


def _check_even(encoding: str, *sides: int) -> None:
    if any(side % 2 for side in sides):
        raise InputError(f"a {encoding} image cannot have an odd size")


def _from_planar(buffer: np.ndarray, width: int, height: int, name: str, step: int) -> np.ndarray:
    # Drivers keep "step × height bytes" true by counting the colour plane into one or the other.
    if len(buffer) == step * height:
        if 2 * step >= 3 * width:
            step = step * 2 // 3
        elif height % 3 == 0:
            height = height * 2 // 3
    _check_even(name, width, height)
    return cv2.cvtColor(_rows(buffer, height * 3 // 2, width, step), _PLANAR_YUV[name])


def _from_nv24(buffer: np.ndarray, width: int, height: int, step: int) -> np.ndarray:
    if len(buffer) < 3 * step * height or step < width:
        step = max(width, step // 3)
    luma = _rows(buffer, height, width, step)
    chroma = _rows(buffer[step * height :], height, 2 * width, 2 * step)
    return cv2.transform(np.dstack([luma, chroma.reshape(height, width, 2)]), _YUV_TO_BGR)


def _to_bgr(pixels: np.ndarray, layout: str) -> np.ndarray:
    channels, conversion = _LAYOUTS[layout]
    if pixels.dtype == np.uint16:
        pixels = _to_8_bits(pixels, pixels[..., :3] if channels == 4 else pixels)
    if conversion is None:
        return pixels
    if bridge := _cv_bridge():
        return _through_bridge(bridge, pixels, f"{layout}8")
    return cv2.cvtColor(pixels, conversion)


def _to_8_bits(pixels: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Sensors put 10, 12 or 14 bits into 16 without saying so; the brightest value tells."""
    used = int(colours.max()).bit_length()
    bits = max(8, used + used % 2)
    return cv2.convertScaleAbs(pixels, alpha=255 / (2**bits - 1))


def _through_bridge(bridge: Any, pixels: np.ndarray, encoding: str) -> np.ndarray:
    height, width = pixels.shape[:2]
    data = pixels.reshape(-1).data
    message = SimpleNamespace(
        height=height,
        width=width,
        encoding=encoding,
        is_bigendian=0,
        step=len(data) // height,
        data=data,
    )
    return bridge.imgmsg_to_cv2(message, "bgr8")


@functools.cache
def _cv_bridge() -> Any:
    """ROS's converter where it works, else None. Both ways give the same pixels."""
    # The packaged builds import under numpy 2, then crash the process on first use.
    if not np.__version__.startswith("1."):
        return None
    try:
        from cv_bridge import CvBridge

        bridge = CvBridge()
        _through_bridge(bridge, np.zeros((2, 2, 3), np.uint8), "rgb8")
    except Exception:  # absent, or PyPI's partial copy, which fails in several ways
        return None
    return bridge
