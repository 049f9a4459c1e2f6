"""From rules and evidence to independent groups of propositional features."""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tsr_common.errors import InputError
from tsr_common.logic.formulas import EQUALS, Formula, Junction, Literal, literals, variables
from tsr_common.logic.program import Program, Rule

MAX_CLAUSES = 4096  # of one ground formula
MAX_GROUNDINGS = 1_000_000  # of one rule or predicate

GroundAtom = tuple[Hashable, ...]  # the predicate's name, then its arguments
Domains = Mapping[str, Iterable[Hashable]]
# A world is an integer with a bit per atom. A clause is the bits of its positive literals and
# those of its negative ones.
Clause = tuple[int, int]
Clauses = tuple[Clause, ...]
TRUE: Clauses = ()
FALSE: Clauses = ((0, 0),)


class Contradiction(InputError):
    """No world satisfies the hard rules together with the evidence."""


class Feature(NamedTuple):
    """One grounding of a rule that the evidence leaves open: true when all its clauses are."""

    rule: int
    clauses: Clauses
    atoms: int

    def holds(self, world: int) -> bool:
        return all(world & positive or ~world & negative for positive, negative in self.clauses)


@dataclass(frozen=True)
class Component:
    """Query atoms that depend on each other and on no others."""

    atoms: list[GroundAtom]
    hard: list[Feature]
    soft: list[Feature]


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Plan:
    """The order in which to bind a rule's variables.

    An alternative of the rule that rests on evidence alone is a guard. It is tested as soon as
    its variables are bound, which skips most groundings.
    """

    def __init__(self, rule: Rule, queries: Sequence[str]) -> None:
        formula = rule.formula
        is_choice = isinstance(formula, Junction) and not formula.every
        parts = formula.parts if isinstance(formula, Junction) and is_choice else (formula,)
        guards = [p for p in parts if all(x.predicate not in queries for x in literals(p))]
        rest = tuple(part for part in parts if part not in guards)
        self.rule = rule
        self.rest = rest[0] if len(rest) == 1 else Junction(False, rest)
        self.order = variables(Junction(False, (*guards, *rest)), free_only=True)
        self.guards: list[list[Formula]] = [[] for _ in range(len(self.order) + 1)]
        for guard in guards:
            needed = [self.order.index(name) + 1 for name in variables(guard, free_only=True)]
            self.guards[max(needed, default=0)].append(guard)


