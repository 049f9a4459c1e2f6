"""The worked examples of Nienhüser (2014), tables 4.1 and 4.2, and his four situations."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tsr_common.records import LabelMass
from tsr_fusion.evidence.limits import UNLIMITED, between, limit_set
from tsr_fusion.evidence.mass import Mass, Thresholds, choose
from tsr_fusion.evidence.sources import camera_mass, map_mass

THREE_DIGITS = limit_set([100, 110, 120, 130])
RESIDENTIAL, MOTORWAY = between(5, 50), between(60, UNLIMITED)
THRESHOLDS = Thresholds(max_conflict=0.8, min_belief=0.15, min_plausibility=0.4)

CAMERA = camera_mass(
    [
        LabelMass(("274-80",), 0.91),
        LabelMass(("274-60",), 0.07),
        LabelMass(("274-100", "274-110", "274-120", "274-130"), 0.01),
        LabelMass(("unknown",), 0.01),
    ]
)
MAP = map_mass([(0.95, 30, RESIDENTIAL), (0.05, 120, MOTORWAY)], currency=0.75)


def test_camera_mass():
    assert CAMERA.focal == pytest.approx({1 << 80: 0.91, 1 << 60: 0.07, THREE_DIGITS: 0.01})
    assert CAMERA.ignorance == pytest.approx(0.01)


def test_map_mass():
    expected = {1 << 30: 0.7125, RESIDENTIAL: 0.2375, 1 << 120: 0.0375, MOTORWAY: 0.0125}
    assert MAP.focal == pytest.approx(expected)


def test_discount_is_additive_and_clamped():
    mass = CAMERA.discounted(0.2)
    expected = [0.726162, 0.055859, 0.007980, 0.21]
    assert [*mass.focal.values(), mass.ignorance] == pytest.approx(expected, abs=1e-6)
    assert CAMERA.discounted(1.0).ignorance == Mass().discounted(0.2).ignorance == 1


def test_the_two_tables_conflict_and_are_rejected():
    mass, conflict = CAMERA.combined(MAP)
    assert (conflict, mass.belief(1 << 80)) == pytest.approx((0.97725, 0.5))
    assert choose(mass, conflict, THRESHOLDS) is None


def test_total_conflict_leaves_ignorance():
    mass, conflict = Mass([(1 << 30, 1.0)]).combined(Mass([(1 << 50, 1.0)]))
    assert (conflict, mass.ignorance) == (1, 1)


@pytest.mark.parametrize(
    ("limit", "seen", "currency", "conflict", "belief"),
    [
        pytest.param(120, 0.892, 0.75, 0, 0.973, id="A: good visibility"),
        pytest.param(80, 0.857, 0, 0, 0.857, id="B: variable sign"),
        pytest.param(120, 0.09, 0.75, 0, 0.7725, id="C: dark"),
        pytest.param(60, 0.9, 0, 0, 0.9, id="D: road works"),
        pytest.param(60, 0.9, 0.75, 0.675, 0.225 / 0.325, id="D without context"),
    ],
)
def test_four_situations(limit, seen, currency, conflict, belief):
    mass, found = Mass([(1 << limit, seen)]).combined(map_mass([(1, 120, MOTORWAY)], currency))
    assert (found, mass.belief(1 << limit)) == pytest.approx((conflict, belief))
    assert choose(mass, found, THRESHOLDS) == limit


def test_a_cap_turns_doubt_above_it_into_certainty():
    assert Mass([(THREE_DIGITS, 0.5), (1 << 120, 0.4)]).capped(80).belief(1 << 80) == 0.9


sets = st.sets(st.sampled_from([30, 50, 80, UNLIMITED]), min_size=1).map(limit_set)
masses = st.lists(st.tuples(sets, st.floats(0.01, 0.24)), max_size=4).map(Mass)


@given(masses, masses, sets)
def test_combination_commutes_and_bounds_hold(first, second, limits):
    one, other = first.combined(second)[0], second.combined(first)[0]
    assert one.focal == pytest.approx(other.focal)
    assert 0 <= one.belief(limits) <= one.plausibility(limits) + 1e-9
