"""A bag's serialised messages as records."""

import functools
from collections.abc import Callable
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tsr_common import standard_messages as standard
from tsr_common.errors import InputError
from tsr_common.records import Exposure, IntendedTurn, LaneArray, Stamped
from tsr_tools.recordings.bags.storage import Channel

_CONVERTERS: dict[str, Callable[[Any], Stamped]] = {
    "Image": standard.frame_from_image,
    "CompressedImage": standard.frame_from_compressed,
    "CameraInfo": standard.camera_info_from,
    "TFMessage": standard.transforms_from,
    "tfMessage": standard.transforms_from,
    "NavSatFix": standard.fix_from,
    "Odometry": standard.twist_from_odometry,
    "TwistWithCovarianceStamped": standard.twist_from_odometry,
    "TwistStamped": standard.twist_from_twist,
}
_OWN_RECORDS = {record.__name__: record for record in (LaneArray, Exposure, IntendedTurn)}


def deserialise(channel: Channel, data: bytes) -> Any:
    try:
        if channel.encoding == "ros1":
            return _ros1_types(channel).deserialize_ros1(data, channel.type)
        return _ros2_types().deserialize_cdr(data, channel.type)
    except Exception as error:  # the generated readers fail in many ways on wrong bytes
        raise InputError(f"not a valid {channel.type}") from error


def decode(channel: Channel, data: bytes) -> Stamped:
    message, name = deserialise(channel, data), channel.type.rpartition("/")[2]
    try:
        if name in _CONVERTERS:
            return _CONVERTERS[name](message)
        from tsr_common.message_records import to_record

        return to_record(message, _OWN_RECORDS[name])
    except AttributeError as error:
        raise InputError(f"the bag defines {channel.type} differently: {error}") from error


@functools.cache
def _ros2_types() -> Any:
    """The inputs' layouts are the same in every ROS 2 release, so a bag need not define them."""
    from tsr_tools.typestore import typestore

    return typestore()


@functools.lru_cache(maxsize=32)
def _ros1_types(channel: Channel) -> Any:
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(channel.definition, channel.type))
    return store
