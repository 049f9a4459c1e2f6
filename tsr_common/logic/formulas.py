"""First-order formulas and their text form."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

MAX_TOKENS = 200
EQUALS = "="
_NAME = re.compile(r"\+?\w+")
_TOKEN = re.compile(r"<=>|=>|!=|\+?\w+|\S")
_KEYWORDS = ("v", "EXIST", "FORALL")


@dataclass(frozen=True)
class Literal:
    """A predicate over terms, or its negation. `=` is the predicate of equality."""

    predicate: str
    terms: tuple[str, ...]
    positive: bool = True


@dataclass(frozen=True)
class Junction:
    """All of its parts, or any of them."""

    every: bool
    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Quantified:
    """Its body for every value of the variable, or for any."""

    every: bool
    variable: str
    body: Formula


Formula = Literal | Junction | Quantified


def is_variable(term: str) -> bool:
    return term[0].islower()


def negate(formula: Formula) -> Formula:
    """The negation, pushed down to the literals."""
    if isinstance(formula, Literal):
        return Literal(formula.predicate, formula.terms, not formula.positive)
    if isinstance(formula, Junction):
        return Junction(not formula.every, tuple(map(negate, formula.parts)))
    return Quantified(not formula.every, formula.variable, negate(formula.body))


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    else:
        for part in formula.parts if isinstance(formula, Junction) else (formula.body,):
            yield from literals(part)


def variables(formula: Formula, free_only: bool = False) -> list[str]:
    """In order of appearance."""
    if isinstance(formula, Literal):
        found = [term for term in formula.terms if is_variable(term)]
    elif isinstance(formula, Junction):
        found = [name for part in formula.parts for name in variables(part, free_only)]
    else:
        inner = [name for name in variables(formula.body, free_only) if name != formula.variable]
        found = inner if free_only else [formula.variable, *inner]
    return list(dict.fromkeys(found))


def _join(every: bool, parts: list[Formula]) -> Formula:
    flat: list[Formula] = []
    for part in parts:
        flat += part.parts if isinstance(part, Junction) and part.every == every else [part]
    return flat[0] if len(flat) == 1 else Junction(every, tuple(flat))


def parse_formula(text: str) -> Formula:
    """Raises ValueError. The `+` of a template variable is dropped."""
    parser = _Parser(text)
    formula = parser.equivalence()
    parser.expect("")
    return formula


class _Parser:
    """Recursive descent. From loosest to tightest: <=>, =>, v, ^, !."""

    def __init__(self, text: str) -> None:
        self.tokens = _TOKEN.findall(text)[::-1]
        if len(self.tokens) > MAX_TOKENS:
            raise ValueError(f"longer than the limit of {MAX_TOKENS} symbols")
        if self.tokens.count("<=>") > 4:
            raise ValueError("more than the limit of 4 equivalences")

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        if found and token:
            self.tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'" if token else "the end of the formula")

    def unexpected(self, wanted: str) -> ValueError:
        found = f"'{self.peek()}'" if self.tokens else "the end of the line"
        return ValueError(f"expected {wanted}, found {found}")

    def name(self) -> str:
        if not _NAME.fullmatch(self.peek()) or self.peek() in _KEYWORDS:
            raise self.unexpected("a name")
        return self.tokens.pop().lstrip("+")

    def names(self) -> list[str]:
        found = [self.name()]
        while self.accept(","):
            found.append(self.name())
        return found

    def equivalence(self) -> Formula:
        left = self.implication()
        if not self.accept("<=>"):
            return left
        right = self.implication()
        return _join(
            True, [_join(False, [negate(left), right]), _join(False, [left, negate(right)])]
        )

    def implication(self) -> Formula:
        left = self.junction(every=False)
        return _join(False, [negate(left), self.implication()]) if self.accept("=>") else left

    def junction(self, every: bool) -> Formula:
        parts: list[Formula] = []
        while not parts or self.accept("^" if every else "v"):
            parts.append(self.unary() if every else self.junction(every=True))
        return _join(every, parts)

    def unary(self) -> Formula:
        if self.accept("!"):
            return negate(self.unary())
        if self.accept("("):
            formula = self.equivalence()
            self.expect(")")
            return formula
        if self.peek() in ("EXIST", "FORALL"):
            every = self.tokens.pop() == "FORALL"
            names, formula = self.names(), self.unary()
            for name in reversed(names):
                formula = Quantified(every, name, formula)
            return formula
        return self.literal()

    def literal(self) -> Literal:
        name = self.name()
        if self.peek() in ("=", "!="):
            equal = self.tokens.pop() == "="
            return Literal(EQUALS, (name, self.name()), equal)
        if not self.accept("("):
            return Literal(name, ())
        terms = self.names()
        self.expect(")")
        return Literal(name, tuple(terms))
