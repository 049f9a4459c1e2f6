"""Pictures of plates, for the text reader."""

from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tsr_common.records import Box
from tsr_tools.simulator.routes.furniture import Thing

_LENGTH_PLATE = "1001-30"
_WIDTH = 240
_PAPER, _INK, _BACKGROUND = 235, 20, 110
_MARGIN = 0.12  # of the box, as the detector cuts it


@lru_cache(maxsize=64)
def plate_face(thing: Thing) -> np.ndarray:
    """A white plate with a line of text, in grey levels. A length stands between two arrows."""
    height = round(_WIDTH * thing.height / thing.width)
    picture = Image.new("L", (_WIDTH, height), _PAPER)
    draw, middle = ImageDraw.Draw(picture), height / 2
    draw.rounded_rectangle((3, 3, _WIDTH - 4, height - 4), 10, outline=_INK, width=5)
    size = 48 if thing.label == _LENGTH_PLATE else min(56, 420 // max(len(thing.text), 1))
    font = ImageFont.load_default(size)
    text = thing.text.replace("ä", "a")  # the font has no umlauts
    draw.text((_WIDTH / 2, middle), text, _INK, font, "mm", stroke_width=1)
    for x in (28, _WIDTH - 28) if thing.label == _LENGTH_PLATE else ():
        draw.rectangle((x - 3, middle - 15, x + 3, middle + 38), _INK)
        draw.polygon([(x, middle - 40), (x + 11, middle - 12), (x - 11, middle - 12)], _INK)
    return np.asarray(picture)


def plate_crop(thing: Thing, box: Box) -> bytes:
    """As a PNG at the resolution that the camera has of it."""
    face = plate_face(thing)
    rows, columns = (round(side * _MARGIN) for side in face.shape)
    framed = np.pad(face, ((rows, rows), (columns, columns)), constant_values=_BACKGROUND)
    size = [max(round(side * (1 + 2 * _MARGIN)), 2) for side in (box[2] - box[0], box[3] - box[1])]
    small = cv2.GaussianBlur(cv2.resize(framed, size, interpolation=cv2.INTER_AREA), (3, 3), 0.5)
    return cv2.imencode(".png", small)[1].tobytes()
