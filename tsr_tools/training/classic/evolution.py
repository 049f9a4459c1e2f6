"""Evolve the Haar features of a linear discriminant (Salmen): a (25 + 25) strategy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tsr_perception.classic import haar
from tsr_perception.classic.finders.haar_lda import WINDOW, squashed
from tsr_tools.training.classic.boosting import stacked
from tsr_tools.training.classic.lda import IncrementalLda

POPULATION = 25
_ADAPT_EVERY, _LEAST_CHANCE, _MEMORY = 10, 0.02, 0.7
_CROSSED = 0.05  # the share of a child's features that its second parent gives

# A gene is a Haar feature's nine numbers, then threshold, saturation and whether it is unsigned.
_LOW, _HIGH, _UNSIGNED = 9, 10, 11
Operator = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def random_gene(rng: np.random.Generator, largest: float = 1.0) -> np.ndarray:
    transfer = abs(rng.normal(5, 3)), abs(rng.normal(60, 25)), rng.random() < 0.6
    return np.concatenate([haar.random_feature(rng, WINDOW, 0, largest), transfer])


def _moved(gene: np.ndarray, whole: np.ndarray, dark: np.ndarray) -> np.ndarray:
    return gene + np.concatenate([[0], whole, dark, [0, 0, 0]])


def _shifted(rng: np.random.Generator, gene: np.ndarray) -> np.ndarray:
    shift = np.tile(rng.integers(-2, 3, 2), 2)
    return _moved(gene, shift, shift)


def _resized(direction: int) -> Operator:
    def resize(rng: np.random.Generator, gene: np.ndarray) -> np.ndarray:
        change = direction * np.array([-1, -1, 1, 1]) * np.tile(np.eye(2)[rng.integers(2)], 2)
        return _moved(gene, change, change * (gene[1:5] == gene[5:9]))

    return resize


def _scaled(place: int, factor: float) -> Operator:
    return lambda rng, gene: gene * np.where(np.arange(len(gene)) == place, factor, 1)


OPERATORS: dict[str, Operator] = {
    "shift": _shifted,
    "grow": _resized(1),
    "shrink": _resized(-1),
    "toggle sign": lambda rng, gene: np.append(gene[:_UNSIGNED], 1 - gene[_UNSIGNED]),
    "raise threshold": _scaled(_LOW, 1.5),
    "lower threshold": _scaled(_LOW, 1 / 1.5),
    "raise saturation": _scaled(_HIGH, 1.5),
    "lower saturation": _scaled(_HIGH, 1 / 1.5),
    "perturb": lambda rng, gene: _moved(gene, *rng.choice((-1, 0, 0, 0, 1), (2, 4))),
    "new small": lambda rng, gene: random_gene(rng, 0.25),
    "new medium": lambda rng, gene: random_gene(rng, 0.5),
    "new large": lambda rng, gene: random_gene(rng),
    "nothing": lambda rng, gene: gene,
}


class Fold:
    """Windows of a scene's channels, and whether each shows a pedestrian."""

    def __init__(self, windows: np.ndarray, positive: np.ndarray) -> None:
        self._integral, self._corners = stacked(windows)
        self.positive = positive

    def values(self, genes: np.ndarray) -> np.ndarray:
        features = genes[:, :_LOW].astype(np.int64)
        return squashed(haar.responses(self._integral, features, self._corners), genes[:, _LOW:])


@dataclass(frozen=True, eq=False)
class Individual:
    genes: np.ndarray
    fits: tuple[IncrementalLda, ...]  # one on each fold
    fitness: float


class Evolution:
    """Fitness is the accuracy on each of two folds of the discriminant from the other."""

    def __init__(self, folds: tuple[Fold, Fold], features: int, rng: np.random.Generator) -> None:
        self._folds, self._rng = folds, rng
        self._merits = np.full(len(OPERATORS), 1 / len(OPERATORS))
        self._gains, self._uses = np.zeros((2, len(OPERATORS)))
        self._generation = 0
        genomes = [
            np.stack([random_gene(rng, 0.6) for _ in range(features)]) for _ in range(POPULATION)
        ]
        self._population = _fittest([self.from_scratch(genes) for genes in genomes])

    @property
    def best(self) -> Individual:
        return self._population[0]

    @property
    def chances(self) -> np.ndarray:
        """Of each operator; those that paid off lately are drawn more often."""
        free = 1 - len(OPERATORS) * _LEAST_CHANCE
        return _LEAST_CHANCE + free * self._merits / self._merits.sum()

    def from_scratch(self, genes: np.ndarray) -> Individual:
        return _rated(genes, [IncrementalLda(f.values(genes), f.positive) for f in self._folds])

    def step(self, progress: float) -> None:
        """One generation. Mutations grow fewer as `progress` goes from 0 to 1."""
        children = [self._child(progress) for _ in range(POPULATION)]
        self._population = _fittest(self._population + children)
        self._generation += 1
        if self._generation % _ADAPT_EVERY == 0:
            quality = self._gains / np.maximum(self._uses, 1)
            shares = quality / quality.sum() if quality.any() else 1 / len(OPERATORS)
            self._merits = (1 - _MEMORY) * shares + _MEMORY * self._merits
            self._gains, self._uses = np.zeros((2, len(OPERATORS)))

    def _child(self, progress: float) -> Individual:
        rng, operators = self._rng, list(OPERATORS.values())
        first, second = (self._population[i] for i in np.sort(rng.choice(POPULATION, 2, False)))
        count = len(first.genes)
        genes = np.where(rng.random((count, 1)) < _CROSSED, second.genes, first.genes)
        used = rng.choice(
            len(operators), rng.poisson(count * 10 ** (-1 - progress)), p=self.chances
        )
        for operator, place in zip(used, rng.integers(count, size=len(used)), strict=True):
            mutant = operators[operator](rng, genes[place])
            if haar.are_valid(mutant[:_LOW], WINDOW):
                genes[place] = mutant
        changed = np.flatnonzero((genes != first.genes).any(axis=1))
        fits = [fit.copy() for fit in first.fits]
        for fit, fold in zip(fits, self._folds, strict=True):
            for place, values in zip(changed, fold.values(genes[changed]), strict=True):
                fit.replace(place, values)
        child = _rated(genes, fits)
        np.add.at(self._gains, used, max(child.fitness - first.fitness, 0))
        np.add.at(self._uses, used, 1)
        return child


def _rated(genes: np.ndarray, fits: list[IncrementalLda]) -> Individual:
    one, other = fits
    fitness = one.accuracy_of(*other.discriminant()) + other.accuracy_of(*one.discriminant())
    return Individual(genes, (one, other), fitness / 2)


def _fittest(individuals: list[Individual]) -> list[Individual]:
    return sorted(individuals, key=lambda each: -each.fitness)[:POPULATION]
