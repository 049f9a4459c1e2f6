"""The vehicle framer on a real frame that it was not trained on."""

import pytest

from tsr_perception.detection.boxes import iou
from tsr_perception.detection.framer import VEHICLES, Framer
from tsr_perception.detection.recogniser import Candidate
from tsr_perception.detection.second_look import checked_vehicles
from tsr_tools.datasets.gtsdb import CORNERS, box_of
from tsr_tools.datasets.kitti_drives import PackedDrive
from tsr_tools.tables import read_table


@pytest.fixture(scope="module")
def street(shared):
    """The first frame of a drive, and the box of the van in it."""
    folder = shared / "drives/kitti_0926_0005"
    rows = read_table(folder / "tracklets.csv", ("type", *CORNERS))
    with PackedDrive(folder) as drive:
        image = next(record.image for topic, record in drive if topic == "image")
    return image, next(box_of(row) for row in rows if row.text("type") == "Van")


def check(image, *boxes):
    return checked_vehicles(Framer(VEHICLES), image, [Candidate("vehicle", b, 0.5) for b in boxes])


def test_two_poor_boxes_on_a_van_become_one_good_one(street):
    image, van = street
    x1, y1, x2, y2 = van
    third = (x2 - x1) / 3
    poor = [(x1 + third, y1, x2, y2), (x1, y1 + third, x2 - third, y2)]
    (found,) = check(image, *poor)
    assert iou([found.box], [van]).item() > iou(poor, [van]).max()
    assert found.strength > 0.5


def test_bare_road_is_no_vehicle(street):
    assert check(street[0], (480, 310, 560, 370)) == []
