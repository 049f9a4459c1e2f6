"""The suite's nodes on a private DDS domain of this computer, with a player connected."""

import importlib.util
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tsr_common.resources import share_folder
from tsr_tools.live.launch_file import package_prefix, read_launch_file
from tsr_tools.live.processes import Processes
from tsr_tools.wiring import GROUPS, STAGE_NAMES

if TYPE_CHECKING:
    from tsr_tools.nodes.player import Player

_START_SECONDS = 120.0
RESULT_TOPICS = (
    "detections",
    "tracks",
    "lane_assignments",
    "context",
    "map_match",
    "speed_limit",
    "traffic_light",
    "road_users",
    "direction_signs",
)


def why_no_ros() -> str:
    """Empty if the nodes can run here."""
    if importlib.util.find_spec("rclpy") is None:
        return "ROS 2 is not installed"
    if package_prefix("tsr") is None:
        return "no built tsr workspace is sourced"
    return ""


def stay_on_this_computer() -> Path:
    """Keep DDS away from the network and from a car's own nodes. Returns the profile."""
    profile = share_folder() / "config" / "fastdds_local.xml"
    os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(profile)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(20 + os.getpid() % 80)
    os.environ.pop("ROS_STATIC_PEERS", None)
    return profile


@contextmanager
def live_system(
    logs: Path, listen: Iterable[str] = RESULT_TOPICS, **arguments: object
) -> Iterator[tuple[Processes, "Player"]]:
    """Start tsr.launch.xml with these arguments, and wait until every node reports."""
    from tsr_common.ros.runner import ros_context
    from tsr_tools.nodes.player import Player

    arguments["dds_profile"] = stay_on_this_computer()
    described = read_launch_file(share_folder() / "launch" / "tsr.launch.xml", arguments)
    names = {name for each in described for name in GROUPS.get(each.name, (each.name,))}
    with Processes(described, logs) as processes, ros_context([]):
        player = Player(listen, str(arguments.get("namespace", "")), processes.check)
        try:
            player.await_nodes(names.intersection(STAGE_NAMES), _START_SECONDS)
            yield processes, player
        finally:
            player.destroy_node()
