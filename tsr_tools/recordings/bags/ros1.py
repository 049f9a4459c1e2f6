"""ROS 1 bags, read from the front so that a missing index loses nothing."""

import struct
from collections.abc import Iterator

from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS
from tsr_tools.recordings.bags import ROS1_MARK
from tsr_tools.recordings.bags.storage import Channel, Chunk, ChunkedStorage, type_name

_MESSAGE, _BAG_HEADER, _INDEX, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x04", b"\x05", b"\x07"

Fields = dict[str, bytes]


class Ros1Storage(ChunkedStorage):
    def read(self, chunk: int, offset: int) -> bytes:
        _, start, length = self._record(chunk, offset)
        return self.bytes_at(chunk, start, length)

    def _record(self, chunk: int, offset: int) -> tuple[Fields, int, int]:
        """A record's header fields, and the offset and length of its data."""
        size = _number(self.bytes_at(chunk, offset, 4))
        header = self.bytes_at(chunk, offset + 4, size + 4)
        return _fields(header[:-4]), offset + size + 8, _number(header[-4:])

    def _walk(self, chunk: int, offset: int) -> Iterator[tuple[int, Fields, int, int]]:
        while offset < self.chunks[chunk].size:
            fields, start, length = self._record(chunk, offset)
            yield offset, fields, start, length
            offset = start + length

    def _index_file(self) -> None:
        closed = False
        for offset, fields, start, length in self._walk(0, len(ROS1_MARK)):
            if fields["op"] == _INDEX:
                channel = _number(fields["conn"])
                rows = struct.iter_unpack("<III", self.bytes_at(0, start, length))
                self._listed += [(at, channel, s * NANOSECONDS + ns) for s, ns, at in rows]
                continue
            self._finish_chunk()
            if fields["op"] == _BAG_HEADER:
                closed = 0 < _number(fields["index_pos"]) <= self.size
                if fields.get("encryptor", b"rosbag/NoEncryptor") != b"rosbag/NoEncryptor":
                    raise InputError("it is encrypted")
            elif fields["op"] == _CHUNK:
                # An unfinished chunk has the length 0, so its records are met at this level.
                compression = fields["compression"].decode().replace("none", "")
                self.chunks.append(Chunk(start, length, _number(fields["size"]), compression))
                self._chunk_open = True
            else:
                self._note(0, offset, fields, start, length)
        if not closed:
            raise InputError("it has no index")

    def _note_chunk(self, chunk: int, messages: bool) -> None:
        for offset, fields, start, length in self._walk(chunk, 0):
            if messages or fields["op"] != _MESSAGE:
                self._note(chunk, offset, fields, start, length)

    def _note(self, chunk: int, offset: int, fields: Fields, start: int, length: int) -> None:
        if fields["op"] == _MESSAGE:
            self.bytes_at(chunk, start + length - 1, 1)  # is it whole?
            seconds, nanoseconds = struct.unpack("<II", fields["time"])
            self.add(_number(fields["conn"]), seconds * NANOSECONDS + nanoseconds, chunk, offset)
        elif fields["op"] == _CONNECTION:
            details = _fields(self.bytes_at(chunk, start, length))
            self.channels[_number(fields["conn"])] = Channel(
                fields["topic"].decode(),
                type_name(details["type"].decode()),
                "ros1",
                details["message_definition"].decode(errors="replace"),
            )


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _fields(data: bytes) -> Fields:
    fields, at = {}, 0
    while at < len(data):
        end = at + 4 + _number(data[at : at + 4])
        name, _, value = data[at + 4 : end].partition(b"=")
        fields[name.decode()] = value
        at = end
    return fields
