"""The demo's sensors and map, as the files that a user would have."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tsr_common.camera import Calibration, Camera, write_calibration
from tsr_common.errors import InputError
from tsr_common.geodesy import LocalPlane
from tsr_common.records import Fix, Frame, LaneArray, Stamped, Twist, to_nanoseconds
from tsr_tools.bag_writer import BagWriter
from tsr_tools.console import progress
from tsr_tools.demo import scenario
from tsr_tools.simulator.render import Renderer, Road

START_NS = 1_750_000_000 * 10**9
_ORIGIN = LocalPlane(49.0, 8.5)
_GENERATOR = "tsr demo"
_GPS_SIGMA = 1.0
_FIX_RATE = 5.0
_FIELD_OF_VIEW = 60.0


@dataclass(frozen=True)
class DemoDrive:
    """One pass over the demo's road, or the stretch of it from `start` to `end` seconds."""

    lane: int = 1
    width: int = 1280
    height: int = 720
    rate: float = 15.0
    start: float = 0.0
    end: float = scenario.DURATION

    @property
    def camera(self) -> Camera:
        return Camera.ideal(self.width, self.height, _FIELD_OF_VIEW)

    @property
    def frame_count(self) -> int:
        return round((self.end - self.start) * self.rate)

    def frames(self) -> Iterator[list[tuple[str, Stamped]]]:
        """Each frame's messages, the image last."""
        road, camera, rng = scenario.build_road(), self.camera, np.random.default_rng(0)
        renderer, fixtures = Renderer(camera), scenario.fixtures(road)
        left = road.lane_offset(self.lane)
        for index in range(self.frame_count):
            seconds = self.start + index / self.rate
            stamp = START_NS + to_nanoseconds(seconds)
            along, speed = scenario.motion(seconds)
            pose = road.pose(along, left)
            yaw_rate = (road.pose(along + 1).heading - pose.heading) * speed
            messages: list[tuple[str, Stamped]] = [
                ("camera_info", camera.info(stamp)),
                (
                    "odom",
                    Twist(stamp, speed * rng.normal(1, 0.005), yaw_rate + rng.normal(0, 1e-3)),
                ),
                ("lanes", LaneArray(stamp, road.lanes_seen_from(pose, along))),
            ]
            if index % max(1, round(self.rate / _FIX_RATE)) == 0:
                east, north = rng.normal((pose.x, pose.y), _GPS_SIGMA)
                latitude, longitude = _ORIGIN.to_geographic(float(east), float(north))
                messages.append(("fix", Fix(stamp, latitude, longitude, 115.0, _GPS_SIGMA)))
            things = [*fixtures, *scenario.signal_heads(road, seconds)]
            image = renderer.render(road, along, pose, things)
            yield [*messages, ("image/compressed", Frame(stamp, image))]

    def write(
        self, folder: Path, frames: Iterator[list[tuple[str, Stamped]]] | None = None
    ) -> "DriveFiles":
        """Write the bag, from `frames` if given, and the map and calibration."""
        files = DriveFiles(folder / "demo_drive", folder / "map.osm", folder / "calibration.yaml")
        _clear(folder, files)
        _write_map(files.map, scenario.build_road())
        with BagWriter(files.bag) as bag:
            for messages in progress(
                frames or self.frames(), "Rendering the drive", self.frame_count
            ):
                for topic, record in messages:
                    bag.write(topic, record)
        write_calibration(files.calibration, Calibration(self.camera.info(), self.camera.mount))
        return files


@dataclass(frozen=True)
class DriveFiles:
    bag: Path
    map: Path
    calibration: Path


def _clear(folder: Path, files: DriveFiles) -> None:
    """Make room for a new drive, but only by deleting what an earlier demo generated."""
    folder.mkdir(parents=True, exist_ok=True)
    ours = files.map.is_file() and _GENERATOR.encode() in files.map.read_bytes()[:200]
    if any(folder.iterdir()) and not ours:
        raise InputError(f"{folder}: holds files that are not the demo's; choose another --out")
    shutil.rmtree(files.bag, ignore_errors=True)


def _write_map(path: Path, road: Road) -> None:
    root = ElementTree.Element("osm", version="0.6", generator=_GENERATOR)
    nodes: dict[tuple[float, float], str] = {}
    way_ids = count(1)

    def add_tags(element: ElementTree.Element, tags: dict[str, str]) -> None:
        for key, value in tags.items():
            ElementTree.SubElement(element, "tag", k=key, v=value)

    def node(along: float, left: float) -> str:
        if (along, left) not in nodes:
            nodes[along, left] = identity = str(len(nodes) + 1)
            latitude, longitude = _ORIGIN.to_geographic(*road.point(along, left)[:2])
            element = ElementTree.Element(
                "node", id=identity, lat=f"{latitude:.7f}", lon=f"{longitude:.7f}"
            )
            root.insert(len(nodes) - 1, element)
            if (along, left) == (scenario.JUNCTION, 0):
                add_tags(element, {"highway": "traffic_signals"})
        return nodes[along, left]

    def way(places: list[tuple[float, float]], tags: dict[str, str]) -> None:
        references = [node(*place) for place in places]
        element = ElementTree.SubElement(root, "way", id=str(next(way_ids)))
        for reference in references:
            ElementTree.SubElement(element, "nd", ref=reference)
        add_tags(element, tags)

    main_road = {"highway": "primary", "ref": "B 0", "oneway": "yes", "lanes": str(road.lanes)}
    ends = [start for start, _ in scenario.MAP_SECTIONS[1:]] + [800.0]
    for (start, tags), end in zip(scenario.MAP_SECTIONS, ends, strict=True):
        way([(along, 0) for along in np.arange(start, end + 1, 5.0)], main_road | tags)
    crossing = [(scenario.JUNCTION, left) for left in (120.0, 0.0, -120.0)]
    way(crossing, {"highway": "tertiary", "maxspeed": "50"})
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
