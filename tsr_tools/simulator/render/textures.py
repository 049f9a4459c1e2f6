"""Signs, lights and trees, drawn as BGRA pictures."""

from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

_SIZE = 256
_RED, _WHITE, _BLACK = (200, 22, 30), (240, 240, 236), (22, 22, 24)
_LAMPS = ((255, 45, 35), (255, 175, 20), (20, 245, 170))
_LIT = {"red": (0,), "red_amber": (0, 1), "amber": (1,), "green": (2,), "off": ()}


def _canvas(
    width: int, height: int, edge: tuple[int, int, int]
) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    """Transparent, but in the edge's colour, so that shrinking leaves no dark fringe."""
    picture = Image.new("RGBA", (width, height), (*edge, 0))
    return picture, ImageDraw.Draw(picture)


def _bgra(picture: Image.Image) -> np.ndarray:
    return cv2.cvtColor(np.asarray(picture), cv2.COLOR_RGBA2BGRA)


def _letter(picture: Image.Image, text: str, width: int, height: int) -> None:
    """Black text of this size in the middle."""
    mask = Image.new("L", (200 * len(text), 300))
    font = ImageFont.load_default(200)
    ImageDraw.Draw(mask).text((20, 20), text, fill=255, font=font, stroke_width=4)
    corner = ((picture.width - width) // 2, (picture.height - height) // 2)
    picture.paste((*_BLACK, 255), corner, mask.crop(mask.getbbox()).resize((width, height)))


@cache
def limit_sign(kmh: int) -> np.ndarray:
    picture, draw = _canvas(_SIZE, _SIZE, _WHITE)
    for inset, colour in ((0, _WHITE), (3, _RED), (36, _WHITE)):
        draw.ellipse((inset, inset, _SIZE - 1 - inset, _SIZE - 1 - inset), colour)
    _letter(picture, str(kmh), *{1: (62, 100), 2: (132, 96), 3: (156, 84)}[len(str(kmh))])
    return _bgra(picture)


@cache
def lorry_plate() -> np.ndarray:
    picture, draw = _canvas(_SIZE, 141, _WHITE)
    draw.rounded_rectangle((0, 0, 255, 140), 14, _WHITE)
    draw.rounded_rectangle((4, 4, 251, 136), 11, outline=_BLACK, width=6)
    draw.rectangle((92, 30, 212, 90), _BLACK)
    draw.polygon([(44, 100), (44, 66), (54, 42), (86, 42), (86, 100)], _BLACK)
    draw.polygon([(52, 67), (59, 49), (78, 49), (78, 67)], _WHITE)
    draw.rectangle((44, 92, 212, 100), _BLACK)
    for axle in (72, 178):
        draw.ellipse((axle - 16, 86, axle + 16, 118), _BLACK, _WHITE, 3)
    return _bgra(picture)


@cache
def signal_head(state: str, left_arrow: bool = False) -> np.ndarray:
    """A three-lamp housing, three times as high as wide."""
    picture, draw = _canvas(96, 288, _BLACK)
    draw.rounded_rectangle((0, 0, 95, 287), 14, (30, 33, 32))
    for lamp, colour in enumerate(_LAMPS):
        top = 96 * lamp
        lit = lamp in _LIT[state]
        disc = (12, top + 12, 84, top + 84)
        draw.ellipse(disc, colour if lit and not left_arrow else (46, 46, 46))
        if lit and left_arrow:
            tip = (17, top + 48)
            draw.line([(46, top + 21), tip, (46, top + 75)], colour, 14, joint="curve")
            draw.line([tip, (80, top + 48)], colour, 14)
    return _bgra(picture)


@cache
def tree(seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    picture, draw = _canvas(200, 300, (50, 84, 44))
    draw.rectangle((92, 170, 108, 299), (78, 62, 48))
    for _ in range(420):
        angle, reach = rng.uniform(0, 2 * np.pi), np.sqrt(rng.uniform())
        x, y = 100 + 84 * reach * np.cos(angle), 120 + 104 * reach * np.sin(angle)
        shade = rng.uniform(0.7, 1.25) * (1.2 - y / 500)
        radius = rng.uniform(5, 13)
        colour = tuple(int(channel * shade) for channel in (58, 98, 48))
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), colour)
    return _bgra(picture)
