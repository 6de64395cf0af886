"""Puts timed values in order and works out how long each one lasts."""

from dataclasses import dataclass, replace

import numpy as np

from pyxl.series import limits, time_zones
from pyxl.series.containers.text_file import Cells
from pyxl.series.errors import Question, SeriesError, counted
from pyxl.series.hourly import means_between
from pyxl.series.series import (
    DAY_MIN,
    Floats,
    Ints,
    Report,
    Run,
    commonest,
    new_year_min,
    shown_time,
    year_of,
)
from pyxl.series.times import clock_changes
from pyxl.series.times.stamps import ABSENT, Stamps

_STEADY_STEPS = 4
_NEXT_TO_ZERO = 0.02
_EUROPEAN_OFFSETS_MIN = (60, 120)


@dataclass(frozen=True, eq=False)
class Timed:
    """Values in the file's order. `length_min` is given only if the file states it."""

    label: str
    stamps: Stamps
    values: Floats
    rows: Cells
    length_min: Ints | None = None

    def take(self, which: np.ndarray | slice) -> "Timed":
        lengths = None if self.length_min is None else self.length_min[which]
        return Timed(
            self.label, self.stamps.take(which), self.values[which], self.rows[which], lengths
        )

    def daily_means(self, report: Report) -> "Timed":
        known = self.take(~np.isnan(self.values))
        _, first, day = np.unique(known.stamps.day, return_index=True, return_inverse=True)
        if len(first) < len(day):
            report.note("Several values on one day were averaged.")
        days = known.take(first)
        means = np.bincount(day, known.values) / np.bincount(day)
        return replace(days, stamps=replace(days.stamps, minute=first * 0), values=means)


