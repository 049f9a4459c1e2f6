"""Which lines belong together, and which distance and arrow go with which name."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace

from tsr_common.records import Box
from tsr_perception.directions.shapes import Shape
from tsr_perception.directions.wording import Phrase

ARROWS = {
    "left": (-1.0, 0.0),
    "half_left": (-0.7, -0.7),
    "straight": (0.0, -1.0),
    "half_right": (0.7, -0.7),
    "right": (1.0, 0.0),
}
_LINE_GAP = 0.6  # line heights
_CLEARLY_NEARER = 0.6


def pair_distances(phrases: Sequence[Phrase]) -> tuple[list[Phrase], list[float]]:
    """The names, each with the distance to its right, and the distances that stand alone."""
    names, alone = [phrase for phrase in phrases if phrase.name], []
    for phrase in phrases:
        if phrase.distance and not phrase.name:
            x, y = centre(phrase.box)
            row = [i for i, n in enumerate(names) if n.box[1] < y < n.box[3] and n.box[2] < x]
            if row and phrase.distance >= 1000:
                nearest = min(row, key=lambda i: abs(centre(names[i].box)[1] - y))
                names[nearest] = replace(names[nearest], distance=phrase.distance)
            else:
                alone.append(phrase.distance)
    return names, alone


def blocks(names: Sequence[Phrase], rules: Sequence[int]) -> list[list[Phrase]]:
    """Runs of lines that stand right under each other, from the top."""
    found: list[list[Phrase]] = []
    for name in sorted(names, key=lambda each: centre(each.box)[1]):
        above = [block for block in found if _is_under(name.box, block[-1].box, rules)]
        if above:
            above[-1].append(name)
        else:
            found.append([name])
    return found


def arrow_of(block: Sequence[Phrase], arrows: Sequence[Shape], rules: Sequence[int]) -> str:
    """The direction whose arrowhead in the same panel is clearly the nearest; else empty."""
    panel = bisect.bisect(rules, centre(block[0].box)[1])
    gaps: dict[str, float] = {}
    for arrow in arrows:
        if bisect.bisect(rules, arrow.y) == panel:
            right, down = ARROWS[arrow.name]
            x, y = arrow.x + right * arrow.radius, arrow.y + down * arrow.radius
            gap = min(_gap(phrase.box, x, y) for phrase in block) + arrow.radius
            gaps[arrow.name] = min(gap, gaps.get(arrow.name, math.inf))
    nearest, second, *_ = [*sorted(gaps.values()), math.inf, math.inf]
    return min(gaps, key=gaps.__getitem__) if nearest < _CLEARLY_NEARER * second else ""


def centre(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def _is_under(box: Box, above: Box, rules: Sequence[int]) -> bool:
    same_panel = bisect.bisect(rules, centre(box)[1]) == bisect.bisect(rules, centre(above)[1])
    close = box[1] - above[3] < _LINE_GAP * min(box[3] - box[1], above[3] - above[1])
    return same_panel and close and box[0] < above[2] and above[0] < box[2]


def _gap(box: Box, x: float, y: float) -> float:
    return math.hypot(max(box[0] - x, 0, x - box[2]), max(box[1] - y, 0, y - box[3]))
