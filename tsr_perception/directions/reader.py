"""Reads one picture of a board: names, routes, distances, arrows and symbols."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np

from tsr_common.records import Box, Destination, Detection, DirectionSign
from tsr_common.records.directions import BoardColour
from tsr_perception.directions import layout, ocr
from tsr_perception.directions.dictionary import Dictionary
from tsr_perception.directions.face import Cutout, Face, colour_masks, cut_out, face_of
from tsr_perception.directions.fields import boards_in
from tsr_perception.directions.lettering import Lettering
from tsr_perception.directions.names import listed_names, map_names
from tsr_perception.directions.parameters import DirectionReaderParameters
from tsr_perception.directions.shapes import SYMBOLS, Shape, find_rules, find_shapes, ink_of
from tsr_perception.directions.shields import find_shields
from tsr_perception.directions.sightings import TOWN_ENTRY, TOWN_EXIT, Sighting
from tsr_perception.directions.wording import Phrase, join, parse, spelling
from tsr_perception.plates.ocr import OcrUnavailableError

Item = TypeVar("Item")

_LEAST_CONFIDENCE = 0.5  # below this, not even a known name is believed
_ROAD_LETTERS: dict[BoardColour, str] = {"blue": "A", "yellow": "B"}


@dataclass(frozen=True, eq=False)
class Parts:
    """What the picture shows, before any dictionary."""

    face: Face
    phrases: list[Phrase]
    shapes: list[Shape]
    rules: list[int]


def disabled_message(error: OcrUnavailableError) -> str:
    return f"direction boards are not read: {error} (pip install '{ocr.REQUIREMENT}')"


class BoardReader:
    """Loads the OCR engine with the first board. Without one it raises OcrUnavailableError."""

    def __init__(self, parameters: DirectionReaderParameters | None = None) -> None:
        self._parameters = parameters = parameters or DirectionReaderParameters()
        sources = ((listed_names, parameters.dictionary), (map_names, parameters.map))
        self.dictionary = Dictionary(
            name for read, file in sources if file for name in read(Path(file).expanduser())
        )

    def read_picture(
        self, image: np.ndarray, detections: Sequence[Detection]
    ) -> tuple[DirectionSign, ...]:
        """Every board and town sign in a single picture, given its detections."""
        return tuple(
            replace(self.interpret(parts, seen.label), id=number, box=seen.box)
            for number, (seen, parts) in enumerate(self.split_picture(image, detections))
        )

    def split_picture(
        self, image: np.ndarray, detections: Sequence[Detection]
    ) -> Iterator[tuple[Sighting, Parts]]:
        for seen, detected in boards_in(image, detections):
            if cutout := cut_out(image, seen.box):
                parts = self.split(cutout, seen.label)
                if detected or _looks_like_a_board(parts):
                    yield seen, parts

    def read(self, cutout: Cutout, label: str = "") -> DirectionSign:
        """`label` is that of a town sign. The result has no id or box yet."""
        return self.interpret(self.split(cutout, label), label)

    def split(self, cutout: Cutout, label: str = "") -> Parts:
        face = face_of(cutout)
        grey = cv2.cvtColor(face.picture, cv2.COLOR_BGR2GRAY)
        if label == TOWN_EXIT:  # the bar through the name is as red as the ground
            grey = np.minimum(face.picture[..., 2], int(0.8 * np.median(face.picture[..., 2])))
        phrases = [parse(line) for line in self._lines.read(face, grey)]
        words = [each.box for each in phrases if len(each.name) > 3 or each.distance]
        ink = ink_of(face, grey)
        shapes = [] if face.points else find_shapes(ink, words, face.zoom)
        for shield in find_shields(ink, face.zoom):
            x, y = layout.centre(shield.box)
            here = [each for each in phrases if _holds(each.box, x, y)]
            if any(each.name or each.distance for each in here):
                continue
            if not any(each.numbers for each in here):
                here = [parse(self._lines.read_at(grey, shield.box))]
                phrases += [each for each in here if each.numbers]
            if shield.round and any(each.numbers for each in here):
                shapes.append(Shape("junction", x, y, y - shield.box[1], 1.0))
        return Parts(face, phrases, shapes, find_rules(ink, face))

    def interpret(self, parts: Parts, label: str = "") -> DirectionSign:
        face, shapes = parts.face, parts.shapes
        arrows = [shape for shape in shapes if shape.name in layout.ARROWS]
        names, distances = layout.pair_distances(list(_outside(shapes, parts.phrases)))
        if label == TOWN_EXIT and names and distances:  # it stands under the next town
            names[0] = replace(names[0], distance=distances.pop())
        placed = []
        for block in layout.blocks(names, parts.rules):
            arrow = face.points or layout.arrow_of(block, arrows, parts.rules)
            for phrase in join(block, self.dictionary.__contains__):
                if destination := self._destination(phrase, arrow):
                    placed.append((phrase.box, destination))
        routes, junction = _numbers(parts)
        return DirectionSign(
            0,
            face.colour,
            (0.0, 0.0, 0.0, 0.0),
            label=label,
            destinations=tuple(destination for _, destination in placed),
            routes=_unique(routes),
            arrows=(face.points,) if face.points else _unique(arrow.name for arrow in arrows),
            symbols=_unique(shape.name for shape in shapes if shape.name in SYMBOLS),
            distances=_unique(distances),
            junction=junction,
            town=_town(label, placed, len(face.picture)),
        )

    @cached_property
    def _lines(self) -> ocr.LineReader:
        return ocr.LineReader()

    def _destination(self, phrase: Phrase, arrow: str) -> Destination | None:
        confidence, needed = phrase.name.confidence, self._parameters.min_text_confidence
        if confidence < min(needed, _LEAST_CONFIDENCE):
            return None
        text, known = self.dictionary.snap(phrase.name)
        if confidence < needed and not known:
            return None
        return Destination(text, spelling(phrase.name), confidence, known, arrow, phrase.distance)


def _looks_like_a_board(parts: Parts) -> bool:
    """It has a name. White is also the colour of advertisements, so there it needs an arrow too."""
    names = [each.name for each in parts.phrases if len(each.name) > 3]
    named = any(name.confidence >= _LEAST_CONFIDENCE for name in names)
    return named and bool(parts.face.colour in _ROAD_LETTERS or parts.face.points or parts.shapes)


def _holds(box: Box, x: float, y: float) -> bool:
    return box[0] < x < box[2] and box[1] < y < box[3]


def _outside(shapes: Sequence[Shape], phrases: Sequence[Phrase]) -> Iterator[Phrase]:
    """Without the symbols that were read as short words."""
    for phrase in phrases:
        covered = any(shape.covers(*layout.centre(phrase.box)) for shape in shapes)
        if len(phrase.name) > 3 or phrase.distance or not covered:
            yield phrase


def _numbers(parts: Parts) -> tuple[list[str], str]:
    """The routes, and the number of the junction."""
    routes, junction = [], ""
    for phrase in parts.phrases:
        for number in phrase.numbers:
            x, y = float(np.mean([g.x for g in number.glyphs])), layout.centre(phrase.box)[1]
            under = [shape.name for shape in parts.shapes if shape.covers(x, y)]
            if "junction" in under:
                junction = junction or str(number)
            elif not under and not str(number).endswith("00"):  # a distance without its unit
                routes.append(_route(number, parts.face, (x, y), phrase.box[3] - phrase.box[1]))
    lettered = {route.split()[-1] for route in routes if " " in route}
    return [route for route in routes if route not in lettered], junction


def _route(number: Lettering, face: Face, centre: tuple[float, float], height: float) -> str:
    """Shields carry no letter: their colour tells the class of road."""
    text = str(number).replace(" ", "")
    if text[0].isalpha():
        return f"{text[0]} {text[1:]}"
    size = max(round(1.1 * height), 1), max(round(0.8 * height), 1)
    masks = colour_masks(cv2.getRectSubPix(face.picture, size, centre))
    shares = {letter: masks[colour].mean() for colour, letter in _ROAD_LETTERS.items()}
    letter = max(shares, key=shares.__getitem__)
    return f"{letter} {text}" if shares[letter] > 0.3 else text


def _town(label: str, placed: Sequence[tuple[Box, Destination]], height: int) -> str:
    """An entry sign has it in the largest letters, an exit sign in its lower half."""
    if label == TOWN_EXIT:
        placed = [each for each in placed if layout.centre(each[0])[1] > height / 2]
    if label not in (TOWN_ENTRY, TOWN_EXIT) or not placed:
        return ""
    return max(placed, key=lambda each: each[0][3] - each[0][1])[1].text


def _unique(items: Iterable[Item]) -> tuple[Item, ...]:
    return tuple(dict.fromkeys(items))
