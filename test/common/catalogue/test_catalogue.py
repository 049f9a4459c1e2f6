import csv
from typing import get_args

import pytest

from tsr_common.catalogue import Effect, all_signs, label_matches, lookup
from tsr_common.catalogue.sign_types import Shape
from tsr_common.records import PlateMeaning


def test_entries_are_well_formed():
    assert sum(sign.kind == "sign" for sign in all_signs()) >= 150
    assert len({sign.name for sign in all_signs()}) == len(all_signs())
    for sign in all_signs():
        assert sign.effect in get_args(Effect) and sign.shape in get_args(Shape)
        assert list(sign.widths) == sorted(sign.widths) and 0.2 < sign.widths[0] < 3
        assert (sign.meaning in get_args(PlateMeaning)) == (sign.kind == "plate")


@pytest.mark.parametrize("kmh", [5, *range(10, 131, 10)])
def test_every_limit_has_its_end(kmh):
    limit, end = lookup(f"274-{kmh}"), lookup(f"278-{kmh}")
    assert (limit.effect, limit.kmh, end.effect, end.kmh) == ("limit", kmh, "end_limit", kmh)


@pytest.mark.parametrize(
    ("code", "effect", "kmh"),
    [
        ("274.1", "zone_start", 30),
        ("274.1-20", "zone_start", 20),
        ("325.1", "zone_start", 5),
        ("244.2", "zone_end", 30),
        ("275-60", "minimum", 60),
        ("279-60", "none", None),
        ("282", "end_all", None),
        ("310", "town_start", None),
        ("330.2", "motorway_end", None),
        ("123", "road_works", None),
        ("301", "none", None),
    ],
)
def test_effect_on_the_limit(code, effect, kmh):
    assert (lookup(code).effect, lookup(code).kmh) == (effect, kmh)


def test_unknown_is_not_an_entry():
    assert lookup("unknown") is None


@pytest.mark.parametrize(
    ("label", "truth", "expected"),
    [
        ("201-50", "201", True),
        ("314-20", "314", True),
        ("314.1", "314", False),
        ("209-10", "209", False),
        ("101-51", "101", False),
        ("274.1-20", "274.1", False),
        ("350-20", "350-10", False),
        ("unknown", "unknown", True),
    ],
)
def test_a_code_without_suffix_accepts_its_variants(label, truth, expected):
    assert label_matches(label, truth) is expected


def test_the_benchmark_classes_are_in_the_catalogue(shared):
    with (shared / "signs/gtsrb/classes.csv").open() as file:
        assert [row["sign"] for row in csv.DictReader(file) if not lookup(row["sign"])] == []
