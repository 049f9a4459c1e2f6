import cv2
import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from tsr_perception.stereo import kernels
from tsr_perception.stereo.haar import response
from tsr_perception.stereo.matching import dense_disparities, disparities
from tsr_perception.stereo.parameters import StereoParameters


def texture(seed, shape=(60, 120)):
    noise = np.random.default_rng(seed).integers(0, 256, shape, np.uint8)
    return cv2.GaussianBlur(noise, (0, 0), 0.8)


def two_depths():
    """A square at a disparity of 12 before a wall at 4."""
    wall, square = texture(0), texture(1, (30, 30))
    left, right = wall.copy(), np.roll(wall, -4, axis=1)
    left[15:45, 60:90] = right[15:45, 48:78] = square
    truth = np.full(wall.shape, 4.0)
    truth[15:45, 60:90] = 12
    return left, right, truth


def test_a_response_equals_interpolated_reads_of_the_integral_image():
    grey, (x, y), (width, height) = texture(2), (40.5, 20.5), (4.6, 2.3)
    integral = cv2.integral(grey).astype(float)

    def mean(x1, x2):
        rows, columns = [y - height / 2] * 2 + [y + height / 2] * 2, [x1, x2] * 2
        return (
            map_coordinates(integral, [rows, columns], order=1)
            @ (1, -1, -1, 1)
            / (x2 - x1)
            / height
        )

    expected = mean(x - width / 2, x) - mean(x, x + width / 2)
    assert response(grey, "edge_x", width, height)[20, 40] == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_paths_follow_the_semi_global_recursion_at_the_largest_penalties():
    random = np.random.default_rng(0)
    costs = random.integers(0, 256, (30, 5, 7), np.uint8)
    jumps = random.integers(60, kernels.MAX_PENALTY + 1, (30, 7), np.int16)
    sums, expected = np.zeros(costs.shape, np.int16), np.zeros(costs.shape, int)
    kernels.add_paths(costs, jumps, 50, 1, 1, sums)
    steps = np.abs(np.arange(5)[:, None] - np.arange(5))
    for across in (-1, 0, 1):
        path = costs.astype(int)
        for y, x in np.ndindex(30, 7):
            if y and 0 <= x - across < 7:
                before, penalty = (
                    path[y - 1, :, x - across],
                    np.select([steps == 1, steps > 1], [50, jumps[y, x]]),
                )
                path[y, :, x] += (before + penalty).min(axis=1) - before.min()
        expected += path
    assert np.array_equal(sums, expected)


@pytest.mark.slow
@pytest.mark.parametrize("matcher", ["sgm", "dp", "wta", "sgbm"])
def test_each_matcher_finds_two_depths(matcher):
    left, right, truth = two_depths()
    found = dense_disparities(left, right, 15, StereoParameters(matcher=matcher))
    assert np.mean(np.abs(found - truth) <= 1) > 0.9
    assert np.median(found[20:40, 65:85]) == pytest.approx(12, abs=0.2)


@pytest.mark.slow
def test_what_only_the_left_camera_sees_is_unknown():
    left, right, _ = two_depths()
    found = disparities(left, np.pad(right, ((0, 0), (15, 0)), "edge"), StereoParameters())
    assert np.isnan(found[18:42, 53:59]).mean() > 0.5
    assert np.isnan(found[18:42, 65:85]).mean() < 0.02
