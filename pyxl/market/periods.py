"""Reads prices as a notebook holds them: which way time runs, its step, and where years begin."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.market.years import Series

_YEAR_H = 8760
_STEPS_IN_A_DAY = (24, 48, 96)
# This many longer steps in a row are another resolution. Fewer are gaps.
_LEAST_RUN = 12


@dataclass(frozen=True, eq=False)
class Periods:
    """The layout of one period of prices, or of a table of periods that share their steps.

    runs_down: whether each period is a column.
    order: the positions of the steps, from the earliest to the latest.
    years: the steps of each year, in that order.
    start: the earliest time, if the steps have dates.
    """

    runs_down: bool
    order: NDArray[np.intp]
    step_h: float
    years: list[slice]
    start: Any = None

    def rows(self, values: ArrayLike) -> Series:
        """Prices, or values laid out like them, in time order with a period in each row."""
        try:
            table = np.asarray(values, dtype=np.float32)
        except (TypeError, ValueError):
            raise ModelError(
                "Prices and profiles must be numbers. Make a column of times the index, and read "
                "a decimal comma with read_csv(…, decimal=',')."
            ) from None
        table = np.atleast_2d(table.T if self.runs_down else table)
        if table.shape[-1] != len(self.order):
            return table
        times = _times(values, self.runs_down)
        if times is None:
            return table[:, self.order]
        order = _order(times)
        if self.start is not None and _are_apart(times[order[0]], self.start):
            raise ModelError(
                f"The prices begin at {self.start}, but a fuel price or profile at "
                f"{times[order[0]]}. Give both for the same period, or pass its .to_numpy() to "
                "pair them by position."
            )
        return table[:, order]


def periods_of(prices: ArrayLike, step_h: float | None) -> Periods:
    """`step_h` is what the caller says, if anything. A time index must agree with it."""
    shape = np.shape(prices)
    if len(shape) > 2 or 0 in shape:
        raise ModelError("Rents need one series of prices, or a table with one for each year.")
    if step_h is not None and not 0 < step_h < math.inf:
        raise ModelError(f"step_h is {step_h:g}. Give the hours that each price lasts.")
    runs_down = len(shape) == 2 and _runs_down(prices, *shape)
    count = shape[0 if runs_down else -1] if shape else 1
    times = _times(prices, runs_down)
    if times is None or count == 1:
        step_h = step_h or 1.0
        return Periods(runs_down, np.arange(count), step_h, _slices(_undated_years(count, step_h)))
    order = _order(times)
    times = times[order]
    found_h = _step_h(times)
    if step_h is not None and not math.isclose(step_h, found_h, rel_tol=1e-3):
        raise ModelError(
            f"step_h is {step_h:g}, but the index of the prices has steps of {found_h:g} h. "
            "Leave step_h out, or correct the index."
        )
    is_dated = hasattr(times, "year")
    years = _dated_years(times, found_h) if is_dated else _undated_years(count, found_h)
    return Periods(runs_down, order, found_h, _slices(years), times[0] if is_dated else None)


def _are_apart(time: Any, start: Any) -> bool:
    """By more than time zones explain. The year is ignored, as a profile may serve any year."""
    return hasattr(time, "day_of_year") and 1 < abs(time.day_of_year - start.day_of_year) < 364


def _runs_down(table: Any, rows: int, columns: int) -> bool:
    """By a DataFrame's labels where they tell, and else only if a column is as long as a year."""
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        times = _times(table, runs_down=True)
        if _are_years(table.columns) or (times is not None and 0 < _usual_h(times) < 23):
            return True
        if _are_years(table.index) or _times(table, runs_down=False) is not None:
            return False
        if times is not None or list(table.columns) != list(range(columns)):
            return rows > columns and columns not in _STEPS_IN_A_DAY
    return rows > columns and any(364 <= rows / steps <= 366 for steps in _STEPS_IN_A_DAY)


def _are_years(labels: Any) -> bool:
    return all(re.fullmatch(r"(19|20|21)\d\d", str(label)) for label in labels)


