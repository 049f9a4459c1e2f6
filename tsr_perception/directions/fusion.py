"""Joins the readings of one board into what it says."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from rapidfuzz import fuzz

from tsr_common.records import Destination, DirectionSign
from tsr_perception.directions.lettering import letters_of

Item = TypeVar("Item", bound=Hashable)
Votes = list[tuple[Destination, float]]

_SAME_NAME = 70  # of 100
_SURE = 0.97  # a name that the best view lacks must be this sure, or known
_QUORUM = 0.3  # of the weight of all views


@dataclass(frozen=True)
class Reading:
    sign: DirectionSign
    weight: float  # near views know best


def fuse(readings: Sequence[Reading]) -> DirectionSign:
    """The best view gives the layout, and all views vote on the spelling."""
    ranked = sorted(readings, key=lambda each: (bool(each.sign.destinations), each.weight))
    best, *others = reversed(ranked)  # of equals, the latest
    views = [best, *(other for other in others if _same_board(best.sign, other.sign))]
    rows: list[Votes] = [[(each, best.weight)] for each in best.sign.destinations]
    for view in views[1:]:
        _merge(rows, view)
    destinations = tuple(map(_elected, rows))
    town = next((view.sign.town for view in views if view.sign.town), "")
    spellings = (each.text for each in destinations)
    return replace(
        best.sign,
        destinations=destinations,
        routes=_agreed(views, lambda sign: sign.routes),
        arrows=_agreed(views, lambda sign: sign.arrows),
        symbols=_agreed(views, lambda sign: sign.symbols),
        distances=next((view.sign.distances for view in views if view.sign.distances), ()),
        junction=next((view.sign.junction for view in views if view.sign.junction), ""),
        town=town and max(spellings, key=lambda text: fuzz.ratio(text, town)),
    )


def _same_board(best: DirectionSign, other: DirectionSign) -> bool:
    """False if they share no name, as after a track has slipped to a neighbour."""
    pairs = [(first, second) for first in best.destinations for second in other.destinations]
    return not pairs or any(_similarity(*pair) >= _SAME_NAME for pair in pairs)


def _merge(rows: list[Votes], view: Reading) -> None:
    free, after = list(rows), 0
    for destination in view.sign.destinations:
        scores = [_similarity(row[0][0], destination) for row in free]
        is_part = any(letters_of(destination.text) in letters_of(row[0][0].text) for row in rows)
        if max(scores, default=0) >= _SAME_NAME:
            row = free.pop(scores.index(max(scores)))
            row.append((destination, view.weight))
            after = rows.index(row) + 1
        elif (destination.known or destination.confidence >= _SURE) and not is_part:
            rows.insert(after, [(destination, view.weight)])
            after += 1


def _elected(votes: Votes) -> Destination:
    support: defaultdict[str, float] = defaultdict(float)
    for each, weight in votes:
        support[each.text] += weight * each.confidence**8 * (1 + each.known)
    winner = max((each for each, _ in votes), key=lambda each: support[each.text])
    return replace(
        winner,
        arrow=next((each.arrow for each, _ in votes if each.arrow), ""),
        distance=next((each.distance for each, _ in votes if each.distance), 0.0),
    )


def _agreed(
    views: Sequence[Reading], items_of: Callable[[DirectionSign], Iterable[Item]]
) -> tuple[Item, ...]:
    support: defaultdict[Item, float] = defaultdict(float)
    for view in views:
        for item in items_of(view.sign):
            support[item] += view.weight
    needed = _QUORUM * sum(view.weight for view in views)
    return tuple(item for item, weight in support.items() if weight >= needed)


def _similarity(first: Destination, second: Destination) -> float:
    return fuzz.ratio(letters_of(first.text), letters_of(second.text))
