"""The matcher's time and memory on a map, and on one made of ten copies of it."""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import osmium
import psutil

from tsr_common.records import Stamped
from tsr_fusion.map.index import MapIndex
from tsr_fusion.map.parameters import MapMatcherParameters
from tsr_fusion.map.stage import MapMatcherStage

_ID_STEP = 10**11
_DEGREES_APART = 0.7
_ROUTE_KM = 30
_MEGABYTE = 1e6


def write_copies(source: Path, target: Path, copies: int) -> None:
    """The map, and copies of it side by side to the east."""
    with osmium.SimpleWriter(target) as writer:
        for copy in range(copies):
            for node in osmium.FileProcessor(source, osmium.osm.NODE):
                assert isinstance(node, osmium.osm.Node)
                place = (node.lon + copy * _DEGREES_APART, node.lat)
                writer.add_node(node.replace(id=node.id + copy * _ID_STEP, location=place))
        for copy in range(copies):
            for way in osmium.FileProcessor(source, osmium.osm.WAY):
                assert isinstance(way, osmium.osm.Way)
                nodes = [node.ref + copy * _ID_STEP for node in way.nodes]
                writer.add_way(way.replace(id=way.id + copy * _ID_STEP, nodes=nodes))


def measure_scaling(maps: Path, copies: int) -> dict[str, dict[str, float]]:
    # Imported here so that the measured processes do not load the simulator.
    from tsr_tools.simulator.routes.drives import LARGE_MAP, plan_drives
    from tsr_tools.simulator.routes.sensors import moments

    drives = [
        [
            message
            for moment in moments(drive)
            for message in moment.messages
            if message[0] != "lanes"
        ]
        for drive in plan_drives(maps, _ROUTE_KM, seed=0)
    ]
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        enlarged = Path(folder) / "enlarged.osm.pbf"
        write_copies(maps / LARGE_MAP, enlarged, copies)
        for name, path in (("rhein_neckar", maps / LARGE_MAP), (f"{copies} times that", enlarged)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                indexing = pool.submit(_index, path, folder).result()
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                results[name] = indexing | pool.submit(_drive, path, folder, drives).result()
    return results


def _index(path: Path, cache: str) -> dict[str, float]:
    os.environ["XDG_CACHE_HOME"] = cache
    start = time.process_time()
    with MapIndex(path) as index:
        size = index.cache_file.stat().st_size / _MEGABYTE
        return {"ways": index.ways, "index_s": time.process_time() - start, "cache_mb": size}


def _drive(path: Path, cache: str, drives: list[list[tuple[str, Stamped]]]) -> dict[str, float]:
    os.environ["XDG_CACHE_HOME"] = cache
    process = psutil.Process()
    before = peak = process.memory_info().rss
    start = time.process_time()
    stage = MapMatcherStage(MapMatcherParameters(map=str(path)))
    opening = time.process_time() - start
    seconds = []
    for messages in drives:
        stage.reset()
        for topic, record in messages:
            start = time.process_time()
            if stage.handle(topic, record):
                seconds.append(time.process_time() - start)
                peak = max(peak, process.memory_info().rss)
    stage.close()
    return {
        "open_ms": 1000 * opening,
        "mean_ms": 1000 * float(np.mean(seconds)),
        "p99_ms": 1000 * float(np.percentile(seconds, 99)),
        "max_ms": 1000 * max(seconds),
        "added_mb": (peak - before) / _MEGABYTE,
    }
