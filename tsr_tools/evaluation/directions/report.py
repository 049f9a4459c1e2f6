"""Reads the labelled boards, from the detector's boxes and from the labels' own."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import mean
from time import process_time
from typing import Any

import numpy as np

from tsr_common.images import read_image
from tsr_common.records import Box
from tsr_perception.detection.boxes import iou, share_inside
from tsr_perception.detection.parameters import DetectorParameters
from tsr_perception.detection.stage import DetectorStage
from tsr_perception.directions.dictionary import Dictionary
from tsr_perception.directions.face import cut_out
from tsr_perception.directions.names import map_names
from tsr_perception.directions.parameters import DirectionReaderParameters
from tsr_perception.directions.reader import BoardReader, Parts
from tsr_perception.directions.sightings import sightings
from tsr_tools.console import print_table, progress
from tsr_tools.evaluation.detection.matching import MIN_OVERLAP
from tsr_tools.evaluation.directions.labels import labelled_boards, look_alikes, own_names
from tsr_tools.evaluation.directions.scores import ITEMS, score

_OTHER_REGION = "maps/rhein_neckar.osm.pbf"


def evaluate(
    data: Path, split: str, finding: DetectorParameters, reading: DirectionReaderParameters
) -> dict[str, Any]:
    boards, reader = labelled_boards(split), BoardReader(reading)
    detector = DetectorStage(finding)
    elsewhere = map_names(data / _OTHER_REGION)
    dictionaries = {
        "none": Dictionary(),
        **({"configured": reader.dictionary} if reader.dictionary.size else {}),
        "other region": Dictionary(elsewhere),
        "other region + own names": Dictionary([*own_names(boards), *elsewhere]),
        "look-alikes": Dictionary(look_alikes(own_names(boards))),
    }
    counts: dict[str, defaultdict[str, Counter[str]]] = {
        source: defaultdict(Counter) for source in ("detected", "labelled")
    }
    readings, seconds, found = [], [], 0
    for board in progress(boards, "Boards"):
        image = read_image(data / board.file)
        boxes = [seen.box for seen in sightings(detector.detect(image))]
        found += bool((iou([board.box], boxes) >= MIN_OVERLAP).any())
        for source, own in (("detected", _on(board.box, boxes)), ("labelled", [board.box])):
            start = process_time()
            parts = _split(reader, image, own)
            seconds += [(process_time() - start) / len(parts)] if parts else []
            for name, reader.dictionary in dictionaries.items():
                signs = [reader.interpret(each) for each in parts]
                counts[source][name].update(score(board, signs))
                read = list(map(asdict, signs))
                readings.append(
                    {**asdict(board), "box_is": source, "dictionary": name, "read": read}
                )
    return {
        "format_version": 1,
        "split": split,
        "boards": len(boards),
        "boards_found": found,
        "cpu_seconds_per_reading": mean(seconds),
        "dictionary_sizes": {name: each.size for name, each in dictionaries.items()},
        "counts": counts,
        "readings": readings,
    }


def print_results(results: dict[str, Any]) -> None:
    print(f"Boards found: {_share(results['boards_found'], results['boards'])}")
    print(f"CPU time per reading: {1000 * results['cpu_seconds_per_reading']:.0f} ms")
    rows = [
        (
            source,
            f"{name} ({results['dictionary_sizes'][name]})",
            _share(c["names_right"] + c["distances_right"], c["names"] + c["distances"]),
            c["names_wrong"],
            c["wrongly_known"],
        )
        for source, by_dictionary in results["counts"].items()
        for name, c in by_dictionary.items()
    ]
    header = ("Box", "Dictionary", "Lines right", "Wrong names", "Of them known")
    print_table("Legible lines: names and distances", header, rows)
    plain = [by_dictionary["none"] for by_dictionary in results["counts"].values()]
    parts = [
        (item, *(f"{c[f'{item}_right']}/{c[item]}, {c[f'{item}_wrong']} wrong" for c in plain))
        for item in ITEMS
    ]
    parts.append(("colours", *(f"{c['colours_right']}/{c['boards']}" for c in plain)))
    print_table("Without a dictionary", ("Part", "Detected box", "Labelled box"), parts)


def _on(board: Box, boxes: Sequence[Box]) -> list[Box]:
    """The boxes that frame the board, or a part of it."""
    fits = (iou(boxes, [board]) >= MIN_OVERLAP) | (share_inside(boxes, [board]) >= 0.8)
    return [box for box, fit in zip(boxes, fits[:, 0], strict=True) if fit]


def _split(reader: BoardReader, image: np.ndarray, boxes: Sequence[Box]) -> list[Parts]:
    return [reader.split(cutout) for box in boxes if (cutout := cut_out(image, box))]


def _share(part: int, whole: int) -> str:
    return f"{part}/{whole} = {100 * part / whole:.1f} %"
