"""What is known of an element's real size before it is measured."""

import math
import statistics
from dataclasses import dataclass
from functools import cached_property, lru_cache

from tsr_common.catalogue import lookup

_BROAD_SPREAD = 0.4
_STANDARD_SPREAD = 0.06  # mostly the detector's boxes, which run a little loose or tight
_NON_STANDARD_SHARE = 0.2
# Factors on the scale, and their shares. One Gaussian would make giants far too likely.
_ANY_SIZE = ((0.48, 0.02), (0.7, 0.24), (1.0, 0.5), (1.42, 0.22), (2.1, 0.02))


@dataclass(frozen=True)
class SizePrior:
    """A density over `scale`, the inverse of the real height, in which the motion is linear."""

    heights: tuple[float, ...]
    aspect: float  # height over width

    @cached_property
    def scale(self) -> float:
        return 1 / statistics.geometric_mean(self.heights)

    @cached_property
    def scale_variance(self) -> float:
        return (_BROAD_SPREAD * self.scale) ** 2

    def posterior(self, shift: float, precision: float, snap: bool) -> tuple[float, float]:
        """Mean and variance of the scale, given the likelihood exp(shift·s − precision·s²/2).

        With `snap`, the standard sizes count; without, only their order of magnitude.
        """
        components = [
            (_NON_STANDARD_SHARE * share, self.scale * factor, (0.22 * self.scale * factor) ** 2)
            for factor, share in _ANY_SIZE
        ]
        if snap:
            share = (1 - _NON_STANDARD_SHARE) / len(self.heights)
            components += [(share, 1 / h, (_STANDARD_SPREAD / h) ** 2) for h in self.heights]
        updated = []
        for share, mean, variance in components:
            new_variance = 1 / (precision + 1 / variance)
            new_mean = (shift + mean / variance) * new_variance
            fit = new_mean**2 / new_variance - mean**2 / variance
            log_weight = math.log(share) + (fit + math.log(new_variance / variance)) / 2
            updated.append((log_weight, new_mean, new_variance))
        best = max(updated)[0]
        total = first = second = 0.0
        for log_weight, mean, variance in updated:
            weight = math.exp(log_weight - best)
            total += weight
            first += weight * mean
            second += weight * (variance + mean**2)
        return first / total, second / total - (first / total) ** 2


_LIGHT = SizePrior((0.62, 0.75, 0.85, 0.95, 1.1), 2.8)  # housings of 200 and 300 mm lamps
_ANY_SIGN = SizePrior((0.42, 0.6, 0.75, 0.9), 1.0)


@lru_cache(maxsize=1024)
def size_prior(kind: str, label: str) -> SizePrior:
    if kind == "light":
        return _LIGHT
    sign = lookup(label)
    if sign is None or not sign.widths:
        return _ANY_SIGN
    return SizePrior(tuple(width * sign.aspect for width in sign.widths), sign.aspect)
