"""What the classifier must not take for a catalogue sign: other signs, boards, logos, backs."""

import re

import cv2
import numpy as np

from tsr_common.catalogue import all_signs
from tsr_tools.datasets.artwork import Artwork
from tsr_tools.training.signs import wording
from tsr_tools.training.signs.chance import any_colour, between, pick
from tsr_tools.training.signs.lettering import (
    BLACK,
    BLUE,
    GREEN,
    RED,
    WHITE,
    YELLOW,
    Lettering,
    disc,
    ink_of,
    paint,
    paint_rows,
    panel,
)
from tsr_tools.training.signs.sign_faces import drawings_of

_BOARDS = r"332.*|333\..*|386.*|41[589].*|43\d.*|44[01]|44[89]|448\.1|453.*"
_OTHER_SIGNS = r"318|365-(59|6[2-46-8])|393|40[156].*|410|42[12].*|442.*|45[4578].*|46.*|525.*|721"
_BARRIERS = r"62[56].*|630.*|610.*"
_PRIVATE = ("Privat", "Kunden", "Parkplatz", "Einfahrt", "freihalten", "Nur für", "Hotel", "Gäste")


class OtherFaces:
    def __init__(self, artwork: Artwork, lettering: Lettering) -> None:
        self._artwork, self._lettering = artwork, lettering
        known = {drawing for sign in all_signs() for drawing in drawings_of(sign.code)}
        self._codes = {
            pattern: [c for c in artwork.codes if re.fullmatch(pattern, c) and c not in known]
            for pattern in (_BOARDS, _OTHER_SIGNS, _BARRIERS, r"10\d\d-.*", "Sinnbild.*")
        }

    def sign(self, rng: np.random.Generator) -> np.ndarray:
        return self._any(rng, _OTHER_SIGNS if rng.random() < 0.85 else _BARRIERS)

    def plate(self, rng: np.random.Generator) -> np.ndarray:
        return self._any(rng, r"10\d\d-.*")

    def beacon(self, rng: np.random.Generator) -> np.ndarray:
        return self._artwork[pick(rng, ("605-10", "605-20", "605-11", "605-21"))]

    def board(self, rng: np.random.Generator) -> np.ndarray:
        if rng.random() < 0.55:
            return self._any(rng, _BOARDS)
        ground, ink = pick(rng, ((YELLOW, BLACK), (BLUE, WHITE), (WHITE, BLACK)))
        rows = int(rng.integers(1, 5))
        picture = panel(0.12 + rows * between(rng, 0.13, 0.25), ground, ink)
        names = self._lettering.lines(rng, [wording.place(rng) for _ in range(rows)])
        arrow = ink_of(self._artwork["1000-20"][25:-25, 70:-12])
        arrow = np.ascontiguousarray(np.rot90(arrow, int(rng.integers(3))))
        text_left, arrow_left = pick(rng, ((0.07, 0.76), (0.28, 0.06)))
        paint_rows(picture, names, (text_left, 0.18, text_left + 0.65, 0.82), ink)
        paint(picture, arrow, (arrow_left, 0.15, arrow_left + 0.18, 0.85), ink)
        return picture

    def back(self, rng: np.random.Generator) -> np.ndarray:
        outline = self._artwork[pick(rng, ("250", "250", "101", "205", "306", "206", "314", "310"))]
        grey = between(rng, 50, 190)
        picture = cv2.add(np.zeros_like(outline), (grey + 6, grey + 3, grey, 0))
        height, width = outline.shape[:2]
        for share in (between(rng, 0.2, 0.4), between(rng, 0.6, 0.8)):
            y, shade = int(height * share), grey * between(rng, 0.5, 1.3)
            cv2.line(picture, (width // 4, y), (width * 3 // 4, y), (shade,) * 3, 7)
        shade = grey * between(rng, 0.6, 1.4)
        cv2.line(picture, (width // 2, 0), (width // 2, height), (shade,) * 3, width // 10)
        picture[..., 3] = outline[..., 3]
        return picture

    def logo(self, rng: np.random.Generator) -> np.ndarray:
        """A shop's sign, often in the colours of road signs."""
        palette = [RED, BLUE, YELLOW, GREEN, WHITE, WHITE, BLACK, any_colour(rng), any_colour(rng)]
        ground, ink = (palette[index] for index in rng.permutation(len(palette))[:2])
        border = pick(rng, (ground, ink, any_colour(rng)))
        round_logo = rng.random() < 0.5
        picture = (
            disc(ground, border, between(rng, 0.75, 0.97))
            if round_logo
            else panel(between(rng, 0.4, 1.4), ground, border)
        )
        if rng.random() < 0.4:
            _scribble(rng, picture, ink)
        else:
            words = [wording.brand(rng) for _ in range(pick(rng, (1, 1, 2)))]
            top = between(rng, 0.2, 0.36)
            paint_rows(picture, self._lettering.lines(rng, words), (0.17, top, 0.83, 1 - top), ink)
        return picture

    def notice(self, rng: np.random.Generator) -> np.ndarray:
        """A private notice: lines of text, often under a small copy of a road sign."""
        ground, ink = pick(rng, ((WHITE, BLACK), (WHITE, BLACK), (BLUE, WHITE), (WHITE, RED)))
        picture = panel(between(rng, 0.7, 1.5), ground, ink)
        lines = self._lettering.lines(rng, [pick(rng, _PRIVATE) for _ in range(rng.integers(2, 5))])
        paint_rows(picture, lines, (0.1, 0.5, 0.9, 0.92), ink)
        side = int(len(picture) * between(rng, 0.28, 0.4))
        emblem = cv2.resize(self._artwork[pick(rng, ("314", "314", "283", "286"))], (side, side))
        left = (picture.shape[1] - side) // 2
        cv2.copyTo(emblem, emblem[..., 3] // 255, picture[8 : 8 + side, left : left + side])
        return picture

    def pointer(self, rng: np.random.Generator) -> np.ndarray:
        """A private signpost to a car park."""
        ground, ink = pick(rng, ((WHITE, BLACK), (WHITE, BLUE), (WHITE, RED), (RED, WHITE)))
        picture = panel(between(rng, 0.55, 0.9), ground, ground)
        side, left = int(between(rng, 45, 70)), pick(rng, (8, 84))
        emblem = cv2.resize(self._artwork["314"], (side, side))
        cv2.copyTo(emblem, emblem[..., 3] // 255, picture[8 : 8 + side, left : left + side])
        arrow = ink_of(self._artwork[pick(rng, ("1000-10", "1000-20"))][25:-25, 12:-12])
        start = 0.53 if left == 8 else 0.07
        paint(picture, arrow, (start, 0.1, start + 0.4, 0.6), ink, narrow=0.35)
        paint(picture, self._lettering.line(rng, pick(rng, _PRIVATE)), (0.1, 0.76, 0.9, 0.92), ink)
        return picture

    def wheel(self, rng: np.random.Generator) -> np.ndarray:
        metal = (int(between(rng, 90, 240)),) * 3
        picture = disc(metal, (25, 25, 25), between(rng, 0.55, 0.8))
        count, size = int(rng.integers(5, 12)), int(between(rng, 5, 13))
        for angle in np.arange(count) * 2 * np.pi / count + rng.random():
            centre = int(80 + 36 * np.cos(angle)), int(80 + 36 * np.sin(angle))
            cv2.ellipse(picture, centre, (14, size), np.degrees(angle), 0, 360, (*BLACK, 255), -1)
        return picture

    def lamp(self, rng: np.random.Generator) -> np.ndarray:
        """A tail light, a traffic light's lamp or an unlit display."""
        colour = pick(rng, ((20, 20, 230), (20, 20, 150), (0, 150, 255), (150, 230, 0), BLACK))
        picture = disc(colour, pick(rng, (BLACK, colour)), between(rng, 0.6, 0.95))
        core = pick(rng, ((200, 230, 255), colour)) if colour != BLACK else colour
        cv2.circle(picture, (80, 80), int(between(rng, 10, 45)), (*core, 255), -1)
        return cv2.blur(picture, (pick(rng, (3, 15, 25)),) * 2)

    def _any(self, rng: np.random.Generator, pattern: str) -> np.ndarray:
        return self._artwork[pick(rng, self._codes[pattern])]


def _scribble(rng: np.random.Generator, picture: np.ndarray, ink: tuple[int, ...]) -> None:
    size = np.array(picture.shape[1::-1])
    for _ in range(rng.integers(1, 4)):
        points = (rng.uniform(0.2, 0.8, (rng.integers(3, 7), 2)) * size).astype(np.int32)
        if rng.random() < 0.5:
            cv2.fillPoly(picture, [points], (*ink, 255), cv2.LINE_AA)
        else:
            radius = int(between(rng, 0.1, 0.3) * size.min())
            cv2.circle(picture, (size // 2).tolist(), radius, (*ink, 255), pick(rng, (-1, 5, 9)))
