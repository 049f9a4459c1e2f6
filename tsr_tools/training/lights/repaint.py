"""Other phases for real housings: the real sets have hardly any amber or red+amber."""

from dataclasses import dataclass

import cv2
import numpy as np

from tsr_tools.datasets.lights import LightCrop
from tsr_tools.training.lights.lamps import halo, lamp_light, place, random_face

HEIGHT = 86  # px of a crop whose housing is 72 px high
LIT_SLOTS = {"red": (0,), "red_amber": (0, 1), "amber": (1,), "green": (2,), "off": ()}
SLOT_COLOURS = ("red", "amber", "green")


@dataclass(frozen=True, eq=False)
class Housing:
    """A real three-lamp housing with a tenth of its height as margin, as floats from 0 to 1."""

    dark: np.ndarray  # with its lamp put out
    lamp: np.ndarray  # the light that this lamp added
    slot: int  # of that lamp, from the top
    x: float
    pitch: float  # px from lamp to lamp


def find_housings(crops: list[LightCrop]) -> list[Housing]:
    """The crops that are framed well enough to tell where the unlit lamps are."""
    usable = (
        crop
        for crop in crops
        if crop.state in ("red", "green")
        and not crop.arrow
        and crop.source != "mit"  # loosely framed
        and crop.image.shape[0] >= 30
        and 1.6 < crop.image.shape[0] / crop.image.shape[1] < 2.7
    )
    return [housing for housing in map(_put_out, usable) if housing is not None]


def _put_out(crop: LightCrop) -> Housing | None:
    width = round(crop.image.shape[1] * HEIGHT / crop.image.shape[0])
    image = cv2.resize(crop.image, (width, HEIGHT)).astype(np.float32) / 255
    blue, green, red = cv2.split(image)
    colourful = red - blue if crop.state == "red" else green - red
    colourful = cv2.GaussianBlur(np.maximum(colourful, 0), (0, 0), 5)
    _, peak, _, (x, y) = cv2.minMaxLoc(colourful)
    slot = LIT_SLOTS[crop.state][0]
    pitch = (HEIGHT / 2 - y) * (1 - slot)
    if peak < 0.12 or not 17 <= pitch <= 28 or abs(x - width / 2) > 6:
        return None
    if colourful[HEIGHT - 1 - y, x] > 0.35 * peak:  # a yellow housing, or two lamps
        return None
    # The far end of the housing, mirrored, shows what this end looks like unlit.
    unlit = np.minimum(image, image[::-1].min(axis=2, keepdims=True) + 0.03)
    weight = np.minimum(1, 3 * halo((x, y), 0.4 * pitch, image.shape))[..., None]
    lamp = weight * (image - unlit)
    return Housing(image - lamp, lamp, slot, float(x), float(pitch))


def repaint(housing: Housing, state: str, symbol: str, rng: np.random.Generator) -> np.ndarray:
    """The housing in `state`, with its own lamp moved and tinted, or else with drawn lamps."""
    image = housing.dark.copy()
    own_lamp = symbol == "round" and rng.random() < 0.6
    strength = float(np.exp(rng.uniform(-0.3, 1.8)))
    inverse = bool(rng.random() < 0.4)
    for slot in LIT_SLOTS[state]:
        colour = SLOT_COLOURS[slot]
        light = lamp_light(colour, strength, rng)
        if own_lamp:
            image += _moved_lamp(housing, slot, light, rng)
            continue
        centre = (housing.x, HEIGHT / 2 + (slot - 1) * housing.pitch)
        face = random_face(symbol, colour, rng, inverse)
        mask = place(face, centre, housing.pitch * rng.uniform(0.32, 0.44), image.shape)
        mask += 0.12 * float(face.mean()) * halo(centre, 0.5 * housing.pitch, image.shape)
        image += mask[..., None] * light
    return np.minimum(image, 1)


def _moved_lamp(
    housing: Housing, slot: int, light: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    if slot == housing.slot:
        return housing.lamp
    shift = np.array([[1, 0, 0], [0, 1, (slot - housing.slot) * housing.pitch]], float)
    lamp = cv2.warpAffine(housing.lamp, shift, housing.lamp.shape[1::-1])
    if (housing.slot, slot) == (0, 1):  # amber is a red lamp with more green
        lamp[..., 1] += rng.uniform(0.1, 0.55) * lamp[..., 2]
        return lamp
    return lamp.max(axis=2, keepdims=True) ** 2 * np.minimum(light, 3)
