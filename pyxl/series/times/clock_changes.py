"""Turns the times on a file's own clock into UTC, through the 23-hour and 25-hour days."""

import datetime as dt
import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pyxl.series.series import DAY_MIN, Ints, Mask, new_year_min, year_of
from pyxl.series.time_zones import changes_clock, zone_named
from pyxl.series.times.stamps import ABSENT, Stamps

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


@dataclass(frozen=True, eq=False)
class Placed:
    """`exists` is False for a time that the clock skipped in spring."""

    zone: str
    start_min: Ints
    exists: Mask
    renumbered_days: int


def place(stamps: Stamps, has_value: Mask, zones: tuple[str, ...], step_min: int) -> Placed:
    """Use the zone that leaves the fewest hours missing, doubled or impossible."""
    tried = []
    for zone in zones:
        placed = _place_in(zone, stamps, has_value, step_min)
        gaps = np.diff(np.sort(placed.start_min[placed.exists]))
        faults = np.count_nonzero(gaps != step_min) + np.count_nonzero(~placed.exists & has_value)
        tried.append(((faults, placed.renumbered_days), placed))
        if tried[-1][0] == (0, 0):
            break
    return min(tried, key=lambda each: each[0])[1]


def to_utc(local_min: Ints, zone: str) -> Ints:
    """A time that occurs twice is taken as the first."""
    return local_min - _offsets(local_min, zone)[0]


def new_year_offset_min(zone: str, year: int) -> int:
    return _offset_at(zone, new_year_min(year))


def _place_in(zone: str, stamps: Stamps, has_value: Mask, step_min: int) -> Placed:
    local = stamps.day * DAY_MIN + stamps.minute
    before, after = _offsets(local, zone)
    is_stated = stamps.offset != ABSENT
    start = local - np.where(is_stated, stamps.offset, before)
    exists = is_stated | (before >= after)
    twice = np.flatnonzero(~is_stated & (before > after))
    exact = (local * 60 + stamps.second)[twice]
    again = np.delete(twice, np.unique(exact, return_index=True)[1])
    start[again] = local[again] - after[again]
    renumbered = 0
    order = np.argsort(stamps.day, kind="stable")
    days = stamps.day[order]
    for instant, old, new in _changes(zone, year_of(local.min()), year_of(local.max())):
        day = (instant + old) // DAY_MIN
        rows = order[np.searchsorted(days, day) : np.searchsorted(days, day, side="right")]
        rows = rows[has_value[rows]]
        # Some sites count the hours of such a day straight through: 1 to 23, or 0 to 23 and 0.
        counted = np.arange(day * DAY_MIN - old, (day + 1) * DAY_MIN - new, step_min)
        is_right = exists[rows].all() and np.array_equal(np.sort(start[rows]), counted)
        if is_right or not len(rows) or is_stated[rows].any():
            continue
        minute = stamps.minute[rows]
        if len(rows) != len(counted) or np.count_nonzero(np.diff(minute) != step_min) > 1:
            # With rows missing or misplaced, only a 25th hour shows such counting, or else the
            # skipped one in a day of 23.
            has_skipped = not exists[rows].all() and minute.max() < DAY_MIN - 60
            if not (has_skipped or (new < old and minute.max() >= DAY_MIN)):
                continue
            counted = counted[0] + minute
        start[rows], exists[rows] = counted, True
        renumbered += 1
    return Placed(zone, start, exists, renumbered)


def _offsets(local_min: Ints, zone: str) -> tuple[Ints, Ints]:
    """Each time's offset from UTC before and after a change; equal away from the change."""
    first = year_of(local_min.min())
    changes = np.array(_changes(zone, first, year_of(local_min.max())), np.int64).reshape(-1, 3)
    instant, old, new = changes.T
    offsets = np.concatenate([[new_year_offset_min(zone, first)], new])
    before = np.searchsorted(instant + np.maximum(old, new), local_min, side="right")
    after = np.searchsorted(instant + np.minimum(old, new), local_min, side="right")
    return offsets[before], offsets[after]


def _changes(zone: str, first_year: int, last_year: int) -> list[tuple[int, int, int]]:
    years = range(first_year, last_year + 1) if changes_clock(zone) else ()
    return [change for year in years for change in _changes_in(zone, year)]


@lru_cache(maxsize=4096)
def _changes_in(zone: str, year: int) -> list[tuple[int, int, int]]:
    """Each change as its instant in UTC and the offsets before and after [minutes]."""
    changes = []
    marks = np.linspace(new_year_min(year), new_year_min(year + 1), 13).astype(np.int64).tolist()
    for low, high in itertools.pairwise(marks):
        old, new = _offset_at(zone, low), _offset_at(zone, high)
        if old != new:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if _offset_at(zone, middle) == old else (low, middle)
            changes.append((high, old, new))
    return changes


def _offset_at(zone: str, utc_min: int) -> int:
    offset = (_EPOCH + dt.timedelta(minutes=utc_min)).astimezone(zone_named(zone)).utcoffset()
    return round((offset or dt.timedelta()).total_seconds() / 60)
