"""Records to and from their namesakes in `tsr_msgs`, field by field."""

import dataclasses
import math
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS, Stamped, Vector3

Record = TypeVar("Record")
Fields = dict[str, Any]
Converter = Callable[[Any], Any]

MAX_ARRAY_LENGTH = 10_000
# These travel in the header.
_HEADER_FIELDS = ("stamp_ns", "camera_frame")


def header_fields(stamp_ns: int, frame_id: str) -> Fields:
    seconds, nanoseconds = divmod(stamp_ns, NANOSECONDS)
    return {"stamp": {"sec": seconds, "nanosec": nanoseconds}, "frame_id": frame_id}


def vector_fields(vector: Vector3) -> Fields:
    return {"x": float(vector[0]), "y": float(vector[1]), "z": float(vector[2])}


def record_fields(record: Any, frame_id: str = "") -> Fields:
    """The message's fields as nested dicts and lists of plain Python values."""
    fields = {name: encode(getattr(record, name)) for name, encode, _ in _plan(record.__class__)}
    if isinstance(record, Stamped):
        fields["header"] = header_fields(record.stamp_ns, getattr(record, "camera_frame", frame_id))
    return fields


def to_record(message: Any, record_type: type[Record]) -> Record:
    """The record for a message of rclpy or rosbags. Fields that an older message lacks default."""
    values = {
        name: decode(getattr(message, name))
        for name, _, decode in _plan(record_type)  # type: ignore[arg-type]
        if hasattr(message, name)
    }
    if issubclass(record_type, Stamped):
        stamp = message.header.stamp
        values["stamp_ns"] = int(stamp.sec) * NANOSECONDS + int(stamp.nanosec)
        if hasattr(record_type, "camera_frame"):
            values["camera_frame"] = message.header.frame_id
    return record_type(**values)


@cache
def _plan(record_type: type) -> tuple[tuple[str, Converter, Converter], ...]:
    hints = typing.get_type_hints(record_type)
    names = (field.name for field in dataclasses.fields(record_type))
    return tuple((name, *_converters(hints[name])) for name in names if name not in _HEADER_FIELDS)


def _converters(hint: Any) -> tuple[Converter, Converter]:
    """Encoder and decoder. Both cast, since rclpy sends a numpy number or an int as garbage."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hint == Vector3:
        return vector_fields, lambda point: (float(point.x), float(point.y), float(point.z))
    if origin is typing.Literal:
        return str, str
    if origin in (types.UnionType, typing.Union):
        return _optional_converters(arguments[0])
    if origin is tuple:
        return _array_converters(*_converters(arguments[0]))
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return record_fields, lambda message: to_record(message, hint)
    return hint, hint


def _optional_converters(kind: type) -> tuple[Converter, Converter]:
    if kind is int:
        return (
            lambda value: -1 if value is None else int(value),
            lambda value: None if value == -1 else int(value),
        )
    if kind is float:
        return (
            lambda value: math.nan if value is None else float(value),
            lambda value: None if math.isnan(value) else float(value),
        )
    raise TypeError(f"a message cannot hold an optional {kind}")


def _array_converters(encode: Converter, decode: Converter) -> tuple[Converter, Converter]:
    def decode_all(items: Any) -> tuple[Any, ...]:
        if len(items) > MAX_ARRAY_LENGTH:
            raise InputError(f"{len(items)} entries, more than the limit of {MAX_ARRAY_LENGTH}")
        return tuple(map(decode, items))

    return lambda items: list(map(encode, items)), decode_all
