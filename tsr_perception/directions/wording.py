"""Splits a line into route numbers, a name and a distance, and joins names across lines."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tsr_common.records import Box
from tsr_perception.directions.lettering import Lettering
from tsr_perception.directions.ocr import Line

_DISTANCE = re.compile(r"(?<![\d,])([1-9][\dOo]{0,3}|\d{1,2},\d) ?([a-z]{0,2}[mn])\W*$", re.I)
_NUMBER = r"(?:[ABEKLU] ?)?[1-9]\d{0,2}[an]?"
_LEADING_NUMBER = re.compile(rf"\W*({_NUMBER})(?:[ )]+|$|(?=[A-ZÄÖÜ]))")
_TRAILING_NUMBER = re.compile(rf"[ (]({_NUMBER})\W*$")
# Pictograms beside a name are read as stray letters.
_NAME = re.compile(r"(?:[^-\w]|\w |[A-Z](?=[A-Z][a-zäöü]{2}))*(.*?)(?: [^\W\dIVX]| \W|[ ,/('])*$")
_SHIELD_GAP = 0.85  # line heights between a name's last letter and the first digit in a shield
_SURE_OF_DIGITS = 0.9
OPENERS = ("Kreuz", "Dreieck", "Autobahnkreuz", "Autobahndreieck", "Bad")
_FILLERS = ("Richtung", "über")
_SEQUEL = re.compile(r"(am|an|im|in|ob|bei|vor) |[aib]\.|\(")


@dataclass(frozen=True)
class Phrase:
    """What one line states. `box` is that of its name and distance, or else of the line."""

    box: Box
    name: Lettering
    numbers: tuple[Lettering, ...] = ()
    distance: float = 0.0


def parse(line: Line) -> Phrase:
    rest, numbers, distance = line.lettering, [], 0.0
    left, top, right, bottom = line.box
    if match := _DISTANCE.search(str(rest)):
        last_x = rest.glyphs[match.end(2) - 1].x
        distance = _metres(rest[match.start(1) : match.end(1)], match[2].lower())
        rest = rest[: match.start()]
    while match := _LEADING_NUMBER.match(str(rest)):
        numbers.append(rest[match.start(1) : match.end(1)])
        rest = rest[match.end() :]
    while (match := _TRAILING_NUMBER.search(str(rest))) and (name := _name(rest[: match.start()])):
        gap = rest.glyphs[match.start(1)].x - name.glyphs[-1].x
        # In a blurred line it may be a distance that has lost its unit.
        if gap < _SHIELD_GAP * (bottom - top) or rest.confidence < _SURE_OF_DIGITS:
            break
        numbers.append(rest[match.start(1) : match.end(1)])
        rest = rest[: match.start()]
    if name := _name(rest):
        reach = 0.35 * (bottom - top)
        left = max(left, name.glyphs[0].x - reach)
        right = min(right, last_x + reach if distance else name.glyphs[-1].x + reach)
    sure = tuple(number for number in numbers if _is_sure(number))
    return Phrase((left, top, right, bottom), name, sure, distance)


def join(block: Sequence[Phrase], is_known: Callable[[str], bool]) -> list[Phrase]:
    """The whole names in lines that stand one under the other."""
    joined: list[Phrase] = []
    town = Lettering()  # what a line such as "-Nord" continues
    for phrase in block:
        text, above = str(phrase.name), joined[-1] if joined else None
        if text in _FILLERS:
            continue
        if above and text.startswith("-"):
            if not town:
                town = _town(above.name, is_known)
                if len(town) == len(str(above.name).rstrip("-")) and not above.distance:
                    joined.pop()
            joined.append(replace(phrase, name=town + phrase.name))
            continue
        town = Lettering()
        if above and (whole := _continued(above.name, phrase.name)):
            joined[-1] = replace(above, name=whole, distance=above.distance or phrase.distance)
        else:
            joined.append(phrase)
    return joined


def spelling(name: Lettering) -> str:
    """As read, but for capitals and digits that cannot stand where they do."""
    text = re.sub(r"(?<=[a-zäöü]{2})B(?![A-Z])", "ß", str(name))
    text = re.sub(r"(?<=[a-zäöü])I(?=[a-zäöü]|$)", "l", text)
    text = re.sub(r"(?<=\b[A-Z])0(?=\.?-)", "O", text)
    text = re.sub(r"\bl(?=[b-df-hj-np-tv-z][a-zäöü])", "I", text)
    return re.sub(r" ?- ?", "-", text)


def _name(lettering: Lettering) -> Lettering:
    match = _NAME.match(str(lettering))
    name = lettering[slice(*match.span(1))] if match else Lettering()
    letters = sum(character.isalpha() for character in str(name))
    short = letters == 2 and str(name).istitle() and name.confidence > 0.98
    return name if letters > 2 or short else Lettering()


def _is_sure(number: Lettering) -> bool:
    return all(g.confidence >= _SURE_OF_DIGITS for g in number.glyphs if g.character.isdigit())


def _metres(number: Lettering, unit: str) -> float:
    value = float(str(number).lower().replace("o", "0").replace(",", "."))
    # The unit is set small, so its k may be read as any letter.
    metres = round(value * {"m": 1, f"{unit[0]}m": 1000}.get(unit, 0))
    # Distances are round; anything else is a misreading.
    return float(metres) if _is_sure(number) and metres % 10 == 0 else 0.0


def _town(name: Lettering, is_known: Callable[[str], bool]) -> Lettering:
    """ "BO" of "BO-Werne", but all of "Castrop-Rauxel"."""
    text = str(name).rstrip("-")
    first = text.partition("-")[0]
    is_town = len(first.rstrip(".")) <= 2 or first.isupper() or is_known(first)
    return name[: len(first if is_town else text)]


def _continued(above: Lettering, below: Lettering) -> Lettering | None:
    first, second = str(above), str(below)
    if first.endswith("-"):
        return (above[:-1] if second[0].islower() else above) + below
    if first in OPENERS or _SEQUEL.match(second):
        return above.spaced() + below
    broken = spelling(below)[0].islower() and min(above.confidence, below.confidence) > 0.9
    # The hyphen was too faint, or cut so short that it looks like a dot.
    return above[: len(first.rstrip("."))] + below if broken else None
