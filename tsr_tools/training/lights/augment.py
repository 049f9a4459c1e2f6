"""One sample as many cameras and detectors would deliver it."""

import cv2
import numpy as np
import torch

from tsr_perception.lights.classifier import CLASSES, INPUT_SIZE, MARGIN, SYMBOLS, to_input_size
from tsr_tools.training.lights.samples import SHARES, Sample

MIN_ARROW_HEIGHT = 24  # px of a crop in which an arrow can still be told from a disc
_MIRRORED = {"left": "right", "right": "left"}


def draw_batch(
    pools: dict[str, list[Sample]], size: int, rng: np.random.Generator
) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """Pictures from 0 to 255, and masks of the classes and of the symbols that may be true."""
    shares = np.array([SHARES[name] for name in pools])
    counts = rng.multinomial(size, shares / shares.sum())
    pictures, classes, symbols = [], [], []
    for pool, count in zip(pools.values(), counts, strict=True):
        for index in rng.integers(len(pool), size=count):
            picture, possible = _view(pool[index], rng)
            pictures.append(picture)
            classes.append([name in pool[index].classes for name in CLASSES])
            symbols.append([name in possible for name in SYMBOLS])
    pixels = torch.from_numpy(np.stack(pictures)).permute(0, 3, 1, 2).contiguous()
    return _expose(pixels.float() / 255) * 255, torch.tensor(classes), torch.tensor(symbols)


def _view(sample: Sample, rng: np.random.Generator) -> tuple[np.ndarray, set[str]]:
    mirror, shrink, compress = rng.random(3) < (0.5, 0.5, 0.25)
    picture = _frame(sample, mirror, rng)
    symbols = {_MIRRORED.get(name, name) if mirror else name for name in sample.symbols}
    height = round(float(np.exp(rng.uniform(np.log(13), np.log(48))))) if shrink else 48
    if shrink:
        picture = cv2.resize(picture, (height // 2, height), interpolation=cv2.INTER_AREA)
    if compress:  # video blurs the colour of small lamps
        options = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(40, 95))]
        picture = cv2.imdecode(cv2.imencode(".jpg", picture, options)[1], cv2.IMREAD_COLOR)
    if height < MIN_ARROW_HEIGHT and (symbols != {"pedestrian"} or height < 18):
        symbols.add("round")
    return to_input_size(picture), symbols


def _frame(sample: Sample, mirror: bool, rng: np.random.Generator) -> np.ndarray:
    """Cut the housing out, tightly or loosely, off centre and askew."""
    x1, y1, x2, y2 = sample.box
    height = y2 - y1
    shift_x, shift_y, angle, wider, taller = rng.normal(0, (0.035, 0.04, 0.05, 0.04, 0.03))
    margin = rng.triangular(-0.04, MARGIN, 0.3)
    step_x = max(x2 - x1 + 2 * height * (margin + wider), 0.7 * (x2 - x1)) / INPUT_SIZE[0]
    step_y = height * (1 + 2 * (margin + taller)) / INPUT_SIZE[1]
    step_x *= -1 if mirror else 1
    linear = np.array([[step_x, -angle * step_y], [angle * step_x, step_y]])
    centre = np.array([(x1 + x2) / 2 + shift_x * height, (y1 + y2) / 2 + shift_y * height]) - 0.5
    matrix = np.column_stack([linear, centre - linear @ (np.array(INPUT_SIZE) - 1) / 2])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(sample.image, matrix, INPUT_SIZE, None, flags, cv2.BORDER_REPLICATE)


def _expose(pixels: torch.Tensor) -> torch.Tensor:
    """Vary white balance, burn-out, saturation, tone curve, exposure, glare and noise."""

    def between(low: float, high: float, channels: int = 1) -> torch.Tensor:
        return low + (high - low) * torch.rand(len(pixels), channels, 1, 1)

    def sometimes(share: float) -> torch.Tensor:
        return (between(0, 1) < share).float()

    pixels = (pixels * between(0.87, 1.15, 3) * (1 + sometimes(0.3) * between(0, 1))).clamp(0, 1)
    brightest = pixels.amax(1, keepdim=True)
    burnt = sometimes(0.25) * between(0.3, 1) * (4 * brightest - 3).clamp(min=0)
    pixels = torch.lerp(pixels, brightest, burnt)
    grey = pixels.mean(1, keepdim=True)
    saturation = between(0.45, 1.3) * (1 - sometimes(0.03))
    pixels = torch.lerp(grey, pixels, saturation).clamp(1e-4, 1)
    pixels = (pixels.log() * between(-0.45, 0.7).exp()).exp()
    pixels = pixels * (sometimes(0.4) * between(-1.8, 0)).exp()
    glare = between(0.3, 0.8) * between(0.9, 1.1, 3)
    pixels = torch.lerp(pixels, glare, sometimes(0.2) * between(0, 0.6))
    noise = (torch.rand_like(pixels) - 0.5) * 0.06 * between(0, 1) ** 3
    return ((pixels + noise).clamp(0, 1) * 255).round() / 255