def make_run(timed: Timed, zones: tuple[str, ...], local: str, report: Report) -> Run:
    """`timed` must hold at least one value. Times in UTC are cut into the years of `local`."""
    stamps = timed.stamps
    limits.check_years(int(stamps.day.max() - stamps.day.min()) // 366 + 1)
    shown = stamps.day * DAY_MIN + stamps.minute
    steps = np.diff(shown)
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        report.note("The newest row comes first.")
        timed, shown = timed.take(slice(None, None, -1)), shown[::-1]
    step_min = commonest(np.diff(np.unique(shown)))
    if not stamps.is_dated:
        zones = (time_zones.without_summer_time(zones[0]),)
    if step_min >= DAY_MIN - 60 or not (step_min or stamps.minute.any()):
        return _calendar_run(timed, zones[0], local, report)
    run = _clock_run(timed, zones, step_min or 60, report)
    return replace(run, offset_min=_year_offset(run, local)) if run.is_dated else run


def with_repeats(run: Run, report: Report) -> Run:
    """ENTSO-E leaves out a price that equals the one before, and some downloads keep the holes.

    Such a file has short gaps, and no equal neighbours except where a new day begins. The gaps are
    filled only if several follow a price of zero, which is the one that lasts for hours.
    """
    waits = run.start_min[1:] - run.end_min[:-1]
    gaps = np.flatnonzero(waits)
    starts_day = np.isin((run.start_min[1:] + run.offset_min) % DAY_MIN, (0, DAY_MIN - 60))
    has_repeats = ((np.diff(run.values) == 0) & (waits == 0) & ~starts_day).any()
    gaps = gaps[waits[gaps] < DAY_MIN - 60]
    if has_repeats or not len(gaps) or run.length_min.max() > 60:
        return run
    cause = "No price equals the one before, as when ENTSO-E leaves repeats out (curve type A03)"
    if np.count_nonzero(np.abs(run.values[gaps]) <= _NEXT_TO_ZERO) < 2:
        report.warn(f"{cause}. If that explains the gaps, import ENTSO-E's own XML or CSV file.")
        return run
    counts = np.ones(len(run.values), np.int64)
    counts[gaps] += waits[gaps] // run.length_min[gaps]
    lengths = np.repeat(run.length_min, counts)
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    hours = counted((lengths.sum() - run.length_min.sum()) / 60, "hour")
    report.warn(f"{cause}, so gaps of {hours} in all were filled with the price before them.")
    start = np.repeat(run.start_min, counts) + within * lengths
    return replace(run, start_min=start, length_min=lengths, values=np.repeat(run.values, counts))


def _clock_run(timed: Timed, zones: tuple[str, ...], step_min: int, report: Report) -> Run:
    stamps, has_value = timed.stamps, ~np.isnan(timed.values)
    is_stated = bool((stamps.offset != ABSENT).all())
    placed = clock_changes.place(stamps, has_value, ("UTC",) if is_stated else zones, step_min)
    if is_stated:
        report.note("The times state their offset from UTC.")
    elif stamps.is_dated:
        changes = "with" if time_zones.changes_clock(placed.zone) else "without"
        report.note(f"The times were read as {placed.zone}, {changes} clock changes.")
        is_fixed_instead = changes == "without" and placed.zone != zones[0]
        if is_fixed_instead and clock_changes.place(stamps, has_value, zones[:1], 60).exists.all():
            report.warn(
                f"No hour comes twice in autumn, so the times were read as {placed.zone}. If that "
                f"hour is merely missing, give the time zone {zones[0]}."
            )
    if placed.renumbered_days:
        days = counted(placed.renumbered_days, "day")
        report.note(f"On {days} with a clock change, the hours were taken in the file's order.")
    if skipped := int(np.sum(has_value & ~placed.exists)):
        report.warn(
            f"Left out: {counted(skipped, 'value')} at a time that the clock skips in spring. "
            "If the file has no clock changes, give its time zone, such as UTC+1."
        )
    start_s = placed.start_min * 60 + stamps.second
    try:
        kept = _distinct(timed, start_s, np.flatnonzero(has_value & placed.exists), report)
    except SeriesError:
        if fitting := _fitting_zones(timed, step_min):
            problem = f"An hour comes twice where {placed.zone} does not repeat one."
            raise Question(f"{problem} Which time zone is it?", "time_zone", fitting) from None
        raise
    start, values = placed.start_min[kept], timed.values[kept]
    # A clock that is merely a few seconds off leaves the rows about a step apart.
    is_extra = np.diff(start_s[kept]) < max(step_min - 1, 1) * 60
    is_between = start_s[kept] % 60 != 0
    if (is_extra & (is_between[:-1] | is_between[1:])).any():
        report.note("Some times fall between the minutes; each value counts for its own seconds.")
        start, lengths, values = _on_whole_minutes(start_s[kept], values)
    else:
        lengths = _lengths(start, step_min) if timed.length_min is None else timed.length_min[kept]
    if is_stated:
        # South of the equator, the year begins on summer time.
        near_new_year = np.isin(_months(stamps.day).astype(np.int64) % 12, (11, 0))
        offset = commonest(stamps.offset[near_new_year]) or int(stamps.offset.min())
    else:
        offset = clock_changes.new_year_offset_min(placed.zone, year_of(start[0]))
    return Run(timed.label, start, lengths, values, offset, stamps.is_dated)


def _on_whole_minutes(start_s: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    """Starts and lengths [minutes], and values. A minute that rows share gets their mean."""
    usual_s = commonest(np.diff(start_s))
    waits_s = np.diff(start_s, append=start_s[-1] + usual_s)
    end_s = start_s + np.where(waits_s < 2 * usual_s, waits_s, usual_s)
    cuts_s = np.union1d(start_s, end_s)
    edges = np.union1d(cuts_s // 60, (cuts_s + 59) // 60)
    means = means_between(start_s, end_s, values, edges * 60)
    known = ~np.isnan(means)
    return edges[:-1][known], np.diff(edges)[known], means[known]


def _fitting_zones(timed: Timed, step_min: int) -> list[str]:
    """The clocks on which every value has a time of its own."""
    has_value, fitting = ~np.isnan(timed.values), []
    for zone in time_zones.OTHER_ZONES if timed.stamps.is_dated else ():
        placed = clock_changes.place(timed.stamps, has_value, (zone,), step_min)
        starts = placed.start_min[has_value & placed.exists]
        if len(np.unique(starts)) == has_value.sum() and not placed.renumbered_days:
            fitting.append(zone)
    return fitting


def _calendar_run(timed: Timed, zone: str, local: str, report: Report) -> Run:
    """Daily, weekly, monthly, quarterly or yearly values, each from midnight to midnight."""
    stamps = timed.stamps
    # East of Greenwich, local midnight is written in UTC as a late hour of the day before.
    ahead = clock_changes.new_year_offset_min(local, year_of(stamps.day[0] * DAY_MIN))
    day = stamps.day + ((stamps.offset == 0) & (stamps.minute >= DAY_MIN - max(ahead + 60, 180)))
    days = np.unique(day)
    if _ends_with_a_quote(days):
        report.warn(f"Left out: the quote of {days[-1].astype('M8[D]')}, inside the last period.")
        timed, day, days = timed.take(day < days[-1]), day[day < days[-1]], days[:-1]
    step_days = commonest(np.diff(days)) or 1
    is_monthly = step_days >= 28 and len(np.unique(_months(days))) == len(days)
    unit, step = ("M8[M]", round(step_days / 30.4)) if is_monthly else ("M8[D]", step_days)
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


def _months(days: Ints) -> np.ndarray:
    return days.astype("M8[D]").astype("M8[M]")


def _ends_with_a_quote(days: Ints) -> bool:
    """Whether today's price was added to weekly or monthly rows, as finance sites do."""
    steps = np.diff(days)
    if len(steps) < 2 or not steps[-1] < steps[:-1].min() >= 7:
        return False
    return bool(steps[:-1].max() == 7 or _months(days[-1]) == _months(days[-2]))


def _distinct(timed: Timed, start: Ints, rows: Ints, report: Report) -> Ints:
    """The rows in order of time, without exact repeats. Two values for one time are an error."""
    if not len(rows):
        raise SeriesError("There is no value at a time that exists. Check the time zone.")
    rows = rows[np.argsort(start[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(start[rows]) == 0)
    differing = repeats[timed.values[rows[repeats]] != timed.values[rows[repeats + 1]]]
    if len(differing):
        one, other, stamps = rows[differing[0]], rows[differing[0] + 1], timed.stamps
        when = shown_time(stamps.day[one] * DAY_MIN + stamps.minute[one], is_dated=stamps.is_dated)
        if len(differing) < max(3, len(rows) / 4):
            raise SeriesError(
                f"Rows {timed.rows[one]} and {timed.rows[other]} give different values for {when} "
                f"({timed.values[one]:g} and {timed.values[other]:g}). Remove one of them."
            )
        count = np.count_nonzero(start[rows] == start[one])
        if not stamps.minute.any():
            raise SeriesError(
                f"{count} rows share the date {when[:-6]}, and no column gives their time of day. "
                "Add one with times such as 13:00, or with the hours numbered from 1."
            )
        raise SeriesError(
            f"{count} rows share the time {when}, as do many others, and no column tells them "
            'apart. Keep one series, or add a column headed "Zone" that names each.'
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


def _year_offset(run: Run, local: str) -> int:
    """Times in UTC are cut at the New Year that they begin or end on, or else at the local one."""
    if run.offset_min:
        return run.offset_min
    edges = (int(run.start_min[0]), int(run.end_min[-1]))
    own = clock_changes.new_year_offset_min(local, year_of(edges[0]))
    for ahead in (0, own, *_EUROPEAN_OFFSETS_MIN):
        if any(edge + ahead == new_year_min(year_of(edge + ahead)) for edge in edges):
            return ahead
    # Europe's years are so close to those of UTC that the file's own serve.
    return 0 if own in _EUROPEAN_OFFSETS_MIN else own