def _times(values: Any, runs_down: bool) -> Any:
    """The labels of the steps as a pandas index of times, or None if they are no times."""
    if not hasattr(values, "iloc"):
        return None
    import pandas as pd

    labels = values.index if runs_down or values.ndim == 1 else values.columns
    if isinstance(labels, pd.MultiIndex):
        # A level of whole days has its hours in another level.
        levels = map(labels.get_level_values, range(labels.nlevels))
        timed = (each for each in levels if each.dtype.kind == "M")
        labels = next((each for each in timed if (each != each.normalize()).any()), labels)
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if labels.dtype.kind in "Mm":
        if labels.hasnans:
            raise ModelError("A time is missing from the index. Fill it in, or drop its row.")
        return labels
    # Text that was not parsed, or times with changing offsets from UTC.
    if re.match(r"\d{4}-\d\d-\d\d.\d\d:", str(labels[0])):
        times = pd.to_datetime(labels.astype(str), format="ISO8601", utc=True, errors="coerce")
        return None if times.hasnans else times
    # With the day or the month first, a date is in doubt, but the clock still gives the step.
    clocks = [re.search(r"\b(\d\d?):(\d\d)\b", str(label)) for label in labels[:2]]
    minutes = [60 * int(clock[1]) + int(clock[2]) for clock in clocks if clock]
    if len(minutes) == 2 and 0 < (step := (minutes[1] - minutes[0]) % 1440) < 60:
        return pd.timedelta_range(0, periods=len(labels), freq=f"{step}min")
    return None


def _steps_s(times: Any) -> NDArray[np.float64]:
    """In whole seconds, since a spreadsheet's times are a little off."""
    return np.round((times[1:] - times[:-1]).total_seconds().to_numpy())


def _usual_h(times: Any) -> float:
    return float(np.median(abs(_steps_s(times)))) / 3600 if len(times) > 1 else 0.0


def _order(times: Any) -> NDArray[np.intp]:
    """The hour that a local clock repeats in autumn stays where it is."""
    back_s = -_steps_s(times)
    is_in_order = (back_s < 3600).all() and (back_s > 0).sum() <= len(times) / _YEAR_H + 1
    is_in_order = is_in_order and times[0] <= times[-1]
    return np.arange(len(times)) if is_in_order else times.argsort(kind="stable")


def _step_h(times: Any) -> float:
    """The shortest step. A longer one is a gap, in which nothing is earned."""
    if getattr(times, "tz", None) and _usual_h(times) >= 23:
        times = times.tz_localize(None)
    steps_s = _steps_s(times)
    step_s = steps_s[steps_s > 0].min(initial=math.inf)
    years = (times[-1] - times[0]).days // 365 + 1
    if (repeated := times[times.duplicated()]).size > years * math.ceil(3600 / step_s):
        raise ModelError(
            f"The index has {repeated[0]} and other times more than once. Give one price for each "
            "time, with each zone or scenario in a column of its own."
        )
    starts = np.flatnonzero(np.diff(steps_s, prepend=math.nan))
    is_long_run = np.diff(starts, append=len(steps_s)) >= _LEAST_RUN
    others = starts[(steps_s[starts] % step_s > 0) | (is_long_run & (steps_s[starts] > step_s))]
    if others.size:
        raise ModelError(
            f"The prices have steps of {step_s / 3600:g} h, but of {steps_s[others[0]] / 3600:g} h "
            f"at {times[others[0]]}. Bring them to one step, as with prices.resample('15min')"
            ".ffill(), or calculate each part by itself."
        )
    return float(step_s / 3600)


def _dated_years(times: Any, step_h: float) -> NDArray[np.intp]:
    """Calendar years, unless the prices cover whole years from another day, as delivery years."""
    import pandas as pd

    days = (times[-1] - times[0]) / pd.Timedelta(days=1) + step_h / 24
    count = round(days / 365.25)
    if not count or abs(days - count * 365.25) > 1.5:
        return np.asarray(times.year)
    clock = times.tz_localize(None)
    ends = [clock[0] + pd.DateOffset(years=year) for year in range(1, count)]
    return sum((clock >= end for end in ends), np.zeros(len(times), np.intp))


def _undated_years(count: int, step_h: float) -> NDArray[np.intp]:
    """From the first price on. Leap days are spread over the years, and begin no new one."""
    hours = count * step_h
    year_h = _YEAR_H if hours % _YEAR_H == 0 else _YEAR_H + 6
    last = max(math.ceil((hours - 24) / year_h) - 1, 0)
    return np.minimum(np.arange(count) * step_h // year_h, last).astype(np.intp)


def _slices(years: NDArray[np.intp]) -> list[slice]:
    starts = [0, *(np.flatnonzero(np.diff(years)) + 1).tolist()]
    return list(map(slice, starts, [*starts[1:], len(years)]))
