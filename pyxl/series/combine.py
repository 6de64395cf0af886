"""Joins the years of several files, and decides which years are whole enough to use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyxl.series.errors import counted, listed
from pyxl.series.hourly import HourlyYear, with_distinct_labels
from pyxl.series.loaded import Loaded
from pyxl.series.pairing import by_time
from pyxl.series.series import Report, new_year_min, shown_time

# Publishers round differently, and now and then disagree on a day.
_ROUNDING = 0.011
_MOST_DISAGREEING = 0.05


def combine(files: Sequence[Loaded], report: Report) -> list[HourlyYear]:
    """Parts of one calendar year are joined; different versions of it are years of their own."""
    years: list[HourlyYear] = []
    positions: dict[str, int] = {}
    for loaded in files:
        for year in loaded.years:
            at = positions.setdefault(year.label, len(years)) if year.is_calendar_year else None
            joined = None if at in (None, len(years)) else _joined(years[at], year, loaded, report)
            if joined and at is not None:
                years[at] = joined
            else:
                years.append(year)
    if all(year.is_calendar_year for year in years):
        years.sort(key=lambda year: year.year or 0)
    return with_distinct_labels(years)


def usable(years: list[HourlyYear], min_coverage: float, report: Report) -> list[HourlyYear]:
    """The years with enough values; failing that twelve months across New Year, or every part."""
    used = [year for year in years if year.coverage >= min_coverage]
    if not used and (across := _twelve_months(years)) and across.coverage >= min_coverage:
        report.warn(f"No calendar year is whole, so the twelve months {across.label} are the year.")
        return [across]
    if not used:
        # A few hours that spill over New Year are not a year.
        used = [year for year in years if year.hours > 24] or years
        report.warn(
            f"No year is whole: {_with_shares(used)}. Each is scaled up to a full year, which "
            "ignores the seasons: treat the rents as rough."
        )
    elif scaled := [year for year in used if year.coverage < 0.999]:
        report.warn(f"Scaled up to a full year: {_with_shares(scaled)}.")
    if left_out := [year for year in years if year not in used]:
        report.warn(f"Left out for lack of values: {_with_shares(left_out)}.")
    return used


def _with_shares(years: list[HourlyYear]) -> str:
    return listed([f"{year.label} ({year.coverage:.1%} of its hours)" for year in years])


def _joined(
    first: HourlyYear, second: HourlyYear, loaded: Loaded, report: Report
) -> HourlyYear | None:
    other = by_time(first, [second], reach_h=0)
    difference = np.abs(first.values - other)
    shared = np.count_nonzero(~np.isnan(difference))
    tolerance = _ROUNDING if loaded.kind.is_money else 1e-4 * np.nanmax(np.abs(first.values))
    differing = int(np.sum(difference > tolerance))
    if differing > max(_MOST_DISAGREEING * shared, 2):
        report.warn(
            f"Several files give different values for {first.label}. Each counts as a year of its "
            "own, which suits simulated years but not different zones."
        )
        return None
    if differing:
        report.warn(
            f"{loaded.name} differs from an earlier file in {counted(differing, 'hour')} of "
            f"{first.label}; the earlier file counts."
        )
    return replace(first, values=np.where(np.isnan(first.values), other, first.values))


def _twelve_months(years: list[HourlyYear]) -> HourlyYear | None:
    first = years[0]
    if len(years) != 2 or first.year is None or years[1].label != str(first.year + 1):
        return None
    skipped_min = 60 * int(np.argmax(~np.isnan(first.values)))
    start = new_year_min(first.year) + skipped_min
    month = np.datetime64(start, "m").astype("M8[M]")
    hours = int(((month + 12).astype("M8[h]") - month.astype("M8[h]")).astype(np.int64))
    label = f"from {shown_time(start)[:10]}"
    window = HourlyYear(label, first.year, first.offset_min - skipped_min, np.empty(hours))
    return replace(window, values=by_time(window, years, reach_h=0))
