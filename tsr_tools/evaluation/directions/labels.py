"""What the boards in the data sets say. A leading ? flags what can only be guessed."""

import re
from dataclasses import dataclass

from tsr_common.records import Box
from tsr_tools.datasets import gtsdb
from tsr_tools.tables import read_table

_LISTS = ("names", "distances", "routes", "arrows", "symbols")


@dataclass(frozen=True)
class LabelledBoard:
    file: str  # relative to the data folder
    box: Box
    colour: str
    names: tuple[str, ...]  # line by line, as printed
    distances: tuple[str, ...]  # m
    routes: tuple[str, ...]  # digits only
    arrows: tuple[str, ...]
    symbols: tuple[str, ...]


def labelled_boards(split: str) -> list[LabelledBoard]:
    """`held_out` or `development`."""
    path = gtsdb.HELD_OUT_BOARDS.with_name(f"{split}_board_texts.csv")
    return [
        LabelledBoard(
            row.text("file"),
            gtsdb.box_of(row),
            row.text("colour"),
            *(tuple(filter(None, row.text(column).split("|"))) for column in _LISTS),
        )
        for row in read_table(path, ("file", *gtsdb.CORNERS, "colour", *_LISTS))
    ]


def look_alikes(names: list[str]) -> list[str]:
    """Each name with its last vowel changed: every snap to one of them is a mistake."""
    swap = str.maketrans("aeiou", "oaeua")
    changed = {re.sub("[aeiou](?=[^aeiou]*$)", lambda v: v[0].translate(swap), n) for n in names}
    return sorted(changed - set(names))


def own_names(boards: list[LabelledBoard]) -> list[str]:
    """As a list of places would have them: "Werne" for "Bo.-Werne" and for "-Werne"."""
    return sorted({re.sub(r"^\??(\w\w\.?-|-)?", "", name) for b in boards for name in b.names})
