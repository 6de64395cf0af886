"""Puts timed values in order and works out how long each one lasts."""

from dataclasses import dataclass

import numpy as np

from pyxl.series import clock_changes, limits
from pyxl.series.errors import SeriesError, counted
from pyxl.series.series import (
    DAY_MIN,
    Floats,
    Ints,
    Report,
    Run,
    new_year_min,
    shown_time,
    year_of,
)
from pyxl.series.stamps import ABSENT, Stamps

_STEADY_STEPS = 4


@dataclass(frozen=True, eq=False)
class Timed:
    """Values in the file's order. `length_min` is given only if the file states it."""

    label: str
    stamps: Stamps
    values: Floats
    rows: Ints
    length_min: Ints | None = None

    def take(self, which: np.ndarray | slice) -> "Timed":
        lengths = None if self.length_min is None else self.length_min[which]
        return Timed(
            self.label, self.stamps.take(which), self.values[which], self.rows[which], lengths
        )


def make_run(timed: Timed, zones: tuple[str, ...], report: Report) -> Run:
    """`timed` must hold at least one value."""
    stamps = timed.stamps
    limits.check_years(int(stamps.day.max() - stamps.day.min()) // 366 + 1)
    shown = stamps.day * DAY_MIN + stamps.minute
    steps = np.diff(shown)
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        report.note("The newest row comes first.")
        timed, shown = timed.take(slice(None, None, -1)), shown[::-1]
    step_min = commonest(np.diff(np.unique(shown)))
    if not stamps.is_dated:
        zones = ("UTC+01:00",)
    if step_min >= DAY_MIN - 60 or not (step_min or stamps.minute.any()):
        return _calendar_run(timed, zones[0], report)
    return _clock_run(timed, zones, step_min or 60, report)


def commonest(steps: Ints) -> int:
    """The shortest of the commonest; 0 if there are none."""
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 0


def _clock_run(timed: Timed, zones: tuple[str, ...], step_min: int, report: Report) -> Run:
    stamps, has_value = timed.stamps, ~np.isnan(timed.values)
    is_stated = bool((stamps.offset != ABSENT).all())
    placed = clock_changes.place(stamps, has_value, ("UTC",) if is_stated else zones, step_min)
    if is_stated:
        report.note("The times state their offset from UTC.")
    elif stamps.is_dated:
        changes = "with" if clock_changes.changes_clock(placed.zone) else "without"
        report.note(f"The times were read as {placed.zone}, {changes} clock changes.")
    if placed.renumbered_days:
        days = counted(placed.renumbered_days, "day")
        report.note(f"On {days} with a clock change, the hours were taken in the file's order.")
    if skipped := int(np.sum(has_value & ~placed.exists)):
        report.warn(
            f"Left out: {counted(skipped, 'value')} at a time that the clock skips in spring. "
            "If the file has no clock changes, give its time zone, such as UTC+1."
        )
    kept = _distinct(timed, placed.start_min, np.flatnonzero(has_value & placed.exists), report)
    start = placed.start_min[kept]
    lengths = _lengths(start, step_min) if timed.length_min is None else timed.length_min[kept]
    if is_stated:
        offset = int(stamps.offset.min())
    else:
        offset = clock_changes.new_year_offset_min(placed.zone, year_of(start[0]))
    offset = _year_offset(int(start[0]), int(start[-1] + lengths[-1]), offset)
    return Run(timed.label, start, lengths, timed.values[kept], offset, stamps.is_dated)


def _calendar_run(timed: Timed, zone: str, report: Report) -> Run:
    """Daily, weekly, monthly, quarterly or yearly values, each from midnight to midnight."""
    stamps = timed.stamps
    # Local midnight is written in UTC as 22:00 or 23:00 of the day before.
    day = stamps.day + ((stamps.offset == 0) & (stamps.minute >= 21 * 60))
    step_days = commonest(np.diff(np.unique(day))) or 1
    unit, step = ("M8[M]", round(step_days / 30.4)) if step_days >= 28 else ("M8[D]", step_days)
    period = day.astype("M8[D]").astype(unit).view(np.int64)
    kept = _distinct(timed, period, np.flatnonzero(~np.isnan(timed.values)), report)
    first = period[kept]
    after = np.minimum(first + step, np.append(first[1:], first[-1] + step))
    start, end = (
        clock_changes.to_utc(edge.astype(unit).astype("M8[m]").view(np.int64), zone)
        for edge in (first, after)
    )
    offset = clock_changes.new_year_offset_min(zone, year_of(start[0]))
    return Run(timed.label, start, end - start, timed.values[kept], offset, stamps.is_dated)


def _distinct(timed: Timed, start: Ints, rows: Ints, report: Report) -> Ints:
    """The rows in order of time, without exact repeats. Two values for one time are an error."""
    if not len(rows):
        raise SeriesError("There is no value at a time that exists. Check the time zone.")
    rows = rows[np.argsort(start[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(start[rows]) == 0)
    for one, other in zip(rows[repeats], rows[repeats + 1], strict=True):
        if timed.values[one] != timed.values[other]:
            stamps = timed.stamps
            when = shown_time(
                stamps.day[one] * DAY_MIN + stamps.minute[one], is_dated=stamps.is_dated
            )
            raise SeriesError(
                f"Rows {timed.rows[one]} and {timed.rows[other]} give different values for {when} "
                f"({timed.values[one]:g} and {timed.values[other]:g}). Remove one of them, or give "
                "the file's time zone if its clock changes then."
            )
    if len(repeats):
        report.note(f"Dropped: {counted(len(repeats), 'row')} repeating an earlier time and value.")
    return np.delete(rows, repeats + 1)


def _lengths(start: Ints, row_step_min: int) -> Ints:
    """A value lasts as long as the steady step around it; a longer wait for the next is a gap."""
    gaps = np.diff(start)
    edges = np.flatnonzero(np.diff(gaps, prepend=-1, append=-1))
    streak = np.repeat(np.diff(edges), np.diff(edges))
    is_steady = (streak >= _STEADY_STEPS) & (gaps <= max(60, row_step_min))
    if not is_steady.any():
        return np.minimum(np.append(gaps, row_step_min), row_step_min)
    latest = np.maximum.accumulate(np.where(is_steady, np.arange(len(gaps)), is_steady.argmax()))
    lengths = np.minimum(gaps, gaps[latest])
    return np.append(lengths, lengths[-1])


def _year_offset(start_min: int, end_min: int, offset_min: int) -> int:
    """A local year written in UTC begins or ends just before midnight; it is cut there."""
    if offset_min == 0:
        for ahead in (0, 60, 120):
            edges = (start_min + ahead, end_min + ahead)
            if any(edge == new_year_min(year_of(edge)) for edge in edges):
                return ahead
    return offset_min
