"""Splits a board into text, numbers, arrows and symbols."""

from dataclasses import dataclass

import cv2
import numpy as np

from tsr_common.records import Box
from tsr_common.records.directions import BoardColour
from tsr_perception.directions import layout, ocr
from tsr_perception.directions.face import Cutout, Face, colour_masks, face_of
from tsr_perception.directions.lettering import Lettering
from tsr_perception.directions.shapes import Shape, find_rules, find_shapes, ink_of
from tsr_perception.directions.shields import Shield, find_shields
from tsr_perception.directions.sightings import TOWN_EXIT
from tsr_perception.directions.wording import Phrase, parse

LEAST_CONFIDENCE = 0.5  # below this, not even a known name is believed
_ROAD_LETTERS: dict[BoardColour, str] = {"blue": "A", "yellow": "B"}


@dataclass(frozen=True, eq=False)
class Parts:
    """What the picture shows, before any dictionary."""

    face: Face
    phrases: list[Phrase]
    shapes: list[Shape]
    rules: list[int]
    shields: list[Shield]


def split_board(cutout: Cutout, label: str, lines: ocr.LineReader) -> Parts:
    face = face_of(cutout)
    grey = cv2.cvtColor(face.picture, cv2.COLOR_BGR2GRAY)
    if label == TOWN_EXIT:  # the bar through the name is as red as the ground
        grey = np.minimum(face.picture[..., 2], int(0.8 * np.median(face.picture[..., 2])))
    darkest, lightest = np.percentile(grey[face.core], (1, 99))
    room = (lightest - darkest) / 2 + 4  # beyond it lies sky, which would dwarf a dark board's ink
    grey = np.clip(grey, darkest - room, lightest + room).astype(np.uint8)
    phrases = [parse(line) for line in lines.read(face, grey)]
    words = [each.box for each in phrases if len(each.name) > 3 or each.distance]
    ink = ink_of(face, grey)
    shapes = [] if face.points else find_shapes(ink, words, face.zoom)
    shields = find_shields(ink, face.zoom)
    for shield in shields:
        x, y = layout.centre(shield.box)
        here = [each for each in phrases if _holds(each.box, x, y)]
        if any(each.name or each.distance for each in here):
            continue
        if not any(each.numbers for each in here):
            here = [parse(lines.read_at(grey, shield.box))]
            phrases += [each for each in here if each.numbers]
        if shield.round and any(each.numbers for each in here):
            shapes.append(Shape("junction", x, y, y - shield.box[1], 1.0))
    return Parts(face, phrases, shapes, find_rules(ink, face), shields)


def looks_like_a_board(parts: Parts) -> bool:
    """It has a name. White is also the colour of advertisements, so there it needs an arrow too."""
    names = [each.name for each in parts.phrases if len(each.name) > 3]
    named = any(name.confidence >= LEAST_CONFIDENCE for name in names)
    return named and bool(parts.face.colour in _ROAD_LETTERS or parts.face.points or parts.shapes)


def _holds(box: Box, x: float, y: float) -> bool:
    return box[0] < x < box[2] and box[1] < y < box[3]


def numbers_of(parts: Parts) -> tuple[list[str], str]:
    """The routes, and the number of the junction."""
    routes, junction = [], ""
    for phrase in parts.phrases:
        for number in phrase.numbers:
            x, y = float(np.mean([g.x for g in number.glyphs])), layout.centre(phrase.box)[1]
            under = [shape.name for shape in parts.shapes if shape.covers(x, y)]
            if "junction" in under:
                junction = junction or str(number)
            elif not under and not _may_be_distance(str(number), x, y, parts):
                routes.append(_route(number, parts.face, (x, y), phrase.box[3] - phrase.box[1]))
    lettered = {route.split()[-1] for route in routes if " " in route}
    return [route for route in routes if route not in lettered], junction


def _may_be_distance(number: str, x: float, y: float, parts: Parts) -> bool:
    """One that has lost its unit: it is round, or ends a row of text and has no frame."""
    if any(_holds(shield.box, x, y) for shield in parts.shields) or not number.isdigit():
        return False
    row = [each.box for each in parts.phrases if each.name and each.box[1] < y < each.box[3]]
    return number.endswith("00") or (bool(row) and all(box[0] < x for box in row))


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
