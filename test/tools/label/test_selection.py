from collections import Counter

import numpy as np
import pytest

from tsr_tools.label.selection import Pool, Quotas, Strategy, choose


def random_pool(count, tracks, signs=0.3):
    random = np.random.default_rng(0)
    return Pool(
        random.uniform(0.6, 1.0, count),
        random.random(count) < signs,
        random.integers(tracks, size=count),
        random.normal(0, 0.5, (count, 3)),
    )


def test_diversity_prefers_a_distant_crop_to_a_near_twin():
    pool = Pool(
        np.array([0.5, 0.51, 0.6]), np.ones(3, bool), np.arange(3), np.array([[0], [0.01], [2]])
    )
    assert choose(pool, 2, Strategy.TPCB_ADR, Quotas()) == [0, 2]
    assert choose(pool, 2, Strategy.UNCERTAINTY, Quotas()) == [0, 1]


def test_the_lazy_search_picks_what_the_plain_one_would():
    pool, chosen, angles = random_pool(400, 40), [], np.zeros(400)
    for _ in range(40):
        scores = 0.8 * (1 - pool.confidences) + 0.2 * angles
        full_track = np.bincount(pool.tracks[chosen], minlength=40)[pool.tracks] >= 2
        full_class = np.bincount(pool.is_sign[chosen], minlength=2)[1 * pool.is_sign] >= 20
        scores[full_track | full_class | np.isin(range(400), chosen)] = -1
        new = np.arccos(np.exp(-np.square(pool.points - pool.points[scores.argmax()]).sum(axis=1)))
        angles = np.minimum(angles, new) if chosen else new
        chosen.append(int(scores.argmax()))
    assert choose(pool, 40, Strategy.TPCB_ADR, Quotas(per_track=2)) == chosen


@pytest.mark.parametrize("strategy", Strategy)
def test_quotas(strategy):
    pool = random_pool(600, 50)
    rows = choose(pool, 100, strategy, Quotas())
    assert (len(set(rows)), pool.is_sign[rows].sum()) == (100, 50)
    assert max(Counter(pool.tracks[rows]).values()) == 3
    few_signs = random_pool(600, 600, signs=0.02)
    rows = choose(few_signs, 100, strategy, Quotas())
    assert (len(set(rows)), few_signs.is_sign[rows].sum()) == (100, few_signs.is_sign.sum())
    assert len(choose(random_pool(600, 4), 100, strategy, Quotas())) == 12
