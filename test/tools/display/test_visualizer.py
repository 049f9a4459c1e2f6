import math
from dataclasses import replace

import numpy as np
import pytest
import yaml

from support.sample_records import RECORDS, STAMP, TRACK
from tsr_common.message_fields import message_fields
from tsr_common.records import NANOSECONDS, Frame, LaneAssignment
from tsr_common.resources import share_folder
from tsr_common.topics import TOPICS
from tsr_tools.visualizer.parameters import VisualizerParameters
from tsr_tools.visualizer.stage import VisualizerStage

RESULTS = ("detections", "lane_assignments", "speed_limit", "traffic_light")


@pytest.fixture
def stage():
    return VisualizerStage(VisualizerParameters())


def show(stage, stamp=STAMP, topics=RESULTS, size=(120, 160), **records):
    stage.handle("image", Frame(stamp, np.full((*size, 3), 90, np.uint8)))
    outputs = []
    for topic in topics:
        outputs += stage.handle(topic, replace((RECORDS | records)[topic], stamp_ns=stamp))
    return dict(outputs)


def test_markers_show_the_track_its_lanes_and_the_limit(stage):
    markers = {marker.namespace: marker for marker in show(stage)["markers"].markers}
    assert markers["tracks"].position == TRACK.position
    assert markers["labels"].text.startswith("274-80")
    assert len(markers["assignments"].points) == 4
    assert markers["speed_limit"].text == "Sued"
    assert {"lanes", "traffic_light"} <= markers.keys()


def test_markers_show_traffic_boards_and_the_extra_sensors(stage):
    topics = ("road_users", "direction_signs", "ranges", "visual_motion", *RESULTS)
    markers = {each.namespace: each for each in show(stage, topics=topics)["markers"].markers}
    assert markers["road_users"].position[:2] == (22.1, 0.25)
    assert markers["lead"].text == "lead 16 m"
    assert markers["direction_signs"].text == "5\nKoeln (left)"
    assert "nearest 22.5 m" in markers["sensors"].text
    assert "yaw +7.2 deg/s" in markers["sensors"].text


def test_markers_are_unique_and_finite_as_rviz_demands(stage):
    lost = LaneAssignment(replace(TRACK, id=8, position=(math.nan, 0, 0)), "right")
    scene = RECORDS["lane_assignments"]
    scene = replace(scene, assignments=(*scene.assignments, lost))
    markers = message_fields("markers", show(stage, lane_assignments=scene)["markers"])["markers"]
    names = [(marker.get("ns", ""), marker.get("id", 0)) for marker in markers]
    assert len(set(names)) == len(names)
    assert ": nan" not in repr(markers)


@pytest.mark.parametrize("size", [(120, 160), (1, 1), (2000, 3000)])
def test_the_image_is_annotated_at_any_size(stage, size):
    picture = show(stage, size=size)["image_annotated"]
    assert picture.stamp_ns == STAMP
    assert picture.image.shape[1] == min(size[1], 1280)
    assert (picture.image != 90).any()


def test_no_image_is_drawn_without_a_subscriber(stage):
    stage.unwatched = frozenset({"image_annotated"})
    assert show(stage).keys() == {"markers"}


def test_a_dead_stage_is_neither_awaited_nor_shown(stage):
    show(stage)
    markers = show(stage, STAMP + 2 * NANOSECONDS, RESULTS[:3])["markers"].markers
    assert "traffic_light" not in {marker.namespace for marker in markers}


def test_the_rviz_layout_matches_the_nodes(stage):
    manager = yaml.safe_load((share_folder() / "config/tsr.rviz").read_text())[
        "Visualization Manager"
    ]
    header = message_fields("markers", show(stage)["markers"])["markers"][1]["header"]
    assert manager["Global Options"]["Fixed Frame"] == header["frame_id"]
    shown = {d["Topic"]["Value"]: d for d in manager["Displays"] if "Topic" in d}
    assert shown.keys() == set(stage.outputs)
    for name, display in shown.items():
        assert (
            display["Class"] == "rviz_default_plugins/" + TOPICS[name].message_type.split("/")[-1]
        )
        qos = display["Topic"]["Reliability Policy"], display["Topic"]["Durability Policy"]
        assert (TOPICS[name].delivery, qos) == ("reliable", ("Reliable", "Volatile"))
