"""Training frames from all data sets, each with what its labels do and do not cover."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

from tsr_common.catalogue import lookup
from tsr_common.records import Box, Kind
from tsr_perception.detection.boxes import iou, share_inside
from tsr_tools.datasets import gtsdb, lights
from tsr_tools.datasets.gtsdb import CORNERS, box_of
from tsr_tools.datasets.kitti_objects import load_objects
from tsr_tools.tables import Row, read_table

TEACHER_LABELS = Path(__file__).with_name("teacher_labels.csv")
EXTRA_LABELS = Path(__file__).with_name("extra_labels.csv")
OTHER_SIGNS = Path(gtsdb.__file__).with_name("gtsdb_extras.csv")
KINDS: tuple[str, ...] = get_args(Kind)
FURNITURE, ROAD_USERS = KINDS[: KINDS.index("vehicle")], KINDS[KINDS.index("vehicle") :]
LOOK_ALIKE = "background"

_TEACHER_KINDS = {"person": "pedestrian", "light": "light"}
_TEACHER_KINDS |= dict.fromkeys(("car", "bus", "truck", "train"), "vehicle")
_KITTI_KINDS = {"Pedestrian": "pedestrian", "Cyclist": "cyclist"}
_KITTI_KINDS |= dict.fromkeys(("Car", "Van", "Truck", "Tram"), "vehicle")
_SURE_TEACHER = 0.9
_ROAD_WORKS_TOP = 200  # rows that the road-works set cut off its GTSDB frames
_FIRST_BEACON_TEST_FRAME = 300


@dataclass(frozen=True)
class Label:
    """An object; or, unless `sure`, an area that is neither target nor background for its kind."""

    kind: str
    box: Box
    sure: bool = True


@dataclass
class LabelledFrame:
    path: Path
    source: str
    trust: dict[str, float]  # by kind: the weight of unlabelled areas as background
    labels: list[Label] = field(default_factory=list)

    @property
    def for_calibration(self) -> bool:
        return gtsdb.is_for_calibration(self.path)


def load_training_frames(data: Path) -> list[LabelledFrame]:
    frames = {frame.path: frame for frame in (*_gtsdb_frames(data), *_kitti_frames(data))}
    _add_lights(frames, data)
    _add_beacons(frames, data)
    for path, rows in _rows_by_frame(TEACHER_LABELS, data, "name").items():
        if path in frames:
            _add_teacher_labels(frames[path], rows)
    for path, rows in _rows_by_frame(EXTRA_LABELS, data, "kind").items():
        if path in frames:
            _add_extra_labels(frames[path], rows)
    _add_other_signs(frames, data)
    return list(frames.values())


def _gtsdb_frames(data: Path) -> Iterator[LabelledFrame]:
    for frame in gtsdb.load_frames(data, "train"):
        labels = [Label("sign", sign.box) for sign in frame.signs]
        yield LabelledFrame(frame.path, "gtsdb", dict.fromkeys(FURNITURE, 1.0), labels)


def _kitti_frames(data: Path) -> Iterator[LabelledFrame]:
    for path, objects in load_objects(data).items():
        frame = LabelledFrame(path, "kitti", dict.fromkeys(KINDS, 1.0))
        for each in objects:
            if each.name in _KITTI_KINDS:
                frame.labels.append(Label(_KITTI_KINDS[each.name], each.box, each.occlusion < 2))
            else:
                frame.labels += [Label(kind, each.box, sure=False) for kind in ROAD_USERS]
        yield frame


def _add_lights(frames: dict[Path, LabelledFrame], data: Path) -> None:
    for each in lights.load_frames(data, "train"):
        if each.source == "gtsdb":
            frame = frames[_gtsdb_path(data, each.path.name)]
        else:  # foreign signs are unlabelled, and the Chinese set misses some lights too
            trust = dict.fromkeys(FURNITURE, 0.3) | {"beacon": 1.0}
            trust["light"] = 1.0 if each.source == "bdd100k" else 0.3
            frame = frames[each.path] = LabelledFrame(each.path, each.source, trust)
        frame.labels += [Label("light", one.box, one.state != "unknown") for one in each.lights]


def _add_beacons(frames: dict[Path, LabelledFrame], data: Path) -> None:
    for row in read_table(data / "scenes/roadworks/boxes.csv", ("file", *CORNERS, "class")):
        if frame := frames.get(_gtsdb_path(data, row.text("file"))):
            x1, y1, x2, y2 = box_of(row)
            box = (x1, y1 + _ROAD_WORKS_TOP, x2, y2 + _ROAD_WORKS_TOP)
            for_training = int(frame.path.stem) < _FIRST_BEACON_TEST_FRAME
            frame.labels.append(
                Label("beacon", box, for_training and row.text("class") == "beacon")
            )
            frame.trust["beacon"] = 0.1  # the distant ones have no box


def _add_other_signs(frames: dict[Path, LabelledFrame], data: Path) -> None:
    """The classifier's list of signs outside GTSDB's classes, where the labels lack them."""
    for row in read_table(OTHER_SIGNS, ("file", *CORNERS, "label")):
        frame, sign = frames.get(data / "signs/gtsdb" / row.text("file")), lookup(row.text("label"))
        if frame and sign:
            known = [label.box for label in frame.labels if label.kind == sign.kind and label.sure]
            if not (iou([box_of(row)], known) > 0.3).any():
                frame.labels.append(Label(sign.kind, box_of(row)))


def _gtsdb_path(data: Path, name: str) -> Path:
    return data / "signs/gtsdb/train" / name.removeprefix("gtsdb_")


def _rows_by_frame(table: Path, data: Path, column: str) -> dict[Path, list[Row]]:
    grouped: dict[Path, list[Row]] = {}
    for row in read_table(table, ("file", *CORNERS, column)):
        rows = grouped.setdefault(data / row.text("file"), [])
        if row.text(column):
            rows.append(row)
    return grouped


def _add_teacher_labels(frame: LabelledFrame, rows: list[Row]) -> None:
    frame.trust |= dict.fromkeys(ROAD_USERS, 1.0)
    cycles = [box_of(row) for row in rows if row.text("name") in ("bicycle", "motorcycle")]
    frame.labels += [Label(kind, box, False) for box in cycles for kind in ("cyclist", "vehicle")]
    for row in sorted(rows, key=lambda row: -row.number("score")):
        kind, box = _TEACHER_KINDS.get(row.text("name")), box_of(row)
        known = [label.box for label in frame.labels if label.kind == kind]
        if kind is None or (iou([box], known) > 0.6).any():
            continue
        maybe_riding = kind == "pedestrian" and (share_inside([box], cycles) > 0.2).any()
        own_bonnet = box[2] - box[0] > 4 * (box[3] - box[1])
        sure = row.number("score") >= _SURE_TEACHER and kind != "light"
        if not own_bonnet:
            frame.labels.append(Label(kind, box, sure and not maybe_riding))
        if maybe_riding:
            frame.labels.append(_cyclist(box, cycles, sure))


def _cyclist(person: Box, cycles: list[Box], sure: bool) -> Label:
    """The person with the cycle below. One who merely stands near a cycle stays unsure."""
    cycle = cycles[int(share_inside([person], cycles).argmax())]
    height = person[3] - person[1]
    astride = cycle[0] < (person[0] + person[2]) / 2 < cycle[2]
    if not (astride and 0.03 < (cycle[3] - person[3]) / height < 0.6):
        return Label("cyclist", person, sure=False)
    box = (min(person[0], cycle[0]), person[1], max(person[2], cycle[2]), cycle[3])
    return Label("cyclist", box, sure)


def _add_extra_labels(frame: LabelledFrame, rows: list[Row]) -> None:
    """Add what the data sets leave out. A zone sign replaces the disc that GTSDB labels on it."""
    for row in rows:
        kind, box = row.text("kind"), box_of(row)
        if kind == "unsure":
            frame.labels += [Label(each, box, sure=False) for each in FURNITURE]
            continue
        if kind == "sign":
            frame.labels = [
                label
                for label in frame.labels
                if label.kind != "sign" or share_inside([label.box], [box])[0, 0] < 0.9
            ]
        frame.labels.append(Label(kind, box))
