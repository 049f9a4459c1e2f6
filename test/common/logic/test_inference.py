import itertools
import math
import random

import pytest

from tsr_common.errors import InputError
from tsr_common.logic import Contradiction, Network
from tsr_common.logic.learning import Example, learn_weights

MATCHING = """
evidence Compatible(seen, mapped)
evidence SeenLeftOf(seen, seen)
evidence MappedLeftOf(mapped, mapped)
evidence Governs(mapped)
query Matches(seen, mapped)
query Relevant(seen)
Matches(x1, y) ^ x1 != x2 => !Matches(x2, y).
Matches(x, y1) ^ y1 != y2 => !Matches(x, y2).
SeenLeftOf(x1, x2) ^ MappedLeftOf(y1, y2) ^ Matches(x1, y2) => !Matches(x2, y1).
1 Compatible(x, y) => Matches(x, y)
1 EXIST x Matches(x, y)
1 EXIST y Matches(x, y)
"""
IMPLIED = "Matches(x, y) ^ Governs(y) => Relevant(x)."
DEFINED = "Relevant(x) <=> EXIST y (Matches(x, y) ^ Governs(y))."


def lights(count):
    pairs = list(itertools.combinations(range(count), 2))
    return [
        *(("Compatible", x, y) for x in range(count) for y in range(count)),
        *((name, a, b) for name in ("SeenLeftOf", "MappedLeftOf") for a, b in pairs),
        ("Governs", 0),
    ]


def test_probability_of_the_thesis_world():
    network = Network.parse("""
        person = {Alice, Bob}
        thing = {Book}
        query Likes(person, thing)
        query Buys(person, thing)
        query Friends(person, person)
        query Example
        0.23 Likes(x, y) => Buys(x, y)
        0.42 Friends(x1, x2) ^ Likes(x1, y) => Likes(x2, y)
        !Friends(x, x).
        Example <=> Likes(Bob, Book) ^ Buys(Bob, Book) ^ Friends(Bob, Alice) ^ \
            !Likes(Alice, Book) ^ !Buys(Alice, Book) ^ !Friends(Alice, Bob).
    """)
    assert network.infer([])["Example"] == pytest.approx(0.012475, abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "expected"), [(IMPLIED, (0.9026, 0.5191)), (DEFINED, (0.8736, 0.0414))]
)
def test_two_lights_of_the_thesis(rule, expected):
    result = Network.parse(MATCHING + rule).infer(lights(2))
    assert (result["Relevant", 0], result["Relevant", 1]) == pytest.approx(expected, abs=1e-4)


def test_a_five_by_five_matching_is_exact():
    result = Network.parse(MATCHING + DEFINED).infer(lights(5))
    assert result.exact
    assert result.best == {("Relevant", 0), *(("Matches", i, i) for i in range(5))}


def assert_sampling_agrees(network, evidence, samples, tolerance):
    listed = network.infer(evidence)
    sampled = network.infer(evidence, method="mcsat", samples=samples)
    assert listed.exact and not sampled.exact
    assert dict(sampled.probabilities) == pytest.approx(dict(listed.probabilities), abs=tolerance)


def test_mcsat_agrees_on_a_matching():
    assert_sampling_agrees(Network.parse(MATCHING + DEFINED), lights(2), 4000, 0.06)


@pytest.mark.parametrize("seed", range(4))
def test_mcsat_agrees_on_random_networks(seed):
    rng = random.Random(seed)
    lines = [f"query {name}" for name in "ABCDE"] + ["A <=> !B."]
    for _ in range(7):
        a, b, c = (rng.choice(["", "!"]) + name for name in rng.sample("ABCDE", 3))
        first, second = rng.choices(["^", "v", "=>"], k=2)
        lines.append(f"{rng.uniform(-1.2, 1.2):.2f} ({a} {first} {b}) {second} {c}")
    assert_sampling_agrees(Network.parse("\n".join(lines)), [], 3000, 0.06)


def test_a_large_network_is_sampled():
    chain = Network.parse("""
        evidence Next(link, link)
        query On(link)
        0.8 Next(a, b) => (On(a) <=> On(b))
    """)
    result = chain.infer([("On", 0), *(("Next", i, i + 1) for i in range(20))], samples=600)
    assert not result.exact
    assert result["On", 0] == 1
    assert result["On", 1] == pytest.approx(1 / (1 + math.exp(-0.8)), abs=0.08)


def test_quantifiers_over_an_empty_domain():
    network = Network.parse("""
        evidence P(thing)
        query Some
        query All
        Some <=> EXIST x P(x).
        All <=> FORALL x P(x).
    """)
    assert network.infer([]).best == {("All",)}
    assert network.infer([("P", 1)], {"thing": [1, 2]}).best == {("Some",)}


@pytest.mark.parametrize("rules", ["A.\n!A.", "!E."])
def test_contradictions_are_reported(rules):
    with pytest.raises(Contradiction):
        Network.parse("query A\nevidence E\n" + rules).infer([("E",)])


TEMPLATE = "size = {Small, Big}\nevidence Is(size)\nquery Heavy\n0 Is(+s) => Heavy\n"


@pytest.mark.parametrize(("method", "tolerance"), [("auto", 0.005), ("mcsat", 0.04)])
def test_learning_recovers_frequencies_and_survives_saving(method, tolerance):
    counts = {("Small", True): 20, ("Small", False): 80, ("Big", True): 90, ("Big", False): 10}
    examples = [
        Example((("Is", size),), (("Heavy",),) * heavy)
        for (size, heavy), count in counts.items()
        for _ in range(count)
    ]
    learned = learn_weights(Network.parse(TEMPLATE), examples, prior_sigma=10, method=method)
    saved = Network.parse(learned.program.text())
    assert saved.infer([("Is", "Small")])["Heavy"] == pytest.approx(0.2, abs=tolerance)
    assert saved.infer([("Is", "Big")])["Heavy"] == pytest.approx(0.9, abs=tolerance)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 Is(Huge) => Heavy", "'Huge' is not in 'size'"),
        ("1 Iss(s) => Heavy", "'Iss' is not declared"),
        ("1 Is(s, s)", "takes 1 arguments"),
        ("1,5 Heavy", "starts with a weight"),
        ("1 Heavy.", "not both"),
        ("1 (Heavy", "expected '\\)'"),
        ("1 Heavy ^ a != b", "appears in no predicate"),
        ("1 " + "(" * 5000, "longer than the limit"),
        ("format 2", "format 2 is unknown"),
    ],
)
def test_errors_name_file_line_and_cause(line, cause):
    with pytest.raises(InputError, match=f"rules.mln: line 5: .*{cause}"):
        Network.parse(TEMPLATE + line, "rules.mln")


@pytest.mark.parametrize("atom", [("Is", "Huge"), ("Was", "Big"), ("Is",)])
def test_unknown_evidence_is_refused(atom):
    with pytest.raises(InputError):
        Network.parse(TEMPLATE).infer([atom])
