"""Finds the hours of one series that belong with the years of another."""

import math
import re
from collections.abc import Sequence

import numpy as np

from pyxl.series.hourly import HourlyYear
from pyxl.series.series import Floats, Report

# Files on different clocks start and end their years up to this far apart, or as far
# as their offsets say.
_CLOCKS_APART_H = 3


def paired(
    years: Sequence[HourlyYear], others: Sequence[HourlyYear], noun: str, report: Report
) -> list[Floats]:
    """For each of `years`, the values of `others` in its hours; NaN where there are none.

    History is paired by time, and simulated years by their number. Simulated years that share no
    number are paired in order, and a single one serves every year.
    """
    history = [other for other in others if other.is_calendar_year]
    numbered = {_key(other): other for other in others}
    if len(others) == 1 and others[0].year is None and _key(others[0]) == "1":
        if len(years) > 1 or years[0].year:
            report.warn(f"The one undated year of the {noun} serves every year of the other data.")
        return [_fitted(others[0].values, year) for year in years]
    found = []
    for year in years:
        same = numbered.get(_key(year))
        if same and not (same.is_calendar_year and year.is_calendar_year):
            found.append(_fitted(same.values, year))
        else:
            apart_h = [math.ceil(abs(each.offset_min - year.offset_min) / 60) for each in history]
            found.append(by_time(year, history, reach_h=max([_CLOCKS_APART_H, *apart_h])))
    are_both_history = len(history) == len(others) and all(y.is_calendar_year for y in years)
    if len(years) == len(others) and not are_both_history and all(np.isnan(v).all() for v in found):
        report.warn(f"The years of the {noun} have other names, and were paired in their order.")
        return [_fitted(other.values, year) for year, other in zip(years, others, strict=True)]
    return found


def by_time(year: HourlyYear, history: Sequence[HourlyYear], *, reach_h: int) -> Floats:
    """The nearest value stands in for up to `reach_h` hours at either end of the year."""
    values = np.full(len(year.values), np.nan)
    for other in history if year.year else ():
        shift = round((other.start_utc_min - year.start_utc_min) / 60)
        low, high = max(shift, 0), min(shift + len(other.values), len(values))
        if low < high:
            part = other.values[low - shift : high - shift]
            values[low:high] = np.where(np.isnan(part), values[low:high], part)
    known = np.flatnonzero(~np.isnan(values))
    if len(known) <= reach_h:
        return np.full(len(values), np.nan)
    if known[0] <= reach_h:
        values[: known[0]] = values[known[0]]
    if len(values) - 1 - known[-1] <= reach_h:
        values[known[-1] :] = values[known[-1]]
    return values


def _key(year: HourlyYear) -> str:
    """CY1982, Year 1982 and 1982 are the same year."""
    numbers = re.findall(r"\d+", year.label)
    return str(int(numbers[0])) if len(numbers) == 1 else year.label.casefold()


def _fitted(values: Floats, year: HourlyYear) -> Floats:
    """Hour by hour from New Year; a leap year's extra day repeats the last one."""
    return np.concatenate([values, values[-24:]])[: len(year.values)]
