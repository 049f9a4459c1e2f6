import math

import cv2
import numpy as np
import pytest

from tsr_common.errors import InputError
from tsr_perception.lights.classifier import LightClassifier, decide

RED, ORANGE, PINK, WHITE = (30, 30, 255), (40, 150, 255), (200, 150, 255), (255, 255, 255)
AMBER, GREEN, UNLIT = (30, 200, 255), (200, 255, 40), (18, 18, 18)
BOX = (40, 20, 62, 80)


@pytest.fixture(scope="module")
def classifier():
    return LightClassifier()


def picture(*lamps):
    image = np.full((100, 100, 3), (170, 150, 140), np.uint8)
    cv2.rectangle(image, BOX[:2], BOX[2:], (35, 35, 35), -1)
    for slot, colour in enumerate(lamps):
        cv2.circle(image, (51, 30 + 20 * slot), 8, colour, -1, cv2.LINE_AA)
    return cv2.GaussianBlur(image, (0, 0), 0.8)


@pytest.mark.parametrize("gain", [1.0, 0.25])
@pytest.mark.parametrize(
    ("lamps", "state"),
    [
        *(((colour, UNLIT, UNLIT), "red") for colour in (RED, ORANGE, PINK, WHITE)),
        ((RED, AMBER, UNLIT), "red_amber"),
        ((ORANGE, AMBER, UNLIT), "red_amber"),
        ((WHITE, WHITE, UNLIT), "red_amber"),
        ((UNLIT, AMBER, UNLIT), "amber"),
        ((UNLIT, WHITE, UNLIT), "amber"),
        ((UNLIT, UNLIT, GREEN), "green"),
        ((UNLIT, UNLIT, UNLIT), "off"),
    ],
)
def test_position_tells_the_state_with_any_hue_exposure_and_framing(classifier, lamps, state, gain):
    image = cv2.convertScaleAbs(picture(*lamps), alpha=gain)
    tight, loose, tiny = (
        image[20:80, 40:62],
        image[5:95, 25:77],
        cv2.resize(image[14:86, 34:68], (9, 19)),
    )
    answers = classifier.classify(image, [BOX]) + classifier.classify_crops([tight, loose, tiny])
    assert [answer.label for answer in answers] == [state] * 4


def test_two_red_figures_are_a_pedestrian_red(classifier):
    image = picture(UNLIT, UNLIT, UNLIT)
    for y in (30, 50):
        cv2.circle(image, (51, y - 6), 2, RED, -1)
        cv2.rectangle(image, (49, y - 3), (53, y + 7), RED, -1)
    (answer,) = classifier.classify(cv2.GaussianBlur(image, (0, 0), 0.7), [BOX])
    assert (answer.label, answer.symbol) == ("red", "pedestrian")


@pytest.mark.parametrize(
    ("symbol", "x", "y"), [("left", -7, 0), ("right", 7, 0), ("straight", 0, -7)]
)
def test_arrows_are_told_apart(classifier, symbol, x, y):
    image = picture(UNLIT, UNLIT, UNLIT)
    cv2.arrowedLine(image, (51 - x, 70 - y), (51 + x, 70 + y), GREEN, 2, tipLength=0.6)
    (answer,) = classifier.classify(cv2.GaussianBlur(image, (0, 0), 0.7), [BOX])
    assert (answer.label, answer.symbol) == ("green", symbol)


def test_a_housing_at_the_border_keeps_its_state(classifier):
    image = picture(UNLIT, ORANGE, UNLIT)[32:]
    assert classifier.classify(image, [(40, -12, 62, 48)])[0].label == "amber"


@pytest.mark.parametrize(
    ("lamps", "box", "state"),
    [
        ((UNLIT, UNLIT, GREEN), (40, 20, 62, 60), "green"),
        ((ORANGE, UNLIT, UNLIT), (40, 40, 62, 80), "red"),
    ],
)
def test_a_box_that_leaves_out_the_lit_lamp_is_looked_at_again(classifier, lamps, box, state):
    assert classifier.classify(picture(*lamps), [box])[0].label == state


def test_boxes_without_a_picture_are_unknown(classifier):
    boxes = [(500, 500, 510, 530), (9, 9, 9, 9), (math.nan, 0, 5, 5), (-90, -90, -80, -60), BOX]
    labels = [answer.label for answer in classifier.classify(picture(RED, UNLIT, UNLIT), boxes)]
    assert labels == ["unknown"] * 4 + ["red"]
    assert classifier.classify_crops([]) == []


def test_plain_sky_is_no_light(classifier):
    (answer,) = classifier.classify_crops([np.full((40, 20, 3), (230, 200, 170), np.uint8)])
    assert sum(each.mass for each in answer.masses) < 0.2


@pytest.mark.parametrize(
    ("classes", "label"),
    [
        ([0.2, 0, 0, 0.8, 0, 0, 0], "red"),
        ([0.05, 0.05, 0.1, 0.8, 0, 0, 0], "amber"),
        ([0.05, 0, 0, 0.95, 0, 0, 0], "green"),
        ([0.2, 0, 0, 0, 0, 0.1, 0.7], "red"),
        ([0.01, 0, 0, 0, 0, 0.5, 0.49], "unknown"),
    ],
)
def test_doubt_never_gives_green_and_seldom_unknown(classes, label):
    assert decide(classes, [1, 0, 0, 0, 0]).label == label


def test_without_colour_a_likely_green_is_only_some_lamp():
    answer = decide([0.08, 0, 0.02, 0.9, 0, 0, 0], [1, 0, 0, 0, 0], mono=True)
    assert (answer.label, [len(each.labels) for each in answer.masses]) == ("red", [4])


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.onnx"):
        LightClassifier(tmp_path / "absent.onnx")
