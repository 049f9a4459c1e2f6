"""Made-up place names and plate texts."""

import numpy as np

from tsr_tools.training.signs.chance import pick

_STEMS = "Alt Berg Boch Dürr Eich Frank Gries Hoch Karls Lang Mühl Neu Ober Rhein Stein Wald Wies"
_JOINTS = ("", "", "", "en", "ers", "el", "ings")
_ENDINGS = "au bach berg burg dorf feld furt hausen heim ingen kirchen lar rode stadt tal um weiler"
_DAYS = ("Mo-Fr", "Mo - Fr", "Mo-Sa", "Mo.-Fr.", "Di,Do,Fr", "Mo-Do", "Sa,So")


def place(rng: np.random.Generator) -> str:
    return pick(rng, _STEMS.split()) + pick(rng, _JOINTS) + pick(rng, _ENDINGS.split())


def district(rng: np.random.Generator) -> str:
    return f"{pick(rng, ('Stadt', 'Kreis', 'Landkreis', 'Gemeinde'))} {place(rng)}"


def hours(rng: np.random.Generator) -> str:
    start, end = pick(
        rng, ((22, 6), (20, 6), (7, 17), (6, 22), tuple(rng.integers(0, 24, 2).tolist()))
    )
    minutes = pick(rng, ("", "", "", "", ".30"))
    return f"{start}{minutes}{pick(rng, ('-', ' - '))}{end}{pick(rng, ('h', ' h'))}"


def days(rng: np.random.Generator) -> str:
    return pick(rng, _DAYS)


def metres(rng: np.random.Generator) -> str:
    number = pick(rng, (10, 50, 100, 100)) * int(rng.integers(1, 10))
    return f"{number}{pick(rng, ('m', ' m'))}"


def kilometres(rng: np.random.Generator) -> str:
    return f"{rng.integers(1, 10)}{pick(rng, ('', '', ',5', ',2', '0'))} km"


def tonnes(rng: np.random.Generator) -> str:
    return pick(rng, ("7,5", "7,5", "7,5", "3,5", "3,5", "6", "9", "16", "18", "30")) + "t"


def brand(rng: np.random.Generator) -> str:
    """A word or an initial, as on a shop."""
    word = place(rng)[: int(rng.integers(1, 8))]
    return word.upper() if rng.random() < 0.6 else word
