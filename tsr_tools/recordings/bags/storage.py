"""One file of a bag: an index of its messages, and access to each by its place."""

import bz2
import struct
import sys
import zlib
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame
import numpy as np

from tsr_common.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_BLOCK_BYTES = 2**30  # of one message or chunk
_CACHE_BYTES = 16 * 2**20
_CACHE_CHUNKS = 8

ENTRY = np.dtype([("channel", "<u4"), ("time", "<i8"), ("chunk", "<u4"), ("offset", "<i8")])
_PACK_ENTRY = struct.Struct("<IqIq").pack
_DECOMPRESSORS: dict[str, Any] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}
# What parsing damaged bytes can raise. InputError and UnicodeError are ValueErrors.
DAMAGE = (ValueError, KeyError, OverflowError, struct.error)


@dataclass(frozen=True)
class Channel:
    topic: str
    type: str  # as package/msg/Name
    encoding: str  # cdr or ros1 can be read
    definition: str = ""  # in ROS 1 bags only


class Storage:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.channels: dict[int, Channel] = {}
        self.damage = ""  # why a part of the file cannot be read
        self._entries = bytearray()

    def add(self, channel: int, time_ns: int, chunk: int, offset: int) -> None:
        self._entries += _PACK_ENTRY(channel, time_ns, chunk, offset)

    def take_entries(self) -> np.ndarray:
        """The messages in the order they were written."""
        entries, self._entries = self._entries, bytearray()
        return np.frombuffer(entries, ENTRY)

    def read(self, chunk: int, offset: int) -> bytes:
        """A message's serialised bytes. Opens the file again if it was closed."""
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class Chunk:
    start: int
    stored_size: int
    size: int
    compression: str = ""
    crc: int = 0


class ChunkedStorage(Storage):
    """MCAP and ROS 1 files: records, most of them inside chunks. Chunk 0 is the file itself."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.size = path.stat().st_size
        self.chunks = [Chunk(0, self.size, self.size)]
        self._file: BinaryIO | None = None
        self._cache: OrderedDict[int, bytes] = OrderedDict()
        self._listed: list[tuple[int, int, int]] = []  # the last chunk's offsets, channels, times
        self._chunk_open = False
        try:
            self._index_file()
        except DAMAGE as error:
            self.damage = f"cut off or damaged ({error})"
            self._listed.clear()  # the last chunk's index may be incomplete
        self._finish_chunk()

    def _index_file(self) -> None:
        raise NotImplementedError

    def _note_chunk(self, chunk: int, messages: bool) -> None:
        """Take the channels that a chunk declares and, if asked, its messages."""
        raise NotImplementedError

    def _finish_chunk(self) -> None:
        """Take the index that followed the chunk; look inside only for what it does not tell."""
        listed, self._listed = sorted(self._listed), []
        if not self._chunk_open:
            return
        self._chunk_open, chunk = False, len(self.chunks) - 1
        for offset, channel, time_ns in listed:
            self.add(channel, time_ns, chunk, offset)
        if listed and chunk > 1 and all(channel in self.channels for _, channel, _ in listed):
            return
        try:
            self._note_chunk(chunk, messages=not listed)
        except DAMAGE as error:
            self.damage = self.damage or f"damaged ({error})"

    def bytes_at(self, chunk: int, offset: int, count: int) -> bytes:
        place = self.chunks[chunk]
        if not 0 <= offset <= offset + count <= place.size:
            raise InputError("a record is cut off")
        if place.compression:
            data = self._unpacked(chunk)[offset : offset + count]
        else:
            data = self._from_file(place.start + offset, count)
        if len(data) < count:
            raise InputError("a record is cut off")
        return data

    def close(self) -> None:
        self._cache.clear()
        if self._file is not None:
            self._file.close()
            self._file = None

    def _from_file(self, start: int, count: int) -> bytes:
        if count > MAX_BLOCK_BYTES:
            raise InputError(f"a record is larger than the limit of {MAX_BLOCK_BYTES >> 20} MiB")
        if self._file is None:
            self._file = self.path.open("rb")
        self._file.seek(start)
        return self._file.read(count)

    def _unpacked(self, chunk: int) -> bytes:
        if chunk not in self._cache:
            while len(self._cache) > 2 and (
                len(self._cache) > _CACHE_CHUNKS
                or sum(map(len, self._cache.values())) > _CACHE_BYTES
            ):
                self._cache.popitem(last=False)
            place = self.chunks[chunk]
            stored = self._from_file(place.start, min(place.stored_size, self.size - place.start))
            data = decompress(stored, place.compression, place.size)
            if place.crc and len(data) == place.size and zlib.crc32(data) != place.crc:
                raise InputError("a chunk fails its checksum")
            self._cache[chunk] = data
        self._cache.move_to_end(chunk)
        return self._cache[chunk]


def decompress(data: bytes, compression: str, size: int = MAX_BLOCK_BYTES) -> bytes:
    """At most `size` bytes. Of data that is cut off, as much as it holds."""
    if compression not in _DECOMPRESSORS:
        raise InputError(f"the compression '{compression[:20]}' is not supported")
    if size > MAX_BLOCK_BYTES:
        raise InputError(f"a chunk is larger than the limit of {MAX_BLOCK_BYTES >> 20} MiB")
    try:
        return _DECOMPRESSORS[compression]().decompress(data, max_length=size)
    except (zstd.ZstdError, RuntimeError, OSError) as error:
        raise InputError(f"{compression} data is corrupt") from error


def unpack_file(source: Path, target: Path) -> bool:
    """Undo zstd compression of a whole file. False if only a part could be had."""
    with zstd.open(source) as packed, target.open("wb") as plain:
        try:
            while block := packed.read1(2**17):
                plain.write(block)
        except (EOFError, zstd.ZstdError):
            return False
    return True


def type_name(name: str) -> str:
    """ROS 1 and early ROS 2 leave out the 'msg'."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name
