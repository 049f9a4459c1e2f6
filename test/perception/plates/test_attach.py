import cv2
import numpy as np

from tsr_common.records import Detection
from tsr_perception.plates.attach import attach_plates

IMAGE = np.full((400, 400, 3), 200, np.uint8)


def sign(x, y):
    return Detection("sign", "274-80", 0.9, (x, y, x + 40, y + 40))


def plate(x, y):
    return Detection("plate", "unknown", 0.9, (x, y, x + 40, y + 22))


def parents(*detections):
    return [each.parent for each in attach_plates(detections, IMAGE)]


def test_stacked_plates_share_their_sign():
    assert parents(plate(100, 190), plate(100, 142), sign(100, 100), plate(101, 166)) == [
        2,
        2,
        None,
        2,
    ]


def test_a_plate_belongs_to_the_sign_right_above_it():
    found = parents(sign(100, 50), plate(100, 92), sign(100, 116), plate(100, 158), sign(145, 116))
    assert found == [None, 0, None, 2, None]


def test_plates_above_beside_or_far_below_belong_to_nothing():
    assert parents(sign(100, 100), plate(100, 75), plate(150, 142), plate(100, 200)) == [None] * 4


def test_an_attached_plate_carries_its_picture_even_at_the_edge():
    crop = attach_plates([sign(370, 340), plate(370, 382)], IMAGE)[1].crop
    assert cv2.imdecode(np.frombuffer(crop, np.uint8), cv2.IMREAD_GRAYSCALE).shape == (28, 50)