class Grounder:
    """Grounds one set of evidence. An evidence atom that is not listed is false."""

    def __init__(self, program: Program, evidence: Sequence[GroundAtom], domains: Domains) -> None:
        self.program = program
        self.evidence = set(evidence)
        self.domains = _collect_domains(program, evidence, domains)
        self.atoms: list[GroundAtom] = [
            atom
            for name in program.queries
            for atom in itertools.product([name], *self._ranges(program.predicates[name], name))
            if atom not in self.evidence
        ]
        self._bit = {atom: 1 << index for index, atom in enumerate(self.atoms)}
        self._binding: dict[str, Hashable] = {}
        self._types: dict[str, str] = {}

    def components(self, plans: Sequence[Plan]) -> list[Component]:
        features = []
        for index, plan in enumerate(plans):
            self._types = plan.rule.types
            if plan.order:
                self._ranges(self._types.values(), plan.rule.text)
            found: list[Clauses] = []
            self._bind(plan, 0, found)
            if plan.rule.hard and FALSE in found:
                message = f"{self.program.source}: the evidence breaks '{plan.rule.text}'"
                raise Contradiction(message)
            open_ones = [clauses for clauses in found if clauses not in (TRUE, FALSE)]
            for clauses in dict.fromkeys(open_ones) if plan.rule.hard else open_ones:
                features.append(Feature(index, clauses, _atoms_of(clauses)))
        return [self._component(mask, features) for mask in _groups(len(self.atoms), features)]

    def _ranges(self, types: Iterable[str], subject: str) -> list[list[Hashable]]:
        ranges = [self.domains[name] for name in types]
        if math.prod(map(len, ranges)) > MAX_GROUNDINGS:
            limit = f"more groundings than the limit of {MAX_GROUNDINGS}"
            raise InputError(f"{self.program.source}: '{subject}' has {limit}")
        return ranges

    def _bind(self, plan: Plan, depth: int, found: list[Clauses]) -> None:
        for guard in plan.guards[depth]:
            if not self._clauses(guard):
                return
        if depth == len(plan.order):
            found.append(self._clauses(plan.rest))
            return
        name = plan.order[depth]
        for value in self.domains[self._types[name]]:
            self._binding[name] = value
            self._bind(plan, depth + 1, found)

    def _clauses(self, formula: Formula) -> Clauses:
        if isinstance(formula, Literal):
            values = [self._binding.get(term, term) for term in formula.terms]
            if formula.predicate == EQUALS:
                return TRUE if (values[0] == values[1]) == formula.positive else FALSE
            atom = (formula.predicate, *values)
            if bit := self._bit.get(atom):
                return ((bit, 0),) if formula.positive else ((0, bit),)
            return TRUE if (atom in self.evidence) == formula.positive else FALSE
        if isinstance(formula, Junction):
            parts = map(self._clauses, formula.parts)
            return _conjoin(parts) if formula.every else self._disjoin(parts)
        name, outer = formula.variable, self._binding.get(formula.variable)
        domain = self.domains[self._types[name]]
        cases = (self._clauses(formula.body) for self._binding[name] in domain)
        result = _conjoin(cases) if formula.every else self._disjoin(cases)
        self._binding[name] = outer
        return result

    def _disjoin(self, parts: Iterable[Clauses]) -> Clauses:
        result = FALSE
        for part in parts:
            if len(result) * len(part) > MAX_CLAUSES:
                limit = f"more clauses than the limit of {MAX_CLAUSES}"
                raise InputError(f"{self.program.source}: a ground formula has {limit}")
            result = tuple(
                [(p | q, m | n) for p, m in result for q, n in part if not (p | q) & (m | n)]
            )
            if not result:
                break
        return result

    def _component(self, mask: int, features: list[Feature]) -> Component:
        members = list(bits(mask))
        own = [feature for feature in features if feature.atoms & mask]
        if mask != (1 << len(members)) - 1:
            place = {old: 1 << new for new, old in enumerate(members)}
            own = [_renumber(feature, place) for feature in own]
        rules = self.program.rules
        return Component(
            [self.atoms[index] for index in members],
            [feature for feature in own if rules[feature.rule].hard],
            [feature for feature in own if not rules[feature.rule].hard],
        )


def _conjoin(parts: Iterable[Clauses]) -> Clauses:
    result = TRUE
    for part in parts:
        if part == FALSE:
            return FALSE
        result += part
    return result


def _atoms_of(clauses: Clauses) -> int:
    mask = 0
    for positive, negative in clauses:
        mask |= positive | negative
    return mask


def _renumber(feature: Feature, place: dict[int, int]) -> Feature:
    def moved(mask: int) -> int:
        return sum([place[index] for index in bits(mask)])

    clauses = tuple((moved(positive), moved(negative)) for positive, negative in feature.clauses)
    return Feature(feature.rule, clauses, moved(feature.atoms))


def _groups(count: int, features: list[Feature]) -> list[int]:
    groups = [1 << index for index in range(count)]
    for atoms in dict.fromkeys(feature.atoms for feature in features):
        joined = sum([group for group in groups if group & atoms])
        groups = [group for group in groups if not group & atoms] + [joined]
    return groups


def _collect_domains(
    program: Program, evidence: Sequence[GroundAtom], given: Domains
) -> dict[str, list[Hashable]]:
    """A domain that the file lists is closed. The others hold what is given or in evidence."""
    domains: dict[str, dict[Hashable, None]] = {
        name: dict.fromkeys(program.domains.get(name) or given.get(name, ()))
        for signature in program.predicates.values()
        for name in signature
    }
    for atom in evidence:
        signature = program.predicates.get(str(atom[0]))
        if signature is None or len(signature) != len(atom) - 1:
            raise InputError(f"{program.source}: declares no predicate for the evidence {atom}")
        for name, value in zip(signature, atom[1:], strict=True):
            if name in program.domains and value not in domains[name]:
                raise InputError(f"{program.source}: '{name}' lacks '{value}' of the atom {atom}")
            domains[name][value] = None
    return {name: list(values) for name, values in domains.items()}
