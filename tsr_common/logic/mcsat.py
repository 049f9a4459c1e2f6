"""MC-SAT, for ground networks with too many worlds to list."""

import math
import random
from collections.abc import Sequence

from tsr_common.logic.grounding import Component, Feature, bits

BURN_IN = 50
_WALK_FLIPS = 20_000
_WALK_NOISE = 0.3
_TEMPERATURE = 0.45
_MAX_EXCURSION = 30

Constraint = tuple[Feature, bool]  # a feature and the value it must have


def sample_worlds(
    component: Component, weights: Sequence[float], samples: int, seed: int
) -> list[int] | None:
    """Worlds drawn from the network's distribution; None if no allowed world was found."""
    rng = random.Random(seed)
    count = len(component.atoms)
    world = _walk_sat(component.hard, rng)
    if world is None:
        return None
    hard = [(feature, True) for feature in component.hard]
    # A negative weight is a positive one on the negated feature.
    soft = [
        (feature, weights[feature.rule] > 0, 1 - math.exp(-abs(weights[feature.rule])))
        for feature in component.soft
    ]
    worlds = []
    for _ in range(BURN_IN + samples):
        kept = [(f, value) for f, value, p in soft if f.holds(world) == value and rng.random() < p]
        world = _sample_sat(world, hard + kept, count, rng)
        worlds.append(world)
    return worlds[BURN_IN:]


def _walk_sat(hard: Sequence[Feature], rng: random.Random) -> int | None:
    clauses = [clause for feature in hard for clause in feature.clauses]

    def broken(world: int) -> list[int]:
        return [p | n for p, n in clauses if world & (p | n) == n]

    world = 0
    for _ in range(_WALK_FLIPS):
        open_clauses = broken(world)
        if not open_clauses:
            return world
        flips = [world ^ (1 << index) for index in bits(rng.choice(open_clauses))]
        at_random = rng.random() < _WALK_NOISE
        world = rng.choice(flips) if at_random else min(flips, key=lambda w: len(broken(w)))
    return None


def _sample_sat(world: int, constraints: list[Constraint], count: int, rng: random.Random) -> int:
    """Move from one solution of the constraints to another.

    These are SampleSAT's annealing moves without its greedy ones, which favour some solutions.
    The walk may cross broken constraints, and only its visits to solutions count as steps, so
    the uniform distribution over solutions is kept exactly.
    """
    touching: list[list[Constraint]] = [[] for _ in range(count)]
    for constraint in constraints:
        for index in bits(constraint[0].atoms):
            touching[index].append(constraint)
    for _ in range(count + rng.randrange(2)):  # an odd or even number, or parity would be kept
        world = _excursion(world, touching, rng)
    return world


def _excursion(start: int, touching: list[list[Constraint]], rng: random.Random) -> int:
    world, cost = start, 0
    for _ in range(_MAX_EXCURSION):
        index = rng.randrange(len(touching))
        flipped = world ^ (1 << index)
        change = sum(
            (feature.holds(world) == value) - (feature.holds(flipped) == value)
            for feature, value in touching[index]
        )
        if change <= 0 or rng.random() < math.exp(-change / _TEMPERATURE):
            world, cost = flipped, cost + change
        if cost == 0:
            return world
    return start
