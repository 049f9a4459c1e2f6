"""The values of `maxspeed` tags and the conditions attached to them."""

import math
import operator
import re
from functools import lru_cache

from tsr_common.conditions import holds_at, is_readable
from tsr_common.records import Area
from tsr_common.vehicle import VehicleParameters

UNLIMITED = math.inf
WALKING_KMH = 5

_MAX_KMH = 300
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_NUMBER = re.compile(r"([0-9]+(?:[.,][0-9]+)?) *([a-z/]*)")
_ZONE = re.compile(r"[a-z]{2}:(?:zone:?|speed:)?([0-9]{1,2})")
_NAMED = {
    "none": UNLIMITED,
    "walk": WALKING_KMH,
    "de:walk": WALKING_KMH,
    "de:living_street": WALKING_KMH,
    "de:bicycle_road": 30,
}
AREAS: dict[str, Area] = {"de:urban": "urban", "de:rural": "rural", "de:motorway": "motorway"}
_WEIGHT = re.compile(r"(?:max)?weight(?:rating)? *(<=|>=|<|>|=) *([0-9]+(?:[.,][0-9]+)?) *(t|kg)?")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_OUTSIDE_PARENTHESES = re.compile(r";(?![^()]*\))")
_AND = re.compile(r"\s+AND\s+", re.IGNORECASE)
_WEATHER = {"wet": "wet", "rain": "wet", "snow": "snow"}
_CLASSES = {"hgv": "truck", "bus": "bus", "trailer": "trailer", "motorcycle": "motorcycle"}


def parse_speed(text: str) -> float | None:
    """Whole km/h or UNLIMITED. None if the text is no speed, or several different ones."""
    speeds = {_single_speed(part.strip().lower()) for part in text.split(";") if part.strip()}
    return speeds.pop() if len(speeds) == 1 else None


def zone_speed(text: str) -> int | None:
    """The limit in `DE:30`, `DE:zone30` or `DE:zone:30`."""
    match = _ZONE.fullmatch(text.strip().lower())
    return int(match[1]) or None if match else None


def _single_speed(text: str) -> float | None:
    match = _NUMBER.fullmatch(text)
    if match and match[2] in _UNITS:
        kmh = float(match[1].replace(",", ".")) * _UNITS[match[2]]
        return round(kmh) if 1 <= kmh <= _MAX_KMH else None
    return _NAMED.get(text) or zone_speed(text)


@lru_cache(maxsize=1024)
def split_conditional(text: str) -> tuple[tuple[str, str], ...]:
    """The (value, condition) pairs of a `:conditional` tag. A missing condition is empty."""
    clauses = (part.partition("@") for part in _OUTSIDE_PARENTHESES.split(text) if part.strip())
    return tuple((value.strip(), condition.strip()) for value, _, condition in clauses)


def _terms(condition: str) -> list[str]:
    return [term.strip("() ") for term in _AND.split(condition)]


def is_readable_condition(condition: str) -> bool:
    return all(
        term.lower() in _WEATHER
        or term.lower() in _CLASSES
        or _WEIGHT.fullmatch(term.lower())
        or (term and is_readable(term))
        for term in _terms(condition)
    )


def condition_holds(
    condition: str, weather: str, vehicle: VehicleParameters, stamp_ns: int, timezone: str
) -> bool | None:
    """`weather` is dry, wet or snow. None if that depends on a time which is not known."""

    def term_holds(term: str) -> bool | None:
        word = term.lower()
        if word in _WEATHER:
            return _WEATHER[word] == weather
        if word in _CLASSES:
            return _CLASSES[word] in vehicle.vehicle_classes
        if match := _WEIGHT.fullmatch(word):
            tonnes = float(match[2].replace(",", ".")) / (1000 if match[3] == "kg" else 1)
            return _COMPARE.get(match[1], operator.eq)(vehicle.tonnes, tonnes)
        return holds_at(term, stamp_ns, timezone)

    answers = [term_holds(term) for term in _terms(condition)]
    return False if False in answers else None if None in answers else True
