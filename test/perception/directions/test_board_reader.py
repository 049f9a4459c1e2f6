"""The real OCR engine on drawn boards and on the official artwork."""

from pathlib import Path

import cv2
import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from tsr_common.records import Detection
from tsr_perception.directions.dictionary import Dictionary
from tsr_perception.directions.face import cut_out
from tsr_perception.directions.reader import BoardReader
from tsr_tools.datasets.artwork import Artwork

BLUE, YELLOW, WHITE, BLACK = (140, 70, 20), (0, 200, 240), (245, 245, 245), (15, 15, 15)
HEDGE = (70, 100, 80)


@pytest.fixture(scope="module")
def engine():
    return BoardReader()


@pytest.fixture
def reader(engine):
    engine.dictionary = Dictionary()
    return engine


def board(lines, ground=YELLOW, ink=BLACK):
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), 22)
    picture = Image.new("RGB", (220, 24 + 30 * len(lines)), ground)
    draw = ImageDraw.Draw(picture)
    draw.rectangle((3, 3, picture.width - 4, picture.height - 4), outline=ink, width=2)
    for row, line in enumerate(lines):
        draw.text((16, 12 + 30 * row), line, ink, font)
    return np.array(picture)


def artwork(shared, code):
    drawing = Artwork(shared)[code]
    return np.where(drawing[..., 3:] > 127, drawing[..., :3], np.uint8(HEDGE))


def read(reader, face, label="", degrees=0, trim=0):
    height, width = face.shape[:2]
    image = cv2.copyMakeBorder(face, 80, 80, 80, 80, cv2.BORDER_CONSTANT, value=HEDGE)
    turn = cv2.getRotationMatrix2D((80 + width / 2, 80 + height / 2), degrees, 1)
    image = cv2.warpAffine(image, turn, image.shape[1::-1], borderValue=HEDGE)
    box = (80, 80, 80 + width, 80 + height - trim)
    detection = Detection("sign" if label else "board", label or "unknown", 0.9, box)
    (sign,) = reader.read_picture(image, [detection])
    return sign


def texts(sign):
    return [each.text for each in sign.destinations]


@pytest.mark.parametrize(
    ("colour", "ground", "ink"),
    [("yellow", YELLOW, BLACK), ("blue", BLUE, WHITE), ("white", WHITE, BLACK)],
)
def test_umlauts_and_sharp_s_need_no_dictionary(reader, colour, ground, ink):
    names = ["Gießen", "Öhringen", "Überlingen", "Märkisch Köln"]
    sign = read(reader, board(names, ground, ink))
    assert (sign.colour, texts(sign)) == (colour, names)


def test_a_tilted_board_in_a_box_that_lacks_its_last_line(reader):
    sign = read(reader, board(["Mainz", "Kaisers-", "lautern"]), degrees=9, trim=28)
    assert texts(sign) == ["Mainz", "Kaiserslautern"]


def test_a_grey_camera_reads_names_but_no_colour(reader):
    grey = cv2.cvtColor(board(["Mainz"], BLUE, WHITE), cv2.COLOR_BGR2GRAY)
    image = cv2.cvtColor(np.pad(grey, 40, constant_values=200), cv2.COLOR_GRAY2BGR)
    (sign,) = reader.read_picture(image, [Detection("board", "unknown", 1, (40, 40, 260, 94))])
    assert (sign.colour, texts(sign)) == ("unknown", ["Mainz"])


def test_a_clear_name_is_not_snapped_to_its_neighbour(reader):
    reader.dictionary = Dictionary(["Münster", "Heidelberg", "Weinheim", "Mainz"])
    sign = read(reader, board(["Munster", "Heidenberg", "Steinheim", "MAINZ"]))
    assert texts(sign) == ["Munster", "Heidenberg", "Steinheim", "Mainz"]
    assert [each.known for each in sign.destinations] == [False, False, False, True]
    assert sign.destinations[-1].raw == "MAINZ"


