"""A Markov logic network and the questions it answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from tsr_common.logic import exact, mcsat
from tsr_common.logic.grounding import (
    Component,
    Contradiction,
    Domains,
    GroundAtom,
    Grounder,
    Plan,
)
from tsr_common.logic.program import Program, parse_program
from tsr_common.text_files import read_text

Method = Literal["auto", "mcsat"]
MAX_FILE_BYTES = 4 * 2**20
_REMEMBERED_ANSWERS = 256


@dataclass(frozen=True)
class Marginals:
    """The probability of each query atom: `marginals["Matches", x, y]`."""

    probabilities: Mapping[GroundAtom, float]
    best: frozenset[GroundAtom]  # the true query atoms of the most probable world
    exact: bool

    def __getitem__(self, atom: GroundAtom | str) -> float:
        return self.probabilities[(atom,) if isinstance(atom, str) else atom]


class Worlds(NamedTuple):
    """A component's worlds: all that are allowed, or else a sample."""

    atoms: np.ndarray  # truth by world and atom
    features: np.ndarray  # truth by world and soft feature
    exact: bool

    def probabilities(self, scores: np.ndarray) -> np.ndarray:
        shares = np.exp(scores - scores.max()) if self.exact else np.ones(len(scores))
        return shares / shares.sum()


class Network:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.weights = np.array([0.0 if rule.hard else rule.weight for rule in program.rules])
        self._plans = [Plan(rule, program.queries) for rule in program.rules]
        self._remembered = lru_cache(_REMEMBERED_ANSWERS)(self._infer)

    @classmethod
    def load(cls, path: Path | str) -> Network:
        return cls.parse(read_text(path, MAX_FILE_BYTES), str(path))

    @classmethod
    def parse(cls, text: str, source: str = "formulas") -> Network:
        return cls(parse_program(text.replace("\u00a0", " "), source))

    def with_weights(self, weights: Iterable[float]) -> Network:
        """The same rules with other weights, one for each rule. Hard rules stay hard."""
        pairs = zip(self.program.rules, weights, strict=True)
        rules = [rule if rule.hard else replace(rule, weight=float(w)) for rule, w in pairs]
        return Network(replace(self.program, rules=rules))

    def infer(
        self,
        evidence: Iterable[GroundAtom],
        domains: Domains | None = None,
        method: Method = "auto",
        samples: int = 1000,
    ) -> Marginals:
        """Marginals given the true atoms; evidence atoms that are not listed are false.

        `domains` adds objects that no evidence mentions. The same question gets the same answer,
        from memory if it was asked recently. Raises Contradiction if no world is allowed.
        """
        objects = tuple((name, tuple(values)) for name, values in (domains or {}).items())
        return self._remembered(tuple(evidence), objects, method, samples)

    def ground(self, evidence: Iterable[GroundAtom], domains: Domains) -> list[Component]:
        return Grounder(self.program, tuple(evidence), domains).components(self._plans)

    def worlds(
        self, component: Component, method: Method = "auto", samples: int = 1000, seed: int = 0
    ) -> Worlds:
        count = len(component.atoms)
        listed = exact.possible_worlds(component) if method == "auto" else None
        if listed is not None and len(listed):
            features = exact.feature_values(listed, component.soft)
            return Worlds(exact.atom_values(listed, count), features, exact=True)
        if listed is None and (
            drawn := mcsat.sample_worlds(component, self.weights.tolist(), samples, seed)
        ):
            atoms = [[world >> index & 1 for index in range(count)] for world in drawn]
            values = [[feature.holds(world) for feature in component.soft] for world in drawn]
            return Worlds(np.array(atoms, bool), np.array(values, bool), exact=False)
        raise Contradiction(f"{self.program.source}: found no world that the hard rules allow")

    def _infer(
        self, evidence: tuple[GroundAtom, ...], objects: tuple, method: Method, samples: int
    ) -> Marginals:
        probabilities = {atom: 1.0 for atom in evidence if atom[0] in self.program.queries}
        best, all_exact = set(probabilities), True
        for component in self.ground(evidence, dict(objects)):
            worlds = self.worlds(component, method, samples)
            scores = worlds.features @ self.weights[[feature.rule for feature in component.soft]]
            marginals = np.minimum(worlds.probabilities(scores) @ worlds.atoms, 1.0)
            probabilities.update(zip(component.atoms, marginals.tolist(), strict=True))
            best.update(component.atoms[i] for i in np.flatnonzero(worlds.atoms[scores.argmax()]))
            all_exact &= worlds.exact
        return Marginals(MappingProxyType(probabilities), frozenset(best), all_exact)
