import cv2
import numpy as np
import pytest

from tsr_perception.classic import haar
from tsr_perception.classic.features import BlockDct, BlockHistogram, Hog, Pixels, describe
from tsr_perception.classic.finders.haar_lda import squashed
from tsr_perception.classic.patches import patches
from tsr_perception.classic.scene import Scene

NOISE = np.random.default_rng(0).integers(0, 256, (3, 48, 48, 3), np.uint8)


def test_block_dct_is_the_start_of_the_zigzag():
    values = describe([BlockDct(size=(48, 48), coefficients=6)], NOISE)
    assert values.shape == (3, 6 * 36)
    block = cv2.dct(cv2.cvtColor(NOISE[1], cv2.COLOR_BGR2GRAY)[:8, 8:16] / np.float32(255))
    expected = [block[at] for at in ((0, 0), (0, 1), (1, 0), (2, 0), (1, 1), (0, 2))]
    assert values[1, 6:12] == pytest.approx(expected, abs=1e-4)


def test_the_thesis_examples_have_four_blocks():
    histograms = describe([BlockHistogram(size=(10, 10), block=6, stride=4, bins=8)], NOISE)
    assert histograms.reshape(3, 4, 8).sum(axis=2) == pytest.approx(1)
    assert describe([Hog(size=(18, 18), cell=6)], NOISE).shape == (3, 4 * 4 * 9)


def test_a_hybrid_joins_its_parts_whatever_else_is_in_the_batch():
    parts = Pixels(size=(20, 20)), Hog(size=(32, 32), colour=True)
    alone = np.hstack([describe([part], NOISE[2:]) for part in parts])
    assert describe(parts, NOISE)[2:] == pytest.approx(alone)


def test_any_box_gives_a_patch():
    boxes = [(-900, -900, -800, -800), (5, 5, 5, 5), (np.nan, 0, np.inf, 9), (0, 0, 4000, 4000)]
    assert patches(NOISE[0], boxes).shape == (4, 48, 48, 3)


@pytest.mark.parametrize("cell", [1, 3])
def test_a_haar_response_is_the_surround_minus_the_dark_part(cell):
    rng = np.random.default_rng(cell)
    features = np.stack([haar.random_feature(rng, (12, 10), index % 3) for index in range(40)])
    assert haar.are_valid(features, (12, 10)).all()
    scene = Scene(NOISE[0])
    found = haar.responses(scene.integral, features, np.array([(5, 7)]), float(cell))[:, 0]
    for response, (channel, *corners) in zip(found, features, strict=True):
        x1, y1, x2, y2, a1, b1, a2, b2 = np.multiply(corners, cell) + (5, 7) * 4
        parts = np.zeros((48, 48))
        parts[y1:y2, x1:x2], parts[b1:b2, a1:a2] = 1, 2
        picture = scene.channels[..., channel]
        expected = picture[parts == 1].mean() - picture[parts == 2].mean()
        assert response == pytest.approx(expected, abs=0.01)


def test_a_feature_outside_its_window_never_reaches_the_compiled_loop():
    with pytest.raises(ValueError, match="leaves its window"):
        haar.checked(np.array([0, 0, 0, 21, 4, 0, 0, 2, 4]), (20, 20))


def test_responses_are_cut_off_and_saturate():
    responses = np.tile(np.float32([-200, -55, 3, 55]), (2, 1))
    result = squashed(responses, np.array([(5, 105, 0), (5, 105, 1)]))
    assert result == pytest.approx(np.array([(-1, -0.5, 0, 0.5), (1, 0.5, 0, 0.5)]))
