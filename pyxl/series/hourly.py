"""Cuts a series into calendar years of hourly means."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from pyxl.series import limits
from pyxl.series.series import (
    DAY_MIN,
    NOMINAL_YEAR,
    Floats,
    Run,
    Series,
    new_year_min,
    year_of,
)

# A fuel's last quote stands over weekends and holidays.
_LONGEST_MARKET_CLOSURE_MIN = 6 * DAY_MIN
_LONGEST_LABEL = 60


@dataclass(frozen=True, eq=False)
class HourlyYear:
    """One value for each hour from 1 January 00:00 on; NaN where there is none.

    year: the calendar year, if the file gives one
    offset_min: how far the clock that starts the year is ahead of UTC [minutes]
    """

    label: str
    year: int | None
    offset_min: int
    values: Floats

    @property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def hours(self) -> int:
        """Hours that have a value."""
        return len(self.known)

    @property
    def start_utc_min(self) -> int:
        return new_year_min(self.year or NOMINAL_YEAR) - self.offset_min

    @property
    def coverage(self) -> float:
        return self.hours / len(self.values)

    @property
    def is_calendar_year(self) -> bool:
        """False for one of several simulated years, which may all share a calendar year."""
        return self.label == str(self.year)


def hourly_years(series: Series) -> list[HourlyYear]:
    """Shorter periods are averaged, and a longer one gives its value to each of its hours."""
    years = [year for run in series.runs for year in _years(run, series.kind.is_fuel)]
    limits.check_years(len(years))
    return with_distinct_labels(years)


def with_distinct_labels(years: list[HourlyYear]) -> list[HourlyYear]:
    """The second 2030 becomes "2030 (2)"."""
    seen: Counter[str] = Counter()
    distinct = []
    for year in years:
        seen[year.label.casefold()] += 1
        count = seen[year.label.casefold()]
        distinct.append(year if count == 1 else replace(year, label=f"{year.label} ({count})"))
    return distinct


def _years(run: Run, holds_value: bool) -> list[HourlyYear]:
    start, end = run.start_min + run.offset_min, run.end_min + run.offset_min
    if holds_value:
        is_closed = start[1:] - end[:-1] <= _LONGEST_MARKET_CLOSURE_MIN
        end[:-1] = np.where(is_closed, start[1:], end[:-1])
    found = {}
    for year in range(year_of(start[0]), year_of(end[-1] - 1) + 1):
        edges = np.arange(new_year_min(year), new_year_min(year + 1) + 1, 60)
        part = slice(np.searchsorted(end, edges[0], "right"), np.searchsorted(start, edges[-1]))
        if part.start < part.stop:
            found[year] = means_between(start[part], end[part], run.values[part], edges)
    return [
        HourlyYear(
            _label(run, year, len(found)), year if run.is_dated else None, run.offset_min, values
        )
        for year, values in found.items()
    ]


def means_between(start: np.ndarray, end: np.ndarray, values: Floats, edges: np.ndarray) -> Floats:
    """The mean from each edge to the next, weighted by time; NaN where no period falls."""
    cuts = np.union1d(edges, np.clip(np.concatenate([start, end]), edges[0], edges[-1]))
    period = np.searchsorted(start, cuts[:-1], "right") - 1
    share = np.where((period >= 0) & (cuts[:-1] < end[period]), np.diff(cuts) / 60, 0)
    part = np.searchsorted(edges, cuts[:-1], "right") - 1
    covered = np.bincount(part, share)
    return np.bincount(part, share * values[period]) / np.where(covered > 0, covered, np.nan)


def _label(run: Run, year: int, year_count: int) -> str:
    if not run.label:
        return str(year) if run.is_dated else "Year 1"
    name = f"Year {run.label}" if re.fullmatch(r"\d+", run.label) else run.label[:_LONGEST_LABEL]
    return f"{name}, {year}" if year_count > 1 else name
