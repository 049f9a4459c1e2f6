"""Roads cut at their junctions and sorted into tiles: the content of a map index."""

import json
import math
import sqlite3
import zlib
from array import array
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tsr_fusion.map.osm_file import OsmFile, Position
from tsr_fusion.map.surroundings import Surroundings

UNITS_PER_DEGREE = 10_000_000
TILE = 40_000  # units: 445 m by about 290 m in Germany

_COLUMNS = 100_000
_MAX_NODES = 24  # per road, so that none reaches across many tiles
_MAX_SEGMENT = UNITS_PER_DEGREE // 2  # a longer one leads to a misplaced node


class Road(NamedTuple):
    """A piece of a way. Junctions and traffic signals lie only at its ends."""

    way_id: int
    start: int  # the place of its first node in the way
    first_node: int
    last_node: int
    signal_at_first: bool  # one that faces traffic arriving there
    signal_at_last: bool
    tags: dict[str, str]
    positions: list[Position]

    @property
    def points(self) -> list[tuple[float, float]]:
        """Latitude and longitude in degrees."""
        return [(y / UNITS_PER_DEGREE, x / UNITS_PER_DEGREE) for y, x in self.positions]


def tile_key(position: Position) -> int:
    return position[0] // TILE * _COLUMNS + position[1] // TILE


def tile_rows(south: int, west: int, north: int, east: int) -> Iterator[range]:
    """The keys of the tiles that a box touches, row by row."""
    for row in range(south // TILE, north // TILE + 1):
        yield range(row * _COLUMNS + west // TILE, row * _COLUMNS + east // TILE + 1)


def decode_tile(data: bytes) -> list[Road]:
    return [Road(*fields) for fields in json.loads(zlib.decompress(data))]


def write_tiles(source: Path, database: sqlite3.Connection, scratch: Path) -> dict[str, object]:
    """Fill the table `tiles` and return a summary. The work goes through files in `scratch`."""
    osm = OsmFile(source, scratch)
    signals = osm.signals()
    with closing(sqlite3.connect(scratch / "work.sqlite")) as work:
        work.executescript(
            "PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF;"
            "CREATE TABLE ways (id INTEGER PRIMARY KEY, way TEXT);"
            "CREATE TABLE roads (tile INTEGER, road TEXT);"
        )
        surroundings = Surroundings()
        junctions, summary = _store_ways(osm, work, surroundings)
        for (text,) in work.execute("SELECT way FROM ways ORDER BY id"):
            rows = []
            way_id, tags, nodes, positions = json.loads(text)
            tags |= surroundings.tag(tags["highway"], list(filter(None, positions)))
            for road in _cut(way_id, tags, nodes, positions, junctions, signals):
                encoded = json.dumps(road, separators=(",", ":"))
                rows += [(key, encoded) for key in _tiles_of(road.positions)]
            work.executemany("INSERT INTO roads VALUES (?, ?)", rows)
        ordered = work.execute("SELECT tile, road FROM roads ORDER BY tile, rowid")
        for key, group in groupby(ordered, key=lambda row: row[0]):
            data = zlib.compress(f"[{','.join(road for _, road in group)}]".encode(), 3)
            database.execute("INSERT INTO tiles VALUES (?, ?)", (key, data))
    return summary


def _store_ways(
    osm: OsmFile, work: sqlite3.Connection, surroundings: Surroundings
) -> tuple[set[int], dict[str, object]]:
    """Also gives the nodes that ways share."""
    nodes = array("q")
    count = incomplete = 0
    south, west, north, east = math.inf, math.inf, -math.inf, -math.inf
    for way in osm.ways():
        known = [position for position in way.positions if position]
        incomplete += len(known) < len(way.nodes)
        if len(known) >= 2:
            count += 1
            nodes.extend(way.nodes)
            surroundings.add(way.tags["highway"], known)
            ys, xs = zip(*known, strict=True)
            south, north = min(south, *ys), max(north, *ys)
            west, east = min(west, *xs), max(east, *xs)
            text = json.dumps((way.id, way.tags, way.nodes, way.positions))
            work.execute("INSERT OR REPLACE INTO ways VALUES (?, ?)", (way.id, text))
    ordered = np.sort(np.frombuffer(nodes, np.int64))
    shared = set(ordered[1:][ordered[1:] == ordered[:-1]].tolist())
    extent = [edge / UNITS_PER_DEGREE for edge in (south, west, north, east)]
    return shared, {"ways": count, "incomplete_ways": incomplete, "extent": extent}


def _cut(
    way_id: int,
    tags: dict[str, str],
    nodes: list[int],
    positions: list,
    junctions: set[int],
    signals: dict[int, str],
) -> Iterator[Road]:
    start = 0
    for end in range(1, len(nodes)):
        if not _joined(positions, end - 1):
            start = end
        elif (
            nodes[end] in junctions
            or nodes[end] in signals
            or end - start + 1 >= _MAX_NODES
            or not _joined(positions, end)
        ):
            first, last = nodes[start], nodes[end]
            facing = (
                signals.get(first) in ("both", "backward"),
                signals.get(last) in ("both", "forward"),
            )
            yield Road(way_id, start, first, last, *facing, tags, positions[start : end + 1])
            start = end


def _joined(positions: list, index: int) -> bool:
    """Whether a segment leads from this node to the next."""
    if index + 1 >= len(positions):
        return False
    a, b = positions[index], positions[index + 1]
    return bool(a and b) and abs(a[0] - b[0]) + abs(a[1] - b[1]) < _MAX_SEGMENT


def _tiles_of(positions: list[Position]) -> list[int]:
    keys = {tile_key(position) for position in positions}
    if len(keys) > 1:
        for (y1, x1), (y2, x2) in pairwise(positions):
            steps = max(abs(y2 - y1), abs(x2 - x1)) // TILE + 1
            ys = [y1 + (y2 - y1) * step // steps for step in range(steps + 1)]
            xs = [x1 + (x2 - x1) * step // steps for step in range(steps + 1)]
            for y, x in zip(pairwise(ys), pairwise(xs), strict=True):
                keys.update(tile_key((one_y, one_x)) for one_y in y for one_x in x)
    return sorted(keys)