def test_arrows_and_distances_go_to_the_names_of_their_panel(reader, shared):
    sign = read(reader, artwork(shared, "434-50"))
    assert [(each.text, each.arrow, each.distance) for each in sign.destinations] == [
        ("Hannover", "straight", 145_000),
        ("Düsseldorf", "straight", 123_000),
        ("Messegelände", "straight", 0),
        ("Recklinghausen", "left", 36_000),
        ("Dormagen", "right", 42_000),
    ]


def test_a_fork_with_a_route(reader, shared):
    sign = read(reader, artwork(shared, "439"))
    arrows = {each.text: each.arrow for each in sign.destinations}
    assert arrows == {"Stuttgart": "left", "Nürnberg": "straight", "Uhlbach": "right"}
    assert sign.routes == ("B 14",)


def test_a_pointed_board_is_its_own_arrow(reader, shared):
    sign = read(reader, artwork(shared, "430-20"))
    assert (texts(sign), sign.arrows, sign.routes) == (["Berlin"], ("right",), ("A 2",))


def test_an_exit_with_its_number_and_distance(reader, shared):
    sign = read(reader, artwork(shared, "448"))
    assert texts(sign) == ["Düsseldorf-Benrath"]
    assert (sign.symbols, sign.junction, sign.distances) == (("exit", "junction"), "26", (1000,))
    assert sign.routes == sign.arrows == ()


@pytest.mark.parametrize(("label", "other"), [("310", "Kreis Steinburg"), ("311", "Schotten")])
def test_town_signs_name_their_town(reader, shared, label, other):
    sign = read(reader, artwork(shared, label), label)
    assert (sign.label, sign.town, set(texts(sign))) == (label, "Wilster", {"Wilster", other})


@pytest.mark.parametrize("box", [(0, 0, 90, 60), (-50, -50, 20, 9), (0, 0, 1e5, 9), (5, 5, 14, 99)])
@pytest.mark.parametrize("spread", [1, 256])
def test_blank_and_noisy_pictures_say_nothing(reader, box, spread):
    image = np.random.default_rng(0).integers(0, spread, (100, 1600, 3), np.uint8)
    (sign,) = reader.read_picture(image, [Detection("board", "unknown", 1, box)])
    assert sign.destinations == sign.routes == sign.symbols == ()


def test_a_picture_yields_the_boards_that_the_detector_missed_but_no_poster(reader):
    image = np.full((300, 560, 3), HEDGE, np.uint8)
    image[40:94, 30:250] = board(["Mainz"], BLUE, WHITE)
    image[40:94, 300:520] = board(["Sommerfest"], WHITE)
    image[160:214, 30:250] = YELLOW
    (sign,) = reader.read_picture(image, [])
    assert texts(sign) == ["Mainz"]
    assert sign.box == pytest.approx((30, 40, 250, 94), abs=6)


def test_an_interchange_symbol(reader):
    """Drawn with lines and arcs, not from the template's outline."""
    face = board(["", "", "Köln-West"], BLUE, WHITE)
    for side in (-1, 1):
        cv2.line(face, (78, 42 - 19 * side), (142, 42 + 19 * side), WHITE, 7, cv2.LINE_AA)
        start = 90 + 90 * side
        cv2.ellipse(face, (110, 42 + 22 * side), (30, 9), 0, start, start + 180, WHITE, 3)
        cv2.ellipse(face, (110 + 32 * side, 42), (11, 15), 0, start - 70, start + 70, WHITE, 3)
    sign = read(reader, face)
    assert (texts(sign), sign.symbols, sign.arrows) == (["Köln-West"], ("interchange",), ())


def test_a_dark_board_in_a_box_that_holds_bright_sky(reader, shared):
    dark = cv2.copyMakeBorder(artwork(shared, "448") // 5, *[60] * 4, 0, value=(250, 250, 250))
    box = (48, 48, dark.shape[1] - 48, len(dark) - 48)
    sign = reader.read(cut_out(dark, box))
    assert (texts(sign), sign.symbols) == (["Düsseldorf-Benrath"], ("exit", "junction"))
