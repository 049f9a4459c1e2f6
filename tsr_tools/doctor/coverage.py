"""Whether the map holds the roads that were driven."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tsr_common.geodesy import LocalPlane
from tsr_common.records import Fix
from tsr_fusion.map.index import MapIndex
from tsr_tools.doctor.findings import Finding

_NEAR = 30.0  # m
_BOX = 0.001  # degrees around a position, which is more than _NEAR up to 74° of latitude
_MAX_POSITIONS = 200
_ENOUGH = 0.9


def check_map(path: str, fixes: Sequence[Fix]) -> list[Finding]:
    usable = [fix for fix in fixes if fix.usable]
    with MapIndex(path) as index:
        findings = [Finding("ok", "map", f"{path}: {index.ways} roads in {_box(*index.extent)}")]
        advice = "cut the extract again, with complete ways"
        findings += [Finding("warning", "map", warning, advice) for warning in index.warnings]
        if not usable:
            return [*findings, Finding("note", "map", "no positions to check its coverage with")]
        picked = usable[:: len(usable) // _MAX_POSITIONS + 1]
        share = sum(_is_on_road(index, fix) for fix in picked) / len(picked)
    text = f"{share:.0%} of the positions lie within {_NEAR:.0f} m of a mapped road"
    if share >= _ENOUGH:
        return [*findings, Finding("ok", "map", text)]
    latitudes, longitudes = zip(*((fix.latitude, fix.longitude) for fix in usable), strict=True)
    driven = _box(min(latitudes), min(longitudes), max(latitudes), max(longitudes))
    advice = f"use an OpenStreetMap extract that covers {driven}"
    return [*findings, Finding("warning" if share else "problem", "map", text, advice)]


def _box(south: float, west: float, north: float, east: float) -> str:
    return f"latitude {south:.4f} to {north:.4f}, longitude {west:.4f} to {east:.4f}"


def _is_on_road(index: MapIndex, fix: Fix) -> bool:
    plane = LocalPlane(fix.latitude, fix.longitude)
    box = fix.latitude - _BOX, fix.longitude - _BOX, fix.latitude + _BOX, fix.longitude + _BOX
    for road in index.roads_in(*box):
        for start, end in pairwise(np.array(plane.to_xy(*point)) for point in road.points):
            along = end - start
            share = min(max(-(start @ along) / max(along @ along, 1e-9), 0.0), 1.0)
            if np.hypot(*(start + share * along)) <= _NEAR:
                return True
    return False
