"""How much a run of sightings and misses says that something is really there."""

_CONVINCING = 0.9  # detection score
_MISS_COST = 0.5


class Existence:
    """Counts seconds of convincing sightings. A weaker one counts less, a miss counts against."""

    def __init__(self, worthless_score: float) -> None:
        self._worthless = worthless_score
        self.seconds = 0.0
        self._last_worth: float | None = None

    def hit(self, score: float, seconds: float) -> None:
        worth = min((score - self._worthless) / (_CONVINCING - self._worthless), 1.0)
        if self._last_worth is not None:  # one sighting is an instant: time lies between two
            self._add(seconds * (worth + self._last_worth) / 2)
        self._last_worth = worth

    def miss(self, seconds: float) -> None:
        self._add(-_MISS_COST * seconds)

    def _add(self, seconds: float) -> None:
        self.seconds = max(self.seconds + seconds, 0.0)
