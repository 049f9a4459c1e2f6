import os
import subprocess
from pathlib import Path

import pytest

from tsr_common.errors import InputError
from tsr_common.resources import share_folder
from tsr_tools.live.launch_file import read_launch_file
from tsr_tools.wiring import GROUPS, STAGE_NAMES, stage_class

pytestmark = pytest.mark.ros


def launched(name="tsr.launch.xml", **arguments):
    return {p.name: p for p in read_launch_file(share_folder() / "launch" / name, arguments)}


def test_every_stage_has_an_installed_executable():
    processes = launched(estimate_lanes=True, publish_mount=True)
    nodes = [node for name in processes for node in GROUPS.get(name, (name,))]
    assert sorted(nodes) == sorted((*STAGE_NAMES, "mount_publisher"))
    folder = Path(processes["detector"].command[0]).parent
    assert all(os.access(folder / name, os.X_OK) for name in STAGE_NAMES)
    for process in processes.values():
        assert os.access(process.command[0], os.X_OK)
        assert Path(process.environment["FASTRTPS_DEFAULT_PROFILES_FILE"]).is_file()


def test_every_sensor_topic_can_be_remapped():
    stages = [stage_class(name) for name in STAGE_NAMES]
    inputs = (
        {t for s in stages for t in s.inputs}
        - {t for s in stages for t in s.outputs}
        - {"tf_static"}
    )
    command = launched(**{topic.replace("/", "_"): f"/x/{topic}" for topic in inputs})[
        "detector"
    ].command
    assert {f"{topic}:=/x/{topic}" for topic in (*inputs, "image/compressed")} <= set(command)


def test_replay_uses_simulated_time_and_plays_no_old_outputs():
    processes = launched(
        "replay.launch.xml", bag="/my bags/a", image="/front/image_raw", record=True
    )
    assert "use_sim_time:=true" in processes["tracker"].command
    played, recorded = processes["ros2 bag play"].command, processes["ros2 bag record"].command
    assert {"/my bags/a", "--clock", "/front/image_raw", "/fix", "/tf_static"} <= set(played)
    outputs = {f"/{topic}" for name in STAGE_NAMES for topic in stage_class(name).outputs}
    assert not outputs & set(played)
    assert outputs - set(recorded) == {"/image_annotated"}


def test_a_misspelt_launch_argument_is_refused():
    with pytest.raises(InputError, match="no such argument: mapp"):
        launched(mapp="a.osm")


@pytest.mark.parametrize(
    ("node", "arguments", "extra", "cause"),
    [
        ("map_matcher", {"map": "nowhere.osm"}, [], "nowhere.osm"),
        ("tracker", {"calibration": "nowhere.yaml"}, [], "nowhere.yaml"),
        ("visualizer", {"config": "nowhere.yaml"}, [], "nowhere.yaml"),
        ("speed_limit", {"vehicle": "boat"}, [], "vehicle is 'boat'"),
        ("detector", {}, ["-p", "min_scor:=0.5"], "did you mean 'min_score'"),
    ],
)
def test_a_node_names_its_bad_input_and_ends(node, arguments, extra, cause):
    command = launched(**arguments)[node].command + extra
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
