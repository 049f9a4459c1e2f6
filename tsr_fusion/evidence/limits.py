"""Sets of speed limits, each held in one integer with a bit per km/h.

The thesis has 15 limits. A map also has values such as 7 and 48, so every whole number is one.
"""

from collections.abc import Iterable

from tsr_common.records import LimitState

UNLIMITED = 255  # above every limit, so that `min` picks the stricter of two

LimitSet = int


def limit_set(limits: Iterable[int]) -> LimitSet:
    return sum(1 << limit for limit in set(limits))


def between(lowest: int, highest: int) -> LimitSet:
    return (2 << highest) - (1 << lowest)


ANY = between(1, UNLIMITED)


def only_limit(limits: LimitSet) -> int | None:
    """The member of a set that has just one."""
    return limits.bit_length() - 1 if limits.bit_count() == 1 else None


def cap_set(limits: LimitSet, cap: int) -> LimitSet:
    """The set with everything above `cap` lowered to it."""
    return limits & between(1, cap) | 1 << cap if limits >> cap else limits


def from_record(state: LimitState, kmh: int | None) -> int | None:
    """None for an unknown limit, and for a number that is no limit."""
    if state == "unlimited":
        return UNLIMITED
    return kmh if state == "limit" and kmh is not None and 0 < kmh < UNLIMITED else None


def to_record(limit: int | None) -> tuple[LimitState, int | None]:
    if limit is None:
        return "unknown", None
    return ("unlimited", None) if limit == UNLIMITED else ("limit", limit)
