"""The numbers in a subject's results, each addressed by a dotted path."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tsr_common.errors import InputError
from tsr_common.text_files import suggestion

Figures = Mapping[str, float | None]


def figures_of(results: Any) -> dict[str, float | None]:
    """None stands for a figure that could not be measured."""
    return dict(_walk(results, ""))


def _walk(node: Any, path: str) -> Iterator[tuple[str, float | None]]:
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _walk(child, f"{path}.{key}" if path else str(key))
    elif node is None or isinstance(node, int | float):
        yield path, float(node) if node is not None and math.isfinite(node) else None


@dataclass(frozen=True)
class Measure:
    """With `*` in its path, the mean of all that match."""

    path: str
    maximize: bool

    def check(self, figures: Figures) -> None:
        if not self._matches(figures):
            option = "--maximize" if self.maximize else "--minimize"
            hint = suggestion(self.path, figures)
            hint = hint if hint.endswith("?") else "; --list shows those that there are"
            raise InputError(f"{option} {self.path}: no such measure{hint}")

    def value(self, figures: Figures) -> float | None:
        found = self._matches(figures)
        known = [each for each in found if each is not None]
        return sum(known) / len(known) if known and len(known) == len(found) else None

    def cost(self, value: float | None) -> float:
        return math.inf if value is None else -value if self.maximize else value

    def of_cost(self, cost: float) -> float | None:
        return None if math.isinf(cost) else self.cost(cost)

    def _matches(self, figures: Figures) -> list[float | None]:
        pattern = re.compile("[^.]*".join(map(re.escape, self.path.split("*"))))
        return [value for path, value in figures.items() if pattern.fullmatch(path)]
