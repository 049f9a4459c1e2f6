"""Disparities of a rectified grey pair: Salmen's Haar cost with three solvers, or OpenCV's SGBM."""

import cv2
import numpy as np

from tsr_perception.stereo.haar import LAYOUTS, response
from tsr_perception.stereo.parameters import StereoParameters

_MAX_RESPONSE = 2000  # seven differences of these fit into 16 bits
_SGBM_UNIT = 16


def disparities(left: np.ndarray, right: np.ndarray, parameters: StereoParameters) -> np.ndarray:
    """The disparity of each pixel of `left`; NaN where the two views contradict each other.

    The pictures end at the same column. `right` starts further left, by the largest disparity.
    """
    if parameters.matcher == "sgbm":
        return _sgbm(left, right, parameters)
    from tsr_perception.stereo import kernels

    height, width = left.shape
    costs = np.empty((height, right.shape[1] - width + 1, width), np.uint8)
    kernels.matching_costs(_responses(left, parameters), _responses(right, parameters), costs)
    if parameters.matcher == "dp":
        best = np.empty((width, height), np.int16)
        penalties = round(parameters.dp_rise_penalty), round(parameters.dp_fall_penalty)
        kernels.cheapest_paths(_transposed(costs), *penalties, best)
        return best.T.astype(np.float32)
    sums = _aggregate(costs, left, parameters) if parameters.matcher == "sgm" else costs
    return _consistent_winners(sums.astype(np.int16, copy=False))


def dense_disparities(
    left: np.ndarray, right: np.ndarray, largest: int, parameters: StereoParameters
) -> np.ndarray:
    """For two whole pictures. A gap is mostly an occlusion, so it takes its farther neighbour."""
    padded = cv2.copyMakeBorder(right, 0, 0, largest, 0, cv2.BORDER_REPLICATE)
    found = disparities(left, padded, parameters)
    filled = np.fmin(_carried_right(found), _carried_right(found[:, ::-1])[:, ::-1])
    return cv2.medianBlur(np.nan_to_num(filled), 5)


def _carried_right(values: np.ndarray) -> np.ndarray:
    known = np.where(np.isnan(values), 0, np.arange(values.shape[1], dtype=np.int32))
    return np.take_along_axis(values, np.maximum.accumulate(known, axis=1), axis=1)


def _responses(grey: np.ndarray, parameters: StereoParameters) -> np.ndarray:
    picture = grey.astype(np.float32)
    stack = np.empty((len(LAYOUTS), *grey.shape), np.int16)
    for plane, layout in zip(stack, LAYOUTS, strict=True):
        width, height, weight = parameters.feature(layout)
        values = response(picture, layout, width, height)
        if layout == "mean":
            values -= 128
        values *= weight
        plane[:] = np.rint(values.clip(-_MAX_RESPONSE, _MAX_RESPONSE, out=values), out=values)
    return stack


def _aggregate(costs: np.ndarray, left: np.ndarray, parameters: StereoParameters) -> np.ndarray:
    """Semi-global matching along eight directions."""
    from tsr_perception.stereo import kernels

    small = round(parameters.small_penalty)
    contrast = cv2.morphologyEx(left, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    # Depth jumps where the picture has an edge, so a jump is cheaper there.
    by_contrast = parameters.large_penalty / (1 + np.arange(256) / parameters.edge_contrast)
    jumps = cv2.LUT(contrast, np.maximum(by_contrast, small).astype(np.int16))
    turned = _transposed(costs)
    sums = np.zeros(turned.shape, np.int16)
    for down in (1, -1):
        kernels.add_paths(turned, cv2.transpose(jumps), small, down, 0, sums)
    sums = _transposed(sums)
    for down in (1, -1):
        kernels.add_paths(costs, jumps, small, down, 1, sums)
    return sums


def _transposed(volume: np.ndarray) -> np.ndarray:
    height, count, width = volume.shape
    turned = np.empty((width, count, height), volume.dtype)
    for disparity in range(count):
        cv2.transpose(volume[:, disparity], turned[:, disparity])
    return turned


def _consistent_winners(sums: np.ndarray) -> np.ndarray:
    from tsr_perception.stereo import kernels

    height, count, width = sums.shape
    best, back = (
        np.zeros((height, width), np.int16),
        np.zeros((height, width + count - 1), np.int16),
    )
    kernels.winners(sums, 0, best)
    kernels.winners(sums, 1, back)
    returned = np.take_along_axis(back, np.arange(width) + (count - 1) - best, axis=1)
    pixels = np.arange(height)[:, None] * (count * width) + np.arange(width)
    cells = pixels + best.astype(np.intp) * width
    below, at, above = (
        sums.take(cells + step, mode="clip").astype(np.float32) for step in (-width, 0, width)
    )
    fraction = (below - above) / np.maximum(2 * (below + above - 2 * at), 1)
    fraction[(best == 0) | (best == count - 1)] = 0
    return np.where(np.abs(returned - best) <= 1, best + fraction, np.float32(np.nan))


def _sgbm(left: np.ndarray, right: np.ndarray, parameters: StereoParameters) -> np.ndarray:
    largest = right.shape[1] - left.shape[1]
    count = -(-(largest + 1) // _SGBM_UNIT) * _SGBM_UNIT
    side = 2 * parameters.sgbm_radius + 1
    matcher = cv2.StereoSGBM_create(
        numDisparities=count,
        blockSize=side,
        P1=round(parameters.sgbm_small_penalty * side**2),
        P2=round(parameters.sgbm_large_penalty * side**2),
        disp12MaxDiff=1,
        preFilterCap=parameters.sgbm_clip,
        uniquenessRatio=parameters.sgbm_uniqueness,
        mode=cv2.STEREO_SGBM_MODE_HH,
    )
    # It gives no answer in the first `count` columns.
    views = (
        cv2.copyMakeBorder(view, 0, 0, margin, 0, cv2.BORDER_REPLICATE)
        for view, margin in ((left, count), (right, count - largest))
    )
    found = matcher.compute(*views)[:, count:].astype(np.float32) / _SGBM_UNIT
    return np.where((found >= 0) & (found <= largest), found, np.float32(np.nan))
