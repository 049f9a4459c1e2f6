import pickle

import pytest

from support.made_bags import drive, image, message, write_bag
from support.made_recordings import Read
from tsr_common.errors import InputError
from tsr_common.records import SpeedLimit
from tsr_tools.recordings import AmbiguousTopicError
from tsr_tools.recordings.topic_choice import COMPRESSED, TYPES, choose_topics


def choose(names, **named):
    def type_of(name):
        if name.endswith("compressed"):
            return COMPRESSED
        return next(TYPES[ours][0] for ours in reversed(TYPES) if ours in name)

    return choose_topics("bag", {name: type_of(name) for name in names.split()}, named)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("/image /rear/image", "/image"),
        ("/image/compressed /rear/image", "/image/compressed"),
        ("/cam/image_raw /cam/image_raw/compressed", "/cam/image_raw"),
        ("/cam/image_rect_color /cam/image_mono /cam/image_color", "/cam/image_color"),
        ("/cam/image_raw/compressed /image_annotated", "/cam/image_raw/compressed"),
        ("/d435/color/image_raw /d435/depth/image_rect_raw", "/d435/color/image_raw"),
        ("/zed/left/image_raw /zed/right/image_raw", "/zed/left/image_raw"),
        ("/car/image /car/right/image", "/car/image"),
        ("/right/image", "/right/image"),
    ],
)
def test_the_camera_is_found(names, expected):
    assert choose(names)["image"] == expected


def test_each_camera_gets_its_own_calibration():
    pair = "/s/left/image /s/left/camera_info /s/right/image /s/right/camera_info"
    assert list(choose(pair).values()) == pair.split()
    two = "/front/image /rear/image/compressed /rear/camera_info"
    assert choose(two, image="rear/image")["camera_info"] == "/rear/camera_info"
    assert "camera_info" not in choose(two, image="/front/image")
    assert choose("/cam/image /camera_info")["camera_info"] == "/camera_info"


def test_odometry_is_preferred_and_a_command_is_no_measurement():
    assert list(choose("/odom /a/twist /b/twist")) == ["odom"]
    assert list(choose("/odom /a/twist", twist="/a/twist")) == ["twist"]
    assert choose("/cmd_twist") == {}


def test_several_that_fit_raise_a_question_that_crosses_processes():
    with pytest.raises(AmbiguousTopicError, match="--topic fix=/a/fix") as question:
        choose("/image /a/fix /b/fix")
    assert pickle.loads(pickle.dumps(question.value)).choices == ("/a/fix", "/b/fix")
    assert choose("/image /a/fix /b/fix", fix="none") == {"image": "/image"}


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        ({"imgae": "/image"}, "did you mean 'image'"),
        ({"image": "/imag"}, "did you mean '/image'"),
        ({"image": "/fix"}, "is a sensor_msgs/msg/NavSatFix"),
    ],
)
def test_a_wrong_choice_is_explained(named, cause):
    with pytest.raises(InputError, match=cause):
        choose("/image /fix", **named)


def test_this_suites_own_outputs_are_left_out(tmp_path):
    old = [image(0, 99, topic="/image_annotated"), message("speed_limit", SpeedLimit(1))]
    read = Read(write_bag(tmp_path / "bag", drive(3) + old))
    assert read.shades == [0, 1, 2] and read["speed_limit"] == []


def test_the_second_camera_is_decoded_only_on_request(tmp_path):
    path = write_bag(tmp_path / "bag", [image(0, 1), image(0, 2, topic="/right/image")])
    assert Read(path).recording.topics == ("image",)
    assert [topic for topic, _ in Read(path, stereo=True).items] == ["right/image", "image"]
