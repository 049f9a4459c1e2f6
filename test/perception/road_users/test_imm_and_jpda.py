import itertools

import numpy as np
import pytest
from filterpy.kalman import IMMEstimator, KalmanFilter

from tsr_perception.road_users.association import best_pairs, joint_probabilities
from tsr_perception.road_users.imm import STATES, ImmBank

SWITCHES = np.array([[0.95, 0.05], [0.2, 0.8]])


def spread(random, size):
    root = random.normal(size=(size, size))
    return root @ root.T + 0.1 * np.eye(size)


def kalman(mean, covariance):
    single = KalmanFilter(STATES, 2)
    single.x, single.P, single.H = mean.copy(), covariance.copy(), np.eye(2, STATES)
    return single


def test_the_bank_equals_filterpys_imm():
    random, shares = np.random.default_rng(0), np.array([0.7, 0.3])
    means = random.normal(size=(3, STATES))
    covariances = np.array([spread(random, STATES) for _ in means])
    transitions = np.eye(STATES) + 0.05 * random.normal(size=(2, STATES, STATES))
    noises = np.array([0.01 * spread(random, STATES), spread(random, STATES)])
    bank, references = ImmBank(shares), []
    bank.add(means, covariances)
    for start in zip(means, covariances, strict=True):
        filters = [kalman(*start), kalman(*start)]
        for single, transition, noise in zip(filters, transitions, noises, strict=True):
            single.F, single.Q = transition, noise
        references.append(IMMEstimator(filters, shares, SWITCHES))
    for _ in range(12):
        points = 2 * random.normal(size=(3, 1, 2))
        noise = np.array([[spread(random, 2)] for _ in means])
        bank.predict(SWITCHES, transitions, np.zeros(STATES), noises)
        bank.update(bank.innovations(points, noise), np.ones((3, 1)))
        for index, reference in enumerate(references):
            for single in reference.filters:
                single.R = noise[index, 0]
            reference.predict()
            reference.update(points[index, 0])
            assert bank.shares[index] == pytest.approx(reference.mu)
            assert bank.estimate()[0][index] == pytest.approx(reference.x)
            assert bank.estimate()[1][index] == pytest.approx(reference.P)


def test_weighted_measurements_merge_their_own_kalman_updates():
    random = np.random.default_rng(1)
    mean, covariance = random.normal(size=STATES), spread(random, STATES)
    points, noises = random.normal(size=(2, 2)), np.array([spread(random, 2) for _ in range(2)])
    outcomes, weights = [kalman(mean, covariance) for _ in range(3)], np.array([0.5, 0.3, 0.2])
    for single, point, noise in zip(outcomes, points, noises, strict=False):
        single.update(point, noise)
    merged = weights @ [each.x for each in outcomes]
    moments = [each.P + np.outer(each.x - merged, each.x - merged) for each in outcomes]
    bank = ImmBank(np.ones(1))
    bank.add(mean[None], covariance[None])
    bank.update(bank.innovations(points[None], noises[None]), weights[None, :2])
    assert bank.means[0, 0] == pytest.approx(merged)
    assert bank.covariances[0, 0] == pytest.approx(np.tensordot(weights, moments, 1))


def listed_probabilities(odds):
    tracks, count = odds.shape
    totals = np.zeros((tracks, count + 1))
    with_miss = np.column_stack([odds, np.ones(tracks)])
    for event in itertools.product(range(count + 1), repeat=tracks):
        taken = [each for each in event if each < count]
        if len(set(taken)) == len(taken):
            totals[range(tracks), event] += with_miss[range(tracks), event].prod()
    return (totals / totals.sum(axis=1, keepdims=True))[:, :count]


@pytest.mark.parametrize(
    ("odds", "tolerance"),
    [
        ([[5, 2, 0], [0, 0, 9]], 1e-9),
        ([[50, 0], [8, 3], [0, 20]], 1e-9),
        ([[90, 10, 0], [6, 70, 4], [0, 9, 30]], 0.03),
    ],
    ids=["apart", "chain", "loop"],
)
def test_joint_probabilities_match_the_listed_events(odds, tolerance):
    odds = np.array(odds, float)
    assert joint_probabilities(odds) == pytest.approx(listed_probabilities(odds), abs=tolerance)


def test_best_pairs_use_each_row_and_column_once():
    assert best_pairs(np.array([[0.6, 0.5], [0.9, 0.8], [0.1, 0.1]]), 0.2) == {1: 0, 0: 1}
