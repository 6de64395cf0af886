"""The clocks that a user or a file may name."""

import datetime as dt
import difflib
import re
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from pyxl.series.errors import SeriesError
from pyxl.series.words import plain

BRUSSELS, NEW_YORK, CHICAGO = "Europe/Brussels", "America/New_York", "America/Chicago"
LOS_ANGELES, EDMONTON = "America/Los_Angeles", "America/Edmonton"
_HELSINKI, _LONDON = "Europe/Helsinki", "Europe/London"
_EUROPEAN = (BRUSSELS, _HELSINKI, _LONDON)
# Clocks to offer for a file that repeats an hour where none of the tried ones does.
OTHER_ZONES = (*_EUROPEAN, NEW_YORK, CHICAGO, EDMONTON, LOS_ANGELES, "Australia/Sydney")
_FIXED = r"(?:utc|gmt)(?: ?([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?)?"
# What a header may say, and the clocks that people mean by it, the likeliest first.
_HINTS = (
    (r"\b(utc|gmt) ?\+ ?0?1\b|\b(ces?t|mes?z)\b|brussels|berlin|paris", (BRUSSELS, "UTC+01:00")),
    (r"\b(utc|gmt) ?\+ ?0?2\b", (_HELSINKI, BRUSSELS, "UTC+02:00")),
    (r"\bees?t\b", (_HELSINKI, "UTC+02:00")),
    (r"\b(wet|bst)\b", (_LONDON, "UTC")),
    (r"\be[pd]t\b|eastern (prevailing |daylight )?time", (NEW_YORK,)),
    (r"\baest\b|australian eastern", ("UTC+10:00",)),
    (r"\b(?-i:EST)\b|eastern standard", ("UTC-05:00", NEW_YORK)),
    (r"\bc[pd]t\b|central (prevailing |daylight )?time", (CHICAGO,)),
    (r"\bm[pd]t\b|mountain (prevailing |daylight )?time", (EDMONTON,)),
    (r"\bp[pd]t\b|pacific (prevailing |daylight )?time", (LOS_ANGELES,)),
    (r"\bpst\b|pacific standard", ("UTC-08:00", LOS_ANGELES)),
    (r"\b[jk]st\b", ("UTC+09:00",)),
)


def likely_zones(
    header: str, declared: str | None, title: tuple[str, ...], home: str
) -> tuple[str, ...]:
    """The clocks to try: as the times' header says, or the publisher, the title, the workbook."""
    for text in (header, *([] if declared else title)):
        spaced = text.replace("_", " ")
        for pattern, zones in _HINTS:
            if re.search(pattern, spaced, re.IGNORECASE):
                return zones
        if fixed := re.search(rf"{_FIXED}(?!\d)", spaced, re.IGNORECASE):
            return (fixed[0].upper() if fixed[1] else "UTC",)
    if declared:
        return (declared,)
    return tuple(dict.fromkeys((home, without_summer_time(home), *_EUROPEAN)))


def without_summer_time(zone: str) -> str:
    """
    >>> without_summer_time("Australia/Adelaide"), without_summer_time("America/Toronto")
    ('UTC+09:30', 'UTC-05:00')
    """
    seasons = (dt.datetime(2024, month, 1, tzinfo=zone_named(zone)) for month in (1, 7))
    return str(dt.timezone(min(each.utcoffset() or dt.timedelta() for each in seasons)))


def changes_clock(zone: str) -> bool:
    return not isinstance(zone_named(zone), dt.timezone)


@lru_cache
def zone_named(name: str) -> dt.tzinfo:
    if fixed := re.fullmatch(_FIXED, name.lower()):
        ahead = dt.timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return dt.timezone(-ahead if fixed[1] == "-" else ahead)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SeriesError(f'"{name}" is not a time zone. {remedy(name)}') from None


def remedy(wrong: str) -> str:
    cities = {plain(name.split("/")[-1]): name for name in sorted(available_timezones())}
    close = difflib.get_close_matches(plain(wrong.split("/")[-1]), cities, 1, 0.8)
    example = cities[close[0]] if close else BRUSSELS
    return f"Give a region and city, such as {example}, or a fixed clock, such as UTC or UTC-5."
