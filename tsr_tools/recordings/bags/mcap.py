"""MCAP files, read from the front so that a missing summary loses nothing."""

import struct
from collections.abc import Iterator
from pathlib import Path

from tsr_common.errors import InputError
from tsr_tools.recordings.bags import MCAP_MARK
from tsr_tools.recordings.bags.storage import Channel, Chunk, ChunkedStorage, type_name

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX = range(2, 8)
_RECORD = struct.Struct("<BQ")  # opcode and length
_MESSAGE_HEAD = struct.Struct("<H4xq8x")  # channel and receive time


class McapStorage(ChunkedStorage):
    def __init__(self, path: Path) -> None:
        self._schemas: dict[int, tuple[str, str]] = {}
        super().__init__(path)

    def read(self, chunk: int, offset: int) -> bytes:
        opcode, length = _RECORD.unpack(self.bytes_at(chunk, offset, _RECORD.size))
        if opcode != _MESSAGE:
            raise InputError("the bag is damaged here")
        start = offset + _RECORD.size + _MESSAGE_HEAD.size
        return self.bytes_at(chunk, start, length - _MESSAGE_HEAD.size)

    def _walk(self, chunk: int, offset: int) -> Iterator[tuple[int, int, int]]:
        """Each record's opcode, and the offset and length of its content."""
        while offset < self.chunks[chunk].size:
            opcode, length = _RECORD.unpack(self.bytes_at(chunk, offset, _RECORD.size))
            if opcode == 0:
                raise InputError("zeros in place of a record")
            yield opcode, offset + _RECORD.size, length
            offset += _RECORD.size + length

    def _index_file(self) -> None:
        for opcode, start, length in self._walk(0, len(MCAP_MARK)):
            if opcode == _MESSAGE_INDEX:
                data = self.bytes_at(0, start, length)
                channel, size = struct.unpack_from("<HI", data)
                pairs = struct.iter_unpack("<qq", data[6 : 6 + size])
                self._listed += [(offset, channel, time_ns) for time_ns, offset in pairs]
                continue
            self._finish_chunk()
            if opcode == _FOOTER:
                return
            if opcode == _CHUNK:
                self._begin_chunk(start)
            else:
                self._note(0, opcode, start, length)
        raise InputError("it has no end mark")

    def _begin_chunk(self, start: int) -> None:
        size, crc, name_length = struct.unpack("<16xQII", self.bytes_at(0, start, 32))
        rest = self.bytes_at(0, start + 32, name_length + 8)
        stored_size = int.from_bytes(rest[-8:], "little")
        self.chunks.append(
            Chunk(start + 32 + len(rest), stored_size, size, rest[:-8].decode(), crc)
        )
        self._chunk_open = True

    def _note_chunk(self, chunk: int, messages: bool) -> None:
        for opcode, start, length in self._walk(chunk, 0):
            if messages or opcode != _MESSAGE:
                self._note(chunk, opcode, start, length)

    def _note(self, chunk: int, opcode: int, start: int, length: int) -> None:
        if opcode == _MESSAGE:
            channel, time_ns = _MESSAGE_HEAD.unpack(self.bytes_at(chunk, start, _MESSAGE_HEAD.size))
            self.bytes_at(chunk, start + length - 1, 1)  # is it whole?
            self.add(channel, time_ns, chunk, start - _RECORD.size)
        elif opcode == _SCHEMA:
            data = self.bytes_at(chunk, start, length)
            name, _, definition = _strings(data, 2, 3)
            self._schemas[int.from_bytes(data[:2], "little")] = type_name(name), definition
        elif opcode == _CHANNEL:
            data = self.bytes_at(chunk, start, length)
            channel, schema = struct.unpack_from("<HH", data)
            topic, encoding = _strings(data, 4, 2)
            name, definition = self._schemas.get(schema, ("unknown type", ""))
            self.channels[channel] = Channel(
                topic, name, encoding, definition * (encoding == "ros1")
            )


def _strings(data: bytes, at: int, count: int) -> list[str]:
    strings = []
    for _ in range(count):
        (length,) = struct.unpack_from("<I", data, at)
        strings.append(data[at + 4 : at + 4 + length].decode(errors="replace"))
        at += 4 + length
    return strings
