"""The catalogue's entries and how to find them."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from tsr_common.records import Kind, PlateMeaning

Effect = Literal[
    "limit",
    "end_limit",
    "end_all",
    "zone_start",
    "zone_end",
    "town_start",
    "town_end",
    "motorway_start",
    "motorway_end",
    "expressway_start",
    "expressway_end",
    "hazard",
    "road_works",
    "minimum",
    "none",
]
Shape = Literal[
    "circle", "triangle", "inverted_triangle", "octagon", "diamond", "square", "rectangle", "cross"
]


@dataclass(frozen=True)
class SignType:
    code: str
    name: str
    kind: Kind
    category: str
    shape: Shape
    widths: tuple[float, ...]  # the standard sizes in m, ascending
    aspect: float  # height / width
    effect: Effect  # on the speed limit
    kmh: int | None  # the speed that it sets or ends; walking pace is 5
    family: str  # shared by variants that differ in a detail, such as a small arrow
    meaning: PlateMeaning | None = None  # this and the following: of a plate
    vehicles: tuple[str, ...] = ()
    direction: str = ""


def lookup(code: str) -> SignType | None:
    return _by_code().get(code)


def all_signs() -> tuple[SignType, ...]:
    """Signs, then plates."""
    return tuple(_by_code().values())


def label_matches(label: str, truth: str) -> bool:
    """Whether an answer is right. A true code without a suffix accepts its variants.

    A suffix that makes another sign of the catalogue, as in `209` and `209-10`, is no variant.
    """
    sign, true_sign = lookup(label), lookup(truth)
    if true_sign is None:
        return truth in (label, label.split("-")[0])
    return label == truth or ("-" not in truth and sign is not None and sign.family == truth)


@cache
def _by_code() -> dict[str, SignType]:
    with Path(__file__).with_name("signs.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: _sign_type(row) for row in csv.DictReader(file)}


def _sign_type(row: dict[str, Any]) -> SignType:
    parsed = {
        "widths": tuple(map(float, row["widths"].split())),
        "aspect": float(row["aspect"]),
        "kmh": int(row["kmh"]) if row["kmh"] else None,
        "family": row["family"] or row["code"],
        "meaning": row["meaning"] or None,
        "vehicles": tuple(row["vehicles"].split()),
    }
    return SignType(**(row | parsed))
