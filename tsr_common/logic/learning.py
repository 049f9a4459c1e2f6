"""Discriminative weight learning: maximise the likelihood of the query atoms given the evidence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tsr_common.logic.grounding import Component, Contradiction, GroundAtom
from tsr_common.logic.network import Method, Network, Worlds

_MAX_STEP = 1.0
_CONVERGED = 1e-4
_SAMPLES = 200


@dataclass(frozen=True)
class Example:
    evidence: tuple[GroundAtom, ...]
    truth: tuple[GroundAtom, ...]  # the query atoms that are true; the others are false


class _Case:
    """One component of an example that occurs `repeats` times."""

    def __init__(
        self, network: Network, component: Component, truth: set[GroundAtom], repeats: int
    ) -> None:
        world = sum(1 << index for index, atom in enumerate(component.atoms) if atom in truth)
        for feature in component.hard:
            if not feature.holds(world):
                rule = network.program.rules[feature.rule].text
                raise Contradiction(f"{network.program.source}: an example breaks '{rule}'")
        self.component, self.repeats = component, repeats
        self.rules, columns = np.unique([f.rule for f in component.soft], return_inverse=True)
        self.to_rules = np.eye(len(self.rules))[columns]
        self.observed = np.array([f.holds(world) for f in component.soft]) @ self.to_rules
        self.worlds: Worlds | None = None

    def moments(self, network: Network, method: Method, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """The gradient n - E[n] and the covariance of n, over this case's rules."""
        if self.worlds is None or not self.worlds.exact:
            self.worlds = network.worlds(self.component, method, _SAMPLES, seed)
        counts = self.worlds.features @ self.to_rules
        shares = self.worlds.probabilities(counts @ network.weights[self.rules])
        expected = shares @ counts
        centred = counts - expected
        return self.observed - expected, (centred.T * shares) @ centred


def learn_weights(
    network: Network,
    examples: Iterable[Example],
    prior_sigma: float = 2.0,
    iterations: int = 40,
    method: Method = "auto",
) -> Network:
    """Newton steps along n - E[n], under a Gaussian prior centred on the network's weights."""
    cases = [
        _Case(network, component, set(example.truth), repeats)
        for example, repeats in Counter(examples).items()
        for component in network.ground(example.evidence, _objects(network, example))
        if component.soft
    ]
    prior = network.weights
    for iteration in range(iterations):
        gradient = (prior - network.weights) / prior_sigma**2
        curvature = np.eye(len(prior)) / prior_sigma**2
        for case in cases:
            slope, covariance = case.moments(network, method, iteration)
            gradient[case.rules] += case.repeats * slope
            curvature[np.ix_(case.rules, case.rules)] += case.repeats * covariance
        step = np.linalg.solve(curvature, gradient)
        largest = np.abs(step).max(initial=0.0)
        if largest < _CONVERGED:
            break
        # Sampled gradients are noisy, so their steps shrink and average out.
        sampled = any(case.worlds and not case.worlds.exact for case in cases)
        rate = min(1.0, 3 / (iteration + 1)) if sampled else 1.0
        network = network.with_weights(network.weights + step * min(rate, _MAX_STEP / largest))
    return network


def _objects(network: Network, example: Example) -> dict[str, list]:
    """Objects that only the true query atoms mention still belong to their domains."""
    objects: dict[str, list] = {}
    for name, *values in example.truth:
        for domain, value in zip(network.program.predicates[str(name)], values, strict=True):
            objects.setdefault(domain, []).append(value)
    return objects
