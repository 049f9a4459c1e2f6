"""What the camera and the map say, as masses."""

from collections.abc import Iterable

from tsr_common.catalogue import lookup
from tsr_common.records import LabelMass
from tsr_fusion.evidence.limits import LimitSet, limit_set
from tsr_fusion.evidence.mass import Mass


def camera_mass(masses: Iterable[LabelMass], effect: str = "limit") -> Mass:
    """Labels of equal value merge and sets stay sets. Any other sign is ignorance."""
    return Mass((_limits_of(entry.labels, effect), entry.mass) for entry in masses)


def _limits_of(labels: Iterable[str], effect: str) -> LimitSet:
    signs = [lookup(label) for label in labels]
    limits = [sign.kmh for sign in signs if sign and sign.effect == effect and sign.kmh]
    return limit_set(limits) if len(limits) == len(signs) else 0


def map_mass(roads: Iterable[tuple[float, int | None, LimitSet]], currency: float) -> Mass:
    """From each road's confidence, its limit, and the limits possible on its type of road.

    `currency` is the share of trust that the limit is up to date; the rest goes to the type.
    """
    masses = []
    for confidence, limit, possible in roads:
        if limit is None:
            masses.append((possible, confidence))
        else:
            masses.append((1 << limit, confidence * currency))
            masses.append((possible | 1 << limit, confidence * (1 - currency)))
    return Mass(masses)
