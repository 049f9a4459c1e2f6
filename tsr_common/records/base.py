"""What all records share."""

from dataclasses import dataclass

NANOSECONDS = 1_000_000_000

Box = tuple[float, float, float, float]
Vector3 = tuple[float, float, float]


@dataclass(frozen=True)
class Stamped:
    """A record of one instant. Whole nanoseconds, so that a ROS stamp passes through unchanged."""

    stamp_ns: int

    @property
    def stamp(self) -> float:
        """The stamp in seconds."""
        return self.stamp_ns / NANOSECONDS


def to_nanoseconds(seconds: float) -> int:
    return round(seconds * NANOSECONDS)
