"""Times of day and week, as plates and OpenStreetMap's opening_hours state them."""

import re
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]
from pydantic import field_validator

from tsr_common.parameters import Parameters, parameter
from tsr_common.records import NANOSECONDS
from tsr_common.text_files import suggestion

MAX_HOURS_LENGTH = 255  # OpenStreetMap's limit for a tag value
# A clock that counts from boot or from the start of a video tells no time of day.
_EARLIEST_STAMP = 946_684_800  # 2000-01-01
_LATEST_STAMP = 4_102_444_800  # 2100-01-01
_MIDDLE_OF_GERMANY = (51.2, 10.4)
_BARE_HOURS = re.compile(r"(^|[a-zH] |, ?)(\d{1,2})(?: ?h)? ?- ?(\d{1,2})(?: ?h)?(?=$|[,;])")
_MONTH = re.compile("Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|week")
_NEXT_DAYS = re.compile(r"(:\d\d),(?=Mo|Tu|We|Th|Fr|Sa|Su|PH)")


class TimeParameters(Parameters):
    timezone: str = parameter("Europe/Berlin", "IANA time zone in which timed limits are read.")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError) as error:
            city = name.rpartition("/")[2].lower()
            near = [zone for zone in available_timezones() if city[:3] in zone.lower()]
            hint = suggestion(name, near[:40] or ["Europe/Berlin", "UTC"])
            raise ValueError(f"'{name}' is not a time zone{hint}") from error
        return name


def local_time(stamp_ns: int, timezone: str) -> datetime | None:
    """The stamp on the local clock; None if the stamp is no calendar time."""
    seconds = stamp_ns // NANOSECONDS
    if not _EARLIEST_STAMP <= seconds < _LATEST_STAMP:
        return None
    return datetime.fromtimestamp(seconds, ZoneInfo(timezone))


def is_readable(hours: str) -> bool:
    """Whether `hours` is an opening_hours expression."""
    return _parse(hours, "UTC") is not None


def holds_at(hours: str, stamp_ns: int, timezone: str) -> bool | None:
    """Whether the stamp lies within `hours`; None if the text or the time is unknown.

    `PH` means Germany's nationwide holidays. School holidays are not known, so `SH` never holds.
    """
    schedule = _parse(hours, timezone)
    time = local_time(stamp_ns, timezone)
    if schedule is None or time is None:
        return None
    state, comment = schedule.state(time)
    return None if state == State.UNKNOWN or comment else state == State.OPEN


@lru_cache(maxsize=1024)
def _parse(hours: str, timezone: str) -> OpeningHours | None:
    if len(hours) > MAX_HOURS_LENGTH:
        return None
    try:
        return OpeningHours(
            _tidy(hours),
            timezone=ZoneInfo(timezone),
            country="DE",
            coords=_MIDDLE_OF_GERMANY,
        )
    except (ParserError, ValueError):
        return None


def _tidy(hours: str) -> str:
    """Mend what mappers often type: `22-6`, a dash for a hyphen, no space after a comma."""
    text = _NEXT_DAYS.sub(r"\1, ", hours.strip().replace("–", "-"))
    return text if _MONTH.search(text) else _BARE_HOURS.sub(r"\1\2:00-\3:00", text)
