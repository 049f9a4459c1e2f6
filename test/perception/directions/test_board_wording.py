"""From the network's probabilities to names, without the network."""

import numpy as np
import pytest

from tsr_common.records import Destination, DirectionSign
from tsr_perception.directions.dictionary import Dictionary
from tsr_perception.directions.fusion import Reading, fuse
from tsr_perception.directions.lettering import ALPHABET, BLANK, Lettering
from tsr_perception.directions.ocr import Line
from tsr_perception.directions.wording import join, parse, spelling


def lettering(text, doubts=None):
    """`doubts` gives, by position, another character and its probability."""
    steps = np.zeros((2 * len(text), len(ALPHABET)), np.float32)
    steps[1::2, BLANK] = 1
    for index, character in enumerate(text):
        other, share = (doubts or {}).get(index, (character, 0))
        steps[2 * index, ALPHABET.index(other)] = share
        steps[2 * index, ALPHABET.index(character)] = 1 - share
    return Lettering.decode(steps, 0, 8 * len(text))


def phrase(text, doubts=None):
    return parse(Line(lettering(text, doubts), (0, 0, 8 * len(text), 20)))


def test_the_likelihood_is_that_of_the_letters():
    seen = lettering("Hal-le", {1: ("o", 0.25)})
    assert seen.log_likelihood("HALLE") == pytest.approx(np.log(0.75), abs=1e-3)
    assert seen.log_likelihood("Holle") == pytest.approx(np.log(0.25), abs=1e-3)
    assert seen.log_likelihood("Hale") < -10


@pytest.mark.parametrize(
    ("text", "name", "numbers", "distance"),
    [
        ("44 Kassel 161km", "Kassel", ["44"], 161_000),
        ("8Langenfeld", "Langenfeld", ["8"], 0),
        ("E 37", "", ["E 37"], 0),
        ("1OO0 m", "", [], 1000),
        ("Elze 2,5 km", "Elze", [], 2500),
        ("Bottrop 14 tm", "Bottrop", [], 14_000),
        ("Kassel 18tan", "Kassel", [], 0),
        ("IRecklinghausen", "Recklinghausen", [], 0),
        ("803 m", "", [], 0),
        ("Siemensallee 75", "Siemensallee 75", [], 0),
        ("Berlin A   2", "Berlin", ["2"], 0),
        ("Opel Werk I", "Opel Werk I", [], 0),
        ("WC", "", [], 0),
        ("Ulm", "Ulm", [], 0),
    ],
)
def test_a_line_is_split(text, name, numbers, distance):
    got = phrase(text)
    assert (str(got.name), list(map(str, got.numbers)), got.distance) == (name, numbers, distance)


def test_a_doubtful_digit_gives_no_number():
    assert phrase("43", {1: ("5", 0.3)}).numbers == ()
    assert phrase("600 m", {0: ("8", 0.3)}).distance == 0


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        ("Bundesverfas-|sungsgericht|Richtung|Waldstadt", "Bundesverfassungsgericht|Waldstadt"),
        ("Kaisers.|lautern|Wies|baden", "Kaiserslautern|Wiesbaden"),
        ("Garmisch-|Partenkirchen", "Garmisch-Partenkirchen"),
        ("Essen|-Kray|-Steele|Bochum", "Essen-Kray|Essen-Steele|Bochum"),
        ("DO-Kley|-Marten", "DO-Kley|DO-Marten"),
        ("Castrop-Rauxel|-Zentrum", "Castrop-Rauxel-Zentrum"),
        ("Kreuz|Köln-West", "Kreuz Köln-West"),
        ("Frankfurt|am Main", "Frankfurt am Main"),
        ("GieBen|WeiB|llmenau", "Gießen|Weiß|Ilmenau"),
    ],
)
def test_names_are_joined_across_lines(lines, names):
    joined = join([phrase(line) for line in lines.split("|")], lambda name: False)
    assert [spelling(each.name) for each in joined] == names.split("|")


@pytest.mark.parametrize(
    ("text", "doubts", "expected"),
    [
        ("Dartmund", {1: ("o", 0.2)}, ("Dortmund", True)),
        ("Dartmund", {}, ("Dartmund", False)),
        ("Dartmund", {5: ("o", 0.4)}, ("Dartmund", False)),  # unsure, but of another letter
        ("Herten", {3: ("b", 0.1)}, ("Herten", False)),
        ("Hogen", {1: ("a", 0.3)}, ("Hagen", True)),
        ("DO-Dartmund", {4: ("o", 0.2)}, ("DO-Dortmund", True)),
        ("Dartmund-Kley", {1: ("o", 0.2)}, ("Dortmund-Kley", False)),
        ("Kreuz Hagen-Süd", {}, ("Kreuz Hagen-Süd", True)),
        ("Münchener Str.", {}, ("Muenchener Strasse", True)),
        ("Messetor 2", {9: ("3", 0.4)}, ("Messetor 2", False)),
    ],
)
def test_snapping(text, doubts, expected):
    names = ["Dortmund", "Herne", "Hagen", "Muenchener Strasse", "Messetor 3"]
    assert Dictionary(names).snap(lettering(text, doubts)) == expected


def test_two_names_that_fit_alike_are_no_answer():
    seen = lettering("Hallx", {4: ("e", 0.3)})
    seen.glyphs[4].steps[:, ALPHABET.index("n")] = seen.glyphs[4].steps[:, ALPHABET.index("e")]
    assert Dictionary(["Halle"]).snap(seen) == ("Halle", True)
    assert Dictionary(["Halle", "Halln"]).snap(seen) == ("Hallx", False)


def view(weight, *names, routes=()):
    places = tuple(Destination(text, text, confidence) for text, confidence in names)
    return Reading(DirectionSign(0, "blue", (0, 0, 0, 0), 0, "", places, routes), weight)


def test_views_vote_and_fill_each_others_gaps():
    far = view(1, ("Essen", 0.99), ("Köln", 0.99), ("Xyzt", 0.91), routes=("A 8",))
    middle = view(3, ("Essen", 0.99), ("Bochum", 0.99), routes=("A 3",))
    near = view(4, ("Essen", 0.99), ("Bechum", 0.9), routes=("A 3",))
    sign = fuse([far, middle, near])
    assert [each.text for each in sign.destinations] == ["Essen", "Köln", "Bochum"]
    assert sign.routes == ("A 3",)


def test_another_boards_names_are_not_mixed_in():
    sign = fuse([view(1, ("Essen", 1.0)), view(2, ("Bochum", 1.0)), view(3)])
    assert [each.text for each in sign.destinations] == ["Bochum"]
