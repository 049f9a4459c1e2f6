"""The contents of a .mln file: domains, predicates and rules."""

import itertools
import math
import re
from dataclasses import dataclass, field

from tsr_common.errors import InputError
from tsr_common.logic.formulas import (
    EQUALS,
    Formula,
    Literal,
    is_variable,
    literals,
    parse_formula,
    variables,
)
from tsr_common.text_files import suggestion

FORMAT_VERSION = 1
MAX_RULES = 10_000
_FORMAT = re.compile(r"format\s+(\d+)")
_DOMAIN = re.compile(r"(\w+)\s*=\s*\{(.*)\}")
_PREDICATE = re.compile(r"(evidence|query)\s+(\w+)\s*(?:\((.*)\))?")
_WEIGHTED = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s+(.*)")
_TEMPLATE = re.compile(r"\+\s*([a-z]\w*)")


@dataclass(frozen=True)
class Rule:
    text: str
    formula: Formula
    weight: float  # infinite for a hard rule
    types: dict[str, str]  # the domain of each variable

    @property
    def hard(self) -> bool:
        return math.isinf(self.weight)


@dataclass
class Program:
    source: str
    domains: dict[str, list[str]] = field(default_factory=dict)
    predicates: dict[str, tuple[str, ...]] = field(default_factory=dict)
    queries: list[str] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)  # templates are expanded

    def text(self) -> str:
        """A file that reads back as this program."""
        lines = [f"format {FORMAT_VERSION}", ""]
        lines += [f"{name} = {{{', '.join(values)}}}" for name, values in self.domains.items()]
        for name, types in self.predicates.items():
            role = "query" if name in self.queries else "evidence"
            lines.append(f"{role} {name}" + (f"({', '.join(types)})" if types else ""))
        lines.append("")
        lines += [f"{r.text}." if r.hard else f"{r.weight:7.3f}  {r.text}" for r in self.rules]
        return "\n".join(lines) + "\n"


def parse_program(text: str, source: str) -> Program:
    program = Program(source)
    for number, line in enumerate(text.splitlines(), 1):
        statement = re.split("#|//", line, maxsplit=1)[0].strip()
        try:
            if statement:
                _add_statement(program, statement)
        except ValueError as error:
            raise InputError(f"{source}: line {number}: {error}") from error
    if not program.queries:
        raise InputError(f"{source}: no query predicate is declared")
    return program


def _add_statement(program: Program, statement: str) -> None:
    if match := _FORMAT.fullmatch(statement):
        if int(match[1]) != FORMAT_VERSION:
            raise ValueError(f"format {match[1]} is unknown; this version reads {FORMAT_VERSION}")
    elif match := _DOMAIN.fullmatch(statement):
        _add_domain(program, match[1], _items(match[2]))
    elif match := _PREDICATE.fullmatch(statement):
        if match[2] in program.predicates:
            raise ValueError(f"'{match[2]}' is declared twice")
        program.predicates[match[2]] = tuple(_items(match[3] or ""))
        if match[1] == "query":
            program.queries.append(match[2])
    elif match := _WEIGHTED.fullmatch(statement):
        if match[2].endswith(".") or not math.isfinite(float(match[1])):
            raise ValueError("a rule has a finite weight or ends with a full stop, not both")
        _add_rules(program, match[2], float(match[1]))
    elif statement.endswith("."):
        _add_rules(program, statement[:-1].rstrip(), math.inf)
    else:
        raise ValueError("a rule starts with a weight such as 1.5, or ends with a full stop")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _add_domain(program: Program, name: str, constants: list[str]) -> None:
    if name in program.domains:
        raise ValueError(f"'{name}' is declared twice")
    for constant in constants:
        if is_variable(constant) or not re.fullmatch(r"\w+", constant):
            raise ValueError(f"the constant '{constant}' must be one capitalised word or number")
    program.domains[name] = list(dict.fromkeys(constants))


def _add_rules(program: Program, text: str, weight: float) -> None:
    """Add one rule for each combination of values of the `+` variables."""
    types = _variable_types(program, parse_formula(text))
    names = list(dict.fromkeys(_TEMPLATE.findall(text)))
    for name in names:
        if types[name] not in program.domains:
            raise ValueError(f"'+{name}' needs the values of '{types[name]}' declared above it")
    domains = [program.domains[types[name]] for name in names]
    if len(program.rules) + math.prod(map(len, domains)) > MAX_RULES:
        raise ValueError(f"more rules than the limit of {MAX_RULES}")
    for values in itertools.product(*domains):
        instance = text
        for name, value in zip(names, values, strict=True):
            instance = re.sub(rf"\+?\b{name}\b", value, instance)
        program.rules.append(Rule(instance, parse_formula(instance), weight, types))


def _variable_types(program: Program, formula: Formula) -> dict[str, str]:
    types: dict[str, str] = {}
    for literal in literals(formula):
        if literal.predicate == EQUALS:
            continue
        for term, domain in zip(literal.terms, _signature(program, literal), strict=True):
            if not is_variable(term):
                _check_constant(program, term, domain)
            elif types.setdefault(term, domain) != domain:
                raise ValueError(f"'{term}' is used as both '{types[term]}' and '{domain}'")
    for name in variables(formula):
        if name not in types:
            raise ValueError(f"the variable '{name}' appears in no predicate")
    return types


def _signature(program: Program, literal: Literal) -> tuple[str, ...]:
    name = literal.predicate
    if name not in program.predicates:
        raise ValueError(f"'{name}' is not declared{suggestion(name, program.predicates)}")
    signature = program.predicates[name]
    if len(signature) != len(literal.terms):
        raise ValueError(f"'{name}' takes {len(signature)} arguments, not {len(literal.terms)}")
    return signature


def _check_constant(program: Program, constant: str, domain: str) -> None:
    known = program.domains.get(domain)
    if known is None:
        raise ValueError(f"'{constant}' needs the values of '{domain}' declared above it")
    if constant not in known:
        raise ValueError(f"'{constant}' is not in '{domain}'{suggestion(constant, known)}")
