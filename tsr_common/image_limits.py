"""How large a picture may be, checked before any memory is spent on it."""

import io
import struct
import warnings

from tsr_common.errors import InputError

MAX_SIDE = 16_384
MAX_PIXELS = 128_000_000

JPEG_MARK = b"\xff\xd8"
_PNG_MARK = b"\x89PNG\r\n\x1a\n"
_JPEG_FRAME_HEADERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_LIMIT = f"the limit of {MAX_SIDE} pixels a side and {MAX_PIXELS // 10**6} megapixels"


def check_size(width: int, height: int) -> None:
    if width <= 0 or height <= 0:
        raise InputError(f"the image is empty ({width}x{height})")
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise InputError(f"the image is {width}x{height}, above {_LIMIT}")


def check_encoded(data: memoryview) -> None:
    """Refuse a JPEG, PNG or other image file by what its header says."""
    if not len(data):
        raise InputError("the image is empty (0 bytes)")
    try:
        if data[:2] == JPEG_MARK:
            size = _jpeg_size(data)
        elif data[:8] == _PNG_MARK:
            size = struct.unpack_from(">II", data, 16)
        else:
            size = _size_of_any(data)
    except struct.error as error:
        raise InputError("the image is cut off inside its header") from error
    check_size(*size)


def _jpeg_size(data: memoryview) -> tuple[int, int]:
    at = 2
    while True:
        lead, marker, length = struct.unpack_from(">BBH", data, at)
        if lead != 0xFF or marker in (0x00, 0xFF):  # padding, which decoders skip too
            at += 1
        elif marker in _JPEG_FRAME_HEADERS:
            height, width = struct.unpack_from(">HH", data, at + 5)
            break
        else:
            at += 2 + length
    check_size(width, height)
    # Some OpenCV versions fill a missing lower part with grey and report success.
    if data[-2:] != b"\xff\xd9" and b"\xff\xd9" not in bytes(data[at:]):
        raise InputError("the JPEG image is cut off")
    return width, height


def _size_of_any(data: memoryview) -> tuple[int, int]:
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Image.open(io.BytesIO(data)).size
    except Image.DecompressionBombError as error:
        raise InputError(f"the image is above {_LIMIT}") from error
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError("not a JPEG, PNG, TIFF, WebP, BMP or PPM image") from error
