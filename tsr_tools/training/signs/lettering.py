"""Text and pictograms as masks, and painting with them."""

from collections.abc import Sequence
from functools import cache

import cv2
import font_roboto
import font_source_sans_pro
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tsr_tools.datasets.artwork import Artwork
from tsr_tools.training.signs.chance import Colour, between, pick

Area = tuple[float, float, float, float]  # x1, y1, x2, y2 as shares of the picture

BLACK, WHITE = (10, 10, 10), (255, 255, 255)
RED, BLUE, YELLOW, GREEN = (31, 18, 193), (137, 72, 21), (0, 202, 240), (81, 135, 0)

_SIZE, _BASELINE, _LINE_HEIGHT, _DIGIT_HEIGHT = 56, 52, 68, 40
_OFFICIAL, _STROKES, _PILLOW = "official", "strokes", "pillow"
_FONTS = (
    *[_OFFICIAL] * 8,
    *[_STROKES, _PILLOW] * 2,
    *(font_roboto.font_files[f"Roboto{weight}"] for weight in ("", "Light", "Bold")),
    *(font_source_sans_pro.font_files_ttf[f"SourceSansPro{w}"] for w in ("", "Semibold", "Bold")),
    *(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans{cut}.ttf" for cut in ("", "Mono-Bold")),
)


class Lettering:
    """Sets text in the road typeface's digits or in one of several similar fonts."""

    def __init__(self, artwork: Artwork) -> None:
        self._digits = {str(digit): _official_digit(artwork, digit) for digit in range(10)}

    def lines(self, rng: np.random.Generator, texts: Sequence[str]) -> list[np.ndarray]:
        """A mask for each text, all in one random font."""
        font, gap, weight = (
            pick(rng, _FONTS),
            int(between(rng, 0, 5)),
            pick(rng, (1, 1, 1, 2, 3, 4)),
        )
        space, masks = np.zeros((_LINE_HEIGHT, gap), np.uint8), []
        for text in texts:
            glyphs = [part for letter in text for part in (self._glyph(font, letter), space)]
            masks.append(trimmed(cv2.dilate(np.hstack(glyphs), np.ones((weight, weight)))))
        return masks

    def line(self, rng: np.random.Generator, text: str) -> np.ndarray:
        return self.lines(rng, [text])[0]

    def _glyph(self, font: str, letter: str) -> np.ndarray:
        if font != _OFFICIAL:
            return _font_glyph(font, letter)
        if letter in self._digits:
            return self._digits[letter]
        return _font_glyph(font_roboto.font_files["RobotoMedium"], letter)


def _official_digit(artwork: Artwork, digit: int) -> np.ndarray:
    ink = ink_of(artwork[f"274-{digit or 1}0"])
    ink[:40] = ink[-40:] = ink[:, :28] = ink[:, -28:] = 0
    stats = cv2.connectedComponentsWithStats((ink > 127).astype(np.uint8))[2][1:]
    x, y, width, height, _ = sorted(stats[stats[:, 4] > 200].tolist())[0 if digit else 1]
    size = round(width * _DIGIT_HEIGHT / height), _DIGIT_HEIGHT
    glyph = cv2.resize(ink[y : y + height, x : x + width], size, interpolation=cv2.INTER_AREA)
    return np.pad(glyph, ((_BASELINE - _DIGIT_HEIGHT, _LINE_HEIGHT - _BASELINE), (2, 2)))


@cache
def _font_glyph(font: str, letter: str) -> np.ndarray:
    if font == _STROKES and letter.isascii():
        face = cv2.FONT_HERSHEY_SIMPLEX
        mask = np.zeros((_LINE_HEIGHT, cv2.getTextSize(letter, face, 1.7, 1)[0][0]), np.uint8)
        return cv2.putText(mask, letter, (0, _BASELINE - 2), face, 1.7, 255, 5, cv2.LINE_AA)
    built_in = font in (_STROKES, _PILLOW)
    typeface = ImageFont.load_default(_SIZE) if built_in else ImageFont.truetype(font, _SIZE)
    image = Image.new("L", (max(1, round(typeface.getlength(letter))), _LINE_HEIGHT))
    ImageDraw.Draw(image).text((0, _BASELINE), letter, 255, typeface, anchor="ls")
    return np.asarray(image)


def ink_of(picture: np.ndarray) -> np.ndarray:
    """The black parts of a BGRA picture, as a mask."""
    lightest = cv2.max(cv2.max(picture[..., 0], picture[..., 1]), picture[..., 2])
    return cv2.min(cv2.multiply(cv2.subtract(185, lightest), 1.8), picture[..., 3])


def trimmed(mask: np.ndarray) -> np.ndarray:
    x, y, width, height = cv2.boundingRect((mask > 60).astype(np.uint8))
    return mask[y : y + height, x : x + width] if width else mask


def region(picture: np.ndarray, area: Area) -> np.ndarray:
    height, width = picture.shape[:2]
    x1, y1, x2, y2 = (max(0.0, share) for share in area)
    return picture[round(y1 * height) : round(y2 * height), round(x1 * width) : round(x2 * width)]


def paint(
    picture: np.ndarray, mask: np.ndarray, area: Area, colour: Colour, narrow: float = 0.6
) -> None:
    """Paint a mask centred in an area, as large as fits when narrowed by at most `narrow`."""
    target = region(picture, area)
    room_y, room_x = target.shape[:2]
    scale = min(room_y / mask.shape[0], room_x / mask.shape[1] / narrow)
    height = max(1, int(mask.shape[0] * scale))
    width = max(1, min(room_x, int(mask.shape[1] * scale)))
    cover = cv2.resize(mask, (width, height), interpolation=cv2.INTER_AREA).astype(np.float32) / 255
    y, x = (room_y - height) // 2, (room_x - width) // 2
    patch = target[y : y + height, x : x + width]
    ink = cv2.add(np.zeros_like(patch), (*colour, 255))
    patch[:] = cv2.blendLinear(ink, patch, cover, 1 - cover)


def paint_rows(
    picture: np.ndarray, masks: Sequence[np.ndarray], area: Area, colour: Colour
) -> None:
    """Paint masks below each other."""
    x1, y1, x2, y2 = area
    pitch = (y2 - y1) / (len(masks) - 0.22)
    for row, mask in enumerate(masks):
        paint(picture, mask, (x1, y1 + row * pitch, x2, y1 + (row + 0.78) * pitch), colour)


def panel(aspect: float, ground: Colour, border: Colour, side: int = 160) -> np.ndarray:
    """An empty rectangular sign."""
    width, height = (side, round(side * aspect)) if aspect < 1 else (round(side / aspect), side)
    picture = cv2.add(np.zeros((height, width, 4), np.uint8), (*ground, 255))
    cv2.rectangle(picture, (3, 3), (width - 4, height - 4), (*border, 255), 3, cv2.LINE_AA)
    picture[[0, 0, -1, -1], [0, -1, 0, -1], 3] = 0
    return picture


def disc(ground: Colour, ring: Colour, inner: float, side: int = 160) -> np.ndarray:
    """An empty round sign whose ring starts at the share `inner` of the radius."""
    picture = cv2.add(np.zeros((side, side, 4), np.uint8), (*ring, 0))
    centre = (side - 1, side - 1)  # in half pixels
    cv2.circle(picture, centre, side - 1, (*ring, 255), -1, cv2.LINE_AA, 1)
    cv2.circle(picture, centre, round(side * inner), (*ground, 255), -1, cv2.LINE_AA, 1)
    return picture
